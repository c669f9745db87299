"""KML, as Google Earth and GIS programs write it."""

import math
from dataclasses import dataclass, field

from orbitloom._errors import InputError, warn
from orbitloom._files.shapes import Properties, Shapes, add_geometry, ring
from orbitloom._readers.markup import Element, is_number
from orbitloom._wording import quoted

_FEATURES = ("document", "folder", "placemark", "groundoverlay", "networklink")
_GEOMETRIES = ("multigeometry", "polygon", "linearring", "linestring", "point")


def is_kml(root: Element) -> bool:
    return root.tag in ("kml", *_FEATURES, *_GEOMETRIES) or bool(root.below("placemark"))


def kml_shapes(root: Element, source: str) -> tuple[Shapes, list[str]]:
    """The shapes, and the addresses of the documents that this one links to."""
    document = _Document(Shapes(source))
    document.collect(root, {})
    if document.grounded:
        warn(
            "height_ignored",
            f"{source}: the altitude of {document.grounded} point(s) is tied to the ground, whose "
            "height is not in the file, so it was not used. Set their altitudeMode to absolute.",
        )
    return document.shapes, document.links


@dataclass
class _Document:
    shapes: Shapes
    links: list[str] = field(default_factory=list)
    grounded: int = 0

    def collect(self, element: Element, properties: Properties) -> None:
        shapes = self.shapes
        place = f"{shapes.source}, line {element.line}"
        if element.tag == "polygon":
            if not any(coordinates.text for coordinates in element.below("coordinates")):
                return  # An empty geometry, which its placemark counts.
            outer, inner = (
                [ring for boundary in element.below(side) for ring in boundary.below("coordinates")]
                for side in ("outerboundaryis", "innerboundaryis")
            )
            if len(outer) != 1:
                raise InputError(f"{place}: a Polygon needs one outerBoundaryIs with coordinates.")
            add_geometry(shapes, "polygon", [self._positions(r) for r in outer + inner], place)
        elif element.tag == "linearring":
            for coordinates in element.below("coordinates"):
                add_geometry(shapes, "polygon", [self._positions(coordinates)], place)
        elif element.tag == "point":
            positions = [p for c in element.below("coordinates") for p in self._positions(c)]
            self._add_points(element, positions, place, properties)
        elif element.tag == "model":
            for location in element.below("location"):
                position = _fields(location, place, "longitude", "latitude", altitude=0.0)
                self._add_points(element, [position], place, properties)
        elif element.tag in ("linestring", "track"):
            shapes.line_count += 1
        elif element.tag == "groundoverlay":
            quads = [c for quad in element.below("latlonquad") for c in quad.below("coordinates")]
            boxes = (_box(box, place) for box in element.below("latlonbox"))
            for corners in list(map(self._positions, quads)) or boxes:
                shapes.overlays.append([ring(corners + corners[:1], shapes, place)])
        elif element.tag == "networklink":
            self.links += [link.text_of("href") for link in element.below("link", "url")]
        else:
            before = self._count()
            if element.tag == "placemark":
                properties = _properties(element)
            for child in element.children:
                self.collect(child, properties)
            shapes.placeless_count += element.tag == "placemark" and self._count() == before

    def _count(self) -> int:
        return len(self.shapes.polygons) + len(self.shapes.points) + self.shapes.line_count

    def _add_points(
        self, geometry: Element, positions: list[list[float]], place: str, properties: Properties
    ) -> None:
        # With no mode, a globe draws the point on the ground; but GDAL and Google Earth still
        # write its height above the sea there.
        if geometry.text_of("altitudemode").lower() not in ("", "absolute"):
            self.grounded += sum(any(position[2:]) for position in positions)
            positions = [position[:2] for position in positions]
        add_geometry(self.shapes, "multipoint", positions, place, properties)

    def _positions(self, coordinates: Element) -> list[list[float]]:
        """Tuples of longitude,latitude[,height] between spaces. Typed files pad the commas too."""
        text = ",".join(part.strip() for part in coordinates.text.split(","))
        positions = []
        for item in text.replace("\u2212", "-").split():
            numbers = item.split(",")
            if len(numbers) not in (2, 3) or not all(map(is_number, numbers)):
                raise InputError(
                    f"{self.shapes.source}, line {coordinates.line}: {quoted(item)} is not "
                    "longitude,latitude[,height]. Use decimal points, and spaces between positions."
                )
            positions.append([float(number) for number in numbers])
        return positions


def _properties(placemark: Element) -> Properties:
    columns = {
        column.attributes.get("name", ""): column.text_of("value") or column.text
        for column in placemark.below("data", "simpledata")
    }
    name = placemark.text_of("name")
    return {"name": name, **columns} | {"name": name} if name else columns


def _fields(element: Element, place: str, *required: str, **optional: float) -> list[float]:
    numbers = []
    for tag in (*required, *optional):
        text = element.text_of(tag).replace("\u2212", "-") or str(optional.get(tag, ""))
        if not is_number(text) or not math.isfinite(float(text)):
            raise InputError(
                f"{place}: <{tag}> is {quoted(text)}. Give a number, with a decimal point."
            )
        numbers.append(float(text))
    return numbers


def _box(box: Element, place: str) -> list[list[float]]:
    """The outline of a LatLonBox, which turns anticlockwise about its centre."""
    west, east, south, north, rotation = _fields(
        box, place, "west", "east", "south", "north", rotation=0.0
    )
    east += 360 * (east < west)
    if east > 360:
        west, east = west - 360, east - 360
    lon, lat = (west + east) / 2, (south + north) / 2
    corners = [[west, south], [east, south], [east, north], [west, north]]
    if east - west > 180:  # So that its edges cannot be taken the short way.
        corners = [corners[0], [lon, south], *corners[1:3], [lon, north], corners[3]]
    if not rotation or not abs(lat) < 90:
        return corners
    cos, sin = math.cos(math.radians(rotation)), math.sin(math.radians(rotation))
    squeeze = math.cos(math.radians(lat))
    offsets = [((x - lon) * squeeze, y - lat) for x, y in corners]
    return [[lon + (x * cos - y * sin) / squeeze, lat + x * sin + y * cos] for x, y in offsets]
