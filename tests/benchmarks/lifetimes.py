"""How quick lifetimes and Δv are, and how near to published values and to `rk4`."""

import time
from statistics import median

import numpy as np

from orbitloom_service.earth.time import parse_instant
from orbitloom_service.lifetime.budget import lifetime_metrics
from tests.asking import ask
from tests.benchmarks.timing import duration, header, row
from tests.lifetime.building import DAY_S, ROUTE, START, YEAR_S, body, circle, elements, flown_s
from tests.lifetime.published import CASES, FLIGHTS

ORBITS, RANDOM_FLIGHTS = 10_000, 100
ASKED = {
    "lifetime_s": ["lifetime_s"],
    "station_keeping_delta_v_m_s": ["station_keeping_delta_v_m_s"],
    "all five metrics": [
        "lifetime_s",
        "lifetime_after_mission_s",
        "station_keeping_delta_v_m_s",
        "disposal_delta_v_m_s",
        "mission_delta_v_m_s",
    ],
}


def metrics(orbits, names=("lifetime_s",)):
    return lifetime_metrics(orbits, parse_instant(START), 7 * YEAR_S, None, 5, names, lambda: None)


def timed(function, *arguments):
    """The median of the processor's time, after a first call that loads the kernels."""
    times = []
    for _ in range(6):
        began = time.process_time()
        function(*arguments)
        times.append(time.process_time() - began)
    return duration(median(times[1:]))


def speed():
    header("Work", "Time")
    century = elements(730, 730, 53, 0, 0.022)
    years = metrics(century)["lifetime_s"][0] / YEAR_S
    row(f"A fall of {years:.0f} years", timed(metrics, century))
    row("The whole route for it", timed(ask, ROUTE, body(circle(730), duration_s=7 * YEAR_S)))
    rng = np.random.default_rng(0)
    perigee_km, angles_deg = rng.uniform(350, 900, ORBITS), rng.uniform(0, 100, (2, ORBITS))
    for shape, rise_km in (("circular", 0), ("eccentric", rng.uniform(0, 300, ORBITS))):
        orbits = elements(perigee_km, perigee_km + rise_km, *angles_deg, 0.022)
        for label, names in ASKED.items():
            row(f"{ORBITS:,} {shape} orbits, {label}", timed(metrics, orbits, names))


def against_rk4(orbit):
    (averaged_s,) = metrics(orbit)["lifetime_s"]
    (rk4_s,) = flown_s(orbit, "rk4", "cycle", 1.2 * averaged_s)
    return rk4_s / DAY_S, averaged_s / DAY_S


def accuracy():
    header("Case", "Reference", "Orbitloom", "Error")
    pairs = {name: (case.value, case.ours()) for name, case in CASES.items()}
    pairs |= {f"rk4: {name}, days": against_rk4(elements(*own)) for name, own in FLIGHTS.items()}
    for name, (theirs, ours) in pairs.items():
        row(name, f"{theirs:.4g}", f"{ours:.4g}", f"{ours / theirs - 1:+.1%}")

    rng, errors = np.random.default_rng(0), []
    while len(errors) < RANDOM_FLIGHTS:
        perigee_km, rise_km = rng.uniform(160, 400), rng.choice([0, 10 ** rng.uniform(1, 4)])
        angles_deg, ballistic = rng.uniform(0, 180, 2), 10 ** rng.uniform(-2, 0)
        orbit = elements(perigee_km, perigee_km + rise_km, *angles_deg, ballistic)
        if 3 * DAY_S < metrics(orbit)["lifetime_s"][0] < 40 * DAY_S:
            theirs, ours = against_rk4(orbit)
            errors.append(ours / theirs - 1)
    spread = f"{min(errors):+.1%} to {max(errors):+.1%}"
    row(f"rk4: {RANDOM_FLIGHTS} random orbits that last 3 to 40 days", "", "", spread)


if __name__ == "__main__":
    speed()
    accuracy()
