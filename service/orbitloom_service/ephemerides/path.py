"""From tables of states to one satellite's path through a run."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.constants import DAY_S, RADIUS_KM, REENTRY_KM
from orbitloom_service.ephemerides.contents import END_SLACK_S, Reading, StateTable
from orbitloom_service.ephemerides.size import LOWEST_KM, apsides_km, described
from orbitloom_service.ephemerides.spacing import followed
from orbitloom_service.errors import InputError, shown
from orbitloom_service.orbits.motion import Segment
from orbitloom_service.orbits.orbit import MAX_SEMI_MAJOR_AXIS_KM
from orbitloom_service.orbits.trajectory import Trajectory, cropped, shifted

# Many writers start a segment just after the last one's end. That is no gap.
_JOIN_SLACK_S = 1.0
# An ephemeris that ends below this height ends in re-entry.
_FALLEN_KM = REENTRY_KM + 30
_LAGRANGE_STENCIL, _HERMITE_STENCIL = 8, 4
# Over so short a time, the cubic between a segment's ends is true to a millimetre. A polynomial
# through all its states would magnify their rounding just beyond them, where velocities are taken.
_BRIEF_S = 10.0
_LONGEST_S = 200 * 365 * DAY_S


def tabulated_path(tables: Sequence[StateTable], name: str, reading: Reading) -> Trajectory:
    pieces = [piece for table in tables for piece in _unbroken(table, name)]
    spans = _useable_spans(pieces, name, reading)
    last_km = math.hypot(*spans[-1][2].states[-1, :3]) - RADIUS_KM
    _require_span(spans[0][0], spans[-1][1], LOWEST_KM < last_km < _FALLEN_KM, name, reading)
    segments, until_s = [], reading.until_s
    for begin_s, end_s, table in spans:
        reading.check()
        if max(begin_s, 0) < min(end_s, until_s):
            segments.append(_segment(table, max(begin_s, 0), min(end_s, until_s), name, reading))
    return trajectory(segments, name, reading, apsides_km([span[2] for span in spans], until_s))


def _unbroken(table: StateTable, name: str) -> Iterator[StateTable]:
    """Two states at one time mark a manoeuvre, unless they are the same."""
    if not np.abs(table.times_s).max() < _LONGEST_S:
        raise InputError(f"The times of {shown(name)} span centuries. They must be in seconds.")
    together = np.diff(table.times_s) < 1e-6
    kept = np.append(True, ~together | np.diff(table.states, axis=0).any(axis=1))
    times_s, states = table.times_s[kept], table.states[kept]
    cuts = np.flatnonzero(np.diff(times_s) < 1e-6) + 1
    for first, stop in pairwise([0, *cuts.tolist(), len(times_s)]):
        if stop - first > 1:
            yield table._replace(times_s=times_s[first:stop], states=states[first:stop])
        elif len(cuts) > len(times_s) / 2:
            raise InputError(f"Most states of {shown(name)} share their times. Give more digits.")


def _useable_spans(
    tables: list[StateTable], name: str, reading: Reading
) -> list[tuple[float, float, StateTable]]:
    """In order of time. Where two overlap, the later takes over as soon as it begins."""
    spans = [
        (max(float(t.times_s[0]), t.useable_s[0]), min(float(t.times_s[-1]), t.useable_s[1]), t)
        for t in tables
    ]
    spans = sorted((span for span in spans if span[0] < span[1]), key=lambda span: span[0])
    if not spans:
        raise InputError(
            f"The ephemeris of {shown(name)} has no useable span with two states. Give a single "
            "state as an orbit, with position_km and velocity_km_s."
        )
    overlaps = 0
    for k, ((begin_s, end_s, table), (next_s, next_end_s, _)) in enumerate(pairwise(spans[:])):
        if next_end_s <= end_s or next_s == begin_s:
            raise InputError(
                f"Two segments of {shown(name)} cover the same time, from "
                f"{_when(next_s, reading)}. Keep one, or give each satellite its own OBJECT_NAME."
            )
        overlaps += next_s < end_s - _JOIN_SLACK_S
        if next_s <= end_s + _JOIN_SLACK_S:
            spans[k] = begin_s, next_s, table
    if overlaps:
        reading.unused(name, "has segments that overlap. Each is used until the next begins.")
    spans[0] = (spans[0][0] - END_SLACK_S, *spans[0][1:])
    spans[-1] = (spans[-1][0], spans[-1][1] + END_SLACK_S, spans[-1][2])
    return spans


def _when(elapsed_s: float, reading: Reading) -> str:
    return str(reading.clock.instant(reading.clock.run_s(elapsed_s)))


def _require_span(begin_s: float, end_s: float, falls: bool, name: str, reading: Reading) -> None:
    if begin_s <= 0 < end_s and (falls or reading.clock.run_s(end_s) >= reading.duration_s):
        return
    first, last = _when(begin_s + END_SLACK_S, reading), _when(end_s - END_SLACK_S, reading)
    raise InputError(
        f"The ephemeris of {shown(name)} is useable from {first} to {last}, and is needed from "
        f"{reading.clock.start} to {reading.clock.instant(reading.duration_s)}. Keep the run "
        "within the file's span, or export a longer file."
    )


def _segment(
    table: StateTable, begin_s: float, end_s: float, name: str, reading: Reading
) -> Segment:
    has_velocities, hermite = table.states.shape[1] == 6, table.hermite
    if has_velocities and table.times_s[-1] - table.times_s[0] < _BRIEF_S:
        table = StateTable(table.times_s[[0, -1]], table.states[[0, -1]], table.frame)
    if table.stencil is None and len(table.times_s) < _LAGRANGE_STENCIL:
        hermite = has_velocities
    stencil = table.stencil or (_HERMITE_STENCIL if hermite else _LAGRANGE_STENCIL)
    # For now the segment holds whole states in place of positions.
    whole = cropped(
        Segment(begin_s, end_s, table.times_s, table.states, None, stencil), begin_s, end_s
    )
    times_s, states, fixed = whole.times_s, whole.positions_km, table.frame.name == "itrf"
    _require_aloft(times_s, states, (begin_s, end_s), name, reading)
    if not fixed:
        states = reading.in_teme(states, table.frame, times_s)
    velocities = states[:, 3:] if has_velocities else None
    segment = Segment(
        begin_s, end_s, times_s, states[:, :3], velocities if hermite else None, stencil, fixed
    )
    return followed(segment, velocities, name, reading)


def _require_aloft(
    times_s: Floats, states: Floats, span_s: tuple[float, float], name: str, reading: Reading
) -> None:
    r = np.linalg.norm(states[:, :3], axis=1)
    flown = (times_s >= span_s[0]) & (times_s <= span_s[1])
    lowest_km = np.where(flown, RADIUS_KM + LOWEST_KM, RADIUS_KM - 30)
    if len(bad := np.flatnonzero((r < lowest_km) | (r > 2 * MAX_SEMI_MAJOR_AXIS_KM))):
        raise InputError(
            f"At {_when(times_s[bad[0]], reading)}, {shown(name)} is {r[bad[0]]:,.7g} km from the "
            "Earth's centre, which is not in orbit round it. Check the units: an OEM is in km, and "
            "an STK file in metres unless it gives DistanceUnit. Leave any launch out of the run."
        )


def trajectory(
    segments: Sequence[Segment],
    name: str,
    reading: Reading,
    apsides: tuple[float, float] | None = None,
) -> Trajectory:
    """The path that `segments`, which are in elapsed time, take through the run."""
    flown = [
        shifted(segment, -ahead_s)._replace(begin_s=first_s, end_s=last_s)
        for segment in segments
        for first_s, last_s, ahead_s in reading.clock.between_leaps(*segment[:2])
        if last_s > 0 and first_s < reading.duration_s
    ]
    if not flown:
        raise InputError(
            f"The ephemeris of {shown(name)} has no useable segment in the run, or the satellite "
            "has fallen by then. Move the run."
        )
    ends_s = [0.0, *(segment.end_s for segment in flown)]
    gaps = [(a, s.begin_s) for a, s in zip(ends_s, flown, strict=False) if s.begin_s > a + 1e-6]
    falls = math.hypot(*flown[-1].positions_km[-1]) < RADIUS_KM + _FALLEN_KM
    if ends_s[-1] < reading.duration_s - 1e-6 and not falls:
        gaps.append((ends_s[-1], reading.duration_s))
    end_s = ends_s[-1] if falls else reading.duration_s + END_SLACK_S
    if gaps:
        reading.warn(
            "ephemeris_gap",
            name,
            f"has no useable states for {sum(b - a for a, b in gaps):,.0f} s of the run, first "
            f"from {reading.clock.instant(gaps[0][0])}. The satellite sees nothing then.",
        )
    return described(flown, end_s, apsides, reading)
