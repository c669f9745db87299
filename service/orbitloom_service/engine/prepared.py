"""A scenario in the form that the engine takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from orbitloom_service.engine.delivery import Stations
from orbitloom_service.engine.navigation import Navigation
from orbitloom_service.kernels.scan import ExistingWindows
from orbitloom_service.kernels.tiles import Index
from orbitloom_service.orbits.propagation import AnalysisInterval


@dataclass(frozen=True)
class PreparedScenario:
    """All that stays the same from one design to the next.

    `existing` is listed by block. It plays no part in the figures of `stations` and `navigation`.
    """

    interval: AnalysisInterval
    index: Index
    in_view: int = 1
    end_gaps: bool = True
    existing: Sequence[ExistingWindows] = ()
    percentile: float | None = None
    stations: Stations | None = None
    navigation: Navigation | None = None

    def plain(self) -> "PreparedScenario":
        """Without the figures on request."""
        return replace(self, percentile=None, stations=None, navigation=None)
