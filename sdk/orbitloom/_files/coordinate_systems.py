"""Coordinate systems: those that are read as they stand, and conversion from the rest."""

import itertools
import math
import re
from contextlib import suppress
from typing import Any

from orbitloom._errors import InputError, warn
from orbitloom._files.cross_checks import loses_meridian, namesake_elsewhere, unshifted
from orbitloom._files.extra import library
from orbitloom._wording import quoted

Position = list[float]  # longitude, latitude

# EPSG codes of longitude and latitude on WGS 84, or on a datum within a few metres of it, such
# as ETRS89, NAD83, SIRGAS 2000, GDA2020, JGD2011, CGCS2000 and Korea 2000.
DEGREE_CODES = frozenset((
    4326, 4979, 4258, 4937, 4269, 4283, 7844, 4674, 4170, 4167, 4148, 4171, 4490, 4612, 6668,
    4617, 4619, 4686, 4737, 4759, 6318, 6365, 6706,
))  # fmt: skip
# Each is matched against a whole name. A bracket, a comma or a plus means a definition of several
# parts, in which a code may be only the datum's, or the heights'.
_AUTHORITY = r"(?:\+init=|[\w:/.-]{0,80}[:/])?"
_CODE = rf"(?i)(?:{_AUTHORITY}epsg(?:[ :/]{{1,3}}(?:[\d.]{{1,9}}[:/])?|\.xml#)|srid=)?(\d{{1,9}})"
_DEGREE_NAMES = rf"(?i){_AUTHORITY}crs:?(84h?|83)|(gcs_)?wgs[ _-]?(19)?84"
# WGS 84 in WKT 1, once its spaces, codes and axes are taken out.
_WGS_84 = (
    r'(?i)GEOGCS\["[^"]*",DATUM\["(D_)?WGS_?(19)?84",SPHEROID\["[^"]*",6378137(\.0*)?,'
    r'298\.257223563\d*\]\],PRIMEM\["Greenwich",0(\.0*)?\],UNIT\["degree",0\.01745329\d*\]\]'
)
_IDENTIFIER = r"(?i)\w+:\w+(\+[\w:]+)?|urn:[\w:.,-]+|https?://www\.opengis\.net/def/crs[\w:/.?=&-]+"
# A straight edge on a map is curved in degrees. Pieces this long follow it to a few metres.
_PIECE_M = 10_000
_MOST_PIECES = 256


def is_degrees(system: str) -> bool:
    """Whether it is certainly degrees on WGS 84, to a few metres. All else is left to PROJ."""
    if code := re.fullmatch(_CODE, system):
        return int(code[1]) in DEGREE_CODES
    bare = re.sub(r",(AUTHORITY|AXIS)\[[^\[\]]*\]", "", "".join(system.split()))
    return bool(re.fullmatch(_DEGREE_NAMES, system) or re.fullmatch(_WGS_84, bare))


def _defined(pyproj: Any, system: str) -> Any:
    """The CRS that the whole text defines or names. A ValueError means that there is none."""
    if code := re.fullmatch(_CODE, system):
        return pyproj.CRS.from_epsg(code[1])
    if re.match(r"\w+\s*[\[(]\s*\"", system):
        crs = pyproj.CRS.from_wkt(system)
        # WKT 1 may leave out axes that run west and south, as Krovak's do. Its code still has them.
        own = re.search(r'AUTHORITY\["EPSG","(\d{1,9})"\]\]$', system)
        if own and crs.is_projected and "AXIS[" not in system:
            with suppress(pyproj.exceptions.CRSError):
                coded = pyproj.CRS.from_epsg(own[1])
                if coded.name == crs.name and any(a.direction == "west" for a in coded.axis_info):
                    return coded
        return crs
    if re.fullmatch(_IDENTIFIER, system):
        return pyproj.CRS(system)
    # A PROJ string can name files to be opened. And PROJ takes any other text for the name nearest
    # to it, so that "foo" is Amersfoort.
    if re.fullmatch(r"[\w ./()+-]{1,200}", system):
        crs = pyproj.CRS(system)
        if re.findall(r"[^\W_]", crs.name.lower()) == re.findall(r"[^\W_]", system.lower()):
            return crs
    raise ValueError(system)


class Conversion:
    """From a named system to WGS 84. The first coordinate is the eastward one, as GIS files say."""

    def __init__(self, system: str, source: str) -> None:
        titled = re.match(r'\w+\s*\[\s*"([^"]*)"', system)
        name = quoted(titled[1] if titled else system)
        self._subject = f"{source} is in the coordinate system {name}"
        pyproj = library("pyproj", self._subject)
        try:
            crs = _defined(pyproj, system)
            if not (crs.is_geographic or crs.is_projected):
                raise ValueError(system)
            self._transformer = pyproj.Transformer.from_crs(crs.to_2d(), 4326, always_xy=True)
        except (pyproj.exceptions.ProjError, ValueError):
            raise self._refusal("which cannot be converted") from None
        if namesake := namesake_elsewhere(pyproj, system, crs):
            raise self._refusal(f"but its definition and {namesake} of that name give other places")
        self._unshifted = unshifted(pyproj, crs)
        axes = crs.axis_info
        self._metres_per_unit = axes[0].unit_conversion_factor if crs.is_projected else 0.0
        self.metres_per_height_unit = 1.0
        for axis in axes[2:3]:
            sign = -1 if axis.direction == "down" else 1
            self.metres_per_height_unit = sign * axis.unit_conversion_factor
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
        lons, lats = self._transformer.transform(xs, ys)
        if self._unshifted and loses_meridian(lons, self._unshifted.transform(xs, ys)[0]):
            self._transformer, self._unshifted = self._unshifted, None
            self._warn_of_no_shift()
            return self._converted(positions)
        converted = [[x, y] for x, y in zip(lons, lats, strict=True)]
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
            self._warn_of_no_shift()

    def _warn_of_no_shift(self) -> None:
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
