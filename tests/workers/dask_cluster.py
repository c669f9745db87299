"""A real Dask scheduler and workers on loopback."""

import subprocess
import tempfile
from contextlib import contextmanager

from distributed import Client

from tests.servers import BIN, clean_environment, free_port


@contextmanager
def running_cluster(workers=2):
    """Yields a client of the scheduler, and the workers' processes."""
    port, processes = free_port(), []
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [["scheduler", "--port", str(port), *local]]
    commands += [["worker", address, "--nthreads", "1", "--no-nanny", *local]] * workers
    with tempfile.TemporaryDirectory() as folder:
        try:
            for command in commands:
                environment = clean_environment(DASK_TEMPORARY_DIRECTORY=folder)
                processes.append(
                    subprocess.Popen(
                        [BIN / "dask", *command], env=environment, stderr=subprocess.DEVNULL
                    )
                )
            with Client(address, timeout=120, set_as_default=False) as client:
                client.wait_for_workers(workers, timeout=120)
                yield client, processes[1:]
        finally:
            for process in processes:
                process.kill()
                process.wait()
