"""Well-known text (OGC 06-103r4), with PostGIS's SRID prefix."""

import re
from typing import Any

from orbitloom._errors import InputError
from orbitloom._files.shapes import MAX_NESTING, Properties, Shapes, add_geometry
from orbitloom._wording import quoted

_KIND = r"((?:multi)?(?:point|linestring|polygon)|geometrycollection)(zm|z|m)?"
_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
OPENS_WKT = rf"""(?i)[\s"']*+(srid=|{_KIND}[\szm]*+(\(|empty))"""


def add_wkt(shapes: Shapes, text: str, source: str, row: Properties | None = None) -> Shapes:
    """Add one geometry, or several in a row. `row` is that of a table, if the text is its cell."""
    parser = _Parser(shapes, text, source, row)
    while parser.peek():
        if not parser.take(";"):
            parser.geometry(0)
    return shapes


class _Parser:
    def __init__(self, shapes: Shapes, text: str, source: str, row: Properties | None) -> None:
        self.shapes, self._source, self._row = shapes, source, row
        # Quotes come along when a geometry is copied out of a spreadsheet's cell.
        self._tokens = [
            (token, number)
            for number, line in enumerate(text.replace("\u2212", "-").split("\n"), start=1)
            for token in re.findall(r"""[(),;]|[^\s(),;"']+""", line)
        ]
        self._next = 0

    def peek(self) -> str:
        return self._tokens[self._next][0].lower() if self._next < len(self._tokens) else ""

    def take(self, *tokens: str) -> bool:
        found = self.peek() in tokens
        self._next += found
        return found

    def geometry(self, depth: int) -> None:
        if self.peek().startswith("srid="):
            self.shapes.use_system(self.peek().upper())
            self._next += 1
            self.take(";")
        place = self._place()
        keyword = re.fullmatch(_KIND, self.peek())
        if keyword is None or depth > MAX_NESTING:
            raise self._unexpected("WKT such as POLYGON ((lon lat, ...))")
        self._next += 1
        # A third number that is a measure, such as a time, is no height.
        size = 2 if "m" in (keyword[2], self.peek()) else 3
        self.take("z", "m", "zm")
        if self.take("empty"):
            return
        if keyword[1] == "geometrycollection":
            self._expect("(")
            self.geometry(depth + 1)
            while self.take(","):
                self.geometry(depth + 1)
            self._expect(")")
            return
        coordinates = self._list(0)
        if keyword[1] == "point":
            coordinates = _unwrapped(coordinates)[:size]
        elif keyword[1] == "multipoint":
            coordinates = [_unwrapped(member)[:size] for member in coordinates]
        add_geometry(self.shapes, keyword[1], coordinates, place, self._row)

    def _list(self, depth: int) -> list[Any]:
        self._expect("(")
        members: list[Any] = []
        while not members or self.take(","):
            if self.take("empty"):
                members.append([])
            else:
                is_nested = self.peek() == "(" and depth < 2
                members.append(self._list(depth + 1) if is_nested else self._position())
        self._expect(")")
        # Decimal commas and lost commas both show as positions of different lengths.
        if len({len(m) for m in members if m and isinstance(m[0], float)}) > 1:
            raise InputError(
                f"{self._place()}: positions differ in length. Check the commas between them."
            )
        return members

    def _position(self) -> list[float]:
        numbers: list[float] = []
        while len(numbers) < 4 and re.fullmatch(_NUMBER, self.peek()):
            numbers.append(float(self.peek()))
            self._next += 1
        if len(numbers) < 2:
            raise self._unexpected("a longitude, a space and a latitude, with decimal points")
        return numbers

    def _expect(self, token: str) -> None:
        if not self.take(token):
            raise self._unexpected(repr(token))

    def _place(self) -> str:
        line = self._tokens[min(self._next, len(self._tokens) - 1)][1]
        return f"{self._source}, line {line}" if self._row is None else self._source

    def _unexpected(self, expected: str) -> InputError:
        found = quoted(self._tokens[self._next][0]) if self.peek() else "the end of the file"
        return InputError(f"{self._place()}: expected {expected}, not {found}.")


def _unwrapped(member: list[Any]) -> Any:
    """A point's position, which may stand in brackets of its own."""
    return member[0] if len(member) == 1 else member
