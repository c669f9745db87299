"""One run of a command, whichever it was: its fleet, its proof if any, and what that is for."""

import json
import math
from argparse import Namespace
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from orbitloom._calls.bodies import Constellation, as_entries, request_body
from orbitloom._cli.answer.rows import Row, rows_of
from orbitloom._cli.answer.scope import model_words
from orbitloom._cli.lifetime import span_of, with_drag
from orbitloom._models.base import Json
from orbitloom._models.coverage import CoverageResult
from orbitloom._models.optimization import FrontDesign, OptimizationResult
from orbitloom._models.verification import Margins, VerificationResult

# A proof over years takes seconds, but tables over them would not. Past the longest span, tables
# and pictures are of its beginning: a few of the longest gaps, within these two.
LEAST_DETAIL_S, LONGEST_DETAIL_S = 3 * 86400.0, 31 * 86400.0


def verify_options(request: Json, result: OptimizationResult) -> Json | None:
    """What a search was to prove, or None if it ran on the grid alone."""
    asked = request.get("verify", {})
    if asked is False or any(warning.code == "not_verified" for warning in result.warnings):
        return None
    return asked if isinstance(asked, dict) else {}


def design_proof(
    request: Json, result: OptimizationResult, design: FrontDesign
) -> VerificationResult | None:
    return None if verify_options(request, result) is None else design.verification


@dataclass(frozen=True)
class Run:
    """Of a search, it describes the recommended design."""

    options: Namespace
    request: Json
    result: CoverageResult | VerificationResult | OptimizationResult

    @property
    def scenario(self) -> Json:
        """As it was flown: a box implies station-keeping."""
        held = {"station_keeping": True} if "station_keeping_box" in self.conditions else {}
        return {**self.request["scenario"], **held}

    @property
    def span_s(self) -> float:
        """The scenario's."""
        return span_of(self.scenario, "the request")

    @property
    def life_s(self) -> float:
        """For how long the requirements were to hold."""
        return self.conditions.get("duration_s") or self.span_s

    @property
    def detail_scenario(self) -> Json:
        """For the tables and pictures."""
        if isinstance(self.result, CoverageResult) or self.span_s <= LONGEST_DETAIL_S:
            return self.scenario
        gap_s = self.proof.max_revisit_s if self.proof else LONGEST_DETAIL_S
        days = math.ceil(min(max(4 * gap_s, LEAST_DETAIL_S), LONGEST_DETAIL_S) / 86400)
        return {k: v for k, v in self.scenario.items() if k != "end"} | {"duration_s": days * 86400}

    @cached_property
    def existing(self) -> list[Json]:
        return _entries(self.request.get("existing"))

    @cached_property
    def fleet(self) -> list[Json]:
        """In the order that a verification's indices count by."""
        if isinstance(self.result, OptimizationResult):
            return [*self.existing, *_entries(self.result.recommended_design)]
        return _entries(self.request["constellation"])

    @property
    def proof(self) -> VerificationResult | None:
        if isinstance(self.result, OptimizationResult):
            return design_proof(self.request, self.result, self.result.recommended_design)
        return self.result if isinstance(self.result, VerificationResult) else None

    @property
    def conditions(self) -> Json:
        """It may hold the proof's `lost_satellites`, `pointing_error_deg` and box."""
        if isinstance(self.result, OptimizationResult):
            return verify_options(self.request, self.result) or {}
        return self.request

    @property
    def rows(self) -> list[Row]:
        if isinstance(self.result, OptimizationResult):
            return rows_of(self.request, self.result.recommended_design.requirements)
        return rows_of(self.request, self.proof.requirements if self.proof else ())

    @property
    def margins(self) -> Margins | None:
        if isinstance(self.result, OptimizationResult):
            return self.result.recommended_design.margins
        return self.proof.margins if self.proof else None

    @property
    def model(self) -> str:
        return model_words(self.scenario, self.fleet, self.conditions)

    @property
    def stations(self) -> list[str | None]:
        return [station.get("name") for station in self.scenario.get("stations") or ()]

    @property
    def region_name(self) -> str | None:
        """The countries or the file that a flag gave, less its folder, as reports are passed on."""
        files = (self.options.region, self.options.points, self.options.hull)
        countries = self.options.country and " + ".join(self.options.country)
        return next((Path(file).name for file in files if file), countries)

    def lifetimes_request(self) -> Json | None:
        """For the satellites with drag, if any."""
        entries = with_drag(self.fleet)
        request = {
            "start": self.scenario["start"],
            "duration_s": self.life_s,
            "solar_activity": self.scenario.get("solar_activity"),
            "constellation": entries,
        }
        return request if entries else None


def _entries(constellation: Constellation | None) -> list[Json]:
    """The service takes 6.0 for a count, and the models do not, so whole numbers become ints."""
    text = json.dumps(request_body(entries=as_entries(constellation)).get("entries", []))
    entries: list[Json] = json.loads(text, parse_float=_number)
    return entries


def _number(text: str) -> float:
    return int(value) if (value := float(text)).is_integer() else value
