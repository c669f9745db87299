"""Reads a GeoJSON object into the area it covers."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orbitloom_service.arrays import Floats
from orbitloom_service.errors import InputError, Notice, at, shown
from orbitloom_service.limits import Limits
from orbitloom_service.regions.plane import is_sliver, join_at_seam, polygons_of
from orbitloom_service.regions.rings import enclosed

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


def read_geojson(document: Any, limits: Limits, notices: list[Notice]) -> BaseGeometry:
    polygons = list(_polygons(document, ""))
    vertices = sum(len(ring) for _, rings in polygons for ring in rings if isinstance(ring, list))
    limits.require("max_vertices", vertices, "vertices", "Simplify the outline")
    parts = []
    for pointer, rings in polygons:
        areas = []
        for index, ring in enumerate(rings):
            with at(f"{pointer}/{index}"):
                areas.append(enclosed(_positions(ring), notices))
        if areas:
            parts.append(areas[0] - shapely.union_all(areas[1:]) if areas[1:] else areas[0])
    # Overlays leave slivers of rounding error, which would stretch the bounds or fold flat.
    solid = [part for part in polygons_of(shapely.union_all(parts)) if not is_sliver(part)]
    if not solid:
        raise InputError(
            "The GeoJSON encloses no area. Give a ring of three or more corners that are not in "
            "line, or use a region of kind 'points'."
        )
    return join_at_seam(shapely.MultiPolygon(solid))


def _list(value: Any, pointer: str, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"This is {shown(value)}; it must be a list of {what}.", pointer)
    return value


def _polygons(node: Any, pointer: str) -> Iterator[tuple[str, list[Any]]]:
    """Each polygon's rings, with its place in the document."""
    kind = node.get("type") if isinstance(node, dict) else None
    if kind == "Polygon":
        pointer += "/coordinates"
        yield pointer, _list(node.get("coordinates"), pointer, "rings")
    elif kind == "MultiPolygon":
        pointer += "/coordinates"
        for index, rings in enumerate(_list(node.get("coordinates"), pointer, "polygons")):
            yield f"{pointer}/{index}", _list(rings, f"{pointer}/{index}", "rings")
    elif kind == "Feature":
        if node.get("geometry") is not None:
            yield from _polygons(node["geometry"], f"{pointer}/geometry")
    elif isinstance(kind, str) and kind in _MEMBERS:
        pointer += f"/{_MEMBERS[kind]}"
        for index, member in enumerate(_list(node.get(_MEMBERS[kind]), pointer, _MEMBERS[kind])):
            yield from _polygons(member, f"{pointer}/{index}")
    else:
        raise InputError(
            f"The GeoJSON type is {shown(kind)}; a region needs a Polygon, MultiPolygon, Feature "
            "or FeatureCollection. For single places, use a region of kind 'points'.",
            pointer,
        )


def _positions(ring: Any) -> Floats:
    _list(ring, "", "[longitude, latitude] positions")
    pairs = [position[:2] if isinstance(position, list) else () for position in ring]
    if set(map(len, pairs)) - {2} or set(map(type, chain.from_iterable(pairs))) - {int, float}:
        index = next(k for k, pair in enumerate(pairs) if not _is_position(pair))
        raise InputError(
            "A position must be two numbers, [longitude, latitude]. Check the nesting: a Polygon "
            "is a list of rings, and a ring is a list of positions.",
            f"/{index}",
        )
    if len(pairs) < 3:
        raise InputError(f"A ring needs three or more positions, and this has {len(pairs)}.")
    positions = np.array(pairs, dtype=float)
    lon, lat = positions.T
    outside = (np.abs(lat) > 90 + 1e-9) | (lon < -360) | (lon > 360)
    if outside.any():
        index = int(np.argmax(outside))
        raise InputError(f"{pairs[index]} is not on the globe. {_cause(lon, lat)}", f"/{index}")
    return positions


def _is_position(pair: Any) -> bool:
    return len(pair) == 2 and all(type(number) in (int, float) for number in pair)


def _cause(lon: Floats, lat: Floats) -> str:
    if np.abs(lon).max() <= 90 and np.abs(lat).max() <= 360:
        return "Latitude and longitude look swapped; GeoJSON puts longitude first."
    if max(np.abs(lon).max(), np.abs(lat).max()) > 1000:
        return "These look like projected metres; reproject to degrees (EPSG:4326)."
    return "Latitude must lie from -90 to 90 and longitude from -180 to 360."
