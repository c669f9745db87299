"""Bad requests get a problem that names the field, the value, the rule and the remedy."""

import copy
import json

import pytest

from orbitloom_service.api.routes import evaluations
from tests import paper
from tests.asking import ask, client, post, refusal

ROUTE = "/v1/coverage"
WALKER = {"kind": "walker", "satellites": 6, "planes": 3, "orbit": paper.KNOWN_DESIGN[0]["orbit"]}
BODY = json.loads(
    json.dumps({"scenario": paper.SCENARIO, "constellation": [paper.KNOWN_DESIGN[0], WALKER]})
)
GONE = object()


def changed(pointer, value):
    body = place = copy.deepcopy(BODY)
    *steps, last = (int(step) if step.isdigit() else step for step in pointer.split("/")[1:])
    for step in steps:
        place = place[step]
    place[last] = value
    if value is GONE:
        del place[last]
    return body


@pytest.mark.parametrize(
    ("pointer", "value", "words"),
    [
        ("/scenario/duraton_s", 5, "Did you mean 'duration_s'?"),
        ("/scenario/zzz", 5, "Known here: start, duration_s"),
        ("/scenario/start", GONE, "required. RFC 3339"),
        ("/scenario/start", "01/08/2020", "Write it like"),
        ("/scenario/start", "1949-12-31", "1950 to 2100"),
        ("/scenario/duration_s", GONE, "Give one of duration_s or end"),
        ("/scenario/duration_s", "21600", "without quotes"),
        ("/scenario/duration_s", True, "Found true"),
        ("/scenario/duration_s", None, "leave the field out"),
        ("/scenario/duration_s", 0, "0 must be at least 0.001"),
        ("/scenario/end", "2020-08-02T00:00:00Z", "keep only one"),
        ("/scenario/propagator", "J2", "Did you mean 'j2'?"),
        ("/scenario/grid/rows", 2.7, "2.7 must be a whole number"),
        ("/scenario/grid/kind", "latice", "Did you mean 'lattice'?"),
        ("/scenario/grid/kind", GONE, "lattice, equal_area"),
        ("/scenario/grid/kind", ["lattice"], "a list is not one of"),
        ("/scenario/sensor/swath_km", 100, "keep only one"),
        ("/scenario/region/points/3/lat_deg", 127, "swapped"),
        ("/scenario/region/points/3/lon_deg", 4e6, "projected metres"),
        ("/scenario/region/points/3/lon_deg", GONE, "required"),
        ("/scenario/region/points/3/lat_deg", True, "Found true"),
        ("/scenario/region/points/3/weight", None, "null"),
        ("/scenario/region/points/3/latitude", 1, "Did you mean 'lat_deg'?"),
        ("/scenario/region/points/3/name", 7, "give text"),
        ("/scenario/region/points/3", [37, 127], "give an object with lat_deg, lon_deg"),
        ("/constellation", [], "at least 1"),
        ("/constellation", {}, "give a list"),
        ("/constellation/0/orbit/semi_major_axis_km", 600, "give altitude_km"),
        ("/constellation/0/orbit/semi_major_axis_km", 6978000, "kilometre"),
        ("/constellation/0/orbit/altitude_km", 600, "keep only one"),
        ("/constellation/0/orbit/eccentricity", 0.5, "perigee"),
        ("/constellation/0/orbit/inclination_deg", {"min": 0, "max": 9}, "give a number"),
        ("/constellation/0/orbit/sun_synchronous", "yes", "true or false"),
        ("/constellation/1/planes", 4, "such as 8"),
        ("/constellation/1/phasing", 3, "0 to 2"),
        ("/include", "points", "give a list"),
    ],
)
def test_a_bad_field_is_named_with_its_remedy(pointer, value, words):
    found, message = refusal(ROUTE, changed(pointer, value))
    assert found == pointer
    assert words in message


def test_all_errors_come_at_once_with_escaped_pointers():
    body = changed("/scenario/grid/rows", 0) | {"a/b~": 1, "include": ["window"]}
    response = post(ROUTE, body)
    assert response.content_type == "application/problem+json"
    assert {"type", "title", "status", "detail"} <= response.json.keys()
    pointers = {error["pointer"] for error in response.json["errors"]}
    assert pointers == {"/scenario/grid/rows", "/a~1b~0", "/include/0"}


def test_a_flood_of_errors_is_cut_short():
    response = post(ROUTE, changed("/scenario/region/points", [{"x" * 9999: 1}] * 5000))
    assert len(response.json["errors"]) == 20
    assert len(response.data) < 20_000


@pytest.mark.parametrize(
    ("data", "media_type", "status"),
    [
        (b"", "application/json", 400),
        (b'{"scenario": ', "application/json", 400),
        (b'{"a": NaN}', "application/json", 400),
        (b'{"a": 1e999}', "application/json", 400),
        (b'{"a": ' + b"9" * 5000 + b"}", "application/json", 400),
        (b'{"a": "\\ud800"}', "application/json", 400),
        (b'{"a": "\xff"}', "application/json", 400),
        (b"\xff\xfe{", "application/json", 400),
        (b"[" * 2000 + b"]" * 2000, "application/json", 422),
        (b"[]", "application/json", 422),
        (b"null", "application/json", 422),
        (b"{}", "application/x-www-form-urlencoded", 415),
        (b"{}", None, 415),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bodies_that_are_not_a_request(data, media_type, status):
    response = client().post(ROUTE, data=data, content_type=media_type)
    assert response.status_code == response.json["status"] == status


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_json_as_windows_saves_it(encoding):
    data = json.dumps(BODY).encode(encoding)
    assert client().post(ROUTE, data=data, content_type="application/json").json == ask(ROUTE, BODY)


def test_brackets_and_quotes_in_a_name_stay_text():
    name = '[{"\\' * 100 + "<b>서울\n"
    body = changed("/constellation/0/name", name) | {"include": ["satellites"]}
    assert ask(ROUTE, body)["satellites"][0]["name"] == name


def test_an_end_and_a_time_with_no_zone():
    body = changed("/scenario/duration_s", GONE)
    body["scenario"] |= {"start": "2020-08-01", "end": "2020-08-01T06:00"}
    result = ask(ROUTE, body)
    assert result["summary"] == ask(ROUTE, BODY)["summary"]
    assert [warning["code"] for warning in result["warnings"]] == ["assumed_utc"]
    body["scenario"]["end"] = "2020-07-31"
    assert refusal(ROUTE, body)[0] == "/scenario/end"


def test_long_lists_of_points_keep_their_order_and_place_their_errors():
    points = [{"lat_deg": k / 200, "lon_deg": 181 + k % 7, "name": str(k)} for k in range(12_000)]
    region = {"kind": "points", "points": points}
    found = ask("/v1/grid", {"region": region})["points"]
    assert [(p["lat_deg"], p["lon_deg"] + 360, p["name"]) for p in found] == [
        tuple(p.values()) for p in points
    ]
    points[11_111]["lat_deg"] = 91
    assert refusal("/v1/grid", {"region": region})[0] == "/region/points/11111/lat_deg"


def test_unknown_routes_and_methods_are_problems_too():
    assert client().get("/v2/coverage").json["status"] == 404
    wrong = client().get(ROUTE)
    assert (wrong.json["status"], wrong.headers["Allow"]) == (405, "OPTIONS, POST")


def test_a_fault_tells_the_log_and_not_the_caller_and_frees_its_slot(monkeypatch, caplog):
    monkeypatch.setattr(evaluations, "cover", lambda *_: {}["private detail"])
    for _ in range(6):
        response = post(ROUTE, BODY)
        assert response.status_code == 500
    assert "private detail" not in response.text
    assert "private detail" in caplog.text
