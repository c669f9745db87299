"""Puts a search's places, sensor and allowances into the terms of the measure of misses."""

import math
from dataclasses import replace
from functools import reduce

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.design.fitness.requirement import Requirement, Term
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.seeding.polish.misses import LOOKOUT, PASS, Model
from orbitloom_service.design.seeding.polish.shell import Shell
from orbitloom_service.design.space.decoding import decode
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.earth.constants import DAY_S, RADIUS_KM, SPIN
from orbitloom_service.earth.frames import ground_frame
from orbitloom_service.earth.sun import sun_direction
from orbitloom_service.earth.time import sidereal_angle
from orbitloom_service.kernels.footprint import footprint
from orbitloom_service.kernels.tiles import build_index
from orbitloom_service.regions.targets import Targets
from orbitloom_service.sensors.sensor import LOOK_SIDES, PASS_DIRECTIONS, Sensor
from orbitloom_service.verification.subject import Box
from orbitloom_service.workers.executor import Executor

# Each region begins with about this share of its usual sample, and proofs add the places that
# matter. More would spare some proofs, and slow every descent.
_SAMPLE_SHARE = 0.6
# A satellite moves this far in a step. Passes are then placed to within a kilometre or so.
_STEP = math.radians(12)


def sensor_of(shell: Shell, screening: Screening) -> Sensor:
    sensor = shell.space.design.sensor or screening.on_grid.scenario.sensor
    return replace(sensor, pointing_error_deg=screening.requirement.options.pointing_error_deg)


def swath(sensor: Sensor, a_km: Floats, ground_km: Floats, masks: Floats) -> tuple[Floats, Floats]:
    """The central angles from the track to its near and far edges. With no near edge that is 0."""
    sensors, ratio = sensor.records(a_km), np.maximum(a_km / ground_km, 1.0)
    sensors["min_elevation"] = np.maximum(sensors["min_elevation"], masks)
    roll, error = (math.radians(abs(x or 0)) for x in (sensor.roll_deg, sensor.pointing_error_deg))
    half = sensors["half_angle"].copy()
    if sensor.cross_track_half_angle_deg:
        half[:] = math.radians(sensor.cross_track_half_angle_deg) - error
    sensors["half_angle"] = np.clip(roll + half, 0, math.pi / 2)
    far = footprint(ratio, sensors)
    inner = np.maximum(roll - half, np.arcsin(np.sin(sensors["min_incidence"]) / ratio))
    sensors["half_angle"] = np.maximum(inner, 0)
    return footprint(ratio, sensors), far


def _limits_s(requirement: Requirement) -> list[tuple[Term | None, float]]:
    """The leading limit on the gap, and any others."""
    span_s = min(requirement.span_s, requirement.life_s)
    others = [(term, term.rule.gap_limit_s(span_s)) for term in requirement.terms]
    return [(None, requirement.gap_limit_s), *(own for own in others if math.isfinite(own[1]))]


def followed_s(shell: Shell, requirement: Requirement) -> float:
    """The whole life or, of a long one, a cycle and room for a gap that runs past its end."""
    if not requirement.lasting:
        return requirement.life_s
    longest_s = max(limit_s for _, limit_s in _limits_s(requirement))
    period_s = 2 * math.pi / float(shell.tracks.u_rate.min())
    return min(requirement.life_s, shell.cycle_s + 2 * longest_s + period_s)


def _places(screening: Screening, counterexamples: Floats) -> tuple[Targets, Floats]:
    """Of every region with a limit on its gap; and each place's limit."""
    regions = [
        (screening.samples(term), limit_s) for term, limit_s in _limits_s(screening.requirement)
    ]
    each = [
        (own.places(int(_SAMPLE_SHARE * own.usual_count), own.own(counterexamples)), limit_s)
        for own, limit_s in regions
    ]
    limits_s = np.concatenate([np.full(len(places), limit_s) for places, limit_s in each])
    return reduce(Targets.joined, (places for places, _ in each)), limits_s


def model_of(
    shell: Shell,
    count: int,
    others: tuple[DesignSpace, Floats] | None,
    screening: Screening,
    counterexamples: Floats,
    executor: Executor,
) -> Model:
    """For `count` satellites. Over a life too long to follow, the `others` and any existing
    satellites are not relied on, and one cycle of the ground track stands for all.
    """
    requirement, tracks, sensor = screening.requirement, shell.tracks, sensor_of(shell, screening)
    targets, limits_s = _places(screening, counterexamples)
    lat, lon = np.radians(targets.lat_deg), np.radians(targets.lon_deg)
    *up, rho, c = ground_frame(lat, lon, targets.height_m / 1000)
    at = np.array(up).T * rho[:, None] + np.outer(c, [0, 0, 1])
    ground_km = np.linalg.norm(at, axis=1)
    at /= ground_km[:, None]
    masks = 0 * lat if targets.min_elevation_deg is None else targets.min_elevation_deg
    near, far = swath(sensor, tracks.a[0] + 0 * lat, ground_km, np.radians(np.nan_to_num(masks)))
    centre = at.sum(axis=0) + np.array([0, 0, 1e-9])
    centre /= np.linalg.norm(centre)
    radius = np.arccos(np.clip(at @ centre, -1, 1)).max() + far.max() + LOOKOUT

    box, rate = requirement.options.station_keeping_box or Box(), float(tracks.u_rate.min())
    late_s = math.radians(box.along_track_deg) / rate
    stray = math.radians(box.inclination_deg)
    stray += float(far.max()) * box.altitude_km / (tracks.a[0] - RADIUS_KM)
    span_s = followed_s(shell, requirement)
    step_s, early_s = _STEP / (rate + SPIN), (far.max() + _STEP) / rate
    days = shell.space.interval.start.days + np.arange(-early_s, span_s + early_s, step_s) / DAY_S
    sun_deg = (sensor.min_sun_elevation_deg, sensor.max_sun_elevation_deg)
    sun = np.zeros((len(days), 3))
    if sun_deg != (None, None):
        sun[:] = [sun_direction(day, sidereal_angle(day)) for day in days]
    least, most = (
        end if x is None else math.sin(math.radians(x))
        for x, end in zip(sun_deg, (-1.0, 1.0), strict=True)
    )
    windows = [] if requirement.lasting else _windows(others, screening, targets, span_s, executor)
    fixed, fixed_counts, total = _as_passes(windows, targets, count)
    side = LOOK_SIDES[sensor.look_side or "both"]
    if sensor.roll_deg and not sensor.look_side:
        side = int(np.sign(sensor.axes()[2, 1]))
    return Model(
        places=np.column_stack([at, np.sin(near), np.sin(far), limits_s - 2 * late_s]),
        centre=(centre[0], centre[1], centre[2]),
        radius=float(radius),
        span_s=float(span_s),
        first_s=-float(early_s),
        step_s=step_s,
        sun=sun,
        sun_sines=(least, most),
        side=float(side),
        direction=float(PASS_DIRECTIONS.get(sensor.pass_direction or "", 0)),
        thin=bool(sensor.pointed or sensor.look_side or sensor.min_incidence_deg),
        stray=float(stray),
        stray_east=math.radians(box.raan_deg) + late_s * SPIN,
        losable=total * requirement.options.lost_satellites,
        fixed=fixed,
        fixed_counts=fixed_counts,
    )


def _windows(
    others: tuple[DesignSpace, Floats] | None,
    screening: Screening,
    targets: Targets,
    span_s: float,
    executor: Executor,
) -> list[Records]:
    if not (others or screening.on_grid.existing):
        return []
    trial = screening.trial(targets, span_s)
    found = [existing.windows] if (existing := trial.existing_outcome(executor)) else []
    if others and len((fleet := decode(*others, trial.scenario.sensor).fleet).elements):
        found.append(trial.windows(fleet, executor))
    return found


def _as_passes(windows: list[Records], targets: Targets, count: int) -> tuple[Records, Ints, int]:
    """By place and time, with satellites numbered from `count`; and how many there then are."""
    order, parts = build_index(targets).order, [np.zeros(0, PASS)]
    for own in windows:
        passes = np.zeros(len(own), PASS)
        passes["time_s"] = (own["start_s"] + own["end_s"]) / 2
        passes["half_s"] = (own["end_s"] - own["start_s"]) / 2
        seeing, passes["satellite"] = np.unique(own["satellite"], return_inverse=True)
        passes["satellite"] += count
        parts.append(passes)
        count += len(seeing)
    passes = np.concatenate(parts)
    place = np.concatenate([order[:0], *(order[own["point"]] for own in windows)])
    counts = np.bincount(place, minlength=len(targets))
    table = np.zeros((len(targets), counts.max()), PASS)
    table[np.arange(counts.max()) < counts[:, None]] = passes[np.lexsort((passes["time_s"], place))]
    return table, counts, count
