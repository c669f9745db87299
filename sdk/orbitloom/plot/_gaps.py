"""How long the gaps are: within one run, and over the year that follows."""

from matplotlib.axes import Axes

from orbitloom._errors import InputError
from orbitloom._models.base import Seconds, as_seconds
from orbitloom._models.coverage import CoverageResult, included
from orbitloom._models.verification import VerificationResult
from orbitloom._wording import YEAR_S, counted, duration, exact_span
from orbitloom.plot._style import BLUE, GREEN, VERMILION, axes_or_new, human_scale, lighten_frame

_MAX_LABELS = 24


def gap_histogram(result: CoverageResult, *, ax: Axes | None = None) -> Axes:
    """Draw the share of the gaps in each band of length. The result must include its gaps."""
    bins = included(result.gaps, "gaps")
    ax = axes_or_new(ax)
    ax.bar(range(len(bins)), [b.share_percent for b in bins], 0.94, align="edge", color=BLUE)
    if bins:
        edges_s = [bins[0].from_s, *(each.to_s for each in bins)]
        places = range(0, len(edges_s), -(-len(edges_s) // _MAX_LABELS))
        labels = [duration(edges_s[place]) for place in places]
        ax.set_xticks(places, labels, rotation=45, rotation_mode="anchor", ha="right")
    else:
        ax.set(xticks=[], ylim=(0, 100))
    count = sum(each.count for each in bins)
    ax.set_title(f"Lengths of {counted(count, 'gap')}" if count else "No gaps were counted")
    ax.set(xlabel="Length of the gap (the bands widen)", ylabel="Share of the gaps, by weight (%)")
    lighten_frame(ax)
    return ax


def outlook(
    result: VerificationResult, *, max_gap_s: Seconds | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the bound for as long as it is proved, and the grid's longest gap on later dates.

    The later dates are samples, with no satellite lost. `max_gap_s` adds a limit.
    """
    if not result.outlook:
        raise InputError("This result has no outlook, as its fleet has catalogs or ephemerides.")
    limit_s = None if max_gap_s is None else as_seconds(max_gap_s)
    is_long = result.duration_s > 1.5 * YEAR_S
    unit_s = YEAR_S if is_long else 86400
    dates = [later.after_s / unit_s for later in result.outlook]
    gaps_s = [later.summary.max_revisit_s or 0.0 for later in result.outlook]
    longest_s = max(*gaps_s, result.max_revisit_bound_s, limit_s or 0)
    divisor, y_label = human_scale("max_revisit_s", [longest_s])

    ax = axes_or_new(ax)
    ax.plot(
        [0, result.duration_s / unit_s],
        [result.max_revisit_bound_s / divisor] * 2,
        color=GREEN,
        linewidth=3,
        marker="s",
        clip_on=False,
        label=f"Bound, proved for {duration(result.duration_s)}",
    )
    heights = [gap_s / divisor for gap_s in gaps_s]
    ax.plot(dates, heights, "o", color=BLUE, clip_on=False, label="On the grid, not proved")
    if limit_s is not None:
        ax.axhline(
            limit_s / divisor, color=VERMILION, ls="--", label=f"Limit: {exact_span(limit_s)}"
        )
    top = 1.35 * longest_s / divisor or 1
    ax.set(ylim=(-0.02 * top, top), title="The longest gap at later dates")
    ax.set(xlabel=f"{'Years' if is_long else 'Days'} from the start", ylabel=y_label)
    ax.legend(loc="upper left", ncols=3, frameon=False, fontsize="small")
    lighten_frame(ax)
    return ax
