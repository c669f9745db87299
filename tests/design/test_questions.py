"""The questions that designers ask: constraints, costs, spares, and adding to what flies."""

import math
from itertools import combinations

import numpy as np
import pytest

from orbitloom_service.orbits.launch import launch_delta_v_m_s
from orbitloom_service.orbits.orbit import Resolved
from tests import paper
from tests.asking import ask
from tests.design.studies import ALL_ROUND, ROUTE, assert_sound, orbits, search, study


def summary(constellation, scenario=paper.SCENARIO):
    return ask("/v1/coverage", {"scenario": scenario, "constellation": constellation})["summary"]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_ballards_five_are_the_fewest_for_the_globe_with_a_70_degree_footprint(seed):
    a, footprint = 42164.17, math.radians(70)
    elevation = math.atan2(math.cos(footprint) - 6378.137 / a, math.sin(footprint))
    scenario = {
        "region": {"kind": "global"},
        "grid": {"kind": "equal_area", "count": 500},
        "duration_s": 86164,
        "sensor": {"min_elevation_deg": math.degrees(elevation)},
    }
    design = {
        "kind": "walker",
        "satellites": {"min": 1, "max": 12},
        "planes": {"min": 1, "max": 12},
        "orbit": {"semi_major_axis_km": a, "inclination_deg": {"min": 0, "max": 90}},
    }
    result = search(
        design,
        scenario,
        {"population": 60, "generations": 20, "seed": seed},
        objectives=["satellite_count"],
        constraints=[{"metric": "time_coverage_percent", "min": 100}],
    )
    (found,) = result["front"][0]["constellation"]
    assert result["feasible"]
    assert (found["satellites"], found["planes"]) == (5, 5)
    assert found["phasing"] in (1, 3)  # Mirror images.


def test_the_fewest_satellites_for_an_hourly_revisit_match_an_exhaustive_scan():
    scenario = {
        "duration_s": 86400,
        "grid": {"kind": "lattice", "rows": 4, "columns": 4},
        "sensor": {"min_elevation_deg": 20},
    }
    patterns = [
        {"kind": "walker", "satellites": t, "planes": p, "phasing": f, "orbit": orbit}
        for t in range(1, 17)
        for p in range(1, t + 1)
        for f in range(p * (t % p == 0))
        for orbit in ({"altitude_km": 700, "inclination_deg": i} for i in range(30, 61, 2))
    ]
    scan = {"scenario": paper.SCENARIO | scenario, "constellations": [[p] for p in patterns]}
    summaries = [item["summary"] for item in ask("/v1/coverage/batch", scan)["results"]]
    fewest = min(s["satellite_count"] for s in summaries if s["max_revisit_s"] <= 3600)

    counts = {"min": 1, "max": 40}
    orbit = {"altitude_km": 700, "inclination_deg": {"min": 0, "max": 90}}
    result = search(
        {"kind": "walker", "satellites": counts, "planes": counts, "orbit": orbit},
        scenario,
        {"population": 100, "generations": 30},
        objectives=["satellite_count"],
        constraints=[{"metric": "max_revisit_s", "max": 3600}],
    )
    assert result["front"][0]["summary"]["max_revisit_s"] <= 3600
    assert result["front"][0]["objectives"]["satellite_count"] <= fewest


def test_an_impossible_constraint_gives_the_nearest_misses():
    body = study(constraints=[{"metric": "time_coverage_percent", "min": 50}])
    result = ask(ROUTE, body)
    assert not result["feasible"]
    assert_sound(body, result)
    nearest = result["front"][result["recommended"]]["summary"]["time_coverage_percent"]
    assert nearest == max(result["checkpoint"]["figures"]["time_coverage_percent"])
    assert "time_coverage_percent" in result["warnings"][0]["message"]
    assert all(row["hypervolume"] == 0 for row in result["history"])


def test_a_shared_worst_gap_still_leaves_a_slope_to_climb():
    """Until every point is seen, every design's worst gap is the whole run."""
    result = search(
        scenario={"sensor": {"half_angle_deg": 5}},
        algorithm={"population": 100, "generations": 60},
        objectives=["max_revisit_s"],
        constraints=[{"metric": "max_revisit_s", "max": 21000}],
        verify=False,
    )
    assert result["history"][0]["best"]["max_revisit_s"] == 21600
    assert result["feasible"]


def test_every_design_on_a_feasible_front_meets_every_bound():
    constraints = [
        {"metric": "area_coverage_percent", "min": 90},
        {"metric": "mean_altitude_km", "min": 400, "max": 500},
        {"metric": "plane_count", "max": 2},
    ]
    result = search(algorithm={"population": 100, "generations": 30}, constraints=constraints)
    assert result["feasible"]
    for design in result["front"]:
        found = [entry["orbit"] for entry in design["constellation"]]
        assert design["summary"]["area_coverage_percent"] >= 90
        assert (
            400 - 1e-6
            <= np.mean([o["semi_major_axis_km"] for o in found]) - 6378.1363
            <= 500 + 1e-6
        )
        assert len({o["raan_deg"] for o in found}) <= 2


def test_new_satellites_improve_on_those_already_flying():
    body = study({"kind": "free", "satellites": 2}, existing=paper.KNOWN_DESIGN)
    result = ask(ROUTE, body)
    assert_sound(body, result)
    for design in result["front"]:
        assert (len(design["constellation"]), design["summary"]["satellite_count"]) == (2, 5)
    assert result["history"][-1]["best"]["area_coverage_percent"] == 100
    assert summary(paper.KNOWN_DESIGN)["area_coverage_percent"] < 100


@pytest.mark.parametrize("existing", [[], paper.KNOWN_DESIGN])
def test_satellites_needed_is_the_smallest_subset_that_sees_everything(existing):
    body = study({"kind": "free", "satellites": 5}, spare_satellite_reward=0.1, existing=existing)
    result = ask(ROUTE, body)
    assert_sound(body, result)
    assert min(design["satellites_needed"] for design in result["front"]) < 5
    for design in result["front"][:6]:
        enough = [
            size
            for size in range(1, 6)
            for subset in combinations(design["constellation"], size)
            if summary(existing + list(subset))["area_coverage_percent"] == 100
        ]
        assert design["satellites_needed"] == min(enough, default=5)


def test_the_reward_steers_toward_spares():
    def needed(reward):
        result = search(
            {"kind": "free", "satellites": 6},
            algorithm={"population": 60, "generations": 30},
            objectives=["area_coverage_percent"],
            spare_satellite_reward=reward,
        )
        assert result["front"][0]["objectives"] == {"area_coverage_percent": 100}
        return result["front"][0].get("satellites_needed")

    assert needed(0) is None
    assert needed(0.1) <= 2


def test_delta_v_is_a_hohmann_transfer_from_the_turning_ground():
    mu, radius, a = 398600.4415, 6378.1363, 6978.0
    transfer = (radius + a) / 2
    leave, arrive = (math.sqrt(mu * (2 / r - 1 / transfer)) for r in (radius, a))
    ground = 7.2921158553e-5 * radius * math.cos(math.radians(28.5))
    inclinations = np.arange(0, 180.1, 0.5)
    costs = launch_delta_v_m_s(Resolved(a, 0.0, inclinations, 0, 0, 0), -28.5)
    assert inclinations[costs.argmin()] == 28.5
    assert costs.min() == pytest.approx(1000 * (leave - ground + math.sqrt(mu / a) - arrive))
    assert costs[inclinations == 151.5] - costs.min() == pytest.approx(2000 * ground)
    turn = math.sqrt(
        mu / a + arrive**2 - 2 * math.sqrt(mu / a) * arrive * math.cos(math.radians(28.5))
    )
    assert costs[0] == pytest.approx(1000 * (leave - ground + turn))


@pytest.mark.parametrize(("given", "latitude"), [({"launch_latitude_deg": 5}, 5), ({}, 36)])
def test_the_cheapest_launch_is_into_the_sites_latitude(given, latitude):
    box = {"kind": "box", "south_deg": 34, "north_deg": 38, "west_deg": 0, "east_deg": 4}
    result = search(
        {"kind": "free", "satellites": 1},
        {"region": box},
        {"generations": 40},
        objectives=["launch_delta_v_m_s"],
        **given,
    )
    assert orbits(result)[0]["inclination_deg"] == pytest.approx(latitude, abs=0.1)
    assert orbits(result)[0]["semi_major_axis_km"] == 6538


def test_designs_that_re_enter_are_flagged():
    orbit = {"altitude_km": {"min": 130, "max": 140}, "inclination_deg": 40, "raan_deg": ALL_ROUND}
    drag = {"mass_kg": 1, "area_m2": 0.1}
    result = search({"kind": "free", "satellites": 1, "orbit": orbit, "drag": drag})
    assert "decayed" in [warning["code"] for warning in result["warnings"]]


def test_geostationary_satellites_are_one_plane():
    orbit = {"altitude_km": 35786, "inclination_deg": 0, "node_longitude_deg": ALL_ROUND}
    scenario = {
        "region": {"kind": "global"},
        "grid": {"kind": "equal_area", "count": 50},
        "sensor": {},
    }
    design = {"kind": "free", "satellites": 3, "orbit": orbit}
    (found,) = search(design, scenario, objectives=["plane_count", "time_coverage_percent"])[
        "front"
    ]
    assert found["objectives"]["plane_count"] == 1
    assert len({entry["orbit"]["node_longitude_deg"] for entry in found["constellation"]}) == 3


def test_a_range_of_local_times_may_cross_midnight():
    orbit = {"altitude_km": 700, "sun_synchronous": True, "ltan_h": {"min": -2, "max": 2}}
    design = {"kind": "free", "satellites": 4, "orbit": orbit | {"mean_anomaly_deg": ALL_ROUND}}
    body = study(design, {"duration_s": 86400})
    result = ask(ROUTE, body)
    assert_sound(body, result)
    hours = [orbit["ltan_h"] for orbit in orbits(result)]
    assert all(hour <= 2 or 22 <= hour <= 24 for hour in hours)
    assert min(hours) <= 2 < max(hours)


def test_a_given_number_of_planes_is_kept_when_planes_are_an_objective():
    design = {"kind": "free", "satellites": 4, "planes": 2}
    result = search(design, objectives=["plane_count", "max_revisit_s"])
    assert result["history"][-1]["best"]["plane_count"] == 2
