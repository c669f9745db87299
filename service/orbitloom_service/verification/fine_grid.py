"""The usual figures, on a grid made finer until they stop changing."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Record, Records
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.engine.evaluation import Outcome, evaluate
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.kernels.figures import point_figures
from orbitloom_service.limits import Limits
from orbitloom_service.metrics import SUMMARY_METRICS
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.targets import Targets
from orbitloom_service.workers.executor import Executor

FIRST_COUNT, _MOST = 250, 256_000
# A run whose first grid costs this many core-seconds is long, and its figures vary smoothly.
_DEAR_CPU, _FIRST_COUNT_IF_DEAR = 0.05, 60
# A mean has settled when four times the points move it by less than this share of itself.
SETTLED = 0.005
_SATELLITES_AT_ONCE = 100_000
# A worst case never settles, and a percentile of gaps jumps between clusters of them.
_MEANS = [m.name for m in SUMMARY_METRICS if m.searchable and not m.name.startswith("max_")]
_MEANS.remove("percentile_revisit_s")


class FineSummary(NamedTuple):
    """`worst` is the grid's point with the longest gap."""

    summary: Record
    worst: Targets
    outcome: Outcome
    settled: bool = False


def fine_summary(
    scenario: Scenario, region_grid: RegionGrid, fleet: Fleet, limits: Limits, executor: Executor
) -> FineSummary:
    """After the first, no grid may cost more than an eighth of what a proof may."""
    if region_grid.shape is None:
        return _on(scenario, region_grid, fleet, limits, executor)._replace(settled=True)
    dear = scenario.estimate(fleet, FIRST_COUNT).total_cpu[0] > _DEAR_CPU
    count = _FIRST_COUNT_IF_DEAR if dear else FIRST_COUNT
    found = _on(scenario, region_grid.of_equal_area(count), fleet, limits, executor)
    while (count := 4 * count) <= _MOST:
        cost_cpu = scenario.estimate(fleet, count).total_cpu[0]
        if found.settled or cost_cpu > min(limits.max_proof_s / 8, executor.time_left_s() / 4):
            break
        finer = _on(scenario, region_grid.of_equal_area(count), fleet, limits, executor)
        found = finer._replace(settled=_agree(found.summary, finer.summary))
    return found


def summaries_with_a_loss(
    scenario: Scenario, region_grid: RegionGrid, fleet: Fleet, limits: Limits, executor: Executor
) -> Records:
    """One summary without each satellite in turn. There must be two or more."""
    prepared, count = scenario.prepare(region_grid, limits), len(fleet.elements)
    summaries = []
    for lost in np.array_split(np.arange(count), math.ceil(count * count / _SATELLITES_AT_ONCE)):
        kept = np.nonzero(np.arange(count) != lost[:, None])[1]
        sizes = np.full(len(lost), count - 1)
        less = Fleet(fleet.elements[kept], fleet.sensors[kept], sizes, fleet.records)
        summaries += [evaluate(prepared, less, executor).summaries] if len(lost) else []
    return np.concatenate(summaries)


def _on(
    scenario: Scenario, region_grid: RegionGrid, fleet: Fleet, limits: Limits, executor: Executor
) -> FineSummary:
    prepared = replace(scenario, end_gaps="include").prepare(region_grid, limits)
    outcome = evaluate(prepared, fleet, executor)
    gaps_s = point_figures(outcome.tallies, scenario.interval.duration_s, True)["max_revisit_s"]
    worst = region_grid.targets.take(prepared.index.order[np.argmax(gaps_s, keepdims=True)])
    return FineSummary(outcome.summaries[0], worst, outcome)


def _agree(coarse: Record, fine: Record) -> bool:
    """A tenth of a second is nothing, and nor is a hundred-thousandth of the time."""
    return all(
        math.isclose(coarse[n], fine[n], rel_tol=SETTLED, abs_tol=0.1 if n[-2:] == "_s" else 1e-3)
        or (math.isnan(coarse[n]) and math.isnan(fine[n]))
        for n in _MEANS
    )
