"""Runs a command: results on stdout, everything else on stderr, and an exit code."""

import contextlib
import io
import json
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence

from orbitloom._cli.arguments.parser import make_parser
from orbitloom._cli.commands import COMMANDS, Exit, given_flags
from orbitloom._cli.manifest import Manifest
from orbitloom._cli.request import build_request, files_named, input_files
from orbitloom._cli.starters import STARTERS, compact_json
from orbitloom._client import Client
from orbitloom._errors import InputError, OrbitloomError, OrbitloomWarning, UnreachableError
from orbitloom._http.service_errors import InvalidRequestError
from orbitloom._orbit_files.export import export
from orbitloom._wording import printable, quoted, suggestion


def main(arguments: Sequence[str] | None = None) -> int:
    parser = make_parser()
    options = parser.parse_args(arguments)
    if options.command is None:
        parser.print_help(sys.stderr)
        return Exit.BAD_INPUT
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every terminal has every letter.
    try:
        if options.command == "example":
            return _print_example(options.name)
        return _export(options) if options.command == "export" else _run(options)
    except OrbitloomError as error:
        _tell(f"error: {error}")
        if isinstance(error, InputError | InvalidRequestError):
            return Exit.BAD_INPUT
        return Exit.UNREACHABLE if isinstance(error, UnreachableError) else Exit.FAILED
    except KeyboardInterrupt:
        file = getattr(options, "checkpoint", None)
        is_saved = file is not None and file.is_file()
        _tell("interrupted" + (f"; the same command resumes from {file}" if is_saved else ""))
        return Exit.INTERRUPTED
    except BrokenPipeError:
        return Exit.BROKEN_PIPE
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _tell(f"error: {place}{error.strerror or error}.")
        return Exit.FAILED


def _print_example(name: str | None) -> Exit:
    if name is None:
        _print("\n".join(f"{key:<10}{purpose}" for key, (purpose, _) in STARTERS.items()))
    elif name in STARTERS:
        _print(compact_json(STARTERS[name][1]))
    else:
        raise InputError(f"There is no example {quoted(name)}. {suggestion(name, STARTERS)}")
    return Exit.DONE


def _run(options: Namespace) -> Exit:
    with _warnings_on_stderr() as caveats:
        request = build_request(options)
        command = COMMANDS[options.command](options, request)
        manifest = None
        if options.out is not None:
            manifest = Manifest(options.out, command.files(), input_files(options))
        with _connect(options) as client, files_named(options, request):
            result = command.ask(client)
            parts = [json.dumps(result.to_dict())] if options.json else command.describe(result)
            # With --out, a reader that stops early, as `head` does, must not cost the files.
            with contextlib.suppress(*([] if manifest is None else [BrokenPipeError])):
                _print("\n\n".join(map(str, parts)))
            if manifest is not None:
                with manifest.rewriting():
                    written = command.write(result, manifest.path, client, caveats)
                _tell(f"wrote {written}")
    return command.exit_code(result)


def _export(options: Namespace) -> Exit:
    with _warnings_on_stderr():
        request = build_request(options) | given_flags(options, "step_s", "frame")
        with _connect(options) as client, files_named(options, request):
            paths = export(client, request, options.format, options.out, input_files(options))
    _print("\n".join(printable(str(path)) for path in paths))
    return Exit.DONE


def _connect(options: Namespace) -> Client:
    if options.url is not None:
        return Client(options.url, timeout=options.timeout)
    return Client.from_env(timeout=options.timeout)


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        # Python would complain again when it flushes stdout on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        error.filename = "stdout"
        raise


def _tell(message: str) -> None:
    lines = map(printable, f"orbitloom: {message}".split("\n"))
    print("\n".join(lines), file=sys.stderr)


@contextlib.contextmanager
def _warnings_on_stderr() -> Iterator[list[str]]:
    """Print each warning once, without Python's source line, and collect them for the report."""
    seen: list[str] = []

    def show(message: Warning | str, *origin: object, **more: object) -> None:
        if str(message) not in seen:
            seen.append(str(message))
            _tell(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", OrbitloomWarning)
        warnings.showwarning = show
        yield seen
