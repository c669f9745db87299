"""What every model shares: its JSON form in both directions, and a short repr."""

import dataclasses
import math
import numbers
import re
import typing
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from typing import Any, ClassVar, Self

from orbitloom._errors import InputError
from orbitloom._files.shapes import geojson_region
from orbitloom._files.text import FilePath, read_json_object, write_json
from orbitloom._models.columns import LazyTuple
from orbitloom._models.decoding import decode_model, required_fields
from orbitloom._wording import quoted

Json = Mapping[str, Any]
Seconds = float | timedelta
Instant = str | datetime | date


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Model:
    """A frozen, keyword-only record. A field left at None takes the service's default."""

    _refuses_unknown_fields: ClassVar[bool] = True
    # Whether a null differs from a field left out. Such a model holds only the fields that it was
    # given, so it is saved as it came.
    _keeps_nulls: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, list | Iterator):
                object.__setattr__(self, name, tuple(value))

    def to_dict(self) -> dict[str, Any]:
        """The model as the JSON that the service takes or gave."""
        document: dict[str, Any] = encode(self)
        return document

    @classmethod
    def from_dict(cls, document: Json) -> Self:
        """The model from its JSON. Results ignore unknown fields; requests refuse them."""
        return typing.cast(Self, decode_model(cls, document, "", cls._refuses_unknown_fields))

    def __repr__(self) -> str:
        shown = (f"{k}={_brief(v)}" for k, v in vars(self).items() if v is not None and v != ())
        return f"{type(self).__name__}({', '.join(shown)})"


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Response(Model):
    """Part of an answer. A newer service may add fields, which are ignored."""

    _refuses_unknown_fields: ClassVar[bool] = False


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Result(Response):
    """A whole answer, which can be kept in a file."""

    def save(self, path: FilePath) -> None:
        """Write the result as JSON."""
        write_json(path, self.to_dict())

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read what `save`, `--json` or the HTTP API wrote."""
        document = read_json_object(path)
        try:
            return cls.from_dict(document)
        except InputError as error:
            raise InputError(f"{path} does not hold a saved {cls.__name__}: {error}") from None


def _brief(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.8g}"
    if isinstance(value, datetime):
        return timestamp(value)
    if isinstance(value, tuple | LazyTuple):
        listed = f"[{', '.join(map(_brief, value[:3]))}]"
        is_short = len(value) <= 3 and len(listed) <= 400
        return listed if is_short else f"<{len(value)} item{'s' * (len(value) != 1)}>"
    if isinstance(value, Mapping):
        if all(isinstance(member, int | float) for member in value.values()):
            return f"{{{', '.join(f'{k!r}: {_brief(v)}' for k, v in value.items())}}}"
        return "{...}"
    return quoted(value) if isinstance(value, str) else repr(value)


def timestamp(moment: datetime) -> str:
    """RFC 3339. A time with no zone stays so, and the service warns that it assumed UTC."""
    return moment.isoformat().replace("+00:00", "Z")


def encode(value: Any, pointer: str = "", *, in_seconds: bool = False) -> Any:
    """Plain JSON from any mix of models, mappings, sequences, times and array scalars."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        if not math.isfinite(value):
            raise InputError(f"{pointer}: {value} is not a finite number.")
        return value
    if getattr(value, "shape", None) == () and getattr(value.dtype, "kind", "") in ("m", "M"):
        value = _numpy_time(value, pointer)
    if isinstance(value, Model):
        return _encode_members(_members(value), pointer)
    if isinstance(value, Mapping):
        return _encode_members(value, pointer)
    if isinstance(value, timedelta):
        if not in_seconds:
            raise InputError(f"{pointer} is not in seconds, so give a number, not a timedelta.")
        return value.total_seconds()
    if isinstance(value, date):
        return timestamp(value) if isinstance(value, datetime) else value.isoformat()
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else encode(float(value), pointer)
    if getattr(value, "shape", None) == ():
        return encode(value.item(), pointer)  # Any other scalar of numpy's.
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [
            item if _is_plain(item) else encode(item, f"{pointer}/{index}", in_seconds=in_seconds)
            for index, item in enumerate(value)
        ]
    raise InputError(f"{pointer}: {quoted(value)} has no JSON form. Give a model or plain data.")


def as_seconds(span: Seconds) -> float:
    return span.total_seconds() if isinstance(span, timedelta) else span


def _is_plain(value: object) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def _numpy_time(value: Any, pointer: str) -> timedelta | datetime:
    """A timedelta64 or a datetime64, to the microsecond."""
    if value.dtype.kind == "m" and not re.search(r"\[\d*(W|D|h|m|.?s)\]", value.dtype.name):
        raise InputError(
            f"{pointer}: {value!r} has no fixed length. Give days, hours, minutes or seconds."
        )
    converted = value.astype(f"{value.dtype.kind}8[us]").item()
    if not isinstance(converted, timedelta | datetime):
        raise InputError(f"{pointer}: {value!r} is not a time. Give one from the years 1 to 9999.")
    return converted


def _members(model: Model) -> dict[str, Any]:
    tags = {tag: getattr(model, tag) for tag in ("kind", "event") if hasattr(model, tag)}
    if model._keeps_nulls:
        return tags | vars(model)
    cls: type = type(model)
    required = required_fields(cls)
    return tags | {k: v for k, v in vars(model).items() if v is not None or k in required}


def _encode_members(members: Json, pointer: str) -> dict[str, Any]:
    encoded = {}
    for key, value in members.items():
        if _is_plain(value) or key == "checkpoint":  # A checkpoint is large, and JSON already.
            encoded[key] = value
            continue
        place = f"{pointer}/{key}"
        if key == "region" and _is_geometry(value):
            value = {"kind": "geojson", **geojson_region(value, place)}
        elif key == "geojson" and hasattr(value, "__geo_interface__"):
            region = geojson_region(value, place)
            value = region["geojson"]
            if "edges" in region and "edges" not in members:
                encoded["edges"] = region["edges"]
        # A constraint's bounds have the unit of its metric.
        name = str(members.get("metric") if key in ("min", "max") else key)
        in_seconds = name.endswith("_s") and not name.endswith("_m_s")
        encoded[key] = encode(value, place, in_seconds=in_seconds)
    return encoded


def _is_geometry(value: Any) -> bool:
    is_geojson = isinstance(value, Mapping) and "kind" not in value and "type" in value
    shapes = ("coordinates", "geometry", "geometries", "features")
    return hasattr(value, "__geo_interface__") or (is_geojson and any(k in value for k in shapes))
