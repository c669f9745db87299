"""A map of one figure over a region."""

import math
from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from orbitloom._errors import InputError
from orbitloom._models.coverage import ASKED_BY, CoverageResult, included
from orbitloom._models.geometry import GridResult
from orbitloom._wording import counted, duration, label, suggestion, unit
from orbitloom.plot import _map
from orbitloom.plot._map import EARTH_RADIUS_KM, Floats, View
from orbitloom.plot._style import axes_or_new, human_scale, literal

PointMetric = Literal[
    "mean_revisit_s",
    "max_revisit_s",
    "mean_response_time_s",
    "first_access_s",
    "time_coverage_percent",
    "access_count",
    "percentile_revisit_s",
    "percentile_response_time_s",
    "mean_latency_s",
    "max_latency_s",
    "mean_delivery_time_s",
    "max_delivery_time_s",
    "mean_pdop",
    "pdop_availability_percent",
    "percentile_delivery_time_s",
    "accesses_per_day",
]

_NEVER_COVERED = "#c8c8c8"
_NO_REVISIT = "#f4c7a1"
_MAX_NAMED_POINTS = 20


def coverage_map(
    result: CoverageResult,
    metric: PointMetric = "mean_revisit_s",
    *,
    grid: GridResult | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Colour a region by one figure of its points; brighter is better.

    The result must include its points. With `grid`, from `Client.grid`, the region is outlined
    and filled, each place taking the colour of the nearest point. Without it, points are dots.
    """
    if metric not in get_args(PointMetric):
        raise InputError(f"Points have no {metric!r}. {suggestion(metric, get_args(PointMetric))}")
    ax = axes_or_new(ax)
    draw_coverage(ax, result, metric, grid)
    return ax


def draw_coverage(
    ax: Axes,
    result: CoverageResult,
    metric: str,
    grid: GridResult | None,
    also_in_view: Sequence[tuple[float, float]] = (),
) -> View:
    points = included(result.points, "points")
    if metric not in vars(points[0]):
        fields = " and ".join(map(repr, ASKED_BY.get(metric, ())))
        remedy = f"Give the scenario {fields}" if fields else "Evaluate it again"
        raise InputError(f"This result has no {metric}. {remedy}.")
    positions, rings = _map.positions_of(points), _map.outline_rings(grid)
    view = _map.region_view(np.vstack([positions, *also_in_view]), rings, 0.07 if rings else 0.25)
    values = np.array([getattr(point, metric) for point in points], dtype=float)
    unseen = np.array([point.access_count == 0 for point in points])
    blank = np.isnan(values) & ~unseen
    shown = values[~unseen & ~blank]
    divisor, scale_label = human_scale(metric, shown)
    scale = _color_scale(shown / divisor, metric)
    colors = np.asarray(scale.to_rgba(values / divisor))
    colors[unseen], colors[blank] = to_rgba(_NEVER_COVERED), to_rgba(_NO_REVISIT)

    fill_region(ax, view, grid, positions, colors, [point.name for point in points])

    if len(shown):
        beside = ax.inset_axes((1.03, 0, 0.03, 1))
        bar = ax.figure.colorbar(scale, cax=beside, label=scale_label, format="{x:g}")
        if metric == "access_count":
            bar.locator = MaxNLocator(integer=True)
    keys = [
        Patch(color=color, label=text)
        for mask, color, text in (
            (unseen, _NEVER_COVERED, "Never covered"),
            (blank, _NO_REVISIT, "No fix" if metric == "mean_pdop" else "Covered once"),
        )
        if mask.any()
    ]
    if keys:
        _map.add_key(ax, keys, columns=2)
    count = result.summary.satellite_count
    fleet = counted(count, "satellite")
    ax.set_title(f"{label(metric)}: {fleet} over {duration(result.duration_s)}")
    return view


def fill_region(
    ax: Axes,
    view: View,
    grid: GridResult | None,
    positions: Floats,
    colors: Floats,
    names: list[str | None],
) -> None:
    """Each place takes the colour of the nearest point. With no outline, the points are dots."""
    rings = _map.outline_rings(grid)
    if grid is not None and rings:
        nearest = _nearest_points(positions, view, grid.area_km2)
        pixels = np.vstack([colors, np.zeros(4)])[nearest]
        image = ax.imshow(
            pixels, origin="lower", extent=view.extent, interpolation="nearest", zorder=1
        )
        image.set_clip_path(_map.filled_outline(rings), ax.transData)
    else:
        _draw_dots(ax, view, positions, colors, names)
    _map.draw_base(ax, view, rings)


def _color_scale(values: Floats, metric: str) -> ScalarMappable:
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    # The whole scale would make a second in three hours look like a finding. Near 100%, it is
    # the time without coverage that matters.
    least_span = 0.1 * (min(high, 100 - low) if unit(metric) == "%" else high)
    if math.isclose(low, high, rel_tol=1e-6):
        low, high = 0.0, high or 1.0
    elif high - low < least_span:
        low = high - least_span
    less_is_better = unit(metric) == "s" or metric == "mean_pdop"
    return ScalarMappable(
        Normalize(low, high), colormaps["viridis_r" if less_is_better else "viridis"]
    )


def _draw_dots(
    ax: Axes, view: View, positions: Floats, colors: Floats, names: list[str | None]
) -> None:
    lons, lats = view.wrap(positions[:, 0]), positions[:, 1]
    size = float(np.clip(20_000 / len(names), 1, 60))
    edge_width = 0.5 if size > 20 else 0
    ax.scatter(
        lons,
        lats,
        size,
        colors,
        edgecolors="#333333",
        linewidths=edge_width,
        zorder=4,
        clip_on=False,
    )
    if len(names) <= _MAX_NAMED_POINTS:
        _name_dots(ax, view, np.column_stack([lons, lats]), names)


def _name_dots(ax: Axes, view: View, places: Floats, names: list[str | None]) -> None:
    """Put each name right of its dot, or left if fewer dots and no edge are in the way there."""
    shares = (places - (view.west, view.south)) / (view.east - view.west, view.north - view.south)
    for place, share, name in zip(places, shares, names, strict=True):
        across, up = (shares - share).T
        in_the_way = across[(np.abs(up) < 0.04) & (np.abs(across) < 0.25)]
        is_left = share[0] > 0.8 or np.sum(in_the_way > 0) > np.sum(in_the_way < 0)
        ax.annotate(
            literal(name or ""),
            tuple(place),
            (-6 if is_left else 6, 0),
            textcoords="offset points",
            horizontalalignment="right" if is_left else "left",
            verticalalignment="center",
            fontsize="x-small",
        )


def _nearest_points(positions: Floats, view: View, area_km2: float) -> NDArray[np.intp]:
    """For each pixel the index of the nearest point, or -1 on an islet that has none near."""
    order = np.argsort(positions[:, 1])
    lats = positions[order, 1]
    vectors = _map.unit_vectors(positions[order, 0], lats)
    reach = _reach_rad(vectors, area_km2)
    pixel_lons, pixel_lats = view.pixels(900)
    nearest = np.full((len(pixel_lats), len(pixel_lons)), -1, dtype=np.intp)
    for row, lat in enumerate(pixel_lats):
        first, last = np.searchsorted(lats, lat + np.degrees([-reach, reach]))
        if first < last:
            cosines = _map.unit_vectors(pixel_lons, lat) @ vectors[first:last].T
            is_near = cosines.max(axis=1) >= math.cos(reach)
            nearest[row, is_near] = order[first + cosines.argmax(axis=1)[is_near]]
    return nearest


def _reach_rad(vectors: Floats, area_km2: float) -> float:
    """How far a point's colour may spread: somewhat more than the longer side of its cell."""
    if len(vectors) < 2:
        return math.pi
    sample = vectors[:: max(1, len(vectors) // 32)]
    # The largest cosine is the point's own, and the next its neighbour's.
    cosines = [np.partition(vectors @ vector, -2)[-2] for vector in sample]
    short_side = max(float(np.median(np.arccos(np.clip(cosines, -1, 1)))), 1e-7)
    long_side = area_km2 / EARTH_RADIUS_KM**2 / len(vectors) / short_side
    return min(2 * max(short_side, long_side), math.pi)
