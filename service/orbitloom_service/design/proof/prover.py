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
from orbitloom_service.design.fitness.requirement import (
    CHECKED,
    GAP_BOUND,
    SEPARATION,
    WORST_GAP,
)
from orbitloom_service.design.fitness.scores import Fitness, Scores
from orbitloom_service.design.nsga2 import ranking
from orbitloom_service.design.proof.evidence import Evidence
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.space.decoding import decode, entries
from orbitloom_service.design.space.group import COUNTS
from orbitloom_service.metrics import MAX_REVISIT, METRICS
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.longest_gap import GapProof
from orbitloom_service.verification.constraints import Row
from orbitloom_service.verification.requirements import Judge
from orbitloom_service.verification.separation import separation_cost_cpu, separations_km
from orbitloom_service.verification.subject import Box, Subject
from orbitloom_service.verification.verify import Verification, Verifier
from orbitloom_service.workers.executor import Executor

# A new design must shorten the worst gap by this share to be worth a proof.
_GAIN = 0.002
# What a proof costs in Python, apart from its coverage.
_PROOF_CPU = 3e-3
# Biases that no proof renews fade, or one bad estimate could shut every design out.
_FADE = 0.8
# A proof along the way gets this share of a full one's budget, so a full one gets as far.
_HURRIED = 1 / 8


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

    def verification(self, genes: Floats, figures: Record, executor: Executor) -> Verification:
        if (key := genes.tobytes()) not in self._verified:
            of_orbits = {r.metric: figures[r.metric] for r in self._request.constraints}
            whole = self._constellation(genes, executor)
            self._verified[key] = self._verifier.verify(whole, of_orbits, executor)
        return self._verified[key]

    def _judge(
        self, subject: Subject, evidence: Evidence, executor: Executor, most_cpu: float = math.inf
    ) -> Judge:
        suspects = Targets.on_ground(*evidence.counterexamples[:, :2].T)
        budget_cpu = min(_HURRIED * subject.limits.max_proof_s, most_cpu)
        return self._verifier.judge(subject, budget_cpu, None, executor, suspects)

    def _subject(self, genes: Floats, executor: Executor) -> Subject:
        return self._verifier.subject(self._constellation(genes, executor), executor.check)

    def gap_in(
        self, genes: Floats, box: Box, life_s: float | None, evidence: Evidence, executor: Executor
    ) -> GapProof:
        """The leading limit on the gap, in another box and perhaps another life, on the budget."""
        subject, requirement = self._subject(genes, executor).with_box(box), self._requirement
        subject = subject.over(0, life_s) if life_s else subject
        judge = self._judge(subject, evidence, executor, evidence.budget_cpu)
        return judge.gap_proof(requirement.gap_grid, requirement.gap_limit_s)

    def alone(
        self, design: Population, evidence: Evidence, executor: Executor
    ) -> Population | None:
        """One design, if it is proved, whatever else is."""
        nothing = evidence._replace(proved=design.only(np.arange(0)), budget_cpu=_PROOF_CPU)
        design = design.copy()
        design.figures[CHECKED] = 0
        proved = self.prove(design, nothing, executor)[1].proved
        return proved if len(proved.genes) else None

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
        for term, shift in zip(self._requirement.terms, shifts, strict=True):
            figures[term.column][unchecked] = np.maximum(figures[term.column][unchecked] + shift, 0)
        if (
            evidence.counterexamples is not before.counterexamples
            and not self._requirement.glance_s
        ):
            passing = np.flatnonzero(unchecked & (self._fitness.scores(figures).violation == 0))
            if len(passing):
                figures[passing] = self._screened_again(
                    genes[passing], figures[passing], evidence, executor
                )
        return population, evidence

    def _screened_again(
        self, genes: Floats, figures: Records, evidence: Evidence, executor: Executor
    ) -> Records:
        screening, requirement = self._screening, self._requirement
        if requirement.bounds_gap:
            gaps_s = screening.sampled_gaps_s(genes, evidence, executor)
            figures[WORST_GAP] = np.maximum(figures[WORST_GAP], gaps_s)
        at_places = [term for term in requirement.terms if term.rule.everywhere]
        screening.add_terms(at_places, self._space, genes, figures, evidence, executor)
        return figures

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
            if apart.all() and self._requirement.glance_s:
                apart, evidence = self._in_full(population, chosen, evidence, executor)
            if apart.all():
                genes, figures = population.genes[chosen[0]], population.figures[chosen[0]]
                limit_s = self._to_beat_s(scores.only(chosen), evidence.proved)
                evidence = self._prove(genes, figures, limit_s, evidence, executor)
                evidence = evidence._replace(proved=self._kept(evidence, population.only(chosen)))
        return population, evidence

    def _in_full(
        self, population: Population, chosen: Ints, evidence: Evidence, executor: Executor
    ) -> tuple[Bools, Evidence]:
        """Which of these designs, having passed a glance, pass the whole screening."""
        genes, screening = population.genes[chosen], self._screening
        population.figures[chosen] = figures = screening.measure_in_full(genes, evidence, executor)
        cost_cpu = len(genes) * screening.full_cost_cpu(genes, evidence)
        return self._fitness.scores(figures).violation == 0, evidence.spending(cost_cpu)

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
            front = among[ranking.best_front(scores.only(among), len(among))]
            if len(front) > self._most and self._request.by_default:
                # However crowded its part of the front, the least longest gap keeps its place.
                least = both.figures[WORST_GAP][front].argmin()
                front[min(least, self._most - 1)] = front[least]
            front = front[: self._most]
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
        least_s = proved.figures[WORST_GAP][no_worse].min(initial=math.inf)
        return min(self._requirement.gap_limit_s, (1 - _GAIN) * float(least_s))

    def _prove(
        self, genes: Floats, figures: Record, limit_s: float, evidence: Evidence, executor: Executor
    ) -> Evidence:
        """The quickest ways to fail come first. What is learnt of the design goes in `figures`."""
        requirement, subject = self._requirement, self._subject(genes, executor)
        judge, evidence = self._judge(subject, evidence, executor), evidence.spending(_PROOF_CPU)
        figures[CHECKED] = 1
        if math.isfinite(limit_s):
            proof = judge.gap_proof(requirement.gap_grid, limit_s)
            evidence = _noted(proof, limit_s, figures, evidence.spending(proof.spent_cpu))
            if proof.bound_s > limit_s:
                # Beaten on the gap alone, it is not shown to hold, however well it scores.
                figures[CHECKED] = figures[WORST_GAP] > requirement.gap_limit_s
                return evidence
        for place, term in enumerate(requirement.terms):
            row = judge.row(term.rule, term.grid)
            evidence = self._noted_row(place, row, genes, figures, evidence, executor)
            if not row.met:
                return evidence
        if requirement.gap_is_objective:
            proof = self.verification(genes, figures, executor).proof
            cpu = proof.spent_cpu + self._verifier.least_cost_cpu(subject.fleet) + 2 * _PROOF_CPU
            figures[WORST_GAP] = proof.worst.length_s
            evidence = evidence.spending(cpu).with_counterexample(proof.worst)
            evidence = _noted(proof, requirement.gap_limit_s, figures, evidence)
        return evidence

    def _noted_row(
        self,
        place: int,
        row: Row,
        genes: Floats,
        figures: Record,
        evidence: Evidence,
        executor: Executor,
    ) -> Evidence:
        """A term that is undecided is charged with its bound."""
        term, evidence = self._requirement.terms[place], evidence.spending(row.cost_cpu)
        charged = row.bound if row.standing == "undecided" else row.value
        if row.worst and not row.met:
            evidence = evidence.with_counterexample(row.worst)
        # A worst case jumps from one design to the next, so its counterexample is the better guide.
        if not METRICS[term.rule.metric].worst_case or not term.rule.everywhere:
            given = (self._space, genes[None], np.array([figures]), evidence, executor)
            biases = evidence.biases.copy()
            biases[place] = np.nan_to_num(charged - self._screening.estimates(term, *given)[0])
            evidence = evidence._replace(biases=biases)
        figures[term.column], figures[term.bound_column] = charged, row.bound
        return evidence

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


def _noted(proof: GapProof, limit_s: float, figures: Record, evidence: Evidence) -> Evidence:
    """A design that is neither proved nor refuted is charged with its bound."""
    gap_s, figures[GAP_BOUND] = proof.worst.length_s, proof.bound_s
    if proof.bound_s <= limit_s:
        figures[WORST_GAP] = min(max(figures[WORST_GAP], gap_s), proof.bound_s)
        return evidence
    figures[WORST_GAP] = gap_s if gap_s > limit_s else proof.bound_s
    return evidence.with_counterexample(proof.worst) if gap_s else evidence
