"""The OpenAPI file is current, and the service keeps to it."""

import json
import re
from pathlib import Path

import jsonschema_rs
import pytest
import requests

from orbitloom_service.api.examples import EXAMPLES
from orbitloom_service.api.operations import OPERATIONS
from tests import paper
from tests.asking import client, post

FILE = Path(__file__).parents[2] / "openapi/openapi.json"
DOCUMENT = json.loads(FILE.read_text())
CASES = [
    pytest.param(operation.path, body, id=name)
    for operation in OPERATIONS
    for name, body in EXAMPLES[operation.name].items()
]


def check(path, status, media_type, value):
    content = DOCUMENT["paths"][path]["post"]["responses"][str(status)]["content"]
    # Closed objects also catch a field that is sent but not described.
    schemas = {
        name: schema | {"additionalProperties": False}
        for name, schema in DOCUMENT["components"]["schemas"].items()
    }
    jsonschema_rs.validate(
        content[media_type]["schema"] | {"components": {"schemas": schemas}}, value
    )


def test_the_file_is_current():
    assert client().get("/openapi.json").json == DOCUMENT, "Run `make openapi`."


def test_every_field_is_described():
    for name, schema in DOCUMENT["components"]["schemas"].items():
        assert schema["description"], name
        assert all(field["description"] for field in schema["properties"].values()), name


@pytest.mark.parametrize(("path", "body"), CASES)
def test_each_example_succeeds_as_described(path, body):
    schema = DOCUMENT["paths"][path]["post"]["requestBody"]["content"]["application/json"]["schema"]
    jsonschema_rs.validate(schema | {"components": DOCUMENT["components"]}, body)
    response = post(path, body)
    check(path, 200, response.content_type, response.json)
    assert response.json.get("warnings", []) == []


def test_the_known_answer_over_http(server_url):
    body = {"scenario": paper.SCENARIO, "constellation": paper.KNOWN_DESIGN}
    summary = requests.post(f"{server_url}/v1/coverage", json=body).json()["summary"]
    assert (summary["point_count"], summary["area_coverage_percent"]) == (48, 87.5)
    assert summary["mean_revisit_s"] == pytest.approx(11162.8, abs=0.05)


def test_a_stream_ends_with_the_plain_result(server_url):
    url, body = f"{server_url}/v1/optimizations", paper.case(1, population=40, generations=5)
    response = requests.post(url, json=body, headers={"Accept": "application/x-ndjson"})
    *progress, last = (json.loads(line) for line in response.iter_lines())
    for event in (*progress, last):
        check("/v1/optimizations", 200, response.headers["Content-Type"], event)
    assert last["result"] == requests.post(url, json=body).json()
    progress = [event for event in progress if event.pop("event") == "progress"]
    resumed = requests.post(url, json=body | {"checkpoint": progress[0]["checkpoint"]})
    assert resumed.json() == last["result"]
    rows = [{k: v for k, v in event.items() if k != "checkpoint"} for event in progress]
    assert rows == last["result"]["history"]


@pytest.mark.parametrize(
    ("accept", "kind"),
    [
        ("*/*", "json"),
        ("application/json, application/x-ndjson;q=0.5", "json"),
        ("application/x-ndjson; charset=utf-8", "x-ndjson"),
        ("application/x-ndjson, application/json", "x-ndjson"),
    ],
)
def test_a_stream_comes_when_it_is_named_and_not_liked_less(server_url, accept, kind):
    url, body = f"{server_url}/v1/optimizations", paper.case(1, population=4, generations=1)
    response = requests.post(url, json=body, headers={"Accept": accept})
    assert response.headers["Content-Type"] == f"application/{kind}"


def test_a_bad_request_for_a_stream_is_a_plain_problem(server_url):
    headers = {"Accept": "application/x-ndjson"}
    response = requests.post(f"{server_url}/v1/optimizations", json={}, headers=headers)
    check("/v1/optimizations", 422, response.headers["Content-Type"], response.json())


def test_the_reference_page_needs_nothing_from_elsewhere(server_url):
    page = requests.get(server_url)
    assert page.url == f"{server_url}/docs"
    addresses = re.findall(r'(?:src=|href=|url: )"(?!data:)([^"]+)"', page.text)
    assert len(addresses) == 3
    assert all(requests.get(f"{server_url}/{address}").ok for address in addresses)
