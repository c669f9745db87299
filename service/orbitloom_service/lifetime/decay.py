"""The fall of an orbit, in steps that each take a share of the time that is left.

A step feels the mean air of its whole length, so it may span many solar cycles, and a century
takes no more steps than a week. What is stepped is the heights of perigee and apogee: in a and e,
a long step would bend a long ellipse's perigee out of the air.
"""

import math
from typing import NamedTuple

from orbitloom_service.arrays import Floats, Record, Records
from orbitloom_service.earth.constants import DAY_S, J2, RADIUS_KM, REENTRY_KM
from orbitloom_service.earth.thermosphere import Period, Thermosphere, mean_air, period
from orbitloom_service.jit import inline, inner, kernel
from orbitloom_service.orbits.averaged_drag import averaged_drag, perigee_phase
from orbitloom_service.orbits.elements import secular_rates

YEAR_S = 365.25 * DAY_S
# A fall is followed for this long. Beyond it, even the order of magnitude is a guess.
HORIZON_S = 100 * YEAR_S

# The share of the time left that a step takes. It trades the cost of a search against an error
# in the lifetime: about 0.5%, and at worst a few percent for a long ellipse.
STEP_SHARE = 0.5
# A step is tried again if it would take this many times more, or less, than its share.
_STEP_SLACK = 1.3
# Once the time left is below this share of the time gone, an estimate of it is good enough.
_TAIL_SHARE = 0.02
# Disposal aims this far inside its time limit, and accepts as much either way: about 0.2 m/s.
_DISPOSAL_TOLERANCE = 0.008
_PERIGEE_TOLERANCE_KM = 0.01
# A lifetime goes roughly as this power of the height of perigee above this level. These two only
# make the search for a disposal orbit quick.
_POWER, _POWER_ORIGIN_KM = 4.0, 50.0


class _Orbit(NamedTuple):
    perigee_km: float
    apogee_km: float
    cos_i: float
    arg_perigee: float
    ballistic: float


class _Step(NamedTuple):
    """What holds through a step. `sweep` is the turn of perigee."""

    cos_i: float
    during: Period
    phase: tuple[float, float]
    sweep: float


@inline
def _held(own: Record, until_s: float) -> _Orbit:
    """An orbit that is held keeps its size and shape, but its perigee turns."""
    a, e, cos_i = own.a, own.e, math.cos(own.i)
    turned = own.perigee + secular_rates(a, e, cos_i, J2)[1] * (until_s - own.epoch_s)
    perigee_km, apogee_km = a * (1 - e) - RADIUS_KM, a * (1 + e) - RADIUS_KM
    return _Orbit(perigee_km, apogee_km, cos_i, turned if e > 0 else 0.0, own.ballistic)


@inline
def _size_and_shape(perigee_km: float, apogee_km: float) -> tuple[float, float]:
    a = RADIUS_KM + (perigee_km + apogee_km) / 2
    return a, max(apogee_km - perigee_km, 0.0) / (2 * a)


@inner
def _step(orbit: _Orbit, thermosphere: Thermosphere, begin_s: float, length_s: float) -> _Step:
    during = period(thermosphere, begin_s, length_s)
    a, e = _size_and_shape(orbit.perigee_km, orbit.apogee_km)
    if e == 0:
        return _Step(orbit.cos_i, during, (0.0, 0.0), 0.0)
    sweep = secular_rates(a, e, orbit.cos_i, J2)[1] * length_s
    return _Step(orbit.cos_i, during, perigee_phase(orbit.arg_perigee, sweep), sweep)


@inner
def _sinking(
    perigee_km: float, apogee_km: float, step: _Step, thermosphere: Thermosphere
) -> tuple[float, float, float]:
    """How fast perigee and apogee sink for 1 m²/kg, and the scale height that is felt."""
    a, e = _size_and_shape(perigee_km, apogee_km)
    size, shape, scale_km = averaged_drag(
        a, e, step.cos_i, step.phase, J2, thermosphere, step.during
    )
    return a * shape - (1 - e) * size, -a * shape - (1 + e) * size, scale_km


@inline
def _time_left_s(orbit: _Orbit, low: float, high: float, scale_km: float) -> float:
    """A rough lifetime, from what `_sinking` gives.

    A circle lasts while it would sink by a scale height, and a long ellipse while it would lose
    half its eccentricity (King-Hele 1964, chapter 4). `blend` goes from 1 to 2 between them.
    """
    if not orbit.ballistic * high > 0:
        return math.inf
    blend = 2 * high / (low + high)
    reach_km = 2 * scale_km + orbit.apogee_km - orbit.perigee_km
    return 1 / (orbit.ballistic * blend * max(blend * low / scale_km, (low + high) / reach_km))


@inner
def _fall(
    orbit: _Orbit, thermosphere: Thermosphere, begin_s: float, share: float, path: Floats
) -> tuple[float, int]:
    """The time to re-entry, which past the horizon is rough, and the rows written in `path`.

    If `path` has rows, they take the time and the two heights at each step, all the way down.
    """
    gone_s, step_s, beyond_s, rows, may_grow = 0.0, YEAR_S, 0.0, 0, True
    while orbit.perigee_km > REENTRY_KM and beyond_s == 0:
        q, big_q, cos_i, arg_perigee, ballistic = orbit
        step_s = min(step_s, HORIZON_S - gone_s)
        step = _step(orbit, thermosphere, begin_s + gone_s, step_s)
        low1, high1, scale_km = _sinking(q, big_q, step, thermosphere)
        left_s = _time_left_s(orbit, low1, high1, scale_km)
        wanted_s = share * left_s
        too_short = may_grow and _STEP_SLACK * step_s < min(wanted_s, HORIZON_S - gone_s)
        if too_short or step_s > _STEP_SLACK * wanted_s:
            step_s, may_grow = wanted_s, False
            continue
        if rows < len(path) - 1:
            path[rows, 0], path[rows, 1], path[rows, 2] = gone_s, q, big_q
            rows += 1
        elif left_s < _TAIL_SHARE * gone_s:
            return gone_s + left_s, rows

        h = ballistic * step_s  # Runge and Kutta's classic rule.
        low2, high2, _ = _sinking(q - h / 2 * low1, big_q - h / 2 * high1, step, thermosphere)
        low3, high3, _ = _sinking(q - h / 2 * low2, big_q - h / 2 * high2, step, thermosphere)
        low4, high4, _ = _sinking(q - h * low3, big_q - h * high3, step, thermosphere)
        drop_km = h / 6 * (low1 + 2 * low2 + 2 * low3 + low4)
        part = (q - REENTRY_KM) / drop_km if drop_km > q - REENTRY_KM else 1.0
        q = REENTRY_KM if part < 1 else q - drop_km
        big_q -= part * h / 6 * (high1 + 2 * high2 + 2 * high3 + high4)
        round_already = orbit.apogee_km == orbit.perigee_km
        big_q = q if round_already else max(big_q, q)
        orbit = _Orbit(q, big_q, cos_i, arg_perigee + step.sweep, ballistic)
        if part == 1 and step_s == HORIZON_S - gone_s:
            beyond_s = max(left_s - step_s, DAY_S)
        gone_s, step_s, may_grow = gone_s + part * step_s, (1 - share) * wanted_s, True
    if len(path):
        path[rows, 0], path[rows, 1], path[rows, 2] = gone_s, orbit.perigee_km, orbit.apogee_km
        rows += 1
    return gone_s + beyond_s, rows


@kernel
def fall_times(
    elements: Records,
    thermosphere: Thermosphere,
    begin_s: float,
    share: float,
    path: Floats,
    times_s: Floats,
) -> int:
    """Fill `times_s` for orbits left alone from `begin_s`. Return the rows of the last `path`."""
    rows = 0
    for k in range(len(elements)):
        times_s[k], rows = _fall(_held(elements[k], begin_s), thermosphere, begin_s, share, path)
    return rows


@kernel
def height_losses(
    elements: Records, thermosphere: Thermosphere, span_s: float, losses_km: Floats
) -> None:
    """Fill in all that drag takes from perigee and from apogee, while each orbit is held."""
    for k in range(len(elements)):
        orbit = _held(elements[k], 0.0)
        step = _step(orbit, thermosphere, 0.0, span_s)
        low, high, _ = _sinking(orbit.perigee_km, orbit.apogee_km, step, thermosphere)
        losses_km[k, 0] = orbit.ballistic * span_s * low
        losses_km[k, 1] = orbit.ballistic * span_s * high


@inner
def _exposure(thermosphere: Thermosphere, begin_s: float, span_s: float, height_km: float) -> float:
    """The sum of the density over a time. By this clock, the Sun's cycle is nearly steady."""
    known_s = min(span_s, HORIZON_S)
    return span_s * mean_air(thermosphere, period(thermosphere, begin_s, known_s), height_km)[0]


@kernel
def disposal_perigees(
    elements: Records,
    thermosphere: Thermosphere,
    begin_s: float,
    limit_s: float,
    lifetimes_s: Floats,
    no_path: Floats,
    perigees_km: Floats,
) -> None:
    """Fill in the highest perigee from which each orbit, with its apogee kept, falls in time.

    `lifetimes_s` are those of the orbits as they are. The secant method works on the logarithms of
    height and of exposure, which lie near a line, and falls back on halving.
    """
    aim_s = (1 - _DISPOSAL_TOLERANCE) * limit_s
    for k in range(len(elements)):
        height_km, apogee_km, cos_i, arg_perigee, ballistic = _held(elements[k], begin_s)
        low_km, high_km = REENTRY_KM, height_km
        lifetime_s, last_km, last_excess = lifetimes_s[k], math.nan, math.nan
        while high_km - low_km > _PERIGEE_TOLERANCE_KM:
            needed = _exposure(thermosphere, begin_s, lifetime_s, height_km)
            excess = math.log(needed / _exposure(thermosphere, begin_s, aim_s, height_km))
            above_km = height_km - _POWER_ORIGIN_KM
            power = (excess - last_excess) / math.log(above_km / last_km)
            last_km, last_excess = above_km, excess
            height_km = _POWER_ORIGIN_KM + above_km * math.exp(
                -excess / (power if power > 0 else _POWER)
            )
            if not low_km < height_km < high_km:
                height_km = math.sqrt(low_km * high_km)
            lowered = _Orbit(height_km, apogee_km, cos_i, arg_perigee, ballistic)
            lifetime_s = _fall(lowered, thermosphere, begin_s, STEP_SHARE, no_path)[0]
            if lifetime_s > limit_s:
                high_km = height_km
            else:
                low_km = height_km
                if lifetime_s >= (1 - 2 * _DISPOSAL_TOLERANCE) * limit_s:
                    break
        perigees_km[k] = low_km
