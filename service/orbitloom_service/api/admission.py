"""Who may compute, and for how long: slots, a short queue, and each request's deadline."""

import math
import socket
import threading
import time
from collections import deque
from collections.abc import Callable

from orbitloom_service.errors import DeadlinePassed, Unavailable
from orbitloom_service.jit.compiling import working_clock_s
from orbitloom_service.limits import variable
from orbitloom_service.settings import Settings
from orbitloom_service.workers.cluster import Cluster
from orbitloom_service.workers.executor import Executor, Threads

_LOOK_EVERY_S = 0.05
# At shutdown an evaluation, which cannot be resumed, gets this long to finish.
SHUTDOWN_GRACE_S = 3.0


class ClientGone(Unavailable):
    """Nobody is waiting for the answer."""


class Service:
    """What the requests of one process share. The launcher supplies `stopping`."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        address = settings.dask_scheduler
        self.workers = Cluster(address) if address else Threads(settings.threads)
        self.stopping: Callable[[], bool] = lambda: False
        self.on_load: Callable[[int, int], None] = lambda busy, waiting: None
        self._lock = threading.Lock()
        self._busy = 0
        self._waiting: deque[threading.Event] = deque()

    def take_slot(self, check: Callable[[], None]) -> None:
        """First come, first served: a slot that is given back goes straight to the next in line."""
        with self._lock:
            if self._busy < self.settings.slots:
                self._busy += 1
                self.on_load(self._busy, 0)
                return
            if len(self._waiting) >= self.settings.queue:
                raise self._full()
            turn = threading.Event()
            self._waiting.append(turn)
            self.on_load(self._busy, len(self._waiting))
        give_up = working_clock_s() + self.settings.queue_wait_s
        try:
            while not turn.wait(_LOOK_EVERY_S):
                check()
                if working_clock_s() > give_up:
                    raise self._full()
        except BaseException:
            self._leave(turn)
            raise

    def give_back_slot(self) -> None:
        self._leave(None)

    def _leave(self, turn: threading.Event | None) -> None:
        with self._lock:
            if turn is not None and not turn.is_set():
                self._waiting.remove(turn)
            elif self._waiting:
                self._waiting.popleft().set()
            else:
                self._busy -= 1
            self.on_load(self._busy, len(self._waiting))

    def _full(self) -> Unavailable:
        return Unavailable(
            f"All {self.settings.slots} slots are busy. Try again shortly, or raise "
            f"{variable('slots')} or {variable('queue')} on the server."
        )


class Job:
    """One request's claim on the service. Its deadline runs from when it gets a slot.

    Time spent compiling kernels does not count against it.
    """

    def __init__(self, service: Service, connection: socket.socket | None) -> None:
        self.limits = service.settings.limits
        self.executor = Executor(service.workers, self.check, self._time_left_s)
        self.grace_s = SHUTDOWN_GRACE_S
        self.abandoned = False
        self._service, self._connection = service, connection
        self._admitted = False
        self._deadline = self._stopping_since = math.inf
        self._next_look = time.monotonic() + _LOOK_EVERY_S

    def admit(self) -> None:
        if self._admitted:
            self.check()
            return
        self._service.take_slot(self.check)
        self._admitted = True
        self._deadline = working_clock_s() + self.limits.deadline_s

    def release(self) -> None:
        if self._admitted:
            self._admitted = False
            self._service.give_back_slot()

    def _time_left_s(self) -> float:
        return self._deadline - working_clock_s()

    def check(self) -> None:
        """Raise `Interrupted` if the work should stop."""
        if working_clock_s() > self._deadline:
            raise DeadlinePassed(
                f"The work took longer than this service's limit of {self.limits.deadline_s:g} s "
                f"(deadline_s). Ask for less, or raise {variable('deadline_s')} on the server."
            )
        now = time.monotonic()
        if now > self._next_look:
            self._next_look = now + _LOOK_EVERY_S
            self.abandoned = self.abandoned or self._hung_up()
            if self._service.stopping():
                self._stopping_since = min(self._stopping_since, now)
        if self.abandoned:
            raise ClientGone("The client closed the connection.")
        if now >= self._stopping_since + self.grace_s:
            raise Unavailable("The service is shutting down. Try again shortly.")

    def _hung_up(self) -> bool:
        """A write would show this only much later, and an evaluation writes nothing meanwhile."""
        if self._connection is None or self._connection.gettimeout() not in (None, 0):
            return False
        try:
            return not self._connection.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
        except BlockingIOError:
            return False
        except OSError:
            return True
