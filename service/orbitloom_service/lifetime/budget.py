"""The lifetimes and Δv of many satellites. Each figure is worked out when it is first read."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.earth.constants import RADIUS_KM
from orbitloom_service.earth.solar_activity import CYCLE, SolarActivity, thermosphere_from
from orbitloom_service.earth.time import Instant
from orbitloom_service.lifetime import decay, delta_v
from orbitloom_service.lifetime.curve import decay_curve

DISPOSALS = ("natural", "lower_perigee", "graveyard", "none")
NATURAL, LOWER_PERIGEE, GRAVEYARD, NO_DISPOSAL = range(len(DISPOSALS))
# The top of low Earth orbit, in the IADC's guidelines and the FCC's five-year rule.
LOW_ORBIT_KM = 2000.0
# Some tens of milliseconds of work, between checks for a stop.
_ORBITS_PER_CALL = 1000
_NO_PATH = np.empty((0, 3))


@dataclass(frozen=True)
class Mission:
    """The satellites hold their orbits from `start` for `duration_s`."""

    start: Instant
    duration_s: float = 0.0
    solar_activity: SolarActivity = CYCLE
    disposal_years: float = 5.0


def lifetime_metrics(
    elements: Records,
    start: Instant,
    life_s: float,
    solar_activity: SolarActivity | None,
    disposal_years: float,
    names: Iterable[str],
    check: Callable[[], None],
) -> dict[str, Floats]:
    """The figures of `Budget` that are named, for each satellite. No activity means the cycle."""
    activity = CYCLE if solar_activity is None else solar_activity
    budget = Budget(elements, Mission(start, life_s, activity, disposal_years), check)
    return {name: getattr(budget, name) for name in names}


class Budget:
    """Each figure has a value for each of `elements`. A lifetime past the horizon is infinite.

    The elements' size and shape are taken to hold at the start, whatever their epoch.
    """

    def __init__(self, elements: Records, mission: Mission, check: Callable[[], None]) -> None:
        self._elements, self._mission, self._check = elements, mission, check
        self._life_s = float(mission.duration_s)
        self._thermosphere = thermosphere_from(mission.start, mission.solar_activity)
        self._orbits, self._which = _distinct(elements)

    @cached_property
    def lifetime_s(self) -> Floats:
        return self._known(self._fall_times_s(0.0))

    @cached_property
    def lifetime_after_mission_s(self) -> Floats:
        return self._known(self._after_mission_s)

    @cached_property
    def drag_delta_v_m_s(self) -> Floats:
        losses_km = np.empty((len(self._orbits), 2))
        decay.height_losses(self._orbits, self._thermosphere, self._life_s, losses_km)
        return delta_v.to_restore_heights(self._orbits, losses_km)[self._which]

    @cached_property
    def plane_delta_v_m_s(self) -> Floats:
        return delta_v.to_hold_plane(self._elements, self._mission.start, self._life_s)

    @property
    def station_keeping_delta_v_m_s(self) -> Floats:
        return self.drag_delta_v_m_s + self.plane_delta_v_m_s

    @property
    def disposal(self) -> Ints:
        """Indices into DISPOSALS."""
        return self._disposals[self._which]

    @cached_property
    def disposal_delta_v_m_s(self) -> Floats:
        orbits, costs = self._orbits, np.zeros(len(self._orbits))
        if (raised := self._disposals == GRAVEYARD).any():
            costs[raised] = delta_v.to_graveyard(orbits[raised])
        lowered = np.flatnonzero(self._disposals == LOWER_PERIGEE)
        for part in self._parts(len(lowered)):
            chosen = lowered[part]
            perigees_km = np.empty(len(chosen))
            decay.disposal_perigees(
                orbits[chosen],
                self._thermosphere,
                self._life_s,
                self._mission.disposal_years * decay.YEAR_S,
                self._after_mission_s[chosen],
                _NO_PATH,
                perigees_km,
            )
            costs[chosen] = delta_v.to_lower_perigee(orbits[chosen], perigees_km)
        return costs[self._which]

    @property
    def mission_delta_v_m_s(self) -> Floats:
        return self.station_keeping_delta_v_m_s + self.disposal_delta_v_m_s

    def decay_curves(self, most_samples: int) -> list[Floats]:
        """For each satellite, the `decay_curve` that ends at its `lifetime_s`."""
        curves = []
        for k, lifetime_s in enumerate(self._fall_times_s(0.0)):
            self._check()
            orbit = self._orbits[k : k + 1]
            curves.append(decay_curve(orbit, self._thermosphere, lifetime_s, most_samples))
        return [curves[k] for k in self._which]

    @cached_property
    def _after_mission_s(self) -> Floats:
        return self._fall_times_s(self._life_s)

    @cached_property
    def _disposals(self) -> Ints:
        orbits = self._orbits
        low = orbits["a"] * (1 - orbits["e"]) - RADIUS_KM <= LOW_ORBIT_KM + 1e-9
        kinds = np.where(low, LOWER_PERIGEE, NO_DISPOSAL)
        kinds[delta_v.near_geostationary_height(orbits)] = GRAVEYARD
        kinds[self._after_mission_s <= self._mission.disposal_years * decay.YEAR_S] = NATURAL
        return kinds

    def _fall_times_s(self, begin_s: float) -> Floats:
        times_s = np.empty(len(self._orbits))
        for part in self._parts(len(times_s)):
            orbits, share = self._orbits[part], decay.STEP_SHARE
            decay.fall_times(orbits, self._thermosphere, begin_s, share, _NO_PATH, times_s[part])
        return times_s

    def _known(self, times_s: Floats) -> Floats:
        return np.where(times_s <= decay.HORIZON_S, times_s, np.inf)[self._which]

    def _parts(self, count: int) -> Iterator[slice]:
        for first in range(0, count, _ORBITS_PER_CALL):
            self._check()
            yield slice(first, first + _ORBITS_PER_CALL)


def _distinct(elements: Records) -> tuple[Records, Ints]:
    """The orbits that drag can tell apart, and which of them each satellite has."""
    keys = [elements[name] for name in ("a", "e", "i", "ballistic")]
    keys += [np.where(elements["e"] > 0, elements[name], 0.0) for name in ("perigee", "epoch_s")]
    # One sort on the sum brings like orbits together. Unlike ones with one sum cost only time.
    order = np.argsort(sum(keys), kind="stable")
    in_order = np.array(keys)[:, order]
    new = np.ones(len(order), bool)
    new[1:] = (in_order[:, 1:] != in_order[:, :-1]).any(axis=0)
    which = np.empty(len(order), np.int64)
    which[order] = np.cumsum(new) - 1
    return elements.take(order[new]), which
