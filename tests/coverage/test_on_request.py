"""Percentiles, latency, delivery time and PDOP, against plain calculations from the windows."""

from collections import defaultdict

import numpy as np
import pytest

from orbitloom_service.coverage import gap_tables
from orbitloom_service.engine import delivery, evaluation, task
from orbitloom_service.kernels import tiles
from orbitloom_service.metrics import SUMMARY_METRICS
from tests.asking import ask
from tests.brute_force import figures as plain
from tests.brute_force.comparison import by_pair, compare
from tests.brute_force.earth import ground
from tests.brute_force.flights import flights
from tests.brute_force.windows import windows
from tests.coverage.building import (
    GLOBE,
    cover,
    equal_area,
    places,
    request,
    satellite,
    walker,
)
from tests.coverage.expecting import assert_has

ON_REQUEST = [metric.name for metric in SUMMARY_METRICS if metric.needs]
TABLES = ("points", "windows", "gaps", "contacts")
NEVER_SEEN = {"lat_deg": -90, "lon_deg": 0, "min_elevation_deg": 89}


def scattered(rng, count):
    points = places(*zip(rng.uniform(-70, 70, count), rng.uniform(-180, 180, count), strict=True))
    return [point | {"height_m": rng.uniform(0, 4000)} for point in points["points"]]


def drawn(seed):
    """Low and high satellites, weighted points and stations, with one of each never seen."""
    rng = np.random.default_rng(seed)
    fleet = [
        walker(
            int(rng.choice([3, 6, 15])),
            3,
            1,
            altitude_km=float(rng.choice([700, 3000, 12_000])),
            inclination_deg=rng.uniform(30, 80),
        ),
        satellite(semi_major_axis_km=42164, inclination_deg=3, raan_deg=rng.uniform(0, 360)),
        satellite(semi_major_axis_km=15_000, eccentricity=0.5, inclination_deg=63),
    ]
    points = [*scattered(rng, 5), dict(NEVER_SEEN)]
    for point, weight in zip(points, [1, *rng.choice([0, 0.5, 1, 7], 5)], strict=True):
        point["weight"] = weight
    stations = [*scattered(rng, 1 + seed % 3), NEVER_SEEN]
    stations[0]["min_elevation_deg"] = rng.uniform(0, 40)
    return request(
        fleet,
        {"kind": "points", "points": points},
        rng.uniform(9000, 30_000),
        sensor=({"min_elevation_deg": 5}, {"half_angle_deg": 25})[seed % 5 == 4],
        min_satellites_in_view=(1, 1, 2, 3)[seed // 2 % 4],
        end_gaps=("include", "ignore")[seed % 2],
        percentile=(95, 50, 100, 80, 1, 99.5, 67)[seed % 7],
        stations=stations,
        navigation={"step_s": rng.uniform(200, 500), "pdop_limit": rng.uniform(3, 9)},
    )


def assert_percentiles(found, expected):
    """They may be too high by the width of a bin, and never too low."""
    for name, value in expected.items():
        if value is None:
            assert found[name] is None
        else:
            assert value - 1e-3 <= found[name] <= value * 1.004 + 1e-3, name


def assert_as_the_windows_say(body, answer):
    scenario, points = body["scenario"], body["scenario"]["region"]["points"]
    duration, asked = scenario["duration_s"], scenario["navigation"]
    weights = [point["weight"] for point in points]
    seen, contacts = defaultdict(list), defaultdict(list)
    for row in answer["windows"]:
        seen[row["point"]].append((row["satellite"], row["start_s"], row["end_s"]))
    for row in answer["contacts"]:
        contacts[row["satellite"]].append((row["start_s"], row["end_s"]))
    times = np.arange(0, duration, asked["step_s"])
    paths = [flight.position(times) for flight in flights(scenario, body["constellation"])]
    accesses = plain.accesses_of(scenario, by_pair(answer), len(points))
    waits = [plain.waits(seen[k], contacts, duration) for k in range(len(points))]
    pdops = [plain.pdops(seen[k], place, paths, times) for k, place in enumerate(ground(points)[0])]

    each = [(found, slice(k, k + 1), [1]) for k, found in enumerate(answer["points"])]
    for found, chosen, shares in [(answer["summary"], slice(None), weights), *each]:
        assert_percentiles(found, plain.percentiles(scenario, accesses[chosen], shares))
        assert_percentiles(found, plain.percentile_delivery(scenario, waits[chosen], shares))
        assert_has(found, **plain.delivery(waits[chosen], shares))
        expected = plain.navigation(pdops[chosen], shares, asked["pdop_limit"])
        assert_has(found, pdop_availability_percent=expected["pdop_availability_percent"])
        # A nearly flat geometry magnifies the last digits of the positions.
        mean = expected["mean_pdop"]
        assert found["mean_pdop"] == (mean and pytest.approx(mean, rel=1e-4))

    gaps, shares = plain.pooled_gaps(accesses, weights, duration, scenario["end_gaps"])
    assert sum(row["count"] for row in answer["gaps"]) == len(gaps)
    for row in answer["gaps"]:
        within = (row["from_s"] < gaps) & (gaps <= row["to_s"])
        share = 100 * shares[within].sum() / (shares.sum() or 1)
        assert_has(row, count=within.sum(), share_percent=share)


@pytest.mark.parametrize("seed", range(24))
def test_random_requests_however_the_run_is_cut(cut_into, seed):
    cut_into((1, 2, 17)[seed // 8])
    body = drawn(seed)
    assert_as_the_windows_say(body, cover(body, TABLES))


def test_when_every_buffer_is_too_small(cut_into, monkeypatch):
    """Blocks of points are small too, and points' gaps must be found a second time."""
    monkeypatch.setattr(tiles, "BLOCK_POINTS", 64)
    monkeypatch.setattr(evaluation, "_PIECES_FOR_WINDOWS", 20)
    monkeypatch.setattr(task, "_ROWS", 1)
    monkeypatch.setattr(delivery, "_MERGE_EVERY", 1)
    monkeypatch.setattr(delivery, "_WAIT_ROWS", 1)
    monkeypatch.setattr(gap_tables, "_MOST_GAPS_HELD", 40)
    monkeypatch.setattr(gap_tables, "_POINTS_AT_ONCE", 7)
    cut_into(3)
    body = drawn(0)
    body["scenario"]["duration_s"] = 9000
    more = [point | {"weight": 2} for point in scattered(np.random.default_rng(1), 95)]
    body["scenario"]["region"]["points"] += more
    assert_as_the_windows_say(body, cover(body, TABLES))


@pytest.mark.parametrize("seed", [2, 4])
def test_contacts_depend_on_the_station_and_not_on_the_sensor(seed):
    body = drawn(seed)
    scenario = body["scenario"]
    scenario["sensor"] = {"half_angle_deg": 3, "min_sun_elevation_deg": 20}
    rows = [row | {"point": row["station"]} for row in cover(body, ["contacts"])["contacts"]]
    stations = [{"min_elevation_deg": 5} | station for station in scenario["stations"]]
    expected = windows(scenario | {"sensor": {}}, body["constellation"], stations)
    agreement = compare(by_pair({"windows": rows}), expected)
    assert (agreement.missed, agreement.invented) == ([], [])
    assert agreement.matched > 5
    assert agreement.worst_s < 0.01


@pytest.mark.parametrize("block_points", [32, 8192])
def test_a_batch_gives_each_design_its_own_figures(monkeypatch, block_points):
    monkeypatch.setattr(tiles, "BLOCK_POINTS", block_points)
    monkeypatch.setattr(evaluation, "_CONTACT_ARCS", 2000)
    batch = [drawn(seed)["constellation"][: 1 + seed % 3] for seed in range(25)]
    scenario = drawn(1)["scenario"] | {"region": GLOBE, "grid": equal_area(70)}
    results = ask("/v1/coverage/batch", {"scenario": scenario, "constellations": batch})["results"]
    for constellation, result in zip(batch, results, strict=True):
        single = cover({"scenario": scenario, "constellation": constellation}, ())
        assert result["summary"] == pytest.approx(single["summary"], abs=0.01)
        assert result["warnings"] == single["warnings"]


def test_what_is_not_asked_for_is_null_and_asking_changes_nothing_else():
    body = drawn(0)
    full = cover(body, ["points"])
    for name in ("percentile", "stations", "navigation"):
        del body["scenario"][name]
    bare = cover(body, ["points"])
    assert bare["summary"] == pytest.approx(full["summary"] | dict.fromkeys(ON_REQUEST))
    assert full["points"][0].keys() - bare["points"][0].keys() == set(ON_REQUEST)
