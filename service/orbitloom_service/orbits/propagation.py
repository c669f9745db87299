"""Hands each satellite to its propagator, and joins their answers into one ephemeris."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.catalogs.record import Record
from orbitloom_service.earth.constants import J2
from orbitloom_service.earth.solar_activity import SolarActivity, thermosphere_from
from orbitloom_service.earth.thermosphere import Thermosphere
from orbitloom_service.earth.time import Instant, sidereal_angle
from orbitloom_service.orbits.drag import DragPropagator
from orbitloom_service.orbits.motion import Ephemeris, secular_motions
from orbitloom_service.orbits.rk4 import Rk4Propagator, step_lengths_s
from orbitloom_service.orbits.sgp4 import Sgp4Propagator, sgp4_step_s
from orbitloom_service.orbits.trajectory import Trajectory, TrajectoryPropagator

PROPAGATORS = ("j2", "two_body", "rk4")
# What a satellite follows when it is not given by an orbit.
Source: TypeAlias = Record | Trajectory
# Propagation is done in stretches of about this much work, which also bounds its memory.
_STRETCH_CPU = 0.05


@dataclass(frozen=True)
class AnalysisInterval:
    """The stretch of time that is analysed, and how designed satellites move through it."""

    start: Instant
    duration_s: float
    propagator: str = "j2"
    rk4_step_s: float = 10.0
    # None is the exponential atmosphere.
    solar_activity: SolarActivity | None = None
    # Satellites with drag hold their orbits, and so their elements carry no ballistic coefficient.
    station_keeping: bool = False

    @property
    def j2(self) -> float:
        return 0.0 if self.propagator == "two_body" else J2

    @property
    def thermosphere(self) -> Thermosphere | None:
        activity = self.solar_activity
        return None if activity is None else thermosphere_from(self.start, activity)


class _Propagator(Protocol):
    def cover(self, motions: Records, begin_s: float, end_s: float) -> Floats: ...


class Propagation:
    """Gives the ephemeris of consecutive stretches, so that a long run is never held whole."""

    def __init__(
        self,
        interval: AnalysisInterval,
        elements: Records,
        records: Sequence[Source],
        check: Callable[[], None],
    ) -> None:
        self._motions = secular_motions(elements, interval.j2, sidereal_angle(interval.start.days))
        self._parts: list[tuple[Ints, _Propagator]] = []
        # When each satellite re-entered, and whether it was absent for part of the run so far.
        self.ends_s = np.full(len(elements), np.inf)
        self.absent = np.zeros(len(elements), bool)

        listed = elements["record"] >= 0
        # Each design of a search may hold the same listed satellite, which is flown only once.
        self._flown_as = np.arange(len(elements))
        if len(rows := np.flatnonzero(listed)):
            _, first, same = np.unique(
                elements["record"][rows], return_index=True, return_inverse=True
            )
            self._flown_as[rows] = rows[first][same]
            self._add_listed(interval, elements, np.sort(rows[first]), records, check)
        if interval.propagator == "rk4":
            if len(chosen := np.flatnonzero(~listed)):
                step_s, thermosphere = interval.rk4_step_s, interval.thermosphere
                rk4 = Rk4Propagator(elements[chosen], step_s, thermosphere, check)
                self._parts.append((chosen, rk4))
        elif len(chosen := np.flatnonzero(elements["ballistic"])):
            drag = DragPropagator(elements[chosen], interval.j2, interval.thermosphere, check)
            self._parts.append((chosen, drag))

    def _add_listed(
        self,
        interval: AnalysisInterval,
        elements: Records,
        listed: Ints,
        records: Sequence[Any],
        check: Callable[[], None],
    ) -> None:
        tabulated = np.array(
            [isinstance(records[k], Trajectory) for k in elements["record"][listed]]
        )
        if len(chosen := listed[tabulated]):
            paths = [records[k] for k in elements["record"][chosen]]
            self._parts.append((chosen, TrajectoryPropagator(elements[chosen], paths)))
        if len(chosen := listed[~tabulated]):
            sgp4 = Sgp4Propagator(
                elements[chosen], records, interval.start, interval.duration_s, check
            )
            self._parts.append((chosen, sgp4))

    def over(self, begin_s: float, end_s: float) -> Ephemeris:
        if not self._parts:
            return Ephemeris(self._motions, np.empty(0))
        motions, tables, offset = self._motions.copy(), [], 0
        for chosen, propagator in self._parts:
            part = motions[chosen]
            tables.append(propagator.cover(part, begin_s, end_s))
            part["offset"] += offset
            offset += len(tables[-1])
            motions[chosen] = part
        motions = motions[self._flown_as]
        self.ends_s = np.minimum(self.ends_s, motions["end_s"])
        self.absent |= (motions["begin_s"] > begin_s) | (motions["end_s"] < end_s)
        return Ephemeris(motions, np.concatenate(tables))


def propagation_cost_cpu(interval: AnalysisInterval, elements: Records) -> Floats:
    """Estimated core-seconds to propagate each satellite. The rates are measured, and rough."""
    listed = elements["record"] >= 0
    span_s = interval.duration_s + np.abs(elements["epoch_s"])
    if interval.propagator == "rk4":
        cost_cpu = 1e-7 * span_s / step_lengths_s(elements, interval.rk4_step_s)
    else:
        cost_cpu = np.where(elements["ballistic"] > 0, 2e-6 + 1e-10 * span_s, 0.0)
    if listed.any():
        samples = interval.duration_s / sgp4_step_s(elements)
        cost_cpu = np.where(listed, 4e-7 * samples, cost_cpu)
    return np.asarray(cost_cpu)


def stretch_cuts(interval: AnalysisInterval, cost_cpu: float) -> list[float]:
    """Where to cut a run that costs this much to propagate, its ends included."""
    stretches = 1 + int(min(cost_cpu / _STRETCH_CPU, interval.duration_s / 900))
    cuts: list[float] = np.linspace(0, interval.duration_s, stretches + 1).tolist()
    return cuts
