"""What is to be covered, when, and with which sensor."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from orbitloom._files.shapes import GeoInterface
from orbitloom._models.base import Instant, Json, Model, Seconds
from orbitloom._models.sensor import Point, Sensor


@dataclass(frozen=True, kw_only=True, repr=False)
class ConvexHullRegion(Model):
    """The convex hull of some points, the short way across the antimeridian."""

    kind: ClassVar[str] = "convex_hull"
    points: Sequence[Point]


@dataclass(frozen=True, kw_only=True, repr=False)
class PointsRegion(Model):
    """Points that are themselves the targets. No grid applies, and results keep their order."""

    kind: ClassVar[str] = "points"
    points: Sequence[Point]


@dataclass(frozen=True, kw_only=True, repr=False)
class BoxRegion(Model):
    """A box of latitude and longitude. West above east crosses the antimeridian."""

    kind: ClassVar[str] = "box"
    south_deg: float
    north_deg: float
    west_deg: float
    east_deg: float


@dataclass(frozen=True, kw_only=True, repr=False)
class GeoJsonRegion(Model):
    """A Polygon, MultiPolygon, Feature or FeatureCollection, or an object that gives one.

    An edge that spans more than 180° of longitude goes the `short_way` (the default) or `straight`
    across the map, as an object's always does.
    """

    kind: ClassVar[str] = "geojson"
    geojson: Json | GeoInterface
    edges: Literal["short_way", "straight"] | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class GlobalRegion(Model):
    """The whole Earth."""

    kind: ClassVar[str] = "global"


Region = ConvexHullRegion | PointsRegion | BoxRegion | GeoJsonRegion | GlobalRegion


@dataclass(frozen=True, kw_only=True, repr=False)
class LatticeGrid(Model):
    """Rows and columns over the region's bounding box, keeping the points in the region."""

    kind: ClassVar[str] = "lattice"
    rows: int
    columns: int


@dataclass(frozen=True, kw_only=True, repr=False)
class EqualAreaGrid(Model):
    """Points that each stand for the same area. Give `count` (met within 10%) or `spacing_km`."""

    kind: ClassVar[str] = "equal_area"
    count: int | None = None
    spacing_km: float | None = None


Grid = LatticeGrid | EqualAreaGrid
# A steady F10.7 (the three levels are 70, 120 and 200), or the record and then a mean cycle.
SolarActivity = float | Literal["low", "mean", "high", "cycle"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Navigation(Model):
    """A position fix is tried every `step_s` (60), and is available up to `pdop_limit` (6)."""

    step_s: Seconds | None = None
    pdop_limit: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Scenario(Model):
    """A region and a span of time. Give `duration_s` or `end`.

    Defaults: 500 equal-area points, a sensor that sees to the horizon, the `j2` propagator, one
    satellite in view, and the stretches before the first and after the last access as gaps.

    Three fields ask for more figures: `percentile` for revisit and response, `stations` for latency
    and delivery time, and `navigation` for PDOP. A station's `min_elevation_deg` defaults to 5.

    For satellites with drag, `solar_activity` chooses an atmosphere that follows the Sun, and
    `station_keeping` holds them in their orbits.
    """

    start: Instant
    duration_s: Seconds | None = None
    end: Instant | None = None
    region: Region | GeoInterface
    grid: Grid | None = None
    sensor: Sensor | None = None
    propagator: Literal["j2", "two_body", "rk4"] | None = None
    rk4_step_s: Seconds | None = None
    solar_activity: SolarActivity | None = None
    station_keeping: bool | None = None
    min_satellites_in_view: int | None = None
    end_gaps: Literal["include", "ignore"] | None = None
    percentile: float | None = None
    stations: Sequence[Point] | None = None
    navigation: Navigation | None = None
