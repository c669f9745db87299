"""Designs with their figures."""

from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records


def as_table(figures: Records) -> Floats:
    """A view by design and figure. numpy copies it far faster than it does field by field."""
    table: Floats = figures.view(float)
    return table.reshape(len(figures), len(figures.dtype))


class Population(NamedTuple):
    """Best first."""

    genes: Floats
    figures: Records

    def only(self, chosen: Ints) -> "Population":
        return Population(self.genes[chosen], self.figures.take(chosen))

    def joined(self, others: "Population") -> "Population":
        table = np.concatenate([as_table(self.figures), as_table(others.figures)])
        genes = np.concatenate([self.genes, others.genes])
        return Population(genes, table.view(self.figures.dtype)[:, 0])

    def copy(self) -> "Population":
        """With figures of its own, which may be changed."""
        return self.only(np.arange(len(self.genes)))

    def without(self, others: "Population") -> "Population":
        """Less one copy of each of the `others` that it holds."""
        places = {row.tobytes(): k for k, row in enumerate(self.genes)}
        gone = [places[key] for row in others.genes if (key := row.tobytes()) in places]
        return self.only(np.delete(np.arange(len(self.genes)), gone))
