"""The routes that measure: coverage, batches, grids and ground tracks."""

import numpy as np

from orbitloom_service.api import answers
from orbitloom_service.api.admission import Job
from orbitloom_service.api.schemas.fields import Json
from orbitloom_service.coverage.cover import columns_of, cover, cover_batch
from orbitloom_service.errors import Notice
from orbitloom_service.regions.region_grid import RegionGrid
from orbitloom_service.regions.targets import Targets
from orbitloom_service.tracks.ground_tracks import ground_tracks


def coverage(body: Json, notices: list[Notice], job: Job) -> Json:
    include = body.get("include", ())
    found = cover(body["scenario"], body["constellation"], include, job.limits, job.executor)
    answer = answers.span(body["scenario"].interval) | {
        "summary": answers.record(found.summary),
        "warnings": answers.warnings(notices + found.notices),
    }
    if "satellites" in include:
        names, orbits = found.constellation.names(), list(found.constellation.orbits())
        answer["satellites"] = answers.table({"name": names, "orbit": orbits}, job.check)
    if found.points is not None:
        columns = _places(found.targets) | _siting(found.targets) | found.points
        answer["points"] = answers.table(columns, job.check)
    if "windows" in include:
        answer["windows"] = answers.table(columns_of(found.windows), job.check)
    if "window_columns" in include:
        answer["window_columns"] = answers.arrays(columns_of(found.windows))
    if found.gaps is not None:
        answer["gaps"] = answers.table(found.gaps, job.check)
    if found.contacts is not None:
        columns = columns_of(found.contacts)
        answer["contacts"] = answers.table({"station": columns.pop("point")} | columns, job.check)
    return answer


def batch(body: Json, notices: list[Notice], job: Job) -> Json:
    results = cover_batch(body["scenario"], body["constellations"], job.limits, job.executor)
    return {
        "results": [
            {"summary": answers.record(summary), "warnings": answers.warnings(notices + own)}
            for summary, own in results
        ]
    }


def grid(body: Json, notices: list[Notice], job: Job) -> Json:
    region_grid = RegionGrid(body["region"], body.get("grid"), job.limits, notices)
    columns = _places(region_grid.targets) | {"height_m": region_grid.targets.height_m}
    if (masks := region_grid.targets.min_elevation_deg) is not None:
        columns["min_elevation_deg"] = np.nan_to_num(masks)  # 0 is no mask.
    return {
        "points": answers.table(columns, job.check),
        "outline": region_grid.outline(),
        "area_km2": region_grid.area_km2,
        "warnings": answers.warnings(notices),
    }


def tracks(body: Json, notices: list[Notice], job: Job) -> Json:
    scenario = body["scenario"]
    found, own = ground_tracks(
        scenario, body["constellation"], body["step_s"], job.limits, job.check
    )
    return answers.span(scenario.interval) | {
        "tracks": found,
        "warnings": answers.warnings(notices + own),
    }


def _places(targets: Targets) -> Json:
    return {
        "lat_deg": targets.lat_deg,
        "lon_deg": targets.lon_deg,
        "name": targets.names,
        "weight": targets.weight,
    }


def _siting(targets: Targets) -> Json:
    """Heights and masks, if any point has one, so that the listed points read back the same."""
    columns: Json = {"height_m": targets.height_m} if targets.height_m.any() else {}
    if targets.min_elevation_deg is not None:
        columns["min_elevation_deg"] = targets.min_elevation_deg
    return columns
