"""Tasks in which a window that is too brief does not count.

A window that a task's stretch cuts must be judged whole. So the windows are listed from the least
length before the stretch to as long after it, and only then sifted, cut and tallied.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from orbitloom_service.arrays import Records
from orbitloom_service.engine.task import NONE_EXISTING, Flown, Part, Task, perform, writable
from orbitloom_service.engine.windows import WINDOW, concatenated, joined
from orbitloom_service.kernels.scan import ExistingWindows, tally_windows
from orbitloom_service.kernels.tally import JOIN_S, TALLY, empty_backlog
from orbitloom_service.orbits.motion import Ephemeris


def with_surroundings(
    stretches: Iterator[Flown], within_s: float
) -> Iterator[tuple[Flown, tuple[Flown, ...]]]:
    """Each stretch, and all that is flown within so long of it. Propagators only go forward."""
    held: deque[Flown] = deque()
    waiting: deque[Flown] = deque()

    def take() -> tuple[Flown, tuple[Flown, ...]]:
        own = waiting.popleft()
        first_s, last_s = own.begin_s - within_s, own.end_s + within_s
        while held[0].end_s <= first_s:
            held.popleft()
        return own, tuple(
            Flown(ephemeris, max(begin_s, first_s), min(end_s, last_s))
            for ephemeris, begin_s, end_s in held
            if begin_s < last_s
        )

    for stretch in stretches:
        held.append(stretch)
        waiting.append(stretch)
        while waiting and waiting[0].end_s + within_s <= stretch.end_s:
            yield take()
    while waiting:
        yield take()


def perform_sifted(task: Task) -> Part:
    designs, ground = writable(task.designs), writable(task.block.ground)
    windows = _long_enough(task)
    existing = ExistingWindows(*map(writable, task.existing))
    gaps = task.keep_gaps * (len(windows) + task.design_count * len(existing.windows))
    shared = int(np.diff(existing.starts).max(initial=0))
    backlog = empty_backlog(len(ground), shared, task.in_view, gaps)
    tallies = np.empty((task.design_count, len(ground)), TALLY)
    stretch, fixes = (task.begin_s, task.end_s), None
    tally_windows(windows, designs, existing, stretch, backlog, tallies)
    if task.navigation:
        ephemeris = Ephemeris(*map(writable, task.ephemeris))
        fixes = task.navigation.fixes(windows, ephemeris, designs, ground, stretch)
    kept = windows if task.keep_windows else np.empty(0, WINDOW)
    return Part(tallies, kept, backlog.gaps[: backlog.log[0]], fixes)


def _long_enough(task: Task) -> Records:
    """The parts of them that lie in the stretch, in the usual order."""
    designs, points = writable(task.designs), len(task.block.ground)
    bare = replace(
        task, existing=NONE_EXISTING, keep_windows=True, keep_gaps=False, navigation=None
    )
    parts = [
        perform(replace(bare, ephemeris=ephemeris, begin_s=begin_s, end_s=end_s)).windows
        for ephemeris, begin_s, end_s in task.surroundings
    ]
    windows = parts[0]
    if parts[1:]:
        pieces = concatenated(parts, WINDOW)
        by_design = np.argsort(designs[pieces["satellite"]], kind="stable")
        windows = joined(pieces.take(by_design), designs, points)
    start_s, end_s = windows["start_s"], windows["end_s"]
    counts = end_s - start_s >= task.sensors["min_access"][windows["satellite"]] - JOIN_S
    np.maximum(start_s, task.begin_s, out=start_s)
    np.minimum(end_s, task.end_s, out=end_s)
    windows = windows.compress(counts & (start_s < end_s))
    return joined(windows, designs, points) if parts[1:] else windows  # Cut starts are now level.
