"""Local descent on the measure of misses, by scipy's L-BFGS-B.

A layout has a row for each satellite: its node and phase past the least allowed, and its
inclination's gene, all in radians.
"""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.seeding.polish import misses
from orbitloom_service.design.seeding.polish.model import swath
from orbitloom_service.design.seeding.polish.shell import Shell
from orbitloom_service.design.space.group import INCLINATION, RAAN
from orbitloom_service.earth.constants import RADIUS_KM, TURN
from orbitloom_service.errors import Check
from orbitloom_service.sensors.sensor import Sensor

# A step in phase moves a pass far less than one in node does, so the optimizer takes larger ones.
_UNITS = np.array([0.1, 0.5, 0.1])
# A descent ends after so many measures, or when a step gains less than this share of the cost.
# Going on would refine designs that are mostly thrown away.
_MOST_MEASURES, _LEAST_GAIN = 60, 3e-3
# Measured: the Python round one measure, and one unit of the kernel's work.
_MEASURE_CPU, _WORK_CPU = 1.7e-4, 4e-9


class Found(NamedTuple):
    layout: Floats
    cost: float
    cost_cpu: float


class Descent:
    """For `count` satellites. A `formation` has one inclination, so as to drift alike."""

    def __init__(
        self, shell: Shell, sensor: Sensor, model: misses.Model, count: int, formation: bool
    ) -> None:
        space, tracks, self._model = shell.space, shell.tracks, model
        ground_km = np.full(len(tracks.a), RADIUS_KM)
        far = np.sin(swath(sensor, tracks.a, ground_km, 0 * ground_km)[1]) + 1e-9
        angles = np.unwrap([tracks.node, tracks.perigee + tracks.anomaly])
        self._table = np.column_stack(
            [*angles, tracks.i, -tracks.drift, tracks.u_rate, far / far[0]]
        )
        least, most = np.radians(shell.rows[[0, -1], INCLINATION])
        self._step = (most - least) / (len(far) - 1) or 1.0
        self._rises = np.diff(self._table, axis=0) / self._step

        elements = [RAAN, space.phase]
        widths = (space.high - space.low)[elements] * TURN / space.turn[elements]
        self.low, self.high = np.array([0, 0, least]), np.append(np.minimum(widths, TURN), most)
        self._all_round = np.append(space.all_round[elements], False)
        # The satellite from which each takes each of its three values.
        owners = np.column_stack([space.leaders[:count], np.arange(count), space.leaders[:count]])
        shared = [RAAN in space.shared, space.phase in space.shared, formation]
        owners[:, shared] = 0
        self._firsts, self._variable = np.unique(3 * owners + np.arange(3), return_inverse=True)
        self._variable = self._variable.reshape(count, 3)

        revolutions = len(model.sun) * model.step_s * float((tracks.u_rate + tracks.drift).max())
        most_passes = model.fixed.shape[1] + count * (2 + math.ceil(revolutions / TURN))
        self._passes = np.zeros((len(model.places), most_passes), misses.PASS)
        self._counts, self._slopes = np.zeros(len(model.places), np.int64), np.zeros((count, 6))

    def legal(self, layout: Floats) -> Floats:
        layout = layout.ravel()[self._firsts][self._variable]
        layout[:, :2] %= TURN
        return np.asarray(np.clip(layout, self.low, self.high))

    def _measured(self, layout: Floats, margin: float) -> tuple[float, Floats, float]:
        """The cost, its gradient, and the core-seconds that they took."""
        above = layout[:, 2] - self.low[2]
        row = np.minimum((above / self._step).astype(int), len(self._rises) - 1)
        rises, slopes = self._rises[row], self._slopes
        orbits = self._table[row] + rises * (above - row * self._step)[:, None]
        orbits[:, :2] += layout[:, :2]
        cost, work = misses.measure(self._model, orbits, margin, self._passes, self._counts, slopes)
        slopes[:, misses.INCLINATION] = (slopes * rises).sum(axis=1)
        return cost, slopes[:, :3], _MEASURE_CPU + _WORK_CPU * work

    def best_of(self, layouts: list[Floats], margin: float, check: Check) -> Found:
        found = []
        for layout in map(self.legal, layouts):
            check()
            found.append(Found(layout, *self._measured(layout, margin)[::2]))
        best = min(found, key=lambda own: own.cost)
        return best._replace(cost_cpu=sum(own.cost_cpu for own in found))

    def descend(self, layout: Floats, margin: float, check: Check) -> Found:
        # scipy.optimize takes a third of a second to import, and few requests need it.
        from scipy.optimize import Bounds, minimize

        column, variable, costs_cpu = self._firsts % 3, self._variable, []
        units, unbounded = _UNITS[column], np.where(self._all_round, np.inf, 0)

        def objective(x: Floats) -> tuple[float, Floats]:
            """In units of the margin, so that the least gain is relative down to that."""
            check()
            cost, slopes, cost_cpu = self._measured((x * units)[variable], margin)
            costs_cpu.append(cost_cpu)
            gradient = np.bincount(variable.ravel(), slopes.ravel()) * units
            return cost / margin**2 * 100, gradient / margin**2 * 100

        found = minimize(
            objective,
            self.legal(layout).ravel()[self._firsts] / units,
            method="L-BFGS-B",
            jac=True,
            bounds=Bounds(
                (self.low - unbounded)[column] / units, (self.high + unbounded)[column] / units
            ),
            options={"maxfun": _MOST_MEASURES, "ftol": _LEAST_GAIN, "maxls": 6},
        )
        cost = float(found.fun) * margin**2 / 100
        return Found(self.legal((found.x * units)[variable]), cost, sum(costs_cpu))
