"""A search calls a design feasible only if every requirement holds, and never loses its front."""

import numpy as np
import pytest

from orbitloom_service.api.admission import Job
from orbitloom_service.design import search as searching
from orbitloom_service.design.fitness.evaluator import Evaluator
from orbitloom_service.design.seeding import schedule
from orbitloom_service.errors import DeadlinePassed
from orbitloom_service.verification.verify import Verifier
from tests.asking import ask, refusal
from tests.coverage.building import box, codes, cover, equal_area, lattice, places, summary
from tests.design.questions import DAY_S, KNOWN, between, fewest
from tests.design.studies import ROUTE, assert_sound
from tests.verification.checks import at_least, at_most, given, row_of

QUICK = {"population": 30, "generations": 4, "seed": 1}
KOREA = fewest(*KNOWN["Korea"][0][:-1], 8, algorithm=QUICK)


def recommended(result):
    return result["front"][result["recommended"]]


def alone(body, design, **scenario):
    return {"scenario": body["scenario"] | scenario, "constellation": design["constellation"]}


def standings(design):
    return [row["standing"] for row in design["requirements"]]


def test_a_latency_that_is_feasible_holds_between_the_grids_points():
    body = given("latency", algorithm=QUICK)
    result = ask(ROUTE, body)
    assert result["feasible"]
    for design in result["front"]:
        assert standings(design) == ["proved"]
        assert summary(alone(body, design, grid=lattice(150, 150)))["max_latency_s"] <= 900


def test_a_delivery_time_that_is_feasible_holds_with_a_satellite_lost():
    body = given("delivery_one_lost", algorithm=QUICK)
    design = recommended(ask(ROUTE, body))
    again = row_of(alone(body, design), body["constraints"][0], lost_satellites=1)
    assert (standings(design), again["standing"]) == (["proved"], "proved")


def test_a_share_of_the_area_that_is_feasible_holds_on_a_dense_grid():
    body = given("area_share")
    result = ask(ROUTE, body)
    dense = summary(alone(body, recommended(result), grid=equal_area(100_000)))
    assert result["feasible"]
    assert dense["area_coverage_percent"] >= 99.9


def test_the_constraint_that_failed_is_the_row_that_says_so():
    result = ask(ROUTE, given("area_row"))
    (row,) = recommended(result)["requirements"]
    assert (result["feasible"], row["standing"]) == (False, "failed")
    assert row["value"] == pytest.approx(52.6, abs=1.5)


def test_on_the_grid_alone_coverage_is_only_sampled():
    rules = [*KOREA["constraints"], at_most("satellite_count", 8)]
    body = KOREA | {"verify": False, "constraints": rules}
    assert standings(recommended(ask(ROUTE, body))) == ["sampled", "proved"]
    body["constraints"] = [at_most("max_revisit_s", 9, area_percent=50)]
    assert refusal(ROUTE, body)[0] == "/constraints/0/area_percent"


def test_each_tier_holds_in_its_own_region_and_the_search_resumes_exactly():
    rules = [
        at_most("max_revisit_s", 3600, name="Capital", region=places((37.57, 126.98))),
        at_most("max_revisit_s", 4 * 3600, area_percent=90),
        at_least("time_coverage_percent", 1, region=box(-5, 0, 100, 105), area_percent=100),
    ]
    body = KOREA | {"constraints": rules}
    result = ask(ROUTE, body)
    assert_sound(body, result)
    design = recommended(result)
    assert standings(design) == ["proved", "proved", "sampled"]
    assert summary(alone(body, design, region=rules[0]["region"]))["max_revisit_s"] <= 3600
    points = cover(alone(body, design, region=rules[2]["region"]), ["points"])["points"]
    assert min(point["time_coverage_percent"] for point in points) >= 1
    part = ask(ROUTE, body | {"algorithm": QUICK | {"generations": 2}})
    assert ask(ROUTE, body | {"checkpoint": part["checkpoint"]}) == result


def test_a_search_in_a_box_finds_a_design_that_holds_where_the_nominal_best_does_not():
    widths = {"along_track_deg": 3, "raan_deg": 1.5}
    nominal = recommended(ask(ROUTE, KOREA))
    boxed = recommended(ask(ROUTE, KOREA | {"verify": {"station_keeping_box": widths}}))
    rows = [
        row_of(alone(KOREA, d), KOREA["constraints"][0], station_keeping_box=widths)
        for d in (nominal, boxed)
    ]
    assert [row["standing"] for row in rows] == ["failed", "proved"]
    assert boxed["margins"] == boxed["verification"]["margins"]


def test_among_ties_the_design_returned_has_more_margin_and_lasts(monkeypatch):
    def margins(seed):
        body = fewest(
            *KNOWN["Iberia"][0][:-1], 6, algorithm=QUICK | {"seed": seed, "population": 60}
        )
        design = recommended(ask(ROUTE, body))
        return design["margins"]["altitude_km"], design["verification"]["any_time_bound_s"]

    chosen = np.array([margins(seed) for seed in (1, 2)])
    monkeypatch.setattr(
        "orbitloom_service.design.finishing._with_ties_broken", lambda p, s, draft, e: draft
    )
    first_found = np.array([margins(seed) for seed in (1, 2)])
    assert (chosen[:, 1] <= 10_800).all()
    assert chosen[:, 0].sum() > first_found[:, 0].sum()


def test_a_fuel_budget_keeps_the_design_below_the_top_of_its_range():
    design = KOREA["design"] | {"drag": {"mass_kg": 100, "area_m2": 1}}
    life = {"duration_s": 7 * 365 * DAY_S, "station_keeping_box": {"along_track_deg": 0.5}}
    rules = [*KOREA["constraints"], at_most("mission_delta_v_m_s", 60)]
    result = ask(ROUTE, KOREA | {"design": design, "constraints": rules, "verify": life})
    found = recommended(result)
    asked = {"start": KOREA["scenario"]["start"], "duration_s": life["duration_s"]}
    rows = ask("/v1/lifetimes", asked | {"constellation": found["constellation"]})["satellites"]
    assert standings(found) == ["proved", "sampled"]
    assert (
        found["requirements"][1]["value"] == max(row["mission_delta_v_m_s"] for row in rows) <= 60
    )
    assert 500 < found["constellation"][0]["orbit"]["altitude_km"] < 750
    assert "drag" in refusal(ROUTE, KOREA | {"constraints": rules})[1]


def stopped_at(monkeypatch, owner, name):
    """The deadline passes as this is first called, and it never finishes."""

    def overrun(*_, **__):
        raise DeadlinePassed("Too long.")

    monkeypatch.setattr(owner, name, overrun)


def test_a_last_verification_that_never_finishes_loses_nothing_and_ends_the_resuming(monkeypatch):
    whole = ask(ROUTE, KOREA)
    stopped_at(monkeypatch, Verifier, "verify")
    first = ask(ROUTE, KOREA)
    again = ask(ROUTE, KOREA | {"checkpoint": first["checkpoint"]})
    assert (first["stop_reason"], again["stop_reason"]) == ("interrupted", "generations")
    assert again["feasible"]
    assert "verification_unfinished" in codes(again)
    assert recommended(again)["constellation"] == recommended(whole)["constellation"]
    assert (standings(recommended(again)), "verification" in recommended(again)) == (
        ["proved"],
        False,
    )


def test_the_last_evaluation_on_the_grid_obeys_the_deadline(monkeypatch):
    measure, passed = Evaluator.__call__, []

    def on_the_grid(self, genes, executor):
        passed.extend([True] * (self.region_grid.most_points == 500))
        return measure(self, genes, executor)

    def check(_):
        if passed:
            raise DeadlinePassed("Too long.")

    monkeypatch.setattr(Evaluator, "__call__", on_the_grid)
    monkeypatch.setattr(Job, "check", check)
    result = ask(ROUTE, KOREA)
    assert (result["feasible"], result["stop_reason"]) == (True, "interrupted")
    assert "sample places" in result["warnings"][0]["message"]


def test_a_time_limit_in_the_first_generation_leaves_a_front_marked_unproved(monkeypatch):
    monkeypatch.setattr(searching, "_LEAST_OVERRUN_S", 0)
    result = ask(ROUTE, KOREA | {"algorithm": QUICK | {"time_limit_s": 0.001, "population": 200}})
    assert (result["stop_reason"], result["generations"], result["feasible"]) == (
        "time_limit",
        1,
        False,
    )
    assert standings(recommended(result)) == ["undecided"]
    assert "verification_unfinished" in codes(result)


def test_an_enumeration_that_gives_up_says_so(monkeypatch):
    body = KOREA | {"design": KOREA["design"] | {"satellites": between(1, 6)}}
    assert "sweep_unfinished" not in codes(ask(ROUTE, body))
    monkeypatch.setattr(schedule, "_WHOLE_CPU", 0.0)
    assert "sweep_unfinished" in codes(ask(ROUTE, body))
