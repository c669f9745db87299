"""When, along one arc, each of a batch of points is seen."""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Record
from orbitloom_service.jit import inline, inner
from orbitloom_service.jit.linking import Interface
from orbitloom_service.kernels.arcs import ARC
from orbitloom_service.kernels.conditions import FIRST_DIPPING, MARGIN_COUNT
from orbitloom_service.kernels.conditions.condition import LANES, SIN_MASK, Links
from orbitloom_service.kernels.polynomial import (
    Eight,
    magnify,
    sign_changes,
    single_stretch,
    sure_value,
)


class Lanes(NamedTuple):
    """Buffers for one batch. Times run from -1 to 1 along the arc.

    A point is seen from `seen[lane]` to `seen[LANES + lane]`, except within its `holes`. Holes
    need a margin that dips and recovers within one arc. The `parts` buffers are for those margins.
    """

    members: Ints
    left: Ints
    points: Floats
    values: Floats
    found: Floats
    seen: Floats
    holes: Floats
    hole_counts: Ints
    work: Floats
    part_values: Floats
    parts_found: Floats


def empty_lanes() -> Lanes:
    return Lanes(
        members=np.zeros(LANES, np.int64),
        left=np.zeros(LANES, np.int64),
        points=np.zeros(SIN_MASK + LANES),
        values=np.empty(8 * LANES),
        found=np.empty(2 * LANES),
        seen=np.empty(2 * LANES),
        holes=np.empty((LANES, 3 * MARGIN_COUNT, 2)),  # A margin has at most three.
        hole_counts=np.zeros(LANES, np.int64),
        work=np.empty((9, 8)),
        part_values=np.empty(8 * LANES),
        parts_found=np.empty(2 * LANES),
    )


FILL = Interface(None, ARC, np.empty(0), 0, np.empty(0))
SOLVE = Interface(None, empty_lanes(), 0, 0.0)
_fill_at, _solve_at = FILL.call, SOLVE.call


@inline
def _column(v: Floats, k: int) -> Eight:
    return (
        v[k], v[LANES + k], v[2 * LANES + k], v[3 * LANES + k],
        v[4 * LANES + k], v[5 * LANES + k], v[6 * LANES + k], v[7 * LANES + k],
    )  # fmt: skip


@inner
def _solve(values: Floats, count: int, tolerance: float, found: Floats) -> None:
    for k in range(count):
        found[k], found[LANES + k] = single_stretch(_column(values, k), tolerance)


@inner
def _solve_slowly(lanes: Lanes, k: int) -> None:
    roots = lanes.work[8]
    count = sign_changes(_column(lanes.values, k), lanes.work, roots)
    lanes.found[k], lanes.found[LANES + k] = (roots[0], roots[count - 1]) if count else (2.0, 1.0)
    for j in range(1, count - 1, 2):
        _add_hole(lanes, k, roots[j], roots[j + 1])


@inner
def _add_hole(lanes: Lanes, k: int, start: float, end: float) -> None:
    place = lanes.hole_counts[k]
    while place and lanes.holes[k, place - 1, 0] > start:
        for side in range(2):
            lanes.holes[k, place, side] = lanes.holes[k, place - 1, side]
        place -= 1
    lanes.holes[k, place, 0], lanes.holes[k, place, 1] = start, end
    lanes.hole_counts[k] += 1


@inline
def _part(seen: Floats, k: int) -> tuple[float, float]:
    """The middle of what a lane still sees, and half its length."""
    return (seen[k] + seen[LANES + k]) / 2, (seen[LANES + k] - seen[k]) / 2


def solve_within_seen(lanes: Lanes, count: int, tolerance: float) -> None:
    """For a margin that dips. Most lanes see so little by now that its sign cannot change there.

    The others are solved on that part of the arc alone; upside down, for a hole, if they dip.
    """
    values, found, seen = lanes.values, lanes.found, lanes.seen
    for k in range(count):
        middle, half = _part(seen, k)
        value = sure_value(_column(values, k), middle, half)
        found[k] = 2.0 if (half <= 0) | (value < 0) else -1.0 if value > 0 else math.nan
        found[LANES + k] = 1.0
    unsure = 0
    for k in range(count):
        if math.isnan(found[k]):
            middle, half = _part(seen, k)
            dips = magnify(_column(values, k), middle, half, lanes.part_values[unsure:], LANES)
            lanes.left[unsure] = 2 * k + dips
            unsure += 1
    _solve(lanes.part_values, unsure, tolerance, lanes.parts_found)
    for place in range(unsure):
        k, dips = divmod(lanes.left[place], 2)
        rise, fall = lanes.parts_found[place], lanes.parts_found[LANES + place]
        if math.isnan(rise):
            continue
        middle, half = _part(seen, k)
        start = -1.0 if rise <= -1 else middle + half * rise
        end = 1.0 if fall >= 1 else middle + half * fall
        if not dips:
            found[k], found[LANES + k] = start if rise < fall else 2.0, end
            continue
        found[k] = -1.0
        if rise < fall:
            _add_hole(lanes, k, start, end)


@inner
def refine(arc: Record, ground: Floats, lanes: Lanes, count: int, links: Links) -> None:
    """Fill `seen` and `holes` for the first `count` members. `hole_counts` must be clear."""
    points, found, seen = lanes.points, lanes.found, lanes.seen
    for k in range(count):
        member = np.uint64(lanes.members[k])
        for row in range(5):
            points[row * LANES + k] = ground[member, row]
    if ground.shape[1] > 5:
        for k in range(count):
            points[SIN_MASK + k] = ground[np.uint64(lanes.members[k]), 5]
    for k in range(count):
        seen[k], seen[LANES + k] = arc.opens, arc.closes
    padded = (count + 7) // 8 * 8  # Stale lanes cost less than a scalar tail.
    tolerance = 2 * arc.tolerance_s / (arc.end - arc.start)
    for number in range(MARGIN_COUNT):
        if not arc.margins >> number:
            break
        if arc.margins & (1 << number):
            _fill_at(links.fills[number], (arc, points, padded, lanes.values))
            if number < FIRST_DIPPING:
                _solve(lanes.values, padded, tolerance, found)
            else:
                _solve_at(links.dipping, (lanes, count, tolerance))
            for k in range(count):
                if math.isnan(found[k]):
                    _solve_slowly(lanes, k)
            for k in range(count):
                seen[k] = max(seen[k], found[k])
                seen[LANES + k] = min(seen[LANES + k], found[LANES + k])
