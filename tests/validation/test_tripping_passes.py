"""Passes that users of other tools have seen missed, cut or doubled."""

import time

import numpy as np
import pytest

from tests.brute_force.comparison import by_pair, compare
from tests.brute_force.draws import draw_points
from tests.brute_force.flights import flights
from tests.catalogs.writing import as_json, as_tle, entry
from tests.coverage.building import (
    GLOBE,
    START,
    box,
    catalog,
    checked,
    codes,
    cover,
    equal_area,
    lattice,
    places,
    request,
    satellite,
)

LOW = satellite(altitude_km=500, inclination_deg=51.6)
OVERHEAD = satellite(altitude_km=500, inclination_deg=0, node_longitude_deg=0)
MIDDLE_LATITUDES = places((45, 10), (-30, 100), (0, -60))


def aimed(orbit, sensor, duration_s=20_000):
    """A request whose points lie about the satellite's own path."""
    body = request([orbit], places(), duration_s, sensor=sensor)
    fleet = flights(body["scenario"], [orbit])
    points = draw_points(np.random.default_rng(0), fleet, duration_s, 30)
    body["scenario"]["region"]["points"] = points
    return body


def lengths(response):
    return [window["end_s"] - window["start_s"] for window in response["windows"]]


def test_a_1_degree_cone_gives_passes_of_seconds():
    found = lengths(checked(aimed(LOW, {"half_angle_deg": 1})))
    assert len(found) > 15
    assert max(found) < 2.7  # 18 km of footprint at 6.8 km/s.


def test_a_pass_under_way_at_the_start_and_at_the_end():
    first, last = cover(request([OVERHEAD], places((0, 0)), 6000))["windows"]
    assert (first["start_s"], last["end_s"]) == (0, 6000)
    assert 300 < first["end_s"] < 400


@pytest.mark.parametrize("duration_s", [1, 100])
@pytest.mark.parametrize("propagator", ["j2", "rk4"])
def test_a_run_wholly_inside_one_pass(duration_s, propagator):
    response = cover(request([OVERHEAD], places((0, 0)), duration_s, propagator=propagator))
    assert by_pair(response)[0, 0].tolist() == [[0, duration_s]]
    assert response["summary"]["time_coverage_percent"] == 100
    assert response["summary"]["max_revisit_s"] == 0


@pytest.mark.parametrize("propagator", ["j2", "rk4"])
def test_moving_the_start_by_1_s_changes_no_inner_window(propagator):
    fleet = [satellite(**LOW["orbit"], epoch=START), catalog(as_tle(entry()))]
    body = request(fleet, MIDDLE_LATITUDES, propagator=propagator, sensor={"half_angle_deg": 60})
    before = by_pair(cover(body))
    body["scenario"] |= {"start": "2026-03-20T12:00:01Z", "duration_s": 86399}
    after = {pair: rows + 1 for pair, rows in by_pair(cover(body)).items()}
    agreement = compare(after, before)
    assert (agreement.missed, agreement.invented) == ([], [])
    assert agreement.matched > 8
    assert agreement.worst_s < 0.001


def test_a_70_degree_elevation_limit():
    assert len(checked(aimed(LOW, {"min_elevation_deg": 70}))["windows"]) > 15


def test_a_small_region_beside_a_wide_swath():
    # The equatorial track never enters the box, whose nearest point is 1,100 km away.
    equatorial = [satellite(altitude_km=800, inclination_deg=0)]
    body = request(equatorial, box(10, 10.01, 5, 5.01), 7000, grid=lattice(2, 2))
    body["scenario"]["sensor"] = {"swath_km": 2400}
    assert checked(body)["summary"]["area_coverage_percent"] == 100


@pytest.mark.parametrize("propagator", ["j2", "two_body", "rk4"])
def test_a_geostationary_satellite(propagator):
    fixed = satellite(
        repeat={"revolutions": 1, "days": 1}, inclination_deg=0, node_longitude_deg=128
    )
    region = places((37, 127), (-20, -52))
    near, far = cover(request([fixed], region, 30 * 86400, propagator=propagator))["points"]
    assert (near["time_coverage_percent"], near["max_revisit_s"], near["access_count"]) == (
        100,
        0,
        1,
    )
    assert (far["time_coverage_percent"], far["access_count"]) == (0, 0)


def test_a_region_the_orbit_never_reaches():
    response = cover(request([LOW], box(80, 90, -180, 180)))
    assert codes(response) == ["no_access"]
    assert response["summary"]["area_coverage_percent"] == 0
    assert response["summary"]["mean_revisit_s"] == 86400
    assert response["summary"]["mean_access_duration_s"] is None


def test_two_peaks_in_one_pass_at_eccentricity_0_8():
    orbit = satellite(
        semi_major_axis_km=36000, eccentricity=0.8, inclination_deg=40, arg_perigee_deg=270
    )
    whole, tops = (
        checked(request([orbit], GLOBE, 68_000, grid=equal_area(60), sensor=sensor))
        for sensor in ({}, {"min_elevation_deg": 40})
    )
    tops = by_pair(tops)
    peaks = [
        sum(start <= rise and fall <= end for rise, fall in tops.get(pair, []))
        for pair, rows in by_pair(whole).items()
        for start, end in rows
    ]
    assert max(peaks) == 2


@pytest.mark.parametrize("inclination_deg", [0, 90, 180])
def test_equatorial_polar_and_retrograde_orbits(inclination_deg):
    body = aimed(satellite(altitude_km=700, inclination_deg=inclination_deg), {"swath_km": 900})
    body["scenario"]["region"]["points"] += places((90, 0), (-90, 77), (0, 180))["points"]
    assert len(checked(body)["windows"]) > 20


@pytest.mark.parametrize(
    "sensor", [{"half_angle_deg": 75}, {"half_angle_deg": 90}, {"swath_km": 15e3}]
)
def test_a_cone_wider_than_the_earth_sees_to_the_horizon(sensor):
    wide = cover(request([LOW], MIDDLE_LATITUDES, sensor=sensor))["summary"]
    assert wide == pytest.approx(checked(request([LOW], MIDDLE_LATITUDES))["summary"])


@pytest.mark.parametrize(
    "angle", ["raan_deg", "arg_perigee_deg", "mean_anomaly_deg", "true_anomaly_deg"]
)
@pytest.mark.parametrize(("odd", "plain"), [(360, 0), (-30, 330)])
def test_angles_wrap(angle, odd, plain):
    orbit = {"altitude_km": 900, "eccentricity": 0.03, "inclination_deg": 60}
    first, second = (
        cover(request([satellite(**orbit, **{angle: value})], MIDDLE_LATITUDES))["summary"]
        for value in (odd, plain)
    )
    assert first == pytest.approx(second)


def test_the_hosts_time_zone_does_not_matter(monkeypatch):
    fleet = [LOW, catalog(as_tle(entry())), catalog(as_json(entry()))]
    body = request(fleet, MIDDLE_LATITUDES, start="2026-03-20T12:00:00")
    answers = []
    try:
        for zone in ("UTC0", "KST-9"):
            monkeypatch.setenv("TZ", zone)
            time.tzset()
            answers.append(cover(body))
    finally:
        monkeypatch.undo()
        time.tzset()
    assert answers[0] == answers[1]
    assert codes(answers[1]) == ["assumed_utc"]
