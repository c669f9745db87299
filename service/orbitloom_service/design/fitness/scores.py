"""What a search wants of a design's figures: objectives to lower, and bounds to keep."""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.design.fitness.requirement import (
    SEPARATION,
    WORST_GAP,
    Requirement,
    on_own_grid,
)
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.design.space.group import GroupSpace
from orbitloom_service.earth.constants import RADIUS_KM
from orbitloom_service.metrics import AREA, DESIGN_METRICS, MAX_REVISIT, METRICS, Extent
from orbitloom_service.verification.constraints import ROUNDING

# A figure that is null breaks its bound as if by this many times the bound.
_NULL_EXCESS = 100.0


class Scores(NamedTuple):
    """Lower is better in each.

    `objectives` run from 0, perfect, to 1, the worst possible. `steering` is the same but for the
    reward. `shortfall` is a smooth measure of poor coverage, for when other figures are level.
    """

    objectives: Floats
    steering: Floats
    violation: Floats
    shortfall: Floats

    def only(self, chosen: Ints) -> "Scores":
        return Scores(*(column[chosen] for column in self))


class Bound(NamedTuple):
    """Limits on one column of the figures. An excess counts relative to `scale` at the least."""

    column: str
    min: float
    max: float
    scale: float


class Fitness:
    def __init__(
        self, request: SearchRequest, space: DesignSpace, requirement: Requirement | None = None
    ) -> None:
        self._request, self._duration_s = request, space.interval.duration_s
        most = Extent(
            self._duration_s,
            space.most_satellites,
            sum(group.planes.max() for group in space.groups),
            max(map(_highest_km, space.groups)),
            sum(map(_dearest, space.groups)) or 1.0,
        )
        self._worst = {name: float(m.worst(most)) for name, m in METRICS.items() if m.worst}
        self.count = len(request.objectives)
        self._verified = requirement is not None
        whole_span = requirement is None or requirement.life_s >= requirement.span_s
        # Otherwise the figures are those of a sample, in the region of the leading limit.
        on_grid = (
            requirement is None
            or requirement.needs_grid
            or not any(r.region for r in request.constraints)
        )
        self.bounds = [
            Bound(rule.metric, rule.min, rule.max, self._scale(rule.metric))
            for rule in request.constraints
            if not rule.of_coverage or (whole_span and on_own_grid(rule) and on_grid)
        ]
        if requirement:
            self.bounds += [
                Bound(WORST_GAP, -math.inf, requirement.gap_limit_s, self._scale(MAX_REVISIT)),
                Bound(SEPARATION, requirement.options.min_separation_km, math.inf, 1.0),
                *(
                    Bound(term.column, term.rule.min, term.rule.max, self._scale(term.rule.metric))
                    for term in requirement.terms
                ),
            ]

    def _scale(self, name: str) -> float:
        return 1.0 if METRICS[name] in DESIGN_METRICS else self._worst.get(name, 1.0) / 100

    def values(self, figures: Records, name: str) -> Floats:
        """An objective's own values. In a verified search the worst gap is the whole region's."""
        values: Floats = figures[WORST_GAP if name == MAX_REVISIT and self._verified else name]
        return (
            np.nan_to_num(values, nan=self._worst.get(name, 0.0)) if METRICS[name].needs else values
        )

    def scores(self, figures: Records) -> Scores:
        names = list(self._request.objectives)
        objectives = np.column_stack([self._scaled(figures, name) for name in names])
        steering = objectives
        if self._request.spare_satellite_reward and AREA in names:
            spares = figures["satellite_count"] - figures["satellites_needed"]
            steering = objectives.copy()
            steering[:, names.index(AREA)] -= self._request.spare_satellite_reward * spares
        waits = figures["mean_max_revisit_s"] + 2 * figures["mean_response_time_s"]
        shortfall = self._scaled(figures, AREA) + waits / self._duration_s
        return Scores(objectives, steering, violation(figures, self.bounds), shortfall)

    def _scaled(self, figures: Records, name: str) -> Floats:
        # Seven digits are kept, so that rounding noise cannot tell two designs apart.
        values: Floats = self.values(figures, name).astype(np.float32).astype(float)
        if (metric := METRICS[name]).maximised:
            unbounded = math.isinf(metric.best)
            return 1 / (1 + values / metric.usual) if unbounded else 1 - values / metric.best
        return values / float(np.float32(self._worst[name]))


def violation(figures: Records, bounds: list[Bound]) -> Floats:
    """Each excess counts relative to its bound, so that seconds do not drown out percent."""
    total = np.zeros(len(figures))
    for column, least, most, scale in bounds:
        for bound, sign in ((least, -1), (most, 1)):
            if math.isfinite(bound):
                excess = sign * (figures[column] - bound) / max(abs(bound), scale)
                excess[np.isnan(excess)] = _NULL_EXCESS
                total += np.log1p(np.where(excess > ROUNDING, excess, 0))
    return total


def _highest_km(space: GroupSpace) -> float:
    corners = np.array([space.low, space.high])
    corners[:, 0] = space.high[0]
    sizes_km = np.nan_to_num(space.resolve(corners).semi_major_axis_km, nan=2 * RADIUS_KM)
    return float(sizes_km.max()) - RADIUS_KM


def _dearest(space: GroupSpace) -> float:
    each, plane = space.design.cost_per_satellite or 0.0, space.design.cost_per_plane or 0.0
    return float(each * space.satellites[-1] + plane * space.planes.max())
