"""Warnings on lifetimes, and on the air that a run flies through."""

from collections.abc import Callable, Sequence

import numpy as np

from orbitloom_service.arrays import Bools, Records
from orbitloom_service.earth.constants import DAY_S, RADIUS_KM
from orbitloom_service.earth.solar_activity import record_notices, thermosphere_from
from orbitloom_service.errors import Notice, some_of
from orbitloom_service.lifetime.budget import LOW_ORBIT_KM, NO_DISPOSAL, Budget, Mission
from orbitloom_service.lifetime.decay import height_losses
from orbitloom_service.orbits.propagation import AnalysisInterval

# Drag matters to a run once it can bring a pass forward by this much, which is a short pass.
_EARLY_S = 60.0
# With fewer revolutions left than a day holds, an average over one says little.
_SHORTEST_LIFETIME_S = DAY_S
# From about this apogee, the Moon and Sun move a perigee by a good part of a scale height.
_HIGH_APOGEE_KM = 10_000.0
# Elements are stale if their orbit would have used this share of its lifetime since their epoch.
_STALE_SHARE = 0.05


def solar_activity_notices(
    interval: AnalysisInterval, elements: Records, names: Callable[[], Sequence[str]]
) -> list[Notice]:
    """For a run with drag: it needs `solar_activity`, or names the cycle far from the record."""
    dragged = np.flatnonzero(elements["ballistic"])
    if not len(dragged):
        return []
    if interval.solar_activity is not None:
        return record_notices(interval.start, interval.solar_activity)
    own, losses_km = elements[dragged], np.empty((len(dragged), 2))
    height_losses(own, thermosphere_from(interval.start, "high"), 1.0, losses_km)
    span_s = np.maximum(np.abs(own["epoch_s"]), interval.duration_s - own["epoch_s"])
    early_s = 0.75 * losses_km.mean(axis=1) / own["a"] * span_s**2
    if not len(chosen := dragged[early_s > _EARLY_S]):
        return []
    listed = names()
    message = (
        f"Over this span, drag can move the passes of {some_of([listed[k] for k in chosen])} by "
        "more than a minute. The air is taken from a fixed table, but its density changes tenfold "
        "with the Sun's cycle. Set the scenario's solar_activity, such as to 'cycle'."
    )
    return [Notice("solar_activity_not_set", message)]


def budget_notices(
    elements: Records, mission: Mission, budget: Budget, names: Sequence[str]
) -> list[Notice]:
    a, e, age_s = elements["a"], elements["e"], np.abs(elements["epoch_s"])
    low = a * (1 - e) - RADIUS_KM <= LOW_ORBIT_KM
    caveats: dict[str, tuple[Bools, str]] = {
        "orbit_too_low": (
            budget.lifetime_s < _SHORTEST_LIFETIME_S,
            "{} would fall within a day, so the figures are rough, and the orbit can hardly be "
            "held. Raise the perigee, or check the units of drag.",
        ),
        "no_disposal_rule": (
            budget.disposal == NO_DISPOSAL,
            f"No disposal is costed for {{}}: the perigee is above {LOW_ORBIT_KM:,.0f} km, and the "
            "orbit is not near geostationary height. Add the Δv of your own plan.",
        ),
        "lifetime_ignores_third_body": (
            low & (a * (1 + e) - RADIUS_KM > _HIGH_APOGEE_KM),
            "The Moon and Sun move the perigee of {} up and down, which is not modelled and can "
            "change the lifetime many times over. Check it with a tool that models them.",
        ),
        "stale_elements": (
            age_s > _STALE_SHARE * budget.lifetime_s,
            "The orbit of {} is taken to be held between its epoch and start, though drag would "
            "change it in that time. For the fall from the epoch, give the epoch as start.",
        ),
    }
    found = [
        Notice(code, message.format(some_of([names[k] for k in np.flatnonzero(chosen).tolist()])))
        for code, (chosen, message) in caveats.items()
        if chosen.any()
    ]
    return found + record_notices(mission.start, mission.solar_activity)
