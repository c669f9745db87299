"""One group's space: what a row of genes means, and how any row is brought back inside it.

A row is a choice of counts (of satellites and planes), a Walker phasing as a fraction, and six
elements for each slot, in the units that the request used. A Walker design has one slot; a free
design has one for each satellite that it may have, and slot j flies in plane j mod planes.
"""

import math
from dataclasses import astuple, replace
from itertools import product
from typing import Any

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints
from orbitloom_service.design.request import FreeDesign, Group, Range, WalkerDesign
from orbitloom_service.earth.constants import REENTRY_KM
from orbitloom_service.errors import InputError, at
from orbitloom_service.orbits import walker
from orbitloom_service.orbits.orbit import Orbit, Repeat, Resolved, require_flyable, resolve
from orbitloom_service.orbits.propagation import AnalysisInterval

COUNTS, PHASING, FIRST_ELEMENT = 0, 1, 2
ALTITUDE, ECCENTRICITY, INCLINATION, RAAN, PERIGEE, ANOMALY = range(6)
PLANE = slice(ALTITUDE, RAAN + 1)

# The fields by which a request may give each element.
FIELDS = (
    ("semi_major_axis_km", "altitude_km", "perigee_altitude_km"),
    ("eccentricity", "apogee_altitude_km"),
    ("inclination_deg",),
    ("raan_deg", "ltan_h", "ltdn_h", "node_longitude_deg"),
    ("arg_perigee_deg",),
    ("mean_anomaly_deg", "true_anomaly_deg"),
)
# Here J2 leaves the perigee where it is: cos² i = 1/5.
_CRITICAL_DEG = math.degrees(math.acos(math.sqrt(0.2)))
# Below this eccentricity, where the perigee lies makes little difference to coverage.
_NEARLY_CIRCULAR = 0.01
# An orbit that cannot fly keeps these shares, in turn, of its distance from one that can. More
# steps would move it less, and cost more.
_REPAIR_SHARES = (0.9, 0.7, 0.5, 0.3, 0.0)


def ends(value: Any) -> tuple[Any, Any]:
    return (value.min, value.max) if isinstance(value, Range) else (value or 0, value or 0)


class GroupSpace:
    def __init__(self, design: Group, interval: AnalysisInterval) -> None:
        self.design, self.interval = design, interval
        self.walker = design if isinstance(design, WalkerDesign) else None
        self.satellites, self.planes = _count_choices(design)
        self.slots = 1 if self.walker else max(int(self.satellites[-1]), 1)
        # For each slot, the first slot of its plane.
        self.leaders = np.arange(self.slots) % self.planes[-1]

        given = vars(design.orbit)
        self._names = [next((n for n in names if given[n] is not None), "") for names in FIELDS]
        self.low, self.high = np.array([ends(given.get(name)) for name in self._names], float).T
        self._by_hours = self._names[RAAN] in ("ltan_h", "ltdn_h")
        self.turn = np.array([0, 0, 0, 24 if self._by_hours else 360, 360, 360.0])
        self.by_apogee = self._names[ECCENTRICITY] == "apogee_altitude_km"
        self.eccentric = self.by_apogee or self.high[ECCENTRICITY] > _NEARLY_CIRCULAR
        # Elements that take one value for all satellites, and the track that they all follow.
        self.shared: list[int] = []
        self.track: Repeat | None = None
        self._track_start: Floats | None = None
        if isinstance(design, FreeDesign):
            self.shared = [k for k, names in enumerate(FIELDS) if set(names) & set(design.shared)]
            if design.same_track:
                self._join_track(design)
        self.varies = self.high > self.low
        self.all_round = (self.turn > 0) & (self.high - self.low >= self.turn)
        # On a circle, the argument of perigee places the satellite as well as the anomaly does.
        self.phase = ANOMALY if self.varies[ANOMALY] else PERIGEE

        phased = self.walker is not None and self.walker.phasing is None and self.planes.max() > 1
        shapes = len(self.satellites)
        self.gene_low = np.append([0, 0], np.tile(self.low, self.slots))
        self.gene_high = np.append([shapes * (shapes > 1), phased], np.tile(self.high, self.slots))
        self.free = np.flatnonzero(self.gene_high > self.gene_low)
        with at("/orbit"):
            self._anchor = self._find_flyable()

    def _join_track(self, design: FreeDesign) -> None:
        """Fixed values of node and anomaly name the track; each satellite then has its own."""
        if design.orbit.repeat is None:
            raise InputError("A shared track must repeat. Give the orbit a repeat.", "/same_track")
        if design.planes or {RAAN, ANOMALY} & set(self.shared):
            message = "On one track each satellite has its own node and anomaly. Leave this out."
            raise InputError(message, "/planes" if design.planes else "/shared")
        by_true = self._names[ANOMALY] == "true_anomaly_deg" and self.high[ECCENTRICITY] > 0
        if by_true or 0 < self.high[ANOMALY] - self.low[ANOMALY] < 360:
            raise InputError(
                "On one track the anomaly follows from the node. Give mean_anomaly_deg from 0 to "
                "360, or as one number to name the track.",
                f"/orbit/{self._names[ANOMALY]}",
            )
        common = math.gcd(design.orbit.repeat.revolutions, design.orbit.repeat.days)
        self.track = Repeat(*(n // common for n in astuple(design.orbit.repeat)))
        self.shared = [ALTITUDE, ECCENTRICITY, INCLINATION, PERIGEE]
        if (self.low == self.high)[[RAAN, ANOMALY]].all():
            self._track_start = self.low.copy()
        for element in (RAAN, ANOMALY):
            self._names[element] = self._names[element] or FIELDS[element][0]
            if self.low[element] == self.high[element]:
                self.low[element], self.high[element] = 0, self.turn[element]

    def delayed(self, row: Floats, shares: Floats) -> Floats:
        """Rows that fly the track of `row` later, by these shares of its period."""
        assert self.track
        rows = np.tile(row, (len(shares), 1))
        rows[:, RAAN] += self.turn[RAAN] * self.track.days * shares
        rows[:, ANOMALY] -= 360 * self.track.revolutions * shares
        for element in (RAAN, ANOMALY):
            rows[:, element] = self.bound(rows[:, element], element)
        return rows

    def _keep_to_track(self, elements: Floats, track: Repeat) -> None:
        """Each anomaly goes to the nearest value that puts its satellite on the track."""
        start = elements[:, :1] if self._track_start is None else self._track_start
        turned_deg = (elements[..., RAAN] - start[..., RAAN]) * (360 / self.turn[RAAN])
        off_deg = (
            start[..., ANOMALY]
            - track.revolutions / track.days * turned_deg
            - elements[..., ANOMALY]
        )
        off_deg -= 360 / track.days * np.rint(off_deg * track.days / 360)
        # Rounding must not move a satellite that is on the track, or send it round the circle.
        moved = elements[..., ANOMALY] + np.where(abs(off_deg) > 1e-9, off_deg, 0)
        elements[..., ANOMALY] = self.bound(moved, ANOMALY)

    def as_walker(
        self, first: Floats, count: Ints, planes: Ints, phasing: Ints, raan_span: float
    ) -> Floats:
        """Each design's slots in a Walker pattern about its `first` row, across `raan_span`."""
        count, planes, phasing = count[:, None], planes[:, None], phasing[:, None]
        slot, plane = np.divmod(np.arange(self.slots), planes)
        rows = np.repeat(first, self.slots, axis=1)
        rows[..., RAAN] += raan_span * plane / planes
        rows[..., self.phase] += 360 * (walker.lead(plane, slot, planes, phasing) / count)
        return rows

    def freeze_apogee(self, rows: Floats, chosen: Bools) -> None:
        """Give the chosen rows a critical inclination, if the space holds one."""
        for inclination in (180 - _CRITICAL_DEG, _CRITICAL_DEG):
            if self.low[INCLINATION] <= inclination <= self.high[INCLINATION]:
                rows[chosen, ..., INCLINATION] = inclination

    def plane_counts(self, genes: Floats) -> Ints:
        return self.planes[self.count_choice(genes)]

    def counts(self, genes: Floats) -> Ints:
        return self.satellites[self.count_choice(genes)]

    def elements(self, genes: Floats) -> Floats:
        """A view of `genes` by design, slot and element."""
        return genes[:, FIRST_ELEMENT:].reshape(len(genes), self.slots, 6)

    def count_choice(self, genes: Floats) -> Ints:
        """For each design, its index into `satellites` and `planes`."""
        return np.minimum(genes[:, COUNTS].astype(np.int64), len(self.satellites) - 1)

    def phasing(self, genes: Floats) -> Ints:
        planes = self.plane_counts(genes)
        if self.walker and self.walker.phasing is not None:
            return np.full(len(genes), self.walker.phasing)
        return np.minimum((genes[:, PHASING] * planes).astype(np.int64), planes - 1)

    def pattern(self, genes: Floats) -> Ints:
        """One number for each choice of counts and phasing."""
        return self.count_choice(genes) + len(self.satellites) * self.phasing(genes)

    def slots_in_use(self, genes: Floats) -> Ints:
        return np.clip(self.counts(genes), 1, self.slots)

    def orbit(self, columns: Any) -> Orbit:
        """The request's orbit with six values, or six arrays of them, in place of its own."""
        values = {name: column for name, column in zip(self._names, columns, strict=True) if name}
        if self.low[RAAN] < 0 and self._by_hours:
            values[self._names[RAAN]] = values[self._names[RAAN]] % 24
        return Orbit(**vars(self.design.orbit) | values)

    def resolve(self, rows: Floats) -> Resolved:
        """Classical elements for rows of six, each as an array."""
        resolved = resolve(self.orbit(rows.T), self.interval.start, self.interval.j2)
        return Resolved(*np.broadcast_arrays(*resolved))

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        return self.repair(rng.uniform(self.gene_low, self.gene_high, (count, len(self.gene_low))))

    def bound(self, values: Floats, element: int) -> Floats:
        """Into an element's range. An angle takes the nearest way round."""
        low, high, turn = self.low[element], self.high[element], self.turn[element]
        if turn and high > low:
            cut = low if self.all_round[element] else (low + high - turn) / 2
            values = values - turn * np.floor((values - cut) / turn)
        return np.asarray(np.minimum(np.maximum(values, low), high))

    def repair(self, genes: Floats) -> Floats:
        """Make every design legal, in place: within bounds, sharing its planes, and able to fly."""
        head = slice(FIRST_ELEMENT)
        genes[:, head] = np.clip(genes[:, head], 0, self.gene_high[head])
        elements = self.elements(genes)
        for element in range(6):
            elements[..., element] = self.bound(elements[..., element], element)
        elements[..., PLANE] = elements[:, self.leaders, PLANE]
        for element in self.shared:
            elements[..., element] = elements[:, :1, element]
        if self.track:
            self._keep_to_track(elements, self.track)
        if self._anchor is not None:
            rows = elements.reshape(-1, 6)
            stuck = np.arange(len(rows))
            for kept in _REPAIR_SHARES:
                stuck = stuck[~self.resolve(rows[stuck]).flyable]
                if not len(stuck):
                    break
                moved = self._anchor + kept * (rows[stuck, :RAAN] - self._anchor)
                rows[stuck, :RAAN] = np.clip(moved, self.low[:RAAN], self.high[:RAAN])
            elements[:] = rows.reshape(elements.shape)
            self._share_again(elements)
        return genes

    def _share_again(self, elements: Floats) -> None:
        """Where mending one orbit has changed a shared element, all take the first one's shape."""
        if self.shared:
            split = (elements[..., self.shared] != elements[:, :1, self.shared]).any(axis=(1, 2))
            elements[split, :, :RAAN] = elements[split, :1, :RAAN]

    def _find_flyable(self) -> Floats | None:
        """The first three elements of an orbit to pull others toward; None if all can fly."""
        steps = [
            np.linspace(self.low[element], self.high[element], count if self.varies[element] else 1)
            for element, count in ((ALTITUDE, 33), (ECCENTRICITY, 5), (INCLINATION, 7))
        ]
        rows = np.array([(*first, *self.low[RAAN:]) for first in product(*steps)])
        resolved = self.resolve(rows)
        if resolved.flyable.all():
            return None
        if not resolved.flyable.any():
            clearance_km = np.minimum(np.nan_to_num(resolved.perigee_km), REENTRY_KM)
            nearest = self.orbit(rows[np.argmax(clearance_km)].tolist())
            require_flyable(nearest, resolve(nearest, self.interval.start, self.interval.j2))
        best: Floats = rows[np.argmax(np.where(resolved.flyable, resolved.perigee_km, -1))]
        return best[:RAAN]


def _count_choices(design: Group) -> tuple[Ints, Ints]:
    """Every allowed count of satellites and of planes, by satellites and then planes."""
    fewest, most = ends(design.satellites)
    if not isinstance(design, WalkerDesign):
        if 0 < most < (design.planes or 0):
            message = f"{design.planes} planes need as many satellites; give at most {most}."
            raise InputError(message, "/planes")
        counts = np.arange(fewest, most + 1)
        return counts, np.clip(counts, 1, design.planes or most or 1)

    if not fewest:
        if not most:
            return np.array([0]), np.array([1])
        counts, planes = _count_choices(replace(design, satellites=Range(1, most)))
        return np.append(0, counts), np.append(1, planes)
    low, high = ends(design.planes)
    if (design.phasing or 0) >= high:
        message = f"{design.phasing} must be from 0 to {high - 1}, one less than planes."
        raise InputError(message, "/phasing")
    choices = np.arange(max(low, (design.phasing or 0) + 1), min(high, most) + 1)
    least = -(-fewest // choices)  # Satellites to a plane.
    options = np.maximum(most // choices - least + 1, 0)
    if not options.any():
        raise InputError(
            "No number of planes here divides a number of satellites. satellites counts all "
            "planes together: widen either range.",
            "/planes",
        )
    planes = np.repeat(choices, options)
    per_plane = np.arange(len(planes)) + np.repeat(least + options - np.cumsum(options), options)
    order = np.lexsort((planes, planes * per_plane))
    return (planes * per_plane)[order], planes[order]
