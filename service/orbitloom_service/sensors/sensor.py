"""What a satellite can see."""

import math
from dataclasses import dataclass, field

import numpy as np

from orbitloom_service.arrays import Floats, Records, Values
from orbitloom_service.earth.constants import RADIUS_KM
from orbitloom_service.kernels.conditions import SENSOR
from orbitloom_service.sensors import pointing

LOOK_SIDES = {"left": -1, "right": 1, "both": 0}
PASS_DIRECTIONS = {"ascending": 1, "descending": -1}
USUAL_SQUINT_DEG = 1.0


@dataclass(frozen=True)
class Sensor:
    """With a `pointing_error_deg`, it sees only what it would however it erred by that angle."""

    half_angle_deg: float | None = None
    swath_km: float | None = None
    min_elevation_deg: float = 0.0
    min_sun_elevation_deg: float | None = None
    pointing_error_deg: float = field(default=0.0, metadata={"public": False})
    along_track_half_angle_deg: float | None = None
    cross_track_half_angle_deg: float | None = None
    roll_deg: float | None = None
    pitch_deg: float | None = None
    yaw_deg: float | None = None
    min_incidence_deg: float | None = None
    max_incidence_deg: float | None = None
    look_side: str | None = None
    max_squint_deg: float | None = None
    pass_direction: str | None = None
    max_sun_elevation_deg: float | None = None
    max_range_km: float | None = None
    ifov_urad: float | None = None
    max_gsd_m: float | None = None
    min_access_s: float | None = None

    @property
    def sharp_range_km(self) -> float:
        """The greatest height from which it meets `max_gsd_m` straight down, or 0 with no limit."""
        return 1000 * self.max_gsd_m / self.ifov_urad if self.max_gsd_m and self.ifov_urad else 0.0

    @property
    def pointed(self) -> bool:
        """Whether it is a rectangle, or a cone that is turned from nadir."""
        return bool(self.along_track_half_angle_deg or self.roll_deg or self.pitch_deg)

    def axes(self) -> Floats:
        """The sensor's X, Y and Z, as rows, in the body axes."""
        angles_deg = (self.roll_deg or 0.0, self.pitch_deg or 0.0, self.yaw_deg or 0.0)
        return pointing.turned_axes(*map(math.radians, angles_deg))

    def rectangle(self) -> pointing.Rectangle | None:
        along, across = self.along_track_half_angle_deg, self.cross_track_half_angle_deg
        if not (along and across):
            return None
        return pointing.Rectangle(self.axes(), math.radians(along), math.radians(across))

    def records(self, semi_major_axes_km: Floats, eccentricities: Values = 0.0) -> Records:
        """What the kernels read. A field left at 0 is no limit, but for the first three."""
        sensors = np.zeros(len(semi_major_axes_km), SENSOR)
        sensors["half_angle"] = self._cone(semi_major_axes_km / RADIUS_KM)
        sensors["min_elevation"] = math.radians(self.min_elevation_deg)
        sun_deg = self.min_sun_elevation_deg
        sensors["min_sun"] = math.radians(-90 if sun_deg is None else sun_deg)
        if self.max_sun_elevation_deg is not None:
            sensors["min_sun_zenith"] = math.radians(90 - self.max_sun_elevation_deg)
        if self.pass_direction:
            sensors["direction"] = PASS_DIRECTIONS[self.pass_direction]
        if self.min_incidence_deg or self.max_incidence_deg:
            self._set_incidence(sensors)
        if self.pointed or self.look_side:
            self._point(sensors, semi_major_axes_km, eccentricities)
        if self.max_range_km or self.max_gsd_m:
            sensors["max_range"], sensors["sharp_range"] = (
                self.max_range_km or 0,
                self.sharp_range_km,
            )
        if self.min_access_s:
            sensors["min_access"] = self.min_access_s
            # A window that is shifted in time says nothing of how long a place is seen.
            sensors["half_angle"] *= sensors["slip"] == 0
            sensors["thin_beam"] = 0
        return sensors

    def _cone(self, ratio: Floats) -> Values:
        """The half-angle, less the pointing error, from `ratio` times the Earth's radius."""
        if self.swath_km is None:
            sure_deg = (self.half_angle_deg or math.inf) - self.pointing_error_deg
            return math.radians(min(max(sure_deg, 0), 90))
        angle, error = self.swath_km / (2 * RADIUS_KM), math.radians(self.pointing_error_deg)
        angle = min(angle, math.pi / 2)
        half_angle = np.arctan2(math.sin(angle), ratio - math.cos(angle))
        # A swath beyond the horizon is no limit, unless it is turned: then it is the Earth's width.
        widest = np.arcsin(np.minimum(1 / ratio, 1)) - error if self.pointed else math.pi / 2
        return np.maximum(np.where(ratio * math.cos(angle) > 1, half_angle - error, widest), 0)

    def _set_incidence(self, sensors: Records) -> None:
        if self.look_side:
            sensors["band_error"] = math.radians(self.pointing_error_deg)
        if self.min_incidence_deg:
            sensors["min_incidence"] = math.radians(self.min_incidence_deg)
            sensors["finest"] = np.maximum(np.sin(sensors["min_incidence"]), 1e-5)
        if self.max_incidence_deg and self.max_incidence_deg < 90:
            sensors["max_incidence"] = most = math.radians(self.max_incidence_deg)
            sensors["min_elevation"] = np.maximum(sensors["min_elevation"], math.pi / 2 - most)
        sensors["half_angle"] *= sensors["min_elevation"] + sensors["min_incidence"] < math.pi / 2

    def _point(self, sensors: Records, semi_major_axes_km: Floats, eccentricities: Values) -> None:
        error, axes = math.radians(self.pointing_error_deg), self.axes()
        rectangle, squint = self.rectangle(), None
        sensors["needs_axes"], sensors["turned"] = 1, axes
        if rectangle:
            rectangle = rectangle.thin_side_first()
        elif self.pointed:
            pointing.set_cone(sensors, axes)
        if self.look_side:
            sensors["side"] = LOOK_SIDES[self.look_side]
            sensors["side_error"] = error * abs(LOOK_SIDES[self.look_side])
            if (squint_deg := self.max_squint_deg or USUAL_SQUINT_DEG) < 90:
                squint = math.radians(squint_deg)
        pointing.set_beams(sensors, rectangle, squint, error, semi_major_axes_km, eccentricities)
