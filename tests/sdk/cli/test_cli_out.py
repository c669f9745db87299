"""`--out DIR`: what it writes, and what it must never replace."""

import base64
import json
from html.parser import HTMLParser
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import orbitloom as ol
from orbitloom._cli import folder
from orbitloom._cli.manifest import MANIFEST_NAME
from orbitloom._models.coverage import ASKED_BY
from tests.sdk.samples import ELEMENT_SET, KOREA, THREE_SATELLITES, evaluation, search

OUT = Path("out")
USUAL = {
    *("request.json", "result.json", "report.html", "summary.csv", "points.csv", "satellites.csv"),
    *("windows.csv", "points.geojson", "region.geojson", "tracks.geojson", "worst-place.png"),
    *("revisit-map.png", "coverage-map.png", "ground-tracks.png", "timeline.png"),
}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def written():
    return {file.name for file in OUT.iterdir()} - {MANIFEST_NAME}


def test_a_search_leaves_a_design_to_evaluate_and_a_self_contained_report(command, saved):
    existing = [{"kind": "catalog", "text": ELEMENT_SET}]
    scenario = KOREA.to_dict() | {"start": "2020-01-01T00:00:00Z"}
    run = command("optimize", saved(search(scenario=scenario, existing=existing)), "--out", OUT)
    assert (run.code, run.err.count("\n")) == (0, 1)
    assert {*USUAL, "front.csv", "pareto-front.png"} <= written() <= set(folder.FILES["optimize"])

    best = ol.OptimizationResult.load(OUT / "result.json").recommended_design
    again = json.loads(command("evaluate", OUT / "recommended.json", "--json").out)
    assert again["summary"] == pytest.approx(best.summary.to_dict())

    elements = Page(OUT / "report.html").elements
    links = [found[key] for _, found in elements for key in ("src", "href") if key in found]
    embedded = {base64.b64decode(link.removeprefix("data:image/png;base64,")) for link in links}
    assert embedded == {file.read_bytes() for file in OUT.glob("*.png")}


def test_the_users_text_stays_text(command, saved):
    names = ["<script>alert(1)</script>", "</pre><img src=x onerror=a()>", r"$\frac$ &amp;", "=1+1"]
    rows = "".join(f"{name},{35 + index},127\n" for index, name in enumerate(names))
    request = saved(evaluation().replace('"A"', json.dumps(names[1])))
    run = command(
        "evaluate", request, "--points", saved(f"name,lat,lon\n{rows}", "p"), "--out", OUT
    )
    assert (run.code, written()) == (0, USUAL)
    page = Page(OUT / "report.html")
    assert set(names) <= set(page.texts)
    assert not any(tag == "script" or "onerror" in found for tag, found in page.elements)
    assert ",'=1+1," in (OUT / "points.csv").read_text(encoding="utf-8")


def test_figures_on_request_are_listed_and_drawn(command, saved, monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda self, file, **options: file.write(b"PNG"))
    stations = [{"name": "=Seoul", "lat_deg": 37.5, "lon_deg": 127}]
    more = {"percentile": 90, "stations": stations, "navigation": {}, "sensor": {}}
    fleet = [each.to_dict() | {"drag": {"mass_kg": 100, "area_m2": 1}} for each in THREE_SATELLITES]
    request = saved(evaluation(scenario=KOREA.to_dict() | more, constellation=fleet))
    run = command("verify", request, "--out", OUT)
    usual = {
        name for name in folder.FILES["verify"] if not name.startswith(("requirement", "slot"))
    }
    assert (run.code, written()) == (0, usual)
    assert set(ASKED_BY) <= set((OUT / "points.csv").read_text("utf-8").split()[0].split(","))
    assert "0,'=Seoul," in (OUT / "contacts.csv").read_text("utf-8")
    assert "Percentile revisit (90%)" in Page(OUT / "report.html").texts


@pytest.mark.usefixtures("no_matplotlib")
def test_without_matplotlib_all_but_the_pictures_are_written(command, saved):
    run = command("evaluate", saved(evaluation()), "--out", OUT)
    assert (run.code, run.err.count("Pictures need matplotlib")) == (0, 1)
    assert written() == {name for name in USUAL if not name.endswith(".png")}


@pytest.mark.usefixtures("no_matplotlib")
def test_a_second_run_clears_the_first_away_and_nothing_else(command, saved, monkeypatch):
    command("evaluate", saved(evaluation()), "--country", "KR", "--out", OUT)
    (OUT / "notes.txt").write_text("mine")
    assert "windows.csv" in written()
    monkeypatch.setattr(folder, "MAX_ACCESSES", 1)
    run = command("evaluate", saved(evaluation()), "--out", OUT)
    assert (run.code, "[windows_left_out]" in run.err) == (0, True)
    assert {"notes.txt", "windows.csv"} & written() == {"notes.txt"}
    assert ol.CoverageResult.load(OUT / "result.json").summary.area_coverage_percent == 87.5


@pytest.mark.usefixtures("no_matplotlib")
def test_the_users_files_are_never_replaced(command, saved):
    def refusal(*arguments):
        before = {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}
        run = command("evaluate", *arguments)
        assert (run.code, run.out) == (2, "")
        assert {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()} == before
        return run.err

    request = saved(evaluation())
    saved("name,lat,lon\nSeoul,37.5,127", "points.csv")
    assert "points.csv, which orbitloom did not write" in refusal(request, "--out", ".")
    command("evaluate", request, "--out", OUT)
    assert "request.json, which this command reads" in refusal(OUT / "request.json", "--out", OUT)
    (OUT / "summary.csv").write_text("with my notes")
    assert "summary.csv, which was edited" in refusal(request, "--out", OUT)
    command("optimize", saved(search(), "search"), "--out", "study")
    assert "results of a search" in refusal("study/recommended.json", "--out", "study")
