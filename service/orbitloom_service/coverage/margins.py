"""Margins: smooth functions of time that are positive just while a condition holds.

Each is close to a cosine of the distance along the track, which a polynomial fits far better than
an angle would be fitted. Symbols: the satellite is at s = (x, y, z), at radius r; a point is at
p = rho·u + c·ẑ, where u is its vertical.

Points are handled in lanes. Each quantity is one row of a flat array, at a constant offset, so
that the compiler can see that rows do not overlap and vectorise the loops.
"""

import math

from orbitloom_service.arrays import Floats, Record
from orbitloom_service.coverage.arcs import CONE, CONE_NEAR_LIMB, ELEVATION
from orbitloom_service.jit import inline, inner

LANES = 200
UX, UY, UZ, RHO, C = (row * LANES for row in range(5))


@inline
def _root(square: float) -> float:
    return math.sqrt(square if square > 0 else 0.0)


@inner
def margins(arc: Record, condition: int, points: Floats, count: int, values: Floats) -> None:
    """Fill row k of `values` with each point's margin at node k."""
    for node in range(8):
        row = values[node * LANES :]
        x, y, z, r = arc.path[node, 0], arc.path[node, 1], arc.path[node, 2], arc.path[node, 3]
        if condition == ELEVATION:
            _elevation(x, y, z, r, arc.sin_elevation, points, count, row)
        elif condition == CONE:
            _cone(x / r, y / r, z / r, r, arc.sin_half_angle, points, count, row)
        elif condition == CONE_NEAR_LIMB:
            _squared_cone(x / r, y / r, z / r, r, arc.sin_half_angle, points, count, row)
        else:
            x, y, z, least = arc.sun[node, 0], arc.sun[node, 1], arc.sun[node, 2], arc.sin_sun
            for k in range(count):
                row[k] = x * points[UX + k] + y * points[UY + k] + z * points[UZ + k] - least


@inline
def _elevation(
    x: float, y: float, z: float, r: float, sin: float, points: Floats, count: int, row: Floats
) -> None:
    """(s − p)·u ≥ sin(elevation)·|s − p|, solved for s·u."""
    cos2 = 1 - sin * sin
    for k in range(count):
        rho, c = points[RHO + k], points[C + k]
        along = x * points[UX + k] + y * points[UY + k] + (z - c) * points[UZ + k]
        row[k] = along - rho * cos2 - sin * _root(r * r + c * (c - 2 * z) - rho * rho * cos2)


@inline
def _projected(x: float, y: float, z: float, points: Floats, k: int) -> tuple[float, float]:
    """p along the unit vector (x, y, z), and p²."""
    uz, rho, c = points[UZ + k], points[RHO + k], points[C + k]
    along = rho * (x * points[UX + k] + y * points[UY + k] + z * uz) + c * z
    return along, rho * (rho + 2 * c * uz) + c * c


@inline
def _cone(
    x: float, y: float, z: float, r: float, sin: float, points: Floats, count: int, row: Floats
) -> None:
    """The point is nearer the nadir than where the cone first meets a sphere through the point."""
    cos, offset, miss2 = math.sqrt(1 - sin * sin), r * sin * sin, (r * sin) ** 2
    for k in range(count):
        along, p2 = _projected(x, y, z, points, k)
        row[k] = along - offset - cos * _root(p2 - miss2)


@inline
def _squared_cone(
    x: float, y: float, z: float, r: float, sin: float, points: Floats, count: int, row: Floats
) -> None:
    """Inside the cone on either side of the Earth; the elevation margin rules out the far side."""
    for k in range(count):
        along, p2 = _projected(x, y, z, points, k)
        row[k] = sin * sin * (r * (r - 2 * along) + p2) - (p2 - along * along)
