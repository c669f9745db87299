"""Platypus's NSGA-II, taught to handle a generation as arrays.

Platypus makes, copies and compares solutions one Python object at a time, which would cost many
times what the coverage does. Each generation draws from a generator of its own, made from the seed
and its number, so the population is the whole state of the algorithm.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np
from platypus import NSGAII, Problem

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.scores import Fitness, Scores
from orbitloom_service.design.nsga2.ranking import survivors
from orbitloom_service.design.request import Algorithm
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.errors import Check


class Operators(Protocol):
    def generate(self, count: int, rng: np.random.Generator, check: Check) -> Floats: ...
    def select(self, scores: Scores, rng: np.random.Generator) -> Ints: ...
    def evolve(
        self, mothers: Floats, fathers: Floats, rng: np.random.Generator, check: Check
    ) -> Floats: ...


@dataclass(frozen=True)
class Setup:
    """What stays the same from one generation to the next."""

    settings: Algorithm
    space: DesignSpace
    fitness: Fitness
    operators: Operators

    def best_of(self, candidates: Population) -> Population:
        scores, patterns = (
            self.fitness.scores(candidates.figures),
            self.space.pattern(candidates.genes),
        )
        size, pareto_fraction = self.settings.population, self.settings.pareto_fraction
        return candidates.only(survivors(scores, patterns, size, pareto_fraction))


Measure: TypeAlias = Callable[[Floats], Records]


class ConstellationNSGAII(NSGAII):  # type: ignore[misc]
    """Made for one `step`, from the `population` that so many `generations` have left."""

    def __init__(
        self,
        setup: Setup,
        population: Population,
        generations: int,
        seed: int,
        measure: Measure,
        check: Check,
    ) -> None:
        problem, operators = Problem(len(setup.space.free), setup.fitness.count), setup.operators
        super().__init__(problem, setup.settings.population, operators, operators, operators)
        self.population, self.nfe = population, generations * setup.settings.population
        self._setup, self._measure, self._check = setup, measure, check
        self._rng = np.random.default_rng([seed, generations])

    def initialize(self) -> None:
        genes = self.generator.generate(self.population_size, self._rng, self._check)
        self.population = self._setup.best_of(self.evaluate_all(genes))

    def iterate(self) -> None:
        rng, parents = self._rng, self.population
        scores = self._setup.fitness.scores(parents.figures)
        mothers, fathers = parents.genes[self.selector.select(scores, rng)]
        children = self.evaluate_all(self.variator.evolve(mothers, fathers, rng, self._check))
        self.population = self._setup.best_of(parents.joined(children))

    def evaluate_all(self, solutions: Floats) -> Population:
        self.nfe += len(solutions)
        return Population(solutions, self._measure(solutions))

    @staticmethod
    def admit(setup: Setup, population: Population, newcomers: Population) -> Population:
        """Let designs that were not bred compete for a place."""
        return setup.best_of(newcomers.joined(population.without(newcomers)))
