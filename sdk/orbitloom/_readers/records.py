"""A table from JSON that is a list of records, as web services give."""

from collections.abc import Iterator, Mapping
from typing import Any

from orbitloom._errors import InputError
from orbitloom._readers.columns.coordinates import is_header
from orbitloom._readers.numbers import cell_text
from orbitloom._readers.table import MAX_CELLS, Table

_DEEPEST = 3


def records_table(document: object, source: str) -> Table | None:
    """None unless the records name a latitude and a longitude, and are not GeoJSON.

    They may be a list, one record, or the only such list in an object, as under "results".
    """
    if isinstance(document, Mapping):
        if _is_geojson(document):
            return None
        lists = {key: value for key, value in document.items() if isinstance(value, list)}
        tables = {key: table for key, value in lists.items() if (table := _table(value, source))}
        if len(tables) > 1:
            raise InputError(f"{source} holds {len(tables)} lists of places. Keep one.")
        return next(iter(tables.values()), None) or _table([document], source)
    return _table(document, source) if isinstance(document, list) else None


def _is_geojson(node: Mapping[str, Any]) -> bool:
    return (
        isinstance(node.get("geometry"), Mapping)
        or isinstance(node.get("features"), list)
        or ("type" in node and any(key in node for key in ("geometry", "geometries")))
        or ("type" in node and isinstance(node.get("coordinates"), list))
    )


def _table(records: list[Any], source: str) -> Table | None:
    if not all(isinstance(record, Mapping) and not _is_geojson(record) for record in records):
        return None
    flat = [dict(_members(record, "", 1)) for record in records]
    header = list(dict.fromkeys(key for record in flat for key in record))
    if not is_header(header):
        return None
    if len(header) * len(flat) > MAX_CELLS:
        raise InputError(
            f"{source} has {len(flat):,} records and {len(header):,} keys among them. Keep only "
            "the keys that you need."
        )
    rows = [[cell_text(record.get(key)) for key in header] for record in flat]
    return Table(source, [(0, header), *enumerate(rows, 1)], noun="record")


def _members(record: Mapping[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, Mapping) and depth < _DEEPEST:
            yield from _members(value, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + key, value
