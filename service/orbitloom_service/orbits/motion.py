"""Where a satellite is: the one form in which every propagator reaches the kernels."""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Record, Records, Vector, record_type
from orbitloom_service.earth.constants import SPIN
from orbitloom_service.jit import inner, kernel
from orbitloom_service.orbits.elements import ELEMENTS, in_plane, out_of_plane, secular_rates

# SECULAR: angles that move at constant rates, held in the record itself.
# KNOTS: mean elements under drag. Each row of the table is a time, 5 elements and their 5 rates.
# SAMPLES: inertial positions at equal steps, 3 numbers to a row of the table.
SECULAR, KNOTS, SAMPLES = 0, 1, 2
KNOT_WIDTH = 11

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
    """The Earth-fixed position in km, `t` seconds into the run."""
    if motion.source == SAMPLES:
        return _between_samples(motion, table, t)
    if motion.source == KNOTS:
        return _between_knots(motion, table, t)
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
def _between_knots(motion: Record, table: Floats, t: float) -> Vector:
    low, high = 0, motion.rows - 1
    while high - low > 1:
        middle = (low + high) // 2
        if table[motion.offset + KNOT_WIDTH * middle] <= t:
            low = middle
        else:
            high = middle
    row = motion.offset + KNOT_WIDTH * low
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
