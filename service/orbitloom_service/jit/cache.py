"""Compiled kernels on disk. Whatever goes wrong here costs a compile, and nothing more.

numba's own cache stops at a damaged file or a full disk, runs machine code that it has not checked,
and notices a change to a kernel's own source file only. This one keeps each compiled signature in
one file, behind a checksum, under a name that changes with anything that went into it.
"""

import hashlib
import logging
import os
import pickle
import secrets
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize

from orbitloom_service.jit.fingerprint import fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_dumps: Callable[[Any], bytes] = serialize.dumps
_log = logging.getLogger("orbitloom")


class KernelCache(caching.NullCache):
    """One kernel's entries. numba's dispatcher calls the two public methods."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._file_name(sig, target_context.codegen())
        for folder in _folders():
            try:
                saved_sig, parts = pickle.loads(_read_checked(folder / name))
                if saved_sig == sig:
                    rebuild: Any = compiler.CompileResult._rebuild
                    return rebuild(target_context, *parts)
            except (FileNotFoundError, NotADirectoryError):
                continue
            except Exception as error:
                _log.warning("ignoring the cached kernel %s: %s", folder / name, error)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # It holds addresses in this process.
            return
        name, content = self._file_name(sig, cres.codegen), _dumps((sig, cres._reduce()))
        for folder in _folders():
            try:
                _write_checked(folder / name, content)
                return
            except OSError as error:
                _warn_once(f"cannot cache kernels in {folder}: {error.strerror}")

    def _file_name(self, sig: Any, codegen: Any) -> str:
        function = self._function
        processor = hashlib.sha256(str(codegen.magic_tuple()).encode()).hexdigest()[:8]
        return f"{function.__module__}.{function.__name__}-{fingerprint(function, sig)}-{processor}"


def _read_checked(path: Path) -> bytes:
    whole = path.read_bytes()
    checksum, content = whole[:_CHECKSUM_BYTES], whole[_CHECKSUM_BYTES:]
    if hashlib.sha256(content).digest() != checksum:
        raise ValueError("it is damaged")
    return content


def _write_checked(path: Path, content: bytes) -> None:
    """Other processes see the whole file or none of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"draft-{secrets.token_hex(8)}")
    try:
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@cache
def _warn_once(message: str) -> None:
    _log.warning(message)


def _folders() -> Iterator[Path]:
    """The cache, and then a temporary one for what it cannot take."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    yield Path(os.environ.get("ORBITLOOM_CACHE_DIR") or Path(home) / "orbitloom") / _compiler_key()
    with suppress(OSError):
        yield _private_temporary_folder() / _compiler_key()


def _private_temporary_folder() -> Path:
    """Cached kernels are code, so a folder that another user could write to is no cache."""
    folder = Path(tempfile.gettempdir()) / f"orbitloom-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o022:
        raise PermissionError(folder)
    return folder


@cache
def _compiler_key() -> str:
    versions = f"{numba.__version__} {np.__version__} {sys.implementation.cache_tag}"
    digest = hashlib.sha256(versions.encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
