"""The closest approach of two satellites.

Two circular orbits that drift alike keep their geometry, and their least distance has a closed form
(as in Speckman, Lang and Boyce 1990). Any other pair is followed through the run.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints, Records, record_type
from orbitloom_service.earth.constants import DAY_S, MU, RADIUS_KM, REENTRY_KM, SPIN, TURN
from orbitloom_service.errors import Check, Notice, shown
from orbitloom_service.orbits.elements import secular_rates
from orbitloom_service.orbits.motion import KNOTS, secular_motions, trace
from orbitloom_service.orbits.propagation import AnalysisInterval, Propagation, propagation_cost_cpu
from orbitloom_service.verification.bounds.box import half_widths
from orbitloom_service.verification.pairs import STEP, compare_formations, fill_axes, follow_pairs
from orbitloom_service.verification.subject import Box

_APPROACH = record_type(km="f8", first="i8", second="i8")
_SAMPLES_AT_ONCE, _PAIR_STEPS_AT_ONCE = 400_000, 30_000_000
_TABLE_PAYS = 12
CLOSE_APPROACH_KM = 10.0
# Over a span longer than this, one revolution stands for all if the rest differ by less than that.
# The difference is then taken off the distance.
_LONG_S, _MOST_SLIP_KM = 30 * DAY_S, 20.0
# Pairs are compared for a box this many satellites at a time, to bound the memory.
_ROWS_AT_ONCE = 64


class Approach(NamedTuple):
    km: float
    first: int
    second: int


def formation_separations_km(interval: AnalysisInterval, elements: Records, sizes: Ints) -> Floats:
    """For each design, the least distance among its pairs that have a closed form; or infinity."""
    return np.asarray(_in_formations(interval, elements, sizes, math.inf, lambda: None)["km"])


def separation_cost_cpu(
    interval: AnalysisInterval, elements: Records, sizes: Ints | None = None
) -> float:
    """Estimated core-seconds, for one design or for several of these `sizes`."""
    sizes = np.array([len(elements)]) if sizes is None else sizes
    if len(elements) < 2:
        return 0.0
    loose = ~_one_formation(interval, elements, sizes)
    steps = _span_s(interval, elements) * _fastest_turn(elements) / STEP
    flying_cpu = propagation_cost_cpu(interval, elements)[np.repeat(loose, sizes)].sum()
    following_cpu = steps * sizes * (1e-7 + 5e-10 * sizes) * loose
    return float(flying_cpu + (1e-8 * sizes * sizes + following_cpu).sum())


def closest_approach(
    interval: AnalysisInterval, elements: Records, check: Callable[[], None]
) -> Approach | None:
    """Over the run, or one revolution if that is longer. None if no two ever fly together."""
    if len(elements) < 2:
        return None
    (best,) = _closest(interval, elements, np.array([len(elements)]), math.inf, check)
    return Approach(*best.item()) if best["first"] >= 0 else None


def close_approaches(
    interval: AnalysisInterval,
    elements: Records,
    approach: Approach | None,
    box: Box | None,
    names: Callable[[], Sequence[str]],
    check: Check,
) -> list[Notice]:
    """A warning if two slots come too close, or two satellites could within their boxes."""
    if approach is None:
        return []
    how, remedy = "come", "Change the phasing, the inclination or an altitude."
    if approach.km >= CLOSE_APPROACH_KM and box:
        approach, how = _within_box(interval, elements, approach, box, check), "could come"
        remedy = f"Their box allows it. Narrow the box, or c{remedy[1:]}"
    if approach.km >= CLOSE_APPROACH_KM:
        return []
    first, second = (shown(names()[k]) for k in approach[1:])
    message = f"{first} and {second} {how} within {approach.km:.3f} km of each other. {remedy}"
    return [Notice("close_approach", message)]


def _within_box(
    interval: AnalysisInterval, elements: Records, slots: Approach, box: Box, check: Check
) -> Approach:
    """Two circles of one formation meet where their planes cross, if they reach it together.

    The box shifts that moment, so its corners tell whether they can. Any other pair is taken to
    stray straight toward each other.
    """
    along, raan, inclination, altitude_km = half_widths(box)
    designed = np.flatnonzero(elements["record"] < 0)
    own = elements[designed]
    if not _one_formation(interval, own, np.array([len(own)]))[0]:
        radius_km = float((own["a"] * (1 + own["e"])).max())
        stray_km = math.hypot(radius_km * (along + raan + inclination), altitude_km)
        return slots._replace(km=max(slots.km - 2 * stray_km, 0.0))
    motions, best = secular_motions(own, interval.j2, 0.0), slots
    node, phase, i = motions["node"], motions["perigee"] + motions["anomaly"], own["i"][0]
    for first in range(0, len(own), _ROWS_AT_ONCE):
        check()
        rows = np.arange(first, min(first + _ROWS_AT_ONCE, len(own)))
        apart = (node - node[rows, None] + math.pi) % TURN - math.pi
        # The lead at which they collide, and how nearly their planes face each other.
        leads = [
            2 * np.arctan2(np.cos(i) * np.sin(x / 2), np.cos(x / 2))
            for x in (apart - 2 * raan, apart, apart + 2 * raan)
        ]
        miss = (phase - phase[rows, None] + leads[1] + math.pi) % TURN - math.pi
        tipping = (
            2
            * inclination
            * np.abs(np.sin(apart) * np.sin(i))
            / np.maximum(1 - (np.sin(i) * np.sin(apart / 2)) ** 2, 1e-9)
            / 2
        )
        low, high = (miss + pick(np.array(leads) - leads[1], axis=0) for pick in (np.min, np.max))
        left = np.maximum(np.maximum(low, -high) - 2 * along - tipping, 0)
        facing = np.sqrt(1 - (np.sin(i) * np.sin(apart / 2)) ** 2)
        km = 2 * own["a"][0] * facing * np.sin(left / 2)
        km[rows[:, None] >= np.arange(len(own))] = math.inf
        j, k = np.unravel_index(km.argmin(), km.shape)
        if km[j, k] < best.km:
            best = Approach(float(km[j, k]), int(designed[rows[j]]), int(designed[k]))
    return best


def separations_km(
    interval: AnalysisInterval,
    elements: Records,
    sizes: Ints,
    enough_km: float,
    check: Callable[[], None],
) -> Floats:
    """Each design's closest approach, or `enough_km` if that is less, which is far quicker."""
    return np.asarray(_closest(interval, elements, sizes, enough_km, check)["km"])


def _closest(
    interval: AnalysisInterval,
    elements: Records,
    sizes: Ints,
    enough_km: float,
    check: Callable[[], None],
) -> Records:
    best = _in_formations(interval, elements, sizes, enough_km, check)
    loose = ~_one_formation(interval, elements, sizes)
    if loose.any():
        kept, own = np.repeat(loose, sizes), best[loose]
        whole = replace(interval, duration_s=_span_s(interval, elements[kept]))
        slip_km, least_km = _slip_km(interval, elements[kept]) or 0.0, own["km"].copy()
        own["km"] += slip_km
        _follow_all(whole, elements[kept], np.cumsum(sizes[loose]), check, own)
        own["km"] = np.where(
            own["km"] < least_km + slip_km, np.maximum(own["km"] - slip_km, 0), least_km
        )
        best[loose] = own
    return best


def _in_formations(
    interval: AnalysisInterval,
    elements: Records,
    sizes: Ints,
    enough_km: float,
    check: Callable[[], None],
) -> Records:
    best, count = np.full(len(sizes), np.array((enough_km, -1, -1), _APPROACH)), len(elements)
    motions = secular_motions(elements, interval.j2, 0.0)
    motions["source"][~_steady(interval, elements)] = KNOTS
    axes, rows = _axes(motions), max(_PAIR_STEPS_AT_ONCE // (10 * int(sizes.max())), 1)
    for first in range(0, count, rows):
        check()
        compare_formations(motions, axes, np.cumsum(sizes), first, min(first + rows, count), best)
    return best


def _steady(interval: AnalysisInterval, elements: Records) -> Records:
    return (elements["ballistic"] == 0) & (interval.propagator != "rk4")


def _one_formation(interval: AnalysisInterval, elements: Records, sizes: Ints) -> Bools:
    firsts = np.cumsum(sizes) - sizes
    leaders = np.repeat(firsts, sizes)
    alike = (elements["a"] == elements["a"][leaders]) & (elements["i"] == elements["i"][leaders])
    alike &= (elements["e"] == 0) & _steady(interval, elements)
    return np.asarray(np.logical_and.reduceat(alike, firsts) | (sizes < 2))


def _slip_km(interval: AnalysisInterval, elements: Records) -> float | None:
    """Like ellipses whose perigees stand still do the same in every revolution, to within this."""
    a, e = elements["a"], elements["e"]
    rates = np.array(secular_rates(a, e, np.cos(elements["i"]), interval.j2))
    angle = (np.ptp(rates, axis=1).sum() + abs(rates[1]).max()) * interval.duration_s
    slip_km = 2 * float(angle * (a * (1 + e)).max())
    frozen = _steady(interval, elements).all() and slip_km < _MOST_SLIP_KM
    return slip_km if frozen and interval.duration_s > _LONG_S else None


def _span_s(interval: AnalysisInterval, elements: Records) -> float:
    period_s = TURN * math.sqrt(elements["a"].max() ** 3 / MU)
    if _slip_km(interval, elements) is not None:
        return 1.01 * period_s
    return max(interval.duration_s, period_s)


def _lowest_km(elements: Records) -> Floats:
    perigee_km = elements["a"] * (1 - elements["e"])
    return np.where(elements["ballistic"] > 0, RADIUS_KM + REENTRY_KM, perigee_km)


def _fastest_turn(elements: Records) -> float:
    return float(np.sqrt(MU * (1 + elements["e"]) / _lowest_km(elements) ** 3).max()) + SPIN


def _follow_all(
    interval: AnalysisInterval,
    elements: Records,
    stops: Ints,
    check: Callable[[], None],
    best: Records,
) -> None:
    """A pair skips most samples, so a table of positions pays only where there are many pairs."""
    count, most = len(elements), int(np.diff(stops, prepend=0).max())
    steps = math.ceil(interval.duration_s * _fastest_turn(elements) / STEP)
    at_once = max(min(_SAMPLES_AT_ONCE // count, 20_000), 64)
    speeds = 1.05 * np.sqrt(MU * (1 + elements["e"]) / _lowest_km(elements))
    propagation = Propagation(interval, elements, [], check)
    for begin, end in pairwise([*range(0, steps, at_once), steps]):
        times = np.arange(begin, end + 1) * (interval.duration_s / steps)
        motions, table = propagation.over(times[0], times[-1])
        paths = np.empty((count if most > _TABLE_PAYS else 0, len(times), 3))
        trace(motions[: len(paths)], table, times, paths)
        rows = max(_PAIR_STEPS_AT_ONCE // (most * len(times)), 1)
        for first in range(0, count, rows):
            check()
            stop = min(first + rows, count)
            follow_pairs(motions, table, speeds, times, paths, stops, first, stop, best)


def _axes(motions: Records) -> Floats:
    axes = np.empty((len(motions), 6))
    fill_axes(motions, axes)
    return axes
