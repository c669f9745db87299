"""The contract's figures, word for word from their definitions."""

from itertools import pairwise

import numpy as np


def overlap(spans, needed):
    """The maximal stretches that lie within at least `needed` of the spans."""
    spans = np.reshape(spans, (-1, 2))
    stretches = []
    for start, end in pairwise(np.unique(spans)):
        if np.sum((spans[:, 0] <= start) & (end <= spans[:, 1])) >= needed:
            if stretches and stretches[-1][1] == start:
                start = stretches.pop()[0]
            stretches.append((start, end))
    return np.reshape(stretches, (-1, 2))


def point_figures(accesses, duration, end_gaps):
    every_gap = np.diff(np.concatenate([[0], accesses.ravel(), [duration]]))[::2]
    gaps = every_gap if end_gaps == "include" else every_gap[1:-1]
    gaps = gaps[gaps > 0]
    without_gaps = None if every_gap.any() else 0.0
    return {
        "access_count": len(accesses),
        "time_coverage_percent": 100 * np.diff(accesses).sum() / duration,
        "max_revisit_s": gaps.max() if len(gaps) else without_gaps,
        "mean_revisit_s": gaps.mean() if len(gaps) else without_gaps,
        "mean_response_time_s": np.sum(every_gap**2) / (2 * duration),
        "first_access_s": accesses[0, 0] if len(accesses) else None,
    }


def figures(scenario, windows, weights):
    """The summary (but for the satellite count) and each point's figures."""
    duration, in_view = scenario["duration_s"], scenario.get("min_satellites_in_view", 1)
    spans = [[] for _ in weights]
    for (point, _), rows in windows.items():
        spans[point].extend(rows)
    accesses = [overlap(own, in_view) for own in spans]
    points = [point_figures(own, duration, scenario.get("end_gaps", "include")) for own in accesses]

    def known(name):
        return [point[name] for point in points if point[name] is not None]

    def mean(name):
        shares = [w for w, point in zip(weights, points, strict=True) if point[name] is not None]
        return np.average(known(name), weights=shares) if any(shares) else None

    seen, lengths = [len(own) > 0 for own in accesses], np.diff(np.concatenate(accesses))
    summary = {
        "area_coverage_percent": 100 * np.average(seen, weights=weights),
        "time_coverage_percent": mean("time_coverage_percent"),
        "mean_max_revisit_s": mean("max_revisit_s"),
        "mean_revisit_s": mean("mean_revisit_s"),
        "max_revisit_s": max(known("max_revisit_s"), default=None),
        "mean_response_time_s": mean("mean_response_time_s"),
        "mean_access_duration_s": lengths.mean() if len(lengths) else None,
        "access_count": len(lengths),
        "time_to_full_coverage_s": max(known("first_access_s")) if all(seen) else None,
        "point_count": len(points),
        "uncovered_point_count": seen.count(False),
        "no_revisit_point_count": len(points) - len(known("max_revisit_s")),
    }
    return summary, points
