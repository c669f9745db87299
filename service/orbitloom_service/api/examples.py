"""Requests that /docs offers, and that compile every kernel before the service is ready."""

from typing import Any

_REGION = {"kind": "box", "south_deg": 34, "north_deg": 38, "west_deg": 126, "east_deg": 130}
_GRID = {"kind": "lattice", "rows": 10, "columns": 10}
_SCENARIO = {
    "start": "2020-08-01T00:00:00Z",
    "duration_s": 21600,
    "region": _REGION,
    "grid": _GRID,
    "sensor": {"half_angle_deg": 10},
}
_ORBIT = {"altitude_km": 600, "inclination_deg": 42, "raan_deg": 326, "mean_anomaly_deg": 324}
_SATELLITE = {"kind": "satellite", "name": "A", "orbit": _ORBIT}
_WALKER = {
    "kind": "walker",
    "satellites": 6,
    "planes": 3,
    "phasing": 1,
    "orbit": {"altitude_km": 550, "inclination_deg": 53},
}
_CATALOG = {
    "kind": "catalog",
    "text": "NORAD_CAT_ID,OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,"
    "ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n1,POLAR,2020-08-01T00:00:00,15.2,0.001,90,0,0,0,0\n",
}
_STATION = {
    "start": "2020-08-01T00:00:00Z",
    "duration_s": 86400,
    "region": {
        "kind": "points",
        "points": [{"name": "Svalbard", "lat_deg": 78.2, "lon_deg": 15.4}],
    },
    "sensor": {"min_elevation_deg": 5},
}
_DECAYING = {
    "kind": "satellite",
    "orbit": {"altitude_km": 330, "sun_synchronous": True, "ltan_h": 10.5},
    "drag": {"mass_kg": 2, "area_m2": 0.01},
}
_SLOWLY_DECAYING = _DECAYING | {"orbit": {"altitude_km": 500, "sun_synchronous": True}}

# For each operation: the name of an example, and its body.
EXAMPLES: dict[str, dict[str, Any]] = {
    "evaluate": {
        "A satellite and a Walker pattern over a box": {
            "scenario": _SCENARIO,
            "constellation": [_SATELLITE, _WALKER],
            "include": ["satellites"],
        },
        "Passes of a catalog satellite over a station": {
            "scenario": _STATION,
            "constellation": [_CATALOG],
            "include": ["points", "windows"],
        },
        "The globe in daylight, with drag": {
            "scenario": {
                "start": "2020-08-01T00:00:00Z",
                "duration_s": 7 * 86400,
                "region": {"kind": "global"},
                "grid": {"kind": "equal_area", "count": 2000},
                "sensor": {"swath_km": 290, "min_sun_elevation_deg": 10},
                "solar_activity": "cycle",
            },
            "constellation": [_DECAYING],
        },
        "Images of 1 m or finer, in windows of half a minute or more": {
            "scenario": _SCENARIO
            | {"sensor": {"ifov_urad": 1.2, "max_gsd_m": 1, "min_access_s": 30}},
            "constellation": [_WALKER],
        },
        "Drag in the exponential atmosphere": {
            "scenario": _STATION,
            "constellation": [_SLOWLY_DECAYING],
        },
        "Numerical propagation": {
            "scenario": _STATION | {"propagator": "rk4"},
            "constellation": [_SLOWLY_DECAYING],
        },
        "Numerical propagation at solar maximum": {
            "scenario": _STATION | {"propagator": "rk4", "solar_activity": "high"},
            "constellation": [_DECAYING],
        },
        "Percentiles, delivery through a station, and PDOP": {
            "scenario": _SCENARIO
            | {
                "duration_s": 86400,
                "sensor": {"min_elevation_deg": 5},
                "percentile": 95,
                "stations": [{"name": "Daejeon", "lat_deg": 36.4, "lon_deg": 127.4}],
                "navigation": {"step_s": 300},
            },
            "constellation": [
                _WALKER | {"satellites": 24, "orbit": {"altitude_km": 8000, "inclination_deg": 55}}
            ],
            "include": ["gaps", "contacts"],
        },
    },
    "evaluate_batch": {
        "Two candidates": {"scenario": _SCENARIO, "constellations": [[_SATELLITE], [_WALKER]]},
    },
    "verify": {
        "The worst gap with any one satellite lost": {
            "scenario": _SCENARIO | {"sensor": {"min_elevation_deg": 10}},
            "constellation": [
                _WALKER | {"satellites": 12, "orbit": {"altitude_km": 1500, "inclination_deg": 50}},
                {"kind": "satellite", "orbit": {"altitude_km": 1510, "inclination_deg": 0}},
            ],
            "lost_satellites": 1,
        },
        "An hourly revisit within a station-keeping box": {
            "scenario": _SCENARIO | {"sensor": {"min_elevation_deg": 20}},
            "constellation": [
                _WALKER
                | {"satellites": 5, "planes": 5, "phasing": 2}
                | {"orbit": {"altitude_km": 900, "inclination_deg": 48}}
            ],
            "station_keeping_box": {"along_track_deg": 1, "raan_deg": 0.25},
            "constraints": [{"name": "Hourly", "metric": "max_revisit_s", "max": 3600}],
        },
    },
    "optimize": {
        "Three satellites in two planes, on the grid alone": {
            "scenario": _SCENARIO,
            "design": {"kind": "free", "satellites": 3, "planes": 2},
            "objectives": ["area_coverage_percent", "mean_revisit_s"],
            "verify": False,
            "algorithm": {"population": 50, "generations": 10, "seed": 1},
        },
        "The fewest satellites that revisit within an hour": {
            "scenario": _SCENARIO
            | {"sensor": {"min_elevation_deg": 10}, "grid": _GRID | {"rows": 4, "columns": 4}},
            "design": {
                "kind": "walker",
                "satellites": {"min": 1, "max": 12},
                "planes": {"min": 1, "max": 6},
            },
            "objectives": ["satellite_count"],
            "constraints": [{"metric": "max_revisit_s", "max": 3600}],
            "verify": {"duration_s": 43200},
            "algorithm": {"population": 20, "generations": 3, "seed": 1},
        },
    },
    "ephemerides": {
        "One satellite": {"scenario": _SCENARIO, "constellation": [_SATELLITE], "step_s": 240},
    },
    "lifetimes": {
        "A Sun-synchronous satellite that works for seven years": {
            "start": "2026-03-20T00:00:00Z",
            "duration_s": 7 * 365 * 86400,
            "constellation": [
                {
                    "kind": "satellite",
                    "orbit": {"altitude_km": 650, "sun_synchronous": True, "ltan_h": 10.5},
                    "drag": {"mass_kg": 150, "area_m2": 1.2},
                }
            ],
        },
    },
    "grid": {"A lattice over a box": {"region": _REGION, "grid": _GRID}},
    "ground_tracks": {
        "One satellite": {"scenario": _SCENARIO, "constellation": [_SATELLITE], "step_s": 300},
    },
}
