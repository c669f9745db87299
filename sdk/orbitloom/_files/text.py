"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import json
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from orbitloom._errors import InputError, warn
from orbitloom._wording import quoted

FilePath = str | os.PathLike[str]

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = r"""\A(\s*<\?xml[^>]{0,80}?)\s+encoding\s*=\s*["']([\w.-]{1,40})["']"""
# ZIP, an old workbook, gzip, compress, bzip2, xz, lzma, Zstandard, LZ4, 7-Zip, RAR and tar.
_PACKED = re.compile(
    rb"(?s)PK\x03\x04|\xd0\xcf\x11\xe0|\x1f[\x8b\x9d]|BZh\d1AY|\xfd7zXZ|\]\0\0[\0\x80]"
    rb"|\(\xb5/\xfd|\x04\"M\x18|7z\xbc\xaf|Rar!\x1a|.{257}ustar(?:\0|  \0)"
)
_NOT_IN_CP1252 = frozenset(b"\x81\x8d\x8f\x90\x9d")


def read_bytes(path: FilePath) -> bytes:
    try:
        return Path(path).expanduser().read_bytes()
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot read {path}: {_reason(error)}.") from None


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text of a file, with plain newlines and no trace of its encoding."""
    if _PACKED.match(data):
        raise InputError(
            f"{source} is a workbook or an archive, not text. Unpack it and give the file inside, "
            "or save it as CSV."
        )
    text = _decode(data, source, encoding)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Marks turn up inside files that were joined, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{source}, line {line} holds a NUL byte. If the file is text, save it as UTF-8."
        )
    text = _without_fence(text)
    if not text.strip():
        raise InputError(f"{source} is empty.")
    return re.sub(_XML_ENCODING, r"\1", text)


def _without_fence(text: str) -> str:
    """Markdown's fence comes along when text is copied from a page. Lines keep their numbers."""
    opening, body = re.match(r"\s*```\w* *(?=\n)", text), text.rstrip()
    if opening is None or not body.endswith("\n```"):
        return text
    return "\n" * opening[0].count("\n") + body[opening.end() : -3]


def _decode(data: bytes, source: str, encoding: str | None) -> str:
    """What a file says of itself comes first, so that one `encoding` can serve a mix of files."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    evident = marked or _evident_encoding(data)
    try:
        return _decode_as(data, source, evident or "UTF-8")
    except InputError as error:
        if marked or (evident and not encoding):
            raise
        if encoding:
            return _decode_as(data, source, encoding)
        # Mostly UTF-8 means a damaged file, and no code page would give its names back.
        lenient = data.decode(errors="replace")
        damaged = lenient.count("\ufffd")
        if sum(not c.isascii() for c in lenient) >= 2 * damaged or _NOT_IN_CP1252 & set(data):
            raise
        # Digits are the same in every code page, so only names are at stake.
        warn("assumed_encoding", f"{error} It was read as Windows-1252, so check the names.")
        return data.decode("cp1252")


def _decode_as(data: bytes, source: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{source}, line {line}: the text is not {encoding}. Save it as UTF-8, or name its "
            "encoding (--encoding cp949, or encoding='cp949' in Python)."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{source}: {encoding!r} is not a known text encoding.") from None


def _evident_encoding(data: bytes) -> str | None:
    """UTF-16 from the zero halves of its ASCII characters, or what an XML file declares."""
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(_XML_ENCODING, head.decode("latin-1"))
    # A UTF declaration that can be read as ASCII adds nothing, and is often left over.
    return declared[2] if declared and not declared[2].lower().startswith("utf") else None


def parse_json(text: str, source: str) -> Any:
    with _decoder(text, source) as decoder:
        return decoder.decode(text)


def parse_json_sequence(text: str, source: str) -> Any:
    """One JSON value, or a list of those that follow each other, on lines or as in RFC 8142."""
    values, gap = [], re.compile(r"\S")
    with _decoder(text, source) as decoder:
        start = gap.search(text)
        while start:
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
            start = gap.search(text, end)
    return values[0] if len(values) == 1 else values


@contextmanager
def _decoder(text: str, source: str) -> Iterator[json.JSONDecoder]:
    """It refuses repeated keys, of which all but the last would otherwise be dropped unseen."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise InputError(f"{source}: {quoted(key)} appears twice in one object. Keep one.")
            members[key] = value
        return members

    try:
        yield json.JSONDecoder(object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        near = text[max(0, error.pos - 20) : error.pos + 20].strip()
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}) "
            f"near {near!r}. JSON takes straight double quotes, and no comments or trailing commas."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{source}: the JSON nests too deep or holds a huge number.") from None


def read_json_object(path: FilePath, encoding: str | None = None) -> dict[str, Any]:
    return parse_json_object(read_bytes(path), str(path), encoding)


def parse_json_object(data: bytes, source: str, encoding: str | None) -> dict[str, Any]:
    document = parse_json(decode(data, source, encoding), source)
    if not isinstance(document, dict):
        raise InputError(f"{source} must hold a JSON object, {{...}}, not {quoted(document)}.")
    return document


def write_bytes(path: FilePath, data: bytes) -> None:
    """Replace a file in one step, so that an interruption leaves the old one intact."""
    target = Path(path).expanduser()
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # A pipe or a device must be written to, not replaced.
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_reason(error)}.") from None


def write_json(path: FilePath, document: object) -> None:
    write_bytes(path, f"{json.dumps(document, allow_nan=False)}\n".encode())


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)
