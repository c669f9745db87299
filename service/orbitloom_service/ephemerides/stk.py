"""STK's ephemeris files, as AGI's "Ephemeris File Format (*.e)" describes them."""

import io
import re
from collections.abc import Container, Iterator

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.frames import ground_frame
from orbitloom_service.ephemerides.contents import (
    Frame,
    Reading,
    Rows,
    StateTable,
    day_and_second,
    days_since_j2000,
    number,
    require_earth,
    stencil_of,
)
from orbitloom_service.ephemerides.frame_names import Dating, meaning_of
from orbitloom_service.errors import InputError, shown, some_of

# The numbers that follow the time in each kind of table.
_COLUMNS = {
    "ephemeristimepos": 3, "ephemeristimeposvel": 6, "ephemeristimeposvelacc": 9,
    "ephemerisllatimepos": 3, "ephemerisllatimeposvel": 6,
    "ephemerisllrtimepos": 3, "ephemerisllrtimeposvel": 6,
}  # fmt: skip
# STK 4 named the frame in the table's keyword.
_OLD_TABLE = re.compile(r"(?<=^ephemeris)ec[if](?=time)")
_UNITS_KM = {
    "meters": 1e-3, "m": 1e-3, "kilometers": 1.0, "km": 1.0, "feet": 0.3048e-3, "ft": 0.3048e-3,
    "kilofeet": 0.3048, "nauticalmiles": 1.852,
}  # fmt: skip
# The words that a time takes up in each format.
_TIME_WORDS = {"epsec": 1, "iso-ymd": 1, "utcg": 4}
_KEYS = {
    "scenarioepoch", "centralbody", "coordinatesystem", "coordinatesystemepoch", "distanceunit",
    "timeformat", "numberofephemerispoints", "interpolationmethod", "interpolationsamplesm1",
    "interpolationorder", "blockingfactor", "messagelevel", "computevelocity",
    "trendingcontrolstep",
}  # fmt: skip
_COVARIANCE = ("covariance", "numberofcovariance", "stateerror")

Lines = Iterator[tuple[int, list[str]]]


class _Header(dict[str, tuple[str, str]]):
    """Each keyword as it is spelt, and its value, under the keyword in lower case."""

    def value(self, key: str, default: str = "") -> str:
        return self.get(key.lower(), ("", default))[1]

    def choice(self, key: str, known: Container[str], default: str, remedy: str) -> str:
        given = self.value(key, default)
        if given.lower() not in known:
            raise InputError(f"{key} {shown(given)} cannot be read. Export the file in {remedy}.")
        return given.lower()

    def time(self, key: str) -> tuple[int, float]:
        if not self.value(key):
            raise InputError(f"The file lacks {key}. Add it, like '{key} 20 Mar 2026 12:00:00'.")
        return day_and_second(self.value(key), key)


def state_tables(text: str, name: str, reading: Reading) -> list[StateTable]:
    """One table for each stretch between the file's segment boundaries."""
    lines = _lines(text, reading)
    header, boundaries, keyword = _read_header(lines)
    require_earth("CentralBody", header.value("CentralBody", "Earth"))
    frame, layout = _frame(header, keyword), _layout(keyword)
    unit_km = _UNITS_KM[header.choice("DistanceUnit", _UNITS_KM, "Meters", "Meters or Kilometers")]
    time_format = header.choice("TimeFormat", _TIME_WORDS, "EpSec", "EpSec, UTCG or ISO-YMD")
    epoch = header.time("ScenarioEpoch") if time_format == "epsec" else None

    def elapsed_s(words: list[str], place: int) -> float:
        if epoch:
            return epoch_s + number(words[0], f"Line {place}")
        day, second = day_and_second(" ".join(words), f"Line {place}")
        return float(reading.clock.elapsed_s("UTC", day, second))

    epoch_s = float(reading.clock.elapsed_s("UTC", *epoch)) if epoch else 0.0
    skip, columns = _TIME_WORDS[time_format], _COLUMNS[layout]
    rows = Rows(1 + columns)
    for place, words in lines:
        if words[0].lower().startswith(("end", "begin", *_COVARIANCE)):
            break
        if len(words) != skip + columns:
            raise InputError(
                f"Line {place} has {len(words)} columns, and this table needs {skip + columns}, "
                "parted by spaces. Export the file again."
            )
        rows.add(place, words[skip:], elapsed_s(words[:skip], place))
    else:
        reading.unused(name, "has no END Ephemeris, so it may have been cut short.")
    if any(_layout(words[0]) in _COLUMNS for _, words in lines):
        raise InputError("The text holds a second table of states. Give each file as an entry.")
    values = rows.array()[: _count(header, len(rows.places), name, reading)]
    times_s = values[:, 0]
    rows.require_rising(times_s)
    states = values[:, 1:7] * unit_km
    if layout.startswith("ephemerisll"):
        states = _from_angles(values[:, 1:4], unit_km, geodetic=layout.startswith("ephemerislla"))
    _report_unused(header, name, reading)
    table = StateTable(times_s, states, frame, *_interpolation(header, states, name, reading))
    return _split(table, [elapsed_s(words, place) for place, words in boundaries])


def _lines(text: str, reading: Reading) -> Lines:
    for place, line in enumerate(io.StringIO(text, newline=None), 1):
        if place % 4096 == 0:
            reading.check()
        if words := line.partition("#")[0].split():
            yield place, words


def _read_header(lines: Lines) -> tuple[_Header, list[tuple[int, list[str]]], str]:
    """The keywords, the lines of segment boundaries, and the kind of table that follows."""
    header, boundaries, section = _Header(), [], ""
    for place, words in lines:
        key, value = words[0].lower(), " ".join(words[1:])
        if key in ("begin", "end"):
            section = value.lower() if key == "begin" and value.lower() != "ephemeris" else ""
            if section not in ("", "segmentboundarytimes", "trendingcontroltimes"):
                header[section] = (value, "")
        elif section == "segmentboundarytimes":
            boundaries.append((place, words))
        elif _layout(key) in _COLUMNS:
            return header, boundaries, key
        elif key.startswith("ephemeris"):
            raise InputError(
                f"A table of {shown(words[0])} cannot be read. Export it as EphemerisTimePosVel."
            )
        elif section or key.startswith(("stk.v", *_COVARIANCE)):
            continue
        elif header.setdefault(key, (words[0], value))[1] != value:
            raise InputError(f"Line {place} gives {shown(words[0])} again. Keep one.")
    raise InputError(
        "This STK file has no table of states, such as EphemerisTimePosVel. Export the "
        "satellite's ephemeris as a .e file."
    )


def _frame(header: _Header, table: str) -> Frame:
    """STK freezes only the frames that are named for an epoch."""
    old = _OLD_TABLE.search(table)
    given = header.value("CoordinateSystem", "J2000" if old and old[0] == "eci" else "Fixed")
    axes, dating, epoch_days = meaning_of("CoordinateSystem", given)
    if old and (old[0] == "ecf") != (axes == "itrf"):
        raise InputError(
            f"The table is in {old[0].upper()}, but CoordinateSystem is {shown(given)}. Head the "
            "table EphemerisTimePosVel, and name the frame that is meant."
        )
    if dating is Dating.OF_EPOCH:
        epoch_days = days_since_j2000(*header.time("CoordinateSystemEpoch"))
    return Frame(axes, epoch_days)


def _layout(word: str) -> str:
    return _OLD_TABLE.sub("", word.lower())


def _count(header: _Header, found: int, name: str, reading: Reading) -> int:
    """STK reads no more states than the file says that it has."""
    key = "NumberOfEphemerisPoints"
    stated = int(number(header.value(key, str(found)), key))
    if (count := min(stated, found)) <= 0:
        raise InputError(f"The file has no states, or {key} is 0. Export it again.")
    if stated != found:
        reading.unused(name, f"has {found:,} states, but {key} is {stated:,}; {count:,} are read.")
    return count


def _from_angles(rows: Floats, unit_km: float, *, geodetic: bool) -> Floats:
    """Positions from latitude, longitude, and height or radius."""
    ground = ground_frame(np.radians(rows[:, 0]), np.radians(rows[:, 1]), rows[:, 2] * unit_km)
    if not geodetic:
        return np.asarray((ground[:3] * rows[:, 2] * unit_km).T)
    positions: Floats = (ground[:3] * ground[3]).T
    positions[:, 2] += ground[4]
    return positions


def _interpolation(
    header: _Header, states: Floats, name: str, reading: Reading
) -> tuple[bool, int]:
    method = header.value("InterpolationMethod", "Lagrange")
    hermite = method.lower() == "hermite" and states.shape[1] == 6
    if method.lower() != "lagrange" and not hermite:
        reading.unused(name, f"asks for InterpolationMethod {shown(method)}; Lagrange is used.")
    key = "InterpolationSamplesM1" if "interpolationsamplesm1" in header else "InterpolationOrder"
    return hermite, stencil_of(key, header.value(key, "5"))


def _report_unused(header: _Header, name: str, reading: Reading) -> None:
    if others := [" ".join(pair).strip() for key, pair in header.items() if key not in _KEYS]:
        reading.unused(name, f"gives {some_of(others)}, which the service does not use.")


def _split(table: StateTable, boundaries_s: list[float]) -> list[StateTable]:
    """A state on a boundary belongs to both sides. If there are two, each side has its own."""
    times_s, tables, first = table.times_s, [], 0
    for boundary_s in [*sorted(set(boundaries_s)), np.inf]:
        low, high = np.searchsorted(times_s, (boundary_s - 1e-6, boundary_s + 1e-6))
        kept = slice(first, low + (high > low))
        if len(times_s[kept]):
            tables.append(table._replace(times_s=times_s[kept], states=table.states[kept]))
        first = high - (high > low)
    return tables
