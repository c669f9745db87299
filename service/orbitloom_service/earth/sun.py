"""The direction of the Sun."""

import math

from orbitloom_service.arrays import Vector
from orbitloom_service.jit import inner


@inner
def sun_direction(days: float, sidereal_angle: float) -> Vector:
    """The Earth-fixed unit vector to the Sun, to about 0.01° (Meeus 1998, chapter 25)."""
    centuries = days / 36525
    anomaly = math.radians(357.52911 + 35999.05029 * centuries)
    centre = (
        (1.914602 - 0.004817 * centuries) * math.sin(anomaly)
        + 0.019993 * math.sin(2 * anomaly)
        + 0.000289 * math.sin(3 * anomaly)
    )
    # Aberration is kept. Nutation in longitude is not: the sidereal angle leaves it out too.
    longitude = math.radians(280.46646 + 36000.76983 * centuries + centre - 0.00569)
    obliquity = math.radians(23.439291 - 0.0130042 * centuries)
    x, y = math.cos(longitude), math.cos(obliquity) * math.sin(longitude)
    cos, sin = math.cos(sidereal_angle), math.sin(sidereal_angle)
    return cos * x + sin * y, cos * y - sin * x, math.sin(obliquity) * math.sin(longitude)
