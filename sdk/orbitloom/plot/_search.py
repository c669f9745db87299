"""Pictures of a search: the front that it found, and how it got there."""

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from orbitloom._errors import InputError
from orbitloom._front import front_axes
from orbitloom._models.design import as_cost
from orbitloom._models.optimization import OptimizationResult
from orbitloom._wording import suggestion
from orbitloom.plot._style import BLUE, VERMILION, axes_or_new, human_scale, lighten_frame


def pareto_front(
    result: OptimizationResult,
    x: str | None = None,
    y: str | None = None,
    *,
    color: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the front's designs by two figures, and a third as `color`; star the recommended one.

    Any objective or summary field will do. By default, the axes are the two objectives that
    conflict most, and the colour is the next.
    """
    objectives = list(result.recommended_design.objectives)
    is_chosen = x is not None or y is not None
    x, y = front_axes(result, x, y)
    if not is_chosen and len(objectives) > 2:
        color = color or [name for name in objectives if name not in (x, y)][-1]
    (xs, x_label), (ys, y_label) = _column(result, x), _column(result, y)
    shades = None if color is None else _column(result, color)

    ax = axes_or_new(ax)
    dots = ax.scatter(
        xs,
        ys,
        s=34,
        c=BLUE if shades is None else shades[0],
        edgecolors="white",
        linewidths=0.4,
        label="Designs on the front" if result.feasible else "Nearest misses",
    )
    if shades is not None:
        dots.set_cmap("viridis" if as_cost(color or "", 1) < 0 else "viridis_r")
        ax.figure.colorbar(dots, ax=ax, label=shades[1], format="{x:g}")
    best = result.recommended
    star = ax.scatter(
        xs[best],
        ys[best],
        260,
        VERMILION,
        marker="*",
        edgecolors="white",
        label="Recommended" if result.feasible else "Nearest",
    )
    count = f"{len(xs)} design{'s' * (len(xs) != 1)}"
    title = f"Pareto front: {count}" if result.feasible else "No design met the constraints"
    ax.set(xlabel=x_label, ylabel=y_label, title=title)
    _tick(ax.xaxis, x)
    _tick(ax.yaxis, y)
    ax.legend(handles=[dots, star] if shades is None else [star])
    lighten_frame(ax)
    return ax


def convergence(
    result: OptimizationResult, metric: str = "hypervolume", *, ax: Axes | None = None
) -> Axes:
    """Plot the front's hypervolume, or the best value of one objective, by generation."""
    known = ["hypervolume", *result.recommended_design.objectives]
    if metric not in known:
        raise InputError(f"The history has no {metric!r}. {suggestion(metric, known)}")
    figures = {
        row.generation: {"hypervolume": row.hypervolume, **row.best} for row in result.history
    }
    values = {generation: row[metric] for generation, row in figures.items() if metric in row}
    divisor, y_label = human_scale(metric, values.values())

    ax = axes_or_new(ax)
    marker = "o" if len(values) <= 60 else ""
    ax.plot(
        list(values),
        [v / divisor for v in values.values()],
        color=BLUE,
        marker=marker,
        markersize=3,
    )
    ax.set(
        xlabel="Generation",
        ylabel=y_label,
        title=f"Convergence over {result.evaluations:,} designs",
    )
    _tick(ax.xaxis, "generation_count")
    _tick(ax.yaxis, metric)
    lighten_frame(ax)
    return ax


def _column(result: OptimizationResult, metric: str) -> tuple[list[float], str]:
    rows = [vars(design.summary) | dict(design.objectives) for design in result.front]
    if metric not in rows[0]:
        raise InputError(f"The designs have no {metric!r}. {suggestion(metric, rows[0])}")
    values = [row[metric] for row in rows]
    divisor, text = human_scale(metric, (value for value in values if value is not None))
    return [float("nan") if value is None else value / divisor for value in values], text


def _tick(axis: Axis, metric: str) -> None:
    if metric.endswith("_count"):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    else:
        axis.set_major_formatter("{x:g}")  # No offset in a corner to add in one's head.
