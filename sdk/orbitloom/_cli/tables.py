"""Results as tables for people, on a terminal or in the report."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from orbitloom._models.coverage import (
    Contact,
    CoverageResult,
    GapBin,
    PointResult,
    Summary,
    summary_record,
)
from orbitloom._wording import duration, figure, label, printable

Limits = Mapping[str, Sequence[float]]  # By metric. No figure is rounded across one.

_POINT_FIGURES = ("access_count", "time_coverage_percent", "mean_revisit_s", "max_revisit_s")
# Of the figures on request, those that a row has room for.
_POINT_EXTRAS = (
    *("percentile_revisit_s", "max_latency_s", "max_delivery_time_s"),
    "pdop_availability_percent",
)


@dataclass(frozen=True)
class Table:
    """The first `text_columns` are text; the others are figures, aligned right."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1

    def __str__(self) -> str:
        rows = [[printable(cell) for cell in row] for row in (self.header, *self.rows) if row]
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
        lines = [self.title]
        for row in rows:
            gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
            cells = [
                cell + gap if column < self.text_columns else gap + cell
                for column, (cell, gap) in enumerate(zip(row, gaps, strict=True))
            ]
            lines.append("  ".join(["", *cells]))
        return "\n".join(lines)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(bool(unicodedata.combining(character)) for character in text)


def coverage_tables(result: CoverageResult, *, list_points: bool, max_rows: int) -> list[Table]:
    title = f"Coverage over {duration(result.duration_s)} from {result.start:%Y-%m-%d %H:%M} UTC"
    tables = [summary_table(title, result.summary, {})]
    if list_points and result.points is not None:
        tables.append(points_table(result.points, max_rows, {}))
    if result.gaps:
        tables.append(gaps_table(result.gaps))
    if result.contacts:
        tables.append(contacts_table(result.contacts, None, max_rows))
    return tables


def summary_table(title: str, summary: Summary, limits: Limits) -> Table:
    cells = summary_cells(summary, limits)
    return Table(title, (), [[label(name), text] for name, text in cells.items()])


def summary_cells(summary: Summary, limits: Limits) -> dict[str, str]:
    return {
        name: "never"
        if name == "time_to_full_coverage_s" and value is None
        else figure(name, value, limits.get(name, ()))
        for name, value in summary_record(summary).items()
        if name != "no_revisit_point_count" or value
    }


def points_table(points: Sequence[PointResult], max_rows: int, limits: Limits) -> Table:
    shown = points[:max_rows]
    extras = [name for name in _POINT_EXTRAS if any(getattr(p, name) is not None for p in shown)]
    names = [*_POINT_FIGURES, *extras]
    rows = [
        [point.name or str(index), f"{point.lat_deg:.3f}°", f"{point.lon_deg:.3f}°"]
        + [figure(name, getattr(point, name), limits.get(name, ())) for name in names]
        for index, point in enumerate(shown)
    ]
    title = "Points" + share(len(shown), len(points), "the first ")
    return Table(title, ["Name", "Latitude", "Longitude", *map(label, names)], rows)


def gaps_table(bins: Sequence[GapBin]) -> Table:
    rows = [
        [
            f"{duration(each.from_s)} to {duration(each.to_s)}",
            f"{each.count:,}",
            figure("share_percent", each.share_percent),
        ]
        for each in bins
        if each.count
    ]
    return Table("Gaps", ["Length", "Count", "Share by weight"], rows)


def contacts_table(
    contacts: Sequence[Contact], names: Sequence[str | None] | None, max_rows: int
) -> Table:
    """With the stations' `names`, those that have no contact are listed too."""
    lengths: dict[int, list[float]] = {station: [] for station in range(len(names or ()))}
    for contact in contacts:
        lengths.setdefault(contact.station, []).append(contact.end_s - contact.start_s)
    rows = [
        [(names[station] if names else None) or f"Station {station}", f"{len(each):,}"]
        + ([duration(sum(each) / len(each)), duration(max(each))] if each else ["n/a"] * 2)
        for station, each in sorted(lengths.items())[:max_rows]
    ]
    title = "Contacts" + share(len(rows), len(lengths), "the first ")
    return Table(title, ["Station", "Contacts", "Mean length", "Longest"], rows)


def share(shown: int, total: int, which: str = "") -> str:
    """For the title of a table that is cut short."""
    return "" if shown == total else f" ({which}{shown} of {total:,})"
