"""GeoJSON, KML, KMZ, WKT and objects give one and the same region."""

import io
import json
import zipfile
from collections.abc import Callable
from pathlib import Path

import pytest
import shapely
from shapely.geometry import shape

import orbitloom as ol

Saved = Callable[..., Path]

RINGS = [[[0, 0], [9, 0], [9, 8.5], [0, 0]], [[5, 1], [8, 1], [8, 4], [5, 1]]]
POLYGON = {"type": "Polygon", "coordinates": RINGS}
WKT = "POLYGON ((0 0, 9 0, 9 8.5, 0 0), (5 1, 8 1, 8 4, 5 1))"
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><Placemark><name>Côte</name><Polygon>
<innerBoundaryIs><LinearRing>
<coordinates>5,1 8,1 8,4 5,1</coordinates></LinearRing></innerBoundaryIs>
<outerBoundaryIs><LinearRing><coordinates>
  0,0,10 9, 0, 10
  9,8.5,10 0,0,10
</coordinates></LinearRing></outerBoundaryIs>
</Polygon></Placemark></Folder></kml>"""


def zipped(name: str, text: str) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, text)
    return archive.getvalue()


SAME_REGION = {
    "geojson": json.dumps(POLYGON),
    "geojson utf-16": json.dumps(POLYGON).encode("utf-16"),
    "feature": json.dumps(
        {"type": "Feature", "properties": {"gdp": float("nan")}, "geometry": POLYGON}
    ),
    "crs84": json.dumps(
        POLYGON | {"crs": {"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}}
    ),
    "kml": KML,
    "kml utf-16": KML.replace("UTF-8", "UTF-16").encode("utf-16"),
    "kml latin-1": KML.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "kml after a blank line": f"\n{KML}",
    "kml prefixed": KML.replace("Polygon>", "kml:Polygon>"),
    "kmz": zipped("doc.kml", KML),
    "wkt": WKT,
    "ewkt": f'"SRID=4326;multi{WKT.lower().replace("((", "(((")})"\r\n',
    "wkt z": "POLYGON Z((0 0 1,9 0 1,9 85e-1 1,0 0 1),(5 1 1,8 1 1,8 4 1,5 1 1))",
    "wkt collection": f"GEOMETRYCOLLECTION ({WKT}, POLYGON EMPTY)",
}


@pytest.mark.parametrize("form", SAME_REGION)
def test_every_format_gives_the_same_polygon(saved: Saved, form: str) -> None:
    assert ol.read_region(saved(SAME_REGION[form])).geojson == POLYGON


def test_an_object_gives_its_region_or_its_points() -> None:
    assert ol.read_region(shapely.from_wkt(WKT)).geojson == POLYGON
    assert ol.read_points(shapely.MultiPoint([(1, 2)])) == (ol.Point(lat_deg=2, lon_deg=1),)


def test_overlapping_polygons_count_once(saved: Saved, client: ol.Client) -> None:
    once, twice = (client.grid(ol.read_region(saved(text))) for text in (WKT, f"{WKT}\n{WKT}"))
    assert twice.area_km2 == pytest.approx(once.area_km2)


def test_a_mixed_file_gives_what_was_asked_for_and_says_what_it_left(saved: Saved) -> None:
    pin = "<Placemark><name>Pin</name><Point><coordinates>3,2</coordinates></Point></Placemark>"
    path = saved(KML.replace("</Folder>", f"{pin}</Folder>"))
    with pytest.warns(ol.OrbitloomWarning, match="1 point"):
        assert ol.read_region(path).geojson == POLYGON
    with pytest.warns(ol.OrbitloomWarning, match="1 polygon"):
        assert ol.read_points(path) == (ol.Point(lat_deg=2, lon_deg=3, name="Pin"),)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("MULTIPOINT ((1 2), 3 4)", "no polygon, only 2 point"),
        ("POLYGON ((37 127, 38 127, 38 128))", "swapped"),
        ("POLYGON ((3e5 4e6, 4e5 4e6, 4e5 5e6))", "projected metres"),
        ("SRID=3857;POLYGON ((0 0, 1 0, 1 1))", "coordinate system"),
        ("POLYGON ((0,5 0,5, 1,5 0,5, 1,5 1,5))", "decimal points"),
        ("POLYGON ((0 0, 1 0 1 1, 0 1, 0 0))", "Check the commas"),
        ("POLYGON ((0 0,\n1 0, 1 1)", "line 2: expected '\\)', not the end"),
        ("POLYGON ((0 0, 1 1))", "needs 3"),
        ("POLYGON ((1e999 0, 1 0, 1 1))", "expected a longitude"),
        ("GEOMETRYCOLLECTION(" * 2000, "line 1"),
        ("name,lat,lon", "expected GeoJSON, KML, or WKT"),
        (json.dumps(POLYGON | {"crs": {"properties": {"name": "EPSG:5179"}}}), "EPSG:5179"),
        (json.dumps(POLYGON | {"coordinates": RINGS[0]}), "Check the brackets"),
        (json.dumps(POLYGON).replace("8.5", "NaN"), "expected a longitude"),
        (json.dumps(POLYGON).replace("8.5", "9" * 400), "expected a longitude"),
        ('{"type": "Topology"}', "not a GeoJSON type"),
        ('{"type": "Polygon",\n"coordinates": [],}', "line 2"),
        ("[" * 100_000, "nests too deep"),
        (KML.replace("</Folder>", ""), "line 9: not valid KML"),
        (KML.replace("9,8.5,10", "9,0,8,5,10"), "line 5: '9,0,8,5,10'"),
        ('<!DOCTYPE k [<!ENTITY a "aa">]><kml>&a;</kml>', "entities"),
        ("<a>" * 5000, "nest too deep"),
        (zipped("doc.kml", KML)[:-30], "archive"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_cannot_be_read_is_named(saved: Saved, content: str | bytes, message: str) -> None:
    with pytest.raises(ol.InputError, match=message):
        ol.read_region(saved(content))


def test_real_outlines_agree_with_the_packaged_ones(reference_data: Path) -> None:
    features = ol.read_region(reference_data / "ne_110m_six_countries.geojson").geojson["features"]
    read = shapely.union_all([shapely.make_valid(shape(f["geometry"])) for f in features])
    codes = ("AQ", "CL", "FJ", "KR", "RU", "ZA")
    packaged = shapely.union_all([shape(ol.country(code).geojson) for code in codes])
    # The two are drawn at different scales, so their coasts differ by a few percent.
    assert (read & packaged).area / (read | packaged).area > 0.95
