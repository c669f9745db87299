"""The same satellites, at a later date."""

from dataclasses import replace
from datetime import timedelta

from orbitloom_service.earth.time import Instant
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.orbits.propagation import AnalysisInterval


def later_interval(interval: AnalysisInterval, after_s: float) -> AnalysisInterval:
    """Mean elements leap to any time, where RK4 would have to step there, and would drift."""
    propagator = "j2" if interval.propagator == "rk4" else interval.propagator
    start = Instant(interval.start.utc + timedelta(seconds=after_s))
    return replace(interval, start=start, propagator=propagator)


def later_fleet(fleet: Fleet, after_s: float) -> Fleet:
    """The same satellites, with their epochs counted from a start that is `after_s` on."""
    elements = fleet.elements.copy()
    elements["epoch_s"] -= after_s
    return replace(fleet, elements=elements)


def later(
    interval: AnalysisInterval, fleet: Fleet, after_s: float, span_s: float
) -> tuple[AnalysisInterval, Fleet]:
    """The same satellites over a span that begins `after_s` on."""
    span = replace(interval, duration_s=span_s)
    return later_interval(span, after_s), later_fleet(fleet, after_s)
