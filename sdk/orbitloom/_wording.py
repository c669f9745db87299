"""Figures and names as people read them: 1 h 37 min, not 5820.0."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any

YEAR_S = 365.25 * 86400
_LONGEST_LIFE_S = 100 * YEAR_S  # The service follows none further.
LABELS = {
    "area_coverage_percent": "Area covered",
    "time_coverage_percent": "Time covered",
    "mean_max_revisit_s": "Mean longest gap",
    "mean_revisit_s": "Mean revisit",
    "max_revisit_s": "Longest gap",
    "mean_response_time_s": "Mean response time",
    "mean_access_duration_s": "Mean access",
    "access_count": "Accesses",
    "accesses_per_day": "Accesses a day",
    "first_access_s": "First access",
    "time_to_full_coverage_s": "Time to full coverage",
    "point_count": "Points",
    "uncovered_point_count": "Points never covered",
    "no_revisit_point_count": "Points with no revisit",
    "satellite_count": "Satellites",
    "percentile_revisit_s": "Percentile revisit",
    "percentile_response_time_s": "Percentile response time",
    "mean_latency_s": "Mean latency",
    "max_latency_s": "Longest latency",
    "mean_delivery_time_s": "Mean delivery time",
    "max_delivery_time_s": "Longest delivery time",
    "percentile_delivery_time_s": "Percentile delivery time",
    "mean_pdop": "Mean PDOP",
    "pdop_availability_percent": "PDOP availability",
    "plane_count": "Planes",
    "mean_altitude_km": "Mean altitude",
    "launch_delta_v_m_s": "Launch delta-v",
    "cost": "Cost",
    "lifetime_s": "Lifetime",
    "lifetime_after_mission_s": "Lifetime after the mission",
    "station_keeping_delta_v_m_s": "Station-keeping delta-v",
    "disposal_delta_v_m_s": "Disposal delta-v",
    "mission_delta_v_m_s": "Mission delta-v",
    "hypervolume": "Hypervolume",
}


def label(metric: str) -> str:
    return LABELS.get(metric, metric)


def unit(metric: str) -> str:
    """The unit that a field's name ends in, or "" if it has none."""
    endings = {"_m_s": "m/s", "_s": "s", "_km": "km", "_percent": "%"}
    return next((symbol for end, symbol in endings.items() if metric.endswith(end)), "")


def duration(seconds: float) -> str:
    """A span of time in its two largest units."""
    if round(seconds, 1) < 60:
        return f"{seconds:.3g} s"
    if seconds % YEAR_S == 0:
        return exact_span(seconds)
    if round(seconds) < 3600:
        (major, minor), names = divmod(round(seconds), 60), ("min", "s")
    elif round(seconds / 60) < 48 * 60 and round(seconds / 60) != 24 * 60:
        (major, minor), names = divmod(round(seconds / 60), 60), ("h", "min")
    else:
        (major, minor), names = divmod(round(seconds / 3600), 24), ("d", "h")
    return f"{major} {names[0]}" + (f" {minor} {names[1]}" if minor else "")


def exact_span(seconds: float, rounding: Callable[[float], int] = round) -> str:
    """To the second, or to the millisecond under a minute: a verdict may hang on it."""
    return exact_figure("_s", seconds, rounding)


def exact_figure(
    metric: str,
    value: float,
    rounding: Callable[[float], int] = round,
    limits: Sequence[float] = (),
) -> str:
    """A value with as many digits as it takes to stay on its own side of each limit."""
    symbol, size = unit(metric), 1.0
    if metric.startswith("lifetime_") and value >= _LONGEST_LIFE_S:
        return long_duration(None)
    if metric.startswith("lifetime_") and value >= 86400:
        symbol, size = ("years", YEAR_S) if value >= YEAR_S else ("days", 86400)
    value, sides = value / size, [limit / size for limit in limits]
    if symbol == "s":
        least = 3 if value < 60 else 0
    else:
        least = max(3 - math.floor(math.log10(abs(value) or 1)) - (size > 1), 0)
    for decimals in range(least, least + 10):
        shown = rounding(round(value * 10**decimals, 6)) / 10**decimals
        if all((shown > x, shown < x) == (value > x, value < x) for x in sides):
            break
    if symbol == "s":
        return _span_words(shown, decimals)
    symbol = "year" if (shown, symbol) == (1, "years") else symbol
    return f"{_number(shown, decimals)}{' ' * (symbol != '%')}{symbol}".strip()


def stated(metric: str, limit: float) -> str:
    """A limit with all the digits that it was given."""
    return exact_figure("_s" if unit(metric) == "s" else metric, limit, round, [limit])


def _span_words(seconds: float, decimals: int) -> str:
    if seconds > 0 and seconds % YEAR_S == 0:
        return counted(round(seconds / YEAR_S), "year")
    left, parts = seconds, []
    for symbol, size in (("d", 86400), ("h", 3600), ("min", 60)):
        count, left = divmod(left, size) if left > 0 else (0, left)
        parts += [f"{count:.0f} {symbol}"] * (count > 0)
    return " ".join(parts + [f"{_number(left, decimals)} s"] * bool(left or not parts))


def _number(value: float, decimals: int) -> str:
    return f"{value:,.{decimals or 1}f}".rstrip("0").removesuffix(".")


def long_duration(seconds: float | None) -> str:
    """A lifetime or a mission's length. The service gives None for a lifetime past 100 years."""
    if seconds is None:
        return "over 100 years"
    for name, length_s in (("years", YEAR_S), ("days", 86400)):
        if seconds >= 2 * length_s:
            return f"{seconds / length_s:.3g} {name}"
    return duration(seconds)


def figure(metric: str, value: float | None, limits: Sequence[float] = ()) -> str:
    """A metric's value with its unit, in few digits unless those would hide its side of a limit."""
    if value is None:
        return "n/a"
    brief = _brief_figure(metric, value)
    if any(limit != value and _brief_figure(metric, limit) == brief for limit in limits):
        return exact_figure(metric, value, round, limits)
    return brief


def _brief_figure(metric: str, value: float) -> str:
    if metric.startswith("lifetime_"):
        return long_duration(value if value < _LONGEST_LIFE_S else None)
    symbol = unit(metric)
    if symbol == "s":
        return duration(value)
    if symbol == "%":
        # Rounding must not turn a coverage with holes into 100%.
        return ">99.99%" if 99.99 < value < 100 - 1e-9 else f"{value:.4g}%"
    if not symbol and not metric.endswith("_count"):  # A ratio, or a cost in the user's unit.
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,.0f} {symbol}".strip()


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that it cannot steer a terminal."""
    return "".join(ascii(c)[1:-1] if _is_control(c) else c for c in text)


def _is_control(character: str) -> bool:
    overrides_direction = "\u202a" <= character <= "\u202e" or "\u2066" <= character <= "\u2069"
    return overrides_direction or unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")


def quoted(value: object) -> str:
    """A user's value, short enough for an error message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str], most: int = 5) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the one name that was meant, or else all of them."""
    choices = list(known)
    meant = [choice for choice in choices if _is_slip(str(name)[:100], choice)]
    return (
        f"Did you mean {meant[0]!r}?" if len(meant) == 1 else f"Use one of: {', '.join(choices)}."
    )


def _is_slip(given: str, known: str) -> bool:
    """Whether `given` is `known` with its unit left off, or with one word mistyped.

    Mere likeness will not do: `ltan_h` for `ltdn_h` would give a wrong answer and no error.
    """
    ours, theirs = (re.findall(r"[^\W_]+", text.casefold()) for text in (given, known))
    if "".join(ours) in ("".join(theirs), "".join(theirs[:-1])):
        return bool(ours)
    if len(ours) != len(theirs):
        return False
    (typed, word), *others = (pair for pair in zip(ours, theirs, strict=True) if len(set(pair)) > 1)
    if others or typed[0] != word[0] or len(word) < 3:
        return False
    is_near = abs(len(typed) - len(word)) < 2 and SequenceMatcher(a=typed, b=word).ratio() >= 0.8
    return is_near or sorted(typed) == sorted(word) or typed == f"{word}es"


def walker_name(entry: Mapping[str, Any]) -> str:
    """Walker delta 5/5/2. Steps of its own take the place of the pattern and the phasing."""
    spacing_deg, phase_deg = entry.get("raan_spacing_deg"), entry.get("plane_phase_deg")
    pattern = f" {entry.get('pattern') or 'delta'}" if spacing_deg is None else ""
    phasing = f"/{entry.get('phasing') or 0}" if phase_deg is None else ""
    steps = ((spacing_deg, "RAAN"), (phase_deg, "phase"))
    apart = " and ".join(f"{step:.4f}° in {name}" for step, name in steps if step is not None)
    name = f"Walker{pattern} {entry['satellites']}/{entry['planes']}{phasing}"
    return f"{name}, steps of {apart}" if apart else name
