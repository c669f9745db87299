"""The shapes of responses. They only document; tests hold the real responses to them."""

from typing import Any

from marshmallow import INCLUDE

from orbitloom_service.api.schemas.base import Strict
from orbitloom_service.api.schemas.constellation import OrbitSchema
from orbitloom_service.api.schemas.fields import (
    Field,
    Json,
    ListOf,
    Number,
    Object,
    Opaque,
    Refer,
    Text,
    Whole,
)
from orbitloom_service.api.schemas.points import PointSchema
from orbitloom_service.metrics import SUMMARY_METRICS, Metric


class Response(Strict):
    class Meta(Strict.Meta):
        unknown = INCLUDE  # Later releases may add fields.


class NamedNumbers(Field):
    def json_schema(self, refer: Refer) -> Json:
        return {"type": "object", "additionalProperties": {"type": "number"}}


def number(meaning: str, null: bool = False) -> Number:
    return Number(meaning, required=True, null=null)


def count(meaning: str) -> Whole:
    return Whole(meaning, 0, required=True)


def numbers(meaning: str) -> ListOf:
    return ListOf(meaning, Number(""), required=True)


def rows(meaning: str, schema: type[Strict], required: bool = True) -> ListOf:
    return ListOf(meaning, Object("", schema), required=required)


class WarningSchema(Response):
    """A caveat on a result."""

    code = Text("The kind of caveat, such as `no_access` or `stale_elements`.", required=True)
    message = Text("What happened, and what to do about it.", required=True)


class Warned(Response):
    warnings = rows("Caveats on this result.", WarningSchema)


class Timed(Warned):
    start = Text("The start of the run, in UTC. Other times are seconds from it.", required=True)
    duration_s = number("Length of the run, in seconds.")


def _described(metric: Metric) -> str:
    if not metric.needs:
        return metric.meaning
    fields = " and ".join(f"`{name}`" for name in metric.needs)
    return f"With the scenario's {fields}: {metric.meaning[0].lower()}{metric.meaning[1:]}"


SummarySchema: Any = type(
    "SummarySchema",
    (Response,),
    {
        "__doc__": "Figures over the whole region. Means over points use their weights.",
        **{
            m.name: count(m.meaning) if m.whole else number(_described(m), m.nullable)
            for m in SUMMARY_METRICS
        },
    },
)


class _UsualPointFigures(Response):
    lat_deg = number("Geodetic latitude, in degrees.")
    lon_deg = number("Longitude, in degrees from -180 to 180.")
    name = Text("The name given, or null.", required=True, null=True)
    weight = number("The point's share in means.")
    height_m = Number("Height above the ellipsoid, in metres. Left out if every point's is 0.")
    min_elevation_deg = Number(
        "The point's own mask, or null. Left out if none has one.", null=True
    )
    access_count = count("Number of accesses.")
    time_coverage_percent = number("Share of the run for which the point is covered.")
    max_revisit_s = number("The longest gap, in seconds.", null=True)
    mean_revisit_s = number("The mean gap, in seconds.", null=True)
    mean_response_time_s = number("Mean wait for coverage from a random moment, in seconds.")
    first_access_s = number("Start of the first access, in seconds; null if none.", null=True)
    accesses_per_day = number("Its accesses over the run's length in days.")


PointResultSchema: Any = type(
    "PointResultSchema",
    (_UsualPointFigures,),
    {
        "__doc__": "The figures of one point. Those that were not asked for are left out.",
        **{m.name: Number(_described(m), null=True) for m in SUMMARY_METRICS if m.needs},
    },
)


class GapBinSchema(Response):
    """The gaps, at all points together, that are longer than `from_s` and no longer than `to_s`."""

    from_s = number("In seconds.")
    to_s = number("In seconds.")
    share_percent = number("Their share of all gaps, by the points' weights.")
    count = count("How many there are.")


class ContactSchema(Response):
    """One satellite above one station's mask, cut at the ends of the run."""

    station = count("Index into the scenario's `stations`.")
    satellite = count("Index into `satellites`.")
    start_s = number("Seconds from the start of the run.")
    end_s = number("Seconds from the start of the run.")


class WindowSchema(Response):
    """One satellite seeing one point, cut at the ends of the run."""

    point = count("Index into `points`.")
    satellite = count("Index into `satellites`.")
    start_s = number("Seconds from the start of the run.")
    end_s = number("Seconds from the start of the run.")


class WindowColumnsSchema(Response):
    """The windows as four arrays of one length, which are far quicker to send and to read."""

    point = ListOf("Indices into `points`.", Whole("", 0), required=True)
    satellite = ListOf("Indices into `satellites`.", Whole("", 0), required=True)
    start_s = numbers("Seconds from the start of the run.")
    end_s = numbers("Seconds from the start of the run.")


class ResolvedSatelliteSchema(Response):
    """A satellite with its orbit worked out to classical mean elements."""

    name = Text("The name given, or one made from its place.", required=True, null=True)
    orbit = Object("Mean elements at their own epoch.", OrbitSchema, required=True)


class BatchItemSchema(Warned):
    """The figures of one constellation."""

    summary = Object("Figures over the whole region.", SummarySchema, required=True)


class CoverageResultSchema(Timed, BatchItemSchema):
    """The summary, and the tables that `include` named."""

    satellites = rows("In the order of the request.", ResolvedSatelliteSchema, required=False)
    points = rows("A `points` region keeps its order.", PointResultSchema, required=False)
    windows = rows("Sorted by point, then start.", WindowSchema, required=False)
    window_columns = Object("The same windows in the same order.", WindowColumnsSchema)
    gaps = rows("A histogram, from the shortest gap to the longest.", GapBinSchema, required=False)
    contacts = rows("Sorted by station, then start.", ContactSchema, required=False)


class BatchResultSchema(Response):
    """The figures of several constellations."""

    results = rows("In the order of the request.", BatchItemSchema)


class GridResultSchema(Warned):
    """The points that stand for a region."""

    points = rows("In the order that coverage results use.", PointSchema)
    outline = Opaque(
        "A GeoJSON MultiPolygon cut at the antimeridian, or a MultiPoint.", required=True
    )
    area_km2 = number("Area on WGS 84, in km²; 0 for a `points` region.")


def _edge() -> ListOf:
    place = ListOf("", Number(""), null=True)
    return ListOf("[longitude, latitude] in degrees.", place, required=True)


class SwathSchema(Response):
    """The edges of a strip that a sensor sweeps, at each sample. Null while it sees nothing."""

    left = _edge()
    right = _edge()


class TrackSchema(Response):
    """The points beneath one satellite. The arrays end early if it decays."""

    name = Text("The satellite's name.", required=True, null=True)
    time_s = numbers("Seconds from the start of the run.")
    lat_deg = numbers("Geodetic latitude, in degrees.")
    lon_deg = numbers("Longitude, in degrees from -180 to 180.")
    height_km = numbers("Height above the ellipsoid, in km.")
    footprint_radius_km = numbers("How far along the ground the sensor reaches from nadir, in km.")
    footprint = ListOf(
        "Only if the footprint is not always a disc about nadir: for each sample, the closed rings "
        "of [longitude, latitude] round what is in view, by day or night.",
        ListOf("", ListOf("", ListOf("", Number("")))),
    )
    swaths = rows("With `footprint`: one strip, or one for each side.", SwathSchema, required=False)


class GroundTracksResultSchema(Timed):
    """Where each satellite flies."""

    tracks = rows("In the order of the request.", TrackSchema)


class FieldErrorSchema(Response):
    """What is wrong with one field."""

    pointer = Text("A JSON Pointer into the request.", required=True)
    message = Text("The value, the rule and the remedy.", required=True)


class ProblemSchema(Response):
    """An error, as RFC 9457 describes it."""

    type = Text("A URI that names the kind of problem.", required=True)
    title = Text("The kind of problem, in words.", required=True)
    status = count("The HTTP status.")
    detail = Text("What went wrong this time.", required=True)
    errors = rows("With 422: the fields at fault.", FieldErrorSchema, required=False)
    request_id = Text("Finds the request in the service's log.")


class InfoSchema(Response):
    """The service's version and the limits in force."""

    version = Text("The release.", required=True)
    limits = NamedNumbers("Each is set by ORBITLOOM_ and its name in capitals.", required=True)
