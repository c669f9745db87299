"""The code in the manual runs.

A page's Python blocks run as one script. Of its shell blocks, the commands that talk to a service
run, and those that install or start one do not. `<!-- not run -->` above a block exempts it.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import orbitloom as ol
from orbitloom import plot
from orbitloom._cli import sweep
from orbitloom._cli.arguments.parser import make_parser
from orbitloom._cli.commands import COMMANDS
from orbitloom._cli.folder import FILES
from tests.sdk.samples import ELEMENT_SET, ROOT

PAGES = [ROOT / "README.md", ROOT / "sdk/README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = r"(?ms)(?<!<!-- not run -->\n)^```(?:{})\n(.*?)^```$"
COMMAND = r"""(?mx)
    ^(?:cat|curl|orbitloom)\ (?:.*\\\n)*.*<<\ ?'?(\w+)'?.*\n(?:.*\n)*?\1$  # with a here-document
  | ^(?:curl|orbitloom)\ (?:'[^']*'|\\\n|\#.*|[^\n])*  # with quoted or continued lines
"""


def scripts():
    for page in PAGES:
        text, name = page.read_text(encoding="utf-8"), page.relative_to(ROOT)
        if python := re.findall(BLOCK.format("python"), text):
            yield pytest.param(page, [sys.executable, "-c"], "\n".join(python), id=f"{name}-python")
        shell = "\n".join(re.findall(BLOCK.format("sh|bash|shell"), text))
        if commands := [match[0] for match in re.finditer(COMMAND, shell)]:
            yield pytest.param(page, ["bash", "-exc"], "\n".join(commands), id=f"{name}-shell")


@pytest.mark.parametrize(("page", "interpreter", "script"), list(scripts()))
def test_the_code_of_a_page_runs(page, interpreter, script, server_url, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    # It stands for the download that the tutorial asks for.
    (tmp_path / "resource.tle").write_text(ELEMENT_SET.replace("POLAR", "SENTINEL-2A"))
    settings = {
        "ORBITLOOM_URL": server_url,
        "MPLBACKEND": "agg",
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
    }
    script = re.sub(r"(http://)?(127\.0\.0\.1|localhost):8000", server_url, script)
    # A design that is asked to survive a loss may not, and `verify` then exits with 4.
    script = re.sub(r"(?m)^orbitloom verify .*--lost-satellites 1$", r"\g<0> || [ $? = 4 ]", script)
    run = subprocess.run(
        [*interpreter, script],
        cwd=tmp_path,
        env=os.environ | settings,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr[-3000:]
    # curl succeeds whatever the service answers, so a page must show any refusal that it causes.
    for status in re.findall(r'"status": ?([45]\d\d)', run.stdout):
        assert f'"status": {status}' in page.read_text(encoding="utf-8"), run.stdout[-3000:]


def test_the_tutorial_shows_what_the_command_prints(command, saved):
    tutorial = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    shown = re.findall(BLOCK.format("text"), tutorial)[0].removesuffix("  ...\n")
    assert command("evaluate", saved(command("example", "coverage").out)).out.startswith(shown)


def test_every_public_name_is_in_the_manual():
    words = set(re.findall(r"\w+", (ROOT / "docs/sdk.md").read_text(encoding="utf-8")))
    assert {*ol.__all__, *plot.__all__} - words == set()


def test_every_flag_and_file_is_in_the_manual(capsys):
    for name in (*COMMANDS, "export"):
        with pytest.raises(SystemExit):
            make_parser().parse_args([name, "--help"])
    names = {*re.findall(r"--[a-z-]+", capsys.readouterr().out), *FILES["optimize"]}
    names = {re.sub(r"-\d", "-N", name) for name in (*names, *sweep.FILES)}
    manual = (ROOT / "docs/cli.md").read_text(encoding="utf-8")
    assert {name for name in names if name not in manual} == set()
