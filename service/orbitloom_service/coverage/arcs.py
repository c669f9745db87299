"""Arcs: pieces of a path so short that a polynomial through eight positions follows it.

Each arc also says where on the ground it could be seen from, and which conditions need solving.
"""

import math

from orbitloom_service.arrays import Floats, Ints, Record, Records, Vector, record_type
from orbitloom_service.coverage.polynomial import NODES
from orbitloom_service.coverage.screen import screen
from orbitloom_service.coverage.sensor import reach
from orbitloom_service.earth.constants import DAY_S, MU, RADIUS_KM, REENTRY_KM, SPIN, VERTICAL_TILT
from orbitloom_service.earth.sun import sun_direction
from orbitloom_service.jit import inline, inner
from orbitloom_service.orbits.motion import SECULAR, position

ELEVATION, CONE, CONE_NEAR_LIMB, SUN = 1, 2, 4, 8

# Points that can see the arc have their vertical within the cap round `centre`, and within the
# strip along the great circle whose pole is `pole`. `path` is x, y, z and radius at each node.
ARC = record_type(
    start="f8", end="f8", design="i8", satellite="i8", conditions="i8",
    centre=("f8", 3), cos_cap="f8", sin_cap="f8", pole=("f8", 3), sin_strip="f8",
    sin_half_angle="f8", sin_elevation="f8", sin_sun="f8",
    path=("f8", (8, 4)), sun=("f8", (8, 3)),
)  # fmt: skip

# A polynomial of degree 7 follows this much of a circle, in radians, to 2 parts in 10^10.
SWEEP = 0.78


@inner
def fit_arcs(
    motions: Records,
    table: Floats,
    sights: Records,
    designs: Ints,
    bounds: Records,
    begin: float,
    end: float,
    start_days: float,
    spans: Floats,
    arcs: Records,
) -> int:
    """Fill `arcs` for every span that passes the screen. Returns their number, or -1 if full."""
    count, box = 0, bounds[0]
    for satellite in range(len(motions)):
        motion, sight = motions[satellite], sights[satellite]
        for span in range(screen(motion, sight, box, begin, end, spans)):
            t, stop = spans[span, 0], spans[span, 1]
            sin_half_angle = math.sin(sight.half_angle)
            here = position(motion, table, t)
            near_limb = False
            while t < stop:
                if count == len(arcs):
                    return -1
                arc = arcs[count]
                longest = _longest(motion, sight, sin_half_angle, _length(here))
                pieces = math.ceil((stop - t) / (longest / 2 if near_limb else longest))
                arc.start, arc.end = t, stop if pieces <= 1 else t + (stop - t) / pieces
                arc.sin_half_angle = sin_half_angle
                low, high = _follow(arc, motion, table, here)
                arc.conditions = _conditions(low, high, sin_half_angle, sight.min_elevation, box)
                was_halved, near_limb = near_limb, arc.conditions & CONE_NEAR_LIMB != 0
                if near_limb and not was_halved:
                    continue  # That margin varies twice as fast: fit again, half as long.
                _bound(arc, reach(high / box.low_km, sin_half_angle, sight.min_elevation))
                arc.design, arc.satellite = designs[satellite], satellite
                arc.sin_elevation = math.sin(sight.min_elevation)
                t, here = arc.end, (arc.path[7, 0], arc.path[7, 1], arc.path[7, 2])
                if sight.min_sun <= -math.pi / 2 or _light(arc, sight, start_days, motion.sidereal):
                    count += 1
    return count


@inline
def _length(v: Vector) -> float:
    return math.sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2])


@inner
def _longest(motion: Record, sight: Record, sin_half_angle: float, r: float) -> float:
    """The longest arc, in seconds, that may start at radius `r`."""
    a, e = motion.a, motion.e
    longest = SWEEP / (math.sqrt(MU * (1 + e) / (r * r * r)) + SPIN)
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
    tangent = min(sin_half_angle, math.cos(sight.min_elevation))
    theta = max(r / RADIUS_KM - 1, 0.005) * tangent
    if theta < 0.1 and tangent < 0.9:
        longest *= math.sqrt(math.sqrt(math.sqrt(10 * theta)))
    return longest if longest > 0.5 else 0.5


@inner
def _follow(arc: Record, motion: Record, table: Floats, here: Vector) -> tuple[float, float]:
    """Fill the path. Returns bounds on its radius, with room for extremes between nodes."""
    low, high = math.inf, 0.0
    for node in range(8):
        if node:
            t = arc.start + (NODES[node] + 1) / 2 * (arc.end - arc.start)
            here = position(motion, table, t)
        r = _length(here)
        arc.path[node, 0], arc.path[node, 1], arc.path[node, 2] = here
        arc.path[node, 3] = r
        low, high = min(low, r), max(high, r)
    return low - 0.1 * (high - low), high + 0.1 * (high - low)


@inner
def _conditions(
    low: float, high: float, sin_half_angle: float, min_elevation: float, box: Record
) -> int:
    """Usually the cone or the elevation limit is the tighter throughout, and the other is moot."""
    if low * sin_half_angle >= box.high_km * math.cos(max(min_elevation - VERTICAL_TILT, 0.0)):
        return ELEVATION
    # The plain cone margin has a square root, which is singular where the cone meets the limb.
    if box.low_km / sin_half_angle - high <= 25 * (high - low) + 1e-3:
        return CONE_NEAR_LIMB | ELEVATION
    if high * sin_half_angle < box.low_km * math.cos(min_elevation + VERTICAL_TILT):
        return CONE
    return CONE | ELEVATION


@inline
def _direction(arc: Record, node: int) -> Vector:
    scale = 1 / arc.path[node, 3]
    return arc.path[node, 0] * scale, arc.path[node, 1] * scale, arc.path[node, 2] * scale


@inner
def _bound(arc: Record, theta: float) -> None:
    """Set the cap and the strip. The factors allow for the path straying between nodes."""
    p, q = _direction(arc, 0), _direction(arc, 7)
    centre = (p[0] + q[0], p[1] + q[1], p[2] + q[2])
    pole = (p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0])
    to_centre, to_pole = 1 / _length(centre), 1 / max(_length(pole), 1e-9)
    for j in range(3):
        arc.centre[j], arc.pole[j] = centre[j] * to_centre, pole[j] * to_pole
    chord2 = stray = 0.0
    for node in range(8):
        x, y, z = _direction(arc, node)
        dx, dy, dz = x - arc.centre[0], y - arc.centre[1], z - arc.centre[2]
        slack = 1.3 if 2 <= node <= 5 else 1.03
        chord2 = max(chord2, slack * slack * (dx * dx + dy * dy + dz * dz))
        stray = max(stray, abs(x * arc.pole[0] + y * arc.pole[1] + z * arc.pole[2]))
    theta += VERTICAL_TILT
    cap = min(2 * math.asin(min(math.sqrt(chord2) / 2, 1.0)) + theta, math.pi)
    arc.cos_cap, arc.sin_cap = math.cos(cap), math.sin(cap)
    arc.sin_strip = 1.3 * stray + math.sin(min(theta, math.pi / 2))


@inner
def _light(arc: Record, sight: Record, start_days: float, sidereal: float) -> bool:
    """Add the daylight condition unless the whole cap is lit; False if the whole cap is dark."""
    middle, half = (arc.start + arc.end) / 2, (arc.end - arc.start) / 2
    x, y, z = sun_direction(start_days + middle / DAY_S, sidereal + SPIN * middle)
    cos_zenith = x * arc.centre[0] + y * arc.centre[1] + z * arc.centre[2]
    elevation = math.asin(min(max(cos_zenith, -1.0), 1.0))
    spread = math.atan2(arc.sin_cap, arc.cos_cap) + 1.01 * SPIN * half
    if abs(elevation - sight.min_sun) > spread:
        return bool(elevation > sight.min_sun)
    arc.conditions |= SUN
    arc.sin_sun = math.sin(sight.min_sun)
    for node in range(8):
        t = middle + NODES[node] * half
        direction = sun_direction(start_days + t / DAY_S, sidereal + SPIN * t)
        arc.sun[node, 0], arc.sun[node, 1], arc.sun[node, 2] = direction
    return True
