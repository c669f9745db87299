"""The fewest imagers that see Seoul every 3 h at 1 m, and nine tenths of South Korea daily.

They look up to 45° from nadir, by day or night. Flying higher widens the view but coarsens the
pixel, so the search has to find the altitude.
"""

import math
from datetime import timedelta

import orbitloom as ol

scenario = ol.Scenario(
    start="2026-03-20T00:00:00Z",
    duration_s=timedelta(days=3),
    region=ol.country("South Korea"),
    grid=ol.EqualAreaGrid(count=30),
    sensor=ol.Sensor(half_angle_deg=45, ifov_urad=1.2, max_gsd_m=1),
)
design = ol.WalkerDesign(
    satellites=ol.Range(min=1, max=12),
    planes=ol.Range(min=1, max=12),
    orbit=ol.DesignOrbit(
        altitude_km=ol.Range(min=400, max=800), inclination_deg=ol.Range(min=30, max=60)
    ),
)
seoul = ol.PointsRegion(points=[ol.Point(name="Seoul", lat_deg=37.57, lon_deg=126.98)])

with ol.Client.from_env() as client:
    result = client.optimize(
        scenario,
        design,
        objectives=["satellite_count"],
        constraints=[
            ol.Constraint(
                name="Seoul", metric="max_revisit_s", max=timedelta(hours=3), region=seoul
            ),
            ol.Constraint(
                name="Nine tenths", metric="max_revisit_s", max=timedelta(days=1), area_percent=90
            ),
        ],
        # To hold for a whole life, give duration_s here too.
        verify=ol.VerifyOptions(
            station_keeping_box=ol.StationKeepingBox(
                along_track_deg=0.5, raan_deg=0.35, altitude_km=2
            ),
        ),
        algorithm=ol.Algorithm(population=30, generations=3, seed=1),
    )

if not result.feasible:
    raise SystemExit("No pattern in these ranges was found to do so.")
best = result.recommended_design
(walker,) = best.constellation
print(
    f"Walker {walker.satellites}/{walker.planes}/{walker.phasing} at "
    f"{walker.orbit.altitude_km:.0f} km and {walker.orbit.inclination_deg:.1f}°, for 3 days:"
)
for row in best.requirements:
    print(f"{row.name}: waits at most {math.ceil(row.bound / 36) / 100} h ({row.standing})")
