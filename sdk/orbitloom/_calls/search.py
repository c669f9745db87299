"""Following one search to its end, across cut streams, deadlines and restarts."""

import dataclasses
import time
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

from orbitloom._errors import OrbitloomError, UnreachableError
from orbitloom._files.text import FilePath, read_json_object, write_json
from orbitloom._http.service_errors import BusyError, DeadlineError, InvalidRequestError, error_for
from orbitloom._http.transport import Transport
from orbitloom._models.base import Json
from orbitloom._models.optimization import OptimizationResult, ProgressEvent, ResultEvent
from orbitloom._models.service import Problem

RECONNECT_TIMEOUT_S = 60.0  # How long a service may take to come back.
PAUSE_S = 0.5
MAX_STALLED_STREAMS = 4  # In a row, each ending with no newer checkpoint.
_MIN_TIME_LIMIT_S = 0.1  # Even with no time left, one more request has to fetch the front.


def _has_content(file: FilePath) -> bool:
    try:
        path = Path(file).expanduser()
        return path.is_file() and path.stat().st_size > 0
    except (OSError, RuntimeError):
        return True  # Reading it says what is wrong.


class Search:
    """One search, which may take many requests."""

    def __init__(self, transport: Transport, request: Json, file: FilePath | None) -> None:
        self._transport = transport
        self._request = dict(request)
        self._file = file
        self._resumes_file = file is not None and _has_content(file)
        if file is not None and self._resumes_file:
            self._request["checkpoint"] = read_json_object(file)
        self._started = time.monotonic()
        self._reported_generation = -1
        self._saved_generation = -1
        self._streams = 0  # Requests that the service took up.

    def events(self) -> Generator[ProgressEvent | ResultEvent, None, None]:
        stalled = 0
        last_contact = time.monotonic()
        while True:
            saved, streams = self._saved_generation, self._streams
            try:
                result = yield from self._follow_stream()
            except (UnreachableError, BusyError, DeadlineError) as error:
                # A search that never began has nothing to resume, and a first generation that
                # overran the deadline would do so again.
                overran = isinstance(error, DeadlineError) and self._saved_generation < 0
                if self._streams == 0 or overran:
                    raise
                failure: OrbitloomError = error
            except InvalidRequestError as error:
                raise self._with_file_named(error) from None
            else:
                if result is not None:
                    yield ResultEvent(result=result)
                    return
                failure = UnreachableError(
                    f"The search at {self._transport.url} was cut off {MAX_STALLED_STREAMS} "
                    "times without getting further. See the service's log, or ask for less."
                )
            if self._streams > streams:
                last_contact = time.monotonic()
                stalled = 0 if self._saved_generation > saved else stalled + 1
            is_gone = time.monotonic() - last_contact > RECONNECT_TIMEOUT_S
            if is_gone or stalled >= MAX_STALLED_STREAMS:
                raise failure
            if self._saved_generation == saved:
                time.sleep(PAUSE_S)

    def _follow_stream(self) -> Generator[ProgressEvent, None, OptimizationResult | None]:
        """One request. Gives the result if the search is over, and None if it must go on."""
        transport = self._transport
        with closing(transport.stream("/v1/optimizations", self._next_request())) as lines:
            for number, line in enumerate(lines):
                self._streams += number == 0
                if line.get("event") == "progress":
                    progress = transport.read(line, ProgressEvent)
                    if progress.checkpoint is not None:
                        self._save(progress.checkpoint, progress.generation)
                    # Generations since the last checkpoint are run again after a cut.
                    if progress.generation > self._reported_generation:
                        self._reported_generation = progress.generation
                        yield progress
                elif line.get("event") == "result":
                    return self._if_final(transport.read(line, ResultEvent).result)
                elif line.get("event") == "error":
                    raise error_for(transport.read(line.get("problem"), Problem))
        return None

    def _if_final(self, result: OptimizationResult) -> OptimizationResult | None:
        self._save(result.checkpoint, result.generations)
        if result.stop_reason != "interrupted":
            return result
        left_s = self._time_left_s()
        if left_s is not None and left_s <= 0:
            return dataclasses.replace(result, stop_reason="time_limit")
        return None

    def _next_request(self) -> dict[str, Any]:
        if self._streams == 0 or (left_s := self._time_left_s()) is None:
            return self._request
        limit = {"time_limit_s": max(left_s, _MIN_TIME_LIMIT_S)}
        return self._request | {"algorithm": self._request["algorithm"] | limit}

    def _time_left_s(self) -> float | None:
        """The service counts the caller's limit for each request; the caller means it for all."""
        limit_s = self._request.get("algorithm", {}).get("time_limit_s")
        return None if limit_s is None else float(limit_s) - (time.monotonic() - self._started)

    def _save(self, checkpoint: Json, generation: int) -> None:
        self._request["checkpoint"] = checkpoint
        self._saved_generation = generation
        if self._file is not None:
            write_json(self._file, checkpoint)

    def _with_file_named(self, error: InvalidRequestError) -> InvalidRequestError:
        if not self._resumes_file:
            return error
        remedy = f" It was read from {self._file}: to start afresh, delete it or name another file."
        errors, detail = list(error.errors), error.detail
        for index, field in enumerate(errors):
            if field.pointer.startswith("/checkpoint"):
                errors[index] = dataclasses.replace(field, message=field.message + remedy)
                detail = detail.replace(field.message, field.message + remedy)
        problem = dataclasses.replace(error.problem, detail=detail, errors=tuple(errors))
        return InvalidRequestError(problem)
