"""The report's pictures of a requirement: where it is not met, and when slot errors break it."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

from orbitloom._models.geometry import GridResult
from orbitloom._models.verification import Requirement, VerificationResult
from orbitloom.plot import _map
from orbitloom.plot._coverage import fill_region
from orbitloom.plot._style import (
    COLORS,
    GREEN,
    VERMILION,
    human_scale,
    lighten_frame,
    literal,
)
from orbitloom.plot._worst import draw_ring

_REGION, _MISSED = "#c6e0ef", "#eb9a5c"


class Curve(NamedTuple):
    """`proofs` has a verification for each slot error."""

    name: str | None
    limit_s: float
    proofs: Sequence[VerificationResult]


def requirement_map(
    ax: Axes, row: Requirement, limit: str, grid: GridResult, misses: Sequence[bool]
) -> None:
    """`misses` has an item for each of the grid's points, or none if all are known to meet it."""
    positions, rings = _map.positions_of(grid.points), _map.outline_rings(grid)
    spots = [(row.worst.lon_deg, row.worst.lat_deg)] if row.worst else []
    view = _map.region_view(np.vstack([positions, *spots]), rings, 0.15 if rings else 0.25)
    missed = misses or [False] * len(positions)
    colors = np.array([to_rgba(_MISSED if each else _REGION) for each in missed])
    fill_region(ax, view, grid, positions, colors, [point.name for point in grid.points])
    for spot in spots:
        draw_ring(ax, view, spot)
    keys = [Patch(color=_REGION, label="Where it applies")]
    keys += [Patch(color=_MISSED, label="Misses the limit")] * any(missed)
    _map.add_key(ax, keys, columns=2)
    name = [literal(row.name)] if row.name else []
    ax.set_title("\n".join([*name, *textwrap.wrap(f"{limit}: {row.standing}", 52)]), pad=10)


def slot_error(
    ax: Axes,
    way: str,
    errors: Sequence[float],
    curves: Sequence[Curve],
    held: float,
    margin: float,
) -> None:
    """`held` is the box's half-width in that `way`, and `margin` is beyond it."""
    longest_s = max(max(c.limit_s, *(p.max_revisit_bound_s for p in c.proofs)) for c in curves)
    divisor, y_label = human_scale("max_revisit_s", [longest_s])
    if held:
        ax.axvspan(0, held, color="#999999", alpha=0.3, lw=0, label="The box")
    ax.axvspan(held, held + margin, color=GREEN, alpha=0.15, lw=0, label="The margin")
    for curve, color in zip(curves, COLORS[::3], strict=False):
        whose = f": {literal(curve.name)}" if curve.name else ""
        gaps = [proof.max_revisit_s / divisor for proof in curve.proofs]
        bounds = [proof.max_revisit_bound_s / divisor for proof in curve.proofs]
        ax.plot(errors, gaps, "o", color=color, clip_on=False, label=f"Gap found{whose}")
        ax.plot(errors, bounds, color=color, label=f"Bound{whose}")
        tone = color if len(curves) > 1 else VERMILION
        ax.axhline(curve.limit_s / divisor, color=tone, ls="--", label=f"Limit{whose}")
    ax.set(xlim=(0, None), ylim=(0, 1.1 * longest_s / divisor or 1), ylabel=y_label)
    ax.set(xlabel=f"Slot error {way}", title="The longest gap against slot error")
    _map.add_key(
        ax, ax.get_legend_handles_labels()[0], columns=3 if len(curves) == 1 else 2, clearance=4.2
    )
    lighten_frame(ax)
