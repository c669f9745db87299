"""Lifetimes on the command line: their request, their tables and their files."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, cast

from orbitloom._cli.pictures import draw_png
from orbitloom._cli.starters import compact_json
from orbitloom._cli.tables import Table, share
from orbitloom._errors import InputError, warn
from orbitloom._exports import write_csv
from orbitloom._files.text import write_bytes
from orbitloom._models.base import Json
from orbitloom._models.lifetimes import LifetimesResult, SatelliteLifetime
from orbitloom._wording import long_duration, quoted

FILES = ("request.json", "result.json", "lifetimes.csv", "decay.png")
MAX_ROWS = 50
CAUTION = (
    "These figures are for design, and are no licence filing. A lifetime is uncertain by tens of "
    "percent even when solar activity is known, and the delta-v includes no margin."
)
_DISPOSALS = {
    "natural": "falls by itself",
    "lower_perigee": "lower the perigee",
    "graveyard": "graveyard orbit",
    "none": "no rule applies",
}


def from_scenario(request: Json, source: str, duration_s: float | None) -> dict[str, Any]:
    """The lifetimes request that a request for coverage implies."""
    scenario, fleet = request["scenario"], request.get("constellation")
    if not isinstance(scenario, dict):
        raise InputError(f'{source}: "scenario" must be an object, not {quoted(scenario)}.')
    if duration_s is None and "end" in scenario:
        duration_s = span_of(scenario, source)
    # With no drag at all, the service says what each entry lacks.
    if isinstance(fleet, list) and 0 < len(kept := with_drag(fleet)) < len(fleet):
        left = f"{len(fleet) - len(kept)} of the {len(fleet)} entries"
        warn("no_drag", f'Entries with no "drag" have no lifetime, and were left out: {left}.')
        fleet = kept
    body = {name: scenario.get(name) for name in ("start", "duration_s", "solar_activity")}
    body |= {"duration_s": duration_s or body["duration_s"], "constellation": fleet}
    return {name: value for name, value in body.items() if value is not None}


def span_of(scenario: Json, source: str) -> float:
    if "duration_s" in scenario:
        return cast(float, scenario["duration_s"])
    start, end = (_moment(scenario, field, source) for field in ("start", "end"))
    return (end - start).total_seconds()


def _moment(scenario: Json, field: str, source: str) -> datetime:
    try:
        moment = datetime.fromisoformat(scenario[field])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f'{source}: the scenario\'s "{field}" must be a time such as 2026-04-27T00:00:00Z.'
        ) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def with_drag(fleet: Sequence[Any]) -> list[Json]:
    """The service numbers unnamed satellites, so those of a part of a fleet go by their entry."""
    kept = {k: e for k, e in enumerate(fleet) if isinstance(e, dict) and e.get("drag") is not None}
    if len(kept) == len(fleet):
        return list(fleet)
    return [entry | {"name": entry.get("name") or f"Entry {k + 1}"} for k, entry in kept.items()]


def lifetime_tables(request: Json, result: LifetimesResult) -> list[Table]:
    activity = request.get("solar_activity") or "cycle"
    level = activity if isinstance(activity, str) else f"F10.7 = {activity:g}"
    life = long_duration(request.get("duration_s") or 0)
    years = request.get("disposal_years")
    return [
        _table(
            f"Time to re-entry if left alone from the start (solar activity: {level})",
            ["Lifetime", "At low activity", "At high activity"],
            [(row.name, _lifetime_cells(row)) for row in result.satellites],
        ),
        _table(
            f"Delta-v for a mission of {life}, with a {5 if years is None else years:g}-year "
            "limit on re-entry",
            ["Station-keeping", "Lifetime afterwards", "Disposal", "Disposal burn", "Total"],
            [(row.name, _delta_v_cells(row)) for row in result.satellites],
        ),
    ]


def _lifetime_cells(row: SatelliteLifetime) -> tuple[str, ...]:
    cases = row.lifetime_s, row.lifetime_low_activity_s, row.lifetime_high_activity_s
    return tuple(map(long_duration, cases))


def _delta_v_cells(row: SatelliteLifetime) -> tuple[str, ...]:
    return (
        f"{row.station_keeping_delta_v_m_s:,.1f} m/s",
        long_duration(row.lifetime_after_mission_s),
        _DISPOSALS[row.disposal],
        f"{row.disposal_delta_v_m_s:,.1f} m/s",
        f"{row.mission_delta_v_m_s:,.1f} m/s",
    )


def _table(title: str, header: list[str], named: list[tuple[str, tuple[str, ...]]]) -> Table:
    """Satellites with the same figures, as those of a pattern often have, share a row."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, cells in named:
        alike.setdefault(cells, []).append(name)
    rows = [
        [names[0] + f" and {len(names) - 1:,} more" * (len(names) > 1), *cells]
        for cells, names in list(alike.items())[:MAX_ROWS]
    ]
    return Table(title + share(len(rows), len(alike), "the first "), ["Satellite", *header], rows)


def write_lifetimes(folder: Path, request: Json, result: LifetimesResult) -> Path:
    """Writes the `FILES`, and gives the table's path."""
    result.save(folder / "result.json")
    write_bytes(folder / "request.json", f"{compact_json(request)}\n".encode())
    write_csv(folder / "lifetimes.csv", result.records())
    if png := draw_png(lambda plot, ax: plot.decay(result, ax=ax)):
        write_bytes(folder / "decay.png", png)
    return folder / "lifetimes.csv"
