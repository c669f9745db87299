"""`python -m orbitloom` is the `orbitloom` command."""

from orbitloom._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
