"""The main kernel: takes arcs in time order past a block of points, and tallies what they see."""

import math
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Record, Records
from orbitloom_service.jit import inline, inner, kernel
from orbitloom_service.kernels.conditions.condition import LANES, Links
from orbitloom_service.kernels.refine import Lanes, refine
from orbitloom_service.kernels.tally import Backlog, clear, offer, preload, settle_until
from orbitloom_service.kernels.tiles import TILE_POINTS, Block

BACKLOG_FULL = -1


class ExistingWindows(NamedTuple):
    """Windows shared by every design: those of point k are rows `starts[k]` to `starts[k + 1]`."""

    starts: Ints
    windows: Floats


@inner
def scan(
    arcs: Records,
    order: Ints,
    block: Block,
    existing: ExistingWindows,
    begin: float,
    end: float,
    lanes: Lanes,
    backlog: Backlog,
    tallies: Records,
    pieces: Records,
    links: Links,
) -> int:
    """Fill `tallies[design, point]`, and as many `pieces` of windows as there is room for.

    `order` sorts the arcs by design, then start. Returns the number of pieces, or BACKLOG_FULL.
    """
    place = found = 0
    points = len(block.ground)
    for design in range(len(tallies)):
        row, backlog.log[1] = tallies[design], design
        _start_tallies(row, backlog, existing, begin, end)
        while place < len(order) and arcs[order[place]].design == design:
            arc = arcs[order[place]]
            place += 1
            # Unless windows are wanted, a point already covered to the arc's end can be passed by.
            until = math.inf if len(pieces) else arc.end
            tile = 0
            while tile < len(block.tiles):
                tile, count = _pick(arc, block, tile, row, until, lanes.members)
                if count:
                    refine(arc, block.ground, lanes, count, links)
                    found = _see(arc, lanes, count, backlog, row, pieces, found)
                    if found == BACKLOG_FULL:
                        return found
        for point in range(points):
            settle_until(row[point], backlog, point, math.inf)
    return found


@kernel
def tally_windows(
    windows: Records,
    designs: Ints,
    existing: ExistingWindows,
    stretch: tuple[float, float],
    backlog: Backlog,
    tallies: Records,
) -> None:
    """As `scan` does, but from a list that is sorted by design, point and start."""
    place = 0
    for design in range(len(tallies)):
        row, backlog.log[1] = tallies[design], design
        _start_tallies(row, backlog, existing, stretch[0], stretch[1])
        while place < len(windows) and designs[windows[place].satellite] == design:
            window, point = windows[place], windows[place].point
            offer(row[point], backlog, point, window.start_s, window.end_s, window.start_s)
            place += 1
        for point in range(len(row)):
            settle_until(row[point], backlog, point, math.inf)


@inline
def _start_tallies(
    tallies: Records, backlog: Backlog, existing: ExistingWindows, begin: float, end: float
) -> None:
    for point in range(len(tallies)):
        clear(tallies[point], backlog, point)
    for point in range(len(existing.starts) - 1):
        shared = existing.windows[existing.starts[point] : existing.starts[point + 1]]
        preload(backlog, point, shared, begin, end)


@inner
def _beyond_slab(arc: Record, block: Block, index: int) -> bool:
    """Whether a whole tile stays ahead of a rectangle, or behind it, all along the arc."""
    point, box = block.ground[index * TILE_POINTS], block.bounds[0]
    x, y, z = point[3] * point[0], point[3] * point[1], point[3] * point[2] + point[4]
    # The tile's first point may be on its rim; the ground's curvature and heights add to that.
    width_km = 2.03 * block.tiles[index].chord * box.high_km + box.high_km - box.low_km
    for side in range(2):
        low, high = math.inf, -math.inf
        for node in range(8):
            row = arc.slab[side, node]
            margin = row[0] * x + row[1] * y + row[2] * z - row[3]
            low, high = min(low, margin), max(high, margin)
        if high + 0.1 * (high - low) + 1.2 * width_km < 0:  # With room for extremes between nodes.
            return True
    return False


@inline
def _pick(
    arc: Record, block: Block, first_tile: int, tallies: Records, until: float, members: Ints
) -> tuple[int, int]:
    """List points inside the arc's bounds until the lanes are full; say which tile comes next."""
    cx, cy, cz, cos_cap = arc.centre[0], arc.centre[1], arc.centre[2], arc.cos_cap
    px, py, pz, sin_strip = arc.pole[0], arc.pole[1], arc.pole[2], arc.sin_strip
    ground, count = block.ground, np.uint64(0)
    for index in range(first_tile, len(block.tiles)):
        tile = block.tiles[np.uint64(index)]
        # The caps miss when their centres are further apart than their radii, if those are under π.
        apart = (
            cx * tile.x + cy * tile.y + cz * tile.z < cos_cap * tile.cos - arc.sin_cap * tile.sin
        )
        if apart and cos_cap > -tile.cos:
            continue
        if abs(px * tile.x + py * tile.y + pz * tile.z) > sin_strip + tile.chord:
            continue
        if arc.has_slab and _beyond_slab(arc, block, index):
            continue
        if count > LANES - TILE_POINTS:
            return index, int(np.int64(count))
        for point in range(index * TILE_POINTS, min((index + 1) * TILE_POINTS, len(ground))):
            k = np.uint64(point)
            x, y, z = ground[k, 0], ground[k, 1], ground[k, 2]
            members[count] = point
            in_cap = cx * x + cy * y + cz * z >= cos_cap
            in_strip = abs(px * x + py * y + pz * z) <= sin_strip
            count += np.uint64(in_cap & in_strip & (tallies[k].last < until))
    return len(block.tiles), int(np.int64(count))


@inline
def _sift(
    arc: Record, lanes: Lanes, count: int, backlog: Backlog, tallies: Records, plain: bool
) -> int:
    """Deal with the easy lanes, and list the others in `lanes.left`.

    A lane is easy if it sees nothing or, in a `plain` tally, only prolongs its point's open access.
    Which are is unpredictable, so this loop has no branch.
    """
    horizon, half, left = arc.start, (arc.end - arc.start) / 2, np.uint64(0)
    for k in range(count):
        point = np.uint64(lanes.members[k])
        tally, rise, fall = tallies[point], lanes.seen[k], lanes.seen[LANES + k]
        last, whole = tally.last, lanes.hole_counts[k] == 0
        prolongs = plain & whole & (rise < fall) & (horizon + (rise + 1) * half <= last)
        prolongs &= backlog.counts[point] == 0
        tally.last = max(last, arc.end - (1 - fall) * half if prolongs else last)
        lanes.left[left] = k
        left += np.uint64(((rise < fall) & (not prolongs)) | (not whole))
    return int(np.int64(left))


@inner
def _see(
    arc: Record,
    lanes: Lanes,
    count: int,
    backlog: Backlog,
    tallies: Records,
    pieces: Records,
    found: int,
) -> int:
    horizon, half = arc.start, (arc.end - arc.start) / 2
    plain = not len(pieces) and not backlog.ends.shape[1]
    for place in range(_sift(arc, lanes, count, backlog, tallies, plain)):
        k = lanes.left[place] & 0xFFFFFFFF  # The masks spare checks for a negative index.
        rise, last, holes = lanes.seen[k], lanes.seen[LANES + k], lanes.hole_counts[k]
        lanes.hole_counts[k] = 0
        hole = 0
        while rise < last:
            fall = min(lanes.holes[k, hole, 0], last) if hole < holes else last
            if rise < fall:
                point = lanes.members[k] & 0xFFFFFFFF
                start = horizon + (rise + 1) * half
                end = arc.end - (1 - fall) * half
                if not offer(tallies[point], backlog, point, start, end, horizon):
                    return BACKLOG_FULL
                if found < len(pieces):
                    piece = pieces[found]
                    piece.point, piece.satellite = point, arc.satellite
                    piece.start_s, piece.end_s = start, end
                found += 1
            rise = max(rise, lanes.holes[k, hole, 1]) if hole < holes else last
            hole += 1
    return found
