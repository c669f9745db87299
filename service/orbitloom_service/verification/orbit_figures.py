"""The figures that the orbits alone settle: counts, altitude, lifetimes and Δv."""

from collections.abc import Iterable

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.coverage.constellation import Constellation
from orbitloom_service.earth.constants import RADIUS_KM, TURN
from orbitloom_service.errors import Check, InputError
from orbitloom_service.lifetime.budget import Mission, lifetime_metrics
from orbitloom_service.metrics import LIFETIME_METRICS, LONGEST_LIFE_S, METRICS
from orbitloom_service.orbits.elements import secular_rates
from orbitloom_service.orbits.launch import launch_delta_v_m_s
from orbitloom_service.orbits.orbit import Resolved
from orbitloom_service.orbits.propagation import AnalysisInterval
from orbitloom_service.verification.constraints import Constraint, Row

LIFETIMES = [metric.name for metric in LIFETIME_METRICS]


def worst_lifetimes(
    elements: Records, sizes: Ints, life: AnalysisInterval, names: Iterable[str], check: Check
) -> dict[str, Floats]:
    """For each design, that of its worst satellite. `elements` have their drag."""
    given = (elements, life.start, life.duration_s, life.solar_activity, Mission.disposal_years)
    firsts, worst = np.cumsum(sizes) - sizes, {}
    for name, values in lifetime_metrics(*given, names, check).items():
        among = np.minimum if METRICS[name].maximised else np.maximum
        worst[name] = among.reduceat(np.minimum(values, LONGEST_LIFE_S), firsts)
    return worst


def exact_row(rule: Constraint, value: float) -> Row:
    """A lifetime or its Δv is an estimate, which proves nothing."""
    return Row.judged(rule, value) if rule.metric in LIFETIMES else Row.judged(rule, value, value)


def orbit_figure(
    name: str, whole: Constellation, life: AnalysisInterval, latitude_deg: float, check: Check
) -> float:
    """Of every satellite of a constellation, launched from this latitude."""
    elements = np.array(whole.fleet.elements)
    a, e, i = elements["a"], elements["e"], elements["i"]
    if name in LIFETIMES:
        drags = [getattr(entry, "drag", None) for entry, _ in whole.sources()]
        designed = np.array([drag is not None for drag in drags])
        if not designed.any() or (elements["record"] < 0)[~designed].any():
            raise InputError(f"{name} needs the drag of every satellite that is given by an orbit.")
        elements = elements[designed]
        elements["ballistic"] = [drag.ballistic for drag in drags if drag]
        return float(
            worst_lifetimes(elements, np.array([len(elements)]), life, [name], check)[name][0]
        )
    if name == "cost":
        raise InputError("cost needs a design's prices, so only a search has it. Leave it out.")
    if name == "plane_count":
        node = elements["node"] - secular_rates(a, e, np.cos(i), life.j2)[0] * elements["epoch_s"]
        node = (node % TURN + 1e-7) % TURN * (np.sin(i) > 1e-9)
        return len(np.unique(np.column_stack([a, e, i, node]).round(6), axis=0))
    if name == "launch_delta_v_m_s":
        orbits = Resolved(a, e, np.degrees(i), 0, 0, 0)
        return round(float(launch_delta_v_m_s(orbits, latitude_deg).mean()), 8)
    return len(elements) if name == "satellite_count" else round(float(a.mean() - RADIUS_KM), 8)
