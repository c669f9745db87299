"""Where the longest gap falls, and what passes over that place around it."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch

from orbitloom._calls.bodies import Constellation, request_body
from orbitloom._client import Client
from orbitloom._errors import InputError
from orbitloom._models.base import Json
from orbitloom._models.coverage import CoverageResult, Window, included
from orbitloom._models.geometry import GridResult
from orbitloom._models.scenario import Scenario
from orbitloom._models.verification import VerificationResult, WorstGap
from orbitloom._wording import exact_figure
from orbitloom._worst_place import coverage_at, place, stretch, worst_point
from orbitloom.plot import _map
from orbitloom.plot._coverage import draw_coverage
from orbitloom.plot._style import BLUE, GREEN, VERMILION, axes_or_new, literal
from orbitloom.plot._timeline import Span, day_number, draw_spans, set_time_axis

_LOST = "#9a9a9a"
_MAX_SATELLITE_ROWS = 20
_LEAST_MARGIN_S = 600.0
_FLOWN_S = 31 * 86400  # Up to here, a run from the start is cheap.
_EDGE_S = 0.05  # Two runs may place the edge of one window this far apart.


def worst_place(
    result: VerificationResult | CoverageResult,
    *,
    grid: GridResult | None = None,
    coverage: CoverageResult | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Mark a verification's longest gap on a map, or the point of an evaluation that has it.

    `grid`, from `Client.grid`, adds the region. `coverage`, an evaluation with its points, colours
    it by each point's longest gap; an evaluation is coloured by its own.
    """
    if isinstance(result, CoverageResult):
        coverage, point = coverage or result, worst_point(result)
        gap_s = result.summary.max_revisit_s or 0.0
        spot = None if point is None else (point.lon_deg, point.lat_deg)
        title = "Longest gap at any of the points"
    else:
        gap_s, worst = result.max_revisit_s, result.worst
        spot = None if worst is None else (worst.lon_deg, worst.lat_deg)
        title = "Longest gap found in the region"
    if spot is None:
        raise InputError("This result has no gap, and so no worst place.")

    ax = axes_or_new(ax)
    if coverage is None:
        view = _draw_region(ax, grid, spot)
    else:
        view = draw_coverage(ax, coverage, "max_revisit_s", grid, [spot])
    draw_ring(ax, view, spot)
    ax.set_title(f"{title}\n{_length(gap_s)} at {place(spot[1], spot[0])}", pad=10)
    return ax


def draw_ring(ax: Axes, view: _map.View, spot: tuple[float, float]) -> None:
    lon = view.wrap(np.array([spot[0]]))
    for color, width in (("white", 5.0), (VERMILION, 2.5)):
        ax.scatter(lon, spot[1], 330, "none", edgecolors=color, lw=width, zorder=6, clip_on=False)
    ax.scatter(lon, spot[1], 26, VERMILION, edgecolors="white", zorder=6, clip_on=False)


def _length(gap_s: float) -> str:
    """Rounded down, as in a verdict, but not onto the whole minute that a limit may be."""
    return exact_figure("max_revisit_s", gap_s, math.floor, [gap_s // 60 * 60])


def _draw_region(ax: Axes, grid: GridResult | None, spot: tuple[float, float]) -> _map.View:
    rings, view = _map.outline_rings(grid), _map.WORLD
    if grid is not None:
        points = _map.positions_of(grid.points)
        view = _map.region_view(np.vstack([points, spot]), rings, 0.15 if rings else 0.25)
        if rings:
            ax.add_patch(PathPatch(_map.filled_outline(rings), fc=BLUE, ec="none", alpha=0.2))
        else:
            ax.scatter(view.wrap(points[:, 0]), points[:, 1], 16, BLUE, zorder=4)
    _map.draw_base(ax, view, rings)
    return view


def worst_timeline(
    result: VerificationResult,
    scenario: Scenario | Json,
    constellation: Constellation,
    *,
    client: Client,
    pointing_error_deg: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the passes over the worst place around its longest gap, which `client` works out.

    Give what was verified, with a search's `existing` first. A lost satellite's passes are grey,
    and cover nothing. Passes are those of exact pointing, so any in the gap are crossed out.
    With a box, they are those of the satellites as they sit in it for this gap.
    """
    if (worst := result.worst) is None:
        raise InputError("This result has no gap, and so no worst place.")
    asked = request_body(scenario=scenario)["scenario"]
    if worst.constellation is not None:
        constellation, worst = worst.constellation, replace(worst, lost_satellite=None)
    margin_s = max(2 * (worst.end_s - worst.start_s), _LEAST_MARGIN_S)
    from_s, to_s = max(worst.start_s - margin_s, 0), min(worst.end_s + margin_s, result.duration_s)
    skipped_s = math.floor(from_s) if from_s > _FLOWN_S else 0
    part = stretch(asked, constellation, result.start, skipped_s, to_s - skipped_s)
    there = coverage_at(worst, client, *part)
    windows = [
        replace(w, start_s=w.start_s + skipped_s, end_s=w.end_s + skipped_s)
        for w in there.windows or ()
        if w.end_s + skipped_s > from_s
    ]
    counted = [w for w in windows if w.satellite != worst.lost_satellite]
    needed = asked.get("min_satellites_in_view") or 1
    covered = list(_covered(counted, needed))
    unsure = [
        (0, first, last)
        for _, start_s, end_s in covered
        if (last := min(end_s, worst.end_s)) - (first := max(start_s, worst.start_s)) > _EDGE_S
    ]
    shown = _nearest_satellites(windows, worst)
    rows = {satellite: row for row, satellite in enumerate(shown, 1)}

    def spans(chosen: Sequence[Window]) -> list[Span]:
        return [(rows[w.satellite], w.start_s, w.end_s) for w in chosen if w.satellite in rows]

    ax, start = axes_or_new(ax), result.start
    gap = f"The gap: {_length(result.max_revisit_s)}"
    edges = day_number(start, worst.start_s), day_number(start, worst.end_s)
    keys: list[Artist] = [ax.axvspan(*edges, fc=f"{VERMILION}26", ec=VERMILION, lw=0.8, label=gap)]
    draw_spans(ax, start, covered, color=GREEN)
    draw_spans(ax, start, spans(counted), color=BLUE)
    exact = ", if pointed exactly" if pointing_error_deg or unsure else ""
    keys.append(Patch(color=BLUE, label=f"In view{exact}"))
    if lost := [w for w in windows if w.satellite == worst.lost_satellite]:
        draw_spans(ax, start, spans(lost), color=_LOST)
        keys.append(Patch(color=_LOST, label="Passes of the lost satellite"))
    if unsure:
        draw_spans(ax, start, unsure, facecolors="white", edgecolors=VERMILION)
        middles = [day_number(start, (first + last) / 2) for _, first, last in unsure]
        text = "Not counted: a pointing error can miss it"
        keys += ax.plot(middles, [0] * len(unsure), "x", color=VERMILION, ms=9, mew=2, label=text)

    satellites = included(there.satellites, "satellites")
    names = [
        literal(satellites[k].name or "") + " (lost)" * (k == worst.lost_satellite) for k in rows
    ]
    top = "Covered" if needed == 1 else f"Covered by {needed} at once"
    ax.set_yticks(range(len(rows) + 1), [top, *names], fontsize="small")
    ax.set_ylim(max(len(rows), 3) + 0.6, -0.6)
    if (passing := len({w.satellite for w in windows})) > len(rows):
        ax.set_ylabel(f"The {len(rows)} of {passing:,} that pass nearest the gap in time")
    set_time_axis(ax, start, from_s, to_s)
    ax.set_title(f"Passes over {place(worst.lat_deg, worst.lon_deg)}")
    _map.add_key(ax, keys, columns=2, clearance=4.2)
    return ax


def _covered(windows: Sequence[Window], needed: int) -> Iterator[Span]:
    """The times at which enough satellites are in view, on row 0."""
    edges = sorted(edge for w in windows for edge in ((w.start_s, 1), (w.end_s, -1)))
    counts = itertools.accumulate(change for _, change in edges)
    opened_s = 0.0
    for (time_s, change), count in zip(edges, counts, strict=True):
        if (change, count) == (1, needed):
            opened_s = time_s
        elif (change, count) == (-1, needed - 1):
            yield 0, opened_s, time_s


def _nearest_satellites(windows: Sequence[Window], worst: WorstGap) -> list[int]:
    def apart_s(window: Window) -> float:
        if window.satellite == worst.lost_satellite:
            return -np.inf
        return max(window.start_s - worst.end_s, worst.start_s - window.end_s)

    nearest = dict.fromkeys(window.satellite for window in sorted(windows, key=apart_s))
    return sorted(list(nearest)[:_MAX_SATELLITE_ROWS])
