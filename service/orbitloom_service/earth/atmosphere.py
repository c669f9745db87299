"""The exponential atmosphere (Vallado, table 8-4), over a sphere of the equatorial radius."""

import math

from orbitloom_service.jit import inner

# Base height in km, density there in kg/m³, scale height in km.
_LAYERS = (
    (100.0, 5.297e-7, 5.877),
    (110.0, 9.661e-8, 7.263),
    (120.0, 2.438e-8, 9.473),
    (130.0, 8.484e-9, 12.636),
    (140.0, 3.845e-9, 16.149),
    (150.0, 2.070e-9, 22.523),
    (180.0, 5.464e-10, 29.740),
    (200.0, 2.789e-10, 37.105),
    (250.0, 7.248e-11, 45.546),
    (300.0, 2.418e-11, 53.628),
    (350.0, 9.518e-12, 53.298),
    (400.0, 3.725e-12, 58.515),
    (450.0, 1.585e-12, 60.828),
    (500.0, 6.967e-13, 63.822),
    (600.0, 1.454e-13, 71.835),
    (700.0, 3.614e-14, 88.667),
    (800.0, 1.170e-14, 124.64),
    (900.0, 5.245e-15, 181.05),
    (1000.0, 3.019e-15, 268.0),
)

# An integrator's last step looks below re-entry; the density stops rising here to keep it stable.
_FLOOR_KM = 90.0


@inner
def _layer(height_km: float) -> int:
    layer = len(_LAYERS) - 1
    while layer > 0 and height_km < _LAYERS[layer][0]:
        layer -= 1
    return layer


@inner
def layer_edges_km(height_km: float) -> tuple[float, float]:
    """The heights between which the density is smooth."""
    layer = _layer(height_km)
    return _LAYERS[layer][0], _LAYERS[layer + 1][0] if layer + 1 < len(_LAYERS) else math.inf


@inner
def air(height_km: float) -> tuple[float, float]:
    """Density in kg/m³, and scale height in km."""
    base_km, density, scale_km = _LAYERS[_layer(height_km)]
    return density * math.exp((base_km - max(height_km, _FLOOR_KM)) / scale_km), scale_km
