"""Search requests whose fields are each valid, but which make no sense or are too large."""

from orbitloom_service.design.fitness.requirement import on_own_grid
from orbitloom_service.design.nsga2.stock import MOST_POPULATION
from orbitloom_service.design.request import GroupsDesign, SearchRequest, ends, groups_of, priced
from orbitloom_service.errors import InputError, at
from orbitloom_service.limits import Limits
from orbitloom_service.verification.constraints import require_measured
from orbitloom_service.verification.orbit_figures import LIFETIMES


def require_sense(request: SearchRequest, limits: Limits) -> None:
    if request.scenario.end_gaps == "ignore":
        raise InputError(
            "A search cannot ignore end gaps, as covering nothing would then look best. Leave "
            "end_gaps out, and evaluate the designs found with 'ignore' afterwards.",
            "/scenario/end_gaps",
        )
    for index, name in enumerate(request.objectives):
        if name in request.objectives[:index]:
            raise InputError(f"{name} is listed twice; keep one.", f"/objectives/{index}")
        with at(f"/objectives/{index}"):
            _require_measured(name, request)
    for index, rule in enumerate(request.constraints):
        with at(f"/constraints/{index}/metric"):
            _require_measured(rule.metric, request)
        if not request.verify and not on_own_grid(rule):
            field = "area_percent" if rule.region is None else "region"
            message = "A search on the grid alone judges only its summary. Leave verify: false out."
            raise InputError(message, f"/constraints/{index}/{field}")
    if request.spare_satellite_reward and request.scenario.min_satellites_in_view > 1:
        raise InputError(
            "The reward is defined for one satellite in view. Leave it out, and use a range of "
            "satellites with the objective satellite_count.",
            "/spare_satellite_reward",
        )
    _require_sizes(request, limits)


def _require_measured(name: str, request: SearchRequest) -> None:
    require_measured(name, request.scenario)
    if name in LIFETIMES and not all(group.drag for group in groups_of(request.design)):
        raise InputError(f"{name} needs the design's drag: its mass_kg and area_m2. Give it.")
    if name == "cost" and not priced(request.design):
        raise InputError("cost needs the design's cost_per_satellite or cost_per_plane. Give one.")


def _require_sizes(request: SearchRequest, limits: Limits) -> None:
    design, population = request.design, request.algorithm.population
    pointer = "/design/groups" if isinstance(design, GroupsDesign) else "/design/satellites"
    if not isinstance(design, GroupsDesign) and ends(design.satellites)[0] < 1:
        low = "/min" if ends(design.satellites)[1] else ""
        raise InputError(
            "0 must be at least 1. Only a group of a design may be empty.", pointer + low
        )
    most = sum(ends(group.satellites)[1] for group in groups_of(design))
    limits.require("max_satellites", most, "satellites", "Design fewer", pointer)
    with at("/algorithm/population"):
        count, remedy = most * population, "Use a smaller population"
        limits.require("max_batch_satellites", count, "satellites in a generation", remedy)
        if request.algorithm.operators == "platypus" and population > MOST_POPULATION:
            raise InputError(
                f"Platypus's own sorting is too slow for more than {MOST_POPULATION:,} designs. "
                f"{remedy}, or the operators 'standard'."
            )
