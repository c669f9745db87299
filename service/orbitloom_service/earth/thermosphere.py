"""How kernels read the air that follows the Sun. `solar_activity` makes the tables."""

import math
from typing import NamedTuple

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.constants import DAY_S
from orbitloom_service.jit import inline

# Months are all of the mean length, which keeps them within three days of the calendar's.
MONTH_S = 365.2425 / 12 * DAY_S
# Column k is at the height FLOOR_KM + (k / COLUMNS_PER_ROOT_KM)². That is a fifth of a scale height
# apart or so, where a straight line between columns errs by a few parts in a thousand.
FLOOR_KM, COLUMNS_PER_ROOT_KM = 90.0, 4
# In months. A shorter period's share of the running totals would be lost in their rounding.
_SHORTEST_PERIOD = 1e-3


class Thermosphere(NamedTuple):
    """Row m of `totals` is the sum of the densities, in kg/m³, of all the months before month m.

    So the mean over any period costs one subtraction. The first and last months go on for ever.
    Times are in seconds from `start_month`.

    A propagator that is given None instead flies through the exponential atmosphere. numba compiles
    the two cases apart, so neither pays for the other.
    """

    totals: Floats
    start_month: float


class Period(NamedTuple):
    """Where a stretch of time begins and ends in the table, and one over its length in months."""

    first_row: int
    first_share: float
    last_row: int
    last_share: float
    per_month: float


@inline
def _row(thermosphere: Thermosphere, month: float) -> int:
    return int(min(max(month, 0.0), len(thermosphere.totals) - 2.0))


@inline
def period(thermosphere: Thermosphere, begin_s: float, length_s: float) -> Period:
    months = max(length_s / MONTH_S, _SHORTEST_PERIOD)
    first = thermosphere.start_month + begin_s / MONTH_S
    first_row, last_row = _row(thermosphere, first), _row(thermosphere, first + months)
    return Period(first_row, first - first_row, last_row, first + months - last_row, 1 / months)


@inline
def month_begin_s(thermosphere: Thermosphere, time_s: float) -> float:
    """The start of the month that holds `time_s`. The air is steady through each month."""
    start = thermosphere.start_month
    return (math.floor(start + time_s / MONTH_S) - start) * MONTH_S


@inline
def _mean(totals: Floats, during: Period, column: int) -> float:
    first, last = totals[during.first_row, column], totals[during.last_row, column]
    first += during.first_share * (totals[during.first_row + 1, column] - first)
    last += during.last_share * (totals[during.last_row + 1, column] - last)
    return float(last - first) * during.per_month


@inline
def _place(height_km: float) -> float:
    return COLUMNS_PER_ROOT_KM * math.sqrt(max(height_km - FLOOR_KM, 0.0))


@inline
def density_at(thermosphere: Thermosphere, time_s: float, height_km: float) -> float:
    """In kg/m³, at a height above the ellipsoid."""
    totals, place = thermosphere.totals, _place(height_km)
    if not place < totals.shape[1] - 1:
        return 0.0
    row, column = _row(thermosphere, thermosphere.start_month + time_s / MONTH_S), int(place)
    below = totals[row + 1, column] - totals[row, column]
    above = totals[row + 1, column + 1] - totals[row, column + 1]
    return float(below + (place - column) * (above - below))


@inline
def mean_air(thermosphere: Thermosphere, during: Period, height_km: float) -> tuple[float, float]:
    """The mean density in kg/m³ at a height above the ellipsoid, and its fall in one km."""
    place = _place(height_km)
    if not place < thermosphere.totals.shape[1] - 1:
        return 0.0, 0.0
    column = int(place)
    below = _mean(thermosphere.totals, during, column)
    fall = below - _mean(thermosphere.totals, during, column + 1)
    return below - (place - column) * fall, fall * COLUMNS_PER_ROOT_KM**2 / (2 * column + 1)
