"""Streets of coverage in closed form (Adams and Rider 1987). Angles are in radians.

With footprint radius θ and S satellites in a plane, a street has half-width c, where
cos c = cos θ / cos(π/S). Polar planes that move the same way may be θ + c apart, and the two at
the seam, which move against each other, 2c.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from orbitloom_service.arrays import Floats
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.space.decoding import fleet_of, with_pointing_error
from orbitloom_service.design.space.group import INCLINATION, PHASING, SEAM
from orbitloom_service.design.space.patterns import Patterns
from orbitloom_service.earth.constants import RADIUS_KM
from orbitloom_service.kernels.footprint import footprint

# The closed form is for polar planes over a sphere, so streets that span this share may yet close.
NEARLY_CLOSED = 0.97
# Seeds lie about the closed form's: in inclination; in phase, by shares of a slot, since at just
# half a slot every other plane meets at the pole; and at the seam. Each has its likeliest value
# first. More would each cost a trial.
_INCLINATIONS_DEG = (90.0, 89.0, 88.0, 86.5, 84.0, 80.0)
_PHASES, _SEAMS = (-0.01, 0.01, -0.03, 0.03, -0.08, 0.08), (0.0, -0.02, 0.02)
_PLACES = 64


class Streets(NamedTuple):
    """For each pattern: the share of a half turn that its streets can span, and its seam gene."""

    closure: Floats
    seam: Floats


def closed_form(patterns: Patterns, genes: Floats, screening: Screening) -> Streets:
    """At the region's lowest latitude, with any lost satellite and pointing error."""
    space, options = patterns.space, screening.requirement.options
    scenario = with_pointing_error(screening.on_grid.scenario, options.pointing_error_deg)
    fleet = fleet_of(space, space.elements(genes)[:, 0], scenario.sensor)
    reach = footprint(fleet.elements["a"] / RADIUS_KM, fleet.sensors)
    planes = space.plane_counts(genes)
    fold = scenario.min_satellites_in_view + options.lost_satellites
    half_slot = np.minimum(math.pi * fold * planes / space.counts(genes), math.pi / 2)
    street = np.arccos(np.minimum(np.cos(reach) / np.cos(half_slot), 1))
    lat_deg = screening.samples().places(_PLACES).lat_deg
    lowest = 0.0 if lat_deg.min() * lat_deg.max() < 0 else math.radians(abs(lat_deg).min())
    wide, narrow = (np.arcsin(np.minimum(np.sin(x) / math.cos(lowest), 1)) for x in (reach, street))
    span = (planes - 1) * (wide + narrow) + 2 * narrow
    return Streets(span / math.pi * (street > 0), 1 - 2 * narrow / np.maximum(wide + narrow, 1e-9))


def about_closed_form(
    patterns: Patterns, genes: Floats, screening: Screening, likeliest: bool = False
) -> Floats:
    """Each of these patterns with several steps, on near-polar planes; or the `likeliest` few."""
    space, seam = patterns.space, closed_form(patterns, genes, screening).seam
    inclinations_deg = dict.fromkeys(space.bound(np.array(_INCLINATIONS_DEG), INCLINATION))
    offsets = np.array(list(product(inclinations_deg, _SEAMS, _PHASES)))
    offsets = offsets[: len(_PHASES)] if likeliest else offsets
    inclination_deg, wider, phase = np.tile(offsets, (len(genes), 1)).T
    genes = np.repeat(genes, len(offsets), axis=0)
    space.elements(genes)[:, 0, INCLINATION] = inclination_deg
    genes[:, SEAM] = np.repeat(seam, len(offsets)) + wider
    inclination = np.radians(space.resolve(space.elements(genes)[:, 0]).inclination_deg)
    planes = space.plane_counts(genes)
    # Away from 90°, a step in node also carries a satellite along its neighbour's track.
    carried = 2 * np.arctan(np.cos(inclination) * np.tan(math.pi / 2 / np.maximum(planes, 2)))
    genes[:, PHASING] = (0.5 + phase - carried * space.counts(genes) / planes / (2 * math.pi)) % 1
    return patterns.repair(genes)


def closing(patterns: Patterns, screening: Screening, closure: float) -> Floats:
    """The patterns, at the greatest altitude, whose streets span that share; the smallest first."""
    genes = patterns.shapes()
    return genes[closed_form(patterns, genes, screening).closure >= closure]
