"""Requirements from the command line to the report: their regions, their life and their box."""

import json
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import orbitloom as ol
from orbitloom._cli import folder
from orbitloom._wording import YEAR_S
from orbitloom.plot import _requirements
from tests.sdk.samples import FIVE, WIDE, evaluation, search
from tests.sdk.scripted_service import Answer, problem

GAP = {"metric": "max_revisit_s", "max": 7200}
BOX = {"along_track_deg": 0.5, "altitude_km": 2}
SITES = "name,lat,lon\nSeoul,37.5,127\nTromsø,69.6,19"
SQUARE = "POLYGON ((126 34, 129 34, 129 37, 126 37, 126 34))"
SCENARIO = WIDE.to_dict() | {"grid": {"kind": "lattice", "rows": 4, "columns": 4}}


def request(**changes):
    return evaluation(scenario=SCENARIO, constellation=[FIVE.to_dict()], **changes)


@pytest.fixture
def drawn(monkeypatch):
    """The arguments of the pictures of requirements. No picture is rendered, which is slow."""
    calls = {"requirement_map": [], "slot_error": []}
    for name, made in calls.items():
        real = getattr(_requirements, name)
        monkeypatch.setattr(
            _requirements, name, lambda *a, made=made, real=real: (made.append(a[1:]), real(*a))
        )
    monkeypatch.setattr(Figure, "savefig", lambda self, file, **options: file.write(b"PNG"))
    monkeypatch.setattr(folder.Folder, "_draw", lambda *given, **more: None)
    return calls


def test_regions_come_from_names_and_files(command, saved, scripted, tmp_path):
    (tmp_path / "study").mkdir()
    saved(SQUARE, "study/area.wkt")
    saved(SITES, "sites.csv")
    rules = [GAP, GAP | {"region": "area.wkt"}, GAP | {"region": "Kenya", "name": "Mine"}]
    file = saved(request(constraints=rules), "study/request.json")
    scripted.answers = [Answer(problem(422), 422)]
    flags = [
        "--max-gap",
        "1h@sites.csv",
        "--max-gap",
        "3h",
        "--box",
        "along_track=.5,altitude_km=2",
    ]
    command("verify", file, *flags, "--url", scripted.url)
    (body,) = scripted.bodies
    area, kenya, sites, whole = body["constraints"]
    assert area == GAP | {"name": "area.wkt", "region": area["region"]}
    assert ol.GeoJsonRegion.from_dict(area["region"]).kind == "geojson"
    assert kenya == GAP | {"name": "Mine", "region": ol.country("Kenya").to_dict()}
    assert [point["name"] for point in sites["region"]["points"]] == ["Seoul", "Tromsø"]
    assert (sites["max"], whole, body["station_keeping_box"]) == (3600, GAP | {"max": 10800}, BOX)
    assert ol.read_request(file)["constraints"][1:] == [area, kenya]


@pytest.mark.parametrize(
    ("rules", "flags", "words"),
    [
        ([GAP | {"region": "Kenia"}], [], "/constraints/0/region: There is no outline"),
        ([], ["--max-gap", "1h@absent.kml"], "--max-gap: Cannot read absent.kml"),
        ([], ["--max-gap", "1h@"], "as in 3h@Kenya"),
        ([], ["--box", "0.5,0.2"], "Write the box as along_track="),
        ([], ["--box", "node=1"], "Use one of: along_track_deg, raan_deg"),
        ([], ["--margins"], "as a max of max_revisit_s"),
        (3, ["--max-gap", "1h"], '"constraints" must be a list'),
    ],
)
def test_bad_input_gets_its_remedy(command, saved, rules, flags, words):
    run = command("verify", saved(request(constraints=rules)), *flags)
    assert run.code == 2
    assert words in run.err


def test_a_failed_requirement_is_shaded_where_it_fails_and_its_name_stays_text(
    command, saved, drawn
):
    saved(SITES, "sites.csv")
    name = "=<b>$x^$\x1b[2J"
    rules = [GAP, GAP | {"region": "sites.csv", "name": name}]
    run = command("verify", saved(request(constraints=rules)), "--out", "out")
    assert (run.code, "\x1b" in run.out) == (4, False)
    ((row, _, grid, misses),) = drawn["requirement_map"]
    assert (row.name, [p.name for p in grid.points]) == (name, ["Seoul", "Tromsø"])
    assert misses == [False, True]
    page = Path("out/report.html").read_text("utf-8")
    assert ("<b>" in page, "=&lt;b&gt;" in page) == (False, True)
    assert "\n'=<b>" in Path("out/requirements.csv").read_text("utf-8")


def test_a_report_of_15_years_evaluates_days_and_plots_the_cliff(
    command, saved, drawn, monkeypatch
):
    spans_s, evaluate = [], ol.Client.evaluate

    def noted(self, scenario, *given, **more):
        spans_s.append(scenario["duration_s"])
        return evaluate(self, scenario, *given, **more)

    monkeypatch.setattr(ol.Client, "evaluate", noted)
    file = saved(request(constraints=[GAP], station_keeping_box=BOX))
    run = command("verify", file, "--duration", "15y", "--margins", "--out", "out")
    assert (run.code, max(spans_s)) == (0, 3 * 86400)
    for text in (run.out, Path("out/report.html").read_text("utf-8")):
        assert "over 15 years from" in text
        assert "The limit on the gap holds at any date" in text
        assert "Margins: how far a satellite may stray beyond the box" in text
    ((_, errors, (curve,), held, margin),) = drawn["slot_error"]
    bounds_s = [proof.max_revisit_bound_s for proof in curve.proofs]
    assert bounds_s[errors.index(held + margin)] <= 7200 < bounds_s[-1]


@pytest.mark.usefixtures("no_matplotlib")
def test_the_recommended_design_is_verified_again_as_it_was_searched(command, saved):
    design = FIVE.to_dict() | {"cost_per_satellite": 1}
    design["orbit"]["inclination_deg"] = {"min": 47, "max": 48}
    rules = [GAP, {"metric": "cost", "max": 9}, {"metric": "satellite_count", "max": 6}]
    asked = {"design": design, "constraints": rules, "objectives": ["satellite_count"]}
    algorithm = {"population": 4, "generations": 1, "seed": 1}
    file = saved(search(scenario=SCENARIO, algorithm=algorithm, **asked))
    flags = ["--verify-duration", "2y", "--box", "raan=0.3", "--pointing-error", 0.5]
    assert command("optimize", file, *flags, "--min-separation", 5, "--out", "out").code == 0
    best = ol.OptimizationResult.load("out/result.json").recommended_design
    again = json.loads(command("verify", "out/recommended.json", "--json").out)
    assert [row["metric"] for row in again["requirements"]] == ["max_revisit_s", "satellite_count"]
    assert again["duration_s"] == 2 * YEAR_S
    assert again["max_revisit_s"] == pytest.approx(best.verification.max_revisit_s, rel=0.01)
    assert "constellation" in again["worst"]
    brief = json.loads(command("evaluate", "out/recommended.json", "--json").out)
    assert brief["summary"] == pytest.approx(best.summary.to_dict())
