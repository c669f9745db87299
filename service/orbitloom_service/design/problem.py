"""A search request made ready: all that stays the same from one generation to the next."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from orbitloom_service.coverage.constellation import Constellation
from orbitloom_service.design.fitness.evaluator import FIGURES, Evaluator
from orbitloom_service.design.fitness.population import Population
from orbitloom_service.design.fitness.requirement import Requirement
from orbitloom_service.design.fitness.scores import Fitness
from orbitloom_service.design.nsga2.algorithm import ConstellationNSGAII, Operators, Setup
from orbitloom_service.design.nsga2.stock import StockNSGAII
from orbitloom_service.design.operators.aiming import Aim
from orbitloom_service.design.operators.orbital import OrbitalOperators
from orbitloom_service.design.operators.per_group import PerGroupOperators
from orbitloom_service.design.operators.standard import StandardOperators
from orbitloom_service.design.proof.evidence import Evidence
from orbitloom_service.design.proof.prover import Prover
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.refusals import require_sense
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.seeding.schedule import Seeding
from orbitloom_service.design.space.decoding import decode
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.design.space.group import GroupSpace
from orbitloom_service.errors import Check, Notice, at
from orbitloom_service.limits import Limits
from orbitloom_service.metrics import DESIGN_METRICS, METRICS
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.constraints import Constraint
from orbitloom_service.verification.orbit_figures import LIFETIMES
from orbitloom_service.verification.verify import Verifier

# The cost of a search is estimated from a few random designs, with about so many satellites in all.
_SAMPLE_DESIGNS, _SAMPLE_SATELLITES = (2, 32), 20_000


class Problem:
    """On the grid alone, `requirement`, `screening`, `prover` and `seeding` are None."""

    def __init__(
        self, request: SearchRequest, limits: Limits, check: Check, notices: list[Notice]
    ) -> None:
        require_sense(request, limits)
        self.request, self._limits, scenario = request, limits, request.scenario
        with at("/design"):
            self.space = DesignSpace.of(request.design, scenario.interval)
        self._region_grid = scenario.region_grid(limits, notices)
        self.requirement: Requirement | None = None
        if request.verify:
            self.verifier = self._verifier(request.verify.duration_s, request.constraints, check)
            self.requirement = Requirement.of(
                request, request.verify, self._region_grid, self.verifier.grids
            )
        metrics = [*request.objectives, *(rule.metric for rule in request.constraints)]
        self.fitness = Fitness(request, self.space, self.requirement)
        with at("/existing"):
            self.existing, self.existing_count = self._existing(check)
        latitude_deg = request.launch_latitude_deg
        self.evaluator = Evaluator(
            self.space,
            scenario,
            self._region_grid,
            limits,
            self.existing.fleet if self.existing else None,
            self._region_grid.centre_lat_deg if latitude_deg is None else latitude_deg,
            spares=bool(request.spare_satellite_reward),
            lifetimes=[name for name in LIFETIMES if name in metrics],
            life_s=self.requirement.life_s if self.requirement else scenario.interval.duration_s,
        )
        stock = request.algorithm.operators == "platypus"
        self.algorithm = StockNSGAII if stock else ConstellationNSGAII
        self.figures_type = FIGURES
        self.screening: Screening | None = None
        self.prover: Prover | None = None
        if self.requirement:
            error_deg, existing = (
                self.requirement.options.pointing_error_deg,
                self.verifier.existing,
            )
            for_life = existing.with_pointing_error(error_deg) if existing else None
            self.screening = Screening(self.evaluator, self.requirement, self.fitness, for_life)
            self.prover = Prover(request, self.screening, self.fitness, self.verifier)
            self.figures_type = self.screening.figures_type

    def _existing(self, check: Check) -> tuple[Constellation | None, int]:
        entries, scenario, limits = self.request.existing, self.request.scenario, self._limits
        given = (entries, scenario.interval, scenario.sensor, limits, check)
        existing = Constellation(*given) if entries else None
        count = len(existing.fleet.elements) if existing else 0
        total = count + self.space.most_satellites
        limits.require("max_satellites", total, "satellites with the design", "List fewer")
        return existing, count

    def _verifier(
        self, life_s: float | None, constraints: Sequence[Constraint], check: Check
    ) -> Verifier:
        request, options = self.request, self.request.verify
        assert options
        given = (request.scenario, self._region_grid, options.allowances, constraints, self._limits)
        return Verifier(*given, check, life_s, request.existing)

    @property
    def measures_coverage(self) -> bool:
        """Whether any objective does."""
        return any(METRICS[name] not in DESIGN_METRICS for name in self.request.objectives)

    @property
    def can_stray(self) -> bool:
        """Whether the designed satellites have slots, which neither drag nor RK4 moves."""
        interval = self.request.scenario.interval
        flown = (
            any(group.design.drag for group in self.space.groups) and not interval.station_keeping
        )
        flown |= bool(self.existing and self.existing.fleet.elements["ballistic"].any())
        return interval.propagator != "rk4" and not flown

    def no_evidence(self) -> Evidence:
        nobody = Population(np.empty((0, len(self.space.gene_low))), np.empty(0, self.figures_type))
        return Evidence.none(nobody, len(self.requirement.terms) if self.requirement else 0)

    def cost_cpu(self) -> tuple[float, float]:
        """Of what is done once, and of one generation."""
        scenario, space, once_cpu = self.request.scenario, self.space, 0.0
        count = int(np.clip(_SAMPLE_SATELLITES // space.most_satellites, *_SAMPLE_DESIGNS))
        genes = space.random(count, np.random.default_rng(0))
        if self.existing:
            work = scenario.estimate(self.existing.fleet, self._region_grid.most_points)
            once_cpu += float(work.total_cpu[0])
        if self.screening:
            once_cpu += self.verifier.least_cost_cpu(
                decode(space, genes[:1], scenario.sensor).fleet
            )
            each_cpu = self.screening.cost_cpu(genes, self.no_evidence(), likely=False)
        else:
            each_cpu = self.evaluator.cost_cpu(genes, likely=False)
        return once_cpu, self.request.algorithm.population * each_cpu

    @cached_property
    def seeding(self) -> Seeding | None:
        if self.screening and self.prover and self.request.algorithm.operators == "orbital":
            return Seeding(self.request, self.screening, self.fitness, self.prover)
        return None

    @cached_property
    def setup(self) -> Setup:
        return Setup(self.request.algorithm, self.space, self.fitness, self._operators())

    def _operators(self) -> Operators:
        if self.request.algorithm.operators != "orbital":
            return StandardOperators(self.space)
        each = [self._orbital(group) if len(group.free) else None for group in self.space.groups]
        if len(each) == 1 and each[0] and self.space.groups[0].satellites[0]:
            return each[0]
        return PerGroupOperators(self.space, each)

    def _targets(self) -> Targets:
        """What satellites are aimed at: the scenario's region and each constraint's, equally."""
        terms = self.requirement.terms if self.requirement else ()
        grids = [self._region_grid, *(term.grid for term in terms)]
        grids += [self.requirement.gap_grid] if self.requirement else []
        each = [grid.targets for grid in {id(grid): grid for grid in grids}.values()]
        if len(each) == 1:
            return each[0]
        return reduce(
            Targets.joined, (replace(own, weight=own.weight / own.weight.sum()) for own in each)
        )

    def _orbital(self, group: GroupSpace) -> OrbitalOperators:
        request, design = self.request, group.design
        metrics = {*request.objectives, *(rule.metric for rule in request.constraints)}
        planes_count = "plane_count" in metrics or bool("cost" in metrics and design.cost_per_plane)
        lasting = bool(self.requirement and self.requirement.lasting)
        aim = Aim(group, self._targets(), design.sensor or request.scenario.sensor)
        return OrbitalOperators(group, aim, planes_count, lasting)
