"""Fuzz the readers of OEM, OPM and STK files, and the flight of what they accept.

    pip install atheris
    python scripts/fuzz_ephemerides.py [-max_total_time=60]

Each input edits the lines, words or characters of a sound file. The file must be refused with an
InputError, or give finite states. Arguments go to libFuzzer.
"""

import inspect
import math
import re
import sys
import warnings
from typing import Any

import atheris
import numpy as np

from orbitloom_service.coverage.constellation import EphemerisFile
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.earth.time import parse_instant
from orbitloom_service.errors import InputError
from orbitloom_service.limits import Limits
from orbitloom_service.orbits.propagation import AnalysisInterval
from orbitloom_service.regions.shapes import Box
from orbitloom_service.tracks.states import sampled_states

_KEYS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_META = "OBJECT_NAME = A\nCENTER_NAME = EARTH\nREF_FRAME = TOD\nTIME_SYSTEM = UTC\n"
_WORDS = (
    "", "0", "-1", "1", "2", "31", "1e-9", "1e-300", "1e6", "9e12", "-9e12", "1e999", "nan", "6478",
    "1950-001T00:00:00", "2100-12-31T23:59:60.9", "2016-12-31T23:59:60",
    "2016-12-31T23:58:00.000002", "2016-12-31T23:58:00.001", "180.000002", "180.001",
    "HERMITE", "LINEAR", "ITRF", "TEME", "TAI", "UT1", "TNW", "[m]", "Fixed", "MeanOfEpoch",
    "CIRS", "B1950", "TOE_EARTH", "ALIGN_EARTH", "TRUE_ECLIPTIC", "VNC", "EphemerisEciTimePosVel",
    "EphemerisLLATimePosVel", "EphemerisLLRTimePosVel", "END", "META_START", "COVARIANCE_START",
)  # fmt: skip


def _state(minute: int) -> list[str]:
    angle = 0.0647 * minute
    cos, sin = math.cos(angle), math.sin(angle)
    time = f"2016-12-31T23:{55 + minute}" if minute < 5 else f"2017-01-01T00:{minute - 5:02}"
    return [f"{time}:00", *map(str, (7000 * cos, 0, 7000 * sin, -7.546 * sin, 0, 7.546 * cos))]


def _as_xml(kvn: str) -> str:
    return re.sub(r"(\w+) = (.*)", r"<\1> \2 </\1>", kvn)


def _sound_files() -> list[str]:
    states = [_state(minute) for minute in range(12)]
    pairs = ["".join(f"{k} = {v}\n" for k, v in zip(_KEYS, s, strict=True)) for s in states]
    meta = f"META_START\n{_META}INTERPOLATION = LAGRANGE\nINTERPOLATION_DEGREE = 5\n"
    meta += "USEABLE_STOP_TIME = 2017-001T00:06:00\nMETA_STOP\n"
    oem = "".join(meta + "".join(" ".join(s) + "\n" for s in p) for p in (states[:8], states[7:]))
    opm = f"{_META}{pairs[1]}MASS = 100 [kg]\nDRAG_AREA = 1\nDRAG_COEFF = 2\n"
    burn = f"MAN_EPOCH_IGNITION = {states[3][0]}\nMAN_DURATION = 30\nMAN_DELTA_MASS = -1\n"
    burn += "MAN_REF_FRAME = RTN\nMAN_DV_1 = 0\nMAN_DV_2 = 0.01\nMAN_DV_3 = 0\n"
    vectors = "".join(f"<stateVector>\n{_as_xml(pair)}</stateVector>\n" for pair in pairs)
    table = "".join(f"{60 * k} {' '.join(s[1:])}\n" for k, s in enumerate(states))
    return [
        f"CCSDS_OEM_VERS = 2.0\n{oem}",
        f"CCSDS_OPM_VERS = 2.0\n{opm}REF_FRAME_EPOCH = 2000-001T12:00:00\n",
        f"CCSDS_OPM_VERS = 2.0\n{opm}{burn}",
        f"<opm><segment>\n{_as_xml(opm + burn)}</segment></opm>",
        f"<oem><segment>\n{_as_xml(_META)}{vectors}</segment></oem>",
        "stk.v.12.0\nBEGIN Ephemeris\nScenarioEpoch 31 Dec 2016 23:55:00\nCoordinateSystem J2000\n"
        "DistanceUnit Kilometers\nInterpolationMethod Hermite\nInterpolationSamplesM1 2\n"
        "NumberOfEphemerisPoints 12\nBEGIN SegmentBoundaryTimes\n240\nEND SegmentBoundaryTimes\n"
        f"EphemerisTimePosVel\n{table}END Ephemeris\n",
    ]


def _edited(text: str, source: Any) -> str:
    lines = text.split("\n")
    for _ in range(source.ConsumeIntInRange(1, 4)):
        place, other = (source.ConsumeIntInRange(0, len(lines) - 1) for _ in range(2))
        action, words = source.ConsumeIntInRange(0, 7), lines[place].split(" ")
        if action == 0:
            lines[place : place + other % 8 + 1] = [""]
        elif action == 1:
            lines.insert(place, lines[other])
        elif action == 2:
            lines[place] = lines[place][:other] + source.ConsumeUnicode(6) + lines[place][other:]
        else:
            words[-1 - other % len(words)] = source.PickValueInList(list(_WORDS))
            lines[place] = " ".join(words)
    return "\n".join(lines)


def _instrument_readers() -> None:
    """Instrumenting on import would reach the kernels too, which then could not be compiled."""
    for name, module in list(sys.modules.items()):
        if name.startswith("orbitloom_service.ephemerides."):
            for holder in (module, *filter(inspect.isclass, vars(module).values())):
                for function in filter(inspect.isfunction, vars(holder).values()):
                    if function.__code__.co_filename == module.__file__:
                        atheris.instrument_func(function)


def main() -> None:
    _instrument_readers()
    warnings.simplefilter("error")
    interval = AnalysisInterval(parse_instant("2016-12-31T23:55:30Z"), 540)
    scenario, files = Scenario(interval, Box(0, 1, 0, 1)), _sound_files()
    limits = Limits(max_track_samples=20_000)

    def fly(text: str) -> None:
        found, _ = sampled_states(
            scenario, [EphemerisFile(text)], 45, "j2000", limits, lambda: None
        )
        assert all(np.isfinite(states["velocity_km_s"]).all() for states in found)

    def attempt(data: bytes) -> None:
        source = atheris.FuzzedDataProvider(data)
        text = _edited(source.PickValueInList(files), source)
        try:
            fly(text)
        except InputError:
            return
        except Exception:
            print(ascii(text))
            raise

    for text in files:
        fly(text)
    atheris.Setup(sys.argv, attempt)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
