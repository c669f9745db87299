"""Warnings for a reader who knows no field's name and does not count in seconds."""

import re

from orbitloom._wording import LABELS, exact_figure

_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?"
# A figure's name, its value, and what the service sets that against.
_FIGURE = re.compile(
    rf"(?<![\w.'\"])({'|'.join(name for name in LABELS if '_' in name)})( is | )({_NUMBER})"
    rf"(?:(, from |, against the | against m(?:in|ax) )({_NUMBER}))?"
)
_CODE = re.compile(r" \[\w+\]$")


def is_about_files(warning: str) -> bool:
    """Whether it concerns the folder, and not the answer."""
    return warning.endswith(("_left_out]", "[no_pictures]", "[missing_glyphs]"))


def in_words(warning: str) -> str:
    return _FIGURE.sub(_figure_in_words, _CODE.sub("", warning))


def _figure_in_words(match: re.Match[str]) -> str:
    metric, verb, value, against, other = match.groups()

    numbers = [float(text.replace(",", "")) for text in (value, other) if text]
    first, *second = (exact_figure(metric, number, round, numbers[1:]) for number in numbers)
    words = f"“{LABELS[metric]}”{verb}{first}"
    return f"{words}{against}{second[0]}" if other else words
