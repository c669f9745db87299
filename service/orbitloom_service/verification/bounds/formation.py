"""The symmetry of a fleet whose satellites all drift alike.

After one revolution such a fleet stands where it stood, turned about the pole. So whatever happens
later, somewhere on a parallel, has already happened elsewhere on that parallel.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from orbitloom_service.arrays import Floats, Ints
from orbitloom_service.earth.constants import SPIN, TROPICAL_YEAR_S, TURN
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.orbits.elements import secular_rates
from orbitloom_service.orbits.propagation import AnalysisInterval

# "Any time" is this long either side of the start. No rate is ever quite exact, and what the
# differences add up to in this time is allowed for, if it is no more than so many radians.
HORIZON_S, _MOST_DRIFT = 100 * TROPICAL_YEAR_S, 0.01
# Satellites this near, in radians, to the slots of a pattern count as in them.
_SAME_SLOT = 1e-8
# Tracks that take more revolutions to repeat lie so close that the whole parallel is as good.
_MOST_REVOLUTIONS = 1000


class Formation(NamedTuple):
    """The fleet looks the same `step_s` later, from `turn_rate` × `step_s` further west.

    It also does from one of its `planes` further west, after a further `lead_s`. On a repeating
    ground track it looks the same from the same place after `repeat_s`. All that is true to within
    a turn of `drift` radians, or `repeat_drift` for the last.
    """

    step_s: float
    turn_rate: float
    planes: int
    lead_s: float
    drift: float
    repeat_s: float | None
    repeat_drift: float

    @property
    def wedge_deg(self) -> tuple[float, float]:
        """Every gap has a twin that begins within `step_s` of the start, in these longitudes."""
        west = -math.degrees(self.turn_rate * self.step_s)
        return west, min(360 / self.planes, west + 360)

    def twins(self, lon_deg: float, start_s: float, steps: Floats) -> tuple[Floats, Floats]:
        """The longitudes and times at which an event recurs, about so many `steps` later."""
        plane = np.arange(self.planes)[:, None]
        after_s = plane * self.lead_s % self.step_s + steps * self.step_s
        west = self.turn_rate * after_s + plane * (TURN / self.planes)
        return (lon_deg - np.degrees(west)).ravel(), (start_s + after_s).ravel()


def sees_by_the_sun(fleet: Fleet) -> bool:
    sensors = fleet.sensors
    return bool(((sensors["min_sun"] > -math.pi / 2) | (sensors["min_sun_zenith"] > 0)).any())


def formation_of(fleet: Fleet, interval: AnalysisInterval) -> Formation | None:
    """None if the Sun, drag, a file or unequal rates break the symmetry."""
    elements = fleet.elements
    unsteady = (elements["record"] >= 0) | (elements["ballistic"] > 0)
    if interval.propagator == "rk4" or unsteady.any() or sees_by_the_sun(fleet):
        return None
    e, circular = elements["e"], elements["e"] == 0
    rates = secular_rates(elements["a"], e, np.cos(elements["i"]), interval.j2)
    node_rate, perigee_rate, rate = rates[0], rates[1] * ~circular, rates[2] + rates[1] * circular
    # An error in mean anomaly is this many times as large in true anomaly, at perigee.
    at_perigee = float((np.sqrt(1 + e) / (1 - e) ** 1.5).max())
    slip = HORIZON_S * np.ptp(rate) * at_perigee
    drift = float(HORIZON_S * (np.ptp(node_rate) + 2 * abs(perigee_rate).max()) + slip)
    # Along an eccentric orbit a slip is no mere turn, so none is allowed beyond rounding.
    if drift > _MOST_DRIFT or (slip > _SAME_SLOT and not circular.all()):
        return None

    since_s = -elements["epoch_s"]
    node = elements["node"] + node_rate * since_s
    phase = elements["anomaly"] + elements["perigee"] * circular + rate * since_s
    perigee = (elements["perigee"] + perigee_rate * since_s) * ~circular
    alike = np.column_stack([elements["a"], e, elements["i"], _as_rows(fleet)])
    kind = np.unique(alike, axis=0, return_inverse=True)[1].ravel()
    per_plane, planes, lead = _pattern(np.column_stack([node, phase, perigee]), kind)
    rate, turn_rate = float(rate[0]), SPIN - float(node_rate[0])
    drift += 2 * _SAME_SLOT * len(elements) * at_perigee * (per_plane * planes > 1)

    cycle = Fraction(turn_rate / rate).limit_denominator(_MOST_REVOLUTIONS)
    repeat_drift = drift + HORIZON_S * abs(turn_rate - float(cycle) * rate)
    repeat_s = cycle.denominator * TURN / rate if repeat_drift <= _MOST_DRIFT else None
    step_s = TURN / rate / per_plane
    return Formation(step_s, turn_rate, planes, lead / rate, drift, repeat_s, repeat_drift)


def _as_rows(fleet: Fleet) -> Floats:
    sensors = np.ascontiguousarray(fleet.sensors)
    return np.asarray(sensors.view(float).reshape(len(sensors), -1))


def _pattern(angles: Floats, kind: Ints) -> tuple[int, int, float]:
    """Satellites to a plane, planes, and the next plane's lead, of the finest symmetry."""

    def placed(shift: tuple[float, float, float]) -> Floats:
        return np.column_stack([np.cos(angles + shift), np.sin(angles + shift), kind])

    slots = placed((0, 0, 0))
    tree = cKDTree(slots)
    if tree.query_pairs(4 * _SAME_SLOT):
        return 1, 1, 0.0  # Two in one slot could hide that another slot holds only one.

    def keeps(node: float, lead: float) -> bool:
        moved = placed((node, lead, 0))
        return bool(all(np.max(tree.query(some)[0]) < _SAME_SLOT for some in (moved[:4], moved)))

    count = len(angles)
    divisors = [k for k in range(count, 1, -1) if count % k == 0]
    per_plane = next((k for k in divisors if keeps(0, TURN / k)), 1)
    apart = angles - angles[0]
    for planes in (k for k in divisors if k * per_plane <= count):
        beside = np.abs(np.exp(1j * (apart[:, 0] - TURN / planes)) - 1) < _SAME_SLOT
        for lead in apart[beside, 1] % TURN:
            if keeps(TURN / planes, lead):
                return per_plane, planes, float(lead)
    return per_plane, 1, 0.0
