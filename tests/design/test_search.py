"""The search as a whole: its results, its budget and its reasons to stop."""

from concurrent.futures import ThreadPoolExecutor
from statistics import median

import moocore
import platypus
import pytest

from orbitloom_service.design.fitness import evaluator
from orbitloom_service.design.nsga2.algorithm import ConstellationNSGAII
from tests import paper
from tests.asking import ask, client, refusal
from tests.benchmarks.search import scaled
from tests.design.studies import ALL_ROUND, ROUTE, assert_sound, search, study


def hypervolume(result):
    rows = [list(design["objectives"].values()) for design in result["front"]]
    return moocore.hypervolume(scaled(rows, 21600, 0.5), ref=[1, 1, 1, 1])


def test_case_1_covers_all_of_korea_with_a_sound_front():
    result = ask(ROUTE, paper.case(1))
    assert result["history"][-1]["best"]["area_coverage_percent"] == 100
    assert (result["evaluations"], result["stop_reason"]) == (15000, "generations")
    assert_sound(paper.case(1), result)
    assert issubclass(ConstellationNSGAII, platypus.NSGAII)


@pytest.mark.parametrize(("case", "least"), [(1, 0.51), (2, 0.56)])
def test_hypervolume_on_the_papers_scenario(case, least):
    results = [ask(ROUTE, paper.case(case, seed=seed, pareto_fraction=1)) for seed in range(1, 4)]
    assert median(map(hypervolume, results)) >= least


def test_standard_operators_improve_but_trail_the_orbital_ones():
    def volume(**settings):
        return hypervolume(ask(ROUTE, paper.case(1, pareto_fraction=1, **settings)))

    assert volume(operators="standard", generations=2) < volume(operators="standard") < volume()


def test_the_aimed_start_sees_far_more_than_a_random_one():
    def seeing(operators):
        first = ask(ROUTE, paper.case(1, generations=1, operators=operators))
        return sum(count > 0 for count in first["checkpoint"]["figures"]["access_count"]) / 500

    assert seeing("orbital") > 0.98
    assert seeing("standard") < 0.4


def test_runs_at_once_with_one_seed_agree():
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda seed: search(algorithm={"seed": seed}), [7, 8, 7, 7]))
    assert results[0] == results[2] == results[3]
    assert results[0]["front"] != results[1]["front"]


def test_the_number_of_threads_changes_no_digit():
    body = paper.case(1, generations=4)
    assert (
        client(threads=1).post(ROUTE, json=body).data
        == client(threads=3).post(ROUTE, json=body).data
    )


def test_a_drawn_seed_is_reported_and_repeats_the_run():
    body = study()
    del body["algorithm"]["seed"]
    first = ask(ROUTE, body)
    assert search(algorithm={"seed": first["seed"]}) == first


@pytest.mark.parametrize("operators", ["orbital", "standard", "platypus"])
@pytest.mark.parametrize("population", [2, 3, 31])
def test_the_budget_is_met_exactly(monkeypatch, population, operators):
    counts, decode = [], evaluator.Evaluator.__call__
    monkeypatch.setattr(
        evaluator.Evaluator,
        "__call__",
        lambda e, genes, executor: counts.append(len(genes)) or decode(e, genes, executor),
    )
    result = search(algorithm={"population": population, "operators": operators}, verify=False)
    assert counts == [population] * 6
    assert [row["evaluations"] for row in result["history"]] == [
        population * k for k in range(1, 7)
    ]


def test_no_best_value_is_ever_lost():
    history = search(algorithm={"generations": 40})["history"]
    for name in paper.OBJECTIVES:
        bests = [row["best"][name] for row in history]
        assert bests == pytest.approx(sorted(bests, reverse=name.endswith("_s")), rel=1e-6)


def test_one_objective_gives_one_design():
    result = search(objectives=["mean_revisit_s"])
    assert len(result["front"]) == 1
    assert result["front"][0]["objectives"] == result["history"][-1]["best"]
    assert result["history"][-1]["hypervolume"] == pytest.approx(
        1 - result["front"][0]["objectives"]["mean_revisit_s"] / 21600
    )


def test_pareto_fraction_bounds_the_front():
    def front_size(fraction):
        settings = {"population": 60, "generations": 60, "pareto_fraction": fraction}
        return len(search(algorithm=settings)["front"])

    assert front_size(0.2) == 12 < front_size(1)


def test_rounding_noise_does_not_make_designs_distinct():
    design = {"kind": "walker", "satellites": 6, "planes": 3}
    front = search(design, algorithm={"population": 100, "generations": 30})["front"]
    assert len({tuple(f"{v:.8g}" for v in d["objectives"].values()) for d in front}) == len(front)


def test_a_stalled_run_stops_early():
    settings = {"generations": 500, "stall_generations": 5}
    result = search(algorithm=settings, objectives=["area_coverage_percent"])
    assert result["stop_reason"] == "stalled"
    areas = [row["best"]["area_coverage_percent"] for row in result["history"]]
    assert len(areas) == result["generations"] < 50
    assert areas[-1] == areas[-6]
    assert len(areas) == 6 or areas[-7] < areas[-6]


def test_the_callers_time_limit_still_gives_a_front():
    result = search(algorithm={"generations": 10_000, "time_limit_s": 0.001})
    assert result["stop_reason"] == "time_limit"
    assert result["front"]
    assert result["evaluations"] == 30 * result["generations"] < 300_000


def test_a_region_that_no_design_reaches_is_said_to_be():
    orbit = {"altitude_km": 500, "inclination_deg": {"min": 0, "max": 10}, "raan_deg": ALL_ROUND}
    result = search({"kind": "free", "satellites": 2, "orbit": orbit})
    assert [warning["code"] for warning in result["warnings"]] == ["no_access"]


FIXED = {"altitude_km": {"min": 500, "max": 500}, "inclination_deg": 50}


def free(orbit, **fields):
    return {"design": {"kind": "free", "satellites": 2, "orbit": FIXED | orbit, **fields}}


def walker(**fields):
    return {"design": {"kind": "walker", **fields}}


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        (free({}), "/design", "Nothing is left to vary"),
        (free({"raan_deg": {"min": 350, "max": 10}}), "/design/orbit/raan_deg/min", "below 0"),
        (free({"raan_deg": [0, 360]}), "/design/orbit/raan_deg", '{"min"'),
        (
            free({"inclination_deg": {"min": 0, "max": 200}}),
            "/design/orbit/inclination_deg/max",
            "180",
        ),
        (free({"eccentricity": {"min": 0.5, "max": 0.6}}), "/design/orbit/eccentricity", "perigee"),
        (free({"raan_deg": ALL_ROUND}, planes=3), "/design/planes", "at most 2"),
        (free({}, satellites={"min": 1, "max": 2.5}), "/design/satellites/max", "whole"),
        (walker(satellites=7, planes={"min": 2, "max": 6}), "/design/planes", "divides"),
        (walker(satellites=6, planes=3, phasing=3), "/design/phasing", "0 to 2"),
        (free({}, planes={"min": 1, "max": 2}), "/design/planes", "takes no range"),
        ({"scenario": {"end_gaps": "ignore"}}, "/scenario/end_gaps", "covering nothing"),
        ({"objectives": ["mean_revisit"]}, "/objectives/0", "mean 'mean_revisit_s'"),
        ({"objectives": ["plane_count"] * 2}, "/objectives/1", "twice"),
        ({"objectives": []}, "/objectives", "at least 1"),
        ({"constraints": [{"metric": "max_revisit_s"}]}, "/constraints/0", "a min, a max"),
        ({"existing": [{"kind": "catalog", "text": "?"}]}, "/existing/0/text", ""),
    ],
)
def test_a_study_that_makes_no_sense_is_refused(fields, pointer, words):
    found, message = refusal(ROUTE, study(**fields))
    assert found == pointer
    assert words in message
