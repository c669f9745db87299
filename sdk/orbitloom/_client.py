"""The client: one method for each operation of the HTTP API."""

import os
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from pathlib import Path
from typing import Self, TypeVar

from orbitloom._calls.bodies import Constellation, as_entries, as_names, request_body
from orbitloom._calls.coverage import Coverage
from orbitloom._calls.search import Search
from orbitloom._calls.sweep import Sweep
from orbitloom._errors import warn
from orbitloom._files.shapes import GeoInterface
from orbitloom._files.text import FilePath
from orbitloom._http.local import LocalServer
from orbitloom._http.transport import Transport
from orbitloom._models.base import Instant, Json, Seconds
from orbitloom._models.coverage import BatchResult, CoverageResult, Table
from orbitloom._models.design import (
    Algorithm,
    Constraint,
    Design,
    Metric,
    StationKeepingBox,
    VerifyOptions,
)
from orbitloom._models.geometry import GridResult, GroundTracksResult
from orbitloom._models.lifetimes import LifetimesResult
from orbitloom._models.optimization import OptimizationResult, ProgressEvent, ResultEvent
from orbitloom._models.scenario import Grid, Region, Scenario, SolarActivity
from orbitloom._models.service import Info, ServiceWarning
from orbitloom._models.states import EphemeridesResult, Frame
from orbitloom._models.sweep import SweepProgress, SweepResult
from orbitloom._models.verification import VerificationResult
from orbitloom._orbit_files.export import Format, export

DEFAULT_TIMEOUT_S = 900.0

_Answer = TypeVar(
    "_Answer",
    VerificationResult,
    GridResult,
    GroundTracksResult,
    EphemeridesResult,
    LifetimesResult,
)


class Client:
    """A connection to an Orbitloom service.

    Arguments have the names of the request's fields and take models or plain dicts, so
    `client.evaluate(**request)` works. A constellation is a list of entries, a single entry, or
    a design from a front.

    `token` defaults to ORBITLOOM_API_TOKEN. `timeout` is the longest silence, in seconds, to wait
    through. A request that finds the service full or out of reach is sent again `retries` times,
    after a growing pause and never before its Retry-After.
    """

    def __init__(
        self,
        base_url: str,
        token: str | None = None,
        timeout: float = DEFAULT_TIMEOUT_S,
        *,
        retries: int = 4,
    ) -> None:
        if token is None:
            token = os.environ.get("ORBITLOOM_API_TOKEN")
        self._transport = Transport(base_url, token, timeout, retries)
        self._coverage = Coverage(self._transport)

    @classmethod
    def local(cls, *, timeout: float = DEFAULT_TIMEOUT_S) -> Self:
        """Start a private service on loopback. It stops on `close`, or when Python exits."""
        server = LocalServer()
        try:
            client = cls(server.url, server.token, timeout)
        except BaseException:
            server.stop()
            raise
        # Tied to the transport, which a stream in progress keeps alive after its client is gone.
        client._transport.after_closing(server.stop)
        return client

    @classmethod
    def from_env(cls, *, timeout: float = DEFAULT_TIMEOUT_S) -> Self:
        """The service that ORBITLOOM_URL names or, if that is not set, a private one."""
        url = os.environ.get("ORBITLOOM_URL")
        return cls(url, timeout=timeout) if url else cls.local(timeout=timeout)

    @property
    def base_url(self) -> str:
        return self._transport.url

    def close(self) -> None:
        """Close the connections, and stop the service if it is a private one."""
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({self.base_url!r})"

    def evaluate(
        self,
        scenario: Scenario | Json,
        constellation: Constellation,
        *,
        include: Iterable[Table] | None = None,
    ) -> CoverageResult:
        """The coverage of one constellation, with the tables that `include` names."""
        body = request_body(
            scenario=scenario, constellation=as_entries(constellation), include=as_names(include)
        )
        result = self._coverage.ask(body)
        _issue_warnings(result.warnings)
        return result

    def evaluate_batch(
        self, scenario: Scenario | Json, constellations: Iterable[Constellation]
    ) -> BatchResult:
        """The summaries of many constellations over one scenario, in one request."""
        body = request_body(scenario=scenario, constellations=map(as_entries, constellations))
        result = self._transport.call("/v1/coverage/batch", body, BatchResult)
        _issue_warnings(warning for item in result.results for warning in item.warnings)
        return result

    def sweep(
        self,
        scenario: Scenario | Json,
        constellation: Constellation,
        *,
        on_progress: Callable[[SweepProgress], object] | None = None,
    ) -> SweepResult:
        """The summary of every combination, for a constellation with lists in place of values.

        It is sent in as many batches as the service needs, and `on_progress` is called after each.
        A combination that cannot exist is skipped, and named in the result.
        """
        body = request_body(scenario=scenario, constellation=as_entries(constellation))
        return Sweep(self._transport, body).run(on_progress)

    def verify(
        self,
        scenario: Scenario | Json,
        constellation: Constellation,
        *,
        constraints: Iterable[Constraint | Json] | None = None,
        station_keeping_box: StationKeepingBox | Json | None = None,
        margins: bool | None = None,
        lost_satellites: int | None = None,
        pointing_error_deg: float | None = None,
        tolerance: float | None = None,
    ) -> VerificationResult:
        """The longest gap anywhere in the region, and a bound that no place exceeds.

        Each of `constraints` gets a row in `requirements`, and `margins` asks how far satellites
        may stray. With `lost_satellites=1` it is the worst over the loss of any one. The bound
        comes within the share `tolerance` (0.01) of the gap, or within a second.
        """
        body = request_body(
            scenario=scenario,
            constellation=as_entries(constellation),
            constraints=constraints,
            station_keeping_box=station_keeping_box,
            margins=margins,
            lost_satellites=lost_satellites,
            pointing_error_deg=pointing_error_deg,
            tolerance=tolerance,
        )
        return self._post("/v1/verifications", body, VerificationResult)

    def optimize(
        self,
        scenario: Scenario | Json,
        design: Design | Json,
        *,
        objectives: Iterable[Metric] | None = None,
        constraints: Iterable[Constraint | Json] | None = None,
        existing: Constellation | None = None,
        launch_latitude_deg: float | None = None,
        spare_satellite_reward: float | None = None,
        verify: VerifyOptions | Json | bool | None = None,
        algorithm: Algorithm | Json | None = None,
        checkpoint: Json | None = None,
        checkpoint_file: FilePath | None = None,
        on_progress: Callable[[ProgressEvent], object] | None = None,
    ) -> OptimizationResult:
        """Search for the designs that best trade the objectives against each other.

        Feasible designs are proved over the whole region; `verify=False` checks only the grid.

        The search goes on from its last checkpoint if the connection is cut or the service
        restarts. With `checkpoint_file` it also outlives this process: the file is kept up to
        date, and resumed from if it exists. `on_progress` is called once for each generation.
        """
        events = self.optimize_stream(
            scenario,
            design,
            objectives=objectives,
            constraints=constraints,
            existing=existing,
            launch_latitude_deg=launch_latitude_deg,
            spare_satellite_reward=spare_satellite_reward,
            verify=verify,
            algorithm=algorithm,
            checkpoint=checkpoint,
            checkpoint_file=checkpoint_file,
        )
        with closing(events):
            while isinstance(event := next(events), ProgressEvent):
                if on_progress is not None:
                    on_progress(event)
        return event.result

    def optimize_stream(
        self,
        scenario: Scenario | Json,
        design: Design | Json,
        *,
        objectives: Iterable[Metric] | None = None,
        constraints: Iterable[Constraint | Json] | None = None,
        existing: Constellation | None = None,
        launch_latitude_deg: float | None = None,
        spare_satellite_reward: float | None = None,
        verify: VerifyOptions | Json | bool | None = None,
        algorithm: Algorithm | Json | None = None,
        checkpoint: Json | None = None,
        checkpoint_file: FilePath | None = None,
    ) -> Generator[ProgressEvent | ResultEvent, None, None]:
        """`optimize` as events: one for each generation, then the result.

        Closing the generator stops the work on the service.
        """
        body = request_body(
            scenario=scenario,
            design=design,
            objectives=as_names(objectives),
            constraints=constraints,
            existing=as_entries(existing),
            launch_latitude_deg=launch_latitude_deg,
            spare_satellite_reward=spare_satellite_reward,
            verify=verify,
            algorithm=algorithm,
            checkpoint=checkpoint,
        )
        with closing(Search(self._transport, body, checkpoint_file).events()) as events:
            for event in events:
                if isinstance(event, ResultEvent):
                    _issue_warnings(event.result.warnings)
                yield event

    def grid(
        self, region: Region | GeoInterface | Json, grid: Grid | Json | None = None
    ) -> GridResult:
        """The points that stand for a region, with its outline and area."""
        return self._post("/v1/grid", request_body(region=region, grid=grid), GridResult)

    def ground_tracks(
        self,
        scenario: Scenario | Json,
        constellation: Constellation,
        *,
        step_s: Seconds | None = None,
    ) -> GroundTracksResult:
        """Where each satellite is and how far it sees, every `step_s` (60) seconds."""
        body = request_body(
            scenario=scenario, constellation=as_entries(constellation), step_s=step_s
        )
        return self._post("/v1/ground-tracks", body, GroundTracksResult)

    def ephemerides(
        self,
        scenario: Scenario | Json,
        constellation: Constellation,
        *,
        step_s: Seconds | None = None,
        frame: Frame | None = None,
    ) -> EphemeridesResult:
        """Each satellite's position and velocity every `step_s` (60) s, in `frame` (j2000)."""
        entries = as_entries(constellation)
        body = request_body(scenario=scenario, constellation=entries, step_s=step_s, frame=frame)
        return self._post("/v1/ephemerides", body, EphemeridesResult)

    def lifetimes(
        self,
        start: Instant,
        constellation: Constellation,
        *,
        duration_s: Seconds | None = None,
        solar_activity: SolarActivity | None = None,
        disposal_years: float | None = None,
    ) -> LifetimesResult:
        """How long each satellite stays in orbit, and its Δv for station-keeping and disposal.

        Each entry needs `drag`. The orbits are held for `duration_s` (0) under `solar_activity`
        (cycle), and low ones must then re-enter within `disposal_years` (5).
        """
        body = request_body(
            start=start,
            constellation=as_entries(constellation),
            duration_s=duration_s,
            solar_activity=solar_activity,
            disposal_years=disposal_years,
        )
        return self._post("/v1/lifetimes", body, LifetimesResult)

    def export(
        self,
        scenario: Scenario | Json,
        constellation: Constellation,
        *,
        format: Format,
        out: FilePath,
        step_s: Seconds | None = None,
        frame: Frame | None = None,
    ) -> list[Path]:
        """Write an OEM or STK file for each satellite, or one CZML scene, in the folder `out`."""
        entries = as_entries(constellation)
        body = request_body(scenario=scenario, constellation=entries, step_s=step_s, frame=frame)
        return export(self, body, format, out)

    def info(self) -> Info:
        """The service's version and limits."""
        return self._transport.call("/v1/info", None, Info)

    def _post(self, path: str, body: Json, answer: type[_Answer]) -> _Answer:
        result = self._transport.call(path, body, answer)
        _issue_warnings(result.warnings)
        return result


def _issue_warnings(warnings: Iterable[ServiceWarning]) -> None:
    for warning in dict.fromkeys(warnings):
        warn(warning.code, warning.message)
