"""Each point's longest gap and when it falls, with a lost satellite and a station-keeping box."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from orbitloom_service.arrays import Floats, Records
from orbitloom_service.coverage.cover import point_column
from orbitloom_service.coverage.later import later
from orbitloom_service.engine.evaluation import PreparedScenario, evaluate
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.engine.plan import estimate
from orbitloom_service.engine.windows import Place
from orbitloom_service.kernels.tally import JOIN_S
from orbitloom_service.limits import Limits
from orbitloom_service.metrics import MAX_REVISIT
from orbitloom_service.verification.bounds.box import Corners
from orbitloom_service.verification.bounds.losses import LOSS, TIMED_GAP, follow
from orbitloom_service.verification.bounds.passes import common_passes, trimmed
from orbitloom_service.workers.executor import Executor

# A box's windows are held a stretch at a time, of about so many pieces. They are no part of the
# answer, so the limit on that does not apply.
_PIECES_AT_ONCE, _NO_LIMITS = 500_000, Limits(max_windows=2**40)


def longest_gaps_s(
    prepared: PreparedScenario,
    fleet: Fleet,
    lost: int,
    executor: Executor,
    corners: Corners | None = None,
) -> Floats:
    """For one design, at each target in the order given."""
    if lost or corners:
        gaps = timed_gaps(prepared, fleet, lost, executor, corners)[0]
        return np.asarray(gaps["end_s"] - gaps["start_s"])
    return point_column(prepared, fleet, MAX_REVISIT, executor)


class _Follower:
    """Takes each stretch's windows in turn, and keeps a TIMED_GAP for each design and point."""

    def __init__(self, prepared: PreparedScenario, fleet: Fleet, lost: int) -> None:
        self._order, self._in_view = prepared.index.order, prepared.in_view
        self._gaps = gaps = np.zeros((len(fleet.sizes), len(self._order)), TIMED_GAP)
        gaps["satellite"], gaps["open_s"] = -1, math.inf
        self._losses = np.empty((*gaps.shape, 2, self._in_view * lost), LOSS)
        self.designs = np.repeat(np.arange(len(fleet.sizes)), fleet.sizes)
        self._visible = np.empty(int(fleet.sizes.max()) + 1, np.int64)

    def read(self, windows: Records, place: Place) -> None:
        corner = (place.designs.start, place.designs.stop, place.points.start, place.points.stop)
        given = (windows, self.designs, place.satellites.start, corner)
        stretch = (float(place.begin_s), float(place.end_s))
        follow(*given, stretch, self._in_view, self._visible, self._gaps, self._losses)

    def gaps(self) -> Records:
        in_given_order = np.empty_like(self._gaps)
        in_given_order[:, self._order] = self._gaps
        return in_given_order


def timed_gaps(
    prepared: PreparedScenario,
    fleet: Fleet,
    lost: int,
    executor: Executor,
    corners: Corners | None = None,
) -> Records:
    """A TIMED_GAP for each design and target. Satellites are numbered within the whole fleet.

    With the `corners` of a box, a gap runs from the earliest end of one sure pass to the latest
    start of the next.
    """
    prepared = replace(prepared, existing=())
    if corners:
        return _between_sure_passes(prepared, fleet, lost, corners, executor)
    follower = _Follower(prepared, fleet, lost)
    evaluate(prepared, fleet, executor, read_windows=follower.read)
    return follower.gaps()


def _between_sure_passes(
    prepared: PreparedScenario, fleet: Fleet, lost: int, corners: Corners, executor: Executor
) -> Records:
    """A short pass may be sure to happen, with no moment at which it is sure to be happening.

    So where one satellite is enough, every pass is also lengthened by `spare_s` at each end, and
    the gaps between those by the same.
    """
    interval, points = prepared.interval, len(prepared.index.order)
    spare_s = float(corners.shifts_s.max()) + corners.slack_s / 2 + JOIN_S
    pad_s = 2 * spare_s + fleet.min_access_s
    sure, lengthened = (_Follower(prepared, fleet, lost) for _ in range(2))
    pieces = float(estimate(interval, fleet, points).pieces.sum())
    cuts = np.linspace(0, interval.duration_s, 2 + int(pieces / _PIECES_AT_ONCE)).tolist()
    for begin_s, end_s in pairwise(cuts):
        # A pass that may be early or late reaches into a stretch from outside it.
        first_s = math.floor(begin_s - pad_s)
        passes = None
        for corner in corners.fleets:
            span, moved = later(interval, corner, first_s, end_s + pad_s - first_s)
            own = replace(prepared, interval=span)
            windows = evaluate(own, moved, executor, windows_within=_NO_LIMITS).windows
            both = (passes, windows, sure.designs, corners.slack_s)
            passes = windows if passes is None else common_passes(*both)
        assert passes is not None
        passes["start_s"] += first_s
        passes["end_s"] += first_s
        if fleet.min_access_s:
            passes = _long_enough(passes, fleet, corners, interval.duration_s)
        everyone = (slice(0, len(fleet.sizes)), slice(0, len(sure.designs)), slice(0, points))
        for follower, more_s in ((sure, 0.0), (lengthened, spare_s))[: 1 + (prepared.in_view == 1)]:
            windows = trimmed(passes, sure.designs, corners.shifts_s - more_s)
            follower.read(windows, Place(*everyone, begin_s, end_s))
    gaps, others = sure.gaps(), lengthened.gaps()
    if prepared.in_view > 1:
        return gaps
    none = others["end_s"] <= others["start_s"]
    others["start_s"] = np.where(none, gaps["start_s"], np.maximum(others["start_s"] - spare_s, 0))
    end_s = np.where(none, gaps["start_s"] + 2 * spare_s, others["end_s"] + spare_s)
    others["end_s"] = np.minimum(end_s, interval.duration_s)
    others["satellite"][none] = gaps["satellite"][none]
    shorter = others["end_s"] - others["start_s"] < gaps["end_s"] - gaps["start_s"]
    return np.where(shorter, others, gaps)


def _long_enough(passes: Records, fleet: Fleet, corners: Corners, duration_s: float) -> Records:
    """Those of which enough lies inside the run, however early or late they are.

    With a slack, each place in the box has a window as long as some corner's, which is long enough
    already. With none, only the part that all corners share is sure.
    """
    least_s = fleet.sensors["min_access"][passes["satellite"]]
    late_s = least_s + corners.shifts_s[passes["satellite"]]
    start_s, end_s = passes["start_s"], passes["end_s"]
    kept = (end_s >= late_s) & (start_s <= duration_s - late_s) & (least_s <= duration_s)
    if not corners.slack_s:
        kept &= end_s - start_s >= least_s
    return passes.compress(kept | (least_s == 0))
