"""Coverage as an Arrow IPC stream, read by a library other than the one that wrote it."""

import nanoarrow
import orjson
import polars
import pytest

from orbitloom_service.api.arrow import MEDIA_TYPE
from tests import paper
from tests.asking import ask, client

BODY = {"scenario": paper.SCENARIO, "constellation": paper.KNOWN_DESIGN}
JSON = "application/json"


def post(accept, include, **limits):
    body = BODY | {"include": include}
    return client(**limits).post("/v1/coverage", json=body, headers={"Accept": accept})


def test_the_stream_holds_the_columns_and_its_metadata_the_rest():
    include = ["window_columns", "points", "satellites"]
    expected, stream = ask("/v1/coverage", BODY | {"include": include}), post(MEDIA_TYPE, include)
    frame = polars.read_ipc_stream(stream.data)
    assert frame.dtypes == [polars.Int32, polars.Int32, polars.Float64, polars.Float64]
    assert frame.height > 0
    assert frame.to_dict(as_series=False) == expected.pop("window_columns")
    with nanoarrow.ArrayStream.from_readable(stream.data) as batches:
        assert orjson.loads(batches.schema.metadata[b"orbitloom"]) == expected


@pytest.mark.parametrize(
    ("accept", "include", "answered"),
    [
        (MEDIA_TYPE, "window_columns", MEDIA_TYPE),
        (f"{JSON}, {MEDIA_TYPE.upper()}", "window_columns", MEDIA_TYPE),
        (f"{JSON}, {MEDIA_TYPE};q=0.5", "window_columns", JSON),
        (f"{MEDIA_TYPE};q=0", "window_columns", JSON),
        ("*/*", "window_columns", JSON),
        (f"{MEDIA_TYPE}, {JSON};q=0.5", "points", JSON),
        (f"{MEDIA_TYPE}, */*", "points", JSON),
    ],
)
def test_the_accept_header_chooses_the_form(accept, include, answered):
    response = post(accept, [include])
    assert (response.status_code, response.content_type) == (200, answered)


def test_a_stream_with_no_table_is_refused_with_the_remedy():
    (error,) = post(MEDIA_TYPE, ["windows"]).json["errors"]
    assert error["pointer"] == "/include"
    assert "'window_columns'. Include it" in error["message"]


def test_a_limit_holds_for_a_stream_and_is_reported_as_json():
    response = post(MEDIA_TYPE, ["window_columns"], max_windows=3)
    assert response.status_code == 422
    assert "max_windows" in response.json["detail"]
