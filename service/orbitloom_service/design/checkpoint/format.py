"""A search's whole state as plain JSON, tied to its problem.

Format 1 is for a search on the grid alone: `seed`; `problem`, a digest of the request; `genes`, the
free genes of each design, best first; `figures`, a list for each figure; `history`, a line for each
generation; and `digest`, over all of those numbers. Digests are of values, not text, so any JSON
library may carry a checkpoint.

Format 2 is for a verified search. It has more `figures`, and adds `evidence`: the `genes` and
`figures` of the designs proved, the `counterexamples`, and `counters`, which are the budget for
proofs, the seeding's progress and the biases of the means.
"""

from itertools import chain
from typing import Any

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.checkpoint.fingerprint import digest_numbers, fingerprint
from orbitloom_service.design.fitness.evaluator import BESIDES
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.requirement import Requirement, worst_case
from orbitloom_service.design.problem import Problem
from orbitloom_service.design.proof.evidence import MOST_COUNTEREXAMPLES, Evidence
from orbitloom_service.design.request import priced
from orbitloom_service.design.seeding.schedule import Progress
from orbitloom_service.design.state import State
from orbitloom_service.errors import InputError, at, shown
from orbitloom_service.metrics import METRICS

LATEST_FORMAT = 2
# In a search, end gaps count, so every point has a wait.
_NULLABLE = [name for name, m in METRICS.items() if m.nullable and (m.needs or not m.searchable)]
_LARGEST = 2.0**53


class Layout:
    """Writes and reads the checkpoints of one request."""

    def __init__(self, problem: Problem) -> None:
        request, requirement = problem.request, problem.requirement
        self._request, self._space, self._requirement = request, problem.space, requirement
        self._problem, self._format = fingerprint(request), 2 if requirement else 1
        self._type = problem.figures_type
        # Figures that the request does not ask for are left out.
        asked = [name for name, metric in METRICS.items() if request.scenario.reports(metric)]
        self._names = [name for name in asked if name != "cost" or priced(request.design)]
        self._names += [*BESIDES, *(requirement.columns if requirement else ())]

    def write(self, state: State) -> dict[str, Any]:
        document = {
            "format_version": self._format,
            "problem": self._problem,
            "generation": len(state.history),
            "seed": state.seed,
            **self._written(state.population),
            "history": list(state.history),
        }
        if self._requirement:
            evidence = state.evidence
            document["evidence"] = self._written(evidence.proved) | {
                "counterexamples": evidence.counterexamples,
                "counters": [evidence.budget_cpu, *state.seeding, *evidence.biases.tolist()],
            }
        return document | {"digest": self._digest(state)}

    def _written(self, population: Population) -> dict[str, Any]:
        return {
            "genes": np.ascontiguousarray(population.genes[:, self._space.free]),
            "figures": {name: population.figures[name].copy() for name in self._names},
        }

    def _digest(self, state: State) -> str:
        def numbers(population: Population) -> list[Floats]:
            genes, figures = population
            return [genes[:, self._space.free], *(figures[name] for name in self._names)]

        more: list[Any] = []
        if self._requirement:
            more = [*numbers(state.evidence.proved), *state.evidence[1:], state.seeding]
        return digest_numbers(state.seed, *numbers(state.population), state.history, *more)

    def read(self, document: dict[str, Any]) -> State:
        request = self._request
        self._require_own(document)
        seed, generation = (_whole(document, name) for name in ("seed", "generation"))
        if request.algorithm.seed not in (None, seed):
            raise InputError(f"The checkpoint has seed {seed}. Give that seed, or none.", "/seed")
        population = self._population(document, request.algorithm.population)
        width = 3 + len(request.objectives)
        history = _table(document.get("history"), max(generation, 1), width, "history")
        evidence, seeding = Evidence.none(population.only(np.arange(0)), 0), Progress()
        if self._requirement:
            with at("/evidence"):
                evidence, seeding = self._evidence(document.get("evidence"), self._requirement)
        state = State(seed, population, tuple(history.tolist()), evidence, seeding)
        if document.get("digest") != self._digest(state) or generation != len(history):
            raise _damaged("its numbers do not match its digest", "")
        self._require_possible(population)
        with at("/evidence"):
            self._require_possible(evidence.proved)
        return state

    def _require_own(self, document: dict[str, Any]) -> None:
        version = document.get("format_version")
        if version is None and "checkpoint" in document:
            raise InputError("This is a whole result. Send only its `checkpoint` field.")
        if type(version) is int and version > LATEST_FORMAT:
            message = f"Format {shown(version)} is from a later release; this one reads up to"
            raise InputError(f"{message} {LATEST_FORMAT}. Upgrade the service.", "/format_version")
        if version not in (1, 2):
            raise _damaged(f"its format_version is {shown(version)}, not 1 or 2", "format_version")
        if version != self._format:
            kind, remedy = (
                ("an unverified", "false") if version == 1 else ("a verified", "as it was")
            )
            raise InputError(
                f"The checkpoint is from {kind} search. Give verify {remedy}, or leave the "
                "checkpoint out to start afresh."
            )
        if document.get("problem") != self._problem:
            raise InputError(
                "The checkpoint is from another problem. Only generations, stall_generations, "
                "tolerance and time_limit_s may differ from the request that made it. Restore that "
                "request, or leave the checkpoint out to start afresh."
            )

    def _population(self, document: dict[str, Any], size: int) -> Population:
        genes = np.tile(self._space.gene_low, (size, 1))
        free = self._space.free
        genes[:, free] = _table(document.get("genes"), size, len(free), "genes")
        given = document.get("figures")
        lists = [given.get(name) for name in self._names] if isinstance(given, dict) else None
        figures = np.full(size, np.nan, self._type)
        figures["cost"] = 0
        columns = _table(lists, len(self._names), size, "figures", nulls=True)
        for name, column in zip(self._names, columns, strict=True):
            figures[name] = column
        return Population(genes, figures)

    def _require_possible(self, population: Population) -> None:
        genes, figures = population
        for name in self._names:
            nullable = name.removeprefix(worst_case("")) in _NULLABLE
            if (figures[name] < 0).any() or (not nullable and np.isnan(figures[name]).any()):
                raise _damaged(f"{name} has an impossible value", "figures")
        if len(genes) and not np.allclose(
            self._space.repair(genes.copy()), genes, rtol=0, atol=1e-6
        ):
            raise _damaged("a design lies outside the design space", "genes")

    def _evidence(self, given: Any, requirement: Requirement) -> tuple[Evidence, Progress]:
        if not isinstance(given, dict):
            raise _damaged(f"its evidence is {shown(given)}, not an object", "")
        proved = self._population(
            given, _length(given, "genes", self._request.algorithm.population)
        )
        count = _length(given, "counterexamples", MOST_COUNTEREXAMPLES)
        known = _table(given["counterexamples"], count, 4, "counterexamples")
        lat_deg, lon_deg, start_s, end_s = known.T
        timely = (start_s >= 0) & (start_s <= end_s) & (end_s <= requirement.life_s)
        if not (timely & (abs(lat_deg) <= 90) & (abs(lon_deg) <= 180)).all():
            raise _damaged("a counterexample is out of place or time", "counterexamples")
        steps = len(Progress._fields)
        width = 1 + steps + len(requirement.pooled_names)
        (counters,) = _table([given.get("counters")], 1, width, "counters")
        if (counters[1 : 1 + steps] < 0).any():
            raise _damaged("the seeding's progress is below 0", "counters")
        progress = Progress(*(value or 0 for value in counters[1 : 1 + steps].tolist()))
        return Evidence(proved, known, counters[1 + steps :], float(counters[0])), progress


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
