"""Everything that a program can depend on, as names and what is promised of each.

A name is `holder` or `holder / member`, such as `schema Orbit / frame`. A later release may add
names and promises, but take none away.
"""

import argparse
import dataclasses
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import orbitloom
import orbitloom_service
from orbitloom import plot
from orbitloom._cli.arguments.parser import make_parser
from orbitloom._cli.main import Exit
from orbitloom._cli.starters import STARTERS
from orbitloom_service.limits import variable
from orbitloom_service.settings import Settings
from tests.asking import client

INPUT, OPTIONAL = "input", "optional"


def surface():
    parts = (_routes(), _schemas(), _sdk_names(), _commands(), _settings())
    return {name: sorted(promises) for part in parts for name, promises in part}


def broken_promises(released, current):
    """What a program written against `released` would trip over, a sentence for each."""
    for name, promises in released.items():
        if name not in current:
            yield f"{name} is gone"
        else:
            yield from (f"{name} lost {p!r}" for p in promises if p not in current[name])
    for name, promises in current.items():
        holder = name.partition(" / ")[0]
        is_new_input = name not in released and holder in released and INPUT in promises
        if is_new_input and OPTIONAL not in promises:
            yield f"{name} is new and required"


def _input(is_optional):
    return {INPUT, OPTIONAL} if is_optional else {INPUT}


def _operations():
    for path, verbs in client().get("/openapi.json").json["paths"].items():
        yield from ((f"{verb.upper()} {path}", operation) for verb, operation in verbs.items())


def _routes():
    for rule in client().application.url_map.iter_rules():
        yield from ((f"route {verb} {rule}", ()) for verb in rule.methods & {"GET", "POST"})
    for route, operation in _operations():
        promises = {f"is {operation['operationId']}"}
        messages = {"takes": operation.get("requestBody", {})} | operation["responses"]
        for role, message in messages.items():
            for media, content in message.get("content", {}).items():
                promises |= {f"{role} {media} {form}" for form in _forms(content["schema"])}
        yield f"operation {route}", promises


def _forms(schema):
    if "$ref" in schema:
        return {schema["$ref"].rpartition("/")[2]}
    if choices := schema.get("oneOf") or schema.get("anyOf"):
        return set().union(*map(_forms, choices))
    if "enum" in schema:
        return set(map(repr, schema["enum"]))
    if "items" in schema:
        return {f"list of {form}" for form in _forms(schema["items"])}
    return {schema["type"]} if isinstance(schema["type"], str) else set(schema["type"])


def _schemas():
    schemas = client().get("/openapi.json").json["components"]["schemas"]
    sent, received = (
        _reached([operation.get(part) for _, operation in _operations()], schemas)
        for part in ("requestBody", "responses")
    )
    for name, schema in schemas.items():
        yield f"schema {name}", ()
        for key, field in schema["properties"].items():
            is_required = key in schema.get("required", ())
            promises = _forms(field) | (_input(not is_required) if name in sent else set())
            if is_required and name in received:
                promises.add("always answered")
            if "default" in field:
                promises.add(f"default {field['default']!r}")
            yield f"schema {name} / {key}", promises


def _reached(start, schemas):
    """The names of the schemas that `start` refers to, directly or through others."""
    found, pending = set(), [start]
    while pending:
        names = set(re.findall(r"#/components/schemas/(\w+)", json.dumps(pending.pop()))) - found
        found |= names
        pending += [schemas[name] for name in names]
    return found


def _sdk_names():
    for module in (orbitloom, plot):
        for name in module.__all__:
            value, title = getattr(module, name), f"python {module.__name__}.{name}"
            if inspect.isclass(value):
                yield from _class(title, value)
            else:
                yield title, ()
                yield from _arguments(title, value)


def _class(title, cls):
    bases = [base.__name__ for base in cls.__mro__[1:]] if issubclass(cls, Exception) else []
    yield title, {f"is a {base}" for base in bases}
    yield from _arguments(title, cls.__init__)
    fields = getattr(cls, "__dataclass_fields__", {})
    inherited = dir(Exception) if bases else ()
    for name in dir(cls):
        is_field = name in fields and name not in ("kind", "event")
        if not (name.startswith("_") or is_field or name in inherited):
            yield f"{title}.{name}", ()
            yield from _arguments(f"{title}.{name}", getattr(cls, name))


def _arguments(title, function):
    if not (inspect.isfunction(function) or inspect.ismethod(function)):
        return
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        is_any_number = parameter.kind is parameter.VAR_POSITIONAL
        promises = _input(is_any_number or parameter.default is not parameter.empty)
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            promises.add(f"position {position}")
        yield f"{title} / {parameter.name}", promises


def _commands():
    yield from _flags("command orbitloom", make_parser())
    yield from ((f"starter {name}", ()) for name in STARTERS)
    yield from ((f"exit code {code.name}", {str(code.value)}) for code in Exit)
    server = [Path(sys.executable).with_name("orbitloom-server"), "--help"]
    usage = subprocess.run(server, capture_output=True, text=True, check=True).stdout
    yield from ((f"command orbitloom-server / {f}", ()) for f in re.findall(r"--[a-z-]+", usage))


def _flags(title, parser):
    yield title, ()
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                yield from _flags(f"{title} {name}", command)
        else:
            promises = _input(not action.required) | {"bare" if action.nargs == 0 else "valued"}
            for flag in action.option_strings or [action.dest]:
                yield f"{title} / {flag}", promises


def _settings():
    limits = client().get("/v1/info").json["limits"]
    yield from ((f"limit {name}", ()) for name in limits)
    settings = [field.name for field in dataclasses.fields(Settings) if field.name != "limits"]
    names = set(map(variable, [*limits, *settings]))
    for package in (orbitloom, orbitloom_service):
        for file in Path(package.__file__).parent.rglob("*.py"):
            names.update(re.findall(r'"(ORBITLOOM_[A-Z_]+)"', file.read_text(encoding="utf-8")))
    yield from ((f"variable {name}", ()) for name in names)
