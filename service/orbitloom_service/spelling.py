"""Finds the known name that an unknown one was meant to be.

Names that look alike often mean different things, as `ltan_h` and `ltdn_h` do, and whoever takes
such a hint gets a wrong answer with no error. So names are compared word by word, and may differ
only in spelling and in unit.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

# Each dimension's units, with the spellings of one unit joined by "/".
_DIMENSIONS = {
    "length": "km/kms/kilometers/kilometres m/meters/metres cm mi/miles nm/nmi ft/feet",
    "angle": "deg/degs/degree/degrees rad/radians mrad urad/microradians arcmin arcsec",
    "time": "s/sec/secs/seconds ms min/mins/minutes h/hr/hrs/hour/hours d/day/days weeks yr/years",
    "speed": "m_s/mps km_s/kps",
    "mass": "kg g t/tonnes lb/lbs",
    "area": "m2 cm2 km2 ft2",
    "share": "percent/pct/percentage fraction/frac/ratio",
    "size": "bytes kb mb gb",
}
_SYNONYMS = {
    "alt": "altitude",
    "argument": "arg",
    "average": "mean",
    "avg": "mean",
    "cols": "columns",
    "ecc": "eccentricity",
    "elev": "elevation",
    "inc": "inclination",
    "incl": "inclination",
    "latitude": "lat",
    "lng": "lon",
    "long": "lon",
    "longitude": "lon",
    "maximum": "max",
    "minimum": "min",
    "periapsis": "perigee",
    "sats": "satellites",
}
_FILLERS = ("of", "n", "num", "number")
# Words with a meaning of their own, each within a slip of the finger of another that is in use.
_NEVER_SLIPS = re.compile(
    "altitude|amplitude|attitude|eccentric|evolutions|gcrf|icrf|itrf|last|lat|lon|ltan|ltdn|mask"
    "|mass|max|mean|mid|min|percent|percentile|planet|resolutions?|seed|shared?|speed|star|start"
    "|step|stop|sum|teme|tete|.dop"
)
_WORD = re.compile(r"[^\W\d_]+|\d+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


class _Unit(NamedTuple):
    dimension: str
    symbol: str


_UNITS = {
    tuple(_WORD.findall(spelling)): _Unit(dimension, unit.partition("/")[0])
    for dimension, units in _DIMENSIONS.items()
    for unit in units.split()
    for spelling in unit.split("/")
}


class Match(NamedTuple):
    name: str
    other_unit: bool


def intended(given: str, known: Iterable[str]) -> Match | None:
    """None unless one known name is the same thing as `given`, and nearer than any other."""
    words = _words(given)
    found: dict[Match, int] = {}
    for name in known:
        target = _words(name)
        if "".join(words) == "".join(target) and any(words):
            return Match(name, other_unit=False)
        stem, unit = _split_unit(target)
        for reading, other_unit in _readings(words, unit):
            if (slips := _slips(_plain(reading), _plain(stem))) is not None:
                found.setdefault(Match(name, other_unit), slips)
    fewest = min(found.values(), default=0)
    nearest = [match for match, slips in found.items() if slips == fewest]
    return nearest[0] if len(nearest) == 1 else None


def _words(name: str) -> list[str]:
    return _WORD.findall(_CAMEL_HUMP.sub(" ", name[:100]).casefold())


def _split_unit(words: list[str]) -> tuple[list[str], _Unit | None]:
    for length in (2, 1):
        if len(words) > length and (unit := _UNITS.get(tuple(words[-length:]))):
            return words[:-length], unit
    return words, None


def _readings(words: list[str], wanted: _Unit | None) -> Iterable[tuple[list[str], bool]]:
    """The words less any ending that could stand for `wanted`, and whether that is another unit."""
    stem, unit = _split_unit(words)
    if wanted and unit and unit.dimension == wanted.dimension:
        yield stem, unit != wanted
        return
    yield words, False
    if wanted and not unit and words and _within(words[-1], wanted.symbol, 1):
        yield words[:-1], False


def _plain(words: list[str]) -> list[str]:
    plain = [_SYNONYMS.get(word, word) for word in words if word not in _FILLERS]
    return plain[-1:] + plain[:-1] if plain[-1:] in (["min"], ["max"]) else plain


def _slips(given: list[str], known: list[str]) -> int | None:
    """How many words are misspelt, or None if any is another word."""
    if given and "".join(given) == "".join(known):
        return 0
    if not given or len(given) != len(known):
        return None
    differing = [pair for pair in zip(given, known, strict=True) if pair[0] != pair[1]]
    return len(differing) if all(_misspells(*pair) for pair in differing) else None


def _misspells(given: str, word: str) -> bool:
    if len(word) < 3 or word.isdigit() or _NEVER_SLIPS.fullmatch(given):
        return False
    if given[0] != word[0]:
        # Another first letter usually makes another word: height and weight, night and right.
        return given in (word[1:], word[1] + word[0] + word[2:]) or (
            len(word) > 6 and _within(given, word, 1)
        )
    spellings = [word, *(long for long, short in _SYNONYMS.items() if short == word)]
    return given == word + "es" or any(
        _within(given, spelling, 2 if len(spelling) > 7 else 1) for spelling in spellings
    )


def _within(a: str, b: str, edits: int) -> bool:
    """An edit adds, drops or changes a letter, or swaps two neighbours."""
    if a == b or edits == 0 or abs(len(a) - len(b)) > edits:
        return a == b
    while a[:1] == b[:1]:
        a, b = a[1:], b[1:]
    rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:])]
    if a[:2] == b[1::-1]:
        rests.append((a[2:], b[2:]))
    return any(_within(*rest, edits - 1) for rest in rests)
