"""However the work is cut, by time, by points or into a batch, the answer is the same."""

import numpy as np
import pytest

from orbitloom_service.kernels.tiles import BLOCK_POINTS
from tests.asking import ask
from tests.brute_force.comparison import by_pair, compare
from tests.brute_force.figures import figures
from tests.brute_force.windows import windows
from tests.catalogs.writing import as_tle, entry
from tests.coverage.building import (
    GLOBE,
    catalog,
    checked,
    codes,
    cover,
    equal_area,
    places,
    request,
    satellite,
    walker,
)

DRAG = {"mass_kg": 100, "area_m2": 1}
MOLNIYA = entry(norad_cat_id=2, mean_motion=2.006, eccentricity=0.72, inclination=63.4)
FLEET = [
    walker(4, 2, 1, altitude_km=1400, inclination_deg=70),
    catalog(as_tle(entry(), MOLNIYA)),
    satellite(altitude_km=350, inclination_deg=97, drag=DRAG),
    satellite(altitude_km=160, inclination_deg=50, drag=DRAG),
    satellite(semi_major_axis_km=42164, inclination_deg=5),
]
REGION = places((0, 0), (60, 20), (-45, 170), (80, -100), (30, 100))


@pytest.mark.parametrize("in_view", [1, 2])
@pytest.mark.parametrize("propagator", ["j2", "rk4"])
def test_stretches_of_time_leave_no_seam(cut_into, propagator, in_view):
    body = request(FLEET, REGION, propagator=propagator, min_satellites_in_view=in_view)
    cut_into(1)
    whole = cover(body)
    cut_into(96)
    cut = cover(body)
    assert len(cut["windows"]) == len(whole["windows"]) > 100
    assert compare(by_pair(cut), by_pair(whole)).worst_s < 0.005
    assert cut["summary"] == pytest.approx(whole["summary"], abs=0.005)
    assert cut["warnings"] == whole["warnings"]
    assert "decayed" in codes(cut)


def test_a_long_run_stays_true_to_its_end():
    fleet = [satellite(altitude_km=700, inclination_deg=98), catalog(as_tle(entry()))]
    body = request(fleet, places((50, 10)), 366 * 86400, sensor={"half_angle_deg": 55})
    late_s = 364 * 86400
    found = {
        pair: rows[rows[:, 1] > late_s] - late_s for pair, rows in by_pair(cover(body)).items()
    }

    fleet[0]["orbit"]["epoch"] = body["scenario"]["start"]
    ending = body["scenario"] | {"start": "2027-03-19T12:00:00Z", "duration_s": 2 * 86400}
    agreement = compare(found, windows(ending, fleet))
    assert (agreement.missed, agreement.invented) == ([], [])
    assert agreement.matched >= 6
    assert agreement.worst_s < 0.01


@pytest.mark.parametrize("stretches", [1, 3])
def test_blocks_of_points_keep_each_point_its_own_answer(cut_into, stretches):
    count = 2 * BLOCK_POINTS + 77
    fleet = FLEET[:2]
    body = request(fleet, GLOBE, 5000, grid=equal_area(count), sensor={"half_angle_deg": 45})
    cut_into(stretches)
    response = cover(body)
    chosen = np.random.default_rng(1).choice(count, 80, replace=False).tolist()
    points = [response["points"][k] for k in chosen]
    expected = windows(body["scenario"], fleet, points)
    found = {(chosen.index(p), s): w for (p, s), w in by_pair(response).items() if p in chosen}

    agreement = compare(found, expected)
    assert (agreement.missed, agreement.invented) == ([], [])
    assert agreement.matched > 40
    assert agreement.worst_s < 0.05
    for point, twin in zip(points, figures(body["scenario"], expected, [1] * 80)[1], strict=True):
        assert {name: point[name] for name in twin} == pytest.approx(twin, abs=0.05)


def test_many_points_in_one_footprint():
    """More than the lanes of one batch, and many at the very same place."""
    region = places(*[(0.01 * (k % 150), 3.0) for k in range(450)])
    body = request([satellite(altitude_km=800, inclination_deg=0)], region, 7000)
    assert checked(body)["summary"]["uncovered_point_count"] == 0


@pytest.mark.parametrize("propagator", ["j2", "rk4"])
@pytest.mark.parametrize("points", [30, BLOCK_POINTS + 1])
def test_a_batch_gives_what_single_requests_give(propagator, points):
    batch = [FLEET, FLEET[1:2], FLEET[3:4], [catalog(as_tle(MOLNIYA))], FLEET[:1], FLEET[::-1]]
    scenario = request([], GLOBE, 30_000, grid=equal_area(points), propagator=propagator)[
        "scenario"
    ]
    results = ask("/v1/coverage/batch", {"scenario": scenario, "constellations": batch})["results"]
    for constellation, result in zip(batch, results, strict=True):
        single = cover({"scenario": scenario, "constellation": constellation}, include=())
        assert result["summary"] == pytest.approx(single["summary"], abs=1e-3)
        assert result["warnings"] == single["warnings"]
