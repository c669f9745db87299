"""Sensors that make no sense."""

import pytest

from tests.asking import refusal
from tests.coverage.building import places, request, satellite

ALONG, ACROSS = "along_track_half_angle_deg", "cross_track_half_angle_deg"


@pytest.mark.parametrize(
    ("sensor", "field", "words"),
    [
        ({ACROSS: 10}, ALONG, "line scanner"),
        ({ALONG: 10}, ACROSS, "as well"),
        ({ALONG: 0, ACROSS: 10}, ALONG, "line scanner"),
        ({ALONG: 1, ACROSS: 10, "half_angle_deg": 5}, ALONG, "only one"),
        ({ACROSS: 10, "swath_km": 50}, ACROSS, "only one"),
        ({"roll_deg": 30, "look_side": "left"}, "roll_deg", "nothing to turn"),
        ({"half_angle_deg": 90, "pitch_deg": 5}, "half_angle_deg", "narrower"),
        ({"half_angle_deg": 10, "pitch_deg": 120}, "pitch_deg", "away from the Earth"),
        ({ALONG: 1, ACROSS: 10, "roll_deg": 180}, "roll_deg", "away from the Earth"),
        ({"half_angle_deg": 5, "roll_deg": 30, "look_side": "right"}, "look_side", "looks left"),
        ({"max_gsd_m": 1}, "ifov_urad", "resolution at nadir"),
        ({"ifov_urad": 1}, "max_gsd_m", "limits nothing"),
        ({"ifov_urad": 100, "max_gsd_m": 1}, "max_gsd_m", "within 10 km"),
        ({"max_squint_deg": 2}, "max_squint_deg", "look_side"),
        ({"min_incidence_deg": 45, "max_incidence_deg": 20}, "max_incidence_deg", "swapped"),
        ({"min_incidence_deg": 45, "min_elevation_deg": 50}, "min_incidence_deg", "under 40"),
        (
            {"min_sun_elevation_deg": 5, "max_sun_elevation_deg": 0},
            "max_sun_elevation_deg",
            "above",
        ),
        ({"pass_direction": "north"}, "pass_direction", "ascending"),
    ],
)
def test_the_field_and_the_reason_are_named(sensor, field, words):
    fleet = [satellite(altitude_km=700, inclination_deg=98, sensor=sensor)]
    pointer, message = refusal("/v1/coverage", request(fleet, places((0, 0))))
    assert pointer == f"/constellation/0/sensor/{field}"
    assert words in message
