"""A point's name, height, weight and elevation mask, from a table's row or a feature's columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from orbitloom._errors import InputError, warn
from orbitloom._files.shapes import PointFeature, Shapes
from orbitloom._models.sensor import Point
from orbitloom._readers.archive import listed
from orbitloom._readers.columns import METRES_PER_UNIT, Attributes, find_attributes, is_angle
from orbitloom._readers.numbers import cell_text, parse_number, tidy
from orbitloom._wording import quoted

_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")
_SURE_MASK = r"(?i)min|mask|cut|limit|low|horizon"
_FLAGS = frozenset(("0", "1", "0.0", "1.0", "true", "false", "yes", "no", "y", "n"))
# What the service takes. Layers mark an unknown height with numbers such as -9999.
_LOWEST_M, _HIGHEST_M = -1000, 50_000


@dataclass(frozen=True)
class Cells:
    """One row. A ValueError from here says what is wrong with a cell."""

    row: Sequence[str]
    attributes: Attributes
    decimal_mark: str | None

    def text(self, index: int | None) -> str:
        return self.row[index] if index is not None and index < len(self.row) else ""

    def has(self, index: int | None) -> bool:
        return index is not None and tidy(self.text(index)).lower() not in _MISSING

    def read(self, index: int | None, what: str, parse: Callable[[str], float]) -> float:
        if not self.has(index):
            raise ValueError(f"the {what} is missing. Fill it in, or delete the row")
        try:
            return parse(self.text(index))
        except ValueError as error:
            raise ValueError(f"the {what} {quoted(self.text(index))} {error}") from None

    def name(self) -> str | None:
        return " ".join(self.text(self.attributes.name).split()) or None

    def height_m(self) -> float | None:
        index = self.attributes.height
        return self.read(index, "height", self._length_m) if self.has(index) else None

    def weight(self) -> float | None:
        # An empty weight is not taken as 1, which means nothing beside weights in millions.
        index = self.attributes.weight
        return None if index is None else self.read(index, "weight", self._number)

    def min_elevation_deg(self) -> float | None:
        index = self.attributes.mask
        return self.read(index, "elevation mask", self._mask_deg) if self.has(index) else None

    def _number(self, cell: str) -> float:
        return parse_number(cell, self.decimal_mark)

    def _length_m(self, cell: str) -> float:
        if own := re.fullmatch(r"(.*[\d ])(m|km|ft)", tidy(cell)):
            return self._number(own[1]) * METRES_PER_UNIT[own[2]]
        return self._number(cell) * self.attributes.metres_per_height_unit

    def _mask_deg(self, cell: str) -> float:
        number = re.sub(r"(?i) ?(°|deg(rees?)?)$", "", tidy(cell))
        # No angle has thousands, so its mark is a decimal one.
        degrees = parse_number(number, "," if "," in number else ".")
        if not 0 <= degrees < 90:
            raise ValueError("is not from 0° to 90°")
        return degrees


def settled(
    attributes: Attributes, header: Sequence[str], rows: Sequence[Sequence[str]], source: str
) -> Attributes:
    """The columns to use, now that their cells are known. Unused ones that may matter are named."""

    def column(index: int) -> list[str]:
        return [cell for row in rows if index < len(row) and (cell := tidy(row[index]).lower())]

    unused = [k for k in attributes.unclear if any(re.match(r"\W*\d", cell) for cell in column(k))]
    # With no unit, a "mask" may mark land or sea, and a "min_elevation" be that of the terrain.
    if (mask := attributes.mask) is not None and not is_angle(header[mask]):
        cells = column(mask)
        is_flag = header[mask].strip().lower() == "mask" and set(cells) <= _FLAGS
        if cells and (is_flag or any(re.match(r"-\d|[1-9]\d\d|9\d", cell) for cell in cells)):
            unused.append(mask)
            attributes = replace(attributes, mask=None)
    if (mask := attributes.mask) is not None and not re.search(_SURE_MASK, header[mask]):
        warn(
            "assumed_mask",
            f"{source}: {quoted(header[mask])} was taken as each point's least elevation. If it "
            "is, head it min_elevation_deg; if not, remove the column.",
        )
    if unused:
        warn(
            "column_ignored",
            f"{source}: {listed([header[k] for k in unused])} was not used. A point takes one "
            "column each for height_m, min_elevation_deg and weight; to use this one, head it so.",
        )
    return attributes


def feature_points(shapes: Shapes, weight_column: str | None) -> list[Point]:
    """A layer's columns were often made for other ends, so one that does not fit is only named."""
    header = list(dict.fromkeys(key for point in shapes.points for key in point.properties))
    try:
        attributes = find_attributes(list(map(str, header)), weight_column)
    except ValueError as error:
        raise InputError(f"{shapes.source}: {sentence(error)}") from None
    # Layers may have hundreds of columns, of which only these are wanted.
    wanted = attributes.indices()
    rows = [[""] * (max(wanted, default=-1) + 1) for _ in shapes.points]
    for row_cells, feature in zip(rows, shapes.points, strict=True):
        for index in wanted:
            row_cells[index] = cell_text(feature.properties.get(header[index]))
    attributes = settled(attributes, list(map(str, header)), rows, shapes.source)
    # Programs write decimal points. A comma among the numbers means that a person typed them.
    is_typed = any("," in row[k] for row in rows for k in wanted if k != attributes.name)
    cells = [Cells(row, attributes, None if is_typed else ".") for row in rows]
    weights = _weights(shapes.points, cells, is_asked_for=weight_column is not None)
    points, doubts = [], list[str]()
    for feature, row, weight in zip(shapes.points, cells, weights, strict=True):
        try:
            mask_deg = row.min_elevation_deg()
        except ValueError as error:
            raise InputError(f"{feature.place}: {sentence(error)}") from None
        points.append(
            Point(
                lat_deg=feature.lat_deg,
                lon_deg=feature.lon_deg,
                name=row.name(),
                height_m=_height_m(feature, row, doubts),
                weight=weight,
                min_elevation_deg=mask_deg,
            )
        )
    if doubts:
        more = f" So it is with {len(doubts) - 1} more." if doubts[1:] else ""
        warn("height_ignored", f"{doubts[0]}, so it was not used.{more}")
    return points


def _weights(
    features: list[PointFeature], rows: list[Cells], *, is_asked_for: bool
) -> Sequence[float | None]:
    """The points of one MultiPoint share its weight."""
    weights = []
    for feature, row in zip(features, rows, strict=True):
        try:
            weight = row.weight()
        except ValueError as error:
            if is_asked_for:
                raise InputError(f"{feature.place}: {sentence(error)}") from None
            warn("column_ignored", f"{feature.place}: {sentence(error)} No weights were used.")
            return [None] * len(rows)
        weights.append(weight and weight / feature.parts)
    return weights


def _height_m(feature: PointFeature, row: Cells, doubts: list[str]) -> float | None:
    """The third coordinate, unless it is the 0 that fills a flat layer; or else the column."""
    heights = [feature.height_m] if feature.height_m else []
    try:
        heights += [] if (column_m := row.height_m()) is None else [column_m]
    except ValueError as error:
        doubts.append(f"{feature.place}: {error}")
    likely = [height for height in heights if _LOWEST_M <= height <= _HIGHEST_M]
    if likely != heights:
        unlikely = next(height for height in heights if height not in likely)
        doubts.append(f"{feature.place}: {unlikely:g} m is not the height of a place")
    elif likely[1:] and likely[1] and abs(likely[0] - likely[1]) > 1:
        doubts.append(
            f"{feature.place}: the column's {likely[1]:g} m is not the {likely[0]:g} m of the "
            "third coordinate"
        )
    return likely[0] if likely else None


def sentence(error: ValueError) -> str:
    return str(error) if str(error).endswith("?") else f"{error}."
