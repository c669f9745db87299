"""What a long life, a box, a fuel budget and further tiers add to the time of a search."""

import time
from statistics import median
from unittest.mock import patch

from orbitloom_service.design import finishing
from orbitloom_service.verification.verify import Verifier
from tests.asking import ask
from tests.benchmarks.timing import duration, header, row
from tests.benchmarks.verification import BOX, YEAR_S
from tests.coverage.building import box
from tests.design.questions import KNOWN, fewest

SEEDS = (1, 2)


def variants(question):
    plain, (region, *_, gap_s, _, _) = fewest(*question), question
    south, west = region["south_deg"], region["west_deg"]
    tiers = [
        {"metric": "max_revisit_s", "max": gap_s, "region": box(south, south + 1, west, west + 1)},
        {
            "metric": "max_revisit_s",
            "max": 4 * gap_s,
            "region": box(south - 3, south, west, west + 9),
        },
    ]
    life = plain | {"verify": {"duration_s": 10 * YEAR_S}}
    held = life | {
        "scenario": plain["scenario"] | {"station_keeping": True},
        "design": plain["design"] | {"drag": {"mass_kg": 100, "area_m2": 1}},
    }
    fuel = [*plain["constraints"], {"metric": "mission_delta_v_m_s", "max": 1000}]
    return {
        "One day": plain,
        "Ten years": life,
        "Ten years, with a Δv budget": held | {"constraints": fuel},
        "One day, in a box": plain | {"verify": {"station_keeping_box": BOX}},
        "One day, three tiers": plain | {"constraints": plain["constraints"] + tiers},
    }


def median_s(body):
    times_s = []
    for seed in SEEDS:
        began = time.perf_counter()
        assert ask("/v1/optimizations", body | {"algorithm": {"seed": seed}})["feasible"]
        times_s.append(time.perf_counter() - began)
    return median(times_s)


def main():
    names = ("Korea", "Iberia", "Chile")
    bodies = [variants(KNOWN[name][0]) for name in names]
    median_s(
        bodies[0]["One day, in a box"]
        | {"design": bodies[0]["One day"]["design"] | {"satellites": 6}}
    )
    header("Fewest satellites", *names)
    for name in bodies[0]:
        row(name, *(duration(median_s(own[name])) for own in bodies))
    with (
        patch.object(finishing, "_with_ties_broken", lambda problem, state, draft, _: draft),
        patch.object(Verifier, "with_margins", lambda self, found, *_: found),
    ):
        row("One day, with no margins", *(duration(median_s(own["One day"])) for own in bodies))


if __name__ == "__main__":
    main()
