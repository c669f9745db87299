"""A constellation with lists in place of values, and the constellations that it stands for."""

import itertools
import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from orbitloom._errors import InputError
from orbitloom._wording import quoted

MAX_COMBINATIONS = 1_000_000  # Their rows take about a gigabyte.
_ALWAYS_LISTS = ("select", "position_km", "velocity_km_s")

Path = tuple[Any, ...]  # An entry's index, then keys.


@dataclass(frozen=True)
class Combination:
    inputs: dict[str, Any]
    constellation: list[Any]


class Combinations:
    """Every choice of one value from each list, made as it is needed."""

    def __init__(self, constellation: object) -> None:
        if not isinstance(constellation, list):
            raise InputError(f"/constellation must be a list of entries: {quoted(constellation)}.")
        self._template = constellation
        self._lists = {
            path: values
            for index, entry in enumerate(constellation)
            if isinstance(entry, dict)
            for path, values in _lists_in(entry, (index,))
        }
        if not self._lists:
            raise InputError(
                "There is nothing to sweep. Put a list in place of a number in the constellation, "
                'such as "altitude_km": [500, 600, 700].'
            )
        self._names = _column_names(list(self._lists), constellation)
        self.count = math.prod(map(len, self._lists.values()))
        if self.count > MAX_COMBINATIONS:
            raise InputError(
                f"The lists make {self.count:,} combinations, and a sweep takes "
                f"{MAX_COMBINATIONS:,}. Shorten them, or run a search."
            )

    def __iter__(self) -> Iterator[Combination]:
        for values in itertools.product(*self._lists.values()):
            constellation = self._template
            for path, value in zip(self._lists, values, strict=True):
                constellation = _with_value(constellation, path, value)
            cells = (json.dumps(v) if isinstance(v, dict | list) else v for v in values)
            yield Combination(dict(zip(self._names, cells, strict=True)), constellation)


def _lists_in(value: object, path: Path) -> Iterator[tuple[Path, list[Any]]]:
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _lists_in(member, (*path, key))
    elif isinstance(value, list):
        if path[-1] in _ALWAYS_LISTS and not (value and isinstance(value[0], list)):
            return
        if not value:
            pointer = "/".join(map(str, path))
            raise InputError(f"/constellation/{pointer} is an empty list. Give it a value or more.")
        yield path, value


def _column_names(paths: Sequence[Path], entries: Sequence[Any]) -> list[str]:
    """A field's own name or, where that is swept twice, its entry's name or index in front."""
    fields = Counter(path[-1] for path in paths)

    def column(path: Path, *, by_name: bool) -> str:
        name = entries[path[0]].get("name")
        if fields[path[-1]] == 1:
            return str(path[-1])
        if by_name and name and isinstance(name, str):
            return f"{name}.{path[-1]}"
        return f"{path[0]}.{path[-1]}"

    named = [column(path, by_name=True) for path in paths]
    return named if len(set(named)) == len(named) else [column(p, by_name=False) for p in paths]


def _with_value(container: Any, path: Path, value: object) -> Any:
    """A copy that shares whatever is not on the path."""
    copy = container.copy()
    copy[path[0]] = _with_value(container[path[0]], path[1:], value) if path[1:] else value
    return copy
