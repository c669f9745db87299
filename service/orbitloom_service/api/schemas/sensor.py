"""Sensors."""

import math
from typing import Any

from orbitloom_service.api.schemas.base import Strict
from orbitloom_service.api.schemas.fields import Choice, Number
from orbitloom_service.errors import InputError
from orbitloom_service.sensors.sensor import LOOK_SIDES, PASS_DIRECTIONS, Sensor

_ALONG, _ACROSS = "along_track_half_angle_deg", "cross_track_half_angle_deg"
_THINNEST = "For a line scanner, give half of one pixel's angle, or 0.001."
# No satellite comes this near to any ground, so a shorter range is a slip of the unit.
_NEAREST_KM = 50
# A task looks this far beyond each of its ends, and so grows with it.
_LONGEST_MIN_ACCESS_S = 21_600


class SensorSchema(Strict):
    """A cone (`half_angle_deg` or `swath_km`), a rectangle, or with neither, out to the horizon.

    A point is seen while every limit given holds. The body's Z axis points to the Earth's centre,
    Y to the right of the Earth-fixed velocity, and X forward.
    """

    at_most_one = (("half_angle_deg", "swath_km", _ALONG),)
    half_angle_deg = Number("Half the cone's opening, in degrees.", 0.001, 180)
    swath_km = Number("Width on the ground from the mean altitude, in km.", 0.01, 100_000)
    along_track_half_angle_deg = Number(
        "Half a rectangle's opening fore and aft, in degrees.", 0.00001, 90, hint=_THINNEST
    )
    cross_track_half_angle_deg = Number(
        "Half a rectangle's opening from side to side, in degrees.", 0.00001, 90
    )
    roll_deg = Number("Turns the cone or rectangle to the left, in degrees.", -180, 180)
    pitch_deg = Number("Turns it forward, after the roll, in degrees.", -180, 180)
    yaw_deg = Number("Turns it about its own axis, last, from X toward Y, in degrees.", -360, 360)
    min_elevation_deg = Number(
        "Least elevation of the satellite at the point, in degrees.", 0, 89.99, default=0.0
    )
    min_incidence_deg = Number(
        "Least angle of the satellite from the point's vertical, in degrees.", 0, 89.99
    )
    max_incidence_deg = Number(
        "Greatest angle of the satellite from the point's vertical, in degrees.", 0.01, 90
    )
    look_side = Choice("The side of the track that a radar looks to.", list(LOOK_SIDES))
    max_squint_deg = Number(
        "With `look_side`: the greatest angle, in degrees, from the plane square to the "
        "Earth-fixed velocity. It is 1 if left out.",
        0.00001,
        90,
    )
    pass_direction = Choice(
        "Sees only while its latitude rises (`ascending`) or falls.", list(PASS_DIRECTIONS)
    )
    min_sun_elevation_deg = Number(
        "Least elevation of the Sun at the point, in degrees. Leave it out for day and night.",
        -90,
        90,
    )
    max_sun_elevation_deg = Number(
        "Greatest elevation of the Sun at the point, in degrees, such as -6 for night.", -90, 90
    )
    max_range_km = Number(
        "Greatest distance from the satellite to the point, in km.", _NEAREST_KM, 10_000_000
    )
    ifov_urad = Number(
        "With `max_gsd_m`: the angle of one pixel, in microradians.", 0.001, 1_000_000
    )
    max_gsd_m = Number(
        "With `ifov_urad`: the coarsest ground sample distance, in metres. That is "
        "ifov × range / √cos(incidence), the geometric mean of the two sides of a pixel.",
        0.001,
        1_000_000,
    )
    min_access_s = Number(
        "A satellite's window that is shorter than this, in seconds, does not count. One that the "
        "run's end cuts is judged by its part inside the run.",
        0,
        _LONGEST_MIN_ACCESS_S,
    )

    def build(self, values: dict[str, Any]) -> Sensor:
        sensor = Sensor(**values)
        _require_partners(sensor)
        _require_room(sensor)
        _require_resolution(sensor)
        if sensor.pointed:
            _require_ground_in_view(sensor)
        return sensor


def _require_partners(sensor: Sensor) -> None:
    along, across = sensor.along_track_half_angle_deg, sensor.cross_track_half_angle_deg
    cone = sensor.half_angle_deg or sensor.swath_km
    if across and cone:
        name = "swath_km" if sensor.swath_km else "half_angle_deg"
        message = f"{name} gives a cone, and {_ACROSS} a rectangle; keep only one."
        raise InputError(message, f"/{_ACROSS}")
    if across and not along:
        raise InputError(f"A rectangle needs this as well as {_ACROSS}. {_THINNEST}", f"/{_ALONG}")
    if along and not across:
        raise InputError(f"A rectangle needs this as well as {_ALONG}.", f"/{_ACROSS}")
    for name in ("roll_deg", "pitch_deg", "yaw_deg"):
        if getattr(sensor, name) and not (cone or along):
            raise InputError(
                f"There is nothing to turn. Give half_angle_deg, or {_ALONG} with {_ACROSS}. "
                "A radar is aimed by look_side, min_incidence_deg and max_incidence_deg instead.",
                f"/{name}",
            )
    if sensor.max_squint_deg and not sensor.look_side:
        message = "A squint limits a side-looking sensor. Give look_side: left, right or both."
        raise InputError(message, "/max_squint_deg")


def _require_resolution(sensor: Sensor) -> None:
    if sensor.max_gsd_m and not sensor.ifov_urad:
        raise InputError(
            "max_gsd_m needs this too. It is 1000 × the resolution at nadir in metres, over the "
            "altitude in km at which that is quoted.",
            "/ifov_urad",
        )
    if sensor.ifov_urad and not sensor.max_gsd_m:
        message = "ifov_urad limits nothing alone. Give the coarsest pixel that will do, in metres."
        raise InputError(message, "/max_gsd_m")
    if 0 < sensor.sharp_range_km < _NEAREST_KM:
        raise InputError(
            f"Nothing can be seen: a pixel of {sensor.ifov_urad:g} microradians is this fine only "
            f"within {sensor.sharp_range_km:.3g} km. Raise it, or lower ifov_urad.",
            "/max_gsd_m",
        )


def _require_room(sensor: Sensor) -> None:
    for least_name, most_name in (
        ("min_incidence_deg", "max_incidence_deg"),
        ("min_sun_elevation_deg", "max_sun_elevation_deg"),
    ):
        least, most = getattr(sensor, least_name), getattr(sensor, most_name)
        if least is not None and most is not None and least >= most:
            message = f"{most:g} must be above {least_name}, {least:g}. Are the two swapped?"
            raise InputError(message, f"/{most_name}")
    if (sensor.min_incidence_deg or 0) >= 90 - sensor.min_elevation_deg:
        raise InputError(
            f"Nothing can be seen: incidence is 90° less elevation, so min_elevation_deg keeps it "
            f"under {90 - sensor.min_elevation_deg:g}. Lower one of the two.",
            "/min_incidence_deg",
        )


def _require_ground_in_view(sensor: Sensor) -> None:
    """How far the field of view reaches to the left, to the right and down, as sines."""
    axes, turn = sensor.axes(), "/pitch_deg" if not sensor.roll_deg else "/roll_deg"
    if rectangle := sensor.rectangle():
        corners = rectangle.corners()
        left, right, down = -corners[:, 1].min(), corners[:, 1].max(), corners[:, 2].max()
    elif (sensor.half_angle_deg or 0) >= 90:
        message = "A cone that is turned must be narrower than 90°. Narrow it, or do not turn it."
        raise InputError(message, "/half_angle_deg")
    else:
        # A swath's cone depends on the orbit, and may be of any width.
        sin = math.sin(math.radians(sensor.half_angle_deg or 90))
        left, right, down = sin - axes[2, 1], sin + axes[2, 1], sin + axes[2, 2]
    if down <= 0:
        message = "The sensor looks wholly away from the Earth. Angles are measured from nadir."
        raise InputError(message, turn)
    if {"left": left, "right": right}.get(sensor.look_side or "", 1) <= 0:
        raise InputError(
            f"The sensor is turned wholly away from the {sensor.look_side}, and would see nothing. "
            "Positive roll_deg looks left.",
            "/look_side",
        )
