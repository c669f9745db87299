"""A continuous measure of how far circular orbits are from keeping a limit on the gap.

The longest gap jumps by a revolution when a pass just misses, so it gives a search no slope. Here
every pass that comes near a place may serve it, at a price: the square of the angle by which it
misses. Waiting too long between two passes has a price too. A place costs as much as its cheapest
chain of passes from start to end, which is nothing exactly when the limit is kept there.

This only guides a search, which proves what it finds. Angles are in radians, and those across the
track are given by their sines.
"""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Record, Records, Vector, record_type
from orbitloom_service.earth.constants import SPIN
from orbitloom_service.earth.vectors import cross, dot
from orbitloom_service.jit import inline, inner, kernel

# An orbit: its Earth-fixed node and argument of latitude at the start, its inclination, the rates
# of the first two, and its footprint as a multiple of the places' own.
NODE, PHASE, INCLINATION, NODE_RATE, PHASE_RATE, SCALE = range(6)
# A place: its direction from the Earth's centre, the swath's edges there, and its limit on the gap.
X, Y, Z, NEAR, FAR, LIMIT = range(6)
# `half_s` is half its length. The three after `miss` are slopes. `cost` is that of the cheapest
# chain that ends with it, and `before` the pass before it there.
PASS = record_type(
    time_s="f8", half_s="f8", miss="f8",
    miss_by_across="f8", half_by_across="f8", miss_by_time="f8",
    cost="f8", satellite="i8", before="i8",
)  # fmt: skip
# A second too long is priced as a miss by this angle. Sliding along the track mends a short wait
# at the orbit's own rate, but a long one takes another plane, at the Earth's.
WAIT_RATE = 3 * SPIN
# Passes further off than this are left out. It is over half the step between a low orbit's tracks.
LOOKOUT = 0.25


class Model(NamedTuple):
    """The steps of time begin at `first_s`, and `sun` is its direction at each. Places lie within
    `radius` of the `centre`. `fixed` are each place's passes of satellites that do not move.

    A `side` of 1 is the right, and a `direction` of 1 is ascending; 0 is either. A `thin` beam sees
    for an instant. The Sun's elevation lies between the `sun_sines`. A track may be off by `stray`
    any way, and by `stray_east` in longitude. Any one of `losable` satellites may be lost.
    """

    places: Floats
    centre: Vector
    radius: float
    span_s: float
    first_s: float
    step_s: float
    sun: Floats
    sun_sines: tuple[float, float]
    side: float
    direction: float
    thin: bool
    stray: float
    stray_east: float
    losable: int
    fixed: Records
    fixed_counts: Ints


@kernel
def measure(
    model: Model, orbits: Floats, margin: float, passes: Records, counts: Ints, slopes: Floats
) -> tuple[float, int]:
    """The cost with `margin` to spare, and the work done. `slopes` get its gradient by `orbits`."""
    slopes[:] = 0.0
    for place in range(len(counts)):
        counts[place] = model.fixed_counts[place]
        for k in range(counts[place]):
            passes[place, k] = model.fixed[place, k]
    cost, work = 0.0, 0
    for satellite in range(len(orbits)):
        work += _find_passes(model, orbits[satellite], satellite, margin, passes, counts)
    for place in range(len(counts)):
        own, limit_s = (
            passes[place, : counts[place]],
            model.places[place, LIMIT] - margin / WAIT_RATE,
        )
        for lost in range(0 if model.losable else -1, model.losable):
            least, last = _cheapest_chain(own, limit_s, model.span_s, lost)
            if least > 0:
                _add_slopes(model, orbits, model.places[place], own, last, limit_s, slopes)
            cost, work = cost + least, work + 8 * len(own)
    return cost, work


def warm_up() -> None:
    """Compile or load the kernel, on a model with nothing in it."""
    table, passes, counts = np.zeros((0, 6)), np.zeros((0, 0), PASS), np.zeros(0, np.int64)
    times = (0.0, 0.0, 1.0, table, (-1.0, 1.0))
    model = Model(table, (0.0, 0.0, 1.0), 0.0, *times, 0.0, 0.0, False, 0.0, 0.0, 0, passes, counts)
    measure(model, table, 0.0, passes, counts, table)


@inline
def _frame(orbit: Floats, t: float) -> tuple[Vector, Vector, Vector, Vector, float]:
    """The satellite's direction, its heading over the ground, its node and pole, and its speed."""
    node, u = orbit[NODE] + orbit[NODE_RATE] * t, orbit[PHASE] + orbit[PHASE_RATE] * t
    cos_n, sin_n, cos_u, sin_u = math.cos(node), math.sin(node), math.cos(u), math.sin(u)
    cos_i, sin_i = math.cos(orbit[INCLINATION]), math.sin(orbit[INCLINATION])
    at = (
        cos_n * cos_u - sin_n * sin_u * cos_i,
        sin_n * cos_u + cos_n * sin_u * cos_i,
        sin_u * sin_i,
    )
    pole = (sin_n * sin_i, -cos_n * sin_i, cos_i)
    x, y, z = cross(pole, at)
    rate, turn = orbit[PHASE_RATE], orbit[NODE_RATE]
    x, y, z = rate * x - turn * at[1], rate * y + turn * at[0], rate * z
    speed = math.sqrt(x * x + y * y + z * z) + 1e-12
    return at, (x / speed, y / speed, z / speed), (cos_n, sin_n, 0.0), pole, speed


@inner
def _find_passes(
    model: Model, orbit: Floats, satellite: int, margin: float, passes: Records, counts: Ints
) -> int:
    """A pass is the moment at which a place goes from ahead of the satellite to behind it."""
    step, work, places = 0, 0, model.places
    stride = (orbit[PHASE_RATE] - orbit[NODE_RATE]) * model.step_s
    at, ahead, _, _, speed = _frame(orbit, model.first_s)
    while step < len(model.sun) - 1:
        away = math.acos(min(max(dot(at, model.centre), -1.0), 1.0)) - model.radius
        skipped = int(away / stride)
        t = model.first_s + step * model.step_s
        next_at, next_ahead, _, _, speed = _frame(orbit, t + max(skipped, 1) * model.step_s)
        if skipped < 1:
            right, next_right = cross(ahead, at), cross(next_ahead, next_at)
            bend = dot(next_right, ahead) / 2
            for k in range(len(places)):
                place = (places[k, X], places[k, Y], places[k, Z])
                before, after = dot(place, ahead), dot(place, next_ahead)
                if before > 0 >= after and dot(place, at) > 0 and counts[k] < passes.shape[1]:
                    share = before / (before - after)
                    across = (1 - share) * dot(place, right) + share * dot(place, next_right)
                    across += bend * share * (1 - share) * (before - after)
                    north = (1 - share) * ahead[2] + share * next_ahead[2]
                    far = places[k, FAR] * orbit[SCALE]
                    if abs(across) < far + LOOKOUT and north * model.direction >= 0:
                        new = _inserted(passes[k], counts[k], t + share * model.step_s)
                        counts[k], new.satellite, work = counts[k] + 1, satellite, work + 12
                        spare = margin + model.stray + model.stray_east * abs(north)
                        near = places[k, NEAR] * orbit[SCALE]
                        _judge(model, new, across, near, far, spare, speed)
                        _judge_light(model, new, place, step, share, margin)
            work += len(places)
        at, ahead, step, work = next_at, next_ahead, step + max(skipped, 1), work + 30
    return work


@inline
def _inserted(passes: Records, count: int, time_s: float) -> Record:
    while count and passes[count - 1].time_s > time_s:
        passes[count] = passes[count - 1]
        count -= 1
    new: Record = passes[count]
    new.time_s = time_s
    return new


@inline
def _judge(
    model: Model, new: Record, across: float, near: float, far: float, spare: float, speed: float
) -> None:
    side = model.side if model.side else math.copysign(1.0, across)
    out = side * across
    beyond, short = out - far + spare, near + spare - out if near else -1.0
    new.miss = max(beyond, short, 0.0)
    new.miss_by_across = side if beyond > short else -side
    new.half_s = new.half_by_across = new.miss_by_time = 0.0
    if not model.thin and far > spare:
        out = min(out, far - spare)
        chord = math.sqrt((far * far - out * out) / (1 - out * out))
        new.half_s = math.asin(chord) / speed
        if beyond < 0:
            slope = -out * math.sqrt(1 - far * far) / (chord * (1 - out * out) ** 1.5)
            new.half_by_across = side * slope / speed


@inline
def _judge_light(
    model: Model, new: Record, place: Vector, step: int, share: float, margin: float
) -> None:
    least, most = model.sun_sines
    if least > -1 or most < 1:
        sun = model.sun
        before = dot(place, (sun[step, 0], sun[step, 1], sun[step, 2]))
        rise = dot(place, (sun[step + 1, 0], sun[step + 1, 1], sun[step + 1, 2])) - before
        dark, bright = least - before - share * rise, before + share * rise - most
        if max(dark, bright) + margin > new.miss:
            new.miss, new.miss_by_across = max(dark, bright) + margin, 0.0
            new.miss_by_time = (-rise if dark > bright else rise) / model.step_s


@inline
def _too_long(wait_s: float, limit_s: float) -> float:
    return max(wait_s - limit_s, 0.0) * WAIT_RATE


@inner
def _cheapest_chain(passes: Records, limit_s: float, span_s: float, lost: int) -> tuple[float, int]:
    """Its cost, and its last pass or -1. The start and the end count as moments of coverage."""
    least, last, longest_s = _too_long(span_s, limit_s) ** 2, -1, 0.0
    for j in range(len(passes)):
        own = passes[j]
        if own.satellite == lost:
            own.cost = math.inf
            continue
        begin_s, end_s = own.time_s - own.half_s, own.time_s + own.half_s
        cost, before = _too_long(begin_s, limit_s) ** 2, -1
        for i in range(j - 1, -1, -1):
            other = passes[i]
            if _too_long(begin_s - other.time_s - longest_s, limit_s) ** 2 >= cost:
                break
            wait_s = begin_s - other.time_s - other.half_s
            through = other.cost + _too_long(wait_s, limit_s) ** 2
            if through < cost:
                cost, before = through, i
        own.cost, own.before = cost + own.miss**2, before
        longest_s = max(longest_s, own.half_s)
        whole = own.cost + _too_long(span_s - end_s, limit_s) ** 2
        if whole < least:
            least, last = whole, j
    return least, last


@inner
def _add_slopes(
    model: Model,
    orbits: Floats,
    place: Floats,
    passes: Records,
    last: int,
    limit_s: float,
    slopes: Floats,
) -> None:
    """A change in an element turns the track about an axis, and so moves each pass of the chain."""
    later_s = model.span_s
    while last >= 0:
        own, earlier_s = passes[last], 0.0
        last, satellite, t = own.before, own.satellite, own.time_s
        if last >= 0:
            earlier_s = passes[last].time_s + passes[last].half_s
        by_begin = 2 * WAIT_RATE * _too_long(t - own.half_s - earlier_s, limit_s)
        by_end = -2 * WAIT_RATE * _too_long(later_s - t - own.half_s, limit_s)
        later_s = t - own.half_s
        if satellite < len(orbits) and (by_begin or by_end or own.miss):
            at, ahead, node, pole, speed = _frame(orbits[satellite], t)
            right, p = cross(ahead, at), (place[X], place[Y], place[Z])
            by_time = by_begin + by_end + 2 * own.miss * own.miss_by_time
            by_across = 2 * own.miss * own.miss_by_across
            by_across += (by_end - by_begin) * own.half_by_across
            sideways, forward = cross(right, p), cross(ahead, p)
            by_time /= speed * dot(p, at)
            by_turn = (
                by_across * sideways[0] + by_time * forward[0],
                by_across * sideways[1] + by_time * forward[1],
                by_across * sideways[2] + by_time * forward[2],
            )
            slopes[satellite, NODE] += by_turn[2]
            slopes[satellite, NODE_RATE] += by_turn[2] * t
            slopes[satellite, PHASE] += dot(by_turn, pole)
            slopes[satellite, PHASE_RATE] += dot(by_turn, pole) * t
            slopes[satellite, INCLINATION] += dot(by_turn, node)
            slopes[satellite, SCALE] -= 2 * own.miss * abs(own.miss_by_across) * place[FAR]
