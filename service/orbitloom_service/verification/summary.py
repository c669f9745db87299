"""The usual figures, on a grid made finer until they stop changing.

Over a long span they are taken from stretches spread through it, which are added likewise.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Record, Records
from orbitloom_service.earth.constants import DAY_S
from orbitloom_service.engine.evaluation import Outcome, evaluate
from orbitloom_service.kernels.figures import point_figures
from orbitloom_service.metrics import ACCESS_RATE, AREA, MAX_REVISIT, SUMMARY_METRICS
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.verification.constraints import Worst
from orbitloom_service.verification.subject import Subject
from orbitloom_service.workers.executor import Executor

FIRST_COUNT, _MOST = 250, 256_000
# A run whose first grid costs this much is long, and its figures vary smoothly.
_DEAR_CPU, _FIRST_COUNT_IF_DEAR = 0.05, 60
# A mean has settled when four times the points move it by less than this share of itself.
SETTLED = 0.005
# A stretch is at least a day, and this many times the longest gap, since the gaps that its ends cut
# are too short. It is shorter only if the whole span would cost more than `_WHOLE_CPU`.
_GAPS_IN_A_STRETCH, _WHOLE_CPU = 100, 1.0
# Stretches pay only if the span holds this many; so many come first; and their budget.
_FEWEST_IN_SPAN, _FIRST_STRETCHES, _STRETCHES_CPU = 16, 3, 0.5
_GOLDEN = (math.sqrt(5) - 1) / 2
# A worst case never settles, and a percentile of gaps jumps between clusters of them.
_MEANS = [m.name for m in SUMMARY_METRICS if m.searchable and not m.worst_case]
_MEANS.remove("percentile_revisit_s")


class FineSummary(NamedTuple):
    """`worst` is the grid's point with the longest gap, and the stretch that holds that gap."""

    summary: Record
    worst: Worst
    outcome: Outcome
    cost_cpu: float
    settled: bool = False


def fine_summary(
    subject: Subject,
    grid: RegionGrid,
    executor: Executor,
    gap_s: float = math.inf,
    budget_cpu: float = math.inf,
) -> FineSummary:
    """`gap_s` is about the longest gap. No finer grid may cost over an eighth of a proof."""
    count = grid.most_points
    if grid.shape is not None:
        count = _FIRST_COUNT_IF_DEAR if subject.cost_cpu(FIRST_COUNT) > _DEAR_CPU else FIRST_COUNT
    first, stretches = (
        grid.of_equal_area(count) if grid.shape else grid,
        stretches_of(subject, subject.cost_cpu(count), gap_s),
    )
    used = min(_FIRST_STRETCHES, len(stretches))
    found, in_time = _on(subject, first, stretches[:used], executor), len(stretches) == 1
    spent_cpu = found.cost_cpu
    while not in_time and 2 * used <= len(stretches) and 2 * found.cost_cpu < _STRETCHES_CPU:
        longer = _on(subject, first, stretches[: (used := 2 * used)], executor)
        found, in_time = longer, _agree(found.summary, longer.summary)
        spent_cpu += found.cost_cpu
    span_s = stretches[0][1]
    in_time &= span_s >= min(_GAPS_IN_A_STRETCH * gap_s, subject.duration_s)
    budget_cpu = min(budget_cpu, subject.limits.max_proof_s / 8)
    budget_cpu = min(budget_cpu, _STRETCHES_CPU) if len(stretches) > 1 else budget_cpu
    settled = grid.shape is None
    while not settled and (count := 4 * count) <= _MOST:
        if used * subject.over(0, span_s).cost_cpu(count) > min(
            budget_cpu, executor.time_left_s() / 4
        ):
            break
        finer = _on(subject, grid.of_equal_area(count), stretches[:used], executor)
        found, settled = finer, _agree(found.summary, finer.summary)
        spent_cpu += found.cost_cpu
    return found._replace(cost_cpu=spent_cpu, settled=settled and in_time)


def stretches_of(subject: Subject, cost_cpu: float, gap_s: float) -> list[tuple[float, float]]:
    """The start and length of each, in an order that fills the span evenly at every stage.

    `cost_cpu` is that of the whole span, which is the only stretch if it is cheap.
    """
    duration_s = subject.duration_s
    span_s = max(_GAPS_IN_A_STRETCH * gap_s, DAY_S)
    if cost_cpu > _WHOLE_CPU:
        span_s = min(span_s, max(duration_s / _FEWEST_IN_SPAN, DAY_S))
    leaps = subject.scenario.interval.propagator != "rk4" and not subject.fleet.records
    if not leaps or cost_cpu < _DEAR_CPU or _FEWEST_IN_SPAN * span_s > duration_s:
        return [(0.0, duration_s)]
    shares = np.arange(int(duration_s / span_s)) * _GOLDEN % 1
    return [(math.floor(share * (duration_s - span_s)), span_s) for share in shares.tolist()]


def _on(
    subject: Subject, grid: RegionGrid, stretches: list[tuple[float, float]], executor: Executor
) -> FineSummary:
    prepared = replace(subject.scenario, end_gaps="include").prepare(grid, subject.limits)
    parts = [subject.over(*stretch) for stretch in stretches]
    outcomes = [
        evaluate(replace(prepared, interval=part.scenario.interval), part.fleet, executor)
        for part in parts
    ]
    span_s, outcome = stretches[0][1], outcomes[0]
    points = np.array([point_figures(own.tallies, span_s, True) for own in outcomes])
    when, where = np.unravel_index(points[MAX_REVISIT].argmax(), points.shape)
    place = grid.targets.take(prepared.index.order[[where]])
    worst = Worst(place, stretches[when][0], sum(stretches[when]))
    summary = outcome.summaries[0]
    if len(outcomes) > 1:
        summaries = np.concatenate([own.summaries for own in outcomes])
        summary = _scaled(summaries, points, prepared.index.weights, span_s, subject.duration_s)
        outcome = replace(
            outcome,
            absent=np.any([own.absent for own in outcomes], axis=0),
            ends_s=np.min(
                [o.ends_s + s[0] for o, s in zip(outcomes, stretches, strict=True)], axis=0
            ),
            out_of_contact=np.all([own.out_of_contact for own in outcomes], axis=0),
        )
    return FineSummary(summary, worst, outcome, len(parts) * parts[0].cost_cpu(len(grid.targets)))


def _scaled(
    summaries: Records, points: Records, weights: Records, span_s: float, duration_s: float
) -> Record:
    """The whole span's summary, from those of its stretches and their points' figures."""
    whole = summaries[:1].copy()[0]
    for metric in SUMMARY_METRICS:
        known = summaries[metric.name][~np.isnan(summaries[metric.name])]
        if metric.searchable and not metric.whole and len(known):
            whole[metric.name] = known.max() if metric.worst_case else known.mean()
    # An access that is open as a stretch begins is no new one, except in the first.
    open_at_start = points["first_access_s"] == 0
    rises = (points["access_count"] - open_at_start).mean(axis=0) * (duration_s / span_s)
    accesses, seen = rises + open_at_start[0], points["access_count"].any(axis=0)
    covered_s = points["time_coverage_percent"].mean(axis=0).sum() / 100 * duration_s
    gaps_s = np.where(seen, points[MAX_REVISIT].max(axis=0), duration_s)
    whole["access_count"], whole["uncovered_point_count"] = round(accesses.sum()), (~seen).sum()
    whole["mean_access_duration_s"] = covered_s / accesses.sum() if accesses.any() else math.nan
    whole[ACCESS_RATE] = np.average(accesses, weights=weights) * DAY_S / duration_s
    # Where gaps are rare, many stretches have none, and their mean of 0 must not count.
    uncovered_s = (1 - points["time_coverage_percent"] / 100) * span_s
    counts = (uncovered_s / np.maximum(points["mean_revisit_s"], 1e-9)).round().sum(axis=0)
    means_s = np.where(seen, uncovered_s.sum(axis=0) / np.maximum(counts, 1), duration_s)
    whole["mean_revisit_s"] = np.average(means_s, weights=weights)
    whole["mean_max_revisit_s"] = np.average(gaps_s, weights=weights)
    whole[AREA] = 100 * np.average(seen, weights=weights)
    return whole


def _agree(coarse: Record, fine: Record) -> bool:
    """A tenth of a second is nothing, and nor is a hundred-thousandth of the time."""
    return all(
        math.isclose(coarse[n], fine[n], rel_tol=SETTLED, abs_tol=0.1 if n[-2:] == "_s" else 1e-3)
        or (math.isnan(coarse[n]) and math.isnan(fine[n]))
        for n in _MEANS
    )
