"""The longest gap anywhere in a region, by branch and bound. docs/method.md gives the argument.

A place's gap really occurs. The gap at a cell's centre under tightened limits bounds the whole
cell. Cells whose bound is close to the longest gap found are done with, and the others are split.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Records
from orbitloom_service.engine.evaluation import PreparedScenario
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.engine.plan import estimate, unscreened_cost_cpu
from orbitloom_service.kernels.tiles import Index, build_index, join_indexes
from orbitloom_service.orbits.propagation import AnalysisInterval
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.allowance import KERNEL_ERROR, cell_bounds_s
from orbitloom_service.verification.cells import Area, centres, radii
from orbitloom_service.verification.gaps import longest_gaps_s, timed_gaps
from orbitloom_service.workers.executor import Executor

CLOSE_ENOUGH_S = 1.0
# What a round costs in Python, and a cell, apart from their coverage.
_ROUND_CPU, _CELL_CPU = 1.5e-3, 1.5e-6
_FEWEST_CELLS, _MOST_IN_A_ROUND, _MOST_CELLS = 32, 32_768, 1_500_000
_LONGEST_ROUND_CPU = 2.0


@dataclass(frozen=True)
class Question:
    """With a `limit_s`, the bound is also brought under that limit, if the gap is.

    With no `tolerance`, only the limit matters, and the first gap found above it ends the work.
    `budget_cpu` is in estimated core-seconds, so that every machine stops at the same point.
    """

    interval: AnalysisInterval
    in_view: int
    lost: int
    budget_cpu: float
    tolerance: float | None
    limit_s: float = math.inf

    def settles(self, found_s: float) -> float:
        """The bound under which a cell needs no more work."""
        limit_s = self.limit_s if found_s <= self.limit_s else math.inf
        if self.tolerance is None:
            return limit_s
        # Only 0 proves continuous coverage, so that is worth going on for.
        return min(limit_s, found_s and close_to(found_s, self.tolerance))


class WorstGap(NamedTuple):
    """`place` holds one point. `satellite` is the one whose loss opens the gap, or -1."""

    place: Targets
    start_s: float
    end_s: float
    satellite: int
    bound_s: float
    cut_short: bool
    spent_cpu: float

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s


def close_to(gap_s: float, tolerance: float) -> float:
    return gap_s + max(tolerance * gap_s, CLOSE_ENOUGH_S)


def worst_gap(
    question: Question,
    region: Area | Targets,
    fleet: Fleet,
    executor: Executor,
    suspects: Targets | None = None,
) -> WorstGap:
    """`suspects` are places in the region that are worth trying first."""
    search = _BranchAndBound(question, fleet, executor)
    if isinstance(region, Targets):
        bound_s = float(search.measure(region, [(region, 0.0)]).max())
    else:
        places = region.corners(_FEWEST_CELLS)
        bound_s = search.over(region, places if suspects is None else _both(suspects, places))
    prepared = search.prepared(build_index(search.place))
    gap = timed_gaps(prepared, fleet, question.lost, executor)[0, 0]
    start_s, end_s, satellite = gap.item()[:3]
    bound_s = max(bound_s, end_s - start_s)
    return WorstGap(
        search.place, start_s, end_s, satellite, bound_s, search.cut_short, search.spent_cpu
    )


def _both(some: Targets, more: Targets) -> Targets:
    lat_deg, lon_deg = np.append(some.lat_deg, more.lat_deg), np.append(some.lon_deg, more.lon_deg)
    return Targets.on_ground(lat_deg, lon_deg)


class _BranchAndBound:
    place: Targets

    def __init__(self, question: Question, fleet: Fleet, executor: Executor) -> None:
        self._question, self._fleet, self._executor = question, fleet, executor
        self.found_s, self.spent_cpu, self.cut_short = -1.0, 0.0, False
        one, more = (estimate(question.interval, fleet, n) for n in (1, 1001))
        one_cpu, more_cpu = float(one.cost_cpu[0]), float(more.cost_cpu[0])
        self._block_cpu = one_cpu + unscreened_cost_cpu(one, fleet)[0]
        self._cell_cpu = (1 + question.lost) * (more_cpu - one_cpu) / 1000 + _CELL_CPU
        # With fewer cells than this, a round's fixed cost would be most of it.
        self._fewest = int(
            np.clip((_ROUND_CPU + 2 * self._block_cpu) / self._cell_cpu / 2, _FEWEST_CELLS, 2048)
        )
        self._most = int(
            np.clip(_LONGEST_ROUND_CPU / self._cell_cpu, self._fewest, _MOST_IN_A_ROUND)
        )

    def prepared(self, index: Index) -> PreparedScenario:
        return PreparedScenario(self._question.interval, index, self._question.in_view)

    def measure(self, places: Targets, groups: Sequence[tuple[Targets, float]]) -> Floats:
        """Try the `places`, and bound each group's cells, given their centres and radius."""
        question = self._question
        indexes = [build_index(places)] if len(places) else []
        indexes += [build_index(middles, radius + KERNEL_ERROR) for middles, radius in groups]
        index = join_indexes(indexes)
        gaps_s = longest_gaps_s(self.prepared(index), self._fleet, question.lost, self._executor)
        self.spent_cpu += (
            _ROUND_CPU + len(index.blocks) * self._block_cpu + len(gaps_s) * self._cell_cpu
        )
        real_s, *tightened = np.split(
            gaps_s, np.cumsum([len(places)] + [len(m) for m, _ in groups])
        )
        if len(places) and real_s.max() > self.found_s:
            self.found_s, self.place = (
                float(real_s.max()),
                places.take(np.array([real_s.argmax()])),
            )
        duration_s = question.interval.duration_s
        return np.concatenate(
            [
                cell_bounds_s(own_s, radius + KERNEL_ERROR, self._fleet, duration_s)
                for own_s, (_, radius) in zip(tightened, groups, strict=False)
            ]
        )

    def over(self, area: Area, places: Targets) -> float:
        """The bound for the whole area. It is sound whenever the work stops."""
        question, executor = self._question, self._executor
        chosen = area.whole(question.interval.duration_s)
        waiting, done_s = chosen[:0], 0.0
        reserve_s, slowest_s = min(executor.time_left_s() / 10, 5.0), 0.0
        while True:
            began = time.monotonic()
            cells = np.concatenate([waiting, self._bounded(self._parts(area, chosen), places)])
            slowest_s = max(slowest_s, time.monotonic() - began)
            open_ = cells["bound_s"] > question.settles(self.found_s)
            open_ &= radii(cells) > KERNEL_ERROR / 4
            done_s = max(done_s, cells["bound_s"][~open_].max(initial=0.0))
            cells = cells[open_]
            if (
                not 0 < len(cells) < _MOST_CELLS
                or self.spent_cpu > question.budget_cpu
                or executor.time_left_s() < reserve_s + 6 * slowest_s
            ):
                self.cut_short = len(cells) > 0
                return float(cells["bound_s"].max(initial=done_s))
            chosen, waiting = self._most_pressing(cells)
            places = area.places(chosen)

    def _parts(self, area: Area, cells: Records) -> Records:
        cells = area.split(cells)
        for _ in range(12):
            if 2 * len(cells) > self._fewest or radii(cells).max() < KERNEL_ERROR:
                break
            cells = area.split(cells)
        return cells

    def _bounded(self, cells: Records, places: Targets) -> Records:
        """Cells of like size share a block, and so an inset."""
        radius = radii(cells)
        steps = 1 if len(cells) < 8 * self._fewest else 4
        size = np.floor(steps * np.log2(radius.max() / radius))
        order = np.argsort(size, kind="stable")
        cells, radius = cells[order], radius[order]
        cuts = np.flatnonzero(np.diff(size[order])) + 1
        groups = [
            (Targets.on_ground(*centres(own)), float(own_radii.max()))
            for own, own_radii in zip(np.split(cells, cuts), np.split(radius, cuts), strict=True)
        ]
        cells["bound_s"] = np.minimum(cells["bound_s"], self.measure(places, groups))
        return cells

    def _most_pressing(self, cells: Records) -> tuple[Records, Records]:
        """The cells with the highest bounds, the larger first among equals; and the rest."""
        count = self._most // 4
        if len(cells) <= count:
            return cells, cells[:0]
        urgency = cells["bound_s"] + 1e-3 * (cells["north"] - cells["south"])
        first = np.zeros(len(cells), bool)
        first[np.argpartition(-urgency, count)[:count]] = True
        return cells[first], cells[~first]
