"""One log line for each request, and Prometheus metrics."""

import logging
import os
import re
import secrets
import time

from flask import Flask, Response, g, request
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

_BUCKETS_S = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300)
_METHODS = ("GET", "HEAD", "POST", "OPTIONS")
# A caller's id goes into a header and the log, so only a tame one is kept.
_TAME_ID = re.compile(r"[\w.:-]{1,128}", re.ASCII)
_log = logging.getLogger("orbitloom")


class Monitor:
    def __init__(self, app: Flask) -> None:
        self._registry = registry = CollectorRegistry()
        self._requests = Counter(
            "orbitloom_requests",
            "Requests answered.",
            ("route", "method", "status"),
            registry=registry,
        )
        self._durations = Histogram(
            "orbitloom_request_duration_seconds",
            "Time to the end of the answer.",
            ("route",),
            buckets=_BUCKETS_S,
            registry=registry,
        )
        self._busy, self._waiting = (
            Gauge(name, meaning, multiprocess_mode="livesum", registry=registry)
            for name, meaning in (
                ("orbitloom_slots_busy", "Requests that are computing."),
                ("orbitloom_requests_waiting", "Requests that are waiting for a slot."),
            )
        )
        app.before_request(self._begin)
        app.after_request(self._end)
        app.add_url_rule("/metrics", "metrics", self._metrics)

    def load(self, busy: int, waiting: int) -> None:
        self._busy.set(busy)
        self._waiting.set(waiting)

    def _begin(self) -> None:
        given = request.headers.get("X-Request-ID", "")
        g.request_id = given if _TAME_ID.fullmatch(given) else secrets.token_hex(8)
        g.began = time.perf_counter()
        g.log = {"request_id": g.request_id, "method": request.method, "path": request.path[:200]}

    def _end(self, response: Response) -> Response:
        response.headers["X-Request-ID"] = g.request_id
        response.headers["X-Content-Type-Options"] = "nosniff"
        # Labels come from fixed sets, so that no caller can make the metrics grow.
        route = request.url_rule.rule.partition("/<")[0] if request.url_rule else "other"
        method = request.method if request.method in _METHODS else "other"
        fields, began, job, status = g.log, g.began, g.get("job"), response.status_code

        def record() -> None:
            # 499 is the usual mark of a client that left before its answer.
            outcome = 499 if job and job.abandoned else fields.pop("stream_status", status)
            duration_s = time.perf_counter() - began
            self._requests.labels(route, method, outcome).inc()
            self._durations.labels(route).observe(duration_s)
            fields.update(status=outcome, duration_ms=round(1000 * duration_s, 3))
            _log.info("request", extra={"fields": fields})

        if job and response.is_streamed:
            response.call_on_close(record)
        else:
            record()
        return response

    def _metrics(self) -> Response:
        registry = self._registry
        if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
            registry = CollectorRegistry()
            MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
        media_type = "text/plain; version=0.0.4; charset=utf-8"
        return Response(generate_latest(registry), content_type=media_type)
