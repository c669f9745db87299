"""Answers a verification request."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from orbitloom_service.arrays import Floats, Record, Records
from orbitloom_service.coverage.constellation import Constellation, Entry
from orbitloom_service.coverage.cover import caveats
from orbitloom_service.coverage.scenario import Scenario, require_work
from orbitloom_service.earth.constants import RADIUS_KM
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.errors import Check, Notice, at, shown, some_of
from orbitloom_service.limits import Limits, variable
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.targets import Targets
from orbitloom_service.sensors.sensor import Sensor
from orbitloom_service.verification import outlook
from orbitloom_service.verification.cells import Area
from orbitloom_service.verification.fine_grid import (
    FIRST_COUNT,
    SETTLED,
    FineSummary,
    fine_summary,
    summaries_with_a_loss,
)
from orbitloom_service.verification.separation import (
    Approach,
    closest_approach,
    separation_cost_cpu,
)
from orbitloom_service.verification.worst_gap import Question, WorstGap, close_to, worst_gap
from orbitloom_service.workers.executor import Executor

CLOSE_APPROACH_KM, LOW_PERIGEE_KM = 10.0, 250.0
Carrier = TypeVar("Carrier")


@dataclass(frozen=True)
class Demands:
    lost_satellites: int = 0
    pointing_error_deg: float = 0.0
    tolerance: float = 0.01


@dataclass(frozen=True)
class Verification:
    scenario: Scenario
    fleet: Fleet
    worst: WorstGap
    summary: Record
    outlook: list[outlook.Later]
    approach: Approach | None
    min_perigee_altitude_km: float
    notices: list[Notice]


def with_pointing_error(carrier: Carrier, pointing_error_deg: float) -> Carrier:
    """A scenario, entry or design whose own sensor, if it has one, errs by this angle."""
    given: Any = carrier
    sensor: Sensor | None = given.sensor
    if sensor is None or not pointing_error_deg:
        return carrier
    changed: Carrier = replace(given, sensor=replace(sensor, pointing_error_deg=pointing_error_deg))
    return changed


class Verifier:
    """Verifies constellations over one scenario, for its own span or for `duration_s`.

    Each begins with the `existing` entries, which are read once.
    """

    def __init__(
        self,
        scenario: Scenario,
        region_grid: RegionGrid,
        demands: Demands,
        limits: Limits,
        check: Check,
        duration_s: float | None = None,
        existing: Sequence[Entry] = (),
    ) -> None:
        self._given = with_pointing_error(scenario, demands.pointing_error_deg)
        self.interval = replace(
            scenario.interval, duration_s=duration_s or scenario.interval.duration_s
        )
        self._scenario = replace(self._given, interval=self.interval)
        self._region_grid, self._demands = region_grid, demands
        self._limits = limits
        self.existing = self._read(existing, check) if existing else None
        shape = region_grid.shape
        self.region = region_grid.targets if shape is None else Area(shape)

    def constellation(self, entries: Sequence[Entry], check: Check) -> Constellation:
        if self.existing is None:
            return self._read(entries, check)
        return self.existing.followed_by(self._with_pointing_error(entries), check)

    def _read(self, entries: Sequence[Entry], check: Check) -> Constellation:
        sensor = self._scenario.sensor
        return Constellation(
            self._with_pointing_error(entries), self.interval, sensor, self._limits, check
        )

    def _with_pointing_error(self, entries: Sequence[Entry]) -> list[Entry]:
        return [with_pointing_error(entry, self._demands.pointing_error_deg) for entry in entries]

    def least_cost_cpu(self, fleet: Fleet) -> float:
        """Estimated core-seconds of the work that is done however the proof goes."""
        span_s = min(self._given.interval.duration_s, outlook.LONGEST_SPAN_S)
        points = self._region_grid.most_points
        span = replace(self.interval, duration_s=span_s)
        cost_cpu = (1 + len(outlook.DAYS)) * replace(self._given, interval=span).estimate(
            fleet, points
        ).total_cpu[0]
        points = FIRST_COUNT if isinstance(self.region, Area) else points
        cost_cpu += 4 * self.grid_cost_cpu(fleet, points)
        designed = fleet.elements[fleet.elements["record"] < 0]
        return float(cost_cpu + separation_cost_cpu(self.interval, designed))

    def grid_cost_cpu(self, fleet: Fleet, points: int) -> float:
        return float(self._scenario.estimate(fleet, points).total_cpu[0])

    def fine_summary(self, fleet: Fleet, executor: Executor) -> FineSummary:
        return fine_summary(self._scenario, self._region_grid, fleet, self._limits, executor)

    def summaries_with_a_loss(self, fleet: Fleet, points: int, executor: Executor) -> Records:
        grid = self._region_grid
        grid = grid if grid.shape is None else grid.of_equal_area(points)
        return summaries_with_a_loss(self._scenario, grid, fleet, self._limits, executor)

    def worst_gap(
        self,
        fleet: Fleet,
        executor: Executor,
        tolerance: float | None,
        limit_s: float,
        suspects: Targets | None = None,
        *,
        hurried: bool = False,
        most_cpu: float = math.inf,
    ) -> WorstGap:
        """A `hurried` proof gets less work, so that a full one is sure to get as far."""
        in_view, lost = self._scenario.min_satellites_in_view, self._demands.lost_satellites
        budget_cpu = min(self._limits.max_proof_s / (8 if hurried else 1), most_cpu)
        question = Question(self.interval, in_view, lost, budget_cpu, tolerance, limit_s)
        return worst_gap(question, self.region, fleet, executor, suspects)

    def verify(
        self, constellation: Constellation, executor: Executor, limit_s: float = math.inf
    ) -> Verification:
        """The proof comes last, since it alone can stop early and still give an answer."""
        fleet, check = constellation.fleet, executor.check
        designed = np.flatnonzero(fleet.elements["record"] < 0)
        if approach := closest_approach(self.interval, fleet.elements[designed], check):
            approach = Approach(approach.km, *designed[list(approach[1:])].tolist())
        rows = outlook.outlook(
            self._given.prepare(self._region_grid, self._limits), fleet, executor
        )
        fine = self.fine_summary(fleet, executor)
        worst = self.worst_gap(fleet, executor, self._demands.tolerance, limit_s, fine.worst)
        perigees_km = fleet.elements["a"] * (1 - fleet.elements["e"]) - RADIUS_KM
        notices = [
            *constellation.notices(fine.outcome.absent, fine.outcome.ends_s),
            *caveats(self._scenario, fine.summary, fine.outcome.out_of_contact),
            *self._doubts(worst, fine),
            *_dangers(constellation, approach, perigees_km),
            *outlook.decay(rows, worst.bound_s, fleet),
        ]
        lowest_km = round(float(perigees_km.min()), 8)
        return Verification(
            self._scenario, fleet, worst, fine.summary, rows[1:], approach, lowest_km, notices
        )

    def _doubts(self, worst: WorstGap, fine: FineSummary) -> Iterator[Notice]:
        if worst.bound_s > close_to(worst.length_s, self._demands.tolerance):
            remedy = "A pass only grazes some place, and may or may not count."
            if worst.cut_short:
                remedy = (
                    "The proof ran out of time. Use a smaller region, a shorter run or a wider "
                    f"tolerance, or raise {variable('max_proof_s')} and {variable('deadline_s')} "
                    "on the server."
                )
            message = (
                f"The worst gap lies from {worst.length_s:,.1f} to {worst.bound_s:,.1f} s. The "
                f"bound holds, but is not within the tolerance. {remedy}"
            )
            yield Notice("bound_is_loose", message)
        if self._demands.pointing_error_deg and not fine.summary["access_count"]:
            message = (
                "With this pointing error, nothing is sure to be seen. Compare with no error: the "
                "beam may be narrower than its error."
            )
            yield Notice("pointing_error_blinds", message)
        if not fine.settled:
            message = (
                f"The summary is from {fine.summary['point_count']:,} points, and its means may "
                f"still move by more than {SETTLED:.1%} on a finer grid. The bound is not affected."
            )
            yield Notice("summary_unsettled", message)


def _dangers(
    constellation: Constellation, approach: Approach | None, perigees_km: Floats
) -> Iterator[Notice]:
    elements = constellation.fleet.elements
    if approach and approach.km < CLOSE_APPROACH_KM:
        names = constellation.names()
        first, second = (shown(names[k]) for k in approach[1:])
        message = (
            f"{first} and {second} come within {approach.km:.3f} km of each other. Change the "
            "phasing, the inclination or an altitude."
        )
        yield Notice("close_approach", message)
    airless = (elements["record"] < 0) & (elements["ballistic"] == 0)
    if len(low := np.flatnonzero(airless & (perigees_km < LOW_PERIGEE_KM - 1e-6))):
        names = constellation.names()
        message = (
            f"The perigee of {some_of([names[k] for k in low])} is as low as "
            f"{perigees_km[low].min():,.0f} km, and no drag is modelled. Air would soon change "
            f"such an orbit. Raise it above {LOW_PERIGEE_KM:g} km, or give drag."
        )
        yield Notice("low_perigee", message)


def verify(
    scenario: Scenario,
    entries: Sequence[Entry],
    demands: Demands,
    limits: Limits,
    executor: Executor,
) -> Verification:
    notices: list[Notice] = []
    verifier = Verifier(
        scenario, scenario.region_grid(limits, notices), demands, limits, executor.check
    )
    with at("/constellation"):
        constellation = verifier.constellation(entries, executor.check)
    require_work(limits, verifier.least_cost_cpu(constellation.fleet))
    if scenario.end_gaps == "ignore":
        message = "A verification always counts the gaps at the ends of the run."
        notices.append(Notice("end_gaps_counted", message))
    if demands.pointing_error_deg:
        true = Constellation(entries, scenario.interval, scenario.sensor, limits, executor.check)
        if np.array_equal(true.fleet.sensors, constellation.fleet.sensors):
            message = (
                "No sensor is pointed, so pointing_error_deg changes nothing. Give a field of view."
            )
            notices.append(Notice("pointing_error_unused", message))
    found = verifier.verify(constellation, executor)
    return replace(found, notices=notices + found.notices)
