"""Drag, through to re-entry."""

import re

import numpy as np
import pytest

from tests.asking import refusal
from tests.brute_force.draws import draw_points
from tests.brute_force.earth import MU, RADIUS, SPIN
from tests.brute_force.flights import flights
from tests.coverage.building import checked, codes, cover, places, request, satellite, tracks

DRAG = {"mass_kg": 100, "area_m2": 1}


def fall_s(response):
    (message,) = (w["message"] for w in response["warnings"] if w["code"] == "decayed")
    return float(re.search(r"([\d,]+) s into the run", message)[1].replace(",", ""))


def test_a_circular_orbit_sinks_at_the_textbook_rate():
    a = RADIUS + 400.2
    (track,) = tracks([satellite(altitude_km=400.2, inclination_deg=0, drag=DRAG)], 3600)["tracks"]
    density = 3.725e-12 * np.exp(-0.2 / 58.515)
    rate = 1000 * density * 0.022 * np.sqrt(MU * a) * (1 - SPIN / np.sqrt(MU / a**3)) ** 2
    assert track["height_km"][0] - track["height_km"][-1] == pytest.approx(3600 * rate, rel=1e-3)


@pytest.mark.parametrize("propagator", ["j2", "rk4"])
@pytest.mark.parametrize(("altitude_km", "eccentricity"), [(170, 0), (200, 0.008), (420, 0.045)])
def test_windows_hold_through_re_entry(propagator, altitude_km, eccentricity):
    orbit = {"altitude_km": altitude_km, "eccentricity": eccentricity, "inclination_deg": 70}
    fleet = [satellite(**orbit, drag=DRAG)]
    body = request(fleet, places(), 100_000, propagator=propagator, sensor={"half_angle_deg": 50})
    (flight,) = flights(body["scenario"], fleet)
    points = draw_points(np.random.default_rng(0), [flight], 100_000, 40)
    body["scenario"]["region"]["points"] = points
    response = checked(body, 0.05)
    assert len(response["windows"]) > 20
    assert fall_s(response) == pytest.approx(flight.end_s, abs=1)


@pytest.mark.parametrize(("altitude_km", "eccentricity"), [(300, 0), (600, 0.06)])
def test_averaged_drag_gives_the_lifetime_that_rk4_gives(altitude_km, eccentricity):
    """The two share the atmosphere and nothing else. At this inclination, J2 leaves the true mean
    height near that of the mean elements."""
    orbit = {"altitude_km": altitude_km, "eccentricity": eccentricity, "inclination_deg": 54.7}
    fleet = [satellite(**orbit, arg_perigee_deg=45, drag=DRAG)]
    averaged, stepped = (
        fall_s(cover(request(fleet, places((0, 0)), 150 * 86400, propagator=propagator)))
        for propagator in ("j2", "rk4")
    )
    assert averaged == pytest.approx(stepped, rel=0.03)


@pytest.mark.parametrize("propagator", ["j2", "rk4"])
def test_a_satellite_that_fell_before_the_run_sees_nothing(propagator):
    orbit = satellite(altitude_km=200, inclination_deg=0, drag=DRAG, epoch="2026-01-01T00:00:00Z")
    response = cover(request([orbit], places((0, 0)), propagator=propagator))
    assert codes(response) == ["solar_activity_not_set", "decayed", "no_access"]
    assert "before the run" in response["warnings"][1]["message"]


def test_something_light_enough_to_float_is_refused():
    orbit = satellite(altitude_km=500, inclination_deg=0, drag={"mass_kg": 0.001, "area_m2": 1000})
    pointer, message = refusal("/v1/coverage", request([orbit], places((0, 0))))
    assert pointer == "/constellation/0/drag"
    assert "units" in message


@pytest.mark.parametrize("propagator", ["j2", "rk4"])
def test_an_orbit_that_cannot_be_traced_back_from_its_epoch_is_left_out(propagator):
    orbit = {"altitude_km": 2900, "eccentricity": 0.3, "inclination_deg": 0}
    late = satellite(**orbit, epoch="2026-06-01T00:00:00Z", drag=DRAG)
    response = tracks([late], 86400, propagator=propagator)
    assert response["tracks"][0]["time_s"] == []
    assert codes(response) == ["solar_activity_not_set", "decayed"]
