"""The front, to be explored: a chart and a list to pick from, and a panel for each design."""

from collections.abc import Iterator, Sequence
from typing import Any

from orbitloom._cli.answer.findings import Finding, design_finding
from orbitloom._cli.answer.rows import GAP, limits_of, metric_name
from orbitloom._cli.lifetime import span_of
from orbitloom._cli.report.design import entry_table
from orbitloom._cli.report.figures import figures_table, requirements_table
from orbitloom._cli.report.markup import (
    Html,
    cells,
    element,
    json_data,
    note,
    preformatted,
    prose,
    table,
)
from orbitloom._cli.report.warnings import in_words
from orbitloom._cli.run import design_proof, verify_options
from orbitloom._cli.starters import compact_json
from orbitloom._cli.tables import Table, share
from orbitloom._front import chosen_designs, design_figures, existing_count, front_axes
from orbitloom._models.base import Json
from orbitloom._models.coverage import CoverageResult
from orbitloom._models.optimization import OptimizationResult
from orbitloom._wording import figure, unit

_MAX_DESIGNS, _MAX_PRINTED = 300, 15
_MAX_ENTRIES = 6000  # Over all panels, which keeps the page to a few megabytes.


def front_explorer(
    request: Json, result: OptimizationResult, coverage: CoverageResult, fallback: Html | None
) -> Iterator[Html]:
    """`fallback` is a picture of the front, for a reader whose browser runs no scripts."""
    largest = max(len(design.constellation) for design in result.front)
    chosen = chosen_designs(result, min(_MAX_DESIGNS, _MAX_ENTRIES // max(largest, 1)))
    findings = {k: design_finding(request, result, result.front[k]) for k in chosen}
    remark = "Figures of coverage are on the scenario's grid"
    if verify_options(request, result) is not None and GAP in result.recommended_design.objectives:
        remark += ", but the objective of the longest gap is the longest found anywhere"
    yield note("No design here beats another in every objective. " * result.feasible + f"{remark}.")
    chart = element(
        "div",
        element("p", "Pick a design in the chart or in the list.", class_="on-screen"),
        element("p", _axis_choice("y", "Plot"), _axis_choice("x", "against"), class_="on-screen"),
        element("svg", id="front-chart", viewBox="0 0 560 380", role="img", aria_label="The front"),
        class_="scripted",
    )
    listing = _listing(request, result, findings)
    yield element(
        "div", element("div", chart, element("noscript", fallback)), listing, class_="pair"
    )
    yield element("div", id="picked", aria_live="polite")
    for index, finding in findings.items():
        panel = _panel(request, result, coverage, index, finding)
        yield element("template", panel, id=f"design-{index}")
    yield json_data("front-data", _chart_data(request, result, chosen))


def _axis_choice(axis: str, words: str) -> Html:
    return element("label", f"{words} ", element("select", id=f"front-{axis}"), " ")


def _listing(request: Json, result: OptimizationResult, findings: dict[int, Finding]) -> Html:
    names = list(result.recommended_design.objectives)
    printed = set(chosen_designs(result, _MAX_PRINTED))
    rows, limits = [], limits_of(request)
    for index in findings:
        number = element("button", f"{index}{' ★' * (index == result.recommended)}", type="button")
        texts = [
            figure(name, result.front[index].objectives[name], limits.get(name, ()))
            for name in names
        ]
        kind = None if index in printed else "on-screen"
        rows.append(
            element("tr", cells("td", [number, *texts]), data_design=str(index), class_=kind)
        )
    title = f"★ is {'recommended' if result.feasible else 'the nearest'}"
    title += share(len(rows), len(result.front)).replace(")", " designs; front.csv has all)")
    header = ["Design", *(metric_name(name, request["scenario"]) for name in names)]
    in_print = f"Printed: about {_MAX_PRINTED} of {len(result.front):,} designs. front.csv has all."
    return element(
        "div",
        table(Table(title, header, ()), rows),
        element("p", in_print, class_="note in-print") if len(rows) > len(printed) else None,
        id="front-list",
    )


def _panel(
    request: Json, result: OptimizationResult, run: CoverageResult, index: int, finding: Finding
) -> list[Html | None]:
    design = result.front[index]
    proof = design_proof(request, result, design)
    entries = compact_json([entry.to_dict() for entry in design.constellation])
    stamp = element("span", finding.stamp, class_=f"stamp {finding.tone}")
    return [
        element("h3", f"Design {index}{' ★' * (index == result.recommended)} ", stamp),
        element("p", prose(" ".join(finding.sentences))),
        *(
            element("p", in_words(w.message), class_="caution")
            for w in (proof.warnings if proof else ())
        ),
        requirements_table(finding.rows),
        *entry_table("Orbits", design.constellation, run.start, existing_count(design)),
        figures_table(request, span_of(request["scenario"], "the request"), design.summary, proof),
        element(
            "details",
            element("summary", "Its entries, for the constellation of a request"),
            preformatted(entries),
            class_="on-screen",
        ),
    ]


def _chart_data(request: Json, result: OptimizationResult, chosen: Sequence[int]) -> Json:
    rows = [design_figures(result.front[index]) for index in chosen]
    (x, y), limits = front_axes(result), limits_of(request)
    metrics: dict[str, Any] = {
        name: {
            "label": metric_name(name, request["scenario"]),
            "unit": unit(name),
            "whole": name.endswith("_count"),
            "values": [row.get(name) for row in rows],
            "texts": [figure(name, row.get(name), limits.get(name, ())) for row in rows],
        }
        for name in rows[0]
        if name in (x, y) or len({row.get(name) for row in rows}) > 1
    }
    return {
        "designs": chosen,
        "recommended": result.recommended,
        "x": x,
        "y": y,
        "metrics": metrics,
    }
