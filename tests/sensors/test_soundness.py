"""Verification keeps its promises for every pointed sensor, and these checks notice if not."""

from itertools import product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from orbitloom_service.verification.bounds.allowance import KERNEL_ERROR
from tests.brute_force import draws, pointing
from tests.brute_force.pointed_draws import POINTED
from tests.catalogs.writing import as_tle, entry
from tests.coverage.building import box, catalog, codes, request, satellite, walker
from tests.verification.checks import (
    assert_holds,
    gaps_at,
    rim,
    verify,
    windows_with_inset,
)

PUSH_BROOM = {"along_track_half_angle_deg": 0.001, "cross_track_half_angle_deg": 40}
RADAR = {"look_side": "right", "min_incidence_deg": 20, "max_incidence_deg": 55}


def with_sensor(body, sensor):
    return body | {"constellation": [body["constellation"][0] | {"sensor": sensor}]}


def erred(sensor, rng, error_deg):
    """The same sensor, turned by the error about some axis across its own."""
    bearing = rng.uniform(0, 2 * np.pi)
    axis = np.array([np.cos(bearing), np.sin(bearing), 0])
    turn = Rotation.from_matrix(pointing.turn(sensor)) * Rotation.from_rotvec(
        error_deg * axis, degrees=True
    )
    angles = turn.as_euler("XYZ", degrees=True).tolist()
    return sensor | dict(zip(("roll_deg", "pitch_deg", "yaw_deg"), angles, strict=True))


def last_promised(promise, lat, lon, rng):
    """Walk from a place that has a promise until it loses it: margins matter most just there."""
    step = rng.normal(size=2) * 10
    for _ in range(3):
        lats = np.clip(lat + step[0] * np.linspace(0, 1, 24), -90, 90)
        lons = lon + step[1] * np.linspace(0, 1, 24)
        counts = np.bincount(promise(lats, lons)[0][:, 0].astype(int), minlength=24)
        last = max(np.argmax(counts < counts[0]) - 1, 0)
        lat, lon, step = lats[last], lons[last], step / 23
    return lat, lon


def promises(seed, family, kind, cell_share=1.0, error_share=1.0, shift_share=1.0, ranged=False):
    """How many windows a cell's centre promises to its rim, and how many of them are broken."""
    rng = np.random.default_rng([seed, draws.FAMILIES.index(family), POINTED.index(kind)])
    body, fleet = draws.draw_request(seed, rng.choice(["j2", "two_body", "sgp4"]), family, kind)
    if ranged:
        body = draws.with_ranges(rng, body, fleet)
    sensor, duration_s = body["constellation"][0]["sensor"], body["scenario"]["duration_s"]
    error_deg = 10 ** rng.uniform(-2, 0.3) if seed % 2 and kind != "ring" else 0.0
    radius, mask_deg = 10 ** rng.uniform(-5, -2.3), rng.choice([0, 0, rng.uniform(0, 50)])

    def promise(lat, lon):
        inset = cell_share * radius + KERNEL_ERROR
        return windows_with_inset(body, lat, lon, inset, error_share * error_deg, mask_deg)

    point = body["scenario"]["region"]["points"][0]
    lat, lon = last_promised(promise, point["lat_deg"], point["lon_deg"], rng)
    promised, shift_s = promise([lat], [lon])
    # A request cannot turn a radar, so its rim is held to the same error with no inset.
    turns = error_deg and "look_side" not in sensor
    broken = 0
    for _ in range(4 if turns else 1):
        actual = with_sensor(body, erred(sensor, rng, error_deg)) if turns else body
        true, _ = windows_with_inset(
            actual, *rim(lat, lon, radius), 0.0, 0 if turns else error_deg, mask_deg
        )
        for _, start, end in promised:
            spare_s = shift_share * shift_s
            if spare_s < start and end < duration_s - spare_s:
                kept = (true[:, 1] <= start + spare_s) & (true[:, 2] >= end - spare_s)
                broken += len(set(true[kept, 0])) < 24
    return len(promised), broken


@pytest.mark.parametrize("kind", POINTED)
def test_when_a_centre_is_seen_so_is_its_whole_cell_within_the_shift(kind):
    cases = [*product((1, 2, 3, 4), ["low"]), *enumerate(draws.FAMILIES[1:])]
    made, broken = np.sum([promises(seed, family, kind) for seed, family in cases], axis=0)
    assert made > 2
    assert broken == 0


@pytest.mark.parametrize(
    ("kind", "weakened"),
    [
        *((kind, {"cell_share": 0.5}) for kind in POINTED),
        *((kind, {"error_share": 0.6}) for kind in ("rectangle", "line", "turned_cone", "radar")),
        *((kind, {"shift_share": 0.2}) for kind in ("line", "thin_radar")),
    ],
)
def test_that_check_fails_when_a_margin_is_weakened(kind, weakened):
    assert any(promises(seed, "low", kind, **weakened)[1] for seed in range(60))


def test_so_it_is_under_a_limit_on_range_or_resolution():
    cases = product(range(3), ["low"], ["line", "thin_radar"])
    made, broken = np.sum([promises(*case, ranged=True) for case in cases], axis=0)
    assert made > 2
    assert broken == 0


def over_iberia(sensor, days=3, **scenario):
    fleet = [walker(6, 3, 1, altitude_km=700, inclination_deg=60)]
    return request(fleet, box(36, 44, -10, 4), days * 86400, sensor=sensor, **scenario)


@pytest.mark.parametrize(
    ("sensor", "demands"),
    [
        (RADAR, {}),
        (RADAR | {"max_squint_deg": 0.01, "pass_direction": "ascending"}, {"lost_satellites": 1}),
        (RADAR | {"look_side": "both", "max_sun_elevation_deg": -6}, {}),
        (PUSH_BROOM | {"min_sun_elevation_deg": 10}, {}),
        (PUSH_BROOM | {"pitch_deg": 25, "yaw_deg": 20}, {}),
        ({"along_track_half_angle_deg": 40, "cross_track_half_angle_deg": 0.01, "yaw_deg": 90}, {}),
        ({"half_angle_deg": 20, "roll_deg": 30}, {}),
        ({"min_incidence_deg": 40, "max_incidence_deg": 50}, {}),
        ({"max_range_km": 1100, "min_access_s": 100}, {}),
        (PUSH_BROOM | {"ifov_urad": 1, "max_gsd_m": 0.9}, {}),
    ],
)
def test_the_bound_holds_and_closes(sensor, demands):
    body = over_iberia(sensor)
    found = verify(body, **demands)
    assert "bound_is_loose" not in codes(found)
    assert found["max_revisit_s"] < 2.5 * 86400
    if demands:
        found = verify(body)
    assert_holds(body, found, np.random.default_rng(1))


def test_a_pointing_error_narrows_a_push_brooms_swath_and_does_not_blind_it():
    found = verify(over_iberia(PUSH_BROOM), pointing_error_deg=0.5)
    narrower = verify(over_iberia(PUSH_BROOM | {"cross_track_half_angle_deg": 39.5}))
    assert "bound_is_loose" not in codes(found)
    assert found["max_revisit_s"] == pytest.approx(narrower["max_revisit_s"], rel=0.01)


def test_two_beams_that_meet_at_a_cells_centre_prove_nothing_of_the_rest():
    """Yawed opposite ways, they cross only along the ground track."""
    orbit = {"altitude_km": 700, "inclination_deg": 0, "raan_deg": 358.03}
    fleet = [satellite(**orbit, sensor=PUSH_BROOM | {"yaw_deg": yaw}) for yaw in (-20, 20)]
    body = request(fleet, box(-1, 1, 30, 32), 1500, min_satellites_in_view=2)
    assert gaps_at(body, [(0, 31), (0.5, 31)]).tolist() == [pytest.approx(1000, abs=50), 1500]
    assert [len(windows_with_inset(body, [0.0], [31.0], inset)[0]) for inset in (0, 0.003)] == [
        2,
        0,
    ]


def test_wide_rectangles_can_be_proved_to_leave_no_gap():
    sensor = {"along_track_half_angle_deg": 45, "cross_track_half_angle_deg": 20}
    fleet = [walker(20, 1, altitude_km=1200, inclination_deg=0)]
    fleet.append(satellite(altitude_km=700, inclination_deg=5, sensor=PUSH_BROOM))
    found = verify(request(fleet, box(-2, 2, 0, 20), 20_000, sensor=sensor))
    assert found["max_revisit_bound_s"] == 0


def test_a_satellite_vouches_for_nothing_that_it_would_sweep_beyond_a_jump_in_its_path():
    """Halfway between two element sets it leaps 0.3° ahead, and so misses some ground."""
    motion = {"mean_motion": 15.0, "inclination": 0.0, "eccentricity": 0.0, "bstar": 0.0}
    sets = [
        as_tle(entry(epoch=f"2026-03-20T{time}", mean_anomaly=anomaly, **motion))
        for time, anomaly in (("12:00:00", 0.0), ("12:20:00", 75.5))
    ]
    body = request([catalog("\n".join(sets), sensor=PUSH_BROOM)], box(0, 1, 0, 1), 1200)
    lons = np.arange(-180, 180, 0.02)
    real, promised = (windows_with_inset(body, 0 * lons, lons, inset)[0] for inset in (0, 0.002))
    assert np.abs(real[:, 1] - 600).min() < 0.4
    assert 1.9 < np.abs(promised[:, 1] - 600).min() < 3  # It takes 1.9 s to sweep that inset.


def test_a_pointing_error_narrows_a_radars_band_by_the_same_look_angle():
    def across(error_deg):
        fleet = [satellite(altitude_km=700, inclination_deg=0, raan_deg=358.03, sensor=RADAR)]
        lats = np.arange(0, -9, -0.002)
        found, _ = windows_with_inset(
            request(fleet, box(0, 1, 0, 1), 900), lats, 30 + 0 * lats, 0, error_deg
        )
        angle = np.radians(-lats[found[:, 0].astype(int)]) * 0.9933  # From the Earth's centre.
        look_deg = np.degrees(np.arctan2(np.sin(angle), 7078.1 / 6378.1 - np.cos(angle)))
        return np.array([look_deg.min(), -look_deg.max()])

    assert across(0.5) - across(0) == pytest.approx([0.51, 0.51], abs=0.02)
    # Beyond the squint, the band also makes room for what changes while a window shifts.
    assert across(1) - across(0) == pytest.approx([1.4, 1.4], abs=0.4)
