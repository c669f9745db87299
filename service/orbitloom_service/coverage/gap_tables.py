"""What one constellation's gaps give beside its summary: a histogram, and points' percentiles."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.engine.evaluation import PreparedScenario, evaluate
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.engine.gaps import PooledGaps, PooledWaits
from orbitloom_service.engine.plan import part_of
from orbitloom_service.engine.windows import concatenated
from orbitloom_service.kernels.figures import list_end_gaps, point_figures
from orbitloom_service.kernels.tally import GAP
from orbitloom_service.kernels.tiles import TILE_POINTS, Index
from orbitloom_service.workers.executor import Executor

_EDGES_S = np.array(
    [0, 1, 2, 5, 10, 20, 30]
    + [60 * minutes for minutes in (1, 2, 5, 10, 15, 20, 30, 45, 60, 90)]
    + [3600 * hours for hours in (2, 3, 4, 6, 8, 12, 18, 24, 36)]
    + [86400 * days for days in (2, 3, 5, 7, 10, 14, 21, 30, 60, 90, 180, 365)],
    float,
)
_MOST_GAPS_HELD = 2_000_000
_POINTS_AT_ONCE = 8192


class GapHistogram:
    """Counts the gaps that the revisit figures count, between round lengths."""

    def __init__(self, prepared: PreparedScenario) -> None:
        self._prepared = prepared
        duration_s = prepared.interval.duration_s
        self._edges = np.append(_EDGES_S[duration_s > _EDGES_S], duration_s)
        self._counts = np.zeros(len(self._edges) - 1, np.int64)
        self._weights = np.zeros(len(self._counts))

    def add(self, gaps: Records) -> None:
        bins, size = np.searchsorted(self._edges[1:-1], gaps["length_s"]), len(self._counts)
        self._counts += np.bincount(bins, minlength=size)
        self._weights += np.bincount(bins, self._prepared.index.weights[gaps["point"]], size)

    def columns(self, tallies: Records) -> dict[str, Floats | Ints]:
        """From the bin of the shortest gap to that of the longest."""
        if self._prepared.end_gaps:
            self.add(list_end_gaps(tallies[None], self._prepared.interval.duration_s))
        used = np.flatnonzero(self._counts)
        rows = slice(used[0], used[-1] + 1) if len(used) else slice(0)
        return {
            "from_s": self._edges[:-1][rows],
            "to_s": self._edges[1:][rows],
            "count": self._counts[rows],
            "share_percent": 100 * self._weights[rows] / (self._weights.sum() or 1),
        }


class _Held:
    """Gaps or waits, and how many each point has. Once they are too many, only the counts are."""

    def __init__(self, points: int) -> None:
        self.counts = np.zeros(points, np.int64)
        self.parts: list[Records] = []
        self.count = 0

    def add(self, gaps: Records) -> None:
        self.count += len(gaps)
        self.parts.append(gaps)
        if self.count > _MOST_GAPS_HELD:
            for part in self.parts:
                np.add.at(self.counts, part["point"], 1)
            self.parts.clear()


class PointPercentiles:
    """If there are too many gaps or waits to hold, they are found again, a few points at a time."""

    def __init__(self, prepared: PreparedScenario, percentile: float) -> None:
        self._prepared, self._percentile = prepared, percentile
        self.gaps, self.waits = (_Held(len(prepared.index.order)) for _ in range(2))

    def columns(self, tallies: Records, fleet: Fleet, executor: Executor) -> dict[str, Floats]:
        """In the index's order."""
        if max(self.gaps.count, self.waits.count) <= _MOST_GAPS_HELD:
            return self._of(self.gaps.parts, self.waits.parts, tallies, executor)
        found, counts = [], np.maximum(self.gaps.counts, self.waits.counts)
        for index in _few_at_a_time(self._prepared.index, counts):
            gaps: list[Records] = []
            waits: list[Records] = []
            few = replace(self._prepared, index=index, percentile=None, navigation=None)
            again = evaluate(
                few, fleet, executor, read_gaps=[gaps.append], read_waits=[waits.append]
            )
            found.append(self._of(gaps, waits, again.tallies, executor))
        return _joined(found)

    def _of(
        self, gaps: list[Records], waits: list[Records], tallies: Records, executor: Executor
    ) -> dict[str, Floats]:
        """Each point is pooled as if it were a design with that one point."""
        duration_s, end_gaps = self._prepared.interval.duration_s, self._prepared.end_gaps
        means_s = point_figures(tallies, duration_s, end_gaps)["mean_revisit_s"]
        firsts = range(0, len(tallies), _POINTS_AT_ONCE)
        found = []
        for first, own_gaps, own_waits in zip(
            firsts, _as_designs(gaps, firsts), _as_designs(waits, firsts), strict=True
        ):
            executor.check()
            points = slice(first, first + _POINTS_AT_ONCE)
            pooled = PooledGaps(len(tallies[points]), np.ones(1))
            pooled.add(own_gaps)
            at_ends = list_end_gaps(tallies[points].reshape(-1, 1), duration_s)
            found.append(
                pooled.figures(at_ends, self._percentile, duration_s, end_gaps, means_s[points])
            )
            if self._prepared.stations:
                delivered = PooledWaits(len(tallies[points]), np.ones(1))
                delivered.add(own_waits)
                found[-1] |= delivered.figures(self._percentile, duration_s)
        return _joined(found)


def _as_designs(parts: list[Records], firsts: range) -> Iterator[Records]:
    """The gaps of the points from each first to the next, with each point numbered as a design."""
    gaps = concatenated(parts, GAP)
    parts.clear()
    gaps = gaps.take(np.argsort(gaps["point"]))
    cuts = np.searchsorted(gaps["point"], firsts[1:])
    for first, own in zip(firsts, np.split(gaps, cuts), strict=True):
        own["design"], own["point"] = own["point"] - first, 0
        yield own


def _joined(found: list[dict[str, Floats]]) -> dict[str, Floats]:
    return {name: np.concatenate([part[name] for part in found]) for name in found[0]}


def _few_at_a_time(index: Index, gap_counts: Ints) -> Iterator[Index]:
    """Each block, cut between its tiles into parts with few enough gaps."""
    for start, block in zip(index.starts, index.blocks, strict=True):
        firsts = np.arange(0, len(block.ground), TILE_POINTS)
        counts = np.add.reduceat(gap_counts[start : start + len(block.ground)], firsts)
        _, cuts = np.unique(np.cumsum(counts) // _MOST_GAPS_HELD, return_index=True)
        for first, stop in pairwise([*cuts, len(block.tiles)]):
            part = part_of(block, first, stop)
            yield Index([part], [0], np.arange(len(part.ground)), np.ones(len(part.ground)))
