"""A feasible design holds over the whole region, for as long as was asked, and is a good one."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import patch

import numpy as np
import platypus
import pytest

from orbitloom_service.api.admission import Job
from orbitloom_service.coverage import constellation
from orbitloom_service.design import recommendation
from orbitloom_service.design.proof.prover import Prover
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.errors import DeadlinePassed
from tests.asking import ask, post, refusal
from tests.catalogs.writing import as_tle, entry
from tests.coverage.building import box, catalog, codes, equal_area, resolved, walker
from tests.design.questions import ALL_ROUND, DAY_S, KNOWN, between, fewest, mask
from tests.design.studies import ROUTE, assert_sound, search, study
from tests.verification.checks import outline, verify, worst_of_a_sample

INPUTS = Path(__file__).with_name("inputs")
YEAR_S = 365 * DAY_S
QUICK = {"population": 40, "generations": 5, "seed": 1}
KOREA = fewest(*KNOWN["Korea"][0], algorithm=QUICK)


def given(name, **algorithm):
    body = json.loads((INPUTS / f"{name}.json").read_text())
    return body | {"algorithm": {"seed": 1} | algorithm}


def recommended(result):
    return result["front"][result["recommended"]]


def alone(body, design, **scenario):
    fleet = body.get("existing", []) + design["constellation"]
    return {"scenario": body["scenario"] | scenario, "constellation": fleet}


def assert_meets(body, result, gap_s, **scenario):
    """By a dense sample, which shares nothing with the proof but the coverage route."""
    assert result["feasible"]
    assert_sound(body, result)
    for design in result["front"]:
        asked = alone(body, design, **scenario)
        assert worst_of_a_sample(asked, outline(asked), np.random.default_rng(1), 300) <= gap_s
        if design["verification"]["summary"]["satellite_count"] > 1:
            assert design["verification"]["min_separation_km"] >= 10


@pytest.mark.parametrize(("name", "kind"), [("Korea", "free"), ("Iberia", "walker")])
def test_the_best_known_count_is_found_and_holds_whatever_the_grid(name, kind):
    question, best = KNOWN[name]
    body = fewest(*question, kind, algorithm=QUICK)
    body["scenario"]["grid"] = equal_area(3)
    result = ask(ROUTE, body)
    assert_meets(body, result, question[3])
    assert recommended(result)["objectives"]["satellite_count"] <= best
    assert all("epoch" in entry["orbit"] for entry in recommended(result)["constellation"])
    unverified = recommended(ask(ROUTE, body | {"verify": False}))
    assert "verification" not in unverified


def test_a_free_search_does_not_end_behind_a_walker_pattern():
    scenario = KOREA["scenario"] | {"grid": equal_area(20)}
    orbit = {"altitude_km": 700, "inclination_deg": between(0, 90)}
    orbit |= {"raan_deg": ALL_ROUND, "mean_anomaly_deg": ALL_ROUND}
    design = {"kind": "free", "satellites": 8, "orbit": orbit}
    body = {"scenario": scenario, "design": design, "objectives": ["max_revisit_s"]}
    result = ask(ROUTE, body | {"algorithm": QUICK})
    assert_sound(body, result)
    patterns = [
        [walker(8, planes, phasing, altitude_km=700, inclination_deg=inclination)]
        for planes in (1, 2, 4, 8)
        for phasing in range(planes)
        for inclination in range(30, 91)
    ]
    edges = scenario | {"grid": {"kind": "lattice", "rows": 5, "columns": 5}}
    swept = ask("/v1/coverage/batch", {"scenario": edges, "constellations": patterns})["results"]
    order = np.argsort([item["summary"]["max_revisit_s"] for item in swept])
    proofs = [verify({"scenario": scenario, "constellation": patterns[k]}) for k in order[:15]]
    best_s = min(own["max_revisit_bound_s"] for own in proofs if own["min_separation_km"] >= 10)
    assert recommended(result)["objectives"]["max_revisit_s"] <= best_s


def test_a_lost_satellite_and_a_pointing_error_are_held_too():
    demands = {"lost_satellites": 1, "pointing_error_deg": 2}
    body = fewest(box(34, 38, 126, 130), {"half_angle_deg": 55}, 800, 10_800, DAY_S / 2, 7)
    body |= {
        "algorithm": QUICK,
        "verify": demands,
        "existing": [walker(1, 1, altitude_km=700, inclination_deg=45)],
    }
    result = ask(ROUTE, body)
    assert_sound(body, result)
    assert result["feasible"]
    assert verify(alone(body, recommended(result)), **demands)["max_revisit_s"] <= 10_800
    plain = recommended(ask(ROUTE, body | {"verify": {}}))
    assert verify(alone(body, plain), **demands)["max_revisit_s"] > 10_800


def test_an_existing_catalog_is_not_read_again_for_each_proof():
    body = fewest(*KNOWN["Korea"][0][:-1], 6, algorithm=QUICK, existing=[catalog(as_tle(entry()))])
    body |= {"objectives": ["satellite_count", "max_revisit_s"], "constraints": []}
    with patch.object(constellation, "read_catalog", wraps=constellation.read_catalog) as read:
        result = ask(ROUTE, body)
    assert read.call_count <= 3 < len(result["front"])
    for design in result["front"]:
        assert design["verification"] == verify(alone(body, design))


def test_a_constraint_on_a_mean_holds_on_the_fine_grid():
    rule = {"metric": "mean_response_time_s", "max": 2000}
    body = KOREA | {"constraints": [rule], "objectives": ["satellite_count", "mean_altitude_km"]}
    body["scenario"] = body["scenario"] | {"grid": equal_area(2)}
    result = ask(ROUTE, body)
    assert result["feasible"]
    for design in result["front"]:
        assert design["verification"]["summary"][rule["metric"]] <= 2000
        fine = ask("/v1/coverage", alone(body, design, grid=equal_area(3000)))["summary"]
        assert fine[rule["metric"]] <= 2000 * 1.005


def test_a_constraint_on_a_mean_holds_with_any_one_satellite_lost():
    rule = {"metric": "time_coverage_percent", "min": 10}
    body = KOREA | {"constraints": [rule], "verify": {"lost_satellites": 1}}
    found = recommended(ask(ROUTE, body | {"algorithm": QUICK | {"population": 20}}))
    fleet = [{"kind": "satellite", "orbit": o} for o in resolved(found["constellation"])]
    less = [fleet[:k] + fleet[k + 1 :] for k in range(len(fleet))]
    results = ask("/v1/coverage/batch", {"scenario": body["scenario"], "constellations": less})
    least = min(item["summary"][rule["metric"]] for item in results["results"])
    assert least >= 10 * 0.995
    assert found["constraint_values"] == {rule["metric"]: pytest.approx(least, rel=0.01)}
    assert found["verification"]["summary"][rule["metric"]] > 1.05 * least


@pytest.mark.parametrize("most", [45, 5])
def test_a_cost_that_is_only_constrained_is_reported(most):
    rules = [{"metric": "cost", "max": most}, {"metric": "mean_revisit_s", "max": DAY_S}]
    body = KOREA | {"objectives": ["mean_response_time_s"], "constraints": rules}
    body["design"] = body["design"] | {"cost_per_satellite": 10}
    result = ask(ROUTE, body)
    assert result["feasible"] == (most == 45)
    for design in result["front"]:
        assert design["constraint_values"]["cost"] == 10 * design["summary"]["satellite_count"]
        assert ("mean_revisit_s" in design["constraint_values"]) == result["feasible"]


def test_all_of_the_area_for_a_long_life_means_in_every_span_of_it():
    body = fewest(box(35, 45, -10, 4), {"half_angle_deg": 30}, 700, 0, DAY_S, 6, algorithm=QUICK)
    body["constraints"] = [{"metric": "area_coverage_percent", "min": 100}]
    result = ask(ROUTE, body | {"verify": {"duration_s": 20 * DAY_S}})
    assert result["feasible"]
    assert recommended(result)["verification"]["max_revisit_bound_s"] < DAY_S


def test_a_limit_on_the_longest_delivery_holds_at_the_corners():
    body = fewest(box(35, 45, -10, 4), {"half_angle_deg": 30}, 700, 0, DAY_S, 8, algorithm=QUICK)
    body["scenario"]["stations"] = [{"lat_deg": 52, "lon_deg": 5}]
    body["constraints"] = [{"metric": "max_delivery_time_s", "max": 28_800}]
    result = ask(ROUTE, body)
    corners = alone(body, recommended(result), grid={"kind": "lattice", "rows": 2, "columns": 2})
    assert result["feasible"]
    assert ask("/v1/coverage", corners)["summary"]["max_delivery_time_s"] <= 28_800


def test_figures_on_request_are_objectives_and_count_the_existing_satellites():
    asked = {"percentile": 90, "stations": [{"lat_deg": 36, "lon_deg": 127}], "navigation": {}}
    body = study(
        scenario=asked | {"sensor": mask(10)},
        existing=[walker(4, 4, 1, altitude_km=9000, inclination_deg=40)],
        objectives=["percentile_revisit_s", "mean_delivery_time_s", "pdop_availability_percent"],
    )
    assert_sound(body, ask(ROUTE, body))


def test_patterns_that_collide_are_feasible_only_if_that_is_allowed():
    orbit = {"altitude_km": 700, "inclination_deg": between(40, 60)}
    design = {"kind": "walker", "satellites": 6, "planes": 6, "phasing": 1, "orbit": orbit}
    result = search(design)
    assert not result["feasible"]
    assert {"infeasible", "close_approach"} <= set(codes(result))
    assert "min_separation_km" in result["warnings"][0]["message"]
    assert search(design, verify={"min_separation_km": 0})["feasible"]


def test_every_free_design_on_the_front_keeps_the_separation_asked_for():
    body = study({"kind": "free", "satellites": 5}, verify={"min_separation_km": 900})
    for design in ask(ROUTE, body)["front"]:
        assert verify(alone(body, design))["min_separation_km"] >= 900


def test_when_nothing_holds_the_misses_show_their_true_gaps():
    body = fewest(*KNOWN["Korea"][0][:-1], 2, algorithm=QUICK)
    result = ask(ROUTE, body)
    assert not result["feasible"]
    gap_s = recommended(result)["verification"]["max_revisit_s"]
    assert gap_s == min(design["verification"]["max_revisit_s"] for design in result["front"])
    assert f"max_revisit_s {gap_s:,.6g} against max 3,600" in result["warnings"][0]["message"]


def test_molniya_orbits_are_feasible_only_if_the_edge_is_covered():
    body = given("molniya_w", population=60, generations=5)
    assert_meets(body, ask(ROUTE, body), 0)


def test_arctic_orbits_warn_unless_they_last_and_last_if_asked():
    body = given("arctic_heo", **QUICK)
    polar = body["design"]["orbit"] | {"inclination_deg": between(80, 90)}
    result = ask(ROUTE, body | {"design": body["design"] | {"orbit": polar}})
    found = recommended(result)["verification"]
    assert ("low_perigee" in codes(result)) == (found["min_perigee_altitude_km"] < 250)
    assert max(row["summary"]["max_revisit_s"] for row in found["outlook"]) > 0
    assert "does_not_last" in codes(result)
    lasting = ask(
        ROUTE, body | {"verify": {"duration_s": YEAR_S}, "objectives": ["satellite_count"]}
    )
    assert lasting["feasible"]
    assert "does_not_last" not in codes(lasting)
    year_on = alone(body, recommended(lasting), start="2028-03-18T00:00:00Z")
    assert verify(year_on)["max_revisit_bound_s"] == 0


def test_the_recommended_design_is_one_that_an_engineer_would_pick():
    body = given("free12_default", generations=20)
    result = ask(ROUTE, body)
    usual = [walker(12, 4, 1, altitude_km=599, inclination_deg=45)]
    theirs = verify({"scenario": body["scenario"], "constellation": usual})
    ours = recommended(result)["verification"]
    assert ours["max_revisit_s"] <= theirs["max_revisit_s"]
    assert ours["summary"]["mean_response_time_s"] <= theirs["summary"]["mean_response_time_s"]


def test_a_favourite_whose_gap_the_sample_missed_is_passed_over(monkeypatch):
    def gap_s(seed):
        scenario = KOREA["scenario"] | {"sensor": {"half_angle_deg": 45}, "grid": equal_area(4)}
        algorithm = {"population": 100, "generations": 10, "seed": seed}
        design = {"kind": "free", "satellites": 6}
        result = ask(ROUTE, {"scenario": scenario, "design": design, "algorithm": algorithm})
        return recommended(result)["verification"]["max_revisit_s"]

    monkeypatch.setattr(Screening, "edge_gaps_s", lambda self, genes, executor: 0.0)
    checked_s = sum(map(gap_s, range(4)))
    monkeypatch.setattr(recommendation, "_MOST_CHECKS", 1)
    assert checked_s < 0.9 * sum(map(gap_s, range(4)))


@pytest.mark.parametrize("operators", ["orbital", "standard", "platypus"])
def test_a_verified_search_resumes_exactly(operators):
    rules = [*KOREA["constraints"], {"metric": "time_coverage_percent", "min": 5}]
    body = KOREA | {"constraints": rules, "verify": {"duration_s": 5 * DAY_S}}
    body["design"] = body["design"] | {"satellites": between(4, 12)}

    def run(generations, **more):
        settings = QUICK | {"population": 15, "operators": operators, "generations": generations}
        return ask(ROUTE, body | {"algorithm": settings} | more)

    whole, part = run(4), run(2)
    assert part["history"] == whole["history"][:2]
    assert run(4, checkpoint=part["checkpoint"]) == whole


def test_a_generation_that_is_interrupted_while_proving_is_dropped_whole(monkeypatch):
    whole, review, calls = ask(ROUTE, KOREA), Prover.review, []

    def check(_):
        if len(calls) >= 3:
            raise DeadlinePassed("Too long.")

    def counted(*arguments):
        calls.append(review(*arguments))
        check(None)
        return calls[-1]

    with monkeypatch.context() as patched:
        patched.setattr(Prover, "review", counted)
        patched.setattr(Job, "check", check)
        part = ask(ROUTE, KOREA)
    assert (part["stop_reason"], part["generations"]) == ("interrupted", 2)
    assert recommended(part)["verification"]["max_revisit_bound_s"] <= 3600
    assert ask(ROUTE, KOREA | {"checkpoint": part["checkpoint"]}) == whole


def test_platypus_runs_its_own_operators_and_keeps_its_seed_beside_other_searches(monkeypatch):
    crossed, evolve = [], platypus.SBX.evolve
    monkeypatch.setattr(platypus.SBX, "evolve", lambda *a: crossed.append(1) or evolve(*a))

    def run(seed):
        return search(algorithm={"seed": seed, "operators": "platypus"})

    first = run(7)
    assert len(crossed) == 5 * 15
    assert_sound(study(), first)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(run, [7, 8, 7, 9]))
    assert results[0] == results[2] == first != results[1]


def test_checkpoints_of_verified_and_unverified_searches_are_told_apart():
    unverified = search(verify=False)["checkpoint"]
    assert "verify false" in refusal(ROUTE, study(verify={}, checkpoint=unverified))[1]
    assert "not_verified" in codes(search(checkpoint=unverified))
    verified = search()["checkpoint"]
    assert post(ROUTE, study(verify={"lost_satellites": 0}, checkpoint=verified)).status_code == 200
    for other in (False, {"min_separation_km": 5}):
        assert refusal(ROUTE, study(verify=other, checkpoint=verified))[0] == "/checkpoint"
