"""The screen of Savitri et al. (2017): latitude windows, intersected with longitude windows.

It finds the spans in which a satellite might see a block of points. It may err only on the wide
side; the true condition is solved inside what it leaves. Symbols: u is the argument of latitude.
"""

import math

from orbitloom_service.arrays import Floats, Record
from orbitloom_service.earth.constants import TURN, VERTICAL_TILT
from orbitloom_service.jit import inner
from orbitloom_service.kernels.footprint import range_reach, reach
from orbitloom_service.orbits.motion import SECULAR

# Up to here, the true anomaly stays within 2.1·e of the mean anomaly.
_MOST_ECCENTRIC = 0.05


@inner
def screen(
    motion: Record, sensor: Record, box: Record, begin: float, end: float, spans: Floats
) -> int:
    """Fill `spans` with rows of start and end, and return how many there are."""
    begin, end = max(begin, motion.begin_s), min(end, motion.end_s)
    if not begin < end or sensor.half_angle <= 0:
        return 0
    if motion.source != SECULAR or motion.e > _MOST_ECCENTRIC:
        spans[0, 0], spans[0, 1] = begin, end
        return 1

    ratio = motion.a * (1 + motion.e) / box.low_km
    theta = reach(ratio, math.sin(sensor.half_angle), sensor.min_elevation)
    theta = min(theta, range_reach(motion.a * (1 - motion.e), sensor, box)) + VERTICAL_TILT
    south, north = max(box.south - theta, -math.pi / 2), min(box.north + theta, math.pi / 2)
    sin_i = max(motion.sin_i, 1e-12)
    sin_low, sin_high = math.sin(south) / sin_i, math.sin(north) / sin_i
    if sin_low > 1 or sin_high < -1:
        return 0  # The satellite never reaches these latitudes.

    # Going north, it is in the band from u_low to u_high, at these longitudes from the node.
    sin_low, sin_high = max(sin_low, -1.0), min(sin_high, 1.0)
    u_low, u_high = math.asin(sin_low), math.asin(sin_high)
    lon_low = math.atan2(motion.cos_i * sin_low, math.sqrt(1 - sin_low * sin_low))
    lon_high = math.atan2(motion.cos_i * sin_high, math.sqrt(1 - sin_high * sin_high))
    poleward = max(box.north, -box.south)
    half_width = math.pi  # A footprint that can hold a pole spans every longitude.
    if poleward + theta < math.pi / 2:
        half_width = box.half_width + math.asin(math.sin(theta) / math.cos(poleward))

    rate, u_start = motion.perigee_rate + motion.anomaly_rate, motion.perigee + motion.anomaly
    half_time = ((u_high - u_low) / 2 + 2.1 * motion.e) / rate
    half_width += abs(lon_high - lon_low) / 2 + abs(motion.node_rate) * half_time
    first = math.floor((u_start + rate * (begin - half_time)) / math.pi - 0.5)
    last = math.ceil((u_start + rate * (end + half_time)) / math.pi + 0.5)
    count = 0
    for crossing in range(first, last + 1):
        # Southward crossings, the odd ones, mirror the northward ones.
        sign = -1 if crossing % 2 else 1
        middle = (crossing * math.pi + sign * (u_low + u_high) / 2 - u_start) / rate
        opens, closes = max(middle - half_time, begin), min(middle + half_time, end)
        lon = motion.node + motion.node_rate * middle + sign * (lon_low + lon_high) / 2
        turns = (lon + crossing * math.pi - box.lon) / TURN
        if opens >= closes or abs(turns - math.floor(turns + 0.5)) * TURN > half_width:
            continue
        # With no room left, the last span grows: wide is safe.
        if count == 0 or (opens > spans[count - 1, 1] + 1 and count < len(spans)):
            spans[count, 0] = opens
            count += 1
        spans[count - 1, 1] = closes
    return count
