"""Design questions that play no part in tuning the search. Report on them; never tune to them."""

from tests.coverage.building import box
from tests.design.questions import DAY_S, between, fewest, mask

HOUR_S = 3600


def sites(*places):
    return {"kind": "points", "points": [{"lat_deg": lat, "lon_deg": lon} for lat, lon in places]}


def cone(degrees):
    return {"half_angle_deg": degrees}


def free(region, sensor, altitude_km, gap_s, most, span_s=DAY_S, **verify):
    more = {"verify": verify} if verify else {}
    return fewest(region, sensor, altitude_km, gap_s, span_s, most, "free", **more)


def any_walker(region, sensor, altitude_km, gap_s, most, span_s=DAY_S, **verify):
    body = fewest(region, sensor, altitude_km, gap_s, span_s, most)
    body["design"]["pattern"] = "any"
    return body | ({"verify": verify} if verify else {})


PORTS = sites((1.26, 103.84), (51.95, 4.14), (33.74, -118.26), (-23.98, -46.3), (31.23, 121.5))
VOLCANOES = sites((37.75, 14.99), (19.42, -155.29), (-7.54, 110.45), (-0.68, -78.44), (63.6, -19.6))
RADAR = {"look_side": "right", "min_incidence_deg": 20, "max_incidence_deg": 50}
BY_DAY = cone(40) | {"min_sun_elevation_deg": 10}
LOW, MONTH_S = between(500, 700), 30 * DAY_S

HELD_OUT = {
    "Five ports, 4 h, free": free(PORTS, cone(45), LOW, 4 * HOUR_S, 20),
    "Five volcanoes, 6 h, for 30 days": any_walker(
        VOLCANOES, cone(40), between(500, 800), 6 * HOUR_S, 24, duration_s=MONTH_S
    ),
    "North of 65° N, no break": any_walker(
        box(65, 90, -180, 180), mask(10), 1000, 0, 48, span_s=2 * HOUR_S
    ),
    "Svalbard, 40 min, free": free(box(76, 81, 10, 34), cone(45), LOW, 2400, 16),
    "The equator to 10°, 20 min": any_walker(
        box(-10, 10, -180, 180), mask(15), between(600, 900), 1200, 30, span_s=6 * HOUR_S
    ),
    "Borneo, 2 h, free, for 30 days": free(
        box(-4, 7, 109, 119), cone(45), LOW, 2 * HOUR_S, 16, duration_s=MONTH_S
    ),
    "Italy by day, 20 h, free": free(box(37, 46, 7, 18), BY_DAY, LOW, 20 * HOUR_S, 12, 2 * DAY_S),
    "Taiwan by radar, 4 h, free": free(box(22, 25, 120, 122), RADAR, LOW, 4 * HOUR_S, 16),
    "Japan in a box, 3 h, free, for 30 days": free(
        box(31, 41, 130, 142),
        cone(45),
        LOW,
        3 * HOUR_S,
        16,
        duration_s=MONTH_S,
        station_keeping_box={"along_track_deg": 1, "raan_deg": 0.25},
    ),
    "Tasmania with one lost, 3 h, free": free(
        box(-44, -40, 144, 149), cone(40), LOW, 3 * HOUR_S, 16, lost_satellites=1
    ),
}
