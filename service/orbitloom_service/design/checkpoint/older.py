"""Checkpoints of formats 1 and 2, which hold a search on the grid alone and a verified one.

They lack the later figures. Format 2 has one column `held_<metric>` for each metric that was
constrained, and no bounds; and what it calls proved was only sampled, but for the gap.
"""

from typing import Any

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.fitness.evaluator import BESIDES
from orbitloom_service.design.fitness.requirement import (
    CHECKED,
    GAP_BOUND,
    SEPARATION,
    WORST_GAP,
    Requirement,
)
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.seeding.schedule import Seeding
from orbitloom_service.design.state import State
from orbitloom_service.metrics import MAX_REVISIT, METRICS
from orbitloom_service.verification.bounds.figures import FIGURES

# In the order of their digests.
_FIGURES = (
    "area_coverage_percent", "time_coverage_percent", "mean_max_revisit_s", "mean_revisit_s",
    "max_revisit_s", "mean_response_time_s", "mean_access_duration_s", "access_count",
    "time_to_full_coverage_s", "point_count", "uncovered_point_count", "no_revisit_point_count",
    "satellite_count", "percentile_revisit_s", "percentile_response_time_s", "mean_latency_s",
    "max_latency_s", "mean_delivery_time_s", "max_delivery_time_s", "mean_pdop",
    "pdop_availability_percent", "plane_count", "mean_altitude_km", "launch_delta_v_m_s", "cost",
    *BESIDES, CHECKED, SEPARATION,
)  # fmt: skip
# The first of those that `Progress` has now.
SEEDING_COUNTERS = 4
LATER_FIGURES = [name for name in METRICS if name not in _FIGURES]
_HELD = "held_"


def names(latest: list[str], request: SearchRequest, figures: Any) -> list[str]:
    """The columns of an older checkpoint, whose `figures` show which constraints had one."""
    plain = [name for name in _FIGURES if name in latest]
    if CHECKED not in plain:
        return plain
    held = (_HELD + rule.metric for rule in request.constraints if rule.of_coverage)
    given = [name for name in held if isinstance(figures, dict) and name in figures]
    return [*plain, *dict.fromkeys([_HELD + MAX_REVISIT, *given])]


def bias_count(names: list[str]) -> int:
    return sum(name.startswith(_HELD) for name in names) - 1


def renamed(columns: dict[str, Floats], requirement: Requirement) -> dict[str, Floats]:
    latest = {name: column for name, column in columns.items() if not name.startswith(_HELD)}
    for term in requirement.terms:
        latest[term.column] = columns.get(_HELD + term.rule.metric, columns[term.rule.metric])
    return latest | {WORST_GAP: columns[_HELD + MAX_REVISIT]}


def migrated(state: State, requirement: Requirement, seeding: Seeding | None) -> State:
    """Designs that were only sampled, where there is now a proof, go back among the unproved."""
    population, proved = state.population.copy(), state.evidence.proved.copy()
    if any(term.rule.metric in FIGURES for term in requirement.terms):
        everyone = proved.joined(population.without(proved))
        population, proved = (
            everyone.only(np.arange(len(population.genes))),
            proved.only(np.arange(0)),
        )
        population.figures[CHECKED] = 0
    elif requirement.bounds_gap and np.isfinite(requirement.gap_limit_s):
        proved.figures[GAP_BOUND] = requirement.gap_limit_s
    evidence = state.evidence._replace(proved=proved, biases=np.zeros(len(requirement.terms)))
    progress = seeding.from_one_count(state.seeding) if seeding else state.seeding
    return state._replace(population=population, evidence=evidence, seeding=progress)
