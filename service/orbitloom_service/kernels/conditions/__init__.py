"""The conditions under which a satellite sees a point. The kernels know them only by this list."""

from orbitloom_service.arrays import record_type
from orbitloom_service.kernels.conditions.attitude import ATTITUDE
from orbitloom_service.kernels.conditions.daylight import DAYLIGHT
from orbitloom_service.kernels.conditions.field_of_view import FIELD_OF_VIEW
from orbitloom_service.kernels.conditions.pass_direction import PASS_DIRECTION
from orbitloom_service.kernels.conditions.point_mask import POINT_MASK
from orbitloom_service.kernels.conditions.pointed import ALONG_TRACK, CROSS_TRACK, TURNED_CONE
from orbitloom_service.kernels.conditions.radar import LOOK_SIDE, MIN_INCIDENCE, SQUINT
from orbitloom_service.kernels.conditions.slant_range import SLANT_RANGE
from orbitloom_service.kernels.conditions.time_shift import TIME_SHIFT

# Each may read what those before it leave in the arc.
CONDITIONS = (
    ATTITUDE, TIME_SHIFT, PASS_DIRECTION, FIELD_OF_VIEW, SLANT_RANGE, DAYLIGHT, POINT_MASK,
    TURNED_CONE, ALONG_TRACK, SQUINT, CROSS_TRACK, LOOK_SIDE, MIN_INCIDENCE,
)  # fmt: skip

# Angles are in radians. `finest` is the sine of the smallest angle that arcs must resolve, beyond
# the cone about nadir and the mask, or 0. A window under `min_access` seconds is dropped.
SENSOR = record_type(
    **{k: v for each in CONDITIONS for k, v in each.sensor_fields.items()},
    finest="f8",
    min_access="f8",
)
ARC_FIELDS = {k: v for each in CONDITIONS for k, v in each.arc_fields.items()}
POINTED_FIELDS = {k: v for each in CONDITIONS for k, v in each.pointed_fields.items()}
_MARGINS = [margin for each in CONDITIONS for margin in each.margins]
MARGIN_COUNT = len(_MARGINS)
# Those that dip come last.
FIRST_DIPPING = [each.dips for each in CONDITIONS for _ in each.margins].index(True)
