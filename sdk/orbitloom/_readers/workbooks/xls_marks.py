"""The marks of .xls sheets, through xlrd."""

import io
from collections import defaultdict
from typing import Any

from orbitloom._readers.workbooks.marks import UNCALCULATED, Marks, is_telling


def xls_marks(xlrd: Any, data: bytes) -> dict[str, Marks]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    codes = {key: found.format_str or "" for key, found in book.format_map.items()}
    styles = [codes.get(style.format_key, "") for style in book.xf_list]
    telling = {k: code for k, code in enumerate(styles) if is_telling(code)}
    sheets: dict[str, Marks] = defaultdict(Marks)
    for sheet in book.sheets():
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    error = xlrd.error_text_from_code.get(cell.value, UNCALCULATED)
                    sheets[sheet.name].errors[row, column] = error
                elif cell.xf_index in telling:
                    sheets[sheet.name].formats[row, column] = telling[cell.xf_index]
    return sheets
