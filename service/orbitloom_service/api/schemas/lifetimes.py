"""The request and the response of the route that gives lifetimes and Δv."""

from typing import Any

from orbitloom_service.api.schemas.base import Strict
from orbitloom_service.api.schemas.constellation import constellation_field
from orbitloom_service.api.schemas.fields import Choice, Number, Object, Text
from orbitloom_service.api.schemas.responses import Response, Warned, number, numbers, rows
from orbitloom_service.api.schemas.scenario import SolarActivityField, start_field
from orbitloom_service.coverage.constellation import Catalog, EphemerisFile
from orbitloom_service.errors import InputError
from orbitloom_service.lifetime.budget import DISPOSALS, Mission
from orbitloom_service.lifetime.decay import HORIZON_S, YEAR_S


class LifetimesRequestSchema(Strict):
    """Satellites that hold their orbits through a mission, and are then disposed of."""

    start = start_field()
    duration_s = Number(
        "The mission's life, in seconds.",
        0,
        int(HORIZON_S),
        hint="That is 100 years.",
        default=Mission.duration_s,
    )
    constellation = constellation_field(
        "Satellites and Walker patterns, each with `drag`.", required=True
    )
    solar_activity = SolarActivityField("", default=Mission.solar_activity)
    disposal_years = Number(
        "A low orbit must re-enter within this many years of the mission's end.",
        0,
        int(HORIZON_S / YEAR_S),
        hint="The unit is the year.",
        default=Mission.disposal_years,
    )

    def build(self, values: dict[str, Any]) -> dict[str, Any]:
        entries = values.pop("constellation")
        for index, entry in enumerate(entries):
            if isinstance(entry, Catalog | EphemerisFile):
                raise InputError(
                    "A lifetime needs an orbit, a mass and an area, and is not worked out for a "
                    "catalog or an ephemeris. Give an entry of kind 'satellite' with orbit and "
                    "drag. /v1/coverage lists each orbit, if include has 'satellites'.",
                    f"/constellation/{index}/kind",
                )
            if entry.drag is None:
                raise InputError(
                    "A lifetime depends on the satellite's mass and area. Give them like "
                    '{"mass_kg": 100, "area_m2": 1}.',
                    f"/constellation/{index}/drag",
                )
        return {"mission": Mission(**values), "constellation": entries}


class DecaySchema(Response):
    """Up to 200 samples of a fall, to re-entry or for 100 years. Heights are of mean elements."""

    time_s = numbers("Seconds from `start`.")
    perigee_altitude_km = numbers("Height of perigee above the equatorial radius, in km.")
    apogee_altitude_km = numbers("Height of apogee above the equatorial radius, in km.")


def _lifetime(meaning: str) -> Number:
    return number(f"{meaning}, in seconds. Null beyond 100 years.", null=True)


class SatelliteLifetimeSchema(Response):
    """What one satellite's orbit costs to keep and to leave."""

    name = Text("The satellite's name.", required=True)
    lifetime_s = _lifetime("Time to re-entry if it is left alone from `start`")
    lifetime_low_activity_s = _lifetime("The same under `low` solar activity")
    lifetime_high_activity_s = _lifetime("The same under `high` solar activity")
    decay = Object("The fall that `lifetime_s` measures.", DecaySchema, required=True)
    drag_delta_v_m_s = number("Δv to hold its height through the mission, in m/s.")
    plane_delta_v_m_s = number(
        "Δv to hold a Sun-synchronous or geostationary plane against the Sun and Moon, with "
        "east–west keeping, in m/s. 0 for other orbits."
    )
    station_keeping_delta_v_m_s = number("The sum of those two, in m/s.")
    lifetime_after_mission_s = _lifetime(
        "Time from the mission's end to re-entry, if it is held until then and makes no burn"
    )
    disposal = Choice(
        "`natural`: it falls within `disposal_years`. `lower_perigee`: one burn makes it do so. "
        "`graveyard`: it rises from near geostationary height. `none`: neither rule applies.",
        DISPOSALS,
        required=True,
    )
    disposal_delta_v_m_s = number("Δv of that disposal, in m/s.")
    mission_delta_v_m_s = number("Δv of station-keeping and disposal together, in m/s.")


class LifetimesResultSchema(Warned):
    """Lifetimes and Δv. They are for design: a lifetime is uncertain by tens of percent."""

    satellites = rows("In the order of the request.", SatelliteLifetimeSchema)
