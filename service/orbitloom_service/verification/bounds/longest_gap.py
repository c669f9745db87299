"""The longest gap in a region: by symmetry where that is close enough, and otherwise directly."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.earth.constants import DAY_S
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds.any_time import any_time, gap_around, recurrence
from orbitloom_service.verification.bounds.cells import Area
from orbitloom_service.verification.bounds.figures import Cells, Gap
from orbitloom_service.verification.bounds.formation import Formation, formation_of
from orbitloom_service.verification.bounds.worst_place import Aim, worst_place
from orbitloom_service.verification.constraints import Worst
from orbitloom_service.verification.subject import Subject
from orbitloom_service.workers.executor import Executor

# A span is long if it is over two days, and a usual proof's cells would cost more than this.
_SHORT_S, _USUAL_CELLS, _LONG_CPU = 2 * DAY_S, 2000, 0.03
# A first look at a long span is at so many places, for a day or so many times the limit.
_LOOK_PLACES, _LOOK_LIMITS = 16, 4
# The share of the budget that symmetry may use on a long span; and what it may on a short one,
# unless the direct proof cost more.
_SYMMETRY_SHARE, _SYMMETRY_CPU = 0.25, 0.05
# A band is stricter than a region, so it is tried first only if it is under this share of the work.
_SHORTCUT = 0.25
# A shift of more than this for each radian is several times a low orbit's. These shares of it are
# tried, on cells of this radius.
_SLOW_SHIFT_S, _SHIFT_SHARES, _PROBE_RADIUS = 20_000, 3.0 ** -np.arange(6), 5e-4


class GapProof(NamedTuple):
    """`worst` is in the region and the span. `any_time_bound_s` is infinite if there is none.

    `suspects` are the worst places tried, if the proof was direct.
    """

    worst: Worst
    bound_s: float
    any_time_bound_s: float
    cut_short: bool
    spent_cpu: float
    suspects: Targets | None = None


def is_long(subject: Subject) -> bool:
    return subject.duration_s > _SHORT_S and subject.cost_cpu(_USUAL_CELLS) > _LONG_CPU


def longest_gap(
    subject: Subject,
    region: Area | Targets,
    aim: Aim,
    executor: Executor,
    suspects: Targets | None = None,
) -> GapProof:
    """With a tolerance, a bound for any time is sought too."""
    subject = _with_best_shifts(subject, region, executor)
    formation, tried_cpu = formation_of(subject.fleet, subject.scenario.interval), 0.0
    only_a_verdict = aim.limit == 0 or (aim.tolerance is None and aim.limit < _SHORT_S)
    if formation and only_a_verdict and _is_shortcut(subject, formation, region, aim.limit):
        own = replace(aim, budget_cpu=_SYMMETRY_SHARE * aim.budget_cpu)
        always = any_time(subject, formation, region, own, aim.limit, executor)
        gap, tried_cpu = recurrence(subject, formation, region, always, executor)
        tried_cpu += always.spent_cpu
        if gap and always.bound_s <= aim.limit:
            always_s = max(always.bound_s, gap.length_s)
            return GapProof(gap, min(always_s, subject.duration_s), always_s, False, tried_cpu)
        if gap and gap.length_s > aim.limit and aim.tolerance is None:
            return GapProof(gap, subject.duration_s, math.inf, False, tried_cpu)
        formation = None if aim.tolerance is None else formation
    if is_long(subject):
        proof = _over_a_long_span(subject, region, aim, executor, suspects, formation)
        return proof._replace(spent_cpu=proof.spent_cpu + tried_cpu)
    proof = _direct(subject, region, aim, executor, suspects)
    proof = proof._replace(spent_cpu=proof.spent_cpu + tried_cpu)
    if aim.tolerance is None or formation is None:
        return proof
    own = replace(aim, budget_cpu=max(proof.spent_cpu, _SYMMETRY_CPU))
    always = any_time(subject, formation, region, own, proof.worst.length_s, executor)
    # Two bounds within the tolerance may come in either order, which would only confuse.
    always_s = max(always.bound_s, proof.worst.length_s if proof.cut_short else proof.bound_s)
    bound_s, spent_cpu = min(proof.bound_s, always_s), proof.spent_cpu + always.spent_cpu
    return proof._replace(bound_s=bound_s, any_time_bound_s=always_s, spent_cpu=spent_cpu)


def _is_shortcut(
    subject: Subject, formation: Formation, region: Area | Targets, limit_s: float
) -> bool:
    """Whether a proof for any time is far less work than the direct one. Over the globe it is."""
    if is_long(subject):
        return True
    if isinstance(region, Targets) or formation.repeat_s:
        return False
    (west, _, east, _), wedge = region.shape.bounds, formation.wedge_deg
    share = (
        (wedge[1] - wedge[0]) / (east - west) * (formation.step_s + limit_s) / subject.duration_s
    )
    return bool(share < _SHORTCUT and east - west >= wedge[1] - wedge[0])


def _with_best_shifts(subject: Subject, region: Area | Targets, executor: Executor) -> Subject:
    """A thin beam may shift its windows as far as its slowest pass needs, and every bound pays.

    The passes that end the longest gaps are often far quicker. Any allowance is sound, since the
    kernels use no pass that needs more; so the one that gives the lowest bounds is chosen.
    """
    slow = subject.fleet.sensors["shift_s_per_inset"] > _SLOW_SHIFT_S
    if not slow.any() or isinstance(region, Targets):
        return subject
    cells = [Cells(region.places(region.parts(region.whole(0), _LOOK_PLACES)), _PROBE_RADIUS)]
    choices, bounds_s = [], []
    for share in _SHIFT_SHARES:
        sensors = np.array(subject.fleet.sensors)
        sensors["shift_s_per_inset"][slow] *= share
        choices.append(replace(subject, fleet=replace(subject.fleet, sensors=sensors)))
        figure = Gap(choices[-1].over(0, min(subject.duration_s, _SHORT_S)))
        bounds_s.append(
            figure.measure(cells[0].centres.take(np.arange(0)), cells, executor)[1].mean()
        )
    return choices[int(np.argmin(bounds_s))]


def _direct(
    subject: Subject,
    region: Area | Targets,
    aim: Aim,
    executor: Executor,
    suspects: Targets | None,
    known: Worst | None = None,
) -> GapProof:
    figure = Gap(subject)
    found = worst_place(figure, region, aim, executor, suspects, known.length_s if known else -1)
    worst = known if known and known.length_s >= found.value else None
    worst = worst or figure.worst_at(found.place, executor)
    bound_s = max(found.bound, worst.length_s)
    return GapProof(worst, bound_s, math.inf, found.cut_short, found.spent_cpu, found.places)


def _over_a_long_span(
    subject: Subject,
    region: Area | Targets,
    aim: Aim,
    executor: Executor,
    suspects: Targets | None,
    formation: Formation | None,
) -> GapProof:
    worst, spent_cpu = first_look(subject, region, aim, executor, suspects)
    always_s = math.inf

    def rest(share: float = 1.0) -> Aim:
        left_cpu = aim.allows_cpu(worst.length_s, spent_cpu) - spent_cpu
        return replace(aim, budget_cpu=min(left_cpu, share * aim.budget_cpu))

    if formation and (aim.tolerance is not None or worst.length_s <= aim.limit):
        own = rest(_SYMMETRY_SHARE)
        always = any_time(subject, formation, region, own, worst.length_s, executor)
        again, cost_cpu = recurrence(subject, formation, region, always, executor)
        worst = again if again and again.length_s > worst.length_s else worst
        always_s = max(always.bound_s, worst.length_s)
        spent_cpu += always.spent_cpu + cost_cpu
    bound_s = min(always_s, subject.duration_s)
    if subject.fleet.min_access_s and aim.settles(worst.length_s) < bound_s < subject.duration_s:
        bound_s, cost_cpu = _with_own_ends(subject, region, always.bound_s, rest(), executor)
        bound_s, spent_cpu = max(bound_s, worst.length_s), spent_cpu + cost_cpu
    settled = bound_s <= aim.settles(worst.length_s)
    if settled or Gap(subject).cost_cpu(4 * _LOOK_PLACES) > rest().budget_cpu:
        return GapProof(worst, bound_s, always_s, not settled, spent_cpu)
    proof = _direct(subject, region, rest(), executor, suspects, worst)
    always_s = max(always_s, proof.worst.length_s)
    return proof._replace(
        bound_s=min(proof.bound_s, max(bound_s, proof.worst.length_s)),
        any_time_bound_s=always_s,
        spent_cpu=spent_cpu + proof.spent_cpu,
    )


def _with_own_ends(
    subject: Subject, region: Area | Targets, always_s: float, aim: Aim, executor: Executor
) -> tuple[float, float]:
    """A bound for this run, and its cost, from one that lets any run's ends cut windows too short.

    A gap that such a cut lengthens lies in the run's first or last stretch. Those two are proved.
    """
    least_s = subject.fleet.min_access_s
    bound_s, spent_cpu = always_s - 2 * least_s, 0.0
    span_s = min(always_s + 2 * least_s, subject.duration_s)
    for begin_s in (0.0, subject.duration_s - span_s):
        part = subject.over(begin_s, span_s)
        found = worst_place(Gap(part), region, Aim(aim.budget_cpu / 4, None, bound_s), executor)
        bound_s, spent_cpu = max(bound_s, found.bound), spent_cpu + found.spent_cpu
    return min(bound_s, always_s), spent_cpu


def first_look(
    subject: Subject,
    region: Area | Targets,
    aim: Aim,
    executor: Executor,
    suspects: Targets | None = None,
) -> tuple[Worst, float]:
    """A real gap, found cheaply. It often refutes the limit, and says how long gaps are."""
    if isinstance(region, Targets):
        places = region.take(
            np.unique(np.linspace(0, len(region) - 1, 4 * _LOOK_PLACES).astype(int))
        )
    else:
        places = region.corners(_LOOK_PLACES)
        places = places.joined(region.places(region.parts(region.whole(0), 4 * _LOOK_PLACES)))
    places = places if suspects is None else suspects.joined(places)
    span_s = max(DAY_S, _LOOK_LIMITS * aim.limit if math.isfinite(aim.limit) else 0)
    figure = Gap(subject.over(0, min(span_s, subject.duration_s)))
    gaps_s = figure.measure(places, [], executor)[0][0]
    worst = figure.worst_at(places.take(gaps_s.argmax(keepdims=True)), executor)
    worst, cost_cpu = gap_around(subject, worst, executor) if worst.length_s else (worst, 0.0)
    return worst, figure.cost_cpu(len(places)) + cost_cpu
