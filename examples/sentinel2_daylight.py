"""How often the two Sentinel-2 satellites image Kenya by day."""

from datetime import timedelta

import orbitloom as ol

sentinel_2 = ol.Walker(
    name="Sentinel-2",
    satellites=2,
    planes=1,
    orbit=ol.Orbit(
        repeat=ol.Repeat(revolutions=143, days=10),
        sun_synchronous=True,
        ltan_h=22.5,  # It crosses the equator southward at 10:30.
    ),
    sensor=ol.Sensor(swath_km=290, min_sun_elevation_deg=10),
)
scenario = ol.Scenario(
    start="2026-06-01T00:00:00Z",
    duration_s=timedelta(days=20),
    region=ol.country("Kenya"),
    end_gaps="ignore",  # Count only the waits between two images.
)

with ol.Client.from_env() as client:
    result = client.evaluate(scenario, sentinel_2, include=["satellites", "windows"])

figures = result.records("summary")[0]
print(f"Imaged: {figures['area_coverage_percent']:.0f}% of Kenya")
print(f"Longest revisit: {figures['max_revisit_s'] / 86400:.1f} days")
print(f"Mean revisit: {figures['mean_revisit_s'] / 86400:.1f} days")
first = min(result.records("windows"), key=lambda window: window["start_utc"])
print(f"First image: {first['start_utc']:%Y-%m-%d %H:%M} UTC, by {first['satellite_name']}")
