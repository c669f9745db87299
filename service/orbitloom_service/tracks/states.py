"""Positions and velocities through a run, for other tools to read."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.coverage.constellation import Constellation, Entry
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.earth.constants import DAY_S, SPIN
from orbitloom_service.earth.frames import from_itrf
from orbitloom_service.earth.time import sidereal_angle
from orbitloom_service.earth.timescales import Clock
from orbitloom_service.errors import Notice, at, some_of
from orbitloom_service.limits import Limits
from orbitloom_service.orbits.motion import Ephemeris, segment_spans, segment_states
from orbitloom_service.orbits.propagation import AnalysisInterval, Propagation
from orbitloom_service.orbits.sampling import sample_step_s
from orbitloom_service.tracks.sample_times import sample_times

FRAMES = ("j2000", "teme", "itrf")
# Times are whole microseconds, which is all that a file's dates will keep.
_DECIMALS, _TICK_S = 6, 1e-6
_SHORTEST_STEP_S, _STEPS_PER_HALVING = 0.5, 16


class _Samples:
    """One satellite's Earth-fixed states. At a join there are two, one for each side."""

    def __init__(self) -> None:
        self.times, self.states = [np.empty(0)], [np.empty((0, 6))]
        self.starts: list[int] = []
        self.count = 0

    def add(self, ephemeris: Ephemeris, k: int, grid: Floats, stretch: tuple[float, float]) -> None:
        motions, table = ephemeris
        if stretch[0] < motions[k]["end_s"] < min(stretch[1], grid[-1] - _TICK_S):
            grid = _finer_before(grid, motions[k]["end_s"])
        spans = np.clip(segment_spans(motions[k], table), 0, grid[-1]).round(_DECIMALS)
        for segment, (begin_s, end_s) in enumerate(spans.tolist()):
            if not max(begin_s, stretch[0]) < min(end_s, stretch[1]):
                continue
            opens, closes = begin_s >= stretch[0], end_s <= stretch[1]
            first = np.searchsorted(grid, begin_s + _TICK_S / 2 if opens else stretch[0])
            stop = np.searchsorted(grid, end_s - _TICK_S / 2 if closes else stretch[1])
            times = np.concatenate([[begin_s] * opens, grid[first:stop], [end_s] * closes])
            states = np.empty((len(times), 6))
            segment_states(motions, table, k, segment, times, states)
            self.starts += [self.count] * opens
            self.times.append(times)
            self.states.append(states)
            self.count += len(times)


def _finer_before(grid: Floats, fall_s: float) -> Floats:
    """A last fall bends too sharply for the usual step, which is halved again and again."""
    step_s, added = grid[1] - grid[0], [grid]
    while (step_s := step_s / 2) > _SHORTEST_STEP_S:
        last = fall_s // step_s
        added.append(
            (step_s * np.arange(max(last - _STEPS_PER_HALVING, 0), last + 1)).round(_DECIMALS)
        )
    return np.unique(np.concatenate(added))


def sampled_states(
    scenario: Scenario,
    entries: Sequence[Entry],
    step_s: float,
    frame: str,
    limits: Limits,
    check: Callable[[], None],
) -> tuple[list[dict[str, Any]], list[Notice]]:
    """A state every `step_s`, and one at each end of each segment of each satellite's path."""
    interval = scenario.interval
    with at("/constellation"):
        constellation = Constellation(entries, interval, scenario.sensor, limits, check)
    fleet, names = constellation.fleet, constellation.names()
    grid, cuts = (np.round(t, _DECIMALS) for t in sample_times(interval, fleet, step_s, limits))
    propagation = Propagation(interval, fleet.elements, fleet.records, check)
    satellites = [_Samples() for _ in names]
    for stretch in pairwise(cuts.tolist()):
        ephemeris = propagation.over(stretch[0], min(stretch[1], interval.duration_s))
        for k, samples in enumerate(satellites):
            check()
            samples.add(ephemeris, k, grid, stretch)

    found = []
    for name, samples in zip(names, satellites, strict=True):
        check()
        times = np.concatenate(samples.times)
        angles = sidereal_angle(interval.start.days) + SPIN * times
        days = interval.start.days + times / DAY_S
        states = from_itrf(np.concatenate(samples.states), frame, angles, days)
        found.append(
            {
                "name": name,
                "time_s": times,
                "position_km": states[:, :3].copy(),
                "velocity_km_s": states[:, 3:].copy(),
                "segment_starts": samples.starts,
            }
        )
    notices = constellation.notices(propagation.absent, propagation.ends_s)
    longest_s = sample_step_s(fleet.elements["a"], fleet.elements["e"], 20)
    return found, notices + _long_step(names, longest_s, step_s, interval) + _leaps(interval)


def _long_step(
    names: list[str], longest_s: Floats, step_s: float, interval: AnalysisInterval
) -> list[Notice]:
    if not len(coarse := np.flatnonzero(longest_s < min(step_s, interval.duration_s))):
        return []
    message = (
        f"States {step_s:g} s apart are too few for other tools to interpolate "
        f"{some_of([names[k] for k in coarse])}. Keep step_s within {int(longest_s.min())} s."
    )
    return [Notice("step_too_long", message)]


def _leaps(interval: AnalysisInterval) -> list[Notice]:
    if not (leaps := Clock(interval.start).leaps_within(interval.duration_s)):
        return []
    message = (
        f"The run holds the leap second before {leaps[0]}, which time_s does not count. Tools that "
        "do will find the path a second out after it. Export each side of it apart."
    )
    return [Notice("leap_second", message)]
