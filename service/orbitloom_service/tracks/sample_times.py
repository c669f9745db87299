"""The times at which a fleet's paths are sampled, for ground tracks and for states."""

import math

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.coverage.scenario import require_work
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.limits import Limits
from orbitloom_service.orbits.propagation import (
    AnalysisInterval,
    propagation_cost_cpu,
    stretch_cuts,
)


def sample_times(
    interval: AnalysisInterval, fleet: Fleet, step_s: float, limits: Limits
) -> tuple[Floats, list[float]]:
    """Every `step_s` and the run's end; and where to cut the propagation into stretches."""
    steps = max(math.ceil(interval.duration_s / step_s - 1e-9), 1)
    samples = (steps + 1) * len(fleet.elements)
    limits.require("max_track_samples", samples, "samples", "Lengthen step_s", "/step_s")
    cost_cpu = float(propagation_cost_cpu(interval, fleet.elements).sum())
    require_work(limits, cost_cpu)
    return np.append(np.arange(steps) * step_s, interval.duration_s), stretch_cuts(
        interval, cost_cpu
    )
