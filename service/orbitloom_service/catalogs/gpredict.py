"""Gpredict's catalogs: a section for each satellite, with its name and lines as KEY=value."""

import re
from collections.abc import Iterator

from orbitloom_service.catalogs import tle
from orbitloom_service.catalogs.record import Entry

_ELEMENTS = re.compile(r"[\r\n][ \t]*TLE[12][ \t]*=")


def holds_sections(text: str) -> bool:
    return "TLE1" in text and bool(_ELEMENTS.search(text))


def read_sections(lines: list[str]) -> Iterator[Entry]:
    """A name takes the place of its section's heading, so that every line keeps its number."""
    plain, heading = [""] * len(lines), 0
    for index, line in enumerate(lines):
        key, _, value = (part.strip() for part in line.partition("="))
        if key.startswith("["):
            heading, plain[index] = index, key.strip("[]")
        elif key == "NAME":
            plain[heading] = value
        elif key in ("TLE1", "TLE2"):
            plain[index] = value
    return tle.read_element_sets(plain)
