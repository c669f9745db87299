"""Orbits, and the entries that a constellation lists."""

from typing import Any

from orbitloom_service.api.schemas.base import Strict
from orbitloom_service.api.schemas.fields import (
    Choice,
    Field,
    Flag,
    Json,
    ListOf,
    Number,
    Object,
    OneKind,
    Refer,
    Text,
    Time,
    Whole,
)
from orbitloom_service.api.schemas.points import LONGEST_NAME
from orbitloom_service.api.schemas.sensor import SensorSchema
from orbitloom_service.coverage.constellation import Catalog, EphemerisFile, Satellite, Walker
from orbitloom_service.errors import InputError, shown
from orbitloom_service.orbits.orbit import MAX_SEMI_MAJOR_AXIS_KM, Drag, Orbit, Repeat
from orbitloom_service.orbits.walker import NODE_SPREAD_DEG

_HIGHEST_KM = int(MAX_SEMI_MAJOR_AXIS_KM)
_IN_KM = "The unit is the kilometre."
_STATE = ("position_km", "velocity_km_s")


class RepeatSchema(Strict):
    """A ground track that repeats after `revolutions` in `days`."""

    product = Repeat
    revolutions = Whole("Revolutions in one cycle.", 1, 100_000, required=True)
    days = Whole("Days in one cycle.", 1, 5000, required=True)


class DragSchema(Strict):
    """What the air acts on."""

    product = Drag
    mass_kg = Number("Mass, in kg.", 0.001, 10**8, required=True)
    area_m2 = Number("Area facing the flow, in m².", 0, 10**6, required=True)
    drag_coefficient = Number("Drag coefficient.", 0, 100, default=Drag.drag_coefficient)


def _angle(meaning: str, **options: Any) -> Number:
    return Number(f"{meaning}, in degrees.", -(10**6), 10**6, **options)


def _local_time(node: str) -> Number:
    meaning = f"Mean local time of the {node} node, in hours."
    return Number(meaning, 0, 24, hint="Write 10:30 as 10.5.")


class MeanElementsSchema(Strict):
    """What the orbit of a satellite and the orbit of a design have in common."""

    product = Orbit
    exactly_one = (
        ("semi_major_axis_km", "altitude_km", "perigee_altitude_km", "repeat"),
        ("inclination_deg", "sun_synchronous"),
    )
    at_most_one = (
        ("perigee_altitude_km", "eccentricity"),
        ("raan_deg", "ltan_h", "ltdn_h", "node_longitude_deg"),
        ("mean_anomaly_deg", "true_anomaly_deg"),
    )
    semi_major_axis_km = Number(
        "Semi-major axis, in km.",
        6478,
        _HIGHEST_KM + 6379,
        hint=f"{_IN_KM} For a height above the ground, give altitude_km.",
    )
    altitude_km = Number(
        "Semi-major axis less the equatorial radius, in km.", 100, _HIGHEST_KM, hint=_IN_KM
    )
    perigee_altitude_km = Number(
        "Height of perigee above the equatorial radius, in km. With `apogee_altitude_km`, it "
        "takes the place of size and eccentricity.",
        100,
        _HIGHEST_KM,
        hint=_IN_KM,
    )
    apogee_altitude_km = Number(
        "Height of apogee above the equatorial radius, in km.", 100, _HIGHEST_KM, hint=_IN_KM
    )
    repeat = Object("Sets the size by a repeating ground track.", RepeatSchema)
    eccentricity = Number("Eccentricity.", 0, 0.99, default=0.0)
    inclination_deg = Number("Inclination, in degrees.", 0, 180)
    sun_synchronous = Flag("Sets the inclination so that the node follows the mean Sun.")
    raan_deg = _angle("Right ascension of the ascending node")
    ltan_h = _local_time("ascending")
    ltdn_h = _local_time("descending")
    node_longitude_deg = _angle("Earth-fixed longitude of the ascending node at the epoch")
    arg_perigee_deg = _angle("Argument of perigee", default=0.0)
    mean_anomaly_deg = _angle("Mean anomaly at the epoch")
    true_anomaly_deg = _angle("True anomaly at the epoch")
    epoch = Time("When the elements hold, in RFC 3339; by default, the scenario's start.")
    frame = Choice(
        "`teme` is the equator of date; `j2000` is what STK and GMAT users usually hold.",
        ("teme", "j2000"),
        default=Orbit.frame,
    )

    def build(self, values: dict[str, Any]) -> Any:
        if ("perigee_altitude_km" in values) != ("apogee_altitude_km" in values):
            raise InputError(
                "perigee_altitude_km and apogee_altitude_km go together, in place of size and "
                "eccentricity. Give both or neither.",
                "/apogee_altitude_km",
            )
        if "perigee_altitude_km" in values:
            values["eccentricity"] = None
        for name in ("sun_synchronous", "repeat", "ltan_h", "ltdn_h", "node_longitude_deg"):
            if values["frame"] == "j2000" and values.get(name, False) is not False:
                raise InputError(
                    f"{name} refers to the equator of date, not to j2000. Leave frame out.",
                    "/frame",
                )
        return super().build(values)


class _Vector(ListOf):
    def __init__(self, meaning: str) -> None:
        super().__init__(meaning, Number("", -(10**12), 10**12), 3, 3)

    def require_length(self, value: Any) -> None:
        if isinstance(value, list) and len(value) != 3:
            raise InputError(f"The list has {len(value):,} items; give three: x, y and z.")
        super().require_length(value)


class OrbitSchema(MeanElementsSchema):
    """Mean elements, osculating elements or a state vector.

    For elements, give one size (`semi_major_axis_km`, `altitude_km`, `repeat`, or
    `perigee_altitude_km` with `apogee_altitude_km`) and one tilt (`inclination_deg` or
    `sun_synchronous`), and at most one node (`raan_deg`, `ltan_h`, `ltdn_h` or
    `node_longitude_deg`) and one anomaly. Node and anomaly default to 0. A state vector is
    `position_km` with `velocity_km_s`, and takes only `epoch` and `frame` beside them.
    Beside `repeat`, `altitude_km` or `semi_major_axis_km` may state the size that it gives.
    """

    osculating = Flag("The elements are osculating, as from GMAT or STK's HPOP, and not mean.")
    position_km = _Vector("x, y and z from the Earth's centre, in km.")
    velocity_km_s = _Vector("The velocity in the same frame, in km/s.")
    frame = Choice(
        "`teme` is the equator of date; `j2000` is what STK and GMAT users usually hold; `itrf` "
        "is Earth-fixed, for a state vector only.",
        ("teme", "j2000", "itrf"),
        default=Orbit.frame,
    )

    def _clashes(self, given: dict[str, Any]) -> dict[str, list[str]]:
        if not any(name in given for name in _STATE):
            beside = ("altitude_km", "semi_major_axis_km") if "repeat" in given else ()
            return super()._clashes({k: v for k, v in given.items() if k not in beside})
        allowed = (*_STATE, "epoch", "frame", "osculating")
        spare = "A state vector takes the place of all elements. Leave this one out."
        lacking = "position_km and velocity_km_s go together. Give both."
        errors = {name: [spare] for name in given if name not in allowed}
        if given.get("osculating") is False:
            errors["osculating"] = ["A state vector is always osculating. Leave this out."]
        return errors | {name: [lacking] for name in _STATE if name not in given}

    def build(self, values: dict[str, Any]) -> Any:
        if values["frame"] == "itrf" and "position_km" not in values:
            raise InputError(
                "itrf is only for position_km with velocity_km_s. To place elements over the "
                "Earth, leave frame out and give node_longitude_deg.",
                "/frame",
            )
        for name in ("sun_synchronous", "repeat"):
            if values.get("osculating") and values.get(name):
                raise InputError(
                    f"{name} gives mean elements. Leave osculating out.", "/osculating"
                )
        return super().build(values)


def sensor_field() -> Object:
    return Object("Replaces the scenario's sensor.", SensorSchema)


def drag_field() -> Object:
    return Object("Leave it out for no drag.", DragSchema)


class SatelliteSchema(Strict):
    """One satellite."""

    kind, product = "satellite", Satellite
    name = Text("A label, returned as given.", LONGEST_NAME, null=True)
    orbit = Object("The satellite's orbit.", OrbitSchema, required=True)
    sensor = sensor_field()
    drag = drag_field()


class WalkerSchema(Strict):
    """A symmetric pattern, listed plane by plane.

    Plane p, slot s leads the first satellite by 360°·(s·planes + p·phasing)/satellites.
    """

    kind = "walker"
    name = Text("The stem of the satellites' names.", LONGEST_NAME, null=True)
    satellites = Whole("Satellites in all planes together.", 1, required=True)
    planes = Whole("Number of planes; it must divide `satellites`.", 1, required=True)
    phasing = Whole("Walker's F, below `planes`.", 0, default=0)
    pattern = Choice(
        "`delta` spreads the nodes over 360°, and `star` over 180°.",
        list(NODE_SPREAD_DEG),
        default=Walker.pattern,
    )
    raan_spacing_deg = Number(
        "The step in node from one plane to the next, in degrees, in place of `pattern`'s.",
        -360,
        360,
    )
    plane_phase_deg = Number(
        "The step in argument of latitude from one plane to the next, in degrees, in place of "
        "`phasing`'s.",
        -360,
        360,
    )
    orbit = Object("The first satellite's orbit.", OrbitSchema, required=True)
    sensor = sensor_field()
    drag = drag_field()

    def build(self, values: dict[str, Any]) -> Walker:
        walker = Walker(**values)
        if spare := walker.satellites % walker.planes:
            raise InputError(
                f"{walker.satellites} satellites do not divide among {walker.planes} planes. "
                f"satellites counts all planes together: give a multiple of {walker.planes}, "
                f"such as {walker.satellites - spare + walker.planes}.",
                "/planes",
            )
        if walker.phasing >= walker.planes:
            raise InputError(
                f"{walker.phasing} must be from 0 to {walker.planes - 1}, one less than planes.",
                "/phasing",
            )
        return walker


class _NameOrNumber(Field):
    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            return Text("", LONGEST_NAME).read(value)
        if type(value) in (int, float):
            return Whole("", 0).read(value)
        raise InputError(f"Found {shown(value)}; give a name or a catalogue number.")

    def json_schema(self, refer: Refer) -> Json:
        return {"type": ["string", "integer"]}


class CatalogSchema(Strict):
    """Real satellites, propagated with SGP4."""

    kind, product = "catalog", Catalog
    text = Text("Two- or three-line elements, or OMM as JSON, CSV, XML or KVN.", required=True)
    select = ListOf(
        "Names (case-blind, `*` is a wildcard) or catalogue numbers to keep; by default, all.",
        _NameOrNumber(""),
        1,
        limit=("max_satellites", "names"),
    )
    sensor = sensor_field()


class EphemerisSchema(Strict):
    """Satellites that follow a file. The run must lie within the file's span."""

    kind, product = "ephemeris", EphemerisFile
    text = Text("A CCSDS OEM or OPM, as KVN or XML, or an STK `.e` file.", required=True)
    name = Text("A label, in place of the file's own.", LONGEST_NAME, null=True)
    sensor = sensor_field()


def constellation_field(meaning: str, fewest: int = 1, **options: Any) -> ListOf:
    entry = OneKind("", SatelliteSchema, WalkerSchema, CatalogSchema, EphemerisSchema)
    return ListOf(meaning, entry, fewest, limit=("max_satellites", "entries"), **options)
