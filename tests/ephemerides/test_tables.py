"""OEM and STK files: what they say is honoured, named in a warning, or refused by name."""

import re
from datetime import datetime

import numpy as np
import pytest

from tests.asking import ask, refusal
from tests.coverage.building import GLOBE, codes, cover, equal_area, places, request, tracks
from tests.ephemerides.writing import (
    circle,
    entry,
    flown,
    miss_km,
    oem,
    segment,
    stamp,
    stk,
    turned,
)

TIMES = np.arange(0, 3001, 60)
PLAIN = oem(segment(TIMES))
STK = stk(TIMES, 1000 * circle(TIMES))
METRE = 0.001


def as_xml(kvn):
    keys = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    meta = "".join(f"<{k}>{v}</{k}>" for k, v in re.findall(r"(\w+) = (.*)", kvn)[2:])
    states = "".join(
        "<stateVector>"
        + "".join(f"<{k}>{v}</{k}>" for k, v in zip(keys, line.split(), strict=True))
        + "</stateVector>"
        for line in re.findall(r"(?m)^\d.*", kvn)
    )
    body = f"<body><segment><metadata>{meta}</metadata><data>{states}</data></segment></body>"
    return f'<?xml version="1.0"?>\n<ndm xmlns="urn:ccsds"><oem>{body}</oem></ndm>'


@pytest.mark.parametrize(
    ("frame", "in_oem", "in_stk"),
    [
        ("J2000", "GCRF", "ICRF"),
        ("MOD", "MOD", "MeanOfDate"),
        ("TOD", "TOD", "TrueOfDate"),
        ("TEME", "TEME", "TEMEOfDate"),
        ("ITRF", "ITRF-97", "Fixed"),
        ("ITRF", "TDR", None),
    ],
)
def test_frames(frame, in_oem, in_stk):
    states = turned(circle(TIMES), TIMES, frame)
    kvn = oem(segment(TIMES, states, REF_FRAME=in_oem, INTERPOLATION="HERMITE"))
    keywords = f"CoordinateSystem {in_stk}" if in_stk else ""
    for text in (kvn, as_xml(kvn), stk(TIMES, 1000 * states, keywords)):
        assert miss_km(text) < METRE


@pytest.mark.parametrize(("system", "ahead_s"), [("TAI", 37), ("GPS", 18), ("TT", 69.184)])
def test_time_systems(system, ahead_s):
    assert miss_km(oem(segment(TIMES + ahead_s, circle(TIMES), TIME_SYSTEM=system))) < METRE


def test_a_leap_second_is_counted_between_states():
    start = datetime(2016, 12, 31, 23, 35)
    elapsed_s = np.arange(0, 3100, 60) + 20
    labels_s = elapsed_s - (elapsed_s > 1500)
    text = oem(segment(labels_s - 0, circle(elapsed_s), start))
    times_s, found, _ = flown(text, 2900, 7, start="2016-12-31T23:35:20Z")
    times_s += 20
    truth = turned(circle(times_s + (times_s >= 1500)), times_s, "ITRF", start)[:, :3]
    assert np.abs(found - truth).max() < METRE


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("2026-03-20", "2026-079").replace("\n", "\r\n"),
        "\ufeff\n" + PLAIN.lower().replace(" = ", "=").replace(" ", "\t"),
        PLAIN + "COVARIANCE_START\nEPOCH = 2026-03-20T12:00:00\n1.0\n0 1.0\nCOVARIANCE_STOP\n",
        oem(segment(TIMES[:30]), segment(TIMES[29:])),
        oem(segment(TIMES[29:])) + oem(segment(TIMES[:30])),
        oem(segment(np.sort([*TIMES, 600, 615, 622]))),
        stk(
            TIMES,
            circle(TIMES)[:, :3],
            "CoordinateSystem J2000\nDistanceUnit Kilometers",
            "EphemerisTimePos",
        ),
        stk(map(stamp, TIMES), 1000 * circle(TIMES), "CoordinateSystem J2000\nTimeFormat ISO-YMD"),
    ],
    ids=range(8),
)
def test_other_ways_to_write_one_path(text):
    assert miss_km(text) < 5 * METRE


def test_latitude_longitude_and_height():
    (track,) = tracks([entry(PLAIN)], 3000)["tracks"]
    rows = np.array([track["lat_deg"], track["lon_deg"], 1000 * np.array(track["height_km"])]).T
    assert miss_km(stk(TIMES, rows, "", "EphemerisLLATimePos")) < 5 * METRE


def test_the_stated_interpolation_is_used():
    times_s = np.arange(0, 3001, 20)
    sag_km = 7100 * (1 - np.cos(10 * np.sqrt(398600.4415 / 7100**3)))
    linear = oem(segment(times_s, INTERPOLATION="LINEAR"))
    assert miss_km(linear) == pytest.approx(sag_km, rel=0.01)
    assert miss_km(oem(segment(times_s, INTERPOLATION="HERMITE", INTERPOLATION_DEGREE=3))) < METRE


def jumping(times_s):
    return np.where(np.asarray(times_s)[:, None] < 1500, circle(times_s), circle(times_s, 1.0))


def test_nothing_is_interpolated_across_a_join():
    before, after = TIMES[:26], TIMES[25:]
    states = np.vstack([circle(before), circle(after, 1.0)])
    boundaries = (
        "CoordinateSystem J2000\nBEGIN SegmentBoundaryTimes\n1500\nEND SegmentBoundaryTimes"
    )
    padded = oem(
        segment(TIMES, USEABLE_STOP_TIME=stamp(1500)),
        segment(TIMES, circle(TIMES, 1.0), USEABLE_START_TIME=stamp(1500)),
    )
    for text in (padded, stk([*before, *after], 1000 * states, boundaries)):
        assert miss_km(text, truth=jumping) < 5 * METRE


def test_windows_stop_at_joins_and_gaps():
    def windows(text, begin_s=0, end_s=3000):
        body = request([entry(text)], GLOBE, 3000, grid=equal_area(300))
        answer = cover(body)
        cut = [
            (w["point"], max(w["start_s"], begin_s), min(w["end_s"], end_s))
            for w in answer["windows"]
        ]
        return [w for w in cut if w[1] < w[2]], codes(answer)

    ahead = circle(TIMES, 2.0)
    found, warned = windows(oem(segment(TIMES[:21]), segment(TIMES[25:], ahead[25:])))
    apart = windows(PLAIN, 0, 1200)[0] + windows(oem(segment(TIMES, ahead)), 1500)[0]
    assert warned == ["ephemeris_gap"]
    assert np.array(sorted(found)) == pytest.approx(np.array(sorted(apart)), abs=0.01)


def test_states_too_sparse_to_interpolate_are_joined_by_flight():
    orbit = {"altitude_km": 700, "inclination_deg": 98}
    body = request([{"kind": "satellite", "orbit": orbit}], places((0, 0)), 7200, propagator="rk4")
    (dense,) = ask("/v1/ephemerides", body)["ephemerides"]
    states = np.hstack([dense["position_km"], dense["velocity_km_s"]])
    text = oem(segment(dense["time_s"][::30], states[::30]))
    times_s, found, (warning,) = flown(text, 7200, 60)
    assert warning["code"] == "ephemeris_too_sparse"
    assert np.abs(found - turned(states, times_s, "ITRF")[:, :3]).max() < 5 * METRE


def test_each_object_is_a_satellite():
    text = oem(segment(TIMES), segment(TIMES, circle(TIMES, 1.0), OBJECT_NAME="OTHER"))
    found = tracks([entry(text), entry(STK), entry(PLAIN, name="Mine")], 600)["tracks"]
    assert [track["name"] for track in found] == ["DEMO", "OTHER", "Satellite 3", "Mine"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (oem(segment(TIMES, INTERPOLATION="PROPAGATE")), "PROPAGATE"),
        (oem(segment(TIMES, TIME_BIAS=3)), "TIME_BIAS"),
        (oem(segment(TIMES[:40]), segment(TIMES[30:])), "overlap"),
        (STK.replace("J2000", "J2000\nSmoothData Yes"), "SmoothData"),
        (STK.replace("J2000", "J2000\nInterpolationMethod LagrangeVOP 3.9e14"), "LagrangeVOP"),
        (STK.replace("J2000", "J2000\nNumberOfEphemerisPoints 45"), "45 are read"),
        (STK.replace("END Ephemeris", ""), "cut short"),
    ],
    ids=lambda value: value[-12:],
)
def test_what_is_not_used_is_named(text, words):
    (warning,) = flown(text, 2400)[2]
    assert words in warning["message"]


REFUSED = [
    (oem(segment(TIMES, CENTER_NAME="MOON")), "CENTER_NAME is 'MOON'"),
    (oem(segment(TIMES, REF_FRAME="MCI")), "REF_FRAME 'MCI'"),
    (oem(segment(TIMES, TIME_SYSTEM="MET")), "TIME_SYSTEM 'MET'"),
    (oem(segment(TIMES, USEABLE_START_TIME=stamp(60))), "useable from 2026-03-20T12:01:00Z"),
    (oem(segment(TIMES[:20])), "to 2026-03-20T12:19:00Z"),
    (oem(segment(TIMES, 1000 * circle(TIMES))), "Check the units"),
    (oem(segment(TIMES[::-1])), "order of time"),
    (oem(segment(TIMES), segment(TIMES)), "cover the same time"),
    (oem(segment(TIMES[:1])), "position_km"),
    (oem(segment(TIMES[::25], circle(TIMES[::25] / 2))), "misses the next"),
    (PLAIN.replace("7100.0", "7100,0"), "Line 9 has '7100,0'"),
    (PLAIN.replace("7100.0", "nan"), "Line 9 has 'nan'"),
    (PLAIN.replace("T12:05", "T25:05"), "where a time belongs"),
    (PLAIN[:-60], "columns"),
    (as_xml(PLAIN)[:-60], "XML is broken"),
    (as_xml(PLAIN).replace("<X>", '<X units="AU">'), "X is in 'au'"),
    (as_xml(PLAIN).replace("\n", '<!DOCTYPE a [<!ENTITY b "c">]>'), "DOCTYPE"),
    (stk(TIMES, circle(TIMES)), "DistanceUnit"),
    (stk(TIMES[::25], 1000 * circle(TIMES[::25])[:, :3], "", "EphemerisTimePos"), "shorter step"),
    (STK.replace("J2000", "Custom"), "CoordinateSystem 'Custom'"),
    (STK.replace("J2000", "MeanOfEpoch"), "lacks CoordinateSystemEpoch"),
    (STK.replace("J2000", "J2000\nCentralBody Mars"), "CentralBody is 'Mars'"),
    (STK.replace("TimePosVel", "MSLLLATimePos"), "EphemerisMSLLLATimePos"),
    (STK + STK, "second table"),
    ("CCSDS_OMM_VERS = 2.0", "kind 'catalog'"),
    ("<!DOCTYPE html><html>", "web page"),
    ("", "is empty"),
]


@pytest.mark.parametrize(("text", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_refusals(text, words):
    pointer, message = refusal("/v1/coverage", request([entry(text)], places((0, 0)), 2400))
    assert pointer == "/constellation/0/text"
    assert words in message
