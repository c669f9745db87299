"""Operators that know about orbits: they aim satellites, swap them whole, and slide them in time.

Step sizes are log-uniform, so that no schedule is needed and a resumed run needs no more state.
"""

import math

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints
from orbitloom_service.design.fitness.scores import Scores
from orbitloom_service.design.nsga2.selection import RIVALS, specialists, tournament
from orbitloom_service.design.operators.aiming import Aim, Tracks
from orbitloom_service.design.space.group import (
    ALTITUDE,
    COUNTS,
    INCLINATION,
    PERIGEE,
    PHASING,
    PLANE,
    RAAN,
    SEAM,
    GroupSpace,
)
from orbitloom_service.errors import Check

# The shares of children that swap satellites, borrow a track, or slide, tune or spread out all of
# their satellites at once. The rest change one satellite. Like every share here, these trade
# refining good designs against trying new ones, and were set on the benchmark's questions.
_SHARES = (0.15, 0.1, 0.15, 0.05, 0.03)
_DELAY, _NUDGE, _PIVOT, _FOLLOW, _AIM, _JOIN, _RESHAPE, _REPHASE = range(8)
# The odds of those mutations. A Walker pattern gains more from other counts than from a delay.
_FREE_ODDS = np.array([3, 3, 2, 1.5, 1.5, 1.5, 1.5, 1.5])
_WALKER_ODDS = np.array([1, 3, 2, 1.5, 1.5, 1.5, 3, 1.5])
# Shares of the first population: at the greatest altitude, and laid out as a Walker pattern.
_HIGHEST, _AS_WALKER = 0.3, 0.15
# The most mutations of one child, and the chance of each after the first. A design with more
# satellites than `_SMALL` needs more of them to move at all.
_SMALL, _MUTATIONS_IF_SMALL, _MUTATIONS_IF_LARGE = 8, (2, 0.25), (4, 0.5)
# Shares of long-lived designs: put in formation; there following a changed satellite, and not the
# first; and given the critical inclination.
_IN_FORMATION, _AFTER_CHANGED, _CRITICAL = 0.95, 0.3, 0.4
# The share of planes that slide together.
_SLIDING = 0.7
# The least and greatest steps: of a borrowed track in seconds; of shifts in time as divisors of
# the run; and of a nudge as shares of the element's range.
_BORROW_S, _SLIDE, _DELAY_STEP, _FOLLOW_STEP = (30, 2000), (500, 4), (2000, 2), (200, 1)
_ALTITUDE_STEP, _ANGLE_STEP = (3e-3, 1), (2e-4, 0.3)


def _steps(rng: np.random.Generator, count: int, least: float, most: float) -> Floats:
    sizes = np.exp(rng.uniform(math.log(least), math.log(most), count))
    return np.where(rng.random(count) < 0.5, sizes, -sizes)


class OrbitalOperators:
    def __init__(
        self, space: GroupSpace, aim: Aim, planes_count: bool, lasting: bool = False
    ) -> None:
        """`planes_count` says that the number of planes is an objective or a constraint.

        `lasting` says that designs must hold for months, as only those that drift alike do.
        """
        self._space, self._aim, self._lasting = space, aim, lasting
        varies = space.varies
        placed, several = varies[RAAN:].any(), space.slots > 1
        self._shared = bool(space.leaders[-1] < space.slots - 1)
        self._joinable = (
            planes_count and several and not space.design.planes and varies[PLANE].any()
        )
        possible = np.zeros(len(_FREE_ODDS), bool)
        possible[_DELAY], possible[_NUDGE] = placed, varies.any()
        possible[_PIVOT], possible[_FOLLOW] = placed and varies[:RAAN].any(), several and placed
        possible[_AIM], possible[_JOIN] = placed or varies[INCLINATION], self._joinable
        possible[_RESHAPE], possible[_REPHASE] = COUNTS in space.free, PHASING in space.free
        weights = possible * (_WALKER_ODDS if space.walker else _FREE_ODDS)
        self._odds = weights / weights.sum()

    def generate(self, count: int, rng: np.random.Generator, check: Check) -> Floats:
        space = self._space
        genes = space.random(count, rng)
        elements = space.elements(genes)
        # The highest orbit sees most, and a uniform draw would never quite reach it.
        elements[rng.random(count) < _HIGHEST, :, ALTITUDE] = space.high[ALTITUDE]
        planes = int(space.leaders.max()) + 1
        for slots, new_plane in ((slice(planes), True), (slice(planes, None), False)):
            rows = elements[:, slots].reshape(-1, 6)
            if len(rows):
                rows = self._aim.at_target(rows, np.full(len(rows), new_plane), rng, check)
                elements[:, slots] = rows.reshape(count, -1, 6)
            space.repair(genes)
        if space.slots > 1 and space.varies[RAAN]:
            self._spread(genes, np.flatnonzero(rng.random(count) < _AS_WALKER), rng)
        if self._joinable:
            fewer = np.arange(space.slots) % rng.integers(1, planes + 1, (count, 1))
            elements[..., PLANE] = elements[np.arange(count)[:, None], fewer, PLANE]
        return space.repair(self._formed(genes, genes, rng))

    @staticmethod
    def select(scores: Scores, rng: np.random.Generator) -> Ints:
        return np.array([specialists(scores, rng), tournament(len(scores.violation), RIVALS, rng)])

    def evolve(
        self, mothers: Floats, fathers: Floats, rng: np.random.Generator, check: Check
    ) -> Floats:
        genes, count = mothers.copy(), len(mothers)
        cuts = np.cumsum(rng.multinomial(count, [*_SHARES, 0])[:-1])
        crossing, borrowing, sliding, tuning, spreading, _ = np.split(rng.permutation(count), cuts)
        self._cross(genes, fathers, crossing, rng)
        check()
        if self._space.slots > 1 and self._space.varies.any():
            self._tune(genes, tuning, rng)
        if self._space.slots > 1 and self._space.varies[RAAN]:
            self._borrow(genes, fathers, borrowing, rng)
            self._slide(genes, sliding, rng)
            self._spread(genes, spreading, rng)
        mutating = (genes == mothers).all(axis=1)
        mutating[crossing] |= rng.random(len(crossing)) < 0.5
        chosen = np.flatnonzero(mutating)
        most, again = _MUTATIONS_IF_SMALL if self._space.slots <= _SMALL else _MUTATIONS_IF_LARGE
        for _ in range(most):
            check()
            self._mutate(genes, chosen, rng)
            chosen = chosen[rng.random(len(chosen)) < again]
        return self._space.repair(self._formed(genes, mothers, rng))

    def _formed(self, genes: Floats, before: Floats, rng: np.random.Generator) -> Floats:
        """Nearly all long-lived designs get one altitude and inclination, so as to drift alike."""
        if self._lasting:
            space, elements = self._space, self._space.elements(genes)
            changed = (elements[..., :RAAN] != space.elements(before)[..., :RAAN]).any(axis=2)
            # One satellite's change spreads to all, or is undone.
            model = np.where(rng.random(len(genes)) < _AFTER_CHANGED, changed.argmax(axis=1), 0)
            formed = np.flatnonzero(rng.random(len(genes)) < _IN_FORMATION)
            elements[formed, :, :RAAN] = elements[formed, model[formed], None, :RAAN]
            if space.eccentric:
                space.freeze_apogee(elements, rng.random(len(genes)) < _CRITICAL)
        return genes

    def _cross(
        self, genes: Floats, fathers: Floats, chosen: Ints, rng: np.random.Generator
    ) -> None:
        space = self._space
        own, other = space.elements(genes), space.elements(fathers)
        if space.walker:
            taken = rng.random((len(chosen), 1, 6)) < 0.5
        else:
            taken = (rng.random((len(chosen), space.slots)) < 0.5)[:, space.leaders, None]
        own[chosen] = np.where(taken, other[chosen], own[chosen])

    def _borrow(
        self, genes: Floats, fathers: Floats, chosen: Ints, rng: np.random.Generator
    ) -> None:
        """One plane takes a father's ground track, at about the time of the track it gives up."""
        space, count = self._space, len(chosen)
        own, other = space.elements(genes), space.elements(fathers)
        slots = space.leaders[rng.integers(space.slots_in_use(genes[chosen]))]
        before = own[chosen, slots]
        after = other[chosen, rng.integers(space.slots_in_use(fathers[chosen]))]
        tracks = Tracks(space, after)
        tracks.delay(tracks.lead_s(before) + _steps(rng, count, *_BORROW_S))
        self._put(own, chosen, slots, np.zeros(count, bool), before, after)

    def _slide(self, genes: Floats, chosen: Ints, rng: np.random.Generator) -> None:
        """Most planes move in time together, keeping the spacing between them."""
        space, count = self._space, len(chosen)
        rows = space.elements(genes[chosen]).reshape(-1, 6)
        seconds = self._shifts_s(count, _SLIDE, rng)
        moving = (rng.random((count, space.slots)) < _SLIDING)[:, space.leaders]
        Tracks(space, rows).delay((moving * seconds[:, None]).ravel())
        space.elements(genes)[chosen] = rows.reshape(count, space.slots, 6)

    def _tune(self, genes: Floats, chosen: Ints, rng: np.random.Generator) -> None:
        """Every satellite gets the same nudge, which keeps a pattern whole."""
        elements = self._space.elements(genes)
        nudged = elements[chosen, 0]
        self._nudge(nudged, np.flatnonzero(self._space.varies), rng)
        elements[chosen] += (nudged - elements[chosen, 0])[:, None]

    def _spread(self, genes: Floats, chosen: Ints, rng: np.random.Generator) -> None:
        """The first satellite's orbit becomes a Walker pattern, which suits wide footprints."""
        space, elements = self._space, self._space.elements(genes)
        fewer = np.maximum(genes[chosen, COUNTS] - (rng.random(len(chosen)) < 0.5), 0)
        genes[chosen, COUNTS] = fewer
        count, planes = (
            np.maximum(space.counts(genes[chosen]), 1),
            space.plane_counts(genes[chosen]),
        )
        first, phasing = elements[chosen, :1], rng.integers(planes)
        elements[chosen] = space.as_walker(first, count, planes, phasing, space.turn[RAAN])

    def _mutate(self, genes: Floats, chosen: Ints, rng: np.random.Generator) -> None:
        space, elements = self._space, self._space.elements(genes)
        moves = rng.choice(len(self._odds), len(chosen), p=self._odds)
        in_use = space.slots_in_use(genes[chosen])
        slots = rng.integers(in_use)
        siblings = (slots + 1 + rng.integers(np.maximum(in_use - 1, 1))) % in_use
        before = elements[chosen, slots]
        after = before.copy()
        for move in np.unique(moves):
            which = moves == move
            designs = chosen[which]
            if move == _RESHAPE:
                self._reshape(genes, designs, slots[which], rng)
                after[which] = before[which] = elements[designs, slots[which]]
            elif move == _REPHASE:
                self._rephase(genes, designs, rng)
            else:
                after[which] = self._moved(
                    move, before[which], elements[designs, siblings[which]], rng
                )
        self._put(elements, chosen, slots, np.isin(moves, (_DELAY, _NUDGE, _PIVOT)), before, after)

    def _rephase(self, genes: Floats, designs: Ints, rng: np.random.Generator) -> None:
        """A whole phasing is drawn afresh, and the steps of streets are nudged."""
        streets = self._space.in_streets(genes[designs])
        genes[designs[~streets], PHASING] = rng.random(np.count_nonzero(~streets))
        for gene in (PHASING, SEAM):
            genes[designs[streets], gene] += _steps(rng, int(streets.sum()), *_ANGLE_STEP)

    def _moved(self, move: int, rows: Floats, siblings: Floats, rng: np.random.Generator) -> Floats:
        space, count = self._space, len(rows)
        if move == _DELAY:
            Tracks(space, rows).delay(self._shifts_s(count, _DELAY_STEP, rng))
        elif move == _NUDGE:
            self._nudge(rows, np.flatnonzero(space.varies), rng)
        elif move == _PIVOT:
            unmoved = rows.copy()
            self._nudge(rows, np.flatnonzero(space.varies[:RAAN]), rng)
            self._aim.pivot(unmoved, rows, rng)
        elif move == _FOLLOW:
            rows = siblings
            Tracks(space, rows).delay(self._shifts_s(count, _FOLLOW_STEP, rng))
        elif move == _AIM:
            keeping = rng.random(count) < 0.5 * (self._shared or self._joinable)
            rows = self._aim.at_target(rows, ~keeping, rng)
        elif move == _JOIN:
            rows[:, PLANE] = siblings[:, PLANE]
        return rows

    def _shifts_s(self, count: int, divisors: tuple[int, int], rng: np.random.Generator) -> Floats:
        return _steps(rng, count, *(self._space.interval.duration_s / each for each in divisors))

    def _nudge(self, rows: Floats, among: Ints, rng: np.random.Generator) -> None:
        space, count = self._space, len(rows)
        element = rng.choice(among, count)
        spans = np.minimum(space.high - space.low, np.where(space.turn, space.turn, np.inf))
        steps = np.where(
            element == ALTITUDE,
            _steps(rng, count, *_ALTITUDE_STEP),
            _steps(rng, count, *_ANGLE_STEP),
        )
        rows[np.arange(count), element] += steps * spans[element]
        for element in among:
            rows[:, element] = space.bound(rows[:, element], element)

    def _put(
        self,
        elements: Floats,
        chosen: Ints,
        slots: Ints,
        gentle: Bools,
        before: Floats,
        after: Floats,
    ) -> None:
        """Change one satellite of each design. Those of its plane go along, keeping their spacing.

        Satellites that only happen to share the plane go along with a `gentle` change alone.
        """
        if self._shared or self._joinable:
            if self._shared:
                mates = self._space.leaders == self._space.leaders[slots, None]
            else:
                coplanar = (elements[chosen][..., PLANE] == before[:, None, PLANE]).all(axis=2)
                mates = coplanar & gentle[:, None]
            mates &= (before[:, PLANE] != after[:, PLANE]).any(axis=1)[:, None]
            which, mate = np.nonzero(mates)
            elements[chosen[which], mate, PLANE] = after[which, PLANE]
            elements[chosen[which], mate, PERIGEE:] += (after - before)[which, PERIGEE:]
        elements[chosen, slots] = after
        for element in self._space.shared:
            elements[chosen[gentle], :, element] = after[gentle, element, None]

    def _reshape(self, genes: Floats, designs: Ints, slots: Ints, rng: np.random.Generator) -> None:
        space, count = self._space, len(designs)
        shapes = len(space.satellites)
        steps = _steps(rng, count, 0.5, max(shapes / 4, 6 if space.walker else 1))
        if not space.walker and not self._shared:
            # Any satellite may be the one to go: it changes places with the last.
            elements, last = space.elements(genes), space.slots_in_use(genes[designs]) - 1
            pair = np.array([slots, last])
            elements[designs, pair] = elements[designs, pair[::-1]]
        genes[designs, COUNTS] = np.clip(
            space.count_choice(genes[designs]) + np.rint(steps), 0, shapes - 1
        )
        if PHASING in space.free:
            fresh = designs[rng.random(count) < 0.5]
            genes[fresh, PHASING] = rng.random(len(fresh))
