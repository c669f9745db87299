"""The altitudes at which to seed designs.

Higher sees more, so the top of the range is usually best. But a constraint may rule it out, as
disposal does, and a limit on range or resolution shrinks the footprint again above some altitude.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.fitness.evaluator import Evaluator
from orbitloom_service.design.fitness.scores import Bound, violation
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.space.decoding import decode
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.design.space.group import ALTITUDE, INCLINATION, GroupSpace
from orbitloom_service.design.space.patterns import Patterns
from orbitloom_service.design.space.repeats import repeats_within
from orbitloom_service.earth.constants import RADIUS_KM
from orbitloom_service.errors import Check
from orbitloom_service.kernels.footprint import footprint
from orbitloom_service.orbits.orbit import Repeat
from orbitloom_service.verification.orbit_figures import LIFETIMES

_BY_ALTITUDE = ("mean_altitude_km", "launch_delta_v_m_s", *LIFETIMES)
# The range is scanned at so many inclinations and altitudes. NSGA-II finds what lies between.
_INCLINATIONS, _ALTITUDES = 10, 200
# Where altitude costs an objective something, so many levels are tried, each as dear as the first.
_LEVELS = 4
# So many repeats are tried, and those of cycles longer than this only if there is no other.
_REPEATS, _SHORT_CYCLE_DAYS = 3, 2


class Heights(NamedTuple):
    """A row of `altitudes` for each level, in the unit of the genes. No rows leave them alone."""

    inclinations: Floats
    altitudes: Floats

    def applied(self, patterns: Patterns, genes: Floats) -> Floats:
        levels = []
        for altitudes in self.altitudes:
            rows = patterns.space.elements(own := genes.copy())[:, 0]
            rows[:, ALTITUDE] = np.interp(rows[:, INCLINATION], self.inclinations, altitudes)
            levels.append(own)
        return patterns.space.repair(np.vstack(levels)) if levels else genes


def likeliest_repeats(space: GroupSpace) -> list[Repeat]:
    repeats = repeats_within(space)
    return ([own for own in repeats if own.days <= _SHORT_CYCLE_DAYS] or repeats)[:_REPEATS]


def best_heights(
    patterns: Patterns,
    evaluator: Evaluator,
    request: SearchRequest,
    bounds: Sequence[Bound],
    check: Check,
) -> Heights:
    """At each inclination, the allowed altitude with the widest footprint; perhaps others too."""
    space = patterns.space
    inclinations = np.linspace(space.low[INCLINATION], space.high[INCLINATION], _INCLINATIONS)
    altitudes = np.linspace(space.high[ALTITUDE], space.low[ALTITUDE], _ALTITUDES)
    # The fewest satellites will do, as each has the same altitude.
    first = next(own for count in patterns.counts if len(own := patterns.patterns(count, False)))
    genes = np.repeat(first[:1], _INCLINATIONS * _ALTITUDES, axis=0)
    rows = space.elements(genes)[:, 0]
    rows[:, INCLINATION], rows[:, ALTITUDE] = (
        np.repeat(inclinations, _ALTITUDES),
        np.tile(altitudes, _INCLINATIONS),
    )
    decoded = decode(DesignSpace([space]), space.repair(genes), evaluator.scenario.sensor)
    fleet, shape = decoded.fleet, (_INCLINATIONS, _ALTITUDES)
    leaders = np.cumsum(fleet.sizes) - fleet.sizes
    reach = footprint(fleet.elements["a"][leaders] / RADIUS_KM, fleet.sensors[leaders]).reshape(
        shape
    )
    excess = np.zeros(shape)
    if own_bounds := [bound for bound in bounds if bound.column in _BY_ALTITUDE]:
        excess = violation(evaluator.design_figures(decoded, check), own_bounds).reshape(shape)
    allowed = excess == excess.min(axis=1, keepdims=True)
    best = np.where(allowed, reach.round(9), -1).argmax(axis=1)
    costly = any(name in _BY_ALTITUDE for name in request.objectives) and space.varies[ALTITUDE]
    if not (best.any() or costly):
        return Heights(inclinations, np.empty((0, _INCLINATIONS)))
    lowest = _ALTITUDES - 1 - allowed[:, ::-1].argmax(axis=1)
    shares = np.arange(_LEVELS if costly else 1)[:, None] / _LEVELS
    # One step inside the allowed range, which bends between the inclinations scanned.
    inside = np.minimum(best + (excess[:, 0] > 0), lowest)
    return Heights(
        inclinations, altitudes[np.rint(inside + shares * (lowest - inside)).astype(int)]
    )
