"""The twelve cases of Savitri et al. (2017), each as one HTTP call to a warm server."""

import time

import requests

from tests import paper
from tests.servers import running_server


def main():
    print(
        "| Case | Varied | Satellites | Budget | Paper: hours | Paper: area % "
        "| Seconds | Area % | Time % | Mean revisit, min | Front |\n" + "|---" * 11 + "|"
    )
    total_s = 0
    with running_server() as server:
        for number, (varied, count, planes, size, generations, hours, area) in paper.CASES.items():
            began = time.perf_counter()
            response = requests.post(f"{server.url}/v1/optimizations", json=paper.case(number))
            response.raise_for_status()
            seconds, result = time.perf_counter() - began, response.json()
            total_s += seconds
            best = result["history"][-1]["best"]
            cells = [
                number,
                ", ".join(varied) + "; with Δv" * (number == paper.FUEL_CASE),
                f"{count} in {planes} planes" if planes else count,
                f"{size} × {generations}",
                f"{hours:.1f}",
                area,
                f"{seconds:.1f}",
                f"{best['area_coverage_percent']:.0f}",
                f"{best['time_coverage_percent']:.2f}",
                f"{best['mean_revisit_s'] / 60:.0f}",
                len(result["front"]),
            ]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)
    print(f"\nAll twelve: {total_s:.1f} s. Each figure is the front's best.")


if __name__ == "__main__":
    main()
