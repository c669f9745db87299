"""The route that gives lifetimes and Δv."""

from dataclasses import replace

import numpy as np

from orbitloom_service.api import answers
from orbitloom_service.api.admission import Job
from orbitloom_service.api.schemas.fields import Json
from orbitloom_service.coverage.constellation import Constellation
from orbitloom_service.errors import Notice, at
from orbitloom_service.lifetime.budget import DISPOSALS, Budget
from orbitloom_service.lifetime.curve import MOST_SAMPLES
from orbitloom_service.lifetime.notices import budget_notices
from orbitloom_service.orbits.propagation import AnalysisInterval
from orbitloom_service.sensors.sensor import Sensor

_DECAY_COLUMNS = ("time_s", "perigee_altitude_km", "apogee_altitude_km")


def lifetimes(body: Json, notices: list[Notice], job: Job) -> Json:
    mission, limits = body["mission"], job.limits
    interval = AnalysisInterval(mission.start, mission.duration_s)
    with at("/constellation"):
        constellation = Constellation(body["constellation"], interval, Sensor(), limits, job.check)
        elements, names = constellation.fleet.elements, constellation.names()
        # A large fleet gets fewer samples of each fall, down to its two ends.
        limits.require("max_track_samples", 2 * len(names), "samples of decay", "List fewer")
    samples = min(MOST_SAMPLES, limits.max_track_samples // len(names))
    budget = Budget(elements, mission, job.check)
    low, high = (
        Budget(elements, replace(mission, solar_activity=level), job.check).lifetime_s
        for level in ("low", "high")
    )
    curves = budget.decay_curves(samples)
    columns = {
        "name": names,
        "lifetime_s": budget.lifetime_s,  # Infinity is written as null.
        "lifetime_low_activity_s": low,
        "lifetime_high_activity_s": high,
        "decay": [dict(zip(_DECAY_COLUMNS, curve, strict=True)) for curve in curves],
        "drag_delta_v_m_s": budget.drag_delta_v_m_s,
        "plane_delta_v_m_s": budget.plane_delta_v_m_s,
        "station_keeping_delta_v_m_s": budget.station_keeping_delta_v_m_s,
        "lifetime_after_mission_s": budget.lifetime_after_mission_s,
        "disposal": np.take(DISPOSALS, budget.disposal).tolist(),
        "disposal_delta_v_m_s": budget.disposal_delta_v_m_s,
        "mission_delta_v_m_s": budget.mission_delta_v_m_s,
    }
    return {
        "satellites": answers.table(columns, job.check),
        "warnings": answers.warnings(notices + budget_notices(elements, mission, budget, names)),
    }
