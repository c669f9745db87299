"""Who breeds. The population is in order of merit, so a lower index is a better design."""

import numpy as np

from orbitloom_service.arrays import Ints
from orbitloom_service.design.fitness.scores import Scores

# The share of parents chosen on one or two objectives. More improves the ends of the front, and
# thins its middle.
_SPECIALISTS = 0.8
# Larger tournaments converge sooner, and lose variety.
RIVALS = 4
# The weight of the sum in the augmented Chebyshev distance (Steuer and Choo 1983).
_AUGMENT = 0.05
# Dirichlet weights this sparse mostly pick out one or two objectives.
_SPARSENESS = 0.15
# A specialist beats this share of the feasible designs, but no more than so many.
_RIVAL_SHARE, _MOST_RIVALS = 1 / 8, 80


def tournament(count: int, rivals: int, rng: np.random.Generator) -> Ints:
    return np.asarray(rng.integers(count, size=(rivals, count)).min(axis=0))


def specialists(scores: Scores, rng: np.random.Generator) -> Ints:
    """Mostly the winners of tournaments that are each judged by their own mix of the objectives.

    Crowding alone spreads the effort evenly over a large front. Its ends and knees, which are the
    hardest parts to improve and those that a designer looks at, would get very few children.
    """
    count = len(scores.violation)
    chosen = tournament(count, RIVALS, rng)
    feasible = np.flatnonzero(scores.violation == 0)
    contests = int(_SPECIALISTS * len(feasible) * len(feasible) / count)
    if contests:
        objectives = scores.steering[feasible]
        ideal = objectives.min(axis=0)
        gaps = (objectives - ideal) / np.maximum(1 - ideal, 1e-12)
        weights = rng.dirichlet(np.full(len(ideal), _SPARSENESS), contests)
        rivals = np.clip(int(len(feasible) * _RIVAL_SHARE), 2, _MOST_RIVALS)
        entrants = rng.integers(len(feasible), size=(contests, rivals))
        # An augmented Chebyshev distance from the ideal; merit settles ties.
        parts = np.array(
            [gap[entrants] * w[:, None] for gap, w in zip(gaps.T, weights.T, strict=True)]
        )
        distance = parts.max(axis=0) + _AUGMENT * parts.sum(axis=0) + 1e-15 * entrants
        chosen[:contests] = feasible[entrants[np.arange(contests), distance.argmin(axis=1)]]
    return chosen
