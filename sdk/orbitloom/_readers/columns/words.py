"""The words of a heading, and the headings that hold given words."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from orbitloom._wording import quoted, suggestion

METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048, "feet": 0.3048, "km": 1000.0}
LENGTHS = frozenset((*METRES_PER_UNIT, "meter", "meters", "metre", "metres"))
RADIANS = frozenset(("rad", "radian", "radians"))
# Words that may stand beside a column's own without changing what it holds.
_UNITS = (
    "deg degree degrees decimal dec dd dms wgs wgs84 84 n s e w north south east west in "
    f"grad grados graus gradi degres {' '.join(LENGTHS | RADIANS)}"
)


def folded(cell: str) -> str:
    """A heading without case or accents, and with the words of "decimalLatitude" parted."""
    # The s of "Site's latitude" must not be taken for south.
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\w)['’][sS]\b", " ", cell[:200])
    spaced = re.sub("[º˚ᵒ⁰]", "°", spaced)  # Nor may these, which stand for degrees, become an O.
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return "".join(c for c in letters if not unicodedata.combining(c))


def words_of(cell: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", folded(cell))


@cache
def vocabulary(words: str) -> frozenset[str]:
    return frozenset(word for item in words.split() for word in words_of(item))


def core(words: Sequence[str]) -> list[str]:
    return [word for word in words if word not in vocabulary(_UNITS)]


def is_angle(cell: str) -> bool:
    units = r"deg(rees?|res)?|rad(ians?)?|grad(os|i)?|graus"
    return "°" in folded(cell) or any(re.fullmatch(units, word) for word in words_of(cell))


def matches(cells: Sequence[Sequence[str]], names: Sequence[str], *, loosely: bool) -> list[int]:
    """The cells headed by one of the names alone or, failing that, among other words."""
    for wanted in map(vocabulary, names):
        found = [i for i, words in enumerate(cells) if core(words) and set(core(words)) <= wanted]
        if not found and loosely:
            found = [index for index, words in enumerate(cells) if wanted & set(words)]
        if found:
            return found
    return []


def only(header: Sequence[str], found: list[int], what: str) -> int | None:
    if len(found) > 1:
        rivals = " and ".join(quoted(header[index]) for index in found[:2])
        raise ValueError(f"both {rivals} could be the {what}; rename or remove one")
    return found[0] if found else None


def named(header: Sequence[str], name: str) -> int:
    if name in header:
        return header.index(name)
    for index, cell in enumerate(header):
        if words_of(cell) == words_of(name):
            return index
    remedy = "Its points have no columns"
    if header:
        remedy = f"{suggestion(name, header)} Give the heading as the file has it"
    raise ValueError(f"there is no column {quoted(name)}. {remedy}")
