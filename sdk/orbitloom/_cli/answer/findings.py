"""The answer to each kind of question, in a few words and then in sentences."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from orbitloom._cli.answer.rows import (
    AREA,
    GAP,
    TIME,
    Row,
    limits_of,
    pdop_limit,
    region_gap_limit_s,
    rows_of,
    rows_table,
)
from orbitloom._cli.answer.scope import despite, how_long, margins_table
from orbitloom._cli.answer.verdict import bound_sentence, clearances, longest_gap
from orbitloom._cli.orbit_tables import entry_names
from orbitloom._cli.run import design_proof, verify_options
from orbitloom._cli.tables import Table
from orbitloom._front import designed_count, existing_count
from orbitloom._models.base import Json
from orbitloom._models.constellation import Walker
from orbitloom._models.coverage import CoverageResult, PointResult, Summary, included
from orbitloom._models.optimization import FrontDesign, OptimizationResult
from orbitloom._models.verification import Standing, VerificationResult
from orbitloom._wording import counted, duration, exact_figure, exact_span, figure, printable
from orbitloom._worst_place import place

_ON_A_GRID = "On a grid: not proved"
_PDOP = "pdop_availability_percent"

Tone = Standing | Literal["neutral"]


class Finding(NamedTuple):
    """`stamp` says in a word or two how far the `headline` can be trusted."""

    tone: Tone
    stamp: str
    headline: str
    sentences: Sequence[str]
    rows: Sequence[Row] = ()
    margins: Table | None = None

    def paragraphs(self, model: str) -> list[object]:
        """For a terminal."""
        lines = [f"[{self.stamp}] {self.headline}.", *self.sentences, f"Model: {model}"]
        tables = [rows_table(self.rows) if self.rows else None, self.margins]
        return ["\n".join(map(printable, lines)), *filter(None, tables)]


def _stamp(rows: Sequence[Row]) -> tuple[Tone, str]:
    """The weakest of the standings."""
    standings = {row.found.standing for row in rows}
    of_coverage = {row.found.standing for row in rows if row.of_coverage}
    if "failed" in standings:
        return "failed", "Not met"
    if "undecided" in standings:
        return "undecided", "Undecided"
    if not of_coverage:
        return "neutral", "No coverage requirement"
    if "proved" not in of_coverage:
        return "sampled", "Sampled: not proved"
    return ("sampled", "Proved in part") if "sampled" in standings else ("proved", "Proved")


def evaluation_finding(request: Json, result: CoverageResult) -> Finding:
    """A navigation study's `result` must include its points."""
    scenario, summary = request["scenario"], result.summary
    is_listed = scenario["region"]["kind"] == "points"
    points = counted(summary.point_count, "listed point" if is_listed else "grid point")
    if "navigation" in scenario:
        least = min(p.pdop_availability_percent or 0 for p in included(result.points, "points"))
        headline = f"{_pdop_words(request, summary)} at {points}"
        headline += f", and {figure(_PDOP, least)} at the worst" * (least < 100)
    elif summary.uncovered_point_count:
        headline = f"Never seen: {summary.uncovered_point_count:,} of {points}"
    elif summary.max_revisit_s:
        headline = f"The longest gap at {points} is {duration(summary.max_revisit_s)}"
    elif summary.time_coverage_percent > 100 - 1e-9:
        headline = f"No gap was found at {points}"
    else:
        headline = f"There is no revisit at {points}"
    if is_listed:
        stamp, scope = "Computed at these points", "Nothing is claimed for any other place."
    else:
        stamp = _ON_A_GRID
        scope = (
            "A place between the grid's points may do worse. "
            "`orbitloom verify` examines the whole region."
        )
    return Finding("sampled", stamp, headline, [_coverage_sentence(summary), scope])


def _pdop_words(request: Json, summary: Summary) -> str:
    share = figure(_PDOP, summary.pdop_availability_percent, limits_of(request).get(_PDOP, ()))
    return f"PDOP is within {pdop_limit(request['scenario']):g} for {share} of the time"


def _coverage_sentence(summary: Summary) -> str:
    area, time = (figure(name, getattr(summary, name)) for name in (AREA, TIME))
    revisit, pdop = summary.mean_revisit_s, summary.mean_pdop
    return (
        f"With {counted(summary.satellite_count, 'satellite')}, the area covered is {area}, and "
        f"the average point is covered {time} of the time."
        + (f" The mean revisit is {duration(revisit)}." if revisit else "")
        + (f" The mean PDOP is {figure('mean_pdop', pdop)}." if pdop else "")
    )


def verification_finding(request: Json, result: VerificationResult) -> Finding:
    rows = rows_of(request, result.requirements)
    tone, stamp = _stamp(rows)
    if tone != "neutral":
        headline = _rows_headline(rows, tone)
    elif "navigation" in request["scenario"]:
        tone, stamp, headline = "sampled", _ON_A_GRID, _pdop_words(request, result.summary)
    else:
        headline = _bound_headline(result)
    margins = margins_table(result.margins, result, request) if result.margins else None
    sentences = list(_proof_sentences(request, result, request, rows))
    return Finding(tone, stamp, headline, sentences, rows, margins)


def _rows_headline(rows: Sequence[Row], tone: Tone) -> str:
    """Of the rows that set the stamp, one is named; of a navigation study's, that on PDOP."""
    deciding = [r for r in rows if tone in ("proved", "sampled") or r.found.standing == tone]
    lead = min(deciding, key=lambda row: ("pdop" not in row.found.metric, not row.of_coverage))
    more = f", like {counted(len(deciding) - 1, 'other requirement')}" * (len(deciding) > 1)
    if tone == "failed":
        return f"{lead.title} fails{more}"
    if tone == "undecided":
        return f"{lead.title} is neither proved nor refuted{more}"
    if len(rows) > 1 and "pdop" not in lead.found.metric:
        return f"All {len(rows)} requirements are met" + " wherever checked" * (tone == "sampled")
    if tone == "sampled":
        return f"{lead.title} is met wherever checked{more}"
    return f"{lead.title} holds" + f", with {lead.room}" * (lead.room != "none")


def _bound_headline(proof: VerificationResult) -> str:
    if proof.max_revisit_s >= proof.duration_s:
        return "Part of the region is never covered"
    if proof.max_revisit_bound_s >= proof.duration_s:
        return "Part of the region may never be covered"
    if proof.max_revisit_bound_s == 0:
        return "The region is covered without a break"
    return f"No place waits more than {exact_span(proof.max_revisit_bound_s, math.ceil)}"


def _proof_sentences(
    request: Json, proof: VerificationResult, conditions: Json, rows: Sequence[Row]
) -> Iterator[str]:
    limits_s = limits_of(request).get(GAP, ())
    yield bound_sentence(proof, conditions, limits_s)
    if proof.max_revisit_bound_s > 0:
        yield longest_gap(proof, proof.worst, limits_s) if proof.worst else "No gap was found."
    if not any(row.found.standing == "failed" for row in rows):
        yield how_long(proof, rows)
    yield clearances(proof)


def design_finding(request: Json, result: OptimizationResult, design: FrontDesign) -> Finding:
    options, proof = verify_options(request, result), design_proof(request, result, design)
    rows, name = rows_of(request, design.requirements), _design_name(design)
    tone, stamp = _stamp(rows)
    if options is None:
        sentences = [
            "The search ran on the scenario's grid alone, so nothing is proved of the whole "
            "region. `orbitloom verify` does that.",
            _coverage_sentence(design.summary),
        ]
    elif proof is None:
        life = exact_span(options["duration_s"]) if "duration_s" in options else "the run"
        sentences = [
            *[f"The requirements are for {life} only{despite(options)}."] * bool(rows),
            "This design has had no full verification. `orbitloom verify` gives one.",
            _coverage_sentence(design.summary),
        ]
    else:
        sentences = list(_proof_sentences(request, proof, options, rows))
    if not result.feasible:
        if design is result.recommended_design:
            lead = f"That does not prove that none exists. The nearest miss has {name}."
            sentences = [lead, *sentences]
        verb = "is shown to meet" if tone == "undecided" else "meets"
        tone, stamp = (tone, stamp) if tone == "undecided" else ("failed", "Not met")
        headline = f"No design that was found {verb} the requirements"
        return Finding(tone, stamp, headline, sentences, rows)
    headline = f"A design of {name} meets the requirements" + " on a grid" * (options is None)
    if tone == "neutral":
        headline = f"The recommended design has {name}"
    if options is None:
        tone, stamp = "sampled", _ON_A_GRID
    if "navigation" in request["scenario"]:
        headline += f": {_pdop_words(request, (proof or design).summary)}"
    margins = (
        margins_table(design.margins, proof, options or {}) if proof and design.margins else None
    )
    return Finding(tone, stamp, headline, sentences, rows, margins)


def _design_name(design: FrontDesign) -> str:
    entries, count = design.constellation, designed_count(design)
    name = counted(count, "more satellite" if existing_count(design) else "satellite")
    if len(entries) == 1 and isinstance(entries[0], Walker):
        return f"{name} ({entry_names(entries)[0]})"
    return name


def cautions(proof: VerificationResult, rows: Sequence[Row]) -> Iterator[str]:
    """What a reader could wrongly take a proof to say."""
    span, worst, limit_s = duration(proof.duration_s), proof.worst, region_gap_limit_s(rows)
    if limit_s is not None and limit_s >= proof.duration_s:
        yield f"No gap can be longer than the run of {span}, so the limit is not put to the test."
    if worst and (worst.start_s <= 0) != (worst.end_s >= proof.duration_s):
        yield (
            f"The longest gap is cut off by the run's {'start' if worst.start_s <= 0 else 'end'}. "
            "A longer run may show a longer one."
        )
    gaps = [(later.summary.max_revisit_s or 0, later.after_s) for later in proof.outlook]
    gap_s, after_s = max(gaps, default=(0, 0))
    if limit_s is not None and proof.max_revisit_s <= limit_s < gap_s:
        yield (
            f"The limit does not last: {duration(after_s)} on, a grid point has a gap of "
            f"{exact_figure(GAP, gap_s, math.floor, [limit_s])}. The bound is for {span} only."
        )


def worst_gap_sentence(
    proof: VerificationResult, coverage: CoverageResult, limits_s: Sequence[float]
) -> str:
    """It names a lost satellite, so `coverage` must list the satellites that were verified."""
    assert proof.worst is not None
    sentence, lost = longest_gap(proof, proof.worst, limits_s), proof.worst.lost_satellite
    if lost is None:
        return sentence
    return f"{sentence} That one is {included(coverage.satellites, 'satellites')[lost].name}."


def worst_point_sentence(coverage: CoverageResult, point: PointResult) -> str:
    where = place(point.lat_deg, point.lon_deg)
    wait = f"waits longest: {duration(point.max_revisit_s or 0)}"
    return (
        f"Of {counted(coverage.summary.point_count, 'point')}, "
        f"{f'{point.name} ({where})' if point.name else f'the one at {where}'} {wait}."
        + " It is never seen."
        * (point.access_count == 0)
    )
