"""A coverage result as an Arrow IPC stream: the windows as columns, and the rest as metadata."""

import io

import nanoarrow
from flask import Response, request
from nanoarrow.ipc import StreamWriter

from orbitloom_service.api.answers import encode
from orbitloom_service.api.schemas.fields import Json
from orbitloom_service.errors import InputError

MEDIA_TYPE = "application/vnd.apache.arrow.stream"
METADATA_KEY = "orbitloom"
TABLE = "window_columns"
_TYPES = {"int32": nanoarrow.int32, "float64": nanoarrow.float64}


def is_wanted(body: Json) -> bool:
    """Arrow must be named in `Accept`, and ranked no lower than JSON, and have a table to hold."""
    accepted = request.accept_mimetypes
    quality = {kind.partition(";")[0].lower(): value for kind, value in accepted}
    if not 0 < quality.get(MEDIA_TYPE, 0) >= quality.get("application/json", 0):
        return False
    if TABLE in body.get("include", ()):
        return True
    if not (quality.get("application/json") or accepted.quality("application/json")):
        raise InputError(
            f"An Arrow stream holds the table '{TABLE}'. Include it, or accept application/json.",
            "/include",
        )
    return False


def arrow_response(answer: Json) -> Response:
    columns = answer[TABLE]
    rest = encode({name: value for name, value in answer.items() if name != TABLE})
    types = {name: _TYPES[column.dtype.name](nullable=False) for name, column in columns.items()}
    schema = nanoarrow.Schema(nanoarrow.struct(types), metadata={METADATA_KEY: rest})
    length = len(columns["point"])
    # `None` stands for the bitmap of nulls. nanoarrow's own `c_array` fails on an empty column.
    children = [
        nanoarrow.c_array_from_buffers(types[name], length, [None, column])
        for name, column in columns.items()
    ]
    batch = nanoarrow.c_array_from_buffers(schema, length, [None], children=children)
    stream = io.BytesIO()
    with StreamWriter.from_writable(stream) as writer:
        writer.write_stream(batch)
    return Response(stream.getvalue(), content_type=MEDIA_TYPE)
