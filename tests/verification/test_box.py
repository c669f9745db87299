"""No way of sitting in the station-keeping box has a gap above the bound."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from orbitloom_service.coverage.cover import point_column
from orbitloom_service.kernels.tiles import build_index
from orbitloom_service.regions.targets import Targets
from orbitloom_service.verification.bounds import figures
from orbitloom_service.verification.bounds.allowance import cell_bounds_s
from orbitloom_service.verification.bounds.box import half_widths, strayed, sure_corners
from orbitloom_service.verification.bounds.gaps import longest_gaps_s
from orbitloom_service.verification.subject import Box
from tests.asking import refusal
from tests.brute_force import draws
from tests.brute_force.pointed_draws import POINTED
from tests.catalogs.writing import as_tle, entry
from tests.coverage.building import (
    box,
    catalog,
    codes,
    places,
    request,
    resolved,
    satellite,
    summary,
    walker,
)
from tests.verification.checks import EXECUTOR, ROUTE, at_most, loaded, row_of, verify

START, DAY_S = "2026-03-20T00:00:00Z", 86400
MASK = {"min_elevation_deg": 20}
KOREA = request(
    [walker(5, 5, 2, altitude_km=900, inclination_deg=47.62)],
    box(34, 38, 126, 130),
    3 * DAY_S,
    sensor=MASK,
    start=START,
)
IBERIA = request(
    [walker(5, 5, 3, altitude_km=650, inclination_deg=42.08)],
    box(36, 44, -10, 4),
    3 * DAY_S,
    sensor={"half_angle_deg": 45},
    start=START,
)
CHILE = request(
    [walker(11, 11, 8, altitude_km=650, inclination_deg=40.29)],
    box(-45, -18, -74, -67),
    3 * DAY_S,
    sensor={"min_elevation_deg": 30},
    start=START,
)
BOXES = [
    {"along_track_deg": a, "raan_deg": r}
    for a, r in ((0, 0), (0.5, 0.1), (1, 0.25), (2, 0.5), (3, 1))
]
# The longest gaps between passes that are seen from all four corners, on a 25 × 25 lattice.
FOUR_CORNERS = [
    (KOREA, (3244, 3266, 3289, 3342, 6262)),
    (IBERIA, (7606, 7626, 7648, 7692, 13818)),
    (CHILE, (5945, 5966, 5988, 6031, 7363)),
]
HOURLY = [at_most("max_revisit_s", 3600)]


@pytest.mark.parametrize(("body", "gaps_s"), FOUR_CORNERS)
def test_the_bound_is_close_to_that_of_the_four_corners(body, gaps_s):
    bounds_s = [verify(body, station_keeping_box=own)["max_revisit_bound_s"] for own in BOXES]
    assert bounds_s == pytest.approx(gaps_s, rel=0.02)
    assert all(np.array(bounds_s) >= np.array(gaps_s) - 1)


def broken(seed, family, kind, weaken=lambda corners: corners):
    """How many places have a promise, and at how many some offsets break it."""
    rng = np.random.default_rng([seed, len(family), len(kind)])
    body, _ = draws.draw_request(seed, "j2", family, kind)
    first = body["constellation"][0]
    orbit = first["orbit"] | {
        "mean_anomaly_deg": first["orbit"]["mean_anomaly_deg"] + rng.uniform(3, 30)
    }
    prepared, fleet = loaded(body | {"constellation": [first, first | {"orbit": orbit}]})
    widths = Box(
        *(10 ** rng.uniform([-1.5, -2, -2.5, -0.5], [0.5, 0, -0.7, 1.3]) * (rng.random(4) < 0.7))
    )
    corners, lost = weaken(sure_corners(fleet, widths, prepared.interval.j2)), int(seed % 3 == 0)
    # Lines of places out from where something is seen cross the edges, where margins matter.
    points, along = body["scenario"]["region"]["points"][:3], np.linspace(0, 1, 60) ** 2
    steps = rng.normal(size=(len(points), 2)) * 8
    lat = np.concatenate(
        [np.clip(p["lat_deg"] + along * s[0], -90, 90) for p, s in zip(points, steps, strict=True)]
    )
    lon = np.concatenate([p["lon_deg"] + along * s[1] for p, s in zip(points, steps, strict=True)])
    targets, inset = Targets.on_ground(lat, lon), corners.inset + figures.KERNEL_ERROR
    duration_s = prepared.interval.duration_s
    sure_s = longest_gaps_s(
        replace(prepared, index=build_index(targets, inset)), fleet, lost, EXECUTOR, corners
    )
    bounds_s, plain = (
        cell_bounds_s(sure_s, inset, fleet, duration_s),
        replace(prepared, index=build_index(targets)),
    )
    worst_s = np.zeros(len(lat))
    for trial in range(12):
        shares = rng.uniform(-1, 1, (2, 4)) if trial % 3 == 0 else rng.choice([-1, 1], (2, 4))
        worst_s = np.maximum(
            worst_s,
            longest_gaps_s(plain, strayed(fleet, shares * half_widths(widths)), lost, EXECUTOR),
        )
    return int((bounds_s < duration_s).sum()), int((worst_s > bounds_s).sum())


@pytest.mark.parametrize("kind", draws.SENSORS + POINTED)
def test_no_offsets_within_the_box_break_a_places_bound(kind):
    cases = [*((seed, "low") for seed in range(1, 5)), *enumerate(draws.FAMILIES[1:5])]
    made, failed = np.sum([broken(seed, family, kind) for seed, family in cases], axis=0)
    assert made > 0
    assert failed == 0


def level(fleet):
    return replace(fleet, strays=None)


@pytest.mark.parametrize(
    ("kind", "weaken"),
    [
        ("elevation", lambda c: c._replace(shifts_s=0.7 * c.shifts_s)),
        ("elevation", lambda c: c._replace(fleets=c.fleets[:1])),
        ("elevation", lambda c: c._replace(fleets=list(map(level, c.fleets)))),
        ("cone", lambda c: c._replace(inset=0.5 * c.inset)),
        ("radar", lambda c: c._replace(inset=0.2 * c.inset)),
    ],
)
def test_that_check_fails_when_an_allowance_is_weakened(kind, weaken):
    assert any(broken(seed, "low", kind, weaken)[1] for seed in range(60))


def test_a_stray_in_altitude_and_inclination_is_that_orbit_at_the_start():
    """The twin above flies strays, so they are held to real orbits before those have drifted."""
    orbit = {"altitude_km": 700, "inclination_deg": 50, "raan_deg": 358, "mean_anomaly_deg": 60}
    grid = places(*((lat, 50) for lat in np.arange(0, 85, 0.05)))
    prepared, fleet = loaded(request([satellite(**orbit)], grid, 5))
    moved = orbit | {"altitude_km": 680, "inclination_deg": 51}
    offsets = np.array([[0, 0, np.radians(1), -20]])
    seen, real, slot = (
        point_column(prepared, own, "access_count", EXECUTOR)
        for own in (
            strayed(fleet, offsets),
            loaded(request([satellite(**moved)], grid, 5))[1],
            fleet,
        )
    )
    assert (seen != real).sum() <= 1 < (seen != slot).sum()


@pytest.mark.parametrize(
    ("widths", "demands"),
    [
        (BOXES[4], {}),
        (BOXES[2] | {"altitude_km": 20, "inclination_deg": 0.2}, {}),
        (BOXES[2], {"lost_satellites": 1}),
        (BOXES[3] | {"altitude_km": 5}, {"pointing_error_deg": 2}),
    ],
)
@pytest.mark.parametrize("days", [3, 3000])
def test_the_witness_lies_in_its_box_and_has_the_gap(widths, demands, days):
    body = IBERIA | {"scenario": IBERIA["scenario"] | {"duration_s": days * DAY_S}}
    found = verify(body, station_keeping_box=widths, **demands)
    worst, begin = found["worst"], datetime.fromisoformat(START[:-1])
    assert (
        0.95 * found["max_revisit_bound_s"] < found["max_revisit_s"] <= found["max_revisit_bound_s"]
    )
    start = f"{(begin + timedelta(seconds=worst['start_s'])).isoformat()}Z"
    scenario = body["scenario"] | {"start": start, "duration_s": found["max_revisit_s"]}
    scenario["region"] = places((worst["lat_deg"], worst["lon_deg"]))
    again = summary({"scenario": scenario, "constellation": worst["constellation"]})
    assert again["max_revisit_s"] == pytest.approx(found["max_revisit_s"], abs=0.05)

    slots = resolved(body["constellation"], start=START)
    slots = [slot for k, slot in enumerate(slots) if k != worst["lost_satellite"]]
    for slot, own in zip(slots, worst["constellation"], strict=True):
        at_epoch = {"scenario": body["scenario"] | {"start": own["orbit"]["epoch"]}}
        ours, theirs = (
            loaded(at_epoch | {"constellation": [satellite(**o)]}, now=True)[1].elements[0]
            for o in (own["orbit"], slot)
        )
        apart = [
            ours["anomaly"] + ours["perigee"] - theirs["anomaly"] - theirs["perigee"],
            ours["node"] - theirs["node"],
            ours["i"] - theirs["i"],
        ]
        apart = [*np.abs(np.angle(np.exp(1j * np.array(apart)))), abs(ours["a"] - theirs["a"])]
        assert (apart <= half_widths(Box(**widths)) + 1e-7).all()


def test_continuous_coverage_is_proved_in_a_narrow_box_and_refuted_in_a_wide_one():
    body = request(
        [walker(14, 1, altitude_km=1200, inclination_deg=0)], box(-5, 5, 0, 20), 20_000, sensor=MASK
    )
    rule = {"metric": "time_coverage_percent", "min": 100}
    rows = [row_of(body, rule, station_keeping_box={"along_track_deg": x}) for x in (4, 5.5)]
    assert [row["standing"] for row in rows] == ["proved", "failed"]


@pytest.mark.parametrize("widths", [None, BOXES[1]])
def test_each_margin_is_proved_and_a_tenth_more_is_not(widths):
    demands = {"station_keeping_box": widths} if widths else {}
    margins = verify(KOREA, constraints=HOURLY, margins=True, **demands)["margins"]
    for name, margin in margins.items():
        boxes = [
            (widths or {}) | {name: (widths or {}).get(name, 0) + k * margin} for k in (1, 1.1)
        ]
        assert [
            row_of(KOREA, HOURLY[0], station_keeping_box=own)["standing"] == "proved"
            for own in boxes
        ] == [True, False]


def test_a_design_on_a_cliff_is_fragile_unless_a_box_is_given():
    limit = [at_most("max_revisit_s", verify(KOREA, tolerance=0)["max_revisit_bound_s"])]
    assert "fragile" in codes(verify(KOREA, constraints=limit))
    assert "fragile" not in codes(
        verify(KOREA, constraints=limit, station_keeping_box={"altitude_km": 1e-4})
    )
    assert "fragile" not in codes(verify(KOREA, constraints=HOURLY))


def test_other_constraints_are_sampled_over_the_corners():
    rule = {"metric": "time_coverage_percent", "min": 5}
    nominal, boxed = (row_of(KOREA, rule, station_keeping_box={"altitude_km": x}) for x in (0, 50))
    assert (nominal["standing"], boxed["standing"], boxed["bound"]) == ("proved", "sampled", None)
    assert boxed["value"] < 0.96 * nominal["value"]


def test_a_box_that_lets_two_satellites_meet_is_named_and_the_separation_is_the_slots():
    """The least distance is held to that of real offsets, on either side of the threshold."""
    body = request([walker(15, 5, 3, altitude_km=700, inclination_deg=57)], box(0, 1, 0, 1), 7000)
    slots_km, orbits = verify(body)["min_separation_km"], resolved(body["constellation"])
    first, second = verify(body)["closest_pair"]

    def flown_km(deg):
        moved = [
            orbits[first] | {"mean_anomaly_deg": orbits[first]["mean_anomaly_deg"] + sign * 2 * deg}
            for sign in (-1, 1)
        ]
        return min(
            verify(body | {"constellation": [satellite(**own), satellite(**orbits[second])]})[
                "min_separation_km"
            ]
            for own in moved
        )

    touching_deg = 1.0 * slots_km / (slots_km - flown_km(1.0))
    assert flown_km(touching_deg) < 10 < flown_km(0.95 * touching_deg)
    for share, warned in ((0.95, False), (1.0, True), (1.3, True)):
        found = verify(body, station_keeping_box={"along_track_deg": share * touching_deg})
        assert (found["min_separation_km"], "close_approach" in codes(found)) == (slots_km, warned)


def test_a_catalog_stays_on_its_path_and_drag_is_held():
    listed = catalog(as_tle(entry(epoch=START[:-1])))
    held = KOREA["constellation"][0] | {"drag": {"mass_kg": 1, "area_m2": 10}}
    found = verify(KOREA | {"constellation": [listed, held]}, station_keeping_box=BOXES[1])
    assert codes(found) == ["box_not_applied"]
    assert found["worst"]["constellation"][0] == listed
    assert found["max_revisit_bound_s"] < 3320


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"station_keeping_box": {"raan_deg": -1}}, "/station_keeping_box/raan_deg", "half-width"),
        (
            {"station_keeping_box": {"along_track_deg": 90}},
            "/station_keeping_box/along_track_deg",
            "mean nothing",
        ),
        (
            {
                "station_keeping_box": {"altitude_km": 90},
                "constellation": [satellite(altitude_km=150, inclination_deg=9)],
            },
            "/station_keeping_box/altitude_km",
            "at most 50",
        ),
        (
            {"station_keeping_box": {}, "scenario": KOREA["scenario"] | {"propagator": "rk4"}},
            "/scenario/propagator",
            "Use j2",
        ),
        ({"margins": True}, "/margins", "max_revisit_s"),
    ],
)
def test_a_box_that_makes_no_sense_is_refused(change, pointer, words):
    found = refusal(ROUTE, KOREA | change)
    assert found[0] == pointer
    assert words in found[1]


def test_over_years_a_sampled_figure_comes_from_stretches_in_which_it_occurs():
    dated = [own | {"orbit": own["orbit"] | {"epoch": START}} for own in KOREA["constellation"]]
    scenario = {"sensor": MASK, "stations": [{"lat_deg": 48, "lon_deg": 11}]}
    region, rule = places((37.5, 127), (35.1, 129)), at_most("max_delivery_time_s", DAY_S)
    life = request(dated, region, 5 * 365 * DAY_S, **scenario)
    row = row_of(life, rule, station_keeping_box={"along_track_deg": 1e-6})
    assert row["standing"] == "sampled"
    assert row["value"] == pytest.approx(summary(life)["max_delivery_time_s"], rel=0.01)
    begin_s, end_s = row["worst"]["start_s"], row["worst"]["end_s"]
    assert end_s - begin_s < 120 * DAY_S
    start = datetime.fromisoformat(START[:-1]) + timedelta(seconds=begin_s)
    then = request(dated, region, end_s - begin_s, start=f"{start.isoformat()}Z", **scenario)
    assert summary(then)["max_delivery_time_s"] == pytest.approx(row["value"], abs=0.05)
