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
    SEAM,
    GroupSpace,
)
from orbitloom_service.design.space.repeats import repeating
from orbitloom_service.design.space.shapes import DELTA, PATTERNS, STREETS
from orbitloom_service.orbits.orbit import Repeat
from orbitloom_service.orbits.walker import NODE_SPREAD_DEG

# Past this, one count alone has thousands of patterns, and each is dear.
_MOST_SATELLITES = 400
# The shares of random orbits that take the greatest altitude, and a frozen apogee over a pole.
# Larger ones find the usual answers sooner, and leave fewer draws for the unusual.
_AT_GREATEST, _FROZEN = 0.3, 0.7
# A neighbour moves this share of the elements, each by about this share of its range.
_NEIGHBOUR_ELEMENTS, _NEIGHBOUR_STEP = 0.4, 0.05
# The steps of streets move by about this share of their range for each degree of inclination.
_STREETS_PER_DEG = 0.03


@dataclass(frozen=True)
class Patterns:
    """Rows of genes are those of the Walker `space`. The `group` has this `index` in the design.

    With a `repeat`, every pattern is at the altitude that repeats, if the range holds it.
    """

    group: GroupSpace
    index: int
    space: GroupSpace
    repeat: Repeat | None = None

    @classmethod
    def of(cls, group: GroupSpace, index: int) -> list["Patterns"]:
        """One for each kind of pattern. A free group holds them all."""
        if group.walker and group.walker.pattern != "any":
            return [cls(group, index, group)]
        if group.walker:
            designs = (replace(group.walker, pattern=PATTERNS[k]) for k in np.unique(group.kinds))
            return [cls(group, index, GroupSpace(own, group.interval)) for own in designs]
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
        kinds = PATTERNS if group.varies[RAAN] else ["delta"]
        return [
            cls(group, index, GroupSpace(replace(delta, pattern=k), group.interval)) for k in kinds
        ]

    @property
    def counts(self) -> Ints:
        counts = np.unique(self.space.satellites)
        return counts[(counts > 0) & (counts <= _MOST_SATELLITES)]

    @property
    def kind(self) -> int:
        return int(self.space.kinds[0])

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
        """The range of a pattern's nodes, in their own unit. That of streets is a little more."""
        spread_deg = NODE_SPREAD_DEG["delta" if self.kind == DELTA else "star"]
        return float(spread_deg / 360 * self.space.turn[RAAN])

    def repair(self, genes: Floats) -> Floats:
        if self.repeat and len(genes):
            rows = self.space.elements(self.space.repair(genes))[:, 0]
            rows[:, ALTITUDE] = repeating(self.space, rows, self.repeat)
        return self.space.repair(genes) if len(genes) else genes

    def shapes(self) -> Floats:
        """Each count of satellites and of planes, if there are several, at the greatest size."""
        space = self.space
        chosen = np.flatnonzero((space.planes > 1) & (space.satellites <= _MOST_SATELLITES))
        genes = np.tile(space.gene_low, (len(chosen), 1))
        genes[:, COUNTS], space.elements(genes)[..., ALTITUDE] = chosen, space.high[ALTITUDE]
        return self.repair(genes)

    def patterns(self, count: int, lowest: bool) -> Floats:
        """Each choice of planes and phasing, at the greatest size or the `lowest`."""
        space, rows = self.space, []
        assert space.walker
        for shape in np.flatnonzero(space.satellites == count):
            planes = int(space.planes[shape])
            phasings = range(planes if space.walker.phasing is None and self.kind != STREETS else 1)
            rows += [
                (shape, (phasing + 0.5) / planes)
                for phasing in phasings
                if self._fits(count, planes, phasing)
            ]
        genes = np.tile(space.gene_low, (len(rows), 1))
        genes[:, [COUNTS, PHASING]] = np.array(rows).reshape(-1, 2)
        if not lowest:
            elements = space.elements(genes)
            elements[..., ALTITUDE] = space.high[ALTITUDE]
            if space.by_apogee:
                elements[..., ECCENTRICITY] = space.high[ECCENTRICITY]
        return self.repair(genes)

    def _fits(self, count: int, planes: int, phasing: int) -> bool:
        group, twin = self.group, planes == 1 and self.kind != DELTA
        if group.walker:
            return not twin or self.space is group
        nodes = 0.0 if RAAN in group.shared else group.high[RAAN] - group.low[RAAN]
        placed = group.varies[group.phase] and group.phase not in group.shared
        return bool(
            self._spread * (planes - 1) / planes <= nodes
            and (not group.design.planes or planes == min(count, group.planes[-1]))
            and (placed or (planes == count and phasing == 0))
            and not twin
        )

    def at_each_inclination(self, patterns: Floats, step_deg: float) -> Floats:
        space = self.space
        low, high = space.low[INCLINATION], space.high[INCLINATION]
        # Whole steps from 0, so that a wider range tries all that a narrower one does.
        steps = np.arange(math.floor(low / step_deg), math.ceil(high / step_deg) + 1)
        inclinations = np.unique(np.clip(step_deg * steps, low, high))
        genes = np.repeat(patterns, len(inclinations), axis=0)
        space.elements(genes)[:, 0, INCLINATION] = np.tile(inclinations, len(patterns))
        return self.repair(genes)

    def drawn(self, patterns: Floats, each: int, rng: np.random.Generator) -> Floats:
        """Each pattern on `each` orbits, many with the values that designers try first."""
        space = self.space
        genes = space.random(each * len(patterns), rng)
        chosen = [COUNTS] if self.kind == STREETS else [COUNTS, PHASING]
        genes[:, chosen] = np.repeat(patterns[:, chosen], each, axis=0)
        rows = space.elements(genes)[:, 0]
        for element in (ALTITUDE, ECCENTRICITY):
            rows[rng.random(len(rows)) < _AT_GREATEST, element] = space.high[element]
        if space.eccentric:
            space.freeze_apogee(rows, rng.random(len(rows)) < _FROZEN)
            upright = np.flatnonzero(rng.random(len(rows)) < _FROZEN)
            rows[upright, PERIGEE] = rng.choice([90.0, 270.0], len(upright))
        if not self.group.walker and not space.all_round[RAAN]:
            rows[:, RAAN] = space.low[RAAN]
        return self.repair(genes)

    def with_neighbours(
        self, genes: Floats, count: int, step_deg: float, rng: np.random.Generator, freely: bool
    ) -> Floats:
        """The first `count` gain two each, apart in inclination or, `freely`, in any element."""
        space, near = self.space, np.repeat(genes[:count], 2, axis=0)
        rows = space.elements(near)[:, 0]
        if space.has_streets:
            near[:, [PHASING, SEAM]] += (
                _STREETS_PER_DEG * step_deg * rng.normal(size=(len(near), 2))
            )
        if not freely:
            rows[:, INCLINATION] += step_deg * np.tile([-1, 1], len(near) // 2)
        else:
            steps = _NEIGHBOUR_STEP * (space.high - space.low) * rng.normal(size=rows.shape)
            rows += steps * (rng.random(rows.shape) < _NEIGHBOUR_ELEMENTS)
        return np.unique(np.vstack([genes, self.repair(near)]), axis=0)

    def in_group(self, genes: Floats, spare: Floats) -> Floats:
        """The same patterns in the group's own genes. Slots not in use are as in `spare`."""
        group, space = self.group, self.space
        if space is group:
            return genes
        count, planes = space.counts(genes), space.plane_counts(genes)
        own = np.repeat(spare, len(genes), axis=0)
        if group.walker:
            own[:, : genes.shape[1]] = genes
            same = (group.satellites == count[:, None]) & (group.planes == planes[:, None])
            own[:, COUNTS] = (same & (group.kinds == self.kind)).argmax(axis=1)
            return own
        phasing, spread_deg = space.steps(genes)
        span = spread_deg / 360 * space.turn[RAAN]
        rows = group.as_walker(space.elements(genes), count, planes, phasing, span)
        own[:, COUNTS] = np.searchsorted(group.satellites, count)
        in_use = np.arange(group.slots) < count[:, None]
        group.elements(own)[:] = np.where(in_use[..., None], rows, group.elements(own))
        return own
