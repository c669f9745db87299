"""Tries every Walker pattern of a design space, so that a search never ends behind the best one.

A step takes one count of satellites, and narrows its patterns down. The first pass tries each at
each step of inclination, with the other elements at their likeliest values. Later ones put the
patterns on repeating ground tracks, and draw the other elements at random.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints
from orbitloom_service.design.fitness.scores import Fitness
from orbitloom_service.design.proof.prover import Prover
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.seeding import streets
from orbitloom_service.design.seeding.heights import Heights, best_heights, likeliest_repeats
from orbitloom_service.design.seeding.narrowing import Family, Narrowing
from orbitloom_service.design.seeding.promise import COUNTED, promising
from orbitloom_service.design.seeding.seeds import Context, Seeds
from orbitloom_service.design.seeding.snapshot import SNAPSHOT_CPU, covering_at_start
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.design.space.group import COUNTS, INCLINATION, RAAN
from orbitloom_service.design.space.patterns import Patterns
from orbitloom_service.design.space.shapes import DELTA, STREETS
from orbitloom_service.orbits.orbit import Repeat

# What one stage of one count may spend, at the usual population. More buys finer inclinations.
STAGE_CPU, _USUAL_POPULATION = 0.12, 200
# Where no limit on the gap rules counts out, together they get this many counts' budget.
_COUNTS_PAID_FOR = 8
# Steps of inclination: finer ones find narrow optima, at a cost in proportion.
_FINEST_DEG, _COARSEST_DEG = 0.5, 3.0
# The most designs that enter a first stage; the fewest and most random orbits for each pattern.
_MOST_TRIED, _DRAWS = 20_000, (8, 200)
# Where more satellites cost nothing, only this many of the largest counts are tried.
_LARGEST_COUNTS = 3
# Streets are tried at once for so many counts, from the least that may close. One usually does.
_STREET_COUNTS = 8
# Large designs have too many patterns to try all. The first pass takes counts this ratio apart, and
# of each a random sample, as dear as so many stages.
_LARGE_RATIO, _LARGE_STAGES = 1.05, 2


class Step(NamedTuple):
    """`family` is the number of a kind of pattern in one group."""

    satellites: int
    family: int
    repeat: Repeat | None = None


class WalkerEnumeration:
    def __init__(
        self, request: SearchRequest, screening: Screening, fitness: Fitness, prover: Prover
    ) -> None:
        self._request, self._screening = request, screening
        self._fitness, self._prover = fitness, prover
        self._space, self._requirement = screening.on_grid.space, screening.requirement
        self._fewest_wanted = any(name in COUNTED for name in request.objectives)
        alone = len(self._space.groups) == 1 and not request.existing
        self._unbroken_alone = alone and self._requirement.gap_limit_s == 0
        groups = enumerate(self._space.groups)
        self._families = [family for k, group in groups for family in Patterns.of(group, k)]
        # Where streets do not close, a free design can do better than to keep to them.
        steps = [
            Step(int(count), k)
            for k, family in enumerate(self._families)
            for count in self._counts(family)
            if family.group.walker or family.kind != STREETS
        ]
        self.steps = sorted(steps, reverse=not self._fewest_wanted)
        # A small population asks for a quick answer.
        self.effort = min(math.sqrt(request.algorithm.population / _USUAL_POPULATION), 1.0)
        share, unlimited = 1.0, math.isinf(self._requirement.gap_limit_s)
        if steps and unlimited and (self._fewest_wanted or self._requirement.gap_is_objective):
            most = _COUNTS_PAID_FOR if self._requirement.gap_is_objective else 1
            share = min(_COUNTS_PAID_FOR / len(steps), most)
        self.stage_cpu = STAGE_CPU * self.effort * share
        self._narrowing = Narrowing(screening, fitness, prover, self.stage_cpu, request.by_default)
        self._best_heights: dict[int, Heights] = {}  # Only a memo.

    def _counts(self, family: Patterns) -> Ints:
        rules = [rule for rule in self._request.constraints if rule.metric == "satellite_count"]
        counts = family.counts[family.counts <= min((r.max for r in rules), default=math.inf)]
        limited = any(rule.metric in COUNTED[1:] for rule in self._request.constraints)
        return counts if self._fewest_wanted or limited else counts[-_LARGEST_COUNTS:]

    @cached_property
    def first_pass(self) -> list[Step]:
        if not (self._requirement.glance_s and self.steps):
            return self.steps
        counts = np.unique([step.satellites for step in self.steps])
        rungs = np.log(counts / counts[0]) // math.log(_LARGE_RATIO)
        tried = {counts[-1], *counts[np.unique(rungs, return_index=True)[1]]}
        return [step for step in self.steps if step.satellites in tried]

    @cached_property
    def closed_streets(self) -> list[Step]:
        """For coverage without a break, the least counts that the closed form allows."""
        steps = []
        for k, family in enumerate(self._families):
            if family.kind == STREETS and self._requirement.gap_limit_s == 0:
                genes = streets.closing(family, self._screening, streets.NEARLY_CLOSED)
                counts = np.intersect1d(family.space.counts(genes), self._counts(family))
                steps += [Step(int(count), k) for count in counts[:_STREET_COUNTS]]
        return sorted(steps)

    @cached_property
    def on_repeats(self) -> list[Step]:
        """A repeat keeps passes where they are wanted, which is no help if all are."""
        if not self._requirement.bounds_gap or self._requirement.gap_limit_s == 0:
            return []
        repeats = {
            k: likeliest_repeats(family.group)
            for k, family in enumerate(self._families)
            if family.kind == DELTA or family.space is family.group
        }
        return [s._replace(repeat=own) for s in self.steps for own in repeats.get(s.family, ())]

    def _family(self, step: Step, leader: Floats) -> Family:
        patterns = replace(self._families[step.family], repeat=step.repeat)
        groups = list(self._space.groups)
        base = [own.copy() for _, own in self._space.parts(leader[None])]
        for group, own in zip(groups, base, strict=True):
            own[:, COUNTS] *= group.satellites[0] > 0
        groups[patterns.index] = patterns.space
        return Family(patterns, DesignSpace(groups), base)

    def seeds(self, step: Step, context: Context, at_random: bool = False) -> Seeds | None:
        family = self._family(step, context.leader)
        own = family.patterns
        patterns = self._worth_trying(family, own.patterns(step.satellites, at_random), context)
        if not len(patterns) or (at_random and not own.has_other_elements):
            return None
        # On a repeating track it matters where the track lies.
        at_random |= step.repeat is not None and bool(own.space.varies[RAAN:].any())
        orbits = min(self._narrowing.affordable(0, family, patterns), _MOST_TRIED) / len(patterns)
        width_deg = own.space.high[INCLINATION] - own.space.low[INCLINATION]
        # Near 0 the gap changes smoothly with inclination; a longer one jumps as a pass is missed.
        jumps = self._requirement.proves_coverage and self._requirement.gap_limit_s > 0
        finest_deg = _FINEST_DEG if jumps else _COARSEST_DEG / 2
        step_deg = float(np.clip(width_deg / orbits, finest_deg, _COARSEST_DEG))
        if at_random:
            genes = own.drawn(patterns, int(np.clip(orbits, *_DRAWS)), context.rng)
        else:
            if own.space.has_streets:
                genes = streets.about_closed_form(own, patterns, self._screening)
            else:
                genes = own.at_each_inclination(patterns, step_deg)
            if step.repeat is None:
                genes = self._heights(step.family, context).applied(own, genes)

        if self._unbroken_alone and not own.space.eccentric:
            genes = covering_at_start(own.space, genes, step_deg / 2, self._screening, context)
        costs_cpu = [SNAPSHOT_CPU * self._unbroken_alone]
        if not len(genes):
            return Seeds(genes, np.zeros(0), costs_cpu)
        if self._requirement.glance_s:
            most = math.ceil(_LARGE_STAGES * self._narrowing.affordable(0, family, genes))
            genes = context.rng.permutation(genes)[:most]

        genes, gaps_s, more_cpu = self._narrowing.narrowed(
            family, genes, step_deg, context, at_random
        )
        if own.space.has_streets and not at_random and self._requirement.gap_limit_s == 0:
            # Streets that only just close are told from those that just fail by no sample.
            exact = streets.about_closed_form(own, patterns, self._screening, likeliest=True)
            exact = exact[streets.closed_form(own, exact, self._screening).closure >= 1]
            genes, gaps_s = np.vstack([exact, genes]), np.append(np.zeros(len(exact)), gaps_s)
        spare = self._space.parts(context.leader[None])[own.index][1]
        genes = self._space.repair(family.whole(own.in_group(genes, spare)))
        return Seeds(genes, gaps_s * own.exact, [*costs_cpu, *more_cpu])

    def _worth_trying(self, family: Family, genes: Floats, context: Context) -> Floats:
        own, screening = family.patterns, self._screening
        if len(genes) and self._unbroken_alone and own.space.has_streets:
            highest = own.patterns(int(own.space.counts(genes)[0]), lowest=False)
            closure = streets.closed_form(own, highest, screening).closure
            genes = genes[closure >= streets.NEARLY_CLOSED]
        if not len(genes):
            return genes
        given = (screening, self._fitness, self._prover, context)
        _, firsts, shapes = np.unique(genes[:, COUNTS], return_index=True, return_inverse=True)
        return genes[promising(family.space, family.whole(genes[firsts]), *given)[shapes]]

    def _heights(self, number: int, context: Context) -> Heights:
        if number not in self._best_heights:
            evaluator, check = self._screening.on_grid, context.executor.check
            given = (self._families[number], evaluator, self._request, self._fitness.bounds, check)
            self._best_heights[number] = best_heights(*given)
        return self._best_heights[number]
