"""Regions that users of other tools have seen turned inside out, emptied or misplaced."""

import numpy as np
import pytest

from tests.coverage.building import box, codes, lattice
from tests.regions.building import (
    geojson,
    hull,
    lat_lon,
    polygon,
    rectangle,
    rectangle_km2,
    refused,
    survey,
)

windings = pytest.mark.parametrize("winding", [1, -1])


def area(south, north, width_deg):
    return pytest.approx(rectangle_km2(south, north, width_deg), rel=1e-6)


@pytest.mark.parametrize(
    "region",
    [
        box(-5, 5, 179, -179),
        box(-5, 5, 179, 181),
        geojson(polygon(rectangle(-5, 5, 179, -179))),
        geojson(polygon(rectangle(-5, 5, 179, -179)[::-1])),
        hull((-5, 179), (-5, -179), (5, -179), (5, 179)),
    ],
)
def test_from_179_to_minus_179(region):
    response = survey(region, lattice(2, 3))
    assert response["area_km2"] == area(-5, 5, 2)
    assert sorted(lat_lon(response)[1] % 360) == [179, 179, 180, 180, 181, 181]
    assert ("edge_goes_short_way" in codes(response)) == (region["kind"] == "geojson")
    assert len(response["outline"]["coordinates"]) == 2


def test_longitudes_from_178_to_188():
    response = survey(geojson(polygon(rectangle(-20, -10, 178, 188))))
    _, lon = lat_lon(response)
    assert response["area_km2"] == area(-20, -10, 10)
    assert np.abs(lon).max() <= 180
    assert np.mean(lon < 0) == pytest.approx(0.8, abs=0.03)
    assert codes(response) == []


@windings
@pytest.mark.parametrize("pole", [-1, 1])
@pytest.mark.parametrize(
    "longitudes",
    [
        [0, 90, 180, -90, 0],
        [-170, -50, 70, -170],
        [-180, -60, 60, 180, -180],
        [-180, -60, 60, 180],
        [0, 120, 240, 360],
        [0, 90, 180, -180, -90, 0],
    ],
    ids=str,
)
def test_a_ring_round_a_pole(longitudes, pole, winding):
    response = survey(geojson(polygon([[lon, 70 * pole] for lon in longitudes[::winding]])))
    assert response["area_km2"] == area(70, 90, 360)
    assert (lat_lon(response)[0] * pole).min() > 70


@windings
def test_a_coast_from_seam_to_seam_holds_the_pole(winding):
    coast = [[-180, -70], [-60, -65], [60, -75], [180, -70]]
    drawn = survey(geojson(polygon([*coast, [180, -90], [-180, -90], coast[0]][::winding])))
    implied = survey(geojson(polygon([*coast, coast[0]][::winding])))
    assert implied["area_km2"] == pytest.approx(drawn["area_km2"])


@windings
@pytest.mark.parametrize("east", [180, -180, -179.99999999999994, 179.99999999999994])
def test_vertices_a_rounding_error_from_the_seam(east, winding):
    ring = [[170, 60], [east, 60], [-180, 65], [-179.99999999999994, 70], [170, 70], [170, 60]]
    assert survey(geojson(polygon(ring[::winding])))["area_km2"] == area(60, 70, 10)


@windings
@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize("north", [90, 30])
def test_the_whole_world_or_a_band_as_one_rectangle(west, north, winding):
    response = survey(geojson(polygon(rectangle(-north, north, west, west + 360)[::winding])))
    assert response["area_km2"] == area(-north, north, 360)
    assert codes(response) == []


@windings
@pytest.mark.parametrize("west", [0, 175])
def test_a_hole(west, winding):
    rings = rectangle(0, 10, west, west + 10), rectangle(2, 8, west + 2, west + 8)[::winding]
    response = survey(geojson(polygon(*rings)))
    lat, lon = lat_lon(response)
    assert response["area_km2"] == pytest.approx(rectangle_km2(0, 10, 10) - rectangle_km2(2, 8, 6))
    assert not ((abs(lat - 5) < 3) & (abs(lon % 360 - west - 5) < 3)).any()


def test_islands_get_points_in_proportion_to_their_area():
    islands = [[rectangle(0, 3, 0, 3)], [rectangle(0, 1, 100, 101)]]
    _, lon = lat_lon(survey(geojson({"type": "MultiPolygon", "coordinates": islands})))
    assert ((lon <= 3) | (lon >= 100)).all()
    assert np.mean(lon >= 100) == pytest.approx(0.1, abs=0.005)


def test_an_unclosed_ring_is_closed():
    response = survey(geojson(polygon(rectangle(0, 10, 0, 10)[:-1])))
    assert response["area_km2"] == area(0, 10, 10)
    assert codes(response) == ["region_repaired"]


def test_a_self_crossing_ring_keeps_both_lobes():
    response = survey(geojson(polygon([[0, -1], [2, 1], [2, -1], [0, 1], [0, -1]])))
    assert response["area_km2"] == pytest.approx(rectangle_km2(-1, 1, 2) / 2, rel=1e-3)
    assert codes(response) == ["region_repaired"]


def test_vertices_in_no_order_are_refused():
    scattered = np.random.default_rng(0).uniform(0, 50, (600, 2)).tolist()
    pointer, message = refused(geojson(polygon(scattered)))
    assert pointer == "/region/geojson/coordinates/0"
    assert "convex_hull" in message


def test_a_third_coordinate_is_ignored():
    ring = rectangle(0, 10, 0, 10)
    raised = [[*position, 100 * k] for k, position in enumerate(ring)]
    assert survey(geojson(polygon(raised))) == survey(geojson(polygon(ring)))


@pytest.mark.parametrize(
    ("ring", "cause"),
    [
        (rectangle(126, 130, 34, 38), "swapped"),
        (rectangle(4e6, 4.1e6, 3e5, 4e5), "projected metres"),
    ],
)
def test_coordinates_that_are_not_degrees_of_longitude_then_latitude(ring, cause):
    pointer, message = refused(geojson(polygon(ring)))
    assert pointer == "/region/geojson/coordinates/0/0"
    assert cause in message


@pytest.mark.parametrize(
    "points",
    [[(0, 0), (0.1, 0.3), (0.2, 0.6), (0.7, 2.1)], [(5, 179), (5, -179), (5, 180)], [(1, 1)] * 3],
)
def test_a_hull_of_collinear_points(points):
    pointer, message = refused(hull(*points))
    assert pointer == "/region/points"
    assert "one line" in message
