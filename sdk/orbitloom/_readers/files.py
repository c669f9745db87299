"""The public readers. Formats are told apart by content, never by a file's name."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from orbitloom._errors import InputError, warn
from orbitloom._files.shapes import GeoInterface, Shapes, geojson_region, geojson_shapes
from orbitloom._files.text import FilePath, decode, read_bytes, read_json_object
from orbitloom._models.constellation import Catalog
from orbitloom._models.scenario import GeoJsonRegion, PointsRegion, Region
from orbitloom._models.sensor import Point, Sensor
from orbitloom._readers.archive import only_file
from orbitloom._readers.columns.coordinates import is_header
from orbitloom._readers.countries import country
from orbitloom._readers.layers import Layers
from orbitloom._readers.points import Listener, feature_points
from orbitloom._readers.shapefile import COMPANIONS, Companion
from orbitloom._readers.table import Table, has_geometry, table_points, table_shapes

Edges = Literal["short_way", "straight"]

_EXPECTED_POINTS = (
    "no line names a latitude and a longitude column. Put a header such as "
    "name,latitude,longitude above the points."
)
_EXPECTED_REGION = "expected GeoJSON, KML, or WKT such as POLYGON ((lon lat, ...)), or a shapefile."


def read_points(
    source: FilePath | GeoInterface,
    *,
    weight_column: str | None = None,
    encoding: str | None = None,
) -> tuple[Point, ...]:
    """Points from a table, a workbook, JSON, GeoJSON, KML, GPX, WKT, a shapefile or an object.

    A table needs a header that names a latitude and a longitude. Names, heights, elevation masks
    and a column called weight are read too; `weight_column` takes the weights from another.
    """
    if isinstance(source, str | os.PathLike):
        return file_points(source, weight_column, encoding, _unheard)
    name = type(source).__name__
    return _points_of([geojson_shapes(source, name)], name, weight_column, _unheard)


def read_region(
    source: FilePath | GeoInterface, *, edges: Edges | None = None, encoding: str | None = None
) -> GeoJsonRegion:
    """The union of the polygons in GeoJSON, KML, KMZ, WKT, a shapefile or an object.

    An edge that spans more than 180° of longitude goes the `short_way` in a file and `straight`
    in an object, unless `edges` says otherwise.
    """
    if isinstance(source, str | os.PathLike):
        data, name, companion = _opened(source)
        region = {"geojson": parse_region(data, name, encoding, companion).geojson}
    else:
        region = geojson_region(source, type(source).__name__)
    fields: dict[str, Any] = region | ({"edges": edges} if edges else {})
    return GeoJsonRegion(**fields)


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
        text=read_text(path, encoding),
        select=None if select is None else tuple(select),
        sensor=sensor,
    )


def read_request(path: FilePath, *, encoding: str | None = None) -> dict[str, Any]:
    """A request body from a JSON file, ready for `client.evaluate(**request)`.

    A constraint's `region` may be written as a country's name, or as the path of a file of
    polygons or points, counted from the request's folder.
    """
    request = read_json_object(path, encoding)
    read_places(request, Path(path).parent, encoding)
    return request


def read_places(request: dict[str, Any], folder: Path, encoding: str | None) -> None:
    """Puts the region itself wherever a constraint names one."""
    if not isinstance(rules := request.get("constraints"), list):
        return
    for index, rule in enumerate(rules):
        if isinstance(rule, dict) and isinstance(place := rule.get("region"), str):
            found = named_place(place, folder, encoding, f"/constraints/{index}/region")
            rules[index] = found | rule | {"region": found["region"]}


def named_place(place: str, folder: Path, encoding: str | None, field: str) -> dict[str, Any]:
    """A constraint's `name` and `region`. The name has no folder, as reports are passed on."""
    file = folder / place
    try:
        if re.search(r"[/\\]|\.\w{2,}$", place):  # No country's name has a slash or such an ending.
            return {"name": file.name, "region": _file_region(file, encoding).to_dict()}
        return {"name": place, "region": country(place).to_dict()}
    except InputError as error:
        raise InputError(f"{field}: {error}") from None


def _file_region(file: Path, encoding: str | None) -> Region:
    """Its polygons or, if it has none, its points."""
    data, name, companion = _opened(file)
    try:
        return GeoJsonRegion(geojson=parse_region(data, name, encoding, companion).geojson)
    except InputError as no_polygons:
        try:
            return PointsRegion(points=read_points(file, encoding=encoding))
        except InputError as no_points:
            raise InputError(f"As polygons: {no_polygons} As points: {no_points}") from None


def read_text(path: FilePath, encoding: str | None) -> str:
    """The text of a file, which may be compressed, or alone in a ZIP archive."""
    return decode(only_file(read_bytes(path), str(path)), str(path), encoding)


def file_points(
    path: FilePath, weight_column: str | None, encoding: str | None, listener: Listener
) -> tuple[Point, ...]:
    data, name, companion = _opened(path)
    return parse_points(data, name, weight_column, encoding, companion, listener)


def _alone(ending: str) -> None:
    return None


def _unheard(columns: str) -> None:
    return None


def parse_points(
    data: bytes,
    source: str,
    weight_column: str | None = None,
    encoding: str | None = None,
    companion: Companion = _alone,
    listener: Listener = _unheard,
) -> tuple[Point, ...]:
    found = Layers(encoding, _EXPECTED_POINTS)
    found.read(data, source, companion)
    layers = [
        table_shapes(layer) if isinstance(layer, Table) and not is_header(layer.header) else layer
        for layer in found.layers
    ]
    return _points_of(layers, source, weight_column, listener)


def parse_region(
    data: bytes, source: str, encoding: str | None = None, companion: Companion = _alone
) -> GeoJsonRegion:
    found = Layers(encoding, _EXPECTED_REGION)
    found.read(data, source, companion)
    for layer in found.layers:
        if isinstance(layer, Table) and not has_geometry(layer.header):
            raise InputError(
                f"{layer.source} is a table of points: {_EXPECTED_REGION} "
                "Read points with --points, --hull or read_points()."
            )
    layers = (table_shapes(layer) if isinstance(layer, Table) else layer for layer in found.layers)
    return GeoJsonRegion(geojson=_joined(layers, source).area())


def _opened(path: FilePath) -> tuple[bytes, str, Companion]:
    """Any file of a shapefile stands for its .shp."""

    def beside(ending: str) -> Path | None:
        spellings = (Path(path).expanduser().with_suffix(e) for e in (ending, ending.upper()))
        return next((file for file in spellings if file.is_file()), None)

    def companion(ending: str) -> bytes | None:
        file = beside(ending)
        return None if file is None else read_bytes(file)

    data = read_bytes(path)
    if Path(path).suffix.lower() not in COMPANIONS:
        return data, str(path), companion
    if (main := beside(".shp")) is None:
        raise InputError(f"{path} is one part of a shapefile. Put its .shp beside it.")
    return read_bytes(main), str(main), companion


def _joined(layers: Iterable[Shapes | Table], source: str) -> Shapes:
    shapes = Shapes(source)
    for layer in layers:
        if isinstance(layer, Shapes):
            shapes.extend(layer)
    return shapes


def _points_of(
    layers: list[Shapes | Table], source: str, weight_column: str | None, listener: Listener
) -> tuple[Point, ...]:
    points: list[Point] = []
    for layer in layers:
        if isinstance(layer, Table):
            points += table_points(layer, weight_column, listener)
        elif layer.points:
            points += feature_points(layer, weight_column, listener)
    shapes = _joined(layers, source)
    others = shapes.besides(shapes.points)
    if not points:
        advice = " Read polygons with --region or read_region()." * bool(
            shapes.polygons or shapes.overlays
        )
        raise InputError(f"{source} holds no points{others and f', only {others}'}.{advice}")
    if len({point.weight is None for point in points}) > 1:
        raise InputError(f"Only some layers of {source} have weights. Give them to all or none.")
    if all(point.weight == 0 for point in points):
        raise InputError(f"Every weight in {source} is 0. Give at least one point some weight.")
    if others:
        warn("shapes_ignored", f"{source}: its {others} are not points and were left out.")
    return tuple(points)
