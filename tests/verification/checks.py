"""Ways to catch a bound that is too low."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from orbitloom_service.api.schemas.base import Loading, load
from orbitloom_service.api.schemas.requests import CoverageRequestSchema
from orbitloom_service.coverage.constellation import Constellation
from orbitloom_service.engine.evaluation import evaluate
from orbitloom_service.kernels.tiles import build_index
from orbitloom_service.limits import Limits
from orbitloom_service.orbits.motion import secular_motions
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.allowance import edge_error_s, with_thrusts
from orbitloom_service.workers.executor import Executor, Threads
from tests.asking import ask
from tests.coverage.building import cover, places

ROUTE = "/v1/verifications"
EXECUTOR = Executor(Threads(1))


def verify(body, **demands):
    return ask(ROUTE, {name: body[name] for name in ("scenario", "constellation")} | demands)


def given(name, **more):
    return json.loads((Path(__file__).with_name("inputs") / f"{name}.json").read_text()) | more


def at_most(metric, most, **more):
    return {"metric": metric, "max": most, **more}


def at_least(metric, least, **more):
    return {"metric": metric, "min": least, **more}


def row_of(body, rule, **demands):
    (row,) = verify(body, constraints=[rule], **demands)["requirements"]
    return row


def gaps_at(body, lat_lon):
    """Each place's longest gap, from the coverage route."""
    scenario = {k: v for k, v in body["scenario"].items() if k != "grid"}
    at_places = body | {"scenario": scenario | {"region": places(*lat_lon)}}
    return np.array([point["max_revisit_s"] for point in cover(at_places, ["points"])["points"]])


def outline(body):
    region = body["scenario"]["region"]
    return shapely.geometry.shape(ask("/v1/grid", {"region": region})["outline"])


def worst_of_a_sample(body, shape, rng, count=1500):
    """The longest gap on the edge, inside, and then ever nearer to the worst places so far."""
    west, south, east, north = shape.bounds
    edge = shapely.line_interpolate_point(shape.boundary, rng.random(count // 3), normalized=True)
    grid = {"kind": "equal_area", "count": count}
    inside = ask("/v1/grid", {"region": body["scenario"]["region"], "grid": grid})["points"]
    lon_lat = [shapely.get_coordinates(edge), [(p["lon_deg"], p["lat_deg"]) for p in inside]]
    lon_lat, worst_s = np.vstack([*lon_lat, shapely.get_coordinates(shape)[:count]]), 0.0
    for scale in np.array([0.02, 0.004, 0.0008, 0]) * max(north - south, min(east - west, 90)):
        gaps_s = gaps_at(body, lon_lat[:, ::-1])
        worst_s, best = max(worst_s, gaps_s.max()), lon_lat[np.argsort(gaps_s)[-20:]]
        near = np.repeat(best, 20, axis=0) + rng.normal(0, scale, (400, 2))
        lon_lat = np.vstack([best, near[shapely.intersects_xy(shape, *near.T)]])
    return worst_s


def assert_holds(body, found, rng):
    """The bound is above every gap sampled, and the gap reported is real and in the region."""
    shape = outline(body)
    assert worst_of_a_sample(body, shape, rng) <= found["max_revisit_bound_s"]
    assert found["summary"]["max_revisit_s"] <= found["max_revisit_s"] + 1e-3
    if worst := found["worst"]:
        assert shape.intersects(shapely.Point(worst["lon_deg"], worst["lat_deg"]))
        (again_s,) = gaps_at(body, [(worst["lat_deg"], worst["lon_deg"])])
        assert abs(again_s - found["max_revisit_s"]) < 0.01
        assert worst["end_s"] - worst["start_s"] == found["max_revisit_s"]


def rim(lat_deg, lon_deg, radius, count=24):
    """Latitudes and longitudes of the places whose vertical is `radius` from this one's."""
    lat, bearing = np.radians(lat_deg), np.arange(count) * (2 * np.pi / count)
    z = np.sin(lat) * np.cos(radius) + np.cos(lat) * np.sin(radius) * np.cos(bearing)
    x = np.cos(lat) * np.cos(radius) - np.sin(lat) * np.sin(radius) * np.cos(bearing)
    y = np.sin(radius) * np.sin(bearing)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), lon_deg + np.degrees(np.arctan2(y, x))


def loaded(body, error_deg=0.0, now=False):
    """A request as the engine takes it; `now`, with each orbit's angles brought to the start."""
    asked = load(CoverageRequestSchema(), body, Loading(Limits(), lambda: None, []))
    scenario, entries = asked["scenario"], asked["constellation"]
    whole = Constellation(entries, scenario.interval, scenario.sensor, Limits(), lambda: None)
    fleet = whole.with_pointing_error(error_deg)
    if now:
        motions = secular_motions(fleet.elements, scenario.interval.j2, 0.0)
        for name in ("node", "perigee", "anomaly"):
            fleet.elements[name] = motions[name]
    return scenario.prepare(scenario.region_grid(Limits(), [])).plain(), fleet


def windows_of(prepared, fleet, lat_deg, lon_deg, inset=0.0, mask_deg=None):
    """Rows of point, start and end."""
    targets = Targets.on_ground(np.array(lat_deg), np.array(lon_deg))
    if mask_deg:
        targets = replace(targets, min_elevation_deg=np.full(len(targets), mask_deg))
    index = build_index(targets, inset)
    found = evaluate(
        replace(prepared, index=index), fleet, EXECUTOR, windows_within=Limits()
    ).windows
    return np.column_stack([index.order[found["point"]], found["start_s"], found["end_s"]])


def windows_with_inset(body, lat_deg, lon_deg, inset, error_deg=0.0, mask_deg=None):
    """Rows of point, start and end; and the shift in time that the bound allows them."""
    prepared, fleet = loaded(body, error_deg)
    fleet = with_thrusts(fleet, lambda: None)
    return windows_of(prepared, fleet, lat_deg, lon_deg, inset, mask_deg), edge_error_s(
        fleet, inset
    )
