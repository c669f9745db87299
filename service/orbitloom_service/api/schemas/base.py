"""Strict objects, and the loading of a request into frozen dataclasses."""

from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, ClassVar

from marshmallow import RAISE, Schema, ValidationError, missing

from orbitloom_service.errors import InputError, Notice, shown, suggestion
from orbitloom_service.limits import Limits

MOST_ERRORS = 20


@dataclass(frozen=True)
class Loading:
    """What fields may need beyond their own value."""

    limits: Limits
    check: Callable[[], None]
    notices: list[Notice]


loading: ContextVar[Loading] = ContextVar("loading")


class InvalidRequest(Exception):
    """Several refusals at once, so that one round mends them all."""

    def __init__(self, errors: list[InputError]) -> None:
        self.errors = errors


class Strict(Schema):
    """An object that knows all of its fields. `build` turns their values into the product."""

    class Meta:
        unknown = RAISE
        register = False

    kind: ClassVar[str | None] = None
    product: ClassVar[Callable[..., Any]] = dict
    exactly_one: ClassVar[tuple[tuple[str, ...], ...]] = ()
    at_most_one: ClassVar[tuple[tuple[str, ...], ...]] = ()

    def __init__(self) -> None:
        super().__init__()
        self._required = [name for name, field in self.fields.items() if field.required]
        defaults = {name: field.load_default for name, field in self.fields.items()}
        self._defaults = {name: value for name, value in defaults.items() if value is not missing}

    def build(self, values: dict[str, Any]) -> Any:
        return type(self).product(**values)

    def read(self, given: object) -> Any:
        if not isinstance(given, dict):
            names = ", ".join(self.fields) or "only a kind"
            raise ValidationError(f"Found {shown(given)}; give an object with {names}.")
        # Schema.load would visit every field, given or not, at several times the cost.
        values = dict(self._defaults)
        errors: dict[str, Any] = {}
        for name, value in given.items():
            if name in self.fields:
                try:
                    values[name] = self.fields[name].deserialize(value)
                except ValidationError as error:
                    errors[name] = error.messages
            elif not (name == "kind" and self.kind) and len(errors) < MOST_ERRORS:
                errors[name[:200]] = [self._unknown(name)]
        for name in self._required:
            if name not in given:
                errors[name] = [self.fields[name].error_messages["required"]]
        errors = errors or self._clashes(given)
        if errors:
            raise ValidationError(errors)
        try:
            return self.build(values)
        except InputError as error:
            raise as_validation_error(error) from None

    def _unknown(self, name: str) -> str:
        known = list(self.fields)
        remedy = suggestion(name, known) or f" Known here: {', '.join(known) or 'kind'}."
        return f"There is no field {shown(name)}.{remedy}"

    def _clashes(self, given: dict[str, Any]) -> dict[str, list[str]]:
        errors = {}
        for group in self.exactly_one + self.at_most_one:
            present = [name for name in group if given.get(name, False) is not False]
            if len(present) > 1:
                errors[present[-1]] = [f"{' and '.join(present)} are given; keep only one."]
            elif not present and group in self.exactly_one:
                errors[group[0]] = [f"Give one of {', '.join(group[:-1])} or {group[-1]}."]
        return errors


def as_validation_error(error: InputError) -> ValidationError:
    messages: Any = [error.message]
    for step in reversed(error.pointer.split("/")[1:]):
        messages = {step: messages}
    return ValidationError(messages)


def load(schema: Strict, document: object, context: Loading) -> Any:
    token = loading.set(context)
    try:
        return schema.read(document)
    except ValidationError as error:
        raise InvalidRequest(list(_flattened(error.messages, ""))[:MOST_ERRORS]) from None
    finally:
        loading.reset(token)


def _flattened(messages: Any, pointer: str) -> Iterator[InputError]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            step = str(key).replace("~", "~0").replace("/", "~1")
            yield from _flattened(inner, f"{pointer}/{step}")
    else:
        yield from (InputError(message, pointer) for message in messages)
