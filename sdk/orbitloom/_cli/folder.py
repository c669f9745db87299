"""What `--out DIR` writes: the result, tables, layers, pictures and the report."""

from collections.abc import Sequence
from pathlib import Path

from orbitloom._cli.answer.rows import metric_name, region_gap_limit_s
from orbitloom._cli.answer.scope import despite
from orbitloom._cli.lifetime import lifetime_tables
from orbitloom._cli.pictures import Drawing, draw_png
from orbitloom._cli.recommended import recommended_request
from orbitloom._cli.report import evidence
from orbitloom._cli.report.markup import Html, picture
from orbitloom._cli.report.sections import Report
from orbitloom._cli.run import Run
from orbitloom._cli.starters import compact_json
from orbitloom._cli.tables import Table as TextTable
from orbitloom._client import Client
from orbitloom._errors import warn
from orbitloom._exports import write_csv, write_geojson
from orbitloom._files.text import write_bytes
from orbitloom._http.service_errors import DeadlineError, InvalidRequestError, ServiceError
from orbitloom._models.base import Json
from orbitloom._models.coverage import ASKED_BY, CoverageResult, Table
from orbitloom._models.geometry import GridResult
from orbitloom._models.optimization import OptimizationResult
from orbitloom._models.verification import VerificationResult
from orbitloom._wording import duration
from orbitloom._worst_place import worst_point

# Past this many satellite-days, tracks paint the map solid and say nothing.
MAX_TRACK_DAYS = 12
MAX_ACCESSES = 500_000  # With more, windows.csv would be past what a spreadsheet opens.
_NEARLY = 0.9
_TOO_MUCH = (InvalidRequestError, DeadlineError)
_MAPS = {"mean_revisit_s": "revisit-map", "time_coverage_percent": "coverage-map"} | {
    metric: f"{metric.removesuffix('_s').removesuffix('_percent').replace('_', '-')}-map"
    for metric in ASKED_BY
}
_COVERAGE_FILES = (
    *("request.json", "result.json", "report.html"),
    *("summary.csv", "points.csv", "satellites.csv", "windows.csv", "gaps.csv", "contacts.csv"),
    *("points.geojson", "region.geojson", "tracks.geojson"),
    *("worst-place.png", "ground-tracks.png", "timeline.png", "gaps.png", "contacts.png"),
    *("lifetimes.csv", "decay.png"),
    *(f"{name}.png" for name in _MAPS.values()),
)
_PROOF_FILES = (
    *("verification.csv", "requirements.csv", "outlook.csv"),
    *("worst-timeline.png", "outlook.png", "slot-error.png"),
    *(f"{name}.png" for name in evidence.MAP_NAMES),
)
_SEARCH_FILES = (
    *("recommended.json", "front.csv", "orbits.csv", "history.csv"),
    *("pareto-front.png", "convergence.png"),
)
FILES = {
    "evaluate": _COVERAGE_FILES,
    "verify": _COVERAGE_FILES + _PROOF_FILES,
    "optimize": _COVERAGE_FILES + _PROOF_FILES + _SEARCH_FILES,
}


class Folder:
    """Writes the `FILES` of one run, and asks the service for the detail that they need."""

    def __init__(self, path: Path, client: Client, run: Run) -> None:
        self._path, self._client, self._run = path, client, run
        self._pictures: dict[str, Html] = {}

    def write(self, warnings: Sequence[str]) -> Path:
        """Gives the report's path. The result goes first, in case a later request fails."""
        run = self._run
        run.result.save(self._path / "result.json")
        self._write_request("request.json", run.request)
        if isinstance(run.result, OptimizationResult):
            self._write_search(run.result)
        coverage = self._in_detail()
        grid = self._client.grid(run.scenario["region"], run.scenario.get("grid"))
        self._write_points(coverage, grid)
        self._write_tracks(coverage, grid)
        self._write_times(coverage)
        if run.proof is not None:
            self._write_proof(run.proof, coverage, grid)
        elif worst_point(coverage):
            caption = "The longest gap at each point. The ring marks the worst."
            self._draw("worst-place", caption, "worst_place", coverage, grid=grid)
        self._write_requirements(coverage)
        lifetimes = self._write_lifetimes()
        page = Report(run, coverage, grid, lifetimes, self._pictures, warnings).html()
        write_bytes(self._path / "report.html", page.encode())
        return self._path / "report.html"

    def _write_search(self, result: OptimizationResult) -> None:
        for table in ("front", "orbits", "history"):
            write_csv(self._path / f"{table}.csv", result.records(table))
        self._write_request("recommended.json", recommended_request(self._run))
        self._draw(
            "pareto-front", "The designs that the search ended with.", "pareto_front", result
        )
        caption = "Hypervolume measures the front of the designs that meet the constraints."
        self._draw("convergence", caption, "convergence", result)

    def _in_detail(self) -> CoverageResult:
        """The fleet's evaluation with its tables, less the long ones if they are too long."""
        scenario, fleet, brief = self._run.detail_scenario, self._run.fleet, self._run.result
        asked = self._run.request.get("include") or ()
        short: list[Table] = ["points", "satellites"]
        if "gaps" in asked or "percentile" in scenario:
            short.append("gaps")
        long: list[Table] = ["contacts"] if scenario.get("stations") else []
        if isinstance(brief, CoverageResult):
            summary = brief.summary
        elif isinstance(brief, OptimizationResult) and scenario == self._run.scenario:
            summary = brief.recommended_design.summary
        else:
            summary = self._client.evaluate(scenario, fleet).summary
        if "windows" in asked or "window_columns" in asked or summary.access_count <= MAX_ACCESSES:
            long.append("windows")
        else:
            reason = 'There are very many; to have them, put "include": ["windows"] in a request.'
            warn("windows_left_out", f"The windows were not written. {reason}")
        while long:
            try:
                return self._client.evaluate(scenario, fleet, include=short + long)
            except _TOO_MUCH as error:
                _left_out(long.pop(), error)
        return self._client.evaluate(scenario, fleet, include=short)

    def _write_points(self, coverage: CoverageResult, grid: GridResult) -> None:
        for table in ("summary", "points", "satellites"):
            write_csv(self._path / f"{table}.csv", coverage.records(table))
        write_geojson(self._path / "points.geojson", coverage)
        write_geojson(self._path / "region.geojson", grid)
        scenario = self._run.scenario
        for metric, name in _MAPS.items():
            if all(needed in scenario for needed in ASKED_BY.get(metric, ())):
                caption = f"{metric_name(metric, scenario)} at each point. Brighter is better."
                self._draw(name, caption, "coverage_map", coverage, metric, grid=grid)

    def _write_tracks(self, coverage: CoverageResult, grid: GridResult) -> None:
        if coverage.summary.satellite_count * coverage.duration_s > MAX_TRACK_DAYS * 86400:
            return
        run, step_s = self._run, min(60, coverage.duration_s)
        try:
            tracks = self._client.ground_tracks(run.detail_scenario, run.fleet, step_s=step_s)
        except _TOO_MUCH as error:
            _left_out("tracks", error)
            return
        write_geojson(self._path / "tracks.geojson", tracks)
        caption = "Where the satellites fly, and what their sensors sweep by day or night."
        self._draw("ground-tracks", caption, "ground_tracks", tracks, grid=grid)

    def _write_times(self, coverage: CoverageResult) -> None:
        if coverage.windows is not None:
            write_csv(self._path / "windows.csv", coverage.records("windows"))
            by = "point" if coverage.summary.point_count <= 40 else "satellite"
            seen = "each point is seen" if by == "point" else "each satellite sees some point"
            self._draw("timeline", f"When {seen}.", "access_timeline", coverage, by=by)
        if coverage.gaps is not None:
            write_csv(self._path / "gaps.csv", coverage.records("gaps"))
            self._draw("gaps", "The gaps of all the points, by length.", "gap_histogram", coverage)
        if coverage.contacts is not None:
            names = self._run.stations
            rows = (
                {"station": row["station"], "station_name": names[row["station"]], **row}
                for row in coverage.records("contacts")
            )
            write_csv(self._path / "contacts.csv", rows)
            caption = "When each station has some satellite in view."
            self._draw("contacts", caption, "contact_timeline", coverage, names=names)

    def _write_requirements(self, coverage: CoverageResult) -> None:
        client, run = self._client, self._run
        if run.rows and not isinstance(run.result, CoverageResult):
            write_csv(self._path / "requirements.csv", run.result.records("requirements"))
        maps = evidence.requirement_maps(client, run, coverage)
        for each in (*maps, *evidence.slot_error_plot(client, run)):
            try:
                self._keep(*each)
            except _TOO_MUCH as error:
                _left_out("pictures of requirements", error)

    def _write_lifetimes(self) -> list[TextTable]:
        """Gives the report's tables, of which there are none if no satellite has drag."""
        if (request := self._run.lifetimes_request()) is None:
            return []
        try:
            result = self._client.lifetimes(**request)
        except _TOO_MUCH as error:
            _left_out("lifetimes", error)
            return []
        write_csv(self._path / "lifetimes.csv", result.records())
        self._draw("decay", "How the orbits fall if they are left alone.", "decay", result)
        return lifetime_tables(request, result)

    def _write_proof(
        self, proof: VerificationResult, coverage: CoverageResult, grid: GridResult
    ) -> None:
        run = self._run
        write_csv(self._path / "verification.csv", proof.records())
        if proof.outlook:
            write_csv(self._path / "outlook.csv", proof.records("outlook"))
            caption = "The bound holds along its bar. The dots are later samples."
            self._draw("outlook", caption, "outlook", proof, max_gap_s=region_gap_limit_s(run.rows))
        if proof.worst is None:
            return
        self._draw_worst_place(proof, coverage, grid)
        error_deg = run.conditions.get("pointing_error_deg")
        caption = "Each satellite's passes over that place, around the gap."
        if proof.worst.constellation is not None:
            caption += " The satellites sit in their boxes as they must for this gap."
        if error_deg:
            caption += (
                f" They are drawn with exact pointing. The gap allows for an error of "
                f"{error_deg:g}°, which shortens or loses passes, here and outside the gap."
            )
        given = {"client": self._client, "pointing_error_deg": error_deg}
        try:
            self._draw(
                "worst-timeline", caption, "worst_timeline", proof, run.scenario, run.fleet, **given
            )
        except _TOO_MUCH as error:
            _left_out("passes", error)

    def _draw_worst_place(
        self, proof: VerificationResult, coverage: CoverageResult, grid: GridResult
    ) -> None:
        """Colours from an easier run, or from a grid that misses the gap, would belie the mark."""
        run, caption, colors = self._run, "The ring marks the worst place.", None
        is_alike = proof.duration_s == coverage.duration_s and not (
            despite(run.conditions) or run.scenario.get("end_gaps") == "ignore"
        )
        seen_s = coverage.summary.max_revisit_s or 0
        if is_alike and seen_s >= _NEARLY * proof.max_revisit_s:
            caption += " Colours are the longest gap at the nearest of the scenario's points."
            colors = coverage
        elif is_alike:
            caption += f" The scenario's grid misses it: its longest gap is {duration(seen_s)}."
        self._draw("worst-place", caption, "worst_place", proof, grid=grid, coverage=colors)

    def _draw(self, name: str, caption: str, function: str, *given: object, **more: object) -> None:
        """`function` is one of `orbitloom.plot`, which cannot be imported without matplotlib."""
        self._keep(name, caption, lambda plot, ax: getattr(plot, function)(*given, ax=ax, **more))

    def _keep(self, name: str, caption: str, drawing: Drawing) -> None:
        if png := draw_png(drawing):
            write_bytes(self._path / f"{name}.png", png)
            self._pictures[name] = picture(png, caption)

    def _write_request(self, name: str, request: Json) -> None:
        write_bytes(self._path / name, f"{compact_json(request)}\n".encode())


def _left_out(what: str, error: ServiceError) -> None:
    reason = " ".join(field.message for field in error.errors) or error.detail
    warn(f"{what.split()[0]}_left_out", f"The {what} were not written. {reason}")
