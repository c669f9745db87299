"""ZIP, gzip, bzip2 and xz files, unpacked in memory and within limits."""

import importlib
import io
import posixpath
import re
import zipfile
import zlib
from dataclasses import dataclass
from typing import IO

from orbitloom._errors import InputError
from orbitloom._wording import quoted

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_MEMBERS = 10_000
MAX_DEPTH = 3

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
# How each kind of compressed file opens, and its module, which a build of Python may lack.
_COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh\d(?:1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0": "lzma"}
# No module has a single error for a damaged archive.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


@dataclass
class Allowance:
    """What may still be unpacked from one file, with all the archives inside it."""

    unpacked_bytes: int = MAX_UNPACKED_BYTES
    members: int = MAX_MEMBERS

    def unpack(self, stream: IO[bytes], source: str) -> bytes:
        """The size that an archive states is not trusted."""
        chunks = []
        while chunk := stream.read(2**20):
            chunks.append(chunk)
            self.unpacked_bytes -= len(chunk)
            if self.unpacked_bytes < 0:
                raise InputError(
                    f"{source} unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB. "
                    "Keep only what you need in it, or simplify its outlines."
                )
        return b"".join(chunks)


def require_shallow(depth: int, source: str) -> None:
    if depth >= MAX_DEPTH:
        raise InputError(f"{source}: archives nest more than {MAX_DEPTH} deep. Unpack them.")


def is_packed(data: bytes) -> bool:
    return data.startswith(ZIP_MARKS) or any(re.match(mark, data) for mark in _COMPRESSED)


def decompress(data: bytes, source: str, allowance: Allowance) -> bytes:
    """`data` is packed, but is no ZIP archive."""
    name = next(name for mark, name in _COMPRESSED.items() if re.match(mark, data))
    try:
        module = importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"{source} needs {name}, which this Python lacks. Unpack it, and give the file inside."
        ) from None
    try:
        return allowance.unpack(module.open(io.BytesIO(data)), source)
    except InputError:
        raise
    except (*_DAMAGE, MemoryError, getattr(module, "LZMAError", OSError)):
        raise _damaged(source) from None


class Archive:
    """A ZIP file. `names` lists its files, but for those that macOS and editors leave behind."""

    def __init__(self, data: bytes, source: str, allowance: Allowance) -> None:
        self.source, self._allowance = source, allowance
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE:
            raise _damaged(source) from None
        allowance.members -= len(self._zip.filelist)
        if allowance.members < 0:
            raise InputError(
                f"{source} holds more than {MAX_MEMBERS:,} files. Keep those you need."
            )
        self._members: dict[str, zipfile.ZipInfo] = {}
        for member in self._zip.filelist:
            name = member.filename.replace("\\", "/")
            if not (name.endswith("/") or posixpath.basename(name).startswith((".", "~$"))):
                name = posixpath.normpath(name).lstrip("/")
                if self._members.setdefault(name, member).CRC != member.CRC:
                    raise InputError(f"{source} holds two files named {quoted(name)}. Keep one.")
        self.names = list(self._members)
        self._folded = {name.casefold(): name for name in self.names}

    def find(self, name: str) -> str | None:
        """The member of this name. Archives made on Windows are careless of case."""
        return name if name in self._members else self._folded.get(name.casefold())

    def read(self, name: str) -> bytes:
        member = self._members[name]
        if member.flag_bits & 1:
            raise InputError(f"{self.source} has a password. Unpack it, and give the file inside.")
        # zipfile unpacks the other methods with no bound on memory.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                f"{self.source} is not packed with Deflate. Unpack it, and give the file inside."
            )
        try:
            with self._zip.open(member) as stream:
                return self._allowance.unpack(stream, self.source)
        except InputError:
            raise
        except _DAMAGE:
            raise _damaged(self.source) from None


def _damaged(source: str) -> InputError:
    return InputError(
        f"{source} is an archive or a workbook that is damaged or cut short. Fetch it again or, "
        "if a spreadsheet still opens it, save it as CSV."
    )


def listed(names: list[str], most: int = 4) -> str:
    """The first few names, and a count of the rest."""
    rest = len(names) - most
    return ", ".join(map(quoted, names[:most])) + f" and {rest} more" * (rest > 0)


def only_file(data: bytes, source: str) -> bytes:
    """The one file in an archive, or `data` itself if it is no archive."""
    allowance, depth = Allowance(), 0
    while is_packed(data):
        require_shallow(depth, source)
        depth += 1
        if not data.startswith(ZIP_MARKS):
            data = decompress(data, source, allowance)
            continue
        archive = Archive(data, source, allowance)
        if is_workbook(archive):
            raise InputError(f"{source} is a workbook, not text. Save it as CSV.")
        if len(archive.names) != 1:
            raise InputError(
                f"{source} holds {listed(archive.names) or 'nothing'}, not one file. "
                "Unpack it, and give the file that you mean."
            )
        data = archive.read(archive.names[0])
    return data


def is_workbook(archive: Archive) -> bool:
    return any(map(archive.find, ("xl/workbook.xml", "xl/workbook.bin", "content.xml")))
