"""A search goes on from its last checkpoint, whatever cut it short."""

import dataclasses
import json
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pytest

import orbitloom as ol
from orbitloom._calls import search as _search
from orbitloom._http import transport as _transport
from tests.sdk.samples import FREE_THREE, KOREA
from tests.sdk.scripted_service import Answer, ScriptedService, problem


def progress(generation: int, *, checkpoint: bool = False) -> dict[str, Any]:
    row = {"generation": generation, "evaluations": 1, "front_size": 1, "hypervolume": 0.5}
    saved = {"checkpoint": {"at": generation}} if checkpoint else {}
    return {"event": "progress", "best": {}} | row | saved


def result(generations: int, stop_reason: str = "generations") -> dict[str, Any]:
    counts = {"generations": generations, "evaluations": 1, "seed": 1, "recommended": 0}
    lists = {"front": [], "history": [], "warnings": [], "feasible": True}
    ending = {"stop_reason": stop_reason, "checkpoint": {"at": generations}}
    return {"event": "result", "result": counts | lists | ending}


@pytest.fixture
def clock(monkeypatch: pytest.MonkeyPatch) -> SimpleNamespace:
    """Time that passes only when the client waits, or a test says so."""
    fake = SimpleNamespace(now=0.0)
    fake.monotonic = lambda: fake.now
    fake.sleep = lambda seconds: setattr(fake, "now", fake.now + seconds)
    monkeypatch.setattr(_search, "time", fake)
    monkeypatch.setattr(_transport, "time", fake)
    return fake


@pytest.mark.usefixtures("clock")
def test_every_kind_of_break_resumes_and_no_generation_is_told_twice(
    scripted: ScriptedService,
) -> None:
    scripted.answers = [
        Answer(lines=[progress(1, checkpoint=True), {"event": "heartbeat"}, progress(2)], cut=True),
        Answer(lines=[{"event": "error", "problem": problem(503)}]),
        Answer(lines=[progress(2), {"event": "new"}, progress(3), result(3, "interrupted")]),
        Answer(problem(503), 503),
        Answer(lines=[progress(4), result(4)]),
    ]
    seen: list[ol.ProgressEvent] = []
    final = ol.Client(scripted.url).optimize(KOREA, FREE_THREE, on_progress=seen.append)
    assert [event.generation for event in seen] == [1, 2, 3, 4]
    assert final.stop_reason == "generations"
    assert [body.get("checkpoint", {}).get("at") for body in scripted.bodies] == [None, 1, 1, 3, 3]


def test_a_deadline_after_the_first_checkpoint_is_resumed_from(scripted: ScriptedService) -> None:
    late = {"event": "error", "problem": problem(504)}
    scripted.answers = [
        Answer(lines=[progress(1, checkpoint=True), late]),
        Answer(lines=[result(2)]),
    ]
    assert ol.Client(scripted.url).optimize(KOREA, FREE_THREE).generations == 2
    assert scripted.bodies[1]["checkpoint"] == {"at": 1}


def test_a_resumed_search_gets_only_the_time_that_is_left(
    scripted: ScriptedService, clock: SimpleNamespace
) -> None:
    scripted.answers = [Answer(lines=[progress(n), result(n, "interrupted")]) for n in (1, 2)]
    final = ol.Client(scripted.url).optimize(
        KOREA,
        FREE_THREE,
        algorithm=ol.Algorithm(time_limit_s=100),
        on_progress=lambda event: clock.sleep(70),
    )
    assert [body["algorithm"]["time_limit_s"] for body in scripted.bodies] == [100, 30]
    assert final.stop_reason == "time_limit"


@pytest.mark.usefixtures("clock")
def test_a_search_that_gets_no_further_is_given_up(scripted: ScriptedService) -> None:
    scripted.answers = [Answer(lines=[progress(1, checkpoint=True)], cut=True)]
    with pytest.raises(ol.UnreachableError, match="without getting further"):
        ol.Client(scripted.url).optimize(KOREA, FREE_THREE)
    assert len(scripted.bodies) == 1 + _search.MAX_STALLED_STREAMS


def test_a_service_gets_a_minute_to_come_back(
    scripted: ScriptedService, clock: SimpleNamespace
) -> None:
    scripted.answers = [
        Answer(lines=[progress(1, checkpoint=True)], cut=True),
        Answer(problem(503), 503, {"Retry-After": "1"}),
    ]
    with pytest.raises(ol.BusyError):
        ol.Client(scripted.url).optimize(KOREA, FREE_THREE)
    assert 60 < clock.now < 75


@pytest.mark.parametrize(("status", "error"), [(504, ol.DeadlineError), (500, ol.ServiceError)])
def test_an_error_that_would_recur_is_raised(
    scripted: ScriptedService, status: int, error: type[ol.ServiceError]
) -> None:
    scripted.answers = [Answer(lines=[{"event": "error", "problem": problem(status)}])]
    with pytest.raises(error):
        ol.Client(scripted.url).optimize(KOREA, FREE_THREE)
    assert len(scripted.bodies) == 1


@pytest.mark.filterwarnings("ignore:.*does_not_last")
def test_a_checkpoint_file_outlives_an_interruption(client: ol.Client, tmp_path: Path) -> None:
    file = tmp_path / "search.checkpoint"
    unseeded = ol.Algorithm(population=40, generations=6)

    def press_ctrl_c(event: ol.ProgressEvent) -> None:
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        client.optimize(
            KOREA, FREE_THREE, algorithm=unseeded, checkpoint_file=file, on_progress=press_ctrl_c
        )
    seen: list[ol.ProgressEvent] = []
    resumed = client.optimize(
        KOREA, FREE_THREE, algorithm=unseeded, checkpoint_file=file, on_progress=seen.append
    )
    seeded = dataclasses.replace(unseeded, seed=resumed.seed)
    assert resumed.front == client.optimize(KOREA, FREE_THREE, algorithm=seeded).front
    assert [event.generation for event in seen] == [2, 3, 4, 5, 6]
    assert json.loads(file.read_text()) == resumed.checkpoint
    assert list(tmp_path.iterdir()) == [file]

    with pytest.raises(ol.InvalidRequestError, match=r"search\.checkpoint: to start afresh"):
        client.optimize(
            KOREA, ol.FreeDesign(satellites=2), algorithm=unseeded, checkpoint_file=file
        )
    assert json.loads(file.read_text()) == resumed.checkpoint
