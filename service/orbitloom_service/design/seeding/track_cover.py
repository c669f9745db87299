"""Chooses the fewest satellites on given ground tracks that leave no gap above a limit.

On a repeating track, a satellite is known by its delay alone. With delays and times on a grid, the
question is one of set cover, as Lee, Shimizu, Yoshikawa and Ho (2020) pose it: a column for each
satellite that could fly, and a row for each place and time.
"""

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints, Records
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.seeding.set_cover import cheap_covers
from orbitloom_service.design.space.decoding import fleet_of
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.design.space.group import COUNTS
from orbitloom_service.earth.constants import DAY_S
from orbitloom_service.engine.fleet import combine
from orbitloom_service.workers.executor import Executor

# How many delays each attempt chooses among. Fewer make each move of the search cheaper, which wins
# where passes are long; more are needed to fit short passes together.
DELAY_COUNTS = (720, 360, 1440, 720)
# More times and places make a cover likelier to pass its proof, and slower to find.
_TIMES, _MOST_ROWS, _PLACES = 1440, 6000, 12
# The cheapest cover may fail between the places, so dearer ones are kept too.
_KEPT = 8


def has_tracks(space: DesignSpace) -> bool:
    return all(group.track is not None for group in space.groups)


def cover_on_tracks(
    screening: Screening, leader: Floats, delays: int, rng: np.random.Generator, executor: Executor
) -> Floats:
    """Some designs on the `leader`'s tracks that cover a sample of places, the cheapest first."""
    space, requirement = screening.on_grid.space, screening.requirement
    days = max(group.track.days for group in space.groups if group.track)
    span_s = min(requirement.life_s, max(screening.span_s, days * DAY_S))
    trial = screening.trial(screening.samples().places(_PLACES), span_s)
    points, shares = trial.region_grid.most_points, np.arange(delays) / delays
    orbits = [g.delayed(g.elements(own)[0, 0], shares) for g, own in space.parts(leader[None])]
    sensor = trial.scenario.sensor
    fleets = [fleet_of(g, rows, sensor) for g, rows in zip(space.groups, orbits, strict=True)]

    times = min(_TIMES, _MOST_ROWS // points)
    grid = (span_s, times, requirement.gap_limit_s)
    covers = np.zeros((len(orbits) * delays, points * times), bool)
    windows = trial.windows(combine(fleets), executor)
    _mark(covers, windows["satellite"], windows, *grid)
    # The run's start counts as a moment of coverage.
    wanted = np.tile((np.arange(times) + 1) * (span_s / times) > requirement.gap_limit_s, points)
    if existing := trial.existing_outcome(executor):
        already, windows = np.zeros((1, len(wanted)), bool), existing.windows
        _mark(already, np.zeros(len(windows), np.int64), windows, *grid)
        wanted &= ~already[0]

    designs = [group.design for group in space.groups]
    costs = [(d.cost_per_satellite or 0) + (d.cost_per_plane or 0) or 1.0 for d in designs]
    found = cheap_covers(
        covers[:, wanted],
        np.repeat(np.arange(len(orbits)), delays),
        np.array(costs, float),
        np.array([group.satellites[-1] for group in space.groups]),
        trial.scenario.min_satellites_in_view + requirement.options.lost_satellites,
        rng,
        executor.check,
    )
    genes = np.tile(leader, (min(len(found), _KEPT), 1))
    for row, chosen in zip(genes, found, strict=False):
        for (group, own), rows, used in zip(
            space.parts(row[None]), orbits, np.split(chosen, len(orbits)), strict=True
        ):
            own[0, COUNTS] = np.searchsorted(group.satellites, used.sum())
            group.elements(own)[0, : used.sum()] = rows[used]
    return space.repair(genes) if len(genes) else genes


def _mark(
    covers: Bools, columns: Ints, windows: Records, span_s: float, times: int, limit_s: float
) -> None:
    """A window covers each step of time that lies from its start to one limit after its end."""
    firsts = np.ceil(windows["start_s"] * (times / span_s)).astype(int)
    stops = np.minimum((windows["end_s"] + limit_s) * (times / span_s) + 1e-9, times).astype(int)
    offsets = windows["point"] * times
    for column, first, stop in zip(columns, offsets + firsts, offsets + stops, strict=True):
        covers[column, first:stop] = True
