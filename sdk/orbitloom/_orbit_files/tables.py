"""One satellite's states as a CCSDS OEM, or as an STK ephemeris file."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta

from orbitloom._models.states import EphemeridesResult, States
from orbitloom._orbit_files.segments import LAGRANGE_STATES, State, lagrange_segments

WRITTEN_BY = "Written by Orbitloom"
_OEM_FRAMES = {"j2000": "EME2000", "teme": "TEME", "itrf": "ITRF2000"}
_STK_FRAMES = {"j2000": "J2000", "teme": "TEMEOfDate", "itrf": "Fixed"}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def plain_name(name: str) -> str:
    """One line of printable ASCII, which is all that these formats allow."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    return re.sub(r"[^ -~]|=", "_", " ".join(letters.split())) or "UNKNOWN"


def oem_text(result: EphemeridesResult, states: States) -> str:
    """Version 1.0 holds all that is needed, and is the one that GMAT reads."""

    def time(state: State) -> str:
        return f"{result.start + timedelta(seconds=state.time_s):%Y-%m-%dT%H:%M:%S.%f}"

    lines = [
        "CCSDS_OEM_VERS = 1.0",
        f"COMMENT {WRITTEN_BY}",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = ORBITLOOM",
    ]
    for segment in lagrange_segments(states):
        lines += [
            "",
            "META_START",
            f"OBJECT_NAME = {plain_name(states.name)}",
            "OBJECT_ID = UNKNOWN",
            "CENTER_NAME = EARTH",
            f"REF_FRAME = {_OEM_FRAMES[result.frame]}",
            "TIME_SYSTEM = UTC",
            f"START_TIME = {time(segment[0])}",
            f"STOP_TIME = {time(segment[-1])}",
            "INTERPOLATION = LAGRANGE",
            f"INTERPOLATION_DEGREE = {LAGRANGE_STATES - 1}",
            "META_STOP",
            "",
            *(f"{time(state)} {_numbers(state, 1)}" for state in segment),
        ]
    return "\n".join([*lines, ""])


def stk_text(result: EphemeridesResult, states: States) -> str:
    segments, start = lagrange_segments(states), result.start
    lines = [
        "stk.v.11.0",
        f"# {WRITTEN_BY}: {plain_name(states.name)}",
        "",
        "BEGIN Ephemeris",
        f"NumberOfEphemerisPoints {sum(map(len, segments))}",
        f"ScenarioEpoch {start.day} {_MONTHS[start.month - 1]} {start:%Y %H:%M:%S.%f}",
        "InterpolationMethod Lagrange",
        f"InterpolationSamplesM1 {LAGRANGE_STATES - 1}",
        "CentralBody Earth",
        f"CoordinateSystem {_STK_FRAMES[result.frame]}",
        "DistanceUnit Meters",
    ]
    if len(segments) > 1:
        ends_s = sorted({segment[end].time_s for segment in segments for end in (0, -1)})
        boundaries = [f"{time_s:.6f}" for time_s in ends_s]
        lines += ["BEGIN SegmentBoundaryTimes", *boundaries, "END SegmentBoundaryTimes"]
    lines += ["", "EphemerisTimePosVel", ""]
    lines += [f"{state.time_s:.6f} {_numbers(state, 1000)}" for s in segments for state in s]
    return "\n".join([*lines, "", "END Ephemeris", ""])


def _numbers(state: State, scale: int) -> str:
    return " ".join(f"{scale * x:.14e}" for x in state.position_km + state.velocity_km_s)
