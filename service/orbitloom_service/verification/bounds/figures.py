"""A figure at places, where it really occurs, and over cells, where it is bounded.

Every figure here is the worse the greater it is: a share is given as what it lacks of 100.
Results have a row for each satellite that may be lost, or one row for the worst of them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Records
from orbitloom_service.coverage.cover import point_column
from orbitloom_service.engine.evaluation import PreparedScenario, contacts_of, evaluate
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.engine.plan import LISTING, estimate, unscreened_cost_cpu
from orbitloom_service.engine.windows import Place
from orbitloom_service.kernels.tiles import Index, build_index, join_indexes
from orbitloom_service.metrics import AREA, MAX_REVISIT, TIME
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.allowance import (
    KERNEL_ERROR,
    cell_bounds_s,
    edge_error_s,
    turned_inset,
)
from orbitloom_service.verification.bounds.box import sure_corners
from orbitloom_service.verification.bounds.gaps import longest_gaps_s, timed_gaps
from orbitloom_service.verification.bounds.widening import widened
from orbitloom_service.verification.constraints import Worst
from orbitloom_service.verification.subject import Subject, without
from orbitloom_service.workers.executor import Executor

# What a call to the engine costs in Python, and a cell, apart from their coverage.
CALL_CPU, _CELL_CPU = 1.5e-3, 1.5e-6
# A cell costs this many times the engine's estimate under a pointed sensor, which has more margins
# to solve; and under an eccentric orbit, which lingers over the region on short arcs.
_POINTED, _ECCENTRIC = 2, 4
DELIVERY, LATENCY = "max_delivery_time_s", "max_latency_s"


class Cells(NamedTuple):
    """The centres of some cells, none of which is larger than `radius`."""

    centres: Targets
    radius: float


class Figure:
    """`ceiling` is the worst that it can be. Below the `finest` radius, splitting gains nothing."""

    metric: str

    def __init__(self, subject: Subject, passes: float = 1, calls: int = 1) -> None:
        """A measurement takes so many `calls`, and as much work as so many plain `passes`."""
        self.subject, self.ceiling = subject, subject.duration_s
        self.inset = KERNEL_ERROR + turned_inset(subject.fleet, subject.drift)
        self.finest = self.inset / 4
        one, more = (estimate(subject.scenario.interval, subject.fleet, n) for n in (1, 1001))
        one_cpu, more_cpu = float(one.cost_cpu[0]), float(more.cost_cpu[0])
        self.call_cpu = calls * CALL_CPU
        self.block_cpu = calls * (one_cpu + float(unscreened_cost_cpu(one, subject.fleet)[0]))
        passes *= _POINTED if subject.fleet.sensors["needs_axes"].any() else 1
        passes *= _ECCENTRIC if subject.fleet.elements["e"].max() > 0.1 else 1
        self.cell_cpu = passes * (more_cpu - one_cpu) / 1000 + _CELL_CPU

    def cost_cpu(self, points: int, blocks: int = 2) -> float:
        return self.call_cpu + blocks * self.block_cpu + points * self.cell_cpu

    def measure(
        self, places: Targets, groups: Sequence[Cells], executor: Executor
    ) -> tuple[Floats, Floats]:
        """The figure at each of the `places`, and a bound for each cell."""
        bounds = [self.bound(cells, executor) for cells in groups]
        rows = len(self.subject.after_losses(self.subject.fleet))
        real = self.of(self.subject.fleet, places, executor) if len(places) else np.empty((rows, 0))
        return real, np.hstack(bounds) if bounds else real[:, :0]

    def at_best(self, cells: Cells, executor: Executor) -> Floats:
        """No place in a cell does better."""
        fleet = widened(self.subject.fleet, self.subject.scenario.interval, cells.radius)
        return self.of(fleet, cells.centres, executor)

    def of(self, fleet: Fleet, places: Targets, executor: Executor, inset: float = 0.0) -> Floats:
        prepared = self.prepared(build_index(places, inset), inset)
        fleets = self.subject.after_losses(fleet)
        return np.array([point_column(prepared, own, self.metric, executor) for own in fleets])

    def prepared(self, index: Index, inset: float) -> PreparedScenario:
        return self.subject.plain(index)

    def bound(self, cells: Cells, executor: Executor) -> Floats:
        return self.of(self.subject.fleet, cells.centres, executor, cells.radius + self.inset)

    def worst_at(self, place: Targets, executor: Executor) -> Worst:
        raise NotImplementedError


def _losses(subject: Subject) -> int:
    return len(subject.fleet.elements) if subject.allowances.lost_satellites else 1


class Gap(Figure):
    """With a box, the figure at a place is the longest gap between its sure windows."""

    metric = MAX_REVISIT

    def __init__(self, subject: Subject) -> None:
        box, self._lost = subject.allowances.box, subject.allowances.lost_satellites
        j2 = subject.scenario.interval.j2
        self.corners = sure_corners(subject.fleet, box, j2) if box else None
        calls = len(self.corners.fleets) if self.corners else 1
        super().__init__(subject, calls * (LISTING if box or self._lost else 1), calls)
        self._box_inset = self.corners.inset if self.corners else 0.0

    def measure(
        self, places: Targets, groups: Sequence[Cells], executor: Executor
    ) -> tuple[Floats, Floats]:
        """All in one call, which shares the work of following the orbits."""
        subject, insets = self.subject, [c.radius + self.inset + self._box_inset for c in groups]
        indexes = [build_index(places, self._box_inset)] if len(places) else []
        indexes += [build_index(c.centres, inset) for c, inset in zip(groups, insets, strict=True)]
        prepared = subject.plain(join_indexes(indexes))
        gaps_s = longest_gaps_s(prepared, subject.fleet, self._lost, executor, self.corners)
        sizes = [len(places), *(len(cells.centres) for cells in groups)]
        real_s, *tightened = np.split(gaps_s, np.cumsum(sizes))
        bounds_s = [
            cell_bounds_s(own_s, inset, subject.fleet, subject.duration_s)
            for own_s, inset in zip(tightened, insets, strict=False)
        ]
        return real_s[None], np.concatenate([real_s[:0], *bounds_s])[None]

    def of(self, fleet: Fleet, places: Targets, executor: Executor, inset: float = 0.0) -> Floats:
        prepared = self.subject.plain(build_index(places, inset))
        return longest_gaps_s(prepared, fleet, self._lost, executor)[None]

    def worst_at(self, place: Targets, executor: Executor) -> Worst:
        prepared = self.subject.plain(build_index(place, self._box_inset))
        gap = timed_gaps(prepared, self.subject.fleet, self._lost, executor, self.corners)[0, 0]
        return Worst(place, *gap.item()[:3])


class TimeUncovered(Figure):
    metric = TIME

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject, _losses(subject), 2 * _losses(subject))
        self.ceiling = 100.0

    def of(self, fleet: Fleet, places: Targets, executor: Executor, inset: float = 0.0) -> Floats:
        return 100 - super().of(fleet, places, executor, inset)

    def bound(self, cells: Cells, executor: Executor) -> Floats:
        """A window that is shifted in time says nothing of how long a place is seen."""
        sensors = np.array(self.subject.fleet.sensors)
        sensors["half_angle"] *= sensors["slip"] == 0
        sensors["thin_beam"] = 0
        fleet = replace(self.subject.fleet, sensors=sensors)
        return self.of(fleet, cells.centres, executor, cells.radius + self.inset)


class Unseen(TimeUncovered):
    """100 at a place that is never seen, and 0 at any other."""

    metric = "access_count"

    def of(self, fleet: Fleet, places: Targets, executor: Executor, inset: float = 0.0) -> Floats:
        return np.where(Figure.of(self, fleet, places, executor, inset) == 0, 100.0, 0.0)

    def bound(self, cells: Cells, executor: Executor) -> Floats:
        """A window near an end of the run may be shifted out of it, so the ends are left off."""
        inset, subject = cells.radius + self.inset, self.subject
        edge_s = edge_error_s(subject.fleet, inset)
        if edge_s > edge_error_s(subject.fleet, -1.0):
            if 2 * edge_s >= subject.duration_s:
                return np.full((_losses(subject), len(cells.centres)), 100.0)
            subject = subject.over(edge_s, subject.duration_s - 2 * edge_s)
        return Unseen(subject).of(subject.fleet, cells.centres, executor, inset)


class _ThroughStations(Figure):
    def __init__(self, subject: Subject, losses: int) -> None:
        super().__init__(subject, (1 + LISTING) * losses, 4 * losses)

    def prepared(self, index: Index, inset: float) -> PreparedScenario:
        """Any one satellite that sees a place can deliver."""
        subject = self.subject
        stations = subject.scenario.prepared_stations(subject.limits)
        assert stations
        early_s = edge_error_s(subject.fleet, inset) if inset else 0.0
        stations = replace(stations, early_s=early_s)
        return PreparedScenario(subject.scenario.interval, index, stations=stations)

    def windows_at(self, place: Targets, fleet: Fleet, executor: Executor) -> Records:
        prepared = PreparedScenario(self.subject.scenario.interval, build_index(place))
        return evaluate(prepared, fleet, executor, windows_within=self.subject.limits).windows

    def contacts(self, executor: Executor) -> tuple[Floats, Floats, float]:
        """When contacts begin and end, with each satellite's put one `stride` after the last's."""
        subject = self.subject
        stations = subject.scenario.prepared_stations(subject.limits)
        assert stations
        starts, spans = contacts_of(subject.scenario.interval, stations, subject.fleet, executor)
        stride = 2 * subject.duration_s
        spans = spans + stride * np.repeat(np.arange(len(starts) - 1), np.diff(starts))[:, None]
        return spans[:, 0], spans[:, 1], stride


class Delivery(_ThroughStations):
    """Fewer and shorter windows can only delay a delivery."""

    metric = DELIVERY

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject, _losses(subject))

    def bound(self, cells: Cells, executor: Executor) -> Floats:
        edge_s = edge_error_s(self.subject.fleet, cells.radius + self.inset)
        return np.minimum(super().bound(cells, executor) + 2 * edge_s, self.ceiling)

    def worst_at(self, place: Targets, executor: Executor) -> Worst:
        """The longest wait begins just as some chance of being seen has passed."""
        fleet, lost = self.subject.fleet, -1
        if self.subject.allowances.lost_satellites:
            lost = int(self.of(fleet, place, executor).argmax())
            fleet = without(fleet, lost)
        windows, (rises, falls, stride) = (
            self.windows_at(place, fleet, executor),
            self.contacts(executor),
        )
        base = stride * windows["satellite"]
        first, last = (np.searchsorted(falls, base + windows[k]) for k in ("start_s", "end_s"))
        owner = np.repeat(np.arange(len(windows)), last - first + 1)
        row = first[owner] + np.arange(len(owner)) - np.searchsorted(owner, owner)
        seen = np.minimum(windows["end_s"][owner], falls[row] - base[owner])
        ground = np.maximum(windows["start_s"][owner], rises[row] - base[owner])
        order = np.argsort(seen)
        asked, ground = np.append(0, seen[order]), np.append(ground[order], self.ceiling)
        delivered = np.minimum.accumulate(ground[::-1])[::-1]
        worst = int((delivered - asked).argmax())
        return Worst(place, float(asked[worst]), float(delivered[worst]), lost)


class Latency(_ThroughStations):
    """One more grazing window can make it far worse, but it depends only on satellite and moment.

    So it is bounded by the longest wait for a contact, from any moment at which some place in the
    cell may be seen. Losing a satellite only takes windows away.
    """

    metric = LATENCY

    def __init__(self, subject: Subject) -> None:
        intact = replace(subject.allowances, lost_satellites=0)
        super().__init__(replace(subject, allowances=intact), 1)
        self._error = math.radians(subject.allowances.pointing_error_deg)
        # Some error puts a place in view that is that far outside a cone about nadir.
        sensors = np.array(subject.nominal.sensors)
        cones = sensors["needs_axes"] == 0
        sensors["half_angle"][cones] = np.minimum(sensors["half_angle"] + self._error, np.pi / 2)[
            cones
        ]
        self.subject = replace(self.subject, fleet=replace(subject.nominal, sensors=sensors))
        self._contacts: tuple[Floats, Floats, float] | None = None

    def of(self, fleet: Fleet, places: Targets, executor: Executor, inset: float = 0.0) -> Floats:
        """A place that is never seen has no latency, and -1 stands for that."""
        return np.nan_to_num(super().of(fleet, places, executor, inset), nan=-1.0)

    def bound(self, cells: Cells, executor: Executor) -> Floats:
        subject, edge_s = self.subject, edge_error_s(self.subject.nominal, -1.0)
        if not cells.radius and not self._error:
            return self.of(subject.fleet, cells.centres, executor) + edge_s
        rises, falls, stride = self._contacts = self._contacts or self.contacts(executor)
        # The longest wait that begins as one of a run of contacts ends.
        waits = np.append(rises[1:] - falls[:-1], 0)
        interval, index = subject.scenario.interval, build_index(cells.centres)
        fleet = widened(subject.nominal, interval, cells.radius + self.inset, self._error)
        bounds_s = np.full(len(index.order), -1.0)

        def read(windows: Records, place: Place) -> None:
            base = stride * (windows["satellite"] + place.satellites.start)
            start = base + np.maximum(windows["start_s"] - edge_s, 0)
            end = base + np.minimum(windows["end_s"] + edge_s, self.ceiling)
            first, last = np.searchsorted(falls, start), np.searchsorted(falls, end)
            longest = np.maximum.reduceat(waits, np.column_stack([first, last]).ravel())[::2]
            longest = np.maximum(np.maximum(rises[first] - start, 0), longest * (last > first))
            np.maximum.at(bounds_s, index.order[place.points][windows["point"]], longest)

        evaluate(PreparedScenario(interval, index), fleet, executor, read_windows=read)
        return bounds_s[None]

    def worst_at(self, place: Targets, executor: Executor) -> Worst:
        windows = self.windows_at(place, self.subject.fleet, executor)
        if not len(windows):
            return Worst(place, 0.0, 0.0)
        rises, falls, stride = self.contacts(executor)
        starts = stride * windows["satellite"] + windows["start_s"]
        waits = np.maximum(rises[np.searchsorted(falls, starts)] - starts, 0)
        start_s = float(windows["start_s"][waits.argmax()])
        return Worst(place, start_s, start_s + float(waits.max()))


class PossibleLatency(Latency):
    """The least that the bound on latency can be brought to."""

    def of(self, fleet: Fleet, places: Targets, executor: Executor, inset: float = 0.0) -> Floats:
        return self.bound(Cells(places, KERNEL_ERROR), executor)


# The figure that bounds each metric's value at a place.
FIGURES: dict[str, type[Figure]] = {
    MAX_REVISIT: Gap,
    DELIVERY: Delivery,
    LATENCY: Latency,
    TIME: TimeUncovered,
    AREA: Unseen,
}
