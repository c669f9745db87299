"""A scenario, and the steps from it to a scene that are shared by every kind of request."""

from dataclasses import dataclass, field

from orbitloom_service.coverage.engine import Scene
from orbitloom_service.coverage.sensor import Sensor
from orbitloom_service.coverage.tiles import build_index
from orbitloom_service.errors import Notice, at
from orbitloom_service.limits import Limits
from orbitloom_service.orbits.propagation import Run
from orbitloom_service.regions.grids import Grid
from orbitloom_service.regions.shapes import Region
from orbitloom_service.regions.survey import Survey
from orbitloom_service.regions.targets import Targets


@dataclass(frozen=True)
class Scenario:
    run: Run
    region: Region
    grid: Grid | None = None
    sensor: Sensor = field(default_factory=Sensor)
    min_satellites_in_view: int = 1
    end_gaps: str = "include"

    def survey(self, limits: Limits, notices: list[Notice]) -> Survey:
        with at("/scenario"):
            return Survey(self.region, self.grid, limits, notices)

    def targets(self, survey: Survey) -> Targets:
        with at("/scenario"):
            return survey.targets

    def scene(self, survey: Survey) -> Scene:
        index = build_index(self.targets(survey))
        return Scene(self.run, index, self.min_satellites_in_view, self.end_gaps == "include")


def require_work(limits: Limits, core_seconds: float) -> None:
    remedy = "Use fewer satellites, points or designs, or a shorter run"
    limits.require("max_work_s", core_seconds, "core-seconds of estimated work", remedy)
