"""The place that waits longest: which it is, how it is written, and what passes over it."""

import warnings

from orbitloom._calls.bodies import Constellation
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
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", OrbitloomWarning)  # They would be about this place alone.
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
