"""The point must lie inside the cone about nadir, and see the satellite above its elevation mask.

The satellite is at s = (x, y, z), at radius r.
"""

import math

from orbitloom_service.arrays import Floats, Record, Vector
from orbitloom_service.earth.constants import VERTICAL_TILT
from orbitloom_service.jit import inline, inner
from orbitloom_service.kernels.conditions.condition import (
    NEVER,
    RHO,
    UX,
    UY,
    UZ,
    C,
    Condition,
    node_position,
    projected,
    root,
)
from orbitloom_service.kernels.conditions.tightening import (
    tightened_elevation,
    tightened_half_angle,
    turned_incidence,
)
from orbitloom_service.kernels.conditions.time_shift import swayed

_ELEVATION, _CONE, _CONE_NEAR_LIMB = 1, 2, 4


@inner
def _prepare(arc: Record, sensor: Record, box: Record) -> int:
    """Usually the cone or the elevation limit is the tighter throughout, and the other is moot."""
    half_angle, min_elevation = sensor.half_angle, sensor.min_elevation
    if sensor.band_error and sensor.max_incidence:
        most = turned_incidence(sensor.max_incidence, -sensor.band_error, arc, box)
        if not most > 0:
            return NEVER
        min_elevation = max(min_elevation, math.pi / 2 - most)
    min_elevation = swayed(min_elevation, arc.sway)
    if sensor.pointed:
        return _prepare_mask(arc, sensor, box, min_elevation)
    if arc.slew > 0 and half_angle < math.pi / 2:
        half_angle -= arc.slew
    if box.inset > 0:
        half_angle = tightened_half_angle(half_angle, arc, box)
        min_elevation = tightened_elevation(min_elevation, arc, box)
    if box.inset > 0 or arc.shift_s > 0:
        # The arc's length was chosen for the true footprint, and cannot resolve a far smaller one.
        zenith, true_zenith = math.pi / 2 - min_elevation, math.pi / 2 - sensor.min_elevation
        if 4 * half_angle < sensor.half_angle or 4 * zenith < true_zenith:
            return NEVER
    low, high, sin_half_angle = arc.low_km, arc.high_km, math.sin(half_angle)
    arc.sin_half_angle, arc.sin_elevation = sin_half_angle, math.sin(min_elevation)
    if low * sin_half_angle >= box.high_km * math.cos(max(min_elevation - VERTICAL_TILT, 0.0)):
        return _ELEVATION
    # The plain cone margin has a square root, which is singular where the cone meets the limb.
    if box.low_km / sin_half_angle - high <= 25 * (high - low) + 1e-3:
        arc.too_long = True  # The squared margin varies twice as fast.
        return _CONE_NEAR_LIMB | _ELEVATION
    if high * sin_half_angle < box.low_km * math.cos(min_elevation + VERTICAL_TILT):
        return _CONE
    return _CONE | _ELEVATION


@inner
def _prepare_mask(arc: Record, sensor: Record, box: Record, least: float) -> int:
    """A pointed sensor has its own margins, and lies within the cone.

    The mask is moot if the cone keeps above it, and leaves the Earth again beyond the arc's cap.
    """
    if box.inset > 0:
        least = tightened_elevation(least, arc, box)
    if 4 * (math.pi / 2 - least) < math.pi / 2 - sensor.min_elevation:
        return NEVER
    arc.sin_elevation = math.sin(least)
    edge = arc.high_km * math.sin(sensor.half_angle) / box.low_km
    if edge < math.cos(least + VERTICAL_TILT):
        far_side = math.pi - math.asin(edge) - sensor.half_angle
        if 2 * math.atan2(arc.sin_cap, arc.cos_cap) - arc.reach < far_side:
            return 0
    return _ELEVATION


@inline
def _direction(arc: Record, node: int) -> tuple[Vector, float]:
    """The unit vector to the satellite, and r."""
    r = arc.path[node, 3]
    return (arc.path[node, 0] / r, arc.path[node, 1] / r, arc.path[node, 2] / r), r


@inline
def elevation_margin(s: Vector, r: float, sin: float, points: Floats, k: int) -> float:
    """(s − p)·u ≥ sin(elevation)·|s − p|, solved for s·u."""
    (x, y, z), cos2 = s, 1 - sin * sin
    rho, c = points[RHO + k], points[C + k]
    along = x * points[UX + k] + y * points[UY + k] + (z - c) * points[UZ + k]
    return float(along - rho * cos2 - sin * root(r * r + c * (c - 2 * z) - rho * rho * cos2))


@inline
def _elevation(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
    s, r, sin = node_position(arc, node), arc.path[node, 3], arc.sin_elevation
    for k in range(count):
        row[k] = elevation_margin(s, r, sin, points, k)


@inline
def _cone(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
    """The point is nearer the nadir than where the cone first meets a sphere through the point."""
    (up, r), sin = _direction(arc, node), arc.sin_half_angle
    cos, offset, miss2 = math.sqrt(1 - sin * sin), r * sin * sin, (r * sin) ** 2
    for k in range(count):
        along, p2 = projected(up, points, k)
        row[k] = along - offset - cos * root(p2 - miss2)


@inline
def _squared_cone(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
    """Inside the cone on either side of the Earth; the elevation margin rules out the far side."""
    (up, r), sin = _direction(arc, node), arc.sin_half_angle
    for k in range(count):
        along, p2 = projected(up, points, k)
        row[k] = sin * sin * (r * (r - 2 * along) + p2) - (p2 - along * along)


# A half-angle of 90° is no cone. A radar's band of incidence is the edges of its beam, and so is
# narrowed by `band_error`, a pointing error. `min_elevation` already holds `max_incidence` itself.
FIELD_OF_VIEW = Condition(
    dict.fromkeys(("half_angle", "min_elevation", "pointed", "max_incidence", "band_error"), "f8"),
    {"sin_half_angle": "f8", "sin_elevation": "f8"},
    _prepare,
    (_elevation, _cone, _squared_cone),
)
