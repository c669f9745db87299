"""Pictures are judged by their pixels: the right colour at the right place on the map."""

import dataclasses
import itertools

import numpy as np
import pytest
from matplotlib import colormaps, dates
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import orbitloom as ol
from orbitloom import plot
from tests.sdk.samples import FIVE, FREE_THREE, KOREA, START, THREE_SATELLITES, WIDE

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
    return client.optimize(KOREA, FREE_THREE, algorithm=algorithm, verify=False)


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


def seconds(bars):
    """The start and the end of each bar of a timeline."""
    days = np.array([path.vertices[:2, 0] for path in bars.get_paths()]).reshape(-1, 2)
    return (days - dates.date2num(START)) * 86400


def test_the_worst_place_is_marked_across_the_antimeridian(client, ax):
    study = scenario(ol.BoxRegion(south_deg=30, north_deg=45, west_deg=175, east_deg=-150))
    proof = client.verify(study, FIVE)
    proof = dataclasses.replace(proof, worst=dataclasses.replace(proof.worst, lon_deg=-160.0))
    plot.worst_place(proof, grid=client.grid(study.region, study.grid), ax=ax)
    (color,) = colors_at(ax, (-160, proof.worst.lat_deg))
    assert np.allclose(color, to_rgb("#D55E00"), atol=0.1)


MASKED = ol.PointsRegion(
    points=[ol.Point(lat_deg=37, lon_deg=127, min_elevation_deg=mask) for mask in (0, 40)]
)


@pytest.mark.parametrize(
    ("changes", "lost"),
    [
        ({}, 1),
        ({"region": MASKED, "grid": None}, 0),
        ({"sensor": None, "min_satellites_in_view": 2}, 0),
    ],
)
def test_the_worst_timeline_shows_the_gap_that_was_found(client, ax, changes, lost):
    study = dataclasses.replace(WIDE, **changes)
    fleet = dataclasses.replace(FIVE, satellites=15)
    proof = client.verify(study, fleet, lost_satellites=lost)
    plot.worst_timeline(proof, study, fleet, client=client, ax=ax)
    edges = np.sort([0, *seconds(ax.collections[0]).flat, proof.duration_s])
    worst = pytest.approx([proof.worst.start_s, proof.worst.end_s], abs=0.01)
    assert worst in edges.reshape(-1, 2).tolist()
    assert sum("(lost)" in label.get_text() for label in ax.get_yticklabels()) == lost
    assert not ax.lines


def test_a_gap_years_on_is_drawn_from_a_short_run_of_the_same_orbits(client, ax):
    """The twin is the run from the start."""
    site = ol.PointsRegion(points=[ol.Point(lat_deg=37, lon_deg=127)])
    study = dataclasses.replace(WIDE, region=site, grid=None, duration_s=800 * 86400)
    windows = client.evaluate(study, FIVE, include=["windows"]).windows
    before, after = sorted(windows, key=lambda window: window.start_s)[-9:-7]
    worst = ol.WorstGap(
        lat_deg=37, lon_deg=127, start_s=before.end_s, end_s=after.start_s, lost_satellite=None
    )
    proof = dataclasses.replace(client.verify(WIDE, FIVE), duration_s=800 * 86400, worst=worst)
    plot.worst_timeline(proof, study, FIVE, client=client, ax=ax)
    gaps = np.sort(seconds(ax.collections[0]).flat)[1:-1].reshape(-1, 2).tolist()
    assert pytest.approx([worst.start_s, worst.end_s], abs=0.01) in gaps


def test_a_pass_that_a_pointing_error_can_miss_is_crossed_out(client, ax):
    proof = client.verify(WIDE, FIVE, pointing_error_deg=15)
    plot.worst_timeline(proof, WIDE, FIVE, client=client, ax=ax)
    crosses_s = (np.array(ax.lines[0].get_xdata()) - dates.date2num(START)) * 86400
    assert proof.worst.start_s < crosses_s.min() <= crosses_s.max() < proof.worst.end_s
    assert "In view, if pointed exactly" in [text.get_text() for text in ax.get_legend().texts]


def test_the_outlook_draws_the_bound_only_for_as_long_as_it_is_proved(client, ax):
    proof = client.verify(WIDE, FIVE)
    bound, later, limit = plot.outlook(proof, max_gap_s=10800, ax=ax).lines
    assert bound.get_xydata().tolist() == [[x, proof.max_revisit_bound_s / 3600] for x in (0, 0.25)]
    assert list(later.get_ydata()) == [row.summary.max_revisit_s / 3600 for row in proof.outlook]
    assert limit.get_ydata()[0] == 3


@pytest.mark.filterwarnings("ignore:No station is ever")
def test_gaps_and_contacts_are_drawn_with_a_station_that_is_never_seen(client, ax):
    stations = [ol.Point(lat_deg=lat, lon_deg=127) for lat in (37, 90)]
    study = dataclasses.replace(WIDE, stations=stations)
    result = client.evaluate(study, FIVE, include=["gaps", "contacts"])
    plot.gap_histogram(result, ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [each.share_percent for each in result.gaps]
    assert all(a.to_s == b.from_s for a, b in itertools.pairwise(result.gaps))
    ax.clear()
    plot.contact_timeline(result, names=["Seoul", None], ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Seoul", "Station 1"]
    assert seconds(ax.collections[0]).max() == pytest.approx(max(c.end_s for c in result.contacts))
