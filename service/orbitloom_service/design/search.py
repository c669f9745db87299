"""One search: takes steps until a reason to stop, and reports."""

import math
import secrets
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from orbitloom_service.coverage.scenario import require_work
from orbitloom_service.design import history
from orbitloom_service.design.checkpoint.format import Layout, is_verified
from orbitloom_service.design.finishing import Draft, finish
from orbitloom_service.design.problem import Problem
from orbitloom_service.design.request import SearchRequest, VerifyOptions
from orbitloom_service.design.result import FrontDesign, answer
from orbitloom_service.design.state import State, bred, is_seeding, recorded, refined, step
from orbitloom_service.errors import DeadlinePassed, InputError, Interrupted, Notice, at
from orbitloom_service.jit.compiling import working_clock_s
from orbitloom_service.limits import Limits, variable
from orbitloom_service.verification.verify import held_in
from orbitloom_service.workers.executor import Executor

# After an interruption, the last steps get this long.
_GRACE_S = 1.0
# Past the caller's own limit they get this share of it, or this long if that is more.
_OVERRUN, _LEAST_OVERRUN_S = 0.15, 1.5

NOT_VERIFIED = Notice(
    "not_verified",
    "This checkpoint is from a search on the grid alone, and it went on as one: nothing is proved "
    "of the whole region. Post a design to /v1/verifications, or leave the checkpoint out.",
)
ENUMERATION_UNFINISHED = Notice(
    "sweep_unfinished",
    "The search ended before it had tried every Walker pattern in its space, so a better one may "
    "remain. Go on from the checkpoint with more generations or more time.",
)
ENUMERATION_GIVEN_UP = Notice(
    "sweep_unfinished",
    "There are too many Walker patterns in this space to try them all, so a better one may remain. "
    "Narrow the range of satellites, or give a limit on the gap as a constraint.",
)
NO_PROGRESS = Notice(
    "deadline_too_short",
    "The next generation takes longer than the server's deadline, so this is the checkpoint's own "
    f"front. Use a smaller population or grid, or raise {variable('deadline_s')} on the server.",
)


class Result(NamedTuple):
    front: list[FrontDesign]
    feasible: bool
    recommended: int
    notices: list[Notice]
    history: list[history.Row]
    seed: int
    stop_reason: str


class _TimeUp(Interrupted):
    """The caller's own limit has passed."""


class Search:
    """Creating one refuses a bad request quickly; the work begins with `run`."""

    def __init__(
        self, request: SearchRequest, limits: Limits, executor: Executor, notices: list[Notice]
    ) -> None:
        self._began, self._executor, self._notices = working_clock_s(), executor, notices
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
        if working_clock_s() - self._began > (self._request.algorithm.time_limit_s or math.inf):
            raise _TimeUp

    def run(self) -> Iterator[history.Row]:
        problem, request = self._problem, self._request
        untimed, timed = (
            Executor(self._executor.workers, c) for c in (self._executor.check, self._check)
        )
        try:
            if problem.existing and (outcome := problem.evaluator.existing_outcome(untimed)):
                self._notices += problem.existing.notices(outcome.absent, outcome.ends_s)
            if not self._state.generation:
                # The first population is always measured, and is a front should nothing more be.
                first = bred(problem, self._state, untimed)
                self._state = recorded(problem, first)
                try:
                    self._state = recorded(problem, refined(problem, first, timed))
                finally:
                    yield history.row(request, self._state.history, 1)
            while (state := self._state).generation < request.algorithm.generations:
                if history.stalled(request, state.history) and not is_seeding(problem, state):
                    self._stop_reason = "stalled"
                    return
                timed.check()
                self._state = state = step(problem, state, timed)
                yield history.row(request, state.history, state.generation)
        except _TimeUp:
            self._stop_reason = "time_limit"
        except Interrupted as error:
            self._interrupted(error)

    def _interrupted(self, error: Interrupted) -> None:
        """Told to go on from the same checkpoint after a deadline, a caller would loop for ever."""
        if self._state.generation > self._resumed_at:
            self._stop_reason = "interrupted"
        elif not (self._resumed_at and isinstance(error, DeadlinePassed)):
            raise error
        elif (
            self._resumed_at < self._request.algorithm.generations
            and self._stop_reason == "generations"
        ):
            self._stop_reason = "time_limit"
            self._notices.append(NO_PROGRESS)

    def checkpoint(self) -> dict[str, Any]:
        return self._layout.write(self._state)

    def _last_steps(self) -> Executor:
        """What is left of the deadline and of the caller's limit, and a little more."""
        if self._stop_reason == "interrupted" or NO_PROGRESS in self._notices:
            return Executor(self._executor.workers).within(_GRACE_S)
        if (limit_s := self._request.algorithm.time_limit_s) is None:
            return self._executor
        left_s = max(self._began + limit_s - working_clock_s(), 0)
        return self._executor.within(left_s + max(_OVERRUN * limit_s, _LEAST_OVERRUN_S), _TimeUp)

    def result(self) -> Result:
        problem, state, notices = self._problem, self._state, []
        draft, hurried = (
            Draft.of(problem, state),
            self._stop_reason in ("interrupted", "time_limit"),
        )
        try:
            for draft in finish(problem, state, draft, hurried, self._last_steps()):  # noqa: B007, B020
                pass
        except Interrupted as error:
            notices.append(draft.unfinished())
            if not (hurried or isinstance(error, _TimeUp)):
                self._interrupted(error)
        if problem.seeding and not problem.seeding.tried_every_pattern(state.seeding):
            notices.append(
                ENUMERATION_UNFINISHED if is_seeding(problem, state) else ENUMERATION_GIVEN_UP
            )
        front, feasible, recommended, caveats = answer(problem, *draft[:4])
        rows = [history.row(self._request, state.history, k + 1) for k in range(state.generation)]
        notices = [*self._notices, *notices, *caveats]
        return Result(front, feasible, recommended, notices, rows, state.seed, self._stop_reason)


def _settled(request: SearchRequest, notices: list[Notice]) -> SearchRequest:
    """The request with `verify` as its options, or None for a search on the grid alone."""
    if request.verify:
        return replace(request, scenario=held_in(request.scenario, request.verify.allowances))
    if request.verify is False:
        return replace(request, verify=None)
    if request.checkpoint is not None and not is_verified(request.checkpoint):
        notices.append(NOT_VERIFIED)
        return request
    return replace(request, verify=VerifyOptions())
