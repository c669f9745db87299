"""What is verified: one constellation, over one stretch of time, with its allowances."""

from dataclasses import dataclass, replace

import numpy as np

from orbitloom_service.coverage.later import later_fleet, later_interval
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.engine.evaluation import PreparedScenario
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.kernels.tiles import Index
from orbitloom_service.limits import Limits


@dataclass(frozen=True)
class Box:
    """How far each satellite may stray from its slot, either way."""

    along_track_deg: float = 0.0
    raan_deg: float = 0.0
    inclination_deg: float = 0.0
    altitude_km: float = 0.0

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def widened(self, more: dict[str, float]) -> "Box":
        return replace(self, **{name: getattr(self, name) + extra for name, extra in more.items()})


# Beyond this, neighbours could change places, and a slot would mean nothing.
WIDEST_BOX = Box(along_track_deg=20, raan_deg=10, inclination_deg=2, altitude_km=100)


@dataclass(frozen=True)
class Allowances:
    """What may go wrong, and must be borne."""

    lost_satellites: int = 0
    pointing_error_deg: float = 0.0
    box: Box | None = None


@dataclass(frozen=True)
class Subject:
    """The `fleet`'s sensors see only what they would however they erred; `nominal` has no error.

    A bound must also hold if the fleet is turned about any axis by up to `drift` radians.
    """

    scenario: Scenario
    fleet: Fleet
    nominal: Fleet
    allowances: Allowances
    limits: Limits
    drift: float = 0.0

    @property
    def duration_s(self) -> float:
        return self.scenario.interval.duration_s

    def over(self, after_s: float, span_s: float) -> "Subject":
        """For a span that begins `after_s` on, under the same propagator."""
        interval = replace(self.scenario.interval, duration_s=span_s)
        if not after_s:
            return replace(self, scenario=replace(self.scenario, interval=interval))
        start = later_interval(interval, after_s).start
        return replace(
            self,
            scenario=replace(self.scenario, interval=replace(interval, start=start)),
            fleet=later_fleet(self.fleet, after_s),
            nominal=later_fleet(self.nominal, after_s),
        )

    def with_box(self, box: Box | None) -> "Subject":
        return replace(self, allowances=replace(self.allowances, box=box))

    def plain(self, index: Index) -> PreparedScenario:
        """Without the figures on request."""
        return PreparedScenario(self.scenario.interval, index, self.scenario.min_satellites_in_view)

    def cost_cpu(self, points: int) -> float:
        """Of one evaluation."""
        return float(self.scenario.estimate(self.fleet, points).total_cpu[0])

    def after_losses(self, fleet: Fleet) -> list[Fleet]:
        """`fleet` without each satellite in turn, if one may be lost. A lost one sees nothing."""
        if not self.allowances.lost_satellites:
            return [fleet]
        return [without(fleet, lost) for lost in range(len(fleet.elements))]


def without(fleet: Fleet, lost: int) -> Fleet:
    """The others keep their numbers."""
    sensors = np.array(fleet.sensors)
    sensors["half_angle"][lost] = 0
    return replace(fleet, sensors=sensors)
