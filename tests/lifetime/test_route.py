"""The route's refusals, warnings and limits, and the same figures for a search."""

import numpy as np
import pytest

import orbitloom as ol
from orbitloom_service.earth.time import parse_instant
from orbitloom_service.errors import Interrupted
from orbitloom_service.lifetime.budget import lifetime_metrics
from orbitloom_service.lifetime.notices import solar_activity_notices
from orbitloom_service.orbits.orbit import Drag
from orbitloom_service.orbits.propagation import AnalysisInterval
from tests.asking import ask, post, refusal
from tests.lifetime.building import (
    DAY_S,
    DRAG,
    ROUTE,
    START,
    YEAR_S,
    body,
    circle,
    elements,
    ellipse,
    row,
)

METRICS = (
    "lifetime_s",
    "lifetime_after_mission_s",
    "station_keeping_delta_v_m_s",
    "disposal_delta_v_m_s",
    "mission_delta_v_m_s",
)
WALKER = {"kind": "walker", "satellites": 12, "planes": 4, "drag": DRAG}


@pytest.mark.parametrize(
    ("entry", "field", "remedy"),
    [
        ({"kind": "satellite", "orbit": circle(500)}, "drag", "mass_kg"),
        ({"kind": "catalog", "text": "1 25544U"}, "kind", "orbit and drag"),
        ({"kind": "ephemeris", "text": "stk.v.12"}, "kind", "orbit and drag"),
        (WALKER | {"orbit": circle(300) | {"eccentricity": 0.1}}, "orbit/eccentricity", "Raise"),
    ],
)
def test_an_entry_with_no_lifetime_is_refused(entry, field, remedy):
    request = body(circle(500))
    request["constellation"].append(entry)
    pointer, message = refusal(ROUTE, request)
    assert pointer == f"/constellation/1/{field}"
    assert remedy in message


@pytest.mark.parametrize(
    ("field", "value", "remedy"),
    [
        ("solar_activity", "hihg", "Did you mean 'high'?"),
        ("solar_activity", "150", "without quotes"),
        ("solar_activity", True, "low, mean, high, cycle"),
        ("solar_activity", 1500, "from 60 to 300"),
        ("disposal_years", 5 * YEAR_S, "The unit is the year"),
        ("duration_s", -1, "100 years"),
    ],
)
def test_a_bad_value_is_refused(field, value, remedy):
    pointer, message = refusal(ROUTE, body(circle(500), **{field: value}))
    assert pointer == f"/{field}"
    assert remedy in message


@pytest.mark.parametrize(
    ("request_", "codes"),
    [
        (body(circle(100)), ["orbit_too_low"]),
        (body(circle(150)), ["orbit_too_low"]),
        (body(circle(2000)), []),
        (body(circle(20_200)), ["no_disposal_rule"]),
        (body(ellipse(250, 35_786)), ["lifetime_ignores_third_body"]),
        (body(circle(400) | {"epoch": "2026-01-01T00:00:00Z"}), ["stale_elements"]),
        (body(circle(700) | {"epoch": "2026-01-01T00:00:00Z"}), []),
        (body(circle(500), start="1950-01-01T00:00:00Z"), ["no_solar_record"]),
        (
            body(circle(500), start="2100-12-31T00:00:00Z", duration_s=100 * YEAR_S),
            ["no_solar_record"],
        ),
        (body(circle(500), start="2100-12-31T00:00:00Z", solar_activity="low"), []),
    ],
)
def test_warnings(request_, codes):
    response = ask(ROUTE, request_)
    assert [warning["code"] for warning in response["warnings"]] == codes
    assert (response["satellites"][0]["disposal"] == "none") == (codes == ["no_disposal_rule"])


def test_a_large_fleet_gets_fewer_samples_and_then_a_refusal():
    request = {"start": START, "constellation": [WALKER | {"orbit": circle(500)}]}
    rows = ask(ROUTE, request, max_track_samples=120)["satellites"]
    assert rows[-1]["name"] == "Walker 1 P4 S3"
    assert [len(found["decay"]["time_s"]) for found in rows] == [10] * 12
    assert rows[0]["decay"]["time_s"][-1] == rows[0]["lifetime_s"]
    assert "max_track_samples" in refusal(ROUTE, request, max_track_samples=20)[1]


def test_the_deadline_holds():
    assert post(ROUTE, body(circle(500)), deadline_s=1e-9).status_code == 504


def test_a_search_gets_the_digits_of_the_route():
    shapes = [(700, 700, 98.2, 0), (400, 900, 50, 30), (700, 700, 98.2, 0), (400, 900, 50, 80)]
    shapes += [(900, 900, 10, 0), (450, 450, 10, 0), (35_786, 35_786, 0, 0)]
    orbits = elements(*np.transpose(shapes), Drag(**DRAG).ballistic)
    orbits["node"] = np.radians(nodes_deg := 20 * np.arange(len(shapes)))
    start = parse_instant(START)
    found = lifetime_metrics(orbits, start, 7 * YEAR_S, None, 5, METRICS, lambda: None)
    for k, shape in enumerate(shapes):
        alone = row(ellipse(*shape) | {"raan_deg": nodes_deg[k]}, duration_s=7 * YEAR_S)
        expected = {name: np.inf if alone[name] is None else alone[name] for name in METRICS}
        assert {name: values[k] for name, values in found.items()} == expected


def test_a_search_can_stop_it():
    def stop():
        raise Interrupted

    orbit = elements(500, 500, 50, 0, 0.02)
    with pytest.raises(Interrupted):
        lifetime_metrics(orbit, parse_instant(START), 0, None, 5, METRICS, stop)


@pytest.mark.parametrize(
    ("altitude_km", "ballistic", "days", "fields", "codes"),
    [
        (400, 0.022, 7, {}, ["solar_activity_not_set"]),
        (400, 0.022, 1, {}, []),
        (400, 0.0, 7, {}, []),
        (900, 0.022, 7, {}, []),
        (400, 0.022, 7, {"solar_activity": "cycle"}, []),
    ],
)
def test_a_run_whose_drag_matters_is_pointed_to_solar_activity(
    altitude_km, ballistic, days, fields, codes
):
    interval = AnalysisInterval(parse_instant(START), days * DAY_S, **fields)
    orbit = elements(altitude_km, altitude_km, 50, 0, ballistic)
    notices = solar_activity_notices(interval, orbit, lambda: ["A"])
    assert [notice.code for notice in notices] == codes


def test_through_the_sdk(server_url, tmp_path):
    satellite = ol.Satellite(orbit=ol.Orbit(**circle(800)), drag=ol.Drag(**DRAG))
    with ol.Client(server_url) as client:
        result = client.lifetimes(START, satellite, duration_s=YEAR_S, solar_activity="low")
    expected = row(circle(800), duration_s=YEAR_S, solar_activity="low")
    assert result.to_dict()["satellites"] == [expected]
    del expected["decay"]
    assert result.records() == [{"satellite": 0, **expected}]
    result.save(tmp_path / "saved.json")
    assert ol.LifetimesResult.load(tmp_path / "saved.json") == result
