"""The values of flags, from their text."""

import argparse
import dataclasses
import math
import re

from orbitloom._models.coverage import Summary
from orbitloom._models.design import StationKeepingBox
from orbitloom._wording import YEAR_S, suggestion

BOX = "along_track=0.5,raan=0.25,inclination=0.02,altitude=2"
_SECONDS_PER = {"": 1, "s": 1, "min": 60, "h": 3600, "d": 86400, "y": YEAR_S}


def summary_figure(text: str) -> str:
    names = [field.name for field in dataclasses.fields(Summary)]
    if text not in names:
        raise argparse.ArgumentTypeError(f"there is no figure {text!r}. {suggestion(text, names)}")
    return text


def seconds(text: str) -> float:
    if (span_s := seconds_or_zero(text)) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} must be above 0, such as 45s, 90min, 6h or 10d")
    return span_s


def seconds_or_zero(text: str) -> float:
    match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?(s|min|h|d|y|)", text.strip().lower())
    if match is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a span such as 45s, 90min, 6h or 10d")
    return round(float(match[1]) * _SECONDS_PER[match[2]], 9)


def gap_limit(text: str) -> tuple[float, str | None]:
    """The limit, and the place that follows an @."""
    span, at, place = text.partition("@")
    if at and not place:
        raise argparse.ArgumentTypeError(f"{text!r} needs a country or a file, as in 3h@Kenya")
    return seconds_or_zero(span), place or None


def station_keeping_box(text: str) -> dict[str, float]:
    """A field's unit may be left off."""
    fields = [field.name for field in dataclasses.fields(StationKeepingBox)]
    names = {name: field for field in fields for name in (field.rpartition("_")[0], field)}
    box = {}
    for part in text.split(","):
        match = re.fullmatch(r"\s*([\w-]+)=(\d{1,9}(?:\.\d*)?|\.\d+)\s*", part)
        if match is None:
            raise argparse.ArgumentTypeError(
                f"{part!r} is not a name and a half-width of 0 or more. Write the box as {BOX}"
            )
        if (field := names.get(match[1].replace("-", "_"))) is None:
            hint = suggestion(match[1], fields)
            raise argparse.ArgumentTypeError(f"a box has no {match[1]!r}. {hint}")
        box[field] = float(match[2])
    return box


def solar_activity(text: str) -> str | float:
    if text in ("low", "mean", "high", "cycle"):
        return text
    try:
        flux = float(text)
    except ValueError:
        flux = math.nan
    if not math.isfinite(flux):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not low, mean, high, cycle or an F10.7 such as 150"
        )
    return flux
