"""Countries by name or code."""

import pytest
import shapely
from shapely.geometry import shape

import orbitloom as ol
from orbitloom._cli.arguments.parser import make_parser
from orbitloom._cli.request import build_request
from orbitloom._readers.countries import _atlas
from tests.sdk.samples import evaluation


@pytest.mark.parametrize(
    "names",
    [
        ["South Korea", " south  korea", "Korea, Republic of", "KR", "kor", "410"],
        ["Côte d’Ivoire", "cote d'ivoire", "Ivory Coast"],
        ["Saint Kitts & Nevis", "St. Kitts and Nevis"],
        ["Andorra", "AND", "20"],
    ],
)
def test_names_and_codes_agree(names: list[str]) -> None:
    assert all(ol.country(name) == ol.country(names[0]) for name in names)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Keyna", r"Did you mean Kenya \(KE\)"),
        ("Korea", "North Korea .* or South Korea"),
        ("Congo", r"could be .*CG.* or .*CD"),
        ("", "ISO 3166"),
    ],
)
def test_a_near_miss_gets_a_suggestion(name: str, message: str) -> None:
    with pytest.raises(ol.InputError, match=message):
        ol.country(name)


def test_every_outline_is_a_valid_shape_on_the_map() -> None:
    world = shapely.box(-180, -90, 180, 90)
    for entry in _atlas()["countries"]:
        outline = shape(ol.country((entry["codes"] or entry["names"])[0]).geojson)
        assert outline.is_valid, entry["names"]
        assert outline.area > 0, entry["names"]
        assert world.covers(outline), entry["names"]


@pytest.mark.parametrize(
    ("name", "lon", "lat", "inside"),
    [
        ("Russia", -175, 66.5, True),
        ("Russia", 0, 66.5, False),
        ("Antarctica", 10, -89.99, True),
        ("South Africa", 28.2, -29.5, False),  # Lesotho
        ("Fiji", 178, -17.8, True),
    ],
)
def test_the_antimeridian_the_pole_and_holes(
    name: str, lon: float, lat: float, inside: bool
) -> None:
    assert shape(ol.country(name).geojson).contains(shapely.Point(lon, lat)) == inside


@pytest.mark.parametrize(("name", "area_km2"), [("Kenya", 580_367), ("Russia", 17_098_246)])
def test_the_service_finds_the_official_area(client: ol.Client, name: str, area_km2: int) -> None:
    grid = client.grid(ol.country(name))
    assert grid.area_km2 == pytest.approx(area_km2, rel=0.03)  # Coasts are simplified.
    assert grid.warnings == ()


@pytest.mark.parametrize(
    "names", [("Spain", "Portugal"), ("South Africa", "Lesotho"), ("Fiji", "Samoa", "New Zealand")]
)
def test_several_countries_are_their_union(client: ol.Client, names: tuple[str, ...]) -> None:
    union = client.grid(ol.country(*names, names[0].upper()))
    areas_km2 = [client.grid(ol.country(name)).area_km2 for name in names]
    assert union.area_km2 == pytest.approx(sum(areas_km2), rel=1e-4)
    assert union.warnings == ()


def test_the_flag_may_be_repeated(saved) -> None:
    flags = ["evaluate", str(saved(evaluation())), "--country", "ES", "--country", "PT"]
    request = build_request(make_parser().parse_args(flags))
    assert request["scenario"]["region"] == ol.country("Spain", "Portugal").to_dict()
