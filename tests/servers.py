"""Real servers on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import requests

BIN = Path(sys.executable).parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def clean_environment(**settings):
    kept = {k: v for k, v in os.environ.items() if not k.startswith("ORBITLOOM_") or "CACHE" in k}
    return kept | {name: str(value) for name, value in settings.items()}


def eventually(condition, patience_s=60):
    """The condition's first true value. The patience only keeps a failure from hanging."""
    give_up = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < give_up, "The condition never came true."
        time.sleep(0.02)
    return value


@dataclass
class Server:
    url: str
    port: int
    process: subprocess.Popen
    log_file: Path

    def log(self):
        return [json.loads(line) for line in self.log_file.read_text().split("\n")[:-1]]

    def metric(self, name):
        """The sum of the samples that begin with `name`."""
        lines = requests.get(f"{self.url}/metrics", timeout=30).text.splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))

    def worker_pids(self):
        found = subprocess.run(
            ["ps", "-A", "-o", "pid=,ppid="], capture_output=True, text=True, check=True
        )
        pairs = (map(int, line.split()) for line in found.stdout.splitlines())
        return [pid for pid, parent in pairs if parent == self.process.pid]


@contextmanager
def running_server(port=None, workers=1, prepare=None, **env):
    """`prepare` runs in the child before the server starts."""
    command = [BIN / "orbitloom-server", "--port", str(port or 0), "--workers", str(workers)]
    with tempfile.NamedTemporaryFile("ab") as log:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=clean_environment(ORBITLOOM_EXIT_WITH_STDIN=1, **env),
            text=True,
            start_new_session=True,
            preexec_fn=prepare,
        )
        try:
            line = process.stdout.readline()
            assert line.startswith("Orbitloom is ready at "), Path(log.name).read_text()
            url = line.split()[-1]
            yield Server(url, int(url.rpartition(":")[2]), process, Path(log.name))
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(10)
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.communicate()
