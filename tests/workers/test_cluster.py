"""With Dask the answers are the same to the last digit, even when a worker is lost."""

import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest
import requests

import orbitloom_service
from orbitloom_service.errors import InputError
from orbitloom_service.workers.cluster import Cluster
from orbitloom_service.workers.executor import Executor
from tests import paper
from tests.coverage.building import box, request, walker
from tests.server.jobs import SMALL, globe, post, shell, stream
from tests.servers import eventually, free_port, running_server
from tests.workers.dask_cluster import running_cluster, running_worker


@pytest.fixture(scope="module")
def cluster():
    with (
        running_cluster() as (client, workers),
        running_server(ORBITLOOM_DASK_SCHEDULER=client.scheduler.address) as server,
    ):
        yield server, client, workers


def executed(client):
    return client.run(lambda dask_worker: (os.getpid(), dask_worker.state.executed_count)).values()


DECAYING = shell(4, 2) | {"drag": {"mass_kg": 2, "area_m2": 0.01}}
ON_REQUEST = {
    "percentile": 90,
    "stations": [{"lat_deg": 40, "lon_deg": 10}],
    "navigation": {"step_s": 600},
}
HIGH = walker(12, 3, 1, altitude_km=8000, inclination_deg=55)
BOX = {"along_track_deg": 1, "raan_deg": 0.25, "altitude_km": 2}
KOREA = request(
    [walker(5, 5, 2, altitude_km=900, inclination_deg=47.62)],
    box(34, 38, 126, 130),
    sensor={"min_elevation_deg": 20, "min_access_s": 30},
)
REQUIREMENTS = [
    {"metric": "max_revisit_s", "max": 7200},
    {"metric": "accesses_per_day", "min": 5, "area_percent": 90, "region": box(30, 32, 120, 122)},
]
PATTERNS = {
    "kind": "walker",
    "satellites": 4,
    "planes": 4,
    "orbit": {"altitude_km": 900, "inclination_deg": 45},
}
# A route, and after a space what is special about the request.
WORK = {
    "verifications box": KOREA
    | {"constraints": REQUIREMENTS, "station_keeping_box": BOX, "margins": True},
    "optimizations box": {
        "scenario": KOREA["scenario"],
        "design": PATTERNS,
        "objectives": ["satellite_count"],
        "constraints": REQUIREMENTS[1:],
        "verify": {"duration_s": 365 * 86400, "station_keeping_box": BOX},
        "algorithm": {"population": 8, "generations": 2, "seed": 1},
    },
    "coverage": {
        "scenario": globe(20_000, 20_000),
        "constellation": [shell(6, 3), DECAYING],
        "include": ["points", "windows"],
    },
    "coverage/batch": {
        "scenario": globe(2000, 86400) | ON_REQUEST,
        "constellations": [[shell(count)] for count in range(1, 20)] + [[HIGH]],
    },
    "verifications": SMALL | {"lost_satellites": 1},
    "optimizations": paper.case(1, generations=4) | {"existing": paper.KNOWN_DESIGN},
}


@pytest.mark.parametrize("name", WORK)
def test_the_cluster_does_the_work_and_gives_the_same_bytes(cluster, server, name):
    (remote, client, _), route = cluster, name.split()[0]
    before = dict(executed(client))
    answer = post(remote, route, WORK[name])
    assert answer.status_code == 200
    assert answer.content == post(server, route, WORK[name]).content
    assert all(count > before[pid] for pid, count in executed(client))


def test_a_refusal_on_a_worker_reaches_the_caller(cluster):
    def refuse(pointer):
        raise InputError("No.", pointer)

    workers = Cluster(cluster[1].scheduler.address)
    with closing(workers), pytest.raises(InputError) as refusal:
        list(Executor(workers).map(refuse, ["/a"], 1))
    assert (refusal.value.message, refusal.value.pointer) == ("No.", "/a")


@pytest.mark.parametrize("other", ["build", "release"])
def test_a_worker_with_other_code_is_refused_by_name(cluster, tmp_path, other):
    """The other release has none of this one's modules, so it cannot even unpickle a task."""
    remote, client, _ = cluster
    package, said = "__version__ = '0.9'", "an older or broken release"
    if other == "build":
        package, said = tmp_path / "orbitloom_service", f"release {orbitloom_service.__version__}"
        shutil.copytree(Path(orbitloom_service.__file__).parent, package)
        with (package / "metrics.py").open("a") as source:
            source.write("CHANGED = True\n")
    good = set(client.nthreads())
    with running_worker(client.scheduler.address, package):
        (address,) = eventually(lambda: set(client.nthreads()) - good)
        refused = post(remote, "coverage/batch", WORK["coverage/batch"])
    assert refused.status_code == 503
    assert f"worker at {address} has {said}" in refused.json()["detail"]
    eventually(lambda: set(client.nthreads()) == good)


def test_a_search_outlives_a_worker_and_no_workers_is_a_503(cluster, server):
    remote, _, workers = cluster
    body = paper.case(1, generations=15)
    response, events = stream(remote, body)
    with response:
        assert next(event for event in events if event["event"] == "progress")
        workers[0].kill()
        assert list(events)[-1]["result"] == post(server, "optimizations", body).json()
    workers[1].kill()
    workers[1].wait()
    refused = post(remote, "coverage", SMALL)
    assert refused.status_code == 503
    assert "no workers" in refused.json()["detail"]


def test_an_unreachable_scheduler_is_a_clear_503():
    address = f"tcp://127.0.0.1:{free_port()}"
    with running_server(ORBITLOOM_DASK_SCHEDULER=address) as server:
        for route, body in (("coverage", SMALL), ("optimizations", paper.case(1))):
            response = post(server, route, body, headers={"Accept": "application/x-ndjson"})
            assert (response.status_code, response.headers["Retry-After"]) == (503, "1")
            assert address in response.json()["detail"]
        assert requests.get(f"{server.url}/healthz").ok
