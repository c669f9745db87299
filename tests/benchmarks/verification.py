"""Whole calls to /v1/verifications: the time, the memory and what is proved."""

from tests.benchmarks.timing import duration, header, memory_mb, row, timed
from tests.coverage.building import GLOBE, box, request, walker
from tests.servers import running_server

DAY_S, YEAR_S = 86400, 365 * 86400
BOX = {"along_track_deg": 1, "raan_deg": 0.25}
KOREA = box(34, 38, 126, 130)
SIX = [walker(6, 6, 4, altitude_km=700, inclination_deg=45)]


def over(region, constellation, duration_s, min_elevation_deg, **demands):
    sensor = {"min_elevation_deg": min_elevation_deg}
    return request(constellation, region, duration_s, sensor=sensor) | demands


def globe(satellites, phasing, inclination_deg, duration_s):
    orbit = {"altitude_km": 1200, "inclination_deg": inclination_deg}
    return over(GLOBE, [walker(satellites, satellites, phasing, **orbit)], duration_s, 15)


STATES = (box(25, 49, -124, -67), [walker(24, 6, 1, altitude_km=550, inclination_deg=53)])
SEA = (box(30, 46, -6, 36), [walker(125, 25, 8, altitude_km=600, inclination_deg=45)])
CASES = {
    "6 satellites, Korea, a day": over(KOREA, SIX, DAY_S, 20),
    "6 satellites, Korea, a year": over(KOREA, SIX, YEAR_S, 20),
    "24 satellites, the United States, 30 days": over(*STATES, 30 * DAY_S, 20),
    "The same, with any one lost": over(*STATES, 30 * DAY_S, 20, lost_satellites=1),
    "The same, with none lost, in a box": over(*STATES, 30 * DAY_S, 20, station_keeping_box=BOX),
    "24 satellites, the United States, 15 years": over(*STATES, 15 * YEAR_S, 20),
    "125 satellites, the Mediterranean, 15 years": over(*SEA, 15 * YEAR_S, 25),
    "24 Sun-synchronous, the United States by day, 15 years": request(
        [walker(24, 1, 0, altitude_km=600, sun_synchronous=True, ltdn_h=10.5)],
        STATES[0],
        15 * YEAR_S,
        sensor={"half_angle_deg": 45, "min_sun_elevation_deg": 10},
    ),
    "73/73/33, the globe, a day": globe(73, 33, 75, DAY_S),
    "75/75/34, the globe, a day": globe(75, 34, 72.75, DAY_S),
}


def main():
    header("Verification", "Time", "Gap found, s", "Bound, s", "Warnings", "Peak memory")
    with running_server() as server:
        for name, body in CASES.items():
            seconds, found = timed(server, "verifications", body)
            gaps = (f"{found[key]:,.1f}" for key in ("max_revisit_s", "max_revisit_bound_s"))
            codes = ", ".join(warning["code"] for warning in found["warnings"])
            row(name, duration(seconds), *gaps, codes, f"{memory_mb(server):.0f} MB")


if __name__ == "__main__":
    main()
