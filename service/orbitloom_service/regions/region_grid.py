"""From a region and a grid to targets. Their number is known before any is made."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orbitloom_service.arrays import Bools, Floats
from orbitloom_service.errors import InputError, Notice, at
from orbitloom_service.limits import Limits
from orbitloom_service.regions import plane
from orbitloom_service.regions.grids import EqualArea, Grid, Lattice, equal_area, lattice
from orbitloom_service.regions.shapes import Points, Region, shape_of
from orbitloom_service.regions.targets import Targets


class RegionGrid:
    def __init__(
        self, region: Region, grid: Grid | None, limits: Limits, notices: list[Notice]
    ) -> None:
        self._grid, self._notices = grid or EqualArea(), notices
        self._given: Targets | None = None
        # None for a list of points.
        self.shape: BaseGeometry | None = None
        if isinstance(region, Points):
            self._given = region.points
            self.most_points = len(region.points)
            if not region.points.weight.any():
                raise InputError("Every weight is 0. Give a point some weight.", "/region/points")
            if grid is not None:
                message = "A region of kind 'points' is its own grid, so `grid` was not used."
                notices.append(Notice("grid_unused", message))
            return
        with at("/region"):
            self.shape = self._shape = shape_of(region, limits, notices)
        with at("/grid"):
            self.most_points = self._count(limits)

    def _count(self, limits: Limits) -> int:
        grid = self._grid
        if isinstance(grid, Lattice):
            count: float = grid.rows * grid.columns
        else:
            count = grid.count if grid.spacing_km is None else self.area_km2 / grid.spacing_km**2
        limits.require("max_points", count, "points", "Use a coarser grid")
        if round(count) == 0:
            raise InputError(
                f"At this spacing no point fits in the region's {self.area_km2:,.3g} km². "
                f"Give a spacing below {self.area_km2**0.5:,.3g} km, or a count.",
                "/spacing_km",
            )
        return round(count)

    @property
    def is_equal_area(self) -> bool:
        return isinstance(self._grid, EqualArea)

    def of_equal_area(self, count: int) -> "RegionGrid":
        """The same area under another grid."""
        other = copy(self)
        vars(other).pop("targets", None)
        other._grid, other.most_points = EqualArea(count), count
        return other

    def elsewhere(self, region: Region, limits: Limits) -> "RegionGrid":
        """Another region under the usual grid, whose warnings go with this one's."""
        return RegionGrid(region, None, limits, self._notices)

    def holds(self, lat_deg: Floats, lon_deg: Floats) -> Bools:
        """Which of these places are in the area, or are among the points."""
        if self._given is not None:
            return np.isin(lat_deg + 1j * lon_deg, self._given.lat_deg + 1j * self._given.lon_deg)
        places = shapely.points(
            lon_deg + np.array([[-360], [0], [360]]), lat_deg + np.zeros((3, 1))
        )
        return np.asarray(shapely.dwithin(self._shape, places, 1e-6).any(axis=0))

    @cached_property
    def targets(self) -> Targets:
        if self._given is not None:
            return self._given
        with at("/grid"):
            if isinstance(self._grid, Lattice):
                return lattice(self._shape, self._grid, self._notices)
            return equal_area(self._shape, self.most_points)

    @cached_property
    def area_km2(self) -> float:
        if self._given is not None:
            return 0.0
        return plane.area_km2(plane.polygons_of(self._shape))

    @property
    def centre_lat_deg(self) -> float:
        if self._given is not None:
            return float(np.average(self._given.lat_deg, weights=self._given.weight))
        return float(self._shape.centroid.y)

    def outline(self) -> dict[str, Any]:
        if self._given is None:
            return plane.outline(self._shape)
        places = np.column_stack([self._given.lon_deg, self._given.lat_deg])
        return {"type": "MultiPoint", "coordinates": places}
