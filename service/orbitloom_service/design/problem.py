"""A search request made ready: all that stays the same from one generation to the next."""

from functools import cached_property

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
from orbitloom_service.verification.verify import Demands, Verifier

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
        self.requirement = Requirement.of(request, request.verify) if request.verify else None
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
        )
        stock = request.algorithm.operators == "platypus"
        self.algorithm = StockNSGAII if stock else ConstellationNSGAII
        self.figures_type = FIGURES
        self.screening: Screening | None = None
        self.prover: Prover | None = None
        if self.requirement:
            with at("/existing"):
                self._verifier = self.verifier_for(self.requirement.life_s, check)
            for_life = self._verifier.existing.fleet if self._verifier.existing else None
            self.screening = Screening(self.evaluator, self.requirement, for_life)
            self.prover = Prover(request, self.screening, self.fitness, self._verifier)
            self.figures_type = self.screening.figures_type

    def _existing(self, check: Check) -> tuple[Constellation | None, int]:
        entries, scenario, limits = self.request.existing, self.request.scenario, self._limits
        given = (entries, scenario.interval, scenario.sensor, limits, check)
        existing = Constellation(*given) if entries else None
        count = len(existing.fleet.elements) if existing else 0
        total = count + self.space.most_satellites
        limits.require("max_satellites", total, "satellites with the design", "List fewer")
        return existing, count

    def verifier_for(self, span_s: float, check: Check) -> Verifier:
        assert self.requirement
        options = self.requirement.options
        demands = Demands(options.lost_satellites, options.pointing_error_deg)
        scenario, grid, existing = self.request.scenario, self._region_grid, self.request.existing
        return Verifier(scenario, grid, demands, self._limits, check, span_s, existing)

    def no_evidence(self) -> Evidence:
        nobody = Population(np.empty((0, len(self.space.gene_low))), np.empty(0, self.figures_type))
        return Evidence.none(nobody, len(self.requirement.pooled_names) if self.requirement else 0)

    def cost_cpu(self) -> tuple[float, float]:
        """Of what is done once, and of one generation."""
        scenario, space, once_cpu = self.request.scenario, self.space, 0.0
        count = int(np.clip(_SAMPLE_SATELLITES // space.most_satellites, *_SAMPLE_DESIGNS))
        genes = space.random(count, np.random.default_rng(0))
        if self.existing:
            work = scenario.estimate(self.existing.fleet, self._region_grid.most_points)
            once_cpu += float(work.total_cpu[0])
        if self.screening:
            once_cpu += self._verifier.least_cost_cpu(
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

    def _orbital(self, group: GroupSpace) -> OrbitalOperators:
        request, design = self.request, group.design
        metrics = {*request.objectives, *(rule.metric for rule in request.constraints)}
        planes_count = "plane_count" in metrics or bool("cost" in metrics and design.cost_per_plane)
        lasting = bool(self.requirement and self.requirement.lasting)
        aim = Aim(group, self._region_grid.targets, design.sensor or request.scenario.sensor)
        return OrbitalOperators(group, aim, planes_count, lasting)
