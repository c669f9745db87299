"""Make the SDK's country outlines from Natural Earth, with ISO 3166 codes and names.

    npm pack world-atlas@2.0.2 i18n-iso-countries@7.14.0
    python scripts/make_countries.py world-atlas-2.0.2.tgz i18n-iso-countries-7.14.0.tgz

Needs shapely. The sources are credited in sdk/NOTICE.
"""

import argparse
import gzip
import itertools
import json
import tarfile
from pathlib import Path
from typing import Any

import shapely
from shapely.affinity import scale, translate

OUTPUT = Path(__file__).parents[1] / "sdk" / "orbitloom" / "_data" / "countries.json.gz"
STEPS_PER_DEGREE = 500  # About 200 m, as fine as the source.
KOSOVO = "983"  # Natural Earth gives it no number; this is the one in the table of codes.
# Names in common use that neither source lists.
MORE_NAMES = {
    "CD": ["DR Congo", "DRC", "Congo-Kinshasa"],
    "CG": ["Congo-Brazzaville"],
    "CV": ["Cabo Verde"],
    "GB": ["Britain"],
    "MM": ["Burma"],
    "SZ": ["Swaziland"],
    "TL": ["East Timor"],
    "VA": ["Vatican City"],
}

Line = list[tuple[float, float]]


def read_member(archive: Path, name: str) -> Any:
    with tarfile.open(archive) as package:
        member = package.extractfile(f"package/{name}")
        assert member is not None
        return json.load(member)


def decode_arcs(topology: dict[str, Any]) -> list[Line]:
    """TopoJSON keeps each arc as whole steps from one vertex to the next."""
    (lon_step, lat_step), (lon_0, lat_0) = (
        topology["transform"][k] for k in ("scale", "translate")
    )
    arcs = []
    for arc in topology["arcs"]:
        xs, ys = (itertools.accumulate(axis) for axis in zip(*arc, strict=True))
        arcs.append(
            [(lon_0 + x * lon_step, lat_0 + y * lat_step) for x, y in zip(xs, ys, strict=True)]
        )
    return arcs


def ring_area(ring: Line) -> shapely.Geometry:
    """What a ring on the sphere encloses, cut at the antimeridian."""
    unwrapped = ring[:1]
    for lon, lat in ring[1:]:
        unwrapped.append((lon + 360 * round((unwrapped[-1][0] - lon) / 360), lat))
    (first_lon, _), (last_lon, _) = unwrapped[0], unwrapped[-1]
    if abs(last_lon - first_lon) > 180:  # Only Antarctica's coast circles the globe.
        unwrapped += [(last_lon, -90), (first_lon, -90)]
    area = shapely.make_valid(shapely.Polygon(unwrapped))
    world = shapely.box(-180, -90, 180, 90)
    return shapely.union_all([translate(area, turn) & world for turn in (-360, 0, 360)])


def country_area(geometry: dict[str, Any], arcs: list[Line]) -> shapely.Geometry:
    parts = []
    for polygon in geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]:
        rings = [
            [p for i in ring for p in (arcs[i] if i >= 0 else arcs[~i][::-1])] for ring in polygon
        ]
        # The source wraps Antarctica's coast in a ring of no size around the pole.
        outer, *holes = (ring_area(ring) for ring in rings if any(lat > -89.9 for _, lat in ring))
        parts.append(shapely.difference(outer, shapely.union_all(holes)))
    return shapely.union_all(parts)


def encode_polygons(area: shapely.Geometry) -> list[list[list[int]]]:
    """Each ring as whole steps in longitude and latitude, alternating, which compress well."""
    scaled = scale(area, STEPS_PER_DEGREE, STEPS_PER_DEGREE, origin=(0, 0))
    parts = [part for part in shapely.get_parts(scaled) if isinstance(part, shapely.Polygon)]
    polygons = []
    for polygon in shapely.get_parts(shapely.set_precision(shapely.union_all(parts), 1)):
        if isinstance(polygon, shapely.Polygon):
            rings = [[(0.0, 0.0), *ring.coords] for ring in (polygon.exterior, *polygon.interiors)]
            polygons.append([_steps(ring) for ring in rings])
    return polygons


def _steps(ring: list[Any]) -> list[int]:
    return [round(b[axis] - a[axis]) for a, b in itertools.pairwise(ring) for axis in (0, 1)]


def make_countries(atlas: Path, iso: Path) -> list[dict[str, Any]]:
    topology = read_member(atlas, "countries-50m.json")
    arcs = decode_arcs(topology)
    codes = {row[2]: row[:3] for row in read_member(iso, "codes.json")}
    iso_names = read_member(iso, "langs/en.json")["countries"]

    territories: dict[str, list[dict[str, Any]]] = {}
    for geometry in topology["objects"]["countries"]["geometries"]:
        name = geometry["properties"]["name"]
        key = KOSOVO if name == "Kosovo" else geometry.get("id", name)
        territories.setdefault(key, []).append(geometry)

    countries = []
    for key, geometries in sorted(territories.items()):
        names = [geometries[0]["properties"]["name"]]
        if key in codes:
            listed = iso_names[codes[key][0]]
            names += [listed] if isinstance(listed, str) else listed
            names += MORE_NAMES.get(codes[key][0], [])
        area = shapely.union_all([country_area(geometry, arcs) for geometry in geometries])
        countries.append(
            {
                "names": sorted(dict.fromkeys(names), key=lambda name: "." in name),
                "codes": codes.get(key, []),
                "polygons": encode_polygons(area),
            }
        )
    return countries


def main() -> None:
    parser = argparse.ArgumentParser(description="Make the SDK's country outlines.")
    parser.add_argument("atlas", type=Path, help="the world-atlas archive")
    parser.add_argument("iso", type=Path, help="the i18n-iso-countries archive")
    arguments = parser.parse_args()
    countries = make_countries(arguments.atlas, arguments.iso)
    document = {"steps_per_degree": STEPS_PER_DEGREE, "countries": countries}
    OUTPUT.write_bytes(gzip.compress(json.dumps(document, separators=(",", ":")).encode(), mtime=0))
    print(f"{len(countries)} countries in {OUTPUT.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
