"""A bound for any time holds against the direct proof, and against brute force years on."""

from datetime import datetime, timedelta

import numpy as np
import pytest
import shapely

from orbitloom_service.verification.bounds import any_time, formation, longest_gap
from tests.brute_force.windows import windows
from tests.catalogs.writing import as_tle, entry
from tests.coverage.building import (
    START,
    box,
    catalog,
    codes,
    places,
    request,
    resolved,
    satellite,
    summary,
    walker,
)
from tests.verification.checks import at_most, gaps_at, given, outline, verify

DAY_S, YEAR_S = 86400, 365 * 86400
KOREA, MASK = box(34, 38, 126, 130), {"min_elevation_deg": 20}
FIVE = walker(5, 5, 2, altitude_km=900, inclination_deg=47.62)
MOLNIYA = {"repeat": {"revolutions": 2, "days": 1}, "eccentricity": 0.72, "arg_perigee_deg": 270}
KINDS = (
    "delta",
    "star",
    "retrograde",
    "polar",
    "equatorial",
    "scattered",
    "repeat",
    "nearly",
    "molniya",
    "points",
)


def draw(kind, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    planes, lat, lon = int(rng.integers(1, 5)), rng.uniform(-40, 35), rng.uniform(-180, 170)
    counts = (planes * int(rng.integers(1, 4)), planes, int(rng.integers(planes)))
    orbit = {"altitude_km": rng.uniform(700, 1600), "inclination_deg": rng.uniform(45, 70)}
    orbit |= {"raan_deg": rng.uniform(0, 360), "mean_anomaly_deg": rng.uniform(0, 360)}
    region, sensor = box(lat, lat + 5, lon, lon + 8), {"min_elevation_deg": rng.uniform(0, 15)}
    if kind == "retrograde":
        orbit["inclination_deg"], region = rng.uniform(110, 135), box(lat, lat + 5, 176, -175)
    elif kind == "polar":
        orbit["inclination_deg"], region = 90, box(78, 90, -180, 180)
    elif kind == "equatorial":
        orbit["inclination_deg"], region = 0, box(-4, 3, lon, lon + 8)
    elif kind in ("repeat", "nearly", "molniya"):
        del orbit["altitude_km"]
        orbit["repeat"] = {"revolutions": int(rng.integers(12, 15)), "days": 1}
    elif kind == "points":
        region = places(*zip(rng.uniform(-40, 40, 4), rng.uniform(-180, 180, 4), strict=True))
        region["points"][0] |= {"height_m": 3000, "min_elevation_deg": 25}
    if kind == "molniya":
        orbit, region = orbit | MOLNIYA | {"inclination_deg": 63.435}, box(55, 62, lon, lon + 8)
    fleet = [walker(*counts, "star" if kind in ("star", "polar") else "delta", **orbit)]
    if kind in ("nearly", "scattered"):
        fleet = [satellite(**own) for own in resolved(fleet)]
        for own in fleet:
            own["orbit"]["semi_major_axis_km"] += 0.3 * (kind == "nearly")
            own["orbit"]["mean_anomaly_deg"] += rng.uniform(0, 360) * (kind == "scattered")
    if kind in ("delta", "scattered") and seed % 2:
        sensor = {"look_side": "right", "min_incidence_deg": 15, "max_incidence_deg": 80}
    return request(fleet, region, 20_000, sensor=sensor), rng


def directly(body, days, monkeypatch, **demands):
    with monkeypatch.context() as patched:
        patched.setattr(longest_gap, "formation_of", lambda *_: None)
        longer = body | {"scenario": body["scenario"] | {"duration_s": days * DAY_S}}
        return verify(longer, **demands)


def by_brute_force(body, rng, bound_s):
    """The longest gap at a random place of the region, on a random date in the next 60 years."""
    region = body["scenario"]["region"]
    if region["kind"] == "points":
        point = region["points"][0]
    else:
        west, south, east, north = (
            outline(body).geoms[0].bounds
            if outline(body).geom_type != "Polygon"
            else outline(body).bounds
        )
        point = {"lat_deg": rng.choice([south, north]), "lon_deg": rng.uniform(west, east)}
    start = datetime.fromisoformat(START[:-1]) + timedelta(days=int(rng.integers(22_000)))
    scenario = body["scenario"] | {
        "start": f"{start.isoformat()}Z",
        "duration_s": min(3 * bound_s + 3000, DAY_S),
    }
    scenario["region"] = {"kind": "points", "points": [point]}
    fleet = [satellite(**own) for own in resolved(body["constellation"])]
    found = windows(scenario, fleet)
    spans, reached, longest_s = (
        sorted(span for own in found.values() for span in own.tolist()),
        0.0,
        0.0,
    )
    for start_s, end_s, *_ in [*spans, (scenario["duration_s"],) * 2]:
        longest_s, reached = max(longest_s, start_s - reached), max(reached, end_s)
    return longest_s


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_for_any_time_holds_and_is_close(kind, monkeypatch):
    for seed in (1, 2):
        body, rng = draw(kind, seed)
        demands = {"lost_satellites": int(seed == 2 and len(resolved(body["constellation"])) > 3)}
        found = (
            verify(body | {"scenario": body["scenario"] | {"duration_s": 10 * YEAR_S}}, **demands)
            if kind != "nearly"
            else verify(body, **demands)
        )
        bound_s, direct = (
            found["any_time_bound_s"],
            directly(body, 60, monkeypatch, tolerance=0.3, **demands),
        )
        assert direct["max_revisit_s"] <= bound_s
        if seed == 1:
            assert by_brute_force(body, rng, bound_s) <= bound_s
        if kind != "nearly":
            assert bound_s <= 1.03 * max(direct["max_revisit_s"], found["max_revisit_s"]) + 1


@pytest.mark.parametrize(
    ("module", "name", "weakened"),
    [
        (formation.Formation, "wedge_deg", property(lambda self: (0, 10 / self.planes))),
        (any_time, "Band", lambda region, *_: region),
    ],
)
def test_that_check_fails_when_too_little_of_the_band_is_proved(
    module, name, weakened, monkeypatch
):
    def caught(seed):
        body, _ = draw("scattered", seed)
        true_s = directly(body, 20, monkeypatch, tolerance=0.3)["max_revisit_s"]
        with monkeypatch.context() as patched:
            patched.setattr(module, name, weakened)
            return (verify(body)["any_time_bound_s"] or np.inf) < true_s

    assert any(map(caught, range(0, 40, 2)))


@pytest.mark.parametrize("region", [KOREA, places((37.5, 127), (35.1, 129))])
def test_the_gap_of_a_long_span_occurs_in_the_region_and_the_span(region):
    body = request([FIVE], region, 25 * YEAR_S, sensor=MASK)
    found = verify(body, constraints=[at_most("max_revisit_s", 3600)])
    worst = found["worst"]
    assert found["requirements"][0]["standing"] == "proved"
    assert found["max_revisit_s"] <= found["max_revisit_bound_s"] <= 1.01 * found["max_revisit_s"]
    assert outline(body).distance(shapely.Point(worst["lon_deg"], worst["lat_deg"])) < 1e-8
    start = datetime.fromisoformat(START[:-1]) + timedelta(seconds=int(worst["start_s"]) - 60)
    dated = [FIVE | {"orbit": FIVE["orbit"] | {"epoch": START}}]
    then = request(
        dated, region, found["max_revisit_s"] + 120, sensor=MASK, start=f"{start.isoformat()}Z"
    )
    assert gaps_at(then, [(worst["lat_deg"], worst["lon_deg"])]) == pytest.approx(
        [found["max_revisit_s"]], abs=0.05
    )


def test_a_least_access_lengthens_only_a_gap_at_an_end_of_the_run():
    def life(start):
        dated = [FIVE | {"orbit": FIVE["orbit"] | {"epoch": START}}]
        sensor, start = MASK | {"min_access_s": 200}, f"{start.isoformat()}Z"
        return request(dated, places((37.5, 127)), YEAR_S, sensor=sensor, start=start)

    start = datetime.fromisoformat(START[:-1])
    found = verify(life(start))
    assert found["max_revisit_bound_s"] <= 1.01 * found["max_revisit_s"]
    assert found["any_time_bound_s"] >= found["max_revisit_s"] + 200
    before, after = (start + timedelta(seconds=found["worst"][k]) for k in ("start_s", "end_s"))
    for cut in (before - timedelta(seconds=190), after - timedelta(seconds=YEAR_S - 190)):
        gap_s = summary(life(cut))["max_revisit_s"]
        assert gap_s == pytest.approx(found["max_revisit_s"] + 190, abs=0.05)
        assert gap_s <= verify(life(cut))["max_revisit_bound_s"] <= found["any_time_bound_s"]


def test_ten_years_are_an_ordinary_life():
    assert verify(given("ten_years"))["any_time_bound_s"] < 3300


@pytest.mark.parametrize("altitude_km", [900, 2500])
def test_a_summary_from_stretches_agrees_with_the_whole_span(altitude_km):
    fleet = [walker(24, 6, 1, altitude_km=altitude_km, inclination_deg=55)]
    body = request(fleet, places((37.5, 127), (35.1, 129), (20, 0)), YEAR_S, sensor=MASK)
    found, whole = verify(body)["summary"], summary(body)
    for name, value in whole.items():
        slack = 0.2 if name.endswith("_s") else 0  # Each stage settles to a tenth of a second.
        assert found[name] == (value and pytest.approx(value, rel=0.025, abs=slack)), name


@pytest.mark.parametrize(
    ("fleet", "scenario"),
    [
        ([FIVE], {"sensor": MASK | {"min_sun_elevation_deg": 0}}),
        ([FIVE], {"propagator": "rk4"}),
        ([FIVE | {"drag": {"mass_kg": 100, "area_m2": 1}}], {}),
        ([FIVE, satellite(altitude_km=900.001, inclination_deg=47.62)], {}),
        ([FIVE, catalog(as_tle(entry(epoch=START[:-1])))], {}),
        ([walker(3, 3, 1, inclination_deg=60, **MOLNIYA)], {}),
    ],
)
def test_what_breaks_the_symmetry_leaves_no_bound_for_any_time(fleet, scenario):
    assert verify(request(fleet, KOREA, 20_000, **scenario))["any_time_bound_s"] is None


def test_station_keeping_restores_it():
    fleet = [FIVE | {"drag": {"mass_kg": 100, "area_m2": 1}}]
    found = verify(request(fleet, KOREA, 10 * YEAR_S, sensor=MASK, station_keeping=True))
    assert (found["any_time_bound_s"] < 3300, codes(found)) == (True, [])
