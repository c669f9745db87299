"""One catalog entry: SGP4's mean elements at one epoch."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from sgp4.api import WGS72, Satrec

from orbitloom_service.earth.constants import DAY_S, MU, RADIUS_KM
from orbitloom_service.earth.time import Instant
from orbitloom_service.errors import InputError

_SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)
_SAME_PLACE_KM = 50.0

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
        # SGP4's own start-up can give NaN for such an orbit. One that only grazes the ground has
        # decayed, which is no reason to refuse a whole catalog.
        size_km = (MU / (self.revolutions_per_day * math.tau / DAY_S) ** 2) ** (1 / 3)
        if (height_km := size_km * (1 - self.eccentricity) - RADIUS_KM) < -RADIUS_KM / 2:
            raise InputError(
                f"{where}: mean motion and eccentricity put perigee {-height_km:,.0f} km "
                "underground. Mend or remove this entry."
            )
        return self

    @property
    def named(self) -> bool:
        return not self.name.isdigit()

    def flies_with(self, other: "Record") -> bool:
        """Whether two entries for one epoch are as close as two fits to one orbit would be."""
        here, there = (record.satrec.sgp4_tsince(0)[1] for record in (self, other))
        return not math.dist(here, there) > _SAME_PLACE_KM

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
