"""Footprints and swaths in ground tracks, against what the coverage route sees."""

import numpy as np
import pytest
import shapely

from orbitloom import GroundTracksResult
from orbitloom.plot import _map, _swaths
from tests.asking import refusal
from tests.coverage.building import box, cover, lattice, places, request, satellite, tracks

ORBIT = {"altitude_km": 700, "inclination_deg": 98, "mean_anomaly_deg": 30}
BAND = {"min_incidence_deg": 20, "max_incidence_deg": 50}
RECTANGLE = {"along_track_half_angle_deg": 10, "cross_track_half_angle_deg": 35}
SENSORS = [
    RECTANGLE | {"roll_deg": 20, "pitch_deg": 15, "yaw_deg": 30},
    RECTANGLE | {"roll_deg": -50, "min_elevation_deg": 10},
    {"half_angle_deg": 20, "roll_deg": -30, "pitch_deg": -10},
    BAND,
    BAND | {"look_side": "both", "max_squint_deg": 10},
    BAND | {"look_side": "left", "max_squint_deg": 30},
    RECTANGLE | {"roll_deg": 25, "max_range_km": 900},
    BAND | {"ifov_urad": 1, "max_gsd_m": 1},
]


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_footprint_holds_just_the_points_that_are_seen_at_that_moment(sensor):
    fleet = [satellite(**ORBIT, sensor=sensor)]
    (track,) = tracks(fleet, 60)["tracks"]
    rings = [shapely.make_valid(shapely.Polygon(ring)) for ring in track["footprint"][0]]
    shape = shapely.union_all(rings)
    west, south, east, north = shape.buffer(1).bounds
    answer = cover(request(fleet, box(south, north, west, east), 60, grid=lattice(50, 50)))
    seen = np.zeros(2500, bool)
    seen[[window["point"] for window in answer["windows"] if window["start_s"] == 0]] = True
    drawn = shapely.contains_xy(shape, [(p["lon_deg"], p["lat_deg"]) for p in answer["points"]])
    assert np.sum(seen != drawn) < 0.05 * seen.sum()


@pytest.mark.parametrize("view", [_map.WORLD, _map.View(150, 215, -90, -20)])
@pytest.mark.parametrize(
    "sensor",
    [
        RECTANGLE | {"along_track_half_angle_deg": 0.001, "roll_deg": 20},
        BAND | {"look_side": "both", "max_incidence_deg": 65},
        BAND | {"look_side": "right", "pass_direction": "descending"},
    ],
)
def test_the_picture_shades_just_what_is_ever_seen(sensor, view):
    fleet = [satellite(**ORBIT, sensor=sensor)]
    (track,) = GroundTracksResult.from_dict(tracks(fleet, 12_000, 30)).tracks
    lons, lats = view.pixels(70)
    drawn = _swaths.paint(track, view, lons, lats).ravel()
    pixels = places(*((lat, lon) for lat in lats for lon in lons))
    points = cover(request(fleet, pixels, 12_000), ["points"])["points"]
    seen = np.array([point["access_count"] > 0 for point in points])
    assert np.sum(seen != drawn) < 0.05 * seen.sum()


def test_a_cone_about_nadir_has_no_outline():
    (track,) = tracks([satellite(**ORBIT, sensor={"max_incidence_deg": 30})], 60)["tracks"]
    assert "footprint" not in track


def test_rings_count_toward_the_limit_on_samples():
    body = request([satellite(**ORBIT, sensor=BAND)], places((0, 0)), 600)
    pointer, message = refusal("/v1/ground-tracks", body, max_track_samples=200)
    assert (pointer, "231 samples" in message) == ("/step_s", True)
