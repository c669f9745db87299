"""Orbits, and the entries that a constellation lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from orbitloom._models.base import Instant, Model
from orbitloom._models.sensor import Sensor


@dataclass(frozen=True, kw_only=True, repr=False)
class Repeat(Model):
    """A ground track that repeats after `revolutions` in `days`."""

    revolutions: int
    days: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Drag(Model):
    """What the atmosphere acts on. `drag_coefficient` defaults to 2.2."""

    mass_kg: float
    area_m2: float
    drag_coefficient: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Orbit(Model):
    """Mean elements, osculating elements or a state vector.

    Give one size (`semi_major_axis_km`, `altitude_km`, `repeat`, or `perigee_altitude_km` with
    `apogee_altitude_km`), one tilt (`inclination_deg` or `sun_synchronous`), and at most one node
    (`raan_deg`, `ltan_h`, `ltdn_h` or `node_longitude_deg`) and one anomaly. The other elements
    default to 0, `epoch` to the scenario's start and `frame` to `teme`.

    Elements are mean unless `osculating`. `position_km` with `velocity_km_s` takes the place of
    them all, and its `frame` may also be `itrf`.
    """

    semi_major_axis_km: float | None = None
    altitude_km: float | None = None
    perigee_altitude_km: float | None = None
    apogee_altitude_km: float | None = None
    repeat: Repeat | None = None
    eccentricity: float | None = None
    inclination_deg: float | None = None
    sun_synchronous: bool | None = None
    raan_deg: float | None = None
    ltan_h: float | None = None
    ltdn_h: float | None = None
    node_longitude_deg: float | None = None
    arg_perigee_deg: float | None = None
    mean_anomaly_deg: float | None = None
    true_anomaly_deg: float | None = None
    osculating: bool | None = None
    position_km: Sequence[float] | None = None
    velocity_km_s: Sequence[float] | None = None
    epoch: Instant | None = None
    frame: Literal["teme", "j2000", "itrf"] | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Satellite(Model):
    """One satellite. Without a `sensor` it carries the scenario's."""

    kind: ClassVar[str] = "satellite"
    name: str | None = None
    orbit: Orbit
    sensor: Sensor | None = None
    drag: Drag | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Walker(Model):
    """A symmetric pattern, of which `orbit` is the first satellite.

    `delta` (the default) spreads the nodes over 360° and `star` over 180°. `phasing` defaults to 0.
    `raan_spacing_deg` and `plane_phase_deg` replace the steps from plane to plane that those give.
    """

    kind: ClassVar[str] = "walker"
    name: str | None = None
    satellites: int
    planes: int
    phasing: int | None = None
    pattern: Literal["delta", "star"] | None = None
    raan_spacing_deg: float | None = None
    plane_phase_deg: float | None = None
    orbit: Orbit
    sensor: Sensor | None = None
    drag: Drag | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Catalog(Model):
    """Element sets or OMM (JSON, CSV, XML or KVN), propagated with SGP4.

    `select` keeps the satellites with these names (`*` is a wildcard) or catalogue numbers.
    """

    kind: ClassVar[str] = "catalog"
    text: str
    select: Sequence[str | int] | None = None
    sensor: Sensor | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Ephemeris(Model):
    """The text of a CCSDS OEM or OPM (KVN or XML) or of an STK .e file. See `read_ephemeris`."""

    kind: ClassVar[str] = "ephemeris"
    text: str
    name: str | None = None
    sensor: Sensor | None = None
