"""Lattices and equal-area grids."""

import numpy as np
import pytest
import shapely

from tests.coverage.building import GLOBE, box, codes, equal_area, lattice, places
from tests.regions.building import geojson, hull, lat_lon, polygon, rectangle, refused, survey


def test_the_globe_has_the_area_of_wgs_84():
    assert survey(GLOBE)["area_km2"] == pytest.approx(510_065_621.7, rel=1e-7)


def test_a_lattice_keeps_points_inside_or_on_the_region():
    found = lat_lon(survey(hull((0, 0), (0, 0.3), (0.3, 0)), lattice(4, 4))).T
    expected = [(row / 10, column / 10) for row in range(4) for column in range(4 - row)]
    assert found == pytest.approx(np.array(expected))


def test_a_lattice_warns_when_it_leans_poleward():
    assert codes(survey(box(0, 70, 0, 10), lattice(5, 5))) == ["lattice_distorts_area"]
    assert codes(survey(box(30, 40, 0, 10), lattice(5, 5))) == []


def test_an_empty_grid_says_how_to_mend_it():
    diamond = hull((0, 1), (1, 0), (2, 1), (1, 2))
    assert "Add rows" in refused(diamond, lattice(2, 2))[1]
    assert "spacing below" in refused(diamond, {"kind": "equal_area", "spacing_km": 5000})[1]


def test_spacing_sets_the_count():
    response = survey(box(0, 10, 0, 10), {"kind": "equal_area", "spacing_km": 50})
    assert len(response["points"]) == pytest.approx(response["area_km2"] / 50**2, abs=1)


def test_any_cap_holds_its_share_of_a_global_grid():
    lat, lon = np.radians(lat_lon(survey(GLOBE, equal_area(5000))))
    ups = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    for centre in [*np.random.default_rng(0).normal(size=(20, 3)), np.array([0, 0, 1])]:
        within_60_deg = ups @ centre > 0.5 * np.linalg.norm(centre)
        assert within_60_deg.mean() == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_a_ragged_outline_gets_its_count_and_all_inside(seed):
    rng = np.random.default_rng(seed)
    angles, radii = np.linspace(0, 2 * np.pi, 30, endpoint=False), rng.uniform(1, 20, 30)
    centre = [rng.choice([0, 175, 190]), rng.uniform(-65, 65)]
    star = shapely.Polygon(
        centre + np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
    )
    ring = shapely.get_coordinates(star)
    ring[:, 0] = (ring[:, 0] + 180) % 360 - 180
    count = int(rng.choice([1, 7, 300]))
    lat, lon = lat_lon(survey(geojson(polygon(ring.tolist())), equal_area(count)))
    assert len(lat) == count
    assert shapely.intersects_xy(star.buffer(1e-9), (lon + 90) % 360 - 90, lat).all()


def test_overlapping_features_count_once():
    features = [
        {"type": "Feature", "geometry": geometry}
        for geometry in (polygon(rectangle(0, 5, 0, 6)), None, polygon(rectangle(0, 5, 4, 10)))
    ]
    union = survey(geojson({"type": "FeatureCollection", "features": features}))
    assert union["area_km2"] == pytest.approx(survey(box(0, 5, 0, 10))["area_km2"])


def test_target_points_keep_their_order():
    assert lat_lon(survey(places((5, 9), (-3, 2), (80, -170)))).T.tolist() == [
        [5, 9],
        [-3, 2],
        [80, -170],
    ]


@pytest.mark.filterwarnings("error")
def test_coordinates_so_small_that_their_products_underflow():
    seam, speck = 179.99999999999994, 1e-300
    lons = [-90, -179, -seam, -180, seam, 179, seam, 181, 179, -seam, seam]
    lats = [0, speck, 1e-9, 10, -90, 0, -90, speck, speck, 0, -speck]
    tiny = [[lon, lat] for lon, lat in zip(lons, lats, strict=True)]
    ring = [[lon, round(lat, 12)] for lon, lat in tiny]
    assert survey(geojson(polygon(tiny))) == survey(geojson(polygon(ring)))


def test_holes_that_leave_only_a_sliver_of_rounding_error():
    shell = [[-181, -70], [-60, 5], [-170, 0], [-175, 40], [179, 0]]
    holes = (
        [[-268, 1], [-180, 0], [-170, 0], [-170, 5], [179, 0]],
        [[-177, 1], [-180, -41], [4, -70]],
    )
    assert "encloses no area" in refused(geojson(polygon(shell, shell, *holes)))[1]
