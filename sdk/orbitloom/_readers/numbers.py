"""Numbers and angles as people type them. A ValueError here says what is wrong with a cell."""

import re
import unicodedata
from datetime import date, time, timedelta

from orbitloom._readers.columns.hemispheres import SIDES, Axis, Sign, joined_initials, side_of

_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\u2032\u2018\u2019\u00b4`", "'")
    | dict.fromkeys("\u2033\u201c\u201d", '"')
    | dict.fromkeys("\u00ba\u02da\u2070", "°")
)
_PLAIN = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?"
_PART = r"(\d+(?:[.,]\d+)?|[.,]\d+)"
_SEXAGESIMAL = (
    rf"{_PART}(?:(?: ?[°:d-] ?| ){_PART}(?:(?: ?[':m-] ?| ){_PART} ?\"?| ?['m])?| ?[°d])?"
)
_HEMISPHERE = "([nsew])"
# #REF!, #NAME? and #N/A, in any language, and LibreOffice's Err:502.
_ERROR = re.compile(r"(?i)#[^\s#]{1,20}[!?]|#\w/\w|#NV|#GETTING_DATA|Err:\d{3}")
_MAX_LENGTH = 64
_MAX_MAGNITUDE = 1e100  # Far enough from overflow for any change of unit.


def tidy(cell: str) -> str:
    """A cell without odd spaces, invisible marks, typographer's signs or a spreadsheet's guards."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_LOOKALIKES))
        cell = "".join(c for c in cell if unicodedata.category(c) != "Cf")
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.removeprefix("'")


def is_error(cell: str) -> bool:
    """Whether it is what a spreadsheet shows where a formula failed."""
    return bool(_ERROR.fullmatch(cell.strip()))


def cell_text(value: object) -> str:
    """A workbook's or a layer's value, as text that reads back as that value."""
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # Not thousands.
    # Degrees, minutes and seconds are often kept in a cell formatted as [h]:mm:ss.
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value).total_seconds(), 60)
        sign = "-" * (value < timedelta(0))
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:.0f}:{seconds:.6f}"
    if isinstance(value, date):
        return f"{value:%d %B %Y}"
    # A list of numbers, such as a mask by azimuth, is not an empty cell.
    is_numbers = isinstance(value, list) and value and isinstance(value[0], int | float)
    return str(value) if is_numbers or isinstance(value, str | int | time) else ""


def parse_angle(cell: str, axis: Axis, *, sign: Sign) -> float:
    """Degrees from a decimal or from degrees, minutes and seconds, with a sign or a hemisphere.

    `sign` is what the heading says, and a hemisphere in the cell overrules it.
    """
    text = tidy(cell)
    if len(text) > _MAX_LENGTH:
        raise ValueError("is too long to be an angle")
    if axis == "latitude" and re.fullmatch(r"[\d D°]+M ?[\d.,]+S", text):
        raise ValueError("ends in an S that could be seconds or south; write it like 33°52'12\"S")
    # In 37d33m57s the s is not south, as a capital after small letters would be.
    text = re.sub(r"(m ?[\d.,]+)s|(M ?[\d.,]+)S", r'\1\2"', text).lower()
    if re.match(r"[a-z +-]*0\d{3}", text):
        raise ValueError("looks like degrees and minutes run together; put a space between them")
    if re.fullmatch(_PLAIN, text):
        return _signed(_finite(text), sign)
    text = re.sub(r" ?deg(rees?)?", "°", text).replace("''", '"')
    text = re.sub(r"[^\W\d_]+", lambda word: side_of(word[0]) or word[0], joined_initials(text))
    match = re.fullmatch(rf"{_HEMISPHERE}? ?([+-])? ?{_SEXAGESIMAL} ?{_HEMISPHERE}?", text)
    if match is None or (match[1] and match[6]):
        raise ValueError("""is not an angle; write it like -33.87, 33.87 S or 33°52'12"S""")
    degrees = _sexagesimal([part for part in match.group(3, 4, 5) if part])
    hemisphere = match[1] or match[6]
    if not hemisphere:
        return _signed(-degrees if match[2] == "-" else degrees, sign)
    if hemisphere not in SIDES[axis]:
        raise ValueError(f"is not a {axis}; check whether the columns are swapped")
    if match[2] == "-":
        raise ValueError("has both a minus sign and a hemisphere; keep one")
    return degrees if hemisphere == SIDES[axis][0] else -degrees


def _signed(degrees: float, sign: Sign) -> float:
    if sign is Sign.UNCLEAR:
        raise ValueError(
            "is under a heading that leaves its hemisphere in doubt; head it plainly, and write "
            "south and west as negative"
        )
    if sign is Sign.FAR_SIDE and degrees < 0:
        raise ValueError("is negative in a column headed west or south; head it plainly")
    return degrees if sign is Sign.PLAIN else -degrees


def _sexagesimal(parts: list[str]) -> float:
    values = [_finite(part) for part in parts]
    if not all(part.isdigit() for part in parts[:-1]):
        raise ValueError("has a fraction before its last part")
    if any(value >= 60 for value in values[1:]):
        raise ValueError("has minutes or seconds of 60 or more")
    return sum(value / 60**place for place, value in enumerate(values))


def parse_number(cell: str, decimal_mark: str | None) -> float:
    """A quantity that may have thousands separators.

    `decimal_mark` is the one that the rest of the file uses, which settles what 1,234 means.
    """
    text = tidy(cell)
    if len(text) > _MAX_LENGTH:
        raise ValueError("is too long to be a number")
    if either := re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", text):
        if decimal_mark is None:
            raise ValueError("could be a decimal or thousands; add a zero or drop the separator")
        return _finite(text if either[1] == decimal_mark else text.replace(either[1], ""))
    if re.fullmatch(_PLAIN, text):
        return _finite(text)
    # Groups of two before the last are the Indian way of writing large numbers.
    grouped = re.fullmatch(r"[+-]?\d{1,3}([., '])(?:\d{2,3}\1)*\d{3}(?:(?!\1)[.,]\d+)?", text)
    if grouped is None:
        raise ValueError("is not a number")
    return _finite(text.replace(grouped[1], ""))


def _finite(text: str) -> float:
    value = float(text.replace(",", "."))
    if abs(value) > _MAX_MAGNITUDE:
        raise ValueError("is too large")
    return value
