"""The request that a file and the flags make together."""

import dataclasses
import inspect
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from orbitloom._cli.lifetime import from_scenario
from orbitloom._cli.recommended import unfold_verify
from orbitloom._client import Client
from orbitloom._errors import InputError
from orbitloom._files.text import parse_json_object, read_bytes
from orbitloom._http.service_errors import InvalidRequestError
from orbitloom._models.base import Model, encode
from orbitloom._models.scenario import ConvexHullRegion, PointsRegion
from orbitloom._orbit_files.reading import read_ephemeris
from orbitloom._readers.countries import country
from orbitloom._readers.files import (
    file_points,
    named_place,
    read_catalog,
    read_places,
    read_region,
)
from orbitloom._wording import printable, quoted, suggestion

_NOT_IN_THE_BODY = ("self", "on_progress", "checkpoint_file")
_METHODS = {"export": "ephemerides", "lifetime": "lifetimes"}
# What a command has no use for, so that one request serves several.
_OF_A_PROOF = ("constraints", "verify", "station_keeping_box", "margins")
_IDLE = {
    "evaluate": _OF_A_PROOF,
    "verify": ("include",),
    "sweep": ("include", *_OF_A_PROOF),
    "export": ("include", "lost_satellites", "pointing_error_deg", "tolerance", *_OF_A_PROOF),
}


def build_request(options: Namespace) -> dict[str, Any]:
    source = "stdin" if options.request == "-" else options.request
    data = sys.stdin.buffer.read() if options.request == "-" else read_bytes(source)
    request = parse_json_object(data, source, options.encoding)
    if options.command in ("verify", "lifetime"):
        unfold_verify(request)
    if options.command == "lifetime":
        return _lifetime_request(request, options, source)
    for name in _IDLE.get(options.command, ()):
        request.pop(name, None)
    _check_fields(request, options.command, source)
    _fill_scenario(request, options, source)
    _fill_fleet(request, options)
    read_places(request, Path(options.request).parent, options.encoding)
    _fill_gap_limits(request, options, source)
    fleet = "design" if options.command == "optimize" else "constellation"
    return _complete(request, source, "scenario", fleet)


def _lifetime_request(request: dict[str, Any], options: Namespace, source: str) -> dict[str, Any]:
    if "design" in request:
        raise InputError(
            f'{source} has a "design", whose orbits are not chosen yet. Run `orbitloom optimize` '
            "with --out, and give this command the recommended.json that it writes."
        )
    if "scenario" in request:
        request = from_scenario(request, source, options.duration)
    _check_fields(request, options.command, source)
    request |= _given(options, "disposal_years")
    return _complete(request, source, "start", "constellation")


def _given(options: Namespace, *more: str) -> dict[str, Any]:
    """The fields that flags set: those of time and air, which every command has, and `more`."""
    fields = {name: getattr(options, name) for name in ("start", "solar_activity", *more)}
    fields["duration_s"] = options.duration
    return {name: value for name, value in fields.items() if value is not None}


def _complete(request: dict[str, Any], source: str, *required: str) -> dict[str, Any]:
    for field in required:
        if request.get(field) is None:
            raise InputError(
                f'{source} has no "{field}". `orbitloom example` lists starter requests.'
            )
    body: dict[str, Any] = encode(request)
    return body


def input_files(options: Namespace) -> list[str]:
    flags = ("request", "hull", "points", "region", "stations", "catalog", "checkpoint")
    files = [getattr(options, flag, None) for flag in flags]
    files += [place for _, place in getattr(options, "max_gap", None) or ()]
    return [
        str(file)
        for file in [*files, *(getattr(options, "ephemeris", None) or [])]
        if file is not None
    ]


@contextmanager
def files_named(options: Namespace, request: dict[str, Any]) -> Iterator[None]:
    """The service knows a file's text only by its place in the request."""
    try:
        yield
    except InvalidRequestError as error:
        files = _files_by_pointer(options, request)
        errors = list(error.errors)
        for index, fault in enumerate(errors):
            for pointer, file in files.items():
                if file is not None and f"{fault.pointer}/".startswith(f"{pointer}/"):
                    message = f"{fault.message} It was read from {file}."
                    errors[index] = dataclasses.replace(fault, message=message)
        detail = error.detail
        for old, new in zip(error.errors[:1], errors, strict=False):
            detail = detail.replace(old.message, new.message)
        problem = dataclasses.replace(error.problem, detail=detail, errors=tuple(errors))
        raise InvalidRequestError(problem) from None


def _files_by_pointer(options: Namespace, request: dict[str, Any]) -> dict[str, object]:
    if options.command == "lifetime":
        return {}
    files = {
        "/scenario/region": options.points or options.hull or options.region,
        "/scenario/stations": options.stations,
    }
    field = "existing" if options.command == "optimize" else "constellation"
    ephemerides = iter(options.ephemeris or [])
    for index, entry in enumerate(request[field] if isinstance(request.get(field), list) else []):
        kind = entry.get("kind") if isinstance(entry, dict) else None
        if kind in ("catalog", "ephemeris"):
            file = options.catalog if kind == "catalog" else next(ephemerides, None)
            files[f"/{field}/{index}/text"] = file
    return files


def _check_fields(request: dict[str, Any], command: str, source: str) -> None:
    parameters = inspect.signature(getattr(Client, _METHODS.get(command, command))).parameters
    fields = [name for name in parameters if name not in _NOT_IN_THE_BODY]
    own, other, its_command = "constellation", "design", "optimize"
    if command == "optimize":
        own, other, its_command = other, own, "evaluate"
    if command != "lifetime" and "start" in request and "scenario" not in request:
        raise InputError(
            f'{source} has "start" outside a "scenario". Move it into one, or run the file with '
            "`orbitloom lifetime`."
        )
    if other in request and own not in request:
        raise InputError(f'{source} has a "{other}": run it with `orbitloom {its_command}`.')
    for name in request:
        if name not in fields:
            raise InputError(f"{source}: {quoted(name)} is not a field. {suggestion(name, fields)}")


def _fill_scenario(request: dict[str, Any], options: Namespace, source: str) -> None:
    region, given = _region(options), _given(options, "station_keeping")
    if region is not None:
        given["region"] = region
    if options.stations is not None:
        given["stations"] = file_points(options.stations, None, options.encoding, _tell)
    if not given and options.edges is None:
        return
    scenario = request.setdefault("scenario", {})
    if not isinstance(scenario, dict):
        raise InputError(f'{source}: "scenario" must be an object, not {quoted(scenario)}.')
    scenario |= given
    if isinstance(region, PointsRegion):
        scenario.pop("grid", None)
    if options.duration is not None:
        scenario.pop("end", None)
    if options.edges is not None:
        outline = encode({"region": scenario.get("region")}, "/scenario")["region"]
        if not isinstance(outline, dict) or outline.get("kind") != "geojson":
            raise InputError("--edges applies to --region, or to a region of the kind 'geojson'.")
        scenario["region"] = outline | {"edges": options.edges}


def _fill_gap_limits(request: dict[str, Any], options: Namespace, source: str) -> None:
    """A limit with no place stands in for the request's own on the gap in the whole region."""
    if not (limits := getattr(options, "max_gap", None)):
        return
    rules = request.get("constraints", [])
    if not isinstance(rules, list):
        raise InputError(f'{source}: "constraints" must be a list, not {quoted(rules)}.')
    for limit_s, place in limits:
        added: dict[str, Any] = {"metric": "max_revisit_s", "max": limit_s}
        if place is None:
            rules = [rule for rule in rules if not _is_plain_gap_limit(rule)]
        else:
            added |= named_place(place, Path(), options.encoding, "--max-gap")
        rules.append(added)
    request["constraints"] = rules


def _is_plain_gap_limit(rule: object) -> bool:
    if not isinstance(rule, dict):
        return False
    return rule.get("metric") == "max_revisit_s" and rule.keys() <= {"metric", "max", "name"}


def _region(options: Namespace) -> Model | None:
    encoding = options.encoding
    if options.points is not None:
        points = file_points(options.points, options.weight_column, encoding, _tell)
        return PointsRegion(points=points)
    if options.weight_column is not None:
        raise InputError("--weight-column applies to --points only.")
    if options.hull is not None:
        return ConvexHullRegion(points=file_points(options.hull, None, encoding, _tell))
    if options.region is not None:
        return read_region(options.region, encoding=encoding)
    return None if options.country is None else country(*options.country)


def _tell(columns: str) -> None:
    print(f"orbitloom: {printable(columns)}", file=sys.stderr)


def _fill_fleet(request: dict[str, Any], options: Namespace) -> None:
    """Entries of a file's kind get its text. Without any, the files are the whole fleet."""
    catalog = _catalog(options)
    ephemerides = [
        read_ephemeris(file, encoding=options.encoding).to_dict()
        for file in options.ephemeris or []
    ]
    if catalog is None and not ephemerides:
        return
    field = "existing" if options.command == "optimize" else "constellation"
    entries = request[field] if isinstance(request.get(field), list) else []

    def of_kind(kind: str) -> list[dict[str, Any]]:
        return [entry for entry in entries if isinstance(entry, dict) and entry.get("kind") == kind]

    filled, added = [], []
    if catalog is not None:
        filled = of_kind("catalog")
        for entry in filled:
            entry |= catalog
        added = [] if filled else [catalog]
    slots = of_kind("ephemeris")[: len(ephemerides)]
    for entry, ephemeris in zip(slots, ephemerides, strict=False):
        entry |= ephemeris | entry | {"text": ephemeris["text"]}
    request[field] = (entries if filled or slots else []) + added + ephemerides[len(slots) :]


def _catalog(options: Namespace) -> dict[str, Any] | None:
    if options.catalog is None:
        if options.select:
            raise InputError("--select picks satellites from --catalog FILE, which is missing.")
        return None
    select = options.select and [
        int(s) if s.isdecimal() and len(s) < 10 else s for s in options.select
    ]
    return read_catalog(options.catalog, select=select, encoding=options.encoding).to_dict()
