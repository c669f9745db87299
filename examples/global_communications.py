"""How large a polar star pattern at 780 km must be to serve the globe without a break."""

from datetime import timedelta

import orbitloom as ol

scenario = ol.Scenario(
    start="2026-01-01T00:00:00Z",
    duration_s=timedelta(hours=6),
    region=ol.GlobalRegion(),
    grid=ol.EqualAreaGrid(count=1000),
    sensor=ol.Sensor(min_elevation_deg=8.2),
)
patterns = [
    ol.Walker(
        satellites=planes * 11,
        planes=planes,
        phasing=planes // 2,
        pattern="star",
        orbit=ol.Orbit(altitude_km=780, inclination_deg=86.4),
    )
    for planes in (4, 5, 6, 7, 8)
]

with ol.Client.from_env() as client:
    batch = client.evaluate_batch(scenario, patterns)

print("Satellites  Planes  Time covered  Longest outage")
for pattern, row in zip(patterns, batch.records(), strict=True):
    print(
        f"{pattern.satellites:10}  {pattern.planes:6}  {row['time_coverage_percent']:11.3f}%  "
        f"{row['max_revisit_s'] / 60:10.1f} min"
    )
