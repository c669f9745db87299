"""Answers coverage requests, for one constellation or a batch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitloom_service.arrays import Record, Records
from orbitloom_service.coverage.constellation import Constellation, Entry, designed_size
from orbitloom_service.coverage.engine import evaluate
from orbitloom_service.coverage.figures import point_figures
from orbitloom_service.coverage.fleet import combine
from orbitloom_service.coverage.pilot import refuse_hopeless_windows
from orbitloom_service.coverage.plan import estimate
from orbitloom_service.coverage.scenario import Scenario, require_work
from orbitloom_service.coverage.windows import by_point_then_start
from orbitloom_service.errors import LimitError, Notice, at
from orbitloom_service.limits import Limits
from orbitloom_service.regions.targets import Targets
from orbitloom_service.workers.crew import Crew

NO_ACCESS_ADVICE = (
    "Check that the inclination reaches the region, widen the sensor, or lengthen the run."
)


@dataclass(frozen=True)
class Coverage:
    """`points` and `windows` are None unless they were asked for."""

    summary: Record
    notices: list[Notice]
    constellation: Constellation
    targets: Targets
    points: Records
    windows: Records


def cover(
    scenario: Scenario, entries: Sequence[Entry], include: Sequence[str], limits: Limits, crew: Crew
) -> Coverage:
    notices: list[Notice] = []
    survey = scenario.survey(limits, notices)
    with at("/constellation"):
        constellation = Constellation(entries, scenario.run, scenario.sensor, limits, crew.check)
    work = estimate(scenario.run, constellation.fleet, survey.most_points)
    require_work(limits, work.cost_s[0])
    targets = scenario.targets(survey)
    keep = "windows" in include
    try:
        if keep:
            refuse_hopeless_windows(scenario.run, constellation.fleet, targets, limits, crew)
        scene = scenario.scene(survey)
        outcome = evaluate(
            scene, constellation.fleet, crew, windows_within=limits if keep else None, work=work
        )
    except LimitError as error:
        error.pointer = "/include"
        raise

    order = scene.index.order
    points = windows = None
    if "points" in include:
        in_request_order = np.empty_like(outcome.tallies)
        in_request_order[order] = outcome.tallies
        points = point_figures(in_request_order, scenario.run.duration_s, scene.end_gaps)
    if keep:
        outcome.windows["point"] = order[outcome.windows["point"]]
        windows = by_point_then_start(outcome.windows)
    summary = outcome.summaries[0]
    notices += constellation.notices(outcome.absent, outcome.ends_s) + _no_access(scenario, summary)
    return Coverage(summary, notices, constellation, targets, points, windows)


def cover_batch(
    scenario: Scenario, batch: Sequence[Sequence[Entry]], limits: Limits, crew: Crew
) -> list[tuple[Record, list[Notice]]]:
    shared: list[Notice] = []
    survey = scenario.survey(limits, shared)
    constellations, count = [], sum(map(designed_size, batch))
    for index, entries in enumerate(batch):
        limits.require(
            "max_batch_satellites", count, "satellites", "Split the batch", "/constellations"
        )
        with at(f"/constellations/{index}"):
            constellations.append(
                Constellation(entries, scenario.run, scenario.sensor, limits, crew.check)
            )
        count += len(constellations[-1].fleet.records)
    fleet = combine([constellation.fleet for constellation in constellations])
    work = estimate(scenario.run, fleet, survey.most_points)
    require_work(limits, work.cost_s.sum())
    outcome = evaluate(scenario.scene(survey), fleet, crew, work=work)

    results, first = [], 0
    for constellation, summary, size in zip(
        constellations, outcome.summaries, fleet.sizes, strict=True
    ):
        own = slice(first, first := first + size)
        notices = constellation.notices(outcome.absent[own], outcome.ends_s[own])
        results.append((summary, shared + notices + _no_access(scenario, summary)))
    return results


def _no_access(scenario: Scenario, summary: Record) -> list[Notice]:
    if summary["access_count"]:
        return []
    advice = NO_ACCESS_ADVICE
    if scenario.min_satellites_in_view > 1:
        advice = f"None ever has {scenario.min_satellites_in_view} satellites in view at once."
    return [Notice("no_access", f"No point is covered at any time in the run. {advice}")]
