"""Breeds designs of several groups with each group's own operators."""

from collections.abc import Sequence

import numpy as np

from orbitloom_service.arrays import Floats, Ints
from orbitloom_service.design.fitness.scores import Scores
from orbitloom_service.design.operators.orbital import OrbitalOperators
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.design.space.group import COUNTS
from orbitloom_service.errors import Check

# The shares of children that also change a second group, that take a whole group from their other
# parent, and that move satellites from one group to another.
_SECOND, _SWAPPED, _MOVED = 0.2, 0.1, 0.15


class PerGroupOperators:
    def __init__(self, space: DesignSpace, operators: Sequence[OrbitalOperators | None]) -> None:
        """A group in which nothing varies has no operators."""
        self._space, self._operators = space, operators
        self._varied = np.flatnonzero([own is not None for own in operators])

    def generate(self, count: int, rng: np.random.Generator, check: Check) -> Floats:
        parts = [
            own.generate(count, rng, check) if own else group.random(count, rng)
            for group, own in zip(self._space.groups, self._operators, strict=True)
        ]
        return self._space.not_empty(np.hstack(parts))

    def select(self, scores: Scores, rng: np.random.Generator) -> Ints:
        return OrbitalOperators.select(scores, rng)

    def evolve(
        self, mothers: Floats, fathers: Floats, rng: np.random.Generator, check: Check
    ) -> Floats:
        genes, count = mothers.copy(), len(mothers)
        first, second, third = rng.choice(self._varied, (3, count))
        twice, swapped, moved = rng.random((3, count)) < [[_SECOND], [_SWAPPED], [_MOVED]]
        moved &= first != third
        for index, own in enumerate(self._space.columns):
            taken = swapped & (third == index)
            genes[taken, own] = fathers[taken, own]
            chosen = ((first == index) & ~moved) | (twice & (second == index))
            if (operators := self._operators[index]) and chosen.any():
                genes[chosen, own] = operators.evolve(
                    genes[chosen, own], fathers[chosen, own], rng, check
                )
            genes[:, own.start + COUNTS] += moved * (1.0 * (third == index) - (first == index))
        return self._space.repair(genes)
