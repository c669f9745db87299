"""A bound on the gap that holds whenever the run starts and however long it lasts.

Every gap of a formation has a twin that begins within one cycle of the start. So if no gap in one
cycle and some more is as long as that more, no gap ever is. On a repeating ground track the twin is
at the same place; otherwise it is on the same parallel, and the region's whole band is proved.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.cells import Area, Band
from orbitloom_service.verification.bounds.figures import Gap
from orbitloom_service.verification.bounds.formation import Formation
from orbitloom_service.verification.bounds.worst_place import Aim, Extreme, worst_place
from orbitloom_service.verification.constraints import Worst
from orbitloom_service.verification.subject import Subject
from orbitloom_service.workers.executor import Executor

# The time proved beyond the cycle is this many times the gap expected, and this much more; and it
# grows this many times when that proves too little. More costs more, but is seldom done twice.
_ROOM, _ROOM_S, _GROWTH = 1.25, 120.0, 3.0
# A first round of cells is taken to be this large, to see if it can be afforded.
_FIRST_CELLS = 64
# So many recurrences of the band's worst gap are looked through, and so many flown.
_MOST_TWINS, _TWINS_FLOWN = 100_000, 4


class AnyTime(NamedTuple):
    """The short problem that stands for all time, and what was found of it.

    `bound_s` is infinite if nothing was shown.
    """

    subject: Subject
    region: Area | Targets
    extreme: Extreme | None
    bound_s: float
    spent_cpu: float


def any_time(
    subject: Subject,
    formation: Formation,
    region: Area | Targets,
    aim: Aim,
    expected_s: float,
    executor: Executor,
) -> AnyTime:
    if formation.repeat_s:
        cycle_s, subject = formation.repeat_s, replace(subject, drift=formation.repeat_drift)
    else:
        cycle_s, subject = formation.step_s, replace(subject, drift=formation.drift)
        region = Band(region, *formation.wedge_deg)
    points = len(region) if isinstance(region, Targets) else _FIRST_CELLS + len(region.whole(0))
    more_s, spent_cpu, extreme = _ROOM * expected_s + _ROOM_S, 0.0, None
    while True:
        figure = Gap(short := subject.over(0, cycle_s + more_s))
        if spent_cpu + figure.cost_cpu(2 * points) > aim.budget_cpu:
            return AnyTime(short, region, extreme, math.inf, spent_cpu)
        own = Aim(aim.budget_cpu - spent_cpu, aim.tolerance, min(aim.limit, more_s * (1 - 1e-9)))
        extreme = worst_place(figure, region, own, executor, give_up_above=more_s)
        spent_cpu += extreme.spent_cpu
        if extreme.bound < more_s:
            # Each end of a run may cut a window too short to count.
            bound_s = extreme.bound + 2 * subject.fleet.min_access_s
            return AnyTime(short, region, extreme, bound_s, spent_cpu)
        refuted = extreme.value > aim.limit and aim.tolerance is None
        if refuted or _ROOM * extreme.value < more_s:
            return AnyTime(short, region, extreme, math.inf, spent_cpu)
        more_s = _GROWTH * max(more_s, extreme.value)


def recurrence(
    subject: Subject,
    formation: Formation,
    region: Area | Targets,
    proof: AnyTime,
    executor: Executor,
) -> tuple[Worst | None, float]:
    """The short problem's worst gap, where it falls in the region and the span; and the cost."""
    if proof.extreme is None:
        return None, 0.0
    figure = Gap(proof.subject)
    gap, spent_cpu = figure.worst_at(proof.extreme.place, executor), figure.cost_cpu(1, 1)
    if formation.repeat_s:
        places, starts_s = gap.place, np.array([gap.start_s] * (gap.start_s < subject.duration_s))
    else:
        steps = math.ceil(max(subject.duration_s - gap.length_s, 0) / formation.step_s)
        lon_deg, starts_s = formation.twins(
            float(gap.place.lon_deg[0]),
            gap.start_s,
            np.arange(-1.0, min(steps, _MOST_TWINS // formation.planes)),
        )
        fits = (starts_s >= 0) & (starts_s + gap.length_s <= subject.duration_s)
        assert isinstance(proof.region, Band)
        places, chosen = proof.region.nearest_in_region(gap.place, lon_deg[fits], _TWINS_FLOWN)
        starts_s = starts_s[fits][chosen]
    worst = None
    for k, start_s in enumerate(starts_s.tolist()):
        near = Worst(places.take(np.array([k])), start_s, start_s + gap.length_s)
        found, cost_cpu = gap_around(subject, near, executor)
        worst = found if worst is None or found.length_s > worst.length_s else worst
        spent_cpu += cost_cpu
        if found.length_s >= gap.length_s - 0.01:
            break
    return worst, spent_cpu


def gap_around(subject: Subject, near: Worst, executor: Executor) -> tuple[Worst, float]:
    """The longest gap at a place, about some stretch of the span, followed to both of its ends."""
    pad_s, spent_cpu = near.length_s + _ROOM_S, 0.0
    while True:
        begin_s = math.floor(max(near.start_s - pad_s, 0.0))
        end_s = min(near.end_s + pad_s, subject.duration_s)
        figure = Gap(subject.over(begin_s, end_s - begin_s))
        gap, spent_cpu = figure.worst_at(near.place, executor), spent_cpu + figure.cost_cpu(1, 1)
        cut = gap.start_s <= 0 < begin_s or gap.end_s + begin_s >= end_s < subject.duration_s
        if not (cut and gap.length_s):
            return gap.later_by(begin_s), spent_cpu
        pad_s *= 4
