"""Where a satellite is: the one form in which every propagator reaches the kernels."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Record, Records, Vector, record_type
from orbitloom_service.earth.constants import SPIN
from orbitloom_service.jit import inner, kernel
from orbitloom_service.orbits.elements import ELEMENTS, in_plane, out_of_plane, secular_rates

# SECULAR: angles that move at constant rates, held in the record itself.
# KNOTS: mean elements under drag. Each row of the table is a time, 5 elements and their 5 rates.
# SAMPLES: inertial positions at equal steps, 3 numbers to a row of the table.
# SEGMENTS: a path with joins, as `segment_table` lays it out. `rows` counts its segments.
SECULAR, KNOTS, SAMPLES, SEGMENTS = 0, 1, 2, 3
KNOT_WIDTH = 11

# The columns of a segment's heading. Its states begin `_STATES` numbers after the motion's offset,
# and each is a time, a position and perhaps a velocity: `_WIDTH` numbers in all.
_BEGIN, _END, _STATES, _COUNT, _WIDTH, _STENCIL, _EARTH_FIXED, _HEADING = range(8)

# Angles are those at the run's start. For SECULAR, the node is Earth-fixed. The satellite exists
# from `begin_s` to `end_s`. Its `rows` of the table start at the index `offset`.
MOTION = record_type(
    source="i8", a="f8", e="f8", cos_i="f8", sin_i="f8",
    node="f8", perigee="f8", anomaly="f8", node_rate="f8", perigee_rate="f8", anomaly_rate="f8",
    sidereal="f8", begin_s="f8", end_s="f8", offset="i8", rows="i8", first_s="f8", step_s="f8",
)  # fmt: skip

STENCIL = 12

# Barycentric weights of equally spaced samples, for each size of stencil.
_WEIGHTS = np.array(
    [[(-1) ** k * math.comb(size, k) for k in range(STENCIL)] for size in range(STENCIL)], float
)


class Ephemeris(NamedTuple):
    """The motion of some satellites over one stretch of the run."""

    motions: Records
    table: Floats


class Segment(NamedTuple):
    """A smooth piece of a path, flown from `begin_s` to `end_s`. Its states may reach further.

    It is interpolated through the `stencil` nearest states: by Hermite's method if there are
    velocities, and otherwise by Lagrange's. States are in TEME, unless `earth_fixed`.
    """

    begin_s: float
    end_s: float
    times_s: Floats
    positions_km: Floats
    velocities_km_s: Floats | None = None
    stencil: int = STENCIL
    earth_fixed: bool = False


def segment_table(segments: Sequence[Segment]) -> Floats:
    """One satellite's part of the table. Segments are in order, and may leave gaps."""
    headings, blocks, place = [], [], _HEADING * len(segments)
    for begin_s, end_s, times_s, positions_km, velocities_km_s, stencil, earth_fixed in segments:
        rates = () if velocities_km_s is None else (velocities_km_s,)
        states = np.column_stack((times_s, positions_km, *rates))
        headings += [begin_s, end_s, place, *states.shape, min(stencil, len(states)), earth_fixed]
        blocks.append(states.ravel())
        place += states.size
    return np.concatenate([np.array(headings, float), *blocks])


def segment_spans(motion: Record, table: Floats) -> Floats:
    """Rows of begin and end, one for each segment, within the time that the satellite exists."""
    life = motion["begin_s"], motion["end_s"]
    if motion["source"] != SEGMENTS:
        return np.array([life])
    headings = table[motion["offset"] :][: _HEADING * motion["rows"]].reshape(-1, _HEADING)
    return np.asarray(np.clip(headings[:, [_BEGIN, _END]], *life))


def secular_motions(elements: Records, j2: float, sidereal: float) -> Records:
    assert elements.dtype == ELEMENTS
    motions = np.zeros(len(elements), MOTION)
    _fill_secular(elements, j2, sidereal, motions)
    return motions


@kernel
def _fill_secular(elements: Records, j2: float, sidereal: float, motions: Records) -> None:
    for k in range(len(elements)):
        orbit, motion = elements[k], motions[k]
        motion.a, motion.e = orbit.a, orbit.e
        motion.cos_i, motion.sin_i = math.cos(orbit.i), math.sin(orbit.i)
        node_rate, perigee_rate, anomaly_rate = secular_rates(orbit.a, orbit.e, motion.cos_i, j2)
        motion.node = orbit.node - node_rate * orbit.epoch_s - sidereal
        motion.perigee = orbit.perigee - perigee_rate * orbit.epoch_s
        motion.anomaly = orbit.anomaly - anomaly_rate * orbit.epoch_s
        motion.node_rate = node_rate - SPIN
        motion.perigee_rate, motion.anomaly_rate = perigee_rate, anomaly_rate
        motion.sidereal = sidereal
        motion.begin_s, motion.end_s = -math.inf, math.inf


@inner
def position(motion: Record, table: Floats, t: float) -> Vector:
    """The Earth-fixed position in km, `t` seconds into the run; NaN between two segments."""
    segment = segment_at(motion, table, t)
    if segment < 0:
        return math.nan, math.nan, math.nan
    return position_in(motion, table, segment, t)


@inner
def segment_at(motion: Record, table: Floats, t: float) -> int:
    """The segment that is flown at `t`, or -1. At a join it is the later one."""
    if motion.source != SEGMENTS:
        return 0
    segment = _last_begun(table, motion.offset + _BEGIN, _HEADING, motion.rows, t)
    flown = segment >= 0 and t <= table[motion.offset + _HEADING * segment + _END]
    return segment if flown else -1


@inner
def next_segment(motion: Record, table: Floats, t: float, last: float) -> tuple[int, float, float]:
    """The first segment flown after `t`, and its ends, kept within `t` to `last`.

    The two ends are equal when there is none. A path with no joins is all one segment.
    """
    if motion.source != SEGMENTS:
        return 0, t, last
    segment = _last_begun(table, motion.offset + _END, _HEADING, motion.rows, t) + 1
    if segment == motion.rows:
        return 0, last, last
    heading = motion.offset + _HEADING * segment
    return segment, min(max(table[heading + _BEGIN], t), last), min(table[heading + _END], last)


@inner
def _last_begun(table: Floats, first: int, stride: int, count: int, t: float) -> int:
    """Of `count` rising times in the table, the last that is no later than `t`, or -1."""
    low, high = -1, count
    while high - low > 1:
        middle = (low + high) // 2
        if table[first + stride * middle] <= t:
            low = middle
        else:
            high = middle
    return low


@inner
def position_in(motion: Record, table: Floats, segment: int, t: float) -> Vector:
    """The position by one segment alone, which runs on smoothly a little past its ends."""
    if motion.source == SEGMENTS:
        return _between_states(motion, table, motion.offset + _HEADING * segment, t)
    if motion.source == SAMPLES:
        return _between_samples(motion, table, t)
    if motion.source == KNOTS:
        return _between_knots(motion, table, t)
    return secular_position(motion, table, segment, t)


@inner
def secular_position(motion: Record, table: Floats, segment: int, t: float) -> Vector:
    """It stands in for `position_in` where no satellite has a table, and is quicker to compile."""
    perigee = motion.perigee + motion.perigee_rate * t
    x, y = in_plane(motion.a, motion.e, perigee, motion.anomaly + motion.anomaly_rate * t)
    return out_of_plane(x, y, motion.node + motion.node_rate * t, motion.cos_i, motion.sin_i)


@inner
def _between_samples(motion: Record, table: Floats, t: float) -> Vector:
    """Lagrange interpolation through the nearest samples, in barycentric form."""
    size = min(STENCIL, motion.rows)
    place = (t - motion.first_s) / motion.step_s
    first = min(max(int(place) - STENCIL // 2 + 1, 0), motion.rows - size)
    x = y = z = total = 0.0
    for k in range(size):
        # The tiny term only matters on a sample, which then takes all the weight.
        weight = _WEIGHTS[size - 1, k] / (place - (first + k) + 1e-100)
        row = np.uint64(motion.offset + 3 * (first + k))
        x += weight * table[row]
        y += weight * table[row + np.uint64(1)]
        z += weight * table[row + np.uint64(2)]
        total += weight
    angle = motion.sidereal + SPIN * t
    cos, sin = math.cos(angle) / total, math.sin(angle) / total
    return cos * x + sin * y, cos * y - sin * x, z / total


@inner
def _between_states(motion: Record, table: Floats, heading: int, t: float) -> Vector:
    """Lagrange's or Hermite's polynomial through the nearest states, at any spacing."""
    states, count = motion.offset + int(table[heading + _STATES]), int(table[heading + _COUNT])
    width, size = int(table[heading + _WIDTH]), int(table[heading + _STENCIL])
    before = _last_begun(table, states, width, count, t)
    first = states + width * min(max(before - (size - 1) // 2, 0), count - size)
    x = y = z = 0.0
    for row in range(first, first + width * size, width):
        basis, slope = 1.0, 0.0  # Lagrange's basis at `t`, and its slope at its own state.
        for other in range(first, first + width * size, width):
            if other != row:
                inverse = 1 / (table[row] - table[other])
                basis *= (t - table[other]) * inverse
                slope += inverse
        if width > 4:
            lead = (t - table[row]) * basis * basis
            x, y = x + lead * table[row + 4], y + lead * table[row + 5]
            z += lead * table[row + 6]
            basis = basis * basis - 2 * slope * lead
        x, y, z = x + basis * table[row + 1], y + basis * table[row + 2], z + basis * table[row + 3]
    angle = 0.0 if table[heading + _EARTH_FIXED] else motion.sidereal + SPIN * t
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * x + sin * y, cos * y - sin * x, z


@inner
def _between_knots(motion: Record, table: Floats, t: float) -> Vector:
    before = _last_begun(table, motion.offset, KNOT_WIDTH, motion.rows - 1, t)
    row = motion.offset + KNOT_WIDTH * max(before, 0)
    span = table[row + KNOT_WIDTH] - table[row]
    share = (t - table[row]) / span
    a, e = _hermite(table, row + 1, share, span), _hermite(table, row + 2, share, span)
    node = _hermite(table, row + 3, share, span) - motion.sidereal - SPIN * t
    perigee, anomaly = _hermite(table, row + 4, share, span), _hermite(table, row + 5, share, span)
    x, y = in_plane(a, e, perigee, anomaly)
    return out_of_plane(x, y, node, motion.cos_i, motion.sin_i)


@inner
def _hermite(table: Floats, index: int, share: float, span: float) -> float:
    """The cubic that matches an element and its rate at this knot and the next."""
    rise = table[index + KNOT_WIDTH] - table[index]
    before, after = table[index + 5] * span - rise, table[index + KNOT_WIDTH + 5] * span - rise
    bend = (1 - share) * ((1 - share) * before - share * after)
    value: float = table[index] + share * (rise + bend)
    return value


@kernel
def trace(motions: Records, table: Floats, times: Floats, positions: Floats) -> None:
    """Fill `positions[satellite, time]`, with NaN where the satellite does not exist."""
    for k in range(len(motions)):
        for j in range(len(times)):
            x = y = z = math.nan
            if motions[k].begin_s <= times[j] <= motions[k].end_s:
                x, y, z = position(motions[k], table, times[j])
            positions[k, j, 0], positions[k, j, 1], positions[k, j, 2] = x, y, z


@kernel
def segment_states(
    motions: Records, table: Floats, satellite: int, segment: int, times: Floats, states: Floats
) -> None:
    """Fill rows of Earth-fixed position and velocity, all by one segment."""
    motion, step_s = motions[satellite], 0.125
    for row in range(len(times)):
        t = times[row]
        states[row, 3] = states[row, 4] = states[row, 5] = 0.0
        for steps, weight in ((-2, 1.0), (-1, -8.0), (1, 8.0), (2, -1.0), (0, 0.0)):
            here = position_in(motion, table, segment, t + steps * step_s)
            for j in range(3):  # A central difference of the fourth order.
                states[row, j] = here[j]
                states[row, 3 + j] += weight * here[j] / (12 * step_s)
