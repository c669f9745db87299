"""What a verification found, in sentences. Bounds are rounded up and gaps down."""

import math
from collections.abc import Sequence
from datetime import timedelta

from orbitloom._cli.answer.rows import GAP
from orbitloom._cli.answer.scope import despite
from orbitloom._cli.tables import Limits, Table, summary_table
from orbitloom._models.base import Json
from orbitloom._models.verification import VerificationResult, WorstGap
from orbitloom._wording import duration, exact_figure, exact_span, figure, label
from orbitloom._worst_place import place

_OUTLOOK_FIGURES = ("max_revisit_s", "mean_revisit_s", "time_coverage_percent")


def bound_sentence(result: VerificationResult, conditions: Json, limits_s: Sequence[float]) -> str:
    scope = (
        f"over {exact_span(result.duration_s)} from {_moment(result, 0)} UTC{despite(conditions)}"
    )
    if result.max_revisit_bound_s == 0:
        return f"Every place in the region is covered without a break {scope}."
    if result.max_revisit_s >= result.duration_s:
        return f"Some place is never covered {scope}."
    if result.max_revisit_bound_s >= result.duration_s:
        return f"No bound on the gap was found {scope}."
    bound = exact_figure(GAP, result.max_revisit_bound_s, math.ceil, limits_s)
    return f"No place in the region waits more than {bound} {scope}."


def verification_tables(result: VerificationResult, limits: Limits) -> list[Table]:
    title = "Coverage on a fine grid, with every satellite in its slot"
    tables = [summary_table(title, result.summary, limits)]
    return [*tables, outlook_table(result, limits)] if result.outlook else tables


def outlook_table(result: VerificationResult, limits: Limits) -> Table:
    names = list(_OUTLOOK_FIGURES)
    if any(later.summary.uncovered_point_count for later in result.outlook):
        names.append("area_coverage_percent")
    rows = [
        [duration(later.after_s)]
        + [figure(name, getattr(later.summary, name), limits.get(name, ())) for name in names]
        for later in result.outlook
    ]
    header = ["After", *map(label, names)]
    return Table("Outlook, on the scenario's grid (not proved)", header, rows)


def longest_gap(result: VerificationResult, worst: WorstGap, limits_s: Sequence[float]) -> str:
    lost, gap = worst.lost_satellite, exact_figure(GAP, result.max_revisit_s, math.floor, limits_s)
    return (
        f"The longest gap found is {gap}, at {place(worst.lat_deg, worst.lon_deg)}, from "
        f"{_moment(result, worst.start_s)} to {_moment(result, worst.end_s)} UTC"
        + ("." if lost is None else f", without the satellite at index {lost}.")
    )


def clearances(result: VerificationResult) -> str:
    perigee = f"lowest perigee is {result.min_perigee_altitude_km:,.0f} km"
    if result.min_separation_km is None:
        return f"The {perigee}."
    apart_km = math.floor(10 * result.min_separation_km) / 10
    return f"The closest approach is {apart_km:,.1f} km, and the {perigee}."


def _moment(result: VerificationResult, after_s: float) -> str:
    return f"{result.start + timedelta(seconds=round(after_s)):%Y-%m-%d %H:%M:%S}"
