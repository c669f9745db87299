"""The point must lie inside a rectangle, or a cone that is turned from nadir.

A rectangle is four planes through the satellite, and each margin is a distance from one. The fit
is linear in the margins, so its error moves opposite planes together and cannot close a thin beam.
"""

import math
from functools import cache

from orbitloom_service.arrays import Floats, Record, Vector
from orbitloom_service.earth.vectors import dot, length
from orbitloom_service.jit import inline, inner
from orbitloom_service.kernels.conditions.attitude import earth_fixed
from orbitloom_service.kernels.conditions.condition import (
    Condition,
    Margin,
    node_position,
    projected,
)
from orbitloom_service.kernels.conditions.tightening import inset_km
from orbitloom_service.kernels.conditions.time_shift import BY_RECTANGLE, INSTANT_S

# The rows of `arc.planes`: a unit normal in the body axes, and the least distance from the plane.
FORE, AFT, LEFT, RIGHT, SIDE = range(5)
# A cone has no use for the first four, and keeps its axis and the plane before its apex there.
_AXIS, _FRONT = FORE, AFT


@inline
def set_plane(arc: Record, number: int, normal: Vector, least_km: float) -> None:
    plane = arc.planes[number]
    plane[0], plane[1], plane[2], plane[3] = normal[0], normal[1], normal[2], least_km


@inner
def _fill_plane(
    arc: Record, number: int, node: int, points: Floats, count: int, row: Floats
) -> None:
    plane = arc.planes[number]
    normal = earth_fixed(arc, node, (plane[0], plane[1], plane[2]))
    least = dot(normal, node_position(arc, node)) + plane[3]
    for k in range(count):
        row[k] = projected(normal, points, k)[0] - least


@cache
def plane_margin(number: int) -> Margin:
    @inline
    def margin(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
        _fill_plane(arc, number, node, points, count, row)

    margin.__qualname__ = f"plane_{number}"
    return margin


@inner
def _set_pair(arc: Record, sensor: Record, box: Record, axis: int, half_angle: float) -> None:
    """The two planes that lean `half_angle` either way along one of the sensor's axes."""
    turned, sin, cos = sensor.turned, math.sin(half_angle), math.cos(half_angle)
    instant = axis == 0 and box.inset > 0 and arc.shift_s > 0 and sensor.thin_beam == BY_RECTANGLE
    if instant:
        sin, cos = 0.0, 1.0
    for number in range(2 * axis, 2 * axis + 2):
        x = sin * turned[2, 0] - cos * turned[axis, 0]
        y = sin * turned[2, 1] - cos * turned[axis, 1]
        z = sin * turned[2, 2] - cos * turned[axis, 2]
        least_km = inset_km(box)
        if instant:
            least_km = -INSTANT_S * arc.crossing_km_s
        elif axis or sensor.thin_beam != BY_RECTANGLE:
            least_km += dot((abs(x), abs(y), abs(z)), _drift_km(arc))
        set_plane(arc, number, (x, y, z), least_km)
        cos = -cos


@inner
def _set_slab(arc: Record) -> None:
    """The fore and aft planes at each node, by which whole tiles of points are passed over."""
    arc.has_slab = True
    for side in range(2):
        plane = arc.planes[side]
        for node in range(8):
            normal, row = (
                earth_fixed(arc, node, (plane[0], plane[1], plane[2])),
                arc.slab[side, node],
            )
            row[0], row[1], row[2] = normal
            row[3] = dot(normal, node_position(arc, node)) + plane[3]


@inline
def _drift_km(arc: Record) -> Vector:
    return arc.drift_km[0], arc.drift_km[1], arc.drift_km[2]


@inline
def _prepare_along(arc: Record, sensor: Record, box: Record) -> int:
    if not sensor.along:
        return 0
    _set_pair(arc, sensor, box, 0, sensor.along)
    _set_slab(arc)
    resolve_beam(arc, box, min(sensor.along, sensor.across))
    return 3


@inline
def _prepare_across(arc: Record, sensor: Record, box: Record) -> int:
    if not sensor.across:
        return 0
    _set_pair(arc, sensor, box, 1, sensor.across)
    return 3


@inner
def resolve_beam(arc: Record, box: Record, half_angle: float) -> None:
    """Each edge must be found to well within the time that the beam takes to pass."""
    half_s = half_angle * (arc.low_km - box.high_km) / math.hypot(arc.fastest, arc.steepest)
    if arc.shift_s > 0 and box.inset > 0:
        half_s = min(half_s, INSTANT_S)
    arc.tolerance_s = min(arc.tolerance_s, half_s / 5)


@inline
def _prepare_cone(arc: Record, sensor: Record, box: Record) -> int:
    return _aim_cone(arc, sensor, box) if sensor.cone else 0


@inner
def _aim_cone(arc: Record, sensor: Record, box: Record) -> int:
    """The points that are some distance inside a cone fill the same cone, moved along its axis."""
    axis = (sensor.turned[2, 0], sensor.turned[2, 1], sensor.turned[2, 2])
    arc.sin_cone, arc.too_long = math.sin(sensor.cone), True  # The margin is squared.
    apex_km = (inset_km(box) + length(_drift_km(arc))) / arc.sin_cone
    set_plane(arc, _AXIS, axis, apex_km)
    # The fit cannot resolve the cone's very tip, and the squared margin also holds behind it.
    set_plane(arc, _FRONT, axis, 1.3 * apex_km)
    return 3 if apex_km > 0 or sensor.half_angle >= math.pi / 2 else 1


@inner
def _in_cone(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
    plane, s = arc.planes[_AXIS], node_position(arc, node)
    axis, sin2 = earth_fixed(arc, node, (plane[0], plane[1], plane[2])), arc.sin_cone**2
    apex = (s[0] + plane[3] * axis[0], s[1] + plane[3] * axis[1], s[2] + plane[3] * axis[2])
    apex2, apex_along = dot(apex, apex), dot(apex, axis)
    for k in range(count):
        toward, p2 = projected(apex, points, k)
        along = projected(axis, points, k)[0] - apex_along
        row[k] = along * along - (1 - sin2) * (p2 - 2 * toward + apex2)


# The rows of `turned` are the sensor's axes in the body's. A half-angle of 0 is no such limit.
ALONG_TRACK = Condition(
    {"along": "f8", "turned": ("f8", (3, 3))},
    {},
    _prepare_along,
    (plane_margin(FORE), plane_margin(AFT)),
    pointed_fields={"planes": ("f8", (5, 4)), "slab": ("f8", (2, 8, 4))},
)
CROSS_TRACK = Condition(
    {"across": "f8"}, {}, _prepare_across, (plane_margin(LEFT), plane_margin(RIGHT)), dips=True
)
TURNED_CONE = Condition(
    {"cone": "f8"},
    {},
    _prepare_cone,
    (_in_cone, plane_margin(_FRONT)),
    pointed_fields={"sin_cone": "f8"},
)
