"""A search's whole state as plain JSON, tied to its problem.

It holds `seed`; `problem`, a digest of the request; `genes`, the free genes of each design, best
first; `figures`, a list for each figure; `history`, a line for each generation; and `digest`, over
all of those numbers. Digests are of values, not text, so any JSON library may carry a checkpoint.

A verified search has more `figures`, and adds `evidence`: the `genes` and `figures` of the designs
proved, the `counterexamples`, and `counters`, which are the budget for proofs, the seeding's
progress and the biases of the terms. older.py says how formats 1 and 2 differ.
"""

from itertools import chain
from typing import Any

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.checkpoint import older
from orbitloom_service.design.checkpoint.fingerprint import digest_numbers, fingerprint
from orbitloom_service.design.fitness.evaluator import BESIDES
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.requirement import Requirement
from orbitloom_service.design.problem import Problem
from orbitloom_service.design.proof.evidence import MOST_COUNTEREXAMPLES, Evidence
from orbitloom_service.design.request import priced
from orbitloom_service.design.seeding.schedule import Progress
from orbitloom_service.design.state import State
from orbitloom_service.errors import InputError, at, shown
from orbitloom_service.metrics import METRICS
from orbitloom_service.verification.orbit_figures import LIFETIMES

LATEST_FORMAT = 3
# In a search, end gaps count, so every point has a wait.
_NULLABLE = [name for name, m in METRICS.items() if m.nullable and (m.needs or not m.searchable)]
_LARGEST = 2.0**53


def is_verified(document: dict[str, Any]) -> bool:
    version = document.get("format_version")
    return version != 1 and (version != LATEST_FORMAT or "evidence" in document)


class Layout:
    """Writes and reads the checkpoints of one problem."""

    def __init__(self, problem: Problem) -> None:
        request, requirement = problem.request, problem.requirement
        self._request, self._space, self._requirement = request, problem.space, requirement
        self._problem, self._type = problem, problem.figures_type
        self._fingerprint = fingerprint(request)
        # Figures that the request does not ask for are left out.
        unasked = {*LIFETIMES} - {*problem.evaluator.lifetimes}
        unasked |= set() if priced(request.design) else {"cost"}
        self._zeros = sorted(unasked)
        asked = [name for name, metric in METRICS.items() if request.scenario.reports(metric)]
        self._names = [name for name in asked if name not in unasked]
        self._names += [*BESIDES, *(requirement.columns if requirement else ())]
        self._nullable = {*_NULLABLE, *older.LATER_FIGURES}
        if requirement:
            self._nullable |= {*requirement.bound_columns, *(t.column for t in requirement.terms)}

    def write(self, state: State) -> dict[str, Any]:
        document = {
            "format_version": LATEST_FORMAT,
            "problem": self._fingerprint,
            "generation": state.generation,
            "seed": state.seed,
            **self._written(state.population),
            "history": list(state.history),
        }
        numbers = [state.seed, *self._numbers(document), state.history]
        if self._requirement:
            proved, counterexamples, biases, budget_cpu = state.evidence
            counters = [float(value) for value in (budget_cpu, *state.seeding, *biases)]
            evidence = self._written(proved)
            document["evidence"] = evidence | {
                "counterexamples": counterexamples,
                "counters": counters,
            }
            numbers += [
                *self._numbers(evidence),
                counterexamples,
                biases,
                budget_cpu,
                state.seeding,
            ]
        return document | {"digest": digest_numbers(*numbers)}

    def _written(self, population: Population) -> dict[str, Any]:
        return {
            "genes": np.ascontiguousarray(population.genes[:, self._space.free]),
            "figures": {name: population.figures[name].copy() for name in self._names},
        }

    @staticmethod
    def _numbers(written: dict[str, Any]) -> list[Floats]:
        return [written["genes"], *written["figures"].values()]

    def read(self, document: dict[str, Any]) -> State:
        request, requirement = self._request, self._requirement
        version = self._require_own(document)
        seed, generation = (_whole(document, name) for name in ("seed", "generation"))
        if request.algorithm.seed not in (None, seed):
            raise InputError(f"The checkpoint has seed {seed}. Give that seed, or none.", "/seed")
        names = self._names
        if version < LATEST_FORMAT:
            names = older.names(names, request, document.get("figures"))
        saved = self._saved(document, request.algorithm.population, names)
        width = 3 + len(request.objectives)
        history = _table(document.get("history"), max(generation, 1), width, "history")
        numbers = [seed, *self._numbers(saved), history]
        if requirement:
            steps, biases = 1 + len(Progress._fields), len(requirement.terms)
            if version < LATEST_FORMAT:
                steps, biases = 1 + older.SEEDING_COUNTERS, older.bias_count(names)
            with at("/evidence"):
                proved, known, counters = self._evidence(
                    document.get("evidence"), names, steps, biases, requirement
                )
            numbers += [
                *self._numbers(proved),
                known,
                counters[steps:],
                counters[0],
                counters[1:steps],
            ]
        if document.get("digest") != digest_numbers(*numbers) or generation != len(history):
            raise _damaged("its numbers do not match its digest", "")
        population = self._population(saved, version)
        evidence, seeding = Evidence.none(population.only(np.arange(0)), 0), Progress()
        if requirement:
            with at("/evidence"):
                evidence = Evidence(
                    self._population(proved, version), known, counters[steps:], float(counters[0])
                )
            seeding = Progress(*counters[1:steps].tolist())
        state = State(seed, population, tuple(history.tolist()), evidence, seeding)
        if requirement and version < LATEST_FORMAT:
            return older.migrated(state, requirement, self._problem.seeding)
        return state

    def _require_own(self, document: dict[str, Any]) -> int:
        version = document.get("format_version")
        if version is None and "checkpoint" in document:
            raise InputError("This is a whole result. Send only its `checkpoint` field.")
        if type(version) is int and version > LATEST_FORMAT:
            message = f"Format {shown(version)} is from a later release; this one reads up to"
            raise InputError(f"{message} {LATEST_FORMAT}. Upgrade the service.", "/format_version")
        if version not in (1, 2, 3):
            raise _damaged(
                f"its format_version is {shown(version)}, not 1, 2 or 3", "format_version"
            )
        if (verified := is_verified(document)) != bool(self._requirement):
            kind, remedy = ("a verified", "as it was") if verified else ("an unverified", "false")
            raise InputError(
                f"The checkpoint is from {kind} search. Give verify {remedy}, or leave the "
                "checkpoint out to start afresh."
            )
        if document.get("problem") != self._fingerprint:
            raise InputError(
                "The checkpoint is from another problem. Only generations, stall_generations, "
                "tolerance and time_limit_s may differ from the request that made it. Restore that "
                "request, or leave the checkpoint out to start afresh."
            )
        return int(version or 0)

    def _saved(self, document: dict[str, Any], size: int, names: list[str]) -> dict[str, Any]:
        genes = _table(document.get("genes"), size, len(self._space.free), "genes")
        given = document.get("figures")
        lists = [given.get(name) for name in names] if isinstance(given, dict) else None
        columns = _table(lists, len(names), size, "figures", nulls=True)
        return {"genes": genes, "figures": dict(zip(names, columns, strict=True))}

    def _population(self, saved: dict[str, Any], version: int) -> Population:
        columns, size = saved["figures"], len(saved["genes"])
        if version < LATEST_FORMAT and self._requirement:
            columns = older.renamed(columns, self._requirement)
        genes, figures = np.tile(self._space.gene_low, (size, 1)), np.full(size, np.nan, self._type)
        genes[:, self._space.free] = saved["genes"]
        for name, column in (dict.fromkeys(self._zeros, 0) | columns).items():
            figures[name] = column
            if (figures[name] < 0).any() or (name not in self._nullable and np.isnan(column).any()):
                raise _damaged(f"{name} has an impossible value", "figures")
        if size and not np.allclose(self._space.repair(genes.copy()), genes, rtol=0, atol=1e-6):
            raise _damaged("a design lies outside the design space", "genes")
        return Population(genes, figures)

    def _evidence(
        self, given: Any, names: list[str], steps: int, biases: int, requirement: Requirement
    ) -> tuple[dict[str, Any], Floats, Floats]:
        if not isinstance(given, dict):
            raise _damaged(f"its evidence is {shown(given)}, not an object", "")
        proved = self._saved(
            given, _length(given, "genes", self._request.algorithm.population), names
        )
        count = _length(given, "counterexamples", MOST_COUNTEREXAMPLES)
        known = _table(given["counterexamples"], count, 4, "counterexamples")
        lat_deg, lon_deg, start_s, end_s = known.T
        timely = (start_s >= 0) & (start_s <= end_s) & (end_s <= requirement.life_s * (1 + 1e-12))
        if not (timely & (abs(lat_deg) <= 90) & (abs(lon_deg) <= 180)).all():
            raise _damaged("a counterexample is out of place or time", "counterexamples")
        (counters,) = _table([given.get("counters")], 1, steps + biases, "counters")
        if (counters[1:steps] < 0).any():
            raise _damaged("the seeding's progress is below 0", "counters")
        return proved, known, counters


def _damaged(what: str, field: str) -> InputError:
    remedy = "Send the checkpoint exactly as it came, or leave it out to start afresh."
    return InputError(f"The checkpoint is damaged: {what}. {remedy}", f"/{field}" if field else "")


def _whole(document: dict[str, Any], name: str) -> int:
    value: Any = document.get(name)
    if type(value) not in (int, float) or not 0 <= value < _LARGEST or value != int(value):
        raise _damaged(f"its {name} is {shown(value)}, not a whole number", name)
    return int(value)


def _length(document: dict[str, Any], name: str, most: int) -> int:
    value = document.get(name)
    if not isinstance(value, list) or len(value) > most:
        raise _damaged(f"{name} is not a list of at most {most} rows", name)
    return len(value)


def _table(value: Any, rows: int, columns: int, name: str, nulls: bool = False) -> Floats:
    allowed = {int, float, type(None)} if nulls else {int, float}
    if (
        isinstance(value, list)
        and len(value) == rows
        and all(isinstance(row, list) and len(row) == columns for row in value)
        and set(map(type, chain.from_iterable(value))) <= allowed
        and not (abs(table := np.array(value, float)) > _LARGEST).any()
    ):
        return table.reshape(rows, columns)
    raise _damaged(f"{name} is not {rows} lists of {columns} numbers", name)
