"""Orbit Parameter Messages: a state, a spacecraft and its manoeuvres (CCSDS 502.0-B-3, 3)."""

import math
import re
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.earth.constants import DAY_S, MU, RADIUS_KM, REENTRY_KM
from orbitloom_service.ephemerides.ccsds import STATE_KEYS, Block, Keywords, state_vector
from orbitloom_service.ephemerides.contents import Frame, Reading
from orbitloom_service.errors import InputError, shown
from orbitloom_service.orbits.flight import INERTIAL, RTN, TNW, fly, in_teme
from orbitloom_service.orbits.motion import Segment
from orbitloom_service.orbits.orbit import STALE_DAYS, Drag, Orbit
from orbitloom_service.orbits.sampling import flight_step_s
from orbitloom_service.orbits.state_vectors import mean_elements

# The Keplerian elements only repeat the state.
_KEYS = (
    "EPOCH", *STATE_KEYS, "SEMI_MAJOR_AXIS", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE",
    "ARG_OF_PERICENTER", "TRUE_ANOMALY", "MEAN_ANOMALY", "GM",
    "MASS", "DRAG_AREA", "DRAG_COEFF", "SOLAR_RAD_AREA", "SOLAR_RAD_COEFF",
)  # fmt: skip
# SANA's orbit-relative frames, and GMAT's VNB. Each axis of RTN or TNW is one of the frame's,
# counted from 1, or its opposite. LVLH with no ending is left out, since tools differ on it.
_AXES = {
    **dict.fromkeys(("RTN", "RSW", "RIC", "QSW", "UVW"), (RTN, (1, 2, 3))),
    **dict.fromkeys(("LVLH_ROTATING", "LVLH_INERTIAL"), (RTN, (-3, 1, -2))),
    **dict.fromkeys(("VNC", "VNB"), (TNW, (1, -3, 2))),
    "NTW": (TNW, (2, -1, 3)),
    "TNW": (TNW, (1, 2, 3)),
}
_BURN_STEP_S, _FALLING_STEP_S, _FALLING_KM = 10.0, 10.0, 250.0


class Burn(NamedTuple):
    """Times are elapsed seconds. `spent_kg` is the mass that it uses."""

    begin_s: float
    duration_s: float
    delta_v_km_s: Floats
    axes: int
    spent_kg: float


class Opm(NamedTuple):
    """`state` is in TEME, at the elapsed time `epoch_s`. `burns` are those from then on."""

    epoch_s: float
    state: Floats
    mass_kg: float
    drag: Drag | None
    burns: list[Burn]

    def orbit(self, reading: Reading) -> Orbit:
        epoch = reading.clock.instant(reading.clock.run_s(self.epoch_s))
        return Orbit(**mean_elements(self.state, reading.j2)._asdict(), epoch=epoch)


def read_opm(block: Block, name: str, reading: Reading) -> Opm:
    frame, keywords = block.frame(reading, name), block.keywords
    epoch_s = block.time_s(reading, "EPOCH")
    state = _to_teme(np.array(state_vector(keywords)), frame, epoch_s, reading)
    block.report_unused(reading, name, _KEYS)
    if "GM" in keywords and abs(keywords.quantity("GM", "km**3/s**2") / MU - 1) > 1e-7:
        reading.unused(name, f"gives a GM of its own; {MU} km³/s² is used.")
    if _optional(keywords, "SOLAR_RAD_AREA", "m**2"):
        reading.unused(name, "gives SOLAR_RAD_AREA, but solar radiation pressure is not modelled.")

    if (age_days := max(abs(epoch_s), abs(reading.until_s - epoch_s)) / DAY_S) > STALE_DAYS:
        reading.warn(
            "stale_elements",
            name,
            f"is one state, flown up to {age_days:,.0f} days from its EPOCH, so the times of "
            "passes may be minutes out or more. Use a state from near the run.",
        )

    burns = [_burn(block, manoeuvre, name, reading) for manoeuvre in block.manoeuvres]
    burns.sort(key=lambda burn: burn.begin_s)
    if past := sum(burn.begin_s < epoch_s for burn in burns):
        reading.unused(
            name,
            f"lists {past} manoeuvre{'s' * (past > 1)} with MAN_EPOCH_IGNITION before its EPOCH. "
            "Only manoeuvres from the EPOCH on are flown.",
        )
    mass_kg = _optional(keywords, "MASS", "kg")
    return Opm(epoch_s, state, mass_kg, _drag(keywords, mass_kg, name, reading), burns[past:])


def _optional(keywords: Keywords, key: str, unit: str) -> float:
    value = keywords.quantity(key, unit) if key in keywords else 0.0
    if value < 0:
        raise InputError(f"{key} is {value:g}, and cannot be negative. Mend it.")
    return value


def _drag(keywords: Keywords, mass_kg: float, name: str, reading: Reading) -> Drag | None:
    if not (area_m2 := _optional(keywords, "DRAG_AREA", "m**2")):
        return None
    if not mass_kg or "DRAG_COEFF" not in keywords:
        reading.unused(name, "gives DRAG_AREA without both MASS and DRAG_COEFF, so has no drag.")
        return None
    return Drag(mass_kg, area_m2, _optional(keywords, "DRAG_COEFF", ""))


def _to_teme(state: Floats, frame: Frame, time_s: float, reading: Reading) -> Floats:
    turned: Floats = reading.in_teme(state[None], frame, np.array([reading.clock.run_s(time_s)]))[0]
    return turned


def _burn(block: Block, keywords: Keywords, name: str, reading: Reading) -> Burn:
    begin_s = block.time_s(reading, "MAN_EPOCH_IGNITION", keywords)
    delta_v = np.array([keywords.quantity(f"MAN_DV_{axis}", "km/s") for axis in "123"])
    given = keywords.text("MAN_REF_FRAME")
    local = _AXES.get(given.upper()) or _AXES.get(
        re.sub("_(ROTATING|INERTIAL)$", "", given.upper())
    )
    if local:
        axes, order = local
        delta_v = np.sign(order) * delta_v[np.abs(order) - 1]
    else:
        axes, frame = INERTIAL, block.frame_named("MAN_REF_FRAME", given, reading, name)
        if frame.name == "itrf":
            raise InputError(f"MAN_REF_FRAME {shown(given)} cannot be read. Use RTN or EME2000.")
        delta_v = _to_teme(delta_v, frame, begin_s, reading)
    spent_kg = abs(keywords.quantity("MAN_DELTA_MASS", "kg")) if "MAN_DELTA_MASS" in keywords else 0
    return Burn(begin_s, _optional(keywords, "MAN_DURATION", "s"), delta_v, axes, spent_kg)


class _Flight:
    """Flies leg after leg, each from where the last one ended, until the satellite falls."""

    def __init__(self, opm: Opm, reading: Reading) -> None:
        self._opm, self._reading = opm, reading
        self.time_s, self.state, self._mass_kg = opm.epoch_s, opm.state.copy(), opm.mass_kg
        self.segments: list[Segment] = []
        self.fallen = False

    def coast(self, until_s: float) -> None:
        step_s = flight_step_s(self.state[None])[0]
        if self._opm.drag and math.hypot(*self.state[:3]) < RADIUS_KM + _FALLING_KM:
            step_s = min(step_s, _FALLING_STEP_S)
        if until_s != self.time_s:
            self._leg(self._times(until_s, step_s), None)

    def burn(self, burn: Burn, until_s: float) -> None:
        share = burn.spent_kg / self._mass_kg if self._mass_kg else 0.0
        if share >= 1:
            raise InputError("The manoeuvres use up the whole MASS. Check MAN_DELTA_MASS.")
        if burn.duration_s < 1e-3:
            self.state[3:] += in_teme(burn.delta_v_km_s, burn.axes, self.state)
        else:
            times_s = self._times(min(burn.begin_s + burn.duration_s, until_s), _BURN_STEP_S)
            # The thrust is steady, so by the rocket equation speed is gained as mass is lost.
            done = (times_s - burn.begin_s) / burn.duration_s
            gained = np.log1p(-share * done) / math.log1p(-share) if share > 1e-9 else done
            rates = np.append(0, np.diff(gained) / np.diff(times_s))
            self._leg(times_s, (np.outer(rates, burn.delta_v_km_s), burn.axes))
        self._mass_kg *= 1 - share

    def _times(self, until_s: float, step_s: float) -> Floats:
        steps = abs(until_s - self.time_s) / step_s
        self._reading.reserve(steps + 2)
        return np.linspace(self.time_s, until_s, math.ceil(steps) + 1)

    def _leg(self, times_s: Floats, thrust: tuple[Floats, int] | None) -> None:
        drag, states = self._opm.drag, np.tile(self.state, (len(times_s), 1))
        ballistic = (
            Drag(self._mass_kg, drag.area_m2, drag.drag_coefficient).ballistic if drag else 0
        )
        given = np.zeros(len(times_s), bool)
        fly(
            states,
            times_s,
            given,
            self._reading.check,
            float(ballistic),
            thrust,
            self._reading.thermosphere,
        )
        spare_km = np.linalg.norm(states[:, :3], axis=1) - RADIUS_KM - REENTRY_KM
        count = int(np.argmin(np.append(spare_km >= 0, False)))
        self.fallen = count < len(times_s)
        self.time_s, self.state = float(times_s[-1]), states[-1].copy()
        last_s = times_s[count - 1]
        if self.fallen and count and np.isfinite(spare_km[count]):
            share = spare_km[count - 1] / (spare_km[count - 1] - spare_km[count])
            last_s += share * (times_s[count] - last_s)
            count += 1
        if count > 1:
            begin_s, end_s = sorted((float(times_s[0]), float(last_s)))
            order = np.argsort(times_s[:count])
            r, v = states[order, :3], states[order, 3:]
            self.segments.append(Segment(begin_s, end_s, times_s[order], r, v, stencil=4))


def flown_segments(opm: Opm, reading: Reading) -> list[Segment]:
    """The path through the run, in elapsed time. It is numerical, whatever the propagator."""
    mean_elements(opm.state, reading.j2)  # Refuses a state that is no orbit.
    if reading.station_keeping:
        opm = opm._replace(drag=None)
    until_s = reading.until_s
    before, after = _Flight(opm, reading), _Flight(opm, reading)
    if opm.epoch_s > 0:
        before.coast(0.0)
    for burn in opm.burns:
        if burn.begin_s > until_s - 1e-3 or after.fallen:
            break
        if burn.begin_s < after.time_s - 1e-3:
            raise InputError("Two manoeuvres overlap. Check MAN_EPOCH_IGNITION and MAN_DURATION.")
        if burn.begin_s > after.time_s + 1e-3:  # No velocity can be taken from a briefer coast.
            after.coast(burn.begin_s)
        if not after.fallen:
            after.burn(burn, until_s)
    if not after.fallen:
        after.coast(max(until_s, after.time_s))
    return before.segments + after.segments
