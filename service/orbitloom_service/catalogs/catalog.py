"""Tells catalog formats apart by their content, and picks the satellites wanted."""

import re
from collections.abc import Callable, Iterator, Sequence

from orbitloom_service.catalogs import omm, tle
from orbitloom_service.catalogs.record import Record
from orbitloom_service.earth.time import Instant
from orbitloom_service.errors import InputError, at, shown, suggestion
from orbitloom_service.limits import Limits

# Web pages and word processors put these where spaces were.
_ODD_SPACES = re.compile("[\u00a0\u2007\u202f]")


def read_catalog(
    text: str,
    select: Sequence[str | int] | None,
    start: Instant,
    limits: Limits,
    check: Callable[[], None],
) -> list[Record]:
    """The chosen satellites in catalog order, each once, at its epoch nearest to `start`."""
    with at("/text"):
        if select is None:
            _refuse_plainly_too_many(text, limits)
        records = []
        for record in _records(text):
            check()
            records.append(record)
        if not records:
            raise InputError("The catalog lists no satellite. Fetch it again.")
    if select is not None:
        records = _selected(records, select, check)
    made_up = _made_up_numbers(records)
    nearest: dict[object, Record] = {}
    for record in records:
        key: object = record.number
        if record.number in made_up:
            key = (record.number, record.name) if record.named else record
        rival = nearest.setdefault(key, record)
        if abs(record.epoch.seconds_after(start)) < abs(rival.epoch.seconds_after(start)):
            nearest[key] = record
    return list(nearest.values())


def _made_up_numbers(records: list[Record]) -> set[int | None]:
    """Planned satellites often share a number. It shows when they are in two places at once."""
    made_up: set[int | None] = {None, 0, 99999}
    first: dict[tuple[int | None, Instant], Record] = {}
    for record in records:
        other = first.setdefault((record.number, record.epoch), record)
        if other is not record and not record.flies_with(other):
            made_up.add(record.number)
    return made_up


def _refuse_plainly_too_many(text: str, limits: Limits) -> None:
    """Counting is much quicker than reading."""
    entries = max(text.count("\n1 "), text.count("RA_OF_ASC_NODE") // (2 if "</" in text else 1))
    limits.require("max_satellites", entries, "catalog entries", "Narrow it with select")


def _records(text: str) -> Iterator[Record]:
    text = _ODD_SPACES.sub(" ", text.replace("\ufeff", "")).rstrip("\x1a")
    opening = text.lstrip()
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if opening.startswith("<"):
        return omm.read_xml(opening)
    if re.match(r'\{|\[\s*[{\]"\d]', opening):
        return omm.read_json(text)
    for index, line in enumerate(lines[:200]):
        if line.lstrip().startswith(("COMMENT ", "#")):
            continue
        if re.match(r"\s*(CCSDS_OMM_VERS|MEAN_MOTION)\s*=", line):
            return omm.read_kvn(lines)
        if {"MEAN_MOTION", "EPOCH"} <= set(re.findall(r"\w+", line[:5000].upper())):
            return omm.read_csv(lines, index)
    if tle.holds_element_sets(lines):
        return tle.read_element_sets(lines)
    raise InputError(
        f"The text starts {shown(opening)}, which is neither element sets nor OMM (JSON, CSV, XML "
        "or KVN). Send the content of the file; the service opens no path or URL."
    )


def _matches(pieces: list[str], name: str) -> bool:
    """Whether `name` fits a pattern that was split at its stars. It never backtracks."""
    if len(pieces) == 1:
        return name == pieces[0]
    place = len(pieces[0])
    for piece in pieces[1:-1]:
        if (place := name.find(piece, place)) < 0:
            return False
        place += len(piece)
    return name.startswith(pieces[0]) and name.endswith(pieces[-1], place)


def _selected(
    records: list[Record], select: Sequence[str | int], check: Callable[[], None]
) -> list[Record]:
    by_name: dict[str, list[int]] = {}
    by_number: dict[int | None, list[int]] = {}
    for index, record in enumerate(records):
        by_name.setdefault(record.name.casefold(), []).append(index)
        by_number.setdefault(record.number, []).append(index)
    chosen: set[int] = set()
    for place, wanted in enumerate(select):
        check()
        label = str(wanted).strip()
        found = list(by_name.get(label.casefold(), []))
        if "*" in label:
            pieces = label.casefold().split("*")
            found += [k for name, ks in by_name.items() if _matches(pieces, name) for k in ks]
        elif (number := tle.catalog_number(label.upper())) is not None:
            found += by_number.get(number, [])
        if not found:
            hint = suggestion(label, [record.name for record in records[:20_000]])
            raise InputError(
                f"{shown(wanted)} matches none of the catalog's {len(records)} entries.{hint} "
                "Give a whole name, a pattern such as 'SENTINEL-2*', or a catalogue number.",
                f"/select/{place}",
            )
        chosen.update(found)
    return [records[index] for index in sorted(chosen)]
