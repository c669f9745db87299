"""What a search reports, along the way and at its end."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from orbitloom._errors import InputError
from orbitloom._models.base import Json, Response, Result
from orbitloom._models.constellation import Satellite, Walker
from orbitloom._models.coverage import Summary, summary_record
from orbitloom._models.service import ServiceWarning
from orbitloom._models.verification import (
    Margins,
    Requirement,
    VerificationResult,
    requirement_records,
    verified_figures,
)
from orbitloom._wording import suggestion


@dataclass(frozen=True, kw_only=True, repr=False)
class FrontDesign(Response):
    """One design on the Pareto front. Its `constellation` leaves out what was `existing`.

    `summary` is on the scenario's grid, and `verification` is for the whole region.
    `constraint_values` has the values that were held to the constraints, where neither shows them.
    `requirements` has a row for each constraint. Only the recommended design has `margins`.
    """

    _keeps_nulls: ClassVar[bool] = True

    constellation: tuple[Satellite | Walker, ...]
    summary: Summary
    objectives: Mapping[str, float]
    requirements: tuple[Requirement, ...] = ()
    margins: Margins | None = None
    constraint_values: Mapping[str, float] | None = None
    satellites_needed: int | None = None
    verification: VerificationResult | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class HistoryRow(Response):
    """The state of a search after one generation. `best` maps objectives to their best values."""

    generation: int
    evaluations: int
    front_size: int
    hypervolume: float
    best: Mapping[str, float]


@dataclass(frozen=True, kw_only=True, repr=False)
class OptimizationResult(Result):
    """The answer of `Client.optimize`.

    If no design met the constraints, `feasible` is False and `front` holds the nearest misses.
    Pass `checkpoint` back, with more generations, to go on.
    """

    front: tuple[FrontDesign, ...]
    feasible: bool
    recommended: int
    history: tuple[HistoryRow, ...]
    generations: int
    evaluations: int
    seed: int
    stop_reason: Literal["generations", "stalled", "time_limit", "interrupted"]
    checkpoint: Json
    warnings: tuple[ServiceWarning, ...]

    @property
    def recommended_design(self) -> FrontDesign:
        """The best compromise between the objectives."""
        return self.front[self.recommended]

    def records(
        self, table: Literal["front", "requirements", "orbits", "history"] = "front"
    ) -> list[dict[str, Any]]:
        """A table as flat rows: one for each design, requirement, entry or generation."""
        if table == "front":
            return [self._design_record(index) for index in range(len(self.front))]
        if table == "requirements":
            return [
                {"design": index, **row}
                for index, design in enumerate(self.front)
                for row in requirement_records(design.requirements)
            ]
        if table == "orbits":
            return [
                {"design": index, **_flattened(entry.to_dict())}
                for index, design in enumerate(self.front)
                for entry in design.constellation
            ]
        if table == "history":
            return [_flattened(row.to_dict()) for row in self.history]
        tables = ("front", "requirements", "orbits", "history")
        raise InputError(f"There is no table {table!r}. {suggestion(table, tables)}")

    def _design_record(self, index: int) -> dict[str, Any]:
        design = self.front[index]
        record = {"design": index, "recommended": index == self.recommended, **design.objectives}
        # As an objective, satellite_count leaves out the existing satellites; that one wins.
        record |= {k: v for k, v in summary_record(design.summary).items() if k not in record}
        record |= {f"constraint_{k}": v for k, v in (design.constraint_values or {}).items()}
        if design.satellites_needed is not None:
            record["satellites_needed"] = design.satellites_needed
        if design.verification is not None:
            record |= {f"verified_{k}": v for k, v in verified_figures(design.verification).items()}
        return record


def _flattened(document: Json) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in document.items():
        flat |= _flattened(value) if isinstance(value, Mapping) else {key: value}
    return flat


@dataclass(frozen=True, kw_only=True, repr=False)
class ProgressEvent(HistoryRow):
    """A generation has ended. About once a second the event carries a `checkpoint`."""

    event: ClassVar[str] = "progress"
    checkpoint: Json | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class ResultEvent(Response):
    """The last event of a search."""

    event: ClassVar[str] = "result"
    result: OptimizationResult
