"""Windows that travel as Arrow are those that travel as JSON."""

import dataclasses
import pickle
import subprocess
import sys
import tracemalloc

import nanoarrow.ipc
import pandas
import polars
import pytest
import requests

import orbitloom as ol
from orbitloom._http.arrow import MEDIA_TYPE
from tests.sdk.samples import KOREA, THREE_SATELLITES, evaluation
from tests.sdk.scripted_service import Answer

TABLES = ["points", "windows", "window_columns", "satellites", "gaps"]
UNSEEN = ol.Satellite(orbit=ol.Orbit(altitude_km=500, inclination_deg=0))


@pytest.mark.filterwarnings("ignore::orbitloom.OrbitloomWarning")
@pytest.mark.parametrize(("fleet", "count"), [(THREE_SATELLITES, 55), (UNSEEN, 0)])
def test_a_result_is_the_same_with_and_without_arrow(client, monkeypatch, tmp_path, fleet, count):
    result = client.evaluate(KOREA, fleet, include=TABLES)
    monkeypatch.setitem(sys.modules, "nanoarrow", None)
    plain = client.evaluate(KOREA, fleet, include=TABLES)
    assert type(result.window_columns.point) is not type(plain.window_columns.point) is tuple
    assert len(result.windows) == count
    assert (result, hash(result), repr(result)) == (plain, hash(plain), repr(plain))
    assert pickle.loads(pickle.dumps(result)) == plain
    assert repr(result.window_columns.point[-2:]) == repr(plain.window_columns.point[-2:])
    result.save(tmp_path / "arrow.json")
    plain.save(tmp_path / "plain.json")
    assert (tmp_path / "arrow.json").read_bytes() == (tmp_path / "plain.json").read_bytes()
    for library in (pandas, polars):
        frames = [library.DataFrame(each.window_columns.to_numpy()) for each in (result, plain)]
        assert frames[0].equals(frames[1])
        assert frames[0]["end_s"].to_list() == [window.end_s for window in plain.windows]


def test_arrays_are_made_with_no_python_object_for_a_window(client):
    scenario = dataclasses.replace(KOREA, grid=ol.EqualAreaGrid(count=3000), sensor=ol.Sensor())
    fleet = ol.Walker(satellites=12, planes=3, orbit=ol.Orbit(altitude_km=900, inclination_deg=50))
    columns = client.evaluate(scenario, fleet, include="window_columns").window_columns
    tracemalloc.start()
    try:
        table = columns.to_numpy()
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(table["point"]) == len(columns.point) > 10_000
    assert peak_bytes < 33 * len(columns.point)  # The arrays take 32 bytes a row.


def test_arrow_needs_no_numpy(server_url):
    code = f"""
import json, sys
sys.modules["numpy"] = None
import orbitloom as ol
result = ol.Client({server_url!r}).evaluate(**json.load(sys.stdin), include="window_columns")
print(len(result.window_columns.point), "nanoarrow" in sys.modules)
result.window_columns.to_numpy()
"""
    command = [sys.executable, "-c", code]
    run = subprocess.run(command, input=evaluation(), capture_output=True, text=True)
    assert run.stdout == "55 True\n"
    assert "InputError: to_numpy needs numpy: pip install" in run.stderr


def test_a_damaged_stream_is_an_error_of_the_sdk(server_url, scripted):
    body = evaluation(include=["window_columns"])
    headers = {"Content-Type": "application/json", "Accept": MEDIA_TYPE}
    whole = requests.post(f"{server_url}/v1/coverage", body, headers=headers, timeout=60).content
    damaged = [
        b"",
        b"<html>Welcome</html>",
        whole[:-100],
        whole.replace(b"orbitloom", b"something"),
        whole.replace(b"end_s", b"other"),
        nanoarrow.ipc.InputStream.example_bytes(),
    ]
    for content in damaged:
        scripted.answers = [Answer(content, headers={"Content-Type": MEDIA_TYPE})]
        with pytest.raises(ol.UnreachableError, match="Is it an Orbitloom service"):
            ol.Client(scripted.url).evaluate(KOREA, THREE_SATELLITES, include="windows")
