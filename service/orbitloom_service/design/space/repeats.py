"""The repeating ground tracks that lie inside a range of altitudes.

They have no gene of their own. Seeding puts an orbit at exactly the altitude that repeats, and an
orbit found there is stated as a `repeat`.
"""

import math

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.space.group import ALTITUDE, INCLINATION, GroupSpace
from orbitloom_service.earth.constants import SPIN
from orbitloom_service.orbits.elements import secular_rates
from orbitloom_service.orbits.orbit import Repeat

# The tracks of longer cycles lie so close together that they gain little on a drifting one.
_MOST_DAYS = 3
# Revolutions a day that are this near a cycle's are no accident.
_EXACT = 1e-11
# Each step toward the altitude that repeats leaves a few percent of the error.
_STEPS = 12
# The range of inclinations is scanned at so many, since the altitude depends on them.
_INCLINATIONS = 19


def _may_repeat(space: GroupSpace) -> bool:
    """Whether the size is a range that a `repeat` could stand in for."""
    orbit = space.design.orbit
    return bool(space.varies[ALTITUDE] and not space.by_apogee and orbit.frame == "teme")


def _revolutions_a_day(space: GroupSpace, rows: Floats) -> tuple[Floats, Floats]:
    """For each turn of the Earth under the node; and the semi-major axes."""
    a, e, inclination_deg, *_ = space.resolve(rows)
    cos_i = np.cos(np.radians(inclination_deg))
    node, perigee, anomaly = secular_rates(a, e, cos_i, space.interval.j2)
    return (perigee + anomaly) / (SPIN - node), a


def repeating(space: GroupSpace, rows: Floats, repeat: Repeat) -> Floats:
    """The altitude genes at which these rows repeat. They may lie outside the range."""
    rows = rows.copy()
    for _ in range(_STEPS):
        ratio, a = _revolutions_a_day(space, rows)
        step_km = a * ((ratio * repeat.days / repeat.revolutions) ** (2 / 3) - 1)
        rows[:, ALTITUDE] += np.nan_to_num(step_km)
    return rows[:, ALTITUDE]


def repeats_within(space: GroupSpace) -> list[Repeat]:
    """The shortest cycles first, and among those the highest."""
    if not _may_repeat(space):
        return []
    rows = np.tile(space.low, (2, _INCLINATIONS, 1))
    rows[..., INCLINATION] = np.linspace(space.low, space.high, _INCLINATIONS)[:, INCLINATION]
    rows[1, :, ALTITUDE] = space.high[ALTITUDE]
    ratios = _revolutions_a_day(space, rows.reshape(-1, 6))[0]
    if not len(ratios := ratios[np.isfinite(ratios)]):
        return []
    return [
        Repeat(revolutions, days)
        for days in range(1, _MOST_DAYS + 1)
        for revolutions in range(math.ceil(days * ratios.min()), int(days * ratios.max()) + 1)
        if math.gcd(revolutions, days) == 1
    ]


def stated_repeats(space: GroupSpace, rows: Floats) -> list[Repeat | None]:
    """For each row, the cycle that its altitude was chosen for, if any."""
    found: list[Repeat | None] = [None] * len(rows)
    if _may_repeat(space) and len(rows):
        ratios = _revolutions_a_day(space, rows)[0]
        for days in range(_MOST_DAYS, 0, -1):
            revolutions = np.rint(ratios * days)
            for k in np.flatnonzero(abs(ratios - revolutions / days) < _EXACT):
                found[k] = Repeat(int(revolutions[k]), days)
    return found
