"""No place has a gap above the bound; and these checks notice when a margin is weakened."""

from datetime import datetime
from itertools import product

import numpy as np
import pytest

from orbitloom_service.verification.bounds import cells as cutting
from orbitloom_service.verification.bounds.allowance import KERNEL_ERROR
from orbitloom_service.verification.bounds.cells import CELL, centres, radii
from tests.brute_force import draws
from tests.brute_force.earth import ground
from tests.coverage.building import GLOBE, START, box, codes, request, walker
from tests.verification.checks import (
    assert_holds,
    outline,
    rim,
    verify,
    windows_with_inset,
    worst_of_a_sample,
)


def promises(seed, family, sensor, share):
    """How many windows a cell's centre promises to its rim, and how many of them are broken."""
    rng = np.random.default_rng([seed, draws.FAMILIES.index(family), draws.SENSORS.index(sensor)])
    body, _ = draws.draw_request(seed, rng.choice(draws.MODELS), family, sensor)
    made = broken = 0
    for point in body["scenario"]["region"]["points"][:3]:
        centre, radius = (point["lat_deg"], point["lon_deg"]), 10 ** rng.uniform(-4.5, -1)
        inset = share * radius + KERNEL_ERROR
        promised, _ = windows_with_inset(body, [centre[0]], [centre[1]], inset)
        true, _ = windows_with_inset(body, *rim(*centre, radius), 0.0)
        for _, start, end in promised:
            made += 1
            broken += ((true[:, 1] <= start + 1e-3) & (true[:, 2] >= end - 1e-3)).sum() < 24
    return made, broken


@pytest.mark.parametrize("family", draws.FAMILIES)
def test_while_a_centre_is_seen_under_tightened_limits_so_is_its_whole_cell(family):
    made, broken = np.sum(
        [promises(seed, family, s, 1) for seed in (1, 2) for s in draws.SENSORS], axis=0
    )
    assert made > 10
    assert broken == 0


@pytest.mark.parametrize("sensor", draws.SENSORS)
def test_that_check_fails_when_the_tightening_is_a_fifth_weaker(sensor):
    draws_ = product(range(1, 5), draws.FAMILIES)
    assert any(promises(seed, family, sensor, 0.8)[1] for seed, family in draws_)


def test_a_cell_lies_within_its_radius():
    rng = np.random.default_rng(1)
    for _ in range(300):
        (south, north), west = np.sort(rng.uniform(-95, 95, 2).clip(-90, 90)), rng.uniform(0, 360)
        east = west + 10 ** rng.uniform(-1, 2.55)
        cell = np.array([(south, north, west, east, True, 0, 0)], CELL)
        mesh = product(np.linspace(south, north, 9), np.linspace(west, east, 9))
        lat_lon = [tuple(x[0] for x in centres(cell)), *mesh]
        up = ground([{"lat_deg": lat, "lon_deg": lon} for lat, lon in lat_lon])[1]
        furthest = 2 * np.arcsin(np.linalg.norm(up - up[0], axis=1).max() / 2 * (1 - 1e-12))
        assert furthest <= radii(cell)[0]
        assert east - west >= 180 or furthest == pytest.approx(radii(cell)[0])


def star(rng, lat, lon, size, corners):
    angle = (np.arange(corners) + rng.random(corners)) * (2 * np.pi / corners)
    reach = size * rng.uniform(0.5, 1, corners)
    ring = np.column_stack([lon + reach * np.cos(angle), lat + reach * np.sin(angle)]).tolist()
    return [*ring, ring[0]]


def draw_region(rng, kind):
    lat, lon, size = rng.uniform(-55, 55), rng.uniform(-150, 150), 10 ** rng.uniform(0, 1.3)
    thin = [[lon, lat], [lon + size, lat + size], [lon + size, lat + size + 1e-5], [lon, lat]]
    polygons = {
        "coast": [[star(rng, lat, lon, size, 200)]],
        "hole": [[star(rng, lat, lon, size, 12), star(rng, lat, lon, size / 3, 7)]],
        "islands": [[star(rng, lat - 9 * k, lon + 7 * k, size / 6, 6)] for k in (-1, 0, 1)],
        "sliver": [[thin]],
        "across the antimeridian": [[star(rng, lat, 180, size, 30)]],
    }
    if kind in polygons:
        geometry = {"type": "MultiPolygon", "coordinates": polygons[kind]}
        return {"kind": "geojson", "geojson": geometry}
    corners = [{"lat_deg": y, "lon_deg": x} for x, y in star(rng, lat, lon, size, 5)]
    return {
        "box": box(lat, lat + size, lon, lon + size),
        "pole": box(90 - size, 90, -180, 180) if lat > 0 else box(-90, size - 90, 100, -120),
        "hull": {"kind": "convex_hull", "points": corners},
        "globe": GLOBE,
    }[kind]


REGIONS = ("coast", "hole", "islands", "sliver", "across the antimeridian", "box", "pole", "hull")


def draw_body(rng, kind):
    """A polar pattern that sees everywhere now and then, and other satellites of every sort."""
    model, start = rng.choice(draws.MODELS), datetime.fromisoformat(START[:-1])
    orbit = {"altitude_km": rng.uniform(700, 3000), "inclination_deg": rng.uniform(75, 105)}
    fleet = [walker(12, 4, int(rng.integers(4)), **orbit)]
    fleet += [
        draws.draw_satellite(
            rng, model, rng.choice(draws.FAMILIES), rng.choice(draws.SENSORS), start
        )
        for _ in range(4)
    ]
    sensor = {"min_elevation_deg": rng.uniform(0, 15), "half_angle_deg": rng.uniform(35, 70)}
    if rng.random() < 0.25:
        sensor["min_sun_elevation_deg"] = rng.uniform(-30, 0)
    return request(
        fleet,
        draw_region(rng, kind),
        rng.uniform(20_000, 60_000),
        sensor=sensor,
        propagator={"two_body": "two_body", "rk4": "rk4", "rk4_drag": "rk4"}.get(model, "j2"),
        min_satellites_in_view=int(rng.choice([1, 1, 2])),
    )


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(2 * (*REGIONS, "globe"))))
def test_no_sampled_place_has_a_gap_above_the_bound(seed, kind):
    rng = np.random.default_rng(seed)
    body, tolerance = draw_body(rng, kind), rng.choice([0.001, 0.01, 0.3])
    found = verify(body, tolerance=tolerance)
    assert_holds(body, found, rng)
    assert "bound_is_loose" not in codes(found)
    gap_s = found["max_revisit_s"]
    assert found["max_revisit_bound_s"] <= gap_s + max(tolerance * gap_s, 1)


def test_that_check_fails_when_cells_are_taken_for_a_third_of_their_size(monkeypatch):
    monkeypatch.setattr(cutting, "radii", lambda cells: radii(cells) / 3)

    def caught(seed):
        rng = np.random.default_rng(seed)
        body = draw_body(rng, REGIONS[seed % len(REGIONS)])
        bound_s = verify(body, tolerance=0.3)["max_revisit_bound_s"]
        return worst_of_a_sample(body, outline(body), rng) > bound_s

    assert any(map(caught, range(20)))
