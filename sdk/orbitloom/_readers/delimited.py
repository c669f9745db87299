"""The rows of a table in text, whatever its separator."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterator

from orbitloom._errors import InputError
from orbitloom._readers.signs import Row
from orbitloom._readers.table import HEADER_TESTS, MAX_LINES_ABOVE_HEADER, Table

SEPARATORS = "\t;,| "


def delimited_table(text: str, source: str) -> Table | None:
    """None if no line is a header of places."""
    lines = text.split("\n")
    found = next(filter(None, (_find_header(lines, test) for test in HEADER_TESTS)), None)
    if found is None:
        return None
    top, separator = found
    # An outline can be longer than csv allows a cell. The limit is shared, so it only rises.
    if (longest := max(map(len, lines))) > csv.field_size_limit():
        csv.field_size_limit(longest)
    table = Table(source, list(_rows(lines[top:], top, separator, source)), separator, "line")
    if not any(test(table.header) for test in HEADER_TESTS):
        raise InputError(f"{table.place(top + 1)}: the header has a quote that is not closed.")
    return table


def _find_header(lines: list[str], is_header: Callable[[Row], bool]) -> tuple[int, str] | None:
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
