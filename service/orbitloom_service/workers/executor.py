"""Runs one request's tasks in order, a few at a time, and stops when told to."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from orbitloom_service.errors import DeadlinePassed, Interrupted
from orbitloom_service.jit.compiling import working_clock_s

Task = TypeVar("Task")
Result = TypeVar("Result")

_POLL_S = 0.1


class Pending(Protocol):
    def result(self, timeout: float) -> Any: ...
    def cancel(self) -> Any: ...


class Workers(Protocol):
    @property
    def local(self) -> bool:
        """Whether the caller's own thread is as good as any worker."""

    def width(self) -> int:
        """How many tasks can run at once."""

    def submit(self, function: Callable[[Any], Any], task: Any) -> Pending: ...


class Threads:
    """One pool serves every request of a process, so that they cannot oversubscribe the cores."""

    local = True

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="kernel")

    def width(self) -> int:
        return self._count

    def submit(self, function: Callable[[Any], Any], task: Any) -> Pending:
        return self._pool.submit(function, task)

    def close(self) -> None:
        self._pool.shutdown()


@dataclass(frozen=True)
class Executor:
    """One request's use of the workers. `check` raises `Interrupted` once it should stop."""

    workers: Workers
    check: Callable[[], None] = lambda: None
    time_left_s: Callable[[], float] = lambda: math.inf

    def within(self, seconds: float, error: type[Interrupted] = DeadlinePassed) -> "Executor":
        """The same, under a further deadline of its own."""
        end = working_clock_s() + seconds

        def check() -> None:
            self.check()
            if working_clock_s() > end:
                raise error(f"The work took longer than {seconds:g} s.")

        return Executor(
            self.workers, check, lambda: min(end - working_clock_s(), self.time_left_s())
        )

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], count: int
    ) -> Iterator[Result]:
        """Results in the order of the `count` tasks. Only a few are ever held at once."""
        if count == 1 and self.workers.local:
            self.check()
            yield from map(function, tasks)
            return
        most = 2 * self.workers.width() + 1
        pending: deque[Pending] = deque()
        try:
            for task in tasks:
                pending.append(self.workers.submit(function, task))
                if len(pending) >= most:
                    yield self._take(pending)
            while pending:
                yield self._take(pending)
        finally:
            for abandoned in pending:
                abandoned.cancel()

    def _take(self, pending: deque[Pending]) -> Any:
        while True:
            self.check()
            try:
                result = pending[0].result(_POLL_S)
            except TimeoutError:
                continue
            pending.popleft()
            return result
