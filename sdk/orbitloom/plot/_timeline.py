"""When each point is seen, each satellite is at work, or each station is in contact."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from orbitloom._errors import InputError
from orbitloom._models.coverage import CoverageResult, included
from orbitloom.plot._style import BLUE, axes_or_new, lighten_frame, literal

Span = tuple[int, float, float]  # A row, and a start and an end in seconds from the run's start.

_MAX_NAMED_ROWS = 40


def access_timeline(
    result: CoverageResult,
    *,
    by: Literal["point", "satellite"] = "point",
    ax: Axes | None = None,
) -> Axes:
    """Draw the windows against UTC, with a row for each point or for each satellite.

    The result must include its windows; rows get names if it includes points or satellites.
    A window too short to see is drawn as a hairline.
    """
    if by not in ("point", "satellite"):
        raise InputError(f"by={by!r} must be 'point' or 'satellite'.")
    spans = [(getattr(w, by), w.start_s, w.end_s) for w in included(result.windows, "windows")]
    count = result.summary.point_count if by == "point" else result.summary.satellite_count
    rows = result.points if by == "point" else result.satellites
    names = None if rows is None else [row.name for row in rows]
    ax = _timeline(axes_or_new(ax), result, spans, by, count, names)
    ax.set_title(f"Access by {by}")
    return ax


def contact_timeline(
    result: CoverageResult, *, names: Sequence[str | None] | None = None, ax: Axes | None = None
) -> Axes:
    """Draw when each station has some satellite in view. The result must include its contacts.

    `names` has one item for each of the scenario's stations. Without it, the rows end with the
    last station that has a contact.
    """
    spans = [(c.station, c.start_s, c.end_s) for c in included(result.contacts, "contacts")]
    count = 1 + max((station for station, _, _ in spans), default=0)
    if names is not None and len(names) < count:
        raise InputError(f"names has {len(names)} items, but there are {count} stations or more.")
    ax = _timeline(axes_or_new(ax), result, spans, "station", len(names or ()) or count, names)
    ax.set_title("Contacts by station")
    return ax


def _timeline(
    ax: Axes,
    result: CoverageResult,
    spans: list[Span],
    noun: str,
    count: int,
    names: Sequence[str | None] | None,
) -> Axes:
    draw_spans(ax, result.start, _merged(sorted(spans)), color=BLUE)
    set_time_axis(ax, result.start, 0, result.duration_s)
    ax.set_ylim(count - 0.5, -0.5)
    if names is not None and count <= _MAX_NAMED_ROWS:
        labels = [literal(name or f"{noun.title()} {row}") for row, name in enumerate(names)]
        ax.set_yticks(range(count), labels, fontsize="small" if count <= 25 else "x-small")
    else:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.set_ylabel(noun.title())
    return ax


def day_number(start: datetime, after_s: Any) -> Any:
    """Seconds from the start, in the unit of a time axis."""
    return dates.date2num(start) + after_s / 86400  # type: ignore[no-untyped-call]


def draw_spans(ax: Axes, start: datetime, spans: Iterable[Span], **style: Any) -> PolyCollection:
    row, opens, closes = np.array(list(spans), dtype=float).reshape(-1, 3).T
    xs = day_number(start, np.column_stack([opens, closes, closes, opens]))
    ys = row[:, np.newaxis] + np.array([-0.35, -0.35, 0.35, 0.35])
    bars = PolyCollection(list(np.stack([xs, ys], axis=-1)), linewidths=0.8, **style)
    ax.add_collection(bars)
    return bars


def set_time_axis(ax: Axes, start: datetime, from_s: float, to_s: float) -> None:
    first_day = day_number(start, from_s)
    ax.set_xlim(first_day, day_number(start, to_s))
    locator = dates.AutoDateLocator(UTC, minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    formatter = dates.ConciseDateFormatter(locator, tz=UTC, show_offset=False)  # type: ignore[no-untyped-call]
    formatter.formats[2] = formatter.zero_formats[2] = formatter.zero_formats[3] = "%d %b"
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(formatter)
    ax.set_xlabel(f"UTC, from {start + timedelta(seconds=from_s):%Y-%m-%d %H:%M}")
    lighten_frame(ax)


def _merged(spans: list[Span]) -> list[Span]:
    """Sorted spans, with those that overlap in a row joined."""
    merged: list[Span] = []
    for row, start, end in spans:
        if merged and merged[-1][0] == row and start <= merged[-1][2]:
            merged[-1] = (row, merged[-1][1], max(end, merged[-1][2]))
        else:
            merged.append((row, start, end))
    return merged
