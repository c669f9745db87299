"""The longest gap anywhere in a region, with a bound that proves it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, ClassVar, Literal

from orbitloom._errors import InputError
from orbitloom._models.base import Response, Result, Seconds, as_seconds
from orbitloom._models.constellation import Catalog, Ephemeris, Satellite, Walker
from orbitloom._models.coverage import Summary, summary_record
from orbitloom._models.service import ServiceWarning
from orbitloom._wording import suggestion

Verdict = Literal["proved", "refuted", "not_proved"]
Standing = Literal["proved", "sampled", "undecided", "failed"]


@dataclass(frozen=True, kw_only=True, repr=False)
class WorstGap(Response):
    """Where and when the longest gap, or another worst value, falls.

    `lost_satellite` is None if it needs no loss. With a box, `constellation` is the satellites,
    each inside its box, for which it occurs; a lost one is left out.
    """

    lat_deg: float
    lon_deg: float
    start_s: float
    end_s: float
    lost_satellite: int | None
    constellation: tuple[Satellite | Walker | Catalog | Ephemeris, ...] | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Requirement(Response):
    """How one constraint stands. `value` really occurs, and no place does worse than `bound`.

    `proved`: the bound meets the limit, or the figure is exact. `sampled`: nothing found breaks it,
    and there is no proof. `undecided`: the limit lies between value and bound, or time ran out.
    """

    name: str | None
    metric: str
    min: float | None
    max: float | None
    value: float | None
    bound: float | None
    standing: Standing
    worst: WorstGap | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Margins(Response):
    """How far each alone may go, beyond any box, with every proved limit on the gap still so."""

    along_track_deg: float
    raan_deg: float
    altitude_km: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Outlook(Response):
    """The figures on the scenario's grid, for a run that starts `after_s` later."""

    after_s: float
    summary: Summary


@dataclass(frozen=True, kw_only=True, repr=False)
class VerificationResult(Result):
    """The answer of `Client.verify`.

    A gap of `max_revisit_s` really occurs, at `worst`. No place in the region has one longer than
    `max_revisit_bound_s` in the span, nor than `any_time_bound_s` (None where that cannot be shown)
    at any date. `requirements` has a row for each constraint.
    """

    _keeps_nulls: ClassVar[bool] = True

    start: datetime
    duration_s: float
    max_revisit_s: float
    max_revisit_bound_s: float
    any_time_bound_s: float | None = None
    requirements: tuple[Requirement, ...] = ()
    margins: Margins | None = None
    worst: WorstGap | None
    summary: Summary
    outlook: tuple[Outlook, ...]
    min_separation_km: float | None
    closest_pair: tuple[int, ...] | None
    min_perigee_altitude_km: float
    warnings: tuple[ServiceWarning, ...]

    def verdict(self, max_gap_s: Seconds) -> Verdict:
        """Whether no place waits longer than this. It is `not_proved` between gap and bound."""
        limit_s = as_seconds(max_gap_s)
        if self.max_revisit_bound_s <= limit_s:
            return "proved"
        return "refuted" if self.max_revisit_s > limit_s else "not_proved"

    def records(
        self, table: Literal["summary", "requirements", "outlook"] = "summary"
    ) -> list[dict[str, Any]]:
        """A table as flat rows: one in all, one for each constraint or one for each later date."""
        if table == "summary":
            return [summary_record(self.summary) | verified_figures(self)]
        if table == "requirements":
            return requirement_records(self.requirements)
        if table == "outlook":
            return [{"after_s": o.after_s, **summary_record(o.summary)} for o in self.outlook]
        tables = ("summary", "requirements", "outlook")
        raise InputError(f"There is no table {table!r}. {suggestion(table, tables)}")


def verified_figures(result: VerificationResult) -> dict[str, Any]:
    """What holds for the whole region, to stand in place of a grid's figures."""
    names = ("max_revisit_s", "max_revisit_bound_s", "min_separation_km", "min_perigee_altitude_km")
    record = {name: getattr(result, name) for name in names} | _columns("worst", result.worst)
    if result.any_time_bound_s is not None:
        record["any_time_bound_s"] = result.any_time_bound_s
    return record | _columns("margin", result.margins)


def requirement_records(rows: Iterable[Requirement]) -> list[dict[str, Any]]:
    return [
        {name: value for name, value in vars(row).items() if name != "worst"}
        | _columns("worst", row.worst)
        for row in rows
    ]


def _columns(prefix: str, part: WorstGap | Margins | None) -> dict[str, Any]:
    fields = {} if part is None else vars(part)
    return {f"{prefix}_{name}": value for name, value in fields.items() if name != "constellation"}
