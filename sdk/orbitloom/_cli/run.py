"""One run of a command, whichever it was: its fleet, its proof if any, and what that is for."""

import json
from argparse import Namespace
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from orbitloom._calls.bodies import Constellation, as_entries, request_body
from orbitloom._cli.lifetime import with_drag
from orbitloom._cli.requirements import design_proof, gap_limit_s, verify_options
from orbitloom._models.base import Json
from orbitloom._models.coverage import CoverageResult
from orbitloom._models.optimization import OptimizationResult
from orbitloom._models.verification import VerificationResult


@dataclass(frozen=True)
class Run:
    """Of a search, it describes the recommended design."""

    options: Namespace
    request: Json
    result: CoverageResult | VerificationResult | OptimizationResult

    @property
    def scenario(self) -> Json:
        scenario: Json = self.request["scenario"]
        return scenario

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
        """It may hold the proof's `lost_satellites` and `pointing_error_deg`."""
        if isinstance(self.result, OptimizationResult):
            return verify_options(self.request, self.result) or {}
        return self.request

    @property
    def limit_s(self) -> float | None:
        if isinstance(self.result, OptimizationResult):
            return gap_limit_s(self.request)
        return getattr(self.options, "max_gap", None)

    @property
    def stations(self) -> list[str | None]:
        return [station.get("name") for station in self.scenario.get("stations") or ()]

    @property
    def region_name(self) -> str | None:
        """The countries or the file that a flag gave, less its folder, as reports are passed on."""
        files = (self.options.region, self.options.points, self.options.hull)
        countries = self.options.country and " + ".join(self.options.country)
        return next((Path(file).name for file in files if file), countries)

    def lifetimes_request(self, span_s: float) -> Json | None:
        """For the satellites with drag, if any. The life is a search's own, or else `span_s`."""
        verify, entries = self.request.get("verify"), with_drag(self.fleet)
        life_s = verify.get("duration_s") if isinstance(verify, dict) else None
        request = {
            "start": self.scenario["start"],
            "duration_s": life_s or span_s,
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
