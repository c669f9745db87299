"""The body and the answer of the verification route."""

from typing import Any

from orbitloom_service.api.schemas.base import Strict
from orbitloom_service.api.schemas.constellation import constellation_field
from orbitloom_service.api.schemas.fields import Choice, Flag, ListOf, Number, Object, Text, Whole
from orbitloom_service.api.schemas.points import LONGEST_NAME
from orbitloom_service.api.schemas.regions import region_field
from orbitloom_service.api.schemas.requests import scenario_field
from orbitloom_service.api.schemas.responses import Response, SummarySchema, Timed, number, rows
from orbitloom_service.errors import InputError
from orbitloom_service.metrics import LONGEST_LIFE_S, METRICS, SEARCHABLE
from orbitloom_service.verification.constraints import STANDINGS, Constraint
from orbitloom_service.verification.subject import WIDEST_BOX, Allowances, Box
from orbitloom_service.verification.verify import USUAL_TOLERANCE


class ConstraintSchema(Strict):
    """A requirement on one figure. Give `min`, `max` or both."""

    metric = Choice("The figure to limit.", SEARCHABLE, required=True)
    min = Number("The least value, in the metric's unit.", -(10**15), 10**15)
    max = Number("The greatest value, in the metric's unit.", -(10**15), 10**15)
    name = Text("A label for its row in `requirements`.", LONGEST_NAME)
    region = region_field("Where it applies; by default, the scenario's region.", required=False)
    area_percent = Number(
        "Each place is judged on its own figure, and this share of the area, or of the points' "
        "weight, must meet the limit; 100 means everywhere. Otherwise the pooled figure is.",
        1,
        100,
        hint="It is in percent: give 95, not 0.95.",
    )

    def build(self, values: dict[str, Any]) -> Constraint:
        rule = Constraint(**values)
        metric = METRICS[rule.metric]
        if "min" not in values and "max" not in values:
            raise InputError(f"Give {rule.metric} a min, a max or both.")
        if rule.min > rule.max:
            raise InputError(f"min, {rule.min:g}, is above max, {rule.max:g}. Swap them.", "/min")
        if rule.region is not None and not rule.of_coverage:
            raise InputError(f"{rule.metric} is the same everywhere. Leave region out.", "/region")
        if rule.area_percent is not None and metric.at_place is None:
            message = f"A single place has no {rule.metric}. Leave area_percent out."
            raise InputError(message, "/area_percent")
        if (
            rule.area_percent is not None
            and (side := "max" if metric.maximised else "min") in values
        ):
            message = f"With area_percent, the worst places are judged, so a {side} means nothing."
            raise InputError(f"{message} Leave one of them out.", f"/{side}")
        for side in ("min", "max"):
            if rule.metric.startswith("lifetime_") and values.get(side, 0) >= LONGEST_LIFE_S:
                message = (
                    f"Lifetimes are followed for 100 years. Give less than {LONGEST_LIFE_S:,.0f}."
                )
                raise InputError(message, f"/{side}")
        return rule


def constraints_field() -> ListOf:
    meaning = "Requirements, each of which gets a row in `requirements`."
    return ListOf(meaning, Object("", ConstraintSchema), most=100)


def _half_width(meaning: str, widest: float) -> Number:
    hint = "It is a half-width, and with a wider one a slot would mean nothing."
    return Number(f"The half-width in {meaning}.", 0, widest, hint=hint, default=0.0)


class StationKeepingBoxSchema(Strict):
    """How far each satellite that is given by an orbit may stray from its slot, either way."""

    product = Box
    along_track_deg = _half_width(
        "mean argument of latitude, in degrees", WIDEST_BOX.along_track_deg
    )
    raan_deg = _half_width("RAAN, in degrees", WIDEST_BOX.raan_deg)
    inclination_deg = _half_width("inclination, in degrees", WIDEST_BOX.inclination_deg)
    altitude_km = _half_width("altitude, in km", WIDEST_BOX.altitude_km)


def box_field() -> Object:
    meaning = "Gaps are bounded however the satellites sit in it. It implies `station_keeping`."
    return Object(meaning, StationKeepingBoxSchema)


def lost_satellites_field() -> Whole:
    meaning = "With 1, the worst gap is over the loss of any one satellite."
    hint = "To lose more, verify the constellation without them."
    return Whole(meaning, 0, 1, hint=hint, default=Allowances.lost_satellites)


def pointing_error_field() -> Number:
    meaning = "Count only what is seen however the sensor errs by this angle, in degrees."
    return Number(meaning, 0, 90, default=Allowances.pointing_error_deg)


class VerificationRequestSchema(Strict):
    """One constellation over the whole of a scenario's region. End gaps always count."""

    scenario = scenario_field()
    constellation = constellation_field("Satellites, patterns and catalogs.", required=True)
    lost_satellites = lost_satellites_field()
    pointing_error_deg = pointing_error_field()
    station_keeping_box = box_field()
    constraints = constraints_field()
    margins = Flag("Asks how far the satellites may stray with the limits on the gap still proved.")
    tolerance = Number(
        "How close the bound must come to the gap found, as a share; 1 s is always close enough.",
        0,
        1,
        hint="Write 1% as 0.01.",
        default=USUAL_TOLERANCE,
    )


class WorstGapSchema(Response):
    """Where and when the longest gap, or another worst value, falls."""

    lat_deg = number("Geodetic latitude, in degrees.")
    lon_deg = number("Longitude, in degrees from -180 to 180.")
    start_s = number("Seconds from the start of the run.")
    end_s = number("Seconds from the start of the run.")
    lost_satellite = Whole(
        "Index of the satellite whose loss opens this gap; null if it needs no loss.",
        0,
        required=True,
        null=True,
    )
    constellation = constellation_field(
        "With a box: the satellites, each inside its box, for which this gap occurs. A lost one is "
        "left out.",
        0,
    )


class RequirementSchema(Response):
    """How one constraint stands."""

    name = Text("As in the constraint.", required=True, null=True)
    metric = Text("As in the constraint.", required=True)
    min = number("As in the constraint.", null=True)
    max = number("As in the constraint.", null=True)
    value = number(
        "The worst value found, over the whole span and with every allowance.", null=True
    )
    bound = number("No place does worse. Null where there is no proof.", null=True)
    standing = Choice(
        "`proved`: the bound meets the limit, or the figure is exact. `sampled`: nothing found "
        "breaks it, and there is no proof. `undecided`: the limit lies between the value and the "
        "bound, or time ran out. `failed`: the value breaks it.",
        STANDINGS,
        required=True,
    )
    worst = Object(
        "Null if the figure has no worst place.", WorstGapSchema, required=True, null=True
    )


def requirements_field() -> ListOf:
    return rows("One row for each constraint, in order.", RequirementSchema)


class MarginsSchema(Response):
    """How far each alone may go, beyond any box, with the limits on the gap still proved."""

    along_track_deg = number("In degrees, to 10% and rounded down.")
    raan_deg = number("In degrees, to 10% and rounded down.")
    altitude_km = number("In km, to 10% and rounded down.")


class OutlookSchema(Response):
    """The figures on a later date."""

    after_s = number("Seconds from the start of the run to the start of this span.")
    summary = Object(
        "On the scenario's grid, over its span or 10 days if that is less.",
        SummarySchema,
        required=True,
    )


class VerificationResultSchema(Timed):
    """The worst gap anywhere in the region, and what else an engineer must check."""

    max_revisit_s = number("The longest gap found, in seconds. It really occurs.")
    max_revisit_bound_s = number(
        "No place in the region has a longer gap, in seconds. 0 proves continuous coverage."
    )
    any_time_bound_s = number(
        "No place has a longer gap, whenever the run starts and however long it lasts, in seconds. "
        "Null where that cannot be shown.",
        null=True,
    )
    requirements = requirements_field()
    margins = Object(
        "If they were asked for, and a limit on the gap is proved.",
        MarginsSchema,
        required=True,
        null=True,
    )
    worst = Object("Null if no gap was found.", WorstGapSchema, required=True, null=True)
    summary = Object(
        "With no satellite lost, on a grid fine enough for the means to have settled.",
        SummarySchema,
        required=True,
    )
    outlook = rows(
        "30, 90, 180 and 365 days on. Empty with catalogs or ephemerides.",
        OutlookSchema,
    )
    min_separation_km = number(
        "The closest approach of two satellites given by orbits, in km; null with fewer than two.",
        null=True,
    )
    closest_pair = ListOf("Their indices.", Whole("", 0), 2, 2, required=True, null=True)
    min_perigee_altitude_km = number("The lowest perigee, in km above the equatorial radius.")
