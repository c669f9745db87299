"""A revisit map and a Pareto front, as PNG files: python examples/pictures.py [FOLDER]"""

import sys
from datetime import timedelta
from pathlib import Path

from matplotlib import pyplot

import orbitloom as ol
from orbitloom import plot

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
folder.mkdir(parents=True, exist_ok=True)

australia = ol.Scenario(
    start="2026-03-20T00:00:00Z",
    duration_s=timedelta(days=3),
    region=ol.country("Australia"),
    grid=ol.EqualAreaGrid(count=18_000),
    sensor=ol.Sensor(half_angle_deg=45),
)
fleet = ol.Walker(
    satellites=12, planes=4, phasing=1, orbit=ol.Orbit(altitude_km=600, inclination_deg=42)
)
iberia = ol.Scenario(
    start="2026-03-20T00:00:00Z",
    duration_s=timedelta(days=1),
    region=ol.BoxRegion(south_deg=36, north_deg=44, west_deg=-10, east_deg=4),
    grid=ol.EqualAreaGrid(count=30),
    sensor=ol.Sensor(half_angle_deg=45),
)
design = ol.WalkerDesign(
    satellites=ol.Range(min=4, max=24),
    planes=ol.Range(min=1, max=24),
    orbit=ol.DesignOrbit(
        altitude_km=ol.Range(min=500, max=1000), inclination_deg=ol.Range(min=35, max=60)
    ),
)

with ol.Client.from_env() as client:
    coverage = client.evaluate(australia, fleet, include=["points"])
    grid = client.grid(australia.region, australia.grid)
    search = client.optimize(
        iberia,
        design,
        objectives=["satellite_count", "mean_response_time_s", "mean_altitude_km"],
        algorithm=ol.Algorithm(population=200, generations=30, seed=1),
    )

plot.coverage_map(coverage, "mean_revisit_s", grid=grid)
pyplot.savefig(folder / "coverage-map.png", dpi=110, bbox_inches="tight")
ax = plot.pareto_front(search, "satellite_count", "mean_response_time_s", color="mean_altitude_km")
ax.set_title("Walker patterns over Iberia: the Pareto front")
pyplot.savefig(folder / "pareto-front.png", dpi=110, bbox_inches="tight")
print(f"Wrote coverage-map.png and pareto-front.png in {folder}")
