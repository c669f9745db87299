"""Each point's longest gap, with when it falls, and over the loss of any one satellite.

Losing a satellite uncovers a point just while that satellite is one of the bare number needed. So
one pass over the windows serves for every loss: it follows the gap that is open with none lost, and
one more for each satellite that the point now depends on.
"""

import math

from orbitloom_service.arrays import Ints, Record, Records, record_type
from orbitloom_service.jit import inner, kernel
from orbitloom_service.kernels.tally import JOIN_S

# The longest gap so far, and the satellite whose loss opens it, or -1. `open_s` is when the gap
# with none lost opened, and `needed` is how many satellites have gaps of their own open.
TIMED_GAP = record_type(start_s="f8", end_s="f8", satellite="i8", open_s="f8", needed="i8")
LOSS = record_type(satellite="i8", open_s="f8")


@kernel
def follow(
    windows: Records,
    designs: Ints,
    first_satellite: int,
    corner: tuple[int, int, int, int],
    stretch: tuple[float, float],
    in_view: int,
    visible: Ints,
    gaps: Records,
    losses: Records,
) -> None:
    """Take one task's windows, going from each edge of a point's windows to the next."""
    k = 0
    for design in range(corner[0], corner[1]):
        for point in range(corner[2], corner[3]):
            stop = k
            while (
                stop < len(windows)
                and windows[stop].point == point - corner[2]
                and designs[first_satellite + windows[stop].satellite] == design
            ):
                stop += 1
            gap, now, count = gaps[design, point], stretch[0], 0
            while now < stretch[1]:
                kept, then = 0, stretch[1]
                for place in range(count):
                    visible[kept] = visible[place]
                    kept += windows[visible[place]].end_s > now
                while k < stop and windows[k].start_s <= now:
                    visible[kept] = k
                    kept += windows[k].end_s > now
                    k += 1
                count = kept
                for place in range(count):
                    then = min(then, windows[visible[place]].end_s)
                if k < stop:
                    then = min(then, windows[k].start_s)
                if then - now > JOIN_S:
                    own = losses[design, point]
                    if count < in_view:
                        gap.open_s = min(gap.open_s, now)
                    else:
                        gap.needed = _depend(
                            gap, own, windows, visible[:count], first_satellite, now
                        )
                        gap.open_s = math.inf
                    _lengthen(gap, own, then)
                now = then
            k = stop


@inner
def _depend(
    gap: Record, losses: Records, windows: Records, visible: Ints, first_satellite: int, now: float
) -> int:
    """Open or carry on a gap for each satellite in view, if none can be spared; count them."""
    if len(visible) != losses.shape[1]:
        return 0
    for place in range(len(visible)):
        loss = losses[1, place]
        loss.satellite = first_satellite + windows[visible[place]].satellite
        loss.open_s = min(gap.open_s, now)
        for before in range(gap.needed):
            if losses[0, before].satellite == loss.satellite:
                loss.open_s = losses[0, before].open_s
    for place in range(len(visible)):
        losses[0, place] = losses[1, place]
    return len(visible)


@inner
def _lengthen(gap: Record, losses: Records, until: float) -> None:
    if until - gap.open_s > gap.end_s - gap.start_s:
        gap.start_s, gap.end_s, gap.satellite = gap.open_s, until, -1
    for place in range(gap.needed):
        loss = losses[0, place]
        if until - loss.open_s > gap.end_s - gap.start_s:
            gap.start_s, gap.end_s, gap.satellite = loss.open_s, until, loss.satellite
