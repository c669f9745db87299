"""Contacts with ground stations, and the latency and delivery time that follow from them."""

from dataclasses import dataclass, replace

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.engine.windows import WINDOW, Place, concatenated
from orbitloom_service.kernels.delivery import (
    CHANCE,
    DELIVERY,
    Carried,
    Contacts,
    WaitLog,
    deliver,
    merge_contacts,
)
from orbitloom_service.kernels.tally import GAP, JOIN_S
from orbitloom_service.kernels.tiles import Index
from orbitloom_service.limits import Limits

_NOTHING_CARRIED = Carried(np.empty(0, WINDOW), np.empty(0, CHANCE))
_MERGE_EVERY = 250_000
# Enough for nearly any task. Pages that are never written cost no memory.
_WAIT_ROWS = 2**21


@dataclass(frozen=True)
class Stations:
    """`antenna` is one sensor record that stands in for each satellite's own.

    Each contact is taken to end `early_s` before it does.
    """

    index: Index
    antenna: Records
    limits: Limits
    early_s: float = 0.0


def with_antennas(fleet: Fleet, antenna: Records) -> Fleet:
    return replace(fleet, sensors=np.repeat(antenna, len(fleet.elements)))


class ContactList:
    """Collects a fleet's windows over the stations, without regard to which station it is."""

    def __init__(self, fleet: Fleet, duration_s: float, limits: Limits) -> None:
        self._sizes, self._limits = fleet.sizes, limits
        at_end = np.zeros(len(fleet.elements), WINDOW)
        at_end["satellite"] = np.arange(len(at_end))
        at_end["start_s"] = at_end["end_s"] = duration_s
        self._parts, self._room = [at_end], _MERGE_EVERY

    def add(self, windows: Records, place: Place) -> None:
        windows["satellite"] += place.satellites.start
        self._parts.append(windows)
        self._room -= len(windows)
        if self._room < 0:
            self.whole()

    def whole(self) -> Contacts:
        windows = concatenated(self._parts, WINDOW)
        windows = windows.take(np.lexsort((windows["start_s"], windows["satellite"])))
        windows = windows[: merge_contacts(windows)]
        self._parts, self._room = [windows], max(_MERGE_EVERY, len(windows) // 2)
        starts = np.searchsorted(windows["satellite"], np.arange(self._sizes.sum() + 1))
        counts = np.diff(starts[np.cumsum(self._sizes)], prepend=0) - self._sizes
        remedy = "Use fewer satellites or a shorter run"
        what = "or more contacts with stations"
        self._limits.require("max_windows", counts.max(), what, remedy, "/scenario/stations")
        return Contacts(starts, np.column_stack([windows["start_s"], windows["end_s"]]))


class Deliveries:
    """Tallies the windows of some designs. `designs` says which each satellite belongs to."""

    def __init__(
        self, contacts: Contacts, designs: Ints, points: int, duration_s: float, list_waits: bool
    ) -> None:
        self._wait_rows = _WAIT_ROWS if list_waits else 0
        self._contacts, self._designs, self._duration_s = contacts, designs, duration_s
        self._tallies = np.zeros((designs[-1] + 1, points), DELIVERY)
        self._carried: dict[int, Carried] = {}

    def add(self, windows: Records, place: Place) -> Records:
        """Returns the waits that are now known, by design, if they are listed."""
        carried = self._carried.get(place.points.start, _NOTHING_CARRIED)
        # A window leaves one chance at most, and the point in hand may have one for each contact.
        room = len(carried.chances) + len(windows) + len(self._contacts.spans)
        chances = np.empty(room, CHANCE)
        before = self._tallies[:, place.points].copy() if self._wait_rows else None
        while True:
            log = WaitLog(np.empty(self._wait_rows, GAP), np.zeros(3, np.int64))
            count = deliver(
                windows,
                self._designs,
                self._contacts,
                carried,
                (place.begin_s, place.end_s, self._duration_s),
                np.empty((len(self._designs), 3), np.int64),
                self._tallies,
                (place.points.start, place.points.stop),
                chances,
                log,
            )
            if (listed := int(log.state[0])) <= self._wait_rows:
                break
            self._wait_rows, self._tallies[:, place.points] = listed, before
        if place.end_s < self._duration_s:
            still_open = windows.compress(windows["end_s"] >= place.end_s - JOIN_S)
            self._carried[place.points.start] = Carried(still_open, chances[:count].copy())
        return log.waits[:listed].copy()

    def figures(self, weights: Floats) -> dict[str, Floats]:
        """For each design."""
        return self._figures(self._tallies, weights)

    def point_figures(self, designs: slice) -> dict[str, Floats]:
        """For each point of these designs."""
        return self._figures(self._tallies[designs].reshape(-1, 1), np.ones(1))

    def _figures(self, tallies: Records, weights: Floats) -> dict[str, Floats]:
        windows = tallies["windows"].sum(axis=1)
        unless_none = np.where(windows > 0, 1.0, np.nan)
        area = (tallies["wait_area"] * weights).sum(axis=1) / weights.sum()
        return {
            "mean_latency_s": tallies["latency_sum"].sum(axis=1) / (windows * unless_none),
            "max_latency_s": tallies["latency_max"].max(axis=1) * unless_none,
            "mean_delivery_time_s": area / self._duration_s,
            "max_delivery_time_s": tallies["wait_max"].max(axis=1),
        }
