"""Mixed requests from many clients on loopback. Fails on a wrong answer or a 5xx other than 503."""

import argparse
import json
import random
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import requests

from orbitloom_service.api.examples import EXAMPLES
from tests import paper
from tests.benchmarks.timing import duration, header, memory_mb, row
from tests.benchmarks.workloads import WORKLOADS
from tests.server.jobs import ENDLESS_SEARCH
from tests.servers import running_server

SEARCH = paper.case(1, population=100, generations=10)
_, CATALOG, DRAG, _ = EXAMPLES["evaluate"].values()
# The odds of each kind, its route and its body.
MIX = {
    "*paper*": (40, "coverage", WORKLOADS["paper"].body),
    "*regional* with points": (
        10,
        "coverage",
        WORKLOADS["regional"].body | {"include": ["points"]},
    ),
    "*global*": (5, "coverage", WORKLOADS["global"].body),
    "catalog with windows": (10, "coverage", CATALOG),
    "drag and daylight": (5, "coverage", DRAG),
    "batch": (5, "coverage/batch", *EXAMPLES["evaluate_batch"].values()),
    "grid": (5, "grid", *EXAMPLES["grid"].values()),
    "ground tracks": (5, "ground-tracks", *EXAMPLES["ground_tracks"].values()),
    "search": (3, "optimizations", SEARCH),
    "streamed search": (3, "optimizations", SEARCH),
    "abandoned search": (1, "optimizations", ENDLESS_SEARCH),
    "invalid": (8, "coverage", {"scenario": {}}),
}


def send(session, url, kind):
    """The status, and the part of the answer that must never change."""
    _, route, body = MIX[kind]
    streamed = kind in ("streamed search", "abandoned search")
    headers = {"Accept": "application/x-ndjson"} if streamed else {}
    with session.post(f"{url}/v1/{route}", json=body, headers=headers, stream=True) as response:
        if response.status_code != 200:
            return response.status_code, response.json().get("errors")
        if kind == "abandoned search":
            return 200, "event" in json.loads(next(response.iter_lines(None)))
        return 200, response.content.splitlines()[-1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--clients", type=int, default=16)
    options = parser.parse_args()
    times, outcomes, sizes, lock = defaultdict(list), Counter(), [], threading.Lock()

    with running_server() as server, ThreadPoolExecutor(options.clients) as pool:
        expected = {kind: send(requests, server.url, kind) for kind in MIX}
        stop = time.monotonic() + options.seconds

        def client(seed):
            rng, session = random.Random(seed), requests.Session()
            while time.monotonic() < stop:
                (kind,) = rng.choices(list(MIX), [odds for odds, *_ in MIX.values()])
                began, answer = time.perf_counter(), (None, None)
                with suppress(requests.RequestException):
                    answer = send(session, server.url, kind)
                outcome = "right" if answer == expected[kind] else f"WRONG ({answer[0]})"
                with lock:
                    times[kind].append(time.perf_counter() - began)
                    outcomes["503" if answer[0] == 503 else outcome] += 1
                time.sleep(answer[0] == 503)

        clients = [pool.submit(client, seed) for seed in range(options.clients)]
        while time.monotonic() < stop:
            began = time.perf_counter()
            requests.get(f"{server.url}/healthz").raise_for_status()
            times["`/healthz`"].append(time.perf_counter() - began)
            sizes.append(memory_mb(server, "VmRSS"))
            time.sleep(0.25)
        for done in clients:
            done.result()
        time.sleep(1)
        busy = server.metric("orbitloom_slots_busy")

    header("Request", "Count", "Median", "99th percentile", "Longest")
    for kind in [*MIX, "`/healthz`"]:
        row(
            kind, f"{len(times[kind]):,}", *map(duration, np.percentile(times[kind], [50, 99, 100]))
        )
    print(f"\nAnswers: {dict(outcomes)}. Slots still busy: {busy:.0f}.")
    print("Median MB in each tenth:", *(f"{np.median(s):.0f}" for s in np.array_split(sizes, 10)))
    raise SystemExit(bool(busy or outcomes.keys() - {"right", "503"}))


if __name__ == "__main__":
    main()
