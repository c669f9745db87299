"""A constraint, and the row that says how it stands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from orbitloom_service.arrays import Records
from orbitloom_service.coverage.constellation import Entry
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.errors import InputError, at
from orbitloom_service.limits import Limits
from orbitloom_service.metrics import AREA, DESIGN_METRICS, MAX_REVISIT, METRICS, TIME
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.shapes import Region
from orbitloom_service.regions.targets import Targets

Standing: TypeAlias = Literal["proved", "sampled", "undecided", "failed"]
STANDINGS = ("proved", "sampled", "undecided", "failed")
# A figure within this share of its limit meets it, whatever the rounding.
ROUNDING = 1e-12
# A place that is never seen has a gap as long as the span; any other's is under this share of it.
_SEEN = 1 - 1e-9


@dataclass(frozen=True)
class Constraint:
    metric: str
    min: float = -math.inf
    max: float = math.inf
    name: str | None = None
    region: Region | None = None
    area_percent: float | None = None

    @property
    def of_coverage(self) -> bool:
        return METRICS[self.metric] not in DESIGN_METRICS

    @property
    def everywhere(self) -> bool:
        """Whether the worst place decides it."""
        if self.area_percent is None:
            return METRICS[self.metric].worst_case
        return self.area_percent == 100

    def allows(self, value: float) -> bool:
        """A figure that is null, as NaN, meets no limit."""
        slack = ROUNDING * max(abs(value), 1.0) if math.isfinite(value) else 0.0
        return self.min - slack <= value <= self.max + slack

    def gap_limit_s(self, span_s: float) -> float:
        """The limit on every place's longest gap that this amounts to, or infinity.

        All of the area must be seen in every stretch as long as `span_s`, not just once in a life.
        """
        if self.metric == AREA and self.min == 100:
            return span_s * _SEEN
        if self.metric == TIME and self.min == 100 and self.area_percent in (None, 100):
            return 0.0
        is_gap = METRICS[self.metric].at_place == MAX_REVISIT
        return self.max if is_gap and self.everywhere else math.inf


class Worst(NamedTuple):
    """One place and a stretch of time. `satellite` is the one whose loss opens it, or -1.

    With a station-keeping box it occurs for satellites with these `elements`, which `constellation`
    lists as a request would.
    """

    place: Targets
    start_s: float
    end_s: float
    satellite: int = -1
    elements: Records = None
    constellation: Sequence[Entry] | None = None

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    def later_by(self, seconds: float) -> "Worst":
        return self._replace(start_s=self.start_s + seconds, end_s=self.end_s + seconds)


class Row(NamedTuple):
    """NaN stands for null. `cost_cpu` is what it took to decide."""

    constraint: Constraint
    value: float
    bound: float
    standing: Standing
    worst: Worst | None = None
    cost_cpu: float = 0.0

    @classmethod
    def judged(
        cls,
        constraint: Constraint,
        value: float,
        bound: float = math.nan,
        worst: Worst | None = None,
        cost_cpu: float = 0.0,
    ) -> "Row":
        """The true figure lies between `value` and `bound`, so both must meet the limits."""
        standing: Standing = "proved" if constraint.allows(bound) else "undecided"
        if math.isnan(bound):
            standing = "sampled"
        if not constraint.allows(value):
            standing = "failed"
        return cls(constraint, value, bound, standing, worst, cost_cpu)

    @property
    def met(self) -> bool:
        return self.standing in ("proved", "sampled")


def require_measured(name: str, scenario: Scenario) -> None:
    if not scenario.reports(metric := METRICS[name]):
        lacking = next(field for field in metric.needs if getattr(scenario, field) is None)
        raise InputError(f"{name} needs the scenario's {lacking}. Give it, or choose another.")


def region_grids(
    constraints: Sequence[Constraint], usual: RegionGrid, scenario: Scenario, limits: Limits
) -> list[RegionGrid]:
    """Where each constraint applies. One that cannot be judged is refused."""
    count = sum(rule.region is not None for rule in constraints)
    remedy = "Join those that have the same limit"
    limits.require("max_regions", count, "regions of constraints", remedy, "/constraints")
    grids = []
    for index, rule in enumerate(constraints):
        with at(f"/constraints/{index}"):
            with at("/metric"):
                require_measured(rule.metric, scenario)
            grids.append(usual if rule.region is None else usual.elsewhere(rule.region, limits))
    return grids
