"""The service's requirement rows, as text. Bounds are rounded outward and values inward."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from orbitloom._cli.tables import Table
from orbitloom._models.base import Json
from orbitloom._models.design import OF_THE_ORBITS, as_cost
from orbitloom._models.verification import Requirement
from orbitloom._wording import exact_figure, label, stated

GAP, AREA, TIME = "max_revisit_s", "area_coverage_percent", "time_coverage_percent"
_STANDINGS = {
    "proved": "Proved",
    "sampled": "Sampled, not proved",
    "undecided": "Undecided",
    "failed": "Failed",
}


@dataclass(frozen=True)
class Row:
    """A row, with the constraint that it answers and the request's scenario."""

    found: Requirement
    constraint: Json
    scenario: Json

    @property
    def of_coverage(self) -> bool:
        return self.found.metric not in OF_THE_ORBITS

    @property
    def gap_limit_s(self) -> float | None:
        """The limit on the gap at every place of its region, if it sets one."""
        if self.constraint.get("area_percent", 100) < 100:
            return None
        if (self.found.metric, self.found.min) == (TIME, 100):
            return 0
        return self.found.max if self.found.metric == GAP else None

    @property
    def limit_words(self) -> str:
        found, share = self.found, self.constraint.get("area_percent")
        if (found.metric, found.max, share) == (GAP, 0, None):
            return "Continuous coverage"
        sides = " and ".join(
            f"{side} {stated(found.metric, limit)}"
            for side, limit in (("at least", found.min), ("at most", found.max))
            if limit is not None
        )
        where = (
            " at every place"
            if share == 100
            else f" over {share:g}% of the region"
            if share
            else ""
        )
        return f"{metric_name(found.metric, self.scenario)} {sides}{where}"

    @property
    def title(self) -> str:
        name = self.found.name or ("In its own region" if "region" in self.constraint else None)
        return f"{name}: {self.limit_words}" if name else self.limit_words

    @property
    def value(self) -> str:
        if self.found.value is None:
            return "none"
        return self._text(self.found.value, is_bound=False)

    @property
    def room(self) -> str:
        """The distance to the nearer limit: the bound's if the row is proved, else the value's."""
        found = self.found
        held = found.bound if found.standing == "proved" else found.value
        if held is None or found.value is None or found.standing == "undecided":
            return "unknown"
        rooms = [(min(held, found.value) - found.min, "short")] if found.min is not None else []
        rooms += [(found.max - max(held, found.value), "over")] if found.max is not None else []
        room, way = min(rooms)
        size = exact_figure(found.metric, abs(room), math.floor, [0]).replace("%", " points")
        if found.standing == "failed":
            return f"{size} {way}"
        return f"{size} to spare" if room > 0 else "none"

    def cells(self) -> list[str]:
        found, standing = self.found, _STANDINGS[self.found.standing]
        if found.bound is None:
            standing += ": time ran out" * (found.standing == "undecided")
        bound = "none" if found.bound is None else self._text(found.bound, is_bound=True)
        return [self.title, standing, self.value, bound, self.room]

    def _text(self, amount: float, *, is_bound: bool) -> str:
        found = self.found
        limits = [limit for limit in (found.min, found.max) if limit is not None]
        if found.value == found.bound or found.bound is None:
            return exact_figure(found.metric, amount, round, limits)
        upward = is_bound == (as_cost(found.metric, 1) > 0)
        return exact_figure(found.metric, amount, math.ceil if upward else math.floor, limits)


def rows_of(request: Json, found: Sequence[Requirement]) -> list[Row]:
    """A service of an earlier release gives none."""
    pairs = zip(found, request.get("constraints") or (), strict=False)
    return [Row(row, constraint, request["scenario"]) for row, constraint in pairs]


def rows_table(rows: Sequence[Row]) -> Table:
    header = ["Requirement", "Standing", "Worst found", "Bound", "Against the limit"]
    return Table("Requirements", header, [row.cells() for row in rows], text_columns=2)


def limits_of(request: Json) -> dict[str, list[float]]:
    """The limits on each metric, across which no figure may be rounded."""
    limits: dict[str, list[float]] = {}
    for rule in request.get("constraints") or ():
        given = [rule[side] for side in ("min", "max") if side in rule]
        limits.setdefault(rule["metric"], []).extend(given)
    return limits


def region_gap_limit_s(rows: Sequence[Row]) -> float | None:
    """The tightest limit on the gap everywhere in the scenario's region."""
    limits = (row.gap_limit_s for row in rows if "region" not in row.constraint)
    return min((limit for limit in limits if limit is not None), default=None)


def metric_name(metric: str, scenario: Json) -> str:
    """A figure's name, with the percentile or the limit that the scenario gives it."""
    if metric.startswith("percentile_") and "percentile" in scenario:
        return f"{label(metric)} ({scenario['percentile']:g}%)"
    if metric == "pdop_availability_percent" and "navigation" in scenario:
        return f"{label(metric)} (PDOP ≤ {pdop_limit(scenario):g})"
    return label(metric)


def pdop_limit(scenario: Json) -> float:
    return float(scenario["navigation"].get("pdop_limit", 6))
