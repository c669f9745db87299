"""The point must lie to one side, nearly square to the velocity, and not too steeply below.

The greatest incidence is an elevation mask, and so belongs to the field of view.
"""

import math

from orbitloom_service.arrays import Floats, Record
from orbitloom_service.earth.vectors import dot
from orbitloom_service.jit import inline, inner
from orbitloom_service.kernels.conditions.attitude import earth_fixed, heading
from orbitloom_service.kernels.conditions.condition import (
    NEVER,
    Condition,
    Margin,
    node_position,
    projected,
    root,
)
from orbitloom_service.kernels.conditions.field_of_view import elevation_margin
from orbitloom_service.kernels.conditions.pointed import SIDE, plane_margin, resolve_beam, set_plane
from orbitloom_service.kernels.conditions.tightening import (
    elevation_rate,
    highest_ground_km,
    inset_km,
    turned_incidence,
)
from orbitloom_service.kernels.conditions.time_shift import BY_SQUINT, INSTANT_S, swayed

_EACH_EDGE, _SQUARED = 3, 4
_FIT_ERROR_KM = 1e-3


@inline
def _prepare_squint(arc: Record, sensor: Record, box: Record) -> int:
    return _aim_beam(arc, sensor, box) if sensor.squint else 0


@inner
def _aim_beam(arc: Record, sensor: Record, box: Record) -> int:
    """A thin beam gets a margin for each edge, as a rectangle does, and a wide one a single margin.

    The pair holds the distance from the line of flight. That is singular in complex time, a little
    way off, which spoils the fit in proportion to the beam's width.
    """
    squint, height = sensor.squint, arc.low_km - highest_ground_km(box)
    shifts = arc.shift_s > 0 and sensor.thin_beam == BY_SQUINT
    arc.tan_squint = arc.beam_km = 0.0
    if shifts and box.inset > 0:
        arc.beam_km = INSTANT_S * arc.crossing_km_s
        resolve_beam(arc, box, squint)
        return _EACH_EDGE
    if box.inset > 0 or (arc.slew > 0 and not shifts):
        if height <= inset_km(box):
            return NEVER
        squint -= math.asin(inset_km(box) / height) + arc.slew
        if 4 * squint < sensor.squint:
            return NEVER
    arc.tan_squint = math.tan(squint)
    resolve_beam(arc, box, squint)
    height = max(height, 1.0)
    half_arc = math.hypot(arc.fastest, arc.steepest) * (arc.end - arc.start) / (2 * arc.low_km)
    away = math.acosh(1 + height / box.high_km) / half_arc
    error_km = 0.1 * arc.tan_squint * height / (away + math.hypot(away, 1.0)) ** 8
    if error_km < _FIT_ERROR_KM and arc.tan_squint < 0.2:
        return _EACH_EDGE
    arc.too_long = True
    return _SQUARED


@inner
def _fill_squint(
    arc: Record, sign: float, node: int, points: Floats, count: int, row: Floats
) -> None:
    """The margin from the beam's front edge or its back, by `sign`; with a sign of 0, from both."""
    s, forward = node_position(arc, node), earth_fixed(arc, node, heading(arc, node))
    r2, passed, tan, beam_km = dot(s, s), dot(s, forward), arc.tan_squint, arc.beam_km
    for k in range(count):
        toward, p2 = projected(s, points, k)
        ahead = projected(forward, points, k)[0] - passed
        off2 = p2 - 2 * toward + r2 - ahead * ahead
        edge = tan * root(off2) + beam_km - sign * ahead
        row[k] = edge if sign else tan * tan * off2 - ahead * ahead


def _squint_margin(sign: float) -> Margin:
    @inline
    def margin(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
        _fill_squint(arc, sign, node, points, count, row)

    margin.__qualname__ = f"squint_{sign + 1:.0f}"
    return margin


@inline
def _prepare_side(arc: Record, sensor: Record, box: Record) -> int:
    if not sensor.side:
        return 0
    least_km = inset_km(box) + arc.drift_km[1]
    if sensor.side_error:
        moved_km = inset_km(box) + arc.drift_km[0] + arc.drift_km[1] + arc.drift_km[2]
        aside = box.high_km * math.sin(min(arc.reach, math.pi / 2))
        slant = math.hypot(aside, arc.high_km - box.low_km * math.cos(arc.reach))
        least_km += sensor.side_error * (slant + moved_km)
    set_plane(arc, SIDE, (0.0, sensor.side, 0.0), least_km)
    return 1


@inline
def _prepare_incidence(arc: Record, sensor: Record, box: Record) -> int:
    return _lower_ceiling(arc, sensor, box) if sensor.min_incidence else 0


@inner
def _lower_ceiling(arc: Record, sensor: Record, box: Record) -> int:
    least = sensor.min_incidence
    if sensor.band_error:
        least = turned_incidence(least, sensor.band_error, arc, box)
    most = swayed(math.pi / 2 - least, -arc.sway)
    if box.inset > 0:
        most -= box.inset * elevation_rate(most, arc, box)
    if not most > 0:
        return NEVER
    arc.sin_ceiling = math.sin(most)
    return 1


@inner
def _below_ceiling(arc: Record, node: int, points: Floats, count: int, row: Floats) -> None:
    s, r, sin = node_position(arc, node), arc.path[node, 3], arc.sin_ceiling
    for k in range(count):
        row[k] = -elevation_margin(s, r, sin, points, k)


# In each, a sensor's field of 0 is no such limit. `side` is 1 for the right and -1 for the left.
SQUINT = Condition(
    {"squint": "f8"},
    {},
    _prepare_squint,
    (_squint_margin(1.0), _squint_margin(-1.0), _squint_margin(0.0)),
    pointed_fields={"tan_squint": "f8", "beam_km": "f8"},
)
LOOK_SIDE = Condition(
    {"side": "f8", "side_error": "f8"}, {}, _prepare_side, (plane_margin(SIDE),), dips=True
)
MIN_INCIDENCE = Condition(
    {"min_incidence": "f8"}, {"sin_ceiling": "f8"}, _prepare_incidence, (_below_ceiling,), dips=True
)
