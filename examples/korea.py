"""The fewest satellites that leave no place in South Korea unseen for an hour, for 7 years."""

import math
import time
from datetime import timedelta

import orbitloom as ol

scenario = ol.Scenario(
    start="2026-03-20T00:00:00Z",
    duration_s=timedelta(days=1),
    region=ol.country("South Korea"),
    sensor=ol.Sensor(min_elevation_deg=20),
)
design = ol.WalkerDesign(
    satellites=ol.Range(min=1, max=30),
    planes=ol.Range(min=1, max=30),
    pattern="any",
    orbit=ol.DesignOrbit(
        altitude_km=ol.Range(min=500, max=900), inclination_deg=ol.Range(min=0, max=90)
    ),
)
box = ol.StationKeepingBox(along_track_deg=0.5, raan_deg=0.35, altitude_km=2)
algorithm = ol.Algorithm(population=60, generations=3, seed=1)

print("How few satellites, 20° above the horizon, see all of South Korea hourly for 7 years,")
print(
    f"each within ±{box.along_track_deg}° of its slot, ±{box.raan_deg}° in RAAN "
    f"and ±{box.altitude_km} km?"
)
print("Starting a private service; the very first run also compiles it.", flush=True)
with ol.Client.local() as client, ol.ProgressBar(algorithm.generations) as bar:
    started = time.perf_counter()
    result = client.optimize(
        scenario,
        design,
        objectives=["satellite_count"],
        constraints=[ol.Constraint(metric="max_revisit_s", max=timedelta(hours=1))],
        verify=ol.VerifyOptions(duration_s=timedelta(days=7 * 365.25), station_keeping_box=box),
        algorithm=algorithm,
        on_progress=bar,
    )
    elapsed_s = time.perf_counter() - started

if not result.feasible:
    raise SystemExit("No pattern in these ranges was proved to do so.")
best = result.recommended_design
(walker,), proof, margins = best.constellation, best.verification, best.margins
print(
    f"\nWalker {walker.satellites}/{walker.planes}/{walker.phasing} {walker.pattern} at "
    f"{walker.orbit.altitude_km:.0f} km and {walker.orbit.inclination_deg:.2f}°, "
    f"found and proved in {elapsed_s:.1f} s."
)
print(
    f"No place waits more than {math.ceil(proof.max_revisit_bound_s / 6) / 10} min in those years."
)
worst = proof.worst
print(
    f"The longest wait found is {proof.max_revisit_s // 6 / 10} min, on day "
    f"{worst.start_s // 86400 + 1:.0f}, at {worst.lat_deg:.2f}° N {worst.lon_deg:.2f}° E."
)
print(
    f"Beyond the box, a satellite may stray {margins.along_track_deg}° along the track, or "
    f"{margins.raan_deg}° in RAAN, or {margins.altitude_km} km in altitude."
)
print(f"No two slots come within {math.floor(proof.min_separation_km):,} km.")
print("The model is J2, with the orbits held in their boxes. It has no terrain or cloud.")
