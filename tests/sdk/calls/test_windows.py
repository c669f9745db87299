"""Windows travel as columns, and programs read them as a tuple of records."""

import copy
import dataclasses
import pickle
import sys
from unittest.mock import patch

import numpy as np
import orjson
import pandas
import pytest
import requests

import orbitloom as ol
from orbitloom._models import coverage
from tests.sdk.samples import KOREA, THREE_SATELLITES, evaluation
from tests.sdk.scripted_service import Answer, problem


@pytest.fixture(scope="module")
def listed(server_url):
    """The service's answer with the windows as rows."""
    body, headers = evaluation(include=["windows"]), {"Content-Type": "application/json"}
    return requests.post(f"{server_url}/v1/coverage", body, headers=headers, timeout=60).json()


def test_windows_are_plain_frozen_records(client, listed, tmp_path):
    result = client.evaluate(KOREA, THREE_SATELLITES, include=["windows"])
    expected = tuple(ol.Window(**row) for row in listed["windows"])
    assert (len(result.windows), result.window_columns) == (55, None)
    assert (result.windows, hash(result.windows)) == (expected, hash(expected))
    assert list(vars(result.windows[0]).items()) == list(vars(expected[0]).items())
    assert result.to_dict() == listed
    result.save(tmp_path / "result.json")
    assert ol.CoverageResult.load(tmp_path / "result.json") == result
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.windows[0].point = 1


@pytest.mark.parametrize(
    "use",
    [
        lambda w: (w[0], w[-1], w[np.int64(7)], w[3:20:4], w[::-1], w[99:]),
        lambda w: (list(w), list(reversed(w)), bool(w), repr(w)),
        lambda w: (w[5] in w, None in w, w.index(w[5]), w.count(w[5])),
        lambda w: (w + w, w + w[:2], w[:2] + w, sum([w, w], ())),
        lambda w: (w == w[:], w[:] == w, w == w[:-1], w == w[::-1], w == list(w)),
        lambda w: (type(copy.deepcopy(w)), b"LazyTuple" in pickle.dumps(w)),
        lambda w: pandas.DataFrame(w).to_dict(),
    ],
)
def test_windows_are_used_as_a_tuple_is(client, listed, use):
    result = client.evaluate(KOREA, THREE_SATELLITES, include=["windows"])
    plain = dataclasses.replace(result, windows=[ol.Window(**row) for row in listed["windows"]])
    assert type(plain.windows) is tuple
    assert (use(result.windows), repr(result)) == (use(plain.windows), repr(plain))


def test_no_window_is_made_until_it_is_read(client):
    with patch.object(coverage, "_window", wraps=coverage._window) as make:
        windows = client.evaluate(KOREA, THREE_SATELLITES, include=["windows"]).windows
    assert (len(windows), make.call_count) == (55, 0)
    assert (windows[3].end_s > 0, make.call_count) == (True, 1)
    with pytest.raises(IndexError):
        windows[55]


def test_columns_hold_the_same_windows(client, listed):
    result = client.evaluate(KOREA, THREE_SATELLITES, include="window_columns")
    rows = listed["windows"]
    assert result.windows is None
    assert result.window_columns.to_dict() == {key: [row[key] for row in rows] for key in rows[0]}
    assert result.records("windows") == ol.CoverageResult.from_dict(listed).records("windows")
    assert ol.CoverageResult.from_dict(result.to_dict()) == result


def test_a_service_without_columns_is_asked_for_rows_from_then_on(client, listed, scripted):
    errors = [{"pointer": "/include/0", "message": "Use one of: satellites, points, windows."}]
    scripted.answers = [Answer(problem(422, errors=errors), 422), Answer(listed)]
    old = ol.Client(scripted.url)
    for include in (["windows"], ["window_columns"], ["windows", "window_columns"]):
        expected = client.evaluate(KOREA, THREE_SATELLITES, include=include)
        assert old.evaluate(KOREA, THREE_SATELLITES, include=include) == expected
    assert [body["include"][0] for body in scripted.bodies] == ["window_columns", *["windows"] * 3]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"windows": [{"point": 0, "satellite": 0, "start_s": 1, "end_s": "2"}]}, "/0/end_s"),
        ({"windows": [{"point": 0, "satellite": 0, "start_s": 1}]}, "/0/end_s is missing"),
        ({"windows": [[0, 0, 1, 2]]}, "/windows/0: expected Window"),
        ({"window_columns": {"point": [0], "satellite": [], "start_s": [], "end_s": []}}, "length"),
    ],
)
def test_a_damaged_table_is_refused(listed, tables, message):
    with pytest.raises(ol.InputError, match=message):
        ol.CoverageResult.from_dict(listed | tables)


def test_a_large_answer_is_the_same_however_it_is_read(client, monkeypatch):
    scenario = dataclasses.replace(KOREA, grid=ol.EqualAreaGrid(count=3000), sensor=ol.Sensor())
    fleet = ol.Walker(satellites=12, planes=3, orbit=ol.Orbit(altitude_km=900, inclination_deg=50))
    as_arrow = client.evaluate(scenario, fleet, include="windows")
    monkeypatch.setitem(sys.modules, "nanoarrow", None)
    with patch("orjson.loads", wraps=orjson.loads) as loads:
        quick = client.evaluate(scenario, fleet, include="windows")
    assert loads.call_count == 1
    monkeypatch.setitem(sys.modules, "orjson", None)
    assert client.evaluate(scenario, fleet, include="windows") == quick == as_arrow
