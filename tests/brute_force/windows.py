"""Windows by dense sampling and bisection, straight from the definition of "seen"."""

import numpy as np

from tests.brute_force import pointing
from tests.brute_force.earth import RADIUS, ground, seconds_since_j2000, sun
from tests.brute_force.figures import overlap
from tests.brute_force.flights import flights
from tests.brute_force.pointing import dot

# The quickest margin, from 100 km up, takes over 10 s to turn.
_STEP_S = 5.0


def half_angle(flight):
    """In radians; a right angle when there is no cone."""
    if "swath_km" not in flight.sensor:
        return np.radians(min(flight.sensor.get("half_angle_deg", 90), 90))
    a, angle = flight.semi_major_axis_km, flight.sensor["swath_km"] / 2 / RADIUS
    if angle >= np.arccos(RADIUS / a):
        return np.arcsin(RADIUS / a) if pointing.is_turned(flight.sensor) else np.pi / 2
    slant = np.sqrt(a**2 + RADIUS**2 - 2 * a * RADIUS * np.cos(angle))
    return np.arcsin(RADIUS * np.sin(angle) / slant)


def conditions(flight, start, places, ups, masks_deg=None):
    """Functions of times and point numbers (which broadcast) that are positive while they hold."""
    sensor = flight.sensor

    def elevation(t, k):
        sight = flight.position(t) - places[k]
        own_deg = 0 if masks_deg is None else masks_deg[k]
        least = np.radians(np.maximum(sensor.get("min_elevation_deg", 0), own_deg))
        return dot(sight, ups[k]) / np.sqrt(dot(sight, sight)) - np.sin(least)

    def cone(t, k):
        satellite = flight.position(t)
        sight = satellite - places[k]
        aside = np.cross(sight, satellite)
        return half_angle(flight) - np.arctan2(np.sqrt(dot(aside, aside)), dot(sight, satellite))

    def daylight(t, k):
        return dot(sun(start, t), ups[k]) - np.sin(np.radians(sensor["min_sun_elevation_deg"]))

    def night(t, k):
        return np.sin(np.radians(sensor["max_sun_elevation_deg"])) - dot(sun(start, t), ups[k])

    def distance_km(t, k):
        return np.linalg.norm(flight.position(t) - places[k], axis=-1)

    def near(t, k):
        return sensor["max_range_km"] - distance_km(t, k)

    def sharp(t, k):
        """The limit over the ground sample distance, less 1, which stays finite at the horizon."""
        cos_incidence = dot(flight.position(t) - places[k], ups[k]) / distance_km(t, k)
        nadir_gsd_m = sensor["ifov_urad"] * 1e-6 * distance_km(t, k) * 1000
        return sensor["max_gsd_m"] * np.sqrt(np.maximum(cos_incidence, 0)) / nadir_gsd_m - 1

    wanted = {
        near: "max_range_km" in sensor,
        sharp: "max_gsd_m" in sensor,
        elevation: True,
        cone: half_angle(flight) < np.pi / 2 and not pointing.is_turned(sensor),
        daylight: "min_sun_elevation_deg" in sensor,
        night: "max_sun_elevation_deg" in sensor,
    }
    own = [margin for margin, used in wanted.items() if used]
    return own + list(pointing.conditions(flight, half_angle(flight), places, ups))


def _turning_points(margin, times, values):
    """Peaks sampled below zero and dips sampled above it: a whole window or gap may hide there."""
    depth = np.pad(np.abs(values), ((0, 0), (1, 1)), "reflect")
    before, here, after = depth[:, :-2], depth[:, 1:-1], depth[:, 2:]
    nearest = (here <= before) & (here <= after) & (here < 4 * (before + after - 2 * here))
    k, j = np.nonzero(nearest)
    low, high = times[np.maximum(j - 1, 0)], times[np.minimum(j + 1, len(times) - 1)]
    sign = np.sign(values[k, j])
    for _ in range(18 if len(k) else 0):
        left, right = 0.51 * low + 0.49 * high, 0.49 * low + 0.51 * high
        keep_left = sign * margin(left, k) < sign * margin(right, k)
        low, high = np.where(keep_left, low, left), np.where(keep_left, right, high)
    return k, (low + high) / 2


def _holding(margin, count, end_s):
    """For each point, the rows of start and end between which `margin` is not negative."""
    times = np.linspace(0, end_s, int(end_s / _STEP_S) + 2)
    values = margin(times, np.arange(count)[:, None])
    turning, turns = _turning_points(margin, times, values)
    at_turns = margin(turns, turning) if len(turns) else turns
    brackets = []
    for k in range(count):
        own = turning == k
        places = np.searchsorted(times, turns[own])
        t = np.insert(times, places, turns[own])
        holds = np.insert(values[k], places, at_turns[own]) >= 0
        brackets += [(k, t[j], t[j + 1], holds[j]) for j in np.flatnonzero(np.diff(holds))]
    point, low, high, held = np.reshape(brackets, (-1, 4)).T
    for _ in range(30 if brackets else 0):
        middle = (low + high) / 2
        same = (margin(middle, point.astype(int)) >= 0) == held
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    edges = (low + high) / 2
    return [
        np.concatenate(
            [times[:1][values[k, :1] >= 0], edges[point == k], times[-1:][values[k, -1:] >= 0]]
        ).reshape(-1, 2)
        for k in range(count)
    ]


def windows(scenario, constellation, points=None, fleet=None):
    """Rows of start and end, by (point, satellite). `fleet` spares propagating again."""
    points = points or scenario["region"]["points"]
    start = seconds_since_j2000(scenario["start"])
    masks_deg = np.array([point.get("min_elevation_deg", 0) for point in points])
    found = {}
    for satellite, flight in enumerate(fleet or flights(scenario, constellation)):
        end_s = min(flight.end_s, scenario["duration_s"])
        if end_s <= 0:
            continue
        margins = conditions(flight, start, *ground(points), masks_deg)
        each = [_holding(margin, len(points), end_s) for margin in margins]
        for point, spans in enumerate(zip(*each, strict=True)):
            seen = overlap(np.concatenate(spans), len(spans))
            if len(seen := seen[np.diff(seen)[:, 0] >= flight.sensor.get("min_access_s", 0)]):
                found[point, satellite] = seen
    return found
