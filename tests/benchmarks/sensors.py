"""What a rectangle or a radar costs, beside the cone about nadir that reaches as far."""

import math
import time
from statistics import median

from tests.asking import ask
from tests.benchmarks.timing import duration, header, row
from tests.coverage.building import GLOBE, box, equal_area, places, request, walker

ALTITUDE_KM = 700
MOST_TIMES_A_CONE = 3
WORKLOADS = {
    "24 satellites, 20,000 points, a day": (24, GLOBE, 20_000, 1),
    "6 satellites, 2,000 points of a country, 60 days": (6, box(36, 44, -10, 4), 2000, 60),
    "24 satellites, one point, a year": (24, places((45, 10)), None, 365),
}


def rectangle(along_deg, across_deg, roll_deg=0):
    """With the half-angle of the cone through its farthest corner."""
    x, y = (math.tan(math.radians(angle)) for angle in (along_deg, across_deg))
    roll = math.radians(roll_deg)
    down = (math.cos(roll) - y * math.sin(roll)) / math.hypot(x, y, 1)
    sensor = {"along_track_half_angle_deg": along_deg, "cross_track_half_angle_deg": across_deg}
    return sensor | {"roll_deg": roll_deg}, math.degrees(math.acos(down))


def radar(side):
    sensor = {"look_side": side, "min_incidence_deg": 20, "max_incidence_deg": 45}
    return sensor, math.degrees(math.asin(math.sqrt(0.5) * 6378 / (6378 + ALTITUDE_KM)))


SENSORS = {
    "Rectangle, 15° × 10°": rectangle(15, 10),
    "Rectangle, 40° × 40°": rectangle(40, 40),
    "Line scanner, 10°": rectangle(0.001, 10),
    "Line scanner, 10°, rolled 30°": rectangle(0.001, 10, 30),
    "Radar, right": radar("right"),
    "Radar, both sides": radar("both"),
}
# Each cuts a little off what this cone sees.
CONE = {"half_angle_deg": 45}
LIMITS = {
    "Range, 1,000 km": {"max_range_km": 1000},
    "Resolution": {"ifov_urad": 1, "max_gsd_m": 1.2},
    "Windows of a minute or more": {"min_access_s": 60},
}


def processor_s(workload, sensor):
    satellites, region, points, days = workload
    fleet = [walker(satellites, 6, 1, altitude_km=ALTITUDE_KM, inclination_deg=98)]
    grid = {"grid": equal_area(points)} if points else {}
    body = request(fleet, region, days * 86400, sensor=sensor, **grid) | {"include": []}
    began = time.process_time()
    ask("/v1/coverage", body)
    return time.process_time() - began


def main():
    header("Workload", "Sensor", "Processor time", "The cone's", "Ratio")
    worst = 0.0
    for title, workload in WORKLOADS.items():
        for name, (sensor, reach_deg) in SENSORS.items():
            pair = (sensor, {"half_angle_deg": reach_deg})
            rounds = [[processor_s(workload, each) for each in pair] for _ in range(7)]
            own_s, cone_s = map(median, zip(*rounds, strict=True))
            row(title, name, duration(own_s), duration(cone_s), f"{own_s / cone_s:.1f}")
            worst = max(worst, own_s / cone_s)
        for name, limits in LIMITS.items():
            pair = (CONE | limits, CONE)
            rounds = [[processor_s(workload, each) for each in pair] for _ in range(7)]
            own_s, cone_s = map(median, zip(*rounds, strict=True))
            row(title, name, duration(own_s), duration(cone_s), f"{own_s / cone_s:.1f}")
    assert worst <= MOST_TIMES_A_CONE, worst


if __name__ == "__main__":
    main()
