"""The order in which seeding methods run, and what they may spend.

Seeding is a list of steps, spread over the first generations so that it can be streamed, stopped
and resumed. Each step proposes a few designs, which are measured, proved and offered to NSGA-II.
"""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.requirement import WORST_GAP
from orbitloom_service.design.fitness.scores import Fitness
from orbitloom_service.design.proof.evidence import Evidence
from orbitloom_service.design.proof.prover import Prover
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.seeding.seeds import Context, Seeds
from orbitloom_service.design.seeding.track_cover import DELAY_COUNTS, cover_on_tracks, has_tracks
from orbitloom_service.design.seeding.walker_enumeration import STAGE_CPU, WalkerEnumeration
from orbitloom_service.workers.executor import Executor

# Budgets: for the proofs of one step, for the steps of the second pass that gain nothing, for one
# cover of a track, and for all seeding. Larger ones find better designs now and then, and always
# take longer.
_PROOFS_CPU, _SECOND_PASS_CPU, _TRACK_CPU, _WHOLE_CPU = 2.0, 1.5, 1.0, 200.0
# Nearly every step gains something on a front of more designs than this, so there none earns more.
_SHORT_FRONT = 3


class Progress(NamedTuple):
    """`done` counts steps. `pivot` is the count about which the second pass goes."""

    done: float = 0
    pivot: float = 0
    spent_cpu: float = 0
    second_pass_cpu: float = 0


class Seeding:
    def __init__(
        self, request: SearchRequest, screening: Screening, fitness: Fitness, prover: Prover
    ) -> None:
        self._screening, self._prover = screening, prover
        self._walker = WalkerEnumeration(request, screening, fitness, prover)
        limited = math.isfinite(screening.requirement.gap_limit_s)
        self._track_steps = len(DELAY_COUNTS) * (has_tracks(screening.on_grid.space) and limited)
        self._all_steps = self._track_steps + 2 * len(self._walker.steps)

    def finished(self, progress: Progress) -> bool:
        return progress.done >= self._all_steps or progress.spent_cpu > _WHOLE_CPU

    def tried_every_pattern(self, progress: Progress) -> bool:
        """The budget for all seeding may run out before the first pass does."""
        return self.finished(progress) and progress.done >= self._all_steps - len(
            self._walker.steps
        )

    def step(
        self, before: Progress, leader: Floats, evidence: Evidence, seed: int, executor: Executor
    ) -> tuple[Progress, Population | None, Evidence]:
        """Groups that a step does not seed stay as in the `leader`."""
        done, walker = int(before.done), self._walker
        context = Context(leader, evidence, np.random.default_rng([seed, 0, done]), executor)
        first_pass, second_pass = (
            done - self._track_steps,
            done - self._track_steps - len(walker.steps),
        )
        allowed_cpu = _SECOND_PASS_CPU * walker.effort * self._screening.requirement.proves_coverage
        if first_pass < 0:
            seeds: Seeds | None = self._tracks(done, context)
        elif second_pass < 0:
            seeds = walker.seeds(*walker.steps[first_pass], context, at_random=False)
        elif before.second_pass_cpu < allowed_cpu:
            nearest = sorted(walker.steps, key=lambda step: _distance(step[0], before.pivot))
            seeds = walker.seeds(*nearest[second_pass], context, at_random=True)
        else:
            return before._replace(done=self._all_steps), None, evidence

        finalists, after, costs_cpu = None, evidence, list(seeds.costs_cpu if seeds else ())
        if seeds and len(seeds.genes):
            finalists, after, proofs_cpu = self._proved(seeds, evidence, executor)
            costs_cpu.append(proofs_cpu)
        progress = before._replace(done=before.done + 1, spent_cpu=sum(costs_cpu, before.spent_cpu))
        proved = after.proved
        if second_pass >= 0:
            if (
                np.array_equal(evidence.proved.genes, proved.genes)
                or len(proved.genes) > _SHORT_FRONT
            ):
                wasted_cpu = before.second_pass_cpu + progress.spent_cpu - before.spent_cpu
                progress = progress._replace(second_pass_cpu=wasted_cpu)
        elif first_pass >= 0:
            counts = proved.figures["satellite_count"]
            pivot = counts.min() if len(counts) else max(walker.steps)[0]
            progress = progress._replace(pivot=float(pivot))
        return progress, finalists, after

    def _tracks(self, attempt: int, context: Context) -> Seeds:
        leader, _, rng, executor = context
        leader = self._screening.on_grid.space.random(1, rng)[0] if attempt else leader
        genes = cover_on_tracks(self._screening, leader, DELAY_COUNTS[attempt], rng, executor)
        return Seeds(genes, np.zeros(len(genes)), [_TRACK_CPU])

    def _proved(
        self, seeds: Seeds, evidence: Evidence, executor: Executor
    ) -> tuple[Population, Evidence, float]:
        """The seeds as the search measures them, after proofs from a budget of their own."""
        figures = self._screening.measure(seeds.genes, evidence, executor)
        figures[WORST_GAP] = np.maximum(figures[WORST_GAP], seeds.gaps_s)
        granted_cpu = _PROOFS_CPU * self._walker.stage_cpu / STAGE_CPU
        finalists, after = self._prover.prove(
            Population(seeds.genes, figures), evidence._replace(budget_cpu=granted_cpu), executor
        )
        cost_cpu = granted_cpu - after.budget_cpu
        return finalists, after._replace(budget_cpu=evidence.budget_cpu), cost_cpu


def _distance(count: int, pivot: float) -> float:
    """The counts just below the best so far come first, three for each one above it."""
    return pivot - count if count < pivot else 2.5 + 3 * (count - pivot)
