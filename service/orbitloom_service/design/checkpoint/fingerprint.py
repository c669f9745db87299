"""A digest of what a search request means, which ties a checkpoint to its problem.

The digest is of a document whose keys are the request's public field names, with each value as it
was understood: `end` has become a duration, and a field at its default is left out, so that a later
release may add fields. The few words in it that are not public names are fixed in the tables below,
and so any class may be renamed or moved.
"""

import hashlib
import json
from dataclasses import MISSING, fields, is_dataclass, replace
from typing import Any

import numpy as np

from orbitloom_service.coverage.constellation import Catalog, EphemerisFile, Satellite, Walker
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.design import request as asked
from orbitloom_service.earth.time import Instant
from orbitloom_service.orbits.orbit import Drag, Orbit, Repeat
from orbitloom_service.orbits.propagation import AnalysisInterval
from orbitloom_service.regions import grids, shapes
from orbitloom_service.regions.targets import Targets
from orbitloom_service.sensors.sensor import Sensor
from orbitloom_service.verification.constraints import Constraint

# Saved checkpoints depend on these words. An object that is not listed is known by its fields.
_TAGS = {
    asked.SearchRequest: "Study", asked.Algorithm: "Algorithm", Constraint: "Constraint",
    asked.FreeDesign: "FreeDesign", asked.WalkerDesign: "WalkerDesign", asked.Range: "Range",
    Scenario: "Scenario", AnalysisInterval: "Run", Sensor: "Sensor", Targets: "Targets",
    Satellite: "Satellite", Walker: "Walker", Catalog: "Catalog", EphemerisFile: "Ephemeris",
    Orbit: "Orbit", Repeat: "Repeat", Drag: "Drag",
    shapes.Box: "Box", shapes.ConvexHull: "ConvexHull", shapes.GeoJson: "GeoJson",
    shapes.Points: "Points", grids.Lattice: "Lattice", grids.EqualArea: "EqualArea",
}  # fmt: skip
_KEYS = {(Scenario, "interval"): "run"}


def fingerprint(request: asked.SearchRequest) -> str:
    """It covers all that shapes a search. When to stop does not; nor does how JSON was spelt."""
    given = request.algorithm
    algorithm = asked.Algorithm(
        given.population, operators=given.operators, pareto_fraction=given.pareto_fraction
    )
    meaning = _meaning(replace(request, algorithm=algorithm, checkpoint=None))
    return hashlib.sha256(json.dumps(meaning, sort_keys=True).encode()).hexdigest()


def _meaning(value: Any) -> Any:
    if isinstance(value, Instant):
        return str(value)
    if isinstance(value, np.ndarray):
        return digest_numbers(value)
    if isinstance(value, str):
        return value.replace("\r\n", "\n")
    if isinstance(value, list | tuple):
        return [_meaning(item) for item in value]
    if isinstance(value, dict):  # GeoJSON, in which 1 and 1.0 are the same.
        return json.loads(json.dumps(value), parse_int=float)
    if not is_dataclass(value):
        return value
    kind: Any = type(value)
    found = {"": _TAGS.get(kind, "")}
    for item in fields(value):
        inner = _meaning(getattr(value, item.name))
        if item.default is MISSING or inner != _meaning(item.default):
            found[_KEYS.get((kind, item.name), item.name)] = inner
    return found


def digest_numbers(*arrays: Any) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        # Adding 0 turns -0.0, which JavaScript writes as 0, into 0.0.
        digest.update((np.nan_to_num(np.array(array, float), nan=-1) + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()
