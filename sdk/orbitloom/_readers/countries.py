"""Country outlines from Natural Earth at 1:50 million, by name or ISO 3166 code."""

import difflib
import functools
import gzip
import itertools
import json
import re
import unicodedata
from collections.abc import Iterator
from importlib import resources
from typing import Any

from orbitloom._errors import InputError
from orbitloom._files.shapes import Polygon
from orbitloom._models.scenario import GeoJsonRegion
from orbitloom._wording import quoted


def country(name: str, *more: str) -> GeoJsonRegion:
    """A country's land, by English name or ISO 3166 code: "South Korea", "KR", "KOR" or "410".

    It includes the islands and overseas parts that Natural Earth draws as the country's own.
    With several names, the region is their union.
    """
    entries = {entry["names"][0]: entry for entry in map(_entry, (name, *more))}
    outlines = [{"type": "MultiPolygon", "coordinates": _polygons(e)} for e in entries.values()]
    if len(outlines) == 1:
        return GeoJsonRegion(geojson=outlines[0])
    # The parts of one MultiPolygon may not share a border. The service joins a collection's.
    return GeoJsonRegion(geojson={"type": "GeometryCollection", "geometries": outlines})


def _entry(name: str) -> dict[str, Any]:
    key = _key(str(name))
    matches = _index().get(key.zfill(3) if key.isdigit() else key, [])
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(f"{quoted(name)} could be {_listed(matches)}. Give the code.")
    nearest = _nearest(key)
    remedy = (
        f"Did you mean {_listed(nearest)}?"
        if nearest
        else "Give its English name or ISO 3166 code, or an outline from a file."
    )
    raise InputError(f"There is no outline for the country {quoted(name)}. {remedy}")


def borders() -> Iterator[list[list[float]]]:
    """Every ring of every country, for drawing."""
    for entry in _atlas()["countries"]:
        for polygon in _polygons(entry):
            yield from polygon


@functools.cache
def _atlas() -> Any:
    packed = resources.files("orbitloom").joinpath("_data/countries.json.gz").read_bytes()
    return json.loads(gzip.decompress(packed))


@functools.cache
def _index() -> dict[str, list[dict[str, Any]]]:
    index: dict[str, list[dict[str, Any]]] = {}
    for entry in _atlas()["countries"]:
        for key in dict.fromkeys(map(_key, entry["names"] + entry["codes"])):
            index.setdefault(key, []).append(entry)
    return index


def _key(name: str) -> str:
    """A name without its case, accents, punctuation and small words."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    words = re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
    return "".join(
        "st" if w == "saint" else w for w in words if w not in ("the", "and") or len(words) == 1
    )


def _nearest(key: str) -> list[dict[str, Any]]:
    names = [name for name in _index() if len(name) > 3]
    containing = [name for name in names if len(key) > 3 and key in name]
    close = containing or difflib.get_close_matches(key, names, n=2, cutoff=0.75)
    entries = {entry["names"][0]: entry for name in close for entry in _index()[name]}
    return list(entries.values())[:4]


def _listed(entries: list[dict[str, Any]]) -> str:
    return " or ".join(
        entry["names"][0] + (f" ({entry['codes'][0]})" if entry["codes"] else "")
        for entry in entries
    )


def _polygons(entry: dict[str, Any]) -> list[Polygon]:
    """The file holds each ring as whole steps in longitude and latitude, alternating."""
    per_degree = _atlas()["steps_per_degree"]

    def ring(steps: list[int]) -> list[list[float]]:
        lons, lats = itertools.accumulate(steps[0::2]), itertools.accumulate(steps[1::2])
        return [[x / per_degree, y / per_degree] for x, y in zip(lons, lats, strict=True)]

    return [[ring(steps) for steps in polygon] for polygon in entry["polygons"]]
