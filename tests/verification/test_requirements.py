"""Each constraint's row: its bound holds against dense samples, and its value really occurs."""

import numpy as np
import pytest

from orbitloom_service.verification.bounds import figures
from orbitloom_service.verification.bounds.widening import widened
from tests.asking import ask, refusal
from tests.brute_force import draws
from tests.brute_force.pointed_draws import POINTED
from tests.coverage.building import (
    box,
    codes,
    cover,
    equal_area,
    lattice,
    places,
    request,
    resolved,
    satellite,
    summary,
    walker,
)
from tests.verification.checks import (
    ROUTE,
    at_least,
    at_most,
    given,
    loaded,
    rim,
    row_of,
    verify,
    windows_of,
)

DAY_S = 86400
IBERIA, STATION = box(36, 44, -9, 3), [{"lat_deg": 48, "lon_deg": 11}]
SENSORS = (
    {"min_elevation_deg": 25},
    {"half_angle_deg": 25},
    {"look_side": "right", "min_incidence_deg": 20, "max_incidence_deg": 55},
    {"along_track_half_angle_deg": 0.01, "cross_track_half_angle_deg": 40},
)


def draw(seed):
    rng = np.random.default_rng(seed)
    orbit = {"altitude_km": rng.uniform(500, 900), "inclination_deg": rng.uniform(45, 100)}
    fleet = [walker(4, 2, 1, raan_deg=rng.uniform(0, 360), **orbit)]
    return request(fleet, IBERIA, 60_000, sensor=SENSORS[seed % 4], stations=STATION)


def densely(body, grid, lost):
    """Summaries on a fine grid: one, or one without each satellite."""
    fleet = [satellite(**orbit) for orbit in resolved(body["constellation"])]
    fleets = [fleet[:k] + fleet[k + 1 :] for k in range(len(fleet))] if lost else [fleet]
    batch = {"scenario": body["scenario"] | {"grid": grid}, "constellations": fleets}
    return [item["summary"] for item in ask("/v1/coverage/batch", batch)["results"]]


@pytest.mark.parametrize("metric", ["max_delivery_time_s", "max_latency_s"])
@pytest.mark.parametrize("seed", range(6))
def test_no_place_waits_longer_than_the_bound_and_the_worst_one_does_wait(metric, seed):
    body, lost = draw(seed), int(seed >= 4)
    sampled_s = max(own[metric] for own in densely(body, lattice(70, 70), lost))
    row = ask(
        ROUTE,
        body | {"constraints": [at_most(metric, 1e6)], "lost_satellites": lost},
        max_proof_s=2,
    )["requirements"][0]
    assert row["standing"] == "proved"
    assert 0.98 * sampled_s <= row["value"] <= row["bound"]
    assert sampled_s <= row["bound"]
    worst = row["worst"]
    assert worst["end_s"] - worst["start_s"] == pytest.approx(row["value"], abs=0.01)
    fleet = [
        satellite(**o)
        for k, o in enumerate(resolved(body["constellation"]))
        if k != worst["lost_satellite"]
    ]
    there = body["scenario"] | {"region": places((worst["lat_deg"], worst["lon_deg"]))}
    assert summary({"scenario": there, "constellation": fleet})[metric] == pytest.approx(
        row["value"], abs=0.01
    )


@pytest.mark.parametrize("metric", ["area_coverage_percent", "time_coverage_percent"])
@pytest.mark.parametrize("seed", range(6))
def test_a_share_is_proved_just_under_its_true_value_and_fails_just_over(metric, seed):
    body, lost = draw(seed), int(seed >= 4)
    body["scenario"] |= {
        "duration_s": 60_000 if "time" in metric else 40_000,
        "sensor": SENSORS[seed % 2 + 2 * ("area" in metric and seed % 4 > 1)],
    }
    true = min(own[metric] for own in densely(body, equal_area(20_000), lost))
    under, over = (
        row_of(body, at_least(metric, min(k * true, 99.9)), lost_satellites=lost)
        for k in (0.96, 1.03)
    )
    assert under["standing"] == "proved"
    assert under["bound"] <= true * 1.001
    assert under["value"] == pytest.approx(true, rel=0.03)
    assert over["standing"] == ("failed" if true < 99.9 else "proved")


def missed(seed, family, kind, share):
    """How many windows on a cell's rim there are, and how many its widened centre lacks."""
    body, _ = draws.draw_request(seed, ("j2", "sgp4", "drag")[seed % 3], family, kind)
    radius, (prepared, fleet) = 10 ** np.random.default_rng(seed).uniform(-4, -1.5), loaded(body)
    found = lacking = 0
    for point in body["scenario"]["region"]["points"][:3]:
        centre = point["lat_deg"], point["lon_deg"]
        wide = windows_of(
            prepared, widened(fleet, prepared.interval, share * radius), [centre[0]], [centre[1]]
        )
        for _, start, end in windows_of(prepared, fleet, *rim(*centre, radius)):
            found += 1
            lacking += not ((wide[:, 1] <= start + 0.05) & (wide[:, 2] >= end - 0.05)).any()
    return found, lacking


@pytest.mark.parametrize("kind", draws.SENSORS + POINTED)
def test_while_any_place_of_a_cell_is_seen_so_is_its_centre_under_widened_limits(kind):
    found, lacking = np.sum(
        [missed(seed, family, kind, 1) for seed, family in enumerate(("low", *draws.FAMILIES))],
        axis=0,
    )
    assert found > 10
    assert lacking == 0
    assert any(missed(seed, "low", kind, 0.3)[1] for seed in range(0, 90, 3))


def test_a_delivery_is_not_promised_through_a_contact_that_a_shifted_window_could_miss(monkeypatch):
    """A thin beam crosses a cell's far side later than its centre, when a contact may be over."""
    body, ends = draw(3), []
    real = figures.point_column
    monkeypatch.setattr(
        figures,
        "point_column",
        lambda p, *more: (
            ends.append((p.index.blocks[0].bounds["inset"][0], p.stations.early_s))
            or real(p, *more)
        ),
    )
    row_of(body, at_most("max_delivery_time_s", 1e6))
    assert all(early_s > inset * 6378 / 7.5 for inset, early_s in ends if inset > 1e-4)
    assert max(ends)[0] > 1e-4


def test_the_latency_between_grid_points_is_found():
    body = given("latency_place")
    body["scenario"]["region"] = given("latency")["scenario"]["region"]
    assert summary(given("latency_place"))["max_latency_s"] == pytest.approx(9185, abs=1)
    row = row_of(body, at_most("max_latency_s", 900))
    assert (row["standing"], row["value"] >= 9184) == ("failed", True)


def test_a_corner_that_waits_once_a_satellite_is_lost_is_found():
    body = given("delivery_one_lost_place")
    body["scenario"]["region"] = IBERIA
    body["constellation"].insert(1, satellite(**body["constellation"][0]["orbit"], raan_deg=60))
    assert row_of(body, at_most("max_delivery_time_s", 14_400))["standing"] == "proved"
    row = row_of(body, at_most("max_delivery_time_s", 14_400), lost_satellites=1)
    assert (row["standing"], row["value"] >= 14_502) == ("failed", True)


def test_a_sliver_that_a_grid_misses_counts_against_the_area():
    row = row_of(
        given("area_share_grid") | {"scenario": given("area_share")["scenario"]},
        at_least("area_coverage_percent", 99.9),
    )
    assert (row["standing"], row["value"]) == ("failed", pytest.approx(99.7, abs=0.06))


def test_a_hopeless_limit_is_refuted_without_the_whole_proof():
    found = verify(given("hopeless"), constraints=[at_most("max_revisit_s", 3600)])
    assert found["requirements"][0]["standing"] == "failed"
    assert found["max_revisit_s"] > 13 * DAY_S


def test_rows_come_in_order_each_with_its_own_region_and_standing():
    body = request(
        [walker(5, 5, 2, altitude_km=900, inclination_deg=47.62)],
        box(34, 38, 126, 130),
        sensor={"min_elevation_deg": 20},
    )
    rules = [
        at_most("max_revisit_s", 3600, name="<Korea>"),
        at_most("max_revisit_s", 3600, region=box(0, 2, 100, 102)),
        at_most("mean_revisit_s", 3600),
        {"metric": "satellite_count", "min": 2, "max": 5},
        at_least("plane_count", 6),
        at_most("max_revisit_s", 3000),
    ]
    found = verify(body, constraints=rules)
    rows = found["requirements"]
    assert [row["standing"] for row in rows] == [
        "proved",
        "failed",
        "sampled",
        "proved",
        "failed",
        "failed",
    ]
    assert [(row["name"], row["min"], row["max"]) for row in rows[::3]] == [
        ("<Korea>", None, 3600),
        (None, 2, 5),
    ]
    assert (rows[0]["value"], rows[0]["worst"]) == (found["max_revisit_s"], found["worst"])
    assert 0 <= rows[1]["worst"]["lat_deg"] <= 2
    assert (rows[2]["value"], rows[2]["bound"]) == (found["summary"]["mean_revisit_s"], None)
    assert (rows[3]["value"], rows[4]["value"]) == (5, 5)


def test_a_limit_between_the_gap_and_its_bound_is_undecided():
    body = request([walker(6, 3, 1, altitude_km=700, inclination_deg=60)], places((40, 0)))
    limit_s = verify(body)["max_revisit_s"] + 0.01
    assert row_of(body, at_most("max_revisit_s", limit_s))["standing"] == "undecided"


def attained(body, name, percent, grid):
    points = cover(body | {"scenario": body["scenario"] | grid}, ["points"])["points"]
    values = np.array([point[name] for point in points])
    return np.quantile(
        values, 1 - percent / 100 if "percent" in name else percent / 100, method="inverted_cdf"
    )


@pytest.mark.parametrize("days", [1, 2000])
def test_the_gap_that_a_share_of_the_area_attains_is_proved(days):
    fleet, mask = (
        [walker(5, 5, 2, altitude_km=900, inclination_deg=47.62)],
        {"min_elevation_deg": 20},
    )
    body = request(fleet, box(20, 40, 120, 130), days * DAY_S, sensor=mask)
    month = request(fleet, box(20, 40, 120, 130), min(days, 30) * DAY_S, sensor=mask)
    true_s = attained(month, "max_revisit_s", 30, {"grid": equal_area(3000)})
    rows = [
        row_of(body, at_most("max_revisit_s", k * true_s, area_percent=p))
        for k, p in ((1.05, 30), (0.95, 30), (1.05, 100))
    ]
    assert [row["standing"] for row in rows] == ["proved", "failed", "failed"]
    assert rows[0]["value"] == pytest.approx(true_s, rel=0.03)
    assert rows[0]["bound"] >= 0.998 * true_s


def test_on_points_a_share_goes_by_weight_and_leaves_out_those_of_none():
    region = places((36, 128), (0, 100), (85, 0))
    for point, weight in zip(region["points"], (3, 1, 0), strict=True):
        point["weight"] = weight
    body = request(
        [walker(5, 5, 2, altitude_km=900, inclination_deg=47.62)],
        region,
        sensor={"min_elevation_deg": 20},
    )
    gaps_s = [point["max_revisit_s"] for point in cover(body, ["points"])["points"]]
    rules = [at_most("max_revisit_s", 80_000, area_percent=p) for p in (75, 76, 100)]
    rows = verify(body, constraints=rules)["requirements"]
    assert [row["value"] for row in rows] == pytest.approx([gaps_s[0], gaps_s[1], gaps_s[1]])
    assert {row["standing"] for row in rows} == {"proved"}


def test_a_pooled_figure_that_hides_a_dead_place_warns_and_every_place_can_be_held_to_it():
    body = request(
        [walker(6, 3, 1, altitude_km=800, inclination_deg=40)],
        box(30, 58, 0, 10),
        sensor={"min_elevation_deg": 15},
    )
    rule = at_least("time_coverage_percent", 3)
    found = verify(body, constraints=[rule])
    assert found["requirements"][0]["standing"] == "proved"
    assert "area_percent" in found["warnings"][codes(found).index("place_left_out")]["message"]
    row = row_of(body, rule | {"area_percent": 100})
    assert (row["standing"], row["value"], row["worst"]["lat_deg"] > 54) == ("failed", 0, True)
    half = row_of(body, rule | {"area_percent": 50})
    assert half["value"] == pytest.approx(
        attained(body, rule["metric"], 50, {"grid": equal_area(3000)}), rel=0.02
    )


def test_a_lifetime_is_that_of_the_lifetimes_route_and_is_never_called_proved():
    fleet = [
        walker(2, 1, altitude_km=h, inclination_deg=50) | {"drag": {"mass_kg": 100, "area_m2": 1}}
        for h in (500, 600)
    ]
    body = request(fleet, places((40, 0)), 365 * DAY_S, station_keeping=True)
    rules = [at_least("lifetime_s", 1), at_most("mission_delta_v_m_s", 500)]
    rows = verify(body, constraints=rules)["requirements"]
    asked = {"start": body["scenario"]["start"], "duration_s": 365 * DAY_S, "constellation": fleet}
    each = ask("/v1/lifetimes", asked)["satellites"]
    assert [row["value"] for row in rows] == [
        min(s["lifetime_s"] for s in each),
        max(s["mission_delta_v_m_s"] for s in each),
    ]
    assert [row["standing"] for row in rows] == ["sampled", "sampled"]


@pytest.mark.parametrize(
    ("rules", "pointer", "words"),
    [
        ([at_most("max_latency_s", 1)], "/constraints/0/metric", "stations"),
        ([at_most("cost", 1)], "/constraints/0/metric", "only a search"),
        ([at_most("mission_delta_v_m_s", 1)], "/constraints/0/metric", "drag"),
        (
            [at_most("satellite_count", 1, region=IBERIA)],
            "/constraints/0/region",
            "same everywhere",
        ),
        (
            [at_least("area_coverage_percent", 1, area_percent=50)],
            "/constraints/0/area_percent",
            "single place",
        ),
        (
            [at_most("max_revisit_s", 1, area_percent=0.95)],
            "/constraints/0/area_percent",
            "not 0.95",
        ),
        (
            [at_most("max_revisit_s", 1, region=box(5, 1, 0, 1))],
            "/constraints/0/region/north_deg",
            "above",
        ),
        (
            [at_most("max_revisit_s", 1, region=IBERIA)] * 21,
            "/constraints",
            "ORBITLOOM_MAX_REGIONS",
        ),
    ],
)
def test_a_constraint_that_cannot_be_judged_is_refused(rules, pointer, words):
    body = request([satellite(altitude_km=700, inclination_deg=50)], IBERIA)
    found = refusal(ROUTE, body | {"constraints": rules})
    assert found[0] == pointer
    assert words in found[1]


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("winter_norway", "does_not_last", "max_revisit_s is 9,07"),
        ("five_years_at_300_km", "decay_not_modelled", "after about 23 days"),
        ("five_years_molniya", "third_body_not_modelled", "move a perigee"),
    ],
)
def test_what_the_model_leaves_out_is_named_with_its_size(name, code, words):
    found = verify(given(name))
    assert words in found["warnings"][codes(found).index(code)]["message"]


def test_a_geostationary_plane_turns_by_about_a_degree_a_year_and_a_day_needs_no_word():
    fleet = [satellite(altitude_km=35_786, inclination_deg=0)]
    (warning,) = verify(request(fleet, places((0, 0)), 365 * DAY_S))["warnings"]
    assert "1.2°" in warning["message"]
    assert codes(verify(request(fleet, places((0, 0))))) == []


def test_the_batch_limit_counts_a_catalog_in_its_last_entry():
    assert (
        refusal("/v1/coverage/batch", given("batch_catalog_last"), max_batch_satellites=2)[0]
        == "/constellations"
    )
