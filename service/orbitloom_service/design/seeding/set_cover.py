"""Cheap set covers by local search, with weights that rise on rows that stay uncovered.

The method follows Gao, Yao, Weise and Li (2015). The search keeps a choice of columns that costs
less than the best cover so far, and swaps one column at a time until that choice covers too.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Ints
from orbitloom_service.jit import inner, kernel

# Entries of the matrix that the search may visit, in all and between two looks at the deadline.
_VISITS, _VISITS_AT_ONCE = 400_000_000, 50_000_000
_TABU_STEPS = 3


class _Problem(NamedTuple):
    """Column k holds `rows[column_starts[k] : column_starts[k + 1]]`, and likewise each row."""

    column_starts: Ints
    rows: Ints
    row_starts: Ints
    columns: Ints
    groups: Ints
    costs: Floats
    most: Ints
    need: int


class _State(NamedTuple):
    """A column's `worth` is the weight that it would cover or, if it is `chosen`, alone covers."""

    chosen: Bools
    worth: Ints
    moved: Ints
    covers: Ints
    weights: Ints
    counts: Ints
    clock: Ints


def cheap_covers(
    matrix: Bools,
    groups: Ints,
    costs: Floats,
    most: Ints,
    need: int,
    rng: np.random.Generator,
    check: Callable[[], None],
) -> list[Bools]:
    """Choices of columns that cover each row `need` times, the cheapest first.

    `matrix[column, row]` says what covers what. Each group of columns has a cost and a `most`.
    """
    by_column, by_row = matrix.sum(axis=1), matrix.sum(axis=0)
    if not len(by_row) or by_row.min() < need:
        return []
    lists = [np.ascontiguousarray(np.nonzero(way)[1]) for way in (matrix, matrix.T)]
    starts = [np.append(0, np.cumsum(counts)) for counts in (by_column, by_row)]
    problem = _Problem(starts[0], lists[0], starts[1], lists[1], groups, costs, most, need)
    state = _State(
        chosen=np.zeros(len(matrix), bool),
        worth=by_column,
        moved=np.full(len(matrix), -_TABU_STEPS),
        covers=np.zeros_like(by_row),
        weights=np.ones_like(by_row),
        counts=np.zeros_like(most),
        clock=np.zeros(1, np.int64),
    )
    found: list[Bools] = []
    visits, best = 0, math.inf
    while visits < _VISITS and best > costs.min():
        check()
        visits += _search(problem, state, best, rng.random(4096))
        if state.covers.min() >= need and (cost := float(state.counts @ costs)) < best:
            found.insert(0, state.chosen.copy())
            best = cost
    return found


@kernel
def _search(problem: _Problem, state: _State, best: float, draws: Floats) -> int:
    """Go on until a cover that costs less than `best`, or for a while. Returns the visits."""
    visits = 0
    for draw in draws:
        state.clock[0] += 1
        while _cost(problem, state) >= best - 1e-9 * min(best, 1e300):
            visits += _flip(problem, state, _least_loss(problem, state, -1))
        row, open_rows = -1, 0
        for candidate in range(len(state.covers)):
            if state.covers[candidate] < problem.need:
                open_rows += 1
                state.weights[candidate] += 1
                for k in range(problem.row_starts[candidate], problem.row_starts[candidate + 1]):
                    state.worth[problem.columns[k]] += 1
                visits += problem.row_starts[candidate + 1] - problem.row_starts[candidate]
        if not open_rows or visits > _VISITS_AT_ONCE:
            break
        skip = int(draw * open_rows)
        while skip >= 0:
            row += 1
            skip -= state.covers[row] < problem.need
        column = _most_gain(problem, state, row)
        group = problem.groups[column]
        visits += _flip(problem, state, column) + 2 * (len(state.covers) + len(state.worth))
        if state.counts[group] > problem.most[group]:
            visits += _flip(problem, state, _least_loss(problem, state, group))
    return visits + len(state.covers)


@inner
def _cost(problem: _Problem, state: _State) -> float:
    total = 0.0
    for group in range(len(state.counts)):
        total += state.counts[group] * problem.costs[group]
    return total


@inner
def _least_loss(problem: _Problem, state: _State, group: int) -> int:
    """Within a group, or any if it is -1. The column just added goes last, and the oldest first."""
    found, least = -1, math.inf
    for column in range(len(state.chosen)):
        if state.chosen[column] and (group < 0 or problem.groups[column] == group):
            loss = state.worth[column] / problem.costs[problem.groups[column]]
            loss += 1e18 * (state.clock[0] - state.moved[column] <= 1)
            if loss < least or (loss == least and state.moved[column] < state.moved[found]):
                found, least = column, loss
    return found


@inner
def _most_gain(problem: _Problem, state: _State, row: int) -> int:
    found, most = -1, -math.inf
    for k in range(problem.row_starts[row], problem.row_starts[row + 1]):
        column = problem.columns[k]
        if not state.chosen[column]:
            gain = state.worth[column] / problem.costs[problem.groups[column]]
            gain -= 1e18 * (state.clock[0] - state.moved[column] < _TABU_STEPS)
            if gain > most or (gain == most and state.moved[column] < state.moved[found]):
                found, most = column, gain
    return found


@inner
def _flip(problem: _Problem, state: _State, column: int) -> int:
    """Add or remove a column. Its own worth is the same either way."""
    adding, own, visits = not state.chosen[column], state.worth[column], 0
    sign = 1 if adding else -1
    state.chosen[column], state.moved[column] = adding, state.clock[0]
    state.counts[problem.groups[column]] += sign
    for j in range(problem.column_starts[column], problem.column_starts[column + 1]):
        row = problem.rows[j]
        state.covers[row] += sign
        # At `need` covers, unchosen columns stop gaining by a row; one more, and chosen ones do.
        spare = state.covers[row] + (not adding) - problem.need
        if spare == 0 or spare == 1:
            first, stop = problem.row_starts[row], problem.row_starts[row + 1]
            for k in range(first, stop):
                other = problem.columns[k]
                state.worth[other] -= sign * state.weights[row] * (state.chosen[other] == spare)
            visits += stop - first
    state.worth[column] = own
    return visits
