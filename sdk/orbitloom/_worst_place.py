"""The place that waits longest: which it is, how it is written, and what passes over it."""

import warnings
from contextlib import AbstractContextManager
from datetime import datetime, timedelta

from orbitloom._calls.bodies import Constellation, as_entries, request_body
from orbitloom._client import Client
from orbitloom._errors import OrbitloomWarning
from orbitloom._models.base import Json
from orbitloom._models.coverage import CoverageResult, PointResult, included
from orbitloom._models.verification import WorstGap


def place(lat_deg: float, lon_deg: float) -> str:
    return f"{abs(lat_deg):.3f}° {'NS'[lat_deg < 0]}, {abs(lon_deg):.3f}° {'EW'[lon_deg < 0]}"


def worst_point(result: CoverageResult) -> PointResult | None:
    """The point with the longest gap, if any has one."""
    point = max(included(result.points, "points"), key=lambda each: each.max_revisit_s or 0)
    return point if point.max_revisit_s else None


def quietly() -> AbstractContextManager[None]:
    """For a run that only serves a picture, whose warnings are not about the user's question."""
    return warnings.catch_warnings(action="ignore", category=OrbitloomWarning)


def stretch(
    scenario: Json, constellation: Constellation, start: datetime, from_s: float, span_s: float
) -> tuple[Json, list[Json]]:
    """The scenario and the entries for a part of a run that began at `start`."""
    entries = request_body(entries=as_entries(constellation))["entries"]
    part = {field: value for field, value in scenario.items() if field != "end"}
    part |= {"start": start + timedelta(seconds=from_s), "duration_s": span_s}
    # An orbit with no epoch would be taken to be that of the later start.
    dated = [e | {"orbit": {"epoch": start} | e["orbit"]} if "orbit" in e else e for e in entries]
    return part, dated if from_s else entries


def coverage_at(
    worst: WorstGap, client: Client, scenario: Json, constellation: Constellation
) -> CoverageResult:
    """The windows at the worst place, with every satellite and exact pointing.

    Listed points may share a place and differ in height or mask; then the worst is taken.
    """
    idle = ("end", "grid", "end_gaps", "percentile", "stations", "navigation")
    kept = {field: value for field, value in scenario.items() if field not in idle}
    sites: list[Json] = [{}]
    if scenario["region"]["kind"] == "points":
        sites = [
            {field: point[field] for field in ("height_m", "min_elevation_deg") if field in point}
            for point in scenario["region"]["points"]
            if abs(point["lat_deg"] - worst.lat_deg) < 1e-6
            and abs((point["lon_deg"] - worst.lon_deg + 180) % 360 - 180) < 1e-6
        ] or sites
    with quietly():
        results = [
            client.evaluate(
                kept | {"region": {"kind": "points", "points": [point]}},
                constellation,
                include=["windows", "satellites"],
            )
            for site in {str(site): site for site in sites}.values()
            for point in [{"lat_deg": worst.lat_deg, "lon_deg": worst.lon_deg, **site}]
        ]
    return max(results, key=lambda each: each.summary.max_revisit_s or 0)
