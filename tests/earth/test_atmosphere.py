"""The exponential atmosphere."""

import pytest

from orbitloom_service.earth.atmosphere import air


def test_layers_meet():
    """Each scale height leads to the next layer's density, so a mistyped figure shows as a step."""
    for height_km in range(110, 1010, 10):
        assert air(height_km - 1e-9)[0] == pytest.approx(air(height_km)[0], rel=2e-3, abs=0)
