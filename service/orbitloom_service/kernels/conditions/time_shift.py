"""Lets a thin beam vouch for places that it crosses a moment earlier or later.

A line scanner's beam or a radar's is thinner than a cell, or than its own pointing error, so that
tightening it along the track would leave nothing. But if its middle plane crosses a point, and
moves at a known least speed, it crosses every place nearby within a known time, however it errs.
That time is `arc.shift_s`. The other conditions then tighten by what can change in it, and
verification adds the longest shift that the sensor allows to the bound.

With d the line of sight in the body axes, r the satellite's radius, k its rate round the Earth's
centre and y its rate of yaw, d changes at (y·d_y − k·(r − d_z), −y·d_x, dr/dt − k·d_x).
"""

import math

from orbitloom_service.arrays import Record, Values
from orbitloom_service.earth.constants import MU, RADIUS_KM, REENTRY_KM, SPIN, VERTICAL_TILT
from orbitloom_service.jit import inline, inner
from orbitloom_service.kernels.conditions.condition import NEVER, Condition
from orbitloom_service.kernels.conditions.tightening import highest_ground_km, inset_km

BY_RECTANGLE, BY_SQUINT = 1, 2
# Under an inset, a shifted window is cut down to this long either side of the crossing. It can then
# end a gap, but cannot help to prove that there is none.
INSTANT_S = 1e-4
# In km/s²: four times the most that the Earth's flattening adds. A sensor's `thrust` is the rest.
_OTHER_FORCES = 1e-4
# A fall in the next stretch of time is not known yet, so a satellite this low vouches for nothing.
_LOWEST_KM = RADIUS_KM + REENTRY_KM + 20


@inline
def may_shift(sensor: Record, inset: float) -> Values:
    return (sensor["thin_beam"] > 0) & (inset >= sensor["shift_from_inset"])


@inline
def longest_shift_s(sensor: Record, inset: float) -> Values:
    return sensor["shift_s"] + sensor["shift_s_per_inset"] * inset


@inline
def clear_shift(arc: Record) -> None:
    arc.shift_s = arc.slew = arc.sway = 0.0
    arc.drift_km[0] = arc.drift_km[1] = arc.drift_km[2] = 0.0


@inline
def _prepare(arc: Record, sensor: Record, box: Record) -> int:
    """Windows of several satellites that overlap at a point need not overlap when shifted."""
    if not may_shift(sensor, box.inset) or (arc.in_view == 1 and _shift(arc, sensor, box)):
        return 0
    return NEVER if sensor.slip > 0 else 0


@inline
def _turning(sensor: Record, speed: float, radius: float) -> float:
    """The most that the Earth-fixed velocity changes in a second, but for central gravity."""
    return float(2 * SPIN * speed + SPIN * SPIN * radius + _OTHER_FORCES + sensor.thrust)


@inline
def _change(arc: Record, sensor: Record, within_s: float) -> float:
    """The most that the level speed or the climb strays, `within_s` beyond the arc's ends.

    Their rates are doubled, which covers their own growth over a tenth of a radian of orbit.
    """
    low, high, speed = arc.low_km, arc.high_km, math.hypot(arc.fastest, arc.steepest)
    rate = max(speed, math.sqrt(MU / low)) / low
    lift = max(arc.fastest**2 / low - MU / high**2, MU / low**2 - arc.slowest**2 / high)
    change = 2 * within_s * (lift + rate * arc.steepest + _turning(sensor, speed, high))
    return float(change) if rate * within_s < 0.1 else math.inf


@inner
def _shift(arc: Record, sensor: Record, box: Record) -> bool:
    """Every bound here holds for the whole cell, up to the longest shift beyond the arc's ends."""
    longest_s, cell_km = longest_shift_s(sensor, box.inset), inset_km(box)
    top, change = highest_ground_km(box), _change(arc, sensor, longest_s)
    slowest, fastest, steepest = arc.slowest - change, arc.fastest + change, arc.steepest + change
    low, high = arc.low_km - steepest * longest_s, arc.high_km + steepest * longest_s
    if not (change < 0.1 * arc.slowest and low > max(_LOWEST_KM, 0.95 * arc.low_km, top + 10)):
        return False
    speed, height = math.hypot(fastest, steepest), low - top
    turning = _turning(sensor, speed, high)
    rate, yaw = fastest / low, turning / slowest

    # Where the cell can be: how far aside of the Z axis, and how far along it from the centre.
    ground_speed = (rate + yaw) * top + steepest
    wander = cell_km + ground_speed * longest_s
    aside = top * math.sin(min(arc.reach, math.pi / 2)) + wander
    level = box.low_km * math.cos(arc.reach) - wander
    slant = math.hypot(aside, high - level)
    # Until it is crossed, it stays this near to the middle plane, whose normal is ±x, ±y, ±z.
    x, y, z, width = 1.0, 0.0, steepest / slowest, sensor.squint
    if sensor.thin_beam == BY_RECTANGLE:
        x, y, z = abs(sensor.turned[0, 0]), abs(sensor.turned[0, 1]), abs(sensor.turned[0, 2])
        width = sensor.along
    near_km = cell_km + (max(width, sensor.slip - width) * slant if sensor.slip else 0.0) + 0.01
    ahead = (y * aside + z * (high - level) + near_km * math.sqrt(x * x + y * y + z * z)) / x
    ahead = min(ahead, aside)
    rates = (rate * top + yaw * aside, yaw * ahead, steepest + rate * ahead)

    if sensor.thin_beam == BY_RECTANGLE:
        crossing = x * (slowest / high * level - yaw * aside) - y * rates[1] - z * rates[2]
    else:  # The rate of d·v is d·a − v².
        crossing = (slowest**2 - MU / low**2 * (high - level) - turning * slant) / speed
    shift_s = (cell_km + sensor.slip * slant) / crossing + INSTANT_S
    if not (crossing > 0 and shift_s <= longest_s):
        return False

    arc.shift_s, arc.crossing_km_s = shift_s, crossing
    arc.pull = MU / low**2 + turning + 2 * speed * speed / low
    for axis in range(3):
        arc.drift_km[axis] = shift_s * rates[axis]
    arc.slew = shift_s * (max(ground_speed, speed) / height + arc.pull / slowest)
    closing = 2 * steepest + fastest * (ahead / box.low_km + VERTICAL_TILT + ahead / height)
    arc.sway = shift_s * min(closing, speed) / height
    half_s = (arc.end - arc.start) / 2
    arc.opens = max(-1.0, (arc.smooth_from + shift_s - arc.start) / half_s - 1)
    arc.closes = min(1.0, (arc.smooth_to - shift_s - arc.end) / half_s + 1)
    return True


@inline
def swayed(elevation: float, sway: float) -> float:
    """The elevation whose sine is greater by `sway`."""
    return math.asin(min(max(math.sin(elevation) + sway, -1.0), 1.0)) if sway else elevation


# `slip` is how far off the middle plane, as an angle, a pointing error can leave a point that is
# seen. It is 0 where the beam is wide enough to be narrowed by the error instead.
# `thrust` bounds the acceleration of the satellite's path beyond gravity, in km/s².
# Within the shift, a line of sight moves by at most `drift_km` along each body axis, and turns by
# at most `slew` against those axes or the velocity. The sine of an elevation changes by `sway`,
# and the distance by that share of itself.
# `pull` over the radius bounds the acceleration of the direction to the satellite.
TIME_SHIFT = Condition(
    dict.fromkeys(("thin_beam", "slip", "shift_from_inset", "shift_s", "shift_s_per_inset"), "f8")
    | {"thrust": "f8"},
    {"sway": "f8"},
    _prepare,
    (),
    pointed_fields=dict.fromkeys(("shift_s", "slew", "crossing_km_s", "pull"), "f8")
    | {"drift_km": ("f8", 3)},
)
