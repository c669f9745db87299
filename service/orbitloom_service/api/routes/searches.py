"""The optimization route, as one answer or as a stream of events."""

import queue
import threading
import time
from collections.abc import Iterator

from flask import Response, g, request

from orbitloom_service.api import answers, problems
from orbitloom_service.api.admission import Job
from orbitloom_service.api.routes.verifications import described, requirement
from orbitloom_service.api.schemas.fields import Json
from orbitloom_service.design.request import SearchRequest
from orbitloom_service.design.result import FrontDesign
from orbitloom_service.design.search import Search
from orbitloom_service.errors import Notice

STREAM_TYPE = "application/x-ndjson"
HEARTBEAT_S = 1.0
CHECKPOINT_S = 1.0


def optimize(search_request: SearchRequest, notices: list[Notice], job: Job) -> Json | Response:
    job.grace_s = 0  # A search loses nothing by stopping: its checkpoint goes on elsewhere.
    search = Search(search_request, job.limits, job.executor, notices)
    if _stream_wanted():
        # X-Accel-Buffering keeps nginx from holding lines back.
        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
        lines = _stream(search, job, g.request_id, g.log)
        return Response(lines, content_type=STREAM_TYPE, headers=headers)
    for _ in search.run():
        pass
    return _result(search, g.log)


def _stream_wanted() -> bool:
    """The stream must be named, and liked no less than plain JSON."""
    liking = {kind.partition(";")[0].lower(): quality for kind, quality in request.accept_mimetypes}
    return 0 < liking.get(STREAM_TYPE, 0) >= liking.get("application/json", 0)


def _stream(search: Search, job: Job, request_id: str, log: Json) -> Iterator[bytes]:
    """The search has its own thread, so that heartbeats go on during a long generation."""
    lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()

    def work() -> None:
        try:
            for event in _events(search, log):
                lines.put(answers.encode(event) + b"\n")
        except Exception as error:
            problem = problems.describe(error, request_id)
            log["stream_status"] = problem["status"]
            lines.put(answers.encode({"event": "error", "problem": problem}) + b"\n")
        finally:
            job.release()  # A slow reader need not hold a slot.
            lines.put(None)

    thread = threading.Thread(target=work, name="search", daemon=True)
    thread.start()
    try:
        while True:
            try:
                line = lines.get(timeout=HEARTBEAT_S)
            except queue.Empty:
                line = b'{"event":"heartbeat"}\n'
            if line is None:
                return
            yield line
    except GeneratorExit:
        job.abandoned = True
        raise
    finally:
        thread.join()


def _events(search: Search, log: Json) -> Iterator[Json]:
    due = 0.0
    for row in search.run():
        event = {"event": "progress", **row._asdict()}
        if time.monotonic() >= due:
            began = time.monotonic()
            yield event | {"checkpoint": search.checkpoint()}
            # A very large checkpoint is sent less often, so that writing it stays a small cost.
            due = began + max(CHECKPOINT_S, 20 * (time.monotonic() - began))
        else:
            yield event
    yield {"event": "result", "result": _result(search, log)}


def _result(search: Search, log: Json) -> Json:
    found = search.result()
    last = found.history[-1]
    log |= {"stop_reason": found.stop_reason, "generations": last.generation}
    return {
        "front": [_design(choice) for choice in found.front],
        "feasible": found.feasible,
        "recommended": found.recommended,
        "history": [row._asdict() for row in found.history],
        "generations": last.generation,
        "evaluations": last.evaluations,
        "seed": found.seed,
        "stop_reason": found.stop_reason,
        "checkpoint": search.checkpoint(),
        "warnings": answers.warnings(found.notices),
    }


def _design(choice: FrontDesign) -> Json:
    design: Json = {
        "constellation": [answers.entry(entry) for entry in choice.entries],
        "summary": answers.record(choice.summary),
        "objectives": choice.objectives,
        "requirements": [requirement(row) for row in choice.requirements],
    }
    if choice.constraint_values:
        design["constraint_values"] = choice.constraint_values
    if choice.satellites_needed is not None:
        design["satellites_needed"] = choice.satellites_needed
    if choice.verification is not None:
        design["verification"] = described(choice.verification)
        if choice.verification.margins is not None:
            design["margins"] = choice.verification.margins
    return design
