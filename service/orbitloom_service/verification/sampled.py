"""Figures that no bound covers, at their worst over a sample of places, losses and box corners."""

import math
from dataclasses import replace

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.coverage.cover import point_column
from orbitloom_service.engine.evaluation import evaluate
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.errors import Notice, shown
from orbitloom_service.kernels.tiles import build_index
from orbitloom_service.metrics import METRICS, Metric
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.box import half_widths, strayed
from orbitloom_service.verification.bounds.cells import Area
from orbitloom_service.verification.bounds.shares import pool
from orbitloom_service.verification.constraints import Constraint, Row, Worst
from orbitloom_service.verification.subject import Subject, without
from orbitloom_service.verification.summary import FIRST_COUNT, stretches_of
from orbitloom_service.workers.executor import Executor

# Ways for the satellites to sit in corners of their boxes. The first has all as low as can be.
_ARRANGEMENTS = 6
# The most points for a share of the area, and what they may cost. More would be more precise.
_MOST_POINTS, _POINTS_CPU = 4000, 1.0
# A hunt for the worst place looks round so many of the worst so far, each at so many places, in
# so many rounds, each this many times nearer than the last.
_LEADS, _AROUND, _ROUNDS, _NEARER = 6, 12, 4, 3.0
# Of a long span, so many stretches are flown.
_STRETCHES = 4
# A place is far outside a limit when it is this many times as bad.
_FAR = 2.0
# To choose among fleets, or to look for a place that is left out, a long span is cut to this cost.
_LOOK_CPU = 0.5


def worst_fleet(
    rule: Constraint, subject: Subject, grid: RegionGrid, executor: Executor
) -> tuple[Fleet, float]:
    """The loss and arrangement that is worst for a pooled figure, on a coarse grid; the cost."""
    metric, fleets = METRICS[rule.metric], _fleets(subject)
    if len(fleets) == 1:
        return fleets[0], 0.0
    subject = replace(subject, scenario=subject.scenario.only_for(metric))
    coarse = grid.of_equal_area(FIRST_COUNT) if grid.shape else grid
    part = _affordable(subject, len(fleets) * subject.cost_cpu(coarse.most_points))
    prepared = part.scenario.prepare(coarse, subject.limits)
    values = [evaluate(prepared, own, executor).summaries[0][rule.metric] for own in fleets]
    worst = fleets[int(_badness(np.array(values, float), metric).argmax())]
    return worst, len(fleets) * part.cost_cpu(coarse.most_points)


def _affordable(subject: Subject, cost_cpu: float) -> Subject:
    return subject.over(0, subject.duration_s * min(_LOOK_CPU / cost_cpu, 1))


def _fleets(subject: Subject) -> list[Fleet]:
    """Each loss with the satellites in their slots, and some arrangements with some losses."""
    fleets, box, count = (
        subject.after_losses(subject.fleet),
        subject.allowances.box,
        len(subject.fleet.elements),
    )
    if box:
        signs = np.random.default_rng(0).choice([-1, 1], (_ARRANGEMENTS, count, 4))
        signs[0, :, 3] = -1
        for k, own in enumerate(signs):
            corner = strayed(subject.fleet, own * half_widths(box))
            lost = k * count // _ARRANGEMENTS
            fleets.append(without(corner, lost) if subject.allowances.lost_satellites else corner)
    return fleets


def _badness(values: Floats, metric: Metric) -> Floats:
    """Greater is worse. A place with no figure is worst of all."""
    return np.asarray(np.nan_to_num(-values if metric.maximised else values, nan=math.inf))


def _measured(
    subject: Subject, fleets: list[Fleet], places: Targets, metric: Metric, executor: Executor
) -> Floats:
    """The badness, by fleet and place."""
    scenario = subject.scenario
    prepared = replace(
        subject.plain(build_index(places)),
        percentile=scenario.percentile,
        stations=scenario.prepared_stations(subject.limits),
        navigation=scenario.navigation,
    )
    name = metric.at_place or "access_count"
    return _badness(np.array([point_column(prepared, f, name, executor) for f in fleets]), metric)


def by_place(
    rule: Constraint, subject: Subject, grid: RegionGrid, gap_s: float, executor: Executor
) -> Row:
    """A figure of single places. Where every place must meet it, the worst is hunted for.

    `gap_s` is about the longest gap, which sets the length of a long span's stretches.
    """
    metric, fleets = METRICS[rule.metric], _fleets(subject)
    subject = replace(subject, scenario=subject.scenario.only_for(metric))
    whole_cpu = len(fleets) * subject.cost_cpu(FIRST_COUNT)
    wait_s = max(gap_s, rule.max if metric.worst_case and rule.max < math.inf else 0)
    stretches = [(0.0, subject.duration_s)]
    if whole_cpu > _POINTS_CPU:
        stretches = stretches_of(subject, whole_cpu, wait_s)[:_STRETCHES]
    parts = [subject.over(*stretch) for stretch in stretches]
    flown = [(part, _fleets(part)) for part in parts]

    def by_stretch(places: Targets) -> Floats:
        return np.array([_measured(*own, places, metric, executor) for own in flown])

    def measured(places: Targets) -> Floats:
        """A place has no figure only if it has none in any stretch."""
        known = np.ma.masked_invalid(by_stretch(places))
        whole = known.max(axis=0) if metric.worst_case else known.mean(axis=0)
        # Without a share of the area such a place is left out, as in a summary.
        return np.asarray(whole.filled(-math.inf if rule.area_percent is None else math.inf))

    each_cpu = len(parts) * len(fleets) * parts[-1].cost_cpu(FIRST_COUNT) / FIRST_COUNT
    count = int(np.clip(_POINTS_CPU / each_cpu, FIRST_COUNT / 4, _MOST_POINTS))
    places = grid.of_equal_area(count).targets if grid.shape else grid.targets
    if grid.shape and rule.everywhere:
        places = places.joined(outline_places(Area(grid.shape), count // 4))
    elif rule.area_percent is not None:
        places = places.take(np.flatnonzero(places.weight))
    badness = measured(places)
    if not rule.everywhere:
        found, worst = pool(badness, places.weight, rule.area_percent), None
    else:
        step_deg, rng = math.sqrt(grid.area_km2 / count) / 111, np.random.default_rng(0)
        for nearer in _NEARER ** np.arange(_ROUNDS * (grid.shape is not None)):
            leads = places.take(np.argsort(-badness.max(axis=0), kind="stable")[:_LEADS])
            steps = rng.uniform(-1, 1, (2, _AROUND, len(leads))) * step_deg / nearer
            lat, lon = (leads.lat_deg + steps[0]).ravel(), (leads.lon_deg + steps[1]).ravel()
            if (kept := grid.holds(lat, lon)).any():
                near = Targets.on_ground(lat[kept], lon[kept])
                places, badness = places.joined(near), np.hstack([badness, measured(near)])
        which, where = np.unravel_index(badness.argmax(), badness.shape)
        blinded = fleets[which].sensors["half_angle"] != subject.fleet.sensors["half_angle"]
        lost = int(blinded.argmax()) if blinded.any() else -1
        found = float(badness[which, where])
        place, begin_s, span_s = places.take(np.array([where])), 0.0, subject.duration_s
        if metric.worst_case and len(parts) > 1:
            begin_s, span_s = stretches[int((by_stretch(place)[:, which, 0] == found).argmax())]
        worst = Worst(place, begin_s, begin_s + span_s, lost)
    value = math.nan if math.isinf(found) else abs(found)
    return Row.judged(rule, value, worst=worst, cost_cpu=each_cpu * len(places))


def outline_places(area: Area, count: int) -> Targets:
    """About so many places on the region's edge, its outermost corners among them."""
    return area.corners(count).joined(area.along_outline(count))


def left_out(
    rule: Constraint, subject: Subject, grid: RegionGrid, executor: Executor
) -> list[Notice]:
    """A warning if a pooled figure meets its limit while some place is far outside it."""
    metric = METRICS[rule.metric]
    if rule.area_percent is not None or metric.worst_case or metric.at_place is None:
        return []
    subject = replace(subject, scenario=subject.scenario.only_for(metric))
    places = grid.of_equal_area(FIRST_COUNT).targets if grid.shape else grid.targets
    places = places.take(np.flatnonzero(places.weight))
    names = places.names
    if grid.shape:
        places = places.joined(outline_places(Area(grid.shape), FIRST_COUNT // 4))
    part = _affordable(subject, subject.cost_cpu(len(places)))
    badness = _measured(part, [part.fleet], places, metric, executor)[0]
    unseen = (
        point_column(part.plain(build_index(places)), part.fleet, "access_count", executor) == 0
    )
    limit = rule.min if metric.maximised else rule.max
    far = badness > (-limit / _FAR if metric.maximised else limit * _FAR)
    if not (far | unseen).any():
        return []
    k = int(unseen.argmax() if unseen.any() else badness.argmax())
    where = f"{places.lat_deg[k]:.2f}°, {places.lon_deg[k]:.2f}°"
    where = f"{shown(names[k])} ({where})" if names and names[k] else f"the place at {where}"
    what = "has no such figure" if math.isinf(badness[k]) else f"has {abs(badness[k]):,.4g}"
    message = (
        f"{rule.metric} meets its limit of {limit:,.10g} over the region as a whole, but {where} "
        f"{'is never covered' if unseen[k] else what}. To hold every place to the limit, give the "
        "constraint an area_percent of 100."
    )
    return [Notice("place_left_out", message)]
