"""NSGA-II's usual operators (Deb et al. 2002), for comparison with the orbital ones.

They work on arrays, under this project's own ranking; `stock` runs Platypus's own.
"""

import numpy as np

from orbitloom_service.arrays import Floats, Ints
from orbitloom_service.design.fitness.scores import Scores
from orbitloom_service.design.nsga2.selection import tournament
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.errors import Check

_CROSSOVER_INDEX, _MUTATION_INDEX = 15, 20


class StandardOperators:
    def __init__(self, space: DesignSpace) -> None:
        self._space = space

    def generate(self, count: int, rng: np.random.Generator, check: Check) -> Floats:
        return self._space.random(count, rng)

    def select(self, scores: Scores, rng: np.random.Generator) -> Ints:
        return np.array([tournament(len(scores.violation), 2, rng) for _ in range(2)])

    def evolve(
        self, mothers: Floats, fathers: Floats, rng: np.random.Generator, check: Check
    ) -> Floats:
        """Simulated binary crossover on half the genes, then polynomial mutation of about one."""
        space, free = self._space, self._space.free
        own, other = mothers[:, free], fathers[:, free]
        spread, side, crossed, size, mutated = rng.random((5, *own.shape))

        spread = np.where(spread < 0.5, 2 * spread, 0.5 / (1 - spread)) ** (
            1 / (_CROSSOVER_INDEX + 1)
        )
        blend = (own + other + np.copysign(spread, side - 0.5) * (own - other)) / 2
        children = np.where(crossed < 0.5, blend, own)

        reach = 1 - (1 - abs(2 * size - 1)) ** (1 / (_MUTATION_INDEX + 1))
        steps = np.copysign(reach, size - 0.5) * (space.gene_high - space.gene_low)[free]
        genes = mothers.copy()
        genes[:, free] = children + np.where(mutated < min(1 / len(free), 0.5), steps, 0)
        return space.repair(genes)
