"""Short ways to ask for lifetimes, and to fly an orbit down."""

import numpy as np

from orbitloom_service.earth.time import parse_instant
from orbitloom_service.lifetime.budget import lifetime_metrics
from orbitloom_service.orbits.elements import ELEMENTS
from orbitloom_service.orbits.propagation import AnalysisInterval, Propagation
from tests.asking import ask
from tests.brute_force.earth import RADIUS

ROUTE = "/v1/lifetimes"
START = "2026-03-20T00:00:00Z"
DAY_S = 86400
YEAR_S = 365.25 * DAY_S
DRAG = {"mass_kg": 100, "area_m2": 1}


def body(orbit, drag=DRAG, **fields):
    entry = {"kind": "satellite", "orbit": orbit, "drag": drag}
    return {"start": START, "constellation": [entry], **fields}


def row(orbit, drag=DRAG, **fields):
    (found,) = ask(ROUTE, body(orbit, drag, **fields))["satellites"]
    return found


def circle(altitude_km, inclination_deg=53):
    return {"altitude_km": altitude_km, "inclination_deg": inclination_deg}


def ellipse(perigee_km, apogee_km, inclination_deg=53, arg_perigee_deg=0):
    return {
        "perigee_altitude_km": perigee_km,
        "apogee_altitude_km": apogee_km,
        "inclination_deg": inclination_deg,
        "arg_perigee_deg": arg_perigee_deg,
    }


def elements(perigee_km, apogee_km, inclination_deg, arg_perigee_deg, ballistic):
    """Each argument is a number or an array."""
    found = np.zeros(np.size(perigee_km), ELEMENTS)
    found["a"] = RADIUS + (perigee_km + apogee_km) / 2
    found["e"] = (apogee_km - perigee_km) / (2 * found["a"])
    found["i"], found["perigee"] = np.radians(inclination_deg), np.radians(arg_perigee_deg)
    found["ballistic"], found["record"] = ballistic, -1
    return found


def lifetimes_s(orbits, activity):
    start, names = parse_instant(START), ["lifetime_s"]
    return lifetime_metrics(orbits, start, 0, activity, 5, names, lambda: None)["lifetime_s"]


def flown_s(orbits, propagator, solar_activity, longest_s, start=START):
    """When each satellite re-enters in a run."""
    interval = AnalysisInterval(
        parse_instant(start), longest_s, propagator, solar_activity=solar_activity
    )
    propagation = Propagation(interval, orbits, [], lambda: None)
    for eighth in range(8):
        propagation.over(longest_s * eighth / 8, longest_s * (eighth + 1) / 8)
    return propagation.ends_s
