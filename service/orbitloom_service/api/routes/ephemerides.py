"""The route that hands a constellation on, as states."""

from orbitloom_service.api import answers
from orbitloom_service.api.admission import Job
from orbitloom_service.api.schemas.fields import Json
from orbitloom_service.errors import Notice
from orbitloom_service.tracks.states import sampled_states


def ephemerides(body: Json, notices: list[Notice], job: Job) -> Json:
    scenario, frame = body["scenario"], body["frame"]
    found, own = sampled_states(
        scenario, body["constellation"], body["step_s"], frame, job.limits, job.check
    )
    return {
        **answers.span(scenario.interval),
        "frame": frame,
        "ephemerides": found,
        "warnings": answers.warnings(notices + own),
    }
