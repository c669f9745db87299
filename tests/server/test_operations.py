"""The token, the log and the metrics, with two worker processes."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from orbitloom_service.api.operations import OPERATIONS
from tests.server.jobs import SMALL, post
from tests.servers import running_server

TOKEN = "s3cret-token"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


@pytest.fixture(scope="module")
def guarded():
    with running_server(workers=2, ORBITLOOM_API_TOKEN=TOKEN) as server:
        yield server


@pytest.mark.parametrize("given", [None, "Bearer wrong", f"Basic {TOKEN}", TOKEN, "Bearer é"])
def test_every_v1_route_needs_the_token(guarded, given):
    routes = [("POST", operation.path) for operation in OPERATIONS] + [("GET", "/v1/info")]
    for method, path in routes:
        response = requests.request(method, guarded.url + path, headers={"Authorization": given})
        assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_the_token_opens_them_and_is_never_logged(guarded):
    assert post(guarded, "coverage", SMALL, headers=BEARER).status_code == 200
    assert requests.get(f"{guarded.url}/v1/info?token={TOKEN}", headers=BEARER).status_code == 200
    for path in ("healthz", "metrics", "openapi.json", "docs"):
        assert requests.get(f"{guarded.url}/{path}").status_code == 200
    assert TOKEN not in guarded.log_file.read_text()
    assert guarded.url.startswith("http://127.0.0.1:")


def test_each_request_is_one_log_line_with_its_id(guarded):
    response = requests.get(f"{guarded.url}/a%0Ab", headers={"X-Request-ID": 'x" y'})
    request_id = response.headers["X-Request-ID"]
    (line,) = (line for line in guarded.log() if line.get("request_id") == request_id)
    assert (line["path"], line["status"], line["method"]) == ("/a\nb", 404, "GET")
    assert response.json()["request_id"] == request_id != 'x" y'
    kept = requests.get(f"{guarded.url}/healthz", headers={"X-Request-ID": "job-17"})
    assert kept.headers["X-Request-ID"] == "job-17"


def test_metrics_add_up_across_workers(guarded):
    def served():
        return [
            line["pid"]
            for line in guarded.log()
            if line.get("path") == "/v1/ground-tracks" and line["status"] == 200
        ]

    with ThreadPoolExecutor(8) as pool:
        for _ in range(50):
            list(
                pool.map(lambda _: post(guarded, "ground-tracks", SMALL, headers=BEARER), range(40))
            )
            if len(set(served())) == 2:
                break
    assert len(set(served())) == 2
    name = 'orbitloom_requests_total{method="POST",route="/v1/ground-tracks",status="200"}'
    assert {guarded.metric(name) for _ in range(10)} == {len(served())}
