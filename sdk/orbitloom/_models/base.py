"""What every model shares: its JSON form in both directions, and a short repr."""

import dataclasses
import functools
import math
import numbers
import types
import typing
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any, ClassVar, Literal, Self

from orbitloom._errors import InputError
from orbitloom._files import FilePath, read_json_object, write_json
from orbitloom._shapes import geojson_shapes
from orbitloom._wording import quoted, suggestion

Json = Mapping[str, Any]
Seconds = float | timedelta
Instant = str | datetime | date

# Takes a JSON value, its pointer, and whether unknown fields are refused.
_Decoder = Callable[[Any, str, bool], Any]


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Model:
    """A frozen, keyword-only record. A field left at None takes the service's default."""

    _refuses_unknown_fields: ClassVar[bool] = True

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
        return typing.cast(Self, _decode_model(cls, document, "", cls._refuses_unknown_fields))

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
    if isinstance(value, tuple):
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
        return [encode(item, f"{pointer}/{index}") for index, item in enumerate(value)]
    raise InputError(f"{pointer}: {quoted(value)} has no JSON form. Give a model or plain data.")


def _members(model: Model) -> dict[str, Any]:
    tags = {tag: getattr(model, tag) for tag in ("kind", "event") if hasattr(model, tag)}
    cls: type = type(model)
    required = _required(cls)
    return tags | {k: v for k, v in vars(model).items() if v is not None or k in required}


def _encode_members(members: Json, pointer: str) -> dict[str, Any]:
    encoded = {}
    for key, value in members.items():
        place = f"{pointer}/{key}"
        if key == "checkpoint":
            encoded[key] = value  # Opaque, large, and plain JSON already.
            continue
        if key == "region" and _is_geometry(value):
            value = {"kind": "geojson", "geojson": geojson_shapes(value, place).area()}
        elif key == "geojson" and hasattr(value, "__geo_interface__"):
            value = geojson_shapes(value, place).area()
        # A constraint's bounds have the unit of its metric.
        name = str(members.get("metric") if key in ("min", "max") else key)
        in_seconds = name.endswith("_s") and not name.endswith("_m_s")
        encoded[key] = encode(value, place, in_seconds=in_seconds)
    return encoded


def _is_geometry(value: object) -> bool:
    is_geojson = isinstance(value, Mapping) and "kind" not in value and "type" in value
    return hasattr(value, "__geo_interface__") or (is_geojson and _has_shapes(value))


def _has_shapes(value: Any) -> bool:
    return any(key in value for key in ("coordinates", "geometry", "geometries", "features"))


@functools.cache
def _required(cls: type) -> frozenset[str]:
    return frozenset(f.name for f in dataclasses.fields(cls) if f.default is dataclasses.MISSING)


@functools.cache
def _field_decoders(cls: type) -> dict[str, _Decoder]:
    hints = typing.get_type_hints(cls)
    return {field.name: _decoder(hints[field.name]) for field in dataclasses.fields(cls)}


def _decode_model(cls: type, document: object, pointer: str, strict: bool) -> Any:
    if not isinstance(document, Mapping):
        raise _mismatch(pointer, "an object", document)
    decoders = _field_decoders(cls)
    if strict:
        for key, value in document.items():
            if key not in decoders and not (key == "kind" and value == getattr(cls, key, None)):
                raise InputError(
                    f"{pointer}/{key}: {cls.__name__} has no such field. "
                    f"{suggestion(key, decoders)}"
                )
    if missing := _required(cls) - document.keys():
        raise InputError(f"{pointer}/{min(missing)} is missing.")
    values = {
        name: decode(document[name], f"{pointer}/{name}", strict)
        for name, decode in decoders.items()
        if name in document
    }
    return cls(**values)


def _decoder(hint: Any) -> _Decoder:
    """A function that checks a JSON value against a type hint, and builds the models in it."""
    is_union = typing.get_origin(hint) in (types.UnionType, typing.Union)
    options = typing.get_args(hint) if is_union else (hint,)
    origins = [typing.get_origin(option) or option for option in options]
    models = [o for o in origins if isinstance(o, type) and issubclass(o, Model)]
    lists = [o for o in options if typing.get_origin(o) in (tuple, Sequence)]
    item = _decoder(typing.get_args(lists[0])[0]) if lists else None
    plain = {o for o in origins if o in (str, bool, int, float, types.NoneType)}
    plain |= {int} if float in plain else set()
    plain |= {str} if Literal in origins else set()

    def decode(value: Any, pointer: str, strict: bool) -> Any:
        if type(value) in plain:
            return value
        if item is not None and isinstance(value, list | tuple):
            return tuple(item(v, f"{pointer}/{i}", strict) for i, v in enumerate(value))
        if models and isinstance(value, Mapping):
            return _decode_model(_model_of_kind(models, value, pointer), value, pointer, strict)
        if Mapping in origins and isinstance(value, Mapping):
            return value
        if datetime in origins and isinstance(value, str):
            try:
                return datetime.fromisoformat(value)
            except ValueError:
                raise _mismatch(pointer, "an RFC 3339 time", value) from None
        expected = " or ".join(getattr(o, "__name__", "") for o in origins if o is not type(None))
        raise _mismatch(pointer, expected, value)

    return decode


def _model_of_kind(models: list[type[Model]], document: Json, pointer: str) -> type[Model]:
    if len(models) == 1:
        return models[0]
    kinds = {str(getattr(model, "kind", "")): model for model in models}
    kind = document.get("kind")
    if not isinstance(kind, str) or kind not in kinds:
        raise InputError(f"{pointer}/kind: {quoted(kind)} is unknown. {suggestion(kind, kinds)}")
    return kinds[kind]


def _mismatch(pointer: str, expected: str, value: object) -> InputError:
    return InputError(f"{pointer or '/'}: expected {expected}, not {quoted(value)}.")
