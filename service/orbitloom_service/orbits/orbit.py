"""An orbit as a designer writes it, and the plain mean elements it resolves to.

Every number may be an array, so that a search resolves a whole generation in one call.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from orbitloom_service.arrays import Records, Values
from orbitloom_service.earth.constants import RADIUS_KM, REENTRY_KM
from orbitloom_service.earth.frames import j2000_to_teme
from orbitloom_service.earth.time import Instant, sidereal_angle
from orbitloom_service.errors import InputError
from orbitloom_service.orbits import special
from orbitloom_service.orbits.elements import ELEMENTS, mean_from_true, rotate

# Toward the Moon's distance, a model with no third body means nothing.
MAX_SEMI_MAJOR_AXIS_KM = 400_000.0
# By now a real satellite's place along its track can be minutes from where its elements put it.
STALE_DAYS = 30
# Anything lighter stops in the air and floats, which neither drag model can follow.
_MOST_BALLISTIC = 1000.0
# A size that is stated beside `repeat` may be rounded to a kilometre.
_SAME_SIZE_KM = 0.5


@dataclass(frozen=True)
class Repeat:
    revolutions: int
    days: int


@dataclass(frozen=True)
class Orbit:
    semi_major_axis_km: Values = None
    altitude_km: Values = None
    repeat: Repeat | None = None
    inclination_deg: Values = None
    sun_synchronous: bool = False
    raan_deg: Values = None
    ltan_h: Values = None
    node_longitude_deg: Values = None
    eccentricity: Values = 0.0
    arg_perigee_deg: Values = 0.0
    mean_anomaly_deg: Values = None
    true_anomaly_deg: Values = None
    epoch: Instant | None = None
    frame: str = "teme"
    perigee_altitude_km: Values = None
    apogee_altitude_km: Values = None
    ltdn_h: Values = None
    # `state_vectors.mean_orbit` turns these three into mean elements, which all else here takes.
    osculating: bool = False
    position_km: tuple[float, ...] | None = None
    velocity_km_s: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Drag:
    mass_kg: float
    area_m2: float
    drag_coefficient: float = 2.2

    def __post_init__(self) -> None:
        if self.ballistic > _MOST_BALLISTIC:
            raise InputError(
                f"drag_coefficient × area_m2 / mass_kg is {self.ballistic:,.0f} m²/kg; it must be "
                f"at most {_MOST_BALLISTIC:,.0f}, which is past any solar sail. Check the units."
            )

    @property
    def ballistic(self) -> float:
        return self.drag_coefficient * self.area_m2 / self.mass_kg


class Resolved(NamedTuple):
    """Mean elements in the orbit's own frame. Size or tilt is NaN where no such orbit exists."""

    semi_major_axis_km: Values
    eccentricity: Values
    inclination_deg: Values
    raan_deg: Values
    arg_perigee_deg: Values
    mean_anomaly_deg: Values

    @property
    def perigee_km(self) -> Values:
        return self.semi_major_axis_km * (1 - self.eccentricity) - RADIUS_KM

    @property
    def flyable(self) -> Values:
        return (self.perigee_km >= REENTRY_KM - 1e-9) & np.isfinite(self.inclination_deg)


def resolve(orbit: Orbit, start: Instant, j2: float) -> Resolved:
    e = _eccentricity(orbit)
    a, inclination_deg = _size_and_tilt(orbit, e, j2)
    anomaly_deg = 0.0 if orbit.mean_anomaly_deg is None else orbit.mean_anomaly_deg
    if orbit.true_anomaly_deg is not None:
        true_anomaly = np.radians(orbit.true_anomaly_deg)
        anomaly_deg = np.degrees(mean_from_true(true_anomaly, e))
    return Resolved(
        a,
        e,
        inclination_deg,
        _raan_deg(orbit, orbit.epoch or start) % 360,
        orbit.arg_perigee_deg % 360,
        anomaly_deg % 360,
    )


def _eccentricity(orbit: Orbit) -> Values:
    if orbit.perigee_altitude_km is None:
        return orbit.eccentricity
    low, high = orbit.perigee_altitude_km, orbit.apogee_altitude_km
    return abs(high - low) / (2 * RADIUS_KM + high + low)


def _size_and_tilt(orbit: Orbit, e: Values, j2: float) -> tuple[Values, Values]:
    inclination_deg = orbit.inclination_deg
    if orbit.repeat is not None:
        ratio = orbit.repeat.revolutions / orbit.repeat.days
        cos_i = None if orbit.sun_synchronous else np.cos(np.radians(inclination_deg))
        a = special.repeating_size(ratio, e, cos_i, j2)
        a = np.where(a <= RADIUS_KM + MAX_SEMI_MAJOR_AXIS_KM, a, np.nan)[()]
    elif orbit.perigee_altitude_km is not None:
        low, high = orbit.perigee_altitude_km, orbit.apogee_altitude_km
        a = np.where(low <= high, RADIUS_KM + (low + high) / 2, np.nan)[()]
    elif orbit.altitude_km is not None:
        a = RADIUS_KM + orbit.altitude_km
    else:
        a = orbit.semi_major_axis_km
    if orbit.sun_synchronous:
        with np.errstate(invalid="ignore"):
            inclination_deg = np.degrees(np.arccos(special.sun_synchronous_cos_i(a, e)))
    return a, inclination_deg


def _raan_deg(orbit: Orbit, epoch: Instant) -> Values:
    ltan_h = orbit.ltan_h if orbit.ltdn_h is None else orbit.ltdn_h + 12
    if ltan_h is not None:
        # Mean local time is UT plus longitude; J2000 fell at noon.
        longitude_deg = 15 * ltan_h - 360 * ((epoch.days + 0.5) % 1)
    elif orbit.node_longitude_deg is not None:
        longitude_deg = orbit.node_longitude_deg
    else:
        return 0.0 if orbit.raan_deg is None else orbit.raan_deg
    return longitude_deg + math.degrees(sidereal_angle(epoch.days))


def require_flyable(orbit: Orbit, resolved: Resolved) -> None:
    """Refuse a single orbit that cannot exist, saying why."""
    a = resolved.semi_major_axis_km
    if resolved.flyable:
        for name, size_km in (("altitude_km", a - RADIUS_KM), ("semi_major_axis_km", a)):
            stated_km = getattr(orbit, name)
            if orbit.repeat and stated_km is not None and abs(stated_km - size_km) > _SAME_SIZE_KM:
                raise InputError(
                    f"repeat makes {name} {size_km:,.1f}, not {stated_km:,g}. Give only one of "
                    f"{name} and repeat.",
                    f"/{name}",
                )
        return
    if orbit.repeat is not None:
        kind = "Sun-synchronous orbit" if orbit.sun_synchronous else "orbit"
        raise InputError(
            f"No {kind} between the atmosphere and the Moon makes {orbit.repeat.revolutions} "
            f"revolutions in {orbit.repeat.days} days. A low orbit makes 12 to 16 a day, and a "
            "Sun-synchronous one at least 6.4; check that revolutions and days are not swapped.",
            "/repeat",
        )
    if orbit.perigee_altitude_km is not None and math.isnan(a):
        raise InputError(
            f"The apogee, {orbit.apogee_altitude_km:,g} km, is below the perigee, "
            f"{orbit.perigee_altitude_km:,g} km. Swap them.",
            "/apogee_altitude_km",
        )
    if not math.isfinite(resolved.inclination_deg):
        raise InputError(
            f"No inclination is Sun-synchronous at a semi-major axis of {a:,.0f} km. A circular "
            "orbit must be below 5,974 km of altitude; lower it, or give inclination_deg.",
            "/sun_synchronous",
        )
    size = "altitude_km" if orbit.altitude_km is not None else "semi_major_axis_km"
    raise InputError(
        f"A semi-major axis of {a:,.1f} km with eccentricity {orbit.eccentricity:g} puts perigee "
        f"at a height of {resolved.perigee_km:,.1f} km; it must be at least {REENTRY_KM:g} km. "
        "Raise the orbit or lower the eccentricity.",
        "/eccentricity" if orbit.eccentricity else f"/{size}",
    )


def to_elements(resolved: Resolved, count: int) -> Records:
    """`count` rows of ELEMENTS with no drag, at the run's start, still in their own frame."""
    if np.isscalar(resolved.raan_deg) and count == 1:  # One row is quickest made whole.
        return np.array([(*resolved[:2], *map(math.radians, resolved[2:]), 0, 0, -1)], ELEMENTS)
    elements = np.zeros(count, ELEMENTS)
    elements["a"], elements["e"] = resolved[:2]
    for name, degrees in zip(("i", "node", "perigee", "anomaly"), resolved[2:], strict=True):
        elements[name] = degrees * (math.pi / 180)
    elements["record"] = -1
    return elements


class _Interval(Protocol):
    """The part of an AnalysisInterval that is needed here, below the propagators."""

    @property
    def start(self) -> Instant: ...

    @property
    def station_keeping(self) -> bool: ...


def refer_to_start(elements: Records, orbit: Orbit, drag: Drag | None, interval: _Interval) -> None:
    """Give `elements` the orbit's epoch and the drag that is flown, on the equator of date."""
    start = interval.start
    if orbit.epoch is not None:
        elements["epoch_s"] = orbit.epoch.seconds_after(start)
    if drag is not None and not interval.station_keeping:
        elements["ballistic"] = drag.ballistic
    if orbit.frame == "j2000":
        rotate(elements, j2000_to_teme((orbit.epoch or start).days))
