"""Every window of the global workload beside lox-space, in whole calls to the last window read."""

import argparse
import os
import sys
import time
from itertools import product
from statistics import median
from unittest.mock import patch

import nanoarrow.ipc  # noqa: F401 (`patch.dict` would unload it if it were first imported there)
import pandas

import orbitloom as ol
from orbitloom._http.transport import _loads
from tests.benchmarks.speed import peer
from tests.benchmarks.timing import asked, duration, header, row
from tests.benchmarks.workloads import WORKLOADS, catalog, element_sets
from tests.servers import running_server

REPEATS = 5
# What each parser hides from `import`.
PARSERS = {
    "nanoarrow": {},
    "orjson": {"nanoarrow": None},
    "json": {"nanoarrow": None, "orjson": None},
}


def readers(server, client, body):
    """Ways to fetch the windows. Each reads every one, and gives their total length."""

    def column_total(columns):
        return sum(columns["end_s"]) - sum(columns["start_s"])

    def sdk_rows():
        return sum(w.end_s - w.start_s for w in client.evaluate(**body, include="windows").windows)

    def sdk_columns():
        return column_total(vars(client.evaluate(**body, include="window_columns").window_columns))

    def sdk_frame():
        columns = client.evaluate(**body, include="window_columns").window_columns
        frame = pandas.DataFrame(columns.to_numpy())
        return (frame["end_s"] - frame["start_s"]).sum()

    def http_rows():
        answer = asked(server, "coverage", body | {"include": ["windows"]}, _loads)
        return sum(w["end_s"] - w["start_s"] for w in answer["windows"])

    def http_columns():
        answer = asked(server, "coverage", body | {"include": ["window_columns"]}, _loads)
        return column_total(answer["window_columns"])

    return {
        "`windows` through the SDK": sdk_rows,
        "`window_columns` through the SDK": sdk_columns,
        "A pandas frame through the SDK": sdk_frame,
        "`windows` as JSON over HTTP": http_rows,
        "`window_columns` as JSON over HTTP": http_columns,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default=sys.executable, help="a Python that has lox-space")
    python, workload = parser.parse_args().peers, WORKLOADS["global"]
    with running_server() as server, ol.Client(server.url) as client:
        listed = asked(server, "coverage", workload.body | {"include": ["satellites", "points"]})
        sets = element_sets(listed["satellites"])
        ways = readers(server, client, workload.body | {"constellation": catalog(sets)})
        cases = [(n, p) for n, p in product(ways, PARSERS) if "JSON" not in n or p != "nanoarrow"]
        times, totals = {case: [] for case in cases}, []
        for _, (name, parsed_by) in product(range(REPEATS), times):
            with patch.dict(sys.modules, PARSERS[parsed_by]):
                began = time.perf_counter()
                totals.append(ways[name]())
                times[name, parsed_by].append(time.perf_counter() - began)
    assert max(totals) - min(totals) < 1e-9 * max(totals)

    found = peer(python, "lox-space", peer_job(workload, listed, sets))
    peer_s = found["seconds"] * workload.stride
    header("Every window of *global*", "Parsed by", "Time", "Times quicker than lox-space")
    share = f" (from 1/{workload.stride} of the points)"
    row(f"lox-space {found['version']}", "", duration(peer_s) + share, "")
    for (name, parsed_by), seconds in times.items():
        row(name, f"`{parsed_by}`", duration(median(seconds)), f"{peer_s / median(seconds):.0f}")
    print(f"\nLoad over the last minute: {os.getloadavg()[0]:.1f}, on {os.cpu_count()} cores.")


def peer_job(workload, listed, sets):
    return {
        "sets": sets,
        "points": [(p["lat_deg"], p["lon_deg"]) for p in listed["points"][:: workload.stride]],
        "size_km": listed["satellites"][0]["orbit"]["semi_major_axis_km"],
        "sensor": workload.scenario["sensor"],
        "duration_s": workload.scenario["duration_s"],
    }


if __name__ == "__main__":
    main()
