"""Records this release for later ones to be held to: `python -m tests.release.record 1.2`.

The folder gets the release's surface, and small requests with what it answered. Add a request
below for each new thing that users may save.
"""

import json
import sys
from pathlib import Path

from tests.asking import ask
from tests.release.surface import surface
from tests.sdk.samples import ELEMENT_SET

_CORNERS = [(34, 126), (38, 126.5), (37, 130)]
_POINTS = [{"lat_deg": lat, "lon_deg": lon} for lat, lon in _CORNERS]
_RING = [[lon, lat] for lat, lon in [*_CORNERS, _CORNERS[0]]]
_FEW = {"kind": "equal_area", "count": 6}
_PLACES = {
    "box": {
        "region": {
            "kind": "box",
            "south_deg": 30,
            "north_deg": 40,
            "west_deg": 175,
            "east_deg": -175,
        },
        "grid": {"kind": "lattice", "rows": 2, "columns": 3},
    },
    "hull": {"region": {"kind": "convex_hull", "points": _POINTS}, "grid": _FEW},
    "points": {
        "region": {
            "kind": "points",
            "points": [_POINTS[0] | {"name": "서울", "height_m": 40, "weight": 3}, *_POINTS[1:]],
        }
    },
    "geojson": {
        "region": {"kind": "geojson", "geojson": {"type": "Polygon", "coordinates": [_RING]}},
        "grid": {"kind": "equal_area", "spacing_km": 120},
    },
    "global": {"region": {"kind": "global"}, "grid": _FEW},
}
_DRAG = {"mass_kg": 12, "area_m2": 0.1, "drag_coefficient": 2.4}
_WALKER = {
    "kind": "walker",
    "name": "Ring",
    "satellites": 2,
    "planes": 2,
    "phasing": 1,
    "orbit": {"altitude_km": 700, "inclination_deg": 50},
}
_FLEET = [
    _WALKER,
    {
        "kind": "satellite",
        "orbit": {"repeat": {"revolutions": 15, "days": 1}, "sun_synchronous": True, "ltan_h": 10},
        "sensor": {"swath_km": 2500, "min_sun_elevation_deg": 5},
        "drag": _DRAG,
    },
    {"kind": "catalog", "text": ELEMENT_SET, "select": ["POLAR"]},
]
_ORBIT = {
    "altitude_km": {"min": 500, "max": 900},
    "inclination_deg": {"min": 30, "max": 90},
    "raan_deg": {"min": 0, "max": 360},
}
_FREE = {"kind": "free", "satellites": 2}
_PATTERN = {
    "kind": "walker",
    "satellites": {"min": 2, "max": 6},
    "planes": {"min": 1, "max": 3},
    "orbit": _ORBIT,
}
_BOX = {"along_track_deg": 1, "raan_deg": 0.25}
_REQUIREMENTS = [
    {"metric": "max_revisit_s", "max": 14000, "name": "Sites", **_PLACES["points"]},
    {"metric": "accesses_per_day", "min": 2, "area_percent": 90},
]


def _scenario(place, **more):
    span = {"start": "2020-01-01T00:00:00Z", "duration_s": 14400}
    return span | {"sensor": {"min_elevation_deg": 10}} | _PLACES[place] | more


def _search(place, design, operators="orbital", **more):
    algorithm = {"population": 8, "generations": 2, "seed": 1, "operators": operators}
    request = {"scenario": _scenario(place), "design": design, "algorithm": algorithm}
    return "/v1/optimizations", request | {"objectives": ["mean_revisit_s"]} | more


def _coverage(place, **more):
    tables = ["satellites", "points", "windows"]
    request = {"scenario": _scenario(place, **more), "constellation": _FLEET, "include": tables}
    return "/v1/coverage", request


REQUESTS = {
    "coverage-box": _coverage("box", propagator="two_body"),
    "coverage-hull": _coverage("hull", propagator="rk4", rk4_step_s=20),
    "coverage-points": _coverage("points", end_gaps="ignore"),
    "coverage-geojson": _coverage("geojson", sensor={"half_angle_deg": 55}),
    "coverage-global": _coverage("global", min_satellites_in_view=2),
    "batch": (
        "/v1/coverage/batch",
        {"scenario": _scenario("box"), "constellations": [_FLEET, [_WALKER]]},
    ),
    "grid": ("/v1/grid", _PLACES["hull"]),
    "tracks": (
        "/v1/ground-tracks",
        {"scenario": _scenario("box"), "constellation": _FLEET, "step_s": 4800},
    ),
    "search-free-hull": _search(
        "hull", _FREE, objectives=["area_coverage_percent"], spare_satellite_reward=0.01
    ),
    "search-free-planes-geojson": _search(
        "geojson", _FREE | {"satellites": {"min": 2, "max": 4}, "planes": 2}, "standard"
    ),
    "search-free-existing-points": _search("points", _FREE, existing=_FLEET),
    "search-free-drag-box": _search(
        "box",
        _FREE | {"orbit": _ORBIT, "drag": _DRAG, "sensor": {"half_angle_deg": 50}},
        objectives=["mean_revisit_s", "launch_delta_v_m_s"],
        launch_latitude_deg=28.5,
    ),
    "search-walker-box": _search(
        "box",
        _PATTERN,
        objectives=["satellite_count", "mean_altitude_km"],
        constraints=[{"metric": "max_revisit_s", "max": 7200}],
    ),
    "search-groups-for-life": _search(
        "hull",
        {
            "kind": "groups",
            "groups": [_FREE | {"shared": ["altitude_km"], "orbit": _ORBIT}, _PATTERN],
            "cost_per_plane": 3,
        },
        objectives=["cost"],
        constraints=[
            {"metric": "max_revisit_s", "max": 14000},
            {"metric": "mean_revisit_s", "max": 5000},
        ],
        verify={"duration_s": 86400, "lost_satellites": 1},
    ),
    "search-platypus": _search("box", _FREE, "platypus"),
    "verification": (
        "/v1/verifications",
        {
            "scenario": _scenario("hull", percentile=90, stations=_POINTS[:1]),
            "constellation": _FLEET[:2],
            "lost_satellites": 1,
        },
    ),
    "ephemerides": (
        "/v1/ephemerides",
        {"scenario": _scenario("box"), "constellation": _FLEET, "step_s": 7200},
    ),
    "search-walker-global": _search("global", _PATTERN | {"pattern": "star"}),
    "search-unverified": _search("hull", _FREE, verify=False),
    "search-in-a-box": _search(
        "hull",
        _PATTERN | {"pattern": "any", "drag": _DRAG},
        objectives=["satellite_count"],
        constraints=[*_REQUIREMENTS, {"metric": "mission_delta_v_m_s", "max": 200}],
        verify={"duration_s": 365 * 86400, "station_keeping_box": _BOX},
    ),
    "verification-in-a-box": (
        "/v1/verifications",
        {
            "scenario": _scenario("hull", sensor={"max_range_km": 2500, "min_access_s": 30}),
            "constellation": [_WALKER | {"raan_spacing_deg": 80, "plane_phase_deg": 20}],
            "constraints": _REQUIREMENTS,
            "station_keeping_box": _BOX,
        },
    ),
    "lifetimes": (
        "/v1/lifetimes",
        {"start": "2020-01-01T00:00:00Z", "duration_s": 1e8, "constellation": _FLEET[1:2]},
    ),
}


def continued(request, result):
    """The request that takes a finished search two generations further."""
    algorithm = request["algorithm"] | {"generations": result["generations"] + 2}
    return request | {"algorithm": algorithm, "checkpoint": result["checkpoint"]}


def _write(file, document):
    """One line for each member, so that a change reads well in a diff."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main():
    folder = Path(__file__).with_name(sys.argv[1])
    folder.mkdir()  # A release is recorded once.
    _write(folder / "surface.json", dict(sorted(surface().items())))
    for name, (route, request) in REQUESTS.items():
        saved = {"route": route, "request": request, "result": ask(route, request)}
        if "checkpoint" in saved["result"]:
            front = ask(route, continued(request, saved["result"]))["front"]
            # A later release must go on from a verified search, but may find other designs.
            verified = request.get("verify", True)
            saved["continued_front"] = None if verified else front
        _write(folder / "saved" / f"{name}.json", saved)


if __name__ == "__main__":
    main()
