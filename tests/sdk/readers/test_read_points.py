"""A table gives the same points however it was saved, or an error with the line and the cause."""

from collections.abc import Callable
from pathlib import Path

import pytest

import orbitloom as ol

Saved = Callable[..., Path]

CLEAN = "name,latitude,longitude\nKöln,50.9375,6.96\nSão Paulo,-23.55,-46.625\n"
POINTS = [("Köln", 50.9375, 6.96), ("São Paulo", -23.55, -46.625)]
SAME_POINTS = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted commas": 'name,lat,lon\nKöln,"50,9375","6,96"\n"São Paulo" ,"-23,55","-46,625"',
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces": 'name  lat  lon\nKöln  50.9375  6.96 \n"São Paulo" -23.55 -46.625',
    "title and gaps": "Cities, 2026\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "title like a header": "Cities by latitude, longitude\n" + CLEAN,
    "comments": "# lat, lon in degrees\n" + CLEAN + "# the end\n",
    "header twice": CLEAN.replace("São", "name,latitude,longitude\nSão"),
    "units row": CLEAN.replace("Köln", ",deg,deg\nKöln"),
    "dashes for units": CLEAN.replace("Köln", ",-,-\nKöln"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "capital for south": "name,lat,lon\nKöln,50D56M15SN,6D57M36S\nSão Paulo,23d33m00S,-46d37m30s",
    "order": "id,LNG,City,Lat (°)\n1,6.96,Köln,50.9375\n2,-46.625,São Paulo,−23.55",
    "x and y": "X,Y,Name\n6.96,50.9375,Köln\n-46.625,-23.55,São Paulo",
    "camel case": CLEAN.replace("latitude,longitude", "decimalLatitude,decimalLongitude"),
    "korean": CLEAN.replace("name,latitude,longitude", "이름,위도,경도"),
    "german": CLEAN.replace("name,latitude,longitude", "Ort,Breite,Länge"),
    "hemispheres": "name,lat,lon\nKöln,50.9375 N,E6.96\nSão Paulo,23.55°S,46.625 west",
    "sexagesimal": "name,lat,lon\nKöln,50°56'15\"N,6° 57′ 36″ E\nSão Paulo,-23:33:00,W 46 37.5",
    "letters": "name,lat,lon\nKöln,50d56m15s,6d57m36sE\nSão Paulo,23d33m00sS,-46d37m30s",
    "hemisphere columns": "name,lat,N/S,lon,E/W\nKöln,50.9375,N,6.96,E\nSão Paulo,23.55,S,46.625,W",
    "hemisphere where needed": "name,lat,lat_dir,lon,\nKöln,50.9375,,6.96,\n"
    "São Paulo,23.55,S,-46.625,",
    "letters that are no hemispheres": "name,lat,lon,size,capital\nKöln,50.9375,6.96,S,N\n"
    "São Paulo,-23.55,-46.625,S,N",
    "possessives": CLEAN.replace("latitude,longitude", "Site's latitude,Site’s longitude"),
    "country beside city": "Country name,City,lat,lon\nDE,Köln,50.9375,6.96\n"
    "BR,São Paulo,-23.55,-46.625",
    "degrees west": "name,lat (N/S),lon (°W)\nKöln,50.9375,6.96 E\nSão Paulo,-23.55,46.625",
    "markdown": "|name|lat|lon|\n|---|--:|--:|\n|Köln|50.9375|6.96|\n|São Paulo|-23.55|-46.625|",
}


def places(points: tuple[ol.Point, ...]) -> list[tuple[str | None, float, float]]:
    return [(p.name, round(p.lat_deg, 9), round(p.lon_deg, 9)) for p in points]


@pytest.mark.parametrize("form", SAME_POINTS)
def test_every_usual_form_gives_the_same_points(saved: Saved, form: str) -> None:
    assert places(ol.read_points(saved(SAME_POINTS[form]))) == POINTS


def test_a_code_page_is_read_with_a_warning_or_as_named(saved: Saved) -> None:
    with pytest.warns(ol.OrbitloomWarning, match=r"line 2.*Windows-1252") as caught:
        assert places(ol.read_points(saved(CLEAN.encode("cp1252")))) == POINTS
    assert caught[0].filename == __file__
    korean = saved("name,lat,lon\n서울,37.5,127".encode("cp949"))
    assert ol.read_points(korean, encoding="cp949")[0].name == "서울"
    assert places(ol.read_points(saved(CLEAN), encoding="cp949")) == POINTS


@pytest.mark.parametrize("row", ["# Lima,-12,-77", "Total,27.3875,-39.665"])
def test_a_row_that_is_no_place_is_left_out_with_a_warning(saved: Saved, row: str) -> None:
    with pytest.warns(ol.OrbitloomWarning, match="line 4"):
        assert places(ol.read_points(saved(CLEAN + row))) == POINTS


def test_a_name_may_begin_with_a_number_sign(saved: Saved) -> None:
    assert places(ol.read_points(saved("name,lat,lon\n#1,2,3"))) == [("#1", 2, 3)]


def test_a_row_of_units_gives_the_hemisphere(saved: Saved) -> None:
    assert places(ol.read_points(saved("lat,lon\n°S,°W\n12,77"))) == [(None, -12, -77)]


def test_less_than_a_degree_south_keeps_its_sign(saved: Saved) -> None:
    assert places(ol.read_points(saved("lat,lon\n-0°30',-0 15 0"))) == [(None, -0.5, -0.25)]


@pytest.mark.parametrize(
    ("text", "height_m", "weight"),
    [
        ('lat,lon,Elevation (ft),weight\n1.5,2,100,"1,234"', 30.48, 1234),
        ("lat;lon;alt;weight\n1,5;2;1.250;1,234", 1250, 1.234),
        ("lat;lon;height;weight\n1;2;2 km;1 234 567,5", 2000, 1234567.5),
        ("lat,lon,elevation_deg,population\n1,2,5,9", None, None),
        ("lat,lon,height_m\n1,2,", None, None),
        ("lat,lon,height,weight\n°,°,[ft],people\n1,2,100,5", 30.48, 5),
        ("lat,lon,elevation\ndeg,deg,deg\n1,2,5", None, None),
    ],
)
@pytest.mark.filterwarnings("ignore::orbitloom.OrbitloomWarning")
def test_heights_and_weights(saved: Saved, text: str, height_m: float, weight: float) -> None:
    (point,) = ol.read_points(saved(text))
    assert (point.height_m, point.weight) == (pytest.approx(height_m), weight)


def test_weights_come_from_a_named_column(saved: Saved) -> None:
    path = saved("lat,lon,Population\n1,2,9")
    assert ol.read_points(path, weight_column="population")[0].weight == 9
    with pytest.raises(ol.InputError, match="Did you mean 'Population'"):
        ol.read_points(path, weight_column="Populaton")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("37.5,127\n35,129", "no line names a latitude"),
        ("lat,lon\n", "no points under it"),
        ("lat,lon\n1,2\n\n3,", "line 4: the longitude is missing"),
        ("name,lat,lon\nA,37,5,126,9", "line 2: the row has 5 cells and the header 3"),
        ("lat,lon\n127,37", "line 2: .* swapped"),
        ("lat,lon\n127E,37N", "line 2: .* swapped"),
        ("x,y\n322000,4160000", "line 2: .* projected metres"),
        ("lat (rad),lon (rad)\n0.6,2.2", "line 1: .* radians"),
        ("lat,lon\nrad,rad\n0.6,2.2", "line 1: .* radians"),
        ("name,lat,lon\nLima,-,-\nQuito,0,-78", "line 2: the latitude is missing"),
        ("lat,lon\n0012N,00045E", "line 2: .* run together"),
        ("lat,lon\n33D52M12S,18", "line 2: .* seconds or south"),
        ("\n```\nlat,lon\n1,x\n```", "line 4: the longitude 'x'"),
        (CLEAN.replace("Paulo", "Paulo\0"), "line 3 holds a NUL"),
        ('// exported\n{"type": "Point"}', "line 1, column 1: .* no comments"),
        ("POLYGON ((0 0, 1 0, 1 1))", "no points, only 1 polygon"),
        ("lat_1,lon_1,lat_2,lon_2\n1,2,3,4", "line 1: both 'lat_1' and 'lat_2'"),
        ("lat,lat min,lon,lon min\n37,30,126,58", "line 1: 'lat min' holds part"),
        ("lat,lon\n-33 S,18", "line 2: .* minus sign and a hemisphere"),
        ("lat,lon,N/S\n-33,18,N", "line 2: .* minus sign and a hemisphere"),
        ("lat,lon,wind\n1,2,W", "line 1: 'wind' may hold hemispheres"),
        ("lat,lon,E/W\n1,2,W\n3,4,O", "line 3: the longitude '4 O' is not an angle"),
        ("lat,lon\n37°61',18", "line 2: .* 60 or more"),
        ("lat,lon\nnan,inf", "line 2: the latitude is missing"),
        ("lat,lon\n1e999,0", "line 2: .* too large"),
        ("lat,lon (W)\n1,-2", "line 2: .* headed west"),
        ("lat;lon;weight\n1;2;1.234", "line 2: .* decimal or thousands"),
        ("lat,lon,weight\n1,2,", "line 2: the weight is missing"),
        ('lat,lon,name\n1,2,"A\n3,4,B', "line 2: .* quotes"),
        (CLEAN.encode() + b"Bogot\xe1,4.7,-74", "line 4: the text is not UTF-8"),
        (b"PK\x03\x04 a workbook", "save it as CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "input"),
    ],
)
def test_what_cannot_be_read_is_named(saved: Saved, content: str | bytes, message: str) -> None:
    with pytest.raises(ol.InputError, match=message):
        ol.read_points(saved(content))


def test_a_missing_file_is_named(tmp_path: Path) -> None:
    with pytest.raises(ol.InputError, match=r"Cannot read .*absent\.csv: No such file"):
        ol.read_points(tmp_path / "absent.csv")
