"""How long what is seen takes to reach the ground.

A window and a contact of the same satellite make a *chance*: something is seen as late as `seen_s`,
and can be on the ground from `ground_s`. A request made at t is met by the earliest chance with
`seen_s` ≥ t. So only chances that no other beats on both counts matter, and they rise in both.

Windows come in order of their start, and nothing lands before it is seen. Once the windows have
passed a chance's `ground_s`, no later one can beat it, and it is folded into the point's tally.
"""

from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Record, Records, record_type
from orbitloom_service.jit import inline, inner, kernel
from orbitloom_service.kernels.tally import JOIN_S

# Requests made until `reached_s` are counted: `wait_area` is the integral of their waits.
DELIVERY = record_type(
    reached_s="f8", wait_area="f8", wait_max="f8", windows="i8", latency_sum="f8", latency_max="f8"
)
CHANCE = record_type(design="i4", point="i4", seen_s="f8", ground_s="f8")


class Contacts(NamedTuple):
    """When each satellite can reach some station: rows `starts[k]` to `starts[k + 1]` of `spans`.

    They are in order and apart. Each satellite's last reaches the run's end, where waits are cut.
    """

    starts: Ints
    spans: Floats


class Carried(NamedTuple):
    """What one stretch of a block leaves to the next, by design and point."""

    open_windows: Records
    chances: Records


class WaitLog(NamedTuple):
    """If `waits` has any room, they are listed in it as kernels/waits.py describes.

    `state` holds how many there have been, and the design and the point in hand.
    """

    waits: Records
    state: Ints


@kernel
def merge_contacts(windows: Records) -> int:
    """Join the overlaps of windows sorted by satellite and start. Returns how many are left."""
    count = 0
    for k in range(len(windows)):
        window, last = windows[k], windows[max(count - 1, 0)]
        if count and window.satellite == last.satellite and window.start_s - last.end_s <= JOIN_S:
            last.end_s = max(last.end_s, window.end_s)
        else:
            windows[count] = window
            count += 1
    return count


@inline
def _first_contact(spans: Floats, low: int, high: int, t: float) -> int:
    """The first of rows `low` to `high` that ends at or after `t`, as the last one does."""
    while low < high:
        middle = (low + high) >> 1
        earlier = spans[np.uint64(middle), 1] < t
        low, high = middle + 1 if earlier else low, high if earlier else middle
    return low


@inner
def _list(log: WaitLog, first: float, last: float) -> None:
    for length in (first, -last):
        if abs(length) > JOIN_S:
            if log.state[0] < len(log.waits):
                wait = log.waits[log.state[0]]
                wait.design, wait.point, wait.length_s = log.state[1], log.state[2], length
            log.state[0] += 1


@inline
def _fold(tally: Record, seen: float, ground: float, log: WaitLog) -> None:
    if seen > tally.reached_s:
        first, last = max(ground - tally.reached_s, 0.0), max(ground - seen, 0.0)
        tally.wait_area += (first - last) * (first + last) / 2
        tally.wait_max = max(tally.wait_max, first)
        tally.reached_s = seen
        if len(log.waits):
            _list(log, first, last)


@inline
def _at(chances: Records, k: int) -> Record:
    return chances[np.uint64(k)]  # This spares a check for a negative index.


@inline
def _fold_until(
    tally: Record, chances: Records, first: int, stop: int, t: float, log: WaitLog
) -> int:
    while first < stop and _at(chances, first).ground_s <= t:
        _fold(tally, _at(chances, first).seen_s, _at(chances, first).ground_s, log)
        first += 1
    return first


@inline
def _move(chances: Records, source: int, target: int) -> None:
    _at(chances, target).seen_s = _at(chances, source).seen_s
    _at(chances, target).ground_s = _at(chances, source).ground_s


@inline
def _insert(chances: Records, first: int, stop: int, seen: float, ground: float) -> int:
    """Put a chance among those from `first` to `stop`, unless one beats it. Returns the stop."""
    place = stop
    while place > first and _at(chances, place - 1).ground_s > ground:
        place -= 1
    if place > first and _at(chances, place - 1).seen_s >= seen:
        return stop
    kept = place
    while kept < stop and _at(chances, kept).seen_s <= seen:
        kept += 1
    if place > first and _at(chances, place - 1).ground_s == ground:
        place -= 1
    if kept == place:
        for k in range(stop, place, -1):
            _move(chances, k - 1, k)
    else:
        for k in range(kept, stop):
            _move(chances, k, place + 1 + k - kept)
    _at(chances, place).seen_s, _at(chances, place).ground_s = seen, ground
    return place + 1 + stop - kept


@inner
def _narrow(contacts: Contacts, begin: float, end: float, rows: Ints) -> None:
    """For each satellite, the first and last contact that can serve this stretch."""
    for satellite in range(len(rows)):
        low, high = contacts.starts[satellite], contacts.starts[satellite + 1] - 1
        rows[satellite, 0] = _first_contact(contacts.spans, low, high, begin)
        rows[satellite, 1] = _first_contact(contacts.spans, low, high, end)
        rows[satellite, 2] = -1


@inline
def _take_in(
    window: Record,
    spans: Floats,
    row: int,
    tally: Record,
    chances: Records,
    first: int,
    stop: int,
    log: WaitLog,
) -> tuple[int, int]:
    """Add a window's chances, from its satellite's next contact on. Returns their new bounds."""
    start, end = window.start_s, window.end_s
    while True:
        rise, fall = spans[np.uint64(row), 0], spans[np.uint64(row), 1]
        if rise <= start:
            first = _fold_until(tally, chances, first, stop, start, log)
            _fold(tally, min(end, fall), start, log)
        elif min(end, fall) > tally.reached_s:
            stop = _insert(chances, first, stop, min(end, fall), rise)
        if fall >= end:
            return first, stop
        row += 1


@inline
def _is_next(windows: Records, k: int, designs: Ints, design: int, point: int) -> bool:
    if k == len(windows):
        return False
    window = windows[np.uint64(k)]
    return bool(window.point == point and designs[np.uint32(window.satellite)] == design)


@kernel
def deliver(
    windows: Records,
    designs: Ints,
    contacts: Contacts,
    carried: Carried,
    stretch: tuple[float, float, float],
    rows: Ints,
    tallies: Records,
    points: tuple[int, int],
    chances: Records,
    log: WaitLog,
) -> int:
    """Add one task's windows to `tallies[design, point]`. Returns how many `chances` are left.

    `rows` has three places for each satellite: `_narrow` fills two, and the third names the point
    at which it has a window that began in an earlier stretch.
    """
    (begin, end, duration), spans = stretch, contacts.spans
    _narrow(contacts, begin, end, rows)
    next_window = next_open = next_chance = count = 0
    for design in range(len(tallies)):
        for point in range(points[1] - points[0]):
            tally, first, stop = tallies[design, points[0] + point], count, count
            log.state[1], log.state[2] = design, points[0] + point
            while next_chance < len(carried.chances):
                chance = carried.chances[next_chance]
                if chance.point != point or chance.design != design:
                    break
                chances[stop].seen_s, chances[stop].ground_s = chance.seen_s, chance.ground_s
                stop, next_chance = stop + 1, next_chance + 1
            while _is_next(carried.open_windows, next_open, designs, design, point):
                rows[carried.open_windows[next_open].satellite, 2] = point
                next_open += 1
            while _is_next(windows, next_window, designs, design, point):
                window = windows[np.uint64(next_window)]
                start, own = window.start_s, rows[np.uint32(window.satellite)]
                next_window += 1
                row = _first_contact(spans, own[0], own[1], start)
                if start > begin + JOIN_S or own[2] != point:
                    latency = max(spans[np.uint64(row), 0] - start, 0.0)
                    tally.windows += 1
                    tally.latency_sum += latency
                    tally.latency_max = max(tally.latency_max, latency)
                first, stop = _take_in(window, spans, row, tally, chances, first, stop, log)
            first = _fold_until(tally, chances, first, stop, end, log)
            if end == duration:
                _fold(tally, duration, duration, log)
            for k in range(first, stop):
                _move(chances, k, count)
                chances[count].design, chances[count].point = design, point
                count += 1
    return count
