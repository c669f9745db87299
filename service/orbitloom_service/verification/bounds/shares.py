"""A figure pooled over a region's area: its mean, or the value that some share of the area attains.

Each cell has a bound, a best case and the figure at its centre. Pooling the bounds gives a bound.
The cells that leave the most in doubt are split, until the limit is met or is out of reach.
"""

from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Records
from orbitloom_service.jit.compiling import working_clock_s
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.cells import Area, grouped, radii
from orbitloom_service.verification.bounds.figures import Cells, Figure
from orbitloom_service.verification.bounds.worst_place import Aim, out_of_time, reserve_s
from orbitloom_service.workers.executor import Executor

# Cells in the first round. With fewer, the centres would give a poor first estimate.
FIRST_CELLS = 256
# A round splits the cells that hold this share of the doubt, within what it may cost and hold.
_SHARE_SPLIT, _LONGEST_ROUND_CPU, _MOST_SPLIT, _MOST_VALUES = 0.8, 2.0, 16_384, 4_000_000
# Once the verdict is known, closer figures are worth only this much more.
_AFTER_DECIDING_CPU = 0.2


class Pooled(NamedTuple):
    value: float
    bound: float
    spent_cpu: float


def pool(values: Floats, weights: Floats, percent: float | None) -> float:
    """The worst row's mean; or what `percent` of the weight attains, each place at its worst."""
    if percent is None:
        return float((values * weights).sum(axis=1).max() / weights.sum())
    worst = values.max(axis=0)[weights > 0]
    order = np.argsort(worst, kind="stable")
    reached = np.cumsum(weights[weights > 0][order])
    return float(worst[order[np.searchsorted(reached, reached[-1] * (percent / 100 - 1e-12))]])


def pooled(
    figure: Figure, region: Area | Targets, percent: float | None, aim: Aim, executor: Executor
) -> Pooled:
    if isinstance(region, Targets):
        real, bounds = figure.measure(region, [Cells(region, 0.0)], executor)
        value, bound = (pool(own, region.weight, percent) for own in (real, bounds))
        return Pooled(value, bound, figure.cost_cpu(2 * len(region)))

    cells = region.parts(region.whole(figure.ceiling), 2 * FIRST_CELLS)
    cells, weights, table, spent_cpu = _measured(figure, region, cells, executor)
    most = int(np.clip(_LONGEST_ROUND_CPU / (12 * figure.cell_cpu), 16, _MOST_SPLIT))
    spare_s, slowest_s, allowed_cpu = reserve_s(executor), 0.0, aim.budget_cpu
    while True:
        best, value, bound = (pool(own, weights, percent) for own in table)
        if percent is None:
            doubt = weights * (table[2] - table[0]).max(axis=0)
        else:
            # Only cells that may lie on either side of the answer can change it.
            level = aim.limit if best <= aim.limit < bound else value
            doubt = weights * ((table[0].max(axis=0) <= level) & (level < table[2].max(axis=0)))
        doubt *= radii(cells) > figure.finest
        if bound <= aim.limit or best > aim.limit:
            allowed_cpu = min(allowed_cpu, spent_cpu + _AFTER_DECIDING_CPU)
            if aim.tolerance is None or bound - best <= aim.tolerance * value:
                break
        order = np.argsort(-doubt, kind="stable")
        count = int(np.searchsorted(np.cumsum(doubt[order]), _SHARE_SPLIT * doubt.sum())) + 1
        split, kept = np.split(order, [min(count, most)])
        if (
            not doubt.any()
            or spent_cpu + figure.cost_cpu(12 * len(split)) > allowed_cpu
            or table[0].size > _MOST_VALUES
            or out_of_time(executor, slowest_s, spare_s)
        ):
            break
        began = working_clock_s()
        parts, more, rows, cost_cpu = _measured(
            figure, region, region.split(cells[split]), executor
        )
        cells, weights = np.concatenate([cells[kept], parts]), np.append(weights[kept], more)
        table, spent_cpu = np.concatenate([table[..., kept], rows], axis=2), spent_cpu + cost_cpu
        slowest_s = max(slowest_s, working_clock_s() - began)
    return Pooled(value, bound, spent_cpu)


def _measured(
    figure: Figure, region: Area, cells: Records, executor: Executor
) -> tuple[Records, Floats, Floats, float]:
    """The cells in a new order; their areas; their best cases, figures and bounds; and the cost."""
    cells, pairs = grouped(region, cells, finely=False)
    groups = [Cells(*pair) for pair in pairs]
    real, bounds = figure.measure(region.nearest(cells), groups, executor)
    best = np.hstack([figure.at_best(group, executor) for group in groups])
    table = np.array([np.minimum(best, real), real, np.maximum(bounds, real)])
    cost_cpu = figure.cost_cpu(3 * len(cells), 1 + 2 * len(groups))
    return cells, region.areas_km2(cells), table, cost_cpu + region.cost_cpu(cells)
