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
    # It stands for the download that the page on orbits asks for.
    (tmp_path / "resource.tle").write_text(ELEMENT_SET.replace("POLAR", "SENTINEL-2A"))
    settings = {
        "ORBITLOOM_URL": server_url,
        "MPLBACKEND": "agg",
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
    }
    script = re.sub(r"(http://)?(127\.0\.0\.1|localhost):8000", server_url, script)
    # The tutorial's design does not survive a loss, so `verify` must exit with 4.
    must_fail = r"\g<0> && exit 1 || [ $? = 4 ]"
    script = re.sub(r"(?m)^orbitloom verify .*--lost-satellites 1$", must_fail, script)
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
    if page.name == "tutorial.md":
        shown = re.findall(BLOCK.format("text"), page.read_text(encoding="utf-8"))
        assert [block.removesuffix("  ...\n") in run.stdout for block in shown] == [True, True]
        assert "A design of 5 satellites" in run.stdout
