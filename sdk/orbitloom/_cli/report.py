"""One HTML page that needs no other file, no network and no script."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from orbitloom._cli.tables import Table
from orbitloom._version import __version__
from orbitloom._wording import printable

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.7rem; margin-bottom: .2rem; }
h2 { font-size: 1.1rem; margin: 2rem 0 .5rem; }
section { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .8rem; border-bottom: 1px solid #e3e3e3; text-align: right; }
td + td { white-space: nowrap; }
th:first-child, td:first-child { text-align: left; padding-left: 0; }
img { display: block; max-width: 100%; max-height: 36rem; margin: 2rem auto; break-inside: avoid; }
.warning { border-left: 4px solid #e69f00; background: #fdf5e3; padding: .4rem .8rem; }
details, footer { margin-top: 2rem; color: #555; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; font-size: .8rem; }
"""
_MAX_REQUEST_LENGTH = 8000


def render_report(
    *,
    title: str,
    lead: str,
    warnings: Iterable[str],
    tables: Sequence[Table],
    pictures: Mapping[str, bytes],
    request: str,
) -> str:
    """The page. `pictures` maps descriptions to PNG files; they follow the headline tables."""
    above = max(len(tables) - 1, 1)
    if len(request) > _MAX_REQUEST_LENGTH:
        request = f"{request[:_MAX_REQUEST_LENGTH]}\n… (the whole request is in request.json)"
    parts = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(title)}</title>\n<style>{_STYLE}</style>",
        f"<h1>{_text(title)}</h1>\n<p>{_text(lead)}</p>",
        *(f'<p class="warning">{_text(warning)}</p>' for warning in warnings),
        *map(_table, tables[:above]),
        *(_image(description, png) for description, png in pictures.items()),
        *map(_table, tables[above:]),
        f"<details><summary>The request</summary><pre>{escape(request)}</pre></details>",
        f"<footer>Made with Orbitloom {__version__}. Borders from Natural Earth.</footer>\n</html>",
    ]
    return "\n".join(parts)


def _text(text: str) -> str:
    return escape(printable(text))


def _table(table: Table) -> str:
    rows = [_row("th", table.header), *(_row("td", row) for row in table.rows)]
    return f"<section><h2>{_text(table.title)}</h2>\n<table>\n{''.join(rows)}</table></section>"


def _row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(c)}</{tag}>' for c in cells)}</tr>\n" if cells else ""


def _image(description: str, png: bytes) -> str:
    data = base64.b64encode(png).decode()
    return f'<img alt="{_text(description)}" src="data:image/png;base64,{data}">'
