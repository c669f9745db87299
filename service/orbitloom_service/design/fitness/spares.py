"""How few of a design's satellites would still see every point."""

from functools import reduce
from itertools import combinations, pairwise
from operator import or_

import numpy as np

from orbitloom_service.arrays import Ints
from orbitloom_service.engine.evaluation import PreparedScenario, evaluate
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.errors import LimitError
from orbitloom_service.limits import Limits
from orbitloom_service.workers.executor import Executor

_ACCESSES_AT_ONCE = 50_000
# Past this many satellites the cover is found greedily, and may be larger than the least.
_MOST_EXACT = 10


def satellites_needed(
    prepared: PreparedScenario,
    fleet: Fleet,
    accesses: Ints,
    wanted: Ints,
    limits: Limits,
    executor: Executor,
) -> list[int]:
    """For each design, the fewest satellites that between them see all the `wanted` points."""
    needed, points = [], len(prepared.index.order)
    goal = _as_bits(wanted, points)
    groups = np.cumsum(accesses) // _ACCESSES_AT_ONCE
    for group in np.unique(groups):
        part = fleet.only(np.flatnonzero(groups == group))
        try:
            windows = evaluate(prepared, part, executor, windows_within=limits).windows
        except LimitError as error:
            message = f"The reward needs each design's windows. {error.message} Or leave it out."
            raise LimitError(message, "/spare_satellite_reward") from None
        windows = windows[np.argsort(windows["satellite"])]
        cuts = np.searchsorted(windows["satellite"], np.arange(len(part.elements) + 1))
        seen = [_as_bits(windows["point"][a:b], points) & goal for a, b in pairwise(cuts)]
        for first, stop in pairwise(np.append(0, np.cumsum(part.sizes))):
            executor.check()
            needed.append(_smallest_cover(seen[first:stop]))
    return needed


def _as_bits(members: Ints, size: int) -> int:
    flags = np.zeros(size, bool)
    flags[members] = True
    return int.from_bytes(np.packbits(flags).tobytes())


def _smallest_cover(sets: list[int]) -> int:
    sets = [bits for bits in dict.fromkeys(sets) if bits]
    left = goal = reduce(or_, sets, 0)
    count = 0
    while left:
        left &= ~max((bits & left for bits in sets), key=int.bit_count)
        count += 1
    while count > 1 and len(sets) <= _MOST_EXACT:
        if all(reduce(or_, chosen) != goal for chosen in combinations(sets, count - 1)):
            break
        count -= 1
    return count
