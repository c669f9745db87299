"""The satellite must be near enough: by a plain limit, or for its pixels to be small enough.

With d the distance and h the satellite's height above the point's horizon, the ground sample
distance is within its limit while d³ ≤ K²·h. K is the `sharp_range`, the limit straight overhead.
But d² = D − 2·rho·h, where D is the square of the distance at which the satellite would set. So
that too is a limit on d, which depends on D alone, and both margins are as smooth as d².
"""

import math

import numpy as np

from orbitloom_service.arrays import Floats, Record, Values
from orbitloom_service.earth.constants import RADIUS_KM
from orbitloom_service.jit import inline, inner
from orbitloom_service.kernels.conditions.condition import (
    NEVER,
    RHO,
    C,
    Condition,
    node_position,
    projected,
)
from orbitloom_service.kernels.conditions.tightening import highest_ground_km, inset_km

_NEAR, _SHARP = 1, 2
# The ellipsoid's vertical meets its axis within this of the centre, in km: a·e²/√(1 − e²).
_OFF_CENTRE_KM = 43.0
# A step along the ground changes D by at most 2 · 44 km · d a radian, and so moves the limit on d
# by under this share of the step.
_LIMIT_MOVES = 0.01


@inline
def sharp_limit_km(setting2: Values, rho: Values, sharp_km: Values) -> Values:
    """The root d of d³ + q·d² = q·D, to ten digits wherever something is in range."""
    q = sharp_km * sharp_km / (2 * rho)
    d = np.minimum(np.sqrt(setting2), sharp_km)
    for _ in range(3):  # Each round at least halves the error's logarithm.
        d = np.sqrt(setting2 * q / (q + d))
    for _ in range(3):
        d = (d * d * (2 * d + q) + q * setting2) / (d * (3 * d + 2 * q))
    return d


@inner
def _prepare(arc: Record, sensor: Record, box: Record) -> int:
    """Within a shift in time, the distance grows by at most the share `sway`."""
    top, margins = highest_ground_km(box), 0
    arc.range_inset_km = (1 + _LIMIT_MOVES) * inset_km(box)
    nearest_km = max(arc.low_km - box.high_km, 0.0) + arc.range_inset_km
    if sensor.max_range:
        arc.range_km, margins = sensor.max_range / (1 + arc.sway), _NEAR
        if arc.range_km <= nearest_km:
            return NEVER
    if sensor.sharp_range:
        arc.sharp_km, margins = sensor.sharp_range / (1 + arc.sway), margins | _SHARP
        if arc.sway:
            # The elevation's sine is d²/K² at the limit, and least where D is. It may lose `sway`.
            setting = math.hypot(math.sqrt(arc.low_km**2 - top * top), _OFF_CENTRE_KM)
            setting2, rho = (setting - _OFF_CENTRE_KM) ** 2, top + _OFF_CENTRE_KM
            sin = (sharp_limit_km(setting2, rho, sensor.sharp_range) / sensor.sharp_range) ** 2
            arc.sharp_km *= math.sqrt(max(1 - arc.sway / sin, 0.0))
        if arc.sharp_km <= nearest_km:
            return NEVER
    return margins


@inline
def _within(limit_km: float, arc: Record, node: int, points: Floats, k: int) -> float:
    (toward, p2), r = projected(node_position(arc, node), points, k), arc.path[node, 3]
    sure_km = max(limit_km - arc.range_inset_km, 0.0)
    return float((sure_km * sure_km - (r * r + p2 - 2 * toward)) * (0.5 / RADIUS_KM))


@inline
def _near(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
    for k in range(count):
        row[k] = _within(arc.range_km, arc, node, points, k)


@inline
def _sharp(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
    z, r, sharp_km = arc.path[node, 2], arc.path[node, 3], arc.sharp_km
    for k in range(count):
        rho, c = points[RHO + k], points[C + k]
        setting2 = max(r * r + c * (c - 2 * z) - rho * rho, 1.0)
        row[k] = _within(sharp_limit_km(setting2, rho, sharp_km), arc, node, points, k)


# Both are in km, and 0 is no limit.
SLANT_RANGE = Condition(
    {"max_range": "f8", "sharp_range": "f8"},
    dict.fromkeys(("range_km", "sharp_km", "range_inset_km"), "f8"),
    _prepare,
    (_near, _sharp),
)
