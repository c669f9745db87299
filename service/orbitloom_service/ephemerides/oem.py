"""Orbit Ephemeris Messages: what a segment says about its states (CCSDS 502.0-B-3, section 5)."""

import math

from orbitloom_service.ephemerides.ccsds import Block
from orbitloom_service.ephemerides.contents import Reading, StateTable, stencil_of
from orbitloom_service.errors import InputError, shown

_KEYS = (
    "START_TIME", "STOP_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME",
    "INTERPOLATION", "INTERPOLATION_DEGREE",
)  # fmt: skip


def state_table(block: Block, name: str, reading: Reading) -> StateTable:
    frame, rows = block.frame(reading, name), block.rows.array(block.row_noun)
    if not len(rows):
        raise InputError(f"A segment of {shown(name)} has no states. Export the file again.")
    times_s = block.elapsed_s(reading, rows[:, 0], rows[:, 1])
    block.rows.require_rising(times_s, block.row_noun)
    block.report_unused(reading, name, _KEYS)

    def times(*keys: str) -> list[float]:
        return [block.time_s(reading, key) for key in keys if key in block.keywords]

    useable_s = (
        max(times("START_TIME", "USEABLE_START_TIME"), default=-math.inf),
        min(times("STOP_TIME", "USEABLE_STOP_TIME"), default=math.inf),
    )
    method, stencil = block.keywords.get("INTERPOLATION", "LAGRANGE").upper(), None
    if method == "LINEAR":
        stencil = 2
    elif method not in ("LAGRANGE", "HERMITE"):
        reading.unused(name, f"asks for INTERPOLATION {shown(method)}; a polynomial is used.")
    elif degree := block.keywords.get("INTERPOLATION_DEGREE"):
        stencil = stencil_of("INTERPOLATION_DEGREE", degree, method == "HERMITE")
    return StateTable(times_s, rows[:, 2:], frame, method == "HERMITE", stencil, useable_s)
