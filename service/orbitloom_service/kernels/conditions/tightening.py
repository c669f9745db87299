"""Limits so strict that, if a point meets them, every place near it meets the true ones.

"Near" is the block's `inset`: the greatest angle between the point's vertical and the place's. A
step along the ground changes an elevation or a nadir angle at a bounded rate, so the limit is moved
by the inset times the greatest rate between the old limit and the new. The rate is first taken at
its worst, overhead; each round then narrows the range of angles, and each round's result is safe.
docs/method.md derives the rates.
"""

import math

from orbitloom_service.arrays import Record
from orbitloom_service.earth.constants import VERTICAL_TILT
from orbitloom_service.jit import inline, inner

# On WGS 84 the distance from the centre changes by under 22 km for each radian along the ground,
# and the radius of curvature exceeds that distance by under 43 km.
_RISE_KM, _FLATTER_KM = 22.0, 43.0
_ROUNDS = 4


@inline
def highest_ground_km(box: Record) -> float:
    return float(box.high_km + _RISE_KM * box.inset)


@inline
def inset_km(box: Record) -> float:
    """The farthest that a place within the inset can be."""
    return float(box.inset * (highest_ground_km(box) + _FLATTER_KM))


@inner
def elevation_rate(highest: float, arc: Record, box: Record) -> float:
    """The most that an elevation up to `highest` changes for each radian along the ground."""
    top = highest_ground_km(box)
    if arc.low_km <= top:
        return math.inf
    sin = math.sin(min(max(highest, 0.0) + VERTICAL_TILT, math.pi / 2))
    slant = math.sqrt(arc.low_km**2 - top * top * (1 - sin * sin)) - top * sin
    return 1 + (top + _FLATTER_KM) * sin / slant


@inner
def turned_incidence(incidence: float, turn: float, arc: Record, box: Record) -> float:
    """The incidence of a line of sight turned outward by `turn`. It errs toward a larger change.

    The change grows with the satellite's height, so that is the greatest on this arc.
    """
    ratio = (arc.high_km + arc.drift_km[2]) / (box.low_km - _RISE_KM * box.inset)
    ratio, tilted = max(ratio, 1.0), min(incidence + VERTICAL_TILT, math.pi / 2)
    off_nadir = min(max(math.asin(math.sin(tilted) / ratio) + turn, 0.0), math.pi / 2)
    return incidence + math.asin(min(ratio * math.sin(off_nadir), 1.0)) - tilted


@inner
def tightened_elevation(least: float, arc: Record, box: Record) -> float:
    raised = math.pi / 2
    for _ in range(_ROUNDS):
        raised = least + box.inset * elevation_rate(raised, arc, box)
    return raised


@inner
def tightened_half_angle(most: float, arc: Record, box: Record) -> float:
    top, low = highest_ground_km(box), arc.low_km
    if most >= math.pi / 2 or low * math.sin(most) >= top:
        return most  # The cone holds the whole Earth.
    if low <= top:
        return -math.inf
    lowered = 0.0
    for _ in range(_ROUNDS):
        edge = low * math.sin(max(lowered, 0.0))
        half_chord = math.sqrt(top * top - edge * edge)
        slant = math.sqrt(low * low - edge * edge) - half_chord
        sin_elevation = min(half_chord / top + VERTICAL_TILT, 1.0)
        lowered = most - box.inset * (top + _FLATTER_KM) * sin_elevation / slant
    return lowered
