"""The gap that a share of a region attains over a long span, from bounds for any time.

Such a bound is the same all along a parallel, so the region is cut into strips of latitude.
"""

import math

import numpy as np
import shapely

from orbitloom_service.earth.constants import DAY_S
from orbitloom_service.regions import plane
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.any_time import any_time
from orbitloom_service.verification.bounds.cells import Area
from orbitloom_service.verification.bounds.figures import Gap
from orbitloom_service.verification.bounds.formation import formation_of
from orbitloom_service.verification.bounds.shares import Pooled, pool, pooled
from orbitloom_service.verification.bounds.worst_place import Aim
from orbitloom_service.verification.subject import Subject
from orbitloom_service.workers.executor import Executor

# Strips are halved until they hold this share of the area. Finer ones prove a little more of it.
_FINEST = 1 / 128
# The gaps that really occur are looked for over a day, or so many times the limit.
_LOOK_LIMITS = 30
# What one strip's proof may cost. One that would cost more is halved.
_STRIP_CPU = 0.25


def lasting_share(
    subject: Subject, region: Area | Targets, percent: float, aim: Aim, executor: Executor
) -> Pooled | None:
    """None if symmetry decides nothing."""
    look = subject.over(0, min(max(DAY_S, _LOOK_LIMITS * aim.limit), subject.duration_s))
    value, _, spent_cpu = pooled(Gap(look), region, percent, Aim(0.0, None), executor)
    if value > aim.limit:
        return Pooled(value, subject.duration_s, spent_cpu)
    if (formation := formation_of(subject.fleet, subject.scenario.interval)) is None:
        return None
    whole = _weight(region)
    waiting, lost = [region], 0.0
    bounds_s: list[float] = []
    weights: list[float] = []
    while waiting and sum(weights) < whole * percent / 100:
        if spent_cpu > aim.budget_cpu or lost > whole * (1 - percent / 100):
            return None
        strip, own = waiting.pop(0), Aim(_STRIP_CPU, None, aim.limit)
        proof = any_time(subject, formation, strip, own, aim.limit, executor)
        spent_cpu += proof.spent_cpu
        if proof.bound_s <= aim.limit:
            bounds_s.append(proof.bound_s)
            weights.append(_weight(strip))
        elif _weight(strip) > _FINEST * whole and len(halves := _halves(strip)) > 1:
            waiting += halves
        else:
            lost += _weight(strip)
    rest = max(whole - sum(weights), 0)
    bound_s = pool(np.array([[*bounds_s, math.inf]]), np.array([*weights, rest]), percent)
    return Pooled(value, max(bound_s, value), spent_cpu) if bound_s <= aim.limit else None


def _weight(region: Area | Targets) -> float:
    if isinstance(region, Targets):
        return float(region.weight.sum())
    return plane.area_km2(plane.polygons_of(region.shape))


def _halves(region: Area | Targets) -> list[Area | Targets]:
    if isinstance(region, Targets):
        parts = np.array_split(np.argsort(region.lat_deg, kind="stable"), 2)
        return [region.take(part) for part in parts if len(part)]
    west, south, east, north = region.shape.bounds
    middle = (south + north) / 2
    boxes = shapely.box(west, south, east, middle), shapely.box(west, middle, east, north)
    polygons = [plane.polygons_of(region.shape & box) for box in boxes]
    return [Area(shapely.MultiPolygon(own)) for own in polygons if own]
