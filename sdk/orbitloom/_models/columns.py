"""Long tables, kept as columns so that no object is made for a row until it is read."""

import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

_Item = TypeVar("_Item")


class LazyTuple(Sequence[_Item]):
    """Stands for `tuple(map(make, *columns))`, but makes each item only when it is read."""

    def __init__(self, make: Callable[..., _Item], *columns: Sequence[Any]) -> None:
        self._make = make
        self._columns = columns

    def __len__(self) -> int:
        return len(self._columns[0])

    def __iter__(self) -> Iterator[_Item]:
        return map(self._make, *self._columns)

    def __getitem__(self, index: int | slice) -> Any:
        cells = [column[index] for column in self._columns]
        return tuple(map(self._make, *cells)) if isinstance(index, slice) else self._make(*cells)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple | LazyTuple):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __add__(self, other: Any) -> Any:
        return tuple(self) + other

    def __radd__(self, other: Any) -> Any:
        return other + tuple(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)  # A pickle outlives this private class.

    def __repr__(self) -> str:
        return repr(tuple(self))


class Column(LazyTuple[Any]):
    """Numbers in a buffer, which numpy copies whole."""

    def __init__(self, values: memoryview) -> None:
        super().__init__(float if values.format == "d" else int, values)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._columns[0])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        import numpy

        return numpy.array(self._columns[0], dtype)
