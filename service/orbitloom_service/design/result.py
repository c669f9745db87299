"""What a search reports: its front, the design that it recommends, and its caveats."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Record, Records
from orbitloom_service.coverage.constellation import Satellite, Walker
from orbitloom_service.coverage.cover import NO_ACCESS_ADVICE
from orbitloom_service.design.fitness.evaluator import FIGURES, SUMMARY_NAMES
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.requirement import SEPARATION, Requirement, worst_case
from orbitloom_service.design.fitness.scores import Bound, Fitness
from orbitloom_service.design.history import Row, whole_counts
from orbitloom_service.design.problem import Problem
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.space.decoding import entries
from orbitloom_service.errors import Notice
from orbitloom_service.metrics import AREA, DESIGN_METRICS, MAX_REVISIT, METRICS, SUMMARY
from orbitloom_service.verification.outlook import does_not_last
from orbitloom_service.verification.verify import Verification
from orbitloom_service.workers.executor import Executor

NOT_VERIFIED = Notice(
    "not_verified",
    "This checkpoint is from a search on the grid alone, and it went on as one: nothing is proved "
    "of the whole region. Post a design to /v1/verifications, or leave the checkpoint out.",
)
ENUMERATION_UNFINISHED = Notice(
    "sweep_unfinished",
    "The search ended before it had tried every Walker pattern in its space, so a better one may "
    "remain. Go on from the checkpoint with more generations or more time.",
)


class FrontDesign(NamedTuple):
    entries: Sequence[Satellite | Walker]
    summary: Record
    objectives: dict[str, float]
    constraint_values: dict[str, float]
    satellites_needed: int | None
    verification: Verification | None


class Result(NamedTuple):
    front: list[FrontDesign]
    feasible: bool
    recommended: int
    notices: list[Notice]
    history: list[Row]
    seed: int
    stop_reason: str


def answer(
    problem: Problem,
    front: Population,
    feasible: bool,
    recommended: int,
    verifications: dict[int, Verification],
    notices: list[Notice],
    executor: Executor,
) -> tuple[list[FrontDesign], bool, int, list[Notice]]:
    """The first four fields of a `Result`. The `front`'s figures are changed in place."""
    request, fitness, requirement = problem.request, problem.fitness, problem.requirement
    (genes, figures), order = front, np.arange(len(front.genes))
    if requirement:
        if not requirement.needs_grid:
            # A result cannot do without these, and they cost less than one generation on the grid.
            figures[list(FIGURES.names or ())] = problem.evaluator(genes, executor.unstoppable())
        verifications = {k: _as_asked(found, requirement) for k, found in verifications.items()}
        for k, found in verifications.items():
            gap_s, bound_s = found.worst.length_s, found.worst.bound_s
            undecided = not feasible and gap_s <= requirement.gap_limit_s < bound_s
            figures[worst_case(MAX_REVISIT)][k] = bound_s if undecided else gap_s
        # A checkpoint's word that a design was proved does not outweigh a gap that is found.
        violation = fitness.scores(figures).violation
        if not (feasible := feasible and not violation.any()):
            order, recommended = np.argsort(violation, kind="stable"), 0
    notices = [*notices, *_caveats(request, fitness, figures[order], feasible)]
    if own := verifications.get(int(order[recommended])):
        notices += [n for n in own.notices if n.code not in {known.code for known in notices}]

    summaries = figures[list(SUMMARY_NAMES)].astype(SUMMARY)
    summaries["satellite_count"] += problem.existing_count
    values = {name: fitness.values(figures, name).tolist() for name in request.objectives}
    constraint_values = _constraint_values(request, requirement if feasible else None, figures)
    designs = [
        FrontDesign(
            designed,
            summaries[k],
            whole_counts({name: column[k] for name, column in values.items()}),
            whole_counts({name: column[k] for name, column in constraint_values.items()}),
            int(figures["satellites_needed"][k]) if request.spare_satellite_reward else None,
            verifications.get(k),
        )
        for k, designed in enumerate(entries(problem.space, genes, dated=requirement is not None))
    ]
    return [designs[k] for k in order], feasible, recommended, notices


def _constraint_values(
    request: SearchRequest, met: Requirement | None, figures: Records
) -> dict[str, list[float]]:
    """What was held to a limit, and is in no summary. A miss's fine figures may be estimates."""
    names = [rule.metric for rule in request.constraints if METRICS[rule.metric] in DESIGN_METRICS]
    columns = {name: name for name in names} | {
        n: worst_case(n) for n in (met.pooled_names if met else ())
    }
    return {name: figures[column].tolist() for name, column in columns.items()}


def _as_asked(found: Verification, requirement: Requirement) -> Verification:
    """A search knows what must last, and for how long, so it can judge the outlook by that."""
    others = [notice for notice in found.notices if notice.code != "does_not_last"]
    if requirement.options.duration_s is not None:
        # A share of the area, taken over a whole life, can hide a decline.
        shown = requirement.proves_coverage and AREA not in requirement.pooled_names
        return replace(found, notices=others) if shown else found
    limit_s = requirement.gap_limit_s
    for after_s, summary in found.outlook if found.worst.bound_s <= limit_s else ():
        if summary[MAX_REVISIT] > limit_s:
            what = (
                f"{MAX_REVISIT} is {summary[MAX_REVISIT]:,.1f}, against the {limit_s:,.0f} allowed"
            )
            return replace(found, notices=[*others, does_not_last(after_s, what, found.fleet)])
    return found


def _caveats(
    request: SearchRequest, fitness: Fitness, front: Records, feasible: bool
) -> Iterator[Notice]:
    if not feasible:
        # Where a figure is known both on the grid and over the region, the latter is listed last.
        missed = dict(filter(None, (_miss(bound, front[0]) for bound in fitness.bounds)))
        remedy = "Ease them, widen the design, or search for longer."
        if list(missed) == ["min_separation_km"]:
            remedy = "Let the phasing or the anomalies vary, or lower verify.min_separation_km."
        yield Notice(
            "infeasible",
            "No design met the constraints, so the front holds the nearest misses. The nearest "
            f"has {'; '.join(missed.values())}. {remedy}"
            if missed
            else "No design was proved to meet the constraints in the time allowed, so the front "
            "holds the likeliest. Search for longer.",
        )
    if not front["access_count"].any():
        yield Notice("no_access", f"No design on the front covers any point. {NO_ACCESS_ADVICE}")
    if count := np.count_nonzero(front["decayed_count"]):
        message = f"In {count} of the front's {len(front)} designs, a satellite re-enters "
        yield Notice("decayed", message + "during the run. Raise the least altitude to avoid it.")
    if request.spare_satellite_reward and AREA not in request.objectives:
        message = "spare_satellite_reward steers area_coverage_percent, which is not an objective."
        yield Notice("reward_unused", message)


def _miss(bound: Bound, figures: Record) -> tuple[str, str] | None:
    if bound.min <= (value := figures[bound.column]) <= bound.max:
        return None
    name = (
        "min_separation_km"
        if bound.column == SEPARATION
        else bound.column.removeprefix(worst_case(""))
    )
    side, limit = ("min", bound.min) if value < bound.min else ("max", bound.max)
    if np.isnan(value):
        return name, f"no {name}"
    # Six digits, unless the miss lies beyond them.
    rounded = float(f"{round(value, 3):.6g}")
    value = value if bound.min <= rounded <= bound.max else rounded
    return name, f"{name} {value:,.12g} against {side} {limit:,.12g}"
