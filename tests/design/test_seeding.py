"""Streets of coverage, repeating tracks, the polish, and large designs."""

import numpy as np
import pytest

from orbitloom_service.design.seeding.schedule import Progress
from tests.asking import ask, refusal
from tests.coverage.building import GLOBE, box
from tests.design import questions
from tests.design.questions import DAY_S, START, between, fewest, mask, with_design
from tests.design.studies import ROUTE, orbits


def polar_globe(kind):
    orbit = {"altitude_km": 3000, "inclination_deg": between(85, 90)}
    body = fewest(GLOBE, mask(5), 3000, 0, 1800, 20, kind)
    return with_design(body, satellites=between(12, 20), orbit=body["design"]["orbit"] | orbit)


HIGH_GLOBE = polar_globe("walker")


def searched(body, population=40, generations=6, **more):
    return ask(
        ROUTE,
        body
        | {"algorithm": {"seed": 1, "population": population, "generations": generations}}
        | more,
    )


def count(result):
    assert result["feasible"]
    return result["front"][0]["objectives"]["satellite_count"]


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def verified(body, result):
    scenario = body["scenario"] | {"duration_s": body.get("verify", body["scenario"])["duration_s"]}
    return ask(
        "/v1/verifications",
        {"scenario": scenario, "constellation": result["front"][0]["constellation"]},
    )


def test_a_walker_entrys_steps_place_each_plane():
    orbit = {"altitude_km": 780, "inclination_deg": 86.4, "raan_deg": 10}
    steps = {"raan_spacing_deg": 31.4, "plane_phase_deg": 15.36, "phasing": 1}
    walker = {"kind": "walker", "satellites": 6, "planes": 3, "orbit": orbit, **steps}
    listed = [
        {
            "kind": "satellite",
            "orbit": orbit | {"raan_deg": 10 + 31.4 * p, "mean_anomaly_deg": 15.36 * p + 180 * s},
        }
        for p in range(3)
        for s in range(2)
    ]
    scenario = {"start": START, "duration_s": 20_000, "region": box(40, 70, -30, 60)}
    own, plain = (
        ask("/v1/coverage", {"scenario": scenario, "constellation": entries})["summary"]
        for entries in ([walker], listed)
    )
    assert own == pytest.approx(plain)


def test_streets_beat_a_star_and_a_star_search_says_so():
    star = searched(with_design(HIGH_GLOBE, pattern="star"), 10, 3)
    every = searched(with_design(HIGH_GLOBE, pattern="any"), 10, 3)
    assert "raan_spacing_deg" in every["front"][0]["constellation"][0]
    assert count(every) < count(star)
    assert verified(HIGH_GLOBE, every)["max_revisit_bound_s"] == 0
    assert "streets_need_fewer" in codes(star)
    assert "streets_need_fewer" not in codes(every)


def test_a_free_design_is_seeded_from_streets():
    assert count(searched(polar_globe("free"), 10, 1)) <= 15


def test_streets_take_no_phasing():
    body = with_design(HIGH_GLOBE, pattern="any", phasing=1)
    assert refusal(ROUTE, body)[0] == "/design/phasing"


def test_a_long_life_is_tailored_to_a_repeating_track_unasked():
    body = questions.tailored(questions.KOREA, 30, 14_400, 20)
    result = searched(body, 100, 4)
    assert count(result) == 4
    assert all(
        o["repeat"] == {"revolutions": 15, "days": 1} and 450 < o["altitude_km"] < 570
        for o in orbits(result)
    )
    assert "repeat_needs_station_keeping" in codes(result)
    assert verified(body, result)["max_revisit_bound_s"] <= 14_400
    lower = result["front"][0]["constellation"][0]
    lower["orbit"]["altitude_km"] -= 1
    pointer, message = refusal(
        "/v1/coverage", {"scenario": body["scenario"], "constellation": [lower]}
    )
    assert pointer == "/constellation/0/orbit/altitude_km"
    assert "Give only one of" in message


def test_a_search_that_stops_between_polishes_goes_on_to_the_same_digits():
    body = with_design(questions.tailored(questions.SWEDEN, 40, 10_800), satellites=between(3, 5))
    whole, part = searched(body, 60, 3), searched(body, 60, 2)
    resumed = searched(body, 60, 3, checkpoint=part["checkpoint"])
    assert resumed["checkpoint"] == whole["checkpoint"]
    before, after = (Progress(*r["checkpoint"]["evidence"]["counters"][1:6]) for r in (part, whole))
    assert before.method == 5  # The polish, which is the last.
    assert 0 < before.done < after.done or after.method > before.method


def test_the_least_gap_of_a_fixed_count_is_no_worse_than_a_plain_scan():
    body = fewest(box(36, 44, -10, 4), mask(25), 700, 0, DAY_S, 6)
    body = with_design(body, satellites=6) | {"objectives": ["max_revisit_s"], "constraints": []}
    scenario = body["scenario"] | {"grid": {"kind": "lattice", "rows": 6, "columns": 6}}
    patterns = [
        [{"kind": "walker", "satellites": 6, "planes": p, "phasing": f, "orbit": orbit}]
        for p in (1, 2, 3, 6)
        for f in range(p)
        for orbit in ({"altitude_km": 700, "inclination_deg": i} for i in np.arange(30, 90, 0.5))
    ]
    scan = ask("/v1/coverage/batch", {"scenario": scenario, "constellations": patterns})["results"]
    best = np.argsort([item["summary"]["max_revisit_s"] for item in scan])[:5]
    least_s = min(
        ask("/v1/verifications", {"scenario": scenario, "constellation": patterns[k]})[
            "max_revisit_s"
        ]
        for k in best
    )
    (design,) = searched(body, 40, 3, verify={"min_separation_km": 0})["front"]
    assert design["objectives"]["max_revisit_s"] <= least_s


def test_a_large_design_is_glanced_at_but_reported_from_the_whole_span():
    body = with_design(
        fewest(box(30, 50, 0, 30), mask(10), 1000, 0, 7200, 1, "free"), satellites=between(100, 110)
    )
    body["constraints"] = [{"metric": "time_coverage_percent", "min": 99}]
    result = searched(body, 6, 2)
    (design,) = result["front"]
    again = ask(
        "/v1/coverage", {"scenario": body["scenario"], "constellation": design["constellation"]}
    )
    assert count(result) == 100
    assert design["summary"]["access_count"] == again["summary"]["access_count"]
    assert again["summary"]["time_coverage_percent"] >= 99
