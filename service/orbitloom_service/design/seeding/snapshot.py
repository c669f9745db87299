"""Rules out Walker patterns that leave a place unseen at the very start.

For coverage without a break that is most of them, and one moment costs far less than any span.
"""

import math

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.operators.aiming import Tracks
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.seeding.seeds import Context
from orbitloom_service.design.space.decoding import fleet_of
from orbitloom_service.design.space.group import GroupSpace
from orbitloom_service.earth.constants import RADIUS_KM, VERTICAL_TILT
from orbitloom_service.earth.frames import ground_frame
from orbitloom_service.kernels.footprint import footprint
from orbitloom_service.orbits import walker
from orbitloom_service.orbits.orbit import Resolved

# Measured, for a count of some tens.
SNAPSHOT_CPU = 0.02
# Places are tried so many at a time, so that most patterns fall at the first few.
_PLACES, _AT_ONCE = 512, 32
# The Earth's polar radius, as a share of its equatorial one: no footprint is wider than there.
_POLAR = 0.9966


def covering_at_start(
    space: GroupSpace, genes: Floats, slack_deg: float, screening: Screening, context: Context
) -> Floats:
    """Of patterns of one count on circular orbits, those that come within `slack_deg` of it."""
    rows, count = space.elements(genes)[:, 0], int(space.counts(genes)[0])
    tracks, fleet = Tracks(space, rows), fleet_of(space, rows, screening.on_grid.scenario.sensor)
    if fleet.sensors["needs_axes"].any():
        return genes  # A turned sensor sees beyond the footprint of its cone.
    reach = footprint(tracks.a / (_POLAR * RADIUS_KM), fleet.sensors)
    least = np.cos(reach + 2 * tracks.e + 2 * VERTICAL_TILT + math.radians(slack_deg))

    first = np.degrees([tracks.node, 0 * tracks.node, tracks.perigee + tracks.anomaly])[..., None]
    pattern = (column[:, None] for column in (space.plane_counts(genes), *space.steps(genes)))
    orbits = walker.spread(Resolved(0, 0, 0, *first), np.arange(count), count, *pattern)
    node, u, i = np.radians(orbits.raan_deg), np.radians(orbits.mean_anomaly_deg), tracks.i[:, None]
    x, y, cos, sin = np.cos(u), np.sin(u), np.cos(node), np.sin(node)
    at = np.stack(
        [cos * x - sin * y * np.cos(i), sin * x + cos * y * np.cos(i), y * np.sin(i)], axis=-1
    )

    places = screening.samples().places(_PLACES)
    ground = ground_frame(np.radians(places.lat_deg), np.radians(places.lon_deg), places.height_m)
    kept, rounds = np.arange(len(genes)), math.ceil(len(places) / _AT_ONCE)
    for k in range(rounds):
        context.executor.check()
        nearest = (at[kept] @ ground[:3, k::rounds]).max(axis=1)
        kept = kept[nearest.min(axis=1) >= least[kept]]
    return genes[kept]
