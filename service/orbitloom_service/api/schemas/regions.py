"""Regions and their grids."""

from orbitloom_service.api.schemas.base import Strict
from orbitloom_service.api.schemas.fields import (
    Choice,
    Number,
    OneKind,
    Opaque,
    Whole,
)
from orbitloom_service.api.schemas.points import Points
from orbitloom_service.regions import grids, shapes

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
    edges = Choice(
        "How an edge that spans more than 180° of longitude runs: the `short_way`, across the "
        "antimeridian, or `straight` across the map, as in RFC 7946.",
        ("short_way", "straight"),
        default="short_way",
    )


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


def region_field(meaning: str = "The ground to be covered.", required: bool = True) -> OneKind:
    return OneKind(
        meaning,
        ConvexHullRegionSchema,
        PointsRegionSchema,
        BoxRegionSchema,
        GeoJsonRegionSchema,
        GlobalRegionSchema,
        required=required,
    )


def grid_field() -> OneKind:
    meaning = "The points that stand for the region; by default, 500 of equal area."
    return OneKind(meaning, LatticeGridSchema, EqualAreaGridSchema)
