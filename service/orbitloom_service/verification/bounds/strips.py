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
from orbitloom_service.verification.bounds.formation import Formation, formation_of
from orbitloom_service.verification.bounds.shares import FIRST_CELLS, Pooled, pool, pooled
from orbitloom_service.verification.bounds.worst_place import Aim
from orbitloom_service.verification.subject import Subject
from orbitloom_service.workers.executor import Executor

# Strips are halved until they hold this share of the area. Finer ones prove a little more of it.
_FINEST = 1 / 128
# Gaps that really occur are looked for over a day, or so many times the limit; and then over spans
# so many times longer, while each costs under this share of the budget.
_LOOK_LIMITS, _LONGER, _LOOK_SHARE = 30, 8, 0.1
# A longer look is not worth its cost once the gap found is within this share of the bound.
_CLOSE = 0.05
# What one strip's proof may cost. One that would cost more is halved.
_STRIP_CPU = 0.25


def lasting_share(
    subject: Subject, region: Area | Targets, percent: float, aim: Aim, executor: Executor
) -> Pooled | None:
    """None if neither symmetry nor a shorter span decides it, and the whole span is affordable."""
    formation = formation_of(subject.fleet, subject.scenario.interval)
    span_s, spent_cpu, strips = max(DAY_S, _LOOK_LIMITS * aim.limit), 0.0, None
    while span_s < subject.duration_s:
        figure = Gap(subject.over(0, span_s))
        if (
            figure.cost_cpu(3 * FIRST_CELLS) > max(_LOOK_SHARE * aim.budget_cpu, _STRIP_CPU)
            and spent_cpu
        ):
            break
        look = Aim(_STRIP_CPU, None, aim.limit)
        value, _, cost_cpu = pooled(figure, region, percent, look, executor)
        spent_cpu += cost_cpu
        if value > aim.limit:
            return Pooled(value, subject.duration_s, spent_cpu)
        if formation and strips is None:
            strips = _by_strips(subject, formation, region, percent, aim, executor)
            spent_cpu += strips[1]
        if strips and strips[0] <= min(aim.limit, aim.settles(value) * (1 + _CLOSE)):
            break
        span_s *= _LONGER
    if strips and strips[0] <= aim.limit:
        return Pooled(value, max(strips[0], value), spent_cpu)
    affordable = Gap(subject).cost_cpu(3 * FIRST_CELLS) < aim.budget_cpu
    return None if affordable or not spent_cpu else Pooled(value, subject.duration_s, spent_cpu)


def _by_strips(
    subject: Subject,
    formation: Formation,
    region: Area | Targets,
    percent: float,
    aim: Aim,
    executor: Executor,
) -> tuple[float, float]:
    """The bound, which is infinite unless it meets the limit; and the cost."""
    spent_cpu = 0.0
    whole = _weight(region)
    waiting, lost = [region], 0.0
    bounds_s: list[float] = []
    weights: list[float] = []
    while waiting and sum(weights) < whole * percent / 100:
        if spent_cpu > aim.budget_cpu or lost > whole * (1 - percent / 100):
            return math.inf, spent_cpu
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
    return bound_s, spent_cpu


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
