"""Joins the answers of one chunk's tasks into the figures of its designs."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.engine.delivery import Deliveries
from orbitloom_service.engine.gaps import PooledGaps, PooledWaits, gaps_across
from orbitloom_service.engine.navigation import Fixes
from orbitloom_service.engine.prepared import PreparedScenario
from orbitloom_service.engine.task import Part, writable
from orbitloom_service.engine.windows import Place
from orbitloom_service.kernels.delivery import Contacts
from orbitloom_service.kernels.figures import POINT, list_end_gaps, point_figures, summarize
from orbitloom_service.kernels.tally import TALLY, append

# Takes the gaps between accesses, or waits, a list at a time, and must leave each list as it is.
GapReader: TypeAlias = Callable[[Records], None]


class Gathering:
    """Design k has `sizes[k]` satellites. Parts must come in order of time."""

    def __init__(
        self,
        prepared: PreparedScenario,
        sizes: Ints,
        contacts: Contacts | None,
        read_gaps: Sequence[GapReader],
        read_waits: Sequence[GapReader] = (),
    ) -> None:
        self._prepared = prepared
        index, duration_s = prepared.index, prepared.interval.duration_s
        designs, points = len(sizes), len(index.order)
        self.tallies: Records = np.empty((designs, points), TALLY) if index.blocks[1:] else None
        self._gap_readers, self._wait_readers = list(read_gaps), list(read_waits)
        self._deliveries: Deliveries | None = None
        self._fixes: Fixes | None = None
        if prepared.percentile is not None:
            self._pooled = PooledGaps(designs, index.weights)
            self._gap_readers.append(self._pooled.add)
        if contacts is not None:
            owners = np.repeat(np.arange(designs), sizes)
            if prepared.percentile is not None:
                self._waits = PooledWaits(designs, index.weights)
                self._wait_readers.append(self._waits.add)
            listed = bool(self._wait_readers)
            self._deliveries = Deliveries(contacts, owners, points, duration_s, listed)
        if prepared.navigation:
            self._fixes = Fixes(designs, points, prepared.navigation.steps_before(duration_s))

    def add(self, part: Part, place: Place) -> None:
        if self._gap_readers:
            if place.begin_s > 0:
                self._read_gaps(gaps_across(self.tallies[:, place.points], part.tallies), place)
            self._read_gaps(writable(part.gaps), place)
        if self.tallies is None:
            self.tallies = writable(part.tallies)
        elif place.begin_s == 0:
            self.tallies[:, place.points] = part.tallies
        else:
            append(self.tallies, place.points.start, writable(part.tallies))
        if self._deliveries:
            waits = self._deliveries.add(writable(part.windows), place)
            for reader in self._wait_readers:
                reader(waits)
        if self._fixes:
            self._fixes.add(part.fixes, place)

    def _read_gaps(self, gaps: Records, place: Place) -> None:
        if place.points.start:
            gaps["point"] += place.points.start
        for reader in self._gap_readers:
            reader(gaps)

    def summarize(self, summaries: Records) -> None:
        prepared = self._prepared
        weights, duration_s = prepared.index.weights, prepared.interval.duration_s
        summarize(self.tallies, weights, duration_s, prepared.end_gaps, summaries)
        figures: dict[str, Floats] = {}
        if prepared.percentile is not None:
            figures |= self._pooled.figures(
                list_end_gaps(self.tallies, duration_s),
                prepared.percentile,
                duration_s,
                prepared.end_gaps,
                summaries["mean_revisit_s"],
            )
            if self._deliveries:
                figures |= self._waits.figures(prepared.percentile, duration_s)
        for tallied in (self._deliveries, self._fixes):
            figures |= tallied.figures(weights) if tallied else {}
        for name, values in figures.items():
            summaries[name] = values

    def point_table(self, name: str) -> Floats:
        """One figure other than a percentile, by design and point."""
        duration_s, end_gaps = self._prepared.interval.duration_s, self._prepared.end_gaps
        if name in (POINT.names or ()):
            values = point_figures(self.tallies.ravel(), duration_s, end_gaps)[name]
        else:
            values = self.point_figures(slice(None))[name]
        return np.asarray(values, float).reshape(self.tallies.shape)

    def point_figures(self, designs: slice = slice(-1, None)) -> dict[str, Floats]:
        """Those of some designs, by default the last, that stations and navigation add."""
        figures: dict[str, Floats] = {}
        for tallied in (self._deliveries, self._fixes):
            figures |= tallied.point_figures(designs) if tallied else {}
        return figures
