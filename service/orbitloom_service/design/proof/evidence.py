"""What proofs have shown so far in a search."""

from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.verification.constraints import Worst

# Every design is screened at each of these, so older ones are forgotten.
MOST_COUNTEREXAMPLES = 64


class Evidence(NamedTuple):
    """`proved` is the front: designs that hold, none of which beats another.

    A counterexample is a row of latitude, longitude, and the start and end of a gap there.
    `biases` say how far each term was last found to lie from the screening's estimate.
    `budget_cpu` is what proofs may still spend; below 0, it is owed.
    """

    proved: Population
    counterexamples: Floats
    biases: Floats
    budget_cpu: float

    @classmethod
    def none(cls, nobody: Population, terms: int) -> "Evidence":
        return cls(nobody, np.empty((0, 4)), np.zeros(terms), 0.0)

    def spending(self, cpu: float) -> "Evidence":
        return self._replace(budget_cpu=self.budget_cpu - cpu)

    def with_counterexample(self, gap: Worst) -> "Evidence":
        row = [gap.place.lat_deg[0], gap.place.lon_deg[0], gap.start_s, gap.end_s]
        known = np.vstack([self.counterexamples, row])
        return self._replace(counterexamples=known[-MOST_COUNTEREXAMPLES:])
