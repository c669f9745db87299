"""Evaluates a fleet over a scenario: plans the tasks, hands them out and gathers the answers."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Any, TypeAlias

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints, Records
from orbitloom_service.engine.brief_windows import perform_sifted, with_surroundings
from orbitloom_service.engine.delivery import ContactList, Stations, with_antennas
from orbitloom_service.engine.fleet import Fleet
from orbitloom_service.engine.gathering import GapReader, Gathering
from orbitloom_service.engine.plan import Chunk, Estimate, estimate, plan, with_smaller_blocks
from orbitloom_service.engine.prepared import PreparedScenario
from orbitloom_service.engine.task import NONE_EXISTING, Flown, Task, perform, writable
from orbitloom_service.engine.windows import Place, WindowList
from orbitloom_service.kernels.delivery import Contacts
from orbitloom_service.limits import Limits
from orbitloom_service.metrics import SUMMARY, SUMMARY_METRICS
from orbitloom_service.orbits.motion import Ephemeris
from orbitloom_service.orbits.propagation import AnalysisInterval, Propagation
from orbitloom_service.workers.executor import Executor

__all__ = ["Outcome", "PreparedScenario", "WindowReader", "contacts_of", "evaluate"]

_NULL_SUMMARY = np.array([tuple(0 if m.whole else np.nan for m in SUMMARY_METRICS)], SUMMARY)
# A task holds its own windows, or its gaps, which are fewer and smaller. So a long run is given
# more tasks, and not larger ones.
_PIECES_FOR_WINDOWS, _PIECES_FOR_GAPS = 400_000, 2_000_000
# Contacts are found for many designs at once, up to about this many arcs.
_CONTACT_ARCS = 250_000


@dataclass
class Outcome:
    """Points are in the index's order. `tallies` and `point_figures` are of the last design.

    `absent` marks satellites that were not in orbit throughout; `ends_s` says when they fell.
    `out_of_contact` marks those that never reach one of the stations, if there are any.
    """

    summaries: Records
    tallies: Records
    windows: Records
    absent: Bools
    ends_s: Floats
    out_of_contact: Bools
    point_figures: dict[str, Floats] = field(default_factory=dict)


# Takes the windows of each task, as `Part` describes them. A point's stretches come in order.
WindowReader: TypeAlias = Callable[[Records, Place], None]


def evaluate(
    prepared: PreparedScenario,
    fleet: Fleet,
    executor: Executor,
    *,
    windows_within: Limits | None = None,
    read_windows: WindowReader | None = None,
    read_gaps: Sequence[GapReader] = (),
    read_waits: Sequence[GapReader] = (),
    read_points: Callable[[Gathering], None] | None = None,
    work: Estimate | None = None,
    most_pieces: float = math.inf,
) -> Outcome:
    """Windows are kept only if `windows_within` gives their limit; or else may be streamed.

    `read_points` takes the designs a few at a time, in order, once their figures are whole.
    `most_pieces` is about how many pieces of windows one task may find.
    """
    interval, points, satellites = prepared.interval, len(prepared.index.order), len(fleet.elements)
    keep_gaps = prepared.percentile is not None or bool(read_gaps)
    work = work or estimate(interval, fleet, points, prepared.navigation)
    if prepared.stations or prepared.navigation or fleet.min_access_s:
        most_pieces = min(most_pieces, _PIECES_FOR_WINDOWS)
    elif keep_gaps:
        most_pieces = min(most_pieces, _PIECES_FOR_GAPS)
    chunks = plan(interval, work, points, most_pieces, fleet.min_access_s)
    if most_pieces < math.inf and not prepared.existing:
        index = with_smaller_blocks(prepared.index, work, chunks, most_pieces)
        prepared = replace(prepared, index=index)
    outcome = Outcome(
        summaries=_NULL_SUMMARY.repeat(len(fleet.sizes)),
        tallies=None,
        windows=None,
        absent=np.zeros(satellites, bool),
        ends_s=np.empty(satellites),
        out_of_contact=np.zeros(satellites, bool),
    )
    outcome.summaries["satellite_count"] = fleet.sizes
    windows = WindowList(fleet, np.arange(points), windows_within) if windows_within else None
    reader = read_windows if windows is None else windows.add
    keep = (bool(reader or prepared.stations), keep_gaps)
    firsts = np.concatenate([[0], fleet.sizes.cumsum()])
    tasks = (
        task
        for chunk in chunks
        for task in _tasks(prepared, fleet, chunk, firsts, executor, keep, outcome)
    )
    count = sum(chunk.stretches for chunk in chunks) * len(prepared.index.blocks)
    parts: Any = executor.map(perform_sifted if fleet.min_access_s else perform, tasks, count)
    with closing(parts):
        contacts = _contacts(prepared, fleet, chunks, firsts, executor, outcome)
        for chunk in chunks:
            sizes = fleet.sizes[chunk.first : chunk.stop]
            gathering = Gathering(prepared, sizes, next(contacts, None), read_gaps, read_waits)
            for place in _places(prepared, chunk, firsts):
                part = next(parts)
                gathering.add(part, place)
                if reader is not None:
                    reader(writable(part.windows), place)
            gathering.summarize(outcome.summaries[chunk.first : chunk.stop])
            if read_points:
                read_points(gathering)
    outcome.tallies, outcome.point_figures = gathering.tallies[-1], gathering.point_figures()
    if windows is not None:
        outcome.windows = windows.whole()
    return outcome


def _tasks(
    prepared: PreparedScenario,
    fleet: Fleet,
    chunk: Chunk,
    firsts: Ints,
    executor: Executor,
    keep: tuple[bool, bool],
    outcome: Outcome,
) -> Iterator[Task]:
    """Stretch by stretch, then block by block. One propagation serves all the blocks."""
    interval, members = prepared.interval, slice(firsts[chunk.first], firsts[chunk.stop])
    design_count = chunk.stop - chunk.first
    designs = np.repeat(np.arange(design_count), fleet.sizes[chunk.first : chunk.stop])
    propagation = Propagation(interval, fleet.elements[members], fleet.records, executor.check)

    def fly(stretch: tuple[float, float]) -> Flown:
        ephemeris = propagation.over(*stretch)
        if fleet.strays is not None:
            ephemeris = _strayed(ephemeris, fleet.strays[members])
        outcome.absent[members], outcome.ends_s[members] = propagation.absent, propagation.ends_s
        return Flown(ephemeris, *stretch)

    stretches = with_surroundings(map(fly, _stretches(interval, chunk)), fleet.min_access_s)
    for (ephemeris, begin_s, end_s), surroundings in stretches:
        for k, block in enumerate(prepared.index.blocks):
            yield Task(
                ephemeris=ephemeris,
                sensors=fleet.sensors[members],
                designs=designs,
                design_count=design_count,
                block=block,
                existing=prepared.existing[k] if prepared.existing else NONE_EXISTING,
                begin_s=begin_s,
                end_s=end_s,
                start_days=interval.start.days,
                in_view=prepared.in_view,
                keep_windows=keep[0],
                keep_gaps=keep[1],
                navigation=prepared.navigation,
                expected_arcs=chunk.arcs + len(designs),
                surroundings=surroundings if fleet.min_access_s else (),
            )


def _strayed(ephemeris: Ephemeris, strays: Floats) -> Ephemeris:
    motions = ephemeris.motions.copy()
    inclination = np.arctan2(motions["sin_i"], motions["cos_i"]) + strays[:, 0]
    inclination = np.clip(inclination, 0, math.pi)
    motions["cos_i"], motions["sin_i"] = np.cos(inclination), np.sin(inclination)
    motions["a"] += strays[:, 1]
    return ephemeris._replace(motions=motions)


def contacts_of(
    interval: AnalysisInterval, stations: Stations, fleet: Fleet, executor: Executor
) -> Contacts:
    fleet = with_antennas(fleet, stations.antenna)
    listed = ContactList(fleet, interval.duration_s, stations.limits)
    prepared = PreparedScenario(interval, stations.index)
    evaluate(prepared, fleet, executor, read_windows=listed.add, most_pieces=_PIECES_FOR_WINDOWS)
    contacts = listed.whole()
    ends_s = contacts.spans[:, 1]
    ends_s[ends_s < interval.duration_s] -= stations.early_s
    return contacts


def _stretches(interval: AnalysisInterval, chunk: Chunk) -> Iterator[tuple[float, float]]:
    return pairwise(interval.duration_s * (k / chunk.stretches) for k in range(chunk.stretches + 1))


def _places(prepared: PreparedScenario, chunk: Chunk, firsts: Ints) -> Iterator[Place]:
    """In the order of the tasks."""
    designs, index = slice(chunk.first, chunk.stop), prepared.index
    satellites = slice(int(firsts[chunk.first]), int(firsts[chunk.stop]))
    for begin_s, end_s in _stretches(prepared.interval, chunk):
        for first, block in zip(index.starts, index.blocks, strict=True):
            yield Place(
                designs, satellites, slice(first, first + len(block.ground)), begin_s, end_s
            )


def _contacts(
    prepared: PreparedScenario,
    fleet: Fleet,
    chunks: list[Chunk],
    firsts: Ints,
    executor: Executor,
    outcome: Outcome,
) -> Iterator[Contacts]:
    """Each chunk's, over the whole run, as a window may wait for any later contact."""
    if (stations := prepared.stations) is None:
        return
    duration_s = prepared.interval.duration_s
    rounds = np.cumsum([chunk.arcs * chunk.stretches for chunk in chunks]) // _CONTACT_ARCS
    for _, numbers in groupby(range(len(chunks)), rounds.__getitem__):
        together = [chunks[k] for k in numbers]
        first, stop = together[0].first, together[-1].stop
        part = fleet.only(np.arange(first, stop))
        starts, spans = contacts_of(prepared.interval, stations, part, executor)
        outcome.out_of_contact[firsts[first] : firsts[stop]] = spans[starts[:-1], 0] == duration_s
        for chunk in together:
            low, high = firsts[[chunk.first, chunk.stop]] - firsts[first]
            yield Contacts(starts[low : high + 1], spans)
