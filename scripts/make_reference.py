"""Writes docs/reference/ from the OpenAPI file, the SDK's docstrings and the command's help.

Signatures come from the source and flags from the parser, since what `inspect` and `argparse`
print changes with the version of Python. The meanings of warnings are in warning_codes.toml.
"""

import argparse
import ast
import dataclasses
import inspect
import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import orbitloom
from orbitloom import plot
from orbitloom._cli import lifetime, sweep
from orbitloom._cli.arguments.parser import make_parser
from orbitloom._cli.folder import FILES
from orbitloom._cli.starters import STARTERS

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "docs/reference"
NOTE = "<!-- Written by `make reference`. Edit the source, not this page. -->"
RANGES = {
    "minimum": "≥ {}",
    "exclusiveMinimum": "&gt; {}",
    "maximum": "≤ {}",
    "exclusiveMaximum": "&lt; {}",
    "minItems": "at least {} long",
    "maxItems": "at most {} long",
}
Json = dict[str, Any]


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(' '.join(cell.replace('|', '&#124;').split()) for cell in cells)} |"

    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)])


def names(items: Iterable[object]) -> str:
    return ", ".join(f"`{item}`" for item in items)


def contract() -> Json:
    document: Json = json.loads((ROOT / "openapi/openapi.json").read_text(encoding="utf-8"))
    return document


def type_of(schema: Json) -> str:
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})"
    if choices := schema.get("oneOf") or schema.get("anyOf") or schema.get("allOf"):
        return " or ".join(map(type_of, choices))
    if "enum" in schema or "const" in schema:
        values = schema.get("enum") or [schema["const"]]
        return names(value if isinstance(value, str) else json.dumps(value) for value in values)
    kinds = schema.get("type", "any")
    text = " or ".join(
        f"list of {type_of(schema.get('items', {}))}" if kind == "array" else kind
        for kind in ([kinds] if isinstance(kinds, str) else kinds)
    )
    limits = [form.format(f"{schema[key]:,}") for key, form in RANGES.items() if key in schema]
    return f"{text} ({', '.join(limits)})" if limits else text


def http_page() -> Iterator[str]:
    document = contract()
    yield "# HTTP reference"
    yield document["info"]["description"]
    yield "## Routes"
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            yield f"### {method.upper()} {path}"
            yield f"{route['summary']}. {route.get('description', '')}".strip()
            if "requestBody" in route:
                body = route["requestBody"]["content"]["application/json"]
                yield f"Request: {type_of(body['schema'])}."
            answers = [
                (status, bodies(answer), answer["description"])
                for status, answer in route["responses"].items()
            ]
            yield table(("Status", "Body", "Meaning"), answers)
    yield "## Objects"
    for name, schema in sorted(document["components"]["schemas"].items()):
        yield f"### {name}"
        yield schema.get("description", "")
        rows = [
            (f"`{key}`", type_of(field), default_of(key, schema), field.get("description", ""))
            for key, field in schema["properties"].items()
        ]
        yield table(("Field", "Type", "Default", "Meaning"), rows)


def bodies(answer: Json) -> str:
    forms = answer.get("content", {}).items()
    return "; ".join(f"{type_of(form.get('schema', {}))} as `{kind}`" for kind, form in forms)


def default_of(key: str, schema: Json) -> str:
    field = schema["properties"][key]
    if "default" in field:
        return f"`{json.dumps(field['default'])}`"
    return "required" if key in schema.get("required", ()) else ""


def definition(item: Any) -> ast.ClassDef | ast.FunctionDef:
    (node,) = ast.parse(inspect.getsource(item)).body
    assert isinstance(node, ast.ClassDef | ast.FunctionDef)
    return node


def code(opening: str, parts: Sequence[str], closing: str) -> str:
    text = opening + ", ".join(parts) + closing
    if len(text) > 88:
        text = "\n".join([opening, *(f"    {part}," for part in parts), closing])
    return f"```python\n{text}\n```"


def function_section(node: ast.FunctionDef, name: str) -> Iterator[str]:
    returns = ast.unparse(node.returns) if node.returns else "None"
    if any("property" in ast.unparse(decorator) for decorator in node.decorator_list):
        yield f"```python\n{name}: {returns}\n```"
    else:
        # Only commas outside brackets separate arguments.
        parts = re.split(r", (?![^\[(]*[\])])(?=\*|/|\w+(?::|=|$))", ast.unparse(node.args))
        yield code(f"{name}(", [p for p in parts if p not in ("self", "cls")], f") -> {returns}")
    yield ast.get_docstring(node) or ""


def class_section(item: type, schemas: Json) -> Iterator[str]:
    name = item.__name__
    yield ast.get_docstring(definition(item)) or ""
    if issubclass(item, BaseException):
        yield f"A kind of {names(base.__name__ for base in item.__bases__)}."
    own = [base for base in reversed(item.__mro__) if base.__module__.startswith("orbitloom")]
    members = [node for base in own for node in definition(base).body]
    if dataclasses.is_dataclass(item):
        declared = {
            ast.unparse(node.target): ast.unparse(node)
            for node in members
            if isinstance(node, ast.AnnAssign)
        }
        fields = [field.name for field in dataclasses.fields(item) if field.name[0] != "_"]
        yield code(f"{name}(", [declared[field] for field in fields], ")")
    if name in schemas:
        yield f"The fields are those of [{name}](http.md#{name.lower()})."
    methods = {node.name: node for node in members if isinstance(node, ast.FunctionDef)}
    for method, node in methods.items():
        if method == "__init__":
            yield from function_section(node, name)
        elif method[0] != "_" and method not in ("to_dict", "from_dict"):
            yield from function_section(node, f"{name}.{method}")


def python_page() -> Iterator[str]:
    schemas = contract()["components"]["schemas"]
    yield "# Python reference"
    yield "Every model has `to_dict()` and `from_dict()`. `__version__` is the SDK's version."
    for module in (orbitloom, plot):
        yield f"## {module.__name__}"
        for name in sorted(set(module.__all__) - {"__version__"}):
            item = getattr(module, name)
            yield f"### {name}"
            node = definition(item)
            if isinstance(node, ast.ClassDef):
                yield from class_section(item, schemas)
            else:
                yield from function_section(node, name)


def flag_row(action: argparse.Action) -> tuple[str, str]:
    value = "" if action.nargs == 0 else str(action.metavar or action.dest.upper())
    meaning = (action.help or "") % vars(action)
    if action.choices:
        meaning += f". One of {names(action.choices)}"
    written = f"{', '.join(action.option_strings)} {value}".strip()
    return f"`{written}`", meaning[:1].upper() + meaning[1:]


def commands_page() -> Iterator[str]:
    parser = make_parser()
    (commands,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    files = {**FILES, "sweep": sweep.FILES, "lifetime": lifetime.FILES}
    yield "# Command reference"
    yield f"{parser.description} Each command has `--help`, and `--version` prints the version."
    yield f"```text\n{parser.epilog}```"
    for name, command in commands.choices.items():
        yield f"## orbitloom {name}"
        yield command.description
        actions = [action for action in command._actions if action.dest != "help"]
        yield table(("Argument", "Meaning"), map(flag_row, actions))
        if command.epilog:
            yield f"```text\n{command.epilog.rstrip()}\n```"
        if name in files:
            yield f"`--out` writes those of these files that apply: {names(files[name])}."
    yield "## Starters"
    rows = [(f"`{name}`", *text.split(": ", 1)) for name, (text, _) in STARTERS.items()]
    yield table(("Name", "Command", "Question"), rows)


def warning_meanings() -> dict[str, dict[str, str]]:
    """Each subject's codes, with their meanings."""
    return tomllib.loads(Path(__file__).with_name("warning_codes.toml").read_text(encoding="utf-8"))


def warnings_page() -> Iterator[str]:
    yield "# Warning codes"
    yield (
        "A warning has a stable `code` and a `message` with the details. The service lists its own "
        "in a result's `warnings`. The SDK issues those, and its own, as `OrbitloomWarning`."
    )
    for subject, codes in warning_meanings().items():
        yield f"## {subject}"
        yield table(("Code", "Meaning"), ((f"`{code}`", codes[code]) for code in sorted(codes)))


def pages() -> dict[str, str]:
    parts = {
        "http.md": http_page(),
        "python.md": python_page(),
        "commands.md": commands_page(),
        "warnings.md": warnings_page(),
    }
    return {
        name: "\n\n".join([next(page), NOTE, *filter(None, page)]) + "\n"
        for name, page in parts.items()
    }


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, text in pages().items():
        (FOLDER / name).write_text(text, encoding="utf-8")
