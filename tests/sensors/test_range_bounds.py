"""Bounds stay sound under limits on range, resolution and a window's length."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from orbitloom_service.api.schemas.base import Loading, load
from orbitloom_service.api.schemas.requests import CoverageRequestSchema
from orbitloom_service.coverage.constellation import Constellation
from orbitloom_service.engine.evaluation import PreparedScenario, evaluate
from orbitloom_service.kernels.tiles import build_index
from orbitloom_service.limits import Limits
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds import box as boxes
from orbitloom_service.verification.bounds import gaps, widening
from orbitloom_service.verification.bounds.allowance import KERNEL_ERROR, cell_bounds_s
from orbitloom_service.verification.subject import Box
from tests.coverage.building import box, places, request, satellite, summary, walker
from tests.verification.checks import EXECUTOR, rim, verify

LIMITS = {
    "range": {"max_range_km": 1000},
    "resolution": {"ifov_urad": 1, "max_gsd_m": 1.1},
    "coarse resolution": {"ifov_urad": 1, "max_gsd_m": 6},
    "length": {"min_elevation_deg": 20, "min_access_s": 220},
    "all": {"half_angle_deg": 50, "ifov_urad": 1, "max_gsd_m": 1.3, "min_access_s": 150},
    "radar": {"look_side": "right", "max_squint_deg": 20, "max_range_km": 1200, "min_access_s": 75},
}


def flown(sensor, rng, error_deg=0.0):
    """One satellite for half a revolution, and many places from which it might be seen."""
    orbit = {"altitude_km": 650, "inclination_deg": rng.uniform(40, 100), "node_longitude_deg": 0}
    body = request([satellite(**orbit, sensor=sensor)], places((0, 0)), 1500)
    given = load(CoverageRequestSchema(), body, Loading(Limits(), lambda: None, []))
    interval = given["scenario"].interval
    whole = Constellation(given["constellation"], interval, None, Limits(), lambda: None)
    lat, lon = rng.uniform(-10, 75, 12_000), rng.uniform(-40, 90, 12_000)
    return interval, whole.with_pointing_error(error_deg), lat, lon


def windows_of(interval, fleet, lat, lon, inset=0.0):
    """Each place's first window, or NaN."""
    index, spans = build_index(Targets.on_ground(lat, lon), inset), np.full((len(lat), 2), np.nan)
    found = evaluate(PreparedScenario(interval, index), fleet, EXECUTOR, windows_within=Limits())
    found = found.windows[::-1]
    spans[index.order[found["point"]]] = np.column_stack([found["start_s"], found["end_s"]])
    return spans


def holds(outer, inner):
    return np.isnan(inner[:, 0]) | ((outer[:, 0] <= inner[:, 0]) & (inner[:, 1] <= outer[:, 1]))


def broken_in_cells(name, tight_share=1.0, wide_share=1.0):
    """Places on a rim whose window lacks the centre's tightened one, or exceeds its widened one."""
    rng, radius = np.random.default_rng(1), 0.002
    interval, fleet, lat, lon = flown(LIMITS[name], rng)
    tight = windows_of(interval, fleet, lat, lon, tight_share * radius + KERNEL_ERROR)
    wide = windows_of(interval, widening.widened(fleet, interval, wide_share * radius), lat, lon)
    assert np.isfinite(tight[:, 0]).sum() > 50
    lats, lons = rim(lat[:, None], lon[:, None], radius, 8)
    real = [windows_of(interval, fleet, *place) for place in zip(lats.T, lons.T, strict=True)]
    return sum((~holds(r, tight)).sum() for r in real), sum((~holds(wide, r)).sum() for r in real)


@pytest.mark.parametrize("name", LIMITS)
def test_a_places_window_lies_between_the_tightened_and_the_widened(name):
    assert broken_in_cells(name) == (0, 0)
    assert min(broken_in_cells(name, tight_share=0.5, wide_share=0.005)) > 0


@pytest.mark.parametrize("name", ["range", "resolution"])
def test_a_line_that_errs_forward_sweeps_a_place_from_further_away(name):
    line = {"along_track_half_angle_deg": 0.001, "cross_track_half_angle_deg": 50} | LIMITS[name]
    interval, fleet, lat, lon = flown(line | {"pitch_deg": 35}, np.random.default_rng(1), 1.0)
    erred = flown(line | {"pitch_deg": 36}, np.random.default_rng(1))[1]
    # An earlier sweep may be shifted out of the run, which the bound allows for.
    promised = windows_of(interval, fleet, lat, lon, KERNEL_ERROR)[:, 0] > 10
    assert promised.sum() > 50
    assert np.isfinite(windows_of(interval, erred, lat, lon)[promised]).all()


def broken_in_a_box(name, limits, error_deg=0.0):
    """Places whose gap, with the satellite somewhere in its box, is longer than their bound."""
    rng, sensor = np.random.default_rng(2), LIMITS[name]
    interval, fleet, lat, lon = flown(sensor, rng, error_deg)
    targets, corners = Targets.on_ground(lat, lon), boxes.sure_corners(fleet, limits, interval.j2)

    def gaps_s(fleet, inset=0.0, corners=None):
        prepared = PreparedScenario(interval, build_index(targets, inset))
        return gaps.longest_gaps_s(prepared, fleet, 0, EXECUTOR, corners)

    inset = corners.inset + KERNEL_ERROR
    bounds_s = cell_bounds_s(gaps_s(fleet, inset, corners), inset, fleet, interval.duration_s)
    assert (bounds_s < interval.duration_s).sum() > 20
    broken = 0
    for shares in [*product((-1, 1), (-1, 1), [1], (-1, 1)), *rng.uniform(-1, 1, (6, 4))]:
        if error_deg:
            roll_deg, pitch_deg = error_deg * np.sin(rng.uniform(0, 7) + np.array([0, np.pi / 2]))
            erred = sensor | {"roll_deg": float(roll_deg), "pitch_deg": float(pitch_deg)}
            fleet = replace(fleet, sensors=flown(erred, rng)[1].sensors)
        strayed = boxes.strayed(fleet, (boxes.half_widths(limits) * shares)[None])
        broken += (gaps_s(strayed) > bounds_s).sum()
    return broken


SMALL, LARGE = Box(1, 0.2, 0.01, 15), Box(3, 2, 0, 5)


@pytest.mark.parametrize("limits", [SMALL, LARGE], ids=["small", "large"])
@pytest.mark.parametrize("name", LIMITS)
def test_the_bound_holds_anywhere_in_a_box(name, limits):
    assert broken_in_a_box(name, limits) == 0


def test_and_with_a_pointing_error_too():
    assert broken_in_a_box("all", SMALL, error_deg=6) == 0


def test_that_check_fails_if_only_the_lower_height_is_flown(monkeypatch):
    monkeypatch.setattr(boxes, "limits_range", lambda sensors: False)
    assert broken_in_a_box("range", SMALL)


def test_that_check_fails_if_the_ends_of_the_run_are_forgotten(monkeypatch):
    monkeypatch.setattr(gaps, "_long_enough", lambda passes, *_: passes)
    assert broken_in_a_box("length", SMALL)


def test_the_bound_for_any_time_allows_for_a_run_that_cuts_a_window():
    """Two satellites cover the place in turn, and the run is too short to hold either's window."""
    fleet = [walker(12, 1, altitude_km=1500, inclination_deg=0)]
    sensor = {"min_elevation_deg": 30, "min_access_s": 600}
    bound_s = verify(request(fleet, box(-1, 1, 0, 2), sensor=sensor))["any_time_bound_s"]
    every_phase = places(*((0, lon) for lon in range(30)))
    assert (
        1000 == summary(request(fleet, every_phase, 1000, sensor=sensor))["max_revisit_s"] < bound_s
    )
