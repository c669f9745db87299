"""The limits of one service, each set by an ORBITLOOM_* variable."""

from dataclasses import dataclass, field
from typing import Any

from orbitloom_service.errors import LimitError


def _limit(default: int, meaning: str) -> Any:
    return field(default=default, metadata={"meaning": meaning})


def variable(name: str) -> str:
    """The environment variable behind a setting."""
    return f"ORBITLOOM_{name.upper()}"


@dataclass(frozen=True)
class Limits:
    max_body_bytes: int = _limit(128 * 2**20, "Size of a request body")
    max_nesting: int = _limit(32, "Depth of the JSON in a request")
    max_json_values: int = _limit(8_000_000, "Number of JSON values in a request")
    max_satellites: int = _limit(50_000, "Satellites in one constellation")
    max_points: int = _limit(2_000_000, "Points in a grid or a list")
    max_duration_s: int = _limit(5 * 366 * 86400, "Length of a run")
    max_vertices: int = _limit(1_000_000, "Vertices in a GeoJSON region")
    max_windows: int = _limit(2_000_000, "Windows returned, or held for `existing` satellites")
    max_track_samples: int = _limit(2_000_000, "Samples returned over all ground tracks")
    max_batch: int = _limit(10_000, "Constellations in a batch")
    max_batch_satellites: int = _limit(1_000_000, "Satellites in a whole batch or generation")
    max_population: int = _limit(10_000, "Designs in a generation")
    max_generations: int = _limit(10_000, "Generations in a search")
    max_work_s: int = _limit(20_000, "Estimated core-seconds of one request")
    deadline_s: float = _limit(300, "Wall time of one request")

    def require(self, name: str, amount: float, what: str, remedy: str, pointer: str = "") -> None:
        """Refuse an `amount` past the limit `name`; `what` is its unit, as a plural."""
        limit = getattr(self, name)
        if not amount <= limit:
            figure = f"{amount:,.0f}" if amount < 1e15 else f"{amount:.3g}"
            raise LimitError(
                f"{figure} {what} is past this service's limit of {limit:,} ({name}). "
                f"{remedy}, or raise {variable(name)} on the server.",
                pointer,
            )
