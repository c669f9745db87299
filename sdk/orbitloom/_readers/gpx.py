"""GPX, as GPS receivers and their programs write it."""

from orbitloom._errors import InputError, warn
from orbitloom._files.shapes import Shapes, add_geometry
from orbitloom._readers.markup import Element, is_number
from orbitloom._wording import quoted


def gpx_shapes(root: Element, source: str) -> Shapes:
    """Waypoints are points, and routes and tracks are lines, unless there are no waypoints."""
    shapes = Shapes(source)
    points = root.below("wpt")
    if points:
        shapes.line_count = len(root.below("rte", "trk"))
    elif points := root.below("rtept", "trkpt"):
        warn(
            "track_as_points",
            f"{source} has no waypoints, so the {len(points)} points of its routes and tracks "
            "were read.",
        )
    for point in points:
        place = f"{source}, line {point.line}"
        given = {name: point.attributes.get(name, "").strip() for name in ("lon", "lat")}
        given["ele"] = point.text_of("ele") or "0"
        for name, text in given.items():
            if not is_number(text):
                raise InputError(
                    f"{place}: {name} is {quoted(text)}. Give a number, with a decimal point."
                )
        # GDAL keeps a layer's other columns as extensions.
        extensions = (e for child in point.below("extensions") for e in child.children)
        properties = {"name": point.text_of("name")} | {e.tag: e.text for e in extensions if e.text}
        add_geometry(shapes, "point", list(map(float, given.values())), place, properties)
    return shapes
