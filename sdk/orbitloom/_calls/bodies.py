"""The body of a request, from the arguments of a call."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

from orbitloom._errors import InputError
from orbitloom._models.base import Json, encode
from orbitloom._models.constellation import Catalog, Ephemeris, Orbit, Satellite, Walker
from orbitloom._models.optimization import FrontDesign
from orbitloom._models.scenario import Scenario
from orbitloom._models.sensor import Point

Entry = Satellite | Walker | Catalog | Ephemeris | Json
Constellation = Iterable[Entry] | Entry | FrontDesign


def request_body(**fields: object) -> dict[str, Any]:
    _refuse_wrong_types(fields)
    body: dict[str, Any] = encode({k: v for k, v in fields.items() if v is not None})
    return body


def _refuse_wrong_types(fields: Mapping[str, object]) -> None:
    """The service would answer these in terms of JSON, or take them for something else."""
    scenario = fields.get("scenario")
    region = scenario.region if isinstance(scenario, Scenario) else fields.get("region")
    rules = fields.get("constraints")
    others = [getattr(r, "region", None) for r in rules] if isinstance(rules, list | tuple) else []
    if any(isinstance(each, str | PathLike) for each in (region, *others)):
        raise InputError("region is text. Give country(name), read_region(file) or a region model.")
    if isinstance(region, list | tuple) and any(isinstance(item, Point) for item in region):
        raise InputError("region is a list. Wrap points in PointsRegion or ConvexHullRegion.")
    if isinstance(scenario, Scenario) and isinstance(scenario.stations, str | PathLike | Point):
        raise InputError("stations must be a list of points. Give read_points(file) or [Point].")
    constellation = fields.get("constellation")
    if isinstance(scenario, Scenario) and isinstance(constellation, Orbit | str | PathLike):
        raise InputError(
            f"A constellation cannot be a bare {type(constellation).__name__}. Give entries: "
            "Satellite(orbit=...), Walker(...), read_catalog(file) or read_ephemeris(file)."
        )
    if isinstance(fields.get("design"), Satellite | Walker):
        raise InputError("design is a fixed constellation. Give a FreeDesign or a WalkerDesign.")


def as_entries(constellation: Constellation | None) -> object:
    if isinstance(constellation, FrontDesign):
        return constellation.constellation
    is_single = isinstance(constellation, Satellite | Walker | Catalog | Ephemeris | Mapping)
    return [constellation] if is_single else constellation


def as_names(names: Iterable[str] | None) -> object:
    return [names] if isinstance(names, str) else names
