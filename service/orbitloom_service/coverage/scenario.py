"""A scenario, and the steps that prepare it for the engine, whatever the request."""

from dataclasses import dataclass, field, replace

import numpy as np

from orbitloom_service.arrays import Records
from orbitloom_service.engine.delivery import Stations, with_antennas
from orbitloom_service.engine.evaluation import PreparedScenario
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.engine.navigation import Navigation
from orbitloom_service.engine.plan import LISTING, Estimate, estimate
from orbitloom_service.errors import Notice, at
from orbitloom_service.kernels.tiles import build_index
from orbitloom_service.limits import Limits
from orbitloom_service.metrics import Metric
from orbitloom_service.orbits.propagation import AnalysisInterval
from orbitloom_service.regions.grids import Grid
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.shapes import Region
from orbitloom_service.regions.targets import Targets
from orbitloom_service.sensors.sensor import Sensor

# What percentiles add to the work of a summary.
_PERCENTILE_SHARE = 0.3


@dataclass(frozen=True)
class Scenario:
    interval: AnalysisInterval
    region: Region
    grid: Grid | None = None
    sensor: Sensor = field(default_factory=Sensor)
    min_satellites_in_view: int = 1
    end_gaps: str = "include"
    percentile: float | None = None
    stations: Targets | None = None
    navigation: Navigation | None = None

    def reports(self, metric: Metric) -> bool:
        """False for a figure that is null because the scenario does not ask for it."""
        return all(getattr(self, name) is not None for name in metric.needs)

    @property
    def needs_satellites(self) -> bool:
        """Whether some figure depends on which satellite sees a point, and not only on when."""
        return self.stations is not None or self.navigation is not None

    def estimate(self, fleet: Fleet, points: int) -> Estimate:
        work = estimate(self.interval, fleet, points, self.navigation)
        other_cpu = 0.0 if self.percentile is None else _PERCENTILE_SHARE * work.cost_cpu
        if self.stations is not None:
            antennas = with_antennas(fleet, _antenna(self.stations))
            contacts_s = estimate(self.interval, antennas, len(self.stations)).cost_cpu
            other_cpu = other_cpu + LISTING * (work.cost_cpu + contacts_s)
        return work._replace(other_cpu=other_cpu)

    def region_grid(self, limits: Limits, notices: list[Notice]) -> RegionGrid:
        with at("/scenario"):
            return RegionGrid(self.region, self.grid, limits, notices)

    def targets(self, region_grid: RegionGrid) -> Targets:
        with at("/scenario"):
            return region_grid.targets

    def prepare(self, region_grid: RegionGrid, limits: Limits | None = None) -> PreparedScenario:
        """`limits` bound the number of contacts with the stations."""
        return PreparedScenario(
            self.interval,
            build_index(self.targets(region_grid)),
            self.min_satellites_in_view,
            self.end_gaps == "include",
            percentile=self.percentile,
            stations=self.prepared_stations(limits or Limits()),
            navigation=self.navigation,
        )

    def prepared_stations(self, limits: Limits) -> Stations | None:
        return None if self.stations is None else _prepared(self.stations, limits)

    def only_for(self, metric: Metric) -> "Scenario":
        """Without the figures on request that this one does not need."""
        return replace(
            self,
            percentile=self.percentile if "percentile" in metric.needs else None,
            stations=self.stations if "stations" in metric.needs else None,
            navigation=self.navigation if "navigation" in metric.needs else None,
        )


def _antenna(stations: Targets) -> Records:
    """A sensor that sees whatever the station with the lowest mask does."""
    masks = stations.min_elevation_deg
    return Sensor(min_elevation_deg=0.0 if masks is None else masks.min()).records(np.ones(1))


def _prepared(stations: Targets, limits: Limits) -> Stations:
    antenna, masks = _antenna(stations), stations.min_elevation_deg
    if masks is not None and masks.min() == masks.max():
        stations = replace(stations, min_elevation_deg=None)  # The antenna's own mask is enough.
    return Stations(build_index(replace(stations, weight=np.ones(len(stations)))), antenna, limits)


def require_work(limits: Limits, core_seconds: float) -> None:
    remedy = "Use fewer satellites, points or designs, or a shorter run"
    limits.require("max_work_s", core_seconds, "core-seconds of estimated work", remedy)
