"""Ground tracks."""

import numpy as np
import pytest

from tests.brute_force.earth import RADIUS
from tests.brute_force.flights import flights
from tests.catalogs.writing import as_tle, entry
from tests.coverage.building import START, catalog, codes, positions, satellite, tracks

DRAG = {"mass_kg": 100, "area_m2": 1}


@pytest.mark.parametrize(("propagator", "metres"), [("j2", 1), ("two_body", 1), ("rk4", 10)])
def test_tracks_follow_brute_force(propagator, metres):
    fleet = [
        satellite(altitude_km=500, inclination_deg=90),
        catalog(as_tle(entry())),
        satellite(semi_major_axis_km=26560, eccentricity=0.72, inclination_deg=63.4, raan_deg=9),
        satellite(altitude_km=300, inclination_deg=140, drag=DRAG),
    ]
    scenario = {"start": START, "duration_s": 12_000, "propagator": propagator}
    found = tracks(fleet, 12_000, 77, propagator=propagator)["tracks"]
    for track, flight in zip(found, flights(scenario, fleet), strict=True):
        apart_km = positions(track) - flight.position(np.array(track["time_s"]))
        assert 1000 * np.linalg.norm(apart_km, axis=1).max() < metres
        assert np.abs(track["lon_deg"]).max() <= 180


@pytest.mark.parametrize(
    ("duration_s", "times"), [(120, [0, 60, 120]), (130, [0, 60, 120, 130]), (10, [0, 10])]
)
def test_samples_end_with_the_run(duration_s, times):
    (track,) = tracks([satellite(altitude_km=500, inclination_deg=0)], duration_s)["tracks"]
    assert track["time_s"] == times


@pytest.mark.parametrize(
    ("sensor", "radius_km"),
    [
        ({"swath_km": 290}, 145),
        ({}, RADIUS * np.arccos(RADIUS / (RADIUS + 800))),
        ({"half_angle_deg": 1}, 800 * np.tan(np.radians(1))),
    ],
)
def test_footprint_radius(sensor, radius_km):
    (track,) = tracks([satellite(altitude_km=800, inclination_deg=0)], 60, sensor=sensor)["tracks"]
    assert track["footprint_radius_km"] == pytest.approx([radius_km] * 2, abs=0.01)


@pytest.mark.parametrize("propagator", ["j2", "rk4"])
def test_a_track_stops_at_re_entry(propagator):
    falling = satellite(altitude_km=160, inclination_deg=0, drag=DRAG)
    gone = satellite(altitude_km=160, inclination_deg=0, drag=DRAG, epoch="2026-03-10T00:00:00Z")
    response = tracks([falling, gone], 86400, 2, propagator=propagator)
    first, second = response["tracks"]
    assert 100 <= first["height_km"][-1] < 101
    assert second["time_s"] == []
    assert codes(response) == ["solar_activity_not_set", "decayed"]
