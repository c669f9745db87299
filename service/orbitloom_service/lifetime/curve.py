"""An orbit's fall, sampled for a plot."""

import numpy as np

from orbitloom_service.arrays import Floats, Records
from orbitloom_service.earth.constants import REENTRY_KM
from orbitloom_service.earth.thermosphere import Thermosphere
from orbitloom_service.lifetime.decay import HORIZON_S, fall_times

MOST_SAMPLES = 200
# Steps this short show the solar cycle in a fall of decades. A fall takes some hundreds of them.
_STEP_SHARE, _MOST_STEPS = 0.02, 4000


def decay_curve(
    orbit: Records, thermosphere: Thermosphere, lifetime_s: float, most_samples: int
) -> Floats:
    """Three rows: times, and the heights of perigee and apogee. It ends at re-entry or the horizon.

    The fall is flown again in shorter steps, and stretched by the small difference to `lifetime_s`.
    """
    path, own_s = np.empty((_MOST_STEPS, 3)), np.empty(1)
    path = path[: fall_times(orbit, thermosphere, 0.0, _STEP_SHARE, path, own_s)]
    if len(path) == 1:
        return path.T.copy()
    if lifetime_s <= HORIZON_S and path[-1, 1] > REENTRY_KM:
        path = np.vstack([path, [own_s[0], REENTRY_KM, REENTRY_KM]])
    path[:, 0] = path[:, 0] / path[-1, 0] * min(lifetime_s, HORIZON_S)
    if len(path) > most_samples:
        # Samples are spread along the line as it is drawn, so that the last plunge has its share.
        length = path[:, 0] / path[-1, 0] - path[:, 2] / path[0, 2]
        chosen = np.searchsorted(length, np.linspace(length[0], length[-1], most_samples))
        path = path[np.unique(chosen)]
    return path.T.copy()
