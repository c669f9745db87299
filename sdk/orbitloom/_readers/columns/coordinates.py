"""The columns that say where a place is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from orbitloom._readers.columns.attributes import Attributes, find_attributes
from orbitloom._readers.columns.hemispheres import Sign, heading_sign, without_signs
from orbitloom._readers.columns.words import (
    RADIANS,
    core,
    is_angle,
    matches,
    named,
    only,
    vocabulary,
    words_of,
)
from orbitloom._wording import quoted

# The words for each column, the surest first.
_LATITUDE = (
    "lat latitude lattitude latitud latitudine breite breitengrad широта 위도 纬度 緯度 "
    "北纬 南纬 北緯 南緯 북위 남위",
    "y",
)
_LONGITUDE = (
    "lon long lng longitude longtitude longitud longitudine lange laenge langengrad laengengrad "
    "долгота 경도 经度 経度 經度 东经 西经 東経 西経 東經 西經 동경 서경",
    "x",
)
_AXES = (_LATITUDE, _LONGITUDE)
_PART_WORDS = "min mins minute minutes sec secs second seconds"
_HEMISPHERE_WORDS = (
    "ns ew eo o hem hemi hemisphere hemisferio emisfero hemisphare dir direction ref"
)


@dataclass(frozen=True)
class Columns:
    """Positions in a row, and what the header says about signs."""

    latitude: int
    longitude: int
    latitude_sign: Sign
    longitude_sign: Sign
    attributes: Attributes


def _axis_words(cell: str) -> list[str]:
    """A heading's words, less those on signs; unless, as in 南纬, one word says both."""
    words = words_of(cell)
    axes = vocabulary(" ".join(names[0] for names in _AXES))
    if not (own := [word for word in words if word in axes]):
        return words
    return own + [word for word in without_signs(words) if word not in axes]


def is_header(row: Sequence[str]) -> bool:
    """Whether one cell names a latitude and another a longitude."""
    cells = [_axis_words(cell) for cell in row]
    latitudes, longitudes = (matches(cells, names, loosely=True) for names in _AXES)

    # A title such as "Cities by latitude, longitude" splits into cells that name both.
    def is_short(index: int) -> bool:
        return len(core(_axis_words(re.sub(r"(?<=\w) *[(\[].*", "", row[index][:200])))) <= 2

    short = [list(filter(is_short, found)) for found in (latitudes, longitudes)]
    return bool(set(short[0]) - set(short[1])) and bool(set(short[1]) - set(short[0]))


def is_units_row(row: Sequence[str], columns: Columns) -> bool:
    """Whether the row under a header gives units, such as ",deg,deg,ft" or "-,-,-,m"."""
    if any(character.isdigit() for cell in row for character in cell):
        return False
    coordinates = [row[i] if i < len(row) else "" for i in (columns.latitude, columns.longitude)]
    return all(map(is_angle, coordinates)) or all(map(_is_unit, row))


def _is_unit(cell: str) -> bool:
    return not core(without_signs(words_of(cell)))


def heads_hemispheres(cell: str) -> bool:
    """Whether a header such as "N/S", "lat_dir" or none at all may stand over N, S, E or W."""
    known = vocabulary(" ".join([_HEMISPHERE_WORDS, *(names[0] for names in _AXES)]))
    return set(core(without_signs(words_of(cell)))) <= known


def geometry_column(header: Sequence[str]) -> int | None:
    return _headed(header, "wkt", "wkt_geom", "geometry", "geom", "the_geom")


def system_column(header: Sequence[str]) -> int | None:
    return _headed(header, "crs", "srs", "srid", "epsg", "geodeticdatum")


def _headed(header: Sequence[str], *names: str) -> int | None:
    return next((k for k, cell in enumerate(header) if cell.strip().lower() in names), None)


def find_columns(
    header: Sequence[str], weight_column: str | None, units: Sequence[str] = ()
) -> Columns:
    """The columns of a row that `is_header`. A ValueError says why they cannot be told."""
    if weight_column is not None:
        weight_column = with_units(header, units)[named(header, weight_column)]
    cells = [_axis_words(cell) for cell in header]
    latitude = only(header, matches(cells, _LATITUDE, loosely=True), "latitude")
    longitude = only(header, matches(cells, _LONGITUDE, loosely=True), "longitude")
    assert latitude is not None
    assert longitude is not None
    header = with_units(header, units)
    if RADIANS & {*words_of(header[latitude]), *words_of(header[longitude])}:
        raise ValueError("the coordinates are in radians; give degrees")
    for cell, words in zip(header, cells, strict=True):
        is_axis = any(matches([words], names[:1], loosely=True) for names in _AXES)
        if is_axis and vocabulary(_PART_WORDS) & set(words):
            raise ValueError(
                f"{quoted(cell)} holds part of a coordinate; give each coordinate in one column"
            )
    return Columns(
        latitude=latitude,
        longitude=longitude,
        latitude_sign=heading_sign(header[latitude], "latitude", vocabulary(" ".join(_LATITUDE))),
        longitude_sign=heading_sign(
            header[longitude], "longitude", vocabulary(" ".join(_LONGITUDE))
        ),
        attributes=find_attributes(header, weight_column, taken=(latitude, longitude)),
    )


def with_units(header: Sequence[str], units: Sequence[str]) -> list[str]:
    """The headings, each with what a row of units says under it."""
    return [
        f"{cell} {unit}" if is_angle(unit) or (words_of(unit) and _is_unit(unit)) else cell
        for cell, unit in zip(header, [*units, *[""] * len(header)], strict=False)
    ]
