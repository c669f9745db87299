"""Made-up files of the kinds that users have, against Skyfield's brute-force percentages."""

import warnings
from pathlib import Path

import pytest

import orbitloom as ol
from orbitloom._cli.arguments.parser import make_parser
from orbitloom._cli.request import build_request
from tests.asking import ask
from tests.coverage.building import codes
from tests.inputs.writing import area_km2

FILES = Path(__file__).parent / "files"


def answer(flag, file):
    """The time covered, the first point, and the codes of all the warnings."""
    arguments = ["evaluate", str(FILES / "orbits/request.json"), flag, str(FILES / file)]
    with warnings.catch_warnings(record=True, action="always") as caught:
        body = build_request(make_parser().parse_args(arguments))
    response = ask("/v1/coverage", body)
    warned = [warning.message.code for warning in caught] + codes(response)
    point = body["scenario"]["region"]["points"][0]
    return round(response["summary"]["time_coverage_percent"], 3), point, warned


SANTIAGO = {"lat_deg": -33.45, "lon_deg": -70.67}
ALPHA = {"lat_deg": 40, "lon_deg": 0, "name": "Alpha"}


@pytest.mark.parametrize(
    ("file", "percent", "fields", "warned"),
    [
        ("horizon.csv", 0.814, ALPHA | {"min_elevation_deg": 25}, []),
        ("stations.json", 0.814, ALPHA | {"min_elevation_deg": 25}, []),
        ("long_prj.zip", 2.739, {"lat_deg": 28.6, "lon_deg": 77.2}, []),
        ("formats.xlsx", 3.126, SANTIAGO, []),
        ("sur_oeste.csv", 3.126, SANTIAGO, []),
        ("west_negative.csv", 3.100, {"lon_deg": 25}, []),
        ("no_height.csv", 2.980, {"height_m": None}, ["height_ignored"]),
        ("no_height_9999.csv", 2.980, {"height_m": None}, ["height_ignored"]),
        ("xyz.csv", 2.980, {"height_m": None}, ["column_ignored"]),
        ("compound.geojson", 2.980, ALPHA | {"height_m": 120}, []),
        ("compound.zip", 2.980, ALPHA | {"height_m": 120}, []),
    ],
)
def test_places(file, percent, fields, warned):
    found, point, said = answer("--points", f"places/{file}")
    assert (found, said) == (pytest.approx(percent, abs=0.0011), warned)
    assert {field: point.get(field) for field in fields} == pytest.approx(fields, abs=1e-4)


@pytest.mark.parametrize(
    ("flag", "file", "warned"),
    [
        ("--ephemeris", "of_date.oem", ["ephemeris_part_unused"]),
        ("--ephemeris", "wgs84.oem", []),
        ("--ephemeris", "teme.e", []),
        ("--ephemeris", "old_table.e", []),
        ("--catalog", "demo.dat", []),
        ("--catalog", "demo.tle.bz2", []),
    ],
)
def test_orbits(flag, file, warned):
    found, _, said = answer(flag, f"orbits/{file}")
    assert (found, said) == (pytest.approx(2.980, abs=0.0011), warned)


def test_stations_are_not_named_for_their_country():
    assert [point.name for point in ol.read_points(FILES / "places/names.csv")] == ["Alpha", "Beta"]


def test_a_name_in_its_tables_code_page():
    assert ol.read_points(FILES / "places/language.zip")[0].name == "Северная"


def test_an_error_cell_is_named():
    with pytest.raises(ol.InputError, match=r"errors\.xlsx, .* cell D2: .* mask .* '#REF!'"):
        ol.read_points(FILES / "places/errors.xlsx")


def test_a_feature_with_no_type():
    assert area_km2(ol.read_region(FILES / "places/untyped.geojson")) == pytest.approx(9413, abs=1)
