"""Tells of each compile, and keeps a clock that stands still while one is under way."""

import gc
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("orbitloom.compiling")

# The seconds spent compiling so far, and when the compile in hand began. It is replaced whole, so
# that readers need no lock. numba's own lock lets one thread compile at a time.
_spent: tuple[float, float | None] = (0.0, None)


def working_clock_s() -> float:
    """`time.monotonic`, less the time for which this process has been compiling."""
    spent_s, since = _spent
    return (time.monotonic() if since is None else since) - spent_s


@contextmanager
def announced(name: str) -> Iterator[None]:
    global _spent
    log.info("compiling the kernel %s", name)
    spent_s, since, collecting = _spent[0], time.monotonic(), gc.isenabled()
    _spent = spent_s, since
    gc.disable()  # numba makes millions of objects, and the collector would go over them often.
    try:
        yield
    finally:
        _spent = spent_s + time.monotonic() - since, None
        if collecting:
            gc.enable()
