"""Ground tracks."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.coverage.constellation import Constellation, Entry
from orbitloom_service.coverage.scenario import Scenario
from orbitloom_service.earth.constants import RADIUS_KM
from orbitloom_service.earth.frames import geodetic
from orbitloom_service.errors import Notice, at
from orbitloom_service.kernels.footprint import footprint
from orbitloom_service.limits import Limits
from orbitloom_service.orbits.motion import Ephemeris, trace
from orbitloom_service.orbits.propagation import Propagation
from orbitloom_service.sensors import outline
from orbitloom_service.tracks.sample_times import sample_times
from orbitloom_service.tracks.swaths import needs_outline, swaths

# A ring of a footprint is as much to send as this many samples of a track.
_SAMPLES_PER_RING = 10
# A footprint is turned by the velocity, which is taken over this long.
_MOMENT_S = 0.01


def ground_tracks(
    scenario: Scenario,
    entries: Sequence[Entry],
    step_s: float,
    limits: Limits,
    check: Callable[[], None],
) -> tuple[list[dict[str, Any]], list[Notice]]:
    """A sample every `step_s`, and one at the run's end, while each satellite is in orbit."""
    interval = scenario.interval
    with at("/constellation"):
        constellation = Constellation(entries, interval, scenario.sensor, limits, check)
    fleet = constellation.fleet
    times, cuts = sample_times(interval, fleet, step_s, limits)
    outlined = needs_outline(fleet.sensors)
    if rings := sum(len(outline.sides(sensor)) for sensor in fleet.sensors[outlined]):
        samples = len(times) * (len(fleet.elements) + _SAMPLES_PER_RING * rings)
        noun = f"samples (a footprint's ring counts as {_SAMPLES_PER_RING})"
        limits.require("max_track_samples", samples, noun, "Lengthen step_s", "/step_s")

    positions = np.empty((len(fleet.elements), len(times), 3))
    propagation = Propagation(interval, fleet.elements, fleet.records, check)
    velocities = np.empty((outlined.sum(), len(times), 3))
    for begin_s, end_s in pairwise(cuts):
        within = slice(np.searchsorted(times, begin_s), np.searchsorted(times, end_s, "right"))
        ephemeris = propagation.over(begin_s, end_s)
        positions[:, within] = _positions(ephemeris, times[within])
        if rings:
            few = Ephemeris(ephemeris.motions[outlined], ephemeris.table)
            moments = (times[within] + step * _MOMENT_S for step in (-1, 0, 1))
            behind, ahead = np.diff([_positions(few, t) for t in moments], axis=0) / _MOMENT_S
            velocities[:, within] = np.where(np.isnan(ahead), behind, ahead)

    tracks = []
    for name, path, sensor in zip(constellation.names(), positions, fleet.sensors, strict=True):
        in_orbit = np.isfinite(path[:, 0])
        lat, lon, height_km = geodetic(path[in_orbit])
        tracks.append(
            {
                "name": name,
                "time_s": times[in_orbit],
                "lat_deg": np.degrees(lat),
                "lon_deg": np.degrees(lon),
                "height_km": height_km,
                "footprint_radius_km": RADIUS_KM * footprint(1 + height_km / RADIUS_KM, sensor),
            }
        )
    for k, own in zip(np.flatnonzero(outlined), np.nan_to_num(velocities), strict=True):
        in_orbit = np.isfinite(positions[k, :, 0])
        tracks[k] |= swaths(fleet.sensors[k], positions[k, in_orbit], own[in_orbit], check)
    return tracks, constellation.notices(propagation.absent, propagation.ends_s)


def _positions(ephemeris: Ephemeris, times: Floats) -> Floats:
    positions = np.empty((len(ephemeris.motions), len(times), 3))
    trace(*ephemeris, times, positions)
    return positions
