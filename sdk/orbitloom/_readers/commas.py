"""Decimal commas in a file whose cells are also parted by commas.

Under name,lat,lon,height,weight the row Seoul,37,57,126,98 fits the header, and is in Iran.
Nothing proves which reading was meant, so the signs are weighed and a doubtful file is refused.
"""

import re
from typing import NamedTuple

from orbitloom._errors import InputError, warn
from orbitloom._readers.columns.attributes import heads_words
from orbitloom._readers.columns.coordinates import Columns

_WHOLE = re.compile(r"[-+\u2212]?(\d{1,3})")
_FRACTION = re.compile(r"\d+°?")


class _Split(NamedTuple):
    """A row that could hold decimal commas, and the whole part and fraction of each."""

    line: int
    row: list[str]
    numbers: list[tuple[str, str]]

    def doubt(self, source: str) -> str:
        numbers = " and ".join(f"{whole},{fraction[:20]}" for whole, fraction in self.numbers)
        return (
            f"{source}, line {self.line}: {numbers} may be written with a decimal comma, which "
            "cannot be told from the commas between cells."
        )


def require_unsplit(
    rows: list[tuple[int, list[str]]], header: list[str], columns: Columns, source: str
) -> None:
    first, second = sorted((columns.latitude, columns.longitude))
    splits = [_Split(line, row, found) for line, row in rows if (found := _numbers(row, columns))]
    if not splits:
        return
    pointed = [row for _, row in rows if "." in "".join(row[first : second + 1])]
    width = max(len(header), max(map(len, pointed), default=0))
    filled = max(map(_filled, pointed), default=width)

    def has_shifted(split: _Split) -> bool:
        spilled = range(second + 1, min(second + 1 + len(split.numbers), len(header)))
        return (
            len(split.row) > width
            or _filled(split.row) > filled
            or any(re.match(r"0\d", fraction) for _, fraction in split.numbers[1:])
            or any(heads_words(header[k]) and split.row[k].strip().isdigit() for k in spilled)
        )

    doubtful = list(filter(has_shifted, splits))
    twice = [split for split in splits if len(split.numbers) == 2]
    if not doubtful and not pointed and 2 * len(twice) >= len(rows):
        doubtful = list(filter(_looks_measured, twice))
        if not doubtful:
            warn("whole_degrees", f"{twice[0].doubt(source)} It was read as whole degrees.")
    if doubtful:
        raise InputError(
            f"{doubtful[0].doubt(source)} Write decimal points, as in 37.5 or 37.0, or save the "
            "table with semicolons between its cells."
        )


def _numbers(row: list[str], columns: Columns) -> list[tuple[str, str]]:
    """The coordinates that would have a decimal comma, in the reading that has most of them."""
    first, second = sorted((columns.latitude, columns.longitude))
    if not _WHOLE.fullmatch(row[first].strip()):
        return []
    cells = [cell.strip() for cell in row] + ["", ""]

    def number(index: int) -> list[tuple[str, str]]:
        fits = _WHOLE.fullmatch(cells[index]) and _FRACTION.fullmatch(cells[index + 1])
        return [(cells[index], cells[index + 1])] if fits else []

    shifted = _WHOLE.fullmatch(cells[second + 1])
    if number(first) and shifted and int(shifted[1]) <= (90 if second == columns.latitude else 360):
        return number(first) + number(second + 1)
    return number(second)


def _looks_measured(split: _Split) -> bool:
    """Fractions drop their last zeros, or else have one length. Made-up numbers are round."""
    (_, one), (third, other) = split.numbers
    if all(len(part.lstrip("+-")) == 1 for number in split.numbers for part in number):
        return False
    is_round = one.endswith("0") or other.endswith("0") or third in ("0", "100", "200", "300")
    return len(one) == len(other) > 1 or not is_round


def _filled(row: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell.strip()), default=0)
