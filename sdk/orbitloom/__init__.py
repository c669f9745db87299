"""Coverage and design of satellite constellations, through an Orbitloom service.

The names here and in `orbitloom.plot` are the public API. Start with `Client`.
"""

from orbitloom._calls.progress import ProgressBar
from orbitloom._client import Client
from orbitloom._errors import InputError, OrbitloomError, OrbitloomWarning, UnreachableError
from orbitloom._exports import write_csv, write_geojson
from orbitloom._http.service_errors import (
    AuthenticationError,
    BusyError,
    DeadlineError,
    InvalidRequestError,
    ServiceError,
)
from orbitloom._models.constellation import (
    Catalog,
    Drag,
    Ephemeris,
    Orbit,
    Repeat,
    Satellite,
    Walker,
)
from orbitloom._models.coverage import (
    BatchItem,
    BatchResult,
    Contact,
    CoverageResult,
    GapBin,
    PointResult,
    ResolvedSatellite,
    Summary,
    Window,
    WindowColumns,
)
from orbitloom._models.design import (
    Algorithm,
    Constraint,
    DesignOrbit,
    FreeDesign,
    GroupsDesign,
    Range,
    StationKeepingBox,
    VerifyOptions,
    WalkerDesign,
)
from orbitloom._models.geometry import GridResult, GroundTracksResult, Swath, Track
from orbitloom._models.lifetimes import Decay, LifetimesResult, SatelliteLifetime
from orbitloom._models.optimization import (
    FrontDesign,
    HistoryRow,
    OptimizationResult,
    ProgressEvent,
    ResultEvent,
)
from orbitloom._models.scenario import (
    BoxRegion,
    ConvexHullRegion,
    EqualAreaGrid,
    GeoJsonRegion,
    GlobalRegion,
    LatticeGrid,
    Navigation,
    PointsRegion,
    Scenario,
)
from orbitloom._models.sensor import Point, Sensor
from orbitloom._models.service import FieldError, Info, Problem, ServiceWarning
from orbitloom._models.states import EphemeridesResult, States
from orbitloom._models.sweep import SkippedCombination, SweepProgress, SweepResult, SweepRow
from orbitloom._models.verification import (
    Margins,
    Outlook,
    Requirement,
    VerificationResult,
    WorstGap,
)
from orbitloom._orbit_files.reading import read_ephemeris
from orbitloom._readers.countries import country
from orbitloom._readers.files import read_catalog, read_points, read_region, read_request
from orbitloom._version import __version__

__all__ = [
    "Algorithm",
    "AuthenticationError",
    "BatchItem",
    "BatchResult",
    "BoxRegion",
    "BusyError",
    "Catalog",
    "Client",
    "Constraint",
    "Contact",
    "ConvexHullRegion",
    "CoverageResult",
    "DeadlineError",
    "Decay",
    "DesignOrbit",
    "Drag",
    "EphemeridesResult",
    "Ephemeris",
    "EqualAreaGrid",
    "FieldError",
    "FreeDesign",
    "FrontDesign",
    "GapBin",
    "GeoJsonRegion",
    "GlobalRegion",
    "GridResult",
    "GroundTracksResult",
    "GroupsDesign",
    "HistoryRow",
    "Info",
    "InputError",
    "InvalidRequestError",
    "LatticeGrid",
    "LifetimesResult",
    "Margins",
    "Navigation",
    "OptimizationResult",
    "Orbit",
    "OrbitloomError",
    "OrbitloomWarning",
    "Outlook",
    "Point",
    "PointResult",
    "PointsRegion",
    "Problem",
    "ProgressBar",
    "ProgressEvent",
    "Range",
    "Repeat",
    "Requirement",
    "ResolvedSatellite",
    "ResultEvent",
    "Satellite",
    "SatelliteLifetime",
    "Scenario",
    "Sensor",
    "ServiceError",
    "ServiceWarning",
    "SkippedCombination",
    "States",
    "StationKeepingBox",
    "Summary",
    "Swath",
    "SweepProgress",
    "SweepResult",
    "SweepRow",
    "Track",
    "UnreachableError",
    "VerificationResult",
    "VerifyOptions",
    "Walker",
    "WalkerDesign",
    "Window",
    "WindowColumns",
    "WorstGap",
    "__version__",
    "country",
    "read_catalog",
    "read_ephemeris",
    "read_points",
    "read_region",
    "read_request",
    "write_csv",
    "write_geojson",
]
