"""The circular orbits among which one group is polished: one altitude for each inclination."""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.operators.aiming import Tracks
from orbitloom_service.design.seeding.heights import Heights
from orbitloom_service.design.space.group import ALTITUDE, INCLINATION, GroupSpace
from orbitloom_service.design.space.repeats import repeating
from orbitloom_service.orbits.orbit import Repeat

# Rates are interpolated between so many inclinations, which puts a pass out by a second in a week.
_INCLINATIONS = 181


class Shell(NamedTuple):
    """`rows` are elements at even steps of inclination, with the least node and phase allowed."""

    space: GroupSpace
    repeat: Repeat | None
    rows: Floats
    tracks: Tracks

    @classmethod
    def of(cls, space: GroupSpace, heights: Heights, repeat: Repeat | None) -> "Shell | None":
        """At the best of the `heights` or, where it lies no higher, on the `repeat`."""
        rows = np.tile(space.low, (_INCLINATIONS, 1))
        rows[:, INCLINATION] = np.linspace(space.low, space.high, _INCLINATIONS)[:, INCLINATION]
        rows[:, ALTITUDE] = space.high[ALTITUDE]
        if len(heights.altitudes):
            given = (heights.inclinations, heights.altitudes[0])
            rows[:, ALTITUDE] = np.interp(rows[:, INCLINATION], *given)
        highest = rows[:, ALTITUDE].copy()
        if repeat:
            rows[:, ALTITUDE] = repeating(space, rows, repeat)
        allowed = (rows[:, ALTITUDE] >= space.low[ALTITUDE]) & (rows[:, ALTITUDE] <= highest)
        inside = np.flatnonzero(allowed & space.resolve(rows).flyable)
        if len(inside) < 2:
            return None
        rows = rows[inside[0] : inside[-1] + 1]
        return cls(space, repeat, rows, Tracks(space, rows))

    @property
    def cycle_s(self) -> float:
        """After this long, at the most, the ground tracks repeat."""
        repeat = self.repeat or self.space.design.orbit.repeat
        return repeat.days * 2 * math.pi / float(self.tracks.drift.min()) if repeat else math.inf

    def at(self, inclinations_deg: Floats) -> Floats:
        rows = np.tile(self.rows[0], (len(inclinations_deg), 1))
        rows[:, INCLINATION] = inclinations_deg
        rows[:, ALTITUDE] = np.interp(inclinations_deg, *self.rows[:, [INCLINATION, ALTITUDE]].T)
        if self.repeat:
            rows[:, ALTITUDE] = repeating(self.space, rows, self.repeat)
        return rows
