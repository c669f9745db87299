"""The verification route."""

from orbitloom_service.api import answers
from orbitloom_service.api.admission import Job
from orbitloom_service.api.schemas.fields import Json
from orbitloom_service.errors import Notice
from orbitloom_service.metrics import METRICS
from orbitloom_service.verification.constraints import Row, Worst
from orbitloom_service.verification.request import verify
from orbitloom_service.verification.subject import Allowances
from orbitloom_service.verification.verify import Verification


def verification(body: Json, notices: list[Notice], job: Job) -> Json:
    box = body.get("station_keeping_box")
    found = verify(
        body["scenario"],
        body["constellation"],
        Allowances(body["lost_satellites"], body["pointing_error_deg"], box),
        body.get("constraints", ()),
        body["tolerance"],
        body.get("margins", False),
        job.limits,
        job.executor,
    )
    return described(found) | {"warnings": answers.warnings(notices + found.notices)}


def described(found: Verification) -> Json:
    """Infinity, like NaN, is written as null."""
    approach, proof = found.approach, found.proof
    return {
        **answers.span(found.subject.scenario.interval),
        "max_revisit_s": proof.worst.length_s,
        "max_revisit_bound_s": float(proof.bound_s),
        "any_time_bound_s": float(proof.any_time_bound_s),
        "worst": _worst(proof.worst) if proof.worst.length_s else None,
        "requirements": [requirement(row) for row in found.requirements],
        "margins": found.margins,
        "summary": answers.record(found.summary),
        "outlook": [
            {"after_s": after_s, "summary": answers.record(summary)}
            for after_s, summary in found.outlook.reported
        ],
        "min_separation_km": approach and approach.km,
        "closest_pair": approach and [approach.first, approach.second],
        "min_perigee_altitude_km": found.min_perigee_altitude_km,
        "warnings": answers.warnings(found.notices),
    }


def requirement(row: Row) -> Json:
    rule = row.constraint
    number = int if METRICS[rule.metric].whole else float
    return {
        "name": rule.name,
        "metric": rule.metric,
        "min": rule.min,
        "max": rule.max,
        "value": number(row.value),
        "bound": number(row.bound),
        "standing": row.standing,
        "worst": row.worst and _worst(row.worst),
    }


def _worst(worst: Worst) -> Json:
    found: Json = {
        "lat_deg": float(worst.place.lat_deg[0]),
        "lon_deg": float(worst.place.lon_deg[0]),
        "start_s": float(worst.start_s),
        "end_s": float(worst.end_s),
        "lost_satellite": worst.satellite if worst.satellite >= 0 else None,
    }
    if worst.constellation is not None:
        found["constellation"] = [answers.entry(entry) for entry in worst.constellation]
    return found
