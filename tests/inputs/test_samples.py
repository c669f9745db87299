"""Files that were once misread or refused give their right values, from the flags onward."""

from pathlib import Path

import numpy as np
import pytest
import shapely

import orbitloom as ol
from orbitloom._cli.arguments.parser import make_parser
from orbitloom._cli.request import build_request
from tests.asking import ask, refusal
from tests.coverage.building import box, codes
from tests.inputs.writing import area_km2
from tests.regions.building import survey

FILES = Path(__file__).parent / "files"
NEAR_GLOBAL_KM2 = pytest.approx(466_626_179, abs=1)


@pytest.fixture(autouse=True)
def _among_the_files(monkeypatch):
    monkeypatch.chdir(FILES)


def body(flags, request="request.json"):
    return build_request(make_parser().parse_args(["evaluate", request, *flags.split()]))


def evaluated(flags, request="request.json"):
    return ask("/v1/coverage", body(flags, request) | {"include": ["windows", "satellites"]})


def seen_s(response):
    return sum(window["end_s"] - window["start_s"] for window in response["windows"])


@pytest.mark.parametrize(
    ("flags", "expected_km2"),
    [
        ("two_areas.kmz", 181_648),
        ("aoi.geojsonl", 181_648),
        ("aoi.kmz", 34_439),
        ("overlay.kml", 34_439),
        ("aoi.shp.zip", 34_439),
        ("strip.kml", 411_248),
        ("sirgas.geojson", 11_873),
        ("near_global.geojson --edges straight", 466_626_179),
    ],
)
def test_regions(flags, expected_km2):
    response = survey(body(f"--region {flags}")["scenario"]["region"])
    assert response["area_km2"] == pytest.approx(expected_km2, abs=1)
    assert response["warnings"] == []


def test_gml_is_not_taken_for_kml():
    with pytest.raises(ol.InputError, match="is GML"):
        body("--region footprint.gml")


def test_a_long_edge_in_a_file_brings_both_areas_and_the_flag():
    (warning,) = survey(body("--region near_global.geojson")["scenario"]["region"])["warnings"]
    for part in ("259,381 km²", "466,626,179 km²", "--edges straight"):
        assert part in warning["message"]


def test_edges_are_refused_for_a_region_that_has_none():
    with pytest.raises(ol.InputError, match="--edges applies to --region"):
        body("--edges straight")


def test_a_shapely_geometry_has_straight_edges():
    band = shapely.box(-179.9, -60, 179.9, 75)
    assert area_km2(ol.read_region(band)) == NEAR_GLOBAL_KM2
    assert area_km2(ol.GeoJsonRegion(geojson=band)) == NEAR_GLOBAL_KM2
    scenario = ol.Scenario(start="2026-03-20", duration_s=60, region=band).to_dict()
    assert survey(scenario["region"])["area_km2"] == NEAR_GLOBAL_KM2
    asked = ol.read_region(band, edges="short_way").to_dict()
    assert survey(asked)["area_km2"] == pytest.approx(259_381, abs=1)


@pytest.mark.parametrize(
    "region",
    [box(-60, 75, -170, 170), box(-10, 10, 170, -170), box(60, 90, 10, 0), {"kind": "global"}],
)
def test_our_own_outline_reads_back_the_same(region, tmp_path):
    grid = ol.GridResult.from_dict(survey(region))
    ol.write_geojson(tmp_path / "region.geojson", grid)
    assert area_km2(ol.read_region(tmp_path / "region.geojson")) == pytest.approx(grid.area_km2)


def test_our_own_points_read_back_the_same(tmp_path):
    names = ["=1+1", "'=quoted", "-5", "Köln, Dom", "Total", "# 2"]
    points = tuple(
        ol.Point(
            lat_deg=10 + k, lon_deg=-k, name=name, height_m=50 * k + 1, weight=1.234 + k,
            min_elevation_deg=5 if k else None,
        )
        for k, name in enumerate(names)
    )  # fmt: skip
    request = body("") | {"include": ["points"]}
    request["scenario"]["region"] = ol.PointsRegion(points=points).to_dict()
    result = ol.CoverageResult.from_dict(ask("/v1/coverage", request))
    ol.write_csv(tmp_path / "points.csv", result.records("points"))
    ol.write_geojson(tmp_path / "points.geojson", result)
    assert ol.read_points(tmp_path / "points.csv") == points
    assert ol.read_points(tmp_path / "points.geojson") == points


def test_a_station_keeps_its_mask():
    response = evaluated("--points stations.csv")
    assert len(response["windows"]) == 7
    assert seen_s(response) == pytest.approx(1706.5, abs=0.1)


def test_a_hull_says_that_it_has_no_use_for_masks():
    corners = [{"lat_deg": k, "lon_deg": k * k, "min_elevation_deg": 5} for k in range(3)]
    assert codes(survey({"kind": "convex_hull", "points": corners})) == ["mask_unused"]


@pytest.mark.parametrize("flags", ["site.csv", "site.geojson --weight-column population"])
def test_a_site_keeps_its_height(flags):
    assert seen_s(evaluated(f"--points {flags}", "site_request.json")) == pytest.approx(
        1129.9, abs=0.1
    )


def test_waypoints():
    assert ol.read_points("sites.gpx") == (ol.Point(lat_deg=45, lon_deg=10, name="A"),)


def test_a_history_is_flown_set_by_set():
    response = evaluated("--catalog history.tle", "history_request.json")
    assert response["windows"][-1]["start_s"] == pytest.approx(846_794.1, abs=0.1)
    assert codes(response) == ["catalog_history"]


@pytest.mark.parametrize(
    ("flags", "satellites", "windows", "warnings"),
    [
        ("same_name.tle", 3, 21, []),
        ("own_epochs.tle", 3, 22, ["shared_number"]),
        ("bulletin.txt", 1, 7, ["text_ignored"]),
        ("counted.txt", 1, 7, []),
        ("tle.json", 1, 7, []),
        ("fleet.tle --select DEMO-1", 1, 7, []),
    ],
)
def test_catalogs(flags, satellites, windows, warnings):
    response = evaluated(f"--catalog {flags}")
    assert (len(response["satellites"]), len(response["windows"])) == (satellites, windows)
    assert response["satellites"][0]["name"] in ("DEMO", "DEMO-1")
    assert codes(response) == warnings


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("download.tle", "a web page, not a catalog. It says 'Too many requests'"),
        ("fleet.tle", "Line 5"),
        ("fleet.tle --select DEMO-*", "Line 5"),
        ("fleet.tle --select 90002", "Line 5"),
    ],
)
def test_catalogs_that_are_refused(flags, cause):
    assert cause in refusal("/v1/coverage", body(f"--catalog {flags}"))[1]


def test_numpy_times():
    def scenario(start, span):
        return ol.Scenario(start=start, duration_s=span, region=ol.GlobalRegion()).to_dict()

    given = scenario(np.datetime64("2026-03-20T06:00", "ns"), np.timedelta64(6, "h"))
    assert (given["start"], given["duration_s"]) == ("2026-03-20T06:00:00", 21_600)
    with pytest.raises(ol.InputError, match="no fixed length"):
        scenario("2026-03-20", np.timedelta64(1, "M"))
