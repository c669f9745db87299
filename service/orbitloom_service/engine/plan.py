"""Estimates the work of an evaluation, and cuts it into tasks.

The cuts depend on the request alone, never on the machine, so every machine gives the same digits.
The rates are measured on one core and need only be right within a small factor.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.constants import MU, RADIUS_KM, SPIN
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.engine.navigation import Navigation
from orbitloom_service.kernels.arcs import ARC_ANGLE
from orbitloom_service.kernels.footprint import footprint
from orbitloom_service.kernels.tiles import TILE_POINTS, Block, Index, block_count
from orbitloom_service.orbits.propagation import AnalysisInterval, propagation_cost_cpu

_ARC_CPU, _SCREENED_ARC_CPU, _CANDIDATE_CPU, _TALLY_CPU = 6e-7, 1.5e-7, 3e-8, 6e-9
# For PDOP, at each step: a satellite's position, its sight of a point, and a point's fix.
_POSITION_CPU, _SIGHT_CPU, _FIX_CPU = 8e-8, 2e-9, 6e-9
# How many times the work of a summary it takes to list its windows as well.
LISTING = 2.0
# The same, to list them beyond each task's ends, drop the brief ones and tally the rest.
_SIFTING = 3.0
_ECCENTRIC_ARC_CPU = 5e-6
_MOST_ARCS, _MOST_TALLIES = 30_000, 500_000
_SHORTEST_STRETCH_S = 900.0


class Estimate(NamedTuple):
    """For each design. `cost_cpu` is the work of its tasks, and `other_cpu` any beside them.

    `pieces` counts the times that an arc sees a point.
    """

    cost_cpu: Floats
    arcs: Floats
    pieces: Floats
    other_cpu: Floats | float = 0.0

    @property
    def total_cpu(self) -> Floats:
        return self.cost_cpu + self.other_cpu


class Chunk(NamedTuple):
    """Designs `first` to `stop`, evaluated together over `stretches` equal stretches of time."""

    first: int
    stop: int
    stretches: int
    arcs: int


def estimate(
    interval: AnalysisInterval, fleet: Fleet, points: int, navigation: Navigation | None = None
) -> Estimate:
    """As if the points were spread over the globe, which on average over time they are."""
    elements = fleet.elements
    a, e = elements["a"], elements["e"]
    n = np.sqrt(MU / a**3)
    arcs = 1 + (n + SPIN) * (1 + 3 * e) * (interval.duration_s / ARC_ANGLE)
    theta = footprint(np.maximum(a / RADIUS_KM, 1.0), fleet.sensors)
    share_seen = np.minimum((2 * ARC_ANGLE + math.pi * theta) * theta / (4 * math.pi), 0.5)
    tabled = (
        (elements["record"] >= 0) | (elements["ballistic"] > 0) | (interval.propagator == "rk4")
    )
    arc_cpu = np.where(tabled, _ARC_CPU, _SCREENED_ARC_CPU) * block_count(points)
    cost_cpu = arcs * (arc_cpu + _CANDIDATE_CPU * points * share_seen) + propagation_cost_cpu(
        interval, elements
    )
    point_cpu = _TALLY_CPU
    if fleet.min_access_s:
        cost_cpu = _SIFTING * cost_cpu
    if navigation:
        steps = navigation.steps_before(interval.duration_s)
        sights = points * (1 - np.cos(theta)) / 2
        cost_cpu = LISTING * cost_cpu + steps * (
            _POSITION_CPU * block_count(points) + _SIGHT_CPU * sights
        )
        point_cpu += steps * _FIX_CPU
    starts = np.cumsum(fleet.sizes) - fleet.sizes
    return Estimate(
        np.add.reduceat(cost_cpu, starts) + point_cpu * points,
        np.add.reduceat(arcs, starts),
        np.add.reduceat(arcs * share_seen, starts) * points,
    )


def plan(
    interval: AnalysisInterval,
    work: Estimate,
    points: int,
    most_pieces: float,
    min_access_s: float = 0.0,
) -> list[Chunk]:
    """Tasks long enough to dwarf their overhead, and short enough to share out and to stop."""
    total_cpu = float(work.cost_cpu.sum())
    task_cpu = max(min(max(total_cpu / 8, 0.0015), 0.04), min(total_cpu / 500, 0.4))
    # How many tasks' worth each design is, by whichever measure is tightest.
    load = np.maximum(work.cost_cpu / (task_cpu * block_count(points)), work.arcs / _MOST_ARCS)
    if most_pieces < math.inf:
        load = np.maximum(load, work.pieces / (most_pieces * block_count(points)))
    reached = np.cumsum(np.maximum(load, min(points / _MOST_TALLIES, 1)))
    # A task also looks `min_access_s` beyond each end, which should not dwarf its own stretch.
    most_stretches = math.ceil(interval.duration_s / max(_SHORTEST_STRETCH_S, min_access_s))
    chunks, first = [], 0
    while first < len(load):
        before = reached[first - 1] if first else 0.0
        stop = max(int(np.searchsorted(reached, before + 1, "right")), first + 1)
        stretches = min(math.ceil(load[first]), most_stretches)
        arcs = work.arcs[first:stop].sum() / stretches
        chunks.append(Chunk(first, stop, stretches, int(arcs)))
        first = stop
    return chunks


def with_smaller_blocks(
    index: Index, work: Estimate, chunks: Sequence[Chunk], most_pieces: float
) -> Index:
    """Under thousands of satellites, a whole block has too many pieces in the shortest stretch."""
    pieces = max(work.pieces[chunk.first] / chunk.stretches for chunk in chunks)
    # The plan's own cuts leave up to `most_pieces`, and are not worth cutting again.
    if pieces <= 1.5 * most_pieces * len(index.blocks):
        return index
    tiles = math.ceil(len(index.order) * most_pieces / pieces / TILE_POINTS)
    blocks, starts = [], []
    for start, block in zip(index.starts, index.blocks, strict=True):
        for first in range(0, len(block.tiles), tiles):
            blocks.append(part_of(block, first, first + tiles))
            starts.append(start + first * TILE_POINTS)
    return replace(index, blocks=blocks, starts=starts)


def part_of(block: Block, first_tile: int, stop_tile: int) -> Block:
    ground = block.ground[first_tile * TILE_POINTS : stop_tile * TILE_POINTS]
    return Block(ground, block.tiles[first_tile:stop_tile], block.bounds)


def unscreened_cost_cpu(work: Estimate, fleet: Fleet) -> Floats:
    """What `estimate` leaves out for eccentric orbits, whose arcs are short, slow and unscreened.

    It is kept apart since the cuts, and so the last digits of every result, follow the estimate.
    """
    starts = np.cumsum(fleet.sizes) - fleet.sizes
    share = np.add.reduceat(np.minimum(fleet.elements["e"] / 0.05, 1.0), starts) / fleet.sizes
    return np.asarray(_ECCENTRIC_ARC_CPU * share * work.arcs)
