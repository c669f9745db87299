"""The syntax and the metadata that OEM and OPM share, in KVN and XML (CCSDS 502.0-B-3)."""

import io
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field

from defusedxml import DefusedXmlException, ElementTree

from orbitloom_service.arrays import Values
from orbitloom_service.earth.constants import DAY_S
from orbitloom_service.earth.timescales import AHEAD_OF_TAI_S, FIRST_LEAP_DAY, TIME_SYSTEMS
from orbitloom_service.ephemerides.contents import (
    Frame,
    Reading,
    Rows,
    day_and_second,
    number,
    require_earth,
)
from orbitloom_service.ephemerides.frame_names import Dating, meaning_of
from orbitloom_service.errors import InputError, shown, some_of

STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_COMMON_KEYS = {
    "CREATION_DATE", "ORIGINATOR", "MESSAGE_ID", "CLASSIFICATION", "OBJECT_NAME", "OBJECT_ID",
    "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM", "COV_REF_FRAME",
}  # fmt: skip
_COVARIANCE_KEY = re.compile(r"C[XYZ](_DOT)?_[XYZ](_DOT)?")
_OTHER_UNITS = {("km", "m"): 1e-3, ("km/s", "m/s"): 1e-3}


class Keywords(dict[str, str]):
    """Values as written. A number may be followed by its unit, in brackets."""

    def put(self, key: str, value: str) -> None:
        if value and self.setdefault(key, value) != value:
            raise InputError(f"{shown(key)} is given twice in one block. Keep one.")

    def text(self, key: str) -> str:
        if key not in self:
            raise InputError(f"The message lacks {key}. Add it, or export the file again.")
        return self[key]

    def quantity(self, key: str, unit: str) -> float:
        word, _, given = self.text(key).removesuffix("]").partition("[")
        given = given.strip().lower() or unit
        scale = 1.0 if given == unit or not unit else _OTHER_UNITS.get((unit, given))
        if scale is None:
            raise InputError(f"{key} is in {shown(given)}; give it in {unit}.")
        return scale * number(word.strip(), key)


@dataclass
class Block:
    """An OPM, or one segment of an OEM. A row is a day, a second, a position and a velocity."""

    kind: str
    row_noun: str = "Line"
    keywords: Keywords = field(default_factory=Keywords)
    manoeuvres: list[Keywords] = field(default_factory=list)
    rows: Rows = field(default_factory=lambda: Rows(8))

    def put(self, key: str, value: str) -> None:
        if not key.startswith("MAN_"):
            self.keywords.put(key, value)
            return
        if not self.manoeuvres or key in self.manoeuvres[-1]:
            self.manoeuvres.append(Keywords())
        self.manoeuvres[-1].put(key, value)

    @property
    def name(self) -> str:
        return self.keywords.get("OBJECT_NAME") or self.keywords.get("OBJECT_ID", "")

    def frame(self, reading: Reading, name: str) -> Frame:
        require_earth("CENTER_NAME", self.keywords.text("CENTER_NAME"))
        return self.frame_named("REF_FRAME", self.keywords.text("REF_FRAME"), reading, name)

    def frame_named(self, key: str, given: str, reading: Reading, name: str) -> Frame:
        axes, dating, epoch_days = meaning_of(key, given)
        has_epoch = "REF_FRAME_EPOCH" in self.keywords
        if dating is Dating.OF_DATE and has_epoch:
            reading.unused(name, f"gives REF_FRAME_EPOCH, but {shown(given)} is a frame of date.")
        elif dating is Dating.UNSAID and has_epoch:
            reading.warn(
                "frame_frozen",
                name,
                f"has its {key} {shown(given)} frozen at REF_FRAME_EPOCH. Some tools, such as "
                "Orekit, take it as of date. If that is meant, delete REF_FRAME_EPOCH.",
            )
            epoch_days = self._epoch_days(reading)
        elif dating is Dating.OF_EPOCH:
            epoch_days = self._epoch_days(reading)
        return Frame(axes, epoch_days)

    def _epoch_days(self, reading: Reading) -> float:
        """In UTC, by which the Earth turns."""
        time = day_and_second(self.keywords.text("REF_FRAME_EPOCH"), "REF_FRAME_EPOCH")
        elapsed_s = float(reading.clock.elapsed_s(self.time_system(), *time))
        return reading.clock.start.days + reading.clock.run_s(elapsed_s) / DAY_S

    def time_system(self) -> str:
        system = self.keywords.text("TIME_SYSTEM").upper()
        if system not in TIME_SYSTEMS:
            raise InputError(
                f"TIME_SYSTEM {shown(system)} cannot be read. Export the file in one of "
                f"{', '.join(TIME_SYSTEMS)}."
            )
        return system

    def elapsed_s(self, reading: Reading, day: Values, second: Values) -> Values:
        system = self.time_system()
        first_day = day if isinstance(day, int) else day.min()
        if system in AHEAD_OF_TAI_S and first_day < FIRST_LEAP_DAY:
            raise InputError(f"TIME_SYSTEM {system} cannot be read before 1972. Use UTC.")
        return reading.clock.elapsed_s(system, day, second)

    def time_s(self, reading: Reading, key: str, keywords: Keywords | None = None) -> float:
        text = (self.keywords if keywords is None else keywords).text(key)
        return float(self.elapsed_s(reading, *day_and_second(text, key)))

    def report_unused(self, reading: Reading, name: str, known: Collection[str]) -> None:
        """Covariances and the header say nothing about where the satellite is."""
        others = [
            key
            for key in self.keywords
            if not (key in known or key in _COMMON_KEYS or _COVARIANCE_KEY.fullmatch(key))
        ]
        if others:
            reading.unused(name, f"gives {some_of(others)}, which the service does not use.")
        if self.time_system() == "UT1":
            reading.unused(name, "is in UT1, which is taken as UTC. They differ by up to 0.9 s.")


def _kind(word: str) -> str:
    if word not in ("OEM", "OPM"):
        remedy = "Give it as an entry of kind 'catalog'" if word == "OMM" else "Export an OEM"
        raise InputError(f"This is a CCSDS {shown(word)}, and not an OEM or an OPM. {remedy}.")
    return word


def kvn_blocks(text: str, check: Callable[[], None]) -> Iterator[Block]:
    """`text` begins with a version line. Several messages may follow one another."""
    block, in_covariance = Block(""), False
    for place, line in enumerate(io.StringIO(text, newline=None), 1):
        if place % 4096 == 0:
            check()
        words = line.lstrip("\ufeff").split()
        first = words[0].upper() if words else "#"
        if first.startswith(("COMMENT", "#")):
            continue
        if first in ("COVARIANCE_START", "COVARIANCE_STOP") or in_covariance:
            if first == "META_START":
                raise InputError(f"Line {place} starts a segment before COVARIANCE_STOP. Add it.")
            in_covariance = first != "COVARIANCE_STOP"
        elif first[0].isdigit() and block.kind == "OEM":
            if len(words) not in (7, 10):
                raise InputError(
                    f"Line {place} has {len(words)} columns. An OEM's state has 7, parted by "
                    "spaces: a time, a position and a velocity. Export the file again."
                )
            block.rows.add(place, words[1:7], *day_and_second(words[0], f"Line {place}"))
        elif first == "META_START" and block.kind == "OEM":
            if "CENTER_NAME" in block.keywords or block.rows.places:
                yield block
            block = Block("OEM")
        elif first not in ("META_START", "META_STOP"):
            key, equals, value = (part.strip("\ufeff \t\n\xa0") for part in line.partition("="))
            if not equals:
                raise InputError(f"Line {place} is {shown(line.strip())}; write KEY = value.")
            if version := re.fullmatch(r"CCSDS_(\w+)_VERS", key.upper()):
                if block.kind:
                    yield block
                block = Block(_kind(version[1]))
            else:
                block.put(key.upper(), value)
    yield block


def xml_blocks(text: str, check: Callable[[], None]) -> Iterator[Block]:
    """Elements are dropped as they are read, so that a long file is never held as a tree."""
    block, state, states = Block(""), Keywords(), 0
    path: list[str] = []
    parents = []
    try:
        events = ElementTree.iterparse(io.StringIO(text), ("start", "end"), forbid_dtd=True)
        for count, (event, node) in enumerate(events):
            if count % 4096 == 0:
                check()
            tag = node.tag.rpartition("}")[2].upper()
            if event == "start":
                if path in ([], ["NDM"]) and tag not in ("NDM", "COMMENT", "MESSAGE_ID"):
                    block = Block(_kind(tag), "State")
                path.append(tag)
                parents.append(node)
                continue
            del path[-1], parents[-1]
            value, unit = (node.text or "").strip(), node.get("units")
            value += f" [{unit}]" if unit and value else ""
            parent = path[-1] if path else ""
            if tag == "SEGMENT" and block.kind:
                yield block
                block = Block(block.kind, "State")
            elif block.kind == "OEM" and parent == "STATEVECTOR":
                state.put(tag, value)
            elif block.kind == "OEM" and tag == "STATEVECTOR":
                states += 1
                time = day_and_second(state.text("EPOCH"), f"State {states}")
                block.rows.add(states, (), *time, *state_vector(state))
                state = Keywords()
            elif tag == "USER_DEFINED":
                block.put(f"USER_DEFINED_{node.get('parameter', '')}", value)
            elif value and tag != "COMMENT" and parent not in ("COVARIANCEMATRIX", "HEADER", "NDM"):
                block.put(tag, value)
            if parents:
                del parents[-1][:]
    except DefusedXmlException:
        raise InputError("The XML may not hold a DOCTYPE or entities. Remove them.") from None
    except InputError:
        raise
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"The XML is broken ({error}). Export it again.") from None


def state_vector(keywords: Keywords) -> list[float]:
    return [keywords.quantity(key, "km/s" if "DOT" in key else "km") for key in STATE_KEYS]
