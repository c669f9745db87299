"""The places and times on which a verified search tries designs before it proves any.

A search pushes every design to the edge of what its sample allows. So each design that fails its
proof leaves a counterexample, a place and a stretch of time, which later designs must pass too.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from orbitloom_service.arrays import Floats, Records, record_type
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.design.fitness.evaluator import FIGURES, Evaluator
from orbitloom_service.design.fitness.population import as_table
from orbitloom_service.design.fitness.requirement import SEPARATION, Requirement, worst_case
from orbitloom_service.design.proof.evidence import Evidence
from orbitloom_service.design.space.decoding import decode
from orbitloom_service.earth.constants import AUTHALIC_RADIUS_KM, DAY_S, RADIUS_KM
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.kernels.footprint import footprint
from orbitloom_service.metrics import MAX_REVISIT
from orbitloom_service.regions.shapes import Points
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.fine_grid import FIRST_COUNT
from orbitloom_service.verification.separation import formation_separations_km
from orbitloom_service.verification.verify import with_pointing_error
from orbitloom_service.workers.executor import Executor

# Every design is also tried at these shares of the life, whose ratio is far from any simple one,
# on so many places; and round the latest few counterexamples. More would spare proofs that fail,
# at the cost of every design measured.
_LATER_SHARES, _LATER_POINTS, _LATER_PLACES, _LATER_COUNTEREXAMPLES = (0.38, 1.0), 12, 4, 3
# The usual sample has this many places to a footprint, within these limits.
_PER_FOOTPRINT, _FEWEST_POINTS, _MOST_POINTS = 4, 32, 160
# A gap this many times the limit, and this much more, is not worth measuring closely.
_HOPELESS, _HOPELESS_S = 1.5, 120
# A like design has a like gap, within about this long of a counterexample's.
_NEARBY_S = 3600.0
_GOLDEN = (math.sqrt(5) - 1) / 2


def verified_figures(requirement: Requirement) -> np.dtype[np.void]:
    return record_type(**dict.fromkeys((*(FIGURES.names or ()), *requirement.columns), "f8"))


class Screening:
    """Measures designs with the columns of a verified search. `existing` errs in its pointing."""

    def __init__(
        self, on_grid: Evaluator, requirement: Requirement, existing: Fleet | None
    ) -> None:
        self.on_grid, self.requirement, self._existing = on_grid, requirement, existing
        self._scenario = with_pointing_error(
            on_grid.scenario, requirement.options.pointing_error_deg
        )
        self.span_s = min(requirement.span_s, requirement.life_s)
        self._hopeless_s = _HOPELESS * requirement.gap_limit_s + _HOPELESS_S
        self.figures_type = verified_figures(requirement)
        self._trials: tuple[bytes, list[Evaluator]] | None = None

    @cached_property
    def reach(self) -> float:
        """A typical footprint's central angle."""
        space = self.on_grid.space
        fleet = decode(
            space, space.random(8, np.random.default_rng(0)), self._scenario.sensor
        ).fleet
        return float(np.median(footprint(fleet.elements["a"] / RADIUS_KM, fleet.sensors))) + 1e-6

    @cached_property
    def usual_points(self) -> int:
        footprint_km2 = math.pi * (AUTHALIC_RADIUS_KM * self.reach) ** 2
        count = _PER_FOOTPRINT * self.on_grid.region_grid.area_km2 / footprint_km2
        return int(np.clip(count, _FEWEST_POINTS, _MOST_POINTS))

    def places(self, count: int, counterexamples: Floats | None = None) -> Targets:
        """About `count` places, half of them on the outline, where the worst one usually is."""
        shape, more = self.on_grid.region_grid.shape, np.empty((0, 4))
        more = more if counterexamples is None else counterexamples
        if shape is None:
            given = self.on_grid.region_grid.targets
            chosen = (given.lat_deg[:, None] == more[:, 0]) & (given.lon_deg[:, None] == more[:, 1])
            kept = chosen.any(axis=1)
            kept[np.linspace(0, len(given) - 1, 2 * count).astype(int)] = True
            kept[[given.weight.argmax(), given.lat_deg.argmin(), given.lat_deg.argmax()]] = True
            return given.take(np.flatnonzero(kept))
        corners = shapely.get_coordinates(shape.convex_hull)[:-1]
        corners = corners[:: math.ceil(3 * len(corners) / count)]
        shares = np.arange(1, count // 2 - len(corners) + 1) * _GOLDEN % 1
        boundary: Any = shape.boundary
        edge = shapely.get_coordinates(
            shapely.line_interpolate_point(boundary, shares, normalized=True)
        )
        outline = np.vstack([corners, edge])
        west, south, east, north = shape.bounds
        if east - west >= 360:
            # The seam is no edge, and a pole is one place.
            outline = outline[
                (np.abs(outline[:, 0] - west) % 360 > 0) & (np.abs(outline[:, 1]) < 90)
            ]
            ends = [(0.0, lat) for lat in (south, north) if shapely.intersects_xy(shape, 0, lat)]
            outline = np.vstack([outline, *ends])
        # Gaps vary most with latitude, so no two of the places inside share one.
        steps = np.arange(max(count - len(outline), 1))
        inside = self._dense.take(
            ((steps + steps * _GOLDEN % 1) / len(steps) * len(self._dense)).astype(int)
        )
        lat_deg = np.concatenate([outline[:, 1], inside.lat_deg, more[:, 0]])
        return Targets.on_ground(
            lat_deg, np.concatenate([outline[:, 0], inside.lon_deg, more[:, 1]])
        )

    @cached_property
    def _dense(self) -> Targets:
        count = min(8 * self.usual_points**2, 200_000)
        return self.on_grid.region_grid.of_equal_area(count).targets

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
        return replace(
            self.on_grid,
            scenario=scenario,
            region_grid=scenario.region_grid(self.on_grid.limits, []),
            existing=self._existing,
            spares=False,
            after_s=after_s,
        )

    def _trials_for(self, known: Floats) -> list[Evaluator]:
        key = known.tobytes()
        if self._trials is None or self._trials[0] != key:
            life_s = self.requirement.life_s
            trials = [self.trial(self.places(self.usual_points, known), self.span_s)]
            if life_s > self.span_s:
                places, span_s = (
                    self.places(_LATER_POINTS, known[-_LATER_PLACES:]),
                    min(self.span_s, DAY_S),
                )
                trials += [self.trial(places, span_s, k * (life_s - span_s)) for k in _LATER_SHARES]
            for row in known[known[:, 3] > self.span_s][-_LATER_COUNTEREXAMPLES:]:
                pad_s = min(max(row[3] - row[2], _NEARBY_S), DAY_S)
                begin_s, end_s = max(row[2] - pad_s, 0.0), min(row[3] + pad_s, life_s)
                if end_s - begin_s < 4 * max(self.span_s, DAY_S):
                    trials.append(
                        self.trial(self.places(_LATER_PLACES, row[None]), end_s - begin_s, begin_s)
                    )
            self._trials = key, trials
        return self._trials[1]

    @cached_property
    def _for_means(self) -> Evaluator | None:
        """The scenario's grid stands in for the fine one, unless a search could exploit it."""
        grid, errs = self.on_grid.region_grid, self._scenario is not self.on_grid.scenario
        if grid.shape is None or (grid.is_equal_area and grid.most_points >= FIRST_COUNT):
            return self.trial(grid.targets, self.span_s, gaps_only=False) if errs else None
        return self.trial(grid.of_equal_area(FIRST_COUNT).targets, self.span_s, gaps_only=False)

    def estimated_means(self, genes: Floats, figures: Records, executor: Executor) -> list[Floats]:
        """Each of the `pooled_names`, before its bias."""
        source = figures if self._for_means is None else self._for_means(genes, executor)
        return [source[name] for name in self.requirement.pooled_names]

    def widened(self, plain: Records) -> Records:
        """Figures with the columns of a verified search, as if they were the whole truth."""
        figures = np.zeros(len(plain), self.figures_type)
        as_table(figures)[:, : len(FIGURES.names or ())] = as_table(plain)
        for name in (MAX_REVISIT, *self.requirement.pooled_names):
            figures[worst_case(name)] = plain[name]
        figures[SEPARATION] = self.requirement.options.min_separation_km
        return figures

    def note_formations(self, evaluator: Evaluator, genes: Floats, figures: Records) -> None:
        """Lower the separation by that of pairs with a closed form, which costs next to nothing."""
        if self.requirement.options.min_separation_km:
            fleet = decode(evaluator.space, genes, self._scenario.sensor).fleet
            least_km = formation_separations_km(
                self._scenario.interval, fleet.elements, fleet.sizes
            )
            figures[SEPARATION] = np.minimum(figures[SEPARATION], least_km)

    def gaps_s(
        self, trial: Evaluator, genes: Floats, executor: Executor, plain: Records | None = None
    ) -> Floats:
        if self.requirement.options.lost_satellites:
            return trial.gaps_with_a_loss_s(genes, executor)
        return np.asarray((trial(genes, executor) if plain is None else plain)[MAX_REVISIT])

    def sampled_gaps_s(
        self, genes: Floats, evidence: Evidence, executor: Executor, on_first: Records | None = None
    ) -> Floats:
        """Gaps that really occur, so the worst anywhere is at least this."""
        first, *others = self._trials_for(evidence.counterexamples)
        gaps_s = [self.gaps_s(first, genes, executor, on_first)]
        return np.asarray(
            np.max(gaps_s + [self.gaps_s(t, genes, executor) for t in others], axis=0)
        )

    def on_edge(self, genes: Floats, evidence: Evidence, executor: Executor) -> Records:
        """Figures for the whole life on places that include the outline, which no grid reaches."""
        places = self.places(2 * self.usual_points, evidence.counterexamples)
        return self.trial(places, self.requirement.life_s, gaps_only=False)(genes, executor)

    def edge_gaps_s(self, genes: Floats, executor: Executor) -> Floats:
        """The longest gaps on places that a search on the grid has not been able to exploit."""
        trial = self.trial(self.places(2 * self.usual_points), self.span_s)
        return self.gaps_s(trial, genes, executor)

    @cached_property
    def _first_look(self) -> Evaluator | None:
        """A quarter of the span on a few places, where only a limit on the gap is at stake."""
        requirement = self.requirement
        if (
            requirement.needs_grid
            or requirement.gap_is_objective
            or self._hopeless_s > self.span_s / 5
        ):
            return None
        return self.trial(self.places(self.usual_points // 3), self.span_s / 4)

    def measure(self, genes: Floats, evidence: Evidence, executor: Executor) -> Records:
        """Most children miss a limit so widely that a first look is all that they need."""
        if self._first_look is None:
            return self._measured(genes, evidence, executor)
        figures = self.widened(self._first_look(genes, executor))
        if len(near := np.flatnonzero(figures[MAX_REVISIT] <= self._hopeless_s)):
            figures[near] = self._measured(genes[near], evidence, executor)
        return figures

    def _measured(self, genes: Floats, evidence: Evidence, executor: Executor) -> Records:
        requirement, on_grid = self.requirement, self.requirement.needs_grid
        first = self.on_grid if on_grid else self._trials_for(evidence.counterexamples)[0]
        figures = self.widened(plain := first(genes, executor))
        if requirement.bounds_gap:
            gaps_s = self.sampled_gaps_s(genes, evidence, executor, None if on_grid else plain)
            within_life = requirement.life_s >= requirement.span_s
            figures[worst_case(MAX_REVISIT)] = np.maximum(gaps_s, plain[MAX_REVISIT] * within_life)
        if names := requirement.pooled_names:
            means = self.estimated_means(genes, plain, executor)
            for name, values, bias in zip(names, means, evidence.biases, strict=True):
                figures[worst_case(name)] = np.maximum(values + bias, 0)
        if requirement.proves_coverage:
            self.note_formations(self.on_grid, genes, figures)
        return figures

    def cost_cpu(self, genes: Floats, evidence: Evidence, likely: bool = True) -> float:
        """Of measuring one design like these."""
        used = [self.on_grid] * self.requirement.needs_grid
        used += self._trials_for(evidence.counterexamples) if self.requirement.bounds_gap else []
        used += [self._for_means] if self.requirement.pooled_names and self._for_means else []
        return sum(evaluator.cost_cpu(genes, likely) for evaluator in used)
