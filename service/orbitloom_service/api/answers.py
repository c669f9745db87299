"""From results to JSON. NaN, which stands for null in the arrays, is written as null."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, fields, is_dataclass
from itertools import repeat
from typing import Any

import numpy as np
import orjson
from flask import Response

from orbitloom_service.arrays import Record
from orbitloom_service.coverage.constellation import Satellite, Walker
from orbitloom_service.earth.time import Instant
from orbitloom_service.errors import Notice

# Writing JSON holds the interpreter, so long tables are written in pieces.
_ROWS_AT_ONCE = 10_000


def _plain(value: object) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()  # orjson takes only contiguous arrays.
    raise TypeError(type(value))


def encode(document: object) -> bytes:
    return orjson.dumps(document, _plain, orjson.OPT_SERIALIZE_NUMPY)


def json_response(
    document: object, status: int = 200, media_type: str = "application/json"
) -> Response:
    return Response(encode(document), status, content_type=media_type)


def record(values: Record) -> dict[str, Any]:
    return dict(zip(values.dtype.names, values.item(), strict=True))


def warnings(notices: Iterable[Notice]) -> list[Notice]:
    return list(dict.fromkeys(notices))


def table(columns: Mapping[str, Any], check: Callable[[], None]) -> orjson.Fragment:
    """A list of objects from columns of equal length. A column of None is null throughout."""
    pieces = []
    for first in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
        check()
        rows = slice(first, first + _ROWS_AT_ONCE)
        cells = [_cells(column, rows) for column in columns.values()]
        objects = [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=False)]
        pieces.append(encode(objects)[1:-1])
    return orjson.Fragment(b"[%b]" % b",".join(pieces))


def _cells(column: Any, rows: slice) -> Any:
    if column is None:
        return repeat(None)
    return column[rows].tolist() if isinstance(column, np.ndarray) else column[rows]


def entry(designed: Satellite | Walker) -> dict[str, Any]:
    """A constellation entry as a request would give it."""
    if isinstance(designed, Satellite):
        return {"kind": "satellite", **_given(designed)}
    always = {"phasing": designed.phasing, "pattern": designed.pattern}
    return {"kind": "walker", **_given(designed), **always}


def _given(value: Any) -> Any:
    if isinstance(value, Instant):
        return str(value)
    if not is_dataclass(value):
        return value
    # A designed element keeps its place even when it comes out as 0.
    return {
        item.name: _given(inner)
        for item in fields(value)
        if (inner := getattr(value, item.name)) is not None
        and (item.default is MISSING or isinstance(inner, float) or inner != item.default)
    }
