"""What a bound must allow for, beyond a cell's size: the kernels' error, and the path flown."""

from dataclasses import replace

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.constants import MU, RADIUS_KM, SPIN
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.errors import Check
from orbitloom_service.kernels.conditions.time_shift import longest_shift_s, may_shift
from orbitloom_service.orbits.motion import Segment
from orbitloom_service.orbits.trajectory import Trajectory, interpolated

# The kernels fit polynomials, and so draw a footprint's edge slightly out of place. Every cell is
# taken to be 10 m wider than it is, and each edge of a gap 0.05 s out.
KERNEL_ERROR = 0.01 / RADIUS_KM
_EDGE_ERROR_S = 0.05
# In km/s²: the most that the Earth's flattening adds to gravity. And twice the drag at 120 km,
# below which a thin beam vouches for nothing, for each m²/kg of Cd·A/m.
_FLATTENING, _DRAG = 3e-5, 1.5e-3
# Cd·A/m for a B* of 1 (Vallado, section 9.7).
_PER_BSTAR = 12.741621
# Above this B*, SGP4's own path wobbles too much for the usual length of arc.
_ROUGH_BSTAR = 0.01
# An acceleration is measured as a mean over half a step; its peak may be this many times that.
_PEAK = 3.0
# A turn about the Earth's centre moves a place by this much more than on a sphere, counting the
# height by which it leaves the ellipsoid.
_ELLIPSOID = 1.02


def edge_error_s(fleet: Fleet, inset: float) -> float:
    """Whenever a cell's centre is seen, so is every place in it, at most this far away in time."""
    sensors = fleet.sensors[may_shift(fleet.sensors, inset)]
    return float(_EDGE_ERROR_S + longest_shift_s(sensors, inset).max(initial=0.0))


def cell_bounds_s(gaps_s: Floats, inset: float, fleet: Fleet, duration_s: float) -> Floats:
    """`gaps_s` were found with the `inset`, which includes KERNEL_ERROR.

    Take the edges' error off each end of a place's gap, and what is left is a gap at the centre.
    A shifted window is a mere instant, so a centre with no gap at all owes nothing to one.
    """
    edge_s = edge_error_s(fleet, inset)
    return np.minimum(np.where(gaps_s > 0, gaps_s + 2 * edge_s, 0.0), duration_s)


def turned_inset(fleet: Fleet, angle: float) -> float:
    """The inset that makes up for turning the orbits by `angle`, about any axis.

    The Earth's spin does not turn with them, so a sensor that follows the ground track also yaws.
    """
    if not angle:
        return 0.0
    elements = fleet.elements[fleet.sensors["needs_axes"] > 0]
    a, e = elements["a"], elements["e"]
    slowest = (np.sqrt(MU * a * (1 - e * e)) / (a * (1 + e)) ** 2).min(initial=np.inf)
    yaw = 2 * SPIN / (slowest - SPIN) if slowest > SPIN else np.inf
    return float(min(_ELLIPSOID * angle * (1 + yaw), np.pi))


def with_thrusts(fleet: Fleet, check: Check) -> Fleet:
    """Tell each sensor the most that its satellite accelerates, beyond gravity."""
    elements, thrusts = fleet.elements, np.zeros(len(fleet.elements))
    # Drag sets in smoothly, so it matters only to a thin beam's shift in time.
    thin = fleet.sensors["thin_beam"] > 0
    thrusts[thin] = _DRAG * elements["ballistic"][thin]
    for k in np.flatnonzero(elements["record"] >= 0):
        source = fleet.records[elements["record"][k]]
        if isinstance(source, Trajectory):
            thrusts[k] = max(_thrust(segment, check) for segment in source.segments)
        else:
            bstar = max(abs(own.satrec.bstar) for own in source.history or (source,))
            thrusts[k] = _DRAG * _PER_BSTAR * bstar * (thin[k] or bstar > _ROUGH_BSTAR)
    if not thrusts.any():
        return fleet
    sensors = np.array(fleet.sensors)
    sensors["thrust"] = thrusts
    return replace(fleet, sensors=sensors)


def _thrust(segment: Segment, check: Check) -> float:
    """Of the path as it is interpolated, which rings round a burn that the file does not mark."""
    check()
    known = np.unique(np.clip(segment.times_s, segment.begin_s, segment.end_s))
    times = np.union1d(known, (known[1:] + known[:-1]) / 2)
    if len(times) < 2:
        return 0.0
    states, middles = (interpolated(segment, t) for t in (times, (times[1:] + times[:-1]) / 2))
    ends, between = (_gravity(own, segment.earth_fixed) for own in (states, middles))
    expected = (ends[1:] + 4 * between + ends[:-1]) / 6  # Simpson's rule.
    # A step under a second would measure rounding, and moves the path by nothing.
    steps_s = np.diff(times)[:, None]
    unexplained = (np.diff(states[:, 3:], axis=0) - expected * steps_s) / np.maximum(steps_s, 1)
    return _PEAK * max(float(np.linalg.norm(unexplained, axis=1).max()) - _FLATTENING, 0.0)


def _gravity(states: Floats, earth_fixed: bool) -> Floats:
    r, v = states[:, :3], states[:, 3:]
    spin = np.array([0.0, 0.0, SPIN * earth_fixed])
    pull = -MU * r / np.linalg.norm(r, axis=1, keepdims=True) ** 3
    return np.asarray(pull - np.cross(spin, 2 * v + np.cross(spin, r)))
