"""One group's space: what a row of genes means, and how any row is brought back inside it.

A row is a choice of counts (of satellites and planes), a Walker phasing as a fraction, and six
elements for each slot, in the units that the request used. A Walker design has one slot; a free
design has one for each satellite that it may have, and slot j flies in plane j mod planes. Where
the pattern may be streets, a last gene says how much narrower the seam is than the other steps.
"""

import math
from dataclasses import astuple
from itertools import product
from typing import Any

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints, Values
from orbitloom_service.design.request import FreeDesign, Group, WalkerDesign, ends
from orbitloom_service.design.space.shapes import DELTA, STREETS, Shapes
from orbitloom_service.earth.constants import REENTRY_KM
from orbitloom_service.errors import InputError, at
from orbitloom_service.orbits.orbit import Orbit, Repeat, Resolved, require_flyable, resolve
from orbitloom_service.orbits.propagation import AnalysisInterval
from orbitloom_service.orbits.walker import NODE_SPREAD_DEG, lead

COUNTS, PHASING, FIRST_ELEMENT, SEAM = 0, 1, 2, -1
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


class GroupSpace:
    def __init__(self, design: Group, interval: AnalysisInterval) -> None:
        self.design, self.interval = design, interval
        self.walker = design if isinstance(design, WalkerDesign) else None
        self.satellites, self.planes, self.kinds = Shapes.of(design)
        self.has_streets = bool(((self.kinds == STREETS) & (self.planes > 1)).any())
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
        head, seam = [shapes * (shapes > 1), phased], np.ones(int(self.has_streets))
        self.gene_low = np.concatenate([[0, 0], np.tile(self.low, self.slots), 0 * seam])
        self.gene_high = np.concatenate([head, np.tile(self.high, self.slots), seam])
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
        self, first: Floats, count: Ints, planes: Ints, phasing: Floats | Ints, raan_span: Values
    ) -> Floats:
        """Each design's slots in a Walker pattern about its `first` row, across `raan_span`."""
        count, planes, phasing = count[:, None], planes[:, None], phasing[:, None]
        slot, plane = np.divmod(np.arange(self.slots), planes)
        rows = np.repeat(first, self.slots, axis=1)
        rows[..., RAAN] += np.reshape(raan_span, (-1, 1)) * plane / planes
        rows[..., self.phase] += 360 * (lead(plane, slot, planes, phasing) / count)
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
        own = genes[:, FIRST_ELEMENT : FIRST_ELEMENT + 6 * self.slots]
        return own.reshape(len(genes), self.slots, 6)

    def count_choice(self, genes: Floats) -> Ints:
        """For each design, its index into `satellites` and `planes`."""
        return np.minimum(genes[:, COUNTS].astype(np.int64), len(self.satellites) - 1)

    def phasing(self, genes: Floats) -> Ints:
        planes = self.plane_counts(genes)
        if self.walker and self.walker.phasing is not None:
            return np.full(len(genes), self.walker.phasing)
        return np.minimum((genes[:, PHASING] * planes).astype(np.int64), planes - 1)

    def in_streets(self, genes: Floats) -> Bools:
        choice = self.count_choice(genes)
        return np.asarray((self.kinds[choice] == STREETS) & (self.planes[choice] > 1))

    def steps(self, genes: Floats) -> tuple[Floats, Floats]:
        """A pattern's phasing and spread of nodes, as `walker.spread` takes them.

        Streets lie between a star and a pattern whose first and last planes coincide.
        """
        deltas = self.kinds[self.count_choice(genes)] == DELTA
        spread_deg = np.where(deltas, NODE_SPREAD_DEG["delta"], NODE_SPREAD_DEG["star"])
        phasing, streets = self.phasing(genes).astype(float), self.in_streets(genes)
        planes = self.plane_counts(genes)[streets]
        phasing[streets] = genes[streets, PHASING] * planes
        spread_deg[streets] *= planes / (planes - genes[streets, SEAM])
        return phasing, spread_deg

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
        if self.has_streets:
            genes[:, SEAM] = np.clip(genes[:, SEAM], 0, 1)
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
