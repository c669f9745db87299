"""Turned cones, rectangles and radar beams, as the kernels take them. Angles are in radians.

In a sensor's record, `half_angle` becomes that of the cone about nadir which holds the whole field
of view. It is 0 if nothing is sure to be seen.
"""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Records, Values
from orbitloom_service.earth.constants import MU, RADIUS_KM, SPIN
from orbitloom_service.kernels.conditions.time_shift import BY_RECTANGLE, BY_SQUINT
from orbitloom_service.kernels.footprint import footprint

# A pointing error of more than this share of a beam's half-angle shifts its windows in time.
_THIN = 0.9
# A side whose half-angle, over the share of it that faces forward, is above this never passes.
_SLOWEST_PASS = 20.0
# The shifts allowed, as multiples of the likely need. A pass that needs more is tightened instead.
# An inset's shift vanishes as cells are split, so it can be the more generous.
_INSET_ROOM, _ERROR_ROOM = 3.0, 2.0
# For the poles' flattening, and an orbit's wobble about its mean elements.
_HIGHER_KM = 50.0


def turned_axes(roll: float, pitch: float, yaw: float) -> Floats:
    """The columns of Rx(roll)·Ry(pitch)·Rz(yaw), as rows."""
    axes = np.eye(3)
    for angle, (first, second) in ((roll, (1, 2)), (pitch, (2, 0)), (yaw, (0, 1))):
        cos, sin = math.cos(angle), math.sin(angle)
        axes[[first, second]] = np.array([[cos, sin], [-sin, cos]]) @ axes[[first, second]]
    return axes


class Rectangle(NamedTuple):
    axes: Floats
    along: float
    across: float

    def thin_side_first(self) -> "Rectangle":
        """The same one, with `along` the side that passes a point sooner, whatever the yaw."""
        if self.across * abs(self.axes[0, 0]) < self.along * abs(self.axes[1, 0]):
            return Rectangle(self.axes[[1, 0, 2]], self.across, self.along)
        return self

    def corners(self) -> Floats:
        """Unit vectors in the body axes."""
        x, y = (math.tan(min(angle, math.pi / 2 - 1e-9)) for angle in (self.along, self.across))
        corners = np.array([(x, y, 1), (x, -y, 1), (-x, -y, 1), (-x, y, 1)]) @ self.axes
        return np.asarray(corners / math.hypot(x, y, 1))

    def narrowed(self, error: float) -> "Rectangle":
        """So that all of it is `error` inside each side. The corners are the nearest places."""
        along = across = 0.0
        for _ in range(3):  # Each round is safe, and lets the next be less strict.
            along, across = (
                _inside(own, error, math.atan(math.tan(max(other - error, 0.0)) * math.cos(least)))
                for own, other, least in (
                    (self.along, self.across, along),
                    (self.across, self.along, across),
                )
            )
        return Rectangle(self.axes, along, across)


def _inside(half_angle: float, error: float, aslant: float) -> float:
    """The half-angle that is `error` inside this one, even `aslant` of the side's middle."""
    return max(half_angle - math.asin(min(math.sin(error) / math.cos(aslant), 1.0)), 0.0)


def set_cone(sensors: Records, axes: Floats) -> None:
    cone = sensors["cone"] = sensors["half_angle"].copy()
    tilt = math.acos(min(max(axes[2, 2], -1.0), 1.0))
    sensors["pointed"] = 1
    sensors["half_angle"] = np.minimum(cone + tilt, math.pi / 2) * (cone > 0)
    _resolve(sensors, np.sin(cone))


def _resolve(sensors: Records, size: Values) -> None:
    finest = sensors["finest"]
    sensors["finest"] = np.maximum(np.where(finest > 0, np.minimum(finest, size), size), 1e-5)


def set_beams(
    sensors: Records,
    rectangle: Rectangle | None,
    squint: float | None,
    error: float,
    semi_major_axes_km: Floats,
    eccentricities: Values,
) -> None:
    """Narrow each by the pointing `error`; but the thinner may be shifted in time instead."""
    thin_beam, width, normal = 0, math.inf, np.array([1.0, 0.0, 0.0])
    if squint:
        thin_beam, width = BY_SQUINT, squint
    if rectangle and rectangle.along < min(width, _SLOWEST_PASS) * abs(rectangle.axes[0, 0]):
        thin_beam, width, normal = BY_RECTANGLE, rectangle.along, rectangle.axes[0]
    left, slip = width - error, 0.0
    if rectangle and error:
        sure = rectangle.narrowed(error)
        left = sure.along if thin_beam == BY_RECTANGLE else left
    if thin_beam and left < (1 - _THIN) * width:
        left, slip = 0.0, width + error
    if rectangle:
        if slip and thin_beam == BY_RECTANGLE:
            sure = rectangle._replace(across=_inside(rectangle.across, error, error))
        _set_rectangle(sensors, sure if error else rectangle)
    if squint:
        sensors["squint"] = squint if slip and thin_beam == BY_SQUINT else max(squint - error, 0)
        sensors["half_angle"] *= sensors["squint"] > 0
    if thin_beam:
        sensors["thin_beam"], sensors["slip"] = thin_beam, slip
        _allow_shifts(sensors, left, normal, semi_major_axes_km, eccentricities)


def _set_rectangle(sensors: Records, rectangle: Rectangle) -> None:
    sensors["pointed"] = 1
    sensors["turned"], sensors["along"], sensors["across"] = rectangle
    widest = max(math.atan2(math.hypot(x, y), z) for x, y, z in rectangle.corners())
    seeing = (sensors["half_angle"] > 0) & (min(rectangle.along, rectangle.across) > 0)
    sensors["half_angle"] = min(widest, math.pi / 2) * seeing


def _allow_shifts(sensors: Records, width: float, normal: Floats, a: Floats, e: Values) -> None:
    """Shifting takes over once an inset would halve the beam's `width`.

    These are estimates, made at apogee. On each arc, the kernels prove the shift to be within them.
    """
    apogee = np.maximum(a * (1 + e), RADIUS_KM) + _HIGHER_KM
    reach = footprint(apogee / RADIUS_KM, sensors)
    rate = _rate_at_apogee(a, e)
    share = abs(normal[0]) * np.cos(reach) - math.hypot(*normal[1:]) * np.sin(reach) / 2
    crossing = np.maximum(rate - SPIN, rate / 4) * np.maximum(share, 0.02)
    slant = np.hypot(np.sin(reach), apogee / RADIUS_KM - np.cos(reach))
    sensors["shift_from_inset"] = width / 2 * np.maximum(a * (1 - e) / RADIUS_KM - 1, 0.01)
    sensors["shift_s_per_inset"] = _INSET_ROOM / crossing
    sensors["shift_s"] = _ERROR_ROOM * sensors["slip"] * slant / crossing + 1e-3


def slow_over_ground(elements: Records, sensors: Records) -> Bools:
    """Those whose sensor needs a "forward", though the Earth can turn about as fast as they do."""
    if not sensors["needs_axes"].any():
        return np.zeros(len(sensors), bool)
    rate = _rate_at_apogee(elements["a"], elements["e"])
    return np.asarray((sensors["needs_axes"] > 0) & (rate < 1.2 * SPIN * np.cos(elements["i"])))


def _rate_at_apogee(a: Floats, e: Values) -> Values:
    return np.sqrt(MU * a * (1 - e * e)) / (a * (1 + e)) ** 2
