"""What a cell shows that calamine does not give: an error, or words in its number's format."""

import operator
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

Cell = tuple[int, int]  # The row and the column, from 0.

UNCALCULATED = "#UNCALCULATED!"
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].|General|E[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[([<>=]{1,2}) *(-?\d+(?:\.\d*)?)\]")
_TESTS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "=": operator.eq, "<>": operator.ne,
}  # fmt: skip


class Wording(NamedTuple):
    """What is shown before a number's digits, with any minus sign; among them; and after them."""

    before: str
    among: str
    after: str

    def around(self, number: str) -> str | None:
        """The cell with all its digits, or None if its format adds nothing to them."""
        digits, after = number.removeprefix("-"), self.after
        if ":" in digits:  # A time, in which d, m and s are units.
            after = after.lstrip('"').removeprefix("s") if "m" in self.among else after
        elif re.search(r"[°º:'d]", self.among):
            return f"{number}, shown as {self.before}#{self.among}#{after}"
        gains_minus = "-" in self.before and digits == number
        if gains_minus or re.search(r"[^\W\d_º]", self.before + after):
            return f"{self.before}{digits} {after}".strip()
        return None


@dataclass
class Marks:
    """Those of one sheet. A format is its code, or else the wording that it gave."""

    errors: dict[Cell, str] = field(default_factory=dict)
    formats: dict[Cell, str | Wording] = field(default_factory=dict)


def is_telling(code: str) -> bool:
    """Whether a number format may add something to a number."""
    return any(wording(code, value).around("1") for value in (1.0, 0.0)) or bool(
        wording(code, -1.0).around("-1")
    )


def wording(code: str, value: float) -> Wording:
    """By ECMA-376, part 1, 18.8.31: sections are for positive, negative and zero numbers."""
    sections = _sections(code)
    defaults = [(">=" if len(sections) == 2 else ">", 0.0), ("<", 0.0), ("=", 0.0)]
    tests = [
        condition or default for (condition, _), default in zip(sections, defaults, strict=False)
    ]

    def section_of(number: float) -> int:
        passed = (k for k, (test, bound) in enumerate(tests) if _TESTS[test](number, bound))
        return next(passed, len(sections) - 1)

    shown = sections[section_of(value)][1]
    # A minus sign comes of its own accord only in a section that positive numbers share.
    has_minus = value < 0 and section_of(value) == section_of(-value)
    return shown._replace(before="-" * has_minus + shown.before)


@lru_cache(256)
def _sections(code: str) -> list[tuple[tuple[str, float] | None, Wording]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    numeric = [tokens for tokens in sections[:3] if "@" not in tokens]
    return [_section(tokens) for tokens in numeric or [[]]]


def _section(tokens: list[str]) -> tuple[tuple[str, float] | None, Wording]:
    condition, texts = None, [""]
    for token in tokens:
        if (found := _CONDITION.fullmatch(token)) and found[1] in _TESTS:
            condition = found[1], float(found[2])
        elif re.fullmatch(r"(?i)[0#?.,hms]|general|e[-+]|\[[hms]+\]", token):
            texts.append("")
        elif token.startswith("[$"):  # A currency's sign, which may be any text, and a locale.
            texts[-1] += token[2:].rstrip("]").partition("-")[0]
        elif token[0] not in "[_*":
            texts[-1] += token.strip('"') if token[0] == '"' else token[-1]
    return condition, Wording(texts[0], "".join(texts[1:-1]), texts[-1] if texts[1:] else "")
