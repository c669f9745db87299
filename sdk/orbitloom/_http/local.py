"""A private `orbitloom-server` on loopback, run as a child process."""

import contextlib
import os
import queue
import re
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from orbitloom._errors import UnreachableError
from orbitloom._http.unreachable import ON_WINDOWS

COMMAND = "orbitloom-server"
START_TIMEOUT_S = 600.0  # A service before 1.2 compiles every kernel first, for a minute or more.
STOP_TIMEOUT_S = 5.0
_URL = re.compile(rb"http://127\.0\.0\.1:\d+$")  # The server prints it once it is ready.
_COMPILING = b"compiling the kernel "
_PROGRESS_EVERY_S = 4.0  # Often enough to show life, and seldom enough not to fill a log.


class LocalServer:
    """Starts on creation, and returns once the service is ready.

    It compiles a kernel when a request first needs it, and that is told on standard error.
    """

    def __init__(self) -> None:
        command = _find_command()
        self.token = secrets.token_urlsafe(32)  # Other users of this machine share its loopback.
        self._owner = os.getpid()
        try:
            self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115 (it lasts until stop)
        except OSError as error:
            raise UnreachableError(
                f"A private service needs a temporary file ({error.strerror}). "
                "Set TMPDIR to a folder that you can write in."
            ) from None
        settings = {
            "ORBITLOOM_API_TOKEN": self.token,
            "ORBITLOOM_EXIT_WITH_STDIN": "1",
            "ORBITLOOM_COMPILE_ON_DEMAND": "1",
        }
        try:
            self._process = subprocess.Popen(
                [command, "--host", "127.0.0.1", "--port", "0", "--workers", "1"],
                stdin=subprocess.PIPE,  # Closes however this process ends, and the server follows.
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=os.environ | settings,
                start_new_session=True,  # Ctrl-C in a notebook or terminal must not reach it.
            )
        except OSError as error:
            self._log.close()
            raise UnreachableError(f"Cannot run {command}: {error.strerror}.") from None
        try:
            self.url = self._await_url()
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        if os.getpid() != self._owner:
            return  # A forked child is exiting; the server is its parent's.
        process = self._process
        process.terminate()
        if process.stdin is not None:
            process.stdin.close()
        try:
            process.wait(STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        self._log.close()

    def _await_url(self) -> str:
        urls: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        threading.Thread(target=self._watch_output, args=(urls,), daemon=True).start()
        try:
            url = urls.get(timeout=START_TIMEOUT_S)
        except queue.Empty:
            raise self._failure(f"was not ready after {START_TIMEOUT_S:g} s") from None
        if url is None:
            raise self._failure("stopped before it was ready")
        return url

    def _watch_output(self, urls: "queue.SimpleQueue[str | None]") -> None:
        assert self._process.stdout is not None
        compiled, due = 0, 0.0
        with self._process.stdout as output:
            for line in output:
                if url := _URL.search(line):
                    urls.put(url[0].decode())
                elif line.startswith(_COMPILING):
                    if time.monotonic() >= due:
                        _tell_of_compiling(compiled)
                        due = time.monotonic() + _PROGRESS_EVERY_S
                    compiled += 1
        urls.put(None)

    def _failure(self, what: str) -> UnreachableError:
        self._log.seek(0)
        tail = "\n".join(self._log.read().decode(errors="replace").splitlines()[-15:])
        return UnreachableError(f"{COMMAND} {what}." + (f" It said:\n{tail}" if tail else ""))


def _tell_of_compiling(compiled: int) -> None:
    what = f"still compiling, {compiled} kernels done"
    if not compiled:
        what = "compiling the kernels that this request needs; they are kept for next time"
    # The pipe must go on being read, or the server would block on it.
    with contextlib.suppress(OSError, ValueError):
        print(f"orbitloom: {what}", file=sys.stderr, flush=True)


def _find_command() -> str:
    """Beside the interpreter first, so that an environment works without being activated."""
    if sys.platform == "win32":
        raise UnreachableError(ON_WINDOWS)
    command = shutil.which(COMMAND, path=Path(sys.executable).parent) or shutil.which(COMMAND)
    if command is None:
        raise UnreachableError(
            f"{COMMAND} is not installed. Install the service with `pip install .` in a clone of "
            "the Orbitloom repository, or name a running one with ORBITLOOM_URL, --url or "
            "Client(url)."
        )
    return command
