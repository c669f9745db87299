"""Past a limit, the refusal names it and comes before the memory is taken."""

import resource
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
import requests

from orbitloom_service.limits import Limits
from orbitloom_service.settings import SettingError, read_settings, unknown_settings
from orbitloom_service.workers.cores import usable_cores
from tests import paper
from tests.asking import refusal
from tests.coverage.building import box
from tests.server.jobs import SMALL, globe, post, shell
from tests.servers import BIN, clean_environment, running_server

DAY = globe(500, 86400)
LATTICE = {"kind": "lattice", "rows": 10**9, "columns": 10**9}
HUGE = {
    "max_satellites": ("coverage", {"scenario": DAY, "constellation": [shell(10**12)]}),
    "max_points": ("grid", {"region": {"kind": "global"}, "grid": LATTICE}),
    "max_duration_s": ("coverage", SMALL | {"scenario": globe(500, 1e300)}),
    "max_windows": (
        "coverage",
        {"scenario": globe(10**5, 86400), "constellation": [shell(1000)], "include": ["windows"]},
    ),
    "max_track_samples": ("ground-tracks", SMALL | {"step_s": 0.001}),
    "max_batch": ("coverage/batch", {"scenario": DAY, "constellations": [[]] * 10_001}),
    "max_batch_satellites": (
        "coverage/batch",
        {"scenario": DAY, "constellations": [[shell(50_000)]] * 500},
    ),
    "max_population": ("optimizations", paper.case(1, population=10**12)),
    "max_generations": ("optimizations", paper.case(1, generations=10**12)),
    "max_work_s": (
        "coverage",
        {"scenario": globe(2 * 10**6, 10**8), "constellation": [shell(50_000)]},
    ),
}


@pytest.fixture(scope="module")
def capped():
    def cap_memory():
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))

    with running_server(prepare=cap_memory, ORBITLOOM_MAX_BODY_BYTES=3_000_000) as server:
        yield server


@pytest.mark.parametrize("limit", HUGE)
def test_a_huge_request_is_refused_under_a_memory_cap(capped, limit):
    response = post(capped, *HUGE[limit])
    assert response.status_code == 422
    assert f"ORBITLOOM_{limit.upper()} " in response.json()["errors"][0]["message"]


@pytest.mark.parametrize("chunked", [False, True])
def test_an_oversized_body_is_refused_and_never_cut(capped, chunked):
    pieces = [b'{"region": {"kind": "global"}}', *[b" " * 100_000] * 31]
    headers = {"Content-Type": "application/json"}
    for count, status in ((20, 200), (32, 413)):
        data = iter(pieces[:count]) if chunked else b"".join(pieces[:count])
        response = requests.post(f"{capped.url}/v1/grid", data=data, headers=headers)
        assert response.status_code == status
    assert "ORBITLOOM_MAX_BODY_BYTES" in response.json()["detail"]


def test_info_reports_the_limits_in_force(capped):
    limits = requests.get(f"{capped.url}/v1/info").json()["limits"]
    assert limits["max_body_bytes"] == 3_000_000
    assert {limit.name for limit in fields(Limits)} <= limits.keys()


def test_the_manual_gives_each_limit_with_its_default():
    manual = (Path(__file__).parents[2] / "docs/deployment.md").read_text(encoding="utf-8")
    for limit in fields(Limits):
        assert f"| `ORBITLOOM_{limit.name.upper()}` | {limit.default:,} |" in manual


SQUARE = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]}
ELSEWHERE = [{"metric": "max_revisit_s", "max": 1, "region": box(k, 9, 0, 9)} for k in range(2)]


@pytest.mark.parametrize(
    ("limit", "value", "route", "body"),
    [
        ("max_nesting", 3, "coverage", SMALL),
        ("max_json_values", 50, "coverage", SMALL),
        ("max_points", 10, "coverage", SMALL),
        ("max_satellites", 2, "coverage", SMALL),
        ("max_satellites", 2, "optimizations", paper.case(1)),
        ("max_satellites", 5, "optimizations", paper.case(1) | {"existing": paper.KNOWN_DESIGN}),
        ("max_batch_satellites", 1000, "optimizations", paper.case(1)),
        ("max_work_s", 1, "optimizations", paper.case(1, generations=5000)),
        ("max_windows", 54, "coverage", SMALL | {"include": ["windows"]}),
        ("max_windows", 9, "optimizations", paper.case(3) | {"spare_satellite_reward": 1}),
        ("max_regions", 1, "verifications", SMALL | {"constraints": ELSEWHERE}),
        ("max_vertices", 4, "grid", {"region": {"kind": "geojson", "geojson": SQUARE}}),
    ],
)
def test_a_lowered_limit_holds(limit, value, route, body):
    assert f"({limit})" in refusal(f"/v1/{route}", body, **{limit: value})[1]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MAX_POINTS", "many"),
        ("MAX_POINTS", "0"),
        ("MAX_POINTS", "1.5"),
        ("DEADLINE_S", "nan"),
        ("DEADLINE_S", "-1"),
        ("SLOTS", "0"),
        ("API_TOKEN", ""),
        ("DASK_SCHEDULER", "scheduler"),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(SettingError, match=f"ORBITLOOM_{name} "):
        read_settings({f"ORBITLOOM_{name}": value})


def test_a_bad_setting_or_a_busy_port_stops_the_start(capped):
    def start(*arguments, **settings):
        command = [BIN / "orbitloom-server", *arguments]
        environment = clean_environment(**settings)
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
        assert done.returncode != 0
        (line,) = done.stderr.splitlines()
        return line

    assert "ORBITLOOM_MAX_POINTS is 'lots'" in start("--port", "0", ORBITLOOM_MAX_POINTS="lots")
    assert "Choose another" in start("--port", str(capped.port))


def test_a_misspelt_setting_gets_a_suggestion():
    (warning,) = unknown_settings({"ORBITLOOM_MAX_POINT": "1", "ORBITLOOM_SLOTS": "1", "A": "1"})
    assert "'ORBITLOOM_MAX_POINTS'" in warning


@pytest.mark.parametrize(
    "files",
    [
        {"cpu.max": "50000 100000\n"},
        {"cpu/cpu.cfs_quota_us": "100000\n", "cpu/cpu.cfs_period_us": "100000\n"},
    ],
)
def test_a_containers_quota_limits_the_threads(tmp_path, monkeypatch, files):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    assert usable_cores(tmp_path) == 64
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == 1
