"""What the service gives for cases whose answers have been published."""

import math

import erfa
import numpy as np

from orbitloom_service.earth.constants import J2, RADIUS_KM
from orbitloom_service.earth.sun import sun_direction
from orbitloom_service.earth.time import parse_instant, sidereal_angle
from orbitloom_service.orbits.elements import secular_rates
from tests.coverage.building import places, request, resolved, summary, walker

DAY_S = 86400
EQUATOR = places(*((0, lon) for lon in np.arange(0, 360, 0.73)))
# Turning carries a point through every longitude, so it is latitudes that must be dense.
SPIRAL = places(*((k / 20, k * 137.508 % 360) for k in range(-1800, 1801)))
LANDSAT_8 = walker(
    1, 1, 0, repeat={"revolutions": 233, "days": 16}, sun_synchronous=True, ltan_h=22
)
SENTINEL_2 = walker(
    2, 1, 0, repeat={"revolutions": 143, "days": 10}, sun_synchronous=True, ltan_h=22.5
)

# Satellites, planes, phasing, inclination, satellites in view, and the least footprint in degrees.
BALLARD = {
    "7/7/5": (7, 7, 5, 55.69, 1, 60.26),
    "12/3/1": (12, 3, 1, 50.73, 1, 47.90),
    "7/7/2, two in view": (7, 7, 2, 61.81, 2, 75.97),
}


def crisp_revisit_h():
    fleet = [walker(3, 3, 0, altitude_km=700, inclination_deg=90)]
    return summary(request(fleet, EQUATOR, 10 * DAY_S, end_gaps="ignore"))["max_revisit_s"] / 3600


def _continuous(pattern, elevation_deg, days, in_view=1):
    scenario = {
        "sensor": {"min_elevation_deg": elevation_deg},
        "min_satellites_in_view": in_view,
    }
    return summary(request([pattern], SPIRAL, days * DAY_S, **scenario))["max_revisit_s"] == 0


def ballard_five_is_continuous(elevation_deg):
    pattern = walker(5, 5, 1, semi_major_axis_km=42241.1, inclination_deg=43.66)  # 24 h.
    return _continuous(pattern, elevation_deg, 1)


def ballard_is_continuous(name, footprint_deg):
    """Ballard's footprints hold at any height. From this one no track repeats, so the grid's
    points are carried through every place relative to the pattern."""
    satellites, planes, phasing, inclination_deg, in_view, _ = BALLARD[name]
    a, footprint = 60_000, math.radians(footprint_deg)
    elevation = math.atan2(math.cos(footprint) - RADIUS_KM / a, math.sin(footprint))
    pattern = walker(
        satellites, planes, phasing, semi_major_axis_km=a, inclination_deg=inclination_deg
    )
    return _continuous(pattern, math.degrees(elevation), 40, in_view)


def vallado_gmst_deg():
    return math.degrees(sidereal_angle(parse_instant("1992-08-20T12:14:00Z").days))


def curtis_rates_deg_per_day():
    node, perigee, _ = secular_rates(6718, 0.008931, math.cos(math.radians(51.43)), J2)
    return math.degrees(node) * DAY_S, math.degrees(perigee) * DAY_S


def sun_synchronous(**size):
    return resolved([walker(1, 1, 0, sun_synchronous=True, **size)])[0]


def daylight_revisit_days(mission, swath_km):
    sensor = {"swath_km": swath_km, "min_sun_elevation_deg": 0}
    found = summary(request([mission], EQUATOR, 40 * DAY_S, sensor=sensor, end_gaps="ignore"))
    assert found["no_revisit_point_count"] == 0
    return found["max_revisit_s"] / DAY_S


def sun_error_deg():
    """The worst angle from ERFA's apparent Sun, over the years 1950 to 2099."""
    days = np.random.default_rng(0).uniform(-50 * 365.25, 99.9 * 365.25, 1000)
    terrestrial = days + 69 / DAY_S  # Half a minute of error here moves the Sun by 0.0003°.
    heliocentric, barycentric = erfa.epv00(2451545.0, terrestrial)
    distance, toward = erfa.pn(-heliocentric["p"])
    apparent = erfa.ab(toward, barycentric["v"] / erfa.DC, distance, 1.0)
    expected = erfa.rxp(erfa.c2t00b(2451545.0, terrestrial, 2451545.0, days, 0, 0), apparent)
    found = [sun_direction(day, sidereal_angle(day)) for day in days]
    return math.degrees(erfa.sepp(found, expected).max())
