"""The cases of Savitri et al. 2017 (doi 10.1155/2017/1235692)."""

import csv
from pathlib import Path

from tests.brute_force.comparison import by_pair, compare
from tests.coverage.building import cover, lattice, places, request, satellite
from tests.regions.building import hull

_CITIES = Path(__file__).parents[2] / "examples/korea_cities.csv"
_SETTING = {"start": "2020-08-01T00:00:00Z", "sensor": {"half_angle_deg": 10}}

# Satellites are a, i, Ω, ω and ν. Each table comes with the area coverage printed for it.
_ELEMENTS = (
    "semi_major_axis_km",
    "inclination_deg",
    "raan_deg",
    "arg_perigee_deg",
    "true_anomaly_deg",
)
KNOWN_ANSWER = [(6978, 42, 326, 324, 0), (6978, 42, 326, 326, 0), (6978, 44, 7, 284, 0)]
TABLES = {
    5: (72, [(6978, 42, 90, 324, 0), (6978, 42, 90, 326, 0), (6978, 44, 131, 284, 0)]),
    6: (32, [(6978, 42, 154, 261, 0), (6978, 42, 154, 274, 0), (6978, 53, 136, 76, 0)]),
    7: (74, [(6936, 38, 199, 251, 335), (6936, 38, 199, 159, 163), (6884, 75, 9, 158, 202)]),
    8: (44, [(6938, 39, 198, 251, 333), (6938, 39, 198, 245, 342), (6871, 78, 118, 291, 23)]),
}
# The paper gives no time of day. This one number, fitted to its tables, stands in for it.
FITTED_NODE_SHIFT_DEG = 236


def korea(design, node_shift_deg=0):
    cities = csv.DictReader(_CITIES.read_text(encoding="utf-8").splitlines())
    region = hull(*((float(city["latitude"]), float(city["longitude"])) for city in cities))
    fleet = [satellite(**dict(zip(_ELEMENTS, row, strict=True))) for row in design]
    for member in fleet:
        member["orbit"]["raan_deg"] = (member["orbit"]["raan_deg"] + node_shift_deg) % 360
    return request(fleet, region, 21600, grid=lattice(10, 10), **_SETTING)


def figure_6(days, propagator):
    orbit = satellite(
        semi_major_axis_km=6812.2, eccentricity=0.005, inclination_deg=37, raan_deg=30
    )
    return request([orbit], places((37, 14)), days * 86400, propagator=propagator, **_SETTING)


def figure_6_difference(days):
    """How the semianalytical windows agree with RK4's, and the difference in their total, in %."""
    fast, slow = (cover(figure_6(days, propagator)) for propagator in ("j2", "rk4"))
    totals = [response["summary"]["time_coverage_percent"] for response in (fast, slow)]
    return compare(by_pair(fast), by_pair(slow), slack_s=300), 100 * abs(totals[0] / totals[1] - 1)
