"""What a search reports: its front, how each design stands, and the caveats."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Record, Records
from orbitloom_service.coverage.constellation import Satellite, Walker
from orbitloom_service.coverage.cover import NO_ACCESS_ADVICE
from orbitloom_service.design.advice import fewer_in_streets, unasked_repeats
from orbitloom_service.design.fitness.evaluator import SUMMARY_NAMES
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.requirement import (
    CHECKED,
    GAP_BOUND,
    SEPARATION,
    WORST_GAP,
    Requirement,
    on_own_grid,
)
from orbitloom_service.design.history import whole_counts
from orbitloom_service.design.problem import Problem
from orbitloom_service.design.space.decoding import entries
from orbitloom_service.errors import Notice
from orbitloom_service.metrics import AREA, MAX_REVISIT, METRICS, SUMMARY
from orbitloom_service.verification.constraints import Constraint, Row
from orbitloom_service.verification.orbit_figures import exact_row
from orbitloom_service.verification.outlook import does_not_last
from orbitloom_service.verification.requirements import SHORT_OF_ALL
from orbitloom_service.verification.verify import Verification


class FrontDesign(NamedTuple):
    entries: Sequence[Satellite | Walker]
    summary: Record
    objectives: dict[str, float]
    requirements: list[Row]
    constraint_values: dict[str, float]
    satellites_needed: int | None
    verification: Verification | None


class Answer(NamedTuple):
    front: list[FrontDesign]
    feasible: bool
    recommended: int
    notices: list[Notice]


def answer(
    problem: Problem,
    front: Population,
    feasible: bool,
    recommended: int,
    verifications: dict[int, Verification],
) -> Answer:
    """A checkpoint's word that a design was proved does not outweigh what is found of it."""
    request, requirement, (genes, figures) = problem.request, problem.requirement, front.copy()
    rows = [_rows(problem, own, verifications.get(k)) for k, own in enumerate(figures)]
    if requirement and requirement.gap_grid is problem.evaluator.region_grid:
        verifications = {k: _as_asked(found, requirement) for k, found in verifications.items()}
        for k, found in verifications.items():
            figures[WORST_GAP][k] = found.proof.worst.length_s
    order = np.flatnonzero([all(row.met for row in own) for own in rows])
    if feasible := feasible and len(order) > 0:
        recommended = int(np.argmax(order == recommended))
    else:
        order, recommended = np.arange(len(genes)), 0
    first = int(order[recommended])
    notices = list(_caveats(problem, figures[order], None if feasible else rows[first]))
    if own := verifications.get(first):
        notices += [n for n in own.notices if n.code not in {known.code for known in notices}]

    summaries = figures[list(SUMMARY_NAMES)].astype(SUMMARY)
    summaries["satellite_count"] += problem.existing_count
    values = {name: problem.fitness.values(figures, name).tolist() for name in request.objectives}
    designed = entries(problem.space, genes, dated=requirement is not None)
    notices += unasked_repeats(problem, [designed[k] for k in order])
    notices += fewer_in_streets(
        problem, figures["satellite_count"][order].min() if feasible else math.inf
    )
    designs = [
        FrontDesign(
            designed[k],
            summaries[k],
            whole_counts({name: column[k] for name, column in values.items()}),
            rows[k],
            _constraint_values(rows[k], requirement if feasible else None),
            int(figures["satellites_needed"][k]) if request.spare_satellite_reward else None,
            verifications.get(k),
        )
        for k in order.tolist()
    ]
    return Answer(designs, feasible, recommended, notices)


def _rows(problem: Problem, figures: Record, found: Verification | None) -> list[Row]:
    """From the verification if there is one, and otherwise from what the search itself showed."""
    rows, requirement = [], problem.requirement
    for number, rule in enumerate(problem.request.constraints):
        if not rule.of_coverage:
            row = exact_row(rule, figures[rule.metric])
        elif requirement is None:
            row = Row.judged(rule, figures[rule.metric])
        else:
            row = _as_searched(number, rule, figures, requirement)
            if found and not (found.requirements[number].standing == "undecided" and row.met):
                row = found.requirements[number]
            # The scenario's own grid and span must meet it too.
            shown = on_own_grid(rule) and requirement.life_s >= requirement.span_s
            if (
                shown
                and row.standing != "failed"
                and not rule.allows(figures[rule.metric])
                and requirement.needs_grid
            ):
                row = Row.judged(rule, figures[rule.metric])
        rows.append(row)
    return rows


def _as_searched(number: int, rule: Constraint, figures: Record, requirement: Requirement) -> Row:
    term = next((term for term in requirement.terms if term.number == number), None)
    if term:
        value, bound = figures[term.column], figures[term.bound_column]
    elif METRICS[rule.metric].maximised:
        limit_s = rule.gap_limit_s(min(requirement.span_s, requirement.life_s))
        value = min(figures[rule.metric], SHORT_OF_ALL) if figures[WORST_GAP] > limit_s else 100.0
        bound = 100.0 if figures[GAP_BOUND] <= limit_s else math.nan
    else:
        value, bound = figures[WORST_GAP], figures[GAP_BOUND]
    row = Row.judged(rule, value, bound)
    whole = term and figures[CHECKED] and math.isnan(figures[GAP_BOUND]) != requirement.bounds_gap
    return row._replace(standing="undecided") if row.standing == "sampled" and not whole else row


def _constraint_values(rows: list[Row], met: Requirement | None) -> dict[str, float]:
    """The values that no summary shows."""
    pooled = [t.number for t in (met.terms if met else ()) if on_own_grid(t.rule)]
    shown = [row for k, row in enumerate(rows) if k in pooled or not row.constraint.of_coverage]
    values = {row.constraint.metric: float(row.value) for row in shown}
    return whole_counts({name: value for name, value in values.items() if name != MAX_REVISIT})


def _as_asked(found: Verification, requirement: Requirement) -> Verification:
    """A search knows what must last, and for how long, so it can judge the outlook by that."""
    others = [notice for notice in found.notices if notice.code != "does_not_last"]
    if requirement.options.duration_s is not None:
        # A share of the area is that of the first span, and can hide a decline.
        shown = requirement.proves_coverage and all(
            t.rule.metric != AREA for t in requirement.terms
        )
        return replace(found, notices=others) if shown else found
    limit_s, proof, fleet = requirement.gap_limit_s, found.proof, found.subject.fleet
    if proof.bound_s > limit_s or math.isinf(limit_s):
        return found
    if proof.any_time_bound_s <= limit_s:
        return found if requirement.terms else replace(found, notices=others)
    for after_s, gap_s in found.outlook.gaps():
        if gap_s > limit_s:
            what = f"{MAX_REVISIT} is {gap_s:,.1f}, against the {limit_s:,.0f} allowed"
            return replace(found, notices=[*others, does_not_last(after_s, what, fleet)])
    if math.isfinite(proof.any_time_bound_s):
        most_s = proof.any_time_bound_s
        what = f"{MAX_REVISIT} can be up to {most_s:,.1f}, against the {limit_s:,.0f} allowed"
        return replace(found, notices=[*others, does_not_last(None, what, fleet)])
    return found


def _caveats(problem: Problem, front: Records, missing: list[Row] | None) -> Iterator[Notice]:
    """`missing` are the rows of the nearest miss, if no design is feasible."""
    request, requirement = problem.request, problem.requirement
    if missing is not None:
        missed = [_miss(row) for row in missing if row.standing == "failed"]
        remedy = "Ease them, widen the design, or search for longer."
        if requirement and front[0][SEPARATION] < (least := requirement.options.min_separation_km):
            if not missed:
                remedy = "Let the phasing or the anomalies vary, or lower verify.min_separation_km."
            missed.append(
                f"min_separation_km {front[0][SEPARATION]:,.6g} against min {least:,.12g}"
            )
        yield Notice(
            "infeasible",
            "No design met the constraints, so the front holds the nearest misses. The nearest "
            f"has {'; '.join(missed)}. {remedy}"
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


def _miss(row: Row) -> str:
    rule, value = row.constraint, row.value
    if math.isnan(value):
        return f"no {rule.metric}"
    side, limit = ("min", rule.min) if value < rule.min else ("max", rule.max)
    # Six digits, unless the miss lies beyond them.
    rounded = float(f"{round(value, 3):.6g}")
    value = value if rule.allows(rounded) else rounded
    return f"{rule.metric} {value:,.12g} against {side} {limit:,.12g}"
