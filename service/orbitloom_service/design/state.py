"""All that a search knows, as one value, and the step from one generation's to the next's."""

from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.design import history
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.scores import Scores
from orbitloom_service.design.nsga2 import ranking
from orbitloom_service.design.problem import Problem
from orbitloom_service.design.proof.evidence import Evidence
from orbitloom_service.design.seeding.schedule import Progress
from orbitloom_service.workers.executor import Executor

# Seeding's budget grows with each generation, up to a most, so that the first ones come quickly.
_SEEDING_GROWTH_CPU, _MOST_SEEDING_CPU = 0.5, 8.0
# Proofs get this share of what breeding costs, and a least. More would keep the front closer
# behind the population, and slow every generation.
_PROOF_SHARE, _LEAST_PROOFS_CPU = 0.5, 0.03
# What breeding is taken to cost for each design, where only separation is to be shown.
_DESIGN_CPU = 2e-4


class State(NamedTuple):
    """A checkpoint is this, written out. A search on the grid alone has no evidence or seeding."""

    seed: int
    population: Population
    history: tuple[history.Line, ...]
    evidence: Evidence
    seeding: Progress

    @classmethod
    def first(cls, problem: Problem, seed: int) -> "State":
        evidence = problem.no_evidence()
        return cls(seed, evidence.proved, (), evidence, Progress())

    @property
    def generation(self) -> int:
        return len(self.history)


class Front(NamedTuple):
    """The designs from which the front is drawn, their scores, and which are on it."""

    designs: Population
    scores: Scores
    members: Ints


def step(problem: Problem, state: State, executor: Executor) -> State:
    """One generation. `state` is left as it is, so an interrupted step loses nothing earlier."""
    return recorded(problem, refined(problem, bred(problem, state, executor), executor))


def refined(problem: Problem, state: State, executor: Executor) -> State:
    if problem.requirement and problem.requirement.glance_s and not state.generation:
        return state  # One proof of so large a design would hold the first checkpoint back.
    return _proved(problem, _seeded(problem, state, executor), executor)


def recorded(problem: Problem, state: State) -> State:
    designs, scores, members = front(problem, state)
    values = [problem.fitness.values(designs.figures, name) for name in problem.request.objectives]
    line = history.line(problem.request, values, scores, members)
    return state._replace(history=(*state.history, line))


def front(problem: Problem, state: State) -> Front:
    if len((proved := state.evidence.proved).genes):
        scores = problem.fitness.scores(proved.figures)
        return Front(proved, scores, ranking.front(scores, 1.0))
    scores = problem.fitness.scores(state.population.figures)
    if problem.prover:
        scores = scores._replace(violation=scores.violation + 1e-9)  # None is proved.
    members = ranking.front(scores, problem.request.algorithm.pareto_fraction)
    return Front(state.population, scores, members)


def is_seeding(problem: Problem, state: State) -> bool:
    return problem.seeding is not None and not problem.seeding.finished(state.seeding)


def bred(problem: Problem, state: State, executor: Executor) -> State:
    def measure(genes: Floats) -> Records:
        if problem.screening:
            return problem.screening.measure(genes, state.evidence, executor)
        return problem.evaluator(genes, executor)

    algorithm = problem.algorithm(
        problem.setup, state.population, state.generation, state.seed, measure, executor.check
    )
    algorithm.step()
    return state._replace(population=algorithm.population)


def _seeded(problem: Problem, state: State, executor: Executor) -> State:
    allowance_cpu = min(_SEEDING_GROWTH_CPU * (state.generation + 1), _MOST_SEEDING_CPU)
    until_cpu, leader = state.seeding.spent_cpu + allowance_cpu, state.population.genes[0]
    while problem.seeding and is_seeding(problem, state) and state.seeding.spent_cpu < until_cpu:
        progress, seeds, evidence = problem.seeding.step(
            state.seeding, leader, state.evidence, state.seed, executor
        )
        state = state._replace(seeding=progress, evidence=evidence)
        if seeds:
            seeing = seeds.only(np.flatnonzero(seeds.figures["access_count"]))
            state = _admitting(problem, state, seeing)
    return state


def _proved(problem: Problem, state: State, executor: Executor) -> State:
    if not (problem.prover and problem.screening):
        return state
    genes, proves = state.population.genes, problem.screening.requirement.proves_coverage
    each_cpu = problem.screening.cost_cpu(genes[:4], state.evidence) if proves else _DESIGN_CPU
    allowance_cpu = max(len(genes) * each_cpu * _PROOF_SHARE, _LEAST_PROOFS_CPU)
    rng = np.random.default_rng([state.seed, state.generation + 1, 1])
    population, evidence = problem.prover.review(
        state.population, state.evidence, allowance_cpu, rng, executor
    )
    state = state._replace(population=population, evidence=evidence)
    # Unproved designs may have crowded the proved ones out, and some of those have now failed.
    best = evidence.proved.only(np.arange(len(evidence.proved.genes))[: len(genes) // 2])
    return _admitting(problem, state, best) if proves else state


def _admitting(problem: Problem, state: State, newcomers: Population) -> State:
    population = problem.algorithm.admit(problem.setup, state.population, newcomers)
    return state._replace(population=population)
