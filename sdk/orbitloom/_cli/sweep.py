"""What `orbitloom sweep` prints and writes."""

from pathlib import Path

from orbitloom._cli.pictures import draw_png
from orbitloom._cli.starters import compact_json
from orbitloom._cli.tables import Table
from orbitloom._exports import write_csv
from orbitloom._files.text import write_bytes
from orbitloom._models.base import Json
from orbitloom._models.design import as_cost
from orbitloom._models.sweep import SweepResult, SweepRow, describe
from orbitloom._wording import figure, label, printable

FILES = ("request.json", "result.json", "sweep.csv", "skipped.csv", "sweep.png")
MAX_ROWS = 60
MAX_SKIPPED = 10
_FIGURES = ("max_revisit_s", "mean_revisit_s", "area_coverage_percent", "time_coverage_percent")


def sweep_text(result: SweepResult, metric: str) -> list[object]:
    """Every row in order or, if they are too many, the best by `metric`."""

    def cost(row: SweepRow) -> tuple[bool, float]:
        value = getattr(row.summary, metric)
        return value is None, as_cost(metric, value or 0)

    rows, title = list(result.rows), f"{len(result.rows):,} combinations, on the scenario's grid"
    if len(rows) > MAX_ROWS:
        rows = sorted(rows, key=cost)[:MAX_ROWS]
        title += f" (the best {MAX_ROWS} by {metric}; --out and --json give all)"
    names = list(dict.fromkeys((metric, *_FIGURES)))
    cells = [
        [f"{value:g}" if isinstance(value, float) else str(value) for value in row.inputs.values()]
        + [figure(name, getattr(row.summary, name)) for name in names]
        for row in rows
    ]
    parts: list[object] = [Table(title, [*rows[0].inputs, *map(label, names)], cells)]
    if skipped := result.skipped:
        lines = [f"  {describe(each.inputs)}: {each.reason}" for each in skipped[:MAX_SKIPPED]]
        which = f" (the first {MAX_SKIPPED} of {len(skipped):,})" * (len(skipped) > MAX_SKIPPED)
        parts.append("\n".join([f"Skipped{which}", *map(printable, lines)]))
    return parts


def write_sweep(folder: Path, request: Json, result: SweepResult, metric: str) -> Path:
    """Writes the `FILES`, and gives the table's path."""
    result.save(folder / "result.json")
    write_bytes(folder / "request.json", f"{compact_json(request)}\n".encode())
    write_csv(folder / "sweep.csv", result.records())
    if result.skipped:
        write_csv(
            folder / "skipped.csv", ({**s.inputs, "reason": s.reason} for s in result.skipped)
        )
    has_figures = any(getattr(row.summary, metric) is not None for row in result.rows)
    if has_figures and (png := draw_png(lambda plot, ax: plot.sweep(result, metric, ax=ax))):
        write_bytes(folder / "sweep.png", png)
    return folder / "sweep.csv"
