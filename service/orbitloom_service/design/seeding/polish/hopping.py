"""Looks for a free design with one satellite fewer than the best so far, by basin hopping.

Each hop moves a satellite or two and descends. A design that misses nothing is proved at once; if
it fails, its worst place joins the model. A step keeps nothing, so a checkpoint need not either.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.scores import Fitness
from orbitloom_service.design.proof.evidence import Evidence
from orbitloom_service.design.proof.prover import Prover
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.seeding.heights import best_heights, likeliest_repeats
from orbitloom_service.design.seeding.polish import moves
from orbitloom_service.design.seeding.polish.descent import Descent, Found
from orbitloom_service.design.seeding.polish.model import followed_s, model_of, sensor_of
from orbitloom_service.design.seeding.polish.shell import Shell
from orbitloom_service.design.seeding.promise import COUNTED, if_perfect, promising
from orbitloom_service.design.seeding.seeds import Context, Seeds
from orbitloom_service.design.space.decoding import decode
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.design.space.group import COUNTS, INCLINATION, RAAN, GroupSpace
from orbitloom_service.design.space.patterns import Patterns
from orbitloom_service.earth.constants import DAY_S, TURN
from orbitloom_service.errors import Check

# What a step may spend on one count, at the usual population, and the most steps. A longer step
# loses less by starting afresh, and holds the next checkpoint back.
_STEP_CPU, _MOST_STEPS = 1.0, 60
# So many satellites get all of a step. Fewer have fewer layouts, and far more are too many to
# tailor one by one.
_FULL_EFFORT_COUNT, _MOST_SATELLITES = 4, 40
# The margin asked for, as a share of the footprint. It covers the model's errors, and rules out
# designs that only just hold. A design is then given up to so many times more, where it can be.
_MARGIN, _WIDER = 0.004, (3, 8, 20)
# A design holds if its misses together use no more than this share of the margin.
_HOLDS = 0.7
# A hop is taken if it costs less than this many times the last. After so many that find no new
# least, the search starts afresh. Both trade leaving a basin against finishing it.
_UPHILL, _PATIENCE = 1.15, 40
# Proofs of one design, each with the last one's worst place mended.
_MOST_PROOFS = 10
# Over longer than this, tracks that do not repeat leave nothing to tailor, and are dear to follow.
_LONGEST_S = 10 * DAY_S


class Polish:
    def __init__(
        self,
        request: SearchRequest,
        screening: Screening,
        fitness: Fitness,
        prover: Prover,
        effort: float,
    ) -> None:
        self._request, self._screening, self.effort = request, screening, effort
        self._fitness, self._prover = fitness, prover
        self._space, self._requirement = screening.on_grid.space, screening.requirement
        self._margin = _MARGIN * screening.reach
        self._groups = [k for k, group in enumerate(self._space.groups) if self._suits(group)]
        self.steps = _MOST_STEPS * bool(self._groups)
        self._shells: dict[int, list[Shell]] = {}  # Only a memo.

    def _suits(self, group: GroupSpace) -> bool:
        """The measure is for circular orbits, a swath beside the track, and one in view."""
        scenario = self._request.scenario
        sensor = group.design.sensor or scenario.sensor
        return (
            math.isfinite(self._requirement.gap_limit_s)
            and bool(group.satellites[0] <= _MOST_SATELLITES and group.satellites[-1])
            and not (group.walker or group.track or group.eccentric)
            and bool(group.varies[[INCLINATION, RAAN, group.phase]].any())
            and not (sensor.pitch_deg or sensor.yaw_deg)
            and scenario.min_satellites_in_view == 1
        )

    def _shells_of(self, index: int, check: Check) -> list[Shell]:
        """In the order of the steps. The likeliest takes every other one."""
        if index not in self._shells:
            group, given = self._space.groups[index], (self._request, self._fitness.bounds, check)
            deltas = Patterns.of(group, index)[0].space
            heights = best_heights(Patterns(deltas, 0, deltas), self._screening.on_grid, *given)
            every = (Shell.of(group, heights, own) for own in (None, *likeliest_repeats(group)))
            shells = [s for s in every if s and followed_s(s, self._requirement) <= _LONGEST_S]
            self._shells[index] = [s for other in shells[1:] for s in (shells[0], other)] or shells
        return self._shells[index]

    def seeds(self, step: int, context: Context) -> Seeds | None:
        turn, which = divmod(step, len(self._groups))
        index, proved = self._groups[which], context.evidence.proved
        if not (shells := self._shells_of(index, context.executor.check)):
            return None
        shell, genes, fewer = shells[turn % len(shells)], context.leader, 0
        counted = any(name in COUNTED for name in self._request.objectives)
        if len(proved.genes):
            if not counted:
                return None
            genes, fewer = proved.genes[proved.figures["satellite_count"].argmin()], 1
        found: list[Floats] = []
        costs_cpu: list[float] = []
        evidence = context.evidence._replace(proved=proved.only(np.arange(0)))
        while sum(costs_cpu) < _STEP_CPU and (counted or not found):
            better, evidence, cost_cpu = self._tailored(
                index, shell, genes, fewer, evidence, context
            )
            costs_cpu.append(cost_cpu)
            if better is None:
                break
            found.insert(0, genes := better)
            fewer = 1
        return Seeds(np.array(found), np.zeros(len(found)), costs_cpu)

    def _tailored(
        self,
        index: int,
        shell: Shell,
        start: Floats,
        fewer: int,
        evidence: Evidence,
        context: Context,
    ) -> tuple[Floats | None, Evidence, float]:
        """A proved design whose group has so many `fewer` satellites than in `start`, if found."""
        group, own = self._space.parts(start[None])[index]
        count, rng, check = int(group.counts(own)[0]) - fewer, context.rng, context.executor.check
        if not max(group.satellites[0], 1) <= count <= _MOST_SATELLITES:
            return None, evidence, 0.0
        layout = _layout(group, group.elements(own)[0, : count + fewer])
        as_genes = partial(self._genes, index, shell, start)
        given = (self._screening, self._fitness, self._prover, context)
        if not promising(self._space, as_genes(layout[:count])[None], *given)[0]:
            return None, evidence, 0.0
        descent_for = partial(self._descent, index, shell, count, start, context)
        descent, spent_cpu, idle = descent_for(evidence), 0.0, 0
        allowed_cpu = _STEP_CPU * self.effort * min(count / _FULL_EFFORT_COUNT, 1)
        starts = [np.delete(layout, k, axis=0) for k in range(count + 1)] if fewer else [layout]
        current, least = None, math.inf
        while spent_cpu < allowed_cpu:
            chosen = descent.best_of(starts, self._margin, check)
            new = descent.descend(chosen.layout, self._margin, check)
            spent_cpu += chosen.cost_cpu + new.cost_cpu
            if _holds(new, self._margin):
                genes, new, evidence = self._proved(new, descent_for, as_genes, evidence, context)
                spent_cpu += new.cost_cpu
                if genes is not None:
                    return genes, evidence, spent_cpu
                descent, current, least = descent_for(evidence), None, math.inf
            if current is None or new.cost < _UPHILL * current.cost:
                current = new
            idle, least = (0, new.cost) if _UPHILL * new.cost < least else (idle + 1, least)
            if idle < _PATIENCE:
                starts = moves.hops(current.layout, descent, shell, rng)
            else:
                starts, current, least = moves.fresh(count, descent, rng), None, math.inf
        return None, evidence, spent_cpu

    def _descent(
        self,
        index: int,
        shell: Shell,
        count: int,
        start: Floats,
        context: Context,
        evidence: Evidence,
    ) -> Descent:
        parts = [part for k, part in enumerate(self._space.parts(start[None])) if k != index]
        others = None
        if parts:
            others = DesignSpace([group for group, _ in parts]), np.hstack([g for _, g in parts])
        screening = self._screening
        model = model_of(
            shell, count, others, screening, evidence.counterexamples, context.executor
        )
        formation = self._requirement.lasting or bool(set(shell.space.shared) & set(range(RAAN)))
        return Descent(shell, sensor_of(shell, screening), model, count, formation)

    def _proved(
        self,
        found: Found,
        descent_for: Callable[[Evidence], Descent],
        as_genes: Callable[[Floats], Floats],
        evidence: Evidence,
        context: Context,
    ) -> tuple[Floats | None, Found, Evidence]:
        """The design's genes if it comes to be proved, and where the attempt left it."""
        executor, evaluator, spent_cpu = context.executor, self._screening.on_grid, 0.0
        descent, genes = descent_for(evidence), None
        for _ in range(_MOST_PROOFS):
            for times in _WIDER:
                wider = descent.descend(found.layout, times * self._margin, executor.check)
                usual = descent.best_of([wider.layout], self._margin, executor.check)
                spent_cpu += wider.cost_cpu
                found = usual if _holds(usual, self._margin) else found
                if not _holds(wider, times * self._margin):
                    break
            design = as_genes(found.layout)[None]
            decoded = decode(self._space, design, evaluator.scenario.sensor)
            figures = if_perfect(evaluator.design_figures(decoded, executor.check), self._screening)
            given = evidence._replace(budget_cpu=_STEP_CPU)
            after = self._prover.prove(Population(design, figures), given, executor)[1]
            spent_cpu += given.budget_cpu - after.budget_cpu
            genes = design[0] if len(after.proved.genes) else None
            if genes is not None or after.counterexamples is evidence.counterexamples:
                break
            descent = descent_for(evidence := after)
            before, found = found, descent.descend(found.layout, self._margin, executor.check)
            spent_cpu += found.cost_cpu
            # If the model finds nothing amiss at that place, it is the model that is wrong.
            if not _holds(found, self._margin) or np.allclose(before.layout, found.layout):
                break
        return genes, found._replace(cost_cpu=spent_cpu), evidence

    def _genes(self, index: int, shell: Shell, start: Floats, layout: Floats) -> Floats:
        genes, rows = start[None].copy(), shell.at(np.degrees(layout[:, 2]))
        group, own = self._space.parts(genes)[index]
        angles = [RAAN, group.phase]
        rows[:, angles] += layout[:, :2] * group.turn[angles] / TURN
        own[0, COUNTS] = np.searchsorted(group.satellites, len(rows))
        group.elements(own)[0, : len(rows)] = rows
        return np.asarray(self._space.repair(genes)[0])


def _layout(group: GroupSpace, rows: Floats) -> Floats:
    angles = ((rows - group.low)[:, RAAN:] * TURN / group.turn[RAAN:]).T
    return np.column_stack([angles[0], angles[1] + angles[2], np.radians(rows[:, INCLINATION])])


def _holds(found: Found, margin: float) -> bool:
    return found.cost < (_HOLDS * margin) ** 2
