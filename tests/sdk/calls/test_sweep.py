"""Trade studies: every combination once, in order, whatever the service refuses on the way."""

import csv
import dataclasses
import itertools
import json
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import orbitloom as ol
from orbitloom import plot
from tests.sdk.samples import ELEMENT_SET, KOREA, ROOT, evaluation
from tests.sdk.scripted_service import Answer, problem
from tests.servers import running_server

SCENARIO = dataclasses.replace(KOREA, sensor=ol.Sensor(min_elevation_deg=5))
COUNTS, ALTITUDES, INCLINATIONS = [3, 4, 6, 9], [500, -100, 900], [40, 60]


def walker(satellites, altitude_km=600, inclination_deg=50, **more):
    orbit = ol.Orbit(altitude_km=altitude_km, inclination_deg=inclination_deg)
    return ol.Walker(satellites=satellites, planes=3, orbit=orbit, **more)


@pytest.fixture(scope="module")
def trade(client):
    with pytest.warns(ol.OrbitloomWarning, match="Skipped 12 of 24 .*satellites=3, altitude_km=-1"):
        return client.sweep(SCENARIO, walker(COUNTS, np.array(ALTITUDES), range(40, 61, 20)))


def test_each_row_is_the_evaluation_of_its_inputs(trade, client):
    possible = list(itertools.product([3, 6, 9], [500, 900], INCLINATIONS))
    assert [tuple(row.inputs.values()) for row in trade.rows] == possible
    for row in trade.rows:
        assert row.summary == client.evaluate(SCENARIO, walker(**row.inputs)).summary
    assert list(trade.records()[0])[:3] == ["satellites", "altitude_km", "inclination_deg"]


def test_impossible_combinations_are_named_with_their_reason(trade, tmp_path):
    reasons = {tuple(each.inputs.values()): each.reason for each in trade.skipped}
    every = itertools.product(COUNTS, ALTITUDES, INCLINATIONS)
    assert list(reasons) == [inputs for inputs in every if inputs[0] == 4 or inputs[1] < 0]
    assert "planes" in reasons[4, 500, 40]
    assert reasons[3, -100, 40].startswith("/constellation/0/orbit")
    trade.save(tmp_path / "trade.json")
    assert ol.SweepResult.load(tmp_path / "trade.json") == trade


@pytest.mark.filterwarnings("ignore:Skipped")
def test_batches_are_cut_to_the_limits_of_the_service(trade):
    seen = []
    with running_server(ORBITLOOM_MAX_BATCH=5, ORBITLOOM_MAX_BATCH_SATELLITES=20) as server:
        fleet = walker([*COUNTS, 30], ALTITUDES, INCLINATIONS)
        result = ol.Client(server.url).sweep(SCENARIO, fleet, on_progress=seen.append)
    assert result.rows == trade.rows
    assert "max_batch_satellites" in result.skipped[-1].reason
    assert (seen[0].done, seen[-1].done, seen[-1].total) == (0, 30, 30)


def test_a_batch_past_the_deadline_is_halved_and_one_slow_combination_skipped(scripted, trade):
    item = {"summary": trade.rows[0].summary.to_dict(), "warnings": []}
    late, one = Answer(problem(504), 504), Answer({"results": [item]})
    info = Answer({"version": "1.0.0", "limits": {"max_batch": 100}})
    scripted.answers = [info, late, one, late, one]
    with pytest.warns(ol.OrbitloomWarning, match="satellites=6"):
        result = ol.Client(scripted.url).sweep(SCENARIO, walker([3, 6, 9]))
    assert [len(body["constellations"]) for body in scripted.bodies[1:]] == [3, 1, 1, 1]
    assert [row.inputs["satellites"] for row in result.rows] == [3, 9]


@pytest.mark.parametrize(
    ("field", "is_described", "batches"),
    [("orbit/ltan_h", True, 1), ("altitude_km", True, 1), ("planes", True, 2), ("plane", False, 2)],
)
def test_a_field_that_the_service_lacks_ends_the_sweep_whatever_the_wording(
    scripted, field, is_described, batches
):
    described = json.loads((ROOT / "openapi/openapi.json").read_text(encoding="utf-8"))
    del described["components"]["schemas"]["Orbit"]["properties"]["ltan_h"]  # An older service.
    errors = [{"pointer": f"/constellations/0/0/{field}", "message": "No."}]
    refusal = Answer(problem(422, errors=errors), 422)
    info = Answer({"version": "1.0.0", "limits": {"max_batch": 100}})
    scripted.answers = [info, refusal, Answer(described, 200 if is_described else 404), refusal]
    with pytest.raises(ol.InvalidRequestError, match=f"/constellation/0/{field}: No"):
        ol.Client(scripted.url).sweep(SCENARIO, walker([3, 6]))
    assert scripted.routes.count(("POST", "/v1/coverage/batch")) == batches


def test_columns_tell_entries_apart_and_a_selection_is_no_axis(client):
    fleet = [
        walker([3, 6], name="Low", pattern=["delta", "star"]),
        walker([3], sensor=ol.Sensor(half_angle_deg=[50])),
        ol.Catalog(text=ELEMENT_SET, select=[1, "POLAR"]),
    ]
    scenario = dataclasses.replace(SCENARIO, start="2020-01-01T00:00:00Z")
    rows = client.sweep(scenario, fleet).rows
    expected = {"Low.satellites": 6, "pattern": "star", "1.satellites": 3, "half_angle_deg": 50}
    assert (len(rows), rows[-1].inputs, rows[-1].summary.satellite_count) == (4, expected, 10)


def test_a_warning_is_issued_once_with_its_count(client):
    with pytest.warns(ol.OrbitloomWarning, match="In 2 of 3 .* inclination_deg=0") as caught:
        result = client.sweep(SCENARIO, walker(3, 500, [0, 1, 50]))
    assert len(caught) == 1
    assert [record["warnings"] for record in result.records()] == ["no_access", "no_access", ""]


@pytest.mark.parametrize(
    ("changes", "fleet", "message"),
    [
        ({}, walker(3), "nothing to sweep"),
        ({}, walker([]), "/constellation/0/satellites is an empty list"),
        ({}, walker(range(200), range(200), range(200)), "8,000,000 combinations"),
        ({}, walker([4, 5]), "/constellation/0/.*planes"),
        ({}, walker([3] * 10**5).to_dict() | {"plane": 1}, "Did you mean 'planes'"),
        ({"duration_s": timedelta(0)}, walker([3, 4]), "/scenario/duration_s"),
        ({"sensor": ol.Sensor(swath_km=[1, 2])}, walker([3]), "Move the sensor"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_is_an_error_and_not_an_empty_table(client, changes, fleet, message):
    with pytest.raises((ol.InputError, ol.InvalidRequestError), match=message):
        client.sweep(dataclasses.replace(SCENARIO, **changes), fleet)


def test_the_plot_shows_the_best_over_the_inputs_that_it_leaves_out(trade):
    metric = "time_coverage_percent"
    ax = plot.sweep(trade, metric, color="altitude_km", ax=Figure().add_subplot())
    high = [r for r in trade.records() if r["altitude_km"] == 900]
    best = [max(r[metric] for r in high if r["satellites"] == count) for count in (3, 6, 9)]
    assert [list(values) for values in ax.lines[1].get_data()] == [[3, 6, 9], best]
    assert "best inclination_deg" in ax.get_title()
    with pytest.raises(ol.InputError, match="Did you mean 'altitude_km'"):
        plot.sweep(trade, x="altitude")


def test_the_command_prints_and_writes_a_table_that_runs_no_formula(command, saved):
    fleet = [walker([3, 4], name=["=1+1", "$x$"]).to_dict()]
    request = saved(evaluation(scenario=SCENARIO.to_dict(), constellation=fleet))
    run = command("sweep", request, "--out", "trade", "--metric", "mean_response_time_s")
    assert run.code == 0
    assert "Mean response time" in run.out
    assert "name==1+1, satellites=4: /constellation/0" in run.out
    for name in ("sweep.csv", "skipped.csv"):
        rows = csv.DictReader(Path("trade", name).read_text("utf-8-sig").splitlines())
        assert [row["name"] for row in rows] == ["'=1+1", "$x$"]
    assert Path("trade/sweep.png").read_bytes().startswith(b"\x89PNG")
    printed = json.loads(command("sweep", request, "--json").out)
    assert printed == json.loads(Path("trade/result.json").read_text())
    assert "Did you mean" in command("sweep", request, "--metric", "max_revisit").err
