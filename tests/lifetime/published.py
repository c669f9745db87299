"""Real falls, other tools' lifetimes and a real fuel bill, each beside our figure."""

import math
from typing import NamedTuple

from tests.lifetime.building import DAY_S, YEAR_S, circle, row


class Case(NamedTuple):
    """`field` of the answer to `request`, over `unit`, should be `within` a share of `value`."""

    request: dict
    value: float
    within: float
    field: str = "lifetime_s"
    unit: float = DAY_S

    def ours(self):
        return row(**self.request)[self.field] / self.unit


def _sphere(mass_kg, diameter_m, day, a_km, e, inclination_deg, fell_after_days):
    """Elements are from public element sets; masses and dates from GCAT and eoPortal."""
    request = {
        "orbit": {
            "semi_major_axis_km": a_km,
            "eccentricity": e,
            "inclination_deg": inclination_deg,
        },
        "drag": {"mass_kg": mass_kg, "area_m2": math.pi * diameter_m**2 / 4},
        "start": f"{day}T00:00:00Z",
    }
    return Case(request, fell_after_days, 0.35)


CASES = {
    "ANDE-2 Pollux, days": _sphere(25, 0.4826, "2009-08-07", 6708.43, 0.000375, 51.64, 235),
    "SpinSat, days": _sphere(57, 0.558, "2015-05-27", 6766.52, 0.000717, 51.653, 654),
    "Starshine 3, days": _sphere(91, 0.94, "2002-04-03", 6800.85, 0.001067, 67.048, 293),
    # A run of DRAMA 4.1.4, in github.com/MicheleRamalli/constellation-lifecycle-sim.
    "ESA's DRAMA, years": Case(
        {
            "orbit": circle(634.05, 98.62),
            "drag": {"mass_kg": 1130, "area_m2": 16.435},
            "solar_activity": 140,
        },
        14.26,
        0.15,
        unit=YEAR_S,
    ),
    "SatelliteAnalysis.jl, days": Case(
        {"orbit": circle(309.7, 98), "solar_activity": 140}, 31.3, 0.15
    ),
    # The International DORIS Service's manoeuvre files give 5.97 to 6.49 m/s in each of five years.
    "Sentinel-3A across the track, m/s a year": Case(
        {
            "orbit": {"altitude_km": 800, "sun_synchronous": True, "ltdn_h": 10},
            "start": "2017-01-01T00:00:00Z",
            "duration_s": 5 * YEAR_S,
        },
        (5.97 + 6.49) / 2,
        0.15,
        "plane_delta_v_m_s",
        5,
    ),
}
# Perigee and apogee in km, inclination and argument of perigee in degrees, and Cd·A/m.
FLIGHTS = {
    "Circular, 350 km, equatorial": (350, 350, 0, 0, 0.05),
    "Circular, 350 km, polar": (350, 350, 98, 0, 0.05),
    "260 × 900 km, 28°": (260, 900, 28, 0, 0.1),
    "200 × 600 km, polar": (200, 600, 90, 90, 0.05),
    "200 × 2,000 km, perigee fixed in the south": (200, 2000, 63.4, 270, 0.4),
    "160 × 20,000 km, 7°": (160, 20_000, 7, 0, 0.6),
}
