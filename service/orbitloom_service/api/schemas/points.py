"""Lists of points, which can be too long to load one object at a time."""

from itertools import chain
from typing import Any

import numpy as np

from orbitloom_service.api.schemas.base import Strict, loading
from orbitloom_service.api.schemas.fields import ListOf, Number, Object, Text
from orbitloom_service.regions.targets import Targets, wrap_longitude

LONGEST_NAME = 500
_NOT_DEGREES = "Coordinates are degrees on WGS 84, not projected metres."
_CHUNK = 2048


class PointSchema(Strict):
    """A place on WGS 84."""

    lat_deg = Number(
        "Geodetic latitude in degrees, north positive.",
        -90,
        90,
        hint=f"Are latitude and longitude swapped? {_NOT_DEGREES}",
        required=True,
    )
    lon_deg = Number(
        "Longitude in degrees, east positive.", -180, 360, hint=_NOT_DEGREES, required=True
    )
    name = Text("A label, returned as given.", LONGEST_NAME, null=True)
    height_m = Number("Height above the ellipsoid, in metres.", -1000, 50_000, default=0.0)
    weight = Number("The point's share in every mean over points.", 0, 10**15, default=1.0)


_FIELDS: dict[str, Any] = PointSchema().fields
_NUMBERS = {name: field for name, field in _FIELDS.items() if isinstance(field, Number)}


class Points(ListOf):
    def __init__(self, meaning: str) -> None:
        item = Object("", PointSchema)
        super().__init__(meaning, item, 1, limit=("max_points", "points"), required=True)

    def read(self, value: Any) -> Targets:
        self.require_length(value)
        parts = []
        for first in range(0, len(value), _CHUNK):
            loading.get().check()
            chunk = value[first : first + _CHUNK]
            parts.append(_columns(chunk))
            if parts[-1] is None:
                self.read_items(chunk, first)  # The slow way, which raises with the causes.
        lat_deg, lon_deg, height_m, weight = np.hstack(parts)
        names = [point.get("name") for point in value]
        return Targets(lat_deg, wrap_longitude(lon_deg), height_m, weight, names)


def _columns(points: list[Any]) -> Any:
    """The numbers of valid points, a row for each field. None if any point is invalid."""
    if set(map(type, points)) != {dict} or not set(chain.from_iterable(points)) <= _FIELDS.keys():
        return None
    for point in points:
        name = point.get("name")
        if name is not None and (type(name) is not str or len(name) > LONGEST_NAME):
            return None
    columns = []
    for name, field in _NUMBERS.items():
        default = field.load_default
        column = [point.get(name, default) for point in points]
        if not set(map(type, column)) <= {int, float}:
            return None
        if min(column) < field.low or max(column) > field.high:
            return None
        columns.append(column)
    return np.array(columns, float)
