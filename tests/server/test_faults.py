"""Real processes are stopped and killed under a running search."""

import os
import signal
from contextlib import ExitStack

import pytest

import orbitloom as ol
from tests import paper
from tests.server.jobs import ENDLESS_SEARCH, post, stream
from tests.servers import running_server

BODY = paper.case(1, population=200, generations=200)


def optimize(url, on_progress=None):
    with ol.Client(url) as client:
        return client.optimize(**BODY, on_progress=on_progress)


@pytest.fixture(scope="module")
def unbroken(server_url):
    return optimize(server_url)


def test_sigterm_ends_a_stream_with_a_checkpoint(server):
    with running_server() as doomed:
        response, events = stream(doomed, ENDLESS_SEARCH)
        with response:
            assert next(event for event in events if event["event"] == "progress")
            doomed.process.terminate()
            result = list(events)[-1]["result"]
        assert doomed.process.wait(60) == 0
    assert result["stop_reason"] == "interrupted"
    body = paper.case(1, population=2000, generations=result["generations"] + 1)
    resumed = post(server, "optimizations", body | {"checkpoint": result["checkpoint"]})
    assert resumed.json() == post(server, "optimizations", body).json()


def test_the_sdk_outlives_a_killed_worker(unbroken):
    with running_server() as server:
        pids = []

        def kill(progress):
            if progress.generation == 3:
                pids[:] = server.worker_pids()
                os.kill(pids[0], signal.SIGKILL)

        assert optimize(server.url, kill) == unbroken
        assert server.worker_pids() != pids
        assert any(line.get("stop_reason") and line["pid"] != pids[0] for line in server.log())
        assert server.metric("orbitloom_slots_busy") == 0


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_the_sdk_outlives_a_restart(unbroken, how):
    with ExitStack() as stack:
        servers = [stack.enter_context(running_server())]

        def restart(progress):
            if progress.generation == 3:
                os.killpg(servers[0].process.pid, how)
                servers[0].process.wait()
                servers.append(stack.enter_context(running_server(servers[0].port)))

        assert optimize(servers[0].url, restart) == unbroken
        assert any(line.get("stop_reason") == "generations" for line in servers[1].log())
