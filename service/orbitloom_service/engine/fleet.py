"""Satellites as arrays: one constellation, or a whole batch or generation of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Records
from orbitloom_service.orbits.propagation import Source


@dataclass(frozen=True)
class Fleet:
    """Design k has the next `sizes[k]` satellites. `elements["record"]` indexes `records`.

    A row of `strays` is how far a satellite is off in inclination and in altitude, in radians and
    km. It keeps the rates of its `elements`, as station-keeping makes it.
    """

    elements: Records
    sensors: Records
    sizes: Ints
    records: Sequence[Source] = field(default_factory=list)
    strays: Floats | None = None

    @cached_property
    def min_access_s(self) -> float:
        """The greatest of its sensors' least lengths of a window."""
        return float(self.sensors["min_access"].max(initial=0.0))

    def only(self, designs: Ints) -> "Fleet":
        """The chosen designs, which must be in rising order."""
        chosen = np.zeros(len(self.sizes), bool)
        chosen[designs] = True
        kept = np.repeat(chosen, self.sizes)
        strays = None if self.strays is None else self.strays[kept]
        sizes = self.sizes[designs]
        return Fleet(self.elements[kept], self.sensors[kept], sizes, self.records, strays)


def combine(fleets: Sequence[Fleet]) -> Fleet:
    """All the designs of `fleets`, in order."""
    if len(fleets) == 1:
        return fleets[0]
    # Joining structured arrays one by one is slow; joining their bytes is not.
    elements, sensors = (
        np.frombuffer(bytearray().join(part.data for part in parts), parts[0].dtype)
        for parts in ([fleet.elements for fleet in fleets], [fleet.sensors for fleet in fleets])
    )
    records = [record for fleet in fleets for record in fleet.records]
    if records:
        elements["record"][elements["record"] >= 0] = np.arange(len(records))
    return Fleet(elements, sensors, np.concatenate([fleet.sizes for fleet in fleets]), records)
