"""What a seeding method is given, and what it returns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.proof.evidence import Evidence
from orbitloom_service.workers.executor import Executor


class Context(NamedTuple):
    """`leader` is the genes of the population's best design.

    `pivot` is the fewest satellites that had been proved when this method began.
    """

    leader: Floats
    evidence: Evidence
    rng: np.random.Generator
    executor: Executor
    pivot: float


class Seeds(NamedTuple):
    """Designs, best first, with the longest gap that each has shown; and what finding them cost."""

    genes: Floats
    gaps_s: Floats
    costs_cpu: Sequence[float]
