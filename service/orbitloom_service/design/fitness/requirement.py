"""What a verified search must show of a design before it calls it feasible."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.design.request import SearchRequest, VerifyOptions, ends, groups_of
from orbitloom_service.metrics import DESIGN_METRICS, MAX_REVISIT, METRICS, TIME
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.verification.constraints import Constraint

# Columns that a verified search keeps beside a design's figures. `checked` is 1 once nothing is
# left to learn of it; `separation_km` is the least found, and no more than the least allowed. The
# longest gap is the worst known so far over the whole region and life, and its bound is NaN until
# there is one.
CHECKED, SEPARATION, WORST_GAP, GAP_BOUND = "checked", "separation_km", "worst_gap_s", "gap_bound_s"
# Satellites at different altitudes or inclinations lose their formation in about this long.
_DRIFT_SHOWS_S = 3 * 86400
# From this many satellites on, a design is too dear to screen in full, and one short stretch of
# its coverage is much like another. A glance takes this long, or this many limits on the gap.
_LARGE, _GLANCE_S, _GLANCE_LIMITS = 100, 1200.0, 3


class Term(NamedTuple):
    """A constraint on coverage, by its place in the request, and where it applies."""

    number: int
    rule: Constraint
    grid: RegionGrid

    @property
    def column(self) -> str:
        """The best knowledge so far of its value."""
        return f"value_{self.number}"

    @property
    def bound_column(self) -> str:
        return f"bound_{self.number}"


@dataclass(frozen=True)
class Requirement:
    """One limit on the gap, over `gap_grid`, leads the search. The `terms` are all the others.

    `needs_grid` is False if no objective or constraint depends on the scenario's own grid. With a
    `glance_s`, designs are tried for only that long until their turn comes for a proof.
    """

    options: VerifyOptions
    life_s: float
    span_s: float
    gap_grid: RegionGrid
    gap_limit_s: float
    gap_is_objective: bool
    terms: tuple[Term, ...]
    needs_grid: bool
    glance_s: float | None

    @classmethod
    def of(
        cls,
        request: SearchRequest,
        options: VerifyOptions,
        usual: RegionGrid,
        grids: Sequence[RegionGrid],
    ) -> "Requirement":
        span_s, objective = request.scenario.interval.duration_s, MAX_REVISIT in request.objectives
        life_s, pairs = options.duration_s or span_s, zip(request.constraints, grids, strict=True)
        every = [Term(k, rule, grid) for k, (rule, grid) in enumerate(pairs) if rule.of_coverage]
        limits_s = [_gap_limit_s(term, request.scenario, min(span_s, life_s)) for term in every]
        # The tightest limit is the hardest to meet.
        tightest = min(zip(limits_s, every, strict=True), default=(math.inf, None))
        gap_grid = (
            usual if objective or not tightest[1] or math.isinf(tightest[0]) else tightest[1].grid
        )
        limit_s = min(
            (s for s, t in zip(limits_s, every, strict=True) if t.grid is gap_grid),
            default=math.inf,
        )
        terms = tuple(t for t in every if not (t.grid is gap_grid and _is_only_a_gap_limit(t)))
        needs_grid = any(
            METRICS[n] not in DESIGN_METRICS and n != MAX_REVISIT for n in request.objectives
        )
        needs_grid |= bool(request.spare_satellite_reward) or any(
            on_own_grid(t.rule) and not _is_only_a_gap_limit(t) for t in terms
        )
        needs_grid |= not (objective or math.isfinite(limit_s) or terms)
        glance_s = _glance_s(request, every, limit_s, min(span_s, life_s))
        given = (options, life_s, span_s, gap_grid, limit_s, objective, terms, needs_grid)
        return cls(*given, glance_s)

    @property
    def bounds_gap(self) -> bool:
        return self.gap_is_objective or math.isfinite(self.gap_limit_s)

    @property
    def proves_coverage(self) -> bool:
        return self.bounds_gap or bool(self.terms)

    @property
    def lasting(self) -> bool:
        """Whether the life is so long that satellites which drift apart would do so."""
        return self.life_s > max(2 * self.span_s, _DRIFT_SHOWS_S)

    @property
    def bound_columns(self) -> list[str]:
        return [GAP_BOUND, *(term.bound_column for term in self.terms)]

    @property
    def columns(self) -> list[str]:
        return [
            CHECKED,
            SEPARATION,
            WORST_GAP,
            *(t.column for t in self.terms),
            *self.bound_columns,
        ]


def _glance_s(
    request: SearchRequest, every: list[Term], limit_s: float, span_s: float
) -> float | None:
    """A short stretch says little of the area seen, or of any mean but the share of the time."""
    fewest = sum(ends(group.satellites)[0] for group in groups_of(request.design))
    steady = all(
        term.rule.metric in (TIME, MAX_REVISIT) and on_own_grid(term.rule) for term in every
    )
    counted = all(METRICS[name] in DESIGN_METRICS for name in request.objectives)
    if not (fewest >= _LARGE and every and steady and counted):
        return None
    return min(span_s, max(_GLANCE_S, _GLANCE_LIMITS * limit_s if limit_s < math.inf else 0))


def on_own_grid(rule: Constraint) -> bool:
    """Whether the summary on the scenario's own grid shows the constraint's figure."""
    return rule.region is None and rule.area_percent is None


def _is_only_a_gap_limit(term: Term) -> bool:
    """A bound is for every point, where shares of area and time leave out those of no weight."""
    _, rule, grid = term
    maximised = METRICS[rule.metric].maximised
    weighted = maximised or rule.area_percent is not None
    all_count = not weighted or grid.shape is not None or bool(grid.targets.weight.all())
    one_sided = rule.max >= 100 if maximised else rule.min <= 0
    return math.isfinite(rule.gap_limit_s(1.0)) and one_sided and all_count


def _gap_limit_s(term: Term, scenario: Scenario, span_s: float) -> float:
    """Some figures cannot be less than the gap, so a limit on them is one on the gap too."""
    rule = term.rule
    if _is_only_a_gap_limit(term) or (rule.metric == MAX_REVISIT and rule.area_percent is None):
        return rule.gap_limit_s(span_s)
    if rule.metric in ("percentile_revisit_s", "percentile_response_time_s"):
        at_least_the_gap = scenario.percentile == 100
    else:
        at_least_the_gap = (
            rule.metric == "max_delivery_time_s" and scenario.min_satellites_in_view == 1
        )
    return rule.max if at_least_the_gap and rule.area_percent is None else math.inf
