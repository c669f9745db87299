"""The outline of what a sensor sees, as directions in the body axes, for drawing.

Limits are cut from each other on the plane z = 1, which the whole Earth falls on. The Earth is
taken for the sphere that touches it beneath the satellite.
"""

import math
from functools import lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orbitloom_service.arrays import Floats, Record
from orbitloom_service.kernels.conditions import SENSOR
from orbitloom_service.kernels.footprint import in_range, limits_range
from orbitloom_service.sensors.pointing import Rectangle

VERTICES = 32
_ROUND = np.linspace(0, math.tau, 96, endpoint=False)
_FAR = 100.0
_WIDEST = math.radians(89.9)


def sides(sensor: Record) -> tuple[int, ...]:
    """The parts that are drawn apart: -1 for the left, 1 for the right and 0 for the whole."""
    if sensor["side"]:
        return (int(sensor["side"]),)
    return (-1, 1) if sensor["squint"] or sensor["min_incidence"] else (0,)


def outlines(sensor: Record, ratio: float, climb: float, side: int) -> list[Floats]:
    """From `ratio` times the Earth's radius, with the velocity at the angle `climb` above X."""
    return _outlines(sensor.tobytes(), ratio, climb, side)


@lru_cache(2048)  # The satellites of a pattern have the same ones.
def _outlines(record: bytes, ratio: float, climb: float, side: int) -> list[Floats]:
    sensor: Record = np.frombuffer(record, SENSOR)[0]
    if not sensor["half_angle"] > 0:
        return []
    down, forward = np.array([0.0, 0.0, 1.0]), np.array([math.cos(climb), 0.0, -math.sin(climb)])
    horizon = math.asin(math.cos(sensor["min_elevation"]) / ratio)
    if limits_range(sensor):
        farthest = math.acos(1 / ratio)
        angle = min(float(in_range(ratio, sensor["max_range"], sensor["sharp_range"])), farthest)
        if not angle:
            return []
        horizon = min(horizon, math.atan2(math.sin(angle), ratio - math.cos(angle)))
    view = _cone(down, horizon if sensor["pointed"] else min(horizon, sensor["half_angle"]))
    if sensor["cone"]:
        view &= _cone(sensor["turned"][2], sensor["cone"])
    if sensor["along"]:
        halves = (min(sensor[name], _WIDEST) for name in ("along", "across"))
        view &= _projected(Rectangle(sensor["turned"], *halves).corners())
    if sensor["min_incidence"]:
        view -= _cone(down, math.asin(math.sin(sensor["min_incidence"]) / ratio))
    if sensor["squint"]:
        for axis in (forward, -forward):
            view -= _cone(axis, math.pi / 2 - sensor["squint"])
    if side:
        view &= shapely.box(-_FAR, 0, _FAR, side * _FAR)
    parts = [part for part in shapely.get_parts(view) if part.area > 0]
    return [_resampled(part) for part in parts]


def _cone(axis: Floats, half_angle: float) -> BaseGeometry:
    first = np.cross(axis, np.eye(3)[np.argmin(np.abs(axis))])
    first /= np.linalg.norm(first)
    rim = np.outer(np.cos(_ROUND), first) + np.outer(np.sin(_ROUND), np.cross(axis, first))
    return _projected(math.cos(half_angle) * axis + math.sin(half_angle) * rim)


def _projected(edges: Floats) -> BaseGeometry:
    """The pyramid with these edges, less what of it points nearly level, or up."""
    for wall in ((1, 0, _FAR), (-1, 0, _FAR), (0, 1, _FAR), (0, -1, _FAR)):
        depth = edges @ wall
        if (depth < 0).any():
            following, next_depth = np.roll(edges, -1, axis=0), np.roll(depth, -1)
            crosses = (depth < 0) != (next_depth < 0)
            share = depth / np.where(crosses, depth - next_depth, 1)
            both = np.stack([edges, edges + share[:, None] * (following - edges)], axis=1)
            edges = both[np.column_stack([depth >= 0, crosses])]
    return shapely.Polygon(edges[:, :2] / edges[:, 2:] if len(edges) > 2 else None).convex_hull


def _resampled(polygon: shapely.Polygon) -> Floats:
    """A closed ring of VERTICES directions, clockwise from above, from the front left.

    They are spread by length and by turning, so that a corner always gets one.
    """
    ring = shapely.get_coordinates(polygon.exterior)[:-1]
    ring = ring if polygon.exterior.is_ccw else ring[::-1]
    ring = np.roll(ring, -np.argmax(ring[:, 0] - ring[:, 1]), axis=0)
    ring = np.vstack([ring, ring[:1]])
    steps = np.diff(ring[:, 0] + 1j * ring[:, 1])
    lengths, turns = np.abs(steps), np.abs(np.angle(steps * np.roll(steps, 1).conj()))
    shares = np.column_stack([turns / turns.sum(), 3 * lengths / lengths.sum()]).ravel() / 4
    reached, wanted = np.append(0, np.cumsum(shares)), np.arange(VERTICES + 1) % VERTICES / VERTICES
    x, y = (np.interp(wanted, reached, np.repeat(column, 2)[:-1]) for column in ring.T)
    return np.column_stack([x, y, np.ones(VERTICES + 1)])
