"""`orbitloom-server`: the service under gunicorn."""

import argparse
import ctypes
import gc
import logging.config
import math
import os
import platform
import resource
import signal
import socket
import sys
import threading
from typing import Any

from gunicorn.app.base import BaseApplication

from orbitloom_service import __version__
from orbitloom_service.logs import LOGGING
from orbitloom_service.server.listener import PortError, claim, listen
from orbitloom_service.server.worker import Worker
from orbitloom_service.settings import SettingError, Settings, read_settings, unknown_settings

# Threads beyond the slots and the queue serve health checks, refusals, and clients that are slow to
# send or to read. They start only when needed. Each may hold an answer, so they are not unlimited.
_SPARE_THREADS = 256
_MOST_CONNECTIONS = 4096
# Open files that are not connections: logs, pipes, the cluster, the files of /docs.
_SPARE_FILES = 64
_M_ARENA_MAX = -8
_log = logging.getLogger("orbitloom")


def main() -> None:
    arguments = _parser().parse_args()
    try:
        settings = read_settings(os.environ, arguments.workers)
        _serve(settings, arguments.workers, claim(arguments.host, arguments.port))
    except (SettingError, PortError) as error:
        sys.exit(f"orbitloom-server: {error}")


def _serve(settings: Settings, workers: int, listener: socket.socket) -> None:
    logging.config.dictConfig(LOGGING)
    for warning in unknown_settings(os.environ):
        _log.warning(warning)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: sys.exit(0))
    if os.environ.get("ORBITLOOM_EXIT_WITH_STDIN") == "1":
        threading.Thread(target=_exit_with_stdin, daemon=True).start()
    _tune_for_threads()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Read when numpy is first imported.
    _Gunicorn(settings, workers, listener).run()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="orbitloom-server",
        description="Serve Orbitloom over HTTP. The API is described at /docs.",
        epilog="Limits, the token and the cluster are set by ORBITLOOM_* variables: see "
        "docs/deployment.md.",
    )
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (%(default)s)")
    parser.add_argument(
        "--port", type=_whole(0, 65535), default=8000, help="0 takes a free one (%(default)s)"
    )
    parser.add_argument(
        "--workers",
        type=_whole(1, 1024),
        default=1,
        metavar="N",
        help="processes, which share the cores: 1 suits large requests, and one for each core "
        "suits many small ones (%(default)s)",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    return parser


def _whole(least: int, most: int) -> Any:
    def read(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"give a whole number from {least} to {most}")
        return int(text)

    return read


def _allow_connections() -> int:
    """How many a worker can hold. Past its limit on open files, it would die on accepting one."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MOST_CONNECTIONS + _SPARE_FILES
    files = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if soft != resource.RLIM_INFINITY and soft < files:
        resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
    return max(files - _SPARE_FILES, files // 2)


def _tune_for_threads() -> None:
    # A thread with a kernel to start should not wait Python's usual 5 ms for its turn.
    sys.setswitchinterval(0.001)
    # glibc gives threads heaps of their own, and each creeps up to the largest request it has seen.
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)


def _exit_with_stdin() -> None:
    """A parent that holds the other end cannot leave this process behind, however it dies."""
    while os.read(0, 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)


class _Gunicorn(BaseApplication):  # type: ignore[misc]
    def __init__(self, settings: Settings, workers: int, listener: socket.socket) -> None:
        from orbitloom_service.api.admission import SHUTDOWN_GRACE_S, Service

        self._service, self._listener = Service(settings), listener
        # On SIGHUP, gunicorn starts a new set of workers while the old ones finish.
        self._metrics_rows = range(2 * workers + 2)
        connections = _allow_connections()
        host, port = listener.getsockname()[:2]
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        self._options = {
            "bind": f"fd://{os.dup(listener.fileno())}",
            "workers": workers,
            "worker_class": Worker,
            "worker_connections": connections,
            "threads": min(settings.slots + settings.queue + _SPARE_THREADS, connections - 1),
            "keepalive": math.ceil(settings.keepalive_s),
            "preload_app": True,  # A worker that replaces a lost one is then ready at once.
            "graceful_timeout": int(SHUTDOWN_GRACE_S) + 5,
            "control_socket_disable": True,
            "logconfig_dict": LOGGING,
            "when_ready": lambda arbiter: print(f"Orbitloom is ready at {url}", flush=True),
            "pre_fork": self._forking,
            "post_fork": self._forked,
            "child_exit": self._lost,
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from orbitloom_service.api.app import create_app
        from orbitloom_service.api.warmup import warm_up
        from orbitloom_service.jit.compiling import log as compile_log

        if os.environ.get("ORBITLOOM_COMPILE_ON_DEMAND") == "1":
            # Whoever started a private service reads this, to say why an answer is slow.
            compile_log.addHandler(logging.StreamHandler(sys.stdout))
            gc.freeze()  # As `warm_up` does.
        else:
            _log.info("loading kernels; the first start compiles them, which takes a while")
            warm_up()
        app = create_app(self._service, len(self._metrics_rows))
        self._metrics = app.extensions["metrics"]
        with self._listener:  # gunicorn has its own copy.
            listen(self._listener)
        return app

    def _forking(self, arbiter: Any, worker: Any) -> None:
        taken = [other.metrics_row for other in arbiter.WORKERS.values()]
        worker.metrics_row = min(self._metrics_rows, key=taken.count)

    def _forked(self, arbiter: Any, worker: Any) -> None:
        self._metrics.row = worker.metrics_row
        self._service.stopping = lambda: not worker.alive or os.getppid() != worker.ppid

    def _lost(self, arbiter: Any, worker: Any) -> None:
        self._metrics.vacate(worker.metrics_row)
