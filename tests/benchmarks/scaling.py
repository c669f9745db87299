"""How time and memory grow, what a second thread buys, start-up, and the cost of a Dask task."""

import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np

from orbitloom_service.design.fitness import evaluator
from orbitloom_service.design.search import Search
from orbitloom_service.design.space.decoding import decode
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.engine.evaluation import evaluate
from orbitloom_service.limits import Limits
from orbitloom_service.workers.cluster import Cluster
from orbitloom_service.workers.executor import Executor, Threads
from tests import paper
from tests.benchmarks.search import study_of
from tests.benchmarks.timing import duration, header, memory_mb, row, timed
from tests.benchmarks.workloads import WORKLOADS, globe
from tests.coverage.building import walker
from tests.servers import BIN, clean_environment, running_server
from tests.workers.dask_cluster import running_cluster

GLOBAL, MEGA = WORKLOADS["global"].body, WORKLOADS["mega"].body


def median_s(action, repeats):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return median(times)


def kernel():
    """Case 1's designs through the engine alone, on one core."""
    study, executor = study_of(paper.case(1) | {"verify": False}), Executor(Threads(1))
    space = DesignSpace.of(study.design, study.scenario.interval)
    prepared = study.scenario.prepare(study.scenario.region_grid(Limits(), []))
    with patch.object(evaluator, "evaluate", wraps=evaluate) as spy:
        list(Search(study, Limits(), executor, []).run())
    fleets = [call.args[1] for call in spy.call_args_list]
    random = decode(space, space.random(500, np.random.default_rng(1)), study.scenario.sensor).fleet
    for name, chosen in (
        ("all 15,000", fleets),
        ("random", [random]),
        ("the last 500", fleets[-1:]),
    ):
        seconds = sum(
            median_s(partial(evaluate, prepared, fleet, executor), 15) for fleet in chosen
        )
        row(
            f"Case 1's designs on one core: {name}",
            f"{seconds / len(chosen) / 500 * 1e6:.1f} µs each",
        )


def growth():
    bodies = {
        "*global*": GLOBAL,
        "10 × the points": GLOBAL | {"scenario": globe(20_000, 8.2)},
        "10 × the satellites": GLOBAL
        | {
            "constellation": [
                walker(660, 6, 2, "star", semi_major_axis_km=7158, inclination_deg=86.4)
            ]
        },
        "10 × the duration": GLOBAL | {"scenario": GLOBAL["scenario"] | {"duration_s": 864_000}},
        "100 × the duration": GLOBAL | {"scenario": GLOBAL["scenario"] | {"duration_s": 8_640_000}},
    }
    base_s = None
    for name, body in bodies.items():
        with running_server() as server:
            seconds = timed(server, "coverage", body)[0]
            base_s = base_s or seconds
            row(name, f"{duration(seconds)} ({seconds / base_s:.1f} ×), {memory_mb(server):.0f} MB")


def threads():
    times = []
    for count in (1, 2):
        with running_server(ORBITLOOM_THREADS=count) as server:
            times.append([timed(server, "coverage", body)[0] for body in (GLOBAL, MEGA)])
    for name, one_s, two_s in zip(("*global*", "*mega*"), *times, strict=True):
        row(
            f"{name} on 1 and 2 threads",
            f"{duration(one_s)}, {duration(two_s)} ({one_s / two_s:.2f} ×)",
        )
    for clients in (1, 16):
        with running_server() as server, ThreadPoolExecutor(clients) as pool:
            body = WORKLOADS["regional"].body
            calls = [pool.submit(timed, server, "coverage", body, for_s=4) for _ in range(clients)]
            for call in calls:
                call.result()
            rate = server.metric('orbitloom_requests_total{method="POST"') / 4
            row(f"*regional* from {clients} at once", f"{rate:.0f} requests a second")


def start_up():
    def ready_s(**settings):
        began = time.perf_counter()
        with running_server(**settings):
            return time.perf_counter() - began

    with tempfile.TemporaryDirectory() as folder:
        request = Path(folder) / "request.json"
        request.write_bytes(subprocess.check_output([BIN / "orbitloom", "example", "coverage"]))
        began, settings = time.perf_counter(), clean_environment(ORBITLOOM_CACHE_DIR=folder)
        subprocess.check_output([BIN / "orbitloom", "evaluate", request], env=settings)
        row("First `orbitloom evaluate`, which compiles", duration(time.perf_counter() - began))
    with tempfile.TemporaryDirectory() as folder:
        row("First start, which compiles", duration(ready_s(ORBITLOOM_CACHE_DIR=folder)))
        row("Later starts", duration(median(ready_s(ORBITLOOM_CACHE_DIR=folder) for _ in range(3))))


def cluster():
    with running_cluster() as (client, _):
        remote = Cluster(client.scheduler.address)
        seconds = median_s(lambda: list(Executor(remote).map(abs, range(300), 300)), 3)
        row("An empty Dask task, with two workers", duration(seconds / 300))
        remote.close()
        with running_server(ORBITLOOM_DASK_SCHEDULER=client.scheduler.address) as server:
            for name, body in (("*global*", GLOBAL), ("*mega*", MEGA)):
                before = sum(client.run(_executed).values())
                seconds = timed(server, "coverage", body, for_s=0)[0]
                tasks = (sum(client.run(_executed).values()) - before) // 3
                row(f"{name} on two Dask workers", f"{duration(seconds)}, in {tasks} tasks")
            seconds = timed(server, "optimizations", paper.case(1), for_s=0)[0]
            row("Case 1 on two Dask workers", duration(seconds))


def _executed(dask_worker):
    return dask_worker.state.executed_count


if __name__ == "__main__":
    header("Measure", "Value")
    for part in (kernel, growth, threads, start_up, cluster):
        part()
