"""Tells catalog formats apart by their content, and picks the satellites wanted."""

import re
from collections.abc import Callable, Iterator, Sequence

from orbitloom_service.catalogs import gpredict, omm, tle, wrapped
from orbitloom_service.catalogs.record import Entry, Fault, Record, Remark
from orbitloom_service.catalogs.satellites import notices_of, satellites_of
from orbitloom_service.earth.time import Instant
from orbitloom_service.errors import InputError, Notice, at, shown, some_of, suggestion
from orbitloom_service.limits import Limits

# Web pages and word processors put these where spaces were.
_ODD_SPACES = re.compile("[\u00a0\u2007\u202f]")
_WEB_PAGE = r"(?is)(<\?xml[^>]*>\s*|<!--.*?-->\s*)*+<(!doctype html|html|head|body|pre|h1)\b"
_NUMBERS = re.compile(r"""\n1 (.{5})|NORAD_CAT_ID["'>\s:=]{1,9}(\d+)""")


def read_catalog(
    text: str,
    select: Sequence[str | int] | None,
    start: Instant,
    limits: Limits,
    check: Callable[[], None],
    notices: list[Notice],
) -> list[Record]:
    """The chosen satellites in catalog order, each as its set whose epoch is nearest `start`."""
    entries: list[Record | Fault] = []
    remarks = []
    with at("/text"):
        if select is None:
            _refuse_plainly_too_many(text, limits)
        for entry in _entries(text):
            check()
            if isinstance(entry, Remark):
                remarks.append(entry.text)
                continue
            if select is None and isinstance(entry, Fault):
                raise InputError(entry.message)
            entries.append(entry)
        if not entries:
            raise InputError("The catalog lists no satellite. Fetch it again.")
    chosen = entries if select is None else _selected(entries, select, check)
    for entry in chosen:
        if isinstance(entry, Fault):
            raise InputError(entry.message, "/text")
    # A satellite that is chosen by name keeps the sets that it had under another.
    numbers, wanted = {entry.number for entry in chosen}, set(map(id, chosen))
    related = [e for e in entries if isinstance(e, Record) and e.number in numbers]
    satellites = [
        satellite
        for satellite in satellites_of(related, check)
        if any(id(record) in wanted for record in satellite.sets + satellite.repeats)
    ]
    notices += notices_of(satellites)
    unsure = [e for e in entries if isinstance(e, Fault) and (e.number in numbers or not e.name)]
    if unsure:
        message = (
            f"{len(unsure)} faulty entries, which may be of the satellites selected, were left "
            f"out. {unsure[0].message}"
        )
        notices.append(Notice("faulty_entries", message))
    if remarks:
        message = (
            f"Lines with no element set after them were passed over: {some_of(remarks)}. "
            "If one is a satellite's name, its set is missing."
        )
        notices.append(Notice("text_ignored", message))
    return [satellite.record(start) for satellite in satellites]


def _refuse_plainly_too_many(text: str, limits: Limits) -> None:
    """Counting is much quicker than reading. A history has many entries, but few numbers."""
    if max(text.count("\n1 "), text.count("NORAD_CAT_ID")) > limits.max_satellites:
        count = len(set(_NUMBERS.findall(text)))
        limits.require("max_satellites", count, "catalog entries", "Narrow it with select")


def _entries(text: str) -> Iterator[Entry]:
    text = _ODD_SPACES.sub(" ", text.replace("\ufeff", "")).rstrip("\x1a")
    opening = text.lstrip()
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if re.match(_WEB_PAGE, opening):
        words = " ".join(re.sub(r"<[^<>]*>", " ", opening[:5000]).split())
        raise InputError(
            f"The text is a web page, not a catalog. It says {shown(words, 120)}. Open it in a "
            "browser, and save the element sets themselves as text."
        )
    if opening.startswith("<"):
        return omm.read_xml(opening)
    if gpredict.holds_sections(text):
        return gpredict.read_sections(lines)
    # A bulletin, too, may open with a bracket and a number, such as its date.
    if re.match(r'\{|\[\s*[{\[\]"]', opening) or (
        re.match(r"\[\s*\d", opening) and not tle.holds_element_sets(lines)
    ):
        return wrapped.read_json(text)
    for index, line in enumerate(lines[:200]):
        if line.lstrip().startswith(("COMMENT ", "#")):
            continue
        if re.match(r"\s*(CCSDS_OMM_VERS|MEAN_MOTION)\s*=", line):
            return omm.read_kvn(lines)
        words = line[:5000].upper()
        if {"MEAN_MOTION", "EPOCH"} <= set(re.findall(r"\w+", words)) or re.search(
            r'(LINE|TLE)[_ ]?1"?[,;\t]"?\w*(LINE|TLE)[_ ]?2\b', words
        ):
            return wrapped.read_csv(lines, index)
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
    records: list[Record | Fault], select: Sequence[str | int], check: Callable[[], None]
) -> list[Record | Fault]:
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
