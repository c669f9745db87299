"""HTML in which any text stays text, because only `Html` is let through as it is."""

import base64
import json
from collections.abc import Iterable
from dataclasses import replace
from html import escape
from typing import TypeAlias

from orbitloom._cli.tables import Table
from orbitloom._wording import printable

_MAX_OPEN_ROWS = 16


class Html(str):
    __slots__ = ()


Content: TypeAlias = "str | Iterable[Content] | None"


def element(tag: str, *content: Content, **attributes: str | None) -> Html:
    """An attribute's name has `_` for `-`, and may end in one, as `class_` must."""
    pairs = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{escape(printable(value))}"'
        for name, value in attributes.items()
        if value is not None
    )
    return Html(f"<{tag}{pairs}>" + ("" if tag == "meta" else f"{_joined(content)}</{tag}>"))


def _joined(content: Content) -> str:
    if isinstance(content, Html):
        return content
    if isinstance(content, str):
        return escape(printable(content))
    return "".join(map(_joined, content or ()))


def prose(text: str) -> list[str]:
    """The report's own words, in which backticks mark a command."""
    return [element("code", part) if k % 2 else part for k, part in enumerate(text.split("`"))]


def note(text: str) -> Html:
    return element("p", prose(text), class_="note")


def preformatted(text: str) -> Html:
    return element("pre", ([line, Html("\n")] for line in text.split("\n")))


def json_data(identifier: str, document: object) -> Html:
    """With no `<` in it, nothing in the JSON can end the element or open a comment."""
    text = json.dumps(document, separators=(",", ":")).replace("<", r"\u003c")
    return element("script", Html(text), type="application/json", id=identifier)


def table(content: Table, rows: Iterable[Html] | None = None) -> Html:
    """`rows` stand in for the table's own, where they need more than text. A long one is folded."""
    if content.title and rows is None and len(content.rows) > _MAX_OPEN_ROWS:
        summary = element("summary", f"{content.title} · {len(content.rows):,} rows")
        return element("details", summary, table(replace(content, title="")), class_="folded")
    if rows is None:
        rows = (element("tr", cells("td", row, content.text_columns)) for row in content.rows)
    header = element("thead", element("tr", cells("th", content.header, content.text_columns)))
    caption = element("caption", content.title) if content.title else None
    whole = element("table", caption, header if content.header else None, element("tbody", rows))
    return element("div", whole, class_="table wide" if len(content.header) > 7 else "table")


def cells(tag: str, row: Iterable[str], text_columns: int = 1) -> list[Html]:
    return [
        element(tag, cell, class_="text" if column < text_columns else None)
        for column, cell in enumerate(row)
    ]


def picture(png: bytes, caption: str) -> Html:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    image = Html(f'<img src="{source}" alt="{_joined(caption)}">')
    return element("figure", image, element("figcaption", caption))
