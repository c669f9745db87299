"""The question that a search answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from orbitloom_service.coverage.constellation import Entry
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.metrics import SEARCHABLE
from orbitloom_service.orbits.orbit import Drag, Orbit
from orbitloom_service.sensors.sensor import Sensor
from orbitloom_service.verification.constraints import Constraint
from orbitloom_service.verification.subject import Allowances, Box

STOP_REASONS = ("generations", "stalled", "time_limit", "interrupted")


@dataclass(frozen=True)
class Range:
    min: float
    max: float


def ends(value: Any) -> tuple[Any, Any]:
    return (value.min, value.max) if isinstance(value, Range) else (value or 0, value or 0)


# Savitri et al. (2017), Table 1.
PAPER_ORBIT = Orbit(
    semi_major_axis_km=Range(6538.0, 6978.0),
    inclination_deg=Range(0.0, 90.0),
    raan_deg=Range(0.0, 360.0),
    mean_anomaly_deg=Range(0.0, 360.0),
)


@dataclass(frozen=True)
class FreeDesign:
    satellites: int | Range
    planes: int | None = None
    orbit: Orbit = PAPER_ORBIT
    sensor: Sensor | None = None
    drag: Drag | None = None
    name: str | None = None
    cost_per_satellite: float | None = None
    cost_per_plane: float | None = None
    shared: Sequence[str] = ()
    same_track: bool = False


@dataclass(frozen=True)
class WalkerDesign:
    satellites: int | Range
    planes: int | Range
    phasing: int | None = None
    pattern: str = "delta"
    orbit: Orbit = PAPER_ORBIT
    sensor: Sensor | None = None
    drag: Drag | None = None
    name: str | None = None
    cost_per_satellite: float | None = None
    cost_per_plane: float | None = None


Group: TypeAlias = FreeDesign | WalkerDesign


@dataclass(frozen=True)
class GroupsDesign:
    """The costs are for groups that give none of their own."""

    groups: Sequence[Group]
    cost_per_satellite: float | None = None
    cost_per_plane: float | None = None


Design: TypeAlias = Group | GroupsDesign


def groups_of(design: Design) -> list[Group]:
    """The groups, each with its name and costs; or the design itself, as the only one."""
    if not isinstance(design, GroupsDesign):
        return [design]
    each, plane = design.cost_per_satellite, design.cost_per_plane
    return [
        replace(
            group,
            name=group.name or f"Group {index + 1}",
            cost_per_satellite=each
            if group.cost_per_satellite is None
            else group.cost_per_satellite,
            cost_per_plane=plane if group.cost_per_plane is None else group.cost_per_plane,
        )
        for index, group in enumerate(design.groups)
    ]


def pointer_to(design: Design, group: int) -> str:
    return f"/groups/{group}" if isinstance(design, GroupsDesign) else ""


def priced(design: Design) -> bool:
    costs = ((group.cost_per_satellite, group.cost_per_plane) for group in groups_of(design))
    return any(pair != (None, None) for pair in costs)


@dataclass(frozen=True)
class VerifyOptions:
    duration_s: float | None = None
    lost_satellites: int = 0
    pointing_error_deg: float = 0.0
    min_separation_km: float = 10.0
    station_keeping_box: Box | None = None

    @property
    def allowances(self) -> Allowances:
        return Allowances(self.lost_satellites, self.pointing_error_deg, self.station_keeping_box)


@dataclass(frozen=True)
class Algorithm:
    population: int = 200
    generations: int = 50
    seed: int | None = None
    operators: str = "orbital"
    pareto_fraction: float = 1.0
    stall_generations: int | None = None
    tolerance: float = 0.001
    time_limit_s: float | None = None


@dataclass(frozen=True)
class SearchRequest:
    scenario: Scenario
    design: Design
    existing: Sequence[Entry] = ()
    objectives: Sequence[str] = SEARCHABLE[:4]
    constraints: Sequence[Constraint] = ()
    launch_latitude_deg: float | None = None
    spare_satellite_reward: float = 0.0
    algorithm: Algorithm = field(default_factory=Algorithm)
    checkpoint: Any = None
    verify: VerifyOptions | Literal[False] | None = None

    @property
    def by_default(self) -> bool:
        """Whether the objectives are the default ones, which leave the longest gap out."""
        return set(self.objectives) == set(SearchRequest.objectives)
