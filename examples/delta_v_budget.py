"""The fewest satellites that see South Korea hourly for 7 years, on 60 m/s each.

That pays for holding the orbit against drag, and for being gone 5 years after the mission.
"""

import math
from datetime import timedelta

import orbitloom as ol

scenario = ol.Scenario(
    start="2026-03-20T00:00:00Z",
    duration_s=timedelta(days=1),
    region=ol.country("South Korea"),
    grid=ol.EqualAreaGrid(count=30),
    sensor=ol.Sensor(min_elevation_deg=20),
    station_keeping=True,
)
# The ranges are narrow so that this runs quickly. Widen them for a study of your own.
design = ol.WalkerDesign(
    satellites=ol.Range(min=4, max=7),
    planes=ol.Range(min=3, max=7),
    orbit=ol.DesignOrbit(
        altitude_km=ol.Range(min=500, max=700), inclination_deg=ol.Range(min=40, max=45)
    ),
    drag=ol.Drag(mass_kg=150, area_m2=1.2),
)
box = ol.StationKeepingBox(along_track_deg=0.5, raan_deg=0.35, altitude_km=2)

with ol.Client.from_env() as client:
    result = client.optimize(
        scenario,
        design,
        objectives=["satellite_count", "mission_delta_v_m_s"],
        constraints=[
            ol.Constraint(metric="max_revisit_s", max=timedelta(hours=1)),
            # It includes the burn, if one is needed, that brings a satellite down within 5 years.
            ol.Constraint(metric="mission_delta_v_m_s", max=60),
        ],
        verify=ol.VerifyOptions(duration_s=timedelta(days=7 * 365.25), station_keeping_box=box),
        algorithm=ol.Algorithm(population=30, generations=3, seed=1),
    )

if not result.feasible:
    raise SystemExit("No pattern in these ranges was found to do so.")
print("The front of count against delta-v, which is an estimate with no margin:")
for found in sorted(result.front, key=lambda each: each.objectives["satellite_count"]):
    (walker,), (gap, delta_v) = found.constellation, found.requirements
    print(
        f"Walker {walker.satellites}/{walker.planes}/{walker.phasing} "
        f"at {walker.orbit.altitude_km:.0f} km and {walker.orbit.inclination_deg:.1f}°: "
        f"{delta_v.value:.1f} m/s; gap at most {math.ceil(gap.bound / 6) / 10} min ({gap.standing})"
    )
