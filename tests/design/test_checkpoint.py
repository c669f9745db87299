"""Checkpoints resume exactly, survive other JSON libraries, and are checked like any input."""

import json
from pathlib import Path

import pytest

from orbitloom_service.design.checkpoint.fingerprint import digest_numbers
from orbitloom_service.design.fitness.evaluator import Evaluator
from orbitloom_service.errors import DeadlinePassed
from tests import paper
from tests.asking import ask, post, refusal
from tests.design.studies import ROUTE, assert_sound, search, study

STORED = Path(__file__).with_name("stored")


@pytest.fixture(scope="module")
def early():
    return search(algorithm={"generations": 3})["checkpoint"]


def test_a_resumed_run_equals_the_unbroken_one(early):
    assert search(checkpoint=early) == search()


def test_a_finished_run_resumes_to_the_same_result():
    result = search()
    assert search(checkpoint=result["checkpoint"]) == result


def test_a_stall_is_judged_across_the_break():
    settings = {"generations": 200, "stall_generations": 8, "tolerance": 0.05}
    whole = search(algorithm=settings)
    part = search(algorithm=settings | {"generations": whole["generations"] - 2})
    assert whole["stop_reason"] == "stalled"
    assert search(algorithm=settings, checkpoint=part["checkpoint"]) == whole


def test_the_spelling_of_the_request_and_the_checkpoint_does_not_matter(early):
    def as_javascript(text):
        return int(float(text)) if float(text).is_integer() else float(text)

    carried = json.loads(json.dumps(early, sort_keys=True), parse_float=as_javascript)
    scenario = {"start": "2020-08-01T09:00:00+09:00", "duration_s": 21600.0, "propagator": "j2"}
    body = study(scenario=scenario, objectives=paper.OBJECTIVES, existing=[], checkpoint=carried)
    del body["algorithm"]["seed"]
    assert ask(ROUTE, body) == search()


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.stem)
def test_checkpoints_of_released_formats_still_resume(path):
    """These files were written by releases. Add to them; never write them anew."""
    body = json.loads(path.read_text())
    result = ask(ROUTE, body)
    assert_sound(body, result)
    saved = body["checkpoint"]["history"]
    assert [row["hypervolume"] for row in result["history"][: len(saved)]] == [r[1] for r in saved]
    assert result["generations"] > len(saved)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"scenario": {"duration_s": 21601}}, "/checkpoint"),
        ({"scenario": {"region": {"kind": "points", "points": paper.CITIES}}}, "/checkpoint"),
        (
            {"scenario": {"region": {"kind": "convex_hull", "points": paper.CITIES[:9]}}},
            "/checkpoint",
        ),
        ({"design": {"kind": "free", "satellites": 3, "planes": 2}}, "/checkpoint"),
        ({"objectives": paper.OBJECTIVES[::-1]}, "/checkpoint"),
        ({"constraints": [{"metric": "plane_count", "max": 2}]}, "/checkpoint"),
        ({"existing": paper.KNOWN_DESIGN}, "/checkpoint"),
        ({"algorithm": {"population": 31}}, "/checkpoint"),
        ({"algorithm": {"seed": 2}}, "/checkpoint/seed"),
        ({"algorithm": {"generations": 2}}, "/algorithm/generations"),
    ],
)
def test_a_checkpoint_is_tied_to_its_problem(early, change, pointer):
    assert refusal(ROUTE, study(checkpoint=early, **change))[0] == pointer


def test_a_later_format_and_a_whole_result_are_named(early):
    assert "later release" in refusal(ROUTE, study(checkpoint=early | {"format_version": 4}))[1]
    assert "whole result" in refusal(ROUTE, study(checkpoint=search()))[1]


@pytest.mark.parametrize("junk", [None, "x", -1, 1e300, 2.5, [], [[]], {}, [[1, "x"]]])
def test_any_damaged_field_is_refused(early, junk):
    for name in early:
        assert refusal(ROUTE, study(checkpoint=early | {name: junk}))[0].startswith("/checkpoint")


@pytest.mark.parametrize(
    ("table", "row", "value"),
    [("genes", 0, 99.0), ("figures", "mean_revisit_s", None), ("figures", "access_count", -1)],
)
def test_an_edited_number_is_refused_even_with_a_fresh_digest(table, row, value):
    edited = search(algorithm={"generations": 3}, verify=False)["checkpoint"]
    edited[table][row][0] = value
    assert "digest" in refusal(ROUTE, study(checkpoint=edited))[1]
    columns = list(edited["figures"].values())
    edited["digest"] = digest_numbers(1, edited["genes"], *columns, edited["history"])
    assert refusal(ROUTE, study(checkpoint=edited))[0] == f"/checkpoint/{table}"


def test_a_resumed_search_that_gets_no_further_returns_its_front_and_ends(early, monkeypatch):
    """Told only that it was interrupted, a caller would post the same checkpoint for ever."""

    def overrun(*_):
        raise DeadlinePassed("Too long.")

    monkeypatch.setattr(Evaluator, "__call__", overrun)
    result = ask(ROUTE, study(checkpoint=early))
    assert (result["stop_reason"], result["checkpoint"]) == ("time_limit", early)
    assert result["warnings"][0]["code"] == "deadline_too_short"
    assert post(ROUTE, study()).status_code == 504
