"""From tallies to the figures that are reported. NaN stands for null."""

import math

import numpy as np

from orbitloom_service.arrays import Floats, Record, Records, record_type
from orbitloom_service.earth.constants import DAY_S
from orbitloom_service.jit import inline, kernel
from orbitloom_service.kernels.tally import GAP, JOIN_S

POINT = record_type(
    access_count="i8",
    time_coverage_percent="f8",
    max_revisit_s="f8",
    mean_revisit_s="f8",
    mean_response_time_s="f8",
    first_access_s="f8",
    accesses_per_day="f8",
)


@inline
def _end_gaps(tally: Record, duration: float) -> tuple[float, float]:
    """The gaps before the first access and after the last, or 0. With no access there is one."""
    if tally.accesses == 0:
        return duration, 0.0
    lead, trail = tally.first, duration - tally.last
    return lead if lead > JOIN_S else 0.0, trail if trail > JOIN_S else 0.0


@inline
def _figures(tally: Record, duration: float, end_gaps: bool) -> tuple[float, float, float, float]:
    """A point's covered time, longest gap, mean gap and mean response time."""
    if tally.accesses == 0:
        revisit = duration if end_gaps else math.nan
        return 0.0, revisit, revisit, duration / 2
    lead, trail = _end_gaps(tally, duration)
    covered = max(duration - lead - trail - tally.gap_sum, 0.0)
    response = (tally.gap_squares + lead * lead + trail * trail) / (2 * duration)
    gaps, total, longest = tally.accesses - 1, tally.gap_sum, tally.gap_max
    if end_gaps:
        gaps += (lead > 0) + (trail > 0)
        total, longest = total + lead + trail, max(longest, lead, trail)
    if gaps == 0:
        revisit = 0.0 if lead + trail == 0 else math.nan
        return covered, revisit, revisit, response
    return covered, longest, total / gaps, response


def list_end_gaps(tallies: Records, duration_s: float) -> Records:
    """The end gaps of `tallies[design, point]`, by design and then point."""
    gaps = np.empty(2 * tallies.size, GAP)
    return gaps[: _fill_end_gaps(tallies, duration_s, gaps)]


@kernel
def _fill_end_gaps(tallies: Records, duration: float, gaps: Records) -> int:
    count = 0
    for design in range(tallies.shape[0]):
        for point in range(tallies.shape[1]):
            for length in _end_gaps(tallies[design, point], duration):
                gap = gaps[count]
                gap.design, gap.point, gap.length_s = design, point, length
                count += length > 0
    return count


def point_figures(tallies: Records, duration_s: float, end_gaps: bool) -> Records:
    points = np.empty(len(tallies), POINT)
    _fill_points(tallies, duration_s, end_gaps, points)
    return points


@kernel
def _fill_points(tallies: Records, duration: float, end_gaps: bool, points: Records) -> None:
    for k in range(len(tallies)):
        tally, point = tallies[k], points[k]
        covered, longest, mean, response = _figures(tally, duration, end_gaps)
        point.access_count, point.time_coverage_percent = tally.accesses, covered / duration * 100
        point.max_revisit_s, point.mean_revisit_s = longest, mean
        point.mean_response_time_s = response
        point.accesses_per_day = tally.accesses * DAY_S / duration
        point.first_access_s = tally.first if tally.accesses else math.nan


@kernel
def summarize(
    tallies: Records, weights: Floats, duration: float, end_gaps: bool, summaries: Records
) -> None:
    """Fill all of each design's summary but its satellite count and the figures on request."""
    for design in range(len(tallies)):
        weight = weight_seen = weight_revisited = 0.0
        shares = longests = means = responses = covered_total = latest = visits = 0.0
        accesses = unseen = unrevisited = 0
        worst = -1.0
        for k in range(len(weights)):
            tally, w = tallies[design, k], weights[k]
            covered, longest, mean, response = _figures(tally, duration, end_gaps)
            weight += w
            weight_seen += w if tally.accesses else 0.0
            shares += w * (covered / duration)
            responses += w * response
            covered_total += covered
            accesses += tally.accesses
            visits += w * tally.accesses
            unseen += tally.accesses == 0
            latest = max(latest, tally.first)
            if math.isnan(longest):
                unrevisited += 1
            else:
                weight_revisited += w
                longests, means = longests + w * longest, means + w * mean
                worst = max(worst, longest)
        summary = summaries[design]
        summary.area_coverage_percent = weight_seen / weight * 100
        summary.time_coverage_percent = shares / weight * 100
        summary.mean_max_revisit_s = longests / weight_revisited
        summary.mean_revisit_s = means / weight_revisited
        summary.max_revisit_s = worst if worst >= 0 else math.nan
        summary.mean_response_time_s = responses / weight
        summary.mean_access_duration_s = covered_total / accesses if accesses else math.nan
        summary.time_to_full_coverage_s = math.nan if unseen else latest
        summary.accesses_per_day = visits / weight * DAY_S / duration
        summary.access_count, summary.point_count = accesses, len(weights)
        summary.uncovered_point_count, summary.no_revisit_point_count = unseen, unrevisited
