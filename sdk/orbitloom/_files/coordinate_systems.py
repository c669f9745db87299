"""Coordinate systems: those that are read as they stand, and conversion from the rest."""

import itertools
import math
import re

from orbitloom._errors import InputError, warn
from orbitloom._files.extra import library
from orbitloom._wording import quoted

Position = list[float]  # longitude, latitude

# EPSG codes of longitude and latitude on WGS 84, or on a datum within a few metres of it, such
# as ETRS89, NAD83, SIRGAS 2000, GDA2020, JGD2011, CGCS2000 and Korea 2000.
DEGREE_CODES = frozenset((
    4326, 4979, 4258, 4937, 4269, 4283, 7844, 4674, 4170, 4167, 4148, 4171, 4490, 4612, 6668,
    4617, 4619, 4686, 4737, 4759, 6318, 6365, 6706,
))  # fmt: skip
_CODE = r"(?i)(?:.*epsg\W+(?:[\d.]*[:/])?|.*epsg\.xml#|srid=)?(\d{1,9})"
_DEGREE_NAMES = r"(?i)(.*\bcrs:?(84h?|83)|(gcs_)?wgs[ _-]?(19)?84)"
# A straight edge on a map is curved in degrees. Pieces this long follow it to a few metres.
_PIECE_M = 10_000
_MOST_PIECES = 256


def is_degrees(system: str) -> bool:
    code = re.fullmatch(_CODE, system)
    return int(code[1]) in DEGREE_CODES if code else bool(re.fullmatch(_DEGREE_NAMES, system))


class Conversion:
    """From a named system to WGS 84. The first coordinate is the eastward one, as GIS files say."""

    def __init__(self, system: str, source: str) -> None:
        titled = re.match(r'\w+\s*\[\s*"([^"]*)"', system)
        name = quoted(titled[1] if titled else system)
        self._subject = f"{source} is in the coordinate system {name}"
        pyproj = library("pyproj", self._subject)
        code = re.fullmatch(_CODE, system[:200])
        try:
            # Other forms, such as PROJ strings, can name files to be opened.
            if not (code or titled or re.fullmatch(r"[\w:. -]+", system)):
                raise ValueError(system)
            crs = pyproj.CRS(f"EPSG:{code[1]}" if code else system)
            if not (crs.is_geographic or crs.is_projected):
                raise ValueError(system)
            self._transformer = pyproj.Transformer.from_crs(crs.to_2d(), 4326, always_xy=True)
        except (pyproj.exceptions.ProjError, ValueError):
            raise self._refusal("which cannot be converted") from None
        axes = crs.axis_info
        self._metres_per_unit = axes[0].unit_conversion_factor if crs.is_projected else 0.0
        self.metres_per_height_unit = axes[2].unit_conversion_factor if axes[2:] else 1.0
        self._is_first = True

    def point(self, position: Position) -> Position:
        return self._converted([position])[0]

    def ring(self, positions: list[Position]) -> list[Position]:
        if not self._metres_per_unit:
            return _unbroken(self._converted(positions), positions)
        if all(abs(x) <= 360 and abs(y) <= 90 for x, y in positions):
            raise self._refusal("but an outline's numbers look like degrees")
        dense = []
        for (x0, y0), (x1, y1) in itertools.pairwise([*positions, positions[0]]):
            length_m = math.hypot(x1 - x0, y1 - y0) * self._metres_per_unit
            pieces = math.ceil(min(length_m / _PIECE_M, _MOST_PIECES))
            dense += [
                [x0 + (x1 - x0) * k / pieces, y0 + (y1 - y0) * k / pieces] for k in range(pieces)
            ]
        return _unbroken(self._converted([*dense, positions[0]]), None)

    def _converted(self, positions: list[Position]) -> list[Position]:
        xs, ys = zip(*positions, strict=True)
        converted = [[x, y] for x, y in zip(*self._transformer.transform(xs, ys), strict=True)]
        for (x, y), (lon, lat) in zip(positions, converted, strict=True):
            if not (math.isfinite(lon) and abs(lat) <= 90 + 1e-6):
                raise self._refusal(f"in which {x:g}, {y:g} is not on Earth")
        if self._is_first:
            self._is_first = False
            self._warn_of_doubts(max(map(abs, xs + ys)))
        return converted

    def _warn_of_doubts(self, largest: float) -> None:
        if self._metres_per_unit and largest <= 360:
            warn(
                "doubtful_system",
                f"{self._subject} and was converted, but its numbers are small enough to be "
                "degrees. If they are, set the layer's system to EPSG:4326.",
            )
        if "ballpark" in self._transformer.description.lower() and not re.search(
            r"(?i)wgs.?(19)?84|grs.?(19)?80", self._transformer.source_crs.ellipsoid.name
        ):
            warn(
                "doubtful_system",
                f"{self._subject}, whose datum has no known shift to WGS 84, so places may be "
                "some hundred metres out.",
            )

    def _refusal(self, fault: str) -> InputError:
        return InputError(
            f"{self._subject}, {fault}. Export it as longitude and latitude on WGS 84 (EPSG:4326)."
        )


def _unbroken(ring: list[Position], drawn: list[Position] | None) -> list[Position]:
    """The ring without the jumps that conversion leaves at the antimeridian.

    `drawn` is the ring in its own degrees, if it had any; its long edges are no such jumps.
    """
    turns = [0]
    for k in range(1, len(ring)):
        meant = drawn[k][0] - drawn[k - 1][0] if drawn else 0.0
        turns.append(turns[-1] + round((meant - ring[k][0] + ring[k - 1][0]) / 360))
    if not any(turns):
        return ring
    unrolled = [[lon + 360 * turn, lat] for (lon, lat), turn in zip(ring, turns, strict=True)]
    if turns[-1]:
        unrolled = _closed_over_pole(unrolled, 360 * turns[-1])
    west, east = (extreme(lon for lon, _ in unrolled) for extreme in (min, max))
    shift = 360 * (math.ceil(-west / 360) - 1)
    # A ring that will not fit keeps its jump, which the service takes the short way.
    return [[lon + shift, lat] for lon, lat in unrolled] if east + shift <= 360 else ring


def _closed_over_pole(ring: list[Position], turn_deg: float) -> list[Position]:
    """From the vertex nearest the pole, the way to the pole crosses no edge."""
    pole = math.copysign(90, sum(lat for _, lat in ring))
    first = max(range(len(ring) - 1), key=lambda k: ring[k][1] * pole)
    path = ring[first:-1] + [[lon + turn_deg, lat] for lon, lat in ring[: first + 1]]
    return [*path, [path[-1][0], pole], [path[0][0], pole], path[0]]
