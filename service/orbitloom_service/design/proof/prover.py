"""Proves the most promising designs as a search goes, and keeps the best of those that hold.

A design's figures are optimistic until it is proved. Each generation may spend so much on proofs;
one that overspends leaves the next ones less.
"""

import math
from functools import cached_property

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints, Record, Records
from orbitloom_service.coverage.constellation import Constellation
from orbitloom_service.design.fitness.population import Population, as_table
from orbitloom_service.design.fitness.requirement import CHECKED, SEPARATION, worst_case
from orbitloom_service.design.fitness.scores import Fitness, Scores
from orbitloom_service.design.nsga2 import ranking
from orbitloom_service.design.proof.evidence import Evidence
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.space.decoding import decode, entries
from orbitloom_service.design.space.group import COUNTS
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.metrics import MAX_REVISIT, METRICS
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.separation import separation_cost_cpu, separations_km
from orbitloom_service.verification.verify import Verification, Verifier
from orbitloom_service.verification.worst_gap import WorstGap
from orbitloom_service.workers.executor import Executor

# A new design must shorten the worst gap by this share to be worth a proof.
_GAIN = 0.002
# What a proof costs in Python, apart from its coverage.
_PROOF_CPU = 3e-3
# Biases that no proof renews fade, or one bad estimate could shut every design out.
_FADE = 0.8
_WORST_GAP = worst_case(MAX_REVISIT)


class Prover:
    def __init__(
        self, request: SearchRequest, screening: Screening, fitness: Fitness, verifier: Verifier
    ) -> None:
        self._request, self._screening = request, screening
        self._fitness, self._verifier = fitness, verifier
        self._requirement, self._space = screening.requirement, screening.on_grid.space
        algorithm = request.algorithm
        self._most = ranking.most_on_front(algorithm.population, algorithm.pareto_fraction)
        # Only a memo: the same genes always give the same verification.
        self._verified: dict[bytes, Verification] = {}

    def _constellation(self, genes: Floats, executor: Executor) -> Constellation:
        """One design, after the existing satellites."""
        designed = entries(self._space, genes[None], dated=True)[0]
        return self._verifier.constellation(designed, executor.check)

    def verification(self, genes: Floats, executor: Executor) -> Verification:
        if (key := genes.tobytes()) not in self._verified:
            whole, limit_s = self._constellation(genes, executor), self._requirement.gap_limit_s
            self._verified[key] = self._verifier.verify(whole, executor, limit_s)
        return self._verified[key]

    def review(
        self,
        population: Population,
        before: Evidence,
        allowance_cpu: float,
        rng: np.random.Generator,
        executor: Executor,
    ) -> tuple[Population, Evidence]:
        """Spend a generation's allowance. The population comes back with what was learnt of it."""
        budget_cpu = min(before.budget_cpu + allowance_cpu, 2 * allowance_cpu)
        if not len(before.proved.genes):
            budget_cpu = max(budget_cpu, allowance_cpu)  # A first answer is worth any debt.
        evidence = before._replace(budget_cpu=budget_cpu, biases=_FADE * before.biases)
        population, evidence = self.prove(population, evidence, executor, rng)
        genes, figures = population
        unchecked, shifts = figures[CHECKED] == 0, evidence.biases - before.biases
        for name, shift in zip(self._requirement.pooled_names, shifts, strict=True):
            column = figures[worst_case(name)]
            column[unchecked] = np.maximum(column[unchecked] + shift, 0)
        if evidence.counterexamples is not before.counterexamples:
            passing = np.flatnonzero(unchecked & (self._fitness.scores(figures).violation == 0))
            if len(passing):
                gaps_s = self._screening.sampled_gaps_s(genes[passing], evidence, executor)
                figures[_WORST_GAP][passing] = np.maximum(figures[_WORST_GAP][passing], gaps_s)
        return population, evidence

    def prove(
        self,
        population: Population,
        evidence: Evidence,
        executor: Executor,
        rng: np.random.Generator | None = None,
    ) -> tuple[Population, Evidence]:
        """While the budget lasts: the best design, and every other time, given `rng`, any."""
        population = population.copy()
        if not self._requirement.proves_coverage:
            return population, self._check_front(population, evidence, executor)
        turn = 0
        while evidence.budget_cpu > 0:
            scores = self._fitness.scores(population.figures)
            unchecked = population.figures[CHECKED] == 0
            if not len(worth := np.flatnonzero(self.worth_proving(scores, evidence) & unchecked)):
                break
            chosen = np.atleast_1d(rng.choice(worth) if rng and turn % 2 else worth[0])
            turn += 1
            apart, evidence = self._apart(population, chosen, evidence, executor)
            if apart.all():
                genes, figures = population.genes[chosen[0]], population.figures[chosen[0]]
                limit_s = self._to_beat_s(scores.only(chosen), evidence.proved)
                evidence = self._prove(genes, figures, limit_s, evidence, executor)
                evidence = evidence._replace(proved=self._kept(evidence, population.only(chosen)))
        return population, evidence

    def worth_proving(self, scores: Scores, evidence: Evidence) -> Bools:
        """Designs that would join the front if they held."""
        objectives = scores.steering.copy()
        if self._requirement.gap_is_objective:
            objectives[:, list(self._request.objectives).index(MAX_REVISIT)] /= 1 - _GAIN
        rivals = self._fitness.scores(evidence.proved.figures).steering
        return np.asarray((scores.violation == 0) & ~ranking.covered(objectives, rivals))

    def _check_front(
        self, population: Population, evidence: Evidence, executor: Executor
    ) -> Evidence:
        """Where only the separation is to be shown, all of a front's newcomers go at once."""
        known, both = len(evidence.proved.genes), evidence.proved.joined(population)
        scores = self._fitness.scores(both.figures)
        allowed = scores.violation == 0
        while True:
            allowed &= (evidence.budget_cpu > 0) | (both.figures[CHECKED] == 1)
            among = np.flatnonzero(allowed)
            front = among[ranking.best_front(scores.only(among), self._most)]
            if not len(new := front[both.figures[CHECKED][front] == 0]):
                break
            batch = new[: 1 + int(evidence.budget_cpu / self._separation_cpu)]
            allowed[batch], evidence = self._apart(both, batch, evidence, executor)
            both.figures[CHECKED][batch] = 1
            if allowed[batch].all() and len(batch) == len(new):
                break
        as_table(population.figures)[:] = as_table(both.figures)[known:]
        return evidence._replace(proved=both.only(front))

    @cached_property
    def _separation_cpu(self) -> float:
        """For a large design that is no formation."""
        genes = self._space.random(1, np.random.default_rng(0))
        for group, own in self._space.parts(genes):
            own[:, COUNTS] = group.gene_high[COUNTS]
        elements = decode(self._space, genes, self._request.scenario.sensor).fleet.elements
        return separation_cost_cpu(self._verifier.interval, elements) + 1e-9

    def _apart(
        self, population: Population, chosen: Ints, evidence: Evidence, executor: Executor
    ) -> tuple[Bools, Evidence]:
        least_km, interval = self._requirement.options.min_separation_km, self._verifier.interval
        if least_km and len(chosen):
            sensor = self._request.scenario.sensor
            fleet = decode(self._space, population.genes[chosen], sensor).fleet
            given = (interval, fleet.elements, fleet.sizes)
            population.figures[SEPARATION][chosen] = separations_km(
                *given, least_km, executor.check
            )
            evidence = evidence.spending(separation_cost_cpu(*given))
        return np.asarray(population.figures[SEPARATION][chosen] >= least_km), evidence

    def _to_beat_s(self, scores: Scores, proved: Population) -> float:
        """The gap above which a design breaks the limit, or loses to one already proved."""
        if not self._requirement.gap_is_objective:
            return self._requirement.gap_limit_s
        others = [k for k, name in enumerate(self._request.objectives) if name != MAX_REVISIT]
        rivals = self._fitness.scores(proved.figures).steering
        no_worse = (rivals[:, others] <= scores.steering[0, others]).all(axis=1)
        least_s = proved.figures[_WORST_GAP][no_worse].min(initial=math.inf)
        return min(self._requirement.gap_limit_s, (1 - _GAIN) * float(least_s))

    def _prove(
        self, genes: Floats, figures: Record, limit_s: float, evidence: Evidence, executor: Executor
    ) -> Evidence:
        """The quickest ways to fail come first. What is learnt of the design goes in `figures`."""
        requirement, verifier, screening = self._requirement, self._verifier, self._screening
        fleet, evidence = self._constellation(genes, executor).fleet, evidence.spending(_PROOF_CPU)
        figures[CHECKED] = 1
        if math.isfinite(limit_s):
            suspects = Targets.on_ground(*evidence.counterexamples[:, :2].T)
            worst = verifier.worst_gap(fleet, executor, None, limit_s, suspects, hurried=True)
            evidence = _noted(worst, limit_s, figures, evidence.spending(worst.spent_cpu))
            if worst.bound_s > limit_s:
                # Beaten on the gap alone, it is not shown to hold, however well it scores.
                figures[CHECKED] = figures[_WORST_GAP] > requirement.gap_limit_s
                return evidence
        if requirement.gap_is_objective:
            found = self.verification(genes, executor)
            summary, figures[_WORST_GAP] = found.summary, found.worst.length_s
            cpu = found.worst.spent_cpu + verifier.least_cost_cpu(fleet) + 2 * _PROOF_CPU
            evidence = evidence.spending(cpu).with_counterexample(found.worst)
            evidence = _noted(found.worst, requirement.gap_limit_s, figures, evidence)
        elif requirement.pooled_names:
            summary = verifier.fine_summary(fleet, executor).summary
            evidence = evidence.spending(verifier.grid_cost_cpu(fleet, int(summary["point_count"])))
        if names := requirement.pooled_names:
            estimates = screening.estimated_means(genes[None], np.array([figures]), executor)
            truths, cpu = self._pooled_figures(fleet, summary, executor)
            if (worst_cases := np.char.startswith(names, "max_")).any():
                on_edge = screening.on_edge(genes[None], evidence, executor)[names][0].item()
                truths = np.where(worst_cases, np.fmax(truths, on_edge), truths)
            biases = np.nan_to_num(truths - np.ravel(estimates))
            evidence = evidence.spending(cpu)._replace(biases=biases)
            for name, truth in zip(names, truths, strict=True):
                figures[worst_case(name)] = truth
        return evidence

    def _pooled_figures(
        self, fleet: Fleet, summary: Record, executor: Executor
    ) -> tuple[Floats, float]:
        """Each pooled figure at its worst over any loss that must be borne, and the cost."""
        requirement, count = self._requirement, len(fleet.elements)
        names = requirement.pooled_names
        holds = all(rule.min <= summary[rule.metric] <= rule.max for rule in requirement.pooled)
        if not (requirement.options.lost_satellites and holds):
            return np.array([summary[name] for name in names]), 0.0
        maximised = np.array([METRICS[name].maximised for name in names])
        if count == 1:
            return np.where(maximised, 0.0, requirement.life_s), 0.0
        points = int(summary["point_count"])
        less = self._verifier.summaries_with_a_loss(fleet, points, executor)
        values = np.array([less[name] for name in names])
        worst = np.where(maximised, values.min(axis=1), values.max(axis=1))
        return worst, count * self._verifier.grid_cost_cpu(fleet, points)

    def _kept(self, evidence: Evidence, candidates: Population) -> Population:
        proved = evidence.proved
        checked = candidates.only(np.flatnonzero(candidates.figures[CHECKED]))
        if len(checked.genes):
            both = proved.joined(checked)
            scores = self._fitness.scores(both.figures)
            feasible = np.flatnonzero(scores.violation == 0)
            proved = both.only(feasible[ranking.best_front(scores.only(feasible), self._most)])
        kept = {row.tobytes() for row in proved.genes} if self._verified else set()
        self._verified = {key: found for key, found in self._verified.items() if key in kept}
        return proved


def _noted(worst: WorstGap, limit_s: float, figures: Records, evidence: Evidence) -> Evidence:
    """A design that is neither proved nor refuted is charged with its bound."""
    if worst.bound_s <= limit_s:
        figures[_WORST_GAP] = max(figures[_WORST_GAP], worst.length_s)
        return evidence
    figures[_WORST_GAP] = worst.length_s if worst.length_s > limit_s else worst.bound_s
    return evidence.with_counterexample(worst) if worst.length_s else evidence
