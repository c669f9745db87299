"""`recommended.json`: a design, with what the search held it to."""

from collections.abc import Iterator
from typing import Any

from orbitloom._cli.run import Run
from orbitloom._errors import warn
from orbitloom._models.base import Json
from orbitloom._models.design import OF_THE_ORBITS


def recommended_request(run: Run) -> Json:
    """The life stays under `verify`, so that other commands keep to the scenario's span."""
    verify = {k: v for k, v in run.conditions.items() if k != "min_separation_km"}
    request = {
        "scenario": run.scenario,
        "constellation": run.fleet,
        "constraints": list(_constraints(run)),
        "verify": verify,
    }
    return {field: value for field, value in request.items() if value}


def _constraints(run: Run) -> Iterator[Json]:
    """A verification knows no prices or launch site, and counts existing satellites too."""
    unknown = set(OF_THE_ORBITS) if run.existing else {"cost"}
    if "launch_latitude_deg" in run.request:
        unknown.add("launch_delta_v_m_s")
    for rule in run.request.get("constraints") or ():
        if rule["metric"] in unknown:
            continue
        if rule["metric"] != "area_coverage_percent" or run.life_s <= run.span_s:
            yield rule
        elif rule.get("min") == 100:  # The search had every place seen in each such span.
            kept = {field: rule[field] for field in ("name", "region") if field in rule}
            yield kept | {"metric": "max_revisit_s", "max": run.span_s}
        else:
            warn(
                "constraint_left_out",
                "recommended.json has no constraint on area_coverage_percent: the search judged it "
                "over the scenario's span, and a verification would judge it over the whole life.",
            )


def unfold_verify(request: dict[str, Any]) -> None:
    """Turns such a request into the body of a verification."""
    if isinstance(request.get("verify"), dict):
        options = request.pop("verify")
        if "duration_s" in options and isinstance(scenario := request.get("scenario"), dict):
            scenario.pop("end", None)
            scenario["duration_s"] = options.pop("duration_s")
        request |= options | request
