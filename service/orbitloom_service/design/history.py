"""What each generation achieved, and whether the run has stalled."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import moocore
import numpy as np

from orbitloom_service.arrays import Floats, Ints
from orbitloom_service.design.fitness.scores import Scores
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.metrics import METRICS

# In five objectives, the exact hypervolume of a larger front would take longer than its search.
_MOST_IN_FIVE = 1000


class Row(NamedTuple):
    generation: int
    evaluations: int
    front_size: int
    hypervolume: float
    best: dict[str, float]


# A generation's line is the front's size, its hypervolume, a stand-in for it, and each best value.
# The stand-in falls while the hypervolume cannot yet rise: it is the least violation until a design
# is feasible, and the least shortfall after.
Line: TypeAlias = list[float]


def line(request: SearchRequest, values: Sequence[Floats], scores: Scores, members: Ints) -> Line:
    """`values` has a column for each objective, and `members` are those of the front."""
    objectives, hypervolume = scores.objectives[np.sort(members)], 0.0
    stand_in = scores.violation.min()
    if stand_in == 0:
        counted = objectives[: _MOST_IN_FIVE if objectives.shape[1] == 5 else None]
        hypervolume = moocore.hypervolume(counted, ref=np.ones(objectives.shape[1]))
        stand_in = 0.0 if hypervolume else scores.shortfall.min()
    bests = [
        (np.max if METRICS[name].maximised else np.min)(column[members])
        for name, column in zip(request.objectives, values, strict=True)
    ]
    return [float(value) for value in (len(members), hypervolume, stand_in, *bests)]


def row(request: SearchRequest, lines: Sequence[Line], generation: int) -> Row:
    size, hypervolume, _, *bests = lines[generation - 1]
    best = whole_counts(dict(zip(request.objectives, bests, strict=True)))
    return Row(generation, generation * request.algorithm.population, int(size), hypervolume, best)


def stalled(request: SearchRequest, lines: Sequence[Line]) -> bool:
    """Whether no measure has gained the tolerance, as a share, over the stall's length."""
    length = request.algorithm.stall_generations
    if length is None or len(lines) <= length:
        return False
    signs = [1, -1, *(1 if METRICS[name].maximised else -1 for name in request.objectives)]
    then, now = np.array([lines[-1 - length], lines[-1]])[:, 1:]
    return bool((signs * (now - then) <= request.algorithm.tolerance * abs(then)).all())


def whole_counts(values: dict[str, float]) -> dict[str, float]:
    return {name: int(v) if METRICS[name].whole else v for name, v in values.items()}
