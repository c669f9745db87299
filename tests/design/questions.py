"""Design questions with their best known answers."""

import math

from tests.coverage.building import GLOBE, box

START, DAY_S = "2026-03-20T00:00:00Z", 86400


def between(low, high):
    return {"min": low, "max": high}


ALL_ROUND = between(0, 360)


def fewest(region, sensor, altitude_km, gap_s, span_s, most, kind="walker", **more):
    """The fewest satellites on circular orbits that leave no gap above `gap_s`."""
    orbit = {"altitude_km": altitude_km, "inclination_deg": between(0, 90)}
    design = {"kind": kind, "satellites": between(1, most), "orbit": orbit}
    if kind == "walker":
        design["planes"] = between(1, most)
    else:
        orbit |= {"raan_deg": ALL_ROUND, "mean_anomaly_deg": ALL_ROUND}
    return {
        "scenario": {"start": START, "duration_s": span_s, "region": region, "sensor": sensor},
        "design": design,
        "objectives": ["satellite_count"],
        "constraints": [{"metric": "max_revisit_s", "max": gap_s}],
        **more,
    }


def mask(degrees):
    return {"min_elevation_deg": degrees}


# The arguments of `fewest`, and the best count known from trying every Walker pattern.
KNOWN = {
    "Korea": ((box(34, 38, 126, 130), mask(20), between(500, 900), 3600, DAY_S, 30), 5),
    "Iberia": (
        (box(36, 44, -10, 4), {"half_angle_deg": 45}, between(450, 650), 10_800, DAY_S, 30),
        5,
    ),
    "Chile": ((box(-45, -18, -74, -67), mask(30), between(450, 650), 7200, DAY_S, 30), 11),
    "India": ((box(8, 32, 68, 90), mask(10), 1200, 0, 21_600, 48), 24),
    "25° to 55° N": ((box(25, 55, -180, 180), mask(15), 1500, 0, 7200, 60), 32),
    "The globe": ((GLOBE, mask(15), 1200, 0, 7200, 120), 75),
}

# Ferringer and Spencer 2006, Table 4, found a longest gap of 61.64 min.
FERRINGER = {
    "scenario": {"start": START, "duration_s": DAY_S, "region": GLOBE},
    "design": {
        "kind": "free",
        "satellites": 6,
        "orbit": {
            "altitude_km": 1111.2,
            "inclination_deg": between(0, 180),
            "raan_deg": ALL_ROUND,
            "mean_anomaly_deg": ALL_ROUND,
        },
    },
    "objectives": ["max_revisit_s"],
}


def on_track(revolutions, inclination_deg, most, fewest_=1):
    orbit = {"repeat": {"revolutions": revolutions, "days": 1}, "inclination_deg": inclination_deg}
    orbit |= {"raan_deg": ALL_ROUND, "mean_anomaly_deg": ALL_ROUND}
    return {
        "kind": "free",
        "satellites": between(fewest_, most),
        "same_track": True,
        "orbit": orbit,
    }


def lee(example, gap_s):
    """Lee, Shimizu, Yoshikawa and Ho 2020 need 18 satellites in example 1, and 10 in example 5."""
    sites, design = [(34.75, -84.39, 5)], on_track(12, 102.9, 30)
    if example == 5:
        sites = [(64.14, -21.94, 15), (19.07, 72.87, 10)]
        design = {"kind": "groups", "groups": [on_track(8, 70, 14, 0), on_track(6, 47.915, 14, 0)]}
    points = [{"lat_deg": lat, "lon_deg": lon, **mask(least)} for lat, lon, least in sites]
    region = {"kind": "points", "points": points}
    return fewest(region, {}, math.nan, gap_s, DAY_S, 1) | {"design": design}


def tailored(region, half_angle_deg, gap_s, days=1):
    """A free design between 450 and 600 km, at up to 100°."""
    sensor, more = {"half_angle_deg": half_angle_deg}, {"verify": {"duration_s": days * DAY_S}}
    body = fewest(region, sensor, between(450, 600), gap_s, DAY_S, 12, "free", **more)
    body["design"]["orbit"]["inclination_deg"] = between(0, 100)
    return body


def with_design(body, **fields):
    return body | {"design": body["design"] | fields}


def on_repeat(body, revolutions):
    orbit = {k: v for k, v in body["design"]["orbit"].items() if k != "altitude_km"}
    return with_design(body, orbit=orbit | {"repeat": {"revolutions": revolutions, "days": 1}})


SWEDEN, KOREA, POLAND = box(56, 68, 12, 23), box(34, 38, 126, 130), box(49, 55, 14, 24)
IRIDIUM = fewest(GLOBE, mask(8.2), 780, 0, 7200, 120)
# Questions on which a simple idea beat release 1.1, and the best count that it proved.
HARD = {
    "Iridium": (with_design(IRIDIUM, pattern="any"), 66),
    "The globe, any pattern": (with_design(fewest(*KNOWN["The globe"][0]), pattern="any"), 66),
    "Sweden, for 60 days": (tailored(SWEDEN, 40, 10_800, 60), 5),
    "Korea, 30°, for 60 days": (tailored(KOREA, 30, 14_400, 60), 4),
    "Korea, 30°, told to repeat": (on_repeat(tailored(KOREA, 30, 14_400, 60), 15), 4),
    "Sweden, for a day": (tailored(SWEDEN, 40, 10_800), 4),
    "Poland, for a day": (tailored(POLAND, 45, 5400), 8),
}
