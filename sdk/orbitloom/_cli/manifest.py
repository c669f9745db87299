"""Tells an earlier run's files, which `--out` may replace, from the user's, which it may not."""

import contextlib
import hashlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from orbitloom._errors import InputError
from orbitloom._files.text import FilePath, read_bytes, read_json_object, write_json

MANIFEST_NAME = ".orbitloom-files.json"  # Maps each file that was written to its SHA-256.


class Manifest:
    """A folder in which a run may write `names`. Made first, so that a bad path costs no search."""

    def __init__(self, path: Path, names: Iterable[str], inputs: Iterable[FilePath]) -> None:
        self.path = path
        self._names = tuple(names)
        self._inputs = {os.path.realpath(Path(file).expanduser()) for file in inputs}
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {path}: {error.strerror}.") from None
        if not os.access(path, os.W_OK | os.X_OK):
            raise InputError(f"Cannot write in the folder {path}. Give --out another.")
        self._replaceable()

    @contextlib.contextmanager
    def rewriting(self) -> Iterator[None]:
        """Clear the earlier run away, so that none of it passes for this one, and note the new."""
        for name in self._replaceable():
            (self.path / name).unlink()
        try:
            yield
        finally:
            written = [name for name in self._names if (self.path / name).is_file()]
            write_json(self.path / MANIFEST_NAME, {name: self._digest(name) for name in written})

    def _replaceable(self) -> list[str]:
        """The earlier run's files that are untouched. Any other in the way is an error."""
        manifest = self.path / MANIFEST_NAME
        digests = read_json_object(manifest) if manifest.is_file() else {}
        if any(name not in self._names and (self.path / name).is_file() for name in digests):
            earlier = "a search" if "front.csv" in digests else "another command"
            raise InputError(
                f"{self.path} holds the results of {earlier}, which this one would replace. "
                "Give --out another folder."
            )
        ours = [
            name
            for name in self._names
            if (self.path / name).is_file() and self._digest(name) == digests.get(name)
        ]
        for name in self._names:
            if self._is_input(name):
                reason = "this command reads"
            elif name not in ours and os.path.lexists(self.path / name):
                reason = "was edited" if name in digests else "orbitloom did not write"
            else:
                continue
            raise InputError(
                f"--out would replace {self.path / name}, which {reason}. "
                "Name another folder, or move that file."
            )
        return ours

    def _is_input(self, name: str) -> bool:
        return os.path.realpath(self.path / name) in self._inputs

    def _digest(self, name: str) -> str:
        return hashlib.sha256(read_bytes(self.path / name)).hexdigest()
