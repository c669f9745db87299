"""Warnings about the kind of design that a search found, or might have found."""

from collections.abc import Sequence
from dataclasses import replace

from orbitloom_service.coverage.constellation import Satellite, Walker
from orbitloom_service.design.problem import Problem
from orbitloom_service.design.request import groups_of
from orbitloom_service.design.seeding.streets import closing
from orbitloom_service.design.space.group import INCLINATION, GroupSpace
from orbitloom_service.design.space.patterns import Patterns
from orbitloom_service.errors import Notice
from orbitloom_service.sensors.sensor import Sensor

# Streets close much as they do at 90° within this many degrees of it.
_NEAR_POLAR_DEG = 5


def unasked_repeats(
    problem: Problem, front: Sequence[Sequence[Satellite | Walker]]
) -> list[Notice]:
    asked = {group.orbit.repeat for group in groups_of(problem.request.design)}
    used = dict.fromkeys(entry.orbit.repeat for entries in front for entry in entries)
    cycles = [f"{own.revolutions} in {own.days} d" for own in used if own and own not in asked]
    message = (
        f"The search chose a repeating ground track (revolutions: {', '.join(cycles)}), stated as "
        "`repeat`. It needs station-keeping: without it the track drifts, and the coverage shown "
        "does not last. To rule it out, give an altitude that is fixed."
    )
    return [Notice("repeat_needs_station_keeping", message)] if cycles else []


def fewer_in_streets(problem: Problem, count: float) -> list[Notice]:
    """For a delta or star whose fewest satellites for coverage without a break were `count`."""
    group, screening = problem.space.groups[0], problem.screening
    design, alone = group.walker, len(problem.space.groups) == 1
    if not (design and alone and screening and design.pattern in ("delta", "star")):
        return []
    sensor = design.sensor or problem.request.scenario.sensor
    cone = Sensor(sensor.half_angle_deg, sensor.swath_km, sensor.min_elevation_deg)
    polar = max(group.low[INCLINATION] - 90, 90 - group.high[INCLINATION]) <= _NEAR_POLAR_DEG
    if screening.requirement.gap_limit_s or sensor != cone or group.eccentric or not polar:
        return []
    space = GroupSpace(replace(design, pattern="streets", phasing=None), group.interval)
    genes = closing(Patterns(space, 0, space), screening, 1.0)
    if not len(genes) or (fewest := space.counts(genes)[0]) >= count:
        return []
    message = (
        f"By the closed form for streets of coverage, {fewest} satellites in "
        f"{space.plane_counts(genes)[0]} polar planes leave no gap, which no {design.pattern} "
        "pattern found here does with so few. Give the pattern 'any' to search those too."
    )
    return [Notice("streets_need_fewer", message)]
