"""The pictures that stand beside the verdict, and the short runs that they are drawn from."""

import math
from collections.abc import Iterator
from datetime import timedelta
from typing import TYPE_CHECKING, NamedTuple

from orbitloom._cli.answer.rows import AREA, GAP, Row
from orbitloom._cli.pictures import Drawing
from orbitloom._cli.report.question import dates_words
from orbitloom._cli.run import LEAST_DETAIL_S, Run
from orbitloom._client import Client
from orbitloom._models.base import Json
from orbitloom._models.coverage import CoverageResult, PointResult
from orbitloom._models.verification import VerificationResult
from orbitloom._wording import exact_span, unit
from orbitloom._worst_place import quietly, stretch

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAP_NAMES = tuple(f"requirement-{number}" for number in range(1, 7))
_MAX_CURVES = 3
_MAP_GRID = {"kind": "equal_area", "count": 300}
# Slot errors beyond the box, in margins: the cliff lies a little past 1.
_STEPS = (0, 0.5, 1, 1.25, 1.75, 3)
_CURVE_TOLERANCE = 0.03  # About the size of a dot.


class _Way(NamedTuple):
    """`best` is about the best that fleets hold, and `widest` the most that a box may have."""

    field: str
    words: str
    best: float
    widest: float


_WAYS = (
    _Way("along_track_deg", "along the track (±°)", 0.1, 20),
    _Way("raan_deg", "in RAAN (±°)", 0.1, 10),
    _Way("altitude_km", "in altitude (±km)", 1, 100),
)


class Picture(NamedTuple):
    """`drawing` asks the service, so nothing is asked if no picture can be drawn."""

    name: str
    caption: str
    drawing: Drawing


def requirement_maps(client: Client, run: Run, coverage: CoverageResult) -> Iterator[Picture]:
    """Unmet rows come first. The worst place's map serves a gap proved in the scenario's region."""
    shown = [
        row
        for row in run.rows
        if row.of_coverage and ("region" in row.constraint or not _is_proved_everywhere(row))
    ]
    shown.sort(key=lambda row: row.found.standing in ("proved", "sampled"))
    for name, row in zip(MAP_NAMES, shown, strict=False):
        yield _requirement_map(name, client, run, row, coverage)


def _is_proved_everywhere(row: Row) -> bool:
    return row.found.standing == "proved" and row.gap_limit_s is not None


def _requirement_map(
    name: str, client: Client, run: Run, row: Row, coverage: CoverageResult
) -> Picture:
    found, life_s = row.found, run.life_s
    span_s = coverage.duration_s if found.metric == AREA else _span_s(row, life_s)
    from_s = min(max(found.worst.start_s - span_s / 3, 0), life_s - span_s) if found.worst else 0
    from_s = math.floor(from_s)
    witness = found.worst and found.worst.constellation
    scenario, fleet = stretch(
        _scenario(run, row), witness or run.fleet, coverage.start, from_s, span_s
    )
    is_sampled = not _is_proved_everywhere(row)
    caption = "The ring marks the worst place. " * bool(found.worst)
    if is_sampled:
        whose = "as they sit in their boxes for that gap" if witness else "in their slots"
        dates = dates_words(coverage.start + timedelta(seconds=from_s), span_s)
        caption += (
            "Shaded places miss the limit on their own figure, on a grid, from "
            f"{dates}, with the satellites {whose}, and exact "
            "pointing. Others may miss it too."
        )
    if is_sampled and "area_percent" not in row.constraint and row.gap_limit_s is None:
        caption += " The requirement itself is on the region as a whole."

    def drawing(_: object, ax: "Axes") -> None:
        from orbitloom.plot._requirements import requirement_map

        with quietly():
            grid = client.grid(scenario["region"], scenario.get("grid"))
            points = (
                client.evaluate(scenario, fleet, include=["points"]).points if is_sampled else ()
            )
        requirement_map(ax, found, row.limit_words, grid, [_misses(row, p) for p in points or ()])

    return Picture(name, f"{row.title}. {caption}".strip(), drawing)


def _span_s(row: Row, life_s: float) -> float:
    """Long enough to hold a wait that breaks the limit."""
    wait_s = (row.found.max or 0) if unit(row.found.metric) == "s" else 0
    return min(max(LEAST_DETAIL_S, 3 * wait_s), life_s)


def _scenario(run: Run, row: Row) -> Json:
    scenario = {k: v for k, v in run.scenario.items() if k not in ("grid", "end_gaps")}
    scenario["region"] = row.constraint.get("region", scenario["region"])
    return scenario if scenario["region"]["kind"] == "points" else scenario | {"grid": _MAP_GRID}


def _misses(row: Row, point: PointResult) -> bool:
    found = row.found
    if found.metric == AREA:
        return point.access_count == 0
    own = getattr(point, GAP if found.metric == "mean_max_revisit_s" else found.metric)
    if own is None:
        return True
    is_short = found.min is not None and own < found.min - 1e-9
    return is_short or (found.max is not None and own > found.max)


def slot_error_plot(client: Client, run: Run) -> Iterator[Picture]:
    """Each proved limit's gap in wider and wider boxes, in the way that has least margin."""
    shown = [row for row in run.rows if _is_proved_everywhere(row)][:_MAX_CURVES]
    proof, margins = run.proof, run.margins
    if proof is None or margins is None or not shown:
        return
    box = run.conditions.get("station_keeping_box") or {}
    way = min(_WAYS, key=lambda each: getattr(margins, each.field) / each.best)
    held, margin = box.get(way.field, 0), getattr(margins, way.field)
    errors = sorted({0, *(min(held + k * max(margin, way.best), way.widest) for k in _STEPS)})
    span_s = max(_span_s(row, proof.duration_s) for row in shown)
    allowances = {
        name: run.conditions.get(name) for name in ("lost_satellites", "pointing_error_deg")
    }

    def verified(row: Row, error: float) -> VerificationResult:
        scenario, fleet = stretch(_scenario(run, row), run.fleet, proof.start, 0, span_s)
        idle = ("percentile", "stations", "navigation")
        return client.verify(
            {field: value for field, value in scenario.items() if field not in idle},
            fleet,
            station_keeping_box={**box, way.field: error},
            tolerance=_CURVE_TOLERANCE,
            **allowances,
        )

    def drawing(_: object, ax: "Axes") -> None:
        from orbitloom.plot._requirements import Curve, slot_error

        with quietly():
            curves = [
                Curve(row.found.name, row.gap_limit_s or 0, [verified(row, x) for x in errors])
                for row in shown
            ]
        slot_error(ax, way.words, errors, curves, held, margin)

    caption = (
        f"The way that has the least margin, over the first {exact_span(span_s)}, with the other "
        "allowances. The worst gap lies between the dot and the line. A step is a lost pass."
    )
    yield Picture("slot-error", caption, drawing)
