"""Reading an Arrow IPC stream, which takes the optional library nanoarrow."""

from importlib.util import find_spec

from orbitloom._models.columns import Column

MEDIA_TYPE = "application/vnd.apache.arrow.stream"


def is_installed() -> bool:
    return find_spec("nanoarrow") is not None


def read_stream(content: bytes) -> tuple[bytes, dict[str, Column]]:
    """The JSON in a stream's metadata, and its columns by name."""
    import nanoarrow.ipc

    with nanoarrow.ipc.InputStream.from_readable(content) as stream:
        table = nanoarrow.Array(stream)
    columns = {c.schema.name: Column(memoryview(c.to_pysequence())) for c in table.iter_children()}
    return dict(table.schema.metadata or {})[b"orbitloom"], columns
