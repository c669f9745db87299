"""What the computation tells its caller: refusals, interruptions and warnings."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

from orbitloom_service.spelling import intended

# Long work calls one of these often. It raises `Interrupted` once the work should stop.
Check: TypeAlias = Callable[[], None]


class InputError(ValueError):
    """A request that cannot be answered. `pointer` is a JSON Pointer to the cause."""

    def __init__(self, message: str, pointer: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.pointer = pointer


class LimitError(InputError):
    """A request that is valid but larger than this service allows."""


class Interrupted(Exception):
    """The work was told to stop."""


class DeadlinePassed(Interrupted):
    """The request has used up its time."""


class Unavailable(Interrupted):
    """The service cannot do the work now; the same request may succeed later."""


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a result."""

    code: str
    message: str


@contextmanager
def at(pointer: str) -> Iterator[None]:
    """Place any refusal raised inside under `pointer`, so that code need not know its caller."""
    try:
        yield
    except InputError as error:
        error.pointer = pointer + error.pointer
        raise


def shown(value: object, width: int = 60) -> str:
    """A user's value, quoted, escaped and short enough for a message."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = repr(value[: 2 * width] if isinstance(value, str) else value)
    return text if len(text) <= width else text[: width - 1] + "…"


def suggestion(word: str, known: Sequence[str]) -> str:
    """A sentence that offers the known name that `word` was meant to be, or nothing."""
    match = intended(word, known)
    if match is None:
        return ""
    advice = " Its unit differs, so convert the value." if match.other_unit else ""
    return f" Did you mean {shown(match.name)}?{advice}"


def some_of(names: Sequence[str], most: int = 3) -> str:
    """The first few names, and a count of the rest."""
    listed = ", ".join(shown(name) for name in names[:most])
    return listed if len(names) <= most else f"{listed} and {len(names) - most} more"
