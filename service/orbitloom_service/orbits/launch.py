"""The ideal Δv to reach an orbit: the fuel penalty of Savitri et al. (2017), as an objective."""

import math

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.constants import MU, RADIUS_KM, SPIN
from orbitloom_service.orbits.orbit import Resolved


def launch_delta_v_m_s(orbits: Resolved, latitude_deg: float) -> Floats:
    """One burn on the ground, and one at apogee that also makes any change of plane.

    The Earth's spin helps most when launching due east, into an inclination equal to the site's
    latitude; a lower inclination cannot be reached directly. Air and gravity losses are left out.
    """
    a, latitude = orbits.semi_major_axis_km, math.radians(abs(latitude_deg))
    apogee = a * (1 + orbits.eccentricity)
    inclination = np.radians(orbits.inclination_deg)
    direct = np.clip(inclination, latitude, math.pi - latitude)

    leaving = np.sqrt(2 * MU * apogee / (RADIUS_KM * (RADIUS_KM + apogee)))
    equator = SPIN * RADIUS_KM
    ground = equator * math.cos(latitude)
    first = np.sqrt(leaving**2 + ground**2 - 2 * leaving * equator * np.cos(direct))

    arriving, staying = leaving * RADIUS_KM / apogee, np.sqrt(MU * (2 / apogee - 1 / a))
    turn = 2 * np.sqrt(arriving * staying) * np.sin((inclination - direct) / 2)
    return np.asarray(1000 * (first + np.hypot(staying - arriving, turn)))
