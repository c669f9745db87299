"""Verifies constellations: the gap, every constraint, the summary and the warnings."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbitloom_service.arrays import Record
from orbitloom_service.coverage.constellation import Constellation, Entry
from orbitloom_service.coverage.cover import caveats
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.earth.constants import DAY_S, RADIUS_KM
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.errors import Check, InputError, Notice, at, some_of
from orbitloom_service.limits import Limits, variable
from orbitloom_service.metrics import MAX_REVISIT
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification import outlook
from orbitloom_service.verification.bounds.allowance import with_thrusts
from orbitloom_service.verification.bounds.any_time import gap_around
from orbitloom_service.verification.bounds.figures import Gap
from orbitloom_service.verification.bounds.formation import formation_of
from orbitloom_service.verification.bounds.longest_gap import GapProof, is_long
from orbitloom_service.verification.bounds.witness import as_entries
from orbitloom_service.verification.bounds.worst_place import close_to
from orbitloom_service.verification.constraints import Constraint, Row, Worst, region_grids
from orbitloom_service.verification.margins import Margins, Proved, can_stray
from orbitloom_service.verification.orbit_figures import exact_row
from orbitloom_service.verification.requirements import Judge, is_on_gap
from orbitloom_service.verification.sampled import left_out
from orbitloom_service.verification.separation import (
    Approach,
    close_approaches,
    closest_approach,
    separation_cost_cpu,
)
from orbitloom_service.verification.subject import Allowances, Subject
from orbitloom_service.verification.summary import FIRST_COUNT, SETTLED, FineSummary
from orbitloom_service.verification.unmodelled import unmodelled
from orbitloom_service.workers.executor import Executor

USUAL_TOLERANCE = 0.01
# A formation's work stops growing with the span at about this length.
_FORMATION_S = 30 * DAY_S
# A gap under a box is bounded as if each pass could be early or late at will, which one
# constellation cannot be. Within this share of the bound, that explains the difference.
_BOX_SLACK = 0.05


@dataclass(frozen=True)
class Verification:
    subject: Subject
    proof: GapProof
    requirements: list[Row]
    summary: Record
    outlook: outlook.Outlook
    approach: Approach | None
    min_perigee_altitude_km: float
    notices: list[Notice]
    margins: dict[str, float] | None = None


class Verifier:
    """Verifies constellations against `constraints`, over a scenario's span or over `life_s`.

    Each begins with the `existing` entries, which are read once.
    """

    def __init__(
        self,
        scenario: Scenario,
        grid: RegionGrid,
        allowances: Allowances,
        constraints: Sequence[Constraint],
        limits: Limits,
        check: Check,
        life_s: float | None = None,
        existing: Sequence[Entry] = (),
    ) -> None:
        self._span_s = scenario.interval.duration_s
        self.interval = replace(scenario.interval, duration_s=life_s or self._span_s)
        self._scenario = replace(scenario, interval=self.interval)
        self.grid, self._allowances, self._limits = grid, allowances, limits
        self.constraints, self.grids = (
            constraints,
            region_grids(constraints, grid, scenario, limits),
        )
        with at("/existing"):
            self.existing = self._read(existing, check) if existing else None

    def constellation(self, entries: Sequence[Entry], check: Check) -> Constellation:
        if self.existing is None:
            return self._read(entries, check)
        return self.existing.followed_by(entries, check)

    def _read(self, entries: Sequence[Entry], check: Check) -> Constellation:
        return Constellation(entries, self.interval, self._scenario.sensor, self._limits, check)

    def subject(self, whole: Constellation, check: Check) -> Subject:
        nominal = with_thrusts(whole.fleet, check)
        fleet = whole.with_pointing_error(self._allowances.pointing_error_deg)
        sensors = np.array(fleet.sensors)
        sensors["thrust"] = nominal.sensors["thrust"]
        fleet = replace(fleet, sensors=sensors)
        return Subject(self._scenario, fleet, nominal, self._allowances, self._limits)

    def judge(
        self,
        subject: Subject,
        budget_cpu: float,
        tolerance: float | None,
        executor: Executor,
        suspects: Targets | None = None,
    ) -> Judge:
        return Judge(subject, self._span_s, budget_cpu, tolerance, executor, suspects)

    def least_cost_cpu(self, fleet: Fleet) -> float:
        """Of the work that is done however the proofs go."""
        subject = Subject(self._scenario, fleet, fleet, self._allowances, self._limits)
        sample = subject.over(0, min(self._span_s, outlook.LONGEST_SPAN_S))
        cost_cpu = (1 + len(outlook.DAYS)) * sample.cost_cpu(self.grid.most_points)
        if formation_of(fleet, self.interval):
            subject = subject.over(0, min(subject.duration_s, _FORMATION_S))
        cost_cpu += 4 * subject.cost_cpu(FIRST_COUNT if self.grid.shape else self.grid.most_points)
        designed = fleet.elements[fleet.elements["record"] < 0]
        return cost_cpu + separation_cost_cpu(self.interval, designed)

    def verify(
        self,
        whole: Constellation,
        orbit_figures: Mapping[str, float],
        executor: Executor,
        tolerance: float = USUAL_TOLERANCE,
    ) -> Verification:
        """The proofs come last where they can, since they can stop early and still answer."""
        subject, check = self.subject(whole, executor.check), executor.check
        elements = subject.fleet.elements
        designed = np.flatnonzero(elements["record"] < 0)
        if approach := closest_approach(self.interval, elements[designed], check):
            approach = Approach(approach.km, *designed[list(approach[1:])].tolist())
        later = outlook.outlook(subject, self._span_s, self.grid, executor)
        judge = self.judge(subject, self._limits.max_proof_s, tolerance, executor)
        fine = None if is_long(subject) else judge.summary(self.grid)
        span_s, pairs = (
            min(self._span_s, subject.duration_s),
            list(zip(self.constraints, self.grids, strict=True)),
        )
        limits_s = [rule.gap_limit_s(span_s) for rule, grid in pairs if grid is self.grid]
        proof = judge.gap_proof(self.grid, limit_s := min(limits_s, default=math.inf))
        refuted = proof.worst.length_s > limit_s
        if fine is None:
            fine = judge.summary(self.grid, 0.0 if refuted else math.inf)
            proof = judge.with_gap(self.grid, _longer_gap(subject, proof, fine, executor))
        rows = [
            judge.row(rule, grid)
            if rule.of_coverage
            else exact_row(rule, orbit_figures[rule.metric])
            for rule, grid in pairs
        ]
        notices = [
            *whole.notices(fine.outcome.absent, fine.outcome.ends_s),
            *caveats(self._scenario, fine.summary, fine.outcome.out_of_contact),
            *self._doubts(proof, fine, tolerance, refuted),
            *close_approaches(
                self.interval, elements, approach, self._allowances.box, whole.names, check
            ),
            *unmodelled(self.interval, elements, whole.names, check),
            *outlook.decay(later, proof, subject.fleet),
        ]
        for row, grid in zip(rows, self.grids, strict=True):
            if row.met and row.constraint.of_coverage and not is_on_gap(row.constraint):
                notices += left_out(row.constraint, subject, grid, executor)
        if self._allowances.box and len(designed) < len(elements):
            names = whole.names()
            listed = some_of([names[k] for k in np.flatnonzero(elements["record"] >= 0)])
            message = f"The box is not applied to {listed}, which stay on the paths of their files."
            notices.append(Notice("box_not_applied", message))

        def flyable(worst: Worst) -> Worst:
            if worst.elements is None:
                return worst
            return worst._replace(constellation=as_entries(worst, whole, subject))

        proof = proof._replace(worst=flyable(proof.worst))
        rows = [row._replace(worst=row.worst and flyable(row.worst)) for row in rows]
        lowest_km = round(float((elements["a"] * (1 - elements["e"])).min() - RADIUS_KM), 8)
        return Verification(subject, proof, rows, fine.summary, later, approach, lowest_km, notices)

    def with_margins(self, found: Verification, measure: bool, executor: Executor) -> Verification:
        """Warns of a design on a cliff and, if it is to `measure` them, adds its margins."""
        proved = [
            Proved(row.constraint, grid, max(row.cost_cpu, found.proof.spent_cpu), row.worst)
            for row, grid in zip(found.requirements, self.grids, strict=True)
            if row.standing == "proved" and row.constraint.of_coverage and is_on_gap(row.constraint)
        ]
        if not (proved and can_stray(found.subject)):
            return found
        tries = Margins(found.subject, self._span_s, proved, executor)
        margins = tries.each_alone() if measure else None
        return replace(found, margins=margins, notices=found.notices + tries.fragile(margins))

    def _doubts(
        self, proof: GapProof, fine: FineSummary, tolerance: float, refuted: bool
    ) -> Iterator[Notice]:
        gap_s, box = proof.worst.length_s, self._allowances.box
        if proof.bound_s > close_to(
            gap_s, tolerance + _BOX_SLACK * bool(box and not proof.cut_short)
        ):
            remedy = "A pass only grazes some place, and may or may not count."
            if box:
                remedy = "No fixed offsets were found that do as badly as the box might allow."
            if proof.cut_short and refuted:
                remedy = "The work stopped early, as that gap already breaks a constraint."
            elif proof.cut_short:
                remedy = (
                    "The proof ran out of time. Use a smaller region, a shorter run or a wider "
                    f"tolerance, or raise {variable('max_proof_s')} and {variable('deadline_s')} "
                    "on the server."
                )
            message = (
                f"The worst gap lies from {gap_s:,.1f} to {proof.bound_s:,.1f} s. The bound holds, "
                f"but is not within the tolerance. {remedy}"
            )
            yield Notice("bound_is_loose", message)
        if self._allowances.pointing_error_deg and not fine.summary["access_count"]:
            message = (
                "The pointing error may be wider than the field of view, as no coverage can be "
                "guaranteed. Compare with no error."
            )
            yield Notice("pointing_error_blinds", message)
        if not fine.settled:
            message = (
                f"The summary is from {fine.summary['point_count']:,} points, and its means may "
                f"still move by more than {SETTLED:.1%} with more points or more of the span. The "
                "bound is not affected."
            )
            yield Notice("summary_unsettled", message)


def _longer_gap(
    subject: Subject, proof: GapProof, fine: FineSummary, executor: Executor
) -> GapProof:
    """The summary's grid may have met a longer gap than the proof needed to find."""
    place, begin_s, end_s = fine.worst[:3]
    if subject.allowances.box or fine.summary[MAX_REVISIT] <= proof.worst.length_s:
        return proof
    gap = Gap(subject.over(begin_s, end_s - begin_s)).worst_at(place, executor).later_by(begin_s)
    gap = gap_around(subject, gap, executor)[0]
    return proof._replace(worst=max(gap, proof.worst, key=lambda own: own.length_s))


def held_in(scenario: Scenario, allowances: Allowances) -> Scenario:
    """A box implies station-keeping."""
    if allowances.box is None:
        return scenario
    if scenario.interval.propagator == "rk4":
        message = "A box lies round a slot of mean elements, which rk4 does not fly. Use j2."
        raise InputError(message, "/scenario/propagator")
    return replace(scenario, interval=replace(scenario.interval, station_keeping=True))
