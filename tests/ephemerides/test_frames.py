"""Every name of a frame has its own meaning, against rotations worked out by other theories."""

from datetime import datetime, timedelta

import erfa
import numpy as np
import pytest

from tests.asking import ask, refusal
from tests.coverage.building import places, request
from tests.ephemerides.writing import (
    EPOCH,
    burn,
    circle,
    entry,
    miss_km,
    oem,
    opm,
    rotation,
    segment,
    stamp,
    stk,
    turned,
)

TIMES = np.arange(0, 3001, 60)
THEN_S = -400 * 86400 + 1234
THEN = EPOCH + timedelta(seconds=THEN_S)
# The IAU's theories of 1980 and 2006 differ by a few metres in low orbit.
THEORIES_KM = 0.005


def axes(frame, time_s):
    """From J2000."""
    date = (2451545.0, ((EPOCH - datetime(2000, 1, 1, 12)).total_seconds() + time_s) / 86400)
    match frame:
        case "CIRS":
            return erfa.c2i06a(*date)
        case "mean ecliptic":
            return erfa.ecm06(*date)
        case "true ecliptic":
            return erfa.rz(-erfa.nut06a(*date)[0], erfa.ecm06(*date))
        case "J2000 ecliptic":
            return erfa.rx(np.radians(23.4392911), np.eye(3))
        case "FK4":
            stars = [erfa.fk54z(*erfa.c2s(axis), 1950.0)[:2] for axis in np.eye(3)]
            return np.array([erfa.s2c(*star) for star in stars]).T
    return rotation(frame, time_s)


def states_in(frame, frozen_s=None):
    if frame == "ITRF" and frozen_s is None:
        return turned(circle(TIMES), TIMES, frame)
    pairs = zip(circle(TIMES).reshape(-1, 2, 3), TIMES, strict=True)
    return np.array([(rv @ axes(frame, frozen_s or t).T).ravel() for rv, t in pairs])


@pytest.mark.parametrize(
    ("frame", "names"),
    [
        ("J2000", "EME-2000 GCRF2 J2000A ICRF3 EarthMJ2000Eq INERTIAL_CB"),
        ("ITRF", "WGS84 FIXED_EARTH TIRS EarthFixed DTRF2014 ITRF-2020 PEF"),
        ("CIRS", "CIRS CIRF/2010"),
        ("MOD", "MOD_EARTH MODEq"),
        ("TOD", "TOD_EARTH"),
        ("TEME", "TEMEOFDATE"),
        ("J2000 ecliptic", "MJ2000Ec J2000_Ecliptic EarthMJ2000Ec"),
        ("mean ecliptic", "MODEc Ecliptic/2010"),
        ("true ecliptic", "TRUE_ECLIPTIC TrueEclipticOfDate"),
    ],
)
def test_frames_that_need_no_epoch(frame, names):
    states = states_in(frame)
    for name in names.split():
        assert miss_km(oem(segment(TIMES, states, REF_FRAME=name))) < THEORIES_KM
    assert miss_km(stk(TIMES, 1000 * states, f"CoordinateSystem {name}")) < THEORIES_KM


def test_b1950():
    assert miss_km(oem(segment(TIMES, states_in("FK4"), REF_FRAME="B1950"))) < 0.04


@pytest.mark.parametrize(
    ("frame", "in_oem", "in_stk"),
    [
        ("TOD", "TOE_EARTH", "TrueOfEpoch"),
        ("MOD", "MOE_EARTH", "MeanOfEpoch"),
        ("TEME", "TEMEOFEPOCH", "TEMEOfEpoch"),
        ("ITRF", "ALIGN_EARTH", "AlignmentAtEpoch"),
    ],
)
def test_frames_of_an_epoch(frame, in_oem, in_stk):
    states = states_in(frame, THEN_S)
    keywords = f"CoordinateSystem {in_stk}\nCoordinateSystemEpoch {THEN:%d %b %Y %H:%M:%S}"
    assert miss_km(stk(TIMES, 1000 * states, keywords)) < 0.001
    in_tai = {"REF_FRAME": in_oem, "TIME_SYSTEM": "TAI", "REF_FRAME_EPOCH": stamp(37, THEN)}
    assert miss_km(oem(segment(TIMES + 37, states, **in_tai))) < 0.001


@pytest.mark.parametrize(
    ("frame", "name"), [("TOD", "TOD_EARTH"), ("MOD", "MOD_EARTH"), ("TEME", "TEMEOFDATE")]
)
def test_a_frame_of_date_is_never_frozen_unsaid(frame, name):
    def text(name, states):
        meta = {"REF_FRAME": name, "REF_FRAME_EPOCH": stamp(0, THEN)}
        return oem(
            segment(TIMES[:30], states[:30], **meta), segment(TIMES[29:], states[29:], **meta)
        )

    assert miss_km(text(name, states_in(frame)), codes=["ephemeris_part_unused"]) < 0.001
    assert miss_km(text(frame, states_in(frame, THEN_S)), codes=["frame_frozen"]) < 0.001


@pytest.mark.parametrize(("frame", "table"), [("J2000", "Eci"), ("ITRF", "Ecf")])
def test_tables_that_name_their_frame(frame, table):
    assert miss_km(stk(TIMES, 1000 * states_in(frame), "", f"Ephemeris{table}TimePosVel")) < 0.001


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (oem(segment(TIMES, REF_FRAME="TOE_EARTH")), "lacks REF_FRAME_EPOCH"),
        (oem(segment(TIMES, REF_FRAME="TOD_MOON")), "'TOD_MOON' cannot be read"),
        (oem(segment(TIMES, REF_FRAME="ECI")), "'ECI' cannot be read"),
        (stk(TIMES, circle(TIMES), table="EphemerisEcfTimePosVel"), "The table is in ECF"),
        (opm(circle([0])[0], burn(0, [0, 0, 0.1], "LVLH")), "'LVLH' cannot be read"),
    ],
    ids=lambda value: value[-16:],
)
def test_a_frame_in_doubt_is_refused(text, words):
    assert words in refusal("/v1/coverage", request([entry(text)], places((0, 0)), 2400))[1]


@pytest.mark.parametrize("frame", ["RSW_INERTIAL", "VNC_ROTATING", "NTW", "LVLH_ROTATING"])
def test_the_axes_of_a_manoeuvre(frame):
    state = circle([0])[0] + [0, 0, 0, 0.2, 0, 0]  # Climbing, so that along-track is not velocity.
    r, v, w = (
        x / np.linalg.norm(x) for x in (state[:3], state[3:], np.cross(state[:3], state[3:]))
    )
    along = np.cross(w, r)
    own = {
        "RSW": [r, along, w],
        "VNC": [v, w, np.cross(v, w)],
        "NTW": [np.cross(v, w), v, w],
        "LVL": [along, -w, -r],
    }[frame[:3]]
    delta_v = np.array([0.01, 0.02, 0.04])
    body = request([entry(opm(state, burn(0, delta_v, frame)))], places((0, 0)), 60)
    (flown,) = ask("/v1/ephemerides", body)["ephemerides"]
    assert flown["velocity_km_s"][0] == pytest.approx(state[3:] + delta_v @ own, abs=1e-5)
