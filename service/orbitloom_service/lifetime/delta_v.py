"""The Δv, in m/s, to hold an orbit and to leave it. Burns are impulsive and perfectly aimed."""

import math

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Records, Values
from orbitloom_service.earth.constants import (
    DAY_S,
    J2,
    MU,
    RADIUS_KM,
    SPIN,
    TROPICAL_YEAR_S,
    TURN,
)
from orbitloom_service.earth.time import Instant, sidereal_angle
from orbitloom_service.orbits.elements import secular_rates

_SUN_RATE = TURN / TROPICAL_YEAR_S
_OBLIQUITY = math.radians(23.439)
# The Earth's Love number k2, which gives the pull of the tide that the Sun raises (IERS 2010).
_LOVE_NUMBER = 0.30
# An orbit is Sun-synchronous if its node keeps this near to the Sun's rate: 30 minutes of local
# time in a year, or about 0.15° of inclination.
_SUN_RATE_TOLERANCE = 0.02

# The Moon: GM over the cube of its distance, in 1/s², and its orbit's inclination to the ecliptic.
# Its node on the ecliptic is given at J2000, with the change in a day (Meeus 1998, chapter 47).
_MOON_PULL, _MOON_INCLINATION = 4902.8 / 384_400.0**3, math.radians(5.145)
_MOON_NODE, _MOON_NODE_RATE = math.radians(125.0445), math.radians(-0.05295377)
# The equator's ellipticity in EGM96, and one of the two longitudes toward which it pulls.
_J22, _STABLE_LONGITUDE = 1.8155e-6, math.radians(75.07)

GEOSTATIONARY_KM = (MU / SPIN**2) ** (1 / 3)
# The IADC's protected region reaches this far from the geostationary ring, in height and latitude.
_PROTECTED_KM, _PROTECTED_LATITUDE = 200.0, math.radians(15)
# Orbits within these of the ring's size and shape go to the graveyard. They take in inclined
# geosynchronous orbits, and leave out transfer and Tundra orbits.
_NEAR_RING_KM, _NEAR_RING_ECCENTRICITY = 500.0, 0.1
# The IADC's graveyard begins 235 km + 1000·Cr·A/m above the ring. Only Cd·A/m is known, so Cr and
# Cd take their usual values of 1.5 and 2.2.
_GRAVEYARD_KM, _GRAVEYARD_KM_PER_BALLISTIC = 235.0, 1000 * 1.5 / 2.2


def _speed_m_s(here_km: Values, opposite_km: Values) -> Floats:
    """At one apsis, from its radius and the other's."""
    return np.asarray(1000 * np.sqrt(2 * MU * opposite_km / (here_km * (here_km + opposite_km))))


def _radii_km(elements: Records) -> tuple[Floats, Floats]:
    return elements["a"] * (1 - elements["e"]), elements["a"] * (1 + elements["e"])


def to_restore_heights(elements: Records, losses_km: Floats) -> Floats:
    """Many small burns, at apogee for what perigee loses and at perigee for what apogee loses."""
    low, high = _radii_km(elements)
    per_speed = losses_km[:, 0] / _speed_m_s(high, low) + losses_km[:, 1] / _speed_m_s(low, high)
    return np.asarray(1e6 * MU / (4 * elements["a"] ** 2) * per_speed)


def to_lower_perigee(elements: Records, perigee_km: Floats) -> Floats:
    low, high = _radii_km(elements)
    return _speed_m_s(high, low) - _speed_m_s(high, RADIUS_KM + perigee_km)


def near_geostationary_height(elements: Records) -> Bools:
    near = np.abs(elements["a"] - GEOSTATIONARY_KM) <= _NEAR_RING_KM
    return np.asarray(near & (elements["e"] <= _NEAR_RING_ECCENTRICITY))


def to_graveyard(elements: Records) -> Floats:
    """Two burns, which raise the apogee and then the perigee, where either is too low."""
    low, high = _radii_km(elements)
    above_km = _GRAVEYARD_KM + _GRAVEYARD_KM_PER_BALLISTIC * elements["ballistic"]
    new_low, new_high = (np.maximum(r, GEOSTATIONARY_KM + above_km) for r in (low, high))
    first = _speed_m_s(low, new_high) - _speed_m_s(low, high)
    return first + (_speed_m_s(new_high, new_low) - _speed_m_s(new_high, low))


def to_hold_plane(elements: Records, start: Instant, life_s: float) -> Floats:
    """For Sun-synchronous and geostationary orbits. No other has a plane that it must keep."""
    a, e, i = elements["a"], elements["e"], elements["i"]
    rates = np.zeros(len(elements))
    node_rate = secular_rates(a, e, np.cos(i), J2)[0]
    if (chosen := np.abs(node_rate / _SUN_RATE - 1) <= _SUN_RATE_TOLERANCE).any():
        rates[chosen] = _sun_synchronous_m_s2(elements[chosen], start)
    in_ring = np.abs(a - GEOSTATIONARY_KM) + a * e <= _PROTECTED_KM
    if (chosen := in_ring & (i <= _PROTECTED_LATITUDE)).any():
        rates[chosen] = _north_south_m_s2(start, life_s) + _east_west_m_s2(elements[chosen], start)
    return rates * life_s


def _sun_synchronous_m_s2(elements: Records, start: Instant) -> Floats:
    """The plane keeps its angle to the Sun, whose torque so changes the inclination steadily.

    The Moon's torque averages to nothing over each fortnight.
    """
    a, e = elements["a"], elements["e"]
    days = start.days + elements["epoch_s"] / DAY_S
    mean_sun = sidereal_angle(days) - TURN * (days % 1)  # It is over Greenwich at noon.
    torque = 3 / 16 * (_SUN_RATE * (1 + math.cos(_OBLIQUITY))) ** 2 * np.sin(elements["i"])
    torque *= np.abs(np.sin(2 * (elements["node"] - mean_sun)))
    direct, tide = 1 + 1.5 * e * e, _LOVE_NUMBER * (RADIUS_KM / a) ** 5 / (1 - e * e) ** 1.5
    return np.asarray(1000 * a * torque * (direct + tide) / np.sqrt(1 - e * e))


def _north_south_m_s2(start: Instant, life_s: float) -> float:
    """The mean drift of the ring's pole, which waxes and wanes with the Moon's node in 18.6 years.

    A body that circles the pole k turns the pole h at ¾·(GM/d³)/n·(h·k)·(h × k).
    """
    days = start.days + life_s / DAY_S * (np.arange(64) + 0.5) / 64
    node = _MOON_NODE + _MOON_NODE_RATE * days
    cos, sin = math.cos(_OBLIQUITY), math.sin(_OBLIQUITY)
    along, across = math.cos(_MOON_INCLINATION), math.sin(_MOON_INCLINATION)
    # The pole of the Moon's orbit, on the equator's axes. That of the Sun's is (0, −sin, cos).
    x = across * np.sin(node)
    y, z = -across * np.cos(node) * cos - along * sin, along * cos - across * np.cos(node) * sin
    drift = np.hypot(_MOON_PULL * z * x, _MOON_PULL * z * y - _SUN_RATE**2 * cos * sin)
    return float(1000 * GEOSTATIONARY_KM * 0.75 * drift.mean())


def _east_west_m_s2(elements: Records, start: Instant) -> Floats:
    sidereal = sidereal_angle(start.days + elements["epoch_s"] / DAY_S)
    longitude = elements["node"] + elements["perigee"] + elements["anomaly"] - sidereal
    greatest = 6000 * _J22 * MU * RADIUS_KM**2 / GEOSTATIONARY_KM**4
    return np.asarray(greatest * np.abs(np.sin(2 * (longitude - _STABLE_LONGITUDE))))
