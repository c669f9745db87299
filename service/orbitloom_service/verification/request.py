"""Answers a verification request, or refuses it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orbitloom_service.coverage.constellation import Entry
from orbitloom_service.coverage.scenario import Scenario, require_work
from orbitloom_service.earth.constants import RADIUS_KM, REENTRY_KM
from orbitloom_service.errors import InputError, Notice, at
from orbitloom_service.limits import Limits
from orbitloom_service.verification.constraints import Constraint
from orbitloom_service.verification.margins import can_stray
from orbitloom_service.verification.orbit_figures import orbit_figure
from orbitloom_service.verification.requirements import is_on_gap
from orbitloom_service.verification.subject import Allowances, Subject
from orbitloom_service.verification.verify import Verification, Verifier, held_in
from orbitloom_service.workers.executor import Executor


def verify(
    scenario: Scenario,
    entries: Sequence[Entry],
    allowances: Allowances,
    constraints: Sequence[Constraint],
    tolerance: float,
    margins: bool,
    limits: Limits,
    executor: Executor,
) -> Verification:
    notices: list[Notice] = []
    scenario, check = held_in(scenario, allowances), executor.check
    grid = scenario.region_grid(limits, notices)
    scenario.targets(grid)  # A grid with no point is refused.
    verifier = Verifier(scenario, grid, allowances, constraints, limits, check)
    with at("/constellation"):
        whole = verifier.constellation(entries, check)
    _require_room(
        Subject(scenario, whole.fleet, whole.fleet, allowances, limits), constraints, margins
    )
    require_work(limits, verifier.least_cost_cpu(whole.fleet))
    figures = {}
    for index, rule in enumerate(constraints):
        if not rule.of_coverage:
            with at(f"/constraints/{index}/metric"):
                given = (whole, scenario.interval, grid.centre_lat_deg, check)
                figures[rule.metric] = orbit_figure(rule.metric, *given)
    if scenario.end_gaps == "ignore":
        message = "A verification always counts the gaps at the ends of the run."
        notices.append(Notice("end_gaps_counted", message))
    error_deg = allowances.pointing_error_deg
    if error_deg and np.array_equal(
        whole.fleet.sensors, whole.with_pointing_error(error_deg).sensors
    ):
        message = (
            "No sensor is pointed, so pointing_error_deg changes nothing. Give a field of view."
        )
        notices.append(Notice("pointing_error_unused", message))
    found = verifier.with_margins(
        verifier.verify(whole, figures, executor, tolerance), margins, executor
    )
    return replace(found, notices=notices + found.notices)


def _require_room(subject: Subject, constraints: Sequence[Constraint], margins: bool) -> None:
    elements, box = subject.fleet.elements, subject.allowances.box
    perigees_km = (elements["a"] * (1 - elements["e"]))[elements["record"] < 0] - RADIUS_KM
    if box and (room_km := perigees_km.min(initial=math.inf) - REENTRY_KM) < box.altitude_km:
        message = f"A satellite that low would re-enter. Give at most {max(room_km, 0):,.0f} km."
        raise InputError(message, "/station_keeping_box/altitude_km")
    if margins and not any(rule.of_coverage and is_on_gap(rule) for rule in constraints):
        message = "Margins are how far a limit on the gap still holds. Give one in constraints"
        raise InputError(f"{message}, as a max of max_revisit_s.", "/margins")
    if margins and not can_stray(subject):
        raise InputError(
            "Margins need satellites in slots: given by orbits, under j2 or two_body, and with "
            "station_keeping if they have drag.",
            "/margins",
        )
