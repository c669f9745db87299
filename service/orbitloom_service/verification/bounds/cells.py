"""Cells of latitude and longitude that between them hold a whole area."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orbitloom_service.arrays import Floats, Ints, Records, record_type
from orbitloom_service.regions import plane
from orbitloom_service.regions.targets import Targets, wrap_longitude
from orbitloom_service.verification.bounds.allowance import KERNEL_ERROR

# Degrees. `inside` cells lie wholly in the area. No place in a cell does worse than `bound`.
# A cell of a listed point's parallel has that point's height and mask, and its number as `site`.
CELL = record_type(south="f8", north="f8", west="f8", east="f8", inside="?", bound="f8", site="i4")

# About 0.1 mm: enough to be inside an outline whatever the rounding.
_NUDGE_DEG = 1e-9
# A parallel's widest few crossings of a region are enough to meet any recurring event.
_MOST_CROSSINGS = 4
# What it costs to cut a cell to the outline, and more for each of the outline's vertices.
_CUT_CPU, _VERTEX_CPU = 4e-5, 1e-7


def centres(cells: Records) -> tuple[Floats, Floats]:
    return (cells["south"] + cells["north"]) / 2, (cells["west"] + cells["east"]) / 2


def radii(cells: Records) -> Floats:
    """The greatest angle between the vertical at a cell's centre and any other in the cell.

    It is at a corner on the side nearer the equator, if the cell is under 180° wide.
    """
    half_height = np.radians(cells["north"] - cells["south"]) / 2
    half_width = np.radians(cells["east"] - cells["west"]) / 2
    lat = np.abs(np.radians(centres(cells)[0]))
    across = np.cos(lat) * np.cos(lat - half_height) * np.sin(half_width / 2) ** 2
    radius = 2 * np.arcsin(np.sqrt(np.minimum(np.sin(half_height / 2) ** 2 + across, 1)))
    return np.where(half_width < math.pi / 2, radius, math.pi)


def _halved(cells: Records, chosen: Records, low: str, high: str) -> Records:
    upper = cells[chosen]
    upper[low] = (upper[low] + upper[high]) / 2
    both = np.concatenate([cells, upper])
    both[high][: len(cells)][chosen] = upper[low]
    return both


class Area:
    """A region's shape, cut into cells on demand."""

    def __init__(self, shape: BaseGeometry) -> None:
        self.shape = shape
        shapely.prepare(shape)

    def whole(self, bound: float) -> Records:
        west, south, east, north = self.shape.bounds
        inside = self.shape.covers(shapely.box(west, south, east, north))
        return np.array([(south, north, west, east, inside, bound, 0)], CELL)

    def split(self, cells: Records) -> Records:
        """The quarters of each cell that touch the area; or the halves, of a long thin one."""
        nearest_lat = np.maximum(np.maximum(cells["south"], -cells["north"]), 0)
        width = (cells["east"] - cells["west"]) * np.cos(np.radians(nearest_lat))
        height = cells["north"] - cells["south"]
        tall, wide = height * math.sqrt(2) > width, width * math.sqrt(2) > height
        parts = _halved(cells, tall, "south", "north")
        parts = _halved(parts, np.append(wide, wide[tall]), "west", "east")
        if parts["inside"].all():
            return parts
        unsure = np.flatnonzero(~parts["inside"])
        boxes = shapely.box(*(parts[side][unsure] for side in ("west", "south", "east", "north")))
        touching = shapely.intersects(self.shape, boxes)
        parts["inside"][unsure[touching]] = shapely.contains_properly(self.shape, boxes[touching])
        return np.delete(parts, unsure[~touching])

    def parts(self, cells: Records, count: int) -> Records:
        """The cells, split once and then again until there are over half of `count`."""
        cells = self.split(cells)
        for _ in range(12):
            if 2 * len(cells) > count or radii(cells).max() < KERNEL_ERROR:
                break
            cells = self.split(cells)
        return cells

    def centres(self, cells: Records) -> Targets:
        return Targets.on_ground(*centres(cells))

    def _nearest(self, cells: Records) -> tuple[Floats, Floats]:
        lat, lon = centres(cells)
        outside = np.flatnonzero(~cells["inside"])
        outside = outside[~shapely.intersects_xy(self.shape, lon[outside], lat[outside])]
        if len(outside):
            lines = shapely.shortest_line(self.shape, shapely.points(lon[outside], lat[outside]))
            coast, centre = shapely.get_coordinates(lines).reshape(-1, 2, 2).transpose(1, 0, 2)
            inward = coast - centre
            inward *= _NUDGE_DEG / np.maximum(np.hypot(*inward.T), 1e-300)[:, None]
            lon[outside], lat[outside] = (coast + inward).T
        return np.clip(lat, -90, 90), lon

    def nearest(self, cells: Records) -> Targets:
        """For every cell, the place that is nearest to its centre, in the area or on its edge."""
        return Targets.on_ground(*self._nearest(cells))

    def places(self, cells: Records) -> Targets:
        """Those of the `nearest` that are in the area whatever the rounding, as nearly all are."""
        lat, lon = self._nearest(cells)
        kept = cells["inside"].copy()
        kept[~kept] = shapely.intersects_xy(self.shape, lon[~kept], lat[~kept])
        return Targets.on_ground(lat[kept], lon[kept])

    def areas_km2(self, cells: Records) -> Floats:
        """Of the part of each cell that lies in the area."""
        areas = plane.area_below(cells["north"]) - plane.area_below(cells["south"])
        areas *= cells["east"] - cells["west"]
        if len(edge := np.flatnonzero(~cells["inside"])):
            boxes = shapely.box(*(cells[side][edge] for side in ("west", "south", "east", "north")))
            parts, owner = shapely.get_parts(
                shapely.intersection(self.shape, boxes), return_index=True
            )
            solid = shapely.area(parts) > 0
            found = plane.areas_km2(*plane.edges(parts[solid])) if solid.any() else np.empty(0)
            areas[edge] = np.bincount(owner[solid], found, len(edge))
        return np.asarray(areas)

    def cost_cpu(self, cells: Records) -> float:
        """Of `areas_km2`."""
        each_cpu = _CUT_CPU + _VERTEX_CPU * int(shapely.get_num_coordinates(self.shape))
        return each_cpu * int((~cells["inside"]).sum())

    def along_outline(self, count: int) -> Targets:
        boundary: Any = self.shape.boundary
        places = shapely.line_interpolate_point(boundary, np.arange(count) / count, normalized=True)
        lon, lat = shapely.get_coordinates(places).T
        return Targets.on_ground(lat.copy(), lon.copy())

    def corners(self, most: int) -> Targets:
        """Some of the outline's outermost vertices, as the worst place is often one of them."""
        hull = shapely.get_coordinates(self.shape.convex_hull)[:-1]
        lon, lat = hull[:: math.ceil(len(hull) / most)].T
        return Targets.on_ground(lat.copy(), lon.copy())


class Band(Area):
    """Every parallel that meets a region, between two longitudes."""

    def __init__(self, region: Area | Targets, west_deg: float, east_deg: float) -> None:
        self._region = region
        if isinstance(region, Targets):
            masks = region.min_elevation_deg
            masks = 0 * region.lat_deg if masks is None else np.nan_to_num(masks)
            kinds = np.column_stack([region.lat_deg, region.height_m, masks])
            sites = np.unique(kinds, axis=0, return_index=True)[1]
            south = north = region.lat_deg[sites]
        else:
            _, south, _, north = shapely.bounds(shapely.get_parts(region.shape)).T
            south, north = np.sort(south), np.sort(north)
            begins = np.append(True, south[1:] > north[:-1])
            south, north = south[begins], north[np.roll(begins, -1)]
            sites = np.zeros(len(south), np.int64)
        self._cells = cells = np.zeros(len(south), CELL)
        cells["south"], cells["north"], cells["site"] = south, north, sites
        cells["west"], cells["east"], cells["inside"] = west_deg, east_deg, True

    def whole(self, bound: float) -> Records:
        cells = self._cells.copy()
        cells["bound"] = bound
        return cells

    def centres(self, cells: Records) -> Targets:
        if isinstance(self._region, Area):
            return super().centres(cells)
        return replace(self._region.take(cells["site"]), lon_deg=wrap_longitude(centres(cells)[1]))

    def places(self, cells: Records) -> Targets:
        """The worst place is often on the band's edge, so a cell there gives one on that edge."""
        places = self.centres(cells)
        lat_deg = places.lat_deg.copy()
        for side in ("south", "north"):
            on_edge = np.isin(cells[side], self._cells[side])
            lat_deg[on_edge] = cells[side][on_edge]
        return replace(places, lat_deg=lat_deg)

    def corners(self, most: int) -> Targets:
        return self.places(self.parts(self._cells, most))

    def nearest_in_region(self, place: Targets, lon_deg: Floats, most: int) -> tuple[Targets, Ints]:
        """Of these longitudes on a place's parallel, those nearest the region, moved into it."""
        region, lat_deg = self._region, float(place.lat_deg[0])
        if isinstance(region, Targets):
            on_parallel = np.flatnonzero(region.lat_deg == lat_deg)
            west = east = region.lon_deg[on_parallel]
        else:
            left, _, right, _ = region.shape.bounds
            parallel = shapely.LineString([(left - 1, lat_deg), (right + 1, lat_deg)])
            west, _, east, _ = shapely.bounds(shapely.get_parts(region.shape & parallel)).T
            west, east = west[~np.isnan(west)], east[~np.isnan(west)]
        misses, parts = np.full(len(lon_deg), np.inf), np.zeros(len(lon_deg), np.int64)
        middles, halves = (west + east) / 2, (east - west) / 2
        for part in np.argsort(-halves, kind="stable")[:_MOST_CROSSINGS]:
            miss = np.maximum(abs((lon_deg - middles[part] + 180) % 360 - 180) - halves[part], 0)
            parts[miss < misses], misses = part, np.minimum(misses, miss)
        chosen = np.argsort(misses, kind="stable")[: most * bool(len(west))]
        parts = parts[chosen]
        if isinstance(region, Targets):
            return region.take(on_parallel[parts]), chosen
        inside = np.maximum(halves[parts] - _NUDGE_DEG, 0)
        off = np.clip((lon_deg[chosen] - middles[parts] + 180) % 360 - 180, -inside, inside)
        return Targets.on_ground(np.full(len(chosen), lat_deg), middles[parts] + off), chosen


def grouped(
    area: Area, cells: Records, finely: bool
) -> tuple[Records, list[tuple[Targets, float]]]:
    """The cells by size, and the centres and radius of each size. A size shares one inset.

    Sizes differ by a factor of two or, `finely`, by its fourth root, which costs more blocks.
    """
    radius = np.maximum(radii(cells), 1e-300)
    size = np.floor((4 if finely else 1) * np.log2(radius.max() / radius))
    order = np.argsort(size, kind="stable")
    cells, radius = cells[order], radius[order]
    cuts = np.flatnonzero(np.diff(size[order])) + 1
    sizes = zip(np.split(cells, cuts), np.split(radius, cuts), strict=True)
    return cells, [(area.centres(own), float(own_radii.max())) for own, own_radii in sizes]
