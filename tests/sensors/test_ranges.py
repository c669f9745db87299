"""Limits on range, resolution and a window's length, against brute force and published figures."""

import numpy as np
import pytest

from tests.asking import ask
from tests.brute_force import draws
from tests.brute_force.comparison import by_pair, compare
from tests.brute_force.earth import RADIUS
from tests.brute_force.figures import figures
from tests.brute_force.windows import windows
from tests.coverage.building import (
    EXAMPLE,
    checked,
    cover,
    places,
    request,
    satellite,
    staged,
    tracks,
    walker,
)
from tests.coverage.conftest import cut_into  # noqa: F401
from tests.coverage.expecting import assert_has
from tests.coverage.test_cutting import FLEET, REGION
from tests.coverage.test_on_request import TABLES, assert_as_the_windows_say, drawn


def ranged_trial(seed, model, family, kind):
    body, fleet = draws.draw_request(seed, model, family, kind)
    body = draws.with_ranges(np.random.default_rng(seed), body, fleet)
    expected = windows(body["scenario"], body["constellation"])
    return compare(by_pair(ask("/v1/coverage", body)), expected, slack_s=0.05)


@pytest.mark.parametrize("family", draws.FAMILIES)
def test_windows_are_those_of_brute_force(family):
    cases = [(1, "j2", "horizon"), (2, "sgp4", "cone"), (3, "two_body", "rectangle")]
    seed, model, kind = cases[draws.FAMILIES.index(family) % 3]
    agreement = ranged_trial(seed, model, family, kind)
    assert agreement.matched
    assert (agreement.missed, agreement.invented) == ([], [])
    assert agreement.worst_s < 0.05


def off_nadir_deg(height_km, elevation_deg):
    return np.degrees(np.arcsin(np.cos(np.radians(elevation_deg)) / (1 + height_km / RADIUS)))


@pytest.mark.parametrize(
    ("height_km", "nadir_m", "look_deg", "published_m"),
    [(496, 0.5, 20, 0.55), (770, 0.46, 20, 0.52), (681, 0.41, off_nadir_deg(681, 60), 0.5)],
    ids=["WorldView-1", "WorldView-2", "GeoEye-1"],
)
def test_published_resolutions_off_nadir(height_km, nadir_m, look_deg, published_m):
    """The operators' data sheets round to 0.01 m, at nadir and off it."""

    def seen_s(**sensor):
        fleet = [satellite(altitude_km=height_km, inclination_deg=0, raan_deg=358.03)]
        (window,) = cover(request(fleet, places((0, 30)), 1500, sensor=sensor))["windows"]
        return window["end_s"] - window["start_s"]

    finer, coarser = (
        seen_s(ifov_urad=1000 * nadir_m / height_km, max_gsd_m=published_m + more_m)
        for more_m in (-0.01, 0.01)
    )
    assert finer < seen_s(half_angle_deg=look_deg) < coarser


@pytest.mark.parametrize("sensor", [{"max_range_km": 1000}, {"ifov_urad": 1, "max_gsd_m": 1}])
def test_the_footprint_is_the_true_one_at_each_height(sensor):
    def radius_km(height_km):
        fleet = [
            satellite(altitude_km=height_km, inclination_deg=0, raan_deg=358.03, sensor=sensor)
        ]
        radius_km = tracks(fleet, 60)["tracks"][0]["footprint_radius_km"][0]
        edge_deg = np.degrees(radius_km / RADIUS)
        answer = cover(request(fleet, places((0.99 * edge_deg, 30), (1.01 * edge_deg, 30)), 1500))
        assert [w["point"] for w in answer["windows"]] == [0] * (radius_km > 0)
        return radius_km

    assert radius_km(500) > radius_km(900) > radius_km(1001) == 0


def test_each_satellite_is_judged_alone_and_by_its_part_inside_the_run():
    body = staged([(-20, 8), *EXAMPLE, (80, 130)])
    for entry in body["constellation"]:
        entry["sensor"]["min_access_s"] = 12
    answer = cover(body)
    assert [window["satellite"] for window in answer["windows"]] == [3, 4]
    assert_has(answer["summary"], access_count=2, max_revisit_s=50)


def test_brief_windows_are_dropped_as_brute_force_drops_them():
    fleet = [walker(3, 3, 1, altitude_km=700, inclination_deg=80)]
    every, few = (
        checked(
            request(fleet, REGION, 30_000, sensor={"max_range_km": 2000, "min_access_s": least_s})
        )
        for least_s in (0, 400)
    )
    assert 0 < len(few["windows"]) < len(every["windows"])


@pytest.mark.parametrize(("least_s", "in_view"), [(500, 1), (2500, 1), (700, 2)])
def test_a_window_that_a_stretch_cuts_is_judged_whole(cut_into, least_s, in_view):  # noqa: F811
    """Every propagator is here, and the least length may span several stretches."""
    body = request(FLEET, REGION, 40_000, propagator="rk4", min_satellites_in_view=in_view)
    every = by_pair(cover(body))
    kept = {pair: rows[np.diff(rows)[:, 0] >= least_s] for pair, rows in every.items()}
    cut_into(50)
    body["scenario"]["sensor"] = {"min_access_s": least_s}
    answer = cover(body)
    agreement = compare(by_pair(answer), kept)
    assert (agreement.missed, agreement.invented) == ([], [])
    assert agreement.worst_s < 0.005
    assert 0 < agreement.matched < sum(map(len, every.values()))
    assert_has(answer["summary"], **figures(body["scenario"], by_pair(answer), [1] * 5)[0])


@pytest.mark.parametrize("seed", [0, 1, 2, 5])
def test_the_figures_on_request_count_only_the_windows_that_are_left(cut_into, seed):  # noqa: F811
    body = drawn(seed)
    lengths_s = [row["end_s"] - row["start_s"] for row in cover(body)["windows"]]
    body["scenario"]["sensor"]["min_access_s"] = float(np.median(lengths_s)) + 0.5
    cut_into(7)
    assert_as_the_windows_say(body, cover(body, TABLES))


def test_a_batch_sifts_each_design_by_its_own_sensors(cut_into):  # noqa: F811
    fleet = walker(3, 3, 1, altitude_km=900, inclination_deg=60)
    batch = [[fleet | {"sensor": {"min_access_s": least_s}}] for least_s in (800, 0, 950)]
    scenario = request([], REGION)["scenario"]
    alone = [cover({"scenario": scenario, "constellation": own}, ())["summary"] for own in batch]
    cut_into(9)
    results = ask("/v1/coverage/batch", {"scenario": scenario, "constellations": batch})["results"]
    assert len({summary["access_count"] for summary in alone}) == 3
    for summary, result in zip(alone, results, strict=True):
        assert result["summary"] == pytest.approx(summary, abs=0.01)
