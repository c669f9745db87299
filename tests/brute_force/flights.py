"""From a request's constellation to the Earth-fixed path of each satellite."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from sgp4.api import Satrec

from tests.brute_force import mean_elements, numerical
from tests.brute_force.earth import J2, RADIUS, about_z, gmst, seconds_since_j2000


class Flight(NamedTuple):
    position: Callable
    end_s: float
    semi_major_axis_km: float
    sensor: dict


def flights(scenario, constellation):
    """Orbits must be plain elements on the equator of date, and catalogs element sets."""
    start = seconds_since_j2000(scenario["start"])

    def earth_fixed(path):
        return lambda t: about_z(path(t), -gmst(start, t))

    return [
        Flight(earth_fixed(path), end_s, size, entry.get("sensor", scenario.get("sensor", {})))
        for entry in constellation
        for path, end_s, size in (
            _listed(entry["text"], start)
            if entry["kind"] == "catalog"
            else _designed(entry, scenario, start)
        )
    ]


def _listed(text, start):
    lines = [line for line in text.splitlines() if line[:2] in ("1 ", "2 ")]
    for first, second in zip(lines[::2], lines[1::2], strict=True):
        satrec = Satrec.twoline2rv(first, second)

        def path(t, satrec=satrec):
            day, second = divmod(start, 86400)
            return satrec.sgp4_array(np.full(len(t), 2451545.0 + day), (second + t) / 86400)[1]

        yield path, np.inf, satrec.a * satrec.radiusearthkm


def _designed(entry, scenario, start):
    orbit, duration = entry["orbit"], scenario["duration_s"]
    epoch = seconds_since_j2000(orbit["epoch"]) - start if "epoch" in orbit else 0.0
    drag = entry.get("drag")
    ballistic = drag.get("drag_coefficient", 2.2) * drag["area_m2"] / drag["mass_kg"] if drag else 0
    propagator = scenario.get("propagator", "j2")
    j2 = 0.0 if propagator == "two_body" else J2
    for elements in _members(entry):
        if propagator == "rk4":
            path, end_s = numerical.integrated(elements, epoch, duration, ballistic)
        elif drag:
            path, end_s = mean_elements.decaying(elements, epoch, duration, j2, ballistic)
        else:
            path, end_s = mean_elements.secular(elements, epoch, j2), np.inf
        yield path, end_s, elements[0]


def _members(entry):
    orbit = entry["orbit"]
    a = orbit.get("semi_major_axis_km") or RADIUS + orbit["altitude_km"]
    i, node, perigee, anomaly = (
        np.radians(orbit.get(f"{name}_deg", 0))
        for name in ("inclination", "raan", "arg_perigee", "mean_anomaly")
    )
    e = orbit.get("eccentricity", 0)
    if "true_anomaly_deg" in orbit:
        half = np.radians(orbit["true_anomaly_deg"]) / 2
        eccentric = 2 * np.arctan(np.sqrt((1 - e) / (1 + e)) * np.tan(half))
        anomaly = eccentric - e * np.sin(eccentric)
    total, planes = entry.get("satellites", 1), entry.get("planes", 1)
    spread = np.pi if entry.get("pattern") == "star" else 2 * np.pi
    for plane in range(planes):
        for slot in range(total // planes):
            lead = 2 * np.pi * (slot * planes + plane * entry.get("phasing", 0)) / total
            angles = (node + spread * plane / planes, perigee, anomaly + lead)
            yield np.array([a, e, i, *angles])
