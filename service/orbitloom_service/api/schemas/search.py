"""The body of the optimization route."""

from typing import Any

from orbitloom_service.api.schemas.base import Strict, loading
from orbitloom_service.api.schemas.constellation import (
    MeanElementsSchema,
    constellation_field,
    drag_field,
    sensor_field,
)
from orbitloom_service.api.schemas.fields import (
    Choice,
    Field,
    Flag,
    Json,
    ListOf,
    Number,
    Object,
    OneKind,
    Opaque,
    Refer,
    Text,
    Whole,
)
from orbitloom_service.api.schemas.points import LONGEST_NAME
from orbitloom_service.api.schemas.requests import scenario_field
from orbitloom_service.api.schemas.verification import (
    box_field,
    constraints_field,
    lost_satellites_field,
    pointing_error_field,
)
from orbitloom_service.design.request import (
    Algorithm,
    FreeDesign,
    GroupsDesign,
    Range,
    SearchRequest,
    VerifyOptions,
    WalkerDesign,
)
from orbitloom_service.design.space.group import FIELDS
from orbitloom_service.design.space.shapes import PATTERNS
from orbitloom_service.errors import InputError, at
from orbitloom_service.metrics import SEARCHABLE


class RangeSchema(Strict):
    """The values that a search may try, both ends included."""

    min = Number("The least value, in the field's unit.", required=True)
    max = Number("The greatest value, in the field's unit.", required=True)


class OrRange(Field):
    """A number, or a range whose ends obey its rules. `lowest` gives other rules for `min`."""

    def __init__(self, number: Number, lowest: Number | None = None) -> None:
        super().__init__(number.meaning, required=number.required, default=number.load_default)
        self.number, self.lowest, self.range = number, lowest or number, RangeSchema()

    def read(self, value: Any) -> Any:
        if isinstance(value, list):
            raise InputError('Found a list; give a number, or a range like {"min": 1, "max": 2}.')
        if not isinstance(value, dict):
            return self.number.read(value)
        self.range.read(value)
        with at("/min"):
            low = self.lowest.read(value["min"])
        with at("/max"):
            high = self.number.read(value["max"])
        if low > high:
            raise InputError(
                f"min, {low:g}, is above max, {high:g}. Swap them; or, for an angle or a local "
                "time that passes through 0, start below 0.",
                "/min",
            )
        return low if low == high else Range(low, high)

    def json_schema(self, refer: Refer) -> Json:
        return {"oneOf": [self.number.json_schema(refer), refer(RangeSchema)]}


_ELEMENTS = {name: f for name, f in MeanElementsSchema().fields.items() if isinstance(f, Number)}
DesignOrbitSchema: Any = type(
    "DesignOrbitSchema",
    (MeanElementsSchema,),
    {
        "__doc__": "An `Orbit` in which any element may be a `Range`. A range of angles or of "
        "local times that passes through 0 starts below 0.",
        **{name: OrRange(element) for name, element in _ELEMENTS.items()},
        **{name: OrRange(_ELEMENTS[name], Number("", -24, 24)) for name in ("ltan_h", "ltdn_h")},
    },
)


def _orbit_field() -> Object:
    meaning = "By default 6538 to 6978 km, 0 to 90°, and node and mean anomaly all round."
    return Object(meaning, DesignOrbitSchema)


def _name_field() -> Text:
    return Text("A label, which the entries of the result carry.", LONGEST_NAME)


def _cost_field(of: str) -> Number:
    return Number(
        f"The cost of each {of}, in any one unit. The metric `cost` is the total.", 0, 10**12
    )


class FreeDesignSchema(Strict):
    """Satellites that each take their own elements."""

    kind, product = "free", FreeDesign
    satellites = OrRange(
        Whole("Number of satellites to design. In a group it may start at 0.", 0, required=True)
    )
    planes = Whole(
        "Deals the satellites into this many planes, earlier planes fuller. A plane shares "
        "size, eccentricity, tilt and node.",
        1,
    )
    orbit = _orbit_field()
    sensor = sensor_field()
    drag = drag_field()
    name = _name_field()
    cost_per_satellite = _cost_field("satellite")
    cost_per_plane = _cost_field("plane")
    shared = ListOf(
        "Orbit fields that take one searched value for all satellites.",
        Choice("", [name for names in FIELDS for name in names]),
        most=20,
    )
    same_track = Flag("With a `repeat` orbit: all satellites follow one ground track.")


class WalkerDesignSchema(Strict):
    """One Walker pattern. Only counts that divide are tried."""

    kind, product = "walker", WalkerDesign
    satellites = OrRange(
        Whole("Satellites in all planes together. In a group it may start at 0.", 0, required=True)
    )
    planes = OrRange(Whole("Number of planes.", 1, required=True))
    phasing = Whole("Walker's F. It is searched unless given.", 0)
    pattern = Choice(
        "`delta` spreads the nodes over 360°, and `star` over 180°. `streets` searches the steps "
        "in node and phase of near-polar streets of coverage. `any` tries all three.",
        (*PATTERNS, "any"),
        default=WalkerDesign.pattern,
    )
    orbit = _orbit_field()
    sensor = sensor_field()
    drag = drag_field()
    name = _name_field()
    cost_per_satellite = _cost_field("satellite")
    cost_per_plane = _cost_field("plane")


class GroupsDesignSchema(Strict):
    """Shells, launches or mixed sensors. Its costs are for groups that give none of their own."""

    kind, product = "groups", GroupsDesign
    groups = ListOf(
        "Each has its own orbit, sensor and count.",
        OneKind("", FreeDesignSchema, WalkerDesignSchema),
        1,
        20,
        required=True,
    )
    cost_per_satellite = _cost_field("satellite")
    cost_per_plane = _cost_field("plane")


class AlgorithmSchema(Strict):
    """Settings of NSGA-II. A whole run makes `population` × `generations` evaluations."""

    population = Whole("Designs in each generation.", 2, default=Algorithm.population)
    generations = Whole("The first population counts as one.", 1, default=Algorithm.generations)
    seed = Whole("The same seed gives the same front. By default it is drawn, and reported.", 0)
    operators = Choice(
        "`orbital` aims satellites at the region and moves them along their tracks; `standard` "
        "is a random start, SBX and polynomial mutation; `platypus` is Platypus's NSGA-II as "
        "shipped.",
        ("orbital", "standard", "platypus"),
        default=Algorithm.operators,
    )
    pareto_fraction = Number(
        "The largest share of the population that the front may hold.",
        0.01,
        1,
        default=Algorithm.pareto_fraction,
    )
    stall_generations = Whole("Stop when this many generations gain less than `tolerance`.", 1)
    tolerance = Number("The relative gain that counts.", 0, 1, default=Algorithm.tolerance)
    time_limit_s = Number("Stop after this many seconds, with the best found so far.", 0.001)

    def build(self, values: dict[str, Any]) -> Algorithm:
        algorithm, limits = Algorithm(**values), loading.get().limits
        with at("/population"):
            limits.require("max_population", algorithm.population, "designs", "Ask for fewer")
        with at("/generations"):
            limits.require("max_generations", algorithm.generations, "generations", "Ask for fewer")
        return algorithm


class VerifyOptionsSchema(Strict):
    """What `feasible` must be proved for, over the whole region."""

    duration_s = Number(
        "How long from the start the constraints must hold, in seconds, such as the mission's "
        "life; by default, the scenario's span.",
        0.001,
    )
    lost_satellites = lost_satellites_field()
    pointing_error_deg = pointing_error_field()
    station_keeping_box = box_field()
    min_separation_km = Number(
        "No two designed satellites come closer than this, in km; 0 turns it off.",
        0,
        100_000,
        default=VerifyOptions.min_separation_km,
    )

    def build(self, values: dict[str, Any]) -> VerifyOptions:
        life_s, limits = values.get("duration_s", 0), loading.get().limits
        limits.require("max_duration_s", life_s, "seconds", "Shorten it", "/duration_s")
        return VerifyOptions(**values)


class _ObjectOrFlag(Object):
    """`true` is the object with its defaults."""

    def read(self, value: Any) -> Any:
        return value is not False and super().read({} if value is True else value)

    def json_schema(self, refer: Refer) -> Json:
        return {"oneOf": [super().json_schema(refer), {"type": "boolean"}]}


class OptimizationRequestSchema(Strict):
    """A search for the constellations that trade the objectives best."""

    product = SearchRequest
    scenario = scenario_field()
    design = OneKind(
        "What may vary.", FreeDesignSchema, WalkerDesignSchema, GroupsDesignSchema, required=True
    )
    existing = constellation_field("Satellites already flying, which the design adds to.", 0)
    objectives = ListOf(
        "Coverage is maximised, and the rest minimised. Counts, altitude, Δv and cost describe "
        "the designed satellites alone.",
        Choice("", SEARCHABLE),
        1,
        5,
        default=list(SearchRequest.objectives),
    )
    constraints = constraints_field()
    launch_latitude_deg = Number(
        "Latitude of the launch site for `launch_delta_v_m_s`; by default, the region's centre.",
        -90,
        90,
    )
    spare_satellite_reward = Number(
        "Taken off the uncovered share of the area for each satellite that 100% coverage can do "
        "without. It steers the search, and alters no reported figure.",
        0,
        1000,
        default=SearchRequest.spare_satellite_reward,
    )
    verify = _ObjectOrFlag(
        "By default every feasible design is proved. `false` searches on the grid alone.",
        VerifyOptionsSchema,
    )
    algorithm = Object("Settings of the search.", AlgorithmSchema)
    checkpoint = Opaque("From an earlier response to this request, to go on from there.")
