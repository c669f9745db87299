"""The command line: what it prints, where, and with which exit code."""

import contextlib
import fcntl
import json
import os
import pty
import re
import signal
import struct
import subprocess
import sys
import termios
import time
from pathlib import Path

import pytest
import requests

import orbitloom as ol
from orbitloom._cli.starters import STARTERS
from tests.sdk.samples import CITIES, ELEMENT_SET, KOREA, THREE_SATELLITES, evaluation, search
from tests.sdk.scripted_service import Answer, problem
from tests.servers import running_server

ORBITLOOM = [sys.executable, "-m", "orbitloom"]


def test_figures_are_printed_for_people(command, saved):
    run = command("evaluate", saved(evaluation()))
    assert (run.code, run.err) == (0, "")
    assert re.search(r"Area covered +87\.5%\n", run.out)
    assert re.search(r"Mean revisit +3 h 6 min\n", run.out)
    assert re.search(r"Time to full coverage +never\n", run.out)


def test_json_is_the_response_alone_and_warnings_go_to_stderr(command, saved, server_url):
    body = evaluation(
        scenario=KOREA.to_dict() | {"start": "2020-08-01"},
        include=["points", "windows", "satellites"],
    )
    run = command("evaluate", saved(body.encode("utf-16")), "--json")
    response = requests.post(f"{server_url}/v1/coverage", json=json.loads(body), timeout=60)
    assert json.loads(run.out) == response.json()
    assert re.fullmatch(r"orbitloom: warning: .*\[assumed_utc\]\n", run.err)


def test_a_search_prints_its_front_and_no_bar_into_a_pipe(command, saved, client):
    run = command("optimize", saved(search()), "--no-verify")
    result = client.optimize(**json.loads(search()), verify=False)
    assert (run.code, run.err) == (0, "")
    assert run.out.startswith("Searched 300 designs in 5 generations (seed 1).")
    assert f"\n  {result.recommended} * " in run.out
    for satellite in result.recommended_design.constellation:
        assert f"{satellite.orbit.inclination_deg:.2f}°" in run.out


def test_a_terminal_gets_a_progress_bar(saved, server_url):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 120, 0, 0))
    arguments = [*ORBITLOOM, "optimize", saved(search()), "--json", "--url", server_url]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        assert json.load(process.stdout)["generations"] == 5
        shown = b""
        with os.fdopen(screen, "rb", buffering=0) as output, contextlib.suppress(OSError):
            while chunk := output.read(4096):
                shown += chunk
    assert re.search(r"Generation 5/5 .*area covered", shown.decode())


def test_points_are_listed_by_name_without_steering_the_terminal(command, saved):
    table = saved("name,lat,lon,people\n\x1b[2J서울,37.5,127,3\nSouth Pole,-90,0,1", "points.csv")
    run = command("evaluate", saved(evaluation()), "--points", table, "--weight-column", "people")
    assert run.code == 0
    assert re.fullmatch(r"orbitloom: .*: took latitude from 'lat', .*'people'\.\n", run.err)
    assert re.search(r"Area covered +75%", run.out)
    assert "\\x1b[2J서울" in run.out
    assert "\x1b" not in run.out


def test_flags_fill_in_a_request_with_no_region_or_times(command, saved, client):
    bare = {"grid": KOREA.grid.to_dict(), "sensor": KOREA.sensor.to_dict()}
    request = saved(evaluation(scenario=bare))
    outline = saved("POLYGON ((126 34, 130 34, 130 38, 126 38, 126 34))", "box.wkt")
    times = ["--start", "2020-08-01T09:00+09:00", "--duration", "6h", "--json"]
    for flags, region in (
        (["--hull", CITIES], KOREA.region),
        (["--country", "KR"], ol.country("South Korea")),
        (["--region", outline], ol.read_region(outline)),
    ):
        expected = client.evaluate(KOREA.to_dict() | {"region": region}, THREE_SATELLITES)
        run = command("evaluate", request, *flags, *times)
        assert json.loads(run.out)["summary"] == expected.summary.to_dict()


def test_a_catalog_replaces_the_fleet_or_joins_a_search(command, saved):
    flags = ["--catalog", saved(ELEMENT_SET, "fleet.tle"), "--start", "2020-01-01T00:00Z", "--json"]
    run = command("evaluate", saved(evaluation(include=["satellites"])), *flags, "--select", "1")
    assert [satellite["name"] for satellite in json.loads(run.out)["satellites"]] == ["POLAR"]
    run = command("optimize", saved(search()), *flags)
    assert json.loads(run.out)["front"][0]["summary"]["satellite_count"] == 4


@pytest.mark.parametrize("kind", ["oem", "stk"])
def test_exported_orbits_come_back_as_ephemerides(command, saved, client, kind):
    request = saved(evaluation(include=["windows"]))
    run = command("export", request, "--format", kind, "--out", "orbits", "--step", "2min")
    files = [Path(line) for line in run.out.splitlines()]
    assert (run.code, [file.stem for file in files]) == (0, ["A", "B", "C"])
    again = command("evaluate", request, *(f"--ephemeris={file}" for file in files), "--json")
    original = client.evaluate(KOREA, THREE_SATELLITES, include="windows").windows
    starts = [window["start_s"] for window in json.loads(again.out)["windows"]]
    assert starts == pytest.approx([window.start_s for window in original], abs=0.1)
    assert client.export(KOREA, THREE_SATELLITES, format=kind, out="orbits") == files


@pytest.mark.parametrize("name", [name for name in STARTERS if name != "lifetime"])
def test_every_starter_runs_with_no_needless_warning(command, saved, name):
    starter = saved(command("example", name).out)
    run = command(STARTERS[name][0].partition(":")[0], starter)
    # The paper's case is a design for six hours, and is told so.
    expected = ["does_not_last"] if name == "korea" else []
    assert (run.code, re.findall(r"\[(\w+)\]\n", run.err)) == (0, expected)
    assert float(re.search(r"(?s)Area covered\D.*?([\d.]+)%", run.out)[1]) > 50
    assert name in command("example").out


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("{", [], "line 1, column 2: not valid JSON"),
        ("{}", [], 'has no "scenario"'),
        (search(), [], "run it with `orbitloom optimize`"),
        (evaluation(includes=[]), [], "Did you mean 'include'"),
        (evaluation(include=5), [], "/include"),
        (evaluation(constellation="A"), [], "/constellation"),
        (evaluation(scenario=[]), ["--country", "KR"], '"scenario" must be an object'),
        (evaluation().replace("21600.0", "NaN"), [], "/scenario/duration_s: nan is not"),
        (evaluation().replace("half_angle", "halfangle"), [], "half_angle_deg"),
        (evaluation(), ["--country", "Kenia"], "Did you mean Kenya"),
        (evaluation(), ["--points", "absent.csv"], "Cannot read absent.csv"),
        (evaluation(), ["--region", CITIES], "is a table of points: expected GeoJSON"),
        (evaluation(), ["--catalog", CITIES], "/constellation/0/text"),
        (evaluation(), ["--catalog", CITIES], f"It was read from {CITIES}"),
        (evaluation(), ["--ephemeris", CITIES], f"It was read from {CITIES}"),
        (evaluation(), ["--select", "A"], "--catalog FILE, which is missing"),
        (evaluation(), ["--duration", "6 hours"], "such as 45s"),
        (evaluation(), ["--start", "1/2/2020"], "/scenario/start"),
        (evaluation(), ["--url", "localhost:8000"], "Write it like http://"),
        (evaluation(), ["--out", "input"], "Cannot make the folder input"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_input_is_explained_on_stderr(command, saved, content, flags, message):
    run = command("evaluate", saved(content), *flags)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


@pytest.mark.parametrize(
    "changes", [{"algorithm": []}, {"algorithm": {"time_limit_s": "soon"}}, {"objectives": 3}]
)
def test_a_malformed_search_is_the_services_to_explain(command, saved, changes):
    run = command("optimize", saved(search(**changes)))
    assert (run.code, run.out) == (2, "")
    assert f"/{next(iter(changes))}" in run.err


def test_the_exit_code_says_what_went_wrong(command, saved, scripted):
    impossible = [{"metric": "time_coverage_percent", "min": 99}]
    run = command("optimize", saved(search(constraints=impossible)))
    assert (run.code, "Nearest misses" in run.out) == (4, True)
    scripted.answers = [Answer(problem(500), 500), Answer("<html>")]
    request = saved(evaluation())
    assert [command("evaluate", request, "--url", scripted.url).code for _ in "12"] == [1, 3]
    assert (command().code, command("example", "korae").code) == (2, 2)


def test_the_token_comes_from_the_environment(command, saved, monkeypatch):
    with running_server(ORBITLOOM_API_TOKEN="correct-horse-battery") as server:
        arguments = ["evaluate", saved(evaluation()), "--url", server.url]
        monkeypatch.setenv("ORBITLOOM_API_TOKEN", "wrong-horse-battery")
        refused = command(*arguments)
        monkeypatch.setenv("ORBITLOOM_API_TOKEN", "correct-horse-battery")
        assert (refused.code, command(*arguments).code) == (1, 0)
    assert "ORBITLOOM_API_TOKEN" in refused.err
    assert "horse" not in refused.err


@pytest.mark.usefixtures("server_url")  # That server has compiled the kernels.
def test_with_no_url_a_private_service_answers_a_request_on_stdin(monkeypatch):
    monkeypatch.delenv("ORBITLOOM_URL", raising=False)
    run = subprocess.run(
        [*ORBITLOOM, "evaluate", "-"], input=evaluation(), capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert "87.5%" in run.stdout


def test_ctrl_c_loses_nothing(command, saved, server_url, tmp_path):
    def request(generations):
        return saved(search(algorithm={"population": 60, "generations": generations, "seed": 3}))

    file = tmp_path / "search.checkpoint"
    arguments = [*ORBITLOOM, "optimize", request(5000), "--checkpoint", file, "--url", server_url]
    with subprocess.Popen(
        arguments,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background inherits a shell's order to ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not file.exists() and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        told = process.stderr.read()
    assert process.returncode == 130
    assert told == f"orbitloom: interrupted; the same command resumes from {file}\n"

    # However far it got, a few more generations must end as an unbroken run of that length does.
    with contextlib.closing(
        ol.Client(server_url).optimize_stream(
            **ol.read_request(request(5000)), checkpoint=json.loads(file.read_text())
        )
    ) as events:
        reached = next(events).generation
    assert reached > 1
    resumed = command("optimize", request(reached + 3), "--checkpoint", file, "--json")
    unbroken = command("optimize", request(reached + 3), "--json")
    assert json.loads(resumed.out)["front"] == json.loads(unbroken.out)["front"]


def test_a_file_that_is_no_checkpoint_is_left_alone(command, saved):
    request = saved(search())
    run = command("optimize", request, "--checkpoint", request)
    assert (run.code, request.read_text()) == (2, search())
    assert f"It was read from {request}" in run.err
    assert run.err.count("/checkpoint") == 1


def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*ORBITLOOM, "example", "korea"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_no_traceback():
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*ORBITLOOM, "example", "korea"], stdout=full, stderr=subprocess.PIPE)
    assert run.returncode == 1
    assert run.stderr == b"orbitloom: error: stdout: No space left on device.\n"


def test_a_notebook_gets_a_progress_bar(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    with ol.ProgressBar(2) as bar:
        bar(ol.ProgressEvent(generation=1, evaluations=9, front_size=1, hypervolume=0, best={}))
    assert " 1/2 " in capsys.readouterr().err
