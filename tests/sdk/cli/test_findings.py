"""What is said of a result: the service's standings, for how long, and never across a limit."""

from dataclasses import replace

import pytest

import orbitloom as ol
from orbitloom._cli.answer.findings import cautions, design_finding, verification_finding
from orbitloom._cli.answer.rows import rows_of
from orbitloom._cli.answer.scope import how_long, margins_table, model_words
from orbitloom._wording import YEAR_S, duration, figure
from tests.sdk.samples import FIVE, WIDE

RUN_S = 21600
HOUR = {"metric": "max_revisit_s", "max": 3600}
MEAN = {"metric": "mean_revisit_s", "max": 2000}
AREA = {"metric": "area_coverage_percent", "min": 100}
FEW = {"metric": "satellite_count", "max": 6}
LIFE = {"metric": "lifetime_s", "min": 7 * YEAR_S}


@pytest.fixture(scope="module")
def proof(client):
    return client.verify(WIDE, FIVE)


def answered(*given):
    """A request and its rows, from each constraint with its standing, value and bound."""
    blank = dict.fromkeys(("name", "min", "max", "worst"))
    found = [
        ol.Requirement.from_dict(blank | rule | {"standing": word, "value": value, "bound": bound})
        for rule, word, value, bound in given
    ]
    return {"scenario": WIDE.to_dict(), "constraints": [rule for rule, *_ in given]}, found


def searched(proof, rows, *codes, feasible=True):
    design = ol.FrontDesign(
        constellation=[FIVE],
        summary=proof.summary,
        objectives={"plane_count": 5},
        requirements=rows,
        verification=proof,
    )
    ending = {"generations": 1, "evaluations": 1, "seed": 1, "stop_reason": "generations"}
    warnings = [ol.ServiceWarning(code=code, message="Why.") for code in codes]
    more = {"recommended": 0, "history": [], "checkpoint": {}, "warnings": warnings}
    return ol.OptimizationResult(front=[design], feasible=feasible, **more, **ending), design


def gap(found_s, bound_s):
    return {"max_revisit_s": found_s, "max_revisit_bound_s": bound_s}


@pytest.mark.parametrize(
    ("row", "cells"),
    [
        ((HOUR, "proved", 3400.7, 3420.2), "Proved|56 min 40 s|57 min 1 s|2 min 59 s to spare"),
        ((HOUR, "proved", 3590, 3599.2), "Proved|59 min 50 s|59 min 59.2 s|0.8 s to spare"),
        ((HOUR, "failed", 3600.4, 3610), "Failed|1 h 0.4 s|1 h 10 s|0.4 s over"),
        ((HOUR, "undecided", 3599.9, 3600.5), "Undecided|59 min 59 s|1 h 1 s|unknown"),
        ((HOUR, "undecided", None, None), "Undecided: time ran out|none|none|unknown"),
        ((MEAN, "sampled", 1990, None), "Sampled, not proved|33 min 10 s|none|10 s to spare"),
        ((AREA, "failed", 99.9999, 52.68), "Failed|99.9999%|52.68%|0.0001 points short"),
        ((FEW, "proved", 6, 6), "Proved|6|6|none"),
        ((LIFE, "failed", 6.999 * YEAR_S, None), "Failed|6.999 years|none|8 h 45 min 57 s short"),
    ],
)
def test_a_row_is_printed_as_it_stands_and_on_its_own_side_of_the_limit(row, cells):
    (printed,) = rows_of(*answered(row))
    assert "|".join(printed.cells()[1:]) == cells


def test_a_brief_figure_is_not_rounded_onto_its_limit():
    assert (duration(87060), duration(86400)) == ("24 h 11 min", "1 d")
    assert figure("mean_revisit_s", 5420, [5400]) == "1 h 30 min 20 s"
    assert figure("mean_revisit_s", 5420, [7200]) == "1 h 30 min"
    assert figure("time_coverage_percent", 94.9996, [95]) == "94.9996%"


@pytest.mark.parametrize(
    ("rows", "stamp"),
    [
        ([(HOUR, "proved", 1, 2), (FEW, "proved", 5, 5)], "Proved"),
        ([(HOUR, "proved", 1, 2), (LIFE, "sampled", 3e8, None)], "Proved in part"),
        ([(MEAN, "sampled", 1, None), (FEW, "proved", 5, 5)], "Sampled: not proved"),
        ([(HOUR, "undecided", 1, None), (FEW, "proved", 5, 5)], "Undecided"),
        ([(HOUR, "undecided", 1, None), (AREA, "failed", 52.6, 50)], "Not met"),
        ([(FEW, "proved", 5, 5)], "No coverage requirement"),
    ],
)
def test_the_stamp_is_the_weakest_standing(proof, rows, stamp):
    request, found = answered(*rows)
    feasible = stamp not in ("Undecided", "Not met")
    assert design_finding(request, *searched(proof, found, feasible=feasible)).stamp == stamp
    assert verification_finding(request, replace(proof, requirements=found)).stamp == stamp


@pytest.mark.parametrize(("codes", "asked"), [([], {"verify": False}), (["not_verified"], {})])
def test_a_search_on_the_grid_alone_proves_nothing(proof, codes, asked):
    request, rows = answered((HOUR, "sampled", 3000, None))
    found = design_finding(request | asked, *searched(proof, rows, *codes))
    assert found.stamp == "On a grid: not proved"
    assert "No place" not in " ".join(found.sentences)


@pytest.mark.parametrize(
    ("rules", "ever_s", "start", "end"),
    [
        ([HOUR], 3500, "The limit on the gap holds at any date", "more than 58 min 20 s."),
        ([HOUR], 3600.2, "This is for 6 h only.", "more than 1 h 1 s."),
        ([HOUR], None, "This is for 6 h only.", "of later dates."),
        ([HOUR, MEAN], 3500, "The limit on", "The other requirements are for 6 h only."),
        ([HOUR | {"region": {}}], 3500, "At any date", "The requirements are for 6 h only."),
    ],
)
def test_only_a_limit_that_the_bound_for_any_time_meets_lasts(proof, rules, ever_s, start, end):
    rows = rows_of(*answered(*((rule, "proved", 1, 2) for rule in rules)))
    words = how_long(replace(proof, any_time_bound_s=ever_s), rows)
    assert (words[: len(start)], words[-len(end) :]) == (start, end)


def test_margins_are_given_as_distances_and_times_too(proof):
    margins = ol.Margins(along_track_deg=3.6, raan_deg=1, altitude_km=4)
    track, node, height = margins_table(margins, proof, {}).rows
    # At 900 km an orbit is 45,730 km long, and takes 6,179 s.
    assert track[1:] == ["±3.6°", "±457 km", "±61.7 s"]
    assert (node[1:], height[2]) == (["±1°", "±127 km", "±240 s"], "±4 km")


def test_the_model_says_what_it_leaves_out():
    box = {"station_keeping_box": {"raan_deg": 1}}
    bare, boxed = (model_words({}, [FIVE.to_dict()], conditions) for conditions in ({}, box))
    assert "leaves out drag, slot errors, the pull of the Moon" in bare
    assert "by station-keeping. It leaves out the pull of the Moon" in boxed


def test_a_bound_as_long_as_the_run_is_not_called_a_proof(proof):
    found = verification_finding(answered()[0], replace(proof, **gap(RUN_S, RUN_S)))
    assert found.headline == "Part of the region is never covered"
    assert "No place" not in " ".join(found.sentences)
    rows = rows_of(*answered((HOUR | {"max": RUN_S}, "proved", 1, 2)))
    assert "not put to the test" in next(cautions(proof, rows))


def test_a_limit_that_a_later_date_breaks_is_flagged(proof):
    worse = replace(proof.outlook[1], summary=replace(proof.summary, max_revisit_s=9000))
    drifting = replace(proof, outlook=[proof.outlook[0], worse], **gap(3400, 3420))
    said = " ".join(cautions(drifting, rows_of(*answered((HOUR, "proved", 3400, 3420)))))
    assert "does not last: 90 d on, a grid point has a gap of 2 h 30 min" in said
