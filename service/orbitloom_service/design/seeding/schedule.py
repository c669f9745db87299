"""The order in which seeding methods run, and what they may spend.

Seeding is a list of steps, spread over the first generations so that it can be streamed, stopped
and resumed. Each step proposes a few designs, which are measured, proved and offered to NSGA-II.
"""

import math
from collections.abc import Callable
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
from orbitloom_service.design.seeding.polish.hopping import Polish
from orbitloom_service.design.seeding.seeds import Context, Seeds
from orbitloom_service.design.seeding.track_cover import DELAY_COUNTS, cover_on_tracks, has_tracks
from orbitloom_service.design.seeding.walker_enumeration import STAGE_CPU, Step, WalkerEnumeration
from orbitloom_service.workers.executor import Executor

# Budgets: for the proofs of one step, for one cover of a track, and for all seeding. Then what the
# steps that gain nothing may cost: on repeats, in the second pass, and in polishing. Larger ones
# find better designs now and then, and always take longer.
_PROOFS_CPU, _TRACK_CPU, _WHOLE_CPU = 2.0, 1.0, 200.0
_REPEATS_CPU, _SECOND_PASS_CPU, _POLISH_CPU = 0.6, 1.5, 8.0
# Nearly every step gains something on a front of more designs than this, so there none earns more.
_SHORT_FRONT = 3
_STREETS, _TRACKS, _FIRST_PASS, _REPEATS, _SECOND_PASS, _POLISH = range(6)


class Progress(NamedTuple):
    """A `method` has `done` so many steps, of which those that gained nothing cost `wasted_cpu`."""

    done: float = 0
    pivot: float = 0
    spent_cpu: float = 0
    wasted_cpu: float = 0
    method: float = 0


class _Method(NamedTuple):
    """It ends after so many `steps`, or when it has wasted `patience_cpu`."""

    steps: float
    seeds: Callable[[int, Context], Seeds | None]
    patience_cpu: float = math.inf


class Seeding:
    def __init__(
        self, request: SearchRequest, screening: Screening, fitness: Fitness, prover: Prover
    ) -> None:
        self._screening, self._prover, requirement = screening, prover, screening.requirement
        self._walker = walker = WalkerEnumeration(request, screening, fitness, prover)
        polish = Polish(request, screening, fitness, prover, walker.effort**2)
        on_tracks = has_tracks(screening.on_grid.space) and math.isfinite(requirement.gap_limit_s)
        effort = walker.effort * requirement.proves_coverage
        self._methods = {
            _STREETS: self._in_turn(walker.closed_streets),
            _TRACKS: _Method(len(DELAY_COUNTS) * on_tracks, self._tracks),
            _FIRST_PASS: self._in_turn(walker.first_pass),
            _REPEATS: self._about_pivot(walker.on_repeats, _REPEATS_CPU * effort, False),
            _SECOND_PASS: self._about_pivot(walker.steps, _SECOND_PASS_CPU * effort, True),
            _POLISH: _Method(polish.steps, polish.seeds, _POLISH_CPU * polish.effort),
        }

    def _in_turn(self, steps: list[Step]) -> _Method:
        return _Method(len(steps), lambda k, context: self._walker.seeds(steps[k], context))

    def _about_pivot(self, steps: list[Step], patience_cpu: float, at_random: bool) -> _Method:
        def seeds(k: int, context: Context) -> Seeds | None:
            nearest = sorted(steps, key=lambda step: _distance(step.satellites, context.pivot))
            return self._walker.seeds(nearest[k], context, at_random)

        return _Method(len(steps), seeds, patience_cpu)

    def finished(self, progress: Progress) -> bool:
        return progress.method >= len(self._methods) or progress.spent_cpu > _WHOLE_CPU

    def tried_every_pattern(self, progress: Progress) -> bool:
        """The budget for all seeding may run out before the first pass does."""
        if self._screening.requirement.glance_s and self._walker.steps:
            least = min(self._walker.steps).satellites
            return progress.method > _FIRST_PASS and progress.pivot <= least
        return progress.method > _FIRST_PASS or not self._walker.steps

    def from_one_count(self, old: Progress) -> Progress:
        """Release 1.1 counted the steps of its three methods together."""
        for number in (_TRACKS, _FIRST_PASS, _SECOND_PASS):
            if old.done < self._methods[number].steps:
                return old._replace(method=number)
            old = old._replace(done=old.done - self._methods[number].steps)
        return old._replace(done=0, wasted_cpu=0, method=_POLISH)

    def step(
        self, before: Progress, leader: Floats, evidence: Evidence, seed: int, executor: Executor
    ) -> tuple[Progress, Population | None, Evidence]:
        """Groups that a step does not seed stay as in the `leader`."""
        number, done = int(before.method), int(before.done)
        method = self._methods[number]
        if done >= method.steps or before.wasted_cpu >= method.patience_cpu:
            counts = evidence.proved.figures["satellite_count"]
            pivot = counts.min() if len(counts) else self._screening.on_grid.space.most_satellites
            return Progress(0, float(pivot), before.spent_cpu, 0, number + 1), None, evidence

        rng = np.random.default_rng([seed, 0, number, done])
        seeds = method.seeds(done, Context(leader, evidence, rng, executor, before.pivot))
        finalists, after, cost_cpu = None, evidence, sum(seeds.costs_cpu if seeds else ())
        if seeds and len(seeds.genes):
            finalists, after, proofs_cpu = self._proved(seeds, evidence, executor)
            cost_cpu += proofs_cpu
        proved = after.proved.genes
        gained = len(proved) <= _SHORT_FRONT and not np.array_equal(evidence.proved.genes, proved)
        progress = before._replace(
            done=done + 1,
            spent_cpu=before.spent_cpu + cost_cpu,
            wasted_cpu=before.wasted_cpu + cost_cpu * (not gained),
        )
        return progress, finalists, after

    def _tracks(self, attempt: int, context: Context) -> Seeds:
        leader, _, rng, executor, _ = context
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
