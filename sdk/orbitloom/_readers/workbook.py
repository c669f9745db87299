"""Workbooks (.xlsx, .xlsm, .xlsb, .xls and .ods), through calamine."""

import io
import re
from collections.abc import Iterator

from orbitloom._errors import InputError, warn
from orbitloom._files.extra import library
from orbitloom._readers.archive import Archive, listed
from orbitloom._readers.numbers import cell_text
from orbitloom._readers.table import HEADER_TESTS, MAX_LINES_ABOVE_HEADER, Row, Table

OLD_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"
# calamine holds a sheet as a full rectangle, however few of its cells are filled.
MAX_CELLS = 20_000_000
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?>[^<>]*?\br=["'])([A-Z]{1,3})(\d{1,9}+)[^<>]*+(?<!/)>"""
)
_ODS_TAG = re.compile(rb"<table:(?:covered-)?(table|table-row|table-cell)((?:[\s/][^<>]*)?)>")


def workbook_table(data: bytes, archive: Archive | None, source: str) -> Table:
    """The first sheet that has a header of places. Hidden sheets come last."""
    if archive is not None:
        _require_small(archive)
    tables = {}
    sheets = dict(_sheets(data, source))
    for name, rows in sheets.items():
        if (top := _header_index(rows)) is not None:
            tables[name] = Table(f"{source}, sheet {name!r}", list(enumerate(rows, 1))[top:])
    if not tables:
        raise InputError(
            f"{source}: no row of its sheet(s) {listed(list(sheets))} names a latitude and a "
            "longitude column. Put a header such as name, latitude, longitude above the points, "
            "each word in a cell of its own."
        )
    first, *others = tables
    if others:
        warn(
            "layers_ignored",
            f"{source}: the sheet {first!r} was read, and not {listed(others)}. "
            "To read another, move it to the front.",
        )
    return tables[first]


def _header_index(rows: list[Row]) -> int | None:
    found = None
    for is_header in HEADER_TESTS:
        for index, row in enumerate(rows[:MAX_LINES_ABOVE_HEADER]):
            if is_header(row):
                found = index
            elif found is not None and re.search(r"\d", "".join(row)):
                break
        if found is not None:
            break
    return found


def _sheets(data: bytes, source: str) -> Iterator[tuple[str, list[Row]]]:
    calamine = library("python_calamine", f"{source} is a workbook")
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        for sheet in sorted(sheets, key=lambda s: s.visible != calamine.SheetVisibleEnum.Visible):
            rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            yield (
                sheet.name,
                [list(map(cell_text, row)) if any(c != "" for c in row) else [] for row in rows],
            )
    except BaseException as error:
        # A panic in the library's Rust is not an Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{source} is a workbook that is damaged or has a password, or another kind of "
            "document. If a spreadsheet opens it, save it as CSV."
        ) from None


def _require_small(archive: Archive) -> None:
    """Unpacking every part once holds the workbook to the limits of any archive."""
    for name in archive.names:
        part = archive.read(name)
        if "worksheets/" in name:
            corners = _xlsx_corners(part)
        else:
            corners = _ods_corners(part if name == "content.xml" else b"")
        for width, height in corners:
            if width * height > MAX_CELLS:
                raise InputError(
                    f"{archive.source} has a sheet of more than {MAX_CELLS:,} cells, out to row "
                    f"{height:,} and column {width:,}. Delete stray cells, or save it as CSV."
                )


def _xlsx_corners(sheet: bytes) -> Iterator[tuple[int, int]]:
    """The width and height of a sheet, as each filled cell leaves them."""
    width = height = 0
    for cell in _FILLED_CELL.finditer(sheet):
        column = sum((letter - 64) * 26**k for k, letter in enumerate(cell[1][::-1]))
        width, height = max(width, column), max(height, int(cell[2]))
        yield width, height


def _ods_corners(content: bytes) -> Iterator[tuple[int, int]]:
    """The same for OpenDocument, whose rows and cells say how often they are repeated."""
    width = row = column = 0
    for tag in _ODS_TAG.finditer(content):
        repeats = int(found[1]) if (found := re.search(rb'-repeated="(\d{1,12})', tag[2])) else 1
        if tag[1] == b"table":
            width = row = 0
        elif tag[1] == b"table-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value" in tag[2]:
                width = max(width, column)
                yield width, row
