"""Drag in the thermosphere, averaged over a revolution (King-Hele 1964, chapter 4).

Heights are those really flown: above the ellipsoid, and with J2's short-period change of radius.
Each of the two can change the density by a quarter.
"""

import math

from orbitloom_service.earth.constants import MU, RADIUS_KM, SPIN, WGS84_FLATTENING
from orbitloom_service.earth.thermosphere import Period, Thermosphere, mean_air
from orbitloom_service.jit import inline, inner

# The midpoint rule converges quickly on a periodic function and on a bell. For about 0.1%, a nearly
# round orbit needs the fewest points, and one that leaves the air the most.
_FEWEST_POINTS, _MOST_POINTS = 3, 6
# The scale height is near a sixth of the height above 70 km. So at three times that height above
# perigee, the air is too thin to add to the average.
_DEPTH_ORIGIN_KM, _DEPTHS = 70.0, 3.0


@inline
def perigee_phase(perigee: float, sweep: float) -> tuple[float, float]:
    """The means of cos 2ω and cos 4ω while the argument of perigee ω moves on by `sweep`."""
    middle = math.cos(2 * perigee + sweep)
    damping = math.sin(sweep) / sweep if sweep else 1.0
    return middle * damping, (2 * middle * middle - 1) * damping * math.cos(sweep)


@inner
def averaged_drag(
    a: float,
    e: float,
    cos_i: float,
    phase: tuple[float, float],
    j2: float,
    thermosphere: Thermosphere,
    during: Period,
) -> tuple[float, float, float]:
    """da/dt and de/dt for a ballistic coefficient of 1 m²/kg, and the scale height that is felt.

    `phase` is from `perigee_phase`. A circular orbit has no use for it.
    """
    sin2_i, eta2 = 1 - cos_i * cos_i, 1 - e * e
    eta = math.sqrt(eta2)
    # At argument of latitude u, the height is r − R + `lift` − `swing`·cos 2u. The terms in J2 are
    # those of `osculating_state`.
    bulge, flat = j2 * RADIUS_KM**2 / (4 * a * eta2), RADIUS_KM * WGS84_FLATTENING / 2
    swing, shrink = (flat - bulge) * sin2_i, bulge * (2 - 3 * sin2_i)

    points, width, wave, second_wave = 1, math.pi, 0.0, 0.0
    cos, previous, twice_cos_step = 0.0, 0.0, 0.0
    if e > 0:
        depth_km = _DEPTHS * max(a * (1 - e) - RADIUS_KM - _DEPTH_ORIGIN_KM, 1.0)
        width = min(math.sqrt(2 * depth_km / (a * e)), math.pi)
        points = int(min(_FEWEST_POINTS + 7 * a * e / depth_km, _MOST_POINTS))
        wave, second_wave = phase
        cos = previous = math.cos(width / (2 * points))  # Of the eccentric anomaly.
        twice_cos_step = 4 * cos * cos - 2
    size = shape = thinning = 0.0
    over_eta, over_sum = 1 / eta, 1 / (1 + eta)
    for _ in range(points):
        near = 1 / (1 - e * cos)
        cos_true = (cos - e) * near
        cos_twice = 2 * cos_true * cos_true - 1
        lift = flat * sin2_i - shrink * (e * cos_true * over_sum + 2 * (1 - e * cos) * over_eta + 1)
        # Each point stands for both sides of perigee and for all of ω's sweep, over which cos 2u
        # has this mean and variance.
        mean = wave * cos_twice
        variance = 0.5 + second_wave * (cos_twice * cos_twice - 0.5) - mean * mean
        height_km = a * (1 - e * cos) - RADIUS_KM + lift - swing * mean
        density, fall = mean_air(thermosphere, during, height_km)
        if density > 0:
            density += variance * (swing * fall) ** 2 / (2 * density)
            speed = math.sqrt((1 + e * cos) * near)
            size += density * speed * (1 + e * cos)
            shape += density * speed * cos
            thinning += fall * speed * (1 + e * cos)
        cos, previous = twice_cos_step * cos - previous, cos
    # Drag keeps the perigee that is flown in place. J2 sets that apart from the mean perigee by an
    # amount that depends on e, so the mean one moves as the orbit rounds: by 5 km in a long fall.
    over_p = 1 / (1 + e)
    slope = (2 * e * over_eta + e * over_sum + 1 + 4 * eta * over_p) * over_p - over_sum * over_eta
    shape *= 1 + (shrink * slope - bulge * sin2_i * wave * over_p) / a
    circular_speed = math.sqrt(MU / a)
    wind = (1 - a * (1 - e) ** 2 * SPIN / (eta * circular_speed) * cos_i) ** 2
    strength = -1000 * wind * circular_speed * width / (math.pi * points)
    scale_km = size / thinning if thinning > 0 else math.inf
    return strength * a * size, strength * eta2 * shape, scale_km
