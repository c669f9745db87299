"""Station-keeping and disposal, against forces added up round the orbit."""

from datetime import datetime

import erfa
import numpy as np
import pytest

from orbitloom_service.earth.solar_activity import thermosphere_from
from orbitloom_service.earth.thermosphere import density_at
from orbitloom_service.earth.time import parse_instant
from tests.brute_force.earth import MU, RADIUS, SPIN
from tests.lifetime.building import DAY_S, DRAG, START, YEAR_S, circle, ellipse, row

AU_KM, SUN_MU, MOON_MU = 149_597_870.7, 1.32712440018e11, 4902.8
GEOSTATIONARY = {"altitude_km": 35_786, "inclination_deg": 0}


def speed_m_s(height_km, other_km):
    return 1000 * np.sqrt(MU * (2 / (RADIUS + height_km) - 2 / (2 * RADIUS + height_km + other_km)))


def days_from(day, years):
    first = (datetime.fromisoformat(day) - datetime(2000, 1, 1, 12)).total_seconds() / DAY_S
    return first + np.arange(0.5, 365.25 * years, 1.0)


def pole_rate(pole, a_km, days):
    """The mean turning of a circular orbit's pole by the true Sun and Moon, on each day."""
    sun = -erfa.epv00(2451545.0, days)[0]["p"] * AU_KM
    moon = erfa.moon98(2451545.0, days)["p"] * AU_KM
    rate = 0
    for mu, place in ((SUN_MU, sun), (MOON_MU, moon)):
        distance = np.linalg.norm(place, axis=1, keepdims=True)
        height = (pole * place).sum(axis=1, keepdims=True)
        rate += 1.5 * mu / distance**5 * height * np.cross(place, pole) / np.sqrt(MU / a_km**3)
    return rate


def test_holding_a_height_takes_back_what_drag_takes():
    """Over the equator, J2 keeps a circular orbit 1.5·J2·R²/a below its mean radius."""
    a = RADIUS + 450
    radius = a - 1.5 * 1.08262668e-3 * RADIUS**2 / a
    air = thermosphere_from(parse_instant(START), "cycle")
    days = np.arange(0.5, 7 * 365.25)
    density = np.mean([density_at(air, day * DAY_S, radius - RADIUS) for day in days])
    force = 0.5 * density * 0.022 * (1000 * (np.sqrt(MU / a) - SPIN * a)) ** 2
    found = row(circle(450, 0), duration_s=7 * YEAR_S)
    assert found["drag_delta_v_m_s"] == pytest.approx(force * 7 * YEAR_S, rel=0.005)
    assert found["plane_delta_v_m_s"] == 0


def test_an_ellipse_is_held_by_the_burns_that_undo_its_fall():
    orbit, fields = ellipse(300, 1500, 63.435), {"solar_activity": "mean"}
    time_s, low_km, high_km = (column[1] for column in row(orbit, **fields)["decay"].values())
    burns = speed_m_s(low_km, 1500) - speed_m_s(low_km, high_km)
    burns += speed_m_s(1500, 300) - speed_m_s(1500, low_km)
    found = row(orbit, duration_s=time_s, **fields)
    assert found["drag_delta_v_m_s"] == pytest.approx(burns, rel=0.02)


@pytest.mark.parametrize("ltan_h", [6, 9, 13.5, 22])
def test_a_sun_synchronous_plane_costs_what_the_sun_and_moon_turn_it_by(ltan_h):
    a, days = RADIUS + 700, days_from("2026-03-20", 4)
    i = np.radians(98.188)
    node = np.radians(280.46 + 0.9856474 * days + 15 * (ltan_h - 12))
    pole = np.column_stack(
        [np.sin(i) * np.sin(node), -np.sin(i) * np.cos(node), 0 * node + np.cos(i)]
    )
    turned = abs(pole_rate(pole, a, days)[:, 2].sum()) * DAY_S / np.sin(i)
    tide = 1 + 0.3 * (RADIUS / a) ** 5
    orbit = {"altitude_km": 700, "sun_synchronous": True, "ltan_h": ltan_h}
    found = row(orbit, duration_s=4 * YEAR_S)["plane_delta_v_m_s"]
    assert found == pytest.approx(turned * tide * speed_m_s(700, 700), rel=0.02, abs=0.4)


@pytest.mark.parametrize("day", ["2024-01-01", "2033-01-01"])
def test_north_south_keeping_follows_the_moons_node(day):
    rate = pole_rate(np.array([0.0, 0, 1]), RADIUS + 35_786, days_from(day, 2))
    expected = np.linalg.norm(rate.sum(axis=0)) * DAY_S * speed_m_s(35_786, 35_786)
    orbit = GEOSTATIONARY | {"node_longitude_deg": 75.07}  # It stays there unaided.
    found = row(orbit, start=f"{day}T00:00:00Z", duration_s=2 * YEAR_S)
    assert found["plane_delta_v_m_s"] == pytest.approx(expected, rel=0.02)


def test_geostationary_keeping_costs_what_the_textbooks_say():
    stable, worst = (
        row(GEOSTATIONARY | {"node_longitude_deg": east}, duration_s=18.6 * YEAR_S)
        for east in (-105, 120)
    )
    assert 45 < stable["plane_delta_v_m_s"] / 18.6 < 50
    assert 1.7 < (worst["plane_delta_v_m_s"] - stable["plane_delta_v_m_s"]) / 18.6 < 2


def test_the_graveyard_is_a_hohmann_transfer_away():
    found = row(GEOSTATIONARY, {"mass_kg": 1000, "area_m2": 40})
    top_km = 35_786 + 235 + 1000 * 1.5 * 0.04
    transfer = speed_m_s(35_786, top_km) - speed_m_s(35_786, 35_786)
    transfer += speed_m_s(top_km, top_km) - speed_m_s(top_km, 35_786)
    assert found["disposal"] == "graveyard"
    assert found["disposal_delta_v_m_s"] == pytest.approx(transfer, rel=1e-3)
    assert row(circle(36_200, 0))["disposal_delta_v_m_s"] == 0


@pytest.mark.parametrize(
    ("perigee_km", "apogee_km", "years"),
    [(600, 600, 5), (800, 800, 5), (800, 800, 25), (1900, 1900, 1), (500, 3000, 5)],
)
def test_the_disposal_burn_brings_it_down_just_in_time(perigee_km, apogee_km, years):
    found = row(ellipse(perigee_km, apogee_km), disposal_years=years)
    assert found["disposal"] == "lower_perigee"
    speed_km_s = (speed_m_s(apogee_km, perigee_km) - found["disposal_delta_v_m_s"]) / 1000
    a = 1 / (2 / (RADIUS + apogee_km) - speed_km_s**2 / MU)
    lowered = row(ellipse(2 * (a - RADIUS) - apogee_km, apogee_km), disposal_years=years)
    assert 0.98 * years < lowered["lifetime_s"] / YEAR_S <= years
    assert (lowered["disposal"], lowered["disposal_delta_v_m_s"]) == ("natural", 0)


@pytest.mark.parametrize(("drag", "years"), [(DRAG, 0), (DRAG | {"area_m2": 0}, 5)])
def test_with_no_help_from_the_air_perigee_goes_to_re_entry(drag, years):
    found = row(circle(700), drag, disposal_years=years)
    direct = speed_m_s(700, 700) - speed_m_s(700, 100)
    assert found["disposal_delta_v_m_s"] == pytest.approx(direct)


def test_the_sums():
    found = row({"altitude_km": 650, "sun_synchronous": True, "ltan_h": 10}, duration_s=YEAR_S)
    drag, plane, disposal = (found[f"{k}_delta_v_m_s"] for k in ("drag", "plane", "disposal"))
    assert min(drag, plane, disposal) > 0
    assert found["station_keeping_delta_v_m_s"] == drag + plane
    assert found["mission_delta_v_m_s"] == drag + plane + disposal
