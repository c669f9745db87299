"""What is exported reads back the same, here and in other tools."""

import json
import math
import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import orbitloom as ol
from tests.coverage.building import START
from tests.ephemerides.writing import burn, circle, oem, opm, segment

SCENARIO = ol.Scenario(
    start=START,
    duration_s=20_000.5,
    region=ol.BoxRegion(south_deg=-70, north_deg=70, west_deg=-170, east_deg=170),
    grid=ol.EqualAreaGrid(count=60),
    sensor=ol.Sensor(min_elevation_deg=10),
)
LOW = ol.Orbit(altitude_km=700, sun_synchronous=True, ltdn_h=10.5)
MOLNIYA = ol.Orbit(perigee_altitude_km=600, apogee_altitude_km=39_700, inclination_deg=63.4)
FALLING = ol.Satellite(
    orbit=ol.Orbit(altitude_km=170, inclination_deg=50), drag=ol.Drag(mass_kg=10, area_m2=0.3)
)
MANOEUVRING = ol.Ephemeris(
    text=opm(circle([0])[0], burn(5000, [0, 0.2, 0.1]) + burn(9000, [0, 0.1, 0], duration_s=100))
)
FLEET = [
    ol.Satellite(name="Sól\n= 1", orbit=LOW),
    ol.Satellite(name="../CON", orbit=MOLNIYA),
    MANOEUVRING,
    FALLING,
]
pytestmark = pytest.mark.filterwarnings("ignore::orbitloom.OrbitloomWarning")


def windows(client, scenario, constellation):
    found = client.evaluate(scenario, constellation, include=["windows"]).windows
    return np.array(sorted((w.satellite, w.point, w.start_s, w.end_s) for w in found))


@pytest.mark.parametrize(
    ("format", "frame", "propagator"),
    [
        ("oem", None, "j2"),
        ("oem", "itrf", "rk4"),
        ("oem", "teme", "two_body"),
        ("stk", None, "rk4"),
        ("stk", "itrf", "j2"),
        ("stk", "teme", "j2"),
    ],
)
def test_export_and_import_give_the_same_windows(client, tmp_path, format, frame, propagator):
    scenario = replace(SCENARIO, propagator=propagator)
    paths = client.export(scenario, FLEET, format=format, out=tmp_path, frame=frame)
    assert [path.stem for path in paths] == ["Sol_1", "CON_2", "DEMO", "Satellite_4"]
    expected = windows(client, scenario, FLEET)
    assert set(expected[:, 0]) == {0, 1, 2, 3}
    found = windows(client, scenario, [ol.read_ephemeris(path) for path in paths])
    assert found == pytest.approx(expected, abs=0.1)


def test_a_last_fall_reads_back_the_same(client, tmp_path):
    scenario = replace(SCENARIO, grid=ol.EqualAreaGrid(count=2000), sensor=None)
    (path,) = client.export(scenario, FALLING, format="oem", out=tmp_path)
    found = windows(client, scenario, ol.read_ephemeris(path))
    assert found == pytest.approx(windows(client, scenario, FALLING), abs=0.1)


def test_states_come_at_each_step_and_on_both_sides_of_a_join(client):
    (states,) = client.ephemerides(SCENARIO, MANOEUVRING, step_s=3000).ephemerides
    pieces = [[states.time_s[k] for k in piece] for piece in states.segments()]
    assert pieces == [
        [0, 3000, 5000],
        [5000, 6000, 9000],
        [9000, 9100],
        [9100, 12_000, 15_000, 18_000, 20_000.5],
    ]
    change = np.subtract(states.velocity_km_s[3], states.velocity_km_s[2])
    assert np.linalg.norm(change) == pytest.approx(np.hypot(0.2, 0.1), abs=1e-6)


BRIEF_BURNS = [
    burn(120, [0, 0.001, 0]),
    burn(0.25, [0, 0.01, 0])
    + burn(100, [0.01, 0, 0], duration_s=0.002)
    + burn(299.99, [0, 0, 0.1]),
    burn(50, [0, 0.01, 0]) + burn(50.000003, [0, 0.01, 0]) + burn(130, [0, 0.05, 0], duration_s=45),
]


@pytest.mark.parametrize("format", ["oem", "stk"])
@pytest.mark.parametrize(
    ("burns", "duration_s"),
    [("", 1), ("", 59), ("", 300), *((b, 300) for b in BRIEF_BURNS)],
    ids=range(6),
)
def test_every_segment_has_the_states_that_lagrange_needs(
    client, tmp_path, format, burns, duration_s
):
    scenario = replace(SCENARIO, duration_s=duration_s)
    flying = ol.Ephemeris(text=opm(circle([0])[0], burns))
    (path,) = client.export(scenario, flying, format=format, out=tmp_path)
    text = path.read_text()
    if format == "oem":
        pieces = text.split("META_START")[1:]
        assert all("LAGRANGE\nINTERPOLATION_DEGREE = 7\n" in piece for piece in pieces)
        counts = [len(re.findall(r"(?m)^\d", piece)) for piece in pieces]
    else:
        assert "Lagrange\nInterpolationSamplesM1 7\n" in text
        times_s = np.array(re.findall(r"(?m)^(\d\S+) ", text), float)
        counts = np.diff([-1, *np.flatnonzero(np.diff(times_s) == 0), len(times_s) - 1])
    assert min(counts) >= 8
    there, back = (
        client.ephemerides(scenario, entry, step_s=duration_s / 37)
        for entry in (flying, ol.read_ephemeris(path))
    )
    assert not back.warnings
    found, expected = (
        dict(zip(result.ephemerides[0].time_s, result.ephemerides[0].position_km, strict=True))
        for result in (back, there)
    )
    assert max(math.dist(found[time_s], expected[time_s]) for time_s in found) < 0.001


def test_a_segment_too_brief_to_write_leaves_no_hole(client, tmp_path):
    times_s = np.arange(-600, 601, 60)
    joined = ol.Ephemeris(text=oem(segment(times_s[:11] + 5e-6), segment(times_s[10:] + 5e-6)))
    (path,) = client.export(replace(SCENARIO, duration_s=600), joined, format="oem", out=tmp_path)
    (first, *_) = re.findall(r"(?m)^(\d\S+) (\S+) (\S+)", path.read_text())
    assert (first[0], path.read_text().count("META_START")) == ("2026-03-20T12:00:00.000000", 1)
    assert list(map(float, first[1:])) == pytest.approx(circle([0])[0, :2], abs=2e-6)


def test_a_gap_survives_in_an_oem(client, tmp_path):
    times_s = np.arange(0, 3001, 60)
    gapped = ol.Ephemeris(text=oem(segment(times_s[:20]), segment(times_s[30:])))
    scenario = replace(SCENARIO, duration_s=3000)
    (path,) = client.export(scenario, gapped, format="oem", out=tmp_path)
    found = windows(client, scenario, ol.read_ephemeris(path))
    assert found == pytest.approx(windows(client, scenario, gapped), abs=0.1)
    with pytest.raises(ol.InputError, match="Export an OEM"):
        client.export(scenario, gapped, format="stk", out=tmp_path)


@pytest.mark.parametrize(
    ("start", "step_s", "code"),
    [(START, 600, "step_too_long"), ("2016-12-31T23:00:00Z", 60, "leap_second")],
)
def test_states_that_other_tools_would_misplace(client, start, step_s, code):
    result = client.ephemerides(replace(SCENARIO, start=start), FLEET[0], step_s=step_s)
    assert [warning.code for warning in result.warnings] == [code]


def test_the_oem_package_reads_our_files(client, tmp_path):
    package = pytest.importorskip("oem")
    pytest.importorskip("astropy.utils.iers").conf.auto_download = False
    (path,) = client.export(SCENARIO, MANOEUVRING, format="oem", out=tmp_path)
    message = package.OrbitEphemerisMessage.open(path)
    (states,) = client.ephemerides(SCENARIO, MANOEUVRING, step_s=30).ephemerides
    assert len(message.segments) == 4
    first, second = list(message.states)[:2]
    between = message(first.epoch + (second.epoch - first.epoch) / 2)
    assert first.epoch.datetime == datetime(2026, 3, 20, 12)
    assert between.position == pytest.approx(states.position_km[1], abs=1e-4)


def test_only_an_earlier_export_is_replaced(client, tmp_path):
    for _ in range(2):
        (path,) = client.export(SCENARIO, FLEET[0], format="oem", out=tmp_path)
    path.write_text("mine")
    with pytest.raises(ol.InputError, match="did not write"):
        client.export(SCENARIO, FLEET[0], format="oem", out=tmp_path)
    assert path.read_text() == "mine"


def scene(client, folder, sensor):
    scenario = replace(SCENARIO, duration_s=600, sensor=sensor)
    (path,) = client.export(scenario, FLEET[0], format="czml", out=folder)
    (track,) = client.ground_tracks(scenario, FLEET[0]).tracks
    return {packet["id"]: packet for packet in json.loads(path.read_text())}, track


def test_czml_holds_the_satellite_the_region_and_the_footprint(client, tmp_path):
    packets, track = scene(client, tmp_path, SCENARIO.sensor)
    (piece,) = packets["satellite/0"]["position"]
    _, x, y, _ = np.reshape(piece["cartesian"], (-1, 4)).T
    assert np.degrees(np.arctan2(y, x)) == pytest.approx(track.lon_deg, abs=1e-6)
    radii_m = packets["satellite/0/footprint"]["ellipse"]["semiMajorAxis"]["number"][1::2]
    assert np.divide(radii_m, 1000) == pytest.approx(track.footprint_radius_km, abs=1e-3)
    outline = np.reshape(
        packets["region/0"]["polyline"]["positions"]["cartographicDegrees"], (-1, 3)
    )
    assert np.abs(outline[:, :2]).max(axis=0) == pytest.approx([170, 70])
    assert np.abs(np.diff(outline[:, 0])).max() <= 1


@pytest.mark.parametrize("propagator", ["j2", "rk4", "two_body"])
@pytest.mark.parametrize(("tilt_deg", "e"), [(0, 0), (0, 0.01), (51, 0), (98, 0.002)])
def test_a_swath_keeps_its_width_through_a_file(client, tmp_path, propagator, tilt_deg, e):
    scenario = replace(SCENARIO, propagator=propagator, sensor=ol.Sensor(swath_km=2000))
    flying = ol.Satellite(orbit=ol.Orbit(altitude_km=700, inclination_deg=tilt_deg, eccentricity=e))
    (path,) = client.export(scenario, flying, format="oem", out=tmp_path)
    there, back = (
        client.ground_tracks(scenario, entry, step_s=5000).tracks[0].footprint_radius_km
        for entry in (flying, ol.read_ephemeris(path))
    )
    assert back == pytest.approx(there, abs=0.1)


def test_the_command_exports_and_reads_back(command, saved):
    body = {"scenario": SCENARIO.to_dict(), "constellation": [FLEET[0].to_dict()]}
    request = saved(json.dumps(body | {"include": ["windows"]}), "request.json")
    path = command("export", request, "--format", "stk", "--out", "orbits").out.strip()
    there, back = (
        json.loads(command("evaluate", request, "--json", *more).out)["summary"]
        for more in ((), ("--ephemeris", path))
    )
    assert back == pytest.approx(there, abs=0.1)
    again = command("export", request, "--ephemeris", path, "--format", "stk", "--out", "orbits")
    assert (again.code, "this command reads" in again.err) == (2, True)


def test_czml_draws_a_radar_beside_the_track_and_not_as_a_disc(client, tmp_path):
    radar = ol.Sensor(look_side="right", min_incidence_deg=30, max_incidence_deg=45)
    packets, track = scene(client, tmp_path, radar)
    assert not any("ellipse" in packet for packet in packets.values())
    corners = packets["satellite/0/footprint/0"]["polygon"]["positions"]["references"]
    drawn = [
        np.reshape(packets[corner.split("#")[0]]["position"][0]["cartographicDegrees"], (-1, 4))
        for corner in corners
    ]
    expected = np.array(track.footprint)[:, 0, :-1]
    assert np.swapaxes(drawn, 0, 1)[..., 1:3] == pytest.approx(expected, abs=1e-5)
