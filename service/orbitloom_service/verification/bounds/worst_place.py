"""The worst place in a region, by branch and bound.

A place's figure really occurs. The figure at a cell's centre under tightened limits bounds the
whole cell. Cells whose bound is close to the worst found are done with, and the others are split.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Records
from orbitloom_service.jit.compiling import working_clock_s
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.cells import Area, grouped, radii
from orbitloom_service.verification.bounds.figures import Cells, Figure
from orbitloom_service.workers.executor import Executor

CLOSE_ENOUGH_S = 1.0
# Cells in one round: with fewer its fixed cost would be most of it, and with more it could not be
# stopped soon enough. And the most that may be held.
_FEWEST_CELLS, _MOST_FEWEST, _MOST_IN_A_ROUND, _MOST_CELLS = 32, 2048, 32_768, 1_500_000
_LONGEST_ROUND_CPU = 2.0
# Once a limit is refuted the verdict is known, and closer figures are worth only this much more.
_AFTER_REFUTING_CPU = 0.4
# So many of the worst places are remembered.
_REMEMBERED = 1024


@dataclass(frozen=True)
class Aim:
    """With a `limit`, the bound is also brought under that limit, if the figure is.

    With no `tolerance`, only the limit matters, and the first figure found above it ends the work.
    `budget_cpu` is estimated, not timed, so that every machine stops at the same point.
    """

    budget_cpu: float
    tolerance: float | None
    limit: float = math.inf

    def settles(self, found: float) -> float:
        """The bound under which a cell needs no more work."""
        limit = self.limit if found <= self.limit else math.inf
        if self.tolerance is None:
            return limit
        # Only 0 proves continuous coverage, so that is worth going on for.
        return min(limit, max(found, 0) and close_to(found, self.tolerance))

    def allows_cpu(self, found: float, refuted_at_cpu: float) -> float:
        if found <= self.limit:
            return self.budget_cpu
        return min(self.budget_cpu, refuted_at_cpu + _AFTER_REFUTING_CPU)


class Extreme(NamedTuple):
    """`places` are the worst that were tried, worst first, and `values` their figures."""

    places: Targets
    values: Floats
    bound: float
    cut_short: bool
    spent_cpu: float

    @property
    def value(self) -> float:
        return float(self.values[0])

    @property
    def place(self) -> Targets:
        return self.places.take(np.arange(1))


def close_to(gap_s: float, tolerance: float) -> float:
    return gap_s + max(tolerance * gap_s, CLOSE_ENOUGH_S)


def out_of_time(executor: Executor, round_s: float, reserve_s: float) -> bool:
    """Whether another round, which may be several times the last, would meet the deadline."""
    return executor.time_left_s() < reserve_s + 6 * round_s


def reserve_s(executor: Executor) -> float:
    """What is kept back to finish the answer."""
    return min(executor.time_left_s() / 10, 5.0)


def worst_place(
    figure: Figure,
    region: Area | Targets,
    aim: Aim,
    executor: Executor,
    suspects: Targets | None = None,
    known: float = -math.inf,
    give_up_above: float = math.inf,
) -> Extreme:
    """`suspects` are places in the region that are worth trying first.

    A figure of `known` is already known to occur. The bound is sound whenever the work stops.
    """
    if isinstance(region, Targets):
        real, bounds = figure.measure(region, [Cells(region, 0.0)], executor)
        order = np.argsort(-real.max(axis=0), kind="stable")[:_REMEMBERED]
        cost_cpu = figure.cost_cpu(2 * len(region))
        return Extreme(region.take(order), real.max(axis=0)[order], bounds.max(), False, cost_cpu)

    fixed_cpu = figure.cost_cpu(0)
    fewest = int(np.clip(fixed_cpu / figure.cell_cpu / 2, _FEWEST_CELLS, _MOST_FEWEST))
    most = int(np.clip(_LONGEST_ROUND_CPU / figure.cell_cpu, fewest, _MOST_IN_A_ROUND))
    places = region.corners(_FEWEST_CELLS)
    places = places if suspects is None else suspects.joined(places)
    worst, values = places.take(np.arange(0)), np.empty(0)
    chosen = region.whole(figure.ceiling)
    waiting, done, spent_cpu, refuted_at_cpu = chosen[:0], 0.0, 0.0, 0.0
    spare_s, slowest_s = reserve_s(executor), 0.0
    while True:
        began = working_clock_s()
        cells = region.parts(chosen, fewest)
        cells, groups = grouped(region, cells, finely=len(cells) >= 8 * fewest)
        real, bounds = figure.measure(places, [Cells(*group) for group in groups], executor)
        cells["bound"] = np.minimum(cells["bound"], bounds.max(axis=0))
        spent_cpu += figure.cost_cpu(len(places) + len(cells), 1 + len(groups))
        if max(values.max(initial=known), known) <= aim.limit:
            refuted_at_cpu = spent_cpu
        values = np.append(values, real.max(axis=0, initial=-1))
        order = np.argsort(-values, kind="stable")[:_REMEMBERED]
        worst, values = worst.joined(places).take(order), values[order]
        found, slowest_s = max(values[0], known), max(slowest_s, working_clock_s() - began)

        cells = np.concatenate([waiting, cells])
        unsettled = (cells["bound"] > aim.settles(found)) & (radii(cells) > figure.finest)
        done, cells = max(done, cells["bound"][~unsettled].max(initial=0.0)), cells[unsettled]
        chosen, waiting = _most_pressing(cells, most // 4)
        next_cpu = figure.cost_cpu(max(5 * len(chosen), fewest)) * (found > aim.limit)
        if (
            not 0 < len(cells) < _MOST_CELLS
            or found >= give_up_above
            or spent_cpu + next_cpu > aim.allows_cpu(found, refuted_at_cpu)
            or out_of_time(executor, slowest_s, spare_s)
        ):
            bound = float(cells["bound"].max(initial=done))
            return Extreme(worst, values, max(bound, values[0]), len(cells) > 0, spent_cpu)
        places = region.places(chosen)


def _most_pressing(cells: Records, count: int) -> tuple[Records, Records]:
    """The cells with the highest bounds, the larger first among equals; and the rest."""
    if len(cells) <= count:
        return cells, cells[:0]
    urgency = cells["bound"] + 1e-3 * (cells["north"] - cells["south"])
    first = np.zeros(len(cells), bool)
    first[np.argpartition(-urgency, count)[:count]] = True
    return cells[first], cells[~first]
