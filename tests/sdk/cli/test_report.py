"""The report as a reader meets it: its words, and its behaviour in a browser."""

import json
import math
import re
from pathlib import Path

import pytest

import orbitloom as ol
from orbitloom._cli.report.markup import json_data
from orbitloom._cli.report.question import sensors_words
from orbitloom._cli.report.warnings import in_words
from orbitloom._wording import exact_span
from tests.sdk.cli.chromium import open_tab
from tests.sdk.samples import KOREA, evaluation, search

pytestmark = pytest.mark.usefixtures("no_matplotlib")

REPORT = Path("out/report.html")
HOSTILE = "</script></template><svg onload=alert(1)><!--\"'`"
WIDE = KOREA.to_dict() | {"sensor": {"half_angle_deg": 55}}
WALKER = {"kind": "walker", "satellites": 5, "planes": 5, "phasing": 2, "name": HOSTILE}
WALKER["orbit"] = {"altitude_km": 900, "inclination_deg": 47.5}


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with open_tab(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


def first_screen(tab):
    """Its text, once the page is known to have fetched nothing and to have raised no error."""
    tab.open(REPORT)
    assert tab.box("header")["bottom"] <= 500
    requests = [each["request"]["url"] for each in tab.reported("Network.requestWillBeSent")]
    assert requests == [REPORT.resolve().as_uri()]
    assert tab.reported("Log.entryAdded", "Runtime.exceptionThrown") == []
    return f"{tab.text('header')}\n{tab.text('.opening')}"


def test_an_evaluation_says_what_was_asked_and_claims_no_proof(command, saved, tab):
    command("evaluate", saved(evaluation()), "--country", "South Korea", "--out", "out")
    text = first_screen(tab)
    assert re.search(r"South Korea \(9\d,\d{3} km²\)", text)
    assert "2020-08-01 00:00 to 2020-08-01 06:00 UTC (6 h)" in text
    assert "A cone of half-angle 10° about nadir" in text
    assert set(re.findall(r"(?i)(?:not )?proved", tab.text("body"))) == {"not proved"}


def test_a_verification_gives_its_margin_and_names_the_lost_satellite(command, saved, tab):
    request = saved(evaluation(scenario=WIDE, constellation=[WALKER]))
    command("verify", request, "--lost-satellites", 1, "--max-gap", "5h", "--out", "out")
    proof = ol.VerificationResult.load("out/result.json")
    text = first_screen(tab)
    hours, minutes = map(int, re.search(r"holds, with (\d) h (\d+) min", text).groups())
    assert 60 * hours + minutes == (18000 - proof.max_revisit_bound_s) // 60
    assert "With any one satellite lost" in text
    assert f"That one is {HOSTILE} P{proof.worst.lost_satellite + 1} S1." in tab.text("body")


def test_a_navigation_study_leads_with_pdop_and_folds_its_satellites(command, saved, tab):
    fleet = WALKER | {"satellites": 20, "orbit": {"altitude_km": 20200, "inclination_deg": 55}}
    scenario = WIDE | {"navigation": {"pdop_limit": 4}, "sensor": {}}
    command("evaluate", saved(evaluation(scenario=scenario, constellation=[fleet])), "--out", "out")
    tab.open(REPORT)
    assert tab.text("h1").startswith("PDOP is within 4 for ")
    assert "P5 S4" not in tab.text("body")
    tab.click(".folded summary")
    assert "P5 S4" in tab.text("body")


def test_the_design_can_be_typed_in_again(command, saved, client, tab):
    orbit = {"repeat": {"revolutions": 14, "days": 1}, "sun_synchronous": True, "ltan_h": 10.5}
    fleet = [
        WALKER | {"name": "W", "planes": 5.0, "orbit": orbit | {"epoch": "2020-07-01T00:00:00Z"}}
    ]
    command("evaluate", saved(evaluation(scenario=WIDE, constellation=fleet)), "--out", "out")
    tab.open(REPORT)
    caption, _, *rows = tab.text("section > .table ~ .table").strip().split("\n")
    assert "Elements: mean" in caption
    epoch, frame = re.search(r"Epoch: (\S+) · Frame: (\w+)", caption).groups()
    fields = ("semi_major_axis_km", "eccentricity", "inclination_deg", "raan_deg")
    fields += ("arg_perigee_deg", "mean_anomaly_deg")
    typed = []
    for row in rows:
        size, _, *rest = (float(cell.rstrip("° km")) for cell in row.split("\t")[1:])
        elements = dict(zip(fields, [size, *rest], strict=True))
        typed.append(ol.Satellite(orbit=ol.Orbit(**elements, epoch=epoch, frame=frame.lower())))
    expected = ol.CoverageResult.load("out/result.json").summary
    assert client.evaluate(WIDE, typed).summary.max_revisit_s == pytest.approx(
        expected.max_revisit_s, abs=0.2
    )


def test_the_front_can_be_explored_and_printed(command, saved, tab):
    existing = [{"kind": "satellite", "name": HOSTILE, "orbit": WALKER["orbit"]}]
    command("optimize", saved(search(existing=existing)), "--out", "out")
    result = ol.OptimizationResult.load("out/result.json")
    first_screen(tab)
    assert HOSTILE in tab.text("body")
    assert tab.value("document.querySelectorAll('#front-chart .design').length") == len(
        result.front
    )
    assert tab.text("#picked h3").startswith(f"Design {result.recommended} ★")

    other = (result.recommended + 1) % len(result.front)
    tab.click(f"tr[data-design='{other}']")
    assert tab.text("#picked h3").startswith(f"Design {other} ")
    for entry in result.front[other].constellation:
        assert f"{entry.orbit.inclination_deg:.4f}°" in tab.text("#picked")
    tab.click("#front-chart .recommended")
    assert tab.text("#picked h3").startswith(f"Design {result.recommended} ★")

    tab.value("menus.x.value = 'time_coverage_percent'; menus.x.dispatchEvent(new Event('change'))")
    boxes = (tab.box(f"#front-chart [data-design='{k}']") for k in range(len(result.front)))
    across = [box["x"] + box["width"] / 2 for box in boxes]
    shares = [design.summary.time_coverage_percent for design in result.front]
    scale = (max(across) - min(across)) / (max(shares) - min(shares))
    assert across == pytest.approx([min(across) + scale * (s - min(shares)) for s in shares], abs=1)

    tab.resize(680, 1000)  # The width of A4 within its margins.
    tab.call("Emulation.setEmulatedMedia", media="print")
    assert tab.value("document.documentElement.scrollWidth") <= 680
    assert tab.pdf().startswith(b"%PDF")
    tab.call("Emulation.setEmulatedMedia", media="")
    tab.resize(1280, 800)


def test_an_infeasible_search_says_by_how_much_it_misses(command, saved, tab):
    impossible = [{"metric": "max_revisit_s", "max": 60}]
    run = command("optimize", saved(search(constraints=impossible)), "--out", "out")
    for text in (first_screen(tab), run.out):
        assert "No design that was found meets the requirements" in text
        assert re.search(r"Longest gap at most 1 min\s+Failed.* over", text)
        assert "Proved" not in text


def test_a_warning_loses_its_field_names_and_raw_seconds():
    warning = "After 90 days max_revisit_s is 3,746.0, from 1,838.0. Why. [does_not_last]"
    expected = "After 90 days “Longest gap” is 1 h 2 min 26 s, from 30 min 38 s. Why."
    assert in_words(warning) == expected


def test_a_feasible_search_gives_the_margin_of_its_bound(command, saved, tab):
    design = WALKER | {"satellites": {"min": 4, "max": 6}, "planes": {"min": 1, "max": 6}}
    design.pop("phasing")
    rules = [{"metric": "max_revisit_s", "max": 7200}]
    request = search(
        scenario=WIDE, design=design, constraints=rules, objectives=["satellite_count"]
    )
    run = command("optimize", saved(request), "--out", "out")
    proof = ol.OptimizationResult.load("out/result.json").recommended_design.verification
    spare = exact_span(7200 - proof.max_revisit_bound_s, math.floor)
    for text in (first_screen(tab), run.out):
        assert re.search(rf"at most 2 h\s+Proved.*\s{spare} to spare", text)
    assert tab.text(".stamp") == "Proved"
    tab.resize(390, 800)
    assert tab.box(".requirements td:last-child")["right"] <= 390
    tab.resize(1280, 800)


def test_json_in_the_page_cannot_end_its_element():
    inside = re.fullmatch(r"<script [^>]*>([^<]*)</script>", json_data("data", {HOSTILE: HOSTILE}))
    assert json.loads(inside[1]) == {HOSTILE: HOSTILE}


@pytest.mark.parametrize(
    ("sensor", "words"),
    [
        ({}, "Sees out to the horizon"),
        (
            {
                "along_track_half_angle_deg": 1,
                "cross_track_half_angle_deg": 9,
                "roll_deg": -20,
                "pitch_deg": 5,
            },
            "A rectangle of ±1° along track and ±9° across, "
            "rolled 20° right and pitched 5° forward",
        ),
        (
            {"look_side": "left", "min_incidence_deg": 29, "max_incidence_deg": 46},
            "Looks to the left, within 1° of broadside; incidence from 29° to 46°",
        ),
        (
            {"max_sun_elevation_deg": 0, "pass_direction": "descending"},
            "Only with the Sun's elevation at most 0°; descending passes only",
        ),
    ],
)
def test_a_sensor_in_words(sensor, words):
    assert sensors_words(WIDE | {"sensor": sensor}, [{"kind": "satellite"}]) == [words]


def test_no_field_of_a_sensor_goes_unsaid():
    choices = {"look_side": "left", "pass_direction": "ascending"}
    numbers = {name: 71 + k for k, name in enumerate(vars(ol.Sensor())) if name not in choices}
    (words,) = sensors_words(WIDE | {"sensor": numbers | choices}, [{"kind": "satellite"}])
    assert [name for name, value in (numbers | choices).items() if str(value) not in words] == []
