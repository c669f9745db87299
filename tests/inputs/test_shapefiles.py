"""Shapefiles, zipped or loose, and the coordinate systems of any layer."""

import json
import sys
from types import SimpleNamespace

import pyproj
import pytest
import shapely

import orbitloom as ol
from orbitloom._files.coordinate_systems import DEGREE_CODES
from tests.coverage.building import codes
from tests.inputs.writing import area_km2, shapefile_parts, workbook, zipped
from tests.regions.building import geojson, polygon, rectangle, rectangle_km2, refused, survey

# A shapefile's outer rings run clockwise, and its holes the other way.
RINGS = [rectangle(45, 47, 10, 12)[::-1], rectangle(45.5, 46, 10.5, 11)]
RINGS_KM2 = rectangle_km2(45, 47, 2) - rectangle_km2(45.5, 46, 0.5)
AREA = shapefile_parts("poly", [[RINGS]])
COLUMNS = {"NAME": ["Köln", "Gone", "Lima"], "POP": [1.234, 5, 9e6], "min_elevat": [5, 5, 10]}
PLACES = [(6.96, 50.94, 55), (0, 0, 0), (-77, -12, 150)]


def without(parts, *endings):
    return {name: data for name, data in parts.items() if not name.endswith(endings)}


def named(system, document):
    return document | {"crs": {"type": "name", "properties": {"name": system}}}


@pytest.mark.parametrize("given", ["layer.shp", "layer.dbf", "layer.shx"])
def test_a_loose_shapefile(saved, given):
    paths = {name: saved(data, name) for name, data in AREA.items()}
    assert area_km2(ol.read_region(paths[given])) == pytest.approx(RINGS_KM2)


@pytest.mark.parametrize(
    "parts",
    [
        {f"Export/{name.upper()}": data for name, data in AREA.items()} | {"layer.shp.xml": "<a/>"},
        without(AREA, "shx", "dbf"),
        shapefile_parts("polyz", [[[[(*corner, 7) for corner in ring] for ring in RINGS]]]),
    ],
    ids=["in a folder", "bare", "with heights"],
)
def test_a_zipped_shapefile(saved, parts):
    assert area_km2(ol.read_region(saved(zipped(parts)))) == pytest.approx(RINGS_KM2)


@pytest.mark.parametrize(
    ("encoding", "page"), [("utf-8", ""), ("cp1252", "1252"), ("cp850", "OEM 850")]
)
def test_points_keep_their_columns_and_lose_deleted_rows(saved, encoding, page):
    parts = shapefile_parts("pointz", PLACES, COLUMNS, encoding=encoding) | {"layer.cpg": page}
    parts["layer.dbf"] = parts["layer.dbf"].replace(b" Gone", b"*Gone")
    assert ol.read_points(saved(zipped(parts)), weight_column="pop") == (
        ol.Point(
            lat_deg=50.94, lon_deg=6.96, name="Köln", height_m=55, weight=1.234, min_elevation_deg=5
        ),
        ol.Point(
            lat_deg=-12, lon_deg=-77, name="Lima", height_m=150, weight=9e6, min_elevation_deg=10
        ),
    )


@pytest.mark.parametrize(
    ("parts", "said"),
    [
        (without(shapefile_parts("pointz", PLACES), "prj"), "no .prj"),
        (without(shapefile_parts("pointz", PLACES), "dbf"), "no .dbf"),
        (shapefile_parts("pointz", PLACES, COLUMNS, encoding="cp1252"), "Windows-1252"),
        (
            shapefile_parts("pointz", PLACES, COLUMNS, encoding="cp1252") | {"layer.cpg": "UTF-8"},
            "not utf-8, as its .cpg says",
        ),
        (shapefile_parts("pointz", [*PLACES, ()]), r"1 feature\(s\) with no geometry"),
    ],
)
def test_what_is_assumed_or_left_out_is_said(saved, parts, said):
    with pytest.warns(ol.OrbitloomWarning, match=said):
        assert len(ol.read_points(saved(zipped(parts)))) == 3


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        (without(shapefile_parts("point", [(5e5, 5e6)]), "prj"), "no .prj.*not degrees"),
        (AREA | {"layer.prj": 'LOCAL_CS["Site grid",UNIT["metre",1]]'}, "'Site grid'"),
        (shapefile_parts("poly", [[RINGS]], system=32632), "UTM_Zone_32N.*look like degrees"),
        (AREA | {"layer.shp": AREA["layer.shp"][:-20]}, "cut short"),
        (
            AREA | {"layer.dbf": shapefile_parts("pointz", PLACES)["layer.dbf"]},
            "1 shapes but 3 rows",
        ),
    ],
)
def test_a_shapefile_that_cannot_be_read_says_why(saved, parts, cause):
    with pytest.raises(ol.InputError, match=cause):
        ol.read_region(saved(zipped(parts)))


@pytest.mark.parametrize(
    ("system", "x", "y", "lon", "lat"),
    [
        # The worked examples of IOGP's Guidance Note 7-2, on their own datums, which lie within
        # 0.002° of WGS 84: the British grid, Texas in feet, and Web Mercator.
        (27700, 577_274.99, 69_740.50, 0.5, 50.5),
        (32040, 2_963_503.91, 254_759.80, -96, 28.5),
        (3857, -11_169_055.58, 2_800_000.00, -100.33333, 24.38179),
    ],
)
def test_projected_points_are_converted_in_every_format(saved, system, x, y, lon, lat):
    point = {"type": "Point", "coordinates": [x, y]}
    for source in (
        saved(zipped(shapefile_parts("point", [(x, y)], system=system)), "a"),
        saved(json.dumps(named(f"urn:ogc:def:crs:EPSG::{system}", point)), "b"),
        saved(f"SRID={system};POINT ({x} {y})", "c"),
        SimpleNamespace(__geo_interface__=point, crs=pyproj.CRS(system)),
    ):
        (found,) = ol.read_points(source)
        assert (found.lon_deg, found.lat_deg) == pytest.approx((lon, lat), abs=0.002)


@pytest.mark.parametrize(
    ("system", "bounds"),
    [
        pytest.param(3035, (3e6, 2e6, 5e6, 4e6), id="long edges"),
        pytest.param("ESRI:102006", (-2e6, 5e5, 0, 1e6), id="across the antimeridian"),
        pytest.param(6932, (-1e6, -2e6, 2e6, 1e6), id="round a pole"),
        pytest.param(6933, (-1.7e7, -5e6, 1.7e7, 5e6), id="nearly round the world"),
    ],
)
def test_a_box_on_an_equal_area_map_keeps_its_area(saved, system, bounds):
    box = shapely.box(*bounds, ccw=False)
    parts = shapefile_parts("poly", [[[list(box.exterior.coords)]]], system=system)
    assert area_km2(ol.read_region(saved(zipped(parts)))) == pytest.approx(box.area / 1e6, rel=1e-5)


# Long definitions, feet, northing first, grads from Paris, heights, and axes to the west and south.
@pytest.mark.parametrize(
    "code", [24378, 24383, 2263, 3006, 4807, 4979, 5513, 5514, 7405, 9707, 2053]
)
@pytest.mark.parametrize("form", ["WKT1_GDAL", "WKT1_ESRI", "WKT2_2019"])
def test_a_whole_definition_is_read_as_proj_reads_its_code(saved, code, form):
    crs = pyproj.CRS(4326 if (code, form) == (4979, "WKT1_GDAL") else code)  # It has no such form.
    west, south, east, north = crs.area_of_use.bounds
    place = (2 * west + east) / 3, (2 * south + north) / 3
    x, y = pyproj.Transformer.from_crs(4326, crs.to_2d(), always_xy=True).transform(*place)
    parts = shapefile_parts("point", [(x, y)]) | {"layer.prj": crs.to_wkt(form)}
    (found,) = ol.read_points(saved(zipped(parts)))
    assert (found.lon_deg, found.lat_deg) == pytest.approx(place, abs=1e-5)


@pytest.mark.parametrize(("code", "numbers"), [(4901, (1, 52)), (27500, (5e5, 3e5))])
def test_a_datum_shift_does_not_lose_the_prime_meridian(saved, code, numbers):
    parts = shapefile_parts("point", [numbers], system=code)
    with pytest.warns(ol.OrbitloomWarning, match="doubtful_system"):
        (found,) = ol.read_points(saved(zipped(parts)))
    place = pyproj.Transformer.from_crs(code, 4326, always_xy=True).transform(*numbers)
    assert (found.lon_deg, found.lat_deg) == pytest.approx(place, abs=1e-5)


@pytest.mark.parametrize("code", [8044, 8045, 9311])
def test_a_definition_at_odds_with_its_code_is_refused(saved, code):
    parts = shapefile_parts("point", [(5e4, 3e4)], system=code)
    with pytest.raises(ol.InputError, match=f"EPSG:{code} of that name.* Export it"):
        ol.read_points(saved(zipped(parts)))


@pytest.mark.parametrize(
    ("system", "height_m"),
    [
        ("EPSG:4326+5773", 100),
        ("urn:ogc:def:crs,crs:EPSG::4326,crs:EPSG::6360", 30.48),
        ("EPSG:4326+5715", -100),
        ("WGS 84 + EGM96 height", 100),
    ],
)
def test_a_compound_system_gives_its_heights_unit_and_direction(saved, system, height_m):
    point = named(system, {"type": "Point", "coordinates": [1, 2, 100]})
    (found,) = ol.read_points(saved(json.dumps(point)))
    assert (found.lon_deg, found.lat_deg, found.height_m) == pytest.approx((1, 2, height_m), 1e-5)


@pytest.mark.parametrize("system", ["foo", "UTM", "Amersfoort:", "not EPSG:4326", "+proj=longlat"])
def test_a_system_is_not_guessed_from_a_likeness(saved, system):
    with pytest.raises(ol.InputError, match="cannot be converted"):
        ol.read_points(saved(json.dumps(named(system, {"type": "Point", "coordinates": [1, 2]}))))


@pytest.mark.parametrize("form", ["WKT1_GDAL", "WKT1_ESRI"])
def test_without_proj_only_wgs_84_in_degrees_is_read(saved, monkeypatch, form):
    plain = pyproj.CRS(4326).to_wkt(form)
    others = [pyproj.CRS(code).to_wkt(form) for code in (32631, 4267, 24378)]
    others += [plain.replace('"Greenwich",0', '"Greenwich",2'), plain.replace("0.01745", "0.01570")]
    parts = shapefile_parts("point", [(1, 2)])
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert ol.read_points(saved(zipped(parts | {"layer.prj": plain})))[0].lat_deg == 2
    for other in others:
        with pytest.raises(ol.InputError, match=r"orbitloom\[files\]"):
            ol.read_points(saved(zipped(parts | {"layer.prj": other})))


@pytest.mark.parametrize(
    ("name", "encoding", "driver", "cpg"),
    [
        ("Северная", "cp1251", 0xC9, ""),
        ("Северная", "cp866", 0x65, ""),
        ("北京", "cp936", 0x4D, ""),
        ("莫", "cp936", 0x4D, ""),  # Its bytes are valid UTF-8 too.
        ("東京", "cp932", 0x13, ""),
        ("Köln", "utf-8", 0x03, ""),
        ("Αθήνα", "cp1253", 0xC9, "1253"),
    ],
)
def test_a_tables_own_code_page(saved, name, encoding, driver, cpg):
    parts = shapefile_parts("point", [(1, 2)], {"name": [name]}, encoding=encoding)
    table = parts["layer.dbf"]
    parts |= {"layer.dbf": table[:29] + bytes([driver]) + table[30:], "layer.cpg": cpg}
    assert ol.read_points(saved(zipped(parts)))[0].name == name


def test_the_systems_read_as_they_stand_are_within_metres_of_wgs_84():
    for code in DEGREE_CODES:
        crs = pyproj.CRS(code)
        assert crs.is_geographic
        assert crs.prime_meridian.longitude == 0
        assert crs.ellipsoid.semi_major_metre == 6_378_137


def test_without_the_extra_the_error_names_it(saved, monkeypatch):
    for module in ("shapefile", "pyproj", "python_calamine"):
        monkeypatch.setitem(sys.modules, module, None)
    for content, what in (
        (zipped(AREA), "is a shapefile"),
        (workbook(Sheet=[["lat", "lon"], [1, 2]]), "is a workbook"),
        ("SRID=32632;POINT (5e5 5e6)", "32632"),
    ):
        with pytest.raises(ol.InputError, match=rf"{what}.*orbitloom\[files\]"):
            ol.read_points(saved(content))
    assert ol.read_points(saved("SRID=4674;POINT (1 2)")) == (ol.Point(lat_deg=2, lon_deg=1),)


def test_the_service_reads_no_projected_system_as_degrees():
    pointer, message = refused(geojson(named("EPSG:3857", polygon(*RINGS))))
    assert (pointer, "EPSG:3857" in message) == ("/region/geojson/crs", True)
    assert codes(survey(geojson(named("EPSG:4267", polygon(*RINGS))))) == ["crs_ignored"]
    assert codes(survey(geojson(named("urn:ogc:def:crs:OGC:1.3:CRS84", polygon(*RINGS))))) == []
