"""The places at which designs are screened."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.constants import AUTHALIC_RADIUS_KM
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.targets import Targets

# The usual sample has this many places to a footprint, within these limits.
_PER_FOOTPRINT, _FEWEST_POINTS, _MOST_POINTS = 4, 32, 160
# Places inside are picked from a grid of at most this many.
_MOST_DENSE = 200_000
_GOLDEN = (math.sqrt(5) - 1) / 2


class Samples:
    """Of one region, for footprints whose central angle is about `reach`."""

    def __init__(self, grid: RegionGrid, reach: float) -> None:
        self._grid = grid
        count = _PER_FOOTPRINT * grid.area_km2 / (math.pi * (AUTHALIC_RADIUS_KM * reach) ** 2)
        self.usual_count = int(np.clip(count, _FEWEST_POINTS, _MOST_POINTS))

    def own(self, counterexamples: Floats) -> Floats:
        """Those that lie in this region."""
        return counterexamples[self._grid.holds(*counterexamples[:, :2].T)]

    def places(self, count: int, counterexamples: Floats | None = None) -> Targets:
        """About `count` places, half of them on the outline, where the worst one usually is."""
        shape = self._grid.shape
        more = np.empty((0, 4)) if counterexamples is None else counterexamples
        if shape is None:
            given = self._grid.targets
            kept = np.isin(given.lat_deg + 1j * given.lon_deg, more[:, 0] + 1j * more[:, 1])
            kept[np.linspace(0, len(given) - 1, 2 * count).astype(int)] = True
            kept[[given.weight.argmax(), given.lat_deg.argmin(), given.lat_deg.argmax()]] = True
            return given.take(np.flatnonzero(kept))
        corners = shapely.get_coordinates(shape.convex_hull)[:-1]
        corners = corners[:: math.ceil(3 * len(corners) / count)]
        shares = np.arange(1, count // 2 - len(corners) + 1) * _GOLDEN % 1
        boundary: Any = shape.boundary
        edge = shapely.line_interpolate_point(boundary, shares, normalized=True)
        outline = np.vstack([corners, shapely.get_coordinates(edge)])
        west, south, east, north = shape.bounds
        if east - west >= 360:
            # The seam is no edge, and a pole is one place.
            outline = outline[
                (np.abs(outline[:, 0] - west) % 360 > 0) & (np.abs(outline[:, 1]) < 90)
            ]
            ends = [(0.0, lat) for lat in (south, north) if shapely.intersects_xy(shape, 0, lat)]
            outline = np.vstack([outline, *ends])
        # Gaps vary most with latitude, so no two of the places inside share one.
        steps = np.arange(max(count - len(outline), 1))
        shares = (steps + steps * _GOLDEN % 1) / len(steps)
        inside = self._dense.take((shares * len(self._dense)).astype(int))
        lat_deg = np.concatenate([outline[:, 1], inside.lat_deg, more[:, 0]])
        return Targets.on_ground(
            lat_deg, np.concatenate([outline[:, 0], inside.lon_deg, more[:, 1]])
        )

    @cached_property
    def _dense(self) -> Targets:
        return self._grid.of_equal_area(min(8 * self.usual_count**2, _MOST_DENSE)).targets
