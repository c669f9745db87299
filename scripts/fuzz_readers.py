"""Fuzz one of the SDK's readers: on any bytes it must succeed or raise InputError.

    pip install atheris
    python scripts/fuzz_readers.py csv|geojson|kml|kmz|wkt [-max_total_time=60]

Further arguments go to libFuzzer, which writes a failing input to the current folder.
"""

import importlib
import io
import json
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

_RING = "<LinearRing><coordinates>0,0,5 4,0,5 4,4,5 0,0,5</coordinates></LinearRing>"
_KML = (
    '<?xml version="1.0" encoding="ISO-8859-1"?><kml><Placemark><name>A</name><MultiGeometry>'
    f"<Polygon><outerBoundaryIs>{_RING}</outerBoundaryIs><innerBoundaryIs>{_RING}</innerBoundaryIs>"
    "</Polygon><Point><coordinates>1,2</coordinates></Point></MultiGeometry></Placemark></kml>"
)
SEEDS = {
    "csv": [
        'name,lat,lon,height (ft),weight\n"A, b",37.5,126.9,10,"1,234.5"\n#1,-3e1,+4,,2\n',
        "Title\nsep=;\nOrt;Breite (°S);Länge\n;deg;deg\nKöln;50°56'15,2\"N;E 6 57 37\n",
        "x\ty\n1d2m3s\t4:5:6\n",
    ],
    "geojson": [
        '{"type":"FeatureCollection","crs":{"properties":{"name":"EPSG:4326"}},"features":[{"type":'
        '"Feature","properties":{"name":"A"},"geometry":{"type":"GeometryCollection","geometries":'
        '[{"type":"MultiPolygon","coordinates":[[[[0,0],[4,0],[4,4],[0,0]]]]},'
        '{"type":"Point","coordinates":[1,2e0,3]},{"type":"LineString","coordinates":[]}]}}]}'
    ],
    "kml": [_KML, '<!DOCTYPE k [<!ENTITY a "b">]><kml>&a;</kml>'],
    "wkt": [
        "SRID=4326;MULTIPOLYGON Z (((0 0 1, 4 0 1, 4 4 1, 0 0 1), EMPTY), ((5 5, 6 5, 6 6e0)))",
        "GEOMETRYCOLLECTION (POINT (1 2), MULTIPOINT ((1 2), 3 4), POLYGON EMPTY)",
    ],
}


def seeds(kind: str) -> list[bytes]:
    if kind != "kmz":
        return [text.encode(codec) for text in SEEDS[kind] for codec in ("utf-8", "utf-16")]
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as kmz:
        kmz.writestr("doc.kml", _KML)
    return [archive.getvalue()]


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in (*SEEDS, "kmz"):
        raise SystemExit(__doc__)
    atheris = importlib.import_module("atheris")
    with atheris.instrument_imports(include=["orbitloom"]):
        from orbitloom import InputError
        from orbitloom._readers.files import parse_points, parse_region

    def read(data: bytes) -> None:
        for parse in (parse_points, parse_region):
            try:
                found = parse(data, "input")
            except InputError:
                continue
            for model in found if isinstance(found, tuple) else [found]:
                json.dumps(model.to_dict(), allow_nan=False)

    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as corpus:
        for index, seed in enumerate(seeds(sys.argv[1])):
            Path(corpus, str(index)).write_bytes(seed)
        atheris.Setup([sys.argv[0], corpus, "-timeout=5", *sys.argv[2:]], read)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
