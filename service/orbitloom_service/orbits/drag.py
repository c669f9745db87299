"""Mean elements under J2 and drag, through to re-entry."""

import math
from collections.abc import Callable

import numpy as np

from orbitloom_service.arrays import Floats, Record, Records, record_type
from orbitloom_service.earth.atmosphere import air, layer_edges_km
from orbitloom_service.earth.constants import DAY_S, MU, RADIUS_KM, REENTRY_KM, SPIN, TURN
from orbitloom_service.earth.thermosphere import MONTH_S, Thermosphere, month_begin_s, period
from orbitloom_service.jit import inner, kernel
from orbitloom_service.orbits.averaged_drag import averaged_drag, perigee_phase
from orbitloom_service.orbits.elements import secular_rates
from orbitloom_service.orbits.motion import KNOT_WIDTH, KNOTS

# `mean` is a, e, node, perigee and anomaly at time `t`. The step from there lies in the month
# that begins at `month_s`.
_STATE = record_type(
    t="f8", mean=("f8", 5), cos_i="f8", ballistic="f8", largest="f8", month_s="f8", gone="?"
)
Five = tuple[float, float, float, float, float]

# Air this far above perigee adds nothing to the average over an orbit.
_AIR_DEPTH_KM = 4000.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_KNOTS_PER_CALL = 20_000

# Traced back through thick air, an orbit grows without bound. Past this, it was never there.
MOST_GROWTH = 2.0


class DragPropagator:
    """Steps through a run once, stretch by stretch."""

    def __init__(
        self,
        elements: Records,
        j2: float,
        thermosphere: Thermosphere | None,
        check: Callable[[], None],
    ) -> None:
        self._j2, self._thermosphere, self._check = j2, thermosphere, check
        self._states = np.zeros(len(elements), _STATE)
        self._states["t"] = elements["epoch_s"]
        for column, name in enumerate(("a", "e", "node", "perigee", "anomaly")):
            self._states["mean"][:, column] = elements[name]
        self._states["cos_i"] = np.cos(elements["i"])
        self._states["ballistic"] = elements["ballistic"]
        self._states["largest"] = MOST_GROWTH * elements["a"]
        self._buffer = np.empty((_KNOTS_PER_CALL, KNOT_WIDTH))

    def cover(self, motions: Records, begin_s: float, end_s: float) -> Floats:
        """Describe the stretch in `motions`, and return the table that they point into."""
        self._advance(begin_s, keep=False)
        motions["a"], motions["e"] = self._states["mean"][:, :2].T
        rows, knots = self._advance(end_s, keep=True)
        motions["source"], motions["rows"] = KNOTS, rows
        motions["offset"] = KNOT_WIDTH * (np.cumsum(rows) - rows)
        gone = self._states["gone"]
        motions["end_s"] = np.where(gone, self._states["t"], np.inf)
        motions["begin_s"] = np.where(rows < 2, np.inf, -np.inf)
        return knots

    def _advance(self, target_s: float, *, keep: bool) -> tuple[Records, Floats]:
        rows = np.zeros(len(self._states), np.int64)
        pieces = [np.empty(0)]
        done = 0
        while done < len(rows):
            self._check()
            done, used = _integrate(
                self._states, done, target_s, self._j2, self._thermosphere, rows, self._buffer
            )
            if keep:
                pieces.append(self._buffer[:used].flatten())
        return rows, np.concatenate(pieces)


@inner
def _decay_rates(a: float, e: float, cos_i: float, ballistic: float) -> tuple[float, float]:
    """da/dt and de/dt in the exponential atmosphere (King-Hele 1964, chapter 4)."""
    perigee_speed = math.sqrt(MU / a * (1 + e) / (1 - e))
    wind = (1 - a * (1 - e) * SPIN / perigee_speed * cos_i) ** 2
    strength = 1000 * ballistic * wind  # Per km, once multiplied by a density.
    if e <= 0:
        return -strength * air(a - RADIUS_KM)[0] * math.sqrt(MU * a), 0.0
    # The density has a corner at each layer's edge, so the layers are integrated one by one.
    perigee_km = height_km = a * (1 - e) - RADIUS_KM
    size = shape = first = 0.0
    while first < math.pi and height_km < perigee_km + _AIR_DEPTH_KM:
        height_km = min(layer_edges_km(height_km)[1], height_km + 1000)
        last = math.acos(max(1 - (height_km - perigee_km) / (a * e), -1.0))
        for k in range(len(_NODES)):
            cos = math.cos(first + (last - first) * (_NODES[k] + 1) / 2)
            speed = math.sqrt(MU / a * (1 + e * cos) / (1 - e * cos))
            flow = air(a * (1 - e * cos) - RADIUS_KM)[0] * speed * _WEIGHTS[k] * (last - first)
            size += flow * a * (1 + e * cos)
            shape += flow * (1 - e * e) * cos
        first = last
    return -strength * size / TURN, -strength * shape / TURN


@inner
def _rates(
    state: Record, a: float, e: float, perigee: float, j2: float, thermosphere: Thermosphere | None
) -> Five:
    if thermosphere is not None:
        month, phase = period(thermosphere, state.month_s, MONTH_S), perigee_phase(perigee, 0.0)
        size, shape, _ = averaged_drag(a, e, state.cos_i, phase, j2, thermosphere, month)
        size, shape = state.ballistic * size, state.ballistic * shape
    else:
        size, shape = _decay_rates(a, e, state.cos_i, state.ballistic)
    node_rate, perigee_rate, anomaly_rate = secular_rates(a, e, state.cos_i, j2)
    return size, shape, node_rate, perigee_rate, anomaly_rate


@inner
def _step_length(state: Record, rates: Five) -> float:
    """A hundredth of a scale height at a time, stopping at each layer's base and so at re-entry."""
    a, e = state.mean[0], state.mean[1]
    height = a * (1 - e) - RADIUS_KM
    allowed_km = 0.01 * max(air(height)[1], 0.1 * a * e)
    step: float = min(DAY_S, allowed_km / max(abs(rates[0]), 1e-300))
    sink = a * rates[1] - (1 - e) * rates[0]
    to_base_km = max(height - layer_edges_km(height)[0], 0.0)
    return min(step, (to_base_km + 1e-7) / sink) if sink > 0 else step


@inner
def _enter_month(state: Record, left_s: float, thermosphere: Thermosphere | None) -> float:
    """Set the month of the next step, and return the time to its edge, where the density jumps."""
    if thermosphere is None:
        return math.inf
    # Looking a little ahead keeps rounding from holding a satellite at the edge.
    state.month_s = month_begin_s(thermosphere, state.t + math.copysign(1e-3, left_s))
    return float(state.month_s + MONTH_S - state.t if left_s >= 0 else state.t - state.month_s)


@inner
def _runge_kutta(
    state: Record, k1: Five, step: float, j2: float, thermosphere: Thermosphere | None
) -> None:
    a, e, perigee = state.mean[0], state.mean[1], state.mean[3]
    k2 = _rates(
        state,
        a + step / 2 * k1[0],
        e + step / 2 * k1[1],
        perigee + step / 2 * k1[3],
        j2,
        thermosphere,
    )
    k3 = _rates(
        state,
        a + step / 2 * k2[0],
        e + step / 2 * k2[1],
        perigee + step / 2 * k2[3],
        j2,
        thermosphere,
    )
    k4 = _rates(state, a + step * k3[0], e + step * k3[1], perigee + step * k3[3], j2, thermosphere)
    for j in range(5):
        state.mean[j] += step / 6 * (k1[j] + 2 * k2[j] + 2 * k3[j] + k4[j])
    state.mean[1] = max(state.mean[1], 0.0)


@kernel
def _integrate(
    states: Records,
    first: int,
    target_s: float,
    j2: float,
    thermosphere: Thermosphere | None,
    rows: Records,
    knots: Floats,
) -> tuple[int, int]:
    """Bring satellites to `target_s` until `knots` is full; return how many are, and rows used."""
    used = 0
    for k in range(first, len(states)):
        state = states[k]
        while not (state.gone and rows[k] == 0):
            if used == len(knots):
                return k, used
            left = target_s - state.t
            to_edge_s = _enter_month(state, left, thermosphere)
            rates = _rates(state, state.mean[0], state.mean[1], state.mean[3], j2, thermosphere)
            knots[used, 0] = state.t
            for j in range(5):
                knots[used, 1 + j], knots[used, 6 + j] = state.mean[j], rates[j]
            used += 1
            rows[k] += 1
            if state.gone or state.t == target_s:
                break
            # A step must outlast the rounding of the clock.
            length = max(min(_step_length(state, rates), to_edge_s), 1e-5)
            _runge_kutta(
                state, rates, math.copysign(min(length, abs(left)), left), j2, thermosphere
            )
            state.t = target_s if abs(left) <= length else state.t + math.copysign(length, left)
            state.gone = state.mean[0] * (1 - state.mean[1]) - RADIUS_KM <= REENTRY_KM and left > 0
            if not (0 < state.mean[0] < state.largest and state.mean[1] < 1):
                state.gone, state.t = True, min(state.t, 0.0)
    return len(states), used
