"""A constellation as a request lists it, and the fleet that it stands for."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Records
from orbitloom_service.catalogs.catalog import read_catalog
from orbitloom_service.catalogs.record import Record
from orbitloom_service.earth.constants import REENTRY_KM
from orbitloom_service.earth.timescales import Clock
from orbitloom_service.engine.fleet import Fleet, combine
from orbitloom_service.ephemerides.contents import Reading
from orbitloom_service.ephemerides.reader import Spacecraft, read_ephemeris
from orbitloom_service.errors import Notice, at, some_of
from orbitloom_service.lifetime.notices import solar_activity_notices
from orbitloom_service.limits import Limits
from orbitloom_service.orbits import walker
from orbitloom_service.orbits.orbit import (
    STALE_DAYS,
    Drag,
    Orbit,
    Resolved,
    refer_to_start,
    require_flyable,
    resolve,
    to_elements,
)
from orbitloom_service.orbits.propagation import AnalysisInterval, Source
from orbitloom_service.orbits.rk4 import drift_s
from orbitloom_service.orbits.sgp4 import catalog_elements
from orbitloom_service.orbits.state_vectors import mean_orbit
from orbitloom_service.orbits.trajectory import Trajectory
from orbitloom_service.sensors.pointing import slow_over_ground
from orbitloom_service.sensors.sensor import Sensor

_MOST_DRIFT_S = 10.0


@dataclass(frozen=True)
class Satellite:
    orbit: Orbit
    name: str | None = None
    sensor: Sensor | None = None
    drag: Drag | None = None


@dataclass(frozen=True)
class Walker:
    orbit: Orbit
    satellites: int
    planes: int
    phasing: int = 0
    pattern: str = "delta"
    name: str | None = None
    sensor: Sensor | None = None
    drag: Drag | None = None
    raan_spacing_deg: float | None = None
    plane_phase_deg: float | None = None

    def about(self, first: Resolved) -> Resolved:
        """Every satellite's orbit."""
        count, spacing_deg, phase_deg = self.satellites, self.raan_spacing_deg, self.plane_phase_deg
        spread_deg = walker.NODE_SPREAD_DEG[self.pattern]
        spread_deg = spread_deg if spacing_deg is None else spacing_deg * self.planes
        phasing = self.phasing if phase_deg is None else phase_deg * count / 360
        return walker.spread(first, np.arange(count), count, self.planes, phasing, spread_deg)


@dataclass(frozen=True)
class Catalog:
    text: str
    select: Sequence[str | int] | None = None
    sensor: Sensor | None = None


@dataclass(frozen=True)
class EphemerisFile:
    text: str
    name: str | None = None
    sensor: Sensor | None = None


Entry: TypeAlias = Satellite | Walker | Catalog | EphemerisFile


class _Designed(NamedTuple):
    """Satellites given by an orbit. `orbit` holds mean elements, however the entry gave it."""

    entry: Satellite | Walker
    orbit: Orbit
    resolved: Resolved


class _Tabulated(NamedTuple):
    name: str
    trajectory: Trajectory


class _Mount(NamedTuple):
    """Some of an entry's satellites, their sensor, and the orbits by which it is set."""

    entry: Entry
    sensor: Sensor
    a: Floats
    e: Floats


class Constellation:
    """`flown_states` counts the states that its ephemerides hold beyond those in their text."""

    def __init__(
        self,
        entries: Sequence[Entry],
        interval: AnalysisInterval,
        sensor: Sensor,
        limits: Limits,
        check: Callable[[], None],
    ) -> None:
        self._interval, self._sensor, self._limits, self._check = interval, sensor, limits, check
        self._groups: list[_Designed | _Tabulated | list[Record]] = []
        self._notices: list[Notice] = []
        self._mounts: list[_Mount] = []
        self._count, self.flown_states = 0, 0
        self._extend([], entries)

    def followed_by(self, entries: Sequence[Entry], check: Callable[[], None]) -> "Constellation":
        """A longer constellation, for which this one's files need not be read again."""
        longer = copy(self)
        longer._groups, longer._notices = list(self._groups), list(self._notices)
        longer._check, longer._mounts = check, list(self._mounts)
        longer._extend([self.fleet], entries)
        return longer

    def _extend(self, fleets: list[Fleet], entries: Sequence[Entry]) -> None:
        limits, sensor, count = self._limits, self._sensor, self._count + designed_size(entries)
        limits.require("max_satellites", count, "satellites", "List fewer")
        for index, entry in enumerate(entries):
            self._check()
            with at(f"/{index}"):
                for elements, records in self._add(entry):
                    self._count += len(elements)
                    if not isinstance(entry, Satellite | Walker):
                        count += len(elements)
                        remedy = (
                            "Narrow it with select" if isinstance(entry, Catalog) else "List fewer"
                        )
                        limits.require("max_satellites", count, "satellites", remedy)
                    mount = _Mount(
                        entry, entry.sensor or sensor, *_size_and_shape(elements, records)
                    )
                    self._mounts.append(mount)
                    sensors = mount.sensor.records(mount.a, mount.e)
                    fleets.append(Fleet(elements, sensors, np.array([len(elements)]), records))
        whole = combine(fleets)
        self.fleet: Fleet = Fleet(whole.elements, whole.sensors, np.array([count]), whole.records)

    def _add(self, entry: Entry) -> Iterator[tuple[Records, Sequence[Source]]]:
        """The elements of an entry's satellites, and what they follow if not those."""
        start = self._interval.start
        if isinstance(entry, Catalog):
            records = read_catalog(
                entry.text, entry.select, start, self._limits, self._check, self._notices
            )
            self._groups.append(records)
            yield catalog_elements(records, start), records
        elif isinstance(entry, EphemerisFile):
            for name, path, drag in self._read(entry):
                if isinstance(path, Trajectory):
                    self._groups.append(_Tabulated(name, path))
                    yield path.elements(), [path]
                else:
                    yield from self._add(Satellite(path, name, drag=drag))
        else:
            self._groups.append(group := _designed(entry, self._interval))
            elements = to_elements(group.resolved, designed_size([entry]))
            refer_to_start(elements, group.orbit, entry.drag, self._interval)
            yield elements, []

    def _read(self, entry: EphemerisFile) -> list[Spacecraft]:
        interval = self._interval
        reading = Reading(
            Clock(interval.start),
            interval.duration_s,
            interval.j2,
            self._limits,
            self._check,
            self._notices,
            self.flown_states,
            interval.thermosphere,
            interval.station_keeping,
        )
        with at("/text"):
            found = read_ephemeris(entry.text, entry.name, f"Satellite {self._count + 1}", reading)
        self.flown_states = reading.flown_states
        return found

    def with_pointing_error(self, error_deg: float) -> Fleet:
        """The fleet, seeing only what it would however each sensor erred by this angle."""
        if not error_deg:
            return self.fleet
        sensors = [
            replace(sensor, pointing_error_deg=error_deg).records(a, e)
            for _, sensor, a, e in self._mounts
        ]
        return replace(self.fleet, sensors=np.concatenate(sensors))

    def sources(self) -> list[tuple[Entry, Sensor]]:
        """For each satellite, the entry that it came from and its sensor."""
        return [(entry, sensor) for entry, sensor, a, _ in self._mounts for _ in a]

    def names(self) -> list[str]:
        names: list[str] = []
        for group in self._groups:
            if isinstance(group, list):
                names += [record.name for record in group]
            elif isinstance(group, _Tabulated):
                names.append(group.name)
            elif isinstance(entry := group.entry, Satellite):
                names.append(entry.name or f"Satellite {len(names) + 1}")
            else:
                stem = entry.name or f"Walker {len(names) + 1}"
                per_plane = entry.satellites // entry.planes
                places = (divmod(k, per_plane) for k in range(entry.satellites))
                names += [f"{stem} P{plane + 1} S{slot + 1}" for plane, slot in places]
        return names

    def orbits(self) -> Iterator[dict[str, Any]]:
        """Each satellite's mean elements, at their own epoch and in their own frame."""
        for group in self._groups:
            if isinstance(group, list):
                for record in group:
                    size_km = record.satrec.a * record.satrec.radiusearthkm
                    rest = {name: getattr(record, name) for name in Resolved._fields[1:]}
                    reference = {"epoch": str(record.epoch), "frame": "teme"}
                    yield {"semi_major_axis_km": size_km, **rest, **reference}
            elif isinstance(group, _Tabulated):
                path = group.trajectory
                yield {**path.orbit._asdict(), "epoch": str(path.epoch), "frame": "teme"}
            else:
                epoch = str(group.orbit.epoch or self._interval.start)
                reference = {"epoch": epoch, "frame": group.orbit.frame}
                for row in np.column_stack(np.broadcast_arrays(*group.resolved)).tolist():
                    yield {**dict(zip(Resolved._fields, row, strict=True)), **reference}

    def notices(self, absent: Bools, ends_s: Floats) -> list[Notice]:
        notices = list(self._notices)
        notices += solar_activity_notices(self._interval, self.fleet.elements, self.names)
        if self.fleet.records:
            notices += self._stale()
        if self._interval.propagator == "rk4":
            notices += self._coarse_step()
        if len(gone := np.flatnonzero(absent)):
            notices.append(Notice("decayed", self._decay_message(gone, ends_s[gone].min())))
        if len(slow := np.flatnonzero(slow_over_ground(self.fleet.elements, self.fleet.sensors))):
            message = (
                f"{self._some(slow)} may hover or turn back over the ground. A sensor's forward, "
                "left and right follow the motion over the ground, and so swing round with it. "
                "Check the footprint in the ground tracks, or use a cone about nadir."
            )
            notices.append(Notice("sensor_swings", message))
        return notices

    def _stale(self) -> list[Notice]:
        span = self._interval.start, self._interval.duration_s
        ages = [
            (record.name, age)
            for record in self.fleet.records
            if isinstance(record, Record) and (age := record.days_from_epoch(*span)) > STALE_DAYS
        ]
        if not ages:
            return []
        message = (
            f"The elements of {some_of([name for name, _ in ages])} are used up to "
            f"{max(age for _, age in ages):,.0f} days from their epoch, so the times of passes may "
            "be minutes out or more. Use elements from near the run."
        )
        return [Notice("stale_elements", message)]

    def _coarse_step(self) -> list[Notice]:
        designed = np.flatnonzero(self.fleet.elements["record"] < 0)
        step_s = self._interval.rk4_step_s
        early_s = drift_s(self.fleet.elements[designed], step_s, self._interval.duration_s)
        if not len(drifting := designed[early_s > _MOST_DRIFT_S]):
            return []
        message = (
            f"Over so long a time, steps of {step_s:g} s put {self._some(drifting)} out by up to "
            f"about {float(f'{early_s.max():.1g}'):,.0f} s. Shorten rk4_step_s: half the step "
            "leaves a thirtieth of the error."
        )
        return [Notice("rk4_step_too_long", message)]

    def _some(self, chosen: Any) -> str:
        names = self.names()
        return some_of([names[k] for k in chosen])

    def _decay_message(self, gone: Any, first_s: float) -> str:
        if first_s >= self._interval.duration_s:
            return f"{self._some(gone)} cannot be traced back to the run's start, and joined late."
        when = "before the run" if first_s <= 0 else f"{first_s:,.0f} s into the run"
        return (
            f"{self._some(gone)} fell to {REENTRY_KM:g} km or left the range of the model"
            f"{', the first' if len(gone) > 1 else ''} {when}, and saw nothing after that."
        )


def designed_size(entries: Sequence[Entry]) -> int:
    """The number of satellites, catalogs and ephemerides aside."""
    return sum(
        entry.satellites if isinstance(entry, Walker) else isinstance(entry, Satellite)
        for entry in entries
    )


def _size_and_shape(elements: Records, records: Sequence[Source]) -> tuple[Floats, Floats]:
    """The a and e that a sensor is set by. A trajectory's own elements only bound its path."""
    if records and isinstance(path := records[0], Trajectory):
        a = np.array([path.size_km])
        return a, np.maximum(path.high_km / a - 1, 0)
    return elements["a"], elements["e"]


def _designed(entry: Satellite | Walker, interval: AnalysisInterval) -> _Designed:
    with at("/orbit"):
        orbit = mean_orbit(entry.orbit, interval.start, interval.j2)
        resolved = resolve(orbit, interval.start, interval.j2)
        require_flyable(orbit, resolved)
    return _Designed(entry, orbit, entry.about(resolved) if isinstance(entry, Walker) else resolved)
