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


def gaps_of(accesses, duration, end_gaps="include"):
    gaps = np.diff(np.concatenate([[0], accesses.ravel(), [duration]]))[::2]
    gaps = gaps if end_gaps == "include" else gaps[1:-1]
    return gaps[gaps > 0]


def accesses_of(scenario, windows, count):
    spans = [[] for _ in range(count)]
    for (point, _), rows in windows.items():
        spans[point].extend(rows)
    return [overlap(own, scenario.get("min_satellites_in_view", 1)) for own in spans]


def point_figures(accesses, duration, end_gaps):
    every_gap, gaps = gaps_of(accesses, duration), gaps_of(accesses, duration, end_gaps)
    without_gaps = None if every_gap.any() else 0.0
    return {
        "access_count": len(accesses),
        "accesses_per_day": len(accesses) / (duration / 86400),
        "time_coverage_percent": 100 * np.diff(accesses).sum() / duration,
        "max_revisit_s": gaps.max() if len(gaps) else without_gaps,
        "mean_revisit_s": gaps.mean() if len(gaps) else without_gaps,
        "mean_response_time_s": np.sum(every_gap**2) / (2 * duration),
        "first_access_s": accesses[0, 0] if len(accesses) else None,
    }


def figures(scenario, windows, weights):
    """The summary (but for the satellite count) and each point's figures."""
    duration, accesses = scenario["duration_s"], accesses_of(scenario, windows, len(weights))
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
        "accesses_per_day": mean("accesses_per_day"),
        "time_to_full_coverage_s": max(known("first_access_s")) if all(seen) else None,
        "point_count": len(points),
        "uncovered_point_count": seen.count(False),
        "no_revisit_point_count": len(points) - len(known("max_revisit_s")),
    }
    return summary, points


def pooled_gaps(accesses, weights, duration, end_gaps):
    """Every gap, and its point's weight."""
    gaps = [gaps_of(own, duration, end_gaps) for own in accesses]
    return np.concatenate(gaps), np.repeat(weights, [len(own) for own in gaps])


def percentiles(scenario, accesses, weights):
    duration, share = scenario["duration_s"], scenario["percentile"] / 100
    gaps, shares = pooled_gaps(accesses, weights, duration, scenario.get("end_gaps", "include"))
    if shares.any():
        enough = share * shares.sum() - 1e-9
        revisit = min(gap for gap in gaps if shares[gaps <= gap].sum() >= enough)
    else:
        unbroken = [not len(gaps_of(own, duration)) for own in accesses]
        revisit = 0.0 if np.dot(unbroken, weights) else None

    gaps, shares = pooled_gaps(accesses, weights, duration, "include")
    low, high = 0.0, duration
    for _ in range(50):
        wait = (low + high) / 2
        longer = np.dot(shares, np.maximum(gaps - wait, 0)) / (duration * sum(weights))
        low, high = (wait, high) if longer > 1 - share else (low, wait)
    return {"percentile_revisit_s": revisit, "percentile_response_time_s": high}


def _landing(contacts, t, duration):
    """When a satellite is next in contact."""
    return min((max(start, t) for start, end in contacts if end >= t), default=duration)


def waits(windows, contacts, duration):
    """One point's latencies, the mean and the longest of its delivery times, and those times
    as rows of a stretch's length and the wait from its middle.

    `windows` are its rows of satellite, start and end; `contacts` are rows by satellite.
    """

    def delivery_time(t):
        later = [(contacts[k], max(start, t)) for k, start, end in windows if end >= t]
        return min((_landing(*sight, duration) for sight in later), default=duration) - t

    # Between two of these times the wait is 0, or falls at the rate of the clock.
    edges = [t for k, *span in windows for t in (*span, *np.ravel(contacts[k]))]
    times = np.unique([0, duration, *edges])
    middles = np.array([delivery_time(t) for t in (times[:-1] + times[1:]) / 2])
    longest = np.where(middles > 0, middles + np.diff(times) / 2, 0).max()
    latencies = [_landing(contacts[k], start, duration) - start for k, start, _ in windows]
    return (
        latencies,
        np.dot(middles, np.diff(times)) / duration,
        longest,
        np.column_stack([np.diff(times), middles]),
    )


def delivery(each_points_waits, weights):
    latencies, means, longest, _ = zip(*each_points_waits, strict=True)
    latencies = np.concatenate(latencies)
    return {
        "mean_latency_s": latencies.mean() if len(latencies) else None,
        "max_latency_s": max(latencies, default=None),
        "mean_delivery_time_s": np.average(means, weights=weights),
        "max_delivery_time_s": max(longest),
    }


def percentile_delivery(scenario, each_points_waits, weights):
    def share_longer(wait):
        seconds = [
            np.clip(middles + lengths / 2 - wait, 0, lengths)[middles > 0].sum()
            for lengths, middles in (own[3].T for own in each_points_waits)
        ]
        return np.average(seconds, weights=weights) / scenario["duration_s"]

    low, high = 0.0, scenario["duration_s"]
    for _ in range(40):
        wait = (low + high) / 2
        too_many = share_longer(wait) > 1 - scenario["percentile"] / 100
        low, high = (wait, high) if too_many else (low, wait)
    return {"percentile_delivery_time_s": high}


def pdops(windows, place, paths, times):
    """One point's PDOP at each time, or NaN. `paths` are positions by satellite and time."""
    found = np.full(len(times), np.nan)
    for j, t in enumerate(times):
        sights = np.array([paths[k][j] - place for k, start, end in windows if start <= t < end])
        if len(sights) >= 4:
            units = sights / np.linalg.norm(sights, axis=1, keepdims=True)
            geometry = np.column_stack([units, np.ones(len(units))])
            if np.linalg.matrix_rank(geometry, 1e-7) == 4:
                found[j] = np.sqrt(np.trace(np.linalg.inv(geometry.T @ geometry)[:3, :3]))
    return found


def navigation(each_points_pdops, weights, limit):
    values = np.array(each_points_pdops)
    shares = np.isfinite(values) * np.reshape(weights, (-1, 1))
    mean = np.average(np.nan_to_num(values), weights=shares) if shares.any() else None
    available = np.average((values <= limit).mean(axis=1), weights=weights)
    return {"mean_pdop": mean, "pdop_availability_percent": 100 * available}
