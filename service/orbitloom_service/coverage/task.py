"""One piece of an evaluation: some designs, a stretch of time and a block of points.

A task holds all that it needs and touches nothing else, so it gives the same answer anywhere.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from orbitloom_service.arrays import Ints, Records
from orbitloom_service.coverage.arcs import ARC, fit_arcs
from orbitloom_service.coverage.refine import empty_lanes
from orbitloom_service.coverage.sweep import BACKLOG_FULL, Flying, sweep
from orbitloom_service.coverage.tally import TALLY, empty_backlog
from orbitloom_service.coverage.tiles import Block
from orbitloom_service.coverage.windows import WINDOW, stitch
from orbitloom_service.orbits.motion import Ephemeris


@dataclass(frozen=True)
class Task:
    ephemeris: Ephemeris
    sights: Records
    designs: Ints
    design_count: int
    block: Block
    flying: Flying
    begin_s: float
    end_s: float
    start_days: float
    in_view: int
    keep_windows: bool
    expected_arcs: int


class Part(NamedTuple):
    tallies: Records
    windows: Records


def writable(array: Any) -> Any:
    """Arrays that crossed a network can be read-only, and numba would compile anew for them."""
    return array if array.flags.writeable and array.flags.aligned else array.copy()


def perform(task: Task) -> Part:
    block = Block(*map(writable, task.block))
    flying = Flying(*map(writable, task.flying))
    arcs = _arcs(task, block)
    order = np.lexsort((arcs["start"], arcs["design"]))
    points = len(block.ground)
    tallies = np.empty((task.design_count, points), TALLY)
    pieces = np.empty(2**17 if task.keep_windows else 0, WINDOW)
    shared = int(np.diff(flying.starts).max()) if len(flying.windows) else 0
    room = 8 if task.in_view == 1 else 32
    while True:
        backlog = empty_backlog(points, shared + room, task.in_view)
        found = sweep(
            arcs,
            order,
            block,
            flying,
            task.begin_s,
            task.end_s,
            empty_lanes(),
            backlog,
            tallies,
            pieces,
        )
        if found == BACKLOG_FULL:
            room *= 4
        elif task.keep_windows and found > len(pieces):
            pieces = np.empty(found, WINDOW)
        else:
            return Part(tallies, stitch(pieces[:found]))


def _arcs(task: Task, block: Block) -> Records:
    motions, table = map(writable, task.ephemeris)
    sights, designs = writable(task.sights), writable(task.designs)
    spans = np.empty((int((task.end_s - task.begin_s) / 2400) + 4, 2))
    room = 64 + task.expected_arcs * 3 // 2
    while True:
        arcs = np.empty(room, ARC)
        stretch = (task.begin_s, task.end_s, task.start_days)
        count = fit_arcs(motions, table, sights, designs, block.bounds, *stretch, spans, arcs)
        if count >= 0:
            return arcs[:count]
        room *= 2
