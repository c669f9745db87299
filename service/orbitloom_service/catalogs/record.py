"""One catalog entry: SGP4's mean elements at one epoch."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from sgp4.api import WGS72, Satrec

from orbitloom_service.earth.time import Instant
from orbitloom_service.errors import InputError

_SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)

_RANGES = {
    "revolutions_per_day": (0.02, 20.0),
    "eccentricity": (0.0, 0.999),
    "inclination_deg": (0.0, 180.0),
    "raan_deg": (-360.0, 720.0),
    "arg_perigee_deg": (-360.0, 720.0),
    "mean_anomaly_deg": (-360.0, 720.0),
    "bstar": (-1000.0, 1000.0),
}


@dataclass(frozen=True)
class Record:
    name: str
    number: int | None
    epoch: Instant
    revolutions_per_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    arg_perigee_deg: float
    mean_anomaly_deg: float
    bstar: float

    def checked(self, where: str) -> "Record":
        for field, (low, high) in _RANGES.items():
            if not low <= (value := getattr(self, field)) <= high:
                raise InputError(
                    f"{where}: {field.replace('_', ' ')} is {value:g}, but must lie from {low:g} "
                    f"to {high:g}. Mend or remove this entry."
                )
        return self

    @cached_property
    def satrec(self) -> Any:
        # The library cannot hold numbers past 339999, and propagation needs none: it gets 0.
        satrec = Satrec()
        satrec.sgp4init(
            WGS72,
            "i",
            0,
            (self.epoch.utc - _SGP4_ORIGIN) / timedelta(days=1),
            self.bstar,
            0.0,
            0.0,
            self.eccentricity,
            math.radians(self.arg_perigee_deg),
            math.radians(self.inclination_deg),
            math.radians(self.mean_anomaly_deg),
            self.revolutions_per_day * math.tau / 1440,
            math.radians(self.raan_deg),
        )
        return satrec
