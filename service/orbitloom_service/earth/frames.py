"""The ellipsoid, and the rotations between other frames and the equator of date (TEME)."""

from typing import Literal

import erfa
import numpy as np

from orbitloom_service.arrays import Floats, Values
from orbitloom_service.earth.constants import (
    SPIN,
    WGS84_E2,
    WGS84_FLATTENING,
    WGS84_RADIUS_KM,
)
from orbitloom_service.earth.time import J2000_JULIAN_DATE, sidereal_angle

# `aligned` is Earth-fixed at an epoch, and inertial from then on.
FrameName = Literal[
    "j2000", "itrf", "teme", "mod", "tod", "cirs", "mean_ecliptic", "true_ecliptic", "aligned"
]
# Precession and nutation are so slow that a straight line over this long is true to 2 mm.
_KNOT_DAYS = 0.125


def ground_frame(lat: Floats, lon: Floats, height_km: Floats) -> Floats:
    """Rows ux, uy, uz, rho, c: a point lies at rho·u + c·ẑ, and u is its local vertical."""
    sin_lat, cos_lat = np.sin(lat), np.cos(lat)
    normal = WGS84_RADIUS_KM / np.sqrt(1 - WGS84_E2 * sin_lat**2)
    return np.array(
        [
            cos_lat * np.cos(lon),
            cos_lat * np.sin(lon),
            sin_lat,
            normal + height_km,
            -WGS84_E2 * normal * sin_lat,
        ]
    )


def geodetic(positions_km: Floats) -> tuple[Floats, Floats, Floats]:
    """Latitude, longitude and height in km of Earth-fixed positions, one per row."""
    lon, lat, height_km = erfa.gc2gde(WGS84_RADIUS_KM, WGS84_FLATTENING, positions_km)
    return lat, lon, height_km


def j2000_to_teme(days: Values) -> Floats:
    """IAU 1976 precession and 1980 nutation, then back along the equator to the mean equinox."""
    true_of_date = erfa.pnm80(J2000_JULIAN_DATE, days)
    return np.asarray(erfa.rz(erfa.eqeq94(J2000_JULIAN_DATE, days), true_of_date))


def to_teme(states: Floats, frame: str, days: Floats, epoch_days: float | None = None) -> Floats:
    """Rows of position, and perhaps velocity, at `days`, brought from `frame` to TEME of date.

    `frame` is a `FrameName`. All but j2000 and itrf are of date, or else of `epoch_days`. Polar
    motion is ignored.
    """
    if frame == "itrf":
        return _turned(_with_spin(states), erfa.rz(-sidereal_angle(days), np.eye(3)))
    if frame == "teme" and epoch_days is None:
        return states
    return _turned(states, _rotations(frame, days, epoch_days))


def from_itrf(states: Floats, frame: str, angles: Floats, days: Floats) -> Floats:
    """Earth-fixed states in itrf, teme or j2000. `angles` say how far the Earth has turned."""
    if frame == "itrf":
        return states
    teme = _turned(_with_spin(states), erfa.rz(-angles, np.eye(3)))
    return teme if frame == "teme" else _turned(teme, _rotations(frame, days).swapaxes(1, 2))


def _with_spin(states: Floats) -> Floats:
    states = states.copy()
    if states.shape[1] == 6:
        states[:, 3] -= SPIN * states[:, 1]
        states[:, 4] += SPIN * states[:, 0]
    return states


def _turned(states: Floats, rotations: Floats) -> Floats:
    vectors = states.reshape(len(states), states.shape[1] // 3, 3)
    return np.asarray(np.einsum("nij,nkj->nki", rotations, vectors).reshape(states.shape))


def _rotations(frame: str, days: Floats, epoch_days: float | None = None) -> Floats:
    """From an inertial frame to TEME, for each of `days`."""
    knot, share = np.divmod(days / _KNOT_DAYS, 1)
    knots = np.unique(np.concatenate([knot, knot + 1]))
    matrices = j2000_to_teme(knots * _KNOT_DAYS)
    if frame != "j2000":
        dates = knots * _KNOT_DAYS if epoch_days is None else np.array([epoch_days])
        matrices = matrices @ _from_j2000(frame, dates).swapaxes(1, 2)
    place = np.searchsorted(knots, knot)
    before = matrices[place]
    return np.asarray(before + share[:, None, None] * (matrices[place + 1] - before))


def _from_j2000(frame: str, days: Floats) -> Floats:
    """To the frame's axes as they are at each of `days`."""
    date = J2000_JULIAN_DATE, days
    match frame:
        case "mod":
            matrices = erfa.pmat76(*date)
        case "tod":
            matrices = erfa.pnm80(*date)
        case "mean_ecliptic":
            matrices = erfa.rx(erfa.obl80(*date), erfa.pmat76(*date))
        case "true_ecliptic":
            matrices = erfa.rx(erfa.obl80(*date) + erfa.nut80(*date)[1], erfa.pnm80(*date))
        case "aligned":
            matrices = erfa.rz(sidereal_angle(days), j2000_to_teme(days))
        case "cirs":  # From here the Earth has turned by its rotation angle, not by sidereal time.
            matrices = erfa.rz(sidereal_angle(days) - erfa.era00(*date), j2000_to_teme(days))
        case _:
            matrices = j2000_to_teme(days)
    return np.asarray(matrices)
