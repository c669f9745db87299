"""The four workloads beside TAT-C, brahe and lox-space, on the same satellites and points."""

import argparse
import json
import subprocess
import sys

from tests import paper
from tests.benchmarks import peers
from tests.benchmarks.timing import asked, duration, header, memory_mb, row, timed
from tests.benchmarks.workloads import WORKLOADS, catalog, element_sets
from tests.servers import running_server


def passes(server, scenario, sets):
    """One satellite's accesses are its windows, so a batch counts them without listing them."""
    body = {"scenario": scenario, "constellations": [catalog([lines]) for lines in sets]}
    results = asked(server, "coverage/batch", body)["results"]
    return sum(result["summary"]["access_count"] for result in results)


def peer(python, name, job):
    command = [python, peers.__file__, name]
    done = subprocess.run(
        command, input=json.dumps(job), capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def compare(name, python):
    """Prints the rows of one workload. Gives our time and passes, and the fastest peer's time."""
    workload = WORKLOADS[name]
    scenario, stride = workload.scenario, workload.stride
    with running_server() as server:
        listed = asked(server, "coverage", workload.body | {"include": ["satellites", "points"]})
        sets = element_sets(listed["satellites"])
        body = {"scenario": scenario, "constellation": catalog(sets)}
        ours_s, peak_mb = timed(server, "coverage", body)[0], memory_mb(server)
        count = passes(server, scenario, sets)
        row(f"*{name}*", "Orbitloom", duration(ours_s), f"{count:,}", f"{peak_mb:.0f}", "")
        mean_elements_s = timed(server, "coverage", workload.body)[0]
        row("", "… from mean elements", duration(mean_elements_s), "", "", "")
        if not stride:
            return ours_s, count, None
        listing_s = timed(server, "coverage", body | {"include": ["windows"]})[0]
        row("", "… listing every window", duration(listing_s), "", f"{memory_mb(server):.0f}", "")
        points = [(point["lat_deg"], point["lon_deg"]) for point in listed["points"][::stride]]
        region = {"kind": "points", "points": [{"lat_deg": a, "lon_deg": o} for a, o in points]}
        expected = passes(server, scenario | {"region": region}, sets)

    job = {
        "sets": sets,
        "points": points,
        "size_km": listed["satellites"][0]["orbit"]["semi_major_axis_km"],
        "sensor": scenario["sensor"],
        "duration_s": scenario["duration_s"],
    }
    times = []
    for tool in peers.PEERS if python else ():
        found = peer(python, tool, job)
        times.append(found["seconds"] * stride)
        row(
            "",
            f"{tool} {found['version']}",
            duration(times[-1]) + f" (from 1/{stride} of the points)" * (stride > 1),
            f"{found['passes']:,} of {expected:,}",
            f"{found['peak_mb']:.0f}",
            f"{times[-1] / ours_s:,.0f}",
        )
    return ours_s, count, min(times, default=None)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default=sys.executable, help="a Python that has them, or ''")
    python = parser.parse_args().peers
    header("Workload", "Tool", "Time", "Passes", "Peak MB", "Times Orbitloom's")
    found = {name: compare(name, python) for name in WORKLOADS}

    with running_server() as server:
        search_s = timed(server, "optimizations", paper.case(2))[0]
        trivial_s = timed(server, "coverage", {}, 422)[0]
        paper_s = timed(server, "coverage", WORKLOADS["paper"].body)[0]
    header("Measure", "Value")
    design_s = search_s / 75_000
    row("Case 2, whole call", f"{duration(search_s)}: {design_s * 1e6:.1f} µs a design")
    if peer_s := found["paper"][2]:
        row("The fastest peer's *paper*, against that design", f"{peer_s / design_s:,.0f} times")
    row("A trivial POST (an empty body, refused)", duration(trivial_s))
    row("One *paper* request", duration(paper_s))
    for name in ("global", "mega"):
        row(f"*{name}*, for each pass", f"{found[name][0] / found[name][1] * 1e9:.1f} ns")


if __name__ == "__main__":
    main()
