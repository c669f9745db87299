"""Platypus's NSGA-II as shipped: its own solutions, operators, selection and sorting.

Three things are arranged round it. It draws from the module `random`, which every thread shares, so
each search lends it a generator of its own. A generation is measured in one call. And its solutions
are made afresh from the population at each step, so that a checkpoint needs no pickle.
"""

import random
import threading
from typing import Any

import numpy as np
import platypus
from platypus import NSGAII, Constraint, Problem, Real, Solution

from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.nsga2.algorithm import Measure, Setup
from orbitloom_service.errors import Check

# Its sorting compares every pair in Python, and cannot be interrupted.
MOST_POPULATION = 1000


class _ThreadRandom(threading.local):
    """Stands in for the module `random`, which it is until a thread sets its `source`."""

    source: Any = random

    def __getattr__(self, name: str) -> Any:
        return getattr(self.source, name)


_RANDOM = _ThreadRandom()


class _Batched(NSGAII):  # type: ignore[misc]
    """`known` holds the parents and then the children, and `places` each solution's row there."""

    def __init__(self, setup: Setup, parents: Population, nfe: int, measure: Measure) -> None:
        space = setup.space
        problem = Problem(len(space.free), setup.fitness.count, 1)
        problem.types[:] = [Real(space.gene_low[k], space.gene_high[k]) for k in space.free]
        problem.constraints[:] = Constraint.EQUALS_ZERO
        variator = platypus.PlatypusConfig.default_variator(problem)
        super().__init__(problem, setup.settings.population, variator=variator)
        self._setup, self._measure, self.nfe = setup, measure, nfe
        self.known, self.places = parents, dict[int, int]()
        self.population = [Solution(problem) for _ in parents.genes]
        self._describe(self.population, parents)

    def evaluate_all(self, solutions: list[Any]) -> None:
        del solutions[self.population_size :]  # Children come in pairs, one too many if it is odd.
        space = self._setup.space
        genes = np.tile(space.gene_low, (len(solutions), 1))
        genes[:, space.free] = [list(solution.variables) for solution in solutions]
        children = Population(space.repair(genes), self._measure(genes))
        self._describe(solutions, children)
        self.known = self.known.joined(children)
        self.nfe += len(solutions)

    def _describe(self, solutions: list[Any], measured: Population) -> None:
        scores = self._setup.fitness.scores(measured.figures)
        for solution, genes, objectives, violation in zip(
            solutions, measured.genes, scores.steering, scores.violation.tolist(), strict=True
        ):
            solution.variables[:] = genes[self._setup.space.free].tolist()
            solution.objectives[:], solution.constraints[:] = objectives.tolist(), [violation]
            solution.constraint_violation, solution.feasible = violation, violation == 0
            solution.evaluated, self.places[id(solution)] = True, len(self.places)


class StockNSGAII:
    """Used as `ConstellationNSGAII` is."""

    def __init__(
        self,
        setup: Setup,
        population: Population,
        generations: int,
        seed: int,
        measure: Measure,
        check: Check,
    ) -> None:
        nfe, self.population = generations * setup.settings.population, population
        self._algorithm = _Batched(setup, population, nfe, measure)
        self._random = random.Random(f"{seed} {nfe}")

    def step(self) -> None:
        algorithm = self._algorithm
        platypus.operators.random = platypus.types.random = _RANDOM
        _RANDOM.source = self._random
        try:
            algorithm.step()
        finally:
            _RANDOM.source = random
        kept = [algorithm.places[id(solution)] for solution in algorithm.population]
        self.population = algorithm.known.only(np.array(kept))

    @staticmethod
    def admit(setup: Setup, population: Population, newcomers: Population) -> Population:
        """As shipped, it takes in nothing but its own children."""
        return population
