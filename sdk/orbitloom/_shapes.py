"""The polygons and points of a geographic file or object, in one form for every format."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from orbitloom._errors import InputError, warn
from orbitloom._wording import quoted

Position = list[float]  # longitude, latitude
Polygon = list[list[Position]]  # the outer ring, then the holes

MAX_NESTING = 32
# Longitude and latitude on WGS 84, or on a datum within a few metres of it.
_DEGREE_SYSTEMS = r"(?i)(crs:?84h?|\b(4326|4979|4258|4269|4283|7844))\s*$"


class GeoInterface(Protocol):
    """A shapely geometry, a GeoDataFrame, or anything else that describes itself as GeoJSON."""

    @property
    def __geo_interface__(self) -> Mapping[str, Any]: ...


@dataclass
class Shapes:
    source: str
    polygons: list[Polygon] = field(default_factory=list)
    points: list[tuple[Position, str | None]] = field(default_factory=list)
    line_count: int = 0

    def area(self) -> dict[str, Any]:
        """The polygons as GeoJSON. Separate features may overlap; a MultiPolygon's parts not."""
        others = f"{len(self.points)} point(s) and {self.line_count} line(s)"
        if not self.polygons:
            raise InputError(
                f"{self.source} holds no polygon, only {others}. Draw the region as a polygon, "
                "or read points with --points, --hull or read_points()."
            )
        if self.points or self.line_count:
            warn("shapes_ignored", f"{self.source}: {others} enclose no area and were left out.")
        parts = [{"type": "Polygon", "coordinates": rings} for rings in self.polygons]
        if len(parts) == 1:
            return parts[0]
        features = [{"type": "Feature", "properties": {}, "geometry": part} for part in parts]
        return {"type": "FeatureCollection", "features": features}


def require_degrees(system: str, source: str) -> None:
    if not re.search(_DEGREE_SYSTEMS, system):
        raise InputError(
            f"{source} is in the coordinate system {quoted(system)}. "
            "Export it as longitude and latitude on WGS 84 (EPSG:4326)."
        )


def geojson_shapes(document: object, source: str) -> Shapes:
    """The shapes of parsed GeoJSON, or of an object with `__geo_interface__`."""
    shapes = Shapes(source)
    _collect(getattr(document, "__geo_interface__", document), shapes, "", None, 0)
    return shapes


def _collect(node: object, shapes: Shapes, pointer: str, name: str | None, depth: int) -> None:
    place = f"{shapes.source}, at {pointer or '/'}"
    if depth > MAX_NESTING:
        raise InputError(f"{shapes.source}: collections nest more than {MAX_NESTING} deep.")
    if isinstance(node, Mapping) and "spatialReference" in node and "type" not in node:
        raise InputError(f"{shapes.source} is Esri JSON. Export the layer as GeoJSON, in WGS 84.")
    if not isinstance(node, Mapping) or not isinstance(node.get("type"), str):
        raise InputError(f'{place}: expected a GeoJSON object with a "type", not {quoted(node)}.')
    if crs := node.get("crs"):
        require_degrees(_system_name(crs), shapes.source)
    kind = node["type"].strip().lower()
    if kind in ("featurecollection", "geometrycollection"):
        key = "features" if kind == "featurecollection" else "geometries"
        for index, member in enumerate(_array(node.get(key), f"{place}, {key}")):
            _collect(member, shapes, f"{pointer}/{key}/{index}", name, depth + 1)
    elif kind == "feature":
        if "geometry" not in node:
            raise InputError(f'{place}: the feature has no "geometry".')
        if node["geometry"] is not None:
            _collect(node["geometry"], shapes, f"{pointer}/geometry", _name(node), depth + 1)
    elif not add_geometry(shapes, kind, node.get("coordinates"), place, name):
        raise InputError(
            f"{place}: {quoted(node['type'])} is not a GeoJSON type. "
            "Use a Polygon, MultiPolygon, Feature or FeatureCollection."
        )


def add_geometry(
    shapes: Shapes, kind: str, coordinates: object, place: str, name: str | None = None
) -> bool:
    """Add one geometry, given as GeoJSON nests it. False if the kind is unknown."""
    single = kind.removeprefix("multi")
    if single not in ("point", "linestring", "polygon"):
        return False
    for part in [coordinates] if kind == single else _array(coordinates, place):
        if single == "point":
            shapes.points.append((_position(part, place), name))
        elif single == "linestring":
            shapes.line_count += 1
        elif rings := [_ring(ring, place) for ring in _array(part, place)]:
            shapes.polygons.append(rings)
    return True


def _ring(ring: object, place: str) -> list[Position]:
    positions = [_position(position, place) for position in _array(ring, place)]
    if len(positions) < 3:
        raise InputError(f"{place}: a ring has {len(positions)} corner(s) and needs 3 or more.")
    return positions


def _position(position: object, place: str) -> Position:
    try:
        values = _array(position, place)
        if len(values) >= 2 and not any(isinstance(value, bool) for value in values):
            lon, lat = float(values[0]), float(values[1])
            if math.isfinite(lon) and math.isfinite(lat):
                return _within_range(lon, lat, place)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{place}: expected a longitude and a latitude, not {quoted(position)}.")


def _within_range(lon: float, lat: float, place: str) -> Position:
    rounding_deg = 1e-6  # Reprojected outlines overshoot a pole or the antimeridian by less.
    if abs(lat) <= 90 + rounding_deg and -180 - rounding_deg <= lon <= 360:
        return [max(lon, -180.0), min(max(lat, -90.0), 90.0)]
    remedy = (
        "They look swapped: longitude comes first."
        if abs(lon) <= 90 and abs(lat) <= 360
        else "If they are projected metres, export the file in degrees (EPSG:4326)."
    )
    raise InputError(f"{place}: longitude {lon:g}, latitude {lat:g} is not on Earth. {remedy}")


def _array(value: object, place: str) -> list[Any] | tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{place}: expected a list, not {quoted(value)}. Check the brackets.")
    return value


def _name(feature: Mapping[str, Any]) -> str | None:
    properties = feature.get("properties")
    if isinstance(properties, Mapping):
        for key, value in properties.items():
            if str(key).lower() == "name" and isinstance(value, str | int):
                return " ".join(str(value).split()) or None
    return None


def _system_name(crs: object) -> str:
    properties = crs.get("properties") if isinstance(crs, Mapping) else None
    if isinstance(properties, Mapping):
        return str(properties.get("name") or properties.get("code"))
    return str(crs)
