"""Constants of the Earth, in kilometres, seconds and radians."""

import math

# EGM96.
MU = 398600.4415
RADIUS_KM = 6378.1363
J2 = 1.08262668e-3

# WGS 84, on which points lie.
WGS84_RADIUS_KM = 6378.137
WGS84_FLATTENING = 1 / 298.257223563
WGS84_E2 = WGS84_FLATTENING * (2 - WGS84_FLATTENING)
AUTHALIC_RADIUS_KM = 6371.0072

# The local vertical and the direction from the Earth's centre differ by at most 0.193°.
VERTICAL_TILT = math.radians(0.2)

# The rate of GMST 1982.
SPIN = 7.2921158553e-5

DAY_S = 86400.0
TROPICAL_YEAR_S = 365.2421897 * DAY_S

# Below this height a satellite has re-entered.
REENTRY_KM = 100.0

TURN = 2 * math.pi
