"""Mean elements, their secular rates under J2, and the anomalies.

Symbols: a semi-major axis, e eccentricity, i inclination, n mean motion.
"""

import math

import numpy as np

from orbitloom_service.arrays import Floats, Records, Values, Vector, record_type
from orbitloom_service.earth.constants import MU, RADIUS_KM, TURN
from orbitloom_service.jit import inline, inner

# Radians, on the equator of date (TEME), `epoch_s` after the run's start. `ballistic` is
# Cd·A/m in m²/kg, or 0 for no drag. `record` indexes the catalog records, or is -1.
ELEMENTS = record_type(
    a="f8", e="f8", i="f8", node="f8", perigee="f8", anomaly="f8",
    epoch_s="f8", ballistic="f8", record="i8",
)  # fmt: skip


@inner
def secular_rates(a: Values, e: Values, cos_i: Values, j2: float) -> tuple[Values, Values, Values]:
    """Rates of node, perigee and mean anomaly, to first order in J2 (Vallado, section 9.6)."""
    n = np.sqrt(MU / (a * a * a))
    b = 1 - e * e
    k = 1.5 * j2 * n * (RADIUS_KM / (a * b)) ** 2
    sin2_i = 1 - cos_i * cos_i
    return -k * cos_i, k * (2 - 2.5 * sin2_i), n + k * np.sqrt(b) * (1 - 1.5 * sin2_i)


def mean_from_true(true_anomaly: Values, e: Values) -> Values:
    eccentric = np.arctan2(np.sqrt(1 - e * e) * np.sin(true_anomaly), e + np.cos(true_anomaly))
    return eccentric - e * np.sin(eccentric)


@inner
def eccentric_anomaly(mean_anomaly: float, e: float) -> float:
    """Kepler's equation by Newton's method, from Danby's start, which converges for any e < 1."""
    mean = (mean_anomaly + math.pi) % TURN - math.pi
    eccentric = mean + math.copysign(0.85 * e, mean)
    for _ in range(50):
        step = (eccentric - e * math.sin(eccentric) - mean) / (1 - e * math.cos(eccentric))
        eccentric -= step
        if abs(step) < 1e-9:
            break
    return eccentric


@inline
def out_of_plane(x: float, y: float, node: float, cos_i: float, sin_i: float) -> Vector:
    """A vector in the orbit's plane, x toward the node, in the frame `node` is measured in."""
    cos, sin = math.cos(node), math.sin(node)
    return cos * x - sin * y * cos_i, sin * x + cos * y * cos_i, y * sin_i


@inner
def in_plane(a: float, e: float, perigee: float, anomaly: float) -> tuple[float, float]:
    """The position in the orbit's plane, x toward the node."""
    if e == 0:
        return a * math.cos(perigee + anomaly), a * math.sin(perigee + anomaly)
    eccentric = eccentric_anomaly(anomaly, e)
    x, y = a * (math.cos(eccentric) - e), a * math.sqrt(1 - e * e) * math.sin(eccentric)
    cos, sin = math.cos(perigee), math.sin(perigee)
    return cos * x - sin * y, sin * x + cos * y


def rotate(elements: Records, rotation: Floats) -> None:
    """Turn the planes and perigees of `elements` into another frame, in place."""
    i, node, perigee = elements["i"], elements["node"], elements["perigee"]
    to_node = np.array([np.cos(node), np.sin(node), np.zeros_like(node)])
    pole = np.array([np.sin(i) * np.sin(node), -np.sin(i) * np.cos(node), np.cos(i)])
    to_perigee = np.cos(perigee) * to_node + np.sin(perigee) * np.cross(pole, to_node, axis=0)
    pole, to_perigee = rotation @ pole, rotation @ to_perigee
    node = np.arctan2(pole[0], -pole[1])
    to_node = np.array([np.cos(node), np.sin(node), np.zeros_like(node)])
    ahead = np.cross(pole, to_node, axis=0)
    elements["i"] = np.arctan2(np.hypot(pole[0], pole[1]), pole[2])
    elements["node"] = node
    elements["perigee"] = np.arctan2((to_perigee * ahead).sum(0), (to_perigee * to_node).sum(0))
