"""The air that follows the Sun."""

from datetime import date

import numpy as np
import pytest

from orbitloom_service.earth.solar_activity import monthly_indices, thermosphere_from
from orbitloom_service.earth.thermosphere import density_at, mean_air, period
from orbitloom_service.earth.time import parse_instant

DAY_S = 86400


def air(day, activity="cycle"):
    return thermosphere_from(parse_instant(day), activity)


@pytest.mark.parametrize(
    ("height_km", "activity", "density"),
    [
        (125, 100.0, 1.101e-8),
        (215, 75.0, 1.188e-10),
        (400, "low", 9.022e-13),
        (400, "high", 7.654e-12),
        (555, 140.0, 3.237e-13),
        (830, 255.0, 8.187e-14),
        (1500, 105.0, 3.938e-16),
        (333, "cycle", 3.347e-12),  # In August 2009, F10.7 was 67.4 and Ap 4.7.
    ],
)
def test_the_table_gives_the_models_density(height_km, activity, density):
    """Each is NRLMSISE-00's mean over 100,000 random places and times, from pymsis 0.13."""
    found = density_at(air("2009-08-15", activity), 0.0, height_km)
    assert found == pytest.approx(density, rel=0.015, abs=0)


def test_the_mean_over_a_period_is_that_of_its_hours():
    thermosphere = air("2025-11-07")
    hours = [density_at(thermosphere, 3600 * (k + 0.5), 480) for k in range(240, 24 * 400)]
    mean, _ = mean_air(thermosphere, period(thermosphere, 10 * DAY_S, 390 * DAY_S), 480)
    assert mean == pytest.approx(np.mean(hours), rel=1e-4, abs=0)


def test_the_air_thins_with_height_in_every_month():
    densities = np.diff(air("2000-01-01").totals, axis=0)
    assert (np.diff(densities, axis=1) < 0).all()
    assert (densities > 0).all()


def test_the_mean_cycle_carries_on_from_the_record():
    flux = monthly_indices()[12 * (2027 - 1950) :, 0]
    assert flux[:132].mean() == pytest.approx(120, abs=3)
    assert (flux[:-132] == flux[132:]).all()
    yearly = flux[:132].reshape(11, 12).mean(axis=1)
    # The last minimum was in December 2019, and the last maximum in October 2024.
    assert 2027 + yearly.argmin() in (2030, 2031)
    assert 2027 + yearly.argmax() in (2034, 2035, 2036)


def test_the_record_has_each_month_in_its_place(reference_data):
    lines = (reference_data / "solar_monthly.csv").read_text().split()[1:]
    for month, *values in (line.split(",") for line in lines):
        day = date.fromisoformat(f"{month}-01")
        assert monthly_indices()[12 * (day.year - 1950) + day.month - 1].tolist() == [
            float(value) for value in values
        ]
