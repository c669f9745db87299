"""Whatever a design fixes, bounds or shares, the operators must respect."""

import random

import pytest

from tests.asking import ask
from tests.design.studies import ALL_ROUND, ROUTE, assert_sound, orbits, search, study

METRICS = [
    *("area_coverage_percent", "time_coverage_percent", "mean_revisit_s", "max_revisit_s"),
    *("satellite_count", "plane_count", "mean_altitude_km", "launch_delta_v_m_s"),
]
PLANE_FIELDS = (
    *("semi_major_axis_km", "altitude_km", "eccentricity", "inclination_deg"),
    *("raan_deg", "ltan_h", "node_longitude_deg"),
)
RING = [[170, -50], [-175, -50], [-175, -30], [170, -30], [170, -50]]
REGIONS = [
    {"kind": "global"},
    {"kind": "box", "south_deg": 70, "north_deg": 90, "west_deg": -180, "east_deg": 180},
    {"kind": "geojson", "geojson": {"type": "Polygon", "coordinates": [RING]}},
    {
        "kind": "points",
        "points": [{"lat_deg": 0, "lon_deg": 9}, {"lat_deg": 40, "lon_deg": 0, "weight": 3}],
    },
]
FLYING = {
    "kind": "walker",
    "satellites": 2,
    "planes": 2,
    "orbit": {"altitude_km": 700, "inclination_deg": 80},
}


def span(low, high):
    return {"min": low, "max": high}


def random_study(seed):
    pick = random.Random(seed).choice
    orbit = {
        **pick(
            [
                {"altitude_km": span(200, 9000)},
                {"semi_major_axis_km": span(6538, 6978)},
                {"altitude_km": 700},
                {"repeat": {"revolutions": 29, "days": 2}},
            ]
        ),
        **pick(
            [{"inclination_deg": span(20, 140)}, {"inclination_deg": 63}, {"sun_synchronous": True}]
        ),
        **pick([{}, {"eccentricity": span(0, 0.3)}, {"eccentricity": 0.01}]),
        **pick(
            [
                {"raan_deg": ALL_ROUND},
                {"raan_deg": span(-30, 40)},
                {"ltan_h": span(9, 15)},
                {"node_longitude_deg": span(-180, 180)},
                {"raan_deg": 77},
            ]
        ),
        **pick([{}, {"arg_perigee_deg": ALL_ROUND}, {"arg_perigee_deg": 270}]),
        **pick([{"mean_anomaly_deg": ALL_ROUND}, {"true_anomaly_deg": span(100, 200)}]),
        **pick([{}, {"epoch": "2020-07-30T06:00:00Z"}]),
    }
    design = pick(
        [
            {"kind": "free", "satellites": pick([1, 4, span(2, 5), 11])},
            {"kind": "free", "satellites": pick([3, 5, span(1, 6)]), "planes": pick([1, 2, 3])},
            {"kind": "walker", "satellites": span(2, 9), "planes": span(1, 4), "pattern": "star"},
            {"kind": "walker", "satellites": 6, "planes": pick([3, span(1, 6)]), "phasing": 1},
        ]
    )
    design |= {"orbit": orbit} | pick([{}, {}, {"drag": {"mass_kg": 4, "area_m2": 0.05}}])
    design |= pick([{}, {"sensor": {"swath_km": 900, "min_sun_elevation_deg": 5}}])
    scenario = {
        "region": pick(REGIONS),
        "grid": {"kind": "equal_area", "count": 20},
        "sensor": {"half_angle_deg": 40},
        "propagator": pick(["j2", "j2", "two_body", "rk4"]),
        "min_satellites_in_view": pick([1, 1, 2]),
    }
    algorithm = {
        "population": 16,
        "generations": 5,
        "operators": pick(["orbital"] * 3 + ["standard"]),
    }
    objectives = random.Random(seed).sample(METRICS, pick([1, 2, 3, 5]))
    return study(design, scenario, algorithm, objectives=objectives, existing=pick([[], [FLYING]]))


def within(value, allowed):
    if isinstance(allowed, dict) and "min" in allowed:
        return allowed["min"] <= value <= allowed["max"]
    return value == allowed


@pytest.mark.parametrize("seed", range(24))
def test_any_design_space_gives_legal_designs_and_resumes_exactly(seed):
    body = random_study(seed) | {"verify": seed % 5 == 0}
    result, design = ask(ROUTE, body), body["design"]
    assert_sound(body, result)
    for orbit in orbits(result):
        assert all(within(orbit[name], allowed) for name, allowed in design["orbit"].items())
        assert all(orbit[name] == 0 for name in orbit.keys() - design["orbit"].keys() - {"epoch"})
        assert "epoch" in orbit or not body["verify"]
    for found in result["front"]:
        entries, objectives = found["constellation"], found["objectives"]
        count = sum(entry.get("satellites", 1) for entry in entries)
        planes = [[entry["orbit"].get(name) for name in PLANE_FIELDS] for entry in entries]
        assert within(count, design["satellites"])
        plane_count = entries[0].get("planes", len(set(map(tuple, planes))))
        counts = {"satellite_count": count, "plane_count": plane_count}
        assert all(objectives[name] == counts[name] for name in counts.keys() & body["objectives"])
        if design["kind"] == "walker":
            assert within(plane_count, design["planes"])
            assert entries[0]["phasing"] in (
                [design["phasing"]] if "phasing" in design else range(plane_count)
            )
        elif "planes" in design:
            dealt = sorted(k % design["planes"] for k in range(count))
            assert planes == [planes[dealt.index(plane)] for plane in dealt]

    early = ask(ROUTE, body | {"algorithm": body["algorithm"] | {"generations": 2}})
    assert ask(ROUTE, body | {"checkpoint": early["checkpoint"]}) == result


def test_three_satellites_in_two_planes_are_dealt_two_and_one():
    for design in search({"kind": "free", "satellites": 3, "planes": 2})["front"]:
        first, second, third = (entry["orbit"]["raan_deg"] for entry in design["constellation"])
        assert first == second != third


def test_with_no_orbit_given_the_ranges_are_the_papers():
    found = orbits(search(algorithm={"operators": "standard"}))
    assert all(6538 <= o["semi_major_axis_km"] <= 6978 for o in found)
    assert all(0 <= o["inclination_deg"] <= 90 for o in found)
    assert len({o["mean_anomaly_deg"] for o in found}) > 1


def test_a_range_of_counts_alone_is_enough_to_vary():
    orbit = {"altitude_km": 700, "inclination_deg": 60}
    design = {"kind": "walker", "satellites": span(1, 4), "planes": 1, "orbit": orbit}
    scenario = {"sensor": {}, "duration_s": 86400}
    result = search(design, scenario, objectives=["satellite_count", "time_coverage_percent"])
    assert [found["objectives"]["satellite_count"] for found in result["front"]] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "orbit",
    [
        {"inclination_deg": 50, "raan_deg": ALL_ROUND},
        {"inclination_deg": 120, "raan_deg": 10, "mean_anomaly_deg": ALL_ROUND},
        {"sun_synchronous": True, "ltan_h": span(9, 15), "arg_perigee_deg": ALL_ROUND},
        {
            "inclination_deg": 63,
            "eccentricity": 0.05,
            "raan_deg": ALL_ROUND,
            "mean_anomaly_deg": ALL_ROUND,
        },
    ],
)
def test_the_aimed_start_hits_a_southern_point_whatever_is_fixed(orbit):
    scenario = {
        "region": {"kind": "points", "points": [{"lat_deg": -34, "lon_deg": 151}]},
        "duration_s": 86400,
        "sensor": {"swath_km": 20},
    }
    orbit = orbit | {"altitude_km": 800, "epoch": "2020-07-20T00:00:00Z"}
    first = search({"kind": "free", "satellites": 1, "orbit": orbit}, scenario, {"generations": 1})
    assert all(first["checkpoint"]["figures"]["access_count"])
