"""Arcs: pieces of a path so short that a polynomial through eight positions follows it.

Each arc also says where on the ground it could be seen from, and which conditions need solving.
"""

import math

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Record, Records, Vector, record_type
from orbitloom_service.earth.constants import MU, RADIUS_KM, REENTRY_KM, SPIN, VERTICAL_TILT
from orbitloom_service.earth.vectors import cross, length
from orbitloom_service.jit import inline, inner
from orbitloom_service.jit.linking import Interface
from orbitloom_service.kernels.conditions import ARC_FIELDS, POINTED_FIELDS, SENSOR
from orbitloom_service.kernels.conditions.condition import NEVER, Links, node_direction
from orbitloom_service.kernels.conditions.time_shift import clear_shift, may_shift
from orbitloom_service.kernels.footprint import range_reach, reach
from orbitloom_service.kernels.polynomial import NODES
from orbitloom_service.kernels.screen import screen
from orbitloom_service.kernels.tiles import BOUNDS
from orbitloom_service.orbits.motion import MOTION, SECULAR, next_segment

# Points that can see the arc have their vertical within the cap round `centre`, and within the
# strip along the great circle whose pole is `pole`. `path` is x, y, z and radius at each node,
# and the radius stays from `low_km` to `high_km`. `margins` has a bit for each margin to solve.
# `start_days` and `sidereal` are the date and the Earth's angle at the start of the run.
# No point is seen from further than the central angle `reach`, nor outside `opens` to `closes`,
# which run from -1 to 1. The path has no join and no end from `smooth_from` to `smooth_to`.
# If it `has_slab`, they also lie between two planes that a rectangle carries along.
# An arc that `swings` turns the satellite's axes too fast, and is halved until it does not.
ARC = record_type(
    start="f8", end="f8", design="i8", satellite="i8", margins="i8",
    centre=("f8", 3), cos_cap="f8", sin_cap="f8", pole=("f8", 3), sin_strip="f8",
    has_slab="?", opens="f8", closes="f8", tolerance_s="f8", path=("f8", (8, 4)), **ARC_FIELDS,
    # These are read only while the arc is prepared.
    low_km="f8", high_km="f8", start_days="f8", sidereal="f8", reach="f8", in_view="i8",
    too_long="?", swings="?", smooth_from="f8", smooth_to="f8", **POINTED_FIELDS,
)  # fmt: skip
_PLAIN_BYTES = int(dict(ARC.fields or ())["low_km"][1])
PREPARE = Interface(0, ARC, SENSOR, BOUNDS)
POSITION = Interface((0.0, 0.0, 0.0), MOTION, np.empty(0), 0, 0.0)
_prepare_at, _position_at = PREPARE.call, POSITION.call

# A polynomial of degree 7 follows this much of a circle, in radians, to 2 parts in 10^10.
ARC_ANGLE = 0.78
# Where a thrust starts or stops, a polynomial strays by up to a thousandth of the thrust times the
# arc's duration squared. Keeping that product to this keeps the fit within a few metres.
_THRUST_KM = 3.0
_EDGE_TOLERANCE_S = 1e-4
_LOOK_BACK_S = 3600.0


def empty_arcs(count: int, sensors: Records) -> Records:
    """Unless a sensor needs axes, each arc begins over what the one before has done with.

    That halves their memory. Either way they are not contiguous, so one compiled kernel serves.
    """
    stride = ARC.itemsize + 8 if sensors["needs_axes"].any() else _PLAIN_BYTES
    memory = np.empty((count * stride + ARC.itemsize) // 8)
    return np.ndarray(count, ARC, memory, strides=(stride,))


@inner
def fit_arcs(
    motions: Records,
    table: Floats,
    sensors: Records,
    designs: Ints,
    bounds: Records,
    begin: float,
    end: float,
    start_days: float,
    spans: Floats,
    arcs: Records,
    in_view: int,
    links: Links,
) -> int:
    """Fill `arcs` for every span that passes the screen. Returns their number, or -1 if full."""
    count, box = 0, bounds[0]
    for satellite in range(len(motions)):
        motion, sensor = motions[satellite], sensors[satellite]
        for span in range(screen(motion, sensor, box, begin, end, spans)):
            t, last = spans[span, 0], spans[span, 1]
            sin_half_angle = math.sin(sensor.half_angle)
            tangent = min(sin_half_angle, math.cos(max(sensor.min_elevation, box.highest_mask)))
            tangent = min(tangent, sensor.finest) if sensor.finest else tangent
            segment, stop, here, halved, most_s = 0, t, (0.0, 0.0, 0.0), False, math.inf
            while t < last:
                if t >= stop:  # No arc crosses a join in the path.
                    segment, t, stop = next_segment(motion, table, t, last)
                    here = _position_at(links.position, (motion, table, segment, t))
                    continue
                if count == len(arcs):
                    return -1
                arc = arcs[count]
                longest = _longest(motion, tangent, length(here))
                if sensor.thrust:
                    longest = min(longest, max(math.sqrt(_THRUST_KM / sensor.thrust), 0.5))
                pieces = math.ceil((stop - t) / min(longest / 2 if halved else longest, most_s))
                arc.start, arc.end = t, stop if pieces <= 1 else t + (stop - t) / pieces
                arc.design, arc.satellite, arc.in_view = designs[satellite], satellite, in_view
                arc.start_days, arc.sidereal = start_days, motion.sidereal
                arc.too_long = arc.swings = arc.has_slab = False
                arc.opens, arc.closes, arc.tolerance_s = -1.0, 1.0, _EDGE_TOLERANCE_S
                arc.low_km, arc.high_km = _follow(arc, motion, table, segment, here, links.position)
                theta = reach(arc.high_km / box.low_km, sin_half_angle, sensor.min_elevation)
                _bound(arc, min(theta, range_reach(arc.low_km, sensor, box)))
                if may_shift(sensor, box.inset):
                    arc.smooth_from, arc.smooth_to = _smooth_span(motion, table, segment, t)
                arc.margins = _prepare(arc, sensor, box, links.prepares)
                if arc.swings:
                    most_s = (arc.end - arc.start) / 2
                    continue
                was_halved, halved = halved, arc.too_long
                if halved and not was_halved:
                    continue  # Fit it again, half as long.
                t, here = arc.end, (arc.path[7, 0], arc.path[7, 1], arc.path[7, 2])
                count += arc.margins != NEVER
                most_s = math.inf
    return count


@inline
def _prepare(arc: Record, sensor: Record, box: Record, prepares: Ints) -> int:
    """Each condition in turn. Returns a bit for each margin to solve, or NEVER."""
    clear_shift(arc)
    margins = 0
    for row in range(len(prepares)):
        own = _prepare_at(prepares[row, 0], (arc, sensor, box))
        if own == NEVER:
            return NEVER
        margins |= own << prepares[row, 1]
    return margins


@inner
def _smooth_span(motion: Record, table: Floats, segment: int, t: float) -> tuple[float, float]:
    """From when, and until when, the satellite flies the `segment` that holds `t`."""
    found, begin, end = next_segment(motion, table, t - _LOOK_BACK_S, math.inf)
    while found < segment:
        found, begin, end = next_segment(motion, table, end, math.inf)
    return max(begin, motion.begin_s), min(end, motion.end_s)


@inner
def _longest(motion: Record, tangent: float, r: float) -> float:
    """The longest arc, in seconds, that may start at radius `r`.

    `tangent` is the smallest footprint's radius, as a share of the height.
    """
    a, e = motion.a, motion.e
    longest = ARC_ANGLE / (math.sqrt(MU * (1 + e) / (r * r * r)) + SPIN)
    perigee = min(a * (1 - e), r)
    if e > 0.002:
        # A polynomial converges as far as the nearest singularity in complex time. Those of
        # Kepler's equation and of the slant range both lie beside perigee.
        kepler = (math.acosh(1 / e) - math.sqrt(1 - e * e)) * math.sqrt(a * a * a / MU)
        height = max(perigee - RADIUS_KM, 50.0)
        slant = math.acosh(1 + height * (1 + e) / (perigee * e))
        slant *= math.sqrt(perigee**3 / (MU * (1 + e)))
        to_perigee = (r - perigee) / (e * math.sqrt(MU / (a * (1 - e * e))))
        longest = min(longest, 0.3 * math.hypot(min(kepler, slant), to_perigee))
    if motion.source != SECULAR and r < RADIUS_KM + 200:
        longest = min(longest, 10 + 0.5 * (r - RADIUS_KM - REENTRY_KM))  # The last fall is quick.
    # A small footprint leaves a small margin, which the fit's error must stay well below.
    theta = max(r / RADIUS_KM - 1, 0.005) * tangent
    if theta < 0.1 and tangent < 0.9:
        longest *= math.sqrt(math.sqrt(math.sqrt(10 * theta)))
    return longest if longest > 0.5 else 0.5


@inner
def _follow(
    arc: Record, motion: Record, table: Floats, segment: int, here: Vector, position: int
) -> tuple[float, float]:
    """Fill the path. Returns bounds on its radius, with room for extremes between nodes."""
    low, high = math.inf, 0.0
    for node in range(8):
        if node:
            t = arc.start + (NODES[node] + 1) / 2 * (arc.end - arc.start)
            here = _position_at(position, (motion, table, segment, t))
        r = length(here)
        arc.path[node, 0], arc.path[node, 1], arc.path[node, 2] = here
        arc.path[node, 3] = r
        low, high = min(low, r), max(high, r)
    return low - 0.1 * (high - low), high + 0.1 * (high - low)


@inner
def _bound(arc: Record, theta: float) -> None:
    """Set the cap and the strip. The factors allow for the path straying between nodes."""
    p, q = node_direction(arc, 0), node_direction(arc, 7)
    centre = (p[0] + q[0], p[1] + q[1], p[2] + q[2])
    pole = cross(p, q)
    to_centre, to_pole = 1 / length(centre), 1 / max(length(pole), 1e-9)
    for j in range(3):
        arc.centre[j], arc.pole[j] = centre[j] * to_centre, pole[j] * to_pole
    chord2 = stray = 0.0
    for node in range(8):
        x, y, z = node_direction(arc, node)
        dx, dy, dz = x - arc.centre[0], y - arc.centre[1], z - arc.centre[2]
        slack = 1.3 if 2 <= node <= 5 else 1.03
        chord2 = max(chord2, slack * slack * (dx * dx + dy * dy + dz * dz))
        stray = max(stray, abs(x * arc.pole[0] + y * arc.pole[1] + z * arc.pole[2]))
    arc.reach = theta = theta + VERTICAL_TILT
    cap = min(2 * math.asin(min(math.sqrt(chord2) / 2, 1.0)) + theta, math.pi)
    arc.cos_cap, arc.sin_cap = math.cos(cap), math.sin(cap)
    arc.sin_strip = 1.3 * stray + math.sin(min(theta, math.pi / 2))
