"""What the report says, and in what order. Its first screen stands by itself."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from orbitloom._cli import lifetime
from orbitloom._cli.answer import findings
from orbitloom._cli.answer.rows import GAP, limits_of
from orbitloom._cli.answer.scope import despite
from orbitloom._cli.answer.search_text import search_line
from orbitloom._cli.answer.verdict import outlook_table
from orbitloom._cli.report import question
from orbitloom._cli.report.design import fleet_tables
from orbitloom._cli.report.evidence import MAP_NAMES
from orbitloom._cli.report.figures import figures_table, requirements_table
from orbitloom._cli.report.front import front_explorer
from orbitloom._cli.report.markup import Content, Html, element, note, preformatted, prose, table
from orbitloom._cli.report.page import page
from orbitloom._cli.report.warnings import in_words, is_about_files
from orbitloom._cli.run import Run
from orbitloom._cli.starters import compact_json
from orbitloom._cli.tables import Table, contacts_table, gaps_table, points_table
from orbitloom._front import existing_count
from orbitloom._models.coverage import CoverageResult
from orbitloom._models.geometry import GridResult
from orbitloom._models.optimization import OptimizationResult
from orbitloom._wording import duration
from orbitloom._worst_place import worst_point

_MAX_ROWS = 50
# Pictures that have a section of their own.
_PLACED = ("decay", "worst-place", "worst-timeline", "outlook", "pareto-front", "convergence")
_MAX_REQUEST_LENGTH = 8000


@dataclass(frozen=True)
class Report:
    """`coverage` is the run's fleet on the scenario's grid. `pictures` go by file name."""

    run: Run
    coverage: CoverageResult
    grid: GridResult
    lifetimes: Sequence[Table]
    pictures: Mapping[str, Html]
    warnings: Sequence[str]

    def html(self) -> str:
        result = self.run.result
        is_search = isinstance(result, OptimizationResult)
        kind = "Design" if is_search else "Verification" if self.run.proof else "Coverage"
        has_front = isinstance(result, OptimizationResult) and len(result.front) > 1
        sections = [
            self._answer(f"{kind} report"),
            self._gallery(*self._leading[:2], small=True),
            element("div", self._question(), self._beware(), class_="opening"),
            self._gallery(*self._leading[2:], small=True),
            _section(self._design_title(), self._design()),
            _section("The worst place", self._worst_place()),
            _section("Later dates", self._year()),
            self._front() if has_front else None,
            _section("Figures", self._figures()),
            _section("The search", self._search()),
            self._appendix(),
        ]
        return page(f"{kind} report: {self._finding.headline}", sections, scripted=has_front)

    @cached_property
    def _finding(self) -> findings.Finding:
        request, result = self.run.request, self.run.result
        if isinstance(result, OptimizationResult):
            return findings.design_finding(request, result, result.recommended_design)
        if isinstance(result, CoverageResult):
            return findings.evaluation_finding(request, self.coverage)
        return findings.verification_finding(request, result)

    @cached_property
    def _leading(self) -> list[str]:
        """The pictures that follow the verdict. The warnings come after the first two."""
        own = "pdop-availability-map" if "navigation" in self.run.scenario else "worst-place"
        names = [name for name in (*MAP_NAMES, own, "slot-error") if name in self.pictures]
        return names or ["coverage-map"]

    def _answer(self, kind: str) -> Html:
        finding = self._finding
        paragraphs = " ".join(finding.sentences), f"Model: {self.run.model}"
        stamp = element("span", finding.stamp, class_=f"stamp {finding.tone}")
        return element(
            "header",
            element("p", stamp, " ", kind),
            element("h1", finding.headline),
            requirements_table(finding.rows),
            element(
                "div",
                element("div", (element("p", prose(text)) for text in paragraphs)),
                table(finding.margins) if finding.margins else None,
                class_="pair" if finding.margins else None,
            ),
            class_=finding.tone,
        )

    def _question(self) -> Html:
        rows = [
            [element("dt", term), element("dd", (element("div", line) for line in lines))]
            for term, *lines in self._question_rows()
        ]
        return element("section", element("h2", "The question"), element("dl", rows))

    def _question_rows(self) -> Iterator[Sequence[str]]:
        run, scenario, coverage = self.run, self.run.scenario, self.coverage
        carriers = list(run.fleet)
        yield "Region", question.region_words(scenario["region"], self.grid, run.region_name)
        dates = [question.dates_words(coverage.start, run.span_s)]
        if run.life_s != run.span_s:
            dates.append(f"To hold {question.dates_words(coverage.start, run.life_s)}")
        yield "Dates", *dates
        if isinstance(run.result, OptimizationResult):
            groups = question.groups_of(run.request["design"])
            carriers = [*run.existing, *({"name": "The design", **group} for group in groups)]
        yield "Sensor", *question.sensors_words(scenario, carriers)
        if stations := scenario.get("stations"):
            yield "Downlink", question.places_words(stations, "station")
        if hardships := despite(run.conditions):
            yield "Allowances", f"With{hardships.removeprefix(', with')}"
        if isinstance(run.result, OptimizationResult):
            best = run.result.recommended_design
            yield "Aim", question.goals_words(list(best.objectives), scenario)
            yield "Choices", *question.design_words(run.request["design"])
            if run.existing:
                yield "Already flying", question.fleet_words(run.existing, existing_count(best))
        else:
            yield "Fleet", question.fleet_words(run.fleet, coverage.summary.satellite_count)

    def _beware(self) -> Html | None:
        run = self.run
        said = [in_words(text) for text in self.warnings if not is_about_files(text)]
        if run.proof is not None:
            said += findings.cautions(run.proof, run.rows)
            if any("orbit" not in entry for entry in run.fleet):
                said.append("Close approaches are not checked for element sets or ephemerides.")
        else:
            said.append("Later dates, and how close the satellites come, were not examined.")
            if run.scenario.get("end_gaps") == "ignore":
                said.append("The waits before the first access and after the last are not counted.")
        if isinstance(run.result, OptimizationResult) and run.result.feasible:
            said.append("This is the best that the search found. A better design may exist.")
        items = element("ul", (element("li", text) for text in said))
        return element("section", element("h2", "Beware"), items, class_="beware") if said else None

    def _design_title(self) -> str:
        result = self.run.result
        if not isinstance(result, OptimizationResult):
            return "The constellation"
        which = "The recommended design" if result.feasible else "The nearest miss"
        return which + ", after the satellites already flying" * bool(self.run.existing)

    def _design(self) -> Iterator[Content]:
        yield from fleet_tables(self.run.fleet, self.coverage)
        if self.lifetimes:
            yield from map(table, self.lifetimes)
            yield note(lifetime.CAUTION)
            yield self._gallery("decay")

    def _worst_place(self) -> Iterator[Content]:
        proof = self.run.proof
        if proof is not None and proof.worst is not None:
            limits_s = limits_of(self.run.request).get(GAP, ())
            yield element("p", findings.worst_gap_sentence(proof, self.coverage, limits_s))
        elif proof is None and (point := worst_point(self.coverage)):
            yield element("p", findings.worst_point_sentence(self.coverage, point))
        else:
            return
        yield self._gallery(
            *(n for n in ("worst-place", "worst-timeline") if n not in self._leading)
        )

    def _year(self) -> Iterator[Content]:
        proof = self.run.proof
        if proof is None:
            yield note("Not examined. `orbitloom verify` gives the figures up to a year on.")
        elif not proof.outlook:
            yield note("There is no outlook: element sets and ephemerides do not reach so far.")
        else:
            is_held = self.run.scenario.get("station_keeping")
            drift = "with drag made good" if is_held else "with no station-keeping"
            remark = note(
                "Each row is a run like the scenario's, of 10 days at most, that starts so much "
                f"later. The orbits drift {drift}, and no satellite is lost. A "
                "place between the grid's points, or a date between these, may do worse."
            )
            figures = element(
                "div", table(outlook_table(proof, limits_of(self.run.request))), remark
            )
            yield element("div", self.pictures.get("outlook"), figures, class_="pair")

    def _front(self) -> Html | None:
        run, picture = self.run, self.pictures.get("pareto-front")
        assert isinstance(run.result, OptimizationResult)
        title = "The front" if run.result.feasible else "The nearest misses"
        return _section(title, front_explorer(run.request, run.result, self.coverage, picture))

    def _figures(self) -> Iterator[Content]:
        scenario, coverage, proof = self.run.scenario, self.coverage, self.run.proof
        request, tables = self.run.request, []
        summary = figures_table(request, coverage.duration_s, coverage.summary, proof)
        if coverage.gaps:
            tables.append(table(gaps_table(coverage.gaps)))
        if coverage.contacts is not None:
            tables.append(table(contacts_table(coverage.contacts, self.run.stations, _MAX_ROWS)))
        yield element("div", summary, element("div", tables), class_="pair")
        if proof is not None:
            erring = bool(self.run.conditions.get("pointing_error_deg"))
            yield note(
                "These figures and pictures are not proved, and have every satellite in its slot."
                + " Only the last column allows for the pointing error." * erring
            )
        if scenario != self.run.detail_scenario:
            first = duration(coverage.duration_s)
            yield note(f"The first column, these pictures and the files are of the first {first}.")
        if scenario["region"]["kind"] == "points" and coverage.points:
            yield table(points_table(coverage.points, _MAX_ROWS, limits_of(request)))
        placed = (*_PLACED, *self._leading)
        yield self._gallery(*(name for name in self.pictures if name not in placed), small=True)

    def _search(self) -> Iterator[Content]:
        if isinstance(self.run.result, OptimizationResult):
            yield element("p", search_line(self.run.result))
            yield self._gallery("convergence")

    def _gallery(self, *names: str, small: bool = False) -> Html:
        """`small` pictures stay side by side in print."""
        return element("div", map(self.pictures.get, names), class_="pair" + " small" * small)

    def _appendix(self) -> list[Html]:
        request = compact_json(self.run.request)
        if len(request) > _MAX_REQUEST_LENGTH:
            request = f"{request[:_MAX_REQUEST_LENGTH]}\n… (the whole request is in request.json)"
        whole = element("summary", "The request"), preformatted(request)
        return [
            *(element("p", w, class_="note") for w in self.warnings if is_about_files(w)),
            element("details", whole, class_="on-screen"),
        ]


def _section(title: str, content: Iterator[Content]) -> Html | None:
    parts = list(content)
    return element("section", element("h2", title), parts) if parts else None
