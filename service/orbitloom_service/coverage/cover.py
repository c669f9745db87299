"""Answers coverage requests, for one constellation or a batch."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Record, Records
from orbitloom_service.coverage.constellation import Constellation, Entry, designed_size
from orbitloom_service.coverage.gap_tables import GapHistogram, PointPercentiles
from orbitloom_service.coverage.scenario import Scenario, require_work
from orbitloom_service.coverage.window_estimate import refuse_hopeless_windows
from orbitloom_service.engine.delivery import with_antennas
from orbitloom_service.engine.evaluation import PreparedScenario, evaluate
from orbitloom_service.engine.fleet import Fleet, combine
from orbitloom_service.engine.windows import WindowList
from orbitloom_service.errors import InputError, Notice, at
from orbitloom_service.kernels.figures import point_figures
from orbitloom_service.limits import Limits
from orbitloom_service.regions.targets import Targets
from orbitloom_service.workers.executor import Executor

Columns: TypeAlias = dict[str, Any]

NO_ACCESS_ADVICE = (
    "Check that the inclination reaches the region, widen the sensor, or lengthen the run."
)


@dataclass(frozen=True)
class Coverage:
    """The tables are None unless they were asked for. In `contacts`, a point is a station."""

    summary: Record
    notices: list[Notice]
    constellation: Constellation
    targets: Targets
    points: Columns | None
    windows: Records
    gaps: Columns | None
    contacts: Records


def cover(
    scenario: Scenario,
    entries: Sequence[Entry],
    include: Sequence[str],
    limits: Limits,
    executor: Executor,
) -> Coverage:
    if "contacts" in include and scenario.stations is None:
        message = "`contacts` needs the scenario's `stations`. Give some, or leave it out."
        raise InputError(message, "/include")
    notices: list[Notice] = []
    region_grid = scenario.region_grid(limits, notices)
    with at("/constellation"):
        constellation = Constellation(
            entries, scenario.interval, scenario.sensor, limits, executor.check
        )
    fleet = constellation.fleet
    work = scenario.estimate(fleet, region_grid.most_points)
    percentile = scenario.percentile if "points" in include else None
    require_work(limits, work.total_cpu[0] * (1 if percentile is None else 2))
    targets = scenario.targets(region_grid)
    keep = "windows" in include or "window_columns" in include
    if keep:
        with at("/include"):
            refuse_hopeless_windows(scenario.interval, fleet, targets, limits, executor)
    prepared = scenario.prepare(region_grid, limits)
    contacts = _contacts(scenario, prepared, fleet, executor) if "contacts" in include else None
    listed = WindowList(fleet, prepared.index.order, limits, "/include") if keep else None
    histogram = GapHistogram(prepared) if "gaps" in include else None
    percentiles = None if percentile is None else PointPercentiles(prepared, percentile)
    outcome = evaluate(
        prepared,
        fleet,
        executor,
        read_windows=listed.add if listed else None,
        read_gaps=[table.add for table in (histogram, percentiles and percentiles.gaps) if table],
        read_waits=[percentiles.waits.add] if percentiles else (),
        work=work,
    )

    points = None
    if "points" in include:
        more = percentiles.columns(outcome.tallies, fleet, executor) if percentiles else {}
        points = _points(prepared, outcome.tallies, more | outcome.point_figures)
    summary = outcome.summaries[0]
    notices += constellation.notices(outcome.absent, outcome.ends_s)
    notices += caveats(scenario, summary, outcome.out_of_contact)
    windows = listed.whole() if listed else None
    gaps = histogram.columns(outcome.tallies) if histogram else None
    return Coverage(summary, notices, constellation, targets, points, windows, gaps, contacts)


def point_column(prepared: PreparedScenario, fleet: Fleet, name: str, executor: Executor) -> Floats:
    """One figure of one design, at each point in the order of the request."""
    percentile = prepared.percentile
    percentiles = None if percentile is None else PointPercentiles(prepared, percentile)
    outcome = evaluate(
        prepared,
        fleet,
        executor,
        read_gaps=[percentiles.gaps.add] if percentiles else (),
        read_waits=[percentiles.waits.add] if percentiles else (),
    )
    more = percentiles.columns(outcome.tallies, fleet, executor) if percentiles else {}
    return np.asarray(_points(prepared, outcome.tallies, more | outcome.point_figures)[name], float)


def columns_of(records: Records) -> Columns:
    return {name: records[name] for name in records.dtype.names}


def _points(prepared: PreparedScenario, tallies: Records, more: Columns) -> Columns:
    """Each point's figures, in the order of the request."""
    order = prepared.index.order
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    usual = point_figures(tallies.take(places), prepared.interval.duration_s, prepared.end_gaps)
    return columns_of(usual) | {name: values[places] for name, values in more.items()}


def _contacts(
    scenario: Scenario, prepared: PreparedScenario, fleet: Fleet, executor: Executor
) -> Records:
    assert prepared.stations is not None
    assert scenario.stations is not None
    index, limits = prepared.stations.index, prepared.stations.limits
    fleet = with_antennas(fleet, prepared.stations.antenna)
    with at("/include"):
        refuse_hopeless_windows(scenario.interval, fleet, scenario.stations, limits, executor)
    listed = WindowList(fleet, index.order, limits, "/include")
    evaluate(PreparedScenario(scenario.interval, index), fleet, executor, read_windows=listed.add)
    return listed.whole()


def cover_batch(
    scenario: Scenario, batch: Sequence[Sequence[Entry]], limits: Limits, executor: Executor
) -> list[tuple[Record, list[Notice]]]:
    shared: list[Notice] = []
    region_grid = scenario.region_grid(limits, shared)
    constellations, count, states = [], sum(map(designed_size, batch)), 0
    too_many = ("satellites", "Split the batch", "/constellations")
    limits.require("max_batch_satellites", count, *too_many)
    for index, entries in enumerate(batch):
        with at(f"/constellations/{index}"):
            constellations.append(
                Constellation(entries, scenario.interval, scenario.sensor, limits, executor.check)
            )
        count += len(constellations[-1].fleet.elements) - designed_size(entries)
        limits.require("max_batch_satellites", count, *too_many)
        states += constellations[-1].flown_states
        what = "states worked out for ephemerides"
        limits.require("max_track_samples", states, what, "Split the batch", "/constellations")
    fleet = combine([constellation.fleet for constellation in constellations])
    work = scenario.estimate(fleet, region_grid.most_points)
    require_work(limits, work.total_cpu.sum())
    outcome = evaluate(scenario.prepare(region_grid, limits), fleet, executor, work=work)

    results, first = [], 0
    for constellation, summary, size in zip(
        constellations, outcome.summaries, fleet.sizes, strict=True
    ):
        own = slice(first, first := first + size)
        notices = constellation.notices(outcome.absent[own], outcome.ends_s[own])
        notices += caveats(scenario, summary, outcome.out_of_contact[own])
        results.append((summary, shared + notices))
    return results


def no_access(scenario: Scenario, summary: Record) -> list[Notice]:
    if summary["access_count"]:
        return []
    advice = NO_ACCESS_ADVICE
    if ranges_km := [
        r for r in (scenario.sensor.max_range_km, scenario.sensor.sharp_range_km) if r
    ]:
        advice += f" The sensor sees nothing from above {min(ranges_km):,.0f} km."
    if scenario.sensor.min_access_s:
        advice += " Windows shorter than min_access_s do not count."
    if scenario.min_satellites_in_view > 1:
        advice = f"None ever has {scenario.min_satellites_in_view} satellites in view at once."
    return [Notice("no_access", f"No point is covered at any time in the run. {advice}")]


def caveats(scenario: Scenario, summary: Record, out_of_contact: Bools) -> list[Notice]:
    notices = no_access(scenario, summary)
    if scenario.stations is not None and (count := np.count_nonzero(out_of_contact)):
        message = (
            f"No station is ever in contact with {count:,} of {len(out_of_contact):,} satellites, "
            f"such as satellite {np.argmax(out_of_contact)}. Their latency is cut at the end of "
            "the run, so it is too low. Add a station that they pass, or lengthen the run."
        )
        notices.append(Notice("no_contact", message))
    if scenario.navigation and np.isnan(summary["mean_pdop"]):
        message = (
            "No point ever has a position fix, which needs four satellites in view that do not lie "
            "on one circle of its sky. Add satellites or planes, or widen the sensor."
        )
        notices.append(Notice("no_fix", message))
    return notices
