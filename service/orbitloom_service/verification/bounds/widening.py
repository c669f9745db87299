"""Limits so loose that, if any place near a point meets the true ones, the point meets them.

This is the opposite of the kernels' tightening. It need not be as close, since its error also
vanishes as cells are split; so every line of sight is taken to turn as one straight down does.
"""

import math
from dataclasses import replace

import numpy as np

from orbitloom_service.arrays import Floats, Records
from orbitloom_service.earth.constants import RADIUS_KM, REENTRY_KM
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.orbits.propagation import AnalysisInterval

# The ellipsoid's greatest radius of curvature, at the poles; and the highest ground.
_CURVATURE_KM, _GROUND_KM = 6400.0, 9.0
_SQUARE = math.pi / 2
# A rectangle's side or a beam any wider than this is no limit.
_WIDEST = math.radians(85)


def widened(fleet: Fleet, interval: AnalysisInterval, radius: float, error: float = 0.0) -> Fleet:
    """For places within `radius` of each point, and sensors that err by up to `error`."""
    sensors = np.array(fleet.sensors)
    heights_km = _least_heights_km(fleet, interval)
    turn = np.arcsin(np.minimum(radius * _CURVATURE_KM / heights_km, 1))
    turn[turn == _SQUARE] = math.pi
    aim, tilt = turn + error, turn + radius
    # How far an error moves a radar's band depends on its height, so then the band is no limit.
    banded = (sensors["needs_axes"] > 0) & (error > 0)
    sensors["min_elevation"][banded & (sensors["max_incidence"] > 0)] = 0
    sensors["min_incidence"][banded] = sensors["band_error"] = 0
    sensors["half_angle"] = np.minimum(sensors["half_angle"] + aim, _SQUARE)
    sensors["min_elevation"] = np.maximum(sensors["min_elevation"] - tilt, -radius - 1e-3)
    sensors["min_incidence"] = np.maximum(sensors["min_incidence"] - tilt, 0)
    sensors["min_sun"] = np.maximum(sensors["min_sun"] - radius, -_SQUARE)
    sensors["min_sun_zenith"] = np.maximum(sensors["min_sun_zenith"] - radius, 0)
    sensors["side_error"] -= aim * (sensors["side"] != 0)
    sensors["thin_beam"] = sensors["slip"] = 0
    along, across = sensors["along"].copy(), sensors["across"].copy()
    for name, other in (("along", across), ("across", along)):
        _open(sensors, name, np.arcsin(np.minimum(np.sin(np.minimum(aim, 1)) / np.cos(other), 1)))
    for name in ("cone", "squint"):
        _open(sensors, name, aim)
    _lengthen_ranges(sensors, radius * (_CURVATURE_KM + _GROUND_KM), heights_km, tilt)
    sensors["half_angle"] *= fleet.sensors["half_angle"] > 0
    return replace(fleet, sensors=sensors)


def _lengthen_ranges(sensors: Records, step_km: float, heights_km: Floats, tilt: Floats) -> None:
    """A resolution is met while d² ≤ K²·sin(elevation), so that sine is at least (height/K)².

    `min_access` stays as it is, since a wider sensor's window holds the true one.
    """
    sensors["max_range"] += step_km * (sensors["max_range"] > 0)
    heights_km = np.maximum(heights_km, 1e-3)
    left = 1 - tilt * (sensors["sharp_range"] / heights_km) ** 2
    longer_km = sensors["sharp_range"] * (1 + step_km / heights_km)
    sensors["sharp_range"] = np.where(left > 0, longer_km / np.sqrt(np.maximum(left, 1e-9)), 0)


def _open(sensors: Records, name: str, angle: Floats) -> None:
    opened = sensors[name] + angle
    sensors[name] = np.where((sensors[name] > 0) & (opened < _WIDEST), opened, 0)


def _least_heights_km(fleet: Fleet, interval: AnalysisInterval) -> Floats:
    """Only mean elements with no drag are sure to keep their perigee."""
    elements = fleet.elements
    steady = (elements["record"] < 0) & (elements["ballistic"] == 0)
    steady &= interval.propagator != "rk4"
    perigee_km = elements["a"] * (1 - elements["e"]) - RADIUS_KM
    return np.asarray(np.where(steady, perigee_km, REENTRY_KM / 2) - _GROUND_KM)
