"""Grids of points over an area."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orbitloom_service.arrays import Floats, Ints
from orbitloom_service.earth.constants import AUTHALIC_RADIUS_KM
from orbitloom_service.errors import InputError, Notice
from orbitloom_service.regions import plane
from orbitloom_service.regions.targets import Targets


@dataclass(frozen=True)
class Lattice:
    rows: int
    columns: int


@dataclass(frozen=True)
class EqualArea:
    count: int = 500
    spacing_km: float | None = None


Grid: TypeAlias = Lattice | EqualArea

# A point this near the boundary (0.1 mm) is on it, whatever the rounding.
_ON_EDGE_DEG = 1e-9
# Rows are thinned rather than cut a ragged outline more often than this.
_MOST_CROSSINGS = 8_000_000


def lattice(shape: BaseGeometry, grid: Lattice, notices: list[Notice]) -> Targets:
    west, south, east, north = shape.bounds
    lat = np.repeat(_spread(south, north, grid.rows), grid.columns)
    lon = np.tile(_spread(west, east, grid.columns), grid.rows)
    shapely.prepare(shape)
    inside = shapely.intersects_xy(shape, lon, lat)
    if not inside.all():
        missed = np.flatnonzero(~inside)
        nudges = _ON_EDGE_DEG * np.array([[1, 1, -1, -1], [1, -1, 1, -1]])[:, :, None]
        near = shapely.intersects_xy(shape, lon[missed] + nudges[0], lat[missed] + nudges[1])
        inside[missed] = near.any(axis=0)
    if not inside.any():
        raise InputError(
            f"No point of the {grid.rows} × {grid.columns} lattice falls in the region. "
            "Add rows and columns, or use a grid of kind 'equal_area'."
        )
    lat, lon = lat[inside], lon[inside]
    polar, equatorial = np.abs(lat).max(), np.abs(lat).min()
    if math.cos(math.radians(equatorial)) > 1.25 * math.cos(math.radians(polar)):
        notices.append(
            Notice(
                "lattice_distorts_area",
                f"Lattice points lie closer together at {polar:.0f}° of latitude than at "
                f"{equatorial:.0f}°, so the figures lean poleward. A grid of kind 'equal_area' "
                "weighs all ground alike.",
            )
        )
    return Targets.on_ground(lat, lon)


def _spread(low: float, high: float, count: int) -> Floats:
    if count == 1:
        return np.array([(low + high) / 2])
    marks = low + np.arange(count) * ((high - low) / (count - 1))
    marks[-1] = high
    return marks


def equal_area(shape: BaseGeometry, count: int) -> Targets:
    """Exactly `count` points, each standing for the same area.

    Each polygon is cut into rows one spacing apart. The chords of all rows are laid end to end,
    weighted by the area they stand for, and the points fall at equal intervals along them.
    """
    polygons = np.array(plane.polygons_of(shape))
    starts, ends, owner = plane.edges(polygons)
    areas = plane.areas_km2(starts, ends, owner)
    _, south, _, north = shapely.bounds(polygons).T
    spacing_deg = math.degrees(math.sqrt(areas.sum() / count) / AUTHALIC_RADIUS_KM)
    rows = np.clip(np.rint((north - south) / spacing_deg), 1, np.ceil(count * areas / areas.sum()))
    heights = np.abs(ends[:, 1] - starts[:, 1]) / (north - south)[owner]
    rows = np.ceil(rows * min(1, _MOST_CROSSINGS / np.sum(heights * rows[owner])))
    step = (north - south) / rows

    polygon, lat, west, east = _chords(starts, ends, owner, south, step)
    half = step[polygon] / 2
    weight = (east - west) * (plane.area_below(lat + half) - plane.area_below(lat - half))
    weight *= areas[polygon] / np.maximum(np.bincount(polygon, weight)[polygon], 1e-300)
    if not weight.sum() > 0:
        raise InputError("The region is too thin to hold a grid. Use a region of kind 'points'.")
    reached = np.cumsum(weight)
    marks = (np.arange(count) + 0.5) * (reached[-1] / count)
    chord = np.searchsorted(reached, marks)
    left = (reached[chord] - marks) / weight[chord]
    return Targets.on_ground(lat[chord], east[chord] - left * (east - west)[chord])


def _chords(
    starts: Floats, ends: Floats, owner: Ints, south: Floats, step: Floats
) -> tuple[Ints, Floats, Floats, Floats]:
    """The polygon, latitude, and west and east ends of every stretch of a row that is inside."""
    rows_below = [
        np.ceil((xy[:, 1] - south[owner]) / step[owner] - 0.5).astype(np.int64)
        for xy in (starts, ends)
    ]
    crossings = np.abs(rows_below[1] - rows_below[0])
    edge = np.repeat(np.arange(len(owner)), crossings)
    row = np.minimum(*rows_below)[edge] + np.arange(len(edge))
    row -= (np.cumsum(crossings) - crossings)[edge]
    polygon = owner[edge]
    lat = south[polygon] + (row + 0.5) * step[polygon]
    run, rise = (ends - starts)[edge].T
    lon = starts[edge, 0] + np.clip((lat - starts[edge, 1]) / rise, 0, 1) * run
    order = np.lexsort((lon, row, polygon))
    entering, leaving = order[::2], order[1::2]
    return polygon[entering], lat[entering], lon[entering], lon[leaving]
