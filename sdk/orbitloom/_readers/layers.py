"""Tells the formats of points and regions apart by their content, and walks through archives."""

import posixpath
import re
from dataclasses import dataclass, field
from urllib.parse import unquote

from orbitloom._errors import InputError, warn
from orbitloom._files.shapes import Shapes, geojson_shapes
from orbitloom._files.text import decode, parse_json_sequence
from orbitloom._readers import archive as archives
from orbitloom._readers.archive import Allowance, Archive, listed
from orbitloom._readers.delimited import delimited_table
from orbitloom._readers.gpx import gpx_shapes
from orbitloom._readers.kml import is_kml, kml_shapes
from orbitloom._readers.markup import parse_markup
from orbitloom._readers.records import records_table
from orbitloom._readers.shapefile import SHAPEFILE_MARK, Companion, shapefile_shapes
from orbitloom._readers.table import Table
from orbitloom._readers.wkt import OPENS_WKT, add_wkt
from orbitloom._readers.workbooks.sheets import OLD_WORKBOOK_MARK, workbook_table
from orbitloom._wording import quoted

# JSON may not have comments, but it is the JSON reader that should say so.
_OPENS_JSON = r"\s*(?:(?://.*\n|/\*.*\n)\s*+)*+(?:\{|\[\s*[\[{\d-])"
_EXPORT = "Export the layer as GeoJSON or as a shapefile."
_NOT_READ = {
    rb"SQLite format 3\0": f"a GeoPackage. {_EXPORT}",
    rb"fgb\x03": f"a FlatGeobuf file. {_EXPORT}",
    rb"PAR1[\0-\x1f]": f"a Parquet file. {_EXPORT}",
    rb"II[*+]\0|MM\0[*+]|\x89PNG|\xff\xd8\xff|%PDF-": "a picture. Draw the places on it in QGIS "
    "or Google Earth, and save those.",
}
# In an archive, only a name can tell a layer from the notes and metadata around it.
_LAYERS = (
    ".kml",
    ".kmz",
    ".shp",
    ".geojson",
    ".geojsonl",
    ".geojsons",
    ".gpx",
    ".wkt",
    ".zip",
    ".gz",
    ".bz2",
    ".xz",
)
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_OTHER_LAYERS = (".json", ".ndjson", ".jsonl", ".gml", ".gpkg", ".fgb")


@dataclass
class Layers:
    """What one file holds. `expected` ends the error for text that is of no known format."""

    encoding: str | None
    expected: str
    layers: list[Shapes | Table] = field(default_factory=list)
    _allowance: Allowance = field(default_factory=Allowance)
    _outside: list[str] = field(default_factory=list)

    def read(self, data: bytes, source: str, companion: Companion) -> None:
        links = self._add(data, source, companion, 0)
        if outside := list(dict.fromkeys(self._outside + links)):
            message = (
                f"{source} links to {listed(outside)}, outside it, and such links are not "
                "followed. Fetch what it links to, and give that file."
            )
            if not any(isinstance(layer, Table) or layer.besides([]) for layer in self.layers):
                raise InputError(message)
            warn("link_not_followed", message)

    def _add(self, data: bytes, source: str, companion: Companion, depth: int) -> list[str]:
        """Returns the links that the file makes."""
        for opening, what in _NOT_READ.items():
            if re.match(opening, data, re.DOTALL):
                raise InputError(f"{source} is {what}")
        if archives.is_packed(data):
            archives.require_shallow(depth, source)
            if not data.startswith(archives.ZIP_MARKS):
                inside = archives.decompress(data, source, self._allowance)
                return self._add(inside, source, companion, depth + 1)
            archive = Archive(data, source, self._allowance)
            if archives.is_workbook(archive):
                self.layers.append(workbook_table(data, archive, source))
            else:
                self._add_archive(archive, depth + 1)
        elif data.startswith(OLD_WORKBOOK_MARK):
            self.layers.append(workbook_table(data, None, source))
        elif data.startswith(SHAPEFILE_MARK):
            self.layers.append(shapefile_shapes(data, companion, source, self.encoding))
        else:
            return self._add_text(decode(data, source, self.encoding), source)
        return []

    def _add_text(self, text: str, source: str) -> list[str]:
        links: list[str] = []
        if re.match(_OPENS_JSON, text):
            document = parse_json_sequence(text, source)
            self.layers.append(records_table(document, source) or geojson_shapes(document, source))
        elif re.match(r"\s*<", text):
            root = parse_markup(text, source)
            if root.tag == "gpx":
                shapes = gpx_shapes(root, source)
            elif is_kml(root):
                shapes, links = kml_shapes(root, source)
            else:
                raise InputError(
                    f"{source} is XML of the kind <{root.tag[:40]}>, not KML or GPX. {_EXPORT}"
                )
            self.layers.append(shapes)
        elif re.match(OPENS_WKT, text):
            self.layers.append(add_wkt(Shapes(source), text, source))
        elif table := delimited_table(text, source):
            self.layers.append(table)
        else:
            first = text.lstrip().partition("\n")[0]
            raise InputError(f"{source} begins {quoted(first)}: {self.expected}")
        return links

    def _add_archive(self, archive: Archive, depth: int) -> None:
        def ending_in(endings: tuple[str, ...]) -> list[str]:
            return [name for name in archive.names if name.lower().endswith(endings)]

        # A KMZ is its main document, and what that links to.
        main = archive.find("doc.kml")
        tiers = (ending_in(_LAYERS), ending_in(_TABLES), ending_in(_OTHER_LAYERS))
        chosen = (
            [main] if main else next(filter(None, tiers), archive.names[: len(archive.names) == 1])
        )
        if not chosen:
            raise InputError(
                f"{archive.source} is an archive of {listed(archive.names) or 'nothing'}, with no "
                "shapefile (.shp), KML, GeoJSON, GPX, WKT or table among them."
            )
        if len(chosen) > 1:
            warn(
                "layers_joined",
                f"{archive.source}: {listed(chosen)} were read together. To read one alone, "
                "unpack the archive and give that file.",
            )
        seen = set(chosen)
        for name in chosen:  # It grows as links are found.
            source = f"{archive.source}/{name}"
            for link in self._add(archive.read(name), source, _beside(archive, name), depth):
                if (target := _linked(archive, name, link)) is None:
                    self._outside.append(link)
                elif target not in seen:
                    seen.add(target)
                    chosen.append(target)
        if unread := [name for tier in tiers for name in tier if name not in seen]:
            warn(
                "layers_ignored",
                f"{archive.source}: {listed(unread)} was not read. To read it, unpack the archive "
                "and give that file.",
            )


def _beside(archive: Archive, name: str) -> Companion:
    def companion(ending: str) -> bytes | None:
        found = archive.find(posixpath.splitext(name)[0] + ending)
        return None if found is None else archive.read(found)

    return companion


def _linked(archive: Archive, name: str, link: str) -> str | None:
    """The member that a link means. Some writers count from the archive's root."""
    path = link.replace("\\", "/")
    folders = (posixpath.dirname(name), "")
    paths = (posixpath.join(folder, p) for folder in folders for p in (path, unquote(path)))
    return next(filter(None, (archive.find(posixpath.normpath(p)) for p in paths)), None)
