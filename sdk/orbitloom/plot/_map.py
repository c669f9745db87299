"""The base of the maps: a window of longitude and latitude, borders and an outline.

A window may reach past 180° so that a region on the antimeridian stays in one piece. Whatever is
drawn is therefore repeated a turn to the east and west.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator
from numpy.typing import NDArray

from orbitloom._models.geometry import GridResult
from orbitloom._readers.countries import borders

Floats = NDArray[np.float64]

EARTH_RADIUS_KM = 6371.0  # The mean radius; a picture needs no ellipsoid.
TURNS_DEG = (-360.0, 0.0, 360.0)


@dataclass(frozen=True)
class View:
    west: float
    east: float
    south: float
    north: float

    @classmethod
    def around(cls, positions: Floats, margin: float, least_margin_deg: float) -> "View":
        """The narrowest window that holds some (longitude, latitude) rows, with a margin."""
        lons = np.unique(positions[:, 0] % 360)
        gaps = np.diff(lons, append=lons[0] + 360)
        west = (float(lons[(gaps.argmax() + 1) % len(lons)]) + 180) % 360 - 180
        width = 360 - float(gaps.max())
        south, north = float(positions[:, 1].min()), float(positions[:, 1].max())
        size = max(width, north - south)
        # A single site has no size of its own to take a margin from.
        pad = max(margin * size if size else 2, least_margin_deg)
        lat_pad = min(pad, 15)
        south, north = max(south - lat_pad, -90), min(north + lat_pad, 90)
        # A tall, thin region would leave no room for the labels.
        lon_pad = max(pad, (0.6 * (north - south) / _parallel_scale(south, north) - width) / 2)
        if width + 2 * lon_pad >= 330:
            return cls(-180, 180, south, north)
        return cls(west - lon_pad, west + width + lon_pad, south, north)

    @property
    def aspect(self) -> float:
        """The height of a degree over its width, which keeps shapes true at the middle latitude."""
        return 1 / _parallel_scale(self.south, self.north)

    def wrap(self, lon: Floats) -> Floats:
        """Longitudes moved by whole turns to lie nearest the window."""
        middle = (self.west + self.east) / 2
        return (lon - middle + 180) % 360 - 180 + middle

    def pixels(self, count: int) -> tuple[Floats, Floats]:
        """The longitudes and latitudes of the centres of a raster, `count` on its longer side."""
        width, height = self.east - self.west, self.north - self.south
        size = max(width, height * self.aspect) / count
        columns, rows = math.ceil(width / size), math.ceil(height * self.aspect / size)
        return (
            self.west + (np.arange(columns) + 0.5) * width / columns,
            self.south + (np.arange(rows) + 0.5) * height / rows,
        )

    @property
    def extent(self) -> tuple[float, float, float, float]:
        return self.west, self.east, self.south, self.north


WORLD = View(-180, 180, -90, 90)


def _parallel_scale(south: float, north: float) -> float:
    return max(math.cos(math.radians((south + north) / 2)), 0.3)


def unit_vectors(lon_deg: Floats, lat_deg: Floats) -> Floats:
    lon, lat = np.broadcast_arrays(np.radians(lon_deg), np.radians(lat_deg))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def positions_of(points: Any) -> Floats:
    return np.array([(point.lon_deg, point.lat_deg) for point in points], dtype=float)


def outline_rings(grid: GridResult | None) -> list[Floats]:
    """A region's rings, outer ones anticlockwise and holes clockwise. None for target points."""
    if grid is None or grid.outline.get("type") != "MultiPolygon":
        return []
    rings = []
    for polygon in grid.outline["coordinates"]:
        for index, corners in enumerate(polygon):
            ring = np.array(corners, dtype=float)[:, :2]
            twice_area = np.sum(ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1])
            rings.append(ring if (twice_area > 0) == (index == 0) else ring[::-1])
    return rings


def region_view(
    points: Floats, rings: list[Floats], margin: float, least_margin_deg: float = 0.1
) -> View:
    """The window on a region. A far islet that no point stands on would only shrink the rest."""
    rings = [ring for ring in rings if _bounds_any(ring, points)]
    # Long edges count along their length: a band round the globe has corners only at ±180°.
    edges = [
        np.linspace(ring[i], ring[i + 1], 73)
        for ring in rings
        for i in np.flatnonzero(np.abs(np.diff(ring[:, 0])) > 5)
    ]
    return View.around(np.concatenate([points, *rings, *edges]), margin, least_margin_deg)


def _bounds_any(ring: Floats, points: Floats) -> bool:
    return bool(((points >= ring.min(axis=0)) & (points <= ring.max(axis=0))).all(axis=1).any())


def filled_outline(rings: list[Floats]) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in _repeated(rings)))


def draw_base(ax: Axes, view: View, rings: list[Floats]) -> None:
    """Land under whatever the picture adds; borders and the region's outline over it."""
    land = [ring for ring in _repeated(_border_rings()) if _meets(ring, view)]
    ax.add_collection(PolyCollection(land, facecolors="#f0eee9", edgecolors="none", zorder=0))
    ax.add_collection(LineCollection(_edges(land), colors="#00000070", linewidths=0.4, zorder=2))
    outline = _edges(_repeated(rings))
    ax.add_collection(LineCollection(outline, colors="#1a1a1a", linewidths=0.9, zorder=3))
    ax.set(xlim=(view.west, view.east), ylim=(view.south, view.north), aspect=view.aspect)
    is_wide = view.east - view.west > (view.north - view.south) * view.aspect
    for axis, span, most_ticks in (
        (ax.xaxis, view.east - view.west, 5 if is_wide else 4),
        (ax.yaxis, view.north - view.south, 6 if is_wide else 8),
    ):
        round_steps = MaxNLocator(most_ticks, steps=[1, 2, 5, 10])
        axis.set_major_locator(
            MultipleLocator(60 if span > 180 else 30) if span > 90 else round_steps
        )
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _degrees((x + 180) % 360 - 180, "EW")))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _degrees(y, "NS")))


def add_key(ax: Axes, handles: Sequence[Artist], columns: int, clearance: float = 2.2) -> None:
    """A legend under the axes, where it hides nothing. `clearance` is in font sizes."""
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=clearance,
        ncols=columns,
        frameon=False,
        fontsize="small",
    )


@functools.cache
def _border_rings() -> list[Floats]:
    return [np.array(ring) for ring in borders()]


def _repeated(rings: list[Floats]) -> list[Floats]:
    return [ring + np.array([turn, 0]) for turn in TURNS_DEG for ring in rings]


def _meets(ring: Floats, view: View) -> bool:
    (west, south), (east, north) = ring.min(axis=0), ring.max(axis=0)
    return bool(west < view.east and east > view.west and south < view.north and north > view.south)


def _edges(rings: list[Floats]) -> list[Floats]:
    """Rings as lines, without the cuts along the antimeridian, which are no real edges."""
    lines = []
    for ring in rings:
        on_cut = np.isclose(ring[:, 0] % 360, 180, rtol=0, atol=1e-6)
        lines += np.split(ring, np.flatnonzero(on_cut[:-1] & on_cut[1:]) + 1)
    return [line for line in lines if len(line) > 1]


def _degrees(value: float, hemispheres: str) -> str:
    value = round(float(value), 6)
    letter = "" if abs(value) in (0, 180) else hemispheres[value < 0]
    return f"{abs(value):g}°{letter}"
