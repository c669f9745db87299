"""The ellipsoid, and the rotation from J2000 to the equator of date."""

import erfa
import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.constants import (
    WGS84_E2,
    WGS84_FLATTENING,
    WGS84_RADIUS_KM,
)
from orbitloom_service.earth.time import J2000_JULIAN_DATE


def ground_frame(lat: Floats, lon: Floats, height_km: Floats) -> Floats:
    """Rows ux, uy, uz, rho, c: a point lies at rho·u + c·ẑ, and u is its local vertical."""
    sin_lat, cos_lat = np.sin(lat), np.cos(lat)
    normal = WGS84_RADIUS_KM / np.sqrt(1 - WGS84_E2 * sin_lat**2)
    return np.array(
        [
            cos_lat * np.cos(lon),
            cos_lat * np.sin(lon),
            sin_lat,
            normal + height_km,
            -WGS84_E2 * normal * sin_lat,
        ]
    )


def geodetic(positions_km: Floats) -> tuple[Floats, Floats, Floats]:
    """Latitude, longitude and height in km of Earth-fixed positions, one per row."""
    lon, lat, height_km = erfa.gc2gde(WGS84_RADIUS_KM, WGS84_FLATTENING, positions_km)
    return lat, lon, height_km


def j2000_to_teme(days: float) -> Floats:
    """IAU 1976 precession and 1980 nutation, then back along the equator to the mean equinox."""
    true_of_date = erfa.pnm80(J2000_JULIAN_DATE, days)
    return np.asarray(erfa.rz(erfa.eqeq94(J2000_JULIAN_DATE, days), true_of_date))
