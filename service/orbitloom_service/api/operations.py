"""The routes that compute. The app and the OpenAPI file are both built from this table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from orbitloom_service.api.admission import Job
from orbitloom_service.api.routes import (
    ephemerides,
    evaluations,
    lifetimes,
    searches,
    verifications,
)
from orbitloom_service.api.schemas import requests, responses, search_results
from orbitloom_service.api.schemas.base import Strict
from orbitloom_service.api.schemas.ephemerides import (
    EphemeridesRequestSchema,
    EphemeridesResultSchema,
)
from orbitloom_service.api.schemas.lifetimes import LifetimesRequestSchema, LifetimesResultSchema
from orbitloom_service.api.schemas.search import OptimizationRequestSchema
from orbitloom_service.api.schemas.verification import (
    VerificationRequestSchema,
    VerificationResultSchema,
)
from orbitloom_service.errors import Notice


@dataclass(frozen=True)
class Operation:
    name: str
    path: str
    summary: str
    description: str
    request: type[Strict]
    response: type[Strict]
    answer: Callable[[Any, list[Notice], Job], Any]


OPERATIONS = (
    Operation(
        "evaluate",
        "/v1/coverage",
        "Evaluate a constellation",
        "Coverage and revisit over a region, with each point's figures and every window if asked.",
        requests.CoverageRequestSchema,
        responses.CoverageResultSchema,
        evaluations.coverage,
    ),
    Operation(
        "evaluate_batch",
        "/v1/coverage/batch",
        "Evaluate many constellations",
        "A summary for each constellation over one scenario; quicker than one request for each.",
        requests.BatchRequestSchema,
        responses.BatchResultSchema,
        evaluations.batch,
    ),
    Operation(
        "verify",
        "/v1/verifications",
        "Prove the worst gap in a region",
        "The longest gap that occurs anywhere in the region, edges included, and a bound that no "
        "place exceeds; with the closest approach, the lowest perigee and the outlook for a year.",
        VerificationRequestSchema,
        VerificationResultSchema,
        verifications.verification,
    ),
    Operation(
        "optimize",
        "/v1/optimizations",
        "Search for better constellations",
        "Runs NSGA-II and returns the Pareto front. With `Accept: application/x-ndjson` the answer "
        "is a stream of events, one to a line, that ends with a result or an error. "
        "`end_gaps: ignore` is refused, as covering nothing would look best under it.",
        OptimizationRequestSchema,
        search_results.OptimizationResultSchema,
        searches.optimize,
    ),
    Operation(
        "grid",
        "/v1/grid",
        "Lay a grid over a region",
        "The points that a scenario with this region and grid would use, and the region's outline.",
        requests.GridRequestSchema,
        responses.GridResultSchema,
        evaluations.grid,
    ),
    Operation(
        "ground_tracks",
        "/v1/ground-tracks",
        "Trace ground tracks",
        "Each satellite's position and footprint every `step_s`, and at the end of the run.",
        requests.GroundTracksRequestSchema,
        responses.GroundTracksResultSchema,
        evaluations.tracks,
    ),
    Operation(
        "ephemerides",
        "/v1/ephemerides",
        "Sample positions and velocities",
        "Each satellite's state every `step_s`, at the end of the run, and on both sides of each "
        "manoeuvre. The SDK writes them as OEM, STK and CZML files.",
        EphemeridesRequestSchema,
        EphemeridesResultSchema,
        ephemerides.ephemerides,
    ),
    Operation(
        "lifetimes",
        "/v1/lifetimes",
        "Estimate lifetimes and Δv",
        "How long each satellite stays in orbit, and the Δv to hold its orbit through the mission "
        "and to dispose of it. The figures are for design, and are no licence filing.",
        LifetimesRequestSchema,
        LifetimesResultSchema,
        lifetimes.lifetimes,
    ),
)
