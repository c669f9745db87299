"""One piece of an evaluation: some designs, a stretch of time and a block of points.

A task holds all that it needs and touches nothing else, so it gives the same answer anywhere.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.engine.navigation import Navigation
from orbitloom_service.engine.windows import WINDOW, joined
from orbitloom_service.jit import kernel
from orbitloom_service.kernels.arcs import empty_arcs, fit_arcs
from orbitloom_service.kernels.conditions.condition import Links
from orbitloom_service.kernels.linked import links_for
from orbitloom_service.kernels.ordering import sort
from orbitloom_service.kernels.refine import Lanes, empty_lanes
from orbitloom_service.kernels.scan import BACKLOG_FULL, ExistingWindows, scan
from orbitloom_service.kernels.tally import TALLY, Backlog, empty_backlog
from orbitloom_service.kernels.tiles import Block
from orbitloom_service.orbits.motion import Ephemeris

_ARCS_FULL = BACKLOG_FULL - 1
# Enough for nearly any task. Pages that are never written cost no memory.
_ROWS = 2**21
NONE_EXISTING = ExistingWindows(np.zeros(1, np.int64), np.empty((0, 2)))


class Flown(NamedTuple):
    ephemeris: Ephemeris
    begin_s: float
    end_s: float


@dataclass(frozen=True)
class Task:
    """`surroundings` are the stretch and what lies round it, if windows have a least length."""

    ephemeris: Ephemeris
    sensors: Records
    designs: Ints
    design_count: int
    block: Block
    existing: ExistingWindows
    begin_s: float
    end_s: float
    start_days: float
    in_view: int
    keep_windows: bool
    expected_arcs: int
    keep_gaps: bool = False
    navigation: Navigation | None = None
    surroundings: tuple[Flown, ...] = ()


class Part(NamedTuple):
    """`windows` are sorted by design, point and start, and numbered within the task.

    `gaps` are those between two accesses of the stretch, by design. `fixes` go with `navigation`.
    """

    tallies: Records
    windows: Records
    gaps: Records
    fixes: Records


class _Buffers(NamedTuple):
    """Kernels allocate nothing. One that runs out of room says so, and is run again with more."""

    spans: Floats
    arcs: Records
    starts: Floats
    order: Ints
    lanes: Lanes
    backlog: Backlog
    tallies: Records
    pieces: Records
    links: Links


def writable(array: Any) -> Any:
    """Arrays that crossed a network can be read-only, and numba would compile anew for them."""
    return array if array.flags.writeable and array.flags.aligned else array.copy()


def perform(task: Task) -> Part:
    block, existing = (
        Block(*map(writable, task.block)),
        ExistingWindows(*map(writable, task.existing)),
    )
    motions, table, sensors, designs = map(writable, (*task.ephemeris, task.sensors, task.designs))
    stretch, points = (task.begin_s, task.end_s, task.start_days), len(block.ground)
    shared = int(np.diff(existing.starts).max()) if len(existing.windows) else 0
    arcs, waiting = 64 + task.expected_arcs * 3 // 2, 8 if task.in_view == 1 else 32
    pieces = _ROWS if task.keep_windows or task.navigation else 0
    gaps = _ROWS if task.keep_gaps else 0
    links = links_for(motions, sensors, block)
    while True:
        buffers = _Buffers(
            spans=np.empty((int((task.end_s - task.begin_s) / 2400) + 4, 2)),
            arcs=empty_arcs(arcs, sensors),
            starts=np.empty(arcs),
            order=np.empty(arcs, np.int64),
            lanes=empty_lanes(),
            backlog=empty_backlog(points, shared + waiting, task.in_view, gaps),
            tallies=np.empty((task.design_count, points), TALLY),
            pieces=np.empty(pieces, WINDOW),
            links=links,
        )
        found = _cover(motions, table, sensors, designs, block, existing, stretch, buffers)
        if found == _ARCS_FULL:
            arcs *= 2
        elif found == BACKLOG_FULL:
            waiting *= 4
        elif 0 < pieces < found:
            pieces = found
        elif (closed := int(buffers.backlog.log[0])) > gaps:
            gaps = closed
        else:
            break
    windows, fixes = joined(buffers.pieces[:found], designs, points), None
    if task.navigation:
        ephemeris = Ephemeris(motions, table)
        fixes = task.navigation.fixes(windows, ephemeris, designs, block.ground, stretch[:2])
    kept = windows if task.keep_windows else np.empty(0, WINDOW)
    return Part(buffers.tallies, kept, buffers.backlog.gaps[:closed], fixes)


@kernel
def _cover(
    motions: Records,
    table: Floats,
    sensors: Records,
    designs: Ints,
    block: Block,
    existing: ExistingWindows,
    stretch: tuple[float, float, float],
    buffers: _Buffers,
) -> int:
    """All in one call, since each return to Python waits for the interpreter's lock."""
    (begin, end, start_days), bounds, links = stretch, block.bounds, buffers.links
    arcs, spans, in_view = buffers.arcs, buffers.spans, buffers.backlog.ends.shape[1] + 1
    count = fit_arcs(
        motions,
        table,
        sensors,
        designs,
        bounds,
        begin,
        end,
        start_days,
        spans,
        arcs,
        in_view,
        links,
    )
    if count < 0:
        return _ARCS_FULL
    first = 0
    for k in range(count):
        buffers.starts[k], buffers.order[k] = arcs[k].start, k
        if k + 1 == count or arcs[k + 1].design != arcs[k].design:
            sort(buffers.starts[first : k + 1], buffers.order[first : k + 1])
            first = k + 1
    order, lanes, backlog = buffers.order[:count], buffers.lanes, buffers.backlog
    tallies, pieces = buffers.tallies, buffers.pieces
    return scan(arcs, order, block, existing, begin, end, lanes, backlog, tallies, pieces, links)
