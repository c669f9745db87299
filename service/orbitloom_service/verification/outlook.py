"""How the figures stand months on, as the orbits drift."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Record, Records
from orbitloom_service.coverage.later import later
from orbitloom_service.earth.constants import DAY_S, TROPICAL_YEAR_S
from orbitloom_service.engine.evaluation import evaluate
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.engine.plan import estimate
from orbitloom_service.errors import Notice
from orbitloom_service.kernels.tiles import build_index
from orbitloom_service.metrics import MAX_REVISIT
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.verification.bounds.cells import Area
from orbitloom_service.verification.bounds.formation import sees_by_the_sun
from orbitloom_service.verification.bounds.gaps import timed_gaps
from orbitloom_service.verification.bounds.longest_gap import GapProof
from orbitloom_service.verification.constraints import Worst
from orbitloom_service.verification.subject import Subject
from orbitloom_service.workers.executor import Executor

DAYS = (30, 90, 180, 365)
LONGEST_SPAN_S = 10 * DAY_S
# Where the span holds the whole outlook anyway, each date gets only this long.
_WITHIN_S, _GLANCE_S = 2 * 365 * DAY_S, 2 * DAY_S
# Where the Sun matters, this day and the solstices are checked too. One was so long after J2000.
_AUTUMN, _SOLSTICE, _YEAR = 270, 171.6, TROPICAL_YEAR_S / DAY_S
# A whole year is then also flown over so many places, if that costs no more than this.
_PLACES, _SEASON_CPU = 8, 1.0
# From day to day a sound pattern's figures move too, so only a larger change is decay.
_LONGER, _LESS_OF_THE_TIME, _LESS_AREA_PERCENT, _NOISE_S = 1.5, 0.8, 10.0, 1.0


class Later(NamedTuple):
    after_s: float
    summary: Record


class Outlook(NamedTuple):
    """`rows` begin at the start. `season` is the longest gap of a year, where the Sun matters."""

    rows: list[Later]
    season: Worst | None = None

    @property
    def reported(self) -> list[Later]:
        return [row for row in self.rows if row.after_s / DAY_S in DAYS]

    def gaps(self) -> list[tuple[float, float]]:
        """When, and how long, the later gaps that were found are."""
        gaps = [(after_s, float(summary[MAX_REVISIT])) for after_s, summary in self.rows[1:]]
        return [(self.season.start_s, self.season.length_s), *gaps] if self.season else gaps


def outlook(subject: Subject, span_s: float, grid: RegionGrid, executor: Executor) -> Outlook:
    """Element sets and ephemerides do not reach so far, and so have none."""
    if subject.fleet.records:
        return Outlook([])
    days, season = [0, *DAYS], None
    if sees_by_the_sun(subject.fleet):
        since_solstice = subject.scenario.interval.start.days - _SOLSTICE
        solstices = (round((half * _YEAR / 2 - since_solstice) % _YEAR) for half in (0, 1))
        days, season = sorted({*days, _AUTUMN, *solstices}), _season(subject, grid, executor)
    if subject.duration_s > _WITHIN_S:
        span_s = min(span_s, _GLANCE_S)
    prepared = replace(subject.scenario.prepare(grid, subject.limits), end_gaps=True)
    rows = []
    for after_s in (day * DAY_S for day in days):
        interval, moved = later(
            prepared.interval, subject.fleet, after_s, min(span_s, LONGEST_SPAN_S)
        )
        outcome = evaluate(replace(prepared, interval=interval), moved, executor)
        rows.append(Later(after_s, outcome.summaries[0]))
    return Outlook(rows, season)


def _season(subject: Subject, grid: RegionGrid, executor: Executor) -> Worst | None:
    """A polar night is longest furthest from the equator, so a few places on the edge will do."""
    interval, fleet = later(subject.scenario.interval, subject.fleet, 0.0, _YEAR * DAY_S)
    if grid.shape is None:
        by_latitude = np.argsort(grid.targets.lat_deg, kind="stable")
        places = grid.targets.take(
            by_latitude[np.linspace(0, len(by_latitude) - 1, _PLACES).astype(int)]
        )
    else:
        places = Area(grid.shape).corners(_PLACES)
    if (
        subject.duration_s >= interval.duration_s
        or estimate(interval, fleet, len(places)).cost_cpu[0] > _SEASON_CPU
    ):
        return None
    prepared = replace(subject.plain(build_index(places)), interval=interval)
    gaps = timed_gaps(prepared, fleet, 0, executor)[0]
    k = (gaps["end_s"] - gaps["start_s"]).argmax(keepdims=True)
    return Worst(places.take(k), *gaps[k[0]].item()[:2])


def decay(found: Outlook, proof: GapProof, fleet: Fleet) -> list[Notice]:
    """A warning for the first date that is much worse than the start."""
    if proof.any_time_bound_s <= _LONGER * proof.bound_s + _NOISE_S:
        return []
    for after_s, gap_s in found.gaps():
        if gap_s > _LONGER * proof.bound_s + _NOISE_S:
            what = f"{MAX_REVISIT} is {gap_s:,.1f}, from {proof.bound_s:,.1f}"
            return [does_not_last(after_s, what, fleet)]
    for after_s, summary in found.rows[1:]:
        if name := _much_worse(first := found.rows[0].summary, summary):
            what = f"{name} is {summary[name]:,.1f}, from {first[name]:,.1f}"
            return [does_not_last(after_s, what, fleet)]
    return []


def does_not_last(after_s: float | None, what: str, fleet: Fleet) -> Notice:
    when = "At other times" if after_s is None else f"After {after_s / DAY_S:.0f} days"
    return Notice(
        "does_not_last",
        f"{when} {what}. {_likely_cause(fleet.elements)} Verify for the "
        "mission's life; in a search, give it as verify.duration_s.",
    )


def _likely_cause(elements: Records) -> str:
    if elements["ballistic"].any():
        return "Drag lowers the orbits, and may have brought satellites down."
    if any(np.ptp(elements[name]) > 1e-6 for name in ("a", "e", "i")):
        return "Satellites keep their formation only if they share size, shape and inclination."
    if elements["e"][0] > 0.01 and abs(5 * np.cos(elements["i"][0]) ** 2 - 1) > 1e-3:
        return "An eccentric orbit keeps its apogee in place only at 63.4° or 116.6°."
    return "The satellites keep their formation, so this span or season is not typical."


def _much_worse(first: Record, then: Record) -> str | None:
    if then["area_coverage_percent"] < first["area_coverage_percent"] - _LESS_AREA_PERCENT:
        return "area_coverage_percent"
    if then["time_coverage_percent"] < _LESS_OF_THE_TIME * first["time_coverage_percent"]:
        return "time_coverage_percent"
    waits = ("mean_max_revisit_s", "mean_response_time_s")
    return next((name for name in waits if then[name] > _LONGER * first[name] + _NOISE_S), None)
