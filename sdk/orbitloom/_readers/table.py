"""Points from a table, as a spreadsheet or a person saves it."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from orbitloom._errors import InputError, warn
from orbitloom._files.coordinate_systems import is_degrees
from orbitloom._files.shapes import Shapes
from orbitloom._models.sensor import Point
from orbitloom._readers.columns.coordinates import (
    Columns,
    find_columns,
    geometry_column,
    is_header,
    is_units_row,
    system_column,
    with_units,
)
from orbitloom._readers.commas import require_unsplit
from orbitloom._readers.numbers import is_error, parse_angle, tidy
from orbitloom._readers.points import (
    Cells,
    ErrorCell,
    Listener,
    likely_height_m,
    settled,
    tell_columns,
    warn_of_heights,
)
from orbitloom._readers.signs import Row, apply_formats, cell_at, join_hemispheres
from orbitloom._readers.wkt import add_wkt
from orbitloom._wording import quoted

MAX_LINES_ABOVE_HEADER = 100
MAX_CELLS = 20_000_000
_TOTALS = ("total", "totals", "grand total", "subtotal", "sum", "average", "mean")


@dataclass(frozen=True)
class Table:
    """The header and the rows under it, each with its number. Only text has a `separator`.

    `shown` has a sheet's numbers with the words that their formats add, by row number and column.
    """

    source: str
    rows: list[tuple[int, Row]]
    separator: str | None = None
    noun: str = "row"
    shown: Mapping[tuple[int, int], str] = field(default_factory=dict)

    @property
    def header(self) -> Row:
        return self.rows[0][1]

    @property
    def is_records(self) -> bool:
        """Whether every row is a place, with none of the titles, units and notes of a page."""
        return self.noun == "record"

    def place(self, number: int) -> str:
        return f"{self.source}, {self.noun} {number}" if number else self.source

    def body(self) -> list[tuple[int, Row]]:
        (_, header), *rows = self.rows
        if self.is_records:
            return rows
        return [(number, row) for number, row in rows if any(map(tidy, row)) and row != header]


def has_geometry(header: Row) -> bool:
    return geometry_column(header) is not None


# The surer comes first, since a title can hold the word "geometry".
HEADER_TESTS = (is_header, has_geometry)


def table_shapes(table: Table) -> Shapes:
    """The shapes in a column of WKT, as GIS programs export it."""
    header, column = table.header, geometry_column(table.header)
    shapes = Shapes(table.source)
    for number, row in table.body():
        cell = cell_at(row, column)
        if _is_total(cell, table.place(number)):
            continue
        shapes.placeless_count += not cell.strip()
        others = {
            key: text for key, text in zip(header, row, strict=False) if key != header[column or 0]
        }
        add_wkt(shapes, cell, table.place(number), others)
    return shapes


def table_points(table: Table, weight_column: str | None, listener: Listener) -> list[Point]:
    """The points of a table whose first row `is_header`."""
    (top, header), rows = table.rows[0], table.body()
    units: Row = []
    try:
        columns = find_columns(header, weight_column)
        if rows and not table.is_records and is_units_row(rows[0][1], columns):
            units = rows.pop(0)[1]
            columns = find_columns(header, weight_column, units)
    except ValueError as error:
        raise InputError(f"{table.place(top)}: {error}.") from None
    rows = rows if table.is_records else _without_footnotes(rows, table)
    # `write_csv` numbers its rows under "point", and then every row is one, whatever its name.
    data = [
        (number, row)
        for number, row in rows
        if table.is_records
        or (header[0] == "point" and row[0].isdigit())
        or not _is_remark(row, columns, table.place(number))
    ]
    if not data:
        raise InputError(f"{table.place(top)} is a header with no points under it.")
    cells = [row for _, row in data]
    # A sheet's own numbers say nothing of how those in its text were typed.
    decimal_mark = _decimal_mark(cells, columns) if table.separator else None
    apply_formats(data, columns, table.shown)
    signs = join_hemispheres(cells, header, columns, table.place(top))
    attributes = settled(columns.attributes, with_units(header, units), cells, table.source)
    columns = replace(columns, attributes=attributes)
    points, doubts = [], list[str]()
    for number, row in data:
        place = table.place(number)
        try:
            if table.separator:
                _check_width(row, header, table.separator)
            points.append(_point(Cells(row, attributes, decimal_mark), columns, place, doubts))
        except ValueError as error:
            if isinstance(error, ErrorCell) and table.noun == "row":
                place += f", cell {_letters(error.column or 0)}{number}"
            raise InputError(f"{place}: {error}.") from None
    if table.separator == ",":
        require_unsplit(data, header, columns, table.source)
    warn_of_heights(doubts)
    _warn_of_other_system(header, cells, table.source)
    used = {"latitude": columns.latitude, "longitude": columns.longitude, **signs}
    tell_columns(listener, table.source, header, used | attributes.used())
    return points


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _without_footnotes(rows: list[tuple[int, Row]], table: Table) -> list[tuple[int, Row]]:
    """Lone cells of text under the table, after an empty row or a word such as "Source:"."""
    end = len(rows)
    while end and sum(map(bool, map(tidy, rows[end - 1][1]))) == 1:
        end -= 1
    if not 0 < end < len(rows):
        return rows
    number, note = rows[end][0], "".join(rows[end][1]).strip()
    is_set_apart = number > rows[end - 1][0] + 1 and re.search(r"[^\W\d][^\W\d]", note)
    if note.startswith("#") or not (is_set_apart or re.match(r"(?i)\*|(sources?|notes?) ?:", note)):
        return rows
    warn(
        "row_skipped",
        f"{table.place(number)}: {quoted(note)} and what follows were taken as notes.",
    )
    return rows[:end]


def _warn_of_other_system(header: Row, rows: list[Row], source: str) -> None:
    index = system_column(header)
    for system in dict.fromkeys(tidy(cell_at(row, index)) for row in rows):
        if system and not is_degrees(system):
            warn(
                "doubtful_system",
                f"{source} names the system {quoted(system)}, but a table is read as degrees on "
                "WGS 84. To have it converted, export it as a shapefile in that system.",
            )
            return


def _is_remark(row: Row, columns: Columns, place: str) -> bool:
    """A comment, the rule under a header, or a total."""
    if all(re.fullmatch(r"[-=:+ ]*", cell) for cell in row):
        return True
    coordinates = [tidy(cell_at(row, index)) for index in (columns.latitude, columns.longitude)]
    if any(_is_total(cell_at(row, index), place) for index in (0, columns.attributes.name)):
        return True
    first = row[0].lstrip()
    if not first.startswith("#") or is_error(first):
        return False
    if not all(re.search(r"\d", cell) for cell in coordinates):
        return True
    if re.match(r"#\d", first) and 0 not in (columns.latitude, columns.longitude):
        return False  # A name, such as "#1".
    warn("row_skipped", f"{place} begins with #, so its point was left out.")
    return True


def _is_total(label: str, place: str) -> bool:
    if is_total := tidy(label[:100]).lower().rstrip(":") in _TOTALS:
        warn("row_skipped", f"{place} sums up the others, so it was left out.")
    return is_total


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


def _decimal_mark(rows: list[Row], columns: Columns) -> str | None:
    """The mark in the coordinates, where it cannot be a thousands separator."""
    cells = "".join(cell_at(r, i) for r in rows for i in (columns.latitude, columns.longitude))
    marks = [mark for mark in ".," if mark in cells]
    return marks[0] if len(marks) == 1 else None


def _point(cells: Cells, columns: Columns, place: str, doubts: list[str]) -> Point:
    lat = cells.read(
        columns.latitude,
        "latitude",
        lambda c: parse_angle(c, "latitude", sign=columns.latitude_sign),
    )
    lon = cells.read(
        columns.longitude,
        "longitude",
        lambda c: parse_angle(c, "longitude", sign=columns.longitude_sign),
    )
    _check_range(lat, lon)
    return Point(
        lat_deg=lat,
        lon_deg=lon + 360 * (lon < -180),
        # The apostrophe is what `write_csv` puts before a name that looks like a formula.
        name=re.sub(r"^'(?='*\s*[-=+@])", "", cells.name() or "") or None,
        height_m=likely_height_m(
            cells.height_m(), quoted(cells.text(cells.attributes.height)), place, doubts
        ),
        weight=cells.weight(),
        min_elevation_deg=cells.min_elevation_deg(),
    )


def _check_range(lat: float, lon: float) -> None:
    if abs(lat) <= 90 and abs(lon) <= 360:
        return
    remedy = (
        "Check whether the columns are swapped"
        if abs(lon) <= 90 and abs(lat) <= 360
        else "Give degrees on WGS 84, not projected metres, and check the decimal marks"
    )
    raise ValueError(f"latitude {lat:g}, longitude {lon:g} is not on Earth. {remedy}")
