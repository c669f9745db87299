"""Prometheus metrics, summed over the worker processes.

The counts are in memory that the workers inherit, one row for each. prometheus_client would keep
them in temporary files, which a cleaner of /tmp can remove and a full disk can refuse.
"""

import bisect
import math
import mmap
import threading
from collections.abc import Iterable, Iterator
from http import HTTPStatus

import numpy as np
from prometheus_client import CollectorRegistry, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.utils import floatToGoString

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
# The usual mark of a client that left before its answer.
CLIENT_LEFT = 499

_BUCKETS_S = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, math.inf)
# Labels come from fixed sets, so that no caller can make the metrics grow.
_METHODS = ("GET", "HEAD", "POST", "OPTIONS", "other")
_STATUSES = (*map(int, HTTPStatus), CLIENT_LEFT)
_GAUGES = {
    "orbitloom_slots_busy": "Requests that are computing.",
    "orbitloom_requests_waiting": "Requests that are waiting for a slot.",
}


class Metrics:
    """Made before the workers fork. Each then sets `row` to one that no other is using."""

    def __init__(self, routes: Iterable[str], rows: int) -> None:
        self.row = 0
        self._routes = (*sorted(set(routes)), "other")
        self._lock = threading.Lock()
        count = len(self._routes)
        layout = np.dtype(
            [
                ("requests", np.int64, (count, len(_METHODS), len(_STATUSES))),
                ("durations", np.int64, (count, len(_BUCKETS_S))),
                ("total_cpu", np.float64, (count,)),
                ("load", np.int64, (len(_GAUGES),)),
            ]
        )
        self._table = np.frombuffer(mmap.mmap(-1, rows * layout.itemsize), layout)

    def count(self, route: str, method: str, status: int, duration_s: float) -> None:
        place = _place(route, self._routes)
        labels = place, _place(method, _METHODS), _STATUSES.index(status)
        with self._lock:
            self._table["requests"][self.row, *labels] += 1
            self._table["durations"][
                self.row, place, bisect.bisect_left(_BUCKETS_S, duration_s)
            ] += 1
            self._table["total_cpu"][self.row, place] += duration_s

    def set_load(self, busy: int, waiting: int) -> None:
        self._table["load"][self.row] = busy, waiting

    def vacate(self, row: int) -> None:
        """A worker's load ends with it. Its counts stay, for the next one to add to."""
        self._table["load"][row] = 0

    def text(self) -> bytes:
        registry = CollectorRegistry()
        registry.register(self)
        return generate_latest(registry)

    def collect(self) -> Iterator[Metric]:
        counts = self._table["requests"].sum(axis=0)
        requests = CounterMetricFamily(
            "orbitloom_requests", "Requests answered.", labels=("route", "method", "status")
        )
        for route, method, status in np.argwhere(counts):
            labels = self._routes[route], _METHODS[method], str(_STATUSES[status])
            requests.add_metric(labels, counts[route, method, status])
        yield requests

        durations = HistogramMetricFamily(
            "orbitloom_request_duration_seconds", "Time to the end of the answer.", labels=["route"]
        )
        bounds = [floatToGoString(bound) for bound in _BUCKETS_S]  # type: ignore[no-untyped-call]
        within = self._table["durations"].sum(axis=0).cumsum(axis=1)
        total_cpu = self._table["total_cpu"].sum(axis=0)
        for route in np.flatnonzero(within[:, -1]):
            buckets = list(zip(bounds, within[route], strict=True))
            durations.add_metric([self._routes[route]], buckets, total_cpu[route])
        yield durations

        for name, value in zip(_GAUGES, self._table["load"].sum(axis=0), strict=True):
            yield GaugeMetricFamily(name, _GAUGES[name], value)


def _place(label: str, labels: tuple[str, ...]) -> int:
    """The last label stands for all that are not listed."""
    return labels.index(label) if label in labels else -1
