"""Warnings of what the model leaves out, where that would change the answer."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from orbitloom_service.arrays import Records
from orbitloom_service.earth.constants import DAY_S, J2, MU, RADIUS_KM
from orbitloom_service.errors import Check, Notice, some_of
from orbitloom_service.lifetime.budget import lifetime_metrics
from orbitloom_service.orbits.elements import secular_rates
from orbitloom_service.orbits.propagation import AnalysisInterval

LOW_PERIGEE_KM = 250.0
# Cd·A/m of a typical satellite, which has 0.01 m²/kg. Above this perigee it loses nothing.
_TYPICAL, _AIRLESS_KM = 2.2 * 0.01, 1500.0
# What takes a satellite out of its slot: about the best that fleets hold, in altitude and in angle.
_SLOT_KM, _SLOT_DEG = 1.0, 0.1
# A change in the perigee of an eccentric orbit that shows in its coverage.
_PERIGEE_KM = 10.0
# μ / distance³ of the Moon and of the Sun together, in 1/s².
_TIDE = 4902.8 / 384_400**3 + 1.32712e11 / 1.49598e8**3


def unmodelled(
    interval: AnalysisInterval, elements: Records, names: Callable[[], Sequence[str]], check: Check
) -> Iterator[Notice]:
    """SGP4 has drag, the Moon and the Sun, and an ephemeris is flown as it is."""
    designed = elements["record"] < 0
    perigees_km = elements["a"] * (1 - elements["e"]) - RADIUS_KM
    airless = designed & (elements["ballistic"] == 0)

    def some(chosen: Records) -> str:
        known = names()
        return some_of([known[k] for k in chosen])

    if len(low := np.flatnonzero(airless & (perigees_km < LOW_PERIGEE_KM - 1e-6))):
        message = (
            f"The perigee of {some(low)} is as low as {perigees_km[low].min():,.0f} km, and no "
            f"drag is flown. Air would soon change such an orbit. Raise it above "
            f"{LOW_PERIGEE_KM:g} km, or give drag."
        )
        yield Notice("low_perigee", message)
    in_air = np.flatnonzero(airless & (perigees_km < _AIRLESS_KM))
    if len(in_air) and not interval.station_keeping:
        sinking, effect = _decay(interval, elements[in_air], check)
        if sinking.any():
            message = (
                f"No drag is modelled for {some(in_air[sinking])}. At a typical 0.01 m²/kg, the "
                f"lowest would {effect}. Give drag to fly that; or set station_keeping, if the "
                "orbits will be held, and see what that costs with /v1/lifetimes."
            )
            yield Notice("decay_not_modelled", message)
    turned_deg, moved_km = _third_body(interval.duration_s, elements)
    if len(
        moved := np.flatnonzero(designed & ((turned_deg > _SLOT_DEG) | (moved_km > _PERIGEE_KM)))
    ):
        effect = f"turn a plane by up to about {_rough(turned_deg[moved].max())}°"
        if moved_km[moved].max() > 1:
            effect += f" and move a perigee by up to about {_rough(moved_km[moved].max())} km"
        message = (
            f"The Moon and the Sun are not modelled for {some(moved)}. Within the span they could "
            f"{effect}. The answer holds only if the orbits are kept against that; to fly it, give "
            "them as a catalog or an ephemeris."
        )
        yield Notice("third_body_not_modelled", message)


def _rough(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"


def _decay(interval: AnalysisInterval, elements: Records, check: Check) -> tuple[Records, str]:
    """Which typical satellites would leave their slots, and what would become of the worst."""
    elements, span_s = elements.copy(), interval.duration_s
    elements["ballistic"] = _TYPICAL
    given = (elements, interval.start, span_s, interval.solar_activity, 0.0)
    figures = lifetime_metrics(*given, ("lifetime_s", "drag_delta_v_m_s"), check)
    a, e, fall_s = elements["a"], elements["e"], figures["lifetime_s"].min()
    # Drag works at perigee, where a change of speed dv changes the axis by 2 a² v dv / μ.
    speed = np.sqrt(MU / a * (1 + e) / (1 - e))
    lost_km = 2 * a * a * speed * figures["drag_delta_v_m_s"] / 1000 / MU
    if fall_s < span_s:
        return lost_km > _SLOT_KM, f"re-enter after about {_rough(fall_s / DAY_S)} days"
    ahead_deg = np.degrees(0.75 * np.sqrt(MU / a**3) * lost_km / a * span_s)
    effect = (
        f"sink by about {_rough(lost_km.max())} km within the span, and run "
        f"{_rough(ahead_deg.max())}° ahead of its slot"
    )
    return lost_km > _SLOT_KM, effect


def _third_body(span_s: float, elements: Records) -> tuple[Records, Records]:
    """The most that the plane turns, in degrees, and the perigee moves, in km.

    These are the greatest of the doubly averaged rates (Kozai 1962). Each builds up only until the
    Earth's flattening has turned the node, or the perigee, out of the way.
    """
    a, e = elements["a"], elements["e"]
    rate, root = _TIDE / np.sqrt(MU / a**3), np.sqrt(1 - e * e)
    # Of an orbit on the equator: a polar one's node stands still, but then nothing turns its plane.
    node_rate = secular_rates(a, e, 1.0, J2)[0]
    perigee_rate = secular_rates(a, e, np.cos(elements["i"]), J2)[1]
    turned = 3 / 8 * rate * (1 + 4 * e * e) / root * np.minimum(span_s, 2 / abs(node_rate))
    moved_km = 15 / 8 * rate * e * root * a * np.minimum(span_s, 1 / (abs(perigee_rate) + 1e-30))
    return np.minimum(np.degrees(turned), 90), np.minimum(moved_km, a * e)
