"""CCSDS Orbit Mean-Elements Messages, as JSON, CSV, XML or KVN."""

import csv
import io
import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import orjson
from defusedxml import DefusedXmlException, ElementTree

from orbitloom_service.catalogs.record import Record
from orbitloom_service.catalogs.tle import catalog_number
from orbitloom_service.earth.time import Instant, parse_instant
from orbitloom_service.errors import InputError, shown

_NUMBERS = {
    "MEAN_MOTION": "revolutions_per_day",
    "ECCENTRICITY": "eccentricity",
    "INCLINATION": "inclination_deg",
    "RA_OF_ASC_NODE": "raan_deg",
    "ARG_OF_PERICENTER": "arg_perigee_deg",
    "MEAN_ANOMALY": "mean_anomaly_deg",
    "BSTAR": "bstar",
}
# Other values would be read without complaint and give wrong positions.
_REQUIRED = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "EPHEMERIS_TYPE": ("0", "2", "3", "SGP4", "SDP4"),
}
_DECIMAL = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)


def read_json(text: str) -> Iterator[Record]:
    try:
        document = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise InputError(
            f"The OMM JSON breaks at line {error.lineno}, column {error.colno}. Fetch it again."
        ) from None
    for index, entry in enumerate(document if isinstance(document, list) else [document], 1):
        if not isinstance(entry, dict):
            raise InputError(f"OMM entry {index} is {shown(entry)}; it must be a JSON object.")
        yield _record(entry, f"OMM entry {index}")


def read_csv(lines: list[str], header: int) -> Iterator[Record]:
    separator = max(",;\t", key=lines[header].count)
    rows = csv.reader(io.StringIO("\n".join(lines[header:])), delimiter=separator)
    try:
        names = next(rows)
        for row in rows:
            where = f"Line {header + rows.line_num}"
            if not any(cell.strip() for cell in row) or row == names:
                continue
            if len(row) < len(names) or any(row[len(names) :]):
                raise InputError(
                    f"{where} has {len(row)} columns and the header {len(names)}. "
                    "Quote names that hold the separator, or fetch the file again."
                )
            yield _record(dict(zip(names, row, strict=False)), where)
    except csv.Error as error:
        raise InputError(f"Line {header + rows.line_num} is not valid CSV: {error}.") from None


def read_xml(text: str) -> Iterator[Record]:
    try:
        root = ElementTree.fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError("OMM XML may not hold a DOCTYPE or entities. Remove them.") from None
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"The OMM XML is broken ({error}). Fetch it again.") from None
    segments = (node for node in root.iter() if node.tag.rpartition("}")[2] == "segment")
    for index, segment in enumerate(segments, 1):
        fields = {node.tag.rpartition("}")[2]: node.text for node in segment.iterfind(".//*")}
        if "segment" in fields:
            raise InputError(f"OMM segment {index} has another inside it. Fetch the file again.")
        yield _record(fields, f"OMM segment {index}")


def read_kvn(lines: list[str]) -> Iterator[Record]:
    fields: dict[str, str] = {}
    first = 1
    for number, raw in enumerate(lines, 1):
        line = raw.strip()
        if not line or line.startswith(("COMMENT", "#")):
            continue
        key, equals, value = (part.strip() for part in line.partition("="))
        if not equals:
            raise InputError(f"Line {number} is {shown(line)}; OMM lines read KEY = value.")
        if key in fields or (key == "CCSDS_OMM_VERS" and fields):
            yield _record(fields, f"The OMM that starts on line {first}")
            fields, first = {}, number
        fields[key] = value.partition("[")[0] if key in _NUMBERS else value  # Units are bracketed.
    yield _record(fields, f"The OMM that starts on line {first}")


def _record(given: dict[str, Any], where: str) -> Record:
    fields = {
        key.strip().upper(): text
        for key, value in given.items()
        if isinstance(value, str | int | float) and (text := str(value).strip())
    }
    for key, allowed in _REQUIRED.items():
        if fields.get(key, allowed[0]).upper().removesuffix(".0") not in allowed:
            raise InputError(
                f"{where} has {key} {shown(fields[key])}; SGP4 needs {allowed[0]}. Fetch its SGP4 "
                "form, or give the orbit as an entry of kind 'satellite'."
            )
    if missing := [key for key in ("EPOCH", *_NUMBERS) if key not in fields]:
        raise InputError(f"{where} lacks {', '.join(missing)}. Fetch the whole OMM.")
    numbers = {}
    for key, name in _NUMBERS.items():
        if not _DECIMAL.fullmatch(fields[key]):
            raise InputError(f"{where} has {key} {shown(fields[key])}; it must be a number.")
        numbers[name] = float(fields[key].replace(",", "."))
    number = catalog_number(fields.get("NORAD_CAT_ID", "").removesuffix(".0"))
    label = fields.get("OBJECT_NAME") or fields.get("NORAD_CAT_ID") or fields.get("OBJECT_ID")
    epoch = _epoch(fields["EPOCH"], where)
    return Record(name=label or where, number=number, epoch=epoch, **numbers).checked(where)


def _epoch(text: str, where: str) -> Instant:
    """OMM times are UTC with or without a Z, and may count the day of the year."""
    if ordinal := re.fullmatch(r"((?:19|20|21)\d\d)-([0-2]\d\d|3[0-5]\d|36[0-6])(T.*)", text):
        day = date(int(ordinal[1]), 1, 1) + timedelta(days=int(ordinal[2]) - 1)
        text = f"{day}{ordinal[3]}" if day.year == int(ordinal[1]) else text
    try:
        return Instant(parse_instant(text).utc)
    except InputError as error:
        raise InputError(f"{where} has a bad EPOCH: {error.message}") from None
