"""Losses, pointing error, separation, the outlook and the limits of a verification."""

from itertools import combinations

import numpy as np
import pytest

from orbitloom_service.api.admission import Job
from tests.asking import ask, post, refusal
from tests.brute_force.flights import flights
from tests.catalogs.writing import as_tle, entry
from tests.coverage.building import (
    GLOBE,
    START,
    box,
    catalog,
    codes,
    places,
    request,
    resolved,
    satellite,
    summary,
    walker,
)
from tests.verification.checks import ROUTE, assert_holds, gaps_at, verify

KOREA = box(34, 38, 126, 130)
SIX = walker(6, 6, 4, altitude_km=700, inclination_deg=45)
MASK = {"min_elevation_deg": 20}


def one_by_one(pattern):
    return [{"kind": "satellite", "orbit": orbit} for orbit in resolved([pattern])]


@pytest.mark.parametrize(("in_view", "altitude_km"), [(1, 900), (1, 9000), (2, 9000), (3, 20_000)])
def test_a_lost_satellite_gives_the_worst_of_a_run_without_each(in_view, altitude_km):
    fleet = one_by_one(walker(10, 5, 2, altitude_km=altitude_km, inclination_deg=55))
    lat_lon = np.random.default_rng(in_view).uniform(-60, 60, (150, 2))
    scenario = {"sensor": MASK, "min_satellites_in_view": in_view}
    body = request(fleet, places(*lat_lon), 6 * 86400, **scenario)
    without = [body | {"constellation": fleet[:k] + fleet[k + 1 :]} for k in range(len(fleet))]
    gaps_s = np.array([gaps_at(less, lat_lon) for less in without])
    found = verify(body, lost_satellites=1)
    assert found["max_revisit_s"] == pytest.approx(gaps_s.max(), abs=0.01)
    assert gaps_s[found["worst"]["lost_satellite"]].max() == pytest.approx(gaps_s.max(), abs=0.01)
    assert gaps_s.max() <= found["max_revisit_bound_s"] < gaps_s.max() + 2
    assert found["summary"] == pytest.approx(summary(body))


def test_the_bound_with_a_loss_is_above_the_gap_without_each_satellite():
    fleet = one_by_one(SIX)
    body = request(fleet, KOREA, sensor=MASK)
    found = verify(body, lost_satellites=1)
    each = [verify(body | {"constellation": fleet[:k] + fleet[k + 1 :]}) for k in range(6)]
    assert max(own["max_revisit_s"] for own in each) <= found["max_revisit_bound_s"]
    assert found["max_revisit_s"] <= each[found["worst"]["lost_satellite"]]["max_revisit_bound_s"]


def test_a_pointing_error_narrows_every_cone_and_no_mask():
    def body(half_angle_deg):
        own = SIX | {"sensor": {"half_angle_deg": half_angle_deg + 5}}
        return request(
            [SIX | {"phasing": 2}, own], KOREA, sensor={"half_angle_deg": half_angle_deg}
        )

    assert verify(body(40), pointing_error_deg=3) == verify(body(37))
    blind = verify(body(4), pointing_error_deg=10)
    assert blind["max_revisit_s"] == 86400
    assert {"no_access", "pointing_error_blinds"} <= set(codes(blind))
    masked = verify(request([SIX], KOREA, sensor=MASK), pointing_error_deg=3)
    assert codes(masked) == ["pointing_error_unused"]


@pytest.mark.parametrize("seed", range(6))
def test_the_closest_approach_is_that_of_brute_force(seed):
    rng, count = np.random.default_rng(seed), 14 if seed == 3 else 7
    fleet = [
        satellite(
            semi_major_axis_km=7000 + rng.uniform(0, 30) * (seed > 1),
            eccentricity=rng.uniform(0, 0.03) * (seed > 2),
            inclination_deg=rng.uniform(0, 180) if seed else 53,
            raan_deg=rng.uniform(0, 360),
            mean_anomaly_deg=rng.uniform(0, 360),
            drag={"mass_kg": 10, "area_m2": 1} if seed == 4 else None,
        )
        for _ in range(count)
    ]
    assert_closest(request(fleet, places((0, 0)), 15_000, propagator="rk4" if seed == 5 else "j2"))


@pytest.mark.parametrize("seed", range(4))
def test_circles_that_drift_together_meet_as_in_brute_force(seed):
    """One gains on the other by its height or, with an odd seed, by its tilt alone."""
    rng = np.random.default_rng(seed)
    higher_km, steeper_deg = (0, rng.uniform(3, 6)) if seed % 2 else (rng.uniform(4, 8), 0)
    fleet = [
        satellite(altitude_km=600, inclination_deg=50),
        satellite(
            altitude_km=600 + higher_km,
            inclination_deg=50 + steeper_deg,
            raan_deg=rng.uniform(0, 0.5),
            mean_anomaly_deg=rng.uniform(2, 3),
        ),
    ]
    # A steady pair 20 km apart sets the distance to beat, so that time can be skipped.
    fleet += [satellite(altitude_km=1500, inclination_deg=0, raan_deg=node) for node in (0, 0.15)]
    assert assert_closest(request(fleet, places((0, 0)), 4 * 86400)) < 20


def assert_closest(body):
    fleet, span_s = body["constellation"], body["scenario"]["duration_s"]
    paths, times = flights(body["scenario"], fleet), np.linspace(0, span_s, span_s // 5 + 1)

    def least_km(pair):
        t = times
        for _ in range(3):
            km = np.linalg.norm(paths[pair[0]].position(t) - paths[pair[1]].position(t), axis=1)
            t = np.linspace(t[max(km.argmin() - 1, 0)], t[min(km.argmin() + 1, len(t) - 1)], 60)
        return km.min()

    found, pair = verify(body), min(combinations(range(len(fleet)), 2), key=least_km)
    assert found["closest_pair"] == list(pair)
    assert found["min_separation_km"] == pytest.approx(least_km(pair), abs=0.05)
    return found["min_separation_km"]


@pytest.mark.parametrize("pattern", [(10, 10, 9), (6, 6, 1), (6, 6, 3), (28, 14, 4)])
def test_patterns_that_collide_are_named(pattern):
    found = verify(request([walker(*pattern, altitude_km=900, inclination_deg=50)], KOREA, 600))
    assert found["min_separation_km"] < 1e-6
    assert "close_approach" in codes(found)


def test_catalog_satellites_have_no_outlook_and_are_left_out_of_the_separation():
    listed = catalog(as_tle(entry(epoch=START[:-1])))
    found = verify(request([listed, SIX], KOREA))
    assert found["outlook"] == []
    assert min(found["closest_pair"]) >= 1
    alone = verify(request([listed, satellite(altitude_km=500, inclination_deg=0)], KOREA))
    assert (alone["min_separation_km"], alone["closest_pair"]) == (None, None)


def test_a_low_perigee_is_named_unless_drag_is_modelled():
    orbit = {"altitude_km": 240, "inclination_deg": 50}
    found = verify(request([satellite(**orbit)], KOREA))
    assert found["min_perigee_altitude_km"] == 240
    assert "low_perigee" in codes(found)
    falling = verify(request([satellite(drag={"mass_kg": 100, "area_m2": 1}, **orbit)], KOREA))
    assert "low_perigee" not in codes(falling)
    assert "Drag lowers" in falling["warnings"][codes(falling).index("does_not_last")]["message"]


def test_the_outlook_is_the_coverage_of_later_dates_and_warns_when_a_formation_drifts():
    fleet = one_by_one(SIX)
    assert codes(verify(request(fleet, KOREA, sensor=MASK))) == []
    for k, member in enumerate(fleet):
        member["orbit"]["inclination_deg"] += 2 * k
    body = request(fleet, KOREA, sensor=MASK)
    found = verify(body)
    assert codes(found) == ["does_not_last"]
    assert [row["after_s"] / 86400 for row in found["outlook"]] == [30, 90, 180, 365]
    year_on = body | {"scenario": body["scenario"] | {"start": START.replace("2026", "2027")}}
    assert found["outlook"][-1]["summary"] == pytest.approx(summary(year_on))


def test_a_point_keeps_its_height_and_its_own_mask():
    region = places((36, 128))
    region["points"][0] |= {"height_m": 3000, "min_elevation_deg": 40}
    body = request([SIX], region, end_gaps="ignore")
    found = verify(body)
    assert "end_gaps_counted" in codes(found)
    gap_s = summary(request([SIX], region))["max_revisit_s"]
    assert found["max_revisit_s"] == pytest.approx(gap_s)
    assert gap_s < found["max_revisit_bound_s"] < gap_s + 1


DENSE = request([walker(40, 8, 3, altitude_km=1500, inclination_deg=70)], GLOBE, 7200, sensor=MASK)


def test_a_proof_that_is_cut_short_is_loose_and_still_sound(monkeypatch):
    found = ask(ROUTE, DENSE, max_proof_s=0.001)
    assert "bound_is_loose" in codes(found)
    assert_holds(DENSE, found, np.random.default_rng(0))
    monkeypatch.setattr(Job, "_time_left_s", lambda _: 0.0)
    hurried = verify(DENSE)
    assert "bound_is_loose" in codes(hurried)
    assert hurried["max_revisit_bound_s"] >= found["max_revisit_bound_s"]


def test_threads_do_not_change_a_digit():
    assert len({post(ROUTE, DENSE, threads=count).data for count in (1, 3)}) == 1


def test_limits_and_bad_fields_are_refused_by_name():
    assert refusal(ROUTE, DENSE | {"lost_satellites": 2})[0] == "/lost_satellites"
    assert "0.01" in refusal(ROUTE, DENSE | {"tolerance": 5})[1]
    assert "max_work_s" in refusal(ROUTE, DENSE, max_work_s=1e-4)[1]
    assert post(ROUTE, DENSE, deadline_s=1e-4).status_code == 504
