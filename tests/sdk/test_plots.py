"""Pictures are judged by their pixels: the right colour at the right place on the map."""

import dataclasses

import numpy as np
import pytest
from matplotlib import colormaps, dates
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import orbitloom as ol
from orbitloom import plot
from tests.sdk.samples import FREE_THREE, KOREA, START, THREE_SATELLITES

POLAR = ol.Satellite(orbit=ol.Orbit(altitude_km=800, inclination_deg=90))


@pytest.fixture
def ax():
    figure = Figure(figsize=(8, 5))
    FigureCanvasAgg(figure)
    return figure.add_subplot()


def colors_at(ax, *places):
    """The median colour around each longitude and latitude, which a border line cannot change."""
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    (west, east), (south, north) = ax.get_xlim(), ax.get_ylim()
    colors = []
    for lon, lat in places:
        lon = (lon - west) % 360 + west
        assert lon < east
        assert south < lat < north
        x, y = ax.transData.transform((lon, lat)).astype(int)
        colors.append(np.median(pixels[y - 1 : y + 2, x - 1 : x + 2], axis=(0, 1)))
    return colors


def is_tinted(color):
    return np.ptp(color) > 0.08  # Land, sea, borders and "never covered" are all near grey.


def scenario(region, **changes):
    return ol.Scenario(
        start=START, duration_s=43200, region=region, grid=ol.EqualAreaGrid(count=200), **changes
    )


def draw_map(client, ax, study, fleet=POLAR, metric="time_coverage_percent"):
    result = client.evaluate(study, fleet, include=["points"])
    assert (
        plot.coverage_map(result, metric, grid=client.grid(study.region, study.grid), ax=ax) is ax
    )
    return result


def test_a_region_on_the_antimeridian_stays_in_one_piece(client, ax):
    box = ol.BoxRegion(south_deg=-10, north_deg=10, west_deg=170, east_deg=-170)
    draw_map(client, ax, scenario(box))
    assert np.ptp(ax.get_xlim()) < 30
    colors = colors_at(ax, (171, 5), (180, 5), (-171, 5), (169.3, 5), (-169.3, 5))
    assert [is_tinted(color) for color in colors] == [True, True, True, False, False]
    assert {"175°E", "180°", "175°W"} <= {label.get_text() for label in ax.get_xticklabels()}


@pytest.mark.parametrize("side", [1, -1])
def test_a_polar_cap_is_filled_all_round_and_best_at_the_pole(client, ax, side):
    south, north = sorted([60 * side, 90 * side])
    cap = ol.BoxRegion(south_deg=south, north_deg=north, west_deg=-180, east_deg=180)
    draw_map(client, ax, scenario(cap))
    for lon in (-175, -60, 60, 175):
        pole, rim, outside = colors_at(ax, (lon, 87 * side), (lon, 62 * side), (lon, 56 * side))
        assert (is_tinted(pole), is_tinted(rim), is_tinted(outside)) == (True, True, False)
        assert pole[1] > rim[1]  # Green rises all along viridis.


def test_each_point_has_its_own_colour_and_unseen_ones_are_grey(client, ax):
    low = ol.Satellite(orbit=ol.Orbit(altitude_km=800, inclination_deg=20))
    result = draw_map(client, ax, scenario(ol.GlobalRegion()), low, "mean_revisit_s")
    seen = [point.mean_revisit_s for point in result.points if point.access_count]
    points = [p for p in result.points if abs(p.lon_deg) < 170 and -50 < p.lat_deg < 80]
    right = 0
    for p, color in zip(
        points, colors_at(ax, *((p.lon_deg, p.lat_deg) for p in points)), strict=True
    ):
        expected = colormaps["viridis_r"]((p.mean_revisit_s - min(seen)) / np.ptp(seen))[:3]
        right += np.allclose(color, expected, atol=0.03) if p.access_count else not is_tinted(color)
    assert right > 0.85 * len(points)  # The others lie under a coastline.
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Never covered"]


def test_a_trifling_difference_does_not_span_the_colour_scale(client, ax):
    speck = ol.BoxRegion(south_deg=-40.1, north_deg=-40, west_deg=-120.1, east_deg=-120)
    result = draw_map(client, ax, scenario(speck), metric="mean_revisit_s")
    assert len({point.mean_revisit_s for point in result.points}) > 1
    west, east = colors_at(ax, (-120.09, -40.05), (-120.01, -40.05))
    assert np.allclose(west, east, atol=0.03)


def test_a_hole_is_left_empty(client, ax):
    draw_map(client, ax, scenario(ol.country("South Africa")))
    lesotho, karoo = colors_at(ax, (28.3, -29.5), (23, -31))
    assert (is_tinted(lesotho), is_tinted(karoo)) == (False, True)


def test_a_swath_folds_over_the_pole_and_the_antimeridian(client, ax):
    # It starts above the North Pole, seeing 27° all round, and flies 18° down the antimeridian.
    orbit = dataclasses.replace(POLAR.orbit, node_longitude_deg=0, mean_anomaly_deg=90)
    study = dataclasses.replace(scenario(ol.GlobalRegion()), duration_s=300)
    plot.ground_tracks(client.ground_tracks(study, ol.Satellite(orbit=orbit)), ax=ax)
    inside = colors_at(ax, (0, 86), (0, 67), (-40, 72), (170, 49), (-170, 49))
    outside = colors_at(ax, (-20, 58), (170, 41), (-170, 41), (0, -60))
    assert [is_tinted(color) for color in inside + outside] == [True] * 5 + [False] * 4


def test_no_track_is_drawn_across_the_map(client, ax):
    plot.ground_tracks(client.ground_tracks(KOREA, THREE_SATELLITES), swaths=False, ax=ax)
    lines = [line for tracks in ax.collections[:3] for line in tracks.get_segments()]
    assert len(lines) >= 12
    assert max(np.abs(np.diff(line[:, 0])).max() for line in lines) < 10


def test_the_timeline_has_a_bar_for_each_access(client, ax):
    sites = ol.PointsRegion(points=KOREA.region.points[:5])
    study = dataclasses.replace(KOREA, region=sites, grid=None, sensor=None)
    result = client.evaluate(study, THREE_SATELLITES, include=["points", "windows"])
    plot.access_timeline(result, ax=ax)
    bars = ax.collections[0].get_paths()
    assert len(bars) == result.summary.access_count < len(result.windows)
    opens = dates.num2date(bars[0].vertices[0, 0])
    assert (opens - START).total_seconds() == pytest.approx(result.windows[0].start_s, abs=0.01)
    assert ax.get_yticklabels()[0].get_text() == "Seoul"


@pytest.fixture(scope="module")
def search(client):
    algorithm = ol.Algorithm(population=60, generations=6, seed=1)
    return client.optimize(KOREA, FREE_THREE, algorithm=algorithm)


def test_the_front_is_in_human_units_with_the_recommended_design_starred(search, ax):
    plot.pareto_front(search, "area_coverage_percent", "mean_revisit_s", ax=ax)
    dots, star = (collection.get_offsets().tolist() for collection in ax.collections)
    assert dots == [
        [d.summary.area_coverage_percent, d.summary.mean_revisit_s / 3600] for d in search.front
    ]
    assert star == [dots[search.recommended]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Area covered (%)", "Mean revisit (h)")


def test_the_default_axes_are_the_objectives_that_conflict(search, ax):
    def design(step):
        objectives = {"area_coverage_percent": 100, "plane_count": step, "max_revisit_s": 9 - step}
        return dataclasses.replace(search.front[0], objectives=objectives)

    plot.pareto_front(
        dataclasses.replace(search, front=map(design, (1, 2, 3)), recommended=0), ax=ax
    )
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Planes", "Longest gap (s)")


def test_convergence_follows_the_history(search, ax):
    plot.convergence(search, ax=ax)
    assert list(ax.lines[0].get_ydata()) == [row.hypervolume for row in search.history]


def test_what_cannot_be_drawn_is_explained(client, search):
    brief = client.evaluate(KOREA, THREE_SATELLITES)
    with pytest.raises(ol.InputError, match=r"include=\['points'\]"):
        plot.coverage_map(brief)
    with pytest.raises(ol.InputError, match="Did you mean 'mean_revisit_s'"):
        plot.pareto_front(search, "mean_revisit")
