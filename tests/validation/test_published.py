"""Published values. Unless it says otherwise, a tolerance is the rounding of the printed figure."""

import pytest

from tests.coverage.building import resolved
from tests.validation import published


def test_crisp_livadiotti_and_roberts_2018_table_3():
    assert published.crisp_revisit_h() == pytest.approx(2.30, abs=0.005)


def test_ballard_1980_five_satellites():
    assert published.ballard_five_is_continuous(12)
    assert not published.ballard_five_is_continuous(13.5)


@pytest.mark.parametrize("name", published.BALLARD)
def test_ballard_1980_least_footprints(name):
    # Ballard's Earth is a sphere, and a finite grid can miss the very last sliver of a gap.
    footprint_deg = published.BALLARD[name][-1]
    assert published.ballard_is_continuous(name, footprint_deg + 0.05)
    assert not published.ballard_is_continuous(name, footprint_deg - 0.1)


def test_vallado_example_3_5():
    assert published.vallado_gmst_deg() == pytest.approx(152.578788, abs=5e-7)


def test_curtis_example_4_8():
    # Curtis rounds μ, the Earth's radius and J2.
    assert published.curtis_rates_deg_per_day() == pytest.approx((-5.181, 3.920), abs=0.001)


def test_vallado_example_11_2():
    orbit = published.sun_synchronous(altitude_km=800)
    assert orbit["inclination_deg"] == pytest.approx(98.6, abs=0.05)


def test_satellite_analysis_jl():
    orbit = published.sun_synchronous(repeat={"revolutions": 72, "days": 5})
    assert orbit["semi_major_axis_km"] == pytest.approx(7130.98, abs=0.005)
    assert orbit["inclination_deg"] == pytest.approx(98.41, abs=0.005)


def test_landsat_8():
    assert resolved([published.LANDSAT_8])[0]["inclination_deg"] == pytest.approx(98.2, abs=0.05)
    assert published.daylight_revisit_days(published.LANDSAT_8, 185) == pytest.approx(16, abs=0.01)


def test_sentinel_2():
    size_km = resolved([published.SENTINEL_2])[0]["semi_major_axis_km"]
    assert size_km - 6378.137 == pytest.approx(786, abs=0.5)
    assert published.daylight_revisit_days(published.SENTINEL_2, 290) == pytest.approx(5, abs=0.01)


def test_erfa_sun():
    assert published.sun_error_deg() < 0.02
