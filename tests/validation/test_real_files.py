"""Catalogs and outlines as their publishers ship them."""

import json

import pytest

from tests.brute_force.comparison import by_pair, compare
from tests.coverage.building import catalog, checked, codes, cover, places, request
from tests.regions.building import geojson, lat_lon, survey

APRIL = "2026-04-27T12:00:00Z"
SITES = places((78, 15), (0, -60), (-35, 149))


def listed(data, name, start):
    text = (data / name).read_bytes().decode()  # With its own line endings.
    return request([catalog(text)], SITES, 20_000, start=start)


@pytest.mark.parametrize(
    ("name", "start", "count"),
    [
        ("celestrak_resource.tle", APRIL, 161),
        ("celestrak_resource.omm.json", APRIL, 161),
        ("celestrak_iridium-NEXT.tle", APRIL, 80),
        ("celestrak_eo_subset.omm.csv", "2026-07-10T00:00:00Z", 135),
        ("vanguard1.omm.xml", "2020-10-13T00:00:00Z", 1),
        ("starlette.omm.xml", "2021-03-22T00:00:00Z", 1),
    ],
)
def test_every_catalog_loads(reference_data, name, start, count):
    response = cover(listed(reference_data, name, start))
    assert len(response["satellites"]) == response["summary"]["satellite_count"] == count
    assert response["windows"]
    assert codes(response) == []


def test_element_sets_and_omm_agree(reference_data):
    lines, omm = (
        cover(listed(reference_data, f"celestrak_resource.{form}", APRIL))
        for form in ("tle", "omm.json")
    )
    agreement = compare(by_pair(lines), by_pair(omm))
    assert (agreement.missed, agreement.invented) == ([], [])
    assert agreement.matched > 500
    assert agreement.worst_s < 0.05  # OMM carries one more digit of eccentricity.


def test_real_element_sets_agree_with_brute_force(reference_data):
    body = listed(reference_data, "celestrak_resource.tle", APRIL)
    body["scenario"]["duration_s"] = 6000
    assert len(checked(body, 0.05)["windows"]) > 100


# Areas are the usual reference figures; outlines at 1:110 million are only good to about 10%.
@pytest.mark.parametrize(
    ("name", "area_km2", "south", "north"),
    [
        ("Antarctica", 12_300_000, -90, -63),  # Without its ice shelves.
        ("Chile", 756_000, -56, -17),
        ("Fiji", 18_300, -19, -16),
        ("South Korea", 100_000, 34, 39),
        ("Russia", 17_100_000, 41, 82),
        ("South Africa", 1_221_000, -35, -22),
    ],
)
def test_natural_earth_countries(reference_data, name, area_km2, south, north):
    collection = json.loads((reference_data / "ne_110m_six_countries.geojson").read_text())
    (feature,) = (f for f in collection["features"] if name in f["properties"].values())
    response = survey(geojson(feature))
    lat, _ = lat_lon(response)
    assert response["area_km2"] == pytest.approx(area_km2, rel=0.1)
    assert south < lat.min() < lat.max() < north
    assert codes(response) == []
