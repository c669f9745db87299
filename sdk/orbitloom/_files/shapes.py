"""The polygons and points of a geographic file or object, in one form for every format."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from orbitloom._errors import InputError, warn
from orbitloom._files.coordinate_systems import Conversion, Position, is_degrees
from orbitloom._wording import quoted

Polygon = list[list[Position]]  # the outer ring, then the holes
Properties = Mapping[str, Any]

MAX_NESTING = 32


class GeoInterface(Protocol):
    """A shapely geometry, a GeoDataFrame, or anything else that describes itself as GeoJSON."""

    @property
    def __geo_interface__(self) -> Mapping[str, Any]: ...


class PointFeature(NamedTuple):
    """`place` says where in the file it is. It is one of its geometry's `parts` points."""

    lon_deg: float
    lat_deg: float
    height_m: float
    properties: Properties
    place: str
    parts: int


@dataclass
class Shapes:
    source: str
    polygons: list[Polygon] = field(default_factory=list)
    points: list[PointFeature] = field(default_factory=list)
    line_count: int = 0
    placeless_count: int = 0
    # What picture overlays cover. Beside drawn polygons, they are a backdrop or a legend.
    overlays: list[Polygon] = field(default_factory=list)
    conversion: Conversion | None = None
    _conversions: dict[str, Conversion | None] = field(default_factory=dict)

    def use_system(self, system: str) -> None:
        """Name the coordinate system of the geometries that are added next."""
        system = system.strip()
        if system not in self._conversions:
            is_plain = is_degrees(system)
            self._conversions[system] = None if is_plain else Conversion(system, self.source)
        self.conversion = self._conversions[system]

    def extend(self, other: "Shapes") -> None:
        self.polygons += other.polygons
        self.points += other.points
        self.overlays += other.overlays
        self.line_count += other.line_count
        self.placeless_count += other.placeless_count

    def besides(self, used: list[Any]) -> str:
        """All but one of the lists, in words. It is empty if there is nothing else."""
        lists: dict[str, list[Any]] = {
            "polygon": self.polygons,
            "point": self.points,
            "overlay": self.overlays,
        }
        counts = {f"{kind}(s)": len(found) for kind, found in lists.items() if found is not used}
        counts |= {"line(s)": self.line_count, "feature(s) with no geometry": self.placeless_count}
        return " and ".join(f"{count} {kind}" for kind, count in counts.items() if count)

    def area(self) -> dict[str, Any]:
        """The polygons as GeoJSON. Separate features may overlap; a MultiPolygon's parts not."""
        polygons = self.polygons or self.overlays
        others = self.besides(polygons)
        if not polygons:
            advice = ", or read points with --points, --hull or read_points()" * bool(self.points)
            raise InputError(
                f"{self.source} holds no polygon{others and f', only {others}'}. "
                f"Draw the region as a polygon{advice}."
            )
        if others:
            warn("shapes_ignored", f"{self.source}: its {others} were left out of the region.")
        parts = [{"type": "Polygon", "coordinates": rings} for rings in polygons]
        if len(parts) == 1:
            return parts[0]
        features = [{"type": "Feature", "properties": {}, "geometry": part} for part in parts]
        return {"type": "FeatureCollection", "features": features}


def geojson_region(document: object, source: str) -> dict[str, Any]:
    """The fields of a `geojson` region. Libraries of geometry draw every edge straight."""
    shapes = geojson_shapes(document, source)
    region: dict[str, Any] = {"geojson": shapes.area()}
    rings = (ring for polygon in shapes.polygons for ring in polygon)
    edges = (edge for ring in rings for edge in itertools.pairwise([*ring, ring[0]]))
    is_planar = hasattr(document, "__geo_interface__") and not _is_projected(document)
    if is_planar and any(abs(start[0] - end[0]) > 180 for start, end in edges):
        region["edges"] = "straight"
    return region


def _is_projected(document: object) -> bool:
    return bool(getattr(getattr(document, "crs", None), "is_projected", False))


def geojson_shapes(document: object, source: str) -> Shapes:
    """The shapes of parsed GeoJSON, or of an object with `__geo_interface__`."""
    shapes = Shapes(source)
    # A GeoDataFrame leaves its system out of its GeoJSON.
    if hasattr(crs := getattr(document, "crs", None), "to_wkt") and crs:
        shapes.use_system(crs.to_wkt())
    _collect(getattr(document, "__geo_interface__", document), shapes, "", {}, 0)
    return shapes


def _kind(node: Mapping[str, Any]) -> str:
    """The type in lower case. Where it is left out, as GDAL allows, the members may show it."""
    if isinstance(stated := node.get("type"), str):
        return stated.strip().lower()
    if isinstance(node.get("features"), list):
        return "featurecollection"
    return "feature" if isinstance(node.get("geometry"), Mapping) else ""


def _collect(
    node: object, shapes: Shapes, pointer: str, properties: Properties, depth: int
) -> None:
    place = f"{shapes.source}, at {pointer or '/'}"
    if depth > MAX_NESTING:
        raise InputError(f"{shapes.source}: collections nest more than {MAX_NESTING} deep.")
    if depth == 0 and isinstance(node, list) and node and isinstance(node[0], Mapping):
        for index, member in enumerate(node):
            _collect(member, shapes, f"/{index}", properties, 1)
        return
    if isinstance(node, Mapping) and "spatialReference" in node and "type" not in node:
        raise InputError(f"{shapes.source} is Esri JSON. Export the layer as GeoJSON.")
    if not isinstance(node, Mapping) or not (kind := _kind(node)):
        raise InputError(
            f'{place}: expected a GeoJSON object with a "type", or records that each have a '
            f"latitude and a longitude, not {quoted(node)}."
        )
    outer = shapes.conversion
    if crs := node.get("crs"):
        shapes.use_system(_system_name(crs))
    if kind in ("featurecollection", "geometrycollection"):
        key = "features" if kind == "featurecollection" else "geometries"
        for index, member in enumerate(_array(node.get(key), f"{place}, {key}")):
            _collect(member, shapes, f"{pointer}/{key}/{index}", properties, depth + 1)
    elif kind == "feature":
        if "geometry" not in node:
            raise InputError(f'{place}: the feature has no "geometry".')
        if node["geometry"] is None:
            shapes.placeless_count += 1
        else:
            own = node["properties"] if isinstance(node.get("properties"), Mapping) else {}
            _collect(node["geometry"], shapes, f"{pointer}/geometry", own, depth + 1)
    elif not add_geometry(shapes, kind, node.get("coordinates"), place, properties):
        raise InputError(
            f"{place}: {quoted(node['type'])} is not a GeoJSON type. "
            "Use a Polygon, MultiPolygon, Feature or FeatureCollection."
        )
    shapes.conversion = outer


def add_geometry(
    shapes: Shapes, kind: str, coordinates: object, place: str, properties: Properties | None = None
) -> bool:
    """Add one geometry, given as GeoJSON nests it. False if the kind is unknown."""
    single = kind.removeprefix("multi")
    if single not in ("point", "linestring", "polygon"):
        return False
    parts = [coordinates] if kind == single else _array(coordinates, place)
    parts = [part for part in parts if not isinstance(part, list | tuple) or part]
    for part in parts:
        if single == "point":
            shapes.points.append(_point(part, shapes, place, properties or {}, len(parts)))
        elif single == "linestring":
            shapes.line_count += 1
        else:
            shapes.polygons.append([ring(r, shapes, place) for r in _array(part, place)])
    return True


def _point(
    position: Any, shapes: Shapes, place: str, properties: Properties, parts: int
) -> PointFeature:
    lon, lat, *height = _numbers(position, place, 3)
    if shapes.conversion is not None:
        lon, lat = shapes.conversion.point([lon, lat])
        height = [z * shapes.conversion.metres_per_height_unit for z in height]
    lon, lat = _within_range(lon, lat, place)
    return PointFeature(lon + 360 * (lon < -180), lat, sum(height), properties, place, parts)


def ring(corners: object, shapes: Shapes, place: str) -> list[Position]:
    positions = [_numbers(position, place, 2) for position in _array(corners, place)]
    if len(positions) < 3:
        raise InputError(f"{place}: a ring has {len(positions)} corner(s) and needs 3 or more.")
    if shapes.conversion is not None:
        positions = shapes.conversion.ring(positions)
    return [_within_range(lon, lat, place) for lon, lat in positions]


def _numbers(position: object, place: str, most: int) -> list[float]:
    values = _array(position, place)[:most]
    try:
        if len(values) >= 2 and bool not in map(type, values):
            numbers = [float(values[0]), float(values[1])]
            if math.isfinite(numbers[0]) and math.isfinite(numbers[1]):
                heights = (float(z) for z in values[2:] if z is not None)
                return numbers + [z for z in heights if not math.isnan(z)]
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{place}: expected a longitude and a latitude, not {quoted(position)}.")


def _within_range(lon: float, lat: float, place: str) -> Position:
    # A shape that crosses the antimeridian may run on past it, to either side.
    if abs(lat) <= 90 and -180 <= lon <= 360:
        return [lon, lat]
    rounding_deg = 1e-6  # Reprojected outlines overshoot a pole or the antimeridian by less.
    if abs(lat) <= 90 + rounding_deg and abs(lon) <= 360:
        return [-180.0 if abs(lon + 180) < rounding_deg else lon, min(max(lat, -90.0), 90.0)]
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


def _system_name(crs: object) -> str:
    properties = crs.get("properties") if isinstance(crs, Mapping) else None
    if isinstance(properties, Mapping):
        return str(properties.get("name") or properties.get("code") or properties.get("href"))
    return str(crs)
