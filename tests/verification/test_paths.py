"""The bound holds on paths that climb, fall and burn, with every sensor."""

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

from orbitloom_service.verification.bounds.allowance import KERNEL_ERROR, with_thrusts
from tests.brute_force import draws
from tests.brute_force.pointed_draws import POINTED
from tests.catalogs.writing import as_tle, entry
from tests.coverage.building import box, catalog, positions, request, satellite, summary, tracks
from tests.ephemerides import writing
from tests.verification.checks import (
    at_most,
    given,
    loaded,
    rim,
    row_of,
    verify,
    windows_with_inset,
)

SPAN_S = 9000
RADAR = {"look_side": "right", "min_incidence_deg": 20, "max_incidence_deg": 55}


def history(mean_motions, inclination=70.0):
    """Its sets are three days apart. It leaps to the last in the middle of the run."""
    motion = {"inclination": inclination, "eccentricity": 0.0, "bstar": 0.0}
    leap = datetime(2026, 3, 20, 12, 30)
    steps = np.linspace(*mean_motions, 8)
    sets, raan_deg = [], 0.0
    for k, n in enumerate(steps):
        epoch = (leap + timedelta(days=3 * (k - 6.5))).isoformat()
        sets.append(entry(epoch=epoch, mean_motion=n, ra_of_asc_node=raan_deg % 360, **motion))
        raan_deg -= 3 * 0.0133 * n ** (7 / 3) * np.cos(np.radians(inclination))  # As J2 turns it.
    return catalog(as_tle(*sets))


def thrusting(km_s2):
    """A table of a circle pushed sideways for ten minutes, with no mark where that begins."""
    times_s = np.arange(-600, SPAN_S + 600, 30.0)
    states, since = writing.circle(times_s), np.clip(times_s - 3000, 0, None)
    states[:, 2] += km_s2 * (since**2 - np.clip(since - 600, 0, None) ** 2) / 2
    states[:, 5] += km_s2 * np.minimum(since, 600)
    return writing.entry(writing.oem(writing.segment(times_s, states)))


PATHS = {
    "climbing": lambda: history((15.5, 12.5)),
    "falling": lambda: history((12.5, 15.9)),
    "negative drag": lambda: catalog(
        as_tle(entry(epoch="2026-03-20T12:00:00", mean_motion=15.9, bstar=-0.5))
    ),
    "drag": lambda: satellite(
        altitude_km=220, inclination_deg=60, drag={"mass_kg": 10, "area_m2": 3}
    ),
    "burn": lambda: writing.entry(
        writing.opm(writing.circle([0])[0], "MASS = 100\n" + writing.burn(2000, (0, 0.3, 0.2)))
    ),
    "thrust": lambda: thrusting(5e-5),
}


def promises(path, kind, seed):
    """How many windows a cell's centre promises to its rim, and how many of them are broken."""
    rng = np.random.default_rng([seed, len(path), len(kind)])
    sensor = draws.draw_sensor(rng, kind, {"semi_major_axis_km": 7000, "eccentricity": 0})
    fleet, radius = [PATHS[path]() | {"sensor": sensor}], 10 ** rng.uniform(-4.5, -2.5)
    body, error_deg = request(fleet, box(0, 1, 0, 1), SPAN_S), rng.choice([0, 0.3])
    (track,) = tracks([PATHS[path]()], SPAN_S, 30)["tracks"]
    near = rng.integers(len(track["time_s"]), size=400)
    spread = rng.normal(size=(2, 400)) * 10 ** rng.uniform(-2, 1, 400)
    lat = np.clip(np.array(track["lat_deg"])[near] + spread[0], -89, 89)
    lon = np.array(track["lon_deg"])[near] + spread[1]
    promised, shift_s = windows_with_inset(body, lat, lon, radius + KERNEL_ERROR, error_deg)
    promised = promised[(promised[:, 1] > shift_s) & (promised[:, 2] < SPAN_S - shift_s)][:60]
    if not len(promised):
        return 0, 0
    rims = np.hstack([rim(lat[int(k)], lon[int(k)], radius, 8) for k in promised[:, 0]])
    true, _ = windows_with_inset(body, *rims, 0.0, error_deg)
    broken = 0
    for k, (_, start, end) in enumerate(promised):
        kept = (
            (true[:, 0] // 8 == k) & (true[:, 1] <= start + shift_s) & (true[:, 2] >= end - shift_s)
        )
        broken += len(set(true[kept, 0])) < 8
    return len(promised), broken


@pytest.mark.parametrize("path", PATHS)
def test_when_a_centre_is_seen_so_is_its_whole_cell(path):
    made, broken = np.sum([promises(path, kind, 1) for kind in draws.SENSORS + POINTED], axis=0)
    assert made > 200
    assert broken == 0


@pytest.mark.parametrize("mean_motions", [(15.5, 12.5), (12.5, 15.5)])
def test_a_radars_band_is_narrowed_by_the_error_at_each_height_flown(mean_motions):
    path = history(mean_motions, inclination=0.0)
    (track,) = tracks([path], 3600, 900)["tracks"]
    for sample in (1, 3):
        lats, lon = np.arange(0, -16, -0.0005), track["lon_deg"][sample]
        ratio = np.linalg.norm(positions(track)[sample]) / 6378.1

        def look_angles_deg(error_deg, lats=lats, lon=lon, ratio=ratio, at_s=900 * sample):
            body = request([path | {"sensor": RADAR}], box(0, 1, 0, 1), 3600)
            found, _ = windows_with_inset(body, lats, lon + 0 * lats, 0, error_deg)
            found = found[abs(found[:, 1] - at_s) < 100]
            angle = np.radians(-lats[found[:, 0].astype(int)]) * 0.9933  # From the Earth's centre.
            look_deg = np.degrees(np.arctan2(np.sin(angle), ratio - np.cos(angle)))
            return np.array([look_deg.min(), -look_deg.max()])

        assert look_angles_deg(0.5) - look_angles_deg(0) == pytest.approx([0.515, 0.515], abs=0.02)


def test_a_radar_that_climbs_is_not_promised_what_a_rolled_one_misses():
    real_s = summary(given("radar_rising_orbit_place"))["max_revisit_s"]
    row = row_of(
        given("radar_rising_orbit"), at_most("max_revisit_s", 3 * 86400), pointing_error_deg=2
    )
    assert real_s == pytest.approx(393_847, abs=1)
    assert (row["standing"], row["bound"] >= real_s) == ("failed", True)


def test_a_tables_thrust_is_measured_from_its_path():
    def measured(km_s2):
        _, fleet = loaded(request([thrusting(km_s2)], box(0, 1, 0, 1), SPAN_S))
        return with_thrusts(fleet, lambda: None).sensors["thrust"][0]

    thrusts = [measured(km_s2) for km_s2 in (0, 2e-4, 5e-4)]
    assert thrusts[0] == 0
    assert all(low < high for low, high in pairwise([2e-4, thrusts[1], thrusts[2]]))


def test_a_line_scanner_on_molniya_orbits_gets_a_close_bound():
    found = verify(given("molniya_push_broom"))
    assert found["max_revisit_s"] == pytest.approx(27_047, rel=0.01)
    assert 27_047 <= found["max_revisit_bound_s"] <= 1.01 * found["max_revisit_s"]
