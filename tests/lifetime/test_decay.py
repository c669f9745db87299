"""Lifetimes, against real falls and against flights in short steps."""

import numpy as np
import pytest

from tests.lifetime.building import (
    YEAR_S,
    circle,
    elements,
    ellipse,
    flown_s,
    lifetimes_s,
    row,
)
from tests.lifetime.published import CASES, FLIGHTS


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_published_values(case):
    assert case.ours() == pytest.approx(case.value, rel=case.within)


@pytest.mark.parametrize("flight", FLIGHTS.values(), ids=FLIGHTS)
def test_the_averaged_fall_is_that_of_rk4(flight):
    orbit = elements(*flight)
    (averaged_s,) = lifetimes_s(orbit, "cycle")
    assert averaged_s == pytest.approx(flown_s(orbit, "rk4", "cycle", 1.1 * averaged_s), rel=0.03)


def test_steps_of_years_give_what_steps_of_a_day_give():
    rng = np.random.default_rng(0)
    perigee_km = rng.uniform(400, 650, 24)
    apogee_km = perigee_km + rng.choice([0, 30, 300], 24)
    orbits = elements(perigee_km, apogee_km, *rng.uniform(0, 180, (2, 24)), 0.04)
    long_s = lifetimes_s(orbits, "cycle")
    assert long_s.min() < 2 * YEAR_S < 30 * YEAR_S < long_s.max() < 100 * YEAR_S
    assert long_s == pytest.approx(flown_s(orbits, "j2", "cycle", 102 * YEAR_S), rel=0.015)


def test_the_named_levels_are_steady_fluxes():
    found = row(circle(450), solar_activity="mean")
    assert found == row(circle(450), solar_activity=120)
    assert found["lifetime_low_activity_s"] == row(circle(450), solar_activity=70)["lifetime_s"]
    assert found["lifetime_high_activity_s"] == row(circle(450), solar_activity=200)["lifetime_s"]


def test_the_fall_after_a_mission_is_that_of_a_later_start():
    found = row(circle(420), duration_s=(365 * 4 + 1) * 86400)
    later = row(circle(420), start="2030-03-20T00:00:00Z")
    assert found["lifetime_after_mission_s"] == pytest.approx(later["lifetime_s"], rel=1e-6)
    assert found["lifetime_after_mission_s"] > 2 * found["lifetime_s"]  # Near solar minimum.


@pytest.mark.parametrize("orbit", [circle(130), circle(600), ellipse(250, 5000)])
def test_the_curve_runs_from_the_orbit_to_re_entry(orbit):
    found = row(orbit)
    time_s, low_km, high_km = map(np.array, found["decay"].values())
    assert 50 < len(time_s) <= 200
    assert (time_s[0], time_s[-1], low_km[-1]) == (0, found["lifetime_s"], 100)
    assert high_km[0] == pytest.approx(orbit.get("altitude_km") or orbit["apogee_altitude_km"])
    assert (np.diff(time_s) > 0).all()
    assert (np.diff(high_km) < 0).all()
    assert (low_km <= high_km).all()


def test_any_point_of_the_curve_has_the_rest_of_the_lifetime():
    found = row(circle(500), solar_activity=150)
    time_s, height_km = (found["decay"][name][40] for name in ("time_s", "perigee_altitude_km"))
    rest_s = row(circle(height_km), solar_activity=150)["lifetime_s"]
    assert time_s + rest_s == pytest.approx(found["lifetime_s"], rel=0.005)


def test_a_fall_is_followed_for_a_century():
    found = row(circle(800))
    assert found["lifetime_s"] is None
    assert found["decay"]["time_s"][-1] == 100 * YEAR_S
    assert 700 < found["decay"]["perigee_altitude_km"][-1] < 790
