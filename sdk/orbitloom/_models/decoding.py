"""Models from JSON, checked against their type hints.

A structuring library would need a hook for nearly every rule here: no coercion, unions told apart
by shape or by `kind`, and errors with a JSON Pointer and a spelling hint.
"""

import dataclasses
import functools
import itertools
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any, Literal

from orbitloom._errors import InputError
from orbitloom._models.columns import Column
from orbitloom._wording import quoted, suggestion

# Takes a JSON value, its pointer, and whether unknown fields are refused.
_Decoder = Callable[[Any, str, bool], Any]


@functools.cache
def required_fields(cls: type) -> frozenset[str]:
    return frozenset(f.name for f in dataclasses.fields(cls) if f.default is dataclasses.MISSING)


@functools.cache
def _fields(cls: type) -> dict[str, tuple[_Decoder, set[type]]]:
    """Each field's decoder, and the types of the values that need none."""
    hints = typing.get_type_hints(cls)
    names = (field.name for field in dataclasses.fields(cls))
    return {name: (_decoder(hints[name]), _plain_types(hints[name])) for name in names}


def decode_model(cls: type, document: object, pointer: str, strict: bool) -> Any:
    if not isinstance(document, Mapping):
        raise _mismatch(pointer, "an object", document)
    fields = _fields(cls)
    for key, value in document.items() if strict else ():
        if key not in fields and not (key == "kind" and value == getattr(cls, key, None)):
            hint = suggestion(key, fields)
            raise InputError(f"{pointer}/{key}: {cls.__name__} has no such field. {hint}")
    if missing := required_fields(cls) - document.keys():
        raise InputError(f"{pointer}/{min(missing)} is missing.")
    values = {
        name: decode(document[name], f"{pointer}/{name}", strict)
        for name, (decode, _) in fields.items()
        if name in document
    }
    model = cls(**values)
    for name in fields.keys() - values.keys() if model._keeps_nulls else ():
        object.__delattr__(model, name)  # It still reads as None, the class's default.
    return model


def _decoder(hint: Any) -> _Decoder:
    """A function that checks a JSON value against a type hint, and builds the models in it."""
    options = _options(hint)
    origins = [typing.get_origin(option) or option for option in options]
    models = [o for o in origins if isinstance(o, type) and dataclasses.is_dataclass(o)]
    lists = [o for o in options if typing.get_origin(o) in (tuple, Sequence)]
    items = _list_decoder(typing.get_args(lists[0])[0]) if lists else None
    plain = _plain_types(hint)

    def decode(value: Any, pointer: str, strict: bool) -> Any:
        if type(value) in plain:
            return value
        if items is not None and isinstance(value, list | tuple):
            return items(value, pointer, strict)
        if items is not None and isinstance(value, Column):
            items(value[:1], pointer, strict)  # The rest have the type of the first.
            return value
        if models and isinstance(value, Mapping):
            return decode_model(_model_of_kind(models, value, pointer), value, pointer, strict)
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


def _list_decoder(hint: Any) -> _Decoder:
    item, plain = _decoder(hint), _plain_types(hint)

    def decode(values: Any, pointer: str, strict: bool) -> Any:
        if set(map(type, values)) <= plain:
            return tuple(values)
        if not strict and (rows := _flat_rows(hint, values)):
            return rows
        return tuple(item(value, f"{pointer}/{i}", strict) for i, value in enumerate(values))

    return decode


def _flat_rows(cls: Any, documents: Sequence[Any]) -> tuple[Any, ...] | None:
    """A table of plain values, made a column at a time, which is several times quicker.

    None if it is not such a table, or has a fault.
    """
    if not hasattr(cls, "_keeps_nulls") or set(map(type, documents)) != {dict}:
        return None
    given = required_fields(cls).union(*documents) if cls._keeps_nulls else _fields(cls)
    rows = tuple(object.__new__(cls) for _ in documents)
    for name, (_, plain) in _fields(cls).items():
        if name in given:
            column = [document.get(name, dataclasses.MISSING) for document in documents]
            if not set(map(type, column)) <= plain:
                return None
            list(map(object.__setattr__, rows, itertools.repeat(name), column))
    return rows


def _options(hint: Any) -> tuple[Any, ...]:
    is_union = typing.get_origin(hint) in (types.UnionType, typing.Union)
    return typing.get_args(hint) if is_union else (hint,)


def _plain_types(hint: Any) -> set[type]:
    """The types of the JSON values that a hint takes as they are."""
    plain: set[type] = set()
    for option in _options(hint):
        if typing.get_origin(option) is Literal:
            plain.update(map(type, typing.get_args(option)))
        elif option in (str, bool, int, float, types.NoneType):
            plain.update((float, int) if option is float else (option,))
    return plain


def _model_of_kind(models: Sequence[type], document: Mapping[str, Any], pointer: str) -> type:
    if len(models) == 1:
        return models[0]
    kinds = {str(getattr(model, "kind", "")): model for model in models}
    kind = document.get("kind")
    if not isinstance(kind, str) or kind not in kinds:
        raise InputError(f"{pointer}/kind: {quoted(kind)} is unknown. {suggestion(kind, kinds)}")
    return kinds[kind]


def _mismatch(pointer: str, expected: str, value: object) -> InputError:
    return InputError(f"{pointer or '/'}: expected {expected}, not {quoted(value)}.")
