"""GMAT's contacts, and the ephemeris files of Orekit's and oem's tests."""

import numpy as np
import pytest

from tests.asking import refusal
from tests.coverage.building import codes, places, positions, request, tracks
from tests.ephemerides.writing import entry
from tests.validation.gmat import edge_errors_s

SPARSE, UNUSED = ["ephemeris_too_sparse"], ["ephemeris_part_unused"]
FROZEN = ["frame_frozen", *UNUSED]
STK_START, ISS_START = "2007-01-12T00:00:00.000883Z", "2017-04-11T22:31:43.121856Z"
# The start and length of a run, the first position in the file, and the warnings.
FILES = {
    "GEO_60s.oem": ("2020-06-01T12:00:00Z", 3600, (42002.4357, -3700.4840, -58.8488), []),
    "LEO_60s.oem": ("2020-06-01T12:00:00Z", 3600, (-4706.6420, -2918.6232, 3932.9958), []),
    "oemLowerCaseValue.oem": ("2015-08-27T00:00:00Z", 300, (1600.1950, 6345.3319, 1422.1043), []),
    "ISS.resampled.truncated.txt": (
        "2022-01-17T12:00:00Z", 86400, (545.284, 4217.457, 5288.81), SPARSE
    ),
    "stk_02674_p.e": (STK_START, 600, (4200.1828, 3910.5939, 4581.9301), []),
    "stk_02674_pv.e": (STK_START, 600, (4200.1828, 3910.5939, 4581.9301), []),
    "stk_02674_pva.e": (STK_START, 600, (4200.1828, 3910.5939, 4581.9301), []),
    "stk_impulsive_maneuver.e": (STK_START, 600, (7000, 0, 0), []),
    "OPMExample1.txt": ("1998-12-18T14:28:15.1172Z", 60, (6503.514, 1239.647, 717.49), UNUSED),
    "OPMExample3.xml": ("1996-12-18T14:28:15.1172Z", 60, (6503.514, 1239.647, 717.49), FROZEN),
    "OPMExample2.txt": ("2006-06-03T00:00:00Z", 60, (6655.9942, 40218.5751, 82.9177), 2 * UNUSED),
    "OPMExample5.txt": ("2006-06-02T23:59:46Z", 60, (6655.9942, 40218.5751, 82.9177), 2 * UNUSED),
}  # fmt: skip


@pytest.mark.parametrize(("source", "within_s"), [("ephemeris", 0.02), ("rk4", 0.3), ("j2", 2.5)])
def test_gmat_contacts(reference_data, source, within_s):
    errors_s = np.concatenate(list(edge_errors_s(reference_data, source).values()))
    assert len(errors_s) == 32
    assert np.abs(errors_s).max() < within_s


def flown(folder, name, start, duration_s):
    text = (folder / "ephemerides" / name).read_text()
    answer = tracks([entry(text)], duration_s, start=start, propagator="rk4")
    return positions(answer["tracks"][0]), codes(answer)


@pytest.mark.parametrize("name", FILES)
def test_a_file_starts_at_its_first_state(reference_data, name):
    start, duration_s, first_km, expected = FILES[name]
    path, warned = flown(reference_data, name, start, duration_s)
    assert np.linalg.norm(path[0]) == pytest.approx(np.linalg.norm(first_km), abs=0.001)
    assert (len(path), warned) == (duration_s // 60 + 1, expected)


def test_orekit_gives_one_path_in_two_frames(reference_data):
    inertial, fixed = (
        flown(reference_data, name, ISS_START, 86400)[0]
        for name in ("OEMExample5.txt", "OEMExample5ITRF.txt")
    )
    assert np.abs(inertial - fixed).max() < 0.005


@pytest.mark.parametrize("name", ["OEMExample1.txt", "OEMExample3.xml"])
def test_orbits_of_mars_are_refused(reference_data, name):
    text = (reference_data / "ephemerides" / name).read_text()
    body = request([entry(text)], places((0, 0)), 60, start="1996-12-19T00:00:00Z")
    assert "MARS BARYCENTER" in refusal("/v1/coverage", body)[1]
