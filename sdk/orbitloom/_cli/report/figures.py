"""The tables of the report that set figures beside each other."""

from collections.abc import Sequence

from orbitloom._cli.answer.rows import Row, limits_of, metric_name, rows_table
from orbitloom._cli.report.markup import Html, cells, element, table
from orbitloom._cli.tables import Table, summary_cells
from orbitloom._models.base import Json
from orbitloom._models.coverage import Summary
from orbitloom._models.verification import VerificationResult
from orbitloom._wording import duration


def requirements_table(rows: Sequence[Row]) -> Html | None:
    """Each figure carries its heading, for a screen that is too narrow for columns."""
    content = rows_table(rows)
    lines = (
        element(
            "tr",
            cells("td", texts[:2], 2),
            (
                element("td", text, data_heading=heading)
                for heading, text in zip(content.header[2:], texts[2:], strict=True)
            ),
            class_=row.found.standing,
        )
        for row, texts in zip(rows, content.rows, strict=True)
    )
    return element("div", table(content, lines), class_="requirements") if rows else None


def figures_table(
    request: Json, span_s: float, summary: Summary, proof: VerificationResult | None
) -> Html:
    """The scenario's own figures, and beside them those of a verification's finer grid."""
    scenario, limits = request["scenario"], limits_of(request)
    is_listed = scenario["region"]["kind"] == "points"
    own = "Listed points" if is_listed else "Scenario's grid"
    columns = [(f"{own}, {duration(span_s)}", summary_cells(summary, limits))]
    if proof is not None:
        fine = "As verified" if is_listed else "Fine grid"
        columns.append(
            (f"{fine}, {duration(proof.duration_s)}", summary_cells(proof.summary, limits))
        )
    rows = [
        [metric_name(name, scenario), *(texts.get(name, "-") for _, texts in columns)]
        for name in dict.fromkeys(name for _, texts in columns for name in texts)
    ]
    return table(Table("", ["Figure", *(heading for heading, _ in columns)], rows))
