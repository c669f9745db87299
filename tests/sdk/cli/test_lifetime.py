"""`orbitloom lifetime`, the flags for the air, and lifetimes in the report."""

import csv
import json
import re
from pathlib import Path

import pytest

from tests.sdk.samples import ELEMENT_SET, evaluation

DRAG = {"mass_kg": 100, "area_m2": 1}
ORBIT = {"altitude_km": 450, "inclination_deg": 53}
PATTERN = {"kind": "walker", "satellites": 4, "planes": 2, "orbit": ORBIT, "drag": DRAG}
START = "2020-08-01T00:00:00Z"
YEAR_S = 365.25 * 86400

pytestmark = pytest.mark.usefixtures("no_matplotlib")


def written_rows(folder):
    text = Path(folder, "lifetimes.csv").read_text("utf-8-sig")
    return list(csv.DictReader(text.splitlines()))


def test_the_starter_prints_and_writes_the_services_figures(command, saved, client):
    starter = command("example", "lifetime").out
    low, high = client.lifetimes(**json.loads(starter)).satellites
    run = command("lifetime", saved(starter), "--out", "life")
    assert (run.code, re.findall(r"\[(\w+)\]\n", run.err)) == (0, ["no_pictures"])
    assert re.search(rf"At 500 km +{low.lifetime_s / YEAR_S:.3g} years", run.out)
    assert re.search(rf"At 650 km .* lower the perigee .* {high.mission_delta_v_m_s:.1f} ", run.out)
    assert float(written_rows("life")[1]["lifetime_s"]) == high.lifetime_s


@pytest.mark.parametrize(
    ("flags", "fields"),
    [
        ([], {"duration_s": 86400, "solar_activity": "low"}),
        (
            ["--duration", "2y", "--solar-activity", "180", "--disposal-years", "0.1"],
            {"duration_s": 2 * YEAR_S, "solar_activity": 180, "disposal_years": 0.1},
        ),
    ],
)
def test_a_request_for_coverage_serves_too(command, saved, client, flags, fields):
    scenario = {"start": START, "end": "2020-08-02T00:00:00", "solar_activity": "low"}
    fleet = [{"kind": "catalog", "text": ELEMENT_SET}, PATTERN]
    request = {"scenario": scenario, "constellation": fleet, "lost_satellites": 1}
    run = command("lifetime", saved(json.dumps(request)), "--json", *flags)
    expected = client.lifetimes(START, [PATTERN | {"name": "Entry 2"}], **fields)
    assert json.loads(run.out) == expected.to_dict()
    assert "1 of the 2 entries. [no_drag]" in run.err


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (evaluation(), [], "/constellation/0/drag"),
        ('{"design": {}}', [], "recommended.json"),
        ('{"scenario": 3}', [], "must be an object"),
        ('{"scenario": {"start": "soon", "end": 1}}', [], '"start" must be a time'),
        ('{"constellation": []}', [], 'has no "start"'),
        ('{"disposal_yaers": 5}', [], "Did you mean 'disposal_years'"),
        ("{}", ["--solar-activity", "nan"], "low, mean, high, cycle"),
    ],
)
def test_bad_input_is_explained(command, saved, content, flags, message):
    run = command("lifetime", saved(content), *flags)
    assert run.code == 2
    assert message in run.err


def test_a_searchs_report_counts_delta_v_over_its_life(command, saved, client):
    scenario = json.loads(evaluation())["scenario"]
    design = {"kind": "free", "satellites": 1, "drag": DRAG}
    request = {
        "scenario": scenario,
        "design": design | {"orbit": ORBIT | {"raan_deg": {"min": 0, "max": 360}}},
        "algorithm": {"population": 4, "generations": 1, "seed": 1},
    }
    flags = ["--solar-activity", "high", "--station-keeping", "--verify-duration", "3d"]
    assert command("optimize", saved(json.dumps(request)), "--out", "out", *flags).code == 0
    best = json.loads(Path("out/recommended.json").read_text())
    assert best["scenario"] == scenario | {"solar_activity": "high", "station_keeping": True}
    (row,) = client.lifetimes(
        scenario["start"], best["constellation"], duration_s=3 * 86400, solar_activity="high"
    ).satellites
    page = Path("out/report.html").read_text()
    assert "a mission of 3 days" in page
    assert f"<td>{row.station_keeping_delta_v_m_s:.1f} m/s</td>" in page
    assert float(written_rows("out")[0]["drag_delta_v_m_s"]) == row.drag_delta_v_m_s
