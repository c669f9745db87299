"""The twin's Earth: constants, rotation, ellipsoid, Sun and air. Kilometres, seconds, radians."""

from datetime import UTC, datetime

import numpy as np

MU, RADIUS, J2 = 398600.4415, 6378.1363, 1.08262668e-3
SPIN = 7.2921158553e-5
REENTRY = RADIUS + 100

_EQUATOR = 6378.137
_POLE = _EQUATOR * (1 - 1 / 298.257223563)

# Vallado's exponential atmosphere: base height in km, density in kg/m³, scale height in km.
_BASE, _DENSITY, _SCALE = np.array(
    [
        (100, 5.297e-7, 5.877), (110, 9.661e-8, 7.263), (120, 2.438e-8, 9.473),
        (130, 8.484e-9, 12.636), (140, 3.845e-9, 16.149), (150, 2.070e-9, 22.523),
        (180, 5.464e-10, 29.740), (200, 2.789e-10, 37.105), (250, 7.248e-11, 45.546),
        (300, 2.418e-11, 53.628), (350, 9.518e-12, 53.298), (400, 3.725e-12, 58.515),
        (450, 1.585e-12, 60.828), (500, 6.967e-13, 63.822), (600, 1.454e-13, 71.835),
        (700, 3.614e-14, 88.667), (800, 1.170e-14, 124.64), (900, 5.245e-15, 181.05),
        (1000, 3.019e-15, 268.0),
    ]
).T  # fmt: skip


def seconds_since_j2000(text):
    return (datetime.fromisoformat(text) - datetime(2000, 1, 1, 12, tzinfo=UTC)).total_seconds()


def gmst(start, t=0.0):
    """GMST 1982, `t` seconds after `start`, which is in seconds since J2000."""
    centuries = (start + t) / 86400 / 36525
    drift = np.polyval([-6.2e-6, 0.093104, 8640184.812866, 67310.54841], centuries)
    return (start % 86400 + t + drift) * (2 * np.pi / 86400)


def about_z(vectors, angle):
    x, y, z = np.moveaxis(vectors, -1, 0)
    cos, sin = np.cos(angle), np.sin(angle)
    return np.stack([cos * x - sin * y, sin * x + cos * y, z], axis=-1)


def ground(points):
    """The Earth-fixed places and local verticals of the contract's points."""
    lat, lon = np.radians([[p["lat_deg"], p["lon_deg"]] for p in points]).T
    up = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    axes = np.array([_EQUATOR, _EQUATOR, _POLE])
    surface = axes**2 * up / np.linalg.norm(axes * up, axis=1, keepdims=True)
    return surface + up * np.array([[p.get("height_m", 0) / 1000] for p in points]), up


def sun(start, t):
    """The Earth-fixed direction of the Sun.

    The terminator moves 0.0002° in 0.05 s, so edges can only be compared under the same solar
    theory (Meeus 1998, chapter 25). That theory is held against ERFA in a test of its own.
    """
    centuries = (start + t) / 86400 / 36525
    anomaly = np.radians(357.52911 + 35999.05029 * centuries)
    longitude = np.radians(
        280.46646
        + 36000.76983 * centuries
        + (1.914602 - 0.004817 * centuries) * np.sin(anomaly)
        + 0.019993 * np.sin(2 * anomaly)
        + 0.000289 * np.sin(3 * anomaly)
        - 0.00569
    )
    tilt = np.radians(23.439291 - 0.0130042 * centuries)
    along = np.sin(longitude)
    inertial = np.stack([np.cos(longitude), along * np.cos(tilt), along * np.sin(tilt)], axis=-1)
    return about_z(inertial, -gmst(start, t))


def density(radius):
    height = radius - RADIUS
    layer = np.maximum(np.searchsorted(_BASE, height, "right") - 1, 0)
    return _DENSITY[layer] * np.exp((_BASE[layer] - np.maximum(height, 0)) / _SCALE[layer])
