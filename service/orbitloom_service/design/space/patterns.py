"""The Walker patterns that lie inside one group's space."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbitloom_service.arrays import Floats, Ints
from orbitloom_service.design.request import Range, WalkerDesign
from orbitloom_service.design.space.group import (
    ALTITUDE,
    COUNTS,
    ECCENTRICITY,
    INCLINATION,
    PERIGEE,
    PHASING,
    RAAN,
    GroupSpace,
)
from orbitloom_service.orbits.walker import NODE_SPREAD_DEG

# Past this, one count alone has thousands of patterns, and each is dear.
_MOST_SATELLITES = 400
# The shares of random orbits that take the greatest altitude, and a frozen apogee over a pole.
# Larger ones find the usual answers sooner, and leave fewer draws for the unusual.
_AT_GREATEST, _FROZEN = 0.3, 0.7
# A neighbour moves this share of the elements, each by about this share of its range.
_NEIGHBOUR_ELEMENTS, _NEIGHBOUR_STEP = 0.4, 0.05


@dataclass(frozen=True)
class Patterns:
    """Rows of genes are those of the Walker `space`. The `group` has this `index` in the design."""

    group: GroupSpace
    index: int
    space: GroupSpace

    @classmethod
    def of(cls, group: GroupSpace, index: int) -> list["Patterns"]:
        """A free group holds both deltas and stars."""
        if group.walker:
            return [cls(group, index, group)]
        fewest, most = max(int(group.satellites[0]), 1), int(group.satellites[-1])
        most = min(most, _MOST_SATELLITES)
        if group.track is not None or fewest > most:
            return []
        own = group.design
        delta = WalkerDesign(
            Range(fewest, most), Range(1, most), orbit=own.orbit, sensor=own.sensor, drag=own.drag
        )
        delta = replace(
            delta, cost_per_satellite=own.cost_per_satellite, cost_per_plane=own.cost_per_plane
        )
        kinds = NODE_SPREAD_DEG if group.varies[RAAN] else ["delta"]
        return [
            cls(group, index, GroupSpace(replace(delta, pattern=k), group.interval)) for k in kinds
        ]

    @property
    def counts(self) -> Ints:
        counts = np.unique(self.space.satellites)
        return counts[(counts > 0) & (counts <= _MOST_SATELLITES)]

    @property
    def exact(self) -> bool:
        """Whether the group can take every pattern just as it is."""
        free = self.group.all_round[[RAAN, self.group.phase]].all() and not self.group.eccentric
        return bool(self.group.walker or free)

    @property
    def has_other_elements(self) -> bool:
        return bool(np.delete(self.space.varies, INCLINATION).any())

    @property
    def _spread(self) -> float:
        """The range of a pattern's nodes, in their own unit."""
        assert self.space.walker
        return float(NODE_SPREAD_DEG[self.space.walker.pattern] / 360 * self.space.turn[RAAN])

    def patterns(self, count: int, lowest: bool) -> Floats:
        """Each choice of planes and phasing, at the greatest size or the `lowest`."""
        space, rows = self.space, []
        assert space.walker
        for shape in np.flatnonzero(space.satellites == count):
            planes = int(space.planes[shape])
            phasings = range(planes) if space.walker.phasing is None else [0]
            rows += [
                (shape, (phasing + 0.5) / planes)
                for phasing in phasings
                if self.group.walker or self._fits(count, planes, phasing)
            ]
        genes = np.tile(space.gene_low, (len(rows), 1))
        genes[:, [COUNTS, PHASING]] = np.array(rows).reshape(-1, 2)
        if not lowest:
            elements = space.elements(genes)
            elements[..., ALTITUDE] = space.high[ALTITUDE]
            if space.by_apogee:
                elements[..., ECCENTRICITY] = space.high[ECCENTRICITY]
        return space.repair(genes) if rows else genes

    def _fits(self, count: int, planes: int, phasing: int) -> bool:
        group = self.group
        nodes = 0.0 if RAAN in group.shared else group.high[RAAN] - group.low[RAAN]
        placed = group.varies[group.phase] and group.phase not in group.shared
        twin = planes == 1 and self._spread < group.turn[RAAN]
        return bool(
            self._spread * (planes - 1) / planes <= nodes
            and (not group.design.planes or planes == min(count, group.planes[-1]))
            and (placed or (planes == count and phasing == 0))
            and not twin
        )

    def at_each_inclination(self, patterns: Floats, step_deg: float) -> Floats:
        space = self.space
        low, high = space.low[INCLINATION], space.high[INCLINATION]
        inclinations = np.linspace(low, high, math.ceil((high - low) / step_deg) + 1)
        genes = np.repeat(patterns, len(inclinations), axis=0)
        space.elements(genes)[:, 0, INCLINATION] = np.tile(inclinations, len(patterns))
        return space.repair(genes)

    def drawn(self, patterns: Floats, each: int, rng: np.random.Generator) -> Floats:
        """Each pattern on `each` orbits, many with the values that designers try first."""
        space = self.space
        genes = space.random(each * len(patterns), rng)
        genes[:, [COUNTS, PHASING]] = np.repeat(patterns[:, [COUNTS, PHASING]], each, axis=0)
        rows = space.elements(genes)[:, 0]
        for element in (ALTITUDE, ECCENTRICITY):
            rows[rng.random(len(rows)) < _AT_GREATEST, element] = space.high[element]
        if space.eccentric:
            space.freeze_apogee(rows, rng.random(len(rows)) < _FROZEN)
            upright = np.flatnonzero(rng.random(len(rows)) < _FROZEN)
            rows[upright, PERIGEE] = rng.choice([90.0, 270.0], len(upright))
        if not self.group.walker and not space.all_round[RAAN]:
            rows[:, RAAN] = space.low[RAAN]
        return space.repair(genes)

    def with_neighbours(
        self, genes: Floats, count: int, step_deg: float, rng: np.random.Generator | None
    ) -> Floats:
        """The first `count` gain two each, apart in inclination or, given `rng`, in anything."""
        space, near = self.space, np.repeat(genes[:count], 2, axis=0)
        rows = space.elements(near)[:, 0]
        if rng is None:
            rows[:, INCLINATION] += step_deg * np.tile([-1, 1], len(near) // 2)
        else:
            steps = _NEIGHBOUR_STEP * (space.high - space.low) * rng.normal(size=rows.shape)
            rows += steps * (rng.random(rows.shape) < _NEIGHBOUR_ELEMENTS)
        return np.unique(np.vstack([genes, space.repair(near)]), axis=0)

    def in_group(self, genes: Floats, spare: Floats) -> Floats:
        """The same patterns in the group's own genes. Slots not in use are as in `spare`."""
        group, space = self.group, self.space
        if group.walker:
            return genes
        count, phasing = space.counts(genes), space.phasing(genes)
        first, planes = space.elements(genes), space.plane_counts(genes)
        rows = group.as_walker(first, count, planes, phasing, self._spread)
        own = np.repeat(spare, len(genes), axis=0)
        own[:, COUNTS] = np.searchsorted(group.satellites, count)
        in_use = np.arange(group.slots) < count[:, None]
        group.elements(own)[:] = np.where(in_use[..., None], rows, group.elements(own))
        return own
