"""Measures designs on their trials, before any is proved."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Records, record_type
from orbitloom_service.design.fitness.evaluator import FIGURES, Evaluator
from orbitloom_service.design.fitness.population import as_table
from orbitloom_service.design.fitness.requirement import (
    SEPARATION,
    WORST_GAP,
    Requirement,
    Term,
    on_own_grid,
)
from orbitloom_service.design.fitness.scores import Fitness
from orbitloom_service.design.nsga2.ranking import covered
from orbitloom_service.design.proof.evidence import Evidence
from orbitloom_service.design.proof.trials import Trials
from orbitloom_service.design.space.decoding import decode
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.metrics import MAX_REVISIT, METRICS
from orbitloom_service.verification.bounds.shares import pool
from orbitloom_service.verification.separation import formation_separations_km
from orbitloom_service.verification.subject import Box
from orbitloom_service.workers.executor import Executor

# A gap this many times the limit, and this much more, is not worth measuring closely.
_HOPELESS, _HOPELESS_S = 1.5, 120
# The places of a glance. More would spare some designs the full screening, and slow all.
_GLANCE_POINTS = 48


class Screening(Trials):
    """Measures designs with the columns of a verified search."""

    def __init__(
        self, on_grid: Evaluator, requirement: Requirement, fitness: Fitness, existing: Fleet | None
    ) -> None:
        super().__init__(on_grid, requirement, existing)
        self._fitness = fitness
        self._hopeless_s = _HOPELESS * requirement.gap_limit_s + _HOPELESS_S
        self.figures_type = record_type(
            **dict.fromkeys((*(FIGURES.names or ()), *requirement.columns), "f8")
        )

    def widened(self, plain: Records) -> Records:
        """Figures with the columns of a verified search, as if they were the whole truth."""
        figures, requirement = np.zeros(len(plain), self.figures_type), self.requirement
        as_table(figures)[:, : len(FIGURES.names or ())] = as_table(plain)
        figures[WORST_GAP], figures[SEPARATION] = (
            plain[MAX_REVISIT],
            requirement.options.min_separation_km,
        )
        for term in requirement.terms:
            figures[term.column] = plain[term.rule.metric]
        for column in requirement.bound_columns:
            figures[column] = np.nan
        return figures

    def note_formations(self, space: DesignSpace, genes: Floats, figures: Records) -> None:
        """Lower the separation by that of pairs with a closed form, which costs next to nothing."""
        if self.requirement.options.min_separation_km:
            fleet = decode(space, genes, self._scenario.sensor).fleet
            least_km = formation_separations_km(
                self._scenario.interval, fleet.elements, fleet.sizes
            )
            figures[SEPARATION] = np.minimum(figures[SEPARATION], least_km)

    def gaps_s(
        self,
        trial: Evaluator,
        genes: Floats,
        executor: Executor,
        plain: Records | None = None,
        limit_s: float | None = None,
    ) -> Floats:
        """With the allowances. A design that misses the limit without a box is not tried in it."""
        requirement = self.requirement
        lost, box = requirement.options.lost_satellites, requirement.options.station_keeping_box
        if lost and not box:
            return np.asarray(trial.gaps_by_point_s(genes, lost, None, executor).max(axis=1))
        gaps_s = np.array((trial(genes, executor) if plain is None else plain)[MAX_REVISIT])
        if box:
            near = np.flatnonzero(
                gaps_s <= (requirement.gap_limit_s if limit_s is None else limit_s)
            )
            gaps_s[near] = trial.gaps_by_point_s(genes[near], lost, box, executor).max(axis=1)
        return gaps_s

    def sampled_gaps_s(
        self, genes: Floats, evidence: Evidence, executor: Executor, on_first: Records | None = None
    ) -> Floats:
        """Gaps that really occur, so the worst anywhere is at least this."""
        first, *others = self._trials_for(None, evidence.counterexamples)
        gaps_s = [self.gaps_s(first, genes, executor, on_first)]
        return np.asarray(
            np.max(gaps_s + [self.gaps_s(t, genes, executor) for t in others], axis=0)
        )

    def hold_in(self, box: Box, genes: Floats, evidence: Evidence, executor: Executor) -> Bools:
        """Which designs keep the leading limit on the gap, at the sample, in another box."""
        requirement, holding = self.requirement, np.ones(len(genes), bool)
        for trial in self._trials_for(None, evidence.counterexamples):
            gaps_s = trial.gaps_by_point_s(
                genes[holding], requirement.options.lost_satellites, box, executor
            )
            holding[holding] = gaps_s.max(axis=1) <= requirement.gap_limit_s
        return holding

    def edge_gaps_s(self, genes: Floats, executor: Executor) -> Floats:
        """The longest gaps on places that a search on the grid has not been able to exploit."""
        trial = self.trial(self.samples().places(2 * self.samples().usual_count), self.span_s)
        return self.gaps_s(trial, genes, executor)

    def estimates(
        self,
        term: Term,
        space: DesignSpace,
        genes: Floats,
        plain: Records,
        evidence: Evidence,
        executor: Executor,
    ) -> Floats:
        """A term's value before its bias. `plain` are the figures on the scenario's grid."""
        rule, metric, options = term.rule, METRICS[term.rule.metric], self.requirement.options
        trials = [
            t if t.space is space else replace(t, space=space)
            for t in self._trials_for(term, evidence.counterexamples)
        ]
        if not trials:
            return np.asarray(plain[rule.metric])
        if metric.at_place == MAX_REVISIT and rule.everywhere:
            return np.asarray(
                np.max([self.gaps_s(t, genes, executor, None, rule.max) for t in trials], axis=0)
            )
        if rule.area_percent is None or rule.metric.startswith("percentile_"):
            return np.asarray(trials[0](genes, executor)[rule.metric])
        if metric.at_place == MAX_REVISIT:
            table = trials[0].gaps_by_point_s(
                genes, options.lost_satellites, options.station_keeping_box, executor
            )
        else:
            table = trials[0].by_point(genes, metric.at_place or "", executor)
        sign, weights = -1 if metric.maximised else 1, trials[0].region_grid.targets.weight
        values = np.array(
            [
                pool(row[None], weights, rule.area_percent)
                for row in np.nan_to_num(sign * table, nan=np.inf)
            ]
        )
        return np.where(np.isinf(values), np.nan, sign * values)

    def add_terms(
        self,
        terms: Sequence[Term],
        space: DesignSpace,
        genes: Floats,
        figures: Records,
        evidence: Evidence,
        executor: Executor,
    ) -> None:
        """A design that is far from the leading limit is taken to be as far from the others."""
        near = np.flatnonzero(figures[WORST_GAP] <= self._hopeless_s)
        worse = np.maximum(figures[WORST_GAP] / self._hopeless_s, 1) * _HOPELESS
        for term, bias in zip(self.requirement.terms, evidence.biases, strict=True):
            if term not in terms:
                continue
            rule = term.rule
            if not on_own_grid(rule):
                limit = rule.min / worse if METRICS[rule.metric].maximised else rule.max * worse
                figures[term.column] = np.nan_to_num(limit, posinf=0, neginf=0)
            if len(near):
                values = self.estimates(term, space, genes[near], figures[near], evidence, executor)
                figures[term.column][near] = np.maximum(values + bias, 0)

    @cached_property
    def _first_look(self) -> Evaluator | None:
        """A quarter of the span on a few places, where the leading limit is on the gap."""
        requirement = self.requirement
        if (
            requirement.needs_grid
            or requirement.gap_is_objective
            or self._hopeless_s > self.span_s / 5
        ):
            return None
        return self.trial(self.samples().places(self.samples().usual_count // 3), self.span_s / 4)

    @cached_property
    def _glance(self) -> Evaluator | None:
        span_s = self.requirement.glance_s
        return self.trial(self.samples().places(_GLANCE_POINTS), span_s) if span_s else None

    def measure(self, genes: Floats, evidence: Evidence, executor: Executor) -> Records:
        """At a glance, a design that could not join the front is taken to see nothing."""
        if self._glance is None:
            return self.measure_in_full(genes, evidence, executor)
        decoded = decode(self.on_grid.space, genes, self._scenario.sensor)
        plain = self.on_grid.design_figures(decoded, executor.check)
        plain[MAX_REVISIT] = self.span_s
        if len(open_ := np.flatnonzero(~self._beaten(self.widened(plain), evidence))):
            plain[open_] = self._glance(genes[open_], executor)
        return self.widened(plain)

    def _beaten(self, figures: Records, evidence: Evidence) -> Bools:
        own, rivals = (self._fitness.scores(f).steering for f in (figures, evidence.proved.figures))
        return covered(own, rivals)

    def measure_in_full(self, genes: Floats, evidence: Evidence, executor: Executor) -> Records:
        """Most children miss a limit so widely that a first look is all that they need.

        Nor is more than one trial spent on a design that could not join the front if it passed.
        """
        requirement, space = self.requirement, self.on_grid.space
        if self._first_look is None:
            figures = self._on_first_trial(genes, evidence, executor)
        else:
            figures = self.widened(self._first_look(genes, executor))
            if len(near := np.flatnonzero(figures[MAX_REVISIT] <= self._hopeless_s)):
                figures[near] = self._on_first_trial(genes[near], evidence, executor)
        beaten = np.zeros(len(genes), bool)
        if len(evidence.proved.genes) and (requirement.terms or self._has_more_trials):
            beaten = self._beaten(figures, evidence)
        passing = np.flatnonzero(~beaten & (figures[WORST_GAP] <= requirement.gap_limit_s))
        if self._has_more_trials and len(passing):
            known = None if requirement.needs_grid else figures[passing]
            gaps_s = self.sampled_gaps_s(genes[passing], evidence, executor, known)
            figures[WORST_GAP][passing] = np.maximum(figures[WORST_GAP][passing], gaps_s)
        for term in requirement.terms:
            figures[term.column][beaten] = np.clip(0, term.rule.min, term.rule.max)
        if requirement.terms:
            rest = figures[~beaten]
            self.add_terms(requirement.terms, space, genes[~beaten], rest, evidence, executor)
            figures[~beaten] = rest
        return figures

    @cached_property
    def _has_more_trials(self) -> bool:
        requirement, options = self.requirement, self.requirement.options
        harder = options.lost_satellites or options.station_keeping_box or requirement.needs_grid
        return requirement.bounds_gap and bool(harder or requirement.life_s > self.span_s)

    def _on_first_trial(self, genes: Floats, evidence: Evidence, executor: Executor) -> Records:
        requirement, on_grid = self.requirement, self.requirement.needs_grid
        first = self.on_grid if on_grid else self._trials_for(None, evidence.counterexamples)[0]
        figures = self.widened(first(genes, executor))
        if on_grid and requirement.bounds_gap:
            own_region = requirement.gap_grid is self.on_grid.region_grid
            figures[WORST_GAP] *= own_region and requirement.life_s >= requirement.span_s
        if requirement.proves_coverage:
            self.note_formations(self.on_grid.space, genes, figures)
        return figures

    def cost_cpu(self, genes: Floats, evidence: Evidence, likely: bool = True) -> float:
        """Of measuring one design like these."""
        if self._glance:
            return self._glance.cost_cpu(genes, likely)
        return self.full_cost_cpu(genes, evidence, likely)

    def full_cost_cpu(self, genes: Floats, evidence: Evidence, likely: bool = True) -> float:
        requirement = self.requirement
        used = [self.on_grid] * requirement.needs_grid
        for term in (*[None] * requirement.bounds_gap, *requirement.terms):
            used += self._trials_for(term, evidence.counterexamples)
        return sum(evaluator.cost_cpu(genes, likely) for evaluator in used)
