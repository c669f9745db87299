"""Percentiles of gaps and of waits, from a histogram whose size does not depend on their number.

A gap's bin is the exponent and first eight bits of its length, so a bin is at most 0.4% wide. Each
bin keeps its shortest and longest gap. A percentile is therefore exact where a bin holds one
length, and otherwise too high by less than the bin's width.
"""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records, record_type
from orbitloom_service.jit import inline, inner, kernel

_BIN = record_type(weight="f8", seconds="f8", shortest="f8", longest="f8")
_BITS = 8
# From 2^-20 s, which is less than any gap, to 2^40 s, which is more than any run.
_FIRST, _BINS = (1023 - 20) << _BITS, 60 << _BITS
# So that the rounding of a sum of weights cannot move an exact share across a gap.
SLACK = 1 + 1e-10


class Histogram(NamedTuple):
    """`seconds` in a bin is weighted. Only bins `used[0]` to `used[1]` hold anything."""

    bins: Records
    used: Ints


def empty_histogram() -> Histogram:
    return Histogram(np.zeros(_BINS, _BIN), np.array([_BINS, -1]))


@inline
def bin_of(length: float) -> int:
    return int((np.float64(length).view(np.int64) >> (52 - _BITS)) - _FIRST)


@inner
def empty_out(histogram: Histogram) -> None:
    for own in histogram.bins[histogram.used[0] : histogram.used[1] + 1]:
        own.weight = own.seconds = own.longest = 0.0
    histogram.used[0], histogram.used[1] = _BINS, -1


@kernel
def pool(gaps: Records, weights: Floats, histogram: Histogram) -> None:
    """Add gaps that are all of one design."""
    _pool(gaps, 0, 0, weights, histogram)


@inner
def _pool(gaps: Records, first: int, design: int, weights: Floats, histogram: Histogram) -> int:
    """Add the gaps of `design`, which start at `first`. Returns where those of the next start."""
    low, high = histogram.used[0], histogram.used[1]
    while first < len(gaps) and gaps[first].design == design:
        length, weight = gaps[first].length_s, weights[gaps[first].point]
        first += 1
        if weight > 0:
            place = bin_of(length)
            own = histogram.bins[place]
            own.shortest = min(own.shortest, length) if own.weight else length
            own.longest = max(own.longest, length)
            own.weight += weight
            own.seconds += weight * length
            low, high = min(low, place), max(high, place)
    histogram.used[0], histogram.used[1] = low, high
    return first


@inner
def _revisit(histogram: Histogram, share: float) -> float:
    """The shortest gap that no more than `share` of the gaps exceed; NaN if there are none."""
    bins = histogram.bins[histogram.used[0] : histogram.used[1] + 1]
    total = above = 0.0
    for own in bins:
        total += own.weight
    for place in range(len(bins) - 1, -1, -1):
        above += bins[place].weight
        if above > share * total * SLACK or place == 0:
            return float(bins[place].longest)
    return math.nan


@inner
def _response(histogram: Histogram, allowed: float) -> float:
    """The least wait w for which Σ weight·max(gap − w, 0) is at most `allowed`.

    That sum is the time from which the wait exceeds w. It is linear in w between two bins, and
    within a bin it lies below its chord.
    """
    weight = seconds = 0.0
    for place in range(histogram.used[1], histogram.used[0] - 1, -1):
        own = histogram.bins[place]
        if own.weight:
            at_longest = seconds - weight * own.longest
            if at_longest > allowed:
                break
            weight, seconds = weight + own.weight, seconds + own.seconds
            at_shortest = seconds - weight * own.shortest
            if at_shortest > allowed or allowed == 0:
                part = (allowed - at_longest) / (at_shortest - at_longest) if allowed else 0.0
                return float(own.longest - part * (own.longest - own.shortest))
    return max((seconds - allowed) / weight, 0.0) if weight else 0.0


@kernel
def read_percentiles(
    between: Records,
    at_ends: Records,
    weights: Floats,
    asked: tuple[float, float, bool],
    histogram: Histogram,
    found: Floats,
) -> None:
    """Fill each design's row of `found` with its revisit and its response time.

    Both lists of gaps are in order of design, and the histogram may hold more of the first's.
    `asked` is the share that may be longer, the run's length times all the weights, and whether end
    gaps are revisits.
    """
    share, exposure, end_gaps = asked
    next_between = next_end = 0
    for design in range(len(found)):
        next_between = _pool(between, next_between, design, weights, histogram)
        if not end_gaps:
            found[design, 0] = _revisit(histogram, share)
        next_end = _pool(at_ends, next_end, design, weights, histogram)
        if end_gaps:
            found[design, 0] = _revisit(histogram, share)
        found[design, 1] = _response(histogram, share * exposure)
        empty_out(histogram)
