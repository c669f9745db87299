"""The container's pinned versions agree with what the service declares."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]


def test_each_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    # An index's address, or a URL in place of a version, would not split in two.
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for text in project["dependencies"] + project["optional-dependencies"]["cluster"]:
        need = Requirement(text)
        if not need.marker or need.marker.evaluate({"sys_platform": "linux"}):
            assert pins[need.name] in need.specifier, text
