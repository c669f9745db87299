"""Scenarios: a region, its grid, a sensor and a stretch of time."""

from typing import Any

from orbitloom_service.api.schemas.base import Strict, loading
from orbitloom_service.api.schemas.fields import (
    Choice,
    Field,
    Flag,
    Json,
    Number,
    Object,
    Refer,
    Time,
    Whole,
)
from orbitloom_service.api.schemas.points import Points, StationSchema
from orbitloom_service.api.schemas.regions import grid_field, region_field
from orbitloom_service.api.schemas.sensor import SensorSchema
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.earth.solar_activity import CYCLE, LEAST_FLUX, LEVELS, MOST_FLUX
from orbitloom_service.engine.navigation import Navigation
from orbitloom_service.errors import InputError, shown, suggestion
from orbitloom_service.orbits.propagation import PROPAGATORS, AnalysisInterval

_SHORTEST_RUN_S = 0.001


def start_field() -> Time:
    return Time(
        "RFC 3339, like 2026-03-20T12:00:00Z, in the years 1950 to 2100. With no zone it is UTC.",
        required=True,
    )


class SolarActivityField(Field):
    _flux = Number("", LEAST_FLUX, MOST_FLUX, hint="It is F10.7, in solar flux units.")
    _name = Choice("", (*LEVELS, CYCLE))

    def __init__(self, more: str, **options: Any) -> None:
        meaning = (
            "The atmosphere for drag. A number is a steady F10.7; `low`, `mean` and `high` are 70, "
            "120 and 200; `cycle` is the record where there is one, and a mean cycle after it."
        )
        super().__init__(f"{meaning} {more}".strip(), **options)

    def read(self, value: Any) -> Any:
        if type(value) in (int, float):
            return self._flux.read(value)
        if value not in (names := self._name.choices):
            near = suggestion(value, names) if isinstance(value, str) else ""
            raise InputError(
                f"Found {shown(value)}; give one of {', '.join(names)}, or a value of F10.7 "
                f"without quotes, such as 150.{near}"
            )
        return value

    def json_schema(self, refer: Refer) -> Json:
        return {"oneOf": [self._flux.json_schema(refer), self._name.json_schema(refer)]}


class NavigationSchema(Strict):
    """How the quality of position fixes is sampled and judged."""

    step_s = Number("Time between fixes, in seconds.", 0.1, 10**9, default=Navigation.step_s)
    pdop_limit = Number(
        "A fix is available while its PDOP is at most this.",
        0,
        10**6,
        default=Navigation.pdop_limit,
    )

    def build(self, values: dict[str, Any]) -> Navigation:
        return Navigation(**values)


class ScenarioSchema(Strict):
    """What is to be covered, and when. Give `duration_s` or `end`."""

    exactly_one = (("duration_s", "end"),)
    start = start_field()
    duration_s = Number("Length of the run, in seconds.", _SHORTEST_RUN_S)
    end = Time("End of the run, written like `start`.")
    region = region_field()
    grid = grid_field()
    sensor = Object("Used by each satellite that has none of its own.", SensorSchema)
    propagator = Choice(
        "`j2` is semianalytical and `rk4` numerical. Catalog satellites always use SGP4.",
        PROPAGATORS,
        default=AnalysisInterval.propagator,
    )
    rk4_step_s = Number("Step of `rk4`, in seconds.", 0.1, 120, default=AnalysisInterval.rk4_step_s)
    solar_activity = SolarActivityField(
        "Left out, a run uses a fixed exponential atmosphere, and lifetimes and Δv use `cycle`."
    )
    station_keeping = Flag(
        "Satellites with `drag` hold their orbits: drag costs Δv, and is not flown.",
        default=AnalysisInterval.station_keeping,
    )
    min_satellites_in_view = Whole(
        "A point is covered while at least this many satellites see it.", 1, 1000, default=1
    )
    end_gaps = Choice(
        "Whether the stretches before the first access and after the last count as gaps.",
        ("include", "ignore"),
        default=Scenario.end_gaps,
    )
    percentile = Number(
        "Asks for this percentile of revisit and of response time, such as 95.",
        1,
        100,
        hint="It is in percent: give 95, not 0.95.",
    )
    stations = Points(
        "Asks for latency and delivery time through these ground stations.",
        StationSchema,
        required=False,
    )
    navigation = Object("Asks for PDOP and its availability; `{}` will do.", NavigationSchema)

    def build(self, values: dict[str, Any]) -> Scenario:
        start, given = values.pop("start"), "end" if "end" in values else "duration_s"
        duration_s = values.pop(given)
        if given == "end":
            end, duration_s = duration_s, duration_s.seconds_after(start)
            if duration_s < _SHORTEST_RUN_S:
                raise InputError(f"{end} must be later than start, {start}.", "/end")
        limits = loading.get().limits
        limits.require("max_duration_s", duration_s, "seconds", "Shorten the run", f"/{given}")
        interval = AnalysisInterval(
            start,
            duration_s,
            values.pop("propagator"),
            values.pop("rk4_step_s"),
            values.pop("solar_activity", None),
            values.pop("station_keeping"),
        )
        return Scenario(interval, **values)
