"""A sensor, and a place that it may see."""

from dataclasses import dataclass
from typing import Literal

from orbitloom._models.base import Model


@dataclass(frozen=True, kw_only=True, repr=False)
class Point(Model):
    """A place on WGS 84. `height_m` defaults to 0 and `weight`, its share in means, to 1.

    `min_elevation_deg` is its own mask. The stricter of that and the sensor's holds.
    """

    lat_deg: float
    lon_deg: float
    name: str | None = None
    height_m: float | None = None
    weight: float | None = None
    min_elevation_deg: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Sensor(Model):
    """What a satellite can see. A point is seen while every limit given holds.

    The field of view is a cone (`half_angle_deg` or `swath_km`), a rectangle (the along-track and
    cross-track half-angles), or with neither, out to the horizon. It looks at nadir unless turned:
    positive `roll_deg` looks left, and positive `pitch_deg` forward.

    A radar is a `look_side`, within `max_squint_deg` (1) of broadside, and a band of incidence,
    which is 90° less the satellite's elevation. The Sun's elevation is that at the point.

    An imager with pixels of `ifov_urad` sees only where ifov × range / √cos(incidence) is within
    `max_gsd_m`. A window shorter than `min_access_s` does not count.
    """

    half_angle_deg: float | None = None
    swath_km: float | None = None
    min_elevation_deg: float | None = None
    min_sun_elevation_deg: float | None = None
    max_sun_elevation_deg: float | None = None
    along_track_half_angle_deg: float | None = None
    cross_track_half_angle_deg: float | None = None
    roll_deg: float | None = None
    pitch_deg: float | None = None
    yaw_deg: float | None = None
    min_incidence_deg: float | None = None
    max_incidence_deg: float | None = None
    look_side: Literal["left", "right", "both"] | None = None
    max_squint_deg: float | None = None
    pass_direction: Literal["ascending", "descending"] | None = None
    max_range_km: float | None = None
    ifov_urad: float | None = None
    max_gsd_m: float | None = None
    min_access_s: float | None = None
