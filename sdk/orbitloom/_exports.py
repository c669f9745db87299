"""Tables for spreadsheets and layers for GIS programs."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from orbitloom._files.text import FilePath, write_bytes, write_json
from orbitloom._models.coverage import CoverageResult
from orbitloom._models.geometry import GridResult, GroundTracksResult


def write_csv(path: FilePath, records: Iterable[Mapping[str, Any]]) -> None:
    """Write the rows of any `records()` call, for a spreadsheet to open.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. The file is UTF-8
    with a byte-order mark, without which Excel garbles names.
    """
    rows = list(records)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    text = io.StringIO()
    writer = csv.writer(text)
    if columns:
        writer.writerow(map(_cell, columns))
        writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    write_bytes(path, text.getvalue().encode("utf-8-sig", errors="backslashreplace"))


def write_geojson(path: FilePath, result: CoverageResult | GridResult | GroundTracksResult) -> None:
    """Write a coverage's points, a grid's outline or ground tracks as a layer for QGIS."""
    write_json(path, result.to_geojson())


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        moment = value.astimezone(UTC) if value.tzinfo else value
        rounded = moment + timedelta(microseconds=500)  # isoformat cuts digits off.
        return rounded.isoformat(timespec="milliseconds").replace("+00:00", "Z")
    if isinstance(value, str) and (
        value.startswith(("\t", "\r")) or re.match(r"'*\s*[-=+@]", value)
    ):
        return f"'{value}"
    return value
