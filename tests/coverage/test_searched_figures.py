"""Accesses a day, percentiles of delivery and a sensor's limits, as a search meets them."""

import pytest

from tests.asking import ask, refusal
from tests.coverage.building import box, equal_area, places, request, satellite, summary

ROUTE = "/v1/optimizations"
RATE, DELIVERY = "accesses_per_day", "percentile_delivery_time_s"
CITIES = places((40.4, -3.7), (48.9, 2.4), (59.3, 18.1))
STATIONS = [{"lat_deg": 50, "lon_deg": 10}]


def study(satellites, altitude_km, region=CITIES, **scenario):
    orbit = {"altitude_km": altitude_km, "inclination_deg": {"min": 40, "max": 90}}
    return {
        "scenario": request([], region, **{"sensor": {"half_angle_deg": 45}} | scenario)[
            "scenario"
        ],
        "design": {
            "kind": "walker",
            "satellites": satellites,
            "planes": satellites,
            "orbit": orbit,
        },
        "algorithm": {"population": 20, "generations": 8, "seed": 1},
    }


def test_more_accesses_and_quicker_deliveries_are_better():
    body = study({"min": 1, "max": 6}, 700, percentile=90, stations=STATIONS) | {"verify": False}
    for name, sign in ((RATE, 1), (DELIVERY, -1)):
        front = ask(ROUTE, body | {"objectives": ["satellite_count", name]})["front"]
        pairs = sorted((d["summary"]["satellite_count"], sign * d["summary"][name]) for d in front)
        assert len(pairs) > 2
        assert pairs == sorted(pairs, key=lambda pair: pair[1])


@pytest.mark.parametrize(
    "rule", [{"metric": RATE, "min": 6}, {"metric": DELIVERY, "max": 14_000}], ids=[RATE, DELIVERY]
)
def test_every_place_meets_a_limit_on_its_own_figure(rule):
    body = study({"min": 1, "max": 8}, 700, percentile=90, stations=STATIONS)
    rules = [rule | {"area_percent": 100}]
    found = ask(ROUTE, body | {"objectives": ["satellite_count"], "constraints": rules})
    (design,) = found["front"]
    again = {"scenario": body["scenario"], "constellation": design["constellation"]}
    values = [
        p[rule["metric"]] for p in ask("/v1/coverage", again | {"include": ["points"]})["points"]
    ]
    worst = min(values) if "min" in rule else max(values)
    assert found["feasible"]
    assert design["requirements"][0]["value"] == pytest.approx(worst)
    assert rule.get("min", 0) <= worst <= rule.get("max", worst)


def test_a_percentile_of_delivery_names_the_field_that_it_lacks():
    body = study(2, 700, percentile=90) | {"objectives": [DELIVERY]}
    assert "the scenario's stations" in refusal(ROUTE, body)[1]


def test_a_search_finds_the_height_at_which_a_resolution_sees_most():
    sensor = {"half_angle_deg": 30, "ifov_urad": 1, "max_gsd_m": 1}
    region, grid = box(30, 50, -20, 20), equal_area(200)
    body = study(1, {"min": 300, "max": 1500}, region, grid=grid, sensor=sensor)
    body |= {"objectives": ["time_coverage_percent"], "verify": False}
    body["design"]["orbit"]["inclination_deg"] = 50
    (design,) = ask(ROUTE, body)["front"]
    # The cone's edge is at 1 m from about 760 km.
    assert design["constellation"][0]["orbit"]["altitude_km"] == pytest.approx(760, abs=60)


def test_existing_satellites_count_beside_designs_that_drop_brief_windows():
    existing = [satellite(altitude_km=900, inclination_deg=60)]
    body = study(2, 700, sensor={"half_angle_deg": 45, "min_access_s": 150}, percentile=80)
    body |= {"existing": existing, "objectives": [RATE], "verify": False}
    design = ask(ROUTE, body)["front"][0]
    whole = {"scenario": body["scenario"], "constellation": existing + design["constellation"]}
    assert design["summary"] == pytest.approx(summary(whole), abs=0.01)
