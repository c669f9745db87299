"""Where two more satellites should go, given four that already watch Japan."""

from datetime import timedelta

import orbitloom as ol

scenario = ol.Scenario(
    start="2026-03-20T00:00:00Z",
    duration_s=timedelta(days=1),
    region=ol.country("Japan"),
    grid=ol.EqualAreaGrid(count=60),
    sensor=ol.Sensor(half_angle_deg=50),
)
# For a real fleet: ol.read_catalog("fleet.tle", select="MYSAT-*")
flying = ol.Walker(satellites=4, planes=2, orbit=ol.Orbit(altitude_km=550, inclination_deg=45))
design = ol.FreeDesign(
    satellites=2,
    orbit=ol.DesignOrbit(
        altitude_km=550,
        inclination_deg=ol.Range(min=30, max=100),
        raan_deg=ol.Range(min=0, max=360),
        mean_anomaly_deg=ol.Range(min=0, max=360),
    ),
)

with ol.Client.from_env() as client, ol.ProgressBar(25) as bar:
    result = client.optimize(
        scenario,
        design,
        existing=flying,
        objectives=["mean_max_revisit_s", "mean_revisit_s"],
        algorithm=ol.Algorithm(population=100, generations=25, seed=1),
        on_progress=bar,
    )
    added = result.recommended_design.constellation
    before, after = client.evaluate_batch(scenario, [[flying], [flying, *added]]).records()

for satellite in added:
    orbit = satellite.orbit
    print(
        f"Add: inclination {orbit.inclination_deg:.1f}°, node {orbit.raan_deg:.1f}°, "
        f"mean anomaly {orbit.mean_anomaly_deg:.1f}°"
    )
for title, metric in (("Longest gap", "mean_max_revisit_s"), ("Revisit", "mean_revisit_s")):
    print(f"{title}, mean: {before[metric] / 3600:.2f} h -> {after[metric] / 3600:.2f} h")
