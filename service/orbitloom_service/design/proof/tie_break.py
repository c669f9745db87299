"""Among designs that tie on the objectives: one that lasts, and then the one with most margin.

Margin is measured as the widest of a ladder of boxes in which a design keeps the limit on the gap.
"""

import math
from collections.abc import Callable

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.scores import Fitness
from orbitloom_service.design.proof.evidence import Evidence
from orbitloom_service.design.proof.prover import Prover
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.space.decoding import decode
from orbitloom_service.earth.constants import DAY_S, TROPICAL_YEAR_S
from orbitloom_service.verification.bounds.formation import formation_of
from orbitloom_service.verification.margins import BEST_HELD
from orbitloom_service.verification.subject import Box
from orbitloom_service.workers.executor import Executor

# Each box adds these multiples of the best that fleets hold. The first adds nothing.
_LADDER = (0.0, 0.5, 1.0, 2.0, 3.0, 4.5, 6.5, 9.0, 13.0, 18.0, 25.0, 36.0, 50.0)
# Rounds of variations on the best so far, and the share of a population in each. More would find
# more margin, and every search would pay.
_ROUNDS, _SHARE, _PARENTS = 2, 0.15, 3
# Proofs: how many may fail, and what they may cost in all, as a share of the search; and the least.
_MOST_PROOFS, _PROOFS_SHARE, _LEAST_PROOF_CPU = 6, 0.1, 0.1
# A design is screened for lasting on so many places for so long, and then proved for this long.
_LASTING_PLACES, _LASTING_S, _FOR_EVER_S = 8, 12 * DAY_S, 25 * TROPICAL_YEAR_S

Vary = Callable[[Floats], Floats]


class TieBreak:
    def __init__(
        self, screening: Screening, fitness: Fitness, prover: Prover, executor: Executor
    ) -> None:
        self._screening, self._fitness, self._prover = screening, fitness, prover
        self._requirement, self._executor = screening.requirement, executor

    def sturdiest(
        self, best: Population, others: Population, vary: Vary, evidence: Evidence, spent_cpu: float
    ) -> Population:
        """`best`, or a proved design with the same objectives. The search has `spent_cpu`."""
        # With a proved design to beat, screening would pass its ties by.
        evidence = evidence._replace(proved=best.only(np.arange(0)))
        pool, count = best.joined(self._ties(best, others)), math.ceil(_SHARE * len(others.genes))
        pool = pool.only(np.arange(min(len(pool.genes), 1 + count)))
        pool = best.joined(
            self._ties(
                best,
                Population(
                    pool.genes, self._screening.measure(pool.genes, evidence, self._executor)
                ),
            )
        )
        lasts = self._lasts(pool.genes)
        levels = self._levels(pool.genes, lasts, -1, evidence)
        for _ in range(_ROUNDS):
            parents = pool.genes[_ranked(lasts, levels)[:_PARENTS]]
            genes = vary(parents[np.arange(count) % len(parents)])
            new = self._ties(
                best, Population(genes, self._screening.measure(genes, evidence, self._executor))
            )
            own = self._lasts(new.genes)
            floor = int(levels[_ranked(lasts, levels)[0]]) if own.any() <= lasts.any() else -1
            more = self._levels(new.genes, own | ~lasts.any(), floor, evidence)
            pool, lasts, levels = pool.joined(new), np.append(lasts, own), np.append(levels, more)
        return self._first_proved(pool, lasts, levels, evidence, _PROOFS_SHARE * spent_cpu) or best

    def _ties(self, best: Population, others: Population) -> Population:
        wanted, scores = (
            self._fitness.scores(best.figures).objectives,
            self._fitness.scores(others.figures),
        )
        tied = np.flatnonzero((scores.objectives == wanted).all(axis=1) & (scores.violation == 0))
        tied = tied[(others.genes[tied] != best.genes).any(axis=1)]
        return others.only(np.sort(tied[np.unique(others.genes[tied], True, axis=0)[1]]))

    def _lasts(self, genes: Floats) -> Bools:
        """Where no life was asked for, which designs may keep the limit for ever."""
        screening, lasts = self._screening, np.zeros(len(genes), bool)
        if (
            self._requirement.options.duration_s is not None
            or screening.on_grid.existing
            or not len(genes)
        ):
            return lasts
        trial = screening.trial(screening.samples().places(_LASTING_PLACES), _LASTING_S)
        fleet = decode(trial.space, genes, trial.scenario.sensor).fleet
        firsts = np.cumsum(fleet.sizes) - fleet.sizes
        lasts[:] = (
            formation_of(fleet.only(np.arange(1)), trial.scenario.interval) is not None
            or not trial.space.groups[0].walker
        )
        for name in ("a", "e", "i"):
            values = fleet.elements[name]
            lasts &= np.maximum.reduceat(values, firsts) == np.minimum.reduceat(values, firsts)
        if lasts.any():
            lasts[lasts] = (
                screening.gaps_s(trial, genes[lasts], self._executor)
                <= self._requirement.gap_limit_s
            )
        return lasts

    def _box(self, level: int) -> Box:
        box = self._requirement.options.station_keeping_box or Box()
        return box.widened({name: _LADDER[level] * x for name, x in BEST_HELD.items()})

    def _levels(self, genes: Floats, wanted: Bools, floor: int, evidence: Evidence) -> Ints:
        """Each design's widest box on the sample. One that cannot pass `floor` gets 0."""
        levels = np.zeros(len(genes), np.int64)
        holding = np.flatnonzero(wanted if wanted.any() or floor >= 0 else ~wanted)
        for level in range(max(floor, 0) + 1, len(_LADDER)):
            if not len(holding):
                break
            holding = holding[
                self._screening.hold_in(self._box(level), genes[holding], evidence, self._executor)
            ]
            levels[holding] = level
        return levels

    def _first_proved(
        self, pool: Population, lasts: Bools, levels: Ints, evidence: Evidence, budget_cpu: float
    ) -> Population | None:
        """The sample flatters a design, so each that fails is marked down and leaves its place."""
        for _ in range(_MOST_PROOFS):
            while levels[k := _ranked(lasts, levels)[0]] > 0:
                top = np.flatnonzero((levels == levels[k]) & (lasts == lasts[k]))
                held = self._screening.hold_in(
                    self._box(levels[k]), pool.genes[top], evidence, self._executor
                )
                levels[top[~held]] -= 1
                if held.any():
                    k = top[held][0]
                    break
            if levels[k] < 0 or (k == 0 and (len(levels) == 1 or not (levels[0] or lasts[0]))):
                return None
            one, life_s = pool.only(np.array([k])), _FOR_EVER_S if lasts[k] else None
            evidence = evidence._replace(budget_cpu=max(budget_cpu, _LEAST_PROOF_CPU))
            proof = self._prover.gap_in(
                one.genes[0], self._box(levels[k]), life_s, evidence, self._executor
            )
            budget_cpu -= proof.spent_cpu
            if proof.bound_s <= self._requirement.gap_limit_s:
                if k == 0 or (proved := self._prover.alone(one, evidence, self._executor)):
                    return None if k == 0 else proved
                levels[k], lasts[k] = -1, False
            elif levels[k]:
                levels[k] -= 1
            else:
                levels[k], lasts[k] = 0 if lasts[k] else -1, False
            if proof.worst.end_s <= self._requirement.life_s:
                evidence = evidence.with_counterexample(proof.worst)
            if budget_cpu < 0:
                break
        return None


def _ranked(lasts: Bools, levels: Ints) -> Ints:
    """Among equals, the earlier comes first."""
    return np.lexsort((-levels, ~lasts))
