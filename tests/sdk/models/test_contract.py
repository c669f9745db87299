"""The SDK's models and methods say what openapi.json says, no more and no less."""

import contextlib
import dataclasses
import inspect
import json
import re
import types
import typing
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta

import pytest

import orbitloom as ol
from orbitloom._cli.commands import DEFAULT_GENERATIONS
from orbitloom._files.shapes import GeoInterface
from orbitloom._models.base import Model
from orbitloom._models.coverage import ASKED_BY
from orbitloom._models.design import Metric
from orbitloom._wording import LABELS
from tests.sdk.samples import ROOT
from tests.sdk.scripted_service import Answer, problem

SPEC = json.loads((ROOT / "openapi" / "openapi.json").read_text(encoding="utf-8"))
SCHEMAS = SPEC["components"]["schemas"]
OPERATIONS = {
    operation["operationId"]: (verb, path, operation)
    for path, verbs in SPEC["paths"].items()
    for verb, operation in verbs.items()
    if path.startswith("/v1/")
}
MODELS = {
    "Warning" if name == "ServiceWarning" else name: model
    for name in ol.__all__
    if isinstance(model := getattr(ol, name), type)
    and issubclass(model, Model)
    and model.__module__ != ol.SweepResult.__module__  # The client makes a sweep out of batches.
}
# A station has the fields of a point, so that the same readers give both.
MODELS["Station"] = ol.Point
# The client deals with these events itself, and with these arguments on its own side.
UNMODELLED = {"HeartbeatEvent", "ErrorEvent"}
LOCAL_ARGUMENTS = {"self", "checkpoint_file", "on_progress"}
ADDED = {
    ol.Summary: {*ASKED_BY, "accesses_per_day"},
    ol.PointResult: {"accesses_per_day"},
    ol.VerificationResult: {"any_time_bound_s", "requirements", "margins"},
    ol.FrontDesign: {"requirements"},
}
SCALARS = {
    **dict.fromkeys((str, date, datetime), "string"),
    **dict.fromkeys((float, timedelta), "number"),
    int: "integer",
    bool: "boolean",
    types.NoneType: "null",
}


def schema_forms(schema):
    """What a value may be, as a set such as {"number", "Range"} or {"list of Point"}."""
    if "$ref" in schema:
        return {re.sub("Station$", "Point", schema["$ref"].rpartition("/")[2])}
    if "oneOf" in schema:
        return set().union(*map(schema_forms, schema["oneOf"]))
    if "enum" in schema:
        return set(map(repr, schema["enum"]))
    if "items" in schema:
        nulls = {"null"} if "null" in schema["type"] else set()
        return nulls | {f"list of {form}" for form in schema_forms(schema["items"])}
    return {schema["type"]} if isinstance(schema["type"], str) else set(schema["type"])


def hint_forms(hint):
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return set().union(*map(hint_forms, arguments))
    if origin is typing.Literal:
        return set(map(repr, arguments))
    if origin in (tuple, Sequence, Iterable):
        return {f"list of {form}" for form in hint_forms(arguments[0])}
    if origin is Mapping:
        return {"object"}
    if hint is GeoInterface:
        return set()  # It is turned into one of the field's other forms.
    return {next((name for name, model in MODELS.items() if model is hint), None) or SCALARS[hint]}


def json_schema_name(message):
    (name,) = schema_forms(message["content"]["application/json"]["schema"])
    return name


def test_every_schema_has_a_model_and_every_model_a_schema():
    requests = {
        json_schema_name(operation["requestBody"])
        for *_, operation in OPERATIONS.values()
        if "requestBody" in operation
    }
    assert set(MODELS) == set(SCHEMAS) - requests - UNMODELLED


@pytest.mark.parametrize("name", MODELS)
def test_a_model_has_the_fields_and_types_of_its_schema(name):
    model, schema = MODELS[name], SCHEMAS[name]
    hints = typing.get_type_hints(model)
    tags = {tag: {repr(getattr(model, tag))} for tag in ("kind", "event") if tag in hints}
    fields = dataclasses.fields(model)
    required = {field.name for field in fields if field.default is dataclasses.MISSING}
    # What a later release added to an answer is missing from an earlier one's.
    added = ADDED.get(model, set())
    assert required | set(tags) == set(schema.get("required", ())) - added

    def comparable(forms):
        """In a field that may be left out, None stands for leaving it out."""
        return {key: found if key in required else found - {"null"} for key, found in forms.items()}

    ours = tags | {field.name: hint_forms(hints[field.name]) for field in fields}
    theirs = {key: schema_forms(value) for key, value in schema["properties"].items()}
    assert comparable(ours) == comparable(theirs)


def test_every_operation_has_a_method_and_every_method_an_operation():
    methods = {name for name, member in vars(ol.Client).items() if inspect.isfunction(member)}
    public = {name for name in methods if not name.startswith("_")}
    assert public - {"close", "optimize_stream", "sweep", "export"} == set(OPERATIONS)


@pytest.mark.parametrize("name", [*OPERATIONS, "optimize_stream"])
def test_a_method_sends_each_field_of_its_request_to_its_route(name, scripted):
    verb, path, operation = OPERATIONS[name.removesuffix("_stream")]
    body = SCHEMAS[json_schema_name(operation["requestBody"])] if verb == "post" else {}
    method = getattr(ol.Client, name)
    signature, hints = inspect.signature(method), typing.get_type_hints(method)
    parameters = {k: v for k, v in signature.parameters.items() if k not in LOCAL_ARGUMENTS}
    required = {
        key for key, parameter in parameters.items() if parameter.default is parameter.empty
    }
    assert set(parameters) == set(body.get("properties", ()))
    assert required == set(body.get("required", ()))
    for key in parameters:
        assert schema_forms(body["properties"][key]) <= hint_forms(hints[key])

    scripted.answers = [Answer(problem(422), 422)]
    markers = {key: [[key]] for key in parameters}
    with contextlib.suppress(ol.InvalidRequestError):
        next(method(ol.Client(scripted.url), **markers))
    assert (scripted.routes, scripted.bodies) == ([(verb.upper(), path)], [markers or None])


@pytest.mark.parametrize("name", OPERATIONS)
def test_a_method_returns_the_model_of_its_response(name):
    returned = typing.get_type_hints(getattr(ol.Client, name))["return"]
    assert returned is MODELS[json_schema_name(OPERATIONS[name][2]["responses"]["200"])]


def test_the_stream_yields_every_event_that_the_client_does_not_handle():
    lines = OPERATIONS["optimize"][2]["responses"]["200"]["content"]["application/x-ndjson"]
    yielded, *_ = typing.get_args(typing.get_type_hints(ol.Client.optimize_stream)["return"])
    assert hint_forms(yielded) == schema_forms(lines["schema"]) - UNMODELLED


def test_what_the_command_line_assumes_of_the_service():
    assert SCHEMAS["Algorithm"]["properties"]["generations"]["default"] == DEFAULT_GENERATIONS
    assert {*SCHEMAS["Summary"]["properties"], *typing.get_args(Metric)} <= set(LABELS)
