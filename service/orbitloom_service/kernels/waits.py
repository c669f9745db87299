"""Percentiles of delivery time, from the histogram that serves for gaps.

Requests made between two chances wait from some longest time down to some shortest. The time from
which the wait exceeds w is then max(longest − w, 0) − max(shortest − w, 0). So each such run is
listed as a gap of the longest length, and one of minus the shortest, which is taken away.
"""

from orbitloom_service.arrays import Floats, Records
from orbitloom_service.jit import inner, kernel
from orbitloom_service.kernels.percentiles import SLACK, Histogram, bin_of, empty_out


@kernel
def pool_waits(waits: Records, weights: Floats, histogram: Histogram) -> None:
    """Add waits that are all of one design."""
    _pool(waits, 0, 0, weights, histogram)


@inner
def _pool(waits: Records, first: int, design: int, weights: Floats, histogram: Histogram) -> int:
    """Add the waits of `design`, which start at `first`. Returns where those of the next start."""
    used = histogram.used
    while first < len(waits) and waits[first].design == design:
        signed, weight = waits[first].length_s, weights[waits[first].point]
        first += 1
        if weight > 0:
            length = abs(signed)
            place = bin_of(length)
            own = histogram.bins[place]
            own.shortest = min(own.shortest, length) if own.longest else length
            own.longest = max(own.longest, length)
            own.weight += weight if signed > 0 else -weight
            own.seconds += weight * signed
            used[0], used[1] = min(used[0], place), max(used[1], place)
    return first


@inner
def _least_wait(histogram: Histogram, allowed: float) -> float:
    """The least wait that is exceeded for no more than the `allowed` weighted time.

    That time is linear in the wait between two bins. Within a bin, the answer is its longest.
    """
    above = at_above = weight = seconds = 0.0
    for place in range(histogram.used[1], histogram.used[0] - 2, -1):
        past_all = place < histogram.used[0]
        own = histogram.bins[max(place, 0)]
        if past_all or own.longest:
            longest = 0.0 if past_all else own.longest
            at_longest = seconds - weight * longest
            if at_longest > allowed * SLACK:
                part = max(allowed - at_above, 0.0) / (at_longest - at_above)
                return above - part * (above - longest)
            if not past_all:
                weight, seconds = weight + own.weight, seconds + own.seconds
                above, at_above = own.shortest, seconds - weight * own.shortest
                if at_above > allowed * SLACK or allowed == 0:
                    return float(longest)
    return 0.0


@kernel
def read_waits(
    waits: Records, weights: Floats, allowed: float, histogram: Histogram, found: Floats
) -> None:
    """Each design's percentile. `waits` are by design, and the histogram may hold the first's."""
    first = 0
    for design in range(len(found)):
        first = _pool(waits, first, design, weights, histogram)
        found[design] = _least_wait(histogram, allowed)
        empty_out(histogram)
