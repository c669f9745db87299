"""The commands that use a service: what each asks, prints and writes, and how it exits."""

from abc import ABC, abstractmethod
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any, Generic, TypeVar

from orbitloom._calls.progress import ProgressBar
from orbitloom._cli import lifetime, sweep
from orbitloom._cli.answer.findings import verification_finding
from orbitloom._cli.answer.rows import limits_of
from orbitloom._cli.answer.search_text import search_text
from orbitloom._cli.answer.verdict import verification_tables
from orbitloom._cli.folder import FILES, Folder
from orbitloom._cli.run import Run
from orbitloom._cli.tables import coverage_tables
from orbitloom._client import Client
from orbitloom._errors import InputError
from orbitloom._models.base import Json, Result
from orbitloom._models.coverage import ASKED_BY, CoverageResult
from orbitloom._models.lifetimes import LifetimesResult
from orbitloom._models.optimization import OptimizationResult
from orbitloom._models.sweep import SweepResult
from orbitloom._models.verification import VerificationResult

DEFAULT_GENERATIONS = 50  # The service's, for the length of the progress bar.

_Result = TypeVar("_Result", bound=Result)


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    UNREACHABLE = 3
    INFEASIBLE = 4
    NOT_PROVED = 5
    INTERRUPTED = 130
    BROKEN_PIPE = 141


_CONDITIONS = ("lost_satellites", "pointing_error_deg", "station_keeping_box")


@dataclass
class Command(ABC, Generic[_Result]):
    options: Namespace
    request: Json

    @abstractmethod
    def ask(self, client: Client) -> _Result: ...

    @abstractmethod
    def describe(self, result: _Result) -> Iterable[object]:
        """The paragraphs and tables to print."""

    def files(self) -> Iterable[str]:
        """Every name that `write` may use."""
        return FILES[self.options.command]

    def write(self, result: Any, folder: Path, client: Client, caveats: Sequence[str]) -> str:
        """Fills the folder of `--out`, and says what to open."""
        report = Folder(folder, client, Run(self.options, self.request, result)).write(caveats)
        return f"{report}, with the result and tables beside it"

    def exit_code(self, result: _Result) -> Exit:
        return Exit.DONE


class Evaluate(Command[CoverageResult]):
    def ask(self, client: Client) -> CoverageResult:
        request = self.request
        if self.options.points is not None and not self.options.json:
            request = {"include": ["points"], **request}
        return client.evaluate(**request)

    def describe(self, result: CoverageResult) -> Iterable[object]:
        return coverage_tables(result, list_points=True, max_rows=50)


class Optimize(Command[OptimizationResult]):
    def ask(self, client: Client) -> OptimizationResult:
        self.request = {**self.request, **self._verify_from_flags()}
        algorithm = self.request.get("algorithm")
        settings = algorithm if isinstance(algorithm, dict) else {}
        with ProgressBar(settings.get("generations", DEFAULT_GENERATIONS)) as bar:
            file = self.options.checkpoint
            return client.optimize(**self.request, on_progress=bar, checkpoint_file=file)

    def _verify_from_flags(self) -> Json:
        given = given_flags(self.options, *_CONDITIONS, "min_separation_km")
        if self.options.verify_duration is not None:
            given["duration_s"] = self.options.verify_duration
        if self.options.no_verify:
            if given:
                raise InputError("--no-verify proves nothing. Drop it, or the flags of the proof.")
            return {"verify": False}
        written = self.request.get("verify")
        kept = written if isinstance(written, dict) else {}
        return {"verify": kept | given} if given else {}

    def describe(self, result: OptimizationResult) -> Iterable[object]:
        return search_text(self.request, result, Run(self.options, self.request, result).model)

    def exit_code(self, result: OptimizationResult) -> Exit:
        return Exit.DONE if result.feasible else Exit.INFEASIBLE


class Verify(Command[VerificationResult]):
    def ask(self, client: Client) -> VerificationResult:
        flags = given_flags(self.options, *_CONDITIONS, "tolerance", "margins")
        self.request = {**self.request, **flags}
        return client.verify(**self.request)

    def describe(self, result: VerificationResult) -> Iterable[object]:
        model = Run(self.options, self.request, result).model
        answer = verification_finding(self.request, result).paragraphs(model)
        return [*answer, *verification_tables(result, limits_of(self.request))]

    def exit_code(self, result: VerificationResult) -> Exit:
        standings = {row.standing for row in result.requirements}
        if "failed" in standings:
            return Exit.INFEASIBLE
        return Exit.NOT_PROVED if "undecided" in standings else Exit.DONE


def given_flags(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name)) is not None}


class Sweep(Command[SweepResult]):
    def ask(self, client: Client) -> SweepResult:
        metric, scenario = self.options.metric, self.request["scenario"]
        for needed in ASKED_BY.get(metric, ()):
            if isinstance(scenario, dict) and needed not in scenario:
                raise InputError(f'--metric {metric} needs "{needed}" in the scenario.')
        with ProgressBar() as bar:
            return client.sweep(**self.request, on_progress=bar)

    def describe(self, result: SweepResult) -> Iterable[object]:
        return sweep.sweep_text(result, self.options.metric)

    def files(self) -> Iterable[str]:
        return sweep.FILES

    def write(self, result: Any, folder: Path, client: Client, caveats: Sequence[str]) -> str:
        table = sweep.write_sweep(folder, self.request, result, self.options.metric)
        return f"{table}, with the result beside it"


class Lifetime(Command[LifetimesResult]):
    def ask(self, client: Client) -> LifetimesResult:
        return client.lifetimes(**self.request)

    def describe(self, result: LifetimesResult) -> Iterable[object]:
        return [*lifetime.lifetime_tables(self.request, result), lifetime.CAUTION]

    def files(self) -> Iterable[str]:
        return lifetime.FILES

    def write(self, result: Any, folder: Path, client: Client, caveats: Sequence[str]) -> str:
        table = lifetime.write_lifetimes(folder, self.request, result)
        return f"{table}, with the result beside it"


COMMANDS: dict[str, type[Command[Any]]] = {
    "evaluate": Evaluate,
    "lifetime": Lifetime,
    "optimize": Optimize,
    "sweep": Sweep,
    "verify": Verify,
}
