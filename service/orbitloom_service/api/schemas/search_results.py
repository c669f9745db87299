"""The shapes of a search's result and of the lines of its stream."""

from typing import Any

from orbitloom_service.api.schemas.constellation import SatelliteSchema, WalkerSchema
from orbitloom_service.api.schemas.fields import (
    Choice,
    Flag,
    ListOf,
    Object,
    OneKind,
    Opaque,
    Whole,
)
from orbitloom_service.api.schemas.responses import (
    NamedNumbers,
    ProblemSchema,
    Response,
    SummarySchema,
    Warned,
    count,
    number,
    rows,
)
from orbitloom_service.api.schemas.verification import (
    MarginsSchema,
    VerificationResultSchema,
    requirements_field,
)
from orbitloom_service.design.request import STOP_REASONS


def _event(name: str) -> Any:
    return Choice("Tells the lines of a stream apart.", [name], required=True)


class FrontDesignSchema(Response):
    """One design on the Pareto front."""

    constellation = ListOf(
        "Ready to post to `/v1/coverage`; `existing` is left out.",
        OneKind("", SatelliteSchema, WalkerSchema),
        required=True,
    )
    summary = Object("Figures of the design with `existing`.", SummarySchema, required=True)
    objectives = NamedNumbers("The value of each objective.", required=True)
    requirements = requirements_field()
    margins = Object("Of the recommended design, if a limit on the gap is proved.", MarginsSchema)
    constraint_values = NamedNumbers(
        "The values that were held to the constraints, where no summary shows them: counts, "
        "altitude, Δv and cost; and, on a feasible front, each figure of the fine grid at its "
        "worst over the region's edge and any lost satellite."
    )
    satellites_needed = Whole(
        "With `spare_satellite_reward`: how many designed satellites 100% area coverage needs.", 0
    )
    verification = Object(
        "The design after `existing`, over the whole region and `verify.duration_s`. The "
        "recommended design has it, and all do when coverage is constrained or `max_revisit_s` is "
        "an objective.",
        VerificationResultSchema,
    )


class HistoryRowSchema(Response):
    """The state of a search after one generation."""

    generation = count("Counted from 1.")
    evaluations = count("Designs evaluated so far.")
    front_size = count("Designs on the front.")
    hypervolume = number("Of the feasible front, with objectives scaled so that 1 is perfect.")
    best = NamedNumbers("The front's best value of each objective.", required=True)


class OptimizationResultSchema(Warned):
    """The outcome of a search."""

    front = rows("Distinct designs, none of which dominates another.", FrontDesignSchema)
    feasible = Flag(
        "Whether every requirement of every design on the front is `proved` or `sampled`. If not, "
        "`front` holds the nearest misses.",
        required=True,
    )
    recommended = count("Index into `front` of the best compromise.")
    history = rows("One row for each generation.", HistoryRowSchema)
    generations = count("Generations completed.")
    evaluations = count("Designs evaluated.")
    seed = count("The seed used.")
    stop_reason = Choice(
        "`interrupted` is the server's deadline or shutdown: post the checkpoint to go on.",
        STOP_REASONS,
        required=True,
    )
    checkpoint = Opaque("Add it to the same request to go on, on any replica.", required=True)


class ProgressEventSchema(HistoryRowSchema):
    """A generation has ended."""

    event = _event("progress")
    checkpoint = Opaque("On the first line, and then about once a second.")


class HeartbeatEventSchema(Response):
    """A long generation is still running."""

    event = _event("heartbeat")


class ResultEventSchema(Response):
    """The last line of a search that has a result."""

    event = _event("result")
    result = Object("The outcome.", OptimizationResultSchema, required=True)


class ErrorEventSchema(Response):
    """The last line of a search that failed."""

    event = _event("error")
    problem = Object("What went wrong.", ProblemSchema, required=True)
