"""Evaluating every combination of a sweep, in batches that the service will take."""

import dataclasses
import functools
import itertools
import re
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

from orbitloom._calls.combinations import Combination, Combinations
from orbitloom._errors import InputError, OrbitloomError, warn
from orbitloom._http.service_errors import DeadlineError, InvalidRequestError
from orbitloom._http.transport import Transport
from orbitloom._models.base import Json
from orbitloom._models.coverage import BatchResult
from orbitloom._models.service import FieldError, Info, OpenApi
from orbitloom._models.sweep import (
    SkippedCombination,
    SweepProgress,
    SweepResult,
    SweepRow,
    describe,
)

FIRST_BATCH = 16
# A batch grows until it takes a second, to keep the progress moving, and shrinks well before
# any deadline.
QUICK_S, SLOW_S = 1.0, 20.0
MAX_NAMED = 3  # Skipped combinations in the warning.
_IN_BATCH = re.compile(r"/constellations/(\d+)(.*)", re.DOTALL)


class Sweep:
    """One sweep, which may take many requests."""

    def __init__(self, transport: Transport, request: Json) -> None:
        self._transport = transport
        self._scenario = request.get("scenario")
        _refuse_swept_sensor(self._scenario)
        self._combinations = Combinations(request.get("constellation"))
        self._rows: list[SweepRow] = []
        self._skipped: dict[int, SkippedCombination] = {}
        self._first_refusal: InvalidRequestError | None = None
        self._size = FIRST_BATCH
        self._max_size = int(transport.call("/v1/info", None, Info).limits["max_batch"])

    def run(self, on_progress: Callable[[SweepProgress], object] | None) -> SweepResult:
        waiting = enumerate(self._combinations)
        pending: dict[int, Combination] = {}
        done, total = 0, self._combinations.count
        while True:
            if on_progress is not None:
                on_progress(SweepProgress(done=done, total=total))
            if done == total:
                return self._result()
            size = min(self._size, self._max_size)
            pending.update(itertools.islice(waiting, max(size - len(pending), 0)))
            for number in self._attempt(dict(itertools.islice(pending.items(), size))):
                del pending[number]
                done += 1

    def _attempt(self, batch: dict[int, Combination]) -> list[int]:
        """One request. Gives the combinations that are done, and sets the size of the next."""
        constellations = [combination.constellation for combination in batch.values()]
        body = {"scenario": self._scenario, "constellations": constellations}
        began = time.monotonic()
        try:
            answer = self._transport.call("/v1/coverage/batch", body, BatchResult)
        except InvalidRequestError as error:
            self._size = max(len(batch) // 2, FIRST_BATCH)
            return self._skip_refused(batch, error) or self._split_or_skip(batch, error)
        except DeadlineError as error:
            if len(batch) == 1 and not self._rows:
                raise
            self._max_size = max(len(batch) // 2, 1)
            return self._split_or_skip(batch, error)
        took_s = time.monotonic() - began
        self._size = max(int(len(batch) * (2 if took_s < QUICK_S else min(SLOW_S / took_s, 1))), 1)
        self._rows += (
            SweepRow(inputs=combination.inputs, summary=item.summary, warnings=item.warnings)
            for combination, item in zip(batch.values(), answer.results, strict=True)
        )
        return list(batch)

    def _skip_refused(self, batch: dict[int, Combination], error: InvalidRequestError) -> list[int]:
        """Skip the combinations that the error points at. A fault of the scenario ends it all."""
        numbers = list(batch)
        faults: dict[int, list[FieldError]] = {}
        for field in error.errors:
            if field.pointer.startswith("/scenario"):
                shared = [each for each in error.errors if not _IN_BATCH.match(each.pointer)]
                raise _with_errors(error, shared)
            if place := _IN_BATCH.match(field.pointer):
                number = numbers[int(place[1])]
                own = dataclasses.replace(field, pointer=f"/constellation{place[2]}")
                if self._is_unknown_field(batch[number].constellation, place[2]):
                    raise _with_errors(error, [own])  # No other value would mend it.
                faults.setdefault(number, []).append(own)
        for number, fields in faults.items():
            self._first_refusal = self._first_refusal or _with_errors(error, fields)
            self._skip(number, batch[number], " ".join(map(_sentence, fields)))
        return list(faults)

    def _is_unknown_field(self, entries: list[Any], pointer: str) -> bool:
        """By the service's own description, since its release may not be the SDK's."""
        index, *names = pointer.removeprefix("/").split("/")
        schema = str(entries[int(index)].get("kind")).title() if names else ""
        for name in names:
            if schema not in self._schemas:
                break
            if (field := self._schemas[schema]["properties"].get(name)) is None:
                return True
            schema = field.get("$ref", "").rpartition("/")[2]
        return False

    @functools.cached_property
    def _schemas(self) -> Any:
        try:
            return self._transport.call("/openapi.json", None, OpenApi).components["schemas"]
        except OrbitloomError:  # A gateway may hide it. Every refused combination is then skipped.
            return {}

    def _split_or_skip(
        self, batch: dict[int, Combination], error: InvalidRequestError | DeadlineError
    ) -> list[int]:
        """The batch as a whole is past a limit, so try half of it."""
        self._size = max(len(batch) // 2, 1)
        if len(batch) > 1:
            return []
        if isinstance(error, InvalidRequestError):
            self._first_refusal = self._first_refusal or error
        self._skip(*next(iter(batch.items())), error.detail)
        return list(batch)

    def _skip(self, number: int, combination: Combination, reason: str) -> None:
        self._skipped[number] = SkippedCombination(inputs=combination.inputs, reason=reason)

    def _result(self) -> SweepResult:
        if not self._rows:
            raise self._first_refusal or InputError("No combination could be evaluated.")
        skipped = tuple(self._skipped[number] for number in sorted(self._skipped))
        result = SweepResult(rows=tuple(self._rows), skipped=skipped)
        _issue_warnings(result)
        return result


def _refuse_swept_sensor(scenario: object) -> None:
    sensor = scenario.get("sensor") if isinstance(scenario, dict) else None
    for name, value in sensor.items() if isinstance(sensor, dict) else ():
        if isinstance(value, list):
            raise InputError(
                f"/scenario/sensor/{name} is a list, but only the constellation is swept. "
                "Move the sensor into the constellation's entries."
            )


def _sentence(field: FieldError) -> str:
    return f"{field.pointer}: {field.message}"


def _with_errors(error: InvalidRequestError, fields: list[FieldError]) -> InvalidRequestError:
    problem = dataclasses.replace(error.problem, errors=tuple(fields), detail=_sentence(fields[0]))
    return InvalidRequestError(problem)


def _issue_warnings(result: SweepResult) -> None:
    """One for each code, since a thousand combinations may each word it differently."""
    counts = Counter(code for row in result.rows for code in {w.code for w in row.warnings})
    for row in result.rows:
        for warning in row.warnings:
            if count := counts.pop(warning.code, 0):
                where = (
                    f"In {count:,} of {len(result.rows):,} combinations, first with "
                    f"{describe(row.inputs)}: "
                )
                warn(warning.code, where * (count < len(result.rows)) + warning.message)
    if skipped := result.skipped:
        named = "; ".join(describe(combination.inputs) for combination in skipped[:MAX_NAMED])
        warn(
            "combinations_skipped",
            f"Skipped {len(skipped):,} of {len(skipped) + len(result.rows):,} combinations: {named}"
            f"{'; and more' * (len(skipped) > MAX_NAMED)}. The result's `skipped` says why.",
        )
