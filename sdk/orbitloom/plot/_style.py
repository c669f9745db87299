"""Colours, units and text that the pictures share."""

from collections.abc import Iterable

from matplotlib.axes import Axes

from orbitloom._wording import YEAR_S, label, printable, unit

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, VERMILION, GREEN = COLORS[:3]
MAX_NAME_LENGTH = 32


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # Only here: pyplot chooses a window system.

    return pyplot.subplots(figsize=(8, 5), layout="compressed")[1]


def human_scale(metric: str, values: Iterable[float], name: str | None = None) -> tuple[float, str]:
    """What to divide a metric by so that its numbers are small, and the label to go with that."""
    symbol, divisor = unit(metric), 1.0
    if symbol == "s":
        largest = max(values, default=0.0)
        for other, seconds, least in (
            ("min", 60, 3),
            ("h", 3600, 1.5),
            ("days", 86400, 3),
            ("years", YEAR_S, 2),
        ):
            if largest >= least * seconds:
                symbol, divisor = other, seconds
    return divisor, (name or label(metric)) + (f" ({symbol})" if symbol else "")


def literal(name: str) -> str:
    """A user's name as text that matplotlib will not read as mathematics."""
    name = printable(name)
    short = name if len(name) <= MAX_NAME_LENGTH else f"{name[: MAX_NAME_LENGTH - 1]}…"
    return short.replace("$", r"\$")


def lighten_frame(ax: Axes) -> None:
    ax.grid(color="#e6e6e6", linewidth=0.7)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
