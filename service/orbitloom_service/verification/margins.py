"""How far the satellites may stray, beyond any box, with the gap constraints still proved."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from orbitloom_service.earth.constants import DAY_S, RADIUS_KM, REENTRY_KM
from orbitloom_service.errors import Notice
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.figures import Gap
from orbitloom_service.verification.constraints import Constraint, Worst
from orbitloom_service.verification.requirements import Judge, region_of
from orbitloom_service.verification.sampled import outline_places
from orbitloom_service.verification.subject import WIDEST_BOX, Box, Subject
from orbitloom_service.workers.executor import Executor

# About the best that fleets hold: Iridium's satellites lie within 0.09° of their slots.
BEST_HELD = {"along_track_deg": 0.1, "raan_deg": 0.1, "altitude_km": 1.0}
# Margins are tried in steps of this ratio, from a hundredth of the best held.
_RATIO, _LEAST_SHARE = 1.08, 0.01
# A first guess comes from so many places on the region's edge, and twice as many inside.
_PLACES = 12
# So many guesses are put to the proof, each after a counterexample to the last, before bisection.
_GUESSES = 4
# A gap is tried again with at least this much time at each end.
_PAD_S = 600.0
_IN_WORDS = {"along_track_deg": "° along the track", "raan_deg": "° in RAAN", "altitude_km": " km"}


class Proved(NamedTuple):
    """A gap constraint that is proved, where it applies, what the proof cost, and its worst gap."""

    rule: Constraint
    grid: RegionGrid
    cost_cpu: float
    worst: Worst | None


class _Sample(NamedTuple):
    """Some places and a stretch of the span, on which a box is tried before a whole proof."""

    places: Targets
    begin_s: float
    end_s: float
    limit_s: float


def can_stray(subject: Subject) -> bool:
    """Only a slot has a box round it, and an orbit that drag or RK4 moves is no slot."""
    elements = subject.fleet.elements
    flown = subject.scenario.interval.propagator == "rk4" or elements["ballistic"].any()
    return bool((elements["record"] < 0).any() and not flown)


class Margins:
    def __init__(
        self, subject: Subject, span_s: float, proved: Sequence[Proved], executor: Executor
    ) -> None:
        self._subject, self._span_s, self._executor = subject, span_s, executor
        self._proved, self._box = proved, subject.allowances.box or Box()
        self._suspects = Targets.on_ground(np.empty(0), np.empty(0))
        self._samples: list[_Sample] = []

    def _widened(self, more: dict[str, float]) -> Subject:
        return self._subject.with_box(self._box.widened(more))

    def _standing(self, more: dict[str, float]) -> str:
        """The first that is not `proved`. Near a cliff a proof is dearer, so it gets more."""
        subject = self._widened(more)
        for rule, grid, cost_cpu, _ in self._proved:
            budget_cpu = min(subject.limits.max_proof_s, 0.5 + 4 * cost_cpu)
            judge = Judge(subject, self._span_s, budget_cpu, None, self._executor, self._suspects)
            if (row := judge.row(rule, grid)).standing != "proved":
                if row.worst:
                    self._suspects = self._suspects.joined(row.worst.place)
                    self._add_sample(rule, row.worst.place, row.worst)
                return row.standing
        return "proved"

    def _add_sample(self, rule: Constraint, places: Targets, near: Worst | None = None) -> None:
        """About a known gap, or else from the start."""
        duration_s = self._subject.duration_s
        if math.isfinite(limit_s := rule.gap_limit_s(min(self._span_s, duration_s))):
            begin_s, end_s = 0.0, max(DAY_S, 4 * limit_s)
            if near:
                pad_s = limit_s + near.length_s + _PAD_S
                begin_s, end_s = math.floor(max(near.start_s - pad_s, 0)), near.end_s + pad_s
            self._samples.append(_Sample(places, begin_s, min(end_s, duration_s), limit_s))

    def _first_samples(self) -> None:
        for rule, grid, _, worst in self._proved:
            places = region_of(grid, weighted=True)
            if not isinstance(places, Targets):
                inside = grid.of_equal_area(2 * _PLACES).targets
                places = outline_places(places, _PLACES).joined(inside)
            self._add_sample(rule, places)
            if worst and worst.end_s > DAY_S:
                self._add_sample(rule, places.joined(worst.place), worst)

    def _breaks_on_sample(self, more: dict[str, float]) -> bool:
        subject = self._widened(more)
        for places, begin_s, end_s, limit_s in reversed(self._samples):
            figure = Gap(subject.over(begin_s, end_s - begin_s))
            if figure.measure(places, [], self._executor)[0].max() > limit_s:
                return True
        return False

    def each_alone(self) -> dict[str, float]:
        """Each to 10%, rounded down."""
        elements, found = self._subject.fleet.elements, {}
        self._first_samples()
        perigees_km = (elements["a"] * (1 - elements["e"]))[elements["record"] < 0] - RADIUS_KM
        for name, best in BEST_HELD.items():
            most = getattr(WIDEST_BOX, name)
            most = min(most, perigees_km.min() - REENTRY_KM) if name == "altitude_km" else most
            steps = _ladder(_LEAST_SHARE * best, most - getattr(self._box, name))
            found[name] = self._alone(name, steps)
        return found

    def _alone(self, name: str, steps: list[float]) -> float:
        for _ in range(_GUESSES):
            steps = steps[
                : bisect_left(steps, True, key=lambda x: self._breaks_on_sample({name: x}))
            ]
            if not steps or (standing := self._standing({name: steps[-1]})) == "proved":
                return steps[-1] if steps else 0.0
            steps = steps[:-1]
            if standing != "failed":
                break
        return _greatest(steps, lambda x: self._standing({name: x}) == "proved")

    def fragile(self, margins: dict[str, float] | None) -> list[Notice]:
        """Known `margins` spare the tries that they settle."""
        doubtful = {k: v for k, v in BEST_HELD.items() if margins is None or margins[k] < v}
        if self._box or not doubtful or (margins is None and self._standing(doubtful) == "proved"):
            return []
        broken = [name for name, x in doubtful.items() if self._standing({name: x}) == "failed"]
        if not broken:
            return []
        strays = " or ".join(f"±{BEST_HELD[name]:g}{_IN_WORDS[name]}" for name in broken)
        message = (
            f"A limit on the gap no longer holds if satellites stray from their slots by {strays}, "
            "which is about the best that fleets hold. Give a station_keeping_box; a search then "
            "finds a design that holds within it."
        )
        return [Notice("fragile", message)]


def _ladder(least: float, most: float) -> list[float]:
    """Rising values of three digits."""
    count = math.floor(math.log(most / least, _RATIO)) + 1 if most > least else 0
    values = most / _RATIO ** np.arange(count)[::-1]
    units = 10 ** (np.floor(np.log10(values)) - 2)
    return [float(f"{value:.3g}") for value in np.floor(values / units + 1e-9) * units]


def _greatest(steps: list[float], holds: Callable[[float], bool]) -> float:
    """The last step that holds, or 0. The search starts at the end, where it is likeliest."""
    high, stride = len(steps), 1
    while (low := high - stride) >= 0 and not holds(steps[low]):
        high, stride = low, 3 * stride
    first_failing = bisect_left(steps, True, max(low + 1, 0), high, key=lambda x: not holds(x))
    return steps[first_failing - 1] if first_failing else 0.0
