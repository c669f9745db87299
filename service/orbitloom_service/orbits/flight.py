"""Numerical flight from given states, coasting or under thrust, with J2 and drag."""

import math
from collections.abc import Callable

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Record, Records, Vector
from orbitloom_service.earth.constants import MU, RADIUS_KM
from orbitloom_service.earth.thermosphere import Thermosphere
from orbitloom_service.earth.vectors import cross, length
from orbitloom_service.jit import inner, kernel
from orbitloom_service.orbits.rk4 import STATE, advance

# The axes of a thrust: those of TEME; radial, transverse and normal; or along the velocity,
# inward and normal.
INERTIAL, RTN, TNW = range(3)
_STEP_RAD, _ROWS_PER_CALL = 0.005, 5000


def fly(
    states: Floats,
    times_s: Floats,
    given: Bools,
    check: Callable[[], None],
    ballistic: float = 0.0,
    thrust: tuple[Floats, int] | None = None,
    thermosphere: Thermosphere | None = None,
) -> None:
    """Fill each row of `states` that is not `given` by flying on from the row before.

    `thrust` is the acceleration on the way to each row, and its axes. Rows after a fall are NaN.
    """
    push, axes = thrust or (np.zeros((len(states), 3)), INERTIAL)
    scratch = np.zeros(1, STATE)
    scratch["ballistic"] = ballistic
    for first in range(0, len(states) - 1, _ROWS_PER_CALL):
        check()
        rows = slice(first, first + _ROWS_PER_CALL + 1)
        _fly(states[rows], times_s[rows], given[rows], push[rows], axes, scratch, thermosphere)


def in_teme(vector: Floats, axes: int, state: Floats) -> Floats:
    return np.array(_in_teme(vector, axes, state))


@kernel
def _fly(
    states: Floats,
    times_s: Floats,
    given: Bools,
    push: Floats,
    axes: int,
    scratch: Records,
    thermosphere: Thermosphere | None,
) -> None:
    state = scratch[0]
    for row in range(1, len(states)):
        if given[row]:
            continue
        for j in range(6):
            state.y[j] = states[row - 1, j]
        state.t, left_s = times_s[row - 1], times_s[row] - times_s[row - 1]
        while left_s != 0:
            r = length((state.y[0], state.y[1], state.y[2]))
            if not r > RADIUS_KM:
                break
            step_s = math.copysign(min(abs(left_s), _STEP_RAD * math.sqrt(r**3 / MU)), left_s)
            _kick(state, push[row], axes, step_s / 2)
            advance(state, step_s, thermosphere)
            _kick(state, push[row], axes, step_s / 2)
            left_s -= step_s
        for j in range(6):
            states[row, j] = state.y[j] if left_s == 0 else math.nan


@inner
def _kick(state: Record, push: Floats, axes: int, seconds: float) -> None:
    change = _in_teme(push, axes, state.y)
    for j in range(3):
        state.y[3 + j] += seconds * change[j]


@inner
def _in_teme(vector: Floats, axes: int, y: Floats) -> Vector:
    if axes == INERTIAL:
        return vector[0], vector[1], vector[2]
    r, v = (y[0], y[1], y[2]), (y[3], y[4], y[5])
    first, third = r if axes == RTN else v, cross(r, v)
    second = cross(third, first)
    a, b, c = vector[0] / length(first), vector[1] / length(second), vector[2] / length(third)
    return (
        a * first[0] + b * second[0] + c * third[0],
        a * first[1] + b * second[1] + c * third[1],
        a * first[2] + b * second[2] + c * third[2],
    )
