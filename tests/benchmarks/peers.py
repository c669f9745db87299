"""Times one peer in a process of its own: a job as JSON on stdin, and its figures on stdout.

Each peer gets every core and its default settings, and is run once untimed to warm it.
"""

import json
import math
import multiprocessing
import os
import resource
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

START = datetime(2020, 8, 1, tzinfo=UTC)


def cone_and_elevation(job):
    """The sensor both ways, for a peer that has only one: on a sphere, each fixes the other."""
    ratio, sensor = job["size_km"] / 6371.0, job["sensor"]
    if half_angle := sensor.get("half_angle_deg"):
        return half_angle, math.degrees(math.acos(ratio * math.sin(math.radians(half_angle))))
    elevation = sensor["min_elevation_deg"]
    return math.degrees(math.asin(math.cos(math.radians(elevation)) / ratio)), elevation


def _tatc_share(job, points):
    from shapely import Point
    from tatc.analysis import collect_observations
    from tatc.schemas import GeneralPerturbationsOrbit, Instrument, Satellite

    camera = Instrument(name="camera", field_of_regard=2 * cone_and_elevation(job)[0])
    satellites = [
        Satellite(
            name=str(k), orbit=GeneralPerturbationsOrbit.from_tle(lines), instruments=[camera]
        )
        for k, lines in enumerate(job["sets"])
    ]
    end = START + timedelta(seconds=job["duration_s"])
    return len(
        collect_observations([Point(lon, lat) for lat, lon in points], satellites, START, end)
    )


def tatc(job, points):
    """TAT-C uses one core, so a long list of points is shared among processes."""
    if len(points) < 100:
        return _tatc_share(job, points)
    cores = os.cpu_count()
    with multiprocessing.get_context("fork").Pool(cores) as pool:
        return sum(pool.starmap(_tatc_share, [(job, points[k::cores]) for k in range(cores)]))


def brahe(job, points):
    import brahe as bh

    bh.set_global_eop_provider(bh.StaticEOPProvider.from_zero())
    start = bh.Epoch(2020, 8, 1, 0, 0, 0.0)
    rule = bh.ElevationConstraint(job["sensor"].get("min_elevation_deg", 0.0))
    if half_angle := job["sensor"].get("half_angle_deg"):
        rule = bh.ConstraintAll([rule, bh.OffNadirConstraint(0.0, half_angle)])
    places = [bh.PointLocation(lon, lat, 0.0) for lat, lon in points]
    satellites = [bh.SGPPropagator.from_tle(*lines) for lines in job["sets"]]
    return len(bh.location_accesses(places, satellites, start, start + job["duration_s"], rule))


def lox(job, points):
    import lox_space as lox

    start, least = lox.UTC(2020, 8, 1).to_scale("TAI"), cone_and_elevation(job)[1] * lox.deg
    places = (
        lox.EllipsoidLocation("IAU_EARTH", lon * lox.deg, lat * lox.deg, 0 * lox.km)
        for lat, lon in points
    )
    scenario = lox.Scenario(
        start,
        start + lox.TimeDelta(job["duration_s"]),
        [lox.Spacecraft(f"s{k}", lox.SGP4(lines)) for k, lines in enumerate(job["sets"])],
        [lox.GroundStation(f"p{k}", place, least) for k, place in enumerate(places)],
    )
    return lox.VisibilityAnalysis(scenario).compute().total_intervals()


PEERS = {"tatc": tatc, "brahe": brahe, "lox-space": lox}


def main():
    from importlib.metadata import version

    name, job = sys.argv[1], json.load(sys.stdin)
    PEERS[name](job, job["points"][:2])
    times = []
    while sum(times) < 2:  # A quick job is repeated, and its best time kept.
        began = time.perf_counter()
        passes = PEERS[name](job, job["points"])
        times.append(time.perf_counter() - began)
    # The process's own getrusage would count the memory of the one that started it.
    own_kb = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    peak_mb = max(own_kb, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1024
    figures = {"seconds": min(times), "passes": passes, "peak_mb": peak_mb}
    print(json.dumps(figures | {"version": version(name)}))


if __name__ == "__main__":
    main()
