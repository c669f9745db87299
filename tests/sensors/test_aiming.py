"""A search's first guesses put the target in the swath."""

import numpy as np
import pytest

from orbitloom_service.api import answers
from orbitloom_service.api.schemas.base import Loading, load
from orbitloom_service.api.schemas.search import OptimizationRequestSchema
from orbitloom_service.coverage.constellation import Satellite
from orbitloom_service.design.operators.aiming import Aim
from orbitloom_service.design.space.group import GroupSpace
from orbitloom_service.limits import Limits
from orbitloom_service.sensors.sensor import Sensor
from tests.coverage.building import cover, places, request
from tests.design.studies import ALL_ROUND

NARROW = {"along_track_half_angle_deg": 0.01, "cross_track_half_angle_deg": 2}
BAND = {"min_incidence_deg": 35, "max_incidence_deg": 39}
ORBIT = {"altitude_km": {"min": 500, "max": 900}, "inclination_deg": {"min": 30, "max": 110}}
ORBIT |= dict.fromkeys(("raan_deg", "mean_anomaly_deg"), ALL_ROUND)


def shares_seeing(sensor, aimed_as, count=100):
    """Of satellites aimed afresh at a lone target, and of those once their orbits are changed."""
    body = request([], places((-40, 25)), sensor=sensor)
    design = {"kind": "free", "satellites": 1, "orbit": ORBIT}
    search = {"scenario": body["scenario"], "design": design}
    given = load(OptimizationRequestSchema(), search, Loading(Limits(), lambda: None, []))
    space, rng = GroupSpace(given.design, given.scenario.interval), np.random.default_rng(1)
    aim = Aim(space, given.scenario.region.points, Sensor(**aimed_as))
    aimed = aim.at_target(space.elements(space.random(count, rng))[:, 0], np.ones(count, bool), rng)
    changed = aimed.copy()
    changed[:, 0] = rng.permutation(changed[:, 0])  # Their altitudes.
    aim.pivot(aimed, changed, rng)
    for rows in (aimed, changed):
        fleet = [answers.entry(Satellite(space.orbit(row))) for row in rows.tolist()]
        windows = cover(body | {"constellation": fleet})["windows"]
        yield len({window["satellite"] for window in windows}) / count


@pytest.mark.parametrize(
    "sensor",
    [
        NARROW | {"roll_deg": 35},
        NARROW | {"roll_deg": -20, "pitch_deg": 40, "pass_direction": "descending"},
        {"half_angle_deg": 2, "pitch_deg": -45, "roll_deg": 10},
        BAND | {"look_side": "right", "pass_direction": "ascending"},
        BAND | {"look_side": "left", "max_sun_elevation_deg": 0},
        BAND | {"look_side": "both"},
    ],
)
def test_most_aimed_satellites_see_a_lone_target(sensor):
    afresh, changed = shares_seeing(sensor, sensor)
    assert afresh > 0.9
    assert changed > 0.4
    assert max(shares_seeing(sensor, {})) < 0.35


def test_a_limit_on_range_draws_the_aim_in_from_the_far_edge():
    wide = {"look_side": "right", "min_incidence_deg": 10, "max_incidence_deg": 85}
    sensor = wide | {"max_range_km": 1000}
    assert next(shares_seeing(sensor, sensor)) > 0.9
    assert next(shares_seeing(sensor, wide)) < 0.7
