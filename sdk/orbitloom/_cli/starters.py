"""The requests that `orbitloom example` prints."""

import json
from typing import Any

from orbitloom._wording import YEAR_S

_LINE_WIDTH = 100
_ALL_ROUND = {"min": 0, "max": 360}
_ONE_DAY = {
    "start": "2026-03-20T00:00:00Z",
    "duration_s": 86400,
    "region": {"kind": "box", "south_deg": 36, "north_deg": 44, "west_deg": -10, "east_deg": 4},
}
_LIFE_S = round(5 * YEAR_S)
# Iridium holds about 0.1° along the track and 0.35° in RAAN. This asks less of a small satellite.
_BOX = {"along_track_deg": 0.5, "raan_deg": 0.35, "altitude_km": 2}
_EVERY_3_H = {"metric": "max_revisit_s", "max": 10800}
_SIX_SATELLITES = {
    "kind": "walker",
    "name": "Demo",
    "satellites": 6,
    "planes": 3,
    "phasing": 1,
    "orbit": {"altitude_km": 600, "inclination_deg": 53},
}

STARTERS: dict[str, tuple[str, dict[str, Any]]] = {
    "fewest": (
        "optimize: how few satellites can see all of Iberia every three hours for five years?",
        {
            "scenario": _ONE_DAY | {"sensor": {"half_angle_deg": 45}},
            "design": {
                "kind": "walker",
                "satellites": {"min": 1, "max": 24},
                "planes": {"min": 1, "max": 24},
                "pattern": "any",
                "orbit": {
                    "altitude_km": {"min": 450, "max": 650},
                    "inclination_deg": {"min": 0, "max": 90},
                },
            },
            "objectives": ["satellite_count"],
            "constraints": [_EVERY_3_H],
            "verify": {"duration_s": _LIFE_S, "station_keeping_box": _BOX},
            "algorithm": {"population": 60, "generations": 5, "seed": 1},
        },
    ),
    "proof": (
        "verify: do these five really do it? Try --margins",
        {
            "scenario": _ONE_DAY | {"duration_s": _LIFE_S, "sensor": {"half_angle_deg": 45}},
            "constellation": [
                {
                    "kind": "walker",
                    "satellites": 5,
                    "planes": 5,
                    "phasing": 2,
                    "orbit": {"altitude_km": 650, "inclination_deg": 42},
                }
            ],
            "constraints": [_EVERY_3_H],
            "station_keeping_box": _BOX,
        },
    ),
    "coverage": (
        "evaluate: six satellites over Iberia for a day",
        {
            "scenario": _ONE_DAY | {"sensor": {"half_angle_deg": 45}},
            "constellation": [_SIX_SATELLITES],
        },
    ),
    "daylight": (
        "evaluate: a Sun-synchronous imaging pair, by day only",
        {
            "scenario": _ONE_DAY
            | {
                "duration_s": 30 * 86400,
                "end_gaps": "ignore",
                "sensor": {"swath_km": 290, "min_sun_elevation_deg": 10},
            },
            "constellation": [
                {
                    "kind": "walker",
                    "satellites": 2,
                    "planes": 1,
                    "orbit": {
                        "repeat": {"revolutions": 143, "days": 10},
                        "sun_synchronous": True,
                        "ltan_h": 22.5,
                    },
                }
            ],
        },
    ),
    "global": (
        "evaluate: a 66-satellite communications pattern over the globe",
        {
            "scenario": _ONE_DAY
            | {
                "duration_s": 21600,
                "region": {"kind": "global"},
                "grid": {"kind": "equal_area", "count": 1000},
                "sensor": {"min_elevation_deg": 8.2},
            },
            "constellation": [
                {
                    "kind": "walker",
                    "satellites": 66,
                    "planes": 6,
                    "phasing": 2,
                    "pattern": "star",
                    "orbit": {"altitude_km": 780, "inclination_deg": 86.4},
                }
            ],
        },
    ),
    "trade": (
        "sweep: the longest gap over Iberia by count, altitude and inclination",
        {
            "scenario": _ONE_DAY | {"sensor": {"half_angle_deg": 45}},
            "constellation": [
                {
                    "kind": "walker",
                    "satellites": [6, 9, 12, 15, 18],
                    "planes": 3,
                    "phasing": 1,
                    "orbit": {"altitude_km": [500, 650, 800], "inclination_deg": [42, 46, 50, 55]},
                }
            ],
        },
    ),
    "lifetime": (
        "lifetime: what do seven years at 500 and at 650 km cost in delta-v?",
        {
            "start": _ONE_DAY["start"],
            "duration_s": round(7 * YEAR_S),
            "constellation": [
                {
                    "kind": "satellite",
                    "name": f"At {altitude_km} km",
                    "orbit": {"altitude_km": altitude_km, "sun_synchronous": True, "ltan_h": 10.5},
                    "drag": {"mass_kg": 150, "area_m2": 1.2},
                }
                for altitude_km in (500, 650)
            ],
        },
    ),
    "korea": (
        "optimize: three narrow-field satellites over South Korea",
        {
            "scenario": {
                "start": "2020-08-01T00:00:00Z",
                "duration_s": 21600,
                "region": {
                    "kind": "box",
                    "south_deg": 34,
                    "north_deg": 38,
                    "west_deg": 126,
                    "east_deg": 130,
                },
                "grid": {"kind": "lattice", "rows": 10, "columns": 10},
                "sensor": {"half_angle_deg": 10},
            },
            "design": {
                "kind": "free",
                "satellites": 3,
                "orbit": {
                    "altitude_km": {"min": 400, "max": 600},
                    "inclination_deg": {"min": 0, "max": 90},
                    "raan_deg": _ALL_ROUND,
                    "mean_anomaly_deg": _ALL_ROUND,
                },
            },
            "algorithm": {"population": 200, "generations": 30, "seed": 1},
        },
    ),
    "extend": (
        "optimize: where two more satellites should go",
        {
            "scenario": _ONE_DAY
            | {"grid": {"kind": "equal_area", "count": 50}, "sensor": {"half_angle_deg": 45}},
            "existing": [_SIX_SATELLITES],
            "design": {
                "kind": "free",
                "satellites": 2,
                "orbit": {
                    "altitude_km": 600,
                    "inclination_deg": 53,  # As the others, or they would drift apart.
                    "raan_deg": _ALL_ROUND,
                    "mean_anomaly_deg": _ALL_ROUND,
                },
            },
            "objectives": ["mean_max_revisit_s", "mean_revisit_s"],
            "algorithm": {"population": 100, "generations": 20, "seed": 1},
        },
    ),
}


def compact_json(value: object, indent: int = 0, taken: int = 0) -> str:
    """JSON to edit by hand: whatever fits on a line stays on one."""
    line = json.dumps(value)
    if not isinstance(value, dict | list) or indent + taken + len(line) < _LINE_WIDTH:
        return line
    if isinstance(value, dict):
        members, brackets = [(f"{json.dumps(k)}: ", v) for k, v in value.items()], "{}"
    else:
        members, brackets = [("", item) for item in value], "[]"
    inner = " " * (indent + 2)
    rows = ",\n".join(inner + key + compact_json(v, indent + 2, len(key)) for key, v in members)
    return f"{brackets[0]}\n{rows}\n{' ' * indent}{brackets[1]}"
