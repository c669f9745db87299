"""The fewest satellites that revisit every part of Poland within an hour, and how low they fly."""

from datetime import timedelta

import orbitloom as ol

scenario = ol.Scenario(
    start="2026-03-20T00:00:00Z",
    duration_s=timedelta(days=1),
    region=ol.country("Poland"),
    sensor=ol.Sensor(min_elevation_deg=20),
)
design = ol.WalkerDesign(
    satellites=ol.Range(min=2, max=24),
    planes=ol.Range(min=1, max=12),
    pattern="any",
    orbit=ol.DesignOrbit(
        altitude_km=ol.Range(min=500, max=1000), inclination_deg=ol.Range(min=40, max=90)
    ),
)

with ol.Client.from_env() as client, ol.ProgressBar(20) as bar:
    result = client.optimize(
        scenario,
        design,
        objectives=["satellite_count", "mean_altitude_km"],
        constraints=[ol.Constraint(metric="max_revisit_s", max=timedelta(hours=1))],
        algorithm=ol.Algorithm(population=200, generations=20, seed=1),
        on_progress=bar,
    )

if not result.feasible:
    raise SystemExit("No pattern in these ranges revisits within an hour.")
print("Patterns that revisit all of Poland within an hour; more satellites would fly no lower:")
for found in result.front:
    (walker,) = found.constellation
    print(
        f"Walker {walker.satellites}/{walker.planes}/{walker.phasing} {walker.pattern} "
        f"at {walker.orbit.altitude_km:.0f} km and {walker.orbit.inclination_deg:.1f}°: "
        f"longest gap {found.verification.max_revisit_bound_s / 60:.1f} min at most"
    )
