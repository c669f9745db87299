"""The generated reference is current, and names all that the source offers."""

import ast
import re

import pytest

import orbitloom as ol
from orbitloom import plot
from orbitloom._cli.arguments.parser import make_parser
from orbitloom._cli.commands import COMMANDS
from scripts.make_reference import FOLDER, ROOT, pages, warning_meanings


def page(name):
    return (FOLDER / name).read_text(encoding="utf-8")


def codes_in(source):
    """The codes of `Notice(...)` and `warn(...)`, with `*` for what an f-string fills in."""
    for statement in ast.parse(source).body:
        nodes = list(ast.walk(statement))
        for call in (node for node in nodes if isinstance(node, ast.Call)):
            name = ast.unparse(call.func)
            if name != "warnings.warn" and name.rpartition(".")[2] in ("Notice", "warn"):
                given = call.args or [word.value for word in call.keywords if word.arg == "code"]
                yield from codes_of(given[0], nodes)


def codes_of(argument, around):
    match argument:
        case ast.Constant(value=code):
            return [code]
        case ast.JoinedStr(values=parts):
            return ["".join(p.value if isinstance(p, ast.Constant) else "*" for p in parts)]
        case ast.Attribute(attr="code"):
            return []  # Another warning is passed on.
    if any(isinstance(node, ast.FunctionDef) and node.name == "warn" for node in around):
        return []  # Its callers name the code.
    keys = [key.value for node in around if isinstance(node, ast.Dict) for key in node.keys]
    assert keys, f"The warning code in {ast.unparse(argument)} cannot be read from the source."
    return keys


def test_the_pages_are_current():
    written = {path.name: page(path.name) for path in FOLDER.iterdir()}
    assert written == pages(), "Run `make reference`."


def test_the_warning_codes_are_those_of_the_source():
    files = [*ROOT.glob("service/**/*.py"), *ROOT.glob("sdk/orbitloom/**/*.py")]
    issued = {code for file in files for code in codes_in(file.read_text(encoding="utf-8"))}
    listed = [code for codes in warning_meanings().values() for code in codes]
    assert sorted(listed) == sorted(issued), "Mend scripts/warning_codes.toml."


def test_a_code_that_cannot_be_read_is_not_passed_over():
    with pytest.raises(AssertionError, match="cannot be read"):
        list(codes_in("def f(kind):\n    return Notice(kind, 'Something.')"))


def test_every_public_name_is_in_the_reference():
    headings = set(re.findall(r"(?m)^### (\w+)$", page("python.md")))
    assert {*ol.__all__, *plot.__all__} - headings == {"__version__"}


@pytest.mark.parametrize("name", [*COMMANDS, "export"])
def test_every_flag_is_in_the_reference(name, capsys):
    with pytest.raises(SystemExit):
        make_parser().parse_args([name, "--help"])
    flags = set(re.findall(r"(?m)^  (--[a-z-]+)", capsys.readouterr().out))
    section = page("commands.md").split(f"## orbitloom {name}\n")[1].split("\n## ")[0]
    assert flags == set(re.findall(r"(?m)^\| `(--[a-z-]+)", section))
