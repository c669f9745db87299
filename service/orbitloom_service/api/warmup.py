"""Compiles or loads every kernel, so that no request has to wait for one."""

import gc
import math

import numpy as np
import orjson
from numpy.random import default_rng

from orbitloom_service.api.admission import Job, Service
from orbitloom_service.api.body import measure
from orbitloom_service.api.examples import EXAMPLES
from orbitloom_service.api.operations import OPERATIONS
from orbitloom_service.api.schemas.base import Loading, load
from orbitloom_service.design.search import Search
from orbitloom_service.design.seeding.polish import misses
from orbitloom_service.design.seeding.set_cover import cheap_covers
from orbitloom_service.kernels.linked import link_all
from orbitloom_service.limits import Limits
from orbitloom_service.settings import Settings


def warm_up() -> None:
    """It leaves no thread behind, so the process may fork afterwards."""
    service = Service(Settings(Limits(deadline_s=math.inf)))
    link_all()
    try:
        for operation in OPERATIONS:
            for example in EXAMPLES[operation.name].values():
                job, text = Job(service, None), orjson.dumps(example)
                measure(text)
                context = Loading(job.limits, job.check, [])
                body = load(operation.request(), orjson.loads(text), context)
                if operation.name == "optimize":
                    search = Search(body, job.limits, job.executor, [])
                    list(search.run())
                    search.result()
                else:
                    operation.answer(body, [], job)
        # An example that reached these kernels would take seconds at every start.
        misses.warm_up()
        one = np.ones(1, np.int64)
        cheap_covers(np.ones((1, 1), bool), 0 * one, np.ones(1), one, 1, default_rng(0), job.check)
    finally:
        service.workers.close()
    # What exists now lives for good. Left to the collector, it would slow every large request.
    gc.freeze()


if __name__ == "__main__":
    warm_up()
