"""Local times for three Sun-synchronous imagers that watch Chile by day."""

from datetime import timedelta

import orbitloom as ol

scenario = ol.Scenario(
    start="2026-03-20T00:00:00Z",
    duration_s=timedelta(days=3),
    region=ol.country("Chile"),
    grid=ol.EqualAreaGrid(count=60),
    sensor=ol.Sensor(half_angle_deg=35, min_sun_elevation_deg=15),
)
design = ol.FreeDesign(
    satellites=3,
    orbit=ol.DesignOrbit(
        altitude_km=ol.Range(min=500, max=700),
        sun_synchronous=True,
        ltan_h=ol.Range(min=9, max=15),
        mean_anomaly_deg=ol.Range(min=0, max=360),
    ),
)

with ol.Client.from_env() as client, ol.ProgressBar(20) as bar:
    result = client.optimize(
        scenario,
        design,
        objectives=["mean_response_time_s", "mean_altitude_km"],
        constraints=[ol.Constraint(metric="area_coverage_percent", min=100)],
        algorithm=ol.Algorithm(population=60, generations=20, seed=1),
        on_progress=bar,
    )

best = result.recommended_design
print(
    f"{best.summary.area_coverage_percent:.0f}% of Chile, "
    f"with a mean wait for an image of {best.summary.mean_response_time_s / 3600:.1f} h:"
)
for satellite in best.constellation:
    orbit = satellite.orbit
    print(
        f"  ascending node at {orbit.ltan_h:.2f} h local time, {orbit.altitude_km:.0f} km, "
        f"mean anomaly {orbit.mean_anomaly_deg:.0f}°"
    )
