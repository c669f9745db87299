"""Small searches, and the checks that every front must pass."""

import pytest

from tests import paper
from tests.asking import ask

ROUTE = "/v1/optimizations"
ALL_ROUND = {"min": 0, "max": 360}
MAXIMISED = ("area_coverage_percent", "time_coverage_percent", "pdop_availability_percent")
OF_THE_ORBITS = ("satellite_count", "mean_altitude_km")
# Each of these has a test of its own.
CHECKED_ELSEWHERE = ("plane_count", "launch_delta_v_m_s", "cost", "mission_delta_v_m_s")


def study(design=None, scenario=None, algorithm=None, **fields):
    return {
        "scenario": paper.SCENARIO | (scenario or {}),
        "design": design or {"kind": "free", "satellites": 3},
        "algorithm": {"population": 30, "generations": 6, "seed": 1} | (algorithm or {}),
        **fields,
    }


def search(*arguments, **fields):
    return ask(ROUTE, study(*arguments, **fields))


def orbits(result):
    return [entry["orbit"] for design in result["front"] for entry in design["constellation"]]


def assert_proved(body, result, design):
    """Each row of a feasible design meets its own limits, by its bound if it has one."""
    rules, rows = body.get("constraints", []), design["requirements"]
    assert [row["metric"] for row in rows] == [rule["metric"] for rule in rules]
    for rule, row in zip(rules, rows, strict=True) if result["feasible"] else ():
        assert row["standing"] == ("sampled" if row["bound"] is None else "proved")
        for figure in {row["value"], row["bound"] or row["value"]}:
            assert rule.get("min", 0) - 1e-9 <= figure <= rule.get("max", 1e15) + 1e-9


def of_the_orbits(body, design):
    """The objectives that no summary shows, worked out from the design's own satellites."""
    scenario = body["scenario"] | {"duration_s": 1}
    asked = {"scenario": scenario, "constellation": design["constellation"]}
    satellites = ask("/v1/coverage", asked | {"include": ["satellites"]})["satellites"]
    axes_km = [satellite["orbit"]["semi_major_axis_km"] for satellite in satellites]
    mean_km = pytest.approx(sum(axes_km) / len(axes_km) - 6378.1363)
    return {"satellite_count": len(satellites), "mean_altitude_km": mean_km}


def assert_sound(body, result):
    """Distinct, mutually non-dominated designs, whose figures a plain evaluation confirms."""
    costs = [
        [-value if name in MAXIMISED else value for name, value in design["objectives"].items()]
        for design in result["front"]
    ]
    for index, own in enumerate(costs):
        for other in costs[:index] + costs[index + 1 :]:
            assert any(a < b for a, b in zip(own, other, strict=True))
    assert 0 <= result["recommended"] < len(costs) == result["history"][-1]["front_size"]
    for design in result["front"][:: max(len(costs) // 8, 1)]:
        constellation = body.get("existing", []) + design["constellation"]
        again = ask("/v1/coverage", {"scenario": body["scenario"], "constellation": constellation})
        # Edges are solved to 0.1 ms, and a batch may cut its arcs elsewhere.
        for name, value in design["summary"].items():
            assert again["summary"][name] == (value and pytest.approx(value, rel=1e-6, abs=1e-3))
        assert_proved(body, result, design)
        for name, value in design["objectives"].items():
            if name == "max_revisit_s" and "verification" in design:
                assert value == design["verification"][name] >= design["summary"][name] * 0.99 - 1
                continue
            if name not in CHECKED_ELSEWHERE:
                known = of_the_orbits(body, design) if name in OF_THE_ORBITS else design["summary"]
                assert value == known[name], (name, value, known[name])
