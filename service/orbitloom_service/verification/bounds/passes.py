"""Matches the windows of one pass as seen from several corners of a station-keeping box."""

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.engine.windows import WINDOW
from orbitloom_service.jit import inner, kernel


def common_passes(some: Records, others: Records, designs: Ints, slack_s: float) -> Records:
    """The latest start and earliest end of each pass that is in both, by design and point."""
    found = np.empty(2 * (len(some) + len(others)), WINDOW)
    following, heads = np.empty(len(others), np.int64), np.full(len(designs), -1)
    return found[: _match(some, others, designs, slack_s, following, heads, found)]


def trimmed(passes: Records, designs: Ints, trims_s: Floats) -> Records:
    """Each satellite's passes, less its own trim at each end, as windows in the usual order."""
    windows = np.empty(len(passes), WINDOW)
    return windows[: _trim(passes, designs, trims_s, np.full(len(designs), -1), windows)]


@inner
def _key(windows: Records, k: int, designs: Ints) -> int:
    return int((designs[windows[k].satellite] << 32) + windows[k].point)


@kernel
def _match(
    some: Records,
    others: Records,
    designs: Ints,
    slack_s: float,
    following: Ints,
    heads: Ints,
    found: Records,
) -> int:
    """Each satellite's `others` at a point are chained from its head, so none is met twice."""
    count = first = stop = 0
    for k in range(len(some)):
        key = _key(some, k, designs)
        if k == 0 or key != _key(some, k - 1, designs):
            for j in range(first, stop):
                heads[others[j].satellite] = -1
            first = stop
            while first < len(others) and _key(others, first, designs) < key:
                first += 1
            stop = first
            while stop < len(others) and _key(others, stop, designs) == key:
                stop += 1
            for j in range(stop - 1, first - 1, -1):
                following[j], heads[others[j].satellite] = heads[others[j].satellite], j
        own = some[k]
        j = heads[own.satellite]
        while j >= 0 and others[j].end_s + slack_s < own.start_s:
            j = heads[own.satellite] = following[j]
        while j >= 0 and others[j].start_s <= own.end_s + slack_s and count < len(found):
            both = found[count]
            both.point, both.satellite = own.point, own.satellite
            both.start_s = max(own.start_s, others[j].start_s)
            both.end_s = min(own.end_s, others[j].end_s)
            count += both.start_s <= both.end_s + slack_s
            j = following[j]
    return count


@kernel
def _trim(passes: Records, designs: Ints, trims_s: Floats, latest: Ints, windows: Records) -> int:
    """A satellite's windows that now overlap are joined, or it would count twice."""
    count = first = 0
    for k in range(len(passes)):
        own = passes[k]
        start, end = own.start_s + trims_s[own.satellite], own.end_s - trims_s[own.satellite]
        before = latest[own.satellite]
        if before >= first and start <= windows[before].end_s:
            windows[before].end_s = max(windows[before].end_s, end)
        elif start < end:
            window, latest[own.satellite] = windows[count], count
            window.point, window.satellite = own.point, own.satellite
            window.start_s, window.end_s = start, end
            count += 1
        if k + 1 == len(passes) or _key(passes, k + 1, designs) != _key(passes, k, designs):
            _sort_by_start(windows, first, count)
            first = count
    return count


@inner
def _sort_by_start(windows: Records, first: int, stop: int) -> None:
    """They are nearly in order already."""
    for k in range(first + 1, stop):
        satellite, start, end, j = windows[k].satellite, windows[k].start_s, windows[k].end_s, k
        while j > first and windows[j - 1].start_s > start:
            windows[j] = windows[j - 1]
            j -= 1
        windows[j].satellite, windows[j].start_s, windows[j].end_s = satellite, start, end
