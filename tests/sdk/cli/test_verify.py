"""Verification through the SDK, and the command's verdict and exit code."""

import dataclasses
from datetime import timedelta

import pytest

import orbitloom as ol
from tests.sdk.samples import FIVE, WIDE, evaluation, search
from tests.sdk.scripted_service import Answer, problem

REQUEST = evaluation(scenario=WIDE.to_dict(), constellation=[FIVE.to_dict()])


@pytest.fixture(scope="module")
def proof(client):
    return client.verify(WIDE, FIVE)


def test_the_worst_place_has_the_gap_that_is_reported(client, proof, tmp_path):
    place = ol.Point(lat_deg=proof.worst.lat_deg, lon_deg=proof.worst.lon_deg)
    there = dataclasses.replace(WIDE, region=ol.PointsRegion(points=[place]), grid=None)
    gap_s = client.evaluate(there, FIVE).summary.max_revisit_s
    assert gap_s == pytest.approx(proof.max_revisit_s, abs=0.01)
    limits = (timedelta(seconds=gap_s - 1), proof.max_revisit_s, proof.max_revisit_bound_s)
    assert [proof.verdict(limit) for limit in limits] == ["refuted", "not_proved", "proved"]
    assert proof.records()[0]["max_revisit_s"] == proof.max_revisit_s
    assert [row["after_s"] / 86400 for row in proof.records("outlook")] == [30, 90, 180, 365]
    proof.save(tmp_path / "proof.json")
    assert ol.VerificationResult.load(tmp_path / "proof.json") == proof


@pytest.mark.usefixtures("no_matplotlib")
def test_flags_reach_the_service_and_the_sentence(command, saved, client):
    flags = ["--lost-satellites", 1, "--pointing-error", 0.5, "--tolerance", 0.1]
    run = command("verify", saved(REQUEST), *flags, "--out", "proof")
    expected = client.verify(WIDE, FIVE, lost_satellites=1, pointing_error_deg=0.5, tolerance=0.1)
    assert (run.code, ol.VerificationResult.load("proof/result.json")) == (0, expected)
    assert "with any one satellite lost and a pointing error of 0.5°." in run.out
    assert f"without the satellite at index {expected.worst.lost_satellite}." in run.out


def test_a_limit_just_above_the_gap_is_proved_whatever_the_tolerance(command, saved, client):
    loose, tight = (client.verify(WIDE, FIVE, tolerance=share) for share in (1, 0))
    limit_s = round(tight.max_revisit_bound_s + 2)
    assert loose.verdict(limit_s) == "not_proved"
    run = command("verify", saved(REQUEST), "--tolerance", 1, "--max-gap", limit_s)
    assert (run.code, run.out[:8]) == (0, "[Proved]")


@pytest.mark.parametrize(
    ("standings", "code"),
    [(["proved", "sampled"], 0), (["undecided", "proved"], 5), (["undecided", "failed"], 4)],
)
def test_the_rows_alone_set_the_exit_code(command, saved, scripted, proof, standings, code):
    row = dict.fromkeys(("name", "min", "bound", "worst")) | {"metric": "max_revisit_s"}
    rows = [row | {"max": 60, "value": 50, "standing": standing} for standing in standings]
    scripted.answers = [Answer(proof.to_dict() | {"requirements": rows})]
    flags = ["--max-gap", 60, "--max-gap", "60@KR", "--url", scripted.url]
    assert (command("verify", saved(REQUEST), *flags).code, len(scripted.bodies)) == (code, 1)


@pytest.mark.parametrize(
    ("written", "flags", "sent"),
    [
        ({}, [], None),  # A 1.0 service refuses the field, and a 1.0 checkpoint goes on without it.
        ({"verify": {"duration_s": 9}}, ["--no-verify"], False),
        ({"verify": False}, ["--min-separation", 0], {"min_separation_km": 0}),
        (
            {"verify": {"duration_s": 9, "lost_satellites": 1}},
            ["--verify-duration", "2d", "--pointing-error", 0.5],
            {"duration_s": 172800, "lost_satellites": 1, "pointing_error_deg": 0.5},
        ),
    ],
)
def test_a_searchs_flags_fill_in_verify(command, saved, scripted, written, flags, sent):
    scripted.answers = [Answer(problem(422), 422)]
    command("optimize", saved(search(**written)), *flags, "--url", scripted.url)
    assert [body.get("verify") for body in scripted.bodies] == [sent]


def test_flags_that_contradict_each_other_are_refused(command, saved):
    run = command("optimize", saved(search()), "--no-verify", "--lost-satellites", 1)
    assert (run.code, "--no-verify proves nothing" in run.err) == (2, True)


@pytest.mark.filterwarnings("ignore::orbitloom.OrbitloomWarning")
def test_a_search_of_groups_comes_back_with_its_cost_and_its_proof(client, tmp_path):
    orbit = ol.DesignOrbit(altitude_km=900, inclination_deg=ol.Range(min=40, max=60))
    few = ol.Range(min=0, max=4)
    groups = [
        ol.WalkerDesign(
            name="Cheap", satellites=few, planes=1, orbit=orbit, cost_per_satellite=1.5
        ),
        ol.FreeDesign(name="Dear", satellites=few, orbit=orbit, shared=["inclination_deg"]),
    ]
    limit = timedelta(hours=5)
    result = client.optimize(
        WIDE,
        ol.GroupsDesign(groups=groups, cost_per_satellite=100),
        objectives="cost",
        constraints=[ol.Constraint(metric="max_revisit_s", max=limit)],
        verify=ol.VerifyOptions(duration_s=timedelta(hours=8)),
        algorithm=ol.Algorithm(population=20, generations=4, seed=1),
    )
    best, row = result.recommended_design, result.records()[result.recommended]
    assert [entry.name for entry in best.constellation] == ["Cheap"]
    assert row["cost"] == 1.5 * best.summary.satellite_count
    assert (best.verification.duration_s, best.verification.verdict(limit)) == (28800, "proved")
    assert row["verified_max_revisit_bound_s"] == best.verification.max_revisit_bound_s
    result.save(tmp_path / "search.json")
    assert ol.OptimizationResult.load(tmp_path / "search.json") == result
