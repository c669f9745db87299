"""The numerical propagator: fixed-step Runge-Kutta with J2 and drag."""

import math
from collections.abc import Callable

import numpy as np

from orbitloom_service.arrays import Floats, Record, Records, Vector, record_type
from orbitloom_service.earth.atmosphere import air
from orbitloom_service.earth.constants import J2, MU, RADIUS_KM, REENTRY_KM, SPIN, WGS84_FLATTENING
from orbitloom_service.earth.thermosphere import Thermosphere, density_at
from orbitloom_service.jit import inline, inner, kernel
from orbitloom_service.orbits.drag import MOST_GROWTH
from orbitloom_service.orbits.motion import SAMPLES, STENCIL
from orbitloom_service.orbits.osculating import osculating_state
from orbitloom_service.orbits.sampling import perigee_time_s, sample_step_s

# `y` is position and velocity at time `t`. A sample is kept every `stride` steps.
STATE = record_type(
    t="f8", y=("f8", 6), ballistic="f8", step_s="f8", stride="i8", end_s="f8", largest="f8"
)
_STEPS_PER_CALL = 500_000
_FALLING_KM, _FALLING_STEP_S = 250.0, 2.0


def step_lengths_s(elements: Records, step_s: float) -> Floats:
    """The step asked for, shortened where it would spoil the orbit.

    A long step can leap over perigee. And RK4 leaks energy, which a final fall magnifies: at 10 s
    a step, the last passes come seconds early.
    """
    a, e = elements["a"], elements["e"]
    falling = (elements["ballistic"] > 0) & (a * (1 - e) < RADIUS_KM + _FALLING_KM)
    longest_s = np.where(falling, _FALLING_STEP_S, perigee_time_s(a, e) / 10)
    return np.asarray(np.minimum(step_s, longest_s))


def drift_s(elements: Records, step_s: float, duration_s: float) -> Floats:
    """Roughly how early RK4's own error makes each satellite by the end of the run.

    On a circle, a step through the angle θ loses θ⁶/36 of the semi-major axis. On an ellipse,
    nearly all the loss is at perigee.
    """
    a, e = elements["a"], elements["e"]
    angle = step_lengths_s(elements, step_s) * np.sqrt(MU / (a * (1 - e)) ** 3)
    loss_rate = angle**5 / 36 / (1 - e) * np.sqrt(MU / a**3)
    span_s = np.maximum(np.abs(elements["epoch_s"]), duration_s - elements["epoch_s"])
    return np.asarray(0.75 * loss_rate * span_s**2)


class Rk4Propagator:
    """Steps through a run once. Steps fall on one grid however the run is cut into stretches."""

    def __init__(
        self,
        elements: Records,
        step_s: float,
        thermosphere: Thermosphere | None,
        check: Callable[[], None],
    ) -> None:
        self._thermosphere, self._check = thermosphere, check
        self._states = states = np.zeros(len(elements), STATE)
        states["t"], states["ballistic"] = elements["epoch_s"], elements["ballistic"]
        states["step_s"], states["end_s"] = step_lengths_s(elements, step_s), np.inf
        states["largest"] = MOST_GROWTH * elements["a"]
        # Stencils are one-sided at the start and at re-entry, so samples are dense.
        wanted_s = np.minimum(sample_step_s(elements["a"], elements["e"], 60), 60)
        wanted_s[elements["ballistic"] > 0] = 10
        states["stride"] = np.maximum(wanted_s // states["step_s"], 1)
        _start(elements, states)
        while not _reach_start(states, thermosphere):
            check()

    def cover(self, motions: Records, begin_s: float, end_s: float) -> Floats:
        """Describe the stretch in `motions`, and return the table that they point into."""
        states = self._states
        step_s = states["stride"] * states["step_s"]
        first = np.rint(states["t"] / step_s)
        rows = np.maximum(np.ceil(end_s / step_s) + STENCIL // 2 - first + 1, STENCIL)
        motions["source"], motions["rows"] = SAMPLES, rows
        motions["offset"] = 3 * (np.cumsum(rows) - rows)
        motions["first_s"], motions["step_s"] = states["t"], step_s
        table = np.empty(3 * int(rows.sum()))
        scratch = np.empty(1, STATE)
        done = 0
        while done < len(states):
            self._check()
            done = _sample(states, done, end_s, motions, table, scratch, self._thermosphere)
        return table


@inline
def _acceleration(
    r: Vector, v: Vector, ballistic: float, thermosphere: Thermosphere | None, time_s: float
) -> Vector:
    x, y, z = r
    r2 = x * x + y * y + z * z
    radius = math.sqrt(r2)
    pull = -MU / (r2 * radius)
    bulge, polar = 1.5 * J2 * RADIUS_KM**2 / r2, 5 * z * z / r2
    flat, upright = pull * (1 + bulge * (1 - polar)), pull * (1 + bulge * (3 - polar))
    if ballistic == 0:
        return flat * x, flat * y, upright * z
    wx, wy, wz = v[0] + SPIN * y, v[1] - SPIN * x, v[2]  # The air turns with the Earth.
    if thermosphere is not None:
        ground = RADIUS_KM * (1 - WGS84_FLATTENING * (z / radius) ** 2)  # The ellipsoid, to 30 m.
        density = density_at(thermosphere, time_s, radius - ground)
    else:
        density = air(radius - RADIUS_KM)[0]
    brake = -500 * ballistic * density * math.sqrt(wx * wx + wy * wy + wz * wz)
    return flat * x + brake * wx, flat * y + brake * wy, upright * z + brake * wz


@inline
def _plus(u: Vector, scale: float, v: Vector) -> Vector:
    return u[0] + scale * v[0], u[1] + scale * v[1], u[2] + scale * v[2]


@inline
def _height(y: Floats) -> float:
    return math.sqrt(y[0] * y[0] + y[1] * y[1] + y[2] * y[2]) - RADIUS_KM


@inline
def _inverse_size(y: Floats) -> float:
    """1/a, by the vis-viva equation."""
    return 2 / (_height(y) + RADIUS_KM) - float(y[3] * y[3] + y[4] * y[4] + y[5] * y[5]) / MU


@inner
def _step(state: Record, h: float, thermosphere: Thermosphere | None) -> None:
    y, ballistic, middle_s = state.y, state.ballistic, state.t + h / 2
    r, v1 = (y[0], y[1], y[2]), (y[3], y[4], y[5])
    before = _height(y) if ballistic > 0 else 0.0
    a1 = _acceleration(r, v1, ballistic, thermosphere, middle_s)
    v2 = _plus(v1, h / 2, a1)
    a2 = _acceleration(_plus(r, h / 2, v1), v2, ballistic, thermosphere, middle_s)
    v3 = _plus(v1, h / 2, a2)
    a3 = _acceleration(_plus(r, h / 2, v2), v3, ballistic, thermosphere, middle_s)
    v4 = _plus(v1, h, a3)
    a4 = _acceleration(_plus(r, h, v3), v4, ballistic, thermosphere, middle_s)
    for j in range(3):
        y[j] += h / 6 * (v1[j] + 2 * v2[j] + 2 * v3[j] + v4[j])
        y[3 + j] += h / 6 * (a1[j] + 2 * a2[j] + 2 * a3[j] + a4[j])
    if ballistic > 0 and state.end_s == math.inf and not _height(y) >= REENTRY_KM:
        share = (before - REENTRY_KM) / (before - _height(y))
        state.end_s = state.t + h * (min(share, 1.0) if share > 0 else 0.0)
    state.t += h


@inner
def advance(state: Record, h: float, thermosphere: Thermosphere | None) -> None:
    """One step, split where thick air would brake too hard for it to stay stable."""
    pieces = 1
    if state.ballistic > 0:
        braking = 8000 * state.ballistic * air(_height(state.y) - 5)[0]  # Per second, at 8 km/s.
        pieces += int(min(20 * braking * abs(h), 1000.0)) if braking > 0 else 0
    for _ in range(pieces):
        _step(state, h / pieces, thermosphere)


@kernel
def _start(elements: Records, states: Records) -> None:
    for k in range(len(elements)):
        osculating_state(elements[k], J2, states[k].y)


@kernel
def _reach_start(states: Records, thermosphere: Thermosphere | None) -> bool:
    """Integrate from each epoch toward the run's start; True once all are there."""
    steps = 0
    for k in range(len(states)):
        state = states[k]
        while state.t != 0:
            if state.end_s < math.inf:
                state.t, state.end_s = 0.0, min(state.end_s, -1e-9)
            elif abs(state.t) <= state.step_s:
                advance(state, -state.t, thermosphere)
                state.t = 0.0
            else:
                advance(state, -math.copysign(state.step_s, state.t), thermosphere)
            if state.ballistic > 0 and not _inverse_size(state.y) * state.largest > 1:
                state.end_s = min(state.end_s, -1e-9)
            steps += 1
            if steps == _STEPS_PER_CALL:
                return False
    return True


@kernel
def _sample(
    states: Records,
    first: int,
    end_s: float,
    motions: Records,
    table: Floats,
    scratch: Records,
    thermosphere: Thermosphere | None,
) -> int:
    """Fill the table for some satellites from `first` on; return how many are done."""
    steps = 0
    for k in range(first, len(states)):
        if steps > _STEPS_PER_CALL:
            return k
        scratch[0] = states[k]
        state, motion = scratch[0], motions[k]
        for row in range(motion.rows):
            state.t = motion.first_s + row * motion.step_s
            for j in range(3):
                table[motion.offset + 3 * row + j] = state.y[j]
            if state.t > state.end_s:
                motion.rows = row + 1
                break
            # The next stretch starts again from here, a whole stencil before its own start.
            if state.t <= end_s - STENCIL * motion.step_s:
                states[k] = state
            for _ in range(state.stride):
                advance(state, state.step_s, thermosphere)
            steps += state.stride
        motion.end_s = state.end_s
    return len(states)
