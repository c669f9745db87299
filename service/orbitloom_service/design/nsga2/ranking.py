"""NSGA-II's order of merit: fronts, then crowding, with room kept for promising near misses."""

import math

import moocore
import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints
from orbitloom_service.design.fitness.scores import Scores

# The best design often lies on a constraint, and is reached most easily from the far side.
# The smaller the front, the larger the share of the population that is kept for such misses.
_RESERVED_FOR_MISSES = (0.35, 0.75)
# How much overall poor coverage adds to a violation. Many designs share one worst gap; this gives
# them a slope.
_SLOPE = 0.1
_MOST_MISSES = 10
# Misses are compared with only so many feasible designs, as the cost grows with the product.
_MOST_RIVALS = 500
# A pattern's second-best design ranks this many places lower, its third twice that, and so on.
_REPEAT_PENALTY = 3


def survivors(scores: Scores, patterns: Ints, count: int, pareto_fraction: float) -> Ints:
    """The `count` designs that live on, best first. `patterns` numbers their discrete choices."""
    feasible, missing = np.flatnonzero(scores.violation == 0), np.flatnonzero(scores.violation)
    most = most_on_front(count, pareto_fraction)
    feasible = feasible[_merit(scores.steering[feasible], scores.shortfall[feasible], most)]
    if not len(missing):
        return feasible[:count]

    slope = scores.violation * (1 + _SLOPE * scores.shortfall) + 1e-3 * scores.shortfall
    slope[missing[np.argmin(scores.violation[missing])]] = 0
    missing = missing[np.argsort(slope[missing], kind="stable")]
    if not len(feasible):
        return varied(missing, patterns)[:count]
    promising = missing[
        ~covered(scores.steering[missing], scores.steering[feasible[:_MOST_RIVALS]])
    ]
    on_front = int(moocore.is_nondominated(scores.steering[feasible]).sum())
    share = float(np.clip(1 - 4 * on_front / count, *_RESERVED_FOR_MISSES))
    reserved = varied(promising, patterns)[: min(int(share * count), count - 1)]
    kept = feasible[: count - len(reserved)]
    # The two lists are shuffled together, so that the best of each breed alike.
    places = np.concatenate([np.arange(len(part)) / max(len(part), 1) for part in (kept, reserved)])
    mixed = np.concatenate([kept, reserved])[np.argsort(places, kind="stable")]
    return np.concatenate([mixed, missing[~np.isin(missing, reserved)]])[:count]


def front(scores: Scores, pareto_fraction: float) -> Ints:
    """Distinct feasible designs that none dominates or, if none is feasible, the nearest misses."""
    feasible = np.flatnonzero(scores.violation == 0)
    if len(feasible):
        objectives = scores.objectives[feasible]
        order = np.lexsort(objectives.T[::-1])
        distinct = order[~_repeats(objectives[order])]
        members = feasible[distinct[_fronts(objectives[distinct]) == 0]]
        # The population is in order of merit, so the most crowded are those that go.
        kept = np.sort(members)[: most_on_front(len(scores.violation), pareto_fraction)]
        return np.asarray(members[np.isin(members, kept)])
    nearest: list[int] = []
    for index in np.lexsort((scores.shortfall, scores.violation))[: 5 * _MOST_MISSES]:
        rise = scores.objectives[nearest] - scores.objectives[index]
        if ((rise > 0).any(axis=1) & (rise < 0).any(axis=1)).all():
            nearest.append(index)
    return np.array(nearest[:_MOST_MISSES])


def best_front(scores: Scores, most: int) -> Ints:
    """Distinct designs that none dominates, at most `most` of them, the least crowded first."""
    if not len(scores.violation):
        return np.empty(0, np.int64)
    order = np.argsort(scores.shortfall, kind="stable")
    members = order[moocore.is_nondominated(scores.steering[order])]
    crowding = _crowding(scores.steering[members], np.zeros(len(members), np.int64))
    return np.asarray(members[np.argsort(-crowding, kind="stable")][:most])


def compromise(objectives: Floats) -> int:
    """The design nearest to the best of everything, with each objective spanning 0 to 1."""
    spans = np.ptp(objectives, axis=0)
    gaps = (objectives - objectives.min(axis=0)) / np.where(spans > 0, spans, 1)
    return int(np.argmin((gaps**2).sum(axis=1)))


def most_on_front(count: int, pareto_fraction: float) -> int:
    return max(math.floor(pareto_fraction * count + 1e-9), 1)


def _merit(objectives: Floats, shortfall: Floats, most: int) -> Ints:
    """Best first. Copies of a better design, and the first front's surplus, come last."""
    if not len(objectives):
        return np.empty(0, np.int64)
    order = np.lexsort((shortfall, *objectives.T))
    repeats = _repeats(objectives[order])
    distinct = order[~repeats]
    ranks = _fronts(objectives[distinct])
    crowding = _crowding(objectives[distinct], ranks)
    best = np.lexsort((shortfall[distinct], -crowding, ranks))
    copies = order[repeats]
    copy_ranks = ranks[np.cumsum(~repeats)[repeats] - 1]
    copies = copies[np.lexsort((shortfall[copies], copy_ranks))]
    on_front, ranked = int((ranks == 0).sum()), distinct[best]
    kept = min(on_front, most)
    return np.concatenate([ranked[:kept], ranked[on_front:], ranked[kept:on_front], copies])


def varied(ranked: Ints, patterns: Ints) -> Ints:
    """Reorder so that one well-tuned pattern cannot crowd out others that are not yet tuned."""
    _, firsts, kinds, sizes = np.unique(patterns[ranked], True, True, True)
    within = np.empty(len(ranked))
    within[np.argsort(kinds, kind="stable")] = np.arange(len(ranked))
    within -= (np.cumsum(sizes) - sizes)[kinds]
    return ranked[
        np.argsort(np.argsort(np.argsort(firsts))[kinds] + _REPEAT_PENALTY * within, kind="stable")
    ]


def _repeats(sorted_rows: Floats) -> Bools:
    return np.append(False, (sorted_rows[1:] == sorted_rows[:-1]).all(axis=1))


def _fronts(objectives: Floats) -> Ints:
    """Each design's front, from 0."""
    if objectives.shape[1] == 1 or len(objectives) < 2:
        return np.unique(objectives[:, 0], return_inverse=True)[1]
    ranks: Ints = moocore.pareto_rank(objectives).astype(np.int64)
    return ranks - int(ranks.min())


def _crowding(objectives: Floats, ranks: Ints) -> Floats:
    """Deb's crowding distance, for all fronts at once."""
    distance = np.zeros(len(ranks))
    sizes = np.bincount(ranks)
    lasts = np.cumsum(sizes) - 1
    firsts = lasts + 1 - sizes
    for column in objectives.T:
        order = np.lexsort((column, ranks))
        values = column[order]
        spans = np.repeat(values[lasts] - values[firsts], sizes)
        gaps = np.zeros(len(values))
        gaps[1:-1] = (values[2:] - values[:-2]) / np.where(spans > 0, spans, np.inf)[1:-1]
        # The best end of an objective outranks the worst, so that no best is ever lost.
        gaps[lasts], gaps[firsts] = 10.0 * (spans[lasts] > 0), 1000.0 * (spans[firsts] > 0)
        distance[order] += gaps
    return distance


def covered(candidates: Floats, rivals: Floats) -> Bools:
    """Which candidates some rival equals or beats in every objective."""
    beaten = np.ones((len(candidates), len(rivals)), bool)
    for own, other in zip(candidates.T, rivals.T, strict=True):
        beaten &= other <= own[:, None]
    return np.asarray(beaten.any(axis=1))
