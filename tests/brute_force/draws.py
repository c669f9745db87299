"""Random requests, repeatable by seed, with points placed where something happens."""

from datetime import datetime, timedelta

import numpy as np

from tests.brute_force import pointed_draws
from tests.brute_force.earth import MU, RADIUS, ground
from tests.brute_force.flights import flights
from tests.brute_force.windows import half_angle, windows
from tests.catalogs.writing import as_tle, entry

MODELS = ("j2", "two_body", "drag", "rk4", "rk4_drag", "sgp4")
FAMILIES = ("low", "near_circular", "medium", "geosynchronous", "eccentric", "far")
SENSORS = ("horizon", "cone", "narrow", "limb", "swath", "elevation", "cone_and_elevation")


def _log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _size_and_shape(rng, family, lowest_km):
    low = RADIUS + _log_uniform(rng, lowest_km, 2000)
    if family == "low":
        return low, 0.0
    if family == "near_circular":
        e = _log_uniform(rng, 1e-4, 0.1)
        return low / (1 - e), e
    if family == "medium":
        return rng.uniform(10_000, 35_000), rng.choice([0, rng.uniform(0, 0.3)])
    if family == "geosynchronous":
        return 42_164 + rng.uniform(-300, 300), rng.choice([0, _log_uniform(rng, 1e-4, 0.3)])
    if family == "eccentric":
        e = rng.uniform(0.1, 0.92)
        return low / (1 - e), e
    return rng.uniform(50_000, 200_000), rng.choice([0, rng.uniform(0, 0.7)])


def draw_orbit(rng, family, lowest_km=150):
    a, e = _size_and_shape(rng, family, lowest_km)
    tilt = rng.choice([0, 63.4, 90, 180]) if rng.random() < 0.2 else rng.uniform(0, 180)
    if family == "geosynchronous" and rng.random() < 0.5:
        tilt = rng.uniform(0, 15)
    angles = {
        f"{name}_deg": rng.uniform(0, 360) for name in ("raan", "arg_perigee", "mean_anomaly")
    }
    shape = {"semi_major_axis_km": a, "eccentricity": e, "inclination_deg": tilt}
    return {name: float(value) for name, value in (shape | angles).items()}


def draw_sensor(rng, kind, orbit):
    radius = orbit["semi_major_axis_km"] * (1 + orbit["eccentricity"] * rng.uniform(-1, 1))
    limb_deg = float(np.degrees(np.arcsin(RADIUS / radius)))
    if kind in pointed_draws.POINTED:
        return pointed_draws.draw_sensor(rng, kind, limb_deg)
    sensor = {
        "horizon": {},
        "cone": {"half_angle_deg": limb_deg * rng.uniform(0.1, 1)},
        "narrow": {"half_angle_deg": limb_deg * _log_uniform(rng, 0.002, 0.1)},
        "limb": {"half_angle_deg": limb_deg * rng.uniform(0.99, 1.01)},
        "swath": {"swath_km": _log_uniform(rng, 10, 8000)},
        "elevation": {"min_elevation_deg": rng.uniform(0, 89)},
        "cone_and_elevation": {
            "half_angle_deg": limb_deg * rng.uniform(0.5, 1),
            "min_elevation_deg": rng.uniform(0, 50),
        },
    }[kind]
    if rng.random() < 0.3:
        sensor["min_sun_elevation_deg"] = rng.uniform(-20, 40)
    return sensor


def _listed(rng, orbit, epoch):
    fields = entry(
        epoch=epoch.isoformat(),
        mean_motion=np.sqrt(MU / orbit["semi_major_axis_km"] ** 3) * 86400 / (2 * np.pi),
        eccentricity=orbit["eccentricity"],
        # SGP4 divides by 1 + cos i, and by sin i in deep space.
        inclination=min(orbit["inclination_deg"], 175),
        ra_of_asc_node=orbit["raan_deg"],
        arg_of_pericenter=orbit["arg_perigee_deg"],
        mean_anomaly=orbit["mean_anomaly_deg"],
        bstar=_log_uniform(rng, 1e-6, 1e-3),
    )
    return {"kind": "catalog", "text": as_tle(fields)}


def draw_satellite(rng, model, family, sensor_kind, start):
    orbit = draw_orbit(rng, family, 300 if model == "sgp4" else 150)
    epoch = start + timedelta(seconds=round(rng.uniform(-20_000, 20_000)))
    sensor = draw_sensor(rng, sensor_kind, orbit)
    if model == "sgp4":
        return _listed(rng, orbit, epoch) | {"sensor": sensor}
    if rng.random() < 0.3:
        orbit["epoch"] = f"{epoch.isoformat()}Z"
    satellite = {"kind": "satellite", "orbit": orbit, "sensor": sensor}
    if model.endswith("drag"):
        satellite["drag"] = {"mass_kg": 100.0, "area_m2": _log_uniform(rng, 0.2, 5)}
    return satellite


def with_ranges(rng, body, fleet):
    """The same request, with limits on distance that some of its windows would break."""
    (satellite,), (flight,) = body["constellation"], fleet
    points = body["scenario"]["region"]["points"]
    seen = windows(body["scenario"], [satellite], fleet=fleet)
    if not seen:
        return body
    (point, _), rows = list(seen.items())[rng.integers(len(seen))]
    (place,), (up,) = ground([points[point]])
    sight = flight.position(rng.uniform(*rows[rng.integers(len(rows))], 1))[0] - place
    range_km, ifov_urad = float(np.linalg.norm(sight)), _log_uniform(rng, 0.5, 500)
    gsd_m = float(ifov_urad * range_km / 1000 / np.sqrt(sight @ up / range_km))
    near, sharp = {"max_range_km": range_km}, {"ifov_urad": ifov_urad, "max_gsd_m": gsd_m}
    limits = (near, sharp, sharp | {"max_range_km": range_km * 1.05})[rng.integers(3)]
    limits = {
        name: value * rng.uniform(1, 1.02) if name != "ifov_urad" else value
        for name, value in limits.items()
    }
    return body | {"constellation": [satellite | {"sensor": satellite["sensor"] | limits}]}


def draw_points(rng, fleet, duration_s, count, pointed=False):
    """Points in and just outside the footprint at random moments, the run's ends among them."""
    points = []
    for k in range(count):
        flight = fleet[k % len(fleet)]
        end_s, toward, angle = min(flight.end_s, duration_s), rng.normal(size=3), 0.0
        if end_s > 0 and pointed:
            toward = pointed_draws.draw_place(rng, flight, rng.random(1) * end_s)
        elif end_s > 0 and rng.random() < 0.9:
            toward = flight.position(np.clip(rng.uniform(-0.05, 1.05, 1), 0, 1) * end_s)[0]
            ratio = np.linalg.norm(toward) / RADIUS
            least = np.radians(flight.sensor.get("min_elevation_deg", 0))
            edge = min(ratio * np.sin(half_angle(flight)), np.cos(least))
            angle = (np.arcsin(edge) - np.arcsin(edge / ratio)) * rng.uniform(0, 1.2)
        aside = np.cross(toward, rng.normal(size=3))
        x, y, z = np.cos(angle) * _unit(toward) + np.sin(angle) * _unit(aside)
        points.append(
            {
                "lat_deg": float(np.degrees(np.arctan2(z, 0.993306 * np.hypot(x, y)))),
                "lon_deg": float(np.degrees(np.arctan2(y, x))),
                "height_m": float(rng.choice([0, 0, rng.uniform(-400, 9000)])),
            }
        )
    return points


def _unit(vector):
    return vector / np.linalg.norm(vector)


def draw_request(seed, model, family, sensor_kind):
    """A request for one satellite's windows, and the twin's flights for it."""
    sensors = SENSORS + pointed_draws.POINTED
    kinds = (MODELS.index(model), FAMILIES.index(family), sensors.index(sensor_kind))
    rng = np.random.default_rng([seed, *kinds])
    start = datetime(1990, 1, 1) + timedelta(seconds=int(rng.integers(2e9)))
    slow = family not in ("low", "near_circular")
    scenario = {
        "start": f"{start.isoformat()}Z",
        "duration_s": rng.uniform(0.1, 1) * (100_000 if slow else 40_000),
        "propagator": {"two_body": "two_body", "rk4": "rk4", "rk4_drag": "rk4"}.get(model, "j2"),
    }
    constellation = [draw_satellite(rng, model, family, sensor_kind, start)]
    fleet = flights(scenario, constellation)
    # With few points the screen's box is small, and does most to decide the answer.
    count, pointed = rng.choice([1, 3, 16]), sensor_kind not in SENSORS
    points = draw_points(rng, fleet, scenario["duration_s"], count, pointed)
    scenario["region"] = {"kind": "points", "points": points}
    return {"scenario": scenario, "constellation": constellation, "include": ["windows"]}, fleet
