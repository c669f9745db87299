"""What signs or scales a cell from outside it: its number format, or a column of hemispheres."""

import re
from collections.abc import Mapping

from orbitloom._errors import InputError
from orbitloom._readers.columns.coordinates import Columns, heads_hemispheres
from orbitloom._readers.columns.hemispheres import SIDES, side_of
from orbitloom._readers.numbers import tidy
from orbitloom._wording import quoted

Row = list[str]


def cell_at(row: Row, index: int | None) -> str:
    return row[index] if index is not None and index < len(row) else ""


def apply_formats(
    rows: list[tuple[int, Row]], columns: Columns, formatted: Mapping[tuple[int, int], str]
) -> None:
    """A number's format may hold a coordinate's hemisphere, or a height's unit."""
    height = columns.attributes.height
    for number, row in rows if formatted else ():
        for index in (columns.latitude, columns.longitude):
            shown = formatted.get((number, index))
            # One format for a whole column shows a place in the west as -70°E.
            if shown and not (
                row[index].startswith("-") and re.fullmatch(r"-[^SW]*[NE][^SW]*", shown)
            ):
                row[index] = shown
        if height is not None and (
            length := re.search(r"^(\S+) \W*(m|km|ft|feet)\b", formatted.get((number, height), ""))
        ):
            row[height] = " ".join(length.groups())


def join_hemispheres(rows: list[Row], header: Row, columns: Columns, place: str) -> dict[str, int]:
    """Move a column of N and S, or of E and W, into the coordinate that it signs."""
    joined = {}
    for index, heading in enumerate(header):
        if index in (columns.attributes.name, columns.latitude, columns.longitude):
            continue
        cells = {tidy(cell_at(row, index)).lower() for row in rows} - {""}
        letters = {side_of(cell) or cell for cell in cells} if len(cells) < 20 else cells
        for (axis, sides), coordinate in zip(
            SIDES.items(), (columns.latitude, columns.longitude), strict=True
        ):
            # Under another header it may be a size or a wind; it is, if the coordinates have signs.
            is_signed = (re.search(r"[-−NSEW]", cell_at(row, coordinate)) for row in rows)
            # O is east in some languages and west in others, so it is joined only to be refused.
            if heads_hemispheres(heading) and letters & {*sides, *"o" * (axis == "longitude")}:
                joined[f"{axis}'s hemisphere"] = index
                for row in rows:
                    if tidy(cell_at(row, coordinate)):
                        row[coordinate] += f" {cell_at(row, index)}"
            elif sides[1] in letters and letters <= set(sides) and not any(is_signed):
                raise InputError(
                    f"{place}: {quoted(heading)} may hold hemispheres. If it does, head it "
                    "N/S or E/W; if not, remove the column."
                )
    return joined
