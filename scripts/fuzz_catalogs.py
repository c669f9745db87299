"""Fuzz the service's catalog and GeoJSON readers, and what is computed from what they accept.

    pip install atheris
    python scripts/fuzz_catalogs.py catalog|elements|geojson|rings [-max_total_time=60]

`catalog` and `geojson` mutate text. `elements` and `rings` build well-formed input from awkward
numbers, which mutated text seldom reaches. An input must give finite results or raise InputError.
Further arguments go to libFuzzer, which writes a failing input to the current folder.
"""

import importlib
import inspect
import sys
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from orbitloom_service.catalogs import catalog, gpredict, omm, record, satellites, tle, wrapped
from orbitloom_service.coverage.constellation import Catalog
from orbitloom_service.coverage.cover import cover
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.earth.time import parse_instant
from orbitloom_service.errors import InputError
from orbitloom_service.limits import Limits
from orbitloom_service.orbits.propagation import AnalysisInterval
from orbitloom_service.regions import geojson, grids, plane, rings
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.shapes import GeoJson, Points
from orbitloom_service.regions.targets import Targets
from orbitloom_service.tracks.ground_tracks import ground_tracks
from orbitloom_service.workers.executor import Executor, Threads

_AWKWARD: dict[str, list[Any]] = {
    "EPOCH": [
        "2026-03-20T06:00:00",
        "2026-079T13:00:00Z",
        "2026-03-21T00:00:00",
        "2026-04-08T18:00:00",
        "2026-03-01",
        "2024-01-01",
        "2030-01-01",
    ],
    "MEAN_MOTION": [14.571, 0.02, 0.1, 1.0027, 2.006, 6.39, 6.41, 16.2, 16.6, 17.1, 20],
    "ECCENTRICITY": [0.00013, 0, 1e-7, 0.02, 0.3, 0.72, 0.84, 0.98, 0.999],
    "INCLINATION": [98.22, 0, 1e-4, 11.459, 63.4349, 90, 179.9999, 180],
    "RA_OF_ASC_NODE": [150.5, 0, 360, -360],
    "ARG_OF_PERICENTER": [93.8, 0, 270, 720],
    "MEAN_ANOMALY": [266.3, 0, 180],
    "BSTAR": [5e-5, 0, 2e-3, -2e-3, 0.1, -0.1, 1000, -1000],
}
_LONGITUDES = [0, 1e-300, 1e-9, 10, 90, 179, 179.99999999999994, 180, 181, 270, 360]
_LATITUDES = [0, 1e-300, 1e-9, 10, 45, 89.9999999999, 90]

_OMM = {"OBJECT_NAME": "A", "NORAD_CAT_ID": 5} | {key: row[0] for key, row in _AWKWARD.items()}
_XML = "".join(f"<{key}>{value}</{key}>" for key, value in _OMM.items())
_LINE_1 = "1 A0001U 13008A   26079.25000000  .00000000  00000+0  50000-4 0  999"
_LINE_2 = "2 A0001  98.2200 150.5000 0001300  93.8000 266.3000 14.57100000    1"
_CATALOGS = [
    f"0 A\n{_LINE_1}\n{_LINE_2}\n",
    f"1 1\nTitle\nA\n{_LINE_1}\n{_LINE_2}\n{_LINE_1.replace('79.25', '80.00')}\n{_LINE_2}\n/EX",
    orjson.dumps({"member": [{"name": "A", "line1": _LINE_1, "line2": _LINE_2}]}).decode(),
    f"[5]\nNAME=A\nTLE1={_LINE_1}\nTLE2={_LINE_2}\n",
    f"name,line1,line2\nA,{_LINE_1},{_LINE_2}",
    orjson.dumps([_OMM, _OMM]).decode(),
    "\n".join(",".join(map(str, row)) for row in (_OMM.keys(), _OMM.values())),
    "".join(f"{key} = {value}\n" for key, value in _OMM.items()),
    f'<?xml version="1.0" encoding="UTF-8"?><omm><segment>{_XML}</segment></omm>',
]
_REGIONS = [
    '{"type":"FeatureCollection","features":[{"type":"Feature","geometry":{"type":"MultiPolygon",'
    '"coordinates":[[[[179,0,5],[-170,0],[-175,4e1],[179,0]],[[-177,1],[-176,1],[-176,2]]]]}}]}',
    '{"type":"Polygon","coordinates":[[[-180,-70],[-60,-65],[60,-75],[180,-70],[-180,-70]]]}',
]


def _require_finite(*values: Any) -> None:
    assert all(np.isfinite(value).all() for value in values), values


def _fly(text: str) -> None:
    sites = Points(Targets.on_ground(np.array([0.0, 70.0]), np.array([0.0, 100.0])))
    scenario = Scenario(AnalysisInterval(parse_instant("2026-03-20T12:00:00Z"), 20_000.0), sites)
    found = cover(scenario, [Catalog(text)], ["windows"], Limits(), Executor(Threads(1)))
    _require_finite(
        found.summary["mean_revisit_s"], found.windows["start_s"], found.windows["end_s"]
    )
    _require_finite([orbit["semi_major_axis_km"] for orbit in found.constellation.orbits()])
    for track in ground_tracks(scenario, [Catalog(text)], 500.0, Limits(), lambda: None)[0]:
        _require_finite(*(values for name, values in track.items() if name != "name"))


def _region_grid(document: Any) -> None:
    for grid, edges in ((grids.EqualArea(20), "short_way"), (grids.Lattice(3, 3), "straight")):
        region_grid = RegionGrid(GeoJson(document, edges), grid, Limits(), [])
        _require_finite(
            region_grid.area_km2, region_grid.targets.lat_deg, region_grid.targets.lon_deg
        )
        assert 0 < region_grid.area_km2 < 5.101e8
        _require_finite(*(ring for part in region_grid.outline()["coordinates"] for ring in part))


def _catalog(data: bytes) -> None:
    _fly(data.decode(errors="replace"))


def _elements(data: bytes) -> None:
    """A byte is an element, and further sets of them are the satellite's history."""
    sets = []
    for first in range(0, min(len(data), 3 * len(_AWKWARD)), len(_AWKWARD)):
        picks = zip(_AWKWARD.items(), data[first:], strict=False)
        sets.append(_OMM | {key: row[byte % len(row)] for (key, row), byte in picks})
    _fly(orjson.dumps(sets).decode())


def _geojson(data: bytes) -> None:
    with suppress(orjson.JSONDecodeError):
        _region_grid(orjson.loads(data))


def _rings(data: bytes) -> None:
    """Two bytes are a vertex; a comma ends a ring, and a semicolon a polygon."""

    def pick(row: list[Any], byte: int) -> Any:
        return row[byte // 2 % len(row)] * (-1) ** byte

    def ring(part: bytes) -> list[list[float]]:
        pairs = zip(part[::2], part[1::2], strict=False)
        return [[pick(_LONGITUDES, x), pick(_LATITUDES, y)] for x, y in pairs]

    polygons = [[ring(part) for part in whole.split(b",")] for whole in data[:80].split(b";")]
    _region_grid({"type": "MultiPolygon", "coordinates": polygons})


TARGETS: dict[str, tuple[Callable[[bytes], None], list[str]]] = {
    "catalog": (_catalog, _CATALOGS),
    "elements": (_elements, ["\0" * len(_AWKWARD) + "\2"]),
    "geojson": (_geojson, _REGIONS),
    "rings": (_rings, ["abcdefgh,ijklmn;opqrstuv"]),
}


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        raise SystemExit(__doc__)
    target, seeds = TARGETS[sys.argv[1]]
    atheris = importlib.import_module("atheris")
    # Only the readers: numba cannot compile instrumented bytecode.
    catalogs = catalog, gpredict, omm, record, satellites, tle, wrapped
    for module in (*catalogs, geojson, grids, plane, rings):
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                atheris.instrument_func(function)

    def attempt(data: bytes) -> None:
        with suppress(InputError):
            target(data)

    warnings.simplefilter("error", RuntimeWarning)  # numpy's first sign of a NaN.
    with tempfile.TemporaryDirectory() as corpus:
        for index, seed in enumerate(seeds):
            target(seed.encode())  # Compiles the kernels before the clock starts.
            Path(corpus, str(index)).write_text(seed)
        atheris.Setup([sys.argv[0], corpus, "-timeout=5", *sys.argv[2:]], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
