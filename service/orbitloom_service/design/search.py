"""One search: takes steps until a reason to stop, and reports."""

import math
import secrets
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from orbitloom_service.arrays import Floats
from orbitloom_service.coverage.scenario import require_work
from orbitloom_service.design import history, result
from orbitloom_service.design.checkpoint.format import Layout
from orbitloom_service.design.problem import Problem
from orbitloom_service.design.proof.prover import Prover
from orbitloom_service.design.recommendation import recommend
from orbitloom_service.design.request import SearchRequest, VerifyOptions
from orbitloom_service.design.state import State, front, is_seeding, step
from orbitloom_service.errors import InputError, Interrupted, Notice, at
from orbitloom_service.limits import Limits
from orbitloom_service.verification.verify import Verification
from orbitloom_service.workers.executor import Executor

# After an interruption, the recommended design's verification gets this long.
_GRACE_S = 2.0


class _TimeUp(Interrupted):
    """The caller's own limit has passed."""


class Search:
    """Creating one refuses a bad request quickly; the work begins with `run`."""

    def __init__(
        self, request: SearchRequest, limits: Limits, executor: Executor, notices: list[Notice]
    ) -> None:
        self._began, self._executor, self._notices = time.monotonic(), executor, notices
        self._request = request = _settled(request, notices)
        self._problem = problem = Problem(request, limits, executor.check, notices)
        self._layout, self._stop_reason = Layout(problem), "generations"
        seed = request.algorithm.seed
        self._state = State.first(problem, secrets.randbelow(2**31) if seed is None else seed)
        if request.checkpoint is not None:
            with at("/checkpoint"):
                self._state = self._layout.read(request.checkpoint)
        self._resumed_at = self._state.generation
        self._require_work(limits, executor.workers.width())
        request.scenario.targets(problem.evaluator.region_grid)  # A grid with no point is refused.

    def _require_work(self, limits: Limits, cores: int) -> None:
        algorithm = self._request.algorithm
        left = algorithm.generations - self._resumed_at
        if left < 0:
            raise InputError(
                f"The checkpoint is already at generation {self._resumed_at}. Ask for at least "
                "that many, or leave the checkpoint out to start afresh.",
                "/algorithm/generations",
            )
        once_cpu, generation_cpu = self._problem.cost_cpu()
        allowed_cpu = generation_cpu + cores * (algorithm.time_limit_s or math.inf)
        require_work(limits, once_cpu + min(left * generation_cpu, allowed_cpu))

    def _check(self) -> None:
        self._executor.check()
        limit_s = self._request.algorithm.time_limit_s
        # The first generation always finishes, so that there is a front to return.
        if limit_s and self._state.generation and time.monotonic() - self._began > limit_s:
            raise _TimeUp

    def run(self) -> Iterator[history.Row]:
        problem, request = self._problem, self._request
        executor = Executor(self._executor.workers, self._check)
        try:
            if problem.existing and (outcome := problem.evaluator.existing_outcome(executor)):
                self._notices += problem.existing.notices(outcome.absent, outcome.ends_s)
            while (state := self._state).generation < request.algorithm.generations:
                if history.stalled(request, state.history) and not is_seeding(problem, state):
                    self._stop_reason = "stalled"
                    return
                executor.check()
                self._state = state = step(problem, state, executor)
                yield history.row(request, state.history, state.generation)
        except _TimeUp:
            self._stop_reason = "time_limit"
        except Interrupted as error:
            self._interrupted(error)

    def _interrupted(self, error: Interrupted) -> None:
        if self._state.generation == self._resumed_at:
            raise error  # Told to go on from the same checkpoint, a caller might loop for ever.
        self._stop_reason = "interrupted"

    def checkpoint(self) -> dict[str, Any]:
        return self._layout.write(self._state)

    def result(self) -> result.Result:
        problem, state, executor = self._problem, self._state, self._executor
        designs, scores, members = front(problem, state)
        best, feasible = designs.only(members), bool(scores.violation.min() == 0)
        recommended = recommend(problem, best, executor.unstoppable()) if feasible else 0
        verifications = (
            self._verify(problem.prover, best.genes, recommended) if problem.prover else {}
        )
        notices = self._notices + [result.ENUMERATION_UNFINISHED] * is_seeding(problem, state)
        answer = result.answer(
            problem, best, feasible, recommended, verifications, notices, executor
        )
        rows = [history.row(self._request, state.history, k + 1) for k in range(state.generation)]
        return result.Result(*answer, rows, state.seed, self._stop_reason)

    def _verify(self, prover: Prover, genes: Floats, recommended: int) -> dict[int, Verification]:
        requirement, found = self._problem.requirement, {}
        everyone = requirement and requirement.proves_coverage
        executor = Executor(self._executor.workers, self._executor.check)
        try:
            for k in (recommended, *range(len(genes) if everyone else 0)):
                found[k] = prover.verification(genes[k], executor)
        except Interrupted as error:
            self._interrupted(error)
            with suppress(Interrupted):
                found[recommended] = prover.verification(
                    genes[recommended], executor.within(_GRACE_S)
                )
        return found


def _settled(request: SearchRequest, notices: list[Notice]) -> SearchRequest:
    """The request with `verify` as its options, or None for a search on the grid alone."""
    if request.verify is not None:
        return replace(request, verify=request.verify or None)
    if request.checkpoint is not None and request.checkpoint.get("format_version") == 1:
        notices.append(result.NOT_VERIFIED)
        return request
    return replace(request, verify=VerifyOptions())
