"""Catalog satellites in their last hours, where SGP4's path is least smooth."""

import numpy as np
import pytest

from tests.brute_force.flights import flights
from tests.catalogs.writing import as_tle, entry
from tests.coverage.building import START, catalog, codes, positions, tracks


@pytest.mark.parametrize("seed", range(12))
def test_the_path_follows_sgp4_to_its_very_end(seed):
    rng = np.random.default_rng(seed)
    falling = entry(
        epoch="2026-03-20T11:50:00",
        mean_motion=rng.uniform(16.3, 16.45),
        bstar=rng.uniform(0.005, 0.03),
        inclination=rng.uniform(0, 60),
        mean_anomaly=rng.uniform(0, 360),
    )
    fleet = [catalog(as_tle(falling))]
    response = tracks(fleet, 40_000, 7)
    (track,), (flight,) = response["tracks"], flights({"start": START}, fleet)
    apart_km = positions(track) - flight.position(np.array(track["time_s"]))
    assert codes(response) == ["decayed"]
    assert np.linalg.norm(apart_km, axis=1).max() < 0.05  # 0.01 s of flight is 0.08 km.
