"""The limit on windows: hopeless requests are refused by a pilot study, and no others are."""

import pytest

from orbitloom_service.coverage import cover as covering
from orbitloom_service.coverage.constellation import Entry, Satellite, Walker
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.earth.time import parse_instant
from orbitloom_service.errors import LimitError
from orbitloom_service.limits import Limits
from orbitloom_service.orbits.orbit import Drag, Orbit
from orbitloom_service.orbits.propagation import AnalysisInterval
from orbitloom_service.regions.grids import EqualArea
from orbitloom_service.regions.shapes import Box
from orbitloom_service.sensors.sensor import Sensor
from orbitloom_service.workers.executor import Executor, Threads
from tests.asking import refusal
from tests.coverage.building import GLOBE, equal_area, request, walker


@pytest.mark.parametrize(
    ("satellites", "points", "duration_s", "propagator"),
    [
        (1584, 10_000, 86400, "j2"),
        (24, 2000, 365 * 86400, "rk4"),
        (36_000, 200_000, 1, "j2"),
        (1, 100_000, 365 * 86400, "j2"),
    ],
)
def test_a_hopeless_request_is_refused_unstarted(
    monkeypatch, satellites, points, duration_s, propagator
):
    monkeypatch.setattr(covering, "evaluate", lambda *_, **__: pytest.fail("It was started."))
    fleet = [walker(satellites, min(satellites, 24), 0, altitude_km=550, inclination_deg=53)]
    body = request(fleet, GLOBE, duration_s, grid=equal_area(points), propagator=propagator)
    pointer, message = refusal("/v1/coverage", body | {"include": ["windows"]})
    assert pointer == "/include"
    assert "ORBITLOOM_MAX_WINDOWS" in message


LOW = Orbit(altitude_km=550.0, inclination_deg=53.0)
FIXED = Orbit(semi_major_axis_km=42166.26, inclination_deg=0.0)
ARCTIC = Box(south_deg=70.0)
BLIND = Sensor(half_angle_deg=0.01)
WITHIN_THE_LIMIT: dict[str, tuple[list[Entry], Box, int]] = {
    "an ordinary pattern": ([Walker(LOW, 60, 6)], Box(), 1),
    "windows that never close": ([Walker(FIXED, 3, 1)], Box(), 60),
    "a region barely reached": ([Walker(LOW, 6, 3)], Box(south_deg=75.5), 10),
    "an early fall": (
        [Satellite(Orbit(altitude_km=170.0, inclination_deg=80.0), drag=Drag(100, 1))],
        Box(),
        1000,
    ),
    "a short season": (
        [Satellite(LOW, sensor=Sensor(min_sun_elevation_deg=42.0))],
        ARCTIC,
        300,
    ),
    "one wide sensor among many": ([Satellite(LOW), Walker(LOW, 49, 7, sensor=BLIND)], Box(), 1),
}


@pytest.mark.parametrize("case", WITHIN_THE_LIMIT)
def test_the_limit_is_exact_wherever_a_sample_could_mislead(case):
    entries, region, days = WITHIN_THE_LIMIT[case]
    interval = AnalysisInterval(parse_instant("2026-06-21T00:00:00Z"), days * 86400.0)
    scenario, executor = Scenario(interval, region, EqualArea(300)), Executor(Threads(1))

    def count(limits):
        return len(covering.cover(scenario, entries, ["windows"], limits, executor).windows)

    exact = count(Limits())
    assert count(Limits(max_windows=exact)) == exact
    with pytest.raises(LimitError, match="max_windows"):
        count(Limits(max_windows=exact - 1))
