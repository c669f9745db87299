"""The limits of one service, each set by an ORBITLOOM_* variable."""

from dataclasses import dataclass

from orbitloom_service.errors import LimitError


def variable(name: str) -> str:
    """The environment variable behind a setting."""
    return f"ORBITLOOM_{name.upper()}"


@dataclass(frozen=True)
class Limits:
    """docs/deployment.md says what each one bounds."""

    max_body_bytes: int = 128 * 2**20
    max_nesting: int = 32
    max_json_values: int = 8_000_000
    max_satellites: int = 50_000
    max_points: int = 2_000_000
    max_duration_s: int = 25 * 366 * 86400
    max_vertices: int = 1_000_000
    max_regions: int = 20
    max_windows: int = 2_000_000
    max_track_samples: int = 2_000_000
    max_batch: int = 10_000
    max_batch_satellites: int = 1_000_000
    max_population: int = 10_000
    max_generations: int = 10_000
    max_work_s: int = 20_000
    max_proof_s: float = 120
    deadline_s: float = 300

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
