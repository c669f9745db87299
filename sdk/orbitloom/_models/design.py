"""The question that a search answers: what may vary, what must hold, and how hard to look."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from orbitloom._files.shapes import GeoInterface
from orbitloom._models.base import Instant, Model, Seconds
from orbitloom._models.constellation import Drag, Repeat
from orbitloom._models.scenario import Region
from orbitloom._models.sensor import Sensor

Metric = Literal[
    "area_coverage_percent",
    "time_coverage_percent",
    "mean_max_revisit_s",
    "mean_revisit_s",
    "max_revisit_s",
    "mean_response_time_s",
    "percentile_revisit_s",
    "percentile_response_time_s",
    "mean_latency_s",
    "max_latency_s",
    "mean_delivery_time_s",
    "max_delivery_time_s",
    "mean_pdop",
    "pdop_availability_percent",
    "percentile_delivery_time_s",
    "accesses_per_day",
    "satellite_count",
    "plane_count",
    "mean_altitude_km",
    "launch_delta_v_m_s",
    "cost",
    "lifetime_s",
    "lifetime_after_mission_s",
    "station_keeping_delta_v_m_s",
    "disposal_delta_v_m_s",
    "mission_delta_v_m_s",
]
# The metrics that the orbits alone settle, whatever they cover.
OF_THE_ORBITS = (
    *("satellite_count", "plane_count", "mean_altitude_km", "launch_delta_v_m_s", "cost"),
    *("lifetime_s", "lifetime_after_mission_s", "station_keeping_delta_v_m_s"),
    *("disposal_delta_v_m_s", "mission_delta_v_m_s"),
)
Element = Literal[
    "semi_major_axis_km",
    "altitude_km",
    "perigee_altitude_km",
    "apogee_altitude_km",
    "eccentricity",
    "inclination_deg",
    "raan_deg",
    "ltan_h",
    "ltdn_h",
    "node_longitude_deg",
    "arg_perigee_deg",
    "mean_anomaly_deg",
    "true_anomaly_deg",
]


def as_cost(metric: str, value: float) -> float:
    """A value of which less is better."""
    is_maximised = metric.endswith(("_percent", "_per_day")) or metric == "lifetime_s"
    return -value if is_maximised else value


@dataclass(frozen=True, kw_only=True, repr=False)
class Range(Model):
    """The values that a search may try, both ends included."""

    min: float
    max: float


@dataclass(frozen=True, kw_only=True, repr=False)
class DesignOrbit(Model):
    """An `Orbit` in which any element may be a `Range`."""

    semi_major_axis_km: float | Range | None = None
    altitude_km: float | Range | None = None
    perigee_altitude_km: float | Range | None = None
    apogee_altitude_km: float | Range | None = None
    repeat: Repeat | None = None
    eccentricity: float | Range | None = None
    inclination_deg: float | Range | None = None
    sun_synchronous: bool | None = None
    raan_deg: float | Range | None = None
    ltan_h: float | Range | None = None
    ltdn_h: float | Range | None = None
    node_longitude_deg: float | Range | None = None
    arg_perigee_deg: float | Range | None = None
    mean_anomaly_deg: float | Range | None = None
    true_anomaly_deg: float | Range | None = None
    epoch: Instant | None = None
    frame: Literal["teme", "j2000"] | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class FreeDesign(Model):
    """Satellites that each take their own elements, or share those of one of `planes`.

    The fields of `orbit` named in `shared` take one value for all. With `same_track` and a `repeat`
    orbit, all follow one ground track. The metric `cost` totals the two costs, in any one unit.
    """

    kind: ClassVar[str] = "free"
    name: str | None = None
    satellites: int | Range
    planes: int | None = None
    orbit: DesignOrbit | None = None
    sensor: Sensor | None = None
    drag: Drag | None = None
    shared: Sequence[Element] | None = None
    same_track: bool | None = None
    cost_per_satellite: float | None = None
    cost_per_plane: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class WalkerDesign(Model):
    """One Walker pattern. Only counts that divide are tried; `phasing` is searched unless given.

    `streets` searches near-polar streets of coverage, and `any` tries `delta`, `star` and those.
    """

    kind: ClassVar[str] = "walker"
    name: str | None = None
    satellites: int | Range
    planes: int | Range
    phasing: int | None = None
    pattern: Literal["delta", "star", "streets", "any"] | None = None
    orbit: DesignOrbit | None = None
    sensor: Sensor | None = None
    drag: Drag | None = None
    cost_per_satellite: float | None = None
    cost_per_plane: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class GroupsDesign(Model):
    """Shells, launches or mixed sensors, searched together. A group's count may start at 0.

    The costs are for groups that give none of their own.
    """

    kind: ClassVar[str] = "groups"
    groups: Sequence[FreeDesign | WalkerDesign]
    cost_per_satellite: float | None = None
    cost_per_plane: float | None = None


Design = FreeDesign | WalkerDesign | GroupsDesign


@dataclass(frozen=True, kw_only=True, repr=False)
class StationKeepingBox(Model):
    """How far each satellite may stray from its slot, either way. Each half-width defaults to 0."""

    along_track_deg: float | None = None
    raan_deg: float | None = None
    inclination_deg: float | None = None
    altitude_km: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class VerifyOptions(Model):
    """What a feasible design is proved for, over the whole region.

    The constraints must hold for `duration_s` (the scenario's span), with `lost_satellites` (0) and
    `pointing_error_deg` (0), wherever the satellites sit in the `station_keeping_box`. Designed
    satellites stay `min_separation_km` (10) apart.
    """

    duration_s: Seconds | None = None
    lost_satellites: int | None = None
    pointing_error_deg: float | None = None
    station_keeping_box: StationKeepingBox | None = None
    min_separation_km: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Constraint(Model):
    """Limits on a metric, in its unit. A metric in seconds also takes a timedelta.

    It applies in `region` (the scenario's). With `area_percent`, each place is judged on its own
    figure, and that share of the area must meet the limit. `name` labels its row in the result.
    """

    metric: Metric
    min: Seconds | None = None
    max: Seconds | None = None
    name: str | None = None
    region: Region | GeoInterface | None = None
    area_percent: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Algorithm(Model):
    """Settings of NSGA-II. A run makes `population` (200) × `generations` (50) evaluations.

    The same `seed` gives the same front. `stall_generations` ends a run that has gained less than
    `tolerance` (0.001) for that long; `time_limit_s` ends it with the best found so far.
    """

    population: int | None = None
    generations: int | None = None
    seed: int | None = None
    operators: Literal["orbital", "standard", "platypus"] | None = None
    pareto_fraction: float | None = None
    stall_generations: int | None = None
    tolerance: float | None = None
    time_limit_s: Seconds | None = None
