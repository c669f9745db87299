"""What a condition on seeing a point must supply.

A condition holds while its *margins* are positive. A margin is a smooth function of time, close to
a cosine of the distance along the track, which a polynomial fits far better than it would an angle.

Points are handled in lanes. Each quantity is one row of a flat array, at a constant offset, so
that the compiler can see that rows do not overlap and vectorise the loops. A point is at
p = rho·u + c·ẑ, where u is its vertical.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from orbitloom_service.arrays import Floats, Ints, Record, Vector
from orbitloom_service.jit import inline

LANES = 200
UX, UY, UZ, RHO, C, SIN_MASK = (row * LANES for row in range(6))

# No point can meet the condition anywhere on this arc.
NEVER = -1

# (arc, sensor, the block's bounds) -> a bit for each margin that must be solved, or NEVER.
Prepare: TypeAlias = Callable[[Record, Record, Record], int]
# (arc, node, points, count, row): fills `row` with each point's margin at one node of the arc.
Margin: TypeAlias = Callable[[Record, int, Floats, int, Floats], None]


class Condition(NamedTuple):
    """`prepare` reads the `sensor_fields`, and leaves what its margins need in the `arc_fields`.

    It is neither compiled nor called for a task in which no sensor sets any of those fields.

    `pointed_fields` are more of those. They are sure to outlast the preparing of the arc only if
    the sensor `needs_axes`, so that other sensors' arcs take no room for them.

    Where the block's `inset` is above 0, it must tighten the condition so that a point meets it
    only while every place within that angle meets the true one: verification rests on this.
    That must hold at any time within `arc.shift_s`, which time_shift.py explains.
    It sets `arc.too_long` if a margin varies too quickly for the usual length of arc.

    A condition `dips` if its margins are mostly level, or least as the satellite passes. They are
    then solved only within the time that the conditions before them leave.
    """

    sensor_fields: Mapping[str, Any]
    arc_fields: Mapping[str, Any]
    prepare: Prepare
    margins: tuple[Margin, ...]
    dips: bool = False
    pointed_fields: Mapping[str, Any] = {}


class Links(NamedTuple):
    """The addresses of the compiled parts that a task uses, or 0.

    A row of `prepares` is the address of one's `prepare`, and the number of its first margin.
    `fills` has the address of each margin, by its number. `position` finds a satellite,
    and `dipping` solves a margin that dips.
    """

    prepares: Ints
    fills: Ints
    position: int
    dipping: int


@inline
def node_position(arc: Record, node: int) -> Vector:
    return arc.path[node, 0], arc.path[node, 1], arc.path[node, 2]


@inline
def node_direction(arc: Record, node: int) -> Vector:
    scale = 1 / arc.path[node, 3]
    return arc.path[node, 0] * scale, arc.path[node, 1] * scale, arc.path[node, 2] * scale


@inline
def root(square: float) -> float:
    return math.sqrt(square if square > 0 else 0.0)


@inline
def projected(vector: Vector, points: Floats, k: int) -> tuple[float, float]:
    """p·vector, and p²."""
    (x, y, z), uz, rho, c = vector, points[UZ + k], points[RHO + k], points[C + k]
    along = rho * (x * points[UX + k] + y * points[UY + k] + z * uz) + c * z
    return along, rho * (rho + 2 * c * uz) + c * c
