"""Every figure that the service reports, declared once.

The summary's record, its schema, the lists of objectives and constraints, their scaling in a search
and the columns of a checkpoint all follow from these tables.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from orbitloom_service.arrays import record_type

# Above the cost of any orbit from any site: escape speed and a reversal in low orbit.
_MOST_DELTA_V_M_S = 25_000.0
# PDOP has no upper bound, but a fix is useless long before this.
_USELESS_PDOP = 100.0
# About what a few imagers give, or one wide radio beam. It orders no design differently.
_USUAL_ACCESSES_PER_DAY = 10.0

# Lifetimes are followed for a century, which then stands for any longer one.
LONGEST_LIFE_S = 100 * 365.25 * 86400

MAX_REVISIT, AREA, TIME = "max_revisit_s", "area_coverage_percent", "time_coverage_percent"
ACCESS_RATE = "accesses_per_day"


class Extent(NamedTuple):
    """The most that a search's designs can have, which bounds how bad a figure can be."""

    duration_s: float
    satellites: float
    planes: float
    altitude_km: float
    cost: float


@dataclass(frozen=True)
class Metric:
    """A figure can be an objective or a constraint if it is `maximised`, or has a `worst` value.

    A `maximised` figure runs from 0 to its `best`. If that is infinite, a search scores its `usual`
    value as halfway there. Any other is minimised, and 0 is its best value.
    `needs` names the scenario's fields without which it is null.
    """

    name: str
    meaning: str
    whole: bool = False
    nullable: bool = False
    maximised: bool = False
    worst: Callable[[Extent], float] | None = None
    needs: tuple[str, ...] = ()
    best: float = 100.0
    usual: float = math.nan

    @property
    def searchable(self) -> bool:
        return self.maximised or self.worst is not None

    @property
    def worst_case(self) -> bool:
        """Whether the summary's figure is that of its worst point."""
        return self.name.startswith("max_")

    @property
    def at_place(self) -> str | None:
        """The figure of a single point that the summary pools, if there is one."""
        if self in DESIGN_METRICS or self.name == AREA:
            return None
        return MAX_REVISIT if self.name == "mean_max_revisit_s" else self.name


def _wait(name: str, meaning: str, *needs: str) -> Metric:
    return Metric(name, meaning, nullable=True, worst=lambda most: most.duration_s, needs=needs)


_SATELLITE_COUNT = Metric(
    "satellite_count", "Satellites evaluated.", whole=True, worst=lambda most: most.satellites + 1
)

# What a constellation achieves over a region. The order is that of responses and checkpoints.
SUMMARY_METRICS = (
    Metric("area_coverage_percent", "Share of the points covered at least once.", maximised=True),
    Metric(
        "time_coverage_percent",
        "Mean share of the run for which a point is covered.",
        maximised=True,
    ),
    _wait("mean_max_revisit_s", "Mean of each point's longest gap, in seconds."),
    _wait("mean_revisit_s", "Mean of each point's mean gap, in seconds."),
    _wait("max_revisit_s", "The longest gap anywhere, in seconds."),
    Metric(
        "mean_response_time_s",
        "Mean wait for coverage from a random moment, in seconds.",
        worst=lambda most: most.duration_s / 2,
    ),
    Metric("mean_access_duration_s", "Mean length of an access, in seconds.", nullable=True),
    Metric("access_count", "Accesses at all points together.", whole=True),
    Metric(
        "time_to_full_coverage_s",
        "When the last point is first covered, in seconds; null if one never is.",
        nullable=True,
    ),
    Metric("point_count", "Points in the grid.", whole=True),
    Metric("uncovered_point_count", "Points that are never covered.", whole=True),
    Metric(
        "no_revisit_point_count",
        "Points whose revisit is null, with `end_gaps: ignore`.",
        whole=True,
    ),
    _SATELLITE_COUNT,
    _wait("percentile_revisit_s", "That share of the gaps is no longer, in seconds.", "percentile"),
    _wait(
        "percentile_response_time_s",
        "From that share of places and moments, the wait for coverage is no longer, in seconds.",
        "percentile",
    ),
    _wait(
        "mean_latency_s",
        "Mean wait from a window's start until its satellite reaches a station, in seconds.",
        "stations",
    ),
    _wait("max_latency_s", "The longest latency of any window, in seconds.", "stations"),
    Metric(
        "mean_delivery_time_s",
        "Mean wait from a random moment until a later sight is on the ground, in seconds.",
        nullable=True,
        worst=lambda most: most.duration_s / 2,
        needs=("stations",),
    ),
    _wait("max_delivery_time_s", "The longest delivery time, in seconds.", "stations"),
    Metric(
        "mean_pdop",
        "Mean position dilution of precision, over the steps that have a fix.",
        nullable=True,
        worst=lambda _: _USELESS_PDOP,
        needs=("navigation",),
    ),
    Metric(
        "pdop_availability_percent",
        "Share of all steps at which there is a fix with PDOP within the limit.",
        nullable=True,
        maximised=True,
        needs=("navigation",),
    ),
    _wait(
        "percentile_delivery_time_s",
        "From that share of places and moments, delivery takes no longer, in seconds.",
        "percentile",
        "stations",
    ),
    Metric(
        ACCESS_RATE,
        "Mean of each point's accesses over the run's length in days.",
        maximised=True,
        best=math.inf,
        usual=_USUAL_ACCESSES_PER_DAY,
    ),
)


def _delta_v(name: str, meaning: str) -> Metric:
    return Metric(name, meaning, worst=lambda _: _MOST_DELTA_V_M_S)


# Each is that of the worst satellite, and is worked out only if it is asked for.
LIFETIME_METRICS = (
    Metric("lifetime_s", "Time to re-entry if left alone.", maximised=True, best=LONGEST_LIFE_S),
    Metric(
        "lifetime_after_mission_s",
        "Time to re-entry after the mission.",
        worst=lambda _: 1.25 * LONGEST_LIFE_S,
    ),
    _delta_v("station_keeping_delta_v_m_s", "Δv to hold the orbit through the mission."),
    _delta_v("disposal_delta_v_m_s", "Δv to be gone five years after the mission."),
    _delta_v("mission_delta_v_m_s", "Δv for station-keeping and disposal."),
)

# What the designed satellites of a search cost, whatever they cover.
DESIGN_METRICS = (
    _SATELLITE_COUNT,
    Metric("plane_count", "Distinct planes.", whole=True, worst=lambda most: most.planes + 1),
    Metric("mean_altitude_km", "Mean altitude, in km.", worst=lambda most: 1.25 * most.altitude_km),
    Metric("launch_delta_v_m_s", "Mean ideal Δv, in m/s.", worst=lambda _: _MOST_DELTA_V_M_S),
    Metric("cost", "Satellites and planes at their costs.", worst=lambda most: 1.25 * most.cost),
    *LIFETIME_METRICS,
)

METRICS = {metric.name: metric for metric in SUMMARY_METRICS + DESIGN_METRICS}
SEARCHABLE = tuple(name for name, metric in METRICS.items() if metric.searchable)

# NaN stands for null.
SUMMARY = record_type(**{m.name: "i8" if m.whole else "f8" for m in SUMMARY_METRICS})
