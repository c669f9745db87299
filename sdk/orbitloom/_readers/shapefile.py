"""Shapefiles, through pyshp."""

import io
import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from orbitloom._errors import InputError, warn
from orbitloom._files.extra import library
from orbitloom._files.shapes import Properties, Shapes, add_geometry
from orbitloom._files.text import decode
from orbitloom._readers.code_pages import code_page

SHAPEFILE_MARK = b"\0\0\x27\x0a"
COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")

# Gives the file of the same name with another ending, if there is one.
Companion = Callable[[str], bytes | None]

# The last digit of a shape's type. The tens say whether it has Z or M.
_POINTS, _LINE = (1, 8), 3
_MULTIPATCH = 31
_NO_DATA = -1e38


def shapefile_shapes(
    data: bytes, companion: Companion, source: str, encoding: str | None
) -> Shapes:
    pyshp = library("shapefile", f"{source} is a shapefile")
    shapes = Shapes(source)
    parts = {ending: companion(ending) for ending in COMPANIONS}
    with _reading(source):
        if 2 * int.from_bytes(data[24:28]) > len(data) or not data[32]:
            raise EOFError
        index = parts[".shx"] and io.BytesIO(parts[".shx"])
        found = list(pyshp.Reader(shp=io.BytesIO(data), shx=index or None).iterShapes())
        geometries = [_geometry(shape) for shape in found]
    rows: list[Properties | None] = [{}] * len(found)
    has_points = any(kind == "multipoint" for kind, _ in geometries)
    if table := parts[".dbf"]:
        # Only points use their columns. For the rest, the table only marks what was deleted.
        page = code_page(parts[".cpg"], encoding, table, source) if has_points else "latin-1"
        with _reading(source):
            reader = pyshp.Reader(dbf=io.BytesIO(table), encoding=page, encodingErrors="replace")
            records = reader.iterRecords(None if has_points else [], deleted_as_None=True)
            rows = [None if record is None else record.as_dict() for record in records]
        if len(rows) != len(found):
            raise InputError(
                f"{source} has {len(found)} shapes but {len(rows)} rows in its .dbf. "
                "Export the layer again."
            )
    elif has_points:
        warn("file_missing", f"{source} has no .dbf beside it, so its points have no columns.")
    _use_projection(shapes, parts[".prj"], found)
    for number, ((kind, coordinates), row) in enumerate(zip(geometries, rows, strict=True), 1):
        if row is not None and not add_geometry(
            shapes, kind, coordinates, f"{source}, shape {number}", row
        ):
            shapes.placeless_count += 1
    return shapes


def _use_projection(shapes: Shapes, prj: bytes | None, found: list[Any]) -> None:
    if prj and prj.strip():
        shapes.use_system(decode(prj, f"The .prj of {shapes.source}", "latin-1"))
        return
    missing = f"{shapes.source} has no .prj beside it"
    if any(
        abs(number) > 360 for shape in found for point in shape.points[:1] for number in point[:2]
    ):
        raise InputError(f"{missing}, and its numbers are not degrees. Put its .prj with it.")
    warn("doubtful_system", f"{missing}, so it was read as longitude and latitude on WGS 84.")


def _geometry(shape: Any) -> tuple[str, Any]:
    """A shape's kind and coordinates, as `add_geometry` takes them."""
    if shape.shapeType == _MULTIPATCH:
        raise ValueError("3-D surfaces are not read")
    if not shape.points:
        return "", None
    if shape.shapeType % 10 in _POINTS:
        heights = getattr(shape, "z", None) or [0.0] * len(shape.points)
        pairs = zip(shape.points, heights, strict=True)
        return "multipoint", [(x, y, z if z > _NO_DATA else 0.0) for (x, y, *_), z in pairs]
    if shape.shapeType % 10 == _LINE:
        return "linestring", shape.points
    geometry = shape.__geo_interface__  # This finds the outer ring that each hole is in.
    return geometry["type"].lower(), geometry["coordinates"]


@contextmanager
def _reading(source: str) -> Iterator[None]:
    """pyshp logs the rings that it mends, and has no single error for a damaged file."""
    log = logging.getLogger("shapefile")
    was_disabled, log.disabled = log.disabled, True
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        cause = f" ({str(error)[:80]})" if type(error) is ValueError else ""
        raise InputError(
            f"{source} is a shapefile that is damaged or cut short{cause}. "
            "Export the layer as GeoJSON, or as a shapefile again."
        ) from None
    finally:
        log.disabled = was_disabled
