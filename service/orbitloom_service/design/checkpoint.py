"""A run's whole state as plain JSON, tied to its problem.

Format 1: `seed`; `problem`, a digest of the request; `genes`, the free genes of each design, best
first; `figures`, a list for each figure; `history`, a line for each generation; and `digest`, over
all of those numbers. Digests are of values, not text, so any JSON library may carry a checkpoint.
"""

import hashlib
import json
from dataclasses import MISSING, fields, is_dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.evaluator import FIGURE_NAMES, FIGURES
from orbitloom_service.design.nsga2 import Population
from orbitloom_service.design.space import Space
from orbitloom_service.design.study import Algorithm, Study
from orbitloom_service.earth.time import Instant
from orbitloom_service.errors import InputError, shown

FORMAT = 1
_NULLABLE = ("mean_access_duration_s", "time_to_full_coverage_s")
_LARGEST = 2.0**53


class State(NamedTuple):
    seed: int
    population: Population
    history: list[list[float]]


def fingerprint(study: Study) -> str:
    """A digest of all that shapes a run. When to stop does not; nor does how JSON was spelt."""
    given = study.algorithm
    algorithm = Algorithm(
        given.population, operators=given.operators, pareto_fraction=given.pareto_fraction
    )
    problem = _canonical(replace(study, algorithm=algorithm, checkpoint=None))
    return hashlib.sha256(json.dumps(problem, sort_keys=True).encode()).hexdigest()


def _canonical(value: Any) -> Any:
    """Fields at their default are left out, so that a later release may add more."""
    if isinstance(value, Instant):
        return str(value)
    if isinstance(value, np.ndarray):
        return _digest(value)
    if isinstance(value, str):
        return value.replace("\r\n", "\n")
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    if isinstance(value, dict):  # GeoJSON, in which 1 and 1.0 are the same.
        return json.loads(json.dumps(value), parse_int=float)
    if not is_dataclass(value):
        return value
    found = {"": type(value).__name__}
    for item in fields(value):
        inner = _canonical(getattr(value, item.name))
        if item.default is MISSING or inner != _canonical(item.default):
            found[item.name] = inner
    return found


def _digest(*arrays: Any) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        # Adding 0 turns -0.0, which JavaScript writes as 0, into 0.0.
        digest.update((np.nan_to_num(np.array(array, float), nan=-1) + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()


def write(state: State, problem: str, space: Space) -> dict[str, Any]:
    genes = np.ascontiguousarray(state.population.genes[:, space.free])
    figures = {name: state.population.figures[name].copy() for name in FIGURE_NAMES}
    return {
        "format_version": FORMAT,
        "problem": problem,
        "generation": len(state.history),
        "seed": state.seed,
        "genes": genes,
        "figures": figures,
        "history": list(state.history),
        "digest": _digest(state.seed, genes, *figures.values(), state.history),
    }


def _damaged(what: str, field: str) -> InputError:
    remedy = "Send the checkpoint exactly as it came, or leave it out to start afresh."
    return InputError(f"The checkpoint is damaged: {what}. {remedy}", f"/{field}" if field else "")


def read(document: dict[str, Any], problem: str, study: Study, space: Space) -> State:
    version = document.get("format_version")
    if version is None and "checkpoint" in document:
        raise InputError("This is a whole result. Send only its `checkpoint` field.")
    if type(version) is int and version > FORMAT:
        message = f"Format {shown(version)} is from a later release; this one reads {FORMAT}."
        raise InputError(f"{message} Upgrade the service.", "/format_version")
    if version != FORMAT:
        raise _damaged(f"its format_version is {shown(version)}, not {FORMAT}", "format_version")
    if document.get("problem") != problem:
        raise InputError(
            "The checkpoint is from another problem. Only generations, stall_generations, "
            "tolerance and time_limit_s may differ from the request that made it. Restore that "
            "request, or leave the checkpoint out to start afresh."
        )
    size = study.algorithm.population
    seed, generation = (_whole(document, name) for name in ("seed", "generation"))
    if study.algorithm.seed not in (None, seed):
        raise InputError(f"The checkpoint has seed {seed}. Give that seed, or none.", "/seed")
    free = _table(document.get("genes"), size, len(space.free), "genes")
    history = _table(document.get("history"), generation, 3 + len(study.objectives), "history")
    given = document.get("figures")
    lists = [given.get(name) for name in FIGURE_NAMES] if isinstance(given, dict) else None
    columns = _table(lists, len(FIGURE_NAMES), size, "figures", nulls=True)
    if document.get("digest") != _digest(seed, free, *columns, history):
        raise _damaged("its numbers do not match its digest", "")

    figures = np.empty(size, FIGURES)
    for name, column in zip(FIGURE_NAMES, columns, strict=True):
        if (column < 0).any() or (name not in _NULLABLE and np.isnan(column).any()):
            raise _damaged(f"{name} has an impossible value", "figures")
        figures[name] = column
    genes = np.tile(space.gene_low, (size, 1))
    genes[:, space.free] = free
    if not np.allclose(space.tidy(genes.copy()), genes, rtol=0, atol=1e-6):
        raise _damaged("a design lies outside the design space", "genes")
    return State(seed, Population(genes, figures), history.tolist())


def _whole(document: dict[str, Any], name: str) -> int:
    value: Any = document.get(name)
    if type(value) not in (int, float) or not 0 <= value < _LARGEST or value != int(value):
        raise _damaged(f"its {name} is {shown(value)}, not a whole number", name)
    return int(value)


def _table(value: Any, rows: int, columns: int, name: str, nulls: bool = False) -> Floats:
    allowed = {int, float, type(None)} if nulls else {int, float}
    if (
        isinstance(value, list)
        and 0 < len(value) == rows
        and all(isinstance(row, list) and len(row) == columns for row in value)
        and set(map(type, chain.from_iterable(value))) <= allowed
        and not (abs(table := np.array(value, float)) > _LARGEST).any()
    ):
        return table
    raise _damaged(f"{name} is not {rows} lists of {columns} numbers", name)
