"""Verified searches with default settings, as whole calls: what they find, and how soon."""

import argparse
import time
from statistics import median

from tests.benchmarks.timing import asked, header, row
from tests.coverage.building import box
from tests.design.held_out import HELD_OUT
from tests.design.questions import DAY_S, FERRINGER, HARD, KNOWN, between, fewest, lee, mask
from tests.servers import running_server


def lasting(days):
    return {"verify": {"duration_s": days * DAY_S}}


NEW_ZEALAND = (box(-47, -34, 166, 179), {"swath_km": 1200}, between(500, 800), 7200, DAY_S, 30)
NORTH_SEA = (box(51, 62, -4, 9), mask(25), 2000, 0, 21_600, 40)
QUESTIONS = {
    **{name: (fewest(*question), best) for name, (question, best) in KNOWN.items()},
    "Korea, for a year": (fewest(*KNOWN["Korea"][0], **lasting(365)), ""),
    "Iberia, for a year": (fewest(*KNOWN["Iberia"][0], **lasting(365)), ""),
    "Chile, for a year": (fewest(*KNOWN["Chile"][0], **lasting(365)), ""),
    "Chile, free": (fewest(*KNOWN["Chile"][0], "free"), ""),
    "New Zealand": (fewest(*NEW_ZEALAND), ""),
    "New Zealand, free": (fewest(*NEW_ZEALAND, "free"), ""),
    "New Zealand, free, for 30 days": (fewest(*NEW_ZEALAND, "free", **lasting(30)), ""),
    "North Sea": (fewest(*NORTH_SEA), ""),
    "North Sea, free": (fewest(*NORTH_SEA, "free"), ""),
    "Ferringer's six (longest gap, min)": (FERRINGER, 61.64),
    "Lee 1": (lee(1, 120), 18),
    "Lee 1, with no gap": (lee(1, 0), ""),
    "Lee 5": (lee(5, 120), 10),
    "Lee 5, with no gap": (lee(5, 0), ""),
    **HARD,
    **{f"Held out: {name}": (body, "") for name, body in HELD_OUT.items()},
}


def answer(server, body, seed):
    began = time.perf_counter()
    result = asked(server, "optimizations", body | {"algorithm": {"seed": seed}})
    seconds, design = time.perf_counter() - began, result["front"][0]
    gap_min = round(design["verification"]["max_revisit_bound_s"] / 60, 1)
    found = design["objectives"].get("satellite_count", gap_min)
    return seconds, found if result["feasible"] else float("inf")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="try seeds from 1 to this")
    parser.add_argument("names", nargs="*", help="the questions to ask; by default, all")
    arguments = parser.parse_args()
    header("Question", "Best known", "Proved", "Seeds", "Median time", "Longest")
    with running_server() as server:
        for name in arguments.names or QUESTIONS:
            body, best = QUESTIONS[name]
            runs = [answer(server, body, seed) for seed in range(1, arguments.seeds + 1)]
            times, found = zip(*runs, strict=True)
            span = " to ".join(f"{value:g}" for value in sorted({min(found), max(found)}))
            row(name, best, span, len(runs), f"{median(times):.1f} s", f"{max(times):.1f} s")


if __name__ == "__main__":
    main()
