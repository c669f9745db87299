"""Layouts from which to descend. Each move offers several, of which only the best is followed."""

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.seeding.polish.descent import Descent
from orbitloom_service.design.seeding.polish.shell import Shell
from orbitloom_service.earth.constants import TURN

# Layouts offered by a hop, and by a fresh start. Each costs as much as one step of a descent.
_HOPS, _STARTS = 8, 40
# The odds of the hops: one satellite goes anywhere, one follows another's track, one slides along
# its own, several do so together, and all are shaken.
_ANYWHERE, _FOLLOW, _SLIDE, _SLIDE_MANY, _SHAKE = range(5)
_ODDS = np.array([0.25, 0.25, 0.2, 0.15, 0.15])
# The usual size of a slide, as a turn of the Earth; and of a shake in each element.
_SLIDE_TURN, _SHAKE_SIZES = 0.25, np.array([0.08, 0.8, 0.05])


def fresh(count: int, descent: Descent, rng: np.random.Generator) -> list[Floats]:
    """Even steps in node and in phase, at one inclination."""
    firsts = rng.uniform(descent.low, descent.high, (_STARTS, 1, 3))
    steps = np.zeros((_STARTS, 1, 3))
    steps[:, 0, 0] = rng.choice([0.5, 1.0], _STARTS) * TURN / count
    steps[:, 0, 1] = rng.integers(count, size=_STARTS) * TURN / count
    return list(firsts + steps * np.arange(count)[:, None])


def hops(layout: Floats, descent: Descent, shell: Shell, rng: np.random.Generator) -> list[Floats]:
    move, count = rng.choice(len(_ODDS), p=_ODDS), len(layout)
    layouts, one = np.tile(layout, (_HOPS, 1, 1)), rng.integers(count)
    # The same ground track, as much later as the Earth takes to turn by a radian.
    later = np.array([1, -np.mean(shell.tracks.u_rate / shell.tracks.drift), 0])
    if move == _ANYWHERE:
        layouts[:, one, :2] = rng.uniform(descent.low, descent.high, (_HOPS, 3))[:, :2]
    elif move == _FOLLOW:
        turns = rng.uniform(-TURN / 2, TURN / 2, (_HOPS, 1))
        layouts[:, one] = layout[rng.integers(count, size=_HOPS)] + turns * later
    elif move == _SHAKE:
        layouts += _SHAKE_SIZES * rng.normal(size=layouts.shape)
    else:
        moving = np.arange(count) == one if move == _SLIDE else rng.random(count) < 0.5
        layouts[:, moving] += _SLIDE_TURN * rng.normal(size=(_HOPS, 1, 1)) * later
    return list(layouts)
