"""Tries every Walker pattern of a design space, so that a search never ends behind the best one.

A step takes one count of satellites: each of its patterns at each step of inclination, first on a
few places for a short time, then the best of them, and their neighbours, on more. A first pass
keeps the other elements at their likeliest values, and a second draws them at random.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.design.fitness.evaluator import Evaluator
from orbitloom_service.design.fitness.requirement import WORST_GAP, on_own_grid
from orbitloom_service.design.fitness.scores import Fitness, violation
from orbitloom_service.design.nsga2 import ranking
from orbitloom_service.design.proof.prover import Prover
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.seeding.heights import Heights, best_heights
from orbitloom_service.design.seeding.seeds import Context, Seeds
from orbitloom_service.design.space.decoding import decode
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.design.space.group import COUNTS, INCLINATION
from orbitloom_service.design.space.patterns import Patterns
from orbitloom_service.earth.constants import DAY_S
from orbitloom_service.metrics import METRICS

_COUNTED = ("satellite_count", "plane_count", "cost")
# What one stage of one count may spend, at the usual population. More buys finer inclinations.
STAGE_CPU, _USUAL_POPULATION = 0.12, 200
# A front over many counts rules none of them out, so together they get this many counts' budget.
_COUNTS_PAID_FOR = 8
# Steps of inclination: finer ones find narrow optima, at a cost in proportion. Neighbours are
# tried at a step this many times finer.
_FINEST_DEG, _COARSEST_DEG, _REFINE = 0.5, 3.0, 2.5
# Designs: the fewest that pass a stage, the most that enter the first, and those that end the last.
_FEWEST_KEPT, _MOST_TRIED, _FINALISTS = 16, 20_000, 24
# Random orbits for each pattern in the second pass, and designs measured in one call.
_DRAWS, _AT_ONCE = (8, 200), 2000
# Where more satellites cost nothing, only this many of the largest counts are tried.
_LARGEST_COUNTS = 3
# A neighbour can mend a miss this near, but seldom a wider one.
_NEAR_MISS_S = 30.0
# The stages: how many, their most places, and their shortest and longest spans. Past these, a
# proof is the cheaper test.
_STAGES, _MOST_POINTS, _SHORTEST_TRIAL_S, _LONGEST_TRIAL_S = 8, 400, 600.0, 30 * DAY_S
# Designs with no gap on the sample are told apart with footprints this share smaller.
_SHRINK = 0.02
# Other regions are tried from this stage on, when the leading limit has thinned the designs out.
_TERMS_FROM_STAGE = 1


class _Family(NamedTuple):
    """The design space with one group's `patterns` in its place. Others keep their `base` genes."""

    patterns: Patterns
    space: DesignSpace
    base: list[Floats]

    def whole(self, genes: Floats) -> Floats:
        parts = [np.repeat(own, len(genes), axis=0) for own in self.base]
        parts[self.patterns.index] = genes
        return np.hstack(parts)


class WalkerEnumeration:
    """Each of the `steps` is a count of satellites, and the number of a family of patterns."""

    def __init__(
        self, request: SearchRequest, screening: Screening, fitness: Fitness, prover: Prover
    ) -> None:
        self._request, self._screening = request, screening
        self._fitness, self._prover = fitness, prover
        self._space, self._requirement = screening.on_grid.space, screening.requirement
        self._fewest_wanted = any(name in _COUNTED for name in request.objectives)
        groups = enumerate(self._space.groups)
        self._families = [family for k, group in groups for family in Patterns.of(group, k)]
        steps = [(int(n), k) for k, f in enumerate(self._families) for n in self._counts(f)]
        self.steps = sorted(steps, reverse=not self._fewest_wanted)
        # A small population asks for a quick answer.
        self.effort = min(math.sqrt(request.algorithm.population / _USUAL_POPULATION), 1.0)
        many = steps and self._fewest_wanted and math.isinf(self._requirement.gap_limit_s)
        share = min(1, _COUNTS_PAID_FOR / len(steps)) if many else 1
        self.stage_cpu = STAGE_CPU * self.effort * share
        self._stages = list(self._ladder())
        # Only memos.
        self._trials: dict[tuple[int, float], Evaluator] = {}
        self._best_heights: dict[int, Heights] = {}

    def _counts(self, family: Patterns) -> Ints:
        rules = [rule for rule in self._request.constraints if rule.metric == "satellite_count"]
        counts = family.counts[family.counts <= min((r.max for r in rules), default=math.inf)]
        limited = any(rule.metric in _COUNTED[1:] for rule in self._request.constraints)
        return counts if self._fewest_wanted or limited else counts[-_LARGEST_COUNTS:]

    def _ladder(self) -> Iterator[tuple[int, float]]:
        """Points and a span for each stage. Time is added before places."""
        requirement, span_s = self._requirement, self._screening.span_s
        if not requirement.proves_coverage:
            yield from ((16, span_s), (48, span_s))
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

    def _family(self, number: int, leader: Floats) -> _Family:
        patterns, groups = self._families[number], list(self._space.groups)
        base = [own.copy() for _, own in self._space.parts(leader[None])]
        for group, own in zip(groups, base, strict=True):
            own[:, COUNTS] *= group.satellites[0] > 0
        groups[patterns.index] = patterns.space
        return _Family(patterns, DesignSpace(groups), base)

    def seeds(self, count: int, number: int, context: Context, at_random: bool) -> Seeds | None:
        family = self._family(number, context.leader)
        own = family.patterns
        patterns = own.patterns(count, lowest=at_random)
        patterns = (
            patterns[self._promising(family, patterns, context)] if len(patterns) else patterns
        )
        if not len(patterns) or (at_random and not own.has_other_elements):
            return None
        orbits = min(self._affordable(0, family, patterns), _MOST_TRIED) / len(patterns)
        width_deg = own.space.high[INCLINATION] - own.space.low[INCLINATION]
        # Near 0 the gap changes smoothly with inclination; a longer one jumps as a pass is missed.
        jumps = self._requirement.proves_coverage and self._requirement.gap_limit_s > 0
        finest_deg = _FINEST_DEG if jumps else _COARSEST_DEG / 2
        step_deg = float(np.clip(width_deg / orbits, finest_deg, _COARSEST_DEG))
        if at_random:
            genes = own.drawn(patterns, int(np.clip(orbits, *_DRAWS)), context.rng)
        else:
            genes = own.at_each_inclination(patterns, step_deg)
            genes = self._heights(number, family, context).applied(own, genes)

        genes, gaps_s, costs_cpu = self._narrowed(family, genes, step_deg, context, at_random)
        spare = self._space.parts(context.leader[None])[own.index][1]
        genes = self._space.repair(family.whole(own.in_group(genes, spare)))
        return Seeds(genes, gaps_s * own.exact, costs_cpu)

    def _heights(self, number: int, family: _Family, context: Context) -> Heights:
        if number not in self._best_heights:
            evaluator, check = self._screening.on_grid, context.executor.check
            given = (family.patterns, evaluator, self._request, self._fitness.bounds, check)
            self._best_heights[number] = best_heights(*given)
        return self._best_heights[number]

    def _narrowed(
        self, family: _Family, genes: Floats, step_deg: float, context: Context, at_random: bool
    ) -> Seeds:
        """The finalists, still in the genes of the family's own patterns."""
        own, rng, costs_cpu = family.patterns, context.rng if at_random else None, []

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
            room = int(self._affordable(stage + 1, family, genes))
            room = min(room if passing.any() else room // 2, len(genes) // 2)
            kept = max(room // (3 if stage < 2 else 1), min(passing.sum(), 2 * room), _FEWEST_KEPT)
            genes = genes[ranking.survivors(scores, own.space.pattern(genes), kept, 1.0)]
            if stage < 2:
                step_deg /= _REFINE
                genes = own.with_neighbours(genes, max(room // 3, _FEWEST_KEPT), step_deg, rng)
        if passing.any() and self._requirement.gap_limit_s == 0:
            trial = replace(self._trial(stage, family), inset=_SHRINK * self._screening.reach)
            genes = genes[passing]
            genes = genes[np.argsort(measure(trial, genes)[WORST_GAP], kind="stable")]
            genes = own.with_neighbours(
                genes[:_FINALISTS], _FINALISTS // 2, step_deg / _REFINE, rng
            )
            order = np.argsort(measure(trial, genes)[WORST_GAP], kind="stable")
            genes = genes[ranking.varied(order, own.space.pattern(genes))[:_FINALISTS]]
            return Seeds(genes, np.zeros(len(genes)), costs_cpu)
        count = _FINALISTS if passing.any() else _FINALISTS // 4
        best = ranking.survivors(scores, own.space.pattern(genes), count, 1.0)
        return Seeds(genes[best], figures[WORST_GAP][best], costs_cpu)

    def _promising(self, family: _Family, genes: Floats, context: Context) -> Ints:
        """The designs that would join the front if their coverage were perfect."""
        evaluator = self._screening.on_grid
        decoded = decode(family.space, family.whole(genes), evaluator.scenario.sensor)
        plain = replace(evaluator, lifetimes=()).design_figures(decoded, context.executor.check)
        plain["launch_delta_v_m_s"] = 0
        for name, metric in METRICS.items():
            plain[name] += metric.best * metric.maximised
        figures = self._screening.widened(plain)
        counted = [b._replace(min=-math.inf) for b in self._fitness.bounds if b.column in _COUNTED]
        scores = self._fitness.scores(figures)._replace(violation=violation(figures, counted))
        return np.flatnonzero(self._prover.worth_proving(scores, context.evidence))

    def _affordable(self, stage: int, family: _Family, genes: Floats) -> float:
        """How many designs like these a stage can measure."""
        return self.stage_cpu / self._trial(stage, family).cost_cpu(family.whole(genes[:4]))

    def _trial(self, stage: int, family: _Family) -> Evaluator:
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
