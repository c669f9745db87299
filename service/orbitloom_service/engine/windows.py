"""Lists of windows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Ints, Records, record_type
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.kernels.ordering import join_pieces
from orbitloom_service.kernels.scan import ExistingWindows
from orbitloom_service.kernels.tiles import Index
from orbitloom_service.limits import Limits

WINDOW = record_type(point="i4", satellite="i4", start_s="f8", end_s="f8")
_BUCKETS = 4096


class Place(NamedTuple):
    """Where a task lies in the whole evaluation. Points are in the index's order."""

    designs: slice
    satellites: slice
    points: slice
    begin_s: float
    end_s: float


def concatenated(parts: Sequence[Records], kind: np.dtype[np.void]) -> Records:
    """Joining structured arrays is slow; joining their bytes is not."""
    pieces = [np.empty(0, np.uint8), *(part.view(np.uint8) for part in parts)]
    return np.concatenate(pieces).view(kind)


def joined(pieces: Records, designs: Ints, points: int) -> Records:
    """Whole windows, by design, point, start and satellite. `designs` has each satellite's.

    A point's pieces must come nearly in order of time. They are overwritten.
    """
    windows = np.empty(len(pieces), WINDOW)
    if not len(pieces):
        return windows
    ends, buckets = np.empty(points, np.int64), np.empty(_BUCKETS, np.int64)
    return windows[
        : join_pieces(pieces, designs, ends, np.full(len(designs), -1), buckets, windows)
    ]


class WindowList:
    """Collects an evaluation's windows, up to the limit. Point k is listed as `numbers[k]`."""

    def __init__(self, fleet: Fleet, numbers: Ints, limits: Limits, pointer: str = "") -> None:
        self._designs = np.repeat(np.arange(len(fleet.sizes)), fleet.sizes)
        self._numbers, self._limits, self._pointer = numbers.astype(np.int32), limits, pointer
        self._parts: list[Records] = []
        self._count, self._next_check = 0, limits.max_windows

    def add(self, windows: Records, place: Place) -> None:
        windows["point"] = self._numbers[place.points][windows["point"]]
        windows["satellite"] += place.satellites.start
        self._parts.append(windows)
        self._count += len(windows)
        if self._count > self._next_check:
            self.whole()

    def whole(self) -> Records:
        """Those of one design are sorted by point, start and satellite."""
        pieces = concatenated(self._parts, WINDOW)
        self._parts.clear()
        windows = joined(pieces, self._designs, len(self._numbers))
        self._parts, self._count = [windows], len(windows)
        self._next_check = max(self._limits.max_windows, len(windows) * 5 // 4)
        remedy = "Use fewer points or a shorter run"
        self._limits.require("max_windows", len(windows), "or more windows", remedy, self._pointer)
        return windows


def by_block(windows: Records, index: Index) -> list[ExistingWindows]:
    """One design's windows, whose points are numbered as in the index, made ready to preload."""
    times = np.column_stack([windows["start_s"], windows["end_s"]])
    starts = np.searchsorted(windows["point"], np.arange(len(index.order) + 1))
    shares = []
    for first, block in zip(index.starts, index.blocks, strict=True):
        own = starts[first : first + len(block.ground) + 1]
        shares.append(ExistingWindows(own - own[0], times[own[0] : own[-1]]))
    return shares
