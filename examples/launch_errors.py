"""How soon launch errors break an hourly revisit of South Korea, with no station-keeping."""

import random
import statistics
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import orbitloom as ol

LAUNCH = datetime(2026, 3, 20, tzinfo=UTC)
LIMIT_S, LAUNCHES, DAYS = 3600, 50, (0, 1, 2, 4, 7, 14, 30, 90)
# One standard deviation, for each satellite by itself. Take your own from the launcher's guide.
ALTITUDE_KM, INCLINATION_DEG = 5, 0.05

scenario = ol.Scenario(
    start=LAUNCH,
    duration_s=timedelta(days=1),
    region=ol.country("South Korea"),
    grid=ol.EqualAreaGrid(count=30),
    sensor=ol.Sensor(min_elevation_deg=20),
)
# In its slots, this pattern meets the hour with about 10 min to spare.
pattern = ol.Walker(
    satellites=6, planes=3, phasing=2, orbit=ol.Orbit(altitude_km=900, inclination_deg=44.17)
)
draw = random.Random(1)


def launched(slot: ol.Orbit) -> ol.Satellite:
    orbit = replace(
        slot,
        semi_major_axis_km=draw.gauss(slot.semi_major_axis_km, ALTITUDE_KM),
        inclination_deg=draw.gauss(slot.inclination_deg, INCLINATION_DEG),
        epoch=LAUNCH,
    )
    return ol.Satellite(orbit=orbit)


with ol.Client.from_env() as client:
    slots = [
        each.orbit for each in client.evaluate(scenario, pattern, include=["satellites"]).satellites
    ]
    fleets = [[launched(slot) for slot in slots] for _ in range(LAUNCHES)]
    print(f"{LAUNCHES} launches of Walker 6/3/2, each looked at for a day on a grid:")
    for day in DAYS:
        later = replace(scenario, start=LAUNCH + timedelta(days=day))
        exact = [ol.Satellite(orbit=replace(slot, epoch=LAUNCH)) for slot in slots]
        batch = client.evaluate_batch(later, [exact, *fleets])
        exact_s, *gaps_s = (item.summary.max_revisit_s for item in batch.results)
        print(
            f"Day {day:2}: {sum(gap_s > LIMIT_S for gap_s in gaps_s):2} miss the hour. "
            f"Median longest gap {statistics.median(gaps_s) / 60:3.0f} min; "
            f"with no errors, {exact_s / 60:.0f} min."
        )
