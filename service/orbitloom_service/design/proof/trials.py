"""The sample places and times at which designs are tried.

A search pushes every design to the edge of what its sample allows. So each design that fails its
proof leaves a counterexample, a place and a stretch of time, which later designs must pass too.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.design.fitness.evaluator import Evaluator
from orbitloom_service.design.fitness.requirement import (
    Requirement,
    Term,
    on_own_grid,
)
from orbitloom_service.design.proof.samples import Samples
from orbitloom_service.design.space.decoding import decode, with_pointing_error
from orbitloom_service.earth.constants import DAY_S, RADIUS_KM
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.kernels.footprint import footprint
from orbitloom_service.metrics import MAX_REVISIT, METRICS
from orbitloom_service.regions.shapes import Points
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.requirements import is_on_gap
from orbitloom_service.verification.summary import FIRST_COUNT

# Every design is also tried at these shares of the life, whose ratio is far from any simple one,
# on so many places; and round the latest few counterexamples. More would spare proofs that fail,
# at the cost of every design measured.
_LATER_SHARES, _LATER_POINTS, _LATER_PLACES, _LATER_COUNTEREXAMPLES = (0.38, 1.0), 12, 4, 3
# A like design has a like gap, within about this long of a counterexample's.
_NEARBY_S = 3600.0
# A share of the area is screened on so many places, and a gap over at least so many limits.
_SHARE_POINTS, _FEWEST_LIMITS = 100, 3


class Trials:
    """`existing` errs in its pointing."""

    def __init__(
        self, on_grid: Evaluator, requirement: Requirement, existing: Fleet | None
    ) -> None:
        self.on_grid, self.requirement, self._existing = on_grid, requirement, existing
        self._scenario = with_pointing_error(
            on_grid.scenario, requirement.options.pointing_error_deg
        )
        self.span_s = min(requirement.span_s, requirement.life_s)
        # Only memos: the trials for the latest counterexamples, and each region's samples.
        self._trials: dict[tuple[int, bytes], list[Evaluator]] = {}
        self._samples: dict[int, Samples] = {}

    @cached_property
    def reach(self) -> float:
        """A typical footprint's central angle."""
        space = self.on_grid.space
        fleet = decode(
            space, space.random(8, np.random.default_rng(0)), self._scenario.sensor
        ).fleet
        return float(np.median(footprint(fleet.elements["a"] / RADIUS_KM, fleet.sensors))) + 1e-6

    def samples(self, term: Term | None = None) -> Samples:
        """Of a term's region, or of that of the leading limit on the gap."""
        grid = term.grid if term else self.requirement.gap_grid
        if id(grid) not in self._samples:
            self._samples[id(grid)] = Samples(grid, self.reach)
        return self._samples[id(grid)]

    def trial(
        self, places: Targets, span_s: float, after_s: float = 0.0, *, gaps_only: bool = True
    ) -> Evaluator:
        """An evaluator for some places and a stretch of the life, with any pointing error."""
        given = self._scenario
        if gaps_only:
            given = Scenario(
                given.interval, given.region, None, given.sensor, given.min_satellites_in_view
            )
        interval = replace(given.interval, duration_s=span_s)
        scenario = replace(given, interval=interval, region=Points(places), grid=None)
        grid = scenario.region_grid(self.on_grid.limits, [])
        return replace(
            self.on_grid,
            scenario=scenario,
            region_grid=grid,
            existing=self._existing,
            spares=False,
            after_s=after_s,
        )

    def _trials_for(self, term: Term | None, counterexamples: Floats) -> list[Evaluator]:
        number = term.number if term else -1
        pooled = term is not None and not self._by_worst_place(term)
        key = number, b"" if pooled else counterexamples.tobytes()
        if key not in self._trials:
            self._trials = {old: own for old, own in self._trials.items() if old[0] != number}
            made = (
                self._over_area(term) if term and pooled else self._at_worst(term, counterexamples)
            )
            self._trials[key] = made
        return self._trials[key]

    def _by_worst_place(self, term: Term) -> bool:
        return term.rule.everywhere or term.rule.gap_limit_s(1.0) < np.inf

    def _span_for(self, term: Term | None) -> float:
        """A limit of a day says little in a span of a day."""
        limit_s = self.requirement.gap_limit_s if term is None else 0.0
        if term and METRICS[term.rule.metric].at_place == MAX_REVISIT:
            limit_s = term.rule.max
        wanted_s = _FEWEST_LIMITS * limit_s if term and limit_s < np.inf else 0.0
        return min(max(self.span_s, wanted_s), self.requirement.life_s)

    def _at_worst(self, term: Term | None, counterexamples: Floats) -> list[Evaluator]:
        samples, life_s, span_s = self.samples(term), self.requirement.life_s, self._span_for(term)
        known, gaps_only = (
            samples.own(counterexamples),
            term is None or not METRICS[term.rule.metric].needs,
        )
        places = samples.places(samples.usual_count, known)
        if term and term.rule.area_percent is not None:
            places = places.take(np.flatnonzero(places.weight))
        trials = [self.trial(places, span_s, gaps_only=gaps_only)]
        if term and not is_on_gap(term.rule):
            return trials
        if life_s > span_s:
            places, day_s = (
                samples.places(_LATER_POINTS, known[-_LATER_PLACES:]),
                min(span_s, DAY_S),
            )
            trials += [self.trial(places, day_s, k * (life_s - day_s)) for k in _LATER_SHARES]
        for row in known[known[:, 3] > span_s][-_LATER_COUNTEREXAMPLES:]:
            pad_s = min(max(row[3] - row[2], _NEARBY_S), DAY_S)
            begin_s, end_s = max(row[2] - pad_s, 0.0), min(row[3] + pad_s, life_s)
            if end_s - begin_s < 4 * max(span_s, DAY_S):
                trials.append(
                    self.trial(samples.places(_LATER_PLACES, row[None]), end_s - begin_s, begin_s)
                )
        return trials

    def _over_area(self, term: Term) -> list[Evaluator]:
        """The scenario's grid stands in for the fine one, unless a search could exploit it."""
        grid, errs = term.grid, self._scenario is not self.on_grid.scenario
        fine_enough = grid.shape is None or (grid.is_equal_area and grid.most_points >= FIRST_COUNT)
        if on_own_grid(term.rule) and fine_enough and not errs:
            return []
        count = FIRST_COUNT if term.rule.area_percent is None else _SHARE_POINTS
        places = grid.of_equal_area(count).targets if grid.shape else grid.targets
        return [
            self.trial(places, self._span_for(term), gaps_only=not METRICS[term.rule.metric].needs)
        ]
