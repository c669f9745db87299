"""The windows that are sure to occur, wherever each satellite sits in its station-keeping box.

An offset along the track makes a pass early or late, and the Earth turns meanwhile. So on the
ground the box is a segment of a parallel. The fleet is flown from some places on that segment, and
a pass is sure if it is seen from each. Its latest start and earliest end then bound every window.
"""

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.constants import RADIUS_KM, SPIN
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.kernels.footprint import footprint, limits_range
from orbitloom_service.orbits.elements import secular_rates
from orbitloom_service.verification.bounds.allowance import turned_inset
from orbitloom_service.verification.subject import Box

# An orbit this nearly circular, and this many times quicker than the Earth, may see the segment's
# ends in turn: up to this many half-lengths of it apart.
_ROUND, _FAST, _IN_TURN = 0.002, 3.0, 3.0
# Any other footprint must be this many times that half-length, for both ends to be in it at once.
_WIDE = 4.0
# Otherwise the segment is covered by discs: each this share of the footprint, or at most so many.
# More discs give a closer bound, and each costs a whole evaluation.
_DISC_SHARE, _MOST_DISCS = 0.01, 4


class Corners(NamedTuple):
    """The `fleets` to fly, under a further `inset`.

    Their windows are of one pass if they are within `slack_s` of overlapping. Each satellite may
    be early or late by its own `shifts_s`.
    """

    fleets: list[Fleet]
    inset: float
    slack_s: float
    shifts_s: Floats


def strayed(fleet: Fleet, offsets: Floats) -> Fleet:
    """Rows of offsets along the track, in RAAN, in inclination (radians) and in altitude (km).

    Satellites from catalogs and ephemerides stay on their paths.
    """
    elements = np.array(fleet.elements)
    offsets = offsets * (elements["record"] < 0)[:, None]
    elements["anomaly"] += offsets[:, 0]
    elements["node"] += offsets[:, 1]
    strays = offsets[:, 2:] if offsets[:, 2:].any() else None
    return replace(fleet, elements=elements, strays=strays)


def half_widths(box: Box) -> Floats:
    angles = np.radians([box.along_track_deg, box.raan_deg, box.inclination_deg])
    return np.append(angles, box.altitude_km)


def sure_corners(fleet: Fleet, box: Box, j2: float) -> Corners:
    elements, (along, raan, inclination, altitude_km) = fleet.elements, half_widths(box)
    boxed, e = elements["record"] < 0, elements["e"]
    node_rate, perigee_rate, rate = secular_rates(elements["a"], e, np.cos(elements["i"]), j2)
    shifts_s = boxed * along / (rate + perigee_rate * (e == 0))
    reaches = raan + (SPIN - node_rate) * shifts_s
    sensors = np.array(fleet.sensors)
    sensors["min_sun"] += 1.01 * SPIN * shifts_s * (sensors["min_sun"] > -math.pi / 2)
    sensors["min_sun_zenith"] += 1.01 * SPIN * shifts_s * (sensors["min_sun_zenith"] > 0)
    # An orbit that may tip through the equator could cross any place in either direction.
    flips = boxed & (np.sin(elements["i"]) <= inclination) & (sensors["direction"] != 0)
    sensors["half_angle"] *= ~flips
    fleet, own = replace(fleet, sensors=sensors), sensors[boxed & (sensors["half_angle"] > 0)]
    if not len(own):
        return Corners([fleet], 0.0, 0.0, 0 * shifts_s)

    reach = float(reaches[boxed].max())
    turn = inclination + float((abs(perigee_rate) * shifts_s * (e > 0)).max())
    lowest = np.maximum(elements["a"] * (1 - e) - altitude_km, RADIUS_KM) / RADIUS_KM
    radius = float(footprint(lowest, sensors)[boxed & (sensors["half_angle"] > 0)].min())
    convex = not any(own[name].any() for name in ("min_incidence", "squint", "side", "along"))
    # A cone about nadir, or a mask, sees all from higher up that it sees from lower down. A
    # range does not; but the positions that are in range of a place make a convex set.
    only_lower = convex and not own["pointed"].any() and not limits_range(own)
    heights_km = {-altitude_km, *([] if only_lower else [altitude_km])}
    slowest, widest = (
        float(rate[boxed].min()),
        float(footprint(elements["a"] / RADIUS_KM, sensors)[boxed].max()),
    )
    round_and_low = only_lower and e[boxed].max() <= _ROUND and slowest > _FAST * SPIN
    # Ends that are seen in turn say nothing of how long the places between them are.
    if round_and_low and radius > reach and not fleet.min_access_s:
        # A pass near the top of its track runs along the segment, and sees its ends in turn. From
        # one sighting to the other, the cosine of the distance from nadir bends by a known amount.
        shares, slack_s = {-1.0, 1.0} if reach else {0.0}, _IN_TURN * reach / slowest
        inset = (2 * reach + SPIN * slack_s) ** 2 * (0.52 + 1.6 * math.tan(widest)) / 8
    elif convex and radius > _WIDE * reach:
        # Both ends are in view at once. The parallel bows away from the chord between them.
        shares, inset, slack_s = {-1.0, 1.0} if reach else {0.0}, reach**2 / 2, 0.0
    else:
        count = int(np.clip(math.ceil(reach / (_DISC_SHARE * radius + 1e-9)), 1, _MOST_DISCS))
        shares = {(2 * k + 1) / count - 1 for k in range(count)}
        rise = 0.0 if only_lower else altitude_km * float((1 + e).max()) / RADIUS_KM
        # An inset covers any move for a range, but only a move upward for a resolution.
        rise *= 2 if own["sharp_range"].any() else 1
        inset = reach / count + rise
        slack_s = min(4 * (reach + rise) / float(rate[boxed].min()) + 1, 0.5 / float(rate.max()))
    zero = np.zeros(len(elements))
    fleets = [
        strayed(fleet, np.column_stack([zero, share * reaches, zero, zero + height_km]))
        for share, height_km in product(sorted(shares), sorted(heights_km))
    ]
    return Corners(fleets, inset + turned_inset(fleet, turn), slack_s, shifts_s)


def real_corners(fleet: Fleet, box: Box, j2: float) -> Corners:
    """The box's own corners. They bound nothing, but a pass that one of them misses is missed."""
    ends = [sorted({-half, half}) for half in half_widths(box)]
    fleets = [strayed(fleet, np.tile(each, (len(fleet.elements), 1))) for each in product(*ends)]
    _, _, rate = secular_rates(fleet.elements["a"], fleet.elements["e"], 0.0, j2)
    return Corners(fleets, 0.0, 1 / float(rate.max()), np.zeros(len(rate)))
