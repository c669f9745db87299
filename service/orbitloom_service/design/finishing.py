"""The last steps of a search: choosing a design, verifying the front, and measuring it on the grid.

Each may be stopped. What has been done by then is kept, so a search that has a front returns it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.checkpoint.older import LATER_FIGURES
from orbitloom_service.design.fitness.evaluator import SUMMARY_NAMES
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.nsga2 import ranking
from orbitloom_service.design.problem import Problem
from orbitloom_service.design.proof.tie_break import TieBreak
from orbitloom_service.design.recommendation import recommend
from orbitloom_service.design.state import State, front
from orbitloom_service.errors import Notice
from orbitloom_service.metrics import METRICS
from orbitloom_service.verification.verify import Verification
from orbitloom_service.workers.executor import Executor


class Draft(NamedTuple):
    """`on_grid` says whether the front's summaries are yet those of the scenario's grid."""

    front: Population
    feasible: bool
    recommended: int
    verifications: dict[int, Verification]
    on_grid: bool

    @classmethod
    def of(cls, problem: Problem, state: State) -> "Draft":
        designs, scores, members = front(problem, state)
        best, feasible = designs.only(members), bool(scores.violation.min() == 0)
        recommended = ranking.compromise(scores.objectives[members]) if feasible else 0
        # An older checkpoint lacks the figures that its release did not have.
        later = [n for n in LATER_FIGURES if problem.request.scenario.reports(METRICS[n])]
        whole = not any(
            np.isnan(best.figures[name]).any() for name in later if name in SUMMARY_NAMES
        )
        requirement = problem.requirement
        on_grid = whole and (
            not requirement or (requirement.needs_grid and not requirement.glance_s)
        )
        return cls(best, feasible, recommended, {}, on_grid)

    def unfinished(self) -> Notice:
        lacking = [
            "the recommended design's verification or margins may be missing, or those of others",
            *["the summaries are from sample places, not the scenario's grid"] * (not self.on_grid),
        ]
        return Notice(
            "verification_unfinished",
            f"Time ran out before the last checks, so {', and '.join(lacking)}. Each design's "
            "requirements say what was shown of it. Post a design to /v1/verifications, or go on "
            "from the checkpoint with more time.",
        )


def finish(
    problem: Problem, state: State, draft: Draft, hurried: bool, executor: Executor
) -> Iterator[Draft]:
    """Ever fuller drafts, the most wanted parts first. A `hurried` finish breaks no ties."""
    requirement, prover = problem.requirement, problem.prover
    if draft.feasible and not hurried:
        yield (draft := _with_ties_broken(problem, state, draft, executor))
    if not draft.on_grid:
        designs, measured = draft.front.copy(), problem.evaluator(draft.front.genes, executor)
        designs.figures[list(SUMMARY_NAMES)] = measured[list(SUMMARY_NAMES)]
        yield (draft := draft._replace(front=designs, on_grid=True))
    if draft.feasible and problem.screening:
        yield (draft := draft._replace(recommended=recommend(problem, draft.front, executor)))
    if not (requirement and prover):
        return
    everyone = range(len(draft.front.genes) if requirement.proves_coverage else 0)
    for k in dict.fromkeys((draft.recommended, *everyone)):
        found = prover.verification(draft.front.genes[k], draft.front.figures[k], executor)
        yield (draft := draft._replace(verifications=draft.verifications | {k: found}))
        if k == draft.recommended:
            found = problem.verifier.with_margins(found, True, executor)
            yield (draft := draft._replace(verifications=draft.verifications | {k: found}))


def _with_ties_broken(problem: Problem, state: State, draft: Draft, executor: Executor) -> Draft:
    """Only where the orbits alone settle the objectives do many designs tie."""
    requirement, screening, prover = problem.requirement, problem.screening, problem.prover
    if not (requirement and screening and prover and problem.can_stray):
        return draft
    if (
        requirement.gap_is_objective
        or math.isinf(requirement.gap_limit_s)
        or problem.measures_coverage
        or requirement.glance_s
    ):
        return draft
    rng, operators = (
        np.random.default_rng([state.seed, state.generation, 2]),
        problem.setup.operators,
    )

    def vary(genes: Floats) -> Floats:
        return operators.evolve(genes, genes[rng.permutation(len(genes))], rng, executor.check)

    designs, k = draft.front.copy(), recommend(problem, draft.front, executor)
    bred = state.generation * len(state.population.genes)
    spent_cpu = state.seeding.spent_cpu + bred * screening.cost_cpu(
        designs.genes[[k]], state.evidence
    )
    ties = TieBreak(screening, problem.fitness, prover, executor)
    best = ties.sturdiest(
        designs.only(np.array([k])), state.population, vary, state.evidence, spent_cpu
    )
    designs.genes[k], designs.figures[k] = best.genes[0], best.figures[0]
    return draft._replace(front=designs)
