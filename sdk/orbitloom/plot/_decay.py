"""How orbits fall."""

from matplotlib.axes import Axes

from orbitloom._models.lifetimes import LifetimesResult, SatelliteLifetime
from orbitloom._wording import YEAR_S, long_duration
from orbitloom.plot._style import COLORS, axes_or_new, human_scale, lighten_frame, literal

# Apogee gets a line of its own where it is this far above perigee.
_ECCENTRIC_KM = 5


def decay(result: LifetimesResult, *, ax: Axes | None = None) -> Axes:
    """Draw the altitude of each satellite that is left alone, until it re-enters.

    Satellites that fall alike share a line. Of more than seven falls, seven are drawn, from the
    shortest to the longest.
    """
    alike: dict[tuple[str, int, int], list[SatelliteLifetime]] = {}
    for row in sorted(result.satellites, key=lambda row: row.decay.time_s[-1]):
        low_km, high_km = row.decay.perigee_altitude_km[0], row.decay.apogee_altitude_km[0]
        key = long_duration(row.lifetime_s), round(low_km), round(high_km)
        alike.setdefault(key, []).append(row)
    falls, title = list(alike.values()), "Decay with no station-keeping"
    if len(falls) > len(COLORS):
        title += f" ({len(COLORS)} of {len(falls):,} falls)"
        falls = [falls[k * (len(falls) - 1) // (len(COLORS) - 1)] for k in range(len(COLORS))]
    longest_s = falls[-1][0].decay.time_s[-1]
    divisor, x_label = human_scale("time_s", [longest_s], "Time from the start")
    if longest_s >= 2 * YEAR_S:
        divisor, x_label = YEAR_S, "Time from the start (years)"

    ax = axes_or_new(ax)
    lines, labels, y_label = [], [], "Altitude (km)"
    for (row, *others), color in zip(falls, COLORS, strict=False):
        times = [time_s / divisor for time_s in row.decay.time_s]
        perigee_km, apogee_km = row.decay.perigee_altitude_km, row.decay.apogee_altitude_km
        lines += ax.plot(times, perigee_km, color=color)
        more = f" and {len(others):,} more" * bool(others)
        labels.append(f"{literal(row.name)}{more}: {long_duration(row.lifetime_s)}")
        if apogee_km[0] - perigee_km[0] > _ECCENTRIC_KM:
            ax.plot(times, apogee_km, color=color, ls="--")
            y_label = "Altitude of perigee, and of apogee if dashed (km)"
    ax.set(xlabel=x_label, ylabel=y_label, title=title, xlim=(0, None), ylim=(0, None))
    ax.legend(lines, labels, loc="best", fontsize="small")
    lighten_frame(ax)
    return ax
