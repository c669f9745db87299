"""The Sun's activity, as recorded and as expected, and the air that it makes."""

from datetime import UTC, datetime
from functools import cache, lru_cache
from pathlib import Path
from typing import TypeAlias

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.thermosphere import (
    COLUMNS_PER_ROOT_KM,
    MONTH_S,
    Thermosphere,
)
from orbitloom_service.earth.time import FIRST_YEAR, Instant
from orbitloom_service.errors import Notice

# A steady F10.7, the name of one, or CYCLE.
SolarActivity: TypeAlias = float | str
CYCLE = "cycle"
# The record's mean F10.7, and about the 5th and 95th percentiles of its 13-month running mean.
LEVELS = {"low": 70.0, "mean": 120.0, "high": 200.0}
# The range of the table, which holds every month of the record.
LEAST_FLUX, MOST_FLUX = 60, 300
# The record's mean Ap, which goes with any steady flux.
_STEADY_AP = 13.0

# The least values of the record's 13-month running mean of F10.7.
_MINIMA = ("1964-10", "1976-06", "1986-03", "1996-04", "2008-10", "2019-12")
_CYCLE_MONTHS = 132
# From the latest start, through the longest mission and then the longest fall.
_LAST_YEAR = 2301
_FIRST_MONTH = np.datetime64(f"{FIRST_YEAR}-01")
_ORIGIN = Instant(datetime(FIRST_YEAR, 1, 1, tzinfo=UTC))
_DATA = Path(__file__).parent / "data"


def thermosphere_from(start: Instant, activity: SolarActivity) -> Thermosphere:
    if activity == CYCLE:
        return Thermosphere(_cycle_totals(), _month(start))
    flux = LEVELS[activity] if isinstance(activity, str) else activity
    return Thermosphere(_steady_totals(flux), 0.0)


def record_notices(start: Instant, activity: SolarActivity) -> list[Notice]:
    """A warning for a date so far from the record that its place in the cycle is a guess."""
    first, indices = _record()
    last = first + len(indices) - 1
    if activity != CYCLE or first <= _month(start) < last + 1 + _CYCLE_MONTHS:
        return []
    message = (
        f"The solar record runs from {_FIRST_MONTH + first} to {_FIRST_MONTH + last}, so a mean "
        f"cycle of 11 years stands in at {start}. Real cycles last from 9 to 13 years, and the Sun "
        "may be at another stage of its own. Compare solar_activity 'low' and 'high'."
    )
    return [Notice("no_solar_record", message)]


@cache
def monthly_indices() -> Floats:
    """F10.7 and Ap for each month from FIRST_YEAR: the record, and a mean cycle on both sides."""
    first, recorded = _record()
    minima = (np.array(_MINIMA, "datetime64[M]") - _FIRST_MONTH).astype(int)
    # Each whole cycle is stretched to the same length, and they are averaged stage by stage.
    stages = np.linspace(minima[:-1], minima[1:], _CYCLE_MONTHS, endpoint=False)
    mean_cycle = recorded[np.rint(stages).astype(int) - first].mean(axis=1)
    months = np.arange(12 * (_LAST_YEAR + 1 - FIRST_YEAR))
    indices: Floats = mean_cycle[(months - minima[-1]) % _CYCLE_MONTHS]
    indices[first : first + len(recorded)] = recorded
    return indices


def _month(instant: Instant) -> float:
    return instant.seconds_after(_ORIGIN) / MONTH_S


@cache
def _record() -> tuple[int, Floats]:
    """The number of its first month, and F10.7 and Ap from then on."""
    rows = np.loadtxt(_DATA / "solar_record.csv", "datetime64[M],f8,f8", delimiter=",")
    return int((rows["f0"][0] - _FIRST_MONTH).astype(int)), np.column_stack(
        [rows["f1"], rows["f2"]]
    )


@cache
def _cycle_totals() -> Floats:
    distinct, which = np.unique(monthly_indices(), axis=0, return_inverse=True)
    return _totals(_densities(*distinct.T)[which])


@lru_cache(64)
def _steady_totals(flux: float) -> Floats:
    return _totals(_densities(np.array([flux]), np.array([_STEADY_AP])))


def _totals(densities: Floats) -> Floats:
    totals = np.zeros((len(densities) + 1, densities.shape[1]))
    np.cumsum(densities, axis=0, out=totals[1:])
    return totals


@cache
def _model() -> tuple[Floats, Floats, Floats]:
    """The table's values of F10.7 and of Ap, and the logarithm of density by these and height."""
    rows = np.loadtxt(_DATA / "thermosphere.csv", delimiter=",")
    fluxes, aps = np.unique(rows[:, 0]), np.unique(rows[:, 1])
    roots = np.arange(rows.shape[1] - 2.0)
    columns = np.arange(COLUMNS_PER_ROOT_KM * roots[-1] + 1) / COLUMNS_PER_ROOT_KM
    logs = np.einsum("rh,ch->rc", rows[:, 2:], _cubic_weights(roots, columns))
    # A chord lies above an exponential. Lowering its ends by this much leaves no bias on average.
    logs -= np.gradient(logs, axis=1) ** 2 / 12
    return fluxes, aps, logs.reshape(len(fluxes), len(aps), -1)


def _densities(flux: Floats, ap: Floats) -> Floats:
    """A row of the thermosphere's columns for each pair of F10.7 and Ap."""
    fluxes, aps, logs = _model()
    by_flux, by_ap = _cubic_weights(fluxes, flux), _cubic_weights(np.sqrt(aps), np.sqrt(ap))
    weights = by_flux[:, :, None] * by_ap[:, None, :]
    return np.asarray(np.exp(np.einsum("nfa,fac->nc", weights, logs)))


def _cubic_weights(nodes: Floats, wanted: Floats) -> Floats:
    """A row for each of `wanted`, with Lagrange's weights on the four nearest of `nodes`."""
    first = np.clip(np.searchsorted(nodes, wanted) - 2, 0, len(nodes) - 4)
    weights = np.zeros((len(wanted), len(nodes)))
    for own in range(4):
        others = (nodes[first + k] for k in range(4) if k != own)
        factors = [(wanted - other) / (nodes[first + own] - other) for other in others]
        weights[np.arange(len(wanted)), first + own] = np.prod(factors, axis=0)
    return weights
