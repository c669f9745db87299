"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import json
import os
import re
import secrets
from pathlib import Path
from typing import Any, NoReturn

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
_NAME_THE_ENCODING = "save it as UTF-8, or name its encoding (--encoding cp949, encoding='cp949')"


def read_bytes(path: FilePath) -> bytes:
    try:
        return Path(path).expanduser().read_bytes()
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot read {path}: {_reason(error)}.") from None


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text of a file, with plain newlines and no trace of its encoding."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(
            f"{source} is a workbook or an archive, not text. Unpack it, or save it as CSV."
        )
    text = _decode(data, source, encoding)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Marks turn up inside files that were joined, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{source} holds binary data, not text. If it is text, save it as UTF-8.")
    if not text.strip():
        raise InputError(f"{source} is empty.")
    return re.sub(_XML_ENCODING, r"\1", text)


def _decode(data: bytes, source: str, encoding: str | None) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _evident_encoding(data)
    try:
        return data.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    except (LookupError, ValueError):
        raise InputError(f"{source}: {chosen!r} is not a known text encoding.") from None
    problem = f"{source}, line {line}: the text is not {chosen or 'UTF-8'}"
    try:
        text = None if chosen else data.decode("cp1252")
    except UnicodeDecodeError:
        text = None
    if text is None:
        raise InputError(f"{problem}; {_NAME_THE_ENCODING}.")
    # Digits are the same in every code page, so only names are at stake.
    warn(
        "assumed_encoding",
        f"{problem}, so it was read as Windows-1252. If names look wrong, {_NAME_THE_ENCODING}.",
    )
    return text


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
    """Strict JSON: a repeated key or a NaN would otherwise be dropped or passed on unseen."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise InputError(f"{source}: {quoted(key)} appears twice in one object. Keep one.")
            members[key] = value
        return members

    def refuse(constant: str) -> NoReturn:
        raise InputError(f"{source}: {constant} is not a JSON number. Give a finite value.")

    try:
        return json.loads(text, object_pairs_hook=unique, parse_constant=refuse)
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


def read_json_object(path: FilePath) -> dict[str, Any]:
    return parse_json_object(read_bytes(path), str(path))


def parse_json_object(data: bytes, source: str) -> dict[str, Any]:
    document = parse_json(decode(data, source), source)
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
