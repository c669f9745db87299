"""The marks of .xlsx and .ods sheets, and how far their cells reach."""

import posixpath
import re
from collections.abc import Iterator
from io import BytesIO
from itertools import product
from xml.etree.ElementTree import Element, iterparse

from orbitloom._errors import InputError
from orbitloom._readers.archive import Archive
from orbitloom._readers.numbers import is_error
from orbitloom._readers.table import MAX_CELLS
from orbitloom._readers.workbooks.marks import UNCALCULATED, Marks, Wording, is_telling

_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?>[^<>]*?\br=["'])([A-Z]{1,3})(\d{1,9}+)[^<>]*+(?<!/)>"""
)
# A few bytes can repeat a cell without end, and each mark takes some hundred bytes.
_MOST_MARKS = 2_000_000
_ERROR_OR_FORMULA = re.compile(rb"""\st=["']e["']|<(?:\w+:)?f[\s>/]""")


def workbook_marks(archive: Archive) -> dict[str, Marks]:
    """By sheet. Unpacking every part once holds the workbook to the limits of any archive."""
    parts = {name.lower(): archive.read(name) for name in archive.names}
    for part in (part for name, part in parts.items() if "worksheets/" in name):
        width = height = 0
        for cell in _FILLED_CELL.finditer(part):
            width, height = max(width, _column(cell[1].decode())), max(height, int(cell[2]))
        _require_small(width, height, archive.source)
    marks = _ods_marks(parts.get("content.xml", b""), archive.source)
    return _xlsx_marks(parts, archive.source) if "xl/workbook.xml" in parts else marks


def _require_small(width: int, height: int, source: str) -> None:
    """calamine holds a sheet as a full rectangle, however few of its cells are filled."""
    if width * height > MAX_CELLS:
        raise InputError(
            f"{source} has a sheet of more than {MAX_CELLS:,} cells, out to row {height:,} and "
            f"column {width:,}. Delete stray cells, or save it as CSV."
        )


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(letters[::-1]))


def _elements(part: bytes, *tags: str) -> Iterator[Element]:
    """Those with these tags, each as it ends, with no namespaces. It is emptied afterwards."""
    if re.search(rb"<\0?!\0?D\0?O\0?C", part):
        raise ValueError("A DOCTYPE can define entities that swell without bound.")
    for _, element in iterparse(BytesIO(part)) if part else ():
        element.tag = element.tag.rpartition("}")[2]
        if element.tag in tags:
            yield element
            element.clear()


def _attribute(element: Element, name: str, default: str = "") -> str:
    """In any namespace; the last, if there are several."""
    found = [value for key, value in element.items() if key.rpartition("}")[2] == name]
    return found[-1] if found else default


def _xlsx_marks(parts: dict[str, bytes], source: str) -> dict[str, Marks]:
    codes, styles = {}, list[str]()
    for element in _elements(parts.get("xl/styles.xml", b""), "numFmts", "cellXfs"):
        if element.tag == "numFmts":
            codes = {code.get("numFmtId"): code.get("formatCode", "") for code in element}
        else:
            styles = [codes.get(style.get("numFmtId"), "") for style in element]
    telling = {str(k): code for k, code in enumerate(styles) if code and is_telling(code)}
    links = _elements(parts.get("xl/_rels/workbook.xml.rels", b""), "Relationship")
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    by_path: dict[str, Marks] = {}
    marks = {}
    for sheet in _elements(parts["xl/workbook.xml"], "sheet"):
        path = posixpath.normpath(paths.get(_attribute(sheet, "id"), "")).lstrip("/").lower()
        part = parts.get(path.replace("xl/xl/", "xl/"), b"")
        if path not in by_path:
            is_marked = telling or _ERROR_OR_FORMULA.search(part)
            by_path[path] = _sheet_marks(part, telling, source) if is_marked else Marks()
        marks[sheet.get("name", "")] = by_path[path]
    return marks


def _sheet_marks(part: bytes, formats: dict[str, str], source: str) -> Marks:
    marks, row = Marks(), 0
    for cells in _elements(part, "row"):
        row, column = int(cells.get("r", row + 1)), 0
        for cell in cells:
            place = re.fullmatch(r"([A-Z]{1,3})(\d+)", cell.get("r", "").upper())
            row, column = (int(place[2]), _column(place[1])) if place else (row, column + 1)
            kind, value = cell.get("t", "n"), cell.findtext("v")
            if kind == "e":
                marks.errors[row - 1, column - 1] = value or UNCALCULATED
            elif kind == "n" and not value and cell.find("f") is not None:
                marks.errors[row - 1, column - 1] = UNCALCULATED
            elif value and (code := formats.get(cell.get("s", "0"))):
                marks.formats[row - 1, column - 1] = code
    if marks.errors:  # They are put into the sheet's rows, wherever they say that they are.
        rows, columns = zip(*marks.errors, strict=True)
        if min(rows) < 0:
            raise ValueError("Rows count from 1.")
        _require_small(max(columns) + 1, max(rows) + 1, source)
    return marks


def _ods_marks(content: bytes, source: str) -> dict[str, Marks]:
    """Rows and cells say how often they are repeated, and each cell holds the text it shows."""
    sheets, marked = {}, 0
    marks, row, width = Marks(), 0, 0
    for element in _elements(content, "table", "table-row"):
        if element.tag == "table":
            sheets[_attribute(element, "name")], marks, row, width = marks, Marks(), 0, 0
            continue
        rows, end = range(row, row := row + _repeats(element, "rows")), 0
        for cell in element:
            columns = range(end, end := end + _repeats(cell, "columns"))
            if not any("value" in key or "formula" in key for key in cell.attrib):
                continue
            _require_small(width := max(width, end), row, source)
            if mark := _ods_mark(cell):
                if (marked := marked + len(rows) * len(columns)) > _MOST_MARKS:
                    raise InputError(
                        f"{source} has over {_MOST_MARKS:,} cells with errors or worded formats. "
                        "Save it as CSV."
                    )
                if isinstance(mark, Wording):
                    marks.formats.update(dict.fromkeys(product(rows, columns), mark))
                else:
                    marks.errors.update(dict.fromkeys(product(rows, columns), mark))
    return sheets


def _repeats(element: Element, what: str) -> int:
    return max(int(_attribute(element, f"number-{what}-repeated", "1")), 1)


def _ods_mark(cell: Element) -> str | Wording | None:
    """A cell's error, or the words that it shows beside its number."""
    shown = "".join(text for line in cell.findall("p") for text in line.itertext())[:255]
    kind, is_formula = _attribute(cell, "value-type"), bool(_attribute(cell, "formula"))
    if kind == "error" or (is_formula and (not kind or is_error(shown))):
        return shown if is_error(shown) else UNCALCULATED
    if kind == "string" or not (parts := re.fullmatch(r"(\D*)(.*\d)(\D*)", shown)):
        return None
    words = Wording(parts[1].replace("\u2212", "-"), parts[2], parts[3])
    return words if words.around(_attribute(cell, "value", "1")) else None
