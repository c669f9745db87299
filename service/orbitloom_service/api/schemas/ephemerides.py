"""The request and the response of the route that gives states."""

from orbitloom_service.api.schemas.base import Strict
from orbitloom_service.api.schemas.constellation import constellation_field
from orbitloom_service.api.schemas.fields import Choice, ListOf, Number, Object, Text, Whole
from orbitloom_service.api.schemas.requests import scenario_field
from orbitloom_service.api.schemas.responses import Response, Timed
from orbitloom_service.tracks.states import FRAMES


class EphemeridesRequestSchema(Strict):
    """A constellation to sample. The scenario gives the time and the propagator."""

    scenario = scenario_field()
    constellation = constellation_field("The satellites to sample.", required=True)
    step_s = Number("Time between states, in seconds.", 0.001, 10**9, default=60.0)
    frame = Choice(
        "`j2000` is EME2000, `teme` the equator of date, and `itrf` Earth-fixed.",
        FRAMES,
        default=FRAMES[0],
    )


def _vectors(meaning: str) -> ListOf:
    return ListOf(meaning, ListOf("", Number(""), 3, 3), required=True)


class StatesSchema(Response):
    """The states of one satellite, while it is in orbit."""

    name = Text("The satellite's name.", required=True)
    time_s = ListOf("Seconds from the start of the run.", Number(""), required=True)
    position_km = _vectors("x, y and z at each time, in km.")
    velocity_km_s = _vectors("The rate of change of each position, in km/s.")
    segment_starts = ListOf(
        "The index at which each smooth segment begins. A manoeuvre, a gap or a change of element "
        "set begins another, and may repeat a time. Do not interpolate across it.",
        Whole("", 0),
        required=True,
    )


class EphemeridesResultSchema(Timed):
    """Where each satellite is, and how it moves."""

    frame = Choice("The frame of the states.", FRAMES, required=True)
    ephemerides = ListOf("In the order of the request.", Object("", StatesSchema), required=True)
