"""Narrows many Walker patterns down to a few that are worth a proof.

All are tried on a few places for a short time, then the best, and their neighbours, on more.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.design.fitness.evaluator import Evaluator
from orbitloom_service.design.fitness.requirement import WORST_GAP, on_own_grid
from orbitloom_service.design.fitness.scores import Fitness
from orbitloom_service.design.nsga2 import ranking
from orbitloom_service.design.proof.prover import Prover
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.seeding.seeds import Context, Seeds
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.design.space.patterns import Patterns
from orbitloom_service.earth.constants import DAY_S

# Neighbours are tried at a step of inclination this many times finer.
_REFINE = 2.5
# Designs: the fewest that pass a stage, those that end the last, and those measured in one call.
_FEWEST_KEPT, _FINALISTS, _AT_ONCE = 16, 24, 2000
# The share of designs that is added for the sake of the longest gap.
_BY_GAP = 0.25
# A neighbour can mend a miss this near, but seldom a wider one.
_NEAR_MISS_S = 30.0
# The stages: how many, their most places, and their shortest and longest spans. Past these, a
# proof is the cheaper test.
_STAGES, _MOST_POINTS, _SHORTEST_TRIAL_S, _LONGEST_TRIAL_S = 8, 400, 600.0, 30 * DAY_S
# Designs with no gap on the sample are told apart with footprints this share smaller.
_SHRINK = 0.02
# Other regions are tried from this stage on, when the leading limit has thinned the designs out.
_TERMS_FROM_STAGE = 1


class Family(NamedTuple):
    """The design space with one group's `patterns` in its place. Others keep their `base` genes."""

    patterns: Patterns
    space: DesignSpace
    base: list[Floats]

    def whole(self, genes: Floats) -> Floats:
        parts = [np.repeat(own, len(genes), axis=0) for own in self.base]
        parts[self.patterns.index] = genes
        return np.hstack(parts)


class Narrowing:
    """Each stage may spend `stage_cpu`. `by_gap` also keeps the shortest longest gaps."""

    def __init__(
        self, screening: Screening, fitness: Fitness, prover: Prover, stage_cpu: float, by_gap: bool
    ) -> None:
        self._by_gap = by_gap
        self._screening, self._fitness, self._prover = screening, fitness, prover
        self._requirement, self.stage_cpu = screening.requirement, stage_cpu
        self._stages = list(self._ladder())
        self._trials: dict[tuple[int, float], Evaluator] = {}  # Only a memo.

    def narrowed(
        self, family: Family, genes: Floats, step_deg: float, context: Context, at_random: bool
    ) -> Seeds:
        """The finalists, still in the genes of the family's own patterns."""
        own, rng, costs_cpu = family.patterns, context.rng, []
        limited = math.isfinite(self._requirement.gap_limit_s)

        def measure(trial: Evaluator, genes: Floats) -> Records:
            whole = family.whole(genes)
            costs_cpu.append(len(whole) * trial.cost_cpu(whole[:4]))
            parts = np.array_split(whole, math.ceil(len(whole) / _AT_ONCE))
            return np.concatenate(
                [
                    self._measure(trial, some, context, stage >= _TERMS_FROM_STAGE or not limited)
                    for some in parts
                ]
            )

        for stage in range(len(self._stages)):
            figures = measure(self._trial(stage, family), genes)
            scores, last = self._fitness.scores(figures), stage + 1 == len(self._stages)
            passing = self._prover.worth_proving(scores, context.evidence)
            near_miss = figures[WORST_GAP].min() <= self._requirement.gap_limit_s + _NEAR_MISS_S
            if last or (stage >= 1 + near_miss and not passing.any()):
                break
            room = int(self.affordable(stage + 1, family, genes))
            room = min(room if passing.any() else room // 2, len(genes) // 2)
            kept = max(room // (3 if stage < 2 else 1), min(passing.sum(), 2 * room), _FEWEST_KEPT)
            genes = genes[self._survivors(figures, own.space.pattern(genes), kept)]
            if stage < 2:
                step_deg /= _REFINE
                genes = own.with_neighbours(
                    genes, max(room // 3, _FEWEST_KEPT), step_deg, rng, at_random
                )
        if passing.any() and self._requirement.gap_limit_s == 0:
            trial = replace(self._trial(stage, family), inset=_SHRINK * self._screening.reach)
            genes = genes[passing]
            genes = genes[np.argsort(measure(trial, genes)[WORST_GAP], kind="stable")]
            genes = own.with_neighbours(
                genes[:_FINALISTS], _FINALISTS // 2, step_deg / _REFINE, rng, at_random
            )
            order = np.argsort(measure(trial, genes)[WORST_GAP], kind="stable")
            genes = genes[ranking.varied(order, own.space.pattern(genes))[:_FINALISTS]]
            return Seeds(genes, np.zeros(len(genes)), costs_cpu)
        count = _FINALISTS if passing.any() else _FINALISTS // 4
        best = self._survivors(figures, own.space.pattern(genes), count)
        return Seeds(genes[best], figures[WORST_GAP][best], costs_cpu)

    def _survivors(self, figures: Records, patterns: Ints, count: int) -> Ints:
        best = ranking.survivors(self._fitness.scores(figures), patterns, count, 1.0)
        if not self._by_gap:
            return best
        shortest = np.argsort(figures[WORST_GAP], kind="stable")[: math.ceil(count * _BY_GAP)]
        return np.append(shortest, best[~np.isin(best, shortest)])

    def affordable(self, stage: int, family: Family, genes: Floats) -> float:
        """How many designs like these a stage can measure."""
        return self.stage_cpu / self._trial(stage, family).cost_cpu(family.whole(genes[:4]))

    def _trial(self, stage: int, family: Family) -> Evaluator:
        points, span_s = key = self._stages[stage]
        if key not in self._trials:
            places, gaps_only = (
                self._screening.samples().places(points),
                not self._requirement.needs_grid,
            )
            self._trials[key] = self._screening.trial(places, span_s, gaps_only=gaps_only)
        return replace(self._trials[key], space=family.space)

    def _measure(self, trial: Evaluator, genes: Floats, context: Context, closely: bool) -> Records:
        figures = self._screening.widened(plain := trial(genes, context.executor))
        if self._requirement.bounds_gap:
            figures[WORST_GAP] = self._screening.gaps_s(trial, genes, context.executor, plain)
        own = [term for term in self._requirement.terms if not on_own_grid(term.rule)]
        if closely:
            self._screening.add_terms(
                own, trial.space, genes, figures, context.evidence, context.executor
            )
        for term in own * (not closely):
            figures[term.column] = np.clip(0, term.rule.min, term.rule.max)
        self._screening.note_formations(trial.space, genes, figures)
        return figures

    def _ladder(self) -> Iterator[tuple[int, float]]:
        """Points and a span for each stage. Time is added before places."""
        requirement, span_s = self._requirement, self._screening.span_s
        if not requirement.proves_coverage:
            yield from ((16, span_s), (48, span_s))
            return
        if glance_s := requirement.glance_s:
            yield from ((32, glance_s), (96, glance_s), (_MOST_POINTS, glance_s))
            return
        longest_s = span_s
        if not requirement.needs_grid:
            longest_s = min(requirement.life_s, max(span_s, _LONGEST_TRIAL_S))
            if not requirement.gap_is_objective:
                span_s = min(
                    span_s, max(_SHORTEST_TRIAL_S, 4 * requirement.gap_limit_s, span_s / 8)
                )
        points = max(self._screening.samples().usual_count // 3, 12 if span_s > 3600 else 32)
        for stage in range(_STAGES):
            yield points, span_s
            if stage >= 3 and span_s == longest_s:
                return
            if span_s < longest_s and (stage or span_s < self._screening.span_s):
                points, span_s = min(points * 3 // 2, _MOST_POINTS), min(4 * span_s, longest_s)
            else:
                points = min(points * 5 // 2, _MOST_POINTS)
