"""The public readers. Formats are told apart by content, never by a file's name."""

import os
import re
from collections.abc import Iterable
from typing import Any

from orbitloom._errors import InputError, warn
from orbitloom._files import FilePath, decode, parse_json, read_bytes, read_json_object
from orbitloom._models.constellation import Catalog
from orbitloom._models.scenario import GeoJsonRegion, Point, Sensor
from orbitloom._readers.kml import kml_shapes, unpack_kmz
from orbitloom._readers.table import table_points
from orbitloom._readers.wkt import wkt_shapes
from orbitloom._shapes import GeoInterface, Shapes, geojson_shapes

# JSON may not have comments, but it is the JSON reader that should say so.
_OPENS_JSON = r"\s*(?:(?://.*\n|/\*.*\n)\s*+)*+(?:\{|\[\s*[\[{\d-])"
_OPENS_SHAPES = (
    rf"(?i){_OPENS_JSON}|\s*+(<|srid=|((multi)?(point|polygon)|geometrycollection)[\szm]*\()"
)
_BINARY_LAYERS = {b"\0\0\x27\x0a": "a shapefile", b"SQLite format 3\0": "a GeoPackage"}


def read_points(
    source: FilePath | GeoInterface,
    *,
    weight_column: str | None = None,
    encoding: str | None = None,
) -> tuple[Point, ...]:
    """Points from a CSV file, or from the point features of GeoJSON, KML, WKT or an object.

    A table needs a header that names a latitude and a longitude. Names, heights and a column
    called weight are read too; `weight_column` takes the weights from another.
    """
    if isinstance(source, str | os.PathLike):
        return parse_points(read_bytes(source), str(source), weight_column, encoding)
    return _points_of(geojson_shapes(source, type(source).__name__), weight_column)


def read_region(source: FilePath | GeoInterface, *, encoding: str | None = None) -> GeoJsonRegion:
    """The union of the polygons in a GeoJSON, KML, KMZ or WKT file, or in an object."""
    if isinstance(source, str | os.PathLike):
        return parse_region(read_bytes(source), str(source), encoding)
    return GeoJsonRegion(geojson=geojson_shapes(source, type(source).__name__).area())


def read_catalog(
    path: FilePath,
    *,
    select: Iterable[str | int] | str | int | None = None,
    sensor: Sensor | None = None,
    encoding: str | None = None,
) -> Catalog:
    """A constellation entry from a file of element sets or OMM, which the service parses."""
    if isinstance(select, str | int):
        select = [select]
    return Catalog(
        text=decode(read_bytes(path), str(path), encoding),
        select=None if select is None else tuple(select),
        sensor=sensor,
    )


def read_request(path: FilePath, *, encoding: str | None = None) -> dict[str, Any]:
    """A request body from a JSON file, ready for `client.evaluate(**request)`."""
    return read_json_object(path, encoding)


def parse_points(
    data: bytes, source: str, weight_column: str | None = None, encoding: str | None = None
) -> tuple[Point, ...]:
    text = _layer_text(data, source, encoding)
    if re.match(_OPENS_SHAPES, text):
        return _points_of(_shapes(text, source), weight_column)
    return table_points(text, source, weight_column)


def parse_region(data: bytes, source: str, encoding: str | None = None) -> GeoJsonRegion:
    text = _layer_text(data, source, encoding)
    return GeoJsonRegion(geojson=_shapes(text, source).area())


def _layer_text(data: bytes, source: str, encoding: str | None) -> str:
    for opening, kind in _BINARY_LAYERS.items():
        if data.startswith(opening):
            raise InputError(f"{source} is {kind}. Export the layer as GeoJSON or KML, in WGS 84.")
    return decode(unpack_kmz(data) or data, source, encoding)


def _shapes(text: str, source: str) -> Shapes:
    if re.match(_OPENS_JSON, text):
        return geojson_shapes(parse_json(text, source), source)
    return (kml_shapes if text.lstrip().startswith("<") else wkt_shapes)(text, source)


def _points_of(shapes: Shapes, weight_column: str | None) -> tuple[Point, ...]:
    if weight_column is not None:
        raise InputError(f"{shapes.source} is not a table, so it has no column of weights.")
    others = f"{len(shapes.polygons)} polygon(s) and {shapes.line_count} line(s)"
    if not shapes.points:
        raise InputError(
            f"{shapes.source} holds no points, only {others}. "
            "Read polygons with --region or read_region()."
        )
    if shapes.polygons or shapes.line_count:
        warn("shapes_ignored", f"{shapes.source}: {others} are not points and were left out.")
    return tuple(Point(lat_deg=lat, lon_deg=lon, name=name) for (lon, lat), name in shapes.points)
