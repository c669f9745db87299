"""A point's name, height, weight and elevation mask, from a table's row or a feature's columns."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from orbitloom._errors import InputError, warn
from orbitloom._files.shapes import PointFeature, Shapes
from orbitloom._models.sensor import Point
from orbitloom._readers.archive import listed
from orbitloom._readers.columns.attributes import (
    Attributes,
    find_attributes,
    heads_owners,
    mask_rank,
)
from orbitloom._readers.columns.words import METRES_PER_UNIT, is_angle
from orbitloom._readers.numbers import cell_text, is_error, parse_number, tidy
from orbitloom._wording import quoted

_MISSING = ("", "na", "n/a", "nan", "null", "none", "-")
# Numbers that stand for "unknown": rows of nines, and the ends of the range of 16 bits.
_NO_DATA = re.compile(r"(?:-0*99+|\+?9999+)(?:[.,][09]*)?|-?(?:3276[78]|65535)(?:[.,]0*)?")
_FLAGS = frozenset(("0", "1", "0.0", "1.0", "true", "false", "yes", "no", "y", "n"))
_LOWEST_M = -500  # The lowest land, by the Dead Sea, is at about -430 m.
_HIGHEST_M, _HEAVIEST, _LONGEST_NAME = 50_000, 1e15, 500  # What the service takes.
_MOST_LISTED = 12

# Is told which column was taken for what.
Listener = Callable[[str], None]


class ErrorCell(ValueError):
    """A cell shows a spreadsheet's error."""

    def __init__(self, fault: str, column: int | None) -> None:
        super().__init__(f"{fault}. Mend its formula, or type the value")
        self.column = column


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
        if is_error(self.text(index)):
            raise ErrorCell(f"the {what} is the error {quoted(self.text(index))}", index)
        try:
            return parse(self.text(index))
        except ValueError as error:
            raise ValueError(f"the {what} {quoted(self.text(index))} {error}") from None

    def name(self) -> str | None:
        name = " ".join(self.text(self.attributes.name).split())
        if len(name) > _LONGEST_NAME:
            raise ValueError(f"the name {quoted(name)} is over {_LONGEST_NAME} letters. Shorten it")
        return name or None

    def height_m(self) -> float | None:
        """NaN for a number that stands for an unknown height."""
        index = self.attributes.height
        if self._is_no_data(index):
            return math.nan
        return self.read(index, "height", self._length_m) if self.has(index) else None

    def weight(self) -> float | None:
        # An empty weight is not taken as 1, which means nothing beside weights in millions.
        index = self.attributes.weight
        return None if index is None else self.read(index, "weight", self._weight)

    def min_elevation_deg(self) -> float | None:
        index = self.attributes.mask
        return self.read(index, "elevation mask", self._mask_deg) if self.has(index) else None

    def _number(self, cell: str) -> float:
        return parse_number(cell, self.decimal_mark)

    def _is_no_data(self, index: int | None) -> bool:
        return bool(_NO_DATA.fullmatch(re.sub(r" ?(m|ft|feet)$", "", tidy(self.text(index)))))

    def _weight(self, cell: str) -> float:
        if not 0 <= (weight := self._number(cell)) <= _HEAVIEST:
            raise ValueError(f"is not from 0 to {_HEAVIEST:.0e}")
        return weight

    def _length_m(self, cell: str) -> float:
        if own := re.fullmatch(r"(.*[\d ])(m|km|ft|feet)", tidy(cell)):
            return self._number(own[1]) * METRES_PER_UNIT[own[2]]
        return self._number(cell) * self.attributes.metres_per_height_unit

    def _mask_deg(self, cell: str) -> float:
        number = re.sub(r"(?i) ?(°|deg(rees?)?)$", "", tidy(cell))
        # No angle has thousands, so its mark is a decimal one.
        degrees = parse_number(number, "," if "," in number else ".")
        if not 0 <= degrees < 90:
            raise ValueError("is not from 0° to 90°. If the point has no mask, leave it empty")
        return degrees


def settled(
    attributes: Attributes, header: Sequence[str], rows: Sequence[Sequence[str]], source: str
) -> Attributes:
    """The columns to use, now that their cells are known. Unused ones that may matter are named."""

    def column(index: int) -> list[str]:
        return [cell for row in rows if index < len(row) and (cell := tidy(row[index]).lower())]

    def holds_numbers(index: int) -> bool:
        return any(re.match(r"\W*\d", cell) or is_error(cell) for cell in column(index))

    unused = list(filter(holds_numbers, attributes.unclear))
    for index in filter(holds_numbers, attributes.angles):
        if index not in unused and not any(map(_is_no_mask, column(index))):
            unused.append(index)
    # With no unit, a "mask" may mark land or sea, a "min_elevation" be that of the terrain, and a
    # "horizon" that of a soil.
    if (mask := attributes.mask) is not None and not is_angle(header[mask]):
        cells = [cell for cell in column(mask) if not _NO_DATA.fullmatch(cell)]
        is_flag = header[mask].strip().lower() == "mask" and set(cells) <= _FLAGS
        if cells and (is_flag or any(map(_is_no_mask, cells))):
            unused.append(mask)
            attributes = replace(attributes, mask=None)
        elif mask_rank(header[mask]) == 1 and not holds_numbers(mask):
            attributes = replace(attributes, mask=None)
    if (mask := attributes.mask) is not None and mask_rank(header[mask]) == 1:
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

    def distinct_words(index: int) -> int:
        return len({cell for cell in column(index) if not cell.isdigit()})

    # The name is the column that best tells the rows apart. A shared owner's is none.
    name = max(attributes.names, key=distinct_words, default=None)
    if name is not None and heads_owners(header[name]) and len(set(column(name))) < len(rows):
        name = None
    return replace(attributes, name=name)


def _is_no_mask(cell: str) -> bool:
    return bool(re.match(r"-\d|[1-9]\d\d|9\d", cell))


def tell_columns(
    listener: Listener, source: str, header: Sequence[str], used: dict[str, int]
) -> None:
    left = [cell for k, cell in enumerate(header) if k not in used.values() and cell.strip()]
    if used or left:
        taken = ", ".join(f"{field} from {quoted(header[k])}" for field, k in used.items())
        rest = f"; left out {listed(left, _MOST_LISTED)}" if left else ""
        listener(f"{source}: took {taken or 'no column'}{rest}.")


def warn_of_heights(doubts: list[str]) -> None:
    if doubts:
        more = f" So it is with {len(doubts) - 1} more." if doubts[1:] else ""
        warn("height_ignored", f"{doubts[0]}, so it was not used.{more}")


def likely_height_m(
    height_m: float | None, given: str, place: str, doubts: list[str]
) -> float | None:
    """None, with a doubt, for a height that no place has. `given` is how the file writes it."""
    if height_m is None or _LOWEST_M <= height_m <= _HIGHEST_M:
        return height_m
    doubts.append(f"{place}: {given} is not the height of a place")
    return None


def feature_points(shapes: Shapes, weight_column: str | None, listener: Listener) -> list[Point]:
    """A layer's columns were often made for other ends, so one that does not fit is only named."""
    header = list(dict.fromkeys(key for point in shapes.points for key in point.properties))
    try:
        attributes = find_attributes(list(map(str, header)), weight_column)
    except ValueError as error:
        raise InputError(f"{shapes.source}: {error}.") from None
    # Layers may have hundreds of columns, of which only these are wanted.
    wanted = attributes.indices()
    rows = [[""] * (max(wanted, default=-1) + 1) for _ in shapes.points]
    for row_cells, feature in zip(rows, shapes.points, strict=True):
        for index in wanted:
            row_cells[index] = cell_text(feature.properties.get(header[index]))
    attributes = settled(attributes, list(map(str, header)), rows, shapes.source)
    # Programs write decimal points. A comma among the numbers means that a person typed them.
    is_typed = any("," in row[k] for row in rows for k in wanted if k not in attributes.names)
    cells = [Cells(row, attributes, None if is_typed else ".") for row in rows]
    weights = _weights(shapes.points, cells, is_asked_for=weight_column is not None)
    points, doubts = [], list[str]()
    for feature, row, weight in zip(shapes.points, cells, weights, strict=True):
        try:
            name, mask_deg = row.name(), row.min_elevation_deg()
        except ValueError as error:
            raise InputError(f"{feature.place}: {error}.") from None
        points.append(
            Point(
                lat_deg=feature.lat_deg,
                lon_deg=feature.lon_deg,
                name=name,
                height_m=_height_m(feature, row, doubts),
                weight=weight,
                min_elevation_deg=mask_deg,
            )
        )
    warn_of_heights(doubts)
    used = replace(attributes, weight=None) if None in weights else attributes
    tell_columns(listener, shapes.source, list(map(str, header)), used.used())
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
                raise InputError(f"{feature.place}: {error}.") from None
            warn("column_ignored", f"{feature.place}: {error}. No weights were used.")
            return [None] * len(rows)
        weights.append(weight and weight / feature.parts)
    return weights


def _height_m(feature: PointFeature, row: Cells, doubts: list[str]) -> float | None:
    """The third coordinate, unless it is the 0 that fills a flat layer; or else the column."""
    third = f"{feature.height_m:g}"
    third_m = math.nan if _NO_DATA.fullmatch(third) else feature.height_m or None
    third_m = likely_height_m(third_m, f"{third} m", feature.place, doubts)
    try:
        given = quoted(row.text(row.attributes.height))
        column_m = likely_height_m(row.height_m(), given, feature.place, doubts)
    except ValueError as error:
        doubts.append(f"{feature.place}: {str(error).partition('. ')[0]}")
        return third_m
    if third_m and column_m and abs(third_m - column_m) > 1:
        doubts.append(
            f"{feature.place}: the column's {column_m:g} m is not the {third_m:g} m of the "
            "third coordinate"
        )
    return third_m or column_m
