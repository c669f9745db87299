"""Which design of a front to recommend."""

import numpy as np

from orbitloom_service.arrays import Floats, Records
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.requirement import WORST_GAP
from orbitloom_service.design.fitness.scores import Fitness
from orbitloom_service.design.nsga2 import ranking
from orbitloom_service.design.problem import Problem
from orbitloom_service.design.space.decoding import entries
from orbitloom_service.metrics import AREA, MAX_REVISIT, METRICS
from orbitloom_service.verification.bounds.figures import Gap
from orbitloom_service.verification.bounds.worst_place import Aim, worst_place
from orbitloom_service.verification.requirements import region_of
from orbitloom_service.workers.executor import Executor

# Waits closer than this are alike to a designer, however near to 0 the best one is.
_SHORT_WAIT_S = 60.0
# Ground that is never seen matters most, and then the longest gap.
_WEIGHTS = {AREA: 10.0, MAX_REVISIT: 2.0}
# Favourites' true gaps are found to this share: for so many, in so many estimated core-seconds.
_TOLERANCE, _MOST_CHECKS, _CHECKS_CPU = 0.1, 12, 0.5


def recommend(problem: Problem, front: Population, executor: Executor) -> int:
    """The design whose figures are least far, as ratios, from the best on the front.

    The mean gap rewards passes that come in bunches. So where any mean wait is sought, the longest
    gap and the wait from a random moment are judged too.
    """
    fitness, screening, figures = problem.fitness, problem.screening, front.figures.copy()
    if screening is None:
        return ranking.compromise(fitness.scores(figures).objectives)
    names = list(problem.request.objectives)
    if not {"mean_revisit_s", "mean_max_revisit_s"} & set(names):
        return int(_regrets(fitness, figures, names).argmin())
    names += [name for name in (MAX_REVISIT, "mean_response_time_s") if name not in names]
    if screening.requirement.bounds_gap or len(figures) == 1:
        return int(_regrets(fitness, figures, names).argmin())

    gaps_s = figures[WORST_GAP]
    gaps_s[:] = np.maximum(gaps_s, screening.edge_gaps_s(front.genes, executor))
    # A small patch that one pass misses can double the gap, and no sample is sure to hold it.
    verifier, left_cpu = problem.verifier, _CHECKS_CPU
    checked: list[int] = []
    while (best := int(_regrets(fitness, figures, names).argmin())) not in checked:
        if len(checked) == _MOST_CHECKS or left_cpu <= 0:
            return checked[_regrets(fitness, figures, names)[checked].argmin()]
        designed = entries(problem.space, front.genes[[best]], dated=True)[0]
        subject = verifier.subject(verifier.constellation(designed, executor.check), executor.check)
        figure = Gap(subject.over(0, screening.span_s))
        worst = worst_place(figure, region_of(verifier.grid), Aim(left_cpu, _TOLERANCE), executor)
        gaps_s[best], left_cpu = max(gaps_s[best], worst.value), left_cpu - worst.spent_cpu
        checked.append(best)
    return best


def _regrets(fitness: Fitness, figures: Records, names: list[str]) -> Floats:
    regret = np.zeros(len(figures))
    for name in names:
        values: Floats = fitness.values(figures, name)
        values = values + (_SHORT_WAIT_S if name.endswith("_s") else 1e-3 * values.max() + 1e-12)
        ratio = values.max() / values if METRICS[name].maximised else values / values.min()
        regret += (np.log(ratio) * _WEIGHTS.get(name, 1.0)) ** 2
    return regret
