"""Runs that name `solar_activity` or `station_keeping`."""

import numpy as np
import pytest

from orbitloom_service.coverage.later import later_interval
from orbitloom_service.earth.time import parse_instant
from orbitloom_service.orbits.propagation import AnalysisInterval
from tests.coverage.building import START, codes, positions, satellite, tracks
from tests.lifetime.building import DAY_S, DRAG, circle, elements, ellipse, lifetimes_s

OPM = """CCSDS_OPM_VERS = 2.0
CREATION_DATE = 2026-03-20T00:00:00
ORIGINATOR = TEST
OBJECT_NAME = A
OBJECT_ID = 2026-001A
CENTER_NAME = EARTH
REF_FRAME = TEME
TIME_SYSTEM = UTC
EPOCH = 2026-03-20T12:00:00
X = 6700
Y = 0
Z = 0
X_DOT = 0
Y_DOT = 5
Z_DOT = 5.88
MASS = 100
"""
OPM_DRAG = "DRAG_AREA = 1\nDRAG_COEFF = 2.2\n"
OPM_BURN = """MAN_EPOCH_IGNITION = 2026-03-20T13:00:00
MAN_DURATION = 0
MAN_DELTA_MASS = 0
MAN_REF_FRAME = RTN
MAN_DV_1 = 0
MAN_DV_2 = 0.001
MAN_DV_3 = 0
"""


def path(entry, duration_s=DAY_S, **scenario):
    (track,) = tracks([entry], duration_s, 3600, **scenario)["tracks"]
    return positions(track)


@pytest.mark.parametrize("propagator", ["j2", "rk4"])
@pytest.mark.parametrize("activity", ["low", 250.0])
def test_a_run_ends_when_the_lifetime_does(propagator, activity):
    (lifetime_s,) = lifetimes_s(elements(240, 240, 53, 0, 0.022), activity)
    fleet, fields = [satellite(**circle(240), drag=DRAG)], {"propagator": propagator}
    response = tracks(fleet, 2 * lifetime_s, 600, solar_activity=activity, **fields)
    assert codes(response) == ["decayed"]
    assert response["tracks"][0]["time_s"][-1] == pytest.approx(lifetime_s, rel=0.02)


def test_an_orbit_traced_back_over_several_months_returns_to_its_elements():
    """Each step stops at a month's edge, in either direction."""
    orbit = ellipse(400, 600) | {"epoch": "2026-06-28T12:00:00Z"}
    entry, fields = satellite(**orbit, drag=DRAG), {"solar_activity": "cycle"}
    arrived = path(entry, 100 * DAY_S, **fields)[-1]
    assert np.linalg.norm(arrived - path(entry, 1, start=orbit["epoch"], **fields)[0]) < 0.5


@pytest.mark.parametrize("propagator", ["j2", "two_body", "rk4"])
def test_a_satellite_that_holds_its_orbit_flies_as_if_there_were_no_air(propagator):
    held = path(satellite(**circle(250), drag=DRAG), propagator=propagator, station_keeping=True)
    assert (held == path(satellite(**circle(250)), propagator=propagator)).all()


@pytest.mark.parametrize("burn", ["", OPM_BURN], ids=["coasting", "with a burn"])
def test_an_opm_with_drag_obeys_both_fields(burn):
    bare, dragged = ({"kind": "ephemeris", "text": OPM + more + burn} for more in ("", OPM_DRAG))
    airless = path(bare)
    assert (path(dragged, station_keeping=True) == airless).all()
    low, high = (
        np.linalg.norm(path(dragged, solar_activity=level)[-1] - airless[-1])
        for level in ("low", "high")
    )
    assert 3 * low < high < 8 * low


def test_a_later_interval_has_the_same_air():
    interval = AnalysisInterval(parse_instant(START), 1, solar_activity=90, station_keeping=True)
    later = later_interval(interval, DAY_S)
    assert (later.solar_activity, later.station_keeping) == (90, True)
