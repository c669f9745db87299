"""What the formats have in common: tables of states, and the times and numbers in them."""

import math
import re
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.constants import DAY_S
from orbitloom_service.earth.frames import FrameName, to_teme
from orbitloom_service.earth.thermosphere import Thermosphere
from orbitloom_service.earth.time import FIRST_YEAR, LAST_YEAR
from orbitloom_service.earth.timescales import Clock
from orbitloom_service.errors import InputError, Notice, shown
from orbitloom_service.limits import Limits

_ISO = re.compile(r"(\d{4}-(?:\d\d-\d\d|\d{3}))[Tt](\d\d):(\d\d):(\d\d(?:\.\d*)?)[Zz]?", re.ASCII)
_GREGORIAN = re.compile(
    r"(\d\d? [A-Za-z]{3} \d{4}) (\d\d?): ?(\d\d?): ?(\d\d?(?:\.\d*)?)(?: UTCG?)?", re.ASCII
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Files and runs round their times, so a path is carried on this far past its ends.
END_SLACK_S = 0.01
# No distance, speed or count of seconds in a true file comes near this.
_LARGEST = 1e13


@dataclass
class Reading:
    """What the files of one constellation are read for, and what there is to say about them."""

    clock: Clock
    duration_s: float
    j2: float
    limits: Limits
    check: Callable[[], None]
    notices: list[Notice] = field(default_factory=list)
    flown_states: int = 0
    thermosphere: Thermosphere | None = None
    station_keeping: bool = False

    @property
    def until_s(self) -> float:
        """The run's end in elapsed time, which is later by its leap seconds, and a little more."""
        return self.duration_s + len(self.clock.leaps_within(self.duration_s)) + END_SLACK_S

    def in_teme(self, states: Floats, frame: "Frame", times_s: Floats) -> Floats:
        return to_teme(
            states, frame.name, self.clock.start.days + times_s / DAY_S, frame.epoch_days
        )

    def warn(self, code: str, name: str, message: str) -> None:
        notice = Notice(code, f"The ephemeris of {shown(name)} {message}")
        if notice not in self.notices[-8:]:  # Each segment or manoeuvre may say the same again.
            self.notices.append(notice)

    def unused(self, name: str, what: str) -> None:
        self.warn("ephemeris_part_unused", name, what)

    def reserve(self, states: float) -> None:
        """A short file can ask for many states to be worked out and held."""
        self.limits.require(
            "max_track_samples",
            self.flown_states + states,
            "states worked out for ephemerides",
            "Shorten the run, or start it nearer to the file's states",
        )
        self.flown_states += int(states)


class Frame(NamedTuple):
    """A frame of `earth.frames`. With `epoch_days`, its axes stay as they were then."""

    name: FrameName
    epoch_days: float | None = None


class StateTable(NamedTuple):
    """States in km and km/s, at elapsed seconds. A position alone has three columns.

    `stencil` counts the states that interpolation goes through, or is None if the file is silent.
    """

    times_s: Floats
    states: Floats
    frame: Frame
    hermite: bool = False
    stencil: int | None = None
    useable_s: tuple[float, float] = (-math.inf, math.inf)


class Rows:
    """Gathers lines of numbers, each of which remembers where it was."""

    def __init__(self, width: int) -> None:
        self._width, self._values, self.places = width, array("d"), array("q")

    def add(self, place: int, words: Sequence[str], *first: float) -> None:
        try:
            self._values.extend([*first, *map(float, words)])
        except ValueError:
            self._values.extend([*first, *(number(word, f"Line {place}") for word in words)])
        self.places.append(place)

    def array(self, noun: str = "Line") -> Floats:
        values = np.array(self._values).reshape(-1, self._width)
        if not (sound := np.abs(values) < _LARGEST).all():
            row = int(np.argmin(sound.all(axis=1)))
            number(str(values[row][~sound[row]][0]), f"{noun} {self.places[row]}")
        return values

    def require_rising(self, times_s: Floats, noun: str = "Line") -> None:
        if len(back := np.flatnonzero(np.diff(times_s) < 0)):
            raise InputError(
                f"{noun} {self.places[back[0] + 1]} is earlier than the state before it. Put the "
                "states in order of time."
            )


def number(word: str, where: str) -> float:
    try:
        value = float(word.lower().replace("d", "e"))  # Fortran writes 1.0D+03.
    except ValueError:
        value = math.nan
    if not abs(value) < _LARGEST:
        raise InputError(
            f"{where} has {shown(word)} where a number belongs. Write it like 6878.137 or "
            "6.878e3, or export the file again."
        )
    return value


def day_and_second(text: str, where: str) -> tuple[int, float]:
    """A date's ordinal and the seconds since its midnight, which pass 86,400 in a leap second."""
    match = _ISO.fullmatch(text) or _GREGORIAN.fullmatch(" ".join(text.split()))
    if match and (day := _ordinal(match[1])):
        hour, minute, second = int(match[2]), int(match[3]), float(match[4])
        if hour < 24 and minute < 60 and second < 61:
            return day, 3600 * hour + 60 * minute + second
    raise InputError(
        f"{where} has {shown(text)} where a time belongs. Write it like 2026-03-20T12:00:00.000, "
        f"in the years {FIRST_YEAR} to {LAST_YEAR}."
    )


@lru_cache(64)
def _ordinal(text: str) -> int:
    """0 if there is no such day."""
    try:
        if " " in text:
            day, month, year = text.lower().split()
            found = date(int(year), _MONTHS.index(month) + 1, int(day))
        elif len(text) == len("2026-079"):
            found = date(int(text[:4]), 1, 1) + timedelta(days=int(text[5:]) - 1)
            if found.year != int(text[:4]):
                return 0
        else:
            found = date.fromisoformat(text)
    except (ValueError, OverflowError):
        return 0
    return found.toordinal() if FIRST_YEAR <= found.year <= LAST_YEAR else 0


def days_since_j2000(day: int, second: float) -> float:
    return day - date(2000, 1, 1).toordinal() + second / 86400 - 0.5


def require_earth(keyword: str, body: str) -> None:
    if body.upper() not in ("EARTH", "399"):
        raise InputError(
            f"{keyword} is {shown(body)}, and only orbits round the Earth can be flown. For an "
            "Earth satellite, export the file again with the Earth as its centre."
        )


def stencil_of(keyword: str, word: str, hermite_degree: bool = False) -> int:
    """The states that a degree of interpolation needs. Hermite takes two numbers from each."""
    degree = number(word, keyword)
    if degree not in range(32):
        raise InputError(f"{keyword} is {shown(word)}; give a whole number up to 31, such as 7.")
    return max(int(degree) // 2 + 1 if hermite_degree else int(degree) + 1, 2)
