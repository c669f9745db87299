"""Lists of gaps and of waits for delivery, and their percentiles."""

from collections.abc import Sequence

import numpy as np

from orbitloom_service.arrays import Floats, Records
from orbitloom_service.engine.windows import concatenated
from orbitloom_service.kernels.percentiles import empty_histogram, pool, read_percentiles
from orbitloom_service.kernels.tally import GAP, JOIN_S
from orbitloom_service.kernels.waits import pool_waits, read_waits


def gaps_across(earlier: Records, later: Records) -> Records:
    """The gaps that span a cut in time, given the tallies on each side of it."""
    lengths = later["first"] - earlier["last"]
    found = (lengths > JOIN_S) & np.isfinite(lengths)
    gaps = np.empty(np.count_nonzero(found), GAP)
    gaps["design"], gaps["point"] = np.nonzero(found)
    gaps["length_s"] = lengths[found]
    return gaps


def _by_design(parts: Sequence[Records]) -> Records:
    if len(parts) == 1:
        return parts[0]
    gaps = concatenated(parts, GAP)
    return gaps.take(np.argsort(gaps["design"], kind="stable"))


class PooledGaps:
    """The gaps of some designs, each pooled over its points by weight.

    One design may have any number of gaps, so they are binned as they come. Designs are evaluated
    together only if they have few, and theirs are kept so that one histogram serves each in turn.
    """

    def __init__(self, designs: int, weights: Floats) -> None:
        self._designs, self._weights = designs, weights
        self._histogram = empty_histogram()
        self._kept: list[Records] = []

    def add(self, gaps: Records) -> None:
        """Take gaps between accesses, in order of design."""
        if self._designs == 1:
            pool(gaps, self._weights, self._histogram)
        else:
            self._kept.append(gaps)

    def figures(
        self,
        at_ends: Records,
        percentile: float,
        duration_s: float,
        end_gaps: bool,
        mean_revisit_s: Floats,
    ) -> dict[str, Floats]:
        """For each design. One with no gap takes its `mean_revisit_s`, which is then 0 or null."""
        found = np.empty((self._designs, 2))
        asked = ((100 - percentile) / 100, duration_s * float(self._weights.sum()), end_gaps)
        between = _by_design(self._kept)
        read_percentiles(between, at_ends, self._weights, asked, self._histogram, found)
        return {
            "percentile_revisit_s": np.where(np.isnan(found[:, 0]), mean_revisit_s, found[:, 0]),
            "percentile_response_time_s": found[:, 1],
        }


class PooledWaits:
    """The same for waits until delivery."""

    def __init__(self, designs: int, weights: Floats) -> None:
        self._designs, self._weights = designs, weights
        self._histogram = empty_histogram()
        self._kept: list[Records] = []

    def add(self, waits: Records) -> None:
        """They must be in order of design."""
        if self._designs == 1:
            pool_waits(waits, self._weights, self._histogram)
        else:
            self._kept.append(waits)

    def figures(self, percentile: float, duration_s: float) -> dict[str, Floats]:
        """For each design."""
        found = np.empty(self._designs)
        allowed = (100 - percentile) / 100 * duration_s * float(self._weights.sum())
        read_waits(_by_design(self._kept), self._weights, allowed, self._histogram, found)
        return {"percentile_delivery_time_s": found}
