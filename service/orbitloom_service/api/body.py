"""Reads a request's JSON, refusing what is too large or too deep before it is parsed."""

import gc
import json
from collections.abc import Callable
from typing import Any

import numpy as np
import orjson
from flask import Request
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, UnsupportedMediaType

from orbitloom_service.errors import shown
from orbitloom_service.jit import kernel
from orbitloom_service.limits import Limits, variable

# Up to this size a body is cheap, and can be checked while every slot is busy.
_SMALL_BYTES = 2**20
_CHUNK_BYTES = 2**16


def read_json(request: Request, limits: Limits, admit: Callable[[], None]) -> Any:
    """`admit` is called before each piece of a large body is taken in."""
    if not request.is_json:
        raise UnsupportedMediaType(
            f"Content-Type is {shown(request.mimetype)}. Send 'Content-Type: application/json'."
        )
    if request.content_encoding not in (None, "", "identity"):
        raise UnsupportedMediaType("A compressed body cannot be read. Send it as it is.")
    body = _as_utf_8(_read_bytes(request, limits, admit))
    depth, values = measure(body)
    limits.require("max_nesting", depth, "levels of nesting", "Flatten the request")
    limits.require("max_json_values", values, "JSON values", "Send less")
    # Parsing holds the interpreter, and so health checks; collections would triple its time.
    gc.disable()
    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError as error:
        raise BadRequest(
            f"The body is not JSON: {error.msg} (line {error.lineno}, column {error.colno})."
        ) from None
    finally:
        gc.enable()


def _read_bytes(request: Request, limits: Limits, admit: Callable[[], None]) -> bytes:
    chunks: list[bytes] = []
    size, stream = 0, request.stream
    _require_size(request.content_length or 0, limits)
    while True:
        try:
            chunk = stream.read(_CHUNK_BYTES)
        except OSError:
            raise BadRequest("The body was cut short or stalled. Send it again.") from None
        if not chunk:
            return b"".join(chunks)
        chunks.append(chunk)
        size += len(chunk)
        _require_size(size, limits)
        if size > _SMALL_BYTES:
            admit()


def _require_size(size: int, limits: Limits) -> None:
    if size > limits.max_body_bytes:
        raise RequestEntityTooLarge(
            f"The body is past this service's limit of {limits.max_body_bytes:,} bytes "
            f"(max_body_bytes). Send less, or raise {variable('max_body_bytes')} on the server."
        )


def _as_utf_8(body: bytes) -> bytes:
    """Windows tools save JSON with a byte-order mark or in UTF-16, and curl sends it on."""
    encoding = json.detect_encoding(body)
    try:
        return body if encoding == "utf-8" else body.decode(encoding).encode()
    except UnicodeError:
        raise BadRequest("The body is not text. Send JSON in UTF-8.") from None


def measure(body: bytes) -> tuple[int, int]:
    """The deepest nesting of JSON text, and about how many values it holds."""
    return _scan(np.frombuffer(body, np.uint8))


@kernel
def _scan(text: Any) -> tuple[int, int]:
    depth = deepest = values = 0
    quoted = escaped = False
    for k in range(len(text)):
        byte = text[k]
        if quoted:
            quoted = escaped or byte != ord('"')
            escaped = not escaped and byte == ord("\\")
        elif byte == ord('"'):
            quoted = True
        elif byte == ord(","):
            values += 1
        elif byte == ord("[") or byte == ord("{"):
            depth, values = depth + 1, values + 1
            deepest = max(deepest, depth)
        elif byte == ord("]") or byte == ord("}"):
            depth -= 1
    return deepest, values
