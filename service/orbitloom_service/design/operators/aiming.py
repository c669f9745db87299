"""The semianalytical guess of Savitri et al. (2017): elements that put a target in the swath.

Symbols: u is the argument of latitude. All work is on rows of six elements, as the space has them.
"""

import math

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Values
from orbitloom_service.design.operators.look import Look, draw_looks
from orbitloom_service.design.space.group import INCLINATION, RAAN, GroupSpace
from orbitloom_service.earth.constants import DAY_S, RADIUS_KM, SPIN, TURN, WGS84_E2
from orbitloom_service.earth.sun import sun_direction
from orbitloom_service.earth.time import sidereal_angle
from orbitloom_service.errors import Check
from orbitloom_service.orbits.elements import mean_from_true, secular_rates
from orbitloom_service.regions.targets import Targets
from orbitloom_service.sensors.sensor import Sensor

# Each attempt at a target costs as much as the first, and mends fewer rows.
_ATTEMPTS = 6
# A pass this long before the start still counts as the first, as it may be moved into the run.
_EARLY_S = 3000
# A second outside the run counts as this many of missing the target.
_OUTSIDE = 10


def _nearest_turn(angle: Floats) -> Floats:
    return np.asarray(angle - TURN * np.rint(angle / TURN))


class Tracks:
    """The ground tracks of some rows, from their secular rates. Moving them changes the rows."""

    def __init__(self, space: GroupSpace, rows: Floats) -> None:
        self.space, self.rows = space, rows
        orbits, start = space.resolve(rows), space.interval.start
        # Where a row cannot fly, any rates will do: the space mends it afterwards.
        a, self.e = np.nan_to_num(orbits.semi_major_axis_km, nan=7000.0), orbits.eccentricity
        self.a = a
        self.i = np.radians(np.nan_to_num(orbits.inclination_deg, nan=98.0))
        node_rate, self.perigee_rate, self.anomaly_rate = secular_rates(
            a, self.e, np.cos(self.i), space.interval.j2
        )
        self.drift, self.u_rate = SPIN - node_rate, self.perigee_rate + self.anomaly_rate
        since_s = start.seconds_after(space.design.orbit.epoch or start)
        self.node = np.radians(orbits.raan_deg) + node_rate * since_s - sidereal_angle(start.days)
        self.perigee = np.radians(orbits.arg_perigee_deg) + self.perigee_rate * since_s
        self.anomaly = np.radians(orbits.mean_anomaly_deg) + self.anomaly_rate * since_s

    def _move(self, element: int, angle: Floats) -> Floats:
        """Move as far as the bounds allow, and say how far that was."""
        per_radian, before = self.space.turn[element] / TURN, self.rows[:, element].copy()
        self.rows[:, element] = self.space.bound(before + angle * per_radian, element)
        return np.asarray((self.rows[:, element] - before) / per_radian)

    def delay(self, seconds: Floats) -> None:
        """Fly the same ground track that much later."""
        if not self.space.varies[self.space.phase]:
            period_s = TURN / self.u_rate  # Only whole revolutions keep a fixed phase.
            seconds = np.sign(seconds) * np.maximum(np.rint(abs(seconds) / period_s), 1) * period_s
        self._move(RAAN, self.drift * seconds)
        self._move(self.space.phase, -self.u_rate * seconds)

    def lead_s(self, others: Floats) -> Floats:
        """The delay that would bring each plane to the node of one of the `others`."""
        apart = (others[:, RAAN] - self.rows[:, RAAN]) * TURN / self.space.turn[RAAN]
        return np.asarray(_nearest_turn(apart) / self.drift)

    def crossing(self, lat: Floats, northward: Bools) -> tuple[Floats, Floats]:
        """u at a latitude, or at the nearest one reached, and the longitude from the node there."""
        u = np.arcsin(np.clip(np.sin(lat) / np.maximum(np.sin(self.i), 1e-9), -1, 1))
        u = np.where(northward, u, math.pi - u)
        return u, np.arctan2(np.cos(self.i) * np.sin(u), np.cos(u))

    def sighting(
        self, lat: Floats, northward: Bools, look: Look | None
    ) -> tuple[Floats, Floats, Bools]:
        """u as a latitude is in the swath, its longitude from the node, and if it ever is."""
        u, from_node = self.crossing(lat, northward)
        if look is None:
            return u, from_node, np.ones(len(u), bool)
        sin_i, cos_i = np.maximum(np.sin(self.i), 1e-9), np.cos(self.i)
        for _ in range(3):  # The height and the heading depend a little on u.
            nearness = (1 + self.e * np.cos(u - self.perigee)) / (1 - self.e**2)
            reach = look.reach(self.a / RADIUS_KM / nearness)
            # The Earth's spin turns the ground track, and the sensor with it, out of the plane.
            rate = self.u_rate * nearness**2 * np.sqrt(1 - self.e**2) - self.drift * cos_i
            bearing = look.bearing - np.arctan2(self.drift * sin_i * np.cos(u), rate)
            right = np.arcsin(np.sin(reach) * np.sin(bearing))
            ahead = np.arctan2(np.sin(reach) * np.cos(bearing), np.cos(reach))
            sin_abeam = (np.sin(lat) + np.sin(right) * cos_i) / (np.cos(right) * sin_i)
            abeam = np.arcsin(np.clip(sin_abeam, -1, 1))
            abeam = np.where(northward, abeam, math.pi - abeam)
            u = abeam - ahead
        east = np.cos(right) * cos_i * np.sin(abeam) + np.sin(right) * sin_i
        reached = (abs(sin_abeam) <= 1) & ((np.cos(u) > 0) == northward)
        return u, np.arctan2(east, np.cos(right) * np.cos(abeam)), reached

    def lag(self, u: Floats, t: Floats) -> Floats:
        """How far the satellite is short of `u` at time `t`, in mean anomaly."""
        wanted = mean_from_true(u - self.perigee - self.perigee_rate * t, self.e)
        return _nearest_turn(wanted - self.anomaly - self.anomaly_rate * t)

    def pass_over(self, u: Floats, node: Floats, t: Floats, turn_node: Bools) -> Floats:
        """Be at `u` with this Earth-fixed `node`, as near to `t` as bounds allow. Says when."""
        lag = self.lag(u, t)
        t = np.asarray(t + _nearest_turn(lag - self._move(self.space.phase, lag)) / self.u_rate)
        self._move(RAAN, turn_node * _nearest_turn(node - self.node + self.drift * t))
        return t


class Aim:
    def __init__(self, space: GroupSpace, targets: Targets, sensor: Sensor) -> None:
        self._space = space
        self._lat = np.arctan((1 - WGS84_E2) * np.tan(np.radians(targets.lat_deg)))  # Geocentric.
        self._lon = np.radians(targets.lon_deg)
        self._reached = np.cumsum(targets.weight)
        self._sensor = sensor
        only = {None: (True, False), "ascending": (True,), "descending": (False,)}
        self._northward = only[self._sensor.pass_direction]

    def places(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of targets, drawn by weight."""
        chosen = np.searchsorted(self._reached, rng.random(count) * self._reached[-1])
        return self._lat[chosen], self._lon[chosen]

    def at_target(
        self, rows: Floats, new_plane: Bools, rng: np.random.Generator, check: Check = lambda: None
    ) -> Floats:
        """Rows that see some target during the run. Only `new_plane` rows may turn."""
        space, rows, left = self._space, rows.copy(), np.arange(len(rows))
        duration_s = space.interval.duration_s
        for _ in range(_ATTEMPTS):
            check()
            count, turning, trial = len(left), new_plane[left], rows[left]
            lat, lon = self.places(count, rng)
            look = draw_looks(self._sensor, count, rng)
            trial[turning, INCLINATION] = self._inclinations(
                lat, self._poleward(trial, lat, look), rng
            )[turning]
            trial[turning, RAAN] = rng.uniform(space.low[RAAN], space.high[RAAN], count)[turning]
            tracks = Tracks(space, trial)
            northward = np.where(rng.random(count) < 0.5, self._northward[0], self._northward[-1])
            u, from_node, reached = tracks.sighting(lat, northward, look)
            # A plane that cannot turn at will must wait for the target to come under it.
            day_s = TURN / tracks.drift
            t = (tracks.node + from_node - lon) % TURN / tracks.drift
            t += day_s * np.floor(
                rng.random(count) * np.ceil(np.maximum(duration_s - t, 0) / day_s)
            )
            t = np.where(turning & space.all_round[RAAN], rng.uniform(0, duration_s, count), t)
            t = tracks.pass_over(u, lon - from_node, t, turning)
            rows[left] = trial
            left = left[(t < 0) | (t > duration_s) | ~(reached & self._lit(lat, lon, t))]
            if not len(left):
                break
        return rows

    def pivot(self, before: Floats, after: Floats, rng: np.random.Generator) -> None:
        """Give `after`, a changed copy of `before`, back the pass that `before` has over a target.

        Without this, a new altitude or inclination would mostly swing the track off the region.
        """
        old, new = Tracks(self._space, before), Tracks(self._space, after)
        duration_s, count = self._space.interval.duration_s, len(before)
        lat, lon = self.places(count, rng)
        day, look = rng.random(count), draw_looks(self._sensor, count, rng)
        least_miss, t, northward = np.full(count, np.inf), np.zeros(count), np.zeros(count, bool)
        met_lon = lon
        for direction in self._northward:
            u, from_node, _ = old.sighting(lat, np.full(count, direction), look)
            under_s = ((old.node + from_node - lon) / old.drift + _EARLY_S) % (
                TURN / old.drift
            ) - _EARLY_S
            under_s += np.floor(day * np.ceil(duration_s * old.drift / TURN)) * TURN / old.drift
            when = under_s + old.lag(u, under_s) / old.u_rate
            miss = abs(when - under_s) + _OUTSIDE * abs(when - np.clip(when, 0, duration_s))
            better = miss < least_miss
            least_miss, t = np.minimum(miss, least_miss), np.where(better, when, t)
            northward = np.where(better, direction, northward)
            met_lon = np.where(better, lon - old.drift * (when - under_s), met_lon)
        u, from_node, _ = new.sighting(lat, northward, look)
        new.pass_over(u, met_lon - from_node, t, np.ones(count, bool))

    def _poleward(self, rows: Floats, lat: Floats, look: Look | None) -> Values:
        """The further inclination that an eastward orbit needs, as it looks aside."""
        if look is None:
            return 0.0
        reach = look.reach(Tracks(self._space, rows).a / RADIUS_KM)
        return np.degrees(reach * np.sin(look.bearing)) * np.sign(lat)

    def _inclinations(self, lat: Floats, more_deg: Values, rng: np.random.Generator) -> Floats:
        """Half of them just reach the latitude, where tracks linger and come by again."""
        space, least = self._space, np.degrees(abs(lat))
        low, high = (space.bound(end + more_deg, INCLINATION) for end in (least, 180 - least))
        share = rng.random(len(lat))
        share = np.where(rng.random(len(lat)) < 0.5, share, share**3)
        return np.asarray(low + share * (high - low))

    def _lit(self, lat: Floats, lon: Floats, t: Floats) -> Bools:
        """Whether the Sun is within the sensor's limits."""
        least_deg, most_deg = self._sensor.min_sun_elevation_deg, self._sensor.max_sun_elevation_deg
        if least_deg is None and most_deg is None:
            return np.ones(len(t), bool)
        days = self._space.interval.start.days
        x, y, z = sun_direction(days, sidereal_angle(days))
        hour = lon + TURN * t / DAY_S
        sin_elevation = np.cos(lat) * (x * np.cos(hour) + y * np.sin(hour)) + z * np.sin(lat)
        least = -1.0 if least_deg is None else math.sin(math.radians(least_deg))
        most = 1.0 if most_deg is None else math.sin(math.radians(most_deg))
        return np.asarray((least <= sin_elevation) & (sin_elevation <= most))
