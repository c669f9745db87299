"""Decides how each constraint on coverage stands: by a bound where there is one, or by a sample."""

import math
from dataclasses import replace

import numpy as np
import shapely

from orbitloom_service.metrics import AREA, MAX_REVISIT, METRICS, TIME
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.cells import Area
from orbitloom_service.verification.bounds.figures import (
    FIGURES,
    LATENCY,
    Figure,
    Gap,
    PossibleLatency,
)
from orbitloom_service.verification.bounds.longest_gap import (
    GapProof,
    first_look,
    is_long,
    longest_gap,
)
from orbitloom_service.verification.bounds.shares import FIRST_CELLS, pooled
from orbitloom_service.verification.bounds.strips import lasting_share
from orbitloom_service.verification.bounds.witness import MOST_PLACES, witness
from orbitloom_service.verification.bounds.worst_place import Aim, worst_place
from orbitloom_service.verification.constraints import Constraint, Row, Worst
from orbitloom_service.verification.sampled import by_place, outline_places, worst_fleet
from orbitloom_service.verification.subject import Subject
from orbitloom_service.verification.summary import FineSummary, fine_summary
from orbitloom_service.workers.executor import Executor

# The bound on latency need not close however far cells are split, so it gets only this share of
# the budget. So does a share of area or time, whose doubt falls only as the cells' width does.
_SLOW_SHARE = 1 / 8
# A real gap under a box is mostly this share of the one between sure passes, or more; and is
# under this share of it if a whole pass is in doubt.
_MOSTLY, _PASS_LOST = 0.97, 0.9
# A share that some place is known to lack is at least this far short of 100.
SHORT_OF_ALL = 100 - 1e-6


def is_on_gap(rule: Constraint) -> bool:
    """Whether a bound on gaps decides it, with a box too."""
    by_share = rule.area_percent is not None and METRICS[rule.metric].at_place == MAX_REVISIT
    return math.isfinite(rule.gap_limit_s(1.0)) or (by_share and math.isfinite(rule.max))


def region_of(grid: RegionGrid, weighted: bool = False) -> Area | Targets:
    """Where points are `weighted`, those of no weight do not count."""
    if grid.shape is not None:
        return Area(grid.shape)
    return grid.targets.take(np.flatnonzero(grid.targets.weight)) if weighted else grid.targets


class Judge:
    """Judges one subject. A share of the area is what is seen in `span_s`, from the start.

    With no `tolerance` only the verdicts matter, and a gap under a box is not looked for in
    flight. `suspects` are places, in any region, that are worth trying first.
    """

    def __init__(
        self,
        subject: Subject,
        span_s: float,
        budget_cpu: float,
        tolerance: float | None,
        executor: Executor,
        suspects: Targets | None = None,
    ) -> None:
        self._subject, self._span_s = subject, min(span_s, subject.duration_s)
        self._aim, self._executor, self._suspects = Aim(budget_cpu, tolerance), executor, suspects
        self._proofs: dict[tuple[int, int], GapProof] = {}
        self._summaries: dict[int, FineSummary] = {}

    def gap_proof(self, grid: RegionGrid, limit_s: float, weighted: bool = False) -> GapProof:
        """An earlier proof serves again if it decides this limit too."""
        region, subject = region_of(grid, weighted), self._subject
        key = id(grid), len(region) if isinstance(region, Targets) else 0
        known = self._proofs.get(key)
        if known and not known.worst.length_s <= limit_s < known.bound_s:
            return known._replace(spent_cpu=0.0)
        aim = replace(self._aim, limit=limit_s)
        proof = longest_gap(subject, region, aim, self._executor, self._suspects_in(grid))
        if subject.allowances.box and aim.tolerance is not None and proof.worst.length_s:
            worst = self._witness(region, proof, aim)
            proof = proof._replace(worst=worst, bound_s=max(proof.bound_s, worst.length_s))
        self._proofs.setdefault(key, proof)
        return proof

    def _witness(self, region: Area | Targets, proof: GapProof, aim: Aim) -> Worst:
        """Where a pass is not sure, no corner need lose it. Then the worst gap lies elsewhere."""
        subject, executor = self._subject, self._executor
        found = [witness(subject, proof.worst, proof.suspects, executor)]
        if found[0].length_s < _MOSTLY * proof.worst.length_s and isinstance(region, Area):
            inside = region.places(region.parts(region.whole(0), MOST_PLACES // 2))
            places = outline_places(region, MOST_PLACES // 2).joined(inside)
            found.append(witness(subject, proof.worst, places, executor))
        if max(own.length_s for own in found) < _PASS_LOST * proof.worst.length_s:
            in_slots = longest_gap(subject.with_box(None), region, aim, executor).worst
            found.append(witness(subject, in_slots, None, executor))
        return max(found, key=lambda own: own.length_s)

    def with_gap(self, grid: RegionGrid, proof: GapProof) -> GapProof:
        """Take this in place of the region's first proof."""
        self._proofs[next(key for key in self._proofs if key[0] == id(grid))] = proof
        return proof

    def _suspects_in(self, grid: RegionGrid) -> Targets | None:
        known = self._suspects
        if known is None and id(grid) in self._summaries:
            return self._summaries[id(grid)].worst.place
        if known is None or grid.shape is None:
            return None
        # Not `holds`, which lets in a place a hair outside.
        lon_deg = known.lon_deg + np.array([[-360], [0], [360]])
        inside = shapely.intersects_xy(grid.shape, lon_deg, known.lat_deg).any(axis=0)
        return known.take(np.flatnonzero(inside))

    def row(self, rule: Constraint, grid: RegionGrid) -> Row:
        metric = METRICS[rule.metric]
        name, limit = metric.at_place or AREA, 100 - rule.min if metric.maximised else rule.max
        if math.isfinite(limit_s := rule.gap_limit_s(self._span_s)):
            return self._by_gap(rule, grid, limit_s)
        if is_on_gap(rule):
            return self._by_share(rule, grid, Gap(self._subject), limit)
        subject = self._subject.over(0, self._span_s) if name == AREA else self._subject
        if name in FIGURES and math.isfinite(limit) and not subject.allowances.box:
            figure = FIGURES[name](subject)
            by_share = metric.maximised and rule.area_percent is None
            if (
                metric.worst_case
                and rule.everywhere
                and not (name == LATENCY and rule.area_percent)
            ):
                return self._by_worst_place(rule, grid, figure)
            if by_share and figure.cost_cpu(3 * FIRST_CELLS) < self._aim.budget_cpu:
                return self._by_share(rule, grid, figure, limit)
        return self._sampled(rule, subject, grid)

    def summary(self, grid: RegionGrid, budget_cpu: float = math.inf) -> FineSummary:
        """With every satellite in its slot."""
        if id(grid) not in self._summaries:
            found = fine_summary(self._subject, grid, self._executor, self._gap_s(grid), budget_cpu)
            self._summaries[id(grid)] = found
        return self._summaries[id(grid)]

    def _gap_s(self, grid: RegionGrid) -> float:
        """About the longest gap, where the span is so long that a summary needs to know it."""
        if not is_long(subject := self._subject.with_box(None)):
            return math.inf
        return first_look(subject, region_of(grid), Aim(0.0, None), self._executor)[0].length_s

    def _sampled(self, rule: Constraint, subject: Subject, grid: RegionGrid) -> Row:
        if rule.area_percent is not None or METRICS[rule.metric].worst_case:
            return by_place(rule, subject, grid, self._gap_s(grid), self._executor)
        fleet, cost_cpu = worst_fleet(rule, subject, grid, self._executor)
        if fleet is self._subject.fleet and subject.duration_s == self._subject.duration_s:
            fine = self.summary(grid)
        else:
            fine = fine_summary(
                replace(subject, fleet=fleet), grid, self._executor, self._gap_s(grid)
            )
        return Row.judged(rule, float(fine.summary[rule.metric]), cost_cpu=cost_cpu + fine.cost_cpu)

    def _by_gap(self, rule: Constraint, grid: RegionGrid, limit_s: float) -> Row:
        weighted = rule.area_percent is not None or rule.metric in (AREA, TIME)
        proof = self.gap_proof(grid, limit_s, weighted)
        worst = proof.worst if proof.worst.length_s else None
        if rule.metric not in (AREA, TIME):
            return Row.judged(rule, proof.worst.length_s, proof.bound_s, worst, proof.spent_cpu)
        if proof.bound_s <= limit_s:
            return Row.judged(rule, 100.0, 100.0, None, proof.spent_cpu)
        refuted = proof.worst.length_s > limit_s
        value, bound, cost_cpu = self._share_lacking(rule, grid, proof.worst if refuted else None)
        value = min(value, SHORT_OF_ALL) if refuted else value
        bound = min(bound, value, SHORT_OF_ALL)
        return Row.judged(rule, value, bound, worst, proof.spent_cpu + cost_cpu)

    def _share_lacking(
        self, rule: Constraint, grid: RegionGrid, gap: Worst | None
    ) -> tuple[float, float, float]:
        """The share, its bound and the cost, where 100 was asked for and is not proved."""
        subject, cost_cpu, value, bound = self._subject.with_box(None), 0.0, 100.0, 0.0
        if rule.metric == TIME and (rule.area_percent or is_long(subject)):
            row = self._sampled(rule, subject, grid)
            return row.value, 0.0, row.cost_cpu
        span_s = self._span_s if rule.metric == AREA else subject.duration_s
        for after_s in sorted({0.0, gap.start_s if gap and span_s < subject.duration_s else 0.0}):
            if value == 100:
                figure = FIGURES[rule.metric](subject.over(after_s, span_s))
                aim = replace(self._aim, limit=100.0)
                found = pooled(figure, region_of(grid), None, aim, self._executor)
                value, cost_cpu = min(value, 100 - found.value), cost_cpu + found.spent_cpu
                whole = span_s == subject.duration_s and not self._subject.allowances.box
                bound = 100 - found.bound if whole else 0.0
        return value, bound, cost_cpu

    def _by_worst_place(self, rule: Constraint, grid: RegionGrid, figure: Figure) -> Row:
        share = _SLOW_SHARE if figure.metric == LATENCY else 1
        aim = replace(self._aim, budget_cpu=share * self._aim.budget_cpu, limit=rule.max)
        region = region_of(grid, rule.area_percent is not None)
        if figure.metric == LATENCY and aim.tolerance is None and isinstance(region, Area):
            # One place whose own bound is over the limit rules a proof out, and is quickly found.
            hint = worst_place(PossibleLatency(self._subject), region, aim, self._executor)
            if hint.value > rule.max:
                value = float(figure.measure(hint.places, [], self._executor)[0].max())
                worst = figure.worst_at(hint.place, self._executor)
                return Row.judged(rule, max(value, 0), hint.bound, worst, hint.spent_cpu)
        found = worst_place(figure, region, aim, self._executor, self._suspects_in(grid))
        if found.value < 0:
            return Row.judged(rule, math.nan, cost_cpu=found.spent_cpu)
        worst = figure.worst_at(found.place, self._executor)
        return Row.judged(rule, found.value, float(found.bound), worst, found.spent_cpu)

    def _by_share(self, rule: Constraint, grid: RegionGrid, figure: Figure, limit: float) -> Row:
        aim = replace(self._aim, budget_cpu=_SLOW_SHARE * self._aim.budget_cpu, limit=limit)
        region, percent, found = region_of(grid), rule.area_percent, None
        if percent is not None and is_long(figure.subject):
            found = lasting_share(figure.subject, region, percent, aim, self._executor)
        value, bound, cost_cpu = found or pooled(figure, region, percent, aim, self._executor)
        if METRICS[rule.metric].maximised:
            value, bound = 100 - value, 100 - bound
        return Row.judged(rule, value, bound, None, cost_cpu)
