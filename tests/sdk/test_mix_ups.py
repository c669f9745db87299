"""A newcomer's likely slips are answered in the terms that the newcomer used."""

import dataclasses

import pytest

import orbitloom as ol
from orbitloom._cli.main import main

ORBIT = ol.Orbit(altitude_km=500, inclination_deg=50)
WALKER = ol.Walker(satellites=2, planes=1, orbit=ORBIT)
SCENARIO = ol.Scenario(start="2026-03-20T00:00:00Z", duration_s=60, region=ol.GlobalRegion())


@pytest.mark.parametrize(
    ("slip", "remedy"),
    [
        (lambda c: c.evaluate(dataclasses.replace(SCENARIO, region="Kenya"), WALKER), "country"),
        (lambda c: c.grid((ol.Point(lat_deg=0, lon_deg=0),)), "PointsRegion"),
        (lambda c: c.evaluate(SCENARIO, ORBIT), "Satellite"),
        (lambda c: c.evaluate(SCENARIO, "resource.tle"), "read_catalog"),
        (lambda c: c.optimize(SCENARIO, WALKER), "WalkerDesign"),
    ],
)
def test_a_model_in_the_wrong_place(client, slip, remedy):
    with pytest.raises(ol.InputError, match=remedy):
        slip(client)


@pytest.mark.parametrize(
    "content",
    [b"\0\0\x27\x0a" + bytes(96), b"SQLite format 3\0", '{"spatialReference": {}, "rings": []}'],
)
def test_a_layer_in_another_gis_format(saved, content):
    with pytest.raises(ol.InputError, match="Export the layer as GeoJSON"):
        ol.read_region(saved(content))


@pytest.mark.parametrize("flag", ["--region", "--points", "--hull", "--catalog"])
def test_a_flag_given_twice_is_not_half_ignored(flag, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["evaluate", "request.json", flag, "a", flag, "b"])
    assert f"{flag} is given twice" in capsys.readouterr().err
