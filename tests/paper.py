"""The scenario, known answer and twelve cases of Savitri et al. (2017), as request bodies."""

import csv
from pathlib import Path

with (Path(__file__).parents[1] / "examples/korea_cities.csv").open(encoding="utf-8") as _file:
    CITIES = [
        {"lat_deg": float(row["latitude"]), "lon_deg": float(row["longitude"])}
        for row in csv.DictReader(_file)
    ]

SCENARIO = {
    "start": "2020-08-01T00:00:00Z",
    "duration_s": 21600,
    "region": {"kind": "convex_hull", "points": CITIES},
    "grid": {"kind": "lattice", "rows": 10, "columns": 10},
    "sensor": {"half_angle_deg": 10},
}
KNOWN_DESIGN = [
    {
        "kind": "satellite",
        "orbit": {
            "semi_major_axis_km": 6978,
            "inclination_deg": inclination,
            "raan_deg": node,
            "arg_perigee_deg": perigee,
        },
    }
    for inclination, node, perigee in ((42, 326, 324), (42, 326, 326), (44, 7, 284))
]
OBJECTIVES = [
    "area_coverage_percent",
    "time_coverage_percent",
    "mean_max_revisit_s",
    "mean_revisit_s",
]

_ALL_ROUND = {"min": 0, "max": 360}
_RANGES = {
    "a": ("semi_major_axis_km", {"min": 6538, "max": 6978}),
    "i": ("inclination_deg", {"min": 0, "max": 90}),
    "Ω": ("raan_deg", _ALL_ROUND),
    "ω": ("arg_perigee_deg", _ALL_ROUND),
    "ν": ("true_anomaly_deg", _ALL_ROUND),
}
# What varies, satellites, planes, population, generations, and the paper's hours and best area.
CASES = {
    1: ("aiΩω", 3, None, 500, 30, 4.104, 42),
    2: ("aiΩω", 3, None, 750, 100, 16.134, 86),
    3: ("aiΩω", 6, None, 500, 30, 8.308, 42),
    4: ("aiΩ", 3, None, 500, 30, 4.279, 44),
    5: ("iΩ", 3, None, 500, 30, 4.116, 64),
    6: ("iΩ", 3, None, 750, 100, 18.864, 88),
    7: ("iΩω", 3, 2, 500, 30, 4.098, 76),
    8: ("aiΩω", 3, None, 500, 30, 3.716, 58),
    9: ("aiΩω", 3, None, 500, 100, 12.584, 62),
    10: ("aiΩω", 3, None, 750, 30, 5.386, 54),
    11: ("aiΩων", 3, None, 500, 30, 3.913, 56),
    12: ("aiΩων", 3, 2, 500, 30, 3.942, 74),
}
FUEL_CASE = 8


def case(number, **algorithm):
    varied, satellites, planes, population, generations = CASES[number][:5]
    orbit = {"semi_major_axis_km": 6978} | dict(_RANGES[symbol] for symbol in varied)
    design = {"kind": "free", "satellites": satellites, "orbit": orbit}
    budget = {"population": population, "generations": generations}
    return {
        "scenario": SCENARIO,
        "design": design | ({"planes": planes} if planes else {}),
        "objectives": OBJECTIVES + ["launch_delta_v_m_s"] * (number == FUEL_CASE),
        "algorithm": budget | {"seed": 1, "pareto_fraction": 0.35} | algorithm,
    }
