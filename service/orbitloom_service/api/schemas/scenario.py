"""Scenarios: a region, its grid, a sensor and a stretch of time."""

from typing import Any

from orbitloom_service.api.schemas.base import Strict, loading
from orbitloom_service.api.schemas.fields import (
    Choice,
    Number,
    Object,
    OneKind,
    Opaque,
    Time,
    Whole,
)
from orbitloom_service.api.schemas.points import Points
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.coverage.sensor import Sensor
from orbitloom_service.errors import InputError
from orbitloom_service.orbits.propagation import PROPAGATORS, Run
from orbitloom_service.regions import grids, shapes

_SHORTEST_RUN_S = 0.001
_SWAPPED = "Are latitude and longitude swapped? Coordinates are degrees, not projected metres."


class ConvexHullRegionSchema(Strict):
    """The convex hull of some points, the short way across the antimeridian."""

    kind, product = "convex_hull", shapes.ConvexHull
    points = Points("Three or more points that are not on one line.")


class PointsRegionSchema(Strict):
    """Points that are themselves the targets. No grid applies, and results keep their order."""

    kind, product = "points", shapes.Points
    points = Points("The targets.")


class BoxRegionSchema(Strict):
    """A box of latitude and longitude. West above east crosses the antimeridian."""

    kind, product = "box", shapes.Box
    south_deg = Number("Southern edge, in degrees north.", -90, 90, hint=_SWAPPED, required=True)
    north_deg = Number("Northern edge, in degrees north.", -90, 90, hint=_SWAPPED, required=True)
    west_deg = Number("Western edge, in degrees east.", -180, 360, required=True)
    east_deg = Number("Eastern edge, in degrees east.", -180, 360, required=True)


class GeoJsonRegionSchema(Strict):
    """The union of GeoJSON polygons, with edges straight in longitude and latitude."""

    kind, product = "geojson", shapes.GeoJson
    geojson = Opaque("A Polygon, MultiPolygon, Feature or FeatureCollection.", required=True)


class GlobalRegionSchema(Strict):
    """The whole Earth."""

    kind, product = "global", shapes.Box


class LatticeGridSchema(Strict):
    """Rows and columns over the bounding box, edges included, keeping the points in the region."""

    kind, product = "lattice", grids.Lattice
    rows = Whole("Number of latitudes.", 1, required=True)
    columns = Whole("Number of longitudes.", 1, required=True)


class EqualAreaGridSchema(Strict):
    """Points that each stand for the same area. Give `count` or `spacing_km`."""

    kind, product = "equal_area", grids.EqualArea
    exactly_one = (("count", "spacing_km"),)
    count = Whole("Number of points.", 1)
    spacing_km = Number("Distance between neighbours, in km.", 0.001, 20_000)


class SensorSchema(Strict):
    """A cone about nadir: `half_angle_deg`, `swath_km`, or with neither, out to the horizon."""

    product = Sensor
    at_most_one = (("half_angle_deg", "swath_km"),)
    half_angle_deg = Number("Half the cone's opening, in degrees.", 0.001, 180)
    swath_km = Number("Width on the ground from the mean altitude, in km.", 0.01, 100_000)
    min_elevation_deg = Number(
        "Least elevation of the satellite at the point, in degrees.", 0, 89.99, default=0.0
    )
    min_sun_elevation_deg = Number(
        "Least elevation of the Sun at the point, in degrees. Leave it out for day and night.",
        -90,
        90,
    )


def region_field() -> OneKind:
    return OneKind(
        "The ground to be covered.",
        ConvexHullRegionSchema,
        PointsRegionSchema,
        BoxRegionSchema,
        GeoJsonRegionSchema,
        GlobalRegionSchema,
        required=True,
    )


def grid_field() -> OneKind:
    meaning = "The points that stand for the region; by default, 500 of equal area."
    return OneKind(meaning, LatticeGridSchema, EqualAreaGridSchema)


class ScenarioSchema(Strict):
    """What is to be covered, and when. Give `duration_s` or `end`."""

    exactly_one = (("duration_s", "end"),)
    start = Time(
        "RFC 3339, like 2026-03-20T12:00:00Z, in the years 1950 to 2100. With no zone it is UTC.",
        required=True,
    )
    duration_s = Number("Length of the run, in seconds.", _SHORTEST_RUN_S)
    end = Time("End of the run, written like `start`.")
    region = region_field()
    grid = grid_field()
    sensor = Object("Used by each satellite that has none of its own.", SensorSchema)
    propagator = Choice(
        "`j2` is semianalytical and `rk4` numerical. Catalog satellites always use SGP4.",
        PROPAGATORS,
        default=Run.propagator,
    )
    rk4_step_s = Number("Step of `rk4`, in seconds.", 0.1, 120, default=Run.rk4_step_s)
    min_satellites_in_view = Whole(
        "A point is covered while at least this many satellites see it.", 1, 1000, default=1
    )
    end_gaps = Choice(
        "Whether the stretches before the first access and after the last count as gaps.",
        ("include", "ignore"),
        default=Scenario.end_gaps,
    )

    def build(self, values: dict[str, Any]) -> Scenario:
        start, given = values.pop("start"), "end" if "end" in values else "duration_s"
        duration_s = values.pop(given)
        if given == "end":
            end, duration_s = duration_s, duration_s.seconds_after(start)
            if duration_s < _SHORTEST_RUN_S:
                raise InputError(f"{end} must be later than start, {start}.", "/end")
        limits = loading.get().limits
        limits.require("max_duration_s", duration_s, "seconds", "Shorten the run", f"/{given}")
        run = Run(start, duration_s, values.pop("propagator"), values.pop("rk4_step_s"))
        return Scenario(run, **values)
