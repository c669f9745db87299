"""What a verified search must show of a design before it calls it feasible."""

import math
from dataclasses import dataclass

from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.design.request import Constraint, SearchRequest, VerifyOptions
from orbitloom_service.metrics import AREA, DESIGN_METRICS, MAX_REVISIT, METRICS, TIME
from orbitloom_service.regions.shapes import Points

# Columns that a verified search keeps beside a design's figures. `checked` is 1 once nothing is
# left to learn of it; `separation_km` is the least found, and no more than the least allowed.
CHECKED, SEPARATION = "checked", "separation_km"
# Satellites at different altitudes or inclinations lose their formation in about this long.
_DRIFT_SHOWS_S = 3 * 86400


def worst_case(name: str) -> str:
    """The column for the best knowledge so far of a figure over the whole region and life."""
    return f"held_{name}"  # As saved checkpoints name it.


@dataclass(frozen=True)
class Requirement:
    """`gap_limit_s` sums up the constraints that a bound proves; `pooled` are the others.

    `needs_grid` is False if no objective or constraint depends on the scenario's own grid.
    """

    options: VerifyOptions
    life_s: float
    span_s: float
    gap_limit_s: float
    gap_is_objective: bool
    pooled: tuple[Constraint, ...]
    needs_grid: bool

    @classmethod
    def of(cls, request: SearchRequest, options: VerifyOptions) -> "Requirement":
        span_s, region = request.scenario.interval.duration_s, request.scenario.region
        life_s, limit_s, others = options.duration_s or span_s, math.inf, []
        # All of the area must be seen in every stretch as long as the span, not just once in life.
        all_seen_s = min(span_s, life_s) * (1 - 1e-9)
        # A bound is for every point, where shares of area and time leave out those of no weight.
        all_count = not isinstance(region, Points) or bool(region.points.weight.all())
        needs_grid = any(_of_coverage(name) and name != MAX_REVISIT for name in request.objectives)
        for rule in request.constraints:
            if rule.metric == MAX_REVISIT and rule.min <= 0:
                limit_s = min(limit_s, rule.max)
            elif rule.metric in (AREA, TIME) and rule.min == 100 <= rule.max and all_count:
                limit_s = min(limit_s, 0.0 if rule.metric == TIME else all_seen_s)
            elif _of_coverage(rule.metric):
                others.append(rule)
                if _at_least_the_gap(rule.metric, request.scenario):
                    limit_s = min(limit_s, rule.max)
                elif rule.metric in (AREA, TIME) and rule.min == 100 and options.lost_satellites:
                    limit_s = min(limit_s, 0.0 if rule.metric == TIME else all_seen_s)
        objective = MAX_REVISIT in request.objectives
        needs_grid |= bool(others or request.spare_satellite_reward)
        needs_grid |= not (objective or math.isfinite(limit_s))
        return cls(options, life_s, span_s, limit_s, objective, tuple(others), needs_grid)

    @property
    def bounds_gap(self) -> bool:
        return self.gap_is_objective or math.isfinite(self.gap_limit_s)

    @property
    def proves_coverage(self) -> bool:
        return self.bounds_gap or bool(self.pooled)

    @property
    def lasting(self) -> bool:
        """Whether the life is so long that satellites which drift apart would do so."""
        return self.life_s > max(2 * self.span_s, _DRIFT_SHOWS_S)

    @property
    def pooled_names(self) -> list[str]:
        return [
            name for name in dict.fromkeys(r.metric for r in self.pooled) if name != MAX_REVISIT
        ]

    @property
    def columns(self) -> list[str]:
        return [CHECKED, SEPARATION, *map(worst_case, [MAX_REVISIT, *self.pooled_names])]


def _of_coverage(name: str) -> bool:
    return METRICS[name] not in DESIGN_METRICS


def _at_least_the_gap(name: str, scenario: Scenario) -> bool:
    """A limit on such a figure is one on the gap too, which can be proved for every place."""
    if name.startswith("percentile_"):
        return scenario.percentile == 100
    return name == MAX_REVISIT or (
        name == "max_delivery_time_s" and scenario.min_satellites_in_view == 1
    )
