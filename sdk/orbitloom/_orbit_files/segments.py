"""A path's segments as other tools need them: each with states enough, and none too close."""

from itertools import pairwise
from typing import NamedTuple

from orbitloom._models.states import States

# Lagrange's method, which every tool has, needs this many states to be true to a metre. GMAT and
# Orekit refuse a segment with fewer than its degree calls for.
LAGRANGE_STATES = 8
_HERMITE_STATES = 4
# Files keep whole microseconds, so a segment this brief has no room for its states.
_BRIEFEST_S = 1e-4


class State(NamedTuple):
    time_s: float
    position_km: tuple[float, ...]
    velocity_km_s: tuple[float, ...]


def lagrange_segments(states: States) -> list[list[State]]:
    """A segment that is too brief to write gives its time to the next."""
    rows = list(map(State, states.time_s, states.position_km, states.velocity_km_s))
    segments: list[list[State]] = []
    begin_s = None
    for indices in states.segments():
        segment = _spaced(rows[indices.start : indices.stop])
        if segment[-1].time_s - segment[0].time_s < _BRIEFEST_S:
            begin_s = segment[0].time_s if begin_s is None else begin_s
            continue
        if begin_s is not None and segment[0].time_s - begin_s < 10 * _BRIEFEST_S:
            segment[0] = _hermite(segment, begin_s)
        segments.append(_filled(segment))
        begin_s = None
    return segments


def _spaced(segment: list[State]) -> list[State]:
    """Without any state so near an end that it would upset interpolation."""
    for end, near, far in ((0, 1, 2), (-1, -2, -3)):
        if len(segment) > 2:
            to_near, to_far = (abs(segment[k].time_s - segment[end].time_s) for k in (near, far))
            if to_near < to_far / 6:
                del segment[near]
    return segment


def _filled(segment: list[State]) -> list[State]:
    """The widest step is halved until there are states enough."""
    filled = list(segment)
    while len(filled) < LAGRANGE_STATES:
        steps_s = [after.time_s - before.time_s for before, after in pairwise(filled)]
        k = steps_s.index(max(steps_s))
        filled.insert(k + 1, _hermite(segment, round(filled[k].time_s + steps_s[k] / 2, 6)))
    return filled


def _hermite(segment: list[State], time_s: float) -> State:
    """By the polynomial that matches the positions and velocities of the nearest states."""
    nearest = sorted(segment, key=lambda state: abs(state.time_s - time_s))[:_HERMITE_STATES]
    nodes = [state.time_s - time_s for state in nearest for _ in range(2)]
    position, velocity = [], []
    for axis in range(3):
        # Newton's divided differences, in which that of a node with itself is the velocity.
        terms = [state.position_km[axis] for state in nearest for _ in range(2)]
        for order in range(1, len(nodes)):
            for k in range(len(nodes) - 1, order - 1, -1):
                apart = nodes[k] - nodes[k - order]
                rate = nearest[k // 2].velocity_km_s[axis]
                terms[k] = (terms[k] - terms[k - 1]) / apart if apart else rate
        value = slope = 0.0
        for term, node in zip(reversed(terms), reversed(nodes), strict=True):
            value, slope = term - node * value, value - node * slope
        position.append(value)
        velocity.append(slope)
    return State(time_s, tuple(position), tuple(velocity))
