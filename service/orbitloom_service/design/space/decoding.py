"""From genes to satellites: as arrays for the kernels, and as entries for the caller."""

from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.coverage.constellation import Satellite, Walker
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.design.space.group import PLANE, RAAN, GroupSpace
from orbitloom_service.design.space.repeats import stated_repeats
from orbitloom_service.design.space.shapes import PATTERNS, STREETS
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.orbits import walker
from orbitloom_service.orbits.orbit import Orbit, Resolved, refer_to_start, to_elements
from orbitloom_service.sensors.sensor import Sensor

Carrier = TypeVar("Carrier")


class Decoded(NamedTuple):
    """`orbits` and `ballistics` are for each satellite; `planes` and `costs` for each design.

    The fleet's own elements have no drag where station-keeping makes up for it.
    """

    fleet: Fleet
    orbits: Resolved
    planes: Ints
    costs: Floats
    ballistics: Floats


def with_pointing_error(carrier: Carrier, pointing_error_deg: float) -> Carrier:
    """A scenario or design whose own sensor, if it has one, errs by this angle."""
    given: Any = carrier
    sensor: Sensor | None = given.sensor
    if sensor is None or not pointing_error_deg:
        return carrier
    changed: Carrier = replace(given, sensor=replace(sensor, pointing_error_deg=pointing_error_deg))
    return changed


def decode(space: DesignSpace, genes: Floats, sensor: Sensor) -> Decoded:
    """A group's own sensor errs in its pointing as the scenario's `sensor` does."""
    groups = [_group(group, own, sensor) for group, own in space.parts(genes)]
    if len(groups) == 1:
        return groups[0]
    owners = [np.repeat(np.arange(len(genes)), group.fleet.sizes) for group in groups]
    order = np.argsort(np.concatenate(owners), kind="stable")

    def merged(parts: list[Records]) -> Records:
        return np.concatenate(parts)[order]

    fleets, orbits, planes, costs, ballistics = zip(*groups, strict=True)
    fleet = Fleet(
        merged([own.elements for own in fleets]),
        merged([own.sensors for own in fleets]),
        np.sum([own.sizes for own in fleets], axis=0),
    )
    columns = zip(*(np.broadcast_arrays(*own) for own in orbits), strict=True)
    resolved = Resolved(*(merged(list(column)) for column in columns))
    return Decoded(
        fleet, resolved, np.sum(planes, axis=0), np.sum(costs, axis=0), merged(list(ballistics))
    )


def _group(space: GroupSpace, genes: Floats, sensor: Sensor) -> Decoded:
    design, sizes, planes = space.design, space.counts(genes), space.plane_counts(genes)
    owner = np.repeat(np.arange(len(genes)), sizes)
    member = np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]
    if space.walker:
        first = Resolved(*(column[owner] for column in space.resolve(space.elements(genes)[:, 0])))
        pattern = (column[owner] for column in (sizes, planes, *space.steps(genes)))
        orbits = walker.spread(first, member, *pattern)
        planes = np.minimum(planes, sizes)
    else:
        rows = space.elements(genes)[owner, member]
        orbits = space.resolve(rows)
        planes = _distinct_planes(rows, orbits.inclination_deg, owner, len(genes))
    costs = (design.cost_per_satellite or 0.0) * sizes + (design.cost_per_plane or 0.0) * planes
    ballistics = np.full(len(owner), design.drag.ballistic if design.drag else 0.0)
    return Decoded(_fleet(space, orbits, sizes, sensor), orbits, planes, costs, ballistics)


def fleet_of(space: GroupSpace, rows: Floats, sensor: Sensor) -> Fleet:
    """One satellite of the group on each of these orbits."""
    return _fleet(space, space.resolve(rows), np.array([len(rows)]), sensor)


def _fleet(space: GroupSpace, orbits: Resolved, sizes: Ints, sensor: Sensor) -> Fleet:
    design = with_pointing_error(space.design, sensor.pointing_error_deg)
    elements = to_elements(orbits, int(sizes.sum()))
    refer_to_start(elements, design.orbit, design.drag, space.interval)
    return Fleet(elements, (design.sensor or sensor).records(elements["a"], elements["e"]), sizes)


def _distinct_planes(rows: Floats, inclination_deg: Floats, owner: Ints, designs: int) -> Ints:
    keys = np.column_stack([rows[:, PLANE], owner])
    keys[inclination_deg % 180 == 0, RAAN] = 0  # On the equator, a node only places a satellite.
    keys = keys[np.lexsort(keys.T)]
    new = np.append(True, (keys[1:] != keys[:-1]).any(axis=1))[: len(owner)]
    return np.bincount(owner[new], minlength=designs)


def entries(space: DesignSpace, genes: Floats, dated: bool) -> list[list[Satellite | Walker]]:
    """Each design in the request's own terms, by group and plane; if `dated`, with its epoch."""
    found: list[list[Satellite | Walker]] = [[] for _ in genes]
    for group, own in space.parts(genes):
        design = group.design
        epoch = design.orbit.epoch or (space.interval.start if dated else None)
        for listed, row, count in zip(found, own, group.counts(own), strict=True):
            rows = group.elements(row[None])[0, np.argsort(group.leaders[:count], kind="stable")]
            for elements, repeat in zip(rows.tolist(), stated_repeats(group, rows), strict=True):
                orbit = replace(group.orbit(elements), epoch=epoch)
                if repeat:  # The size stays, as callers read it from the field that they ranged.
                    orbit = replace(orbit, repeat=repeat)
                listed.append(
                    _walker(group, row[None], orbit)
                    if group.walker
                    else Satellite(orbit, design.name, design.sensor, design.drag)
                )
    return found


def _walker(group: GroupSpace, genes: Floats, orbit: Orbit) -> Walker:
    """Streets are a star with steps of its own."""
    design, choice = group.design, group.count_choice(genes)[0]
    count, planes, kind = (int(of[choice]) for of in (group.satellites, group.planes, group.kinds))
    pattern = "star" if kind == STREETS else PATTERNS[kind]
    entry = Walker(orbit, count, planes, 0, pattern, design.name, design.sensor, design.drag)
    phasing, spread_deg = (float(column[0]) for column in group.steps(genes))
    if not group.in_streets(genes)[0]:
        return replace(entry, phasing=int(phasing))
    return replace(
        entry, raan_spacing_deg=spread_deg / planes, plane_phase_deg=360 * phasing / count
    )
