"""Which column of a table holds what, from the words of its header."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from orbitloom._wording import quoted, suggestion

# The words for each column, the surest first.
_LATITUDE = (
    "lat latitude lattitude latitud latitudine breite breitengrad широта 위도 纬度 緯度",
    "y",
)
_LONGITUDE = (
    "lon long lng longitude longtitude longitud longitudine lange laenge langengrad laengengrad "
    "долгота 경도 经度 経度 經度",
    "x",
)
_AXES = (_LATITUDE, _LONGITUDE)
_PART_WORDS = frozenset(("min", "mins", "minute", "minutes", "sec", "secs", "second", "seconds"))
_HEMISPHERE_WORDS = frozenset(("ns", "ew", "hem", "hemi", "hemisphere", "dir", "direction", "ref"))
_NAME = (
    "name nom nombre nome naam название 이름 名称 名前",
    "city town place site station target location label title ort stadt ville ciudad 도시",
    "id",
)
_HEIGHT = ("height", "altitude alt elevation elev hohe")
_WEIGHT = ("weight",)
METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048, "feet": 0.3048, "km": 1000.0}
# Words that may stand beside a column's own without changing what it holds.
_UNIT_WORDS = (
    "deg degree degrees decimal dec dd dms wgs wgs84 84 n s e w north south east west in "
    "m meter meters metre metres ft feet km rad radian radians"
)


@dataclass(frozen=True)
class Columns:
    """Positions in a row, and what the header says about units and signs."""

    latitude: int
    longitude: int
    name: int | None
    height: int | None
    weight: int | None
    latitude_sign: int
    longitude_sign: int
    metres_per_height_unit: float


def is_header(row: Sequence[str]) -> bool:
    """Whether one cell names a latitude and another a longitude."""
    cells = [_words(cell) for cell in row]
    latitudes, longitudes = (_matches(cells, names, loosely=True) for names in _AXES)
    # A title such as "Cities by latitude, longitude" splits into cells that name both.
    short = [[i for i in found if len(_core(cells[i])) <= 2] for found in (latitudes, longitudes)]
    return bool(set(short[0]) - set(short[1])) and bool(set(short[1]) - set(short[0]))


def is_units_row(row: Sequence[str], columns: Columns) -> bool:
    """Whether the row under a header gives units, such as ",deg,deg,ft" or "-,-,-,m"."""
    if any(character.isdigit() for cell in row for character in cell):
        return False
    coordinates = [row[i] if i < len(row) else "" for i in (columns.latitude, columns.longitude)]
    return all(map(_is_angle, coordinates)) or not any(_core(_words(cell)) for cell in row)


def heads_hemispheres(cell: str) -> bool:
    """Whether a header such as "N/S", "lat_dir" or none at all may stand over N, S, E or W."""
    axes = {word for names in _AXES for word in _words(names[0])}
    return set(_core(_words(cell))) <= _HEMISPHERE_WORDS | axes


def find_columns(
    header: Sequence[str], weight_column: str | None, units: Sequence[str] = ()
) -> Columns:
    """The columns of a row that `is_header`. A ValueError says why they cannot be told."""
    weight = None if weight_column is None else _named(header, weight_column)
    header = [
        f"{cell} {unit}" if unit and not _core(_words(unit)) else cell
        for cell, unit in zip(header, [*units, *[""] * len(header)], strict=False)
    ]
    cells = [_words(cell) for cell in header]

    def only(names: tuple[str, ...], what: str, *, loosely: bool = False) -> int | None:
        found = _matches(cells, names, loosely=loosely)
        if len(found) > 1:
            rivals = " and ".join(quoted(header[index]) for index in found[:2])
            raise ValueError(f"both {rivals} could be the {what}; rename or remove one")
        return found[0] if found else None

    latitude = only(_LATITUDE, "latitude", loosely=True)
    longitude = only(_LONGITUDE, "longitude", loosely=True)
    assert latitude is not None
    assert longitude is not None
    if {"rad", "radian", "radians"} & {*cells[latitude], *cells[longitude]}:
        raise ValueError("the coordinates are in radians; give degrees")
    for cell, words in zip(header, cells, strict=True):
        if _PART_WORDS & set(words) and any(_matches([words], n[:1], loosely=True) for n in _AXES):
            raise ValueError(
                f"{quoted(cell)} holds part of a coordinate; give each coordinate in one column"
            )
    # An elevation in degrees is a ground station's mask, not its height.
    lengths = [[] if _is_angle(cell) else words for cell, words in zip(header, cells, strict=True)]
    height = next(iter(_matches(lengths, _HEIGHT, loosely=False)), None)
    scales = [] if height is None else [METRES_PER_UNIT.get(word) for word in cells[height]]
    # "City" is surer than "Country name", and that is surer than "ID".
    names = _matches(cells, _NAME[:2], loosely=False) or _matches(cells, _NAME, loosely=True)
    return Columns(
        latitude=latitude,
        longitude=longitude,
        name=next(iter(names), None),
        height=height,
        weight=only(_WEIGHT, "weight") if weight is None else weight,
        latitude_sign=_sign(cells[latitude], "north", "south"),
        longitude_sign=_sign(cells[longitude], "east", "west"),
        metres_per_height_unit=next(filter(None, scales), 1.0),
    )


def _named(header: Sequence[str], name: str) -> int:
    for index, cell in enumerate(header):
        if _words(cell) == _words(name):
            return index
    raise ValueError(f"there is no column {quoted(name)}. {suggestion(name, header).rstrip('.')}")


def _matches(cells: list[list[str]], names: tuple[str, ...], *, loosely: bool) -> list[int]:
    """The cells headed by one of the names alone or, failing that, among other words."""
    for tier in names:
        wanted = set(_words(tier))
        found = [i for i, words in enumerate(cells) if _core(words) and set(_core(words)) <= wanted]
        if not found and loosely:
            found = [index for index, words in enumerate(cells) if wanted & set(words)]
        if found:
            return found
    return []


def _words(cell: str) -> list[str]:
    """The words of "decimalLatitude", "LAT_DEG" or "Länge (°)", without case or accents."""
    # The s of "Site's latitude" must not be taken for south.
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\w)['’][sS]\b", " ", cell[:200])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return re.findall(r"[^\W\d_]+|\d+", "".join(c for c in letters if not unicodedata.combining(c)))


def _core(words: list[str]) -> list[str]:
    return [word for word in words if word not in _UNIT_WORDS.split()]


def _is_angle(cell: str) -> bool:
    return "°" in cell or any(word.startswith(("deg", "rad")) for word in _words(cell))


def _sign(words: list[str], positive: str, negative: str) -> int:
    """-1 under a header such as "Longitude (°W)", but not under "Longitude (E/W)"."""
    named = {side for side in (positive, negative) if side in words or side[0] in words}
    return -1 if named == {negative} else 1
