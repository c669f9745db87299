"""How far from the point beneath it a satellite can see."""

import math

import numpy as np

from orbitloom_service.arrays import Floats, Record, Records, Values
from orbitloom_service.earth.constants import RADIUS_KM, VERTICAL_TILT
from orbitloom_service.jit import inner
from orbitloom_service.kernels.conditions.slant_range import sharp_limit_km


def footprint(ratio: Floats, sensors: Records) -> Floats:
    """The footprint's central angle on a sphere, from `ratio` times its radius."""
    elevation = sensors["min_elevation"]
    edge = np.minimum(ratio * np.sin(sensors["half_angle"]), np.cos(elevation))
    angle = np.arcsin(edge) - np.arcsin(edge / ratio)
    if limits_range(sensors):
        angle = np.minimum(angle, in_range(ratio, sensors["max_range"], sensors["sharp_range"]))
    return np.asarray(angle)


def limits_range(sensors: Records) -> bool:
    return bool(np.count_nonzero(sensors["max_range"]) or np.count_nonzero(sensors["sharp_range"]))


def in_range(ratio: Values, max_range_km: Values, sharp_range_km: Values) -> Floats:
    """The central angle within which both limits are met, on that sphere. A limit of 0 is none."""
    setting2 = np.maximum((ratio * ratio - 1) * RADIUS_KM**2, 1.0)
    sharp_km = sharp_limit_km(setting2, RADIUS_KM, np.maximum(sharp_range_km, 1.0))
    limit_km = np.where(sharp_range_km > 0, sharp_km, np.inf)
    limit = np.minimum(limit_km, np.where(max_range_km > 0, max_range_km, np.inf)) / RADIUS_KM
    return np.asarray(
        2 * np.arcsin(np.sqrt(np.clip((limit**2 - (ratio - 1) ** 2) / (4 * ratio), 0, 1)))
    )


@inner
def range_reach(low_km: float, sensor: Record, box: Record) -> float:
    """The central angle beyond which a block is out of range, from a radius of `low_km` or more."""
    limit_km = sensor.max_range if sensor.max_range else math.inf
    limit_km = min(limit_km, sensor.sharp_range) if sensor.sharp_range else limit_km
    if limit_km == math.inf:
        return math.pi
    height_km = max(low_km - box.high_km, 0.0)
    square = (limit_km * limit_km - height_km * height_km) / (4 * low_km * box.low_km)
    return 2 * math.asin(math.sqrt(min(max(square, 0.0), 1.0)))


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
