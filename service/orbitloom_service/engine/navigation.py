"""The quality of a position fix: PDOP at each point and step, and its means."""

import math
from dataclasses import dataclass

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.engine.windows import Place
from orbitloom_service.kernels.dilution import FIXES, STEPS, SUMS, tally_fixes
from orbitloom_service.orbits.motion import Ephemeris, trace

_MOST_POSITIONS = 2**19


@dataclass(frozen=True)
class Navigation:
    step_s: float = 60.0
    pdop_limit: float = 6.0

    def steps_before(self, time_s: float) -> int:
        return math.ceil(time_s / self.step_s)

    def fixes(
        self,
        windows: Records,
        ephemeris: Ephemeris,
        designs: Ints,
        ground: Floats,
        stretch: tuple[float, float],
    ) -> Records:
        """The tallies of one task, by design and point."""
        fixes, sums = np.zeros((designs[-1] + 1, len(ground)), FIXES), np.zeros(SUMS)
        size = min(max(_MOST_POSITIONS // len(designs), 1), STEPS)
        begin, stop = map(self.steps_before, stretch)
        for first in range(begin, stop if len(windows) >= 4 else begin, size):
            # Rounding may put a step just outside the stretch, which is all that was propagated.
            times = np.clip(np.arange(first, min(first + size, stop)) * self.step_s, *stretch)
            positions = np.empty((len(designs), len(times), 3))
            trace(*ephemeris, times, positions)
            by_axis = positions.transpose(0, 2, 1).copy()
            batch = (first, self.step_s, self.pdop_limit)
            tally_fixes(windows, designs, ground, by_axis, batch, sums, fixes)
        return fixes


class Fixes:
    """Adds up the tallies of some designs' tasks."""

    def __init__(self, designs: int, points: int, steps: int) -> None:
        self._tallies, self._steps = np.zeros((designs, points), FIXES), steps

    def add(self, fixes: Records, place: Place) -> None:
        for name in fixes.dtype.names:
            self._tallies[name][:, place.points] += fixes[name]

    def figures(self, weights: Floats) -> dict[str, Floats]:
        """For each design."""
        return self._figures(self._tallies, weights)

    def point_figures(self, designs: slice) -> dict[str, Floats]:
        """For each point of these designs."""
        return self._figures(self._tallies[designs].reshape(-1, 1), np.ones(1))

    def _figures(self, tallies: Records, weights: Floats) -> dict[str, Floats]:
        count, total = ((tallies[name] * weights).sum(axis=1) for name in ("count", "pdop_sum"))
        # Counted from the steps that fail, so that none failing gives exactly 100.
        failed = ((1 - tallies["within"] / self._steps) * weights).sum(axis=1) / weights.sum()
        return {
            "mean_pdop": total / np.where(count > 0, count, np.nan),
            "pdop_availability_percent": 100 * np.maximum(1 - failed, 0),
        }
