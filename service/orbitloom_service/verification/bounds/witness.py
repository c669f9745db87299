"""Satellites, each inside its box, for which a long gap really occurs.

Each satellite is flown from every corner of its box, and takes the one that keeps it clear of the
gap for longest. One that is off in altitude or inclination drifts, as a slot does not, so it is put
in its corner at one end of the gap, and is not used if drifting would lengthen the gap.
"""

import math
from dataclasses import replace
from datetime import timedelta
from itertools import product

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Records
from orbitloom_service.coverage.constellation import Catalog, Constellation, Entry, Satellite
from orbitloom_service.earth.time import Instant
from orbitloom_service.engine.evaluation import evaluate
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.kernels.tiles import build_index
from orbitloom_service.orbits.elements import secular_rates
from orbitloom_service.orbits.orbit import Orbit
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.box import half_widths, real_corners
from orbitloom_service.verification.bounds.gaps import timed_gaps
from orbitloom_service.verification.constraints import Worst
from orbitloom_service.verification.subject import Subject
from orbitloom_service.workers.executor import Executor

# The gap is flown with this much time to spare at each end.
_PAD_S = 600.0
# So many of the worst places are tried from the corners. A corner may gain a pass as it loses
# another, so up to this many are then flown, until one has this share of its gap.
MOST_PLACES, _PLACES_FLOWN, _NEARLY = 1024, 8, 0.995
# Rounding, and a slot's drift through one pass.
_SLACK_S = 0.5


def witness(subject: Subject, near: Worst, others: Targets | None, executor: Executor) -> Worst:
    """A real gap about the stretch of `near`, there or at `others`, with its `elements`.

    The sure windows err on the safe side, so the real corners may do better at `near`'s own place.
    """
    box, lost = subject.allowances.box, subject.allowances.lost_satellites
    assert box
    begin_s = math.floor(max(near.start_s - _PAD_S, 0))
    part = subject.over(begin_s, min(near.end_s + _PAD_S, subject.duration_s) - begin_s)
    places = near.place
    if others is not None:
        places = places.joined(others.take(np.arange(min(len(others), MOST_PLACES))))
    corners = real_corners(part.fleet, box, part.scenario.interval.j2)
    gaps = timed_gaps(part.plain(build_index(places)), part.fleet, lost, executor, corners)[0]
    lengths_s, best = gaps["end_s"] - gaps["start_s"], None
    # The longest come first, and then others that are less and less like them.
    ranks = np.unique(np.geomspace(1, len(places), _PLACES_FLOWN).astype(int) - 1)
    for k in np.argsort(-lengths_s, kind="stable")[ranks]:
        if best and best.length_s >= _NEARLY * lengths_s[k]:
            break
        found = _flown(part, Worst(places.take(np.array([k])), *gaps[k].item()[:2]), executor)
        best = found if best is None or found.length_s > best.length_s else best
    assert best
    best.elements["epoch_s"] += begin_s
    return best.later_by(begin_s)


def _flown(part: Subject, aimed: Worst, executor: Executor) -> Worst:
    (place, start_s, end_s), lost = aimed[:3], part.allowances.lost_satellites
    candidates, drifts = _candidates(part, (math.floor(start_s), math.ceil(end_s)))
    prepared, count = part.plain(build_index(place)), len(part.fleet.elements)
    sensors, sizes = np.tile(part.fleet.sensors, len(candidates)), np.array([candidates.size])
    everyone = Fleet(candidates.ravel(), sensors, sizes, part.fleet.records)
    windows = evaluate(prepared, everyone, executor, windows_within=part.limits).windows
    clear_s = _clearances(windows, candidates.size, start_s, end_s).reshape(-1, count)
    for allowed in (clear_s, np.where(drifts[:, None], -math.inf, clear_s)):
        elements = candidates[allowed.argmax(axis=0), np.arange(count)]
        gap = timed_gaps(prepared, replace(part.fleet, elements=elements), lost, executor)[0, 0]
        first_s, last_s, satellite = gap.item()[:3]
        if last_s - first_s <= end_s - start_s + _SLACK_S:
            break
    return Worst(place, first_s, last_s, satellite, elements)


def _candidates(part: Subject, epochs_s: tuple[float, float]) -> tuple[Records, Bools]:
    """Elements by corner and satellite, and which corners drift."""
    assert part.allowances.box
    slots, (along, raan, inclination, altitude_km) = (
        part.fleet.elements,
        half_widths(part.allowances.box),
    )
    boxed, j2 = slots["record"] < 0, part.scenario.interval.j2
    rates = secular_rates(slots["a"], slots["e"], np.cos(slots["i"]), j2)
    steady = [(0.0, 0.0, None)]
    drifting = list(product({-inclination, inclination}, {-altitude_km, altitude_km}, epochs_s))
    found, drifts = [], []
    for (tilt, rise_km, epoch_s), lead, turn in product(
        steady + sorted(drifting) * bool(inclination or altitude_km), (-along, along), (-raan, raan)
    ):
        own = np.array(slots)
        if epoch_s is not None:
            for name, rate in zip(("node", "perigee", "anomaly"), rates, strict=True):
                own[name] += rate * (epoch_s - slots["epoch_s"])
            own["epoch_s"] = epoch_s
        own["i"], own["a"] = np.clip(own["i"] + tilt, 0, math.pi), own["a"] + rise_km
        own["anomaly"], own["node"] = own["anomaly"] + lead, own["node"] + turn
        found.append(np.where(boxed, own, slots))
        drifts.append(epoch_s is not None)
    return np.array(found), np.array(drifts)


def _clearances(windows: Records, count: int, start_s: float, end_s: float) -> Floats:
    """For each satellite, how much of the gap it leaves about the middle."""
    middle_s, own = (start_s + end_s) / 2, windows["satellite"]
    opens, closes = np.full(count, -math.inf), np.full(count, math.inf)
    before, after = windows["start_s"] <= middle_s, windows["end_s"] >= middle_s
    np.maximum.at(opens, own[before], windows["end_s"][before])
    np.minimum.at(closes, own[after], windows["start_s"][after])
    return np.asarray(np.minimum(closes, end_s) - np.maximum(opens, start_s))


def as_entries(worst: Worst, whole: Constellation, subject: Subject) -> list[Entry]:
    """The witness as a request would list it, without any satellite that is lost."""
    elements, lost = worst.elements, worst.satellite
    start, names, sources = subject.scenario.interval.start, whole.names(), whole.sources()
    entries: list[Entry] = []
    for k, (row, (entry, sensor)) in enumerate(zip(elements, sources, strict=True)):
        if row["record"] >= 0:
            if k and sources[k - 1][0] is entry:
                continue
            others = [names[j] for j, own in enumerate(sources) if own[0] is entry and j != lost]
            if others and isinstance(entry, Catalog) and lost >= 0 and sources[lost][0] is entry:
                entry = replace(entry, select=others)
            entries += [entry] * bool(others)
        elif k != lost:
            # A swath is set by the slot's altitude, and a cone is narrowed by its pointing error.
            if (
                not sensor.pointed
                and not sensor.look_side
                and (sensor.swath_km or sensor.half_angle_deg)
            ):
                sure_deg = max(math.degrees(subject.fleet.sensors["half_angle"][k]), 1e-6)
                sensor = replace(sensor, swath_km=None, half_angle_deg=sure_deg)
            node, perigee, anomaly = (
                math.degrees(row[n]) % 360 for n in ("node", "perigee", "anomaly")
            )
            orbit = Orbit(
                semi_major_axis_km=float(row["a"]),
                eccentricity=float(row["e"]),
                inclination_deg=math.degrees(row["i"]),
                raan_deg=node,
                arg_perigee_deg=perigee,
                mean_anomaly_deg=anomaly,
                epoch=Instant(start.utc + timedelta(seconds=float(row["epoch_s"]))),
            )
            entries.append(
                Satellite(orbit, names[k], None if sensor == subject.scenario.sensor else sensor)
            )
    return entries
