"""Measures a whole generation in one call."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints, Records, record_type
from orbitloom_service.coverage.later import later_fleet, later_interval
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.coverage.window_estimate import refuse_hopeless_windows
from orbitloom_service.design.fitness.spares import satellites_needed
from orbitloom_service.design.space.decoding import Decoded, decode
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.earth.constants import RADIUS_KM
from orbitloom_service.engine.evaluation import Outcome, PreparedScenario, evaluate
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.engine.plan import unscreened_cost_cpu
from orbitloom_service.engine.windows import by_block
from orbitloom_service.errors import Check, at
from orbitloom_service.kernels.tiles import build_index
from orbitloom_service.limits import Limits
from orbitloom_service.metrics import METRICS, SUMMARY
from orbitloom_service.orbits.launch import launch_delta_v_m_s
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.verification.bounds.box import sure_corners
from orbitloom_service.verification.bounds.gaps import timed_gaps
from orbitloom_service.verification.orbit_figures import worst_lifetimes
from orbitloom_service.verification.subject import Box
from orbitloom_service.workers.executor import Executor

SUMMARY_NAMES: tuple[str, ...] = SUMMARY.names or ()
# Here `satellite_count` counts the designed satellites alone. NaN stands for null.
BESIDES = ("satellites_needed", "decayed_count")
FIGURES = record_type(**dict.fromkeys((*METRICS, *BESIDES), "f8"))

# Making, ranking and decoding one design, apart from its coverage.
_DESIGN_CPU = 2e-5
_GAPS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Evaluator:
    """`existing` satellites join every design. `spares` asks for `satellites_needed`.

    With `after_s`, the scenario's span begins that much later. With an `inset`, a point is seen
    only while all within that angle of it is. The `lifetimes` named are for a mission of `life_s`.
    """

    space: DesignSpace
    scenario: Scenario
    region_grid: RegionGrid
    limits: Limits
    existing: Fleet | None = None
    launch_latitude_deg: float = 0.0
    spares: bool = False
    lifetimes: Sequence[str] = ()
    life_s: float = 0.0
    after_s: float = 0.0
    inset: float = 0.0
    _memo: dict[str, tuple[Outcome, PreparedScenario]] = field(default_factory=dict, init=False)

    def cost_cpu(self, genes: Floats, likely: bool = True) -> float:
        """Estimated core-seconds for one design like these: the `likely`, or as limits count it."""
        fleet = decode(self.space, genes, self.scenario.sensor).fleet
        if self.scenario.needs_satellites:
            fleet = self._joined(fleet)[0]
        work = self.scenario.estimate(fleet, self.region_grid.most_points)
        return (
            float((work.total_cpu + unscreened_cost_cpu(work, fleet) * likely).mean()) + _DESIGN_CPU
        )

    def _moved(self, fleet: Fleet) -> Fleet:
        return later_fleet(fleet, self.after_s) if self.after_s else fleet

    @cached_property
    def _alone(self) -> PreparedScenario:
        prepared = self.scenario.prepare(self.region_grid, self.limits)
        if self.inset:
            prepared = replace(prepared, index=build_index(self.region_grid.targets, self.inset))
        if self.after_s:
            prepared = replace(prepared, interval=later_interval(prepared.interval, self.after_s))
        return prepared

    @cached_property
    def _plain(self) -> PreparedScenario:
        return self._alone.plain()

    def existing_outcome(self, executor: Executor) -> Outcome | None:
        """The `existing` satellites are evaluated once, and their windows join every design's."""
        if self.existing is None:
            return None
        if not self._memo:
            fleet, targets = self._moved(self.existing), self.region_grid.targets
            with at("/existing"):
                refuse_hopeless_windows(self._plain.interval, fleet, targets, self.limits, executor)
                outcome = evaluate(self._plain, fleet, executor, windows_within=self.limits)
            windows = by_block(outcome.windows, self._alone.index)
            self._memo["existing"] = outcome, replace(self._alone, existing=windows)
        return self._memo["existing"][0]

    def _with_existing(self, executor: Executor) -> PreparedScenario:
        return self._memo["existing"][1] if self.existing_outcome(executor) else self._alone

    def _wanted(self, executor: Executor) -> Ints:
        """The points with weight that the `existing` satellites miss."""
        wanted = self._alone.index.weights > 0
        if outcome := self.existing_outcome(executor):
            wanted[outcome.windows["point"]] = False
        return np.flatnonzero(wanted)

    def _joined(self, fleet: Fleet) -> tuple[Fleet, Bools]:
        """Each design after the `existing` satellites, and which of them all are designed."""
        if self.existing is None:
            return fleet, np.ones(len(fleet.elements), bool)
        own, count = self.existing, len(self.existing.elements)
        sizes = fleet.sizes + count
        member = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        designed = member >= count
        source = np.where(designed, count + np.cumsum(designed) - 1, member)
        elements = np.concatenate([own.elements, fleet.elements])[source]
        sensors = np.concatenate([own.sensors, fleet.sensors])[source]
        return Fleet(elements, sensors, sizes, own.records), designed

    def design_figures(self, decoded: Decoded, check: Check) -> Records:
        """The figures that need no coverage. The others are 0."""
        sizes, orbits = decoded.fleet.sizes, decoded.orbits
        figures, firsts = np.zeros(len(sizes), FIGURES), np.cumsum(sizes) - sizes
        altitudes_km = np.add.reduceat(orbits.semi_major_axis_km - RADIUS_KM, firsts)
        delta_v_m_s = np.add.reduceat(launch_delta_v_m_s(orbits, self.launch_latitude_deg), firsts)
        # Rounded, so that satellites at 600 km report 600 and not 600.0000000000001.
        figures["mean_altitude_km"] = np.round(altitudes_km / sizes, 8)
        figures["launch_delta_v_m_s"] = np.round(delta_v_m_s / sizes, 8)
        figures["plane_count"], figures["cost"] = decoded.planes, np.round(decoded.costs, 8)
        figures["satellite_count"] = figures["satellites_needed"] = sizes
        if self.lifetimes:
            elements = decoded.fleet.elements.copy()
            elements["ballistic"] = decoded.ballistics
            life = replace(self.space.interval, duration_s=self.life_s)
            for name, values in worst_lifetimes(
                elements, sizes, life, self.lifetimes, check
            ).items():
                figures[name] = values
        return figures

    def __call__(self, genes: Floats, executor: Executor) -> Records:
        decoded = decode(self.space, genes, self.scenario.sensor)
        fleet, figures = self._moved(decoded.fleet), self.design_figures(decoded, executor.check)
        if self.scenario.needs_satellites:
            joined, designed = self._joined(decoded.fleet)
            outcome = evaluate(self._alone, self._moved(joined), executor)
            absent = outcome.absent[designed]
        else:
            outcome = evaluate(self._with_existing(executor), fleet, executor)
            absent = outcome.absent
        for name in SUMMARY_NAMES:
            figures[name] = outcome.summaries[name]
        figures["satellite_count"] = fleet.sizes
        firsts = np.cumsum(fleet.sizes) - fleet.sizes
        figures["decayed_count"] = np.add.reduceat(absent.astype(int), firsts)
        full = np.flatnonzero(figures["area_coverage_percent"] >= 100)
        if self.spares and len(full):
            accesses = outcome.summaries["access_count"][full]
            figures["satellites_needed"][full] = satellites_needed(
                self._plain,
                fleet.only(full),
                accesses,
                self._wanted(executor),
                self.limits,
                executor,
            )
        return figures

    def windows(self, fleet: Fleet, executor: Executor) -> Records:
        """Of these satellites alone. Points are numbered as in `existing_outcome`."""
        whole = replace(fleet, sizes=np.array([len(fleet.elements)]))
        return evaluate(self._plain, whole, executor, windows_within=Limits()).windows

    def _whole_fleet(self, genes: Floats) -> Fleet:
        return self._moved(self._joined(decode(self.space, genes, self.scenario.sensor).fleet)[0])

    def gaps_by_point_s(
        self, genes: Floats, lost: int, box: Box | None, executor: Executor
    ) -> Floats:
        """The longest gap by design and point. An existing satellite too may be lost, or stray."""
        longest_s = [np.empty((0, self.region_grid.most_points))]
        step = max(_GAPS_AT_ONCE // self.region_grid.most_points, 1)
        for first in range(0, len(genes), step):
            fleet, prepared = self._whole_fleet(genes[first : first + step]), self._plain
            corners = sure_corners(fleet, box, prepared.interval.j2) if box else None
            if corners:
                index = build_index(self.region_grid.targets, self.inset + corners.inset)
                prepared = replace(prepared, index=index)
            gaps = timed_gaps(prepared, fleet, lost, executor, corners)
            longest_s.append(gaps["end_s"] - gaps["start_s"])
        return np.concatenate(longest_s)

    def by_point(self, genes: Floats, name: str, executor: Executor) -> Floats:
        """One figure other than a percentile, by design and point."""
        tables: list[Floats] = []
        evaluate(
            self._alone,
            self._whole_fleet(genes),
            executor,
            read_points=lambda found: tables.append(found.point_table(name)),
        )
        return np.concatenate(tables)[:, np.argsort(self._alone.index.order)]
