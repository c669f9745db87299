"""Asks the service for what a format needs, and writes the files."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, Protocol, get_args

from orbitloom._errors import InputError, warn
from orbitloom._files.text import FilePath, write_bytes
from orbitloom._models.geometry import GridResult, GroundTracksResult
from orbitloom._models.states import EphemeridesResult, Frame, States
from orbitloom._orbit_files.czml import czml_packets
from orbitloom._orbit_files.tables import WRITTEN_BY, oem_text, plain_name, stk_text
from orbitloom._wording import quoted, suggestion

Format = Literal["oem", "stk", "czml"]
FORMATS = get_args(Format)
_WINDOWS_DEVICE = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")


class _Service(Protocol):
    def ephemerides(
        self, scenario: Any, constellation: Any, *, step_s: Any, frame: Any
    ) -> EphemeridesResult: ...

    def ground_tracks(
        self, scenario: Any, constellation: Any, *, step_s: Any
    ) -> GroundTracksResult: ...

    def grid(self, region: Any, grid: Any = None) -> GridResult: ...


def export(
    service: _Service,
    request: Mapping[str, Any],
    format: Format,
    out: FilePath,
    inputs: Iterable[FilePath] = (),
) -> list[Path]:
    """`request` is the body of a request for ephemerides, as plain JSON. `inputs` are kept."""
    if format not in FORMATS:
        raise InputError(f"There is no format {quoted(format)}. {suggestion(format, FORMATS)}")
    subject = request.get("scenario"), request.get("constellation")
    step_s, frame = request.get("step_s"), request.get("frame")
    if format == "czml":
        files = {"constellation.czml": [_czml(service, *subject, step_s, frame)]}
        return _write(Path(out).expanduser(), files, inputs)
    result = service.ephemerides(*subject, step_s=step_s, frame=frame)
    flying = [states for states in result.ephemerides if _has_states(states)]
    if format == "stk":
        _refuse_gaps(flying)
    text, suffix = (oem_text, ".oem") if format == "oem" else (stk_text, ".e")
    # Each text is made only as it is written.
    texts = (map(text, [result], [states]) for states in flying)
    named = dict(zip(_names(flying, suffix), texts, strict=True))
    return _write(Path(out).expanduser(), named, inputs)


def _czml(service: _Service, scenario: Any, entries: Any, step_s: Any, frame: Frame | None) -> str:
    if frame not in (None, "itrf"):
        raise InputError("CZML is written in the Earth-fixed frame. Leave frame out.")
    result = service.ephemerides(scenario, entries, step_s=step_s, frame="itrf")
    tracks = service.ground_tracks(scenario, entries, step_s=step_s)
    region = scenario["region"]
    grid = service.grid(region, scenario.get("grid"))
    packets = czml_packets(result, tracks, grid, region["kind"])
    return "[" + ",\n".join(json.dumps(p, separators=(",", ":")) for p in packets) + "]\n"


def _has_states(states: States) -> bool:
    if not states.time_s:
        warn("not_exported", f"{quoted(states.name)} is not in orbit in the run, so has no file.")
    return bool(states.time_s)


def _refuse_gaps(satellites: Iterable[States]) -> None:
    for states in satellites:
        if any(states.time_s[k] > states.time_s[k - 1] for k in states.segment_starts[1:]):
            raise InputError(
                f"The path of {quoted(states.name)} has a gap, which an STK file cannot hold. "
                "Export an OEM, or keep the run to one side of the gap."
            )


def _names(satellites: Iterable[States], suffix: str) -> Iterator[str]:
    """File names that are safe, and distinct, on any system."""
    taken: set[str] = set()
    for number, states in enumerate(satellites, 1):
        stem = "_".join(re.findall(r"[A-Za-z0-9][A-Za-z0-9-]*", plain_name(states.name)))[:80]
        while not stem or stem.lower() in taken or _WINDOWS_DEVICE.fullmatch(stem):
            stem = f"{stem or 'Satellite'}_{number}"
        taken.add(stem.lower())
        yield stem + suffix


def _write(
    folder: Path, files: Mapping[str, Iterable[str]], inputs: Iterable[FilePath]
) -> list[Path]:
    """An earlier export is replaced. Any other file in the way stops all writing."""
    paths = [folder / name for name in files]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        others = [path for path in paths if os.path.lexists(path) and not _is_export(path)]
    except OSError as error:
        raise InputError(f"Cannot write in the folder {folder}: {error.strerror}.") from None
    read = {os.path.realpath(Path(file).expanduser()) for file in inputs}
    if in_the_way := others or [path for path in paths if os.path.realpath(path) in read]:
        reason = "orbitloom did not write" if others else "this command reads"
        raise InputError(
            f"The export would replace {in_the_way[0]}, which {reason}. Name another folder, or "
            "move that file."
        )
    for path, text in zip(paths, files.values(), strict=True):
        write_bytes(path, "".join(text).encode())
    return paths


def _is_export(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return WRITTEN_BY.encode() in file.read(200)
