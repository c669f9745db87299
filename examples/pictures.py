"""A revisit map and a Pareto front, as PNG files: python examples/pictures.py [FOLDER]"""

import sys
from datetime import timedelta
from pathlib import Path

from matplotlib import pyplot

import orbitloom as ol
from orbitloom import plot

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")

australia = ol.Scenario(
    start="2026-03-20T00:00:00Z",
    duration_s=timedelta(days=3),
    region=ol.country("Australia"),
    grid=ol.EqualAreaGrid(count=20_000),
    sensor=ol.Sensor(half_angle_deg=45),
)
fleet = ol.Walker(
    satellites=12, planes=4, phasing=1, orbit=ol.Orbit(altitude_km=600, inclination_deg=42)
)
korea = ol.Scenario(
    start="2020-08-01T00:00:00Z",
    duration_s=timedelta(hours=6),
    region=ol.ConvexHullRegion(points=ol.read_points(Path(__file__).with_name("korea_cities.csv"))),
    grid=ol.LatticeGrid(rows=10, columns=10),
    sensor=ol.Sensor(half_angle_deg=10),
)

with ol.Client.from_env() as client:
    coverage = client.evaluate(australia, fleet, include=["points"])
    grid = client.grid(australia.region, australia.grid)
    search = client.optimize(
        korea,
        ol.FreeDesign(satellites=3),
        algorithm=ol.Algorithm(population=300, generations=40, seed=1),
    )

plot.coverage_map(coverage, "mean_revisit_s", grid=grid)
pyplot.savefig(folder / "coverage-map.png", dpi=100, bbox_inches="tight")
plot.pareto_front(search, "area_coverage_percent", "mean_revisit_s", color="mean_max_revisit_s")
pyplot.savefig(folder / "pareto-front.png", dpi=100, bbox_inches="tight")
print(f"Wrote coverage-map.png and pareto-front.png in {folder}")
