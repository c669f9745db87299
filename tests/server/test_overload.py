"""Slots, the queue, deadlines, and clients that leave."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests import paper
from tests.server.jobs import ENDLESS_EVALUATION, ENDLESS_SEARCH, SMALL, post, stream
from tests.servers import eventually, running_server

BUSY, WAITING = "orbitloom_slots_busy", "orbitloom_requests_waiting"
SLOW_GENERATIONS = paper.case(1, population=20) | {"scenario": ENDLESS_EVALUATION["scenario"]}
SLOW_GENERATIONS["design"] = {"kind": "walker", "satellites": 60, "planes": 6}
SLOW_GENERATIONS["algorithm"] |= {"generations": 1}


@pytest.fixture(scope="module")
def narrow():
    with running_server(ORBITLOOM_SLOTS=1, ORBITLOOM_QUEUE=1, ORBITLOOM_QUEUE_WAIT_S=60) as server:
        yield server


@pytest.fixture(scope="module")
def hasty():
    settings = {"ORBITLOOM_DEADLINE_S": 1, "ORBITLOOM_SLOTS": 1, "ORBITLOOM_QUEUE_WAIT_S": 0.05}
    with running_server(**settings) as server:
        yield server


def test_past_the_queue_comes_503_while_health_and_validation_go_on(narrow):
    response, _ = stream(narrow, ENDLESS_SEARCH)
    with response, ThreadPoolExecutor() as pool:
        queued = pool.submit(post, narrow, "coverage", SMALL)
        eventually(lambda: narrow.metric(WAITING) == 1)
        refused = post(narrow, "coverage", SMALL)
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "1")
        assert requests.get(f"{narrow.url}/healthz").json() == {"status": "ok"}
        assert post(narrow, "coverage", {}).status_code == 422
        response.close()
        assert queued.result().status_code == 200
    assert narrow.metric(BUSY) == narrow.metric(WAITING) == 0


@pytest.mark.parametrize(
    ("route", "body"), [("coverage", ENDLESS_EVALUATION), ("optimizations", ENDLESS_SEARCH)]
)
def test_work_stops_when_its_client_leaves(narrow, route, body):
    with pytest.raises(requests.Timeout):
        post(narrow, route, body, timeout=0.5, headers={"X-Request-ID": route})
    line = eventually(lambda: [x for x in narrow.log() if x.get("request_id") == route])[0]
    assert line["status"] == 499
    assert post(narrow, "coverage", SMALL).status_code == 200


def test_a_long_generation_sends_heartbeats(narrow):
    response, events = stream(narrow, SLOW_GENERATIONS)
    with response:
        assert next(events) == {"event": "heartbeat"}
    eventually(lambda: narrow.metric(BUSY) == 0)


def test_a_burst_of_small_requests_sees_no_503(server):
    with ThreadPoolExecutor(16) as pool:
        answers = list(pool.map(lambda _: post(server, "coverage", SMALL), range(320)))
    assert {(answer.status_code, answer.text) for answer in answers} == {(200, answers[0].text)}


def test_an_evaluation_past_its_deadline_answers_504(hasty):
    response = post(hasty, "coverage", ENDLESS_EVALUATION)
    assert response.status_code == 504
    assert "ORBITLOOM_DEADLINE_S" in response.json()["detail"]
    assert post(hasty, "coverage", SMALL).status_code == 200


def test_the_deadline_also_stops_the_reading_of_a_constellation(hasty):
    """Each repeating orbit needs a root, so the last entry, which is bad, is never reached."""
    orbit = {"repeat": {"revolutions": 15, "days": 1}, "inclination_deg": 50}
    entries = [{"kind": "satellite", "orbit": orbit}] * 20_000 + [{"kind": "catalog", "text": "?"}]
    assert post(hasty, "coverage", SMALL | {"constellation": entries}).status_code == 504


def test_a_search_past_its_deadline_returns_its_front_and_goes_on_elsewhere(hasty, server):
    body = paper.case(1, population=100, generations=10_000)
    cut = post(hasty, "optimizations", body).json()
    assert (cut["stop_reason"], bool(cut["front"])) == ("interrupted", True)
    body["algorithm"]["generations"] = cut["generations"] + 3
    resumed = post(server, "optimizations", body | {"checkpoint": cut["checkpoint"]})
    assert resumed.json() == post(server, "optimizations", body).json()


def test_a_first_generation_past_the_deadline_is_an_error_and_waiters_give_up(hasty):
    assert post(hasty, "optimizations", SLOW_GENERATIONS).status_code == 504
    response, events = stream(hasty, SLOW_GENERATIONS)
    with response:
        assert list(events)[-1]["problem"]["status"] == 504


def test_a_stream_that_nobody_reads_gives_its_slot_back_at_the_deadline(hasty):
    response, _ = stream(hasty, paper.case(3, population=10_000, generations=1000))
    with response:
        eventually(lambda: hasty.metric(BUSY) == 0, patience_s=30)
