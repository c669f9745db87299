"""Lifetimes and Δv, as `Client.lifetimes` gives them."""

from dataclasses import dataclass
from typing import Any, Literal

from orbitloom._models.base import Response, Result
from orbitloom._models.service import ServiceWarning


@dataclass(frozen=True, kw_only=True, repr=False)
class Decay(Response):
    """Up to 200 samples of a fall, to re-entry or for 100 years."""

    time_s: tuple[float, ...]
    perigee_altitude_km: tuple[float, ...]
    apogee_altitude_km: tuple[float, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class SatelliteLifetime(Response):
    """What one satellite's orbit costs to keep and to leave. A lifetime past 100 years is None.

    `lifetime_s` and `decay` are for a satellite left alone from the start.
    `lifetime_after_mission_s` counts from the mission's end, with no burn for disposal.
    """

    name: str
    lifetime_s: float | None
    lifetime_low_activity_s: float | None
    lifetime_high_activity_s: float | None
    decay: Decay
    drag_delta_v_m_s: float
    plane_delta_v_m_s: float
    station_keeping_delta_v_m_s: float
    lifetime_after_mission_s: float | None
    disposal: Literal["natural", "lower_perigee", "graveyard", "none"]
    disposal_delta_v_m_s: float
    mission_delta_v_m_s: float


@dataclass(frozen=True, kw_only=True, repr=False)
class LifetimesResult(Result):
    """The answer of `Client.lifetimes`."""

    satellites: tuple[SatelliteLifetime, ...]
    warnings: tuple[ServiceWarning, ...]

    def records(self) -> list[dict[str, Any]]:
        """One flat row for each satellite, without its `decay`."""
        return [
            {"satellite": index, **{k: v for k, v in vars(row).items() if k != "decay"}}
            for index, row in enumerate(self.satellites)
        ]
