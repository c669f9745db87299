"""When each point is seen, or each satellite is at work."""

from datetime import UTC, timedelta
from typing import Literal

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from orbitloom._errors import InputError
from orbitloom._models.coverage import CoverageResult, included
from orbitloom.plot._style import BLUE, axes_or_new, lighten_frame, literal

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
    windows = included(result.windows, "windows")
    spans = _merged(sorted((getattr(w, by), w.start_s, w.end_s) for w in windows))
    count = result.summary.point_count if by == "point" else result.summary.satellite_count
    start, end = result.start, result.start + timedelta(seconds=result.duration_s)
    first_day, last_day = dates.date2num([start, end])  # type: ignore[no-untyped-call]

    ax = axes_or_new(ax)
    row, opens, closes = np.array(spans, dtype=float).reshape(-1, 3).T
    xs = first_day + np.column_stack([opens, closes, closes, opens]) / 86400
    ys = row[:, np.newaxis] + np.array([-0.35, -0.35, 0.35, 0.35])
    ax.add_collection(PolyCollection(list(np.stack([xs, ys], axis=-1)), color=BLUE, linewidths=0.8))
    ax.set(xlim=(first_day, last_day), ylim=(count - 0.5, -0.5))
    ax.set_title(f"Access by {by}")
    locator = dates.AutoDateLocator(tz=UTC)  # type: ignore[no-untyped-call]
    formatter = dates.ConciseDateFormatter(locator, tz=UTC, show_offset=False)  # type: ignore[no-untyped-call]
    formatter.formats[2] = formatter.zero_formats[2] = formatter.zero_formats[3] = "%d %b"
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(formatter)
    ax.set_xlabel(f"UTC, from {start:%Y-%m-%d %H:%M}")
    has_names = (result.points if by == "point" else result.satellites) is not None
    if has_names and count <= _MAX_NAMED_ROWS:
        rows = result.records("points" if by == "point" else "satellites")
        names = [literal(row["name"] or f"{by.title()} {row[by]}") for row in rows]
        ax.set_yticks(range(count), names, fontsize="small" if count <= 25 else "x-small")
    else:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.set_ylabel(by.title())
    lighten_frame(ax)
    return ax


def _merged(spans: list[tuple[int, float, float]]) -> list[tuple[int, float, float]]:
    """Sorted (row, start, end) spans, with those that overlap in a row joined."""
    merged: list[tuple[int, float, float]] = []
    for row, start, end in spans:
        if merged and merged[-1][0] == row and start <= merged[-1][2]:
            merged[-1] = (row, merged[-1][1], max(end, merged[-1][2]))
        else:
            merged.append((row, start, end))
    return merged
