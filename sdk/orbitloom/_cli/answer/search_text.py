"""What `orbitloom optimize` prints."""

from orbitloom._cli.answer.findings import design_finding
from orbitloom._cli.answer.rows import limits_of
from orbitloom._cli.orbit_tables import entry_names, orbit_cells, orbit_table
from orbitloom._cli.tables import Limits, Table, share, summary_table
from orbitloom._front import chosen_designs, existing_count
from orbitloom._models.base import Json
from orbitloom._models.optimization import OptimizationResult
from orbitloom._wording import figure, label

_MAX_ROWS = 10
_STOPS = {
    "generations": "",
    "stalled": ", when it stopped improving",
    "time_limit": ", at its time limit",
}


def search_text(request: Json, result: OptimizationResult, model: str) -> list[object]:
    finding = design_finding(request, result, result.recommended_design)
    return [search_line(result), *finding.paragraphs(model), *_tables(result, limits_of(request))]


def search_line(result: OptimizationResult) -> str:
    return (
        f"Searched {result.evaluations:,} designs in {result.generations} generations"
        f"{_STOPS.get(result.stop_reason, '')} (seed {result.seed})."
    )


def _tables(result: OptimizationResult, limits: Limits) -> list[Table]:
    best = result.recommended_design
    chosen = chosen_designs(result, _MAX_ROWS)
    title = "Pareto front" if result.feasible else "No design met the constraints. Nearest misses"
    rows = [
        [f"{index}{' *' * (index == result.recommended)}"]
        + [
            figure(name, value, limits.get(name, ()))
            for name, value in result.front[index].objectives.items()
        ]
        for index in chosen
    ]
    header = ["Design", *map(label, best.objectives)]
    name = f"design {result.recommended}"
    return [
        Table(title + share(len(chosen), len(result.front)), header, rows),
        orbit_table(
            f"* {'Recommended' if result.feasible else 'Nearest miss'}: {name}",
            entry_names(best.constellation, existing_count(best)),
            [orbit_cells(entry.orbit) for entry in best.constellation],
        ),
        summary_table(f"Coverage with {name}, on the scenario's grid", best.summary, limits),
    ]
