"""The Sun must be high enough in the point's sky, and not too high."""

import math

from orbitloom_service.arrays import Floats, Record
from orbitloom_service.earth.constants import DAY_S, SPIN
from orbitloom_service.earth.sun import sun_direction
from orbitloom_service.jit import inline, inner
from orbitloom_service.kernels.conditions.condition import NEVER, UX, UY, UZ, Condition
from orbitloom_service.kernels.polynomial import NODES

ANY_SUN = -math.pi / 2
_LIT, _DARK = 1, 2


@inline
def _prepare(arc: Record, sensor: Record, box: Record) -> int:
    by_day, by_night = sensor.min_sun > ANY_SUN, sensor.min_sun_zenith > 0
    if not (by_day or by_night):
        return 0
    spare = box.inset + 1.01 * SPIN * arc.shift_s
    least = sensor.min_sun + spare if by_day else -math.inf
    most = math.pi / 2 - sensor.min_sun_zenith - spare if by_night else math.inf
    if max(least, -math.pi / 2) > min(most, math.pi / 2):
        return NEVER
    return _follow_sun(arc, least, most)


@inner
def _follow_sun(arc: Record, least: float, most: float) -> int:
    """There is nothing to solve for a limit that the arc's whole cap is above, or below."""
    middle, half = (arc.start + arc.end) / 2, (arc.end - arc.start) / 2
    x, y, z = sun_direction(arc.start_days + middle / DAY_S, arc.sidereal + SPIN * middle)
    cos_zenith = x * arc.centre[0] + y * arc.centre[1] + z * arc.centre[2]
    elevation = math.asin(min(max(cos_zenith, -1.0), 1.0))
    spread = math.atan2(arc.sin_cap, arc.cos_cap) + 1.01 * SPIN * half
    if least - elevation > spread or elevation - most > spread:
        return NEVER
    margins = _LIT * (elevation - least <= spread) + _DARK * (most - elevation <= spread)
    if margins:
        arc.sin_sun = math.sin(max(least, -math.pi / 2))
        arc.sin_dark = math.sin(min(most, math.pi / 2))
        for node in range(8):
            t = middle + NODES[node] * half
            direction = sun_direction(arc.start_days + t / DAY_S, arc.sidereal + SPIN * t)
            arc.sun[node, 0], arc.sun[node, 1], arc.sun[node, 2] = direction
    return int(margins)


@inline
def _lit(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
    x, y, z, least = arc.sun[node, 0], arc.sun[node, 1], arc.sun[node, 2], arc.sin_sun
    for k in range(count):
        row[k] = x * points[UX + k] + y * points[UY + k] + z * points[UZ + k] - least


@inner
def _dark(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
    x, y, z, most = arc.sun[node, 0], arc.sun[node, 1], arc.sun[node, 2], arc.sin_dark
    for k in range(count):
        row[k] = most - x * points[UX + k] - y * points[UY + k] - z * points[UZ + k]


# A least elevation of -90° is no need for light, and a least zenith angle of 0 none for the dark.
DAYLIGHT = Condition(
    {"min_sun": "f8", "min_sun_zenith": "f8"},
    {"sin_sun": "f8", "sin_dark": "f8", "sun": ("f8", (8, 3))},
    _prepare,
    (_lit, _dark),
)
