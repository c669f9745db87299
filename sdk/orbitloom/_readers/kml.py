"""KML and KMZ, as Google Earth and GIS programs write them."""

import io
import lzma
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from orbitloom._errors import InputError
from orbitloom._shapes import Shapes, add_geometry
from orbitloom._wording import quoted

MAX_UNPACKED_BYTES = 256 * 2**20
_MAX_DEPTH = 200


@dataclass
class _Element:
    tag: str
    line: int
    children: list["_Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def below(self, tag: str) -> list["_Element"]:
        """The descendants with a tag, in order."""
        return [e for c in self.children for e in ([c] if c.tag == tag else c.below(tag))]


def unpack_kmz(data: bytes) -> bytes | None:
    """The main document of a KMZ, which is its first KML file. None for any other bytes."""
    if not data.startswith(b"PK\x03\x04"):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.infolist():
                if member.filename.lower().endswith(".kml"):
                    if member.file_size > MAX_UNPACKED_BYTES:
                        return None
                    with archive.open(member) as document:
                        return document.read(MAX_UNPACKED_BYTES)
    # zipfile has no single error for a damaged or encrypted archive.
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        OSError,
        OverflowError,
        RuntimeError,
        ValueError,
    ):
        pass
    return None


def kml_shapes(text: str, source: str) -> Shapes:
    shapes = Shapes(source)
    _collect(_parse(text, source), shapes, None)
    return shapes


def _parse(text: str, source: str) -> _Element:
    """A tree with line numbers. Prefixes are dropped, as files often leave them undeclared."""
    document = text.lstrip()
    lines_above = text.count("\n", 0, len(text) - len(document))
    parser = expat.ParserCreate("utf-8")
    path = [_Element("", 0)]

    def start(tag: str, attributes: object) -> None:
        element = _Element(tag.rpartition(":")[2].lower(), lines_above + parser.CurrentLineNumber)
        if len(path) > _MAX_DEPTH:
            raise InputError(f"{source}, line {element.line}: elements nest too deep.")
        path[-1].children.append(element)
        path.append(element)

    def refuse_entity(*declaration: object) -> NoReturn:
        raise InputError(f"{source} uses XML entities, which are not read. Remove its DOCTYPE.")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: path.pop()
    parser.CharacterDataHandler = lambda data: path[-1].text.append(data)
    parser.EntityDeclHandler = refuse_entity
    parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(document.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{source}, line {lines_above + error.lineno}: not valid KML "
            f"({expat.ErrorString(error.code)}). Mend that line, or export the file again."
        ) from None
    return path[0]


def _collect(element: _Element, shapes: Shapes, name: str | None) -> None:
    place = f"{shapes.source}, line {element.line}"
    if element.tag == "polygon":
        outer, inner = (
            [ring for boundary in element.below(side) for ring in boundary.below("coordinates")]
            for side in ("outerboundaryis", "innerboundaryis")
        )
        if len(outer) != 1:
            raise InputError(f"{place}: a Polygon needs one outerBoundaryIs with coordinates.")
        add_geometry(
            shapes, "polygon", [_positions(r, shapes.source) for r in outer + inner], place
        )
    elif element.tag in ("point", "linearring"):
        for coordinates in element.below("coordinates"):
            positions = _positions(coordinates, shapes.source)
            if element.tag == "point":
                add_geometry(shapes, "multipoint", positions, place, name)
            else:
                add_geometry(shapes, "polygon", [positions], place)
    elif element.tag in ("linestring", "track"):
        shapes.line_count += 1
    else:
        if element.tag == "placemark":
            names = ["".join(child.text) for child in element.children if child.tag == "name"]
            name = " ".join("".join(names[:1]).split()) or None
        for child in element.children:
            _collect(child, shapes, name)


def _positions(coordinates: _Element, source: str) -> list[list[float]]:
    """Tuples of longitude,latitude[,height] between spaces. Typed files pad the commas too."""
    text = ",".join(part.strip() for part in "".join(coordinates.text).split(","))
    positions = []
    for item in text.replace("\u2212", "-").split():
        numbers = item.split(",")
        if len(numbers) not in (2, 3) or not all(map(_is_number, numbers)):
            raise InputError(
                f"{source}, line {coordinates.line}: {quoted(item)} is not "
                "longitude,latitude[,height]. Use decimal points, and spaces between positions."
            )
        positions.append([float(number) for number in numbers])
    return positions


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?", text))
