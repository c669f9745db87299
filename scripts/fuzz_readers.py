"""Fuzz one of the SDK's readers: on any bytes it must succeed or raise InputError.

    pip install atheris
    python scripts/fuzz_readers.py KIND [-max_total_time=60]

KIND is csv, geojson, gpx, kml, kmz, shapefile, wkt or workbook.
Further arguments go to libFuzzer, which writes a failing input to the current folder.
"""

import bz2
import gzip
import importlib
import io
import json
import lzma
import re
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

_BETWEEN = b"<next>"
_RING = "<LinearRing><coordinates>0,0,5 4,0,5 4,4,5 0,0,5</coordinates></LinearRing>"
_KML = (
    '<?xml version="1.0" encoding="ISO-8859-1"?><kml><Placemark><name>A</name><MultiGeometry>'
    f"<Polygon><outerBoundaryIs>{_RING}</outerBoundaryIs><innerBoundaryIs>{_RING}</innerBoundaryIs>"
    "</Polygon><Point><coordinates>1,2</coordinates></Point></MultiGeometry></Placemark></kml>"
)
_OVERLAYS = (
    "<kml><GroundOverlay><LatLonBox><north>4</north><south>1</south><east>-170</east><west>9</west>"
    "<rotation>30</rotation></LatLonBox></GroundOverlay><GroundOverlay><gx:LatLonQuad><coordinates>"
    "0,0 4,0 4,4 0,4</coordinates></gx:LatLonQuad></GroundOverlay><NetworkLink><Link><href>a/b.kml"
    '</href></Link></NetworkLink><Placemark><ExtendedData><Data name="weight"><value>2</value>'
    "</Data></ExtendedData><Model><altitudeMode>absolute</altitudeMode><Location><longitude>1"
    "</longitude><latitude>2</latitude></Location></Model></Placemark></kml>"
)
SEEDS = {
    "csv": [
        'name,lat,lon,height (ft),weight\n"A, b",37.5,126.9,10,"1,234.5"\n#1,-3e1,+4,,2\n',
        "Title\nsep=;\nOrt;Breite (°S);Länge\n;deg;deg\nKöln;50°56'15,2\"N;E 6 57 37\n",
        "Station Name;Latitud Sur;lon (+E, -W);elmask;elev (m)\nA;1 Sur;2;5;-999\n#N/A;#REF!;1\n",
        "x\ty\n1d2m3s\t4:5:6\n",
        "lat,lon,z,Min elev (deg),notes,crs\n37,5,126,9,,4326\n\nSource: none\n",
        'WKT,name,weight\n"POINT Z (1 2 3)",A,1\n"POLYGON ((0 0,4 0,4 4))",B,\n',
    ],
    "geojson": [
        '{"type":"FeatureCollection","crs":{"properties":{"name":"EPSG:4326"}},"features":[{"type":'
        '"Feature","properties":{"name":"A"},"geometry":{"type":"GeometryCollection","geometries":'
        '[{"type":"MultiPolygon","coordinates":[[[[0,0],[4,0],[4,4],[0,0]]]]},'
        '{"type":"Point","coordinates":[1,2e0,3]},{"type":"LineString","coordinates":[]}]}}]}',
        '\x1e{"type":"Feature","properties":{"weight":2,"ele":"3 ft","mask":5},"geometry":{"type":'
        '"MultiPoint","coordinates":[[1,2,3],[]]}}\n{"type":"Feature","geometry":null}',
        '{"results":[{"name":"A","min_horizon":5,"place":{"lat":1,"lng":"2 W"}}]}',
        '{"crs":"EPSG:4326+5773","geometry":{"type":"Point","coordinates":[1,2,3]}}',
    ],
    "gpx": [
        '<gpx><wpt lat="1" lon="2"><ele>3</ele><name>A</name><extensions><weight>2</weight>'
        '</extensions></wpt><trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>'
    ],
    "kml": [_KML, _OVERLAYS, '<!DOCTYPE k [<!ENTITY a "b">]><kml>&a;</kml>'],
    "wkt": [
        "SRID=4326;MULTIPOLYGON Z (((0 0 1, 4 0 1, 4 4 1, 0 0 1), EMPTY), ((5 5, 6 5, 6 6e0)))",
        "GEOMETRYCOLLECTION (POINT (1 2), MULTIPOINT ((1 2), 3 4), POLYGON EMPTY)",
        "SRID=3031;POLYGON ((1e5 0, 0 1e5, -1e5 -1e5)) SRID=4230;POINT M (1 2 3)",
    ],
}


def seeds(kind: str) -> list[bytes]:
    if kind == "shapefile":
        return [_shapefile("pointz", 1, 2, 3), _shapefile("poly", [[[0, 0], [4, 4], [4, 0]]])]
    if kind == "workbook":
        return [_workbook()]
    if kind != "kmz":
        return [text.encode(codec) for text in SEEDS[kind] for codec in ("utf-8", "utf-16")]
    kmz = _zipped({"doc.kml": _OVERLAYS.encode(), "a/b.kml": _KML.encode()})
    packed = (module.compress(_KML.encode()) for module in (gzip, bz2, lzma))
    return [kmz, _zipped({"inner.kmz": kmz}), *packed]


def _zipped(members: dict[str, bytes]) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in members.items():
            file.writestr(name, data)
    return archive.getvalue()


def _shapefile(method: str, *geometry: object) -> bytes:
    """Its files one after another: in an archive, checksums would stop every mutation."""
    parts = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with importlib.import_module("shapefile").Writer(**parts) as writer:
        writer.field("name", "C", 4)
        getattr(writer, method)(*geometry)
        writer.record("A")
    return _BETWEEN.join([*(part.getvalue() for part in parts.values()), b"EPSG:4326", b"1252"])


def _workbook() -> bytes:
    """Its parts one after another, each after its name, for the same reason."""
    with importlib.import_module("xlsxwriter").Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["lat", "lon", "height", "notes"])
        for column, code in enumerate(['[<0]0.0"S";0.0"N"', r"[h]\°mm\W", '0" ft"']):
            sheet.write(1, column, 1.5, book.add_format({"num_format": code}))
        sheet.write(1, 3, "=1/0", None, "#DIV/0!")
    with zipfile.ZipFile(data) as file:
        names = [name for name in file.namelist() if not re.search("theme|docProps", name)]
        return _BETWEEN.join(part for name in names for part in (name.encode(), file.read(name)))


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in (*SEEDS, "kmz", "shapefile", "workbook"):
        raise SystemExit(__doc__)
    atheris = importlib.import_module("atheris")
    with atheris.instrument_imports(include=["orbitloom"]):
        from orbitloom import InputError
        from orbitloom._readers.files import parse_points, parse_region

    def read(data: bytes) -> None:
        data, *rest = data.split(_BETWEEN)
        if sys.argv[1] == "workbook":
            names = (repr(name)[2:-1][:100] for name in [data, *rest][::2])
            data = _zipped(dict(zip(names, rest[::2], strict=False)))
        beside = dict(zip((".shx", ".dbf", ".prj", ".cpg"), rest, strict=False))
        for parse in (parse_points, parse_region):
            try:
                found = parse(data, "input", companion=beside.get)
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
