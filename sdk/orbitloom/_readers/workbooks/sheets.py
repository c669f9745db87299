"""Workbooks (.xlsx, .xlsm, .xlsb, .xls and .ods), through calamine."""

import importlib
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import time, timedelta
from typing import Any

from orbitloom._errors import InputError, warn
from orbitloom._files.extra import library
from orbitloom._readers.archive import Archive, listed
from orbitloom._readers.numbers import cell_text
from orbitloom._readers.signs import Row
from orbitloom._readers.table import HEADER_TESTS, MAX_LINES_ABOVE_HEADER, Table
from orbitloom._readers.workbooks.marks import Marks, Wording, wording
from orbitloom._readers.workbooks.xls_marks import xls_marks
from orbitloom._readers.workbooks.xml_marks import workbook_marks

OLD_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"


def workbook_table(data: bytes, archive: Archive | None, source: str) -> Table:
    """The first sheet that has a header of places. Hidden sheets come last."""
    calamine = library("python_calamine", f"{source} is a workbook")
    with _reading(source):
        marks = {} if archive is None else workbook_marks(archive)
        sheets = dict(_sheets(calamine, data))
    if archive is None or archive.find("xl/workbook.bin"):
        marks = _binary_marks(data, source)
    tables = {}
    for name, values in sheets.items():
        own = marks.get(name, Marks())
        rows = _rows(values, own)
        if (top := _header_index(rows)) is not None:
            numbered = list(enumerate(rows, 1))[top:]
            tables[name] = Table(f"{source}, sheet {name!r}", numbered, shown=_shown(values, own))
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


def _sheets(calamine: Any, data: bytes) -> Iterator[tuple[str, list[list[Any]]]]:
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    for sheet in sorted(sheets, key=lambda s: s.visible != calamine.SheetVisibleEnum.Visible):
        yield sheet.name, book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)


def _binary_marks(data: bytes, source: str) -> dict[str, Marks]:
    try:
        return xls_marks(importlib.import_module("xlrd"), data)
    except Exception:  # xlrd is missing, or the file is an .xlsb, or one that only calamine opens.
        warn(
            "cells_unchecked",
            f"{source}: in this kind of workbook, an error such as #REF! reads as an empty cell, "
            "and a number format such as 0.00°S is lost. If it has either, save it as .xlsx.",
        )
        return {}


def _rows(values: list[list[Any]], marks: Marks) -> list[Row]:
    rows = [list(map(cell_text, row)) if any(c != "" for c in row) else [] for row in values]
    for (row, column), error in marks.errors.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = error
    return rows


def _shown(values: list[list[Any]], marks: Marks) -> dict[tuple[int, int], str]:
    shown = {}
    for (row, column), code in marks.formats.items():
        value = values[row][column] if row < len(values) and column < len(values[row]) else None
        if isinstance(value, float | int | time | timedelta):
            number = cell_text(value)
            size = value if isinstance(value, float | int) else 1 - 2 * number.startswith("-")
            words = code if isinstance(code, Wording) else wording(code, size)
            if text := words.around(number):
                shown[row + 1, column] = text
    return shown


@contextmanager
def _reading(source: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in calamine's Rust is not an Exception.
        is_damage = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if isinstance(error, InputError) or not is_damage:
            raise
        raise InputError(
            f"{source} is a workbook that is damaged or has a password, or another kind of "
            "document. If a spreadsheet opens it, save it as CSV."
        ) from None
