"""Headings: the signs of coordinates, which column is which, and numbers that mean "unknown"."""

import json

import pytest

import orbitloom as ol
from orbitloom._cli.arguments.parser import make_parser
from orbitloom._cli.request import build_request
from tests.sdk.samples import evaluation


def place(path):
    (point,) = ol.read_points(path)
    return point.lat_deg, point.lon_deg


@pytest.mark.parametrize(
    "header",
    ["Latitud Sur;Longitud Oeste", "Latitude Sul;Longitude Oeste", "Latitude sud;Longitude ouest",
     "Latitudine Sud;Longitudine Ovest", "Südliche Breite;Westliche Länge", "南纬;西经",
     "남위;서경", "Широта в градусах ю.ш.;Долгота в градусах з.д.", "Latitud (ºS);Longitud (ºO)",
     "Южная широта;Западная долгота", "lat (south positive);lon (+W)", "lat (-N);lon (W/E, +/-)",
     "Latitude South - degrees;Longitude - West", "lat;lon\nSur;Oeste",
     "lat (południe);lon (zachód)",
     "lat;lon\ndeg (S positive);degrees westward"],
)  # fmt: skip
def test_headings_that_count_south_and_west(saved, header):
    assert place(saved(f"{header}\n33,45;70,67")) == (-33.45, -70.67)


@pytest.mark.parametrize(
    "header",
    ["Latitude (south negative);Longitude (west negative)", "lat (+N, -S);lon (E+/W-)",
     "lat (S<0);lon (- for W)", "Latitud (negativa al sur);Longitud (oeste negativo)",
     "Latitude (N or S);Longitude (negative values are west of Greenwich)", "Lat (D M S);Lon (E/O)",
     "Latitud (º);Longitud (º)", "Breite (N);Länge (O)", "lat (-90 to 90);lon (E/W, W negative)",
     "Latitude (N/S);Longitude (L/O)", "lat N (+/-);lon (-ve W)", "北纬;东经"],
)  # fmt: skip
@pytest.mark.parametrize("sign", [1, -1])
def test_headings_that_keep_signs_as_they_are(saved, header, sign):
    assert place(saved(f"{header}\n{sign * 33.5};{sign * 25.5}")) == (sign * 33.5, sign * 25.5)


@pytest.mark.parametrize(
    "heading",
    ["lon (O)", "Longitud (o)", "West pier longitude", "lon (W), e.g. pier", "lon (+E, +W)",
     "lon (W below zero)"],
)  # fmt: skip
def test_a_doubtful_heading_is_refused_unless_cells_have_hemispheres(saved, heading):
    with pytest.raises(ol.InputError, match=r"line 2: .* hemisphere in doubt"):
        ol.read_points(saved(f"lat;{heading}\n1;2"))
    assert place(saved(f"lat;{heading}\n1;2 W")) == (1, -2)


@pytest.mark.parametrize(
    "text",
    [
        "Latitud Sur;Longitud Oeste\n1 Sur;2° Oeste",
        "lat;lon\n1° ю.ш.;2 з. д.",
        "lat;Hemisferio;lon (W);E/O\n1;Sur;2;Oeste",
    ],
)
def test_a_hemisphere_in_words_is_applied_once(saved, text):
    assert place(saved(text)) == (-1, -2)


def test_under_west_positive_the_east_is_negative(saved):
    assert place(saved("lat,lon (west positive)\n1.5,-2.5")) == (1.5, 2.5)


@pytest.mark.parametrize(
    "header",
    ["Country Name,Station Name", "Provider Name,station", "city,Ground Station", "City name,site",
     "Operator name,Station ID", "Cluster name,Dish name", "city,STATIONNAME", "site_type,id",
     "city,Station code",
     "Ciudad,Nombre de la estación"],
)  # fmt: skip
def test_a_station_is_not_named_for_what_it_belongs_to(saved, header):
    found = ol.read_points(saved(f"{header},lat,lon\nSpain,A,1.5,2.5\nSpain,B,3.5,4.5"))
    assert [point.name for point in found] == ["A", "B"]


def test_a_total_is_told_by_the_first_column_too(saved):
    with pytest.warns(ol.OrbitloomWarning, match="line 3 sums up"):
        assert place(saved("Country,Station,lat,lon\nSpain,A,1.5,2.5\nTotal,,1.5,2.5")) == (
            1.5,
            2.5,
        )


def test_a_shared_country_is_no_name(saved):
    found = ol.read_points(saved("Country name,lat,lon\nSpain,1.5,2.5\nSpain,3.5,4.5"))
    assert [point.name for point in found] == [None, None]


@pytest.mark.parametrize(
    "mark", ["-999", "-999.9", "-9999", "9999", "-32768", "-99.99", "-8888", "1e6"]
)
@pytest.mark.parametrize("heading", ["elev (m)", "elev (ft)"])
def test_a_mark_for_no_data_is_no_height(saved, heading, mark):
    geometry = {"type": "Point", "coordinates": [2, 1]}
    layer = {"type": "Feature", "geometry": geometry, "properties": {heading: float(mark)}}
    for content, where in (
        (f"lat,lon,{heading}\n1.0,2.0,{mark}", "input, line 2"),
        (json.dumps(layer), "input, at /geometry"),
        (f"POINT Z (2 1 {mark})", "input, line 1"),
    ):
        with pytest.warns(ol.OrbitloomWarning, match=f"{where}: .*height_ignored"):
            assert ol.read_points(saved(content)) == (ol.Point(lat_deg=1, lon_deg=2),)


def test_true_heights_near_the_marks_are_kept(saved):
    found = ol.read_points(saved("lat,lon,z\n1.0,2.0,999\n1.0,2.0,-430\n1.0,2.0,-9\n1.0,2.0,99.9"))
    assert [point.height_m for point in found] == [999, -430, -9, 99.9]


def test_the_weaker_of_two_masks_is_named(saved):
    with pytest.warns(ol.OrbitloomWarning, match="'horizon' was not used"):
        (point,) = ol.read_points(saved("lat,lon,horizon,min_elevation\n1.5,2.5,3,10"))
    assert point.min_elevation_deg == 10


def test_the_horizon_of_a_soil_is_no_mask(saved):
    assert ol.read_points(saved("lat,lon,horizon\n1.5,2.5,B"))[0].min_elevation_deg is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,lat,lon\nA,1.5,2.5\n#N/A,#N/A,#N/A", "line 3: the latitude is the error '#N/A'"),
        ("lat,lon\n1.5,2.5\n#¡REF!,#¡REF!", "line 3: the latitude is the error"),
        ("lat,lon,min_horizon\n1.5,2.5,#N/A", "line 2: the elevation mask is the error"),
        ("lat,lon,min_horizon\n1.5,2.5,5\n1.5,2.5,-999", "line 3: .* '-999' .* leave it empty"),
        ("lat,lon,weight\n1.5,2.5,-9999", "line 2: the weight '-9999' is not from 0"),
        ("lat,lon,weight\n1.5,2.5,0", "Every weight in .*input is 0"),
        (f"lat,lon,name\n1.5,2.5,{'a' * 501}", "line 2: the name .* over 500"),
        ('[{"lat": 1, "lon": 2}, {"lat": null, "lon": 2}]', "record 2: the latitude is missing"),
        ('[{"lat": 1, "lon": 2}, {"lat": null, "lon": null}]', "record 2: the latitude is missing"),
        ('[{"lat": null, "lon": null}, {"lat": 1, "lon": 2}]', "record 1: the latitude is missing"),
        ('{"a": [{"lat": 1, "lon": 2}], "b": [{"lat": 1, "lon": 2}]}', "2 lists of places"),
        ('[{"lat": 1, "lon": 2, "mask_deg": [5, 9]}]', "record 1: the elevation mask"),
        ('[{"city": "Lima"}]', "records that each have a latitude"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_value_is_named_with_its_place(saved, text, cause):
    with pytest.raises(ol.InputError, match=cause):
        ol.read_points(saved(text))


RECORD = {"name": "A", "type": "station", "lat": 1.234, "lng": "-2.5", "antenna": [{"band": "S"}]}


@pytest.mark.parametrize(
    "document",
    [
        [RECORD],
        RECORD,
        {"count": 1, "results": [RECORD], "links": []},
        [{"name": "A", "location": {"latitude": 1.234, "longitude": -2.5}}],
        {
            "features": [
                {"properties": RECORD, "geometry": {"type": "Point", "coordinates": [-2.5, 1.234]}}
            ]
        },
    ],
)
def test_json_records(saved, document):
    assert ol.read_points(saved(json.dumps(document))) == (
        ol.Point(lat_deg=1.234, lon_deg=-2.5, name="A"),
    )


@pytest.mark.parametrize("flag", ["--points", "--hull", "--stations"])
@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "id,Site,y,x,elmask,\x1b[2J\n1,A,1.5,2.5,5,",
            "took latitude from 'y', longitude from 'x', name from 'Site', min_elevation_deg from "
            "'elmask'; left out 'id', '\\x1b[2J'.",
        ),
        ('WKT,city,pop\n"POINT (1 2)",A,4', "took name from 'city'; left out 'pop'."),
        ("lat,lon\n1.5,2.5", "took latitude from 'lat', longitude from 'lon'."),
    ],
)
def test_the_command_says_which_column_it_took_for_what(saved, capsys, flag, text, said):
    file = saved(text, "sites")
    build_request(make_parser().parse_args(["evaluate", str(saved(evaluation())), flag, str(file)]))
    assert capsys.readouterr().err == f"orbitloom: {file}: {said}\n"
