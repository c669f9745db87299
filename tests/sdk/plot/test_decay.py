"""The picture of falling orbits."""

import pytest
from matplotlib.figure import Figure

import orbitloom as ol
from orbitloom import plot
from tests.sdk.samples import START

DRAG = ol.Drag(mass_kg=100, area_m2=1)


def test_a_pattern_shares_its_lines_which_end_at_re_entry(client):
    orbit = ol.Orbit(perigee_altitude_km=250, apogee_altitude_km=400, inclination_deg=53)
    pattern = ol.Walker(name="_$x$", satellites=3, planes=3, orbit=orbit, drag=DRAG)
    result = client.lifetimes(START, pattern)
    ax = plot.decay(result, ax=Figure().add_subplot())
    perigee, apogee = (line.get_xydata() for line in ax.lines)
    assert (perigee[0, 1], apogee[0, 1]) == pytest.approx((250, 400))
    assert perigee[-1] == pytest.approx((result.satellites[0].lifetime_s / 86400, 100), rel=0.01)
    (label,) = (text.get_text() for text in ax.get_legend().texts)
    assert label.startswith(r"_\$x\$")
    assert " and 2 more: " in label


def test_many_falls_are_thinned_but_keep_both_extremes(client):
    orbits = [ol.Orbit(altitude_km=km, inclination_deg=53) for km in range(300, 1300, 50)]
    result = client.lifetimes(START, [ol.Satellite(orbit=orbit, drag=DRAG) for orbit in orbits])
    ax = plot.decay(result, ax=Figure().add_subplot())
    assert [round(line.get_ydata()[0]) for line in ax.lines[::6]] == [300, 1250]
    assert "7 of 20" in ax.get_title()
