"""The `orbitloom` command."""
