"""Points from a table, as a spreadsheet or a person saves it."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator

from orbitloom._errors import InputError, warn
from orbitloom._models.scenario import Point
from orbitloom._readers.columns import (
    METRES_PER_UNIT,
    Columns,
    find_columns,
    heads_hemispheres,
    is_header,
    is_units_row,
)
from orbitloom._readers.numbers import parse_angle, parse_number, tidy
from orbitloom._wording import quoted

SEPARATORS = "\t;,| "
MAX_LINES_ABOVE_HEADER = 100
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")
_TOTALS = ("total", "totals", "grand total", "subtotal", "sum", "average", "mean")

Row = list[str]


def table_points(text: str, source: str, weight_column: str | None) -> tuple[Point, ...]:
    lines = text.split("\n")
    top, separator = _find_header(lines, source)
    (_, header), *rows = _rows(lines[top:], top, separator, source)
    rows = [(line, row) for line, row in rows if any(map(tidy, row)) and row != header]
    try:
        if not is_header(header):
            raise ValueError("the header has a quote that is not closed")
        columns = find_columns(header, weight_column)
        if rows and is_units_row(rows[0][1], columns):
            columns = find_columns(header, weight_column, units=rows.pop(0)[1])
    except ValueError as error:
        raise InputError(f"{source}, line {top + 1}: {_sentence(error)}") from None
    data = [(line, row) for line, row in rows if not _is_remark(row, columns, source, line)]
    if not data:
        raise InputError(f"{source} has a header on line {top + 1} but no points under it.")
    decimal_mark = _decimal_mark([row for _, row in data], columns)
    _join_hemispheres([row for _, row in data], header, columns, f"{source}, line {top + 1}")
    points = []
    for line, row in data:
        try:
            _check_width(row, header, separator)
            points.append(_point(row, columns, decimal_mark))
        except ValueError as error:
            raise InputError(f"{source}, line {line}: {_sentence(error)}") from None
    return tuple(points)


def _sentence(error: ValueError) -> str:
    return str(error) if str(error).endswith("?") else f"{error}."


def _find_header(lines: list[str], source: str) -> tuple[int, str]:
    """The index of the header's line, and the separator that splits it into the most cells."""
    found: tuple[int, str] | None = None
    for index, line in enumerate(lines[:MAX_LINES_ABOVE_HEADER]):
        splits = {mark: _split(line, mark) for mark in SEPARATORS}
        # Spaces are a last resort: they also split titles, and headers such as "Lat (deg)".
        marks = [m for m in SEPARATORS[:-1] if is_header(splits[m])]
        if not marks and is_header(splits[" "]) and not re.search(r"[\t;,|]", line):
            marks = [" "]
        if marks:
            found = index, max(marks, key=lambda mark: len(splits[mark]))
        elif found is not None and re.search(r"\d", line):
            break  # The data begin. Until then, what looked like a header may have been a title.
    if found is None:
        first = next((line for line in lines if line.strip()), "")
        raise InputError(
            f"{source}: no line names a latitude and a longitude column; the file begins "
            f"{quoted(first)}. Put a header such as name,latitude,longitude above the points."
        )
    return found


def _split(line: str, separator: str) -> Row:
    with contextlib.suppress(csv.Error):
        return next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True), [])
    return []


def _rows(lines: list[str], skipped: int, separator: str, source: str) -> Iterator[tuple[int, Row]]:
    """Each row with the number of the line that it starts on."""
    text = "\n".join(line.strip(" ") for line in lines)
    # Strict reading catches a quote that swallows later rows, but allows no padding after one.
    if separator != " ":
        text = re.sub(rf'" +(?={re.escape(separator)})', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        line = skipped + reader.line_num + 1
        try:
            yield line, next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            raise InputError(
                f"{source}, line {line}: the row cannot be split into cells ({error}). "
                'Check its quotes: one inside a quoted cell is written twice, "".'
            ) from None


def _is_remark(row: Row, columns: Columns, source: str, line: int) -> bool:
    """A comment, the rule under a header, or a total."""
    if all(re.fullmatch(r"[-=:+ ]*", cell) for cell in row):
        return True
    coordinates = [tidy(_cell(row, index)) for index in (columns.latitude, columns.longitude)]
    if tidy(_cell(row, columns.name or 0)).lower().rstrip(":") in _TOTALS:
        warn("row_skipped", f"{source}, line {line} sums up the others, so it was left out.")
        return True
    first = row[0].lstrip()
    if not first.startswith("#"):
        return False
    if not all(re.search(r"\d", cell) for cell in coordinates):
        return True
    if re.match(r"#\d", first) and 0 not in (columns.latitude, columns.longitude):
        return False  # A name, such as "#1".
    warn("row_skipped", f"{source}, line {line} begins with #, so its point was left out.")
    return True


def _check_width(row: Row, header: Row, separator: str) -> None:
    """A cell beyond the header means that a separator inside a value has shifted the rest."""
    width, expected = (len(list(itertools.dropwhile(_is_blank, r[::-1]))) for r in (row, header))
    # With spaces between cells, an empty one vanishes, and shifts the rest the other way.
    if width > expected or (separator == " " and width != expected):
        raise ValueError(
            f"the row has {width} cells and the header {expected}. Give every column a header, "
            f"and put quotes around any name or number that holds {separator!r}"
        )


def _is_blank(cell: str) -> bool:
    return not cell.strip()


def _join_hemispheres(rows: list[Row], header: Row, columns: Columns, place: str) -> None:
    """Move a column of N and S, or of E and W, into the coordinate that it signs."""
    for index, heading in enumerate(header):
        if index in (columns.name, columns.latitude, columns.longitude):
            continue
        letters = {tidy(_cell(row, index)).lower() for row in rows} - {""}
        for coordinate, positive, negative in (
            (columns.latitude, {"n", "north"}, {"s", "south"}),
            (columns.longitude, {"e", "east"}, {"w", "west"}),
        ):
            # Under another header it may be a size or a wind; it is, if the coordinates have signs.
            is_signed = (re.search(r"[-−NSEW]", _cell(row, coordinate)) for row in rows)
            if heads_hemispheres(heading) and letters & (positive | negative):
                for row in rows:
                    if tidy(_cell(row, coordinate)):
                        row[coordinate] += f" {_cell(row, index)}"
            elif letters & negative and letters <= positive | negative and not any(is_signed):
                raise InputError(
                    f"{place}: {quoted(heading)} may hold hemispheres. If it does, head it "
                    "N/S or E/W; if not, remove the column."
                )


def _decimal_mark(rows: list[Row], columns: Columns) -> str | None:
    """The mark in the coordinates, where it cannot be a thousands separator."""
    cells = "".join(_cell(r, i) for r in rows for i in (columns.latitude, columns.longitude))
    marks = [mark for mark in ".," if mark in cells]
    return marks[0] if len(marks) == 1 else None


def _point(row: Row, columns: Columns, decimal_mark: str | None) -> Point:
    def read(index: int | None, what: str, parse: Callable[[str], float]) -> float:
        cell = _cell(row, index)
        if tidy(cell).lower() in _MISSING:
            raise ValueError(f"the {what} is missing. Fill it in, or delete the row")
        try:
            return parse(cell)
        except ValueError as error:
            raise ValueError(f"the {what} {quoted(cell)} {error}") from None

    def number(cell: str) -> float:
        return parse_number(cell, decimal_mark)

    def length_m(cell: str) -> float:
        if own := re.fullmatch(r"(.*[\d ])(m|km|ft)", tidy(cell)):
            return number(own[1]) * METRES_PER_UNIT[own[2]]
        return number(cell) * columns.metres_per_height_unit

    lat = read(
        columns.latitude,
        "latitude",
        lambda c: parse_angle(c, "latitude", sign=columns.latitude_sign),
    )
    lon = read(
        columns.longitude,
        "longitude",
        lambda c: parse_angle(c, "longitude", sign=columns.longitude_sign),
    )
    _check_range(lat, lon)
    height_m = None
    if tidy(_cell(row, columns.height)).lower() not in _MISSING:
        height_m = read(columns.height, "height", length_m)
    return Point(
        lat_deg=lat,
        lon_deg=lon,
        name=" ".join(_cell(row, columns.name).split()) or None,
        height_m=height_m,
        # An empty weight is not taken as 1, which means nothing beside weights in millions.
        weight=None if columns.weight is None else read(columns.weight, "weight", number),
    )


def _check_range(lat: float, lon: float) -> None:
    if abs(lat) <= 90 and -180 <= lon <= 360:
        return
    remedy = (
        "Are the columns swapped?"
        if abs(lon) <= 90 and abs(lat) <= 360
        else "Give degrees on WGS 84, not projected metres, and check the decimal marks"
    )
    raise ValueError(f"latitude {lat:g}, longitude {lon:g} is not on Earth. {remedy}")


def _cell(row: Row, index: int | None) -> str:
    return row[index] if index is not None and index < len(row) else ""
