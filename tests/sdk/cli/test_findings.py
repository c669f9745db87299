"""What is said of a search's result: "proved" only of what the bound proves."""

from dataclasses import replace

import pytest

import orbitloom as ol
from orbitloom._cli.findings import cautions, design_finding, verification_finding
from tests.sdk.samples import FIVE, WIDE

RUN_S = 21600
HOUR = {"metric": "max_revisit_s", "max": 3600}
MEAN = {"metric": "mean_revisit_s", "max": 2000}
ALWAYS = {"metric": "time_coverage_percent", "min": 100}
EVERYWHERE = {"metric": "area_coverage_percent", "min": 100}
FEW = {"metric": "satellite_count", "max": 6}


@pytest.fixture(scope="module")
def proof(client):
    return client.verify(WIDE, FIVE)


def searched(proof, *codes, feasible=True, existing=0, **changes):
    """A search whose own grid shows no gap over 3000 s, and a mean of 1500 s."""
    figures = {"max_revisit_s": 3000, "mean_revisit_s": 1500, "satellite_count": 5 + existing}
    summary = replace(proof.summary, **figures)
    found = replace(proof, **{"summary": summary, **changes})
    design = ol.FrontDesign(
        constellation=[FIVE], summary=summary, objectives={"plane_count": 5}, verification=found
    )
    ending = {"generations": 1, "evaluations": 1, "seed": 1, "stop_reason": "generations"}
    warnings = [ol.ServiceWarning(code=code, message="Why.") for code in codes]
    return ol.OptimizationResult(
        front=[design],
        feasible=feasible,
        recommended=0,
        history=[],
        checkpoint={},
        warnings=warnings,
        **ending,
    )


def finding(result, *constraints, **request):
    request = {"scenario": WIDE.to_dict(), "constraints": constraints, **request}
    return design_finding(request, result, result.recommended_design)


def gap(found_s, bound_s):
    return {"max_revisit_s": found_s, "max_revisit_bound_s": bound_s}


@pytest.mark.parametrize(
    ("rules", "gaps_s", "stamp", "evidence", "margin"),
    [
        ([HOUR, FEW], (3400, 3420.2), "Proved", "Proved by the bound", "2 min 59 s to spare"),
        ([HOUR], (3590, 3610), "Not proved", "Undecided: the bound is over the limit", "unknown"),
        ([HOUR], (3601.5, 3610), "Not proved", "Refuted by a gap found", "1.5 s over"),
        (
            [MEAN],
            (3400, 3420),
            "On a grid: not proved",
            "Met on a fine grid; not proved",
            "8 min 20 s to spare",
        ),
        (
            [MEAN, HOUR],
            (3400, 3420),
            "Proved in part",
            "Met on a fine grid; not proved",
            "8 min 20 s to spare",
        ),
        ([ALWAYS], (0, 0), "Proved", "Proved by the bound", "-"),
        ([ALWAYS], (0, 0.5), "Not proved", "Undecided: the bound is over the limit", "unknown"),
        ([EVERYWHERE], (9000, 9050), "Proved", "Proved by the bound", "-"),
        (
            [EVERYWHERE],
            (9000, RUN_S),
            "Not proved",
            "Undecided: the bound is as long as the run",
            "unknown",
        ),
        ([EVERYWHERE], (RUN_S, RUN_S), "Not proved", "Refuted by a place found", "-"),
        ([FEW], (3400, 3420), "No coverage requirement", "Met", "1 to spare"),
    ],
)
def test_each_constraint_stands_on_its_own_evidence(proof, rules, gaps_s, stamp, evidence, margin):
    found = finding(searched(proof, **gap(*gaps_s)), *rules)
    assert (found.stamp, found.checks[0].evidence, found.checks[0].margin) == (
        stamp,
        evidence,
        margin,
    )


@pytest.mark.parametrize(("codes", "asked"), [([], {"verify": False}), (["not_verified"], {})])
def test_a_search_on_the_grid_alone_proves_nothing(proof, codes, asked):
    found = finding(searched(proof, *codes, **gap(3400, 3420)), HOUR, **asked)
    assert found.stamp == "On a grid: not proved"
    assert [check.evidence for check in found.checks] == ["Met on the scenario's grid; not proved"]
    assert "No place" not in " ".join(found.sentences)


def test_a_mean_is_judged_on_the_fine_grid(proof):
    fine = replace(proof.summary, mean_revisit_s=2030)
    found = finding(searched(proof, feasible=False, summary=fine), MEAN)
    assert (found.stamp, *found.checks[0][2:]) == (
        "Not met",
        "Missed on a fine grid",
        "33 min 50 s",
        "30 s over",
    )


def test_a_margin_is_taken_from_the_value_that_the_search_held(proof):
    result = searched(proof)
    design = replace(result.front[0], constraint_values={"mean_revisit_s": 1990, "cost": 85})
    found = finding(replace(result, front=[design]), MEAN, {"metric": "cost", "max": 100})
    assert [check.margin for check in found.checks[:2]] == ["10 s to spare", "15 to spare"]


def test_an_existing_satellite_does_not_count_against_the_separation(proof):
    def standing(pair):
        close = {"min_separation_km": 4.0, "closest_pair": pair}
        return finding(searched(proof, feasible=False, existing=2, **close)).checks[0].evidence

    assert (standing((1, 4)), standing((2, 4))) == ("Not known", "Missed")


def test_a_bound_as_long_as_the_run_is_not_called_a_proof(proof):
    request = {"scenario": WIDE.to_dict()}
    found = verification_finding(request, replace(proof, **gap(RUN_S, RUN_S)), None)
    assert (found.stamp, found.headline) == ("Not covered", "Part of the region is never covered")
    assert "No place" not in " ".join(found.sentences)
    assert "not put to the test" in next(cautions(proof, RUN_S))


def test_a_limit_that_a_later_date_breaks_is_flagged(proof):
    worse = replace(proof.outlook[1], summary=replace(proof.summary, max_revisit_s=9000))
    drifting = replace(proof, outlook=[proof.outlook[0], worse], **gap(3400, 3420))
    assert "does not last: 90 d on, a grid point has a gap of 2 h 30 min" in " ".join(
        cautions(drifting, 3600)
    )
