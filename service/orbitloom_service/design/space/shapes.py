"""The discrete choices of one group: how many satellites, in how many planes, in which pattern."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Ints
from orbitloom_service.design.request import Group, Range, WalkerDesign, ends
from orbitloom_service.errors import InputError

PATTERNS = ("delta", "star", "streets")
DELTA, STAR, STREETS = range(3)


class Shapes(NamedTuple):
    """Every allowed choice, by satellites and then planes. `kinds` index `PATTERNS`."""

    satellites: Ints
    planes: Ints
    kinds: Ints

    @classmethod
    def of(cls, design: Group) -> "Shapes":
        satellites, planes = _counts(design)
        if not isinstance(design, WalkerDesign):
            return cls(satellites, planes, np.full(len(planes), DELTA))
        if design.phasing is not None and design.pattern in ("streets", "any"):
            raise InputError(
                f"The pattern '{design.pattern}' searches the step in phase. Leave phasing out, or "
                "give the pattern 'delta' or 'star'.",
                "/phasing",
            )
        if design.pattern != "any":
            return cls(satellites, planes, np.full(len(planes), PATTERNS.index(design.pattern)))
        # In one plane, all three are the same.
        choice, kinds = np.nonzero((planes[:, None] > 1) | (np.arange(len(PATTERNS)) == DELTA))
        return cls(satellites[choice], planes[choice], kinds)


def _counts(design: Group) -> tuple[Ints, Ints]:
    """Every allowed count of satellites and of planes, by satellites and then planes."""
    fewest, most = ends(design.satellites)
    if not isinstance(design, WalkerDesign):
        if 0 < most < (design.planes or 0):
            message = f"{design.planes} planes need as many satellites; give at most {most}."
            raise InputError(message, "/planes")
        counts = np.arange(fewest, most + 1)
        return counts, np.clip(counts, 1, design.planes or most or 1)

    if not fewest:
        if not most:
            return np.array([0]), np.array([1])
        counts, planes = _counts(replace(design, satellites=Range(1, most)))
        return np.append(0, counts), np.append(1, planes)
    low, high = ends(design.planes)
    if (design.phasing or 0) >= high:
        message = f"{design.phasing} must be from 0 to {high - 1}, one less than planes."
        raise InputError(message, "/phasing")
    choices = np.arange(max(low, (design.phasing or 0) + 1), min(high, most) + 1)
    least = -(-fewest // choices)  # Satellites to a plane.
    options = np.maximum(most // choices - least + 1, 0)
    if not options.any():
        raise InputError(
            "No number of planes here divides a number of satellites. satellites counts all "
            "planes together: widen either range.",
            "/planes",
        )
    planes = np.repeat(choices, options)
    per_plane = np.arange(len(planes)) + np.repeat(least + options - np.cumsum(options), options)
    order = np.lexsort((planes, planes * per_plane))
    return (planes * per_plane)[order], planes[order]
