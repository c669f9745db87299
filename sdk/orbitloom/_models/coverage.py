"""The figures of a constellation's coverage."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from operator import attrgetter
from typing import Any, ClassVar, Literal, TypeVar

from orbitloom._errors import InputError
from orbitloom._models.base import Response, Result
from orbitloom._models.columns import LazyTuple
from orbitloom._models.constellation import Orbit
from orbitloom._models.geometry import feature_collection, point_feature
from orbitloom._models.service import ServiceWarning
from orbitloom._wording import suggestion

Table = Literal["points", "windows", "satellites", "window_columns", "gaps", "contacts"]
_Rows = TypeVar("_Rows")

# The figures that are worked out only if the scenario has certain fields.
ASKED_BY = {
    "percentile_revisit_s": ("percentile",),
    "percentile_response_time_s": ("percentile",),
    "mean_latency_s": ("stations",),
    "max_latency_s": ("stations",),
    "mean_delivery_time_s": ("stations",),
    "max_delivery_time_s": ("stations",),
    "mean_pdop": ("navigation",),
    "pdop_availability_percent": ("navigation",),
    "percentile_delivery_time_s": ("percentile", "stations"),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Summary(Response):
    """Figures over the whole region. Means use the points' weights.

    Revisit figures are None when end gaps are ignored and no point is visited twice. Percentiles,
    latency, delivery time and PDOP are None unless the scenario has a `percentile`, `stations` or
    `navigation`. `accesses_per_day` is None only in a result from before release 1.2.
    """

    _keeps_nulls: ClassVar[bool] = True

    area_coverage_percent: float
    time_coverage_percent: float
    mean_max_revisit_s: float | None
    mean_revisit_s: float | None
    max_revisit_s: float | None
    mean_response_time_s: float
    mean_access_duration_s: float | None
    access_count: int
    time_to_full_coverage_s: float | None
    point_count: int
    uncovered_point_count: int
    no_revisit_point_count: int
    satellite_count: int
    percentile_revisit_s: float | None = None
    percentile_response_time_s: float | None = None
    mean_latency_s: float | None = None
    max_latency_s: float | None = None
    mean_delivery_time_s: float | None = None
    max_delivery_time_s: float | None = None
    mean_pdop: float | None = None
    pdop_availability_percent: float | None = None
    percentile_delivery_time_s: float | None = None
    accesses_per_day: float | None = None


def summary_record(summary: Summary) -> dict[str, Any]:
    """The figures, less those that the scenario did not ask for."""
    return {k: v for k, v in vars(summary).items() if v is not None or k not in ASKED_BY}


@dataclass(frozen=True, kw_only=True, repr=False)
class PointResult(Response):
    """The figures of one point. `first_access_s` is None if it is never covered."""

    _keeps_nulls: ClassVar[bool] = True

    lat_deg: float
    lon_deg: float
    name: str | None
    weight: float
    height_m: float | None = None
    min_elevation_deg: float | None = None
    access_count: int
    time_coverage_percent: float
    max_revisit_s: float | None
    mean_revisit_s: float | None
    mean_response_time_s: float
    first_access_s: float | None
    percentile_revisit_s: float | None = None
    percentile_response_time_s: float | None = None
    mean_latency_s: float | None = None
    max_latency_s: float | None = None
    mean_delivery_time_s: float | None = None
    max_delivery_time_s: float | None = None
    mean_pdop: float | None = None
    pdop_availability_percent: float | None = None
    percentile_delivery_time_s: float | None = None
    accesses_per_day: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Window(Response):
    """One satellite seeing one point. Both are indices; times are seconds from the start."""

    point: int
    satellite: int
    start_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True, repr=False)
class WindowColumns(Response):
    """The windows as four columns of one length, each of which reads like a tuple."""

    point: Sequence[int]
    satellite: Sequence[int]
    start_s: Sequence[float]
    end_s: Sequence[float]

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(set(map(len, vars(self).values()))) > 1:
            raise InputError("The columns of the windows differ in length.")

    def to_numpy(self) -> dict[str, Any]:
        """A numpy array for each column, ready for `pandas.DataFrame` or `polars.DataFrame`."""
        try:
            import numpy
        except ImportError:
            raise InputError("to_numpy needs numpy: pip install 'orbitloom[arrow]'.") from None
        types = {"point": "int64", "satellite": "int64", "start_s": "float64", "end_s": "float64"}
        return {name: numpy.asarray(getattr(self, name), kind) for name, kind in types.items()}


def _window(point: int, satellite: int, start_s: float, end_s: float) -> Window:
    """Filled in as `pickle` does it, since a frozen class's `__init__` is several times slower."""
    window = object.__new__(Window)
    own = window.__dict__
    own["point"], own["satellite"], own["start_s"], own["end_s"] = point, satellite, start_s, end_s
    return window


def as_windows(columns: WindowColumns) -> Sequence[Window]:
    return LazyTuple(_window, *vars(columns).values())


def as_columns(windows: Sequence[Window]) -> WindowColumns:
    names = (field.name for field in fields(Window))
    return WindowColumns(**{name: tuple(map(attrgetter(name), windows)) for name in names})


@dataclass(frozen=True, kw_only=True, repr=False)
class GapBin(Response):
    """The gaps longer than `from_s` and no longer than `to_s`. Their share is by weight."""

    from_s: float
    to_s: float
    count: int
    share_percent: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Contact(Response):
    """One satellite in view of one station. Both are indices; times are seconds from the start."""

    station: int
    satellite: int
    start_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True, repr=False)
class ResolvedSatellite(Response):
    """A satellite with its orbit worked out to classical mean elements."""

    name: str | None
    orbit: Orbit


@dataclass(frozen=True, kw_only=True, repr=False)
class CoverageResult(Result):
    """The answer of `Client.evaluate`. A table is None unless `include` named it."""

    start: datetime
    duration_s: float
    summary: Summary
    warnings: tuple[ServiceWarning, ...]
    satellites: tuple[ResolvedSatellite, ...] | None = None
    points: tuple[PointResult, ...] | None = None
    windows: Sequence[Window] | None = None
    window_columns: WindowColumns | None = None
    gaps: tuple[GapBin, ...] | None = None
    contacts: tuple[Contact, ...] | None = None

    def records(self, table: Table | Literal["summary"] = "points") -> list[dict[str, Any]]:
        """A table as flat rows, for `pandas.DataFrame` or `write_csv`.

        Windows and contacts gain UTC times, and names and places where those were included too.
        """
        if table == "summary":
            return [summary_record(self.summary)]
        if table == "points":
            return [{"point": i, **vars(p)} for i, p in enumerate(included(self.points, table))]
        if table == "satellites":
            return [
                {"satellite": index, "name": satellite.name, **satellite.orbit.to_dict()}
                for index, satellite in enumerate(included(self.satellites, table))
            ]
        if table in ("windows", "window_columns"):
            windows = as_windows(self.window_columns) if self.window_columns else self.windows
            return [self._window_record(window) for window in included(windows, table)]
        if table == "gaps":
            return [dict(vars(row)) for row in included(self.gaps, table)]
        if table == "contacts":
            contacts = included(self.contacts, table)
            return [{"station": each.station} | self._span_record(each) for each in contacts]
        tables = ("summary", "points", "windows", "satellites", "gaps", "contacts")
        raise InputError(f"There is no table {table!r}. {suggestion(table, tables)}")

    def to_geojson(self) -> dict[str, Any]:
        """The points as a FeatureCollection, with their figures as properties."""
        return feature_collection(map(point_feature, self.records("points")))

    def _window_record(self, window: Window) -> dict[str, Any]:
        record: dict[str, Any] = {"point": window.point}
        if self.points is not None:
            point = self.points[window.point]
            record |= {"point_name": point.name, "lat_deg": point.lat_deg, "lon_deg": point.lon_deg}
        return record | self._span_record(window)

    def _span_record(self, window: Window | Contact) -> dict[str, Any]:
        record: dict[str, Any] = {"satellite": window.satellite}
        if self.satellites is not None:
            record["satellite_name"] = self.satellites[window.satellite].name
        return record | {
            "start_utc": self.start + timedelta(seconds=window.start_s),
            "end_utc": self.start + timedelta(seconds=window.end_s),
            "start_s": window.start_s,
            "end_s": window.end_s,
            "duration_s": round(window.end_s - window.start_s, 6),
        }


def included(rows: _Rows | None, table: str) -> _Rows:
    if rows is None:
        raise InputError(f"This result has no {table}. Evaluate with include=[{table!r}].")
    return rows


@dataclass(frozen=True, kw_only=True, repr=False)
class BatchItem(Response):
    """The figures of one constellation of a batch."""

    summary: Summary
    warnings: tuple[ServiceWarning, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class BatchResult(Result):
    """The answer of `Client.evaluate_batch`, in the order of the request."""

    results: tuple[BatchItem, ...]

    def records(self) -> list[dict[str, Any]]:
        """One flat row for each constellation."""
        return [
            {"constellation": i, **summary_record(item.summary)}
            for i, item in enumerate(self.results)
        ]
