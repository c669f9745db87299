"""The addresses of the main kernel's optional parts. Each is compiled when it is first wanted."""

from collections.abc import Callable
from functools import cache
from itertools import accumulate

import numpy as np

from orbitloom_service.arrays import Floats, Record, Records
from orbitloom_service.kernels.arcs import POSITION, PREPARE
from orbitloom_service.kernels.conditions import CONDITIONS, FIRST_DIPPING, MARGIN_COUNT, SENSOR
from orbitloom_service.kernels.conditions.condition import LANES, Links, Margin
from orbitloom_service.kernels.conditions.daylight import ANY_SUN
from orbitloom_service.kernels.conditions.point_mask import POINT_MASK
from orbitloom_service.kernels.refine import FILL, SOLVE, solve_within_seen
from orbitloom_service.kernels.tiles import Block
from orbitloom_service.orbits.motion import SECULAR, position_in, secular_position

_UNSET = np.zeros(1, SENSOR)
_UNSET["min_sun"] = ANY_SUN
_UNSET_NUMBERS = _UNSET.view(np.float64)


def links_for(motions: Records, sensors: Records, block: Block) -> Links:
    """A condition is left out if no sensor sets any of its fields."""
    numbers = np.ascontiguousarray(sensors).view(np.float64).reshape(len(sensors), -1)
    numbers_set = (numbers != _UNSET_NUMBERS).any(axis=0).tobytes()
    masked, tabled = block.ground.shape[1] > 5, (motions["source"] != SECULAR).any()
    return _links(numbers_set, masked, bool(tabled))


def link_all() -> None:
    for tabled in (False, True):
        _links(np.ones(len(_UNSET_NUMBERS), bool).tobytes(), True, tabled)


@cache
def _links(numbers_set: bytes, masked: bool, tabled: bool) -> Links:
    is_set = np.frombuffer(numbers_set, bool).astype(np.float64).view(SENSOR)
    prepares, fills = [], np.zeros(MARGIN_COUNT, np.int64)
    firsts = accumulate((len(condition.margins) for condition in CONDITIONS), initial=0)
    for condition, first in zip(CONDITIONS, firsts, strict=False):
        used = any(is_set[name].any() for name in condition.sensor_fields)
        if used or (masked and condition is POINT_MASK):
            prepares.append((PREPARE.address(condition.prepare), first))
            for number, margin in enumerate(condition.margins, first):
                fills[number] = FILL.address(_over_nodes(margin))
    return Links(
        np.array(prepares, np.int64).reshape(-1, 2),
        fills,
        POSITION.address(position_in if tabled else secular_position),
        SOLVE.address(solve_within_seen) if fills[FIRST_DIPPING:].any() else 0,
    )


@cache
def _over_nodes(margin: Margin) -> Callable[[Record, Floats, int, Floats], None]:
    def fill(arc: Record, points: Floats, count: int, values: Floats) -> None:
        """Row k of `values` gets each point's margin at node k."""
        # Told that there are eight, the compiler would make eight copies of the margin.
        for node in range(len(values) // LANES):
            margin(arc, node, points, count, values[node * LANES :])

    fill.__qualname__ = f"fill.{margin.__module__.rpartition('.')[2]}.{margin.__qualname__}"
    return fill
