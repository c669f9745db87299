"""Walker patterns."""

import numpy as np

from orbitloom_service.arrays import Values
from orbitloom_service.orbits.orbit import Resolved

NODE_SPREAD_DEG = {"delta": 360.0, "star": 180.0}


def lead(plane: Values, slot: Values, planes: Values, phasing: Values) -> Values:
    """How far a satellite leads the first, in Walker's pattern units of 360° / satellites."""
    return slot * planes + plane * phasing


def spread(
    first: Resolved,
    member: Values,
    satellites: Values,
    planes: Values,
    phasing: Values,
    spread_deg: Values,
) -> Resolved:
    """The orbits of the `member`s of a pattern, which are numbered plane by plane from 0.

    `phasing` need not be whole. `spread_deg` is `planes` times the step in node.
    """
    plane, slot = np.divmod(member, satellites // planes)
    lead_deg = 360 * lead(plane, slot, planes, phasing) / satellites
    return first._replace(
        raan_deg=(first.raan_deg + spread_deg * plane / planes) % 360,
        mean_anomaly_deg=(first.mean_anomaly_deg + lead_deg) % 360,
    )
