"""RK4's own error."""

import re

import numpy as np
import pytest

from tests.coverage.building import codes, positions, satellite, tracks


@pytest.mark.parametrize(("altitude_km", "eccentricity", "days"), [(500, 0, 12), (18_000, 0.7, 60)])
def test_a_step_too_long_for_the_run_is_reported_with_its_effect(altitude_km, eccentricity, days):
    fleet = [satellite(altitude_km=altitude_km, eccentricity=eccentricity, inclination_deg=0)]
    fine, coarse = (
        tracks(fleet, days * 86400, 600, propagator="rk4", rk4_step_s=step_s) for step_s in (10, 70)
    )
    assert (codes(fine), codes(coarse)) == ([], ["rk4_step_too_long"])
    true, early = (positions(response["tracks"][0])[-100:] for response in (fine, coarse))
    speed = np.linalg.norm(np.diff(true, axis=0), axis=1) / 600
    found_s = np.median(np.linalg.norm(true - early, axis=1)[1:] / speed)
    told_s = re.search(r"about ([\d,]+) s", coarse["warnings"][0]["message"])[1].replace(",", "")
    assert found_s / 3 < float(told_s) < found_s * 3
