"""Pictures of results. Each function draws on the axes given, or on new ones, and returns them."""

from importlib.util import find_spec

if find_spec("matplotlib") is None:
    raise ModuleNotFoundError(
        'Pictures need matplotlib: install the SDK with its extra, `pip install "./sdk[plot]"`, '
        "or run `pip install matplotlib`.",
        name="matplotlib",
    )

from orbitloom.plot._coverage import coverage_map
from orbitloom.plot._decay import decay
from orbitloom.plot._gaps import gap_histogram, outlook
from orbitloom.plot._search import convergence, pareto_front
from orbitloom.plot._sweep import sweep
from orbitloom.plot._timeline import access_timeline, contact_timeline
from orbitloom.plot._tracks import ground_tracks
from orbitloom.plot._worst import worst_place, worst_timeline

__all__ = [
    "access_timeline",
    "contact_timeline",
    "convergence",
    "coverage_map",
    "decay",
    "gap_histogram",
    "ground_tracks",
    "outlook",
    "pareto_front",
    "sweep",
    "worst_place",
    "worst_timeline",
]
