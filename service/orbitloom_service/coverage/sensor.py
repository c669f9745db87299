"""What a satellite can see."""

import math
from dataclasses import dataclass

import numpy as np

from orbitloom_service.arrays import Floats, Records, record_type
from orbitloom_service.earth.constants import RADIUS_KM, VERTICAL_TILT
from orbitloom_service.jit import inner

# Radians. A half-angle of 90° is no cone, and a Sun elevation of -90° is no need for light.
SIGHT = record_type(half_angle="f8", min_elevation="f8", min_sun="f8")


@dataclass(frozen=True)
class Sensor:
    half_angle_deg: float | None = None
    swath_km: float | None = None
    min_elevation_deg: float = 0.0
    min_sun_elevation_deg: float | None = None

    def sights(self, semi_major_axes_km: Floats) -> Records:
        sights = np.empty(len(semi_major_axes_km), SIGHT)
        sights["half_angle"] = math.radians(min(self.half_angle_deg or 90, 90))
        if self.swath_km is not None:
            angle = min(self.swath_km / (2 * RADIUS_KM), math.pi / 2)
            ratio = semi_major_axes_km / RADIUS_KM
            half_angle = np.arctan2(math.sin(angle), ratio - math.cos(angle))
            sights["half_angle"] = np.where(ratio * math.cos(angle) > 1, half_angle, math.pi / 2)
        sights["min_elevation"] = math.radians(self.min_elevation_deg)
        sun_deg = self.min_sun_elevation_deg
        sights["min_sun"] = math.radians(-90 if sun_deg is None else sun_deg)
        return sights


def footprint(ratio: Floats, sights: Records) -> Floats:
    """The footprint's central angle on a sphere, from `ratio` times its radius."""
    elevation = sights["min_elevation"]
    edge = np.minimum(ratio * np.sin(sights["half_angle"]), np.cos(elevation))
    return np.asarray(np.arcsin(edge) - np.arcsin(edge / ratio))


@inner
def reach(ratio: float, sin_half_angle: float, min_elevation: float) -> float:
    """The footprint's central angle, from `ratio` times the ground's radius, erring wide.

    The ellipsoid tilts the horizon, so the elevation limit is eased by that tilt; and where the
    cone's edge grazes the limb, points a little beyond it can show.
    """
    lowest = min_elevation - VERTICAL_TILT
    cos_lowest, edge = math.cos(lowest), ratio * sin_half_angle
    if edge < cos_lowest:
        return math.asin(edge) - math.asin(sin_half_angle)
    return math.acos(min(cos_lowest / ratio, 1.0)) - lowest
