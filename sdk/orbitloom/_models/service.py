"""What the service says about itself and about a request."""

from collections.abc import Mapping
from dataclasses import dataclass

from orbitloom._models.base import Json, Response


@dataclass(frozen=True, kw_only=True, repr=False)
class ServiceWarning(Response):
    """A caveat on a result. The client also issues it as an `OrbitloomWarning`."""

    code: str
    message: str


@dataclass(frozen=True, kw_only=True, repr=False)
class FieldError(Response):
    """What is wrong with one field. `pointer` is a JSON Pointer into the request."""

    pointer: str
    message: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Problem(Response):
    """An error as RFC 9457 describes it."""

    type: str
    title: str
    status: int
    detail: str
    errors: tuple[FieldError, ...] | None = None
    request_id: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Info(Response):
    """The service's version and the limits in force."""

    version: str
    limits: Mapping[str, float]


@dataclass(frozen=True, kw_only=True, repr=False)
class OpenApi(Response):
    """The part of the service's OpenAPI document that the client reads."""

    components: Json
