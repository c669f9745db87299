"""From results to JSON. NaN, which stands for null in the arrays, is written as null."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np
import orjson
from flask import Response

from orbitloom_service.arrays import Record
from orbitloom_service.coverage.constellation import (
    Catalog,
    Entry,
    EphemerisFile,
    Satellite,
    Walker,
)
from orbitloom_service.earth.time import Instant
from orbitloom_service.errors import Notice
from orbitloom_service.orbits.propagation import AnalysisInterval

# Writing JSON holds the interpreter, so long tables are written in pieces.
_ROWS_AT_ONCE = 10_000
_KINDS = {Satellite: "satellite", Catalog: "catalog", EphemerisFile: "ephemeris"}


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
    """A list of objects from columns of equal length. A column of None is null throughout.

    Each column is encoded whole and the cells dealt out, as a dict for each row is far slower.
    """
    keys = [b',"%b":' % name.encode() for name in columns]
    keys[0] = b"},{" + keys[0][1:]
    length, pieces = len(next(iter(columns.values()))), []
    for first in range(0, length, _ROWS_AT_ONCE):
        check()
        count = min(length - first, _ROWS_AT_ONCE)
        parts = [part for key in keys for part in (key, b"null")] * count
        for place, column in enumerate(columns.values()):
            if column is not None:
                parts[2 * place + 1 :: 2 * len(keys)] = _cells(column[first : first + count])
        pieces.append(b"".join(parts))
    if not pieces:
        return orjson.Fragment(b"[]")
    return orjson.Fragment(b"".join([b"[", pieces[0][2:], *pieces[1:], b"}]"]))


def span(interval: AnalysisInterval) -> dict[str, Any]:
    return {"start": str(interval.start), "duration_s": interval.duration_s}


def arrays(columns: Mapping[str, Any]) -> dict[str, Any]:
    """Columns laid out so that orjson writes them without making a Python number of each cell."""
    return {name: np.ascontiguousarray(column) for name, column in columns.items()}


def _cells(column: Any) -> list[bytes]:
    if isinstance(column, np.ndarray):
        return encode(column.copy())[1:-1].split(b",")
    return [encode(value) for value in column]


def entry(designed: Entry) -> dict[str, Any]:
    """A constellation entry as a request would give it."""
    if not isinstance(designed, Walker):
        return {"kind": _KINDS[type(designed)], **_given(designed)}
    always = {"phasing": designed.phasing, "pattern": designed.pattern}
    return {"kind": "walker", **_given(designed), **always}


def _given(value: Any) -> Any:
    if isinstance(value, Instant):
        return str(value)
    kind: Any = type(value)
    if (defaults := _public_defaults(kind)) is None:
        return value
    # A designed element keeps its place even when it comes out as 0.
    return {
        name: _given(inner)
        for name, inner in vars(value).items()
        if inner is not None
        and name in defaults
        and (isinstance(inner, float) or inner != defaults[name])
    }


@cache
def _public_defaults(kind: type) -> dict[str, Any] | None:
    """None for what is not a dataclass."""
    if not is_dataclass(kind):
        return None
    return {item.name: item.default for item in fields(kind) if item.metadata.get("public", True)}
