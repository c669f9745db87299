"""Where a sensor looks, on a sphere: near enough to aim an orbit by. Angles are in radians."""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.kernels.footprint import in_range
from orbitloom_service.sensors.sensor import LOOK_SIDES, Sensor


class Look(NamedTuple):
    """For each row, a `bearing` from the nose toward the right, and the limits that way.

    `ranges_km` are the sensor's greatest range and its sharp range, or 0.
    """

    bearing: Floats
    off_nadir: tuple[float, float]
    incidence: tuple[float, float]
    ranges_km: tuple[float, float]

    def reach(self, ratio: Floats) -> Floats:
        """The central angle to the middle of the swath, from `ratio` times the Earth's radius."""
        ratio = np.maximum(ratio, 1.0)
        near, far = (
            np.clip(np.arcsin(np.clip(ratio * math.sin(angle), -1, 1)), *self.incidence)
            for angle in self.off_nadir
        )
        if any(self.ranges_km):
            angle = in_range(ratio, *self.ranges_km)
            far = np.clip(np.arctan2(ratio * np.sin(angle), ratio * np.cos(angle) - 1), near, far)
        incidence = (near + far) / 2
        return np.asarray(incidence - np.arcsin(np.sin(incidence) / ratio))


def draw_looks(sensor: Sensor, count: int, rng: np.random.Generator) -> Look | None:
    """None if it sees straight down. A sensor that sees either side is given one for each row."""
    turned = bool(sensor.roll_deg or sensor.pitch_deg)
    if not (turned or sensor.min_incidence_deg or sensor.look_side in ("left", "right")):
        return None
    axes = sensor.axes()
    x, y, z = axes[2]
    if turned and not sensor.look_side:
        bearing = math.atan2(y, x)
        bearings = np.full(count, bearing)
        tilt = math.atan2(math.hypot(x, y), z)
    else:
        side = LOOK_SIDES[sensor.look_side or "both"] or (math.copysign(1, y) if y else 0)
        bearing, tilt = (side or 1) * math.pi / 2, math.atan2(side * y, z)
        bearings = bearing * (np.ones(count) if side else rng.choice([-1, 1], count))
    spread = math.radians(min(sensor.half_angle_deg or 90, 90))
    if rectangle := sensor.rectangle():
        level = math.cos(tilt)
        outward = (level * math.cos(bearing), level * math.sin(bearing), -math.sin(tilt))
        halves = np.array([rectangle.along, rectangle.across])
        spread = float(np.min(halves / np.maximum(np.abs(axes[:2] @ outward), 1e-9)))
    elif sensor.swath_km and turned:
        spread = 0.0  # Its width depends on the orbit, and its axis will do.
    most_deg = min(sensor.max_incidence_deg or 90, 90 - sensor.min_elevation_deg)
    return Look(
        bearings,
        (max(tilt - spread, 0.0), min(tilt + spread, math.pi / 2)),
        (math.radians(sensor.min_incidence_deg or 0), math.radians(most_deg)),
        (sensor.max_range_km or 0.0, sensor.sharp_range_km),
    )
