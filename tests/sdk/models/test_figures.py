"""Figures that a scenario asks for reach models, tables and the command; the others stay away."""

import dataclasses
import json
import re
from datetime import timedelta

import pytest
import requests
from matplotlib.figure import Figure

import orbitloom as ol
from orbitloom import plot
from orbitloom._models.coverage import ASKED_BY
from tests.sdk.samples import KOREA, START, THREE_SATELLITES, evaluation

STATION = ol.Point(name="Daejeon", lat_deg=36.4, lon_deg=127.4, min_elevation_deg=10)


@pytest.mark.filterwarnings("ignore:No station")
def test_every_figure_and_table_comes_through_as_the_service_sent_it(client, server_url):
    scenario = dataclasses.replace(
        KOREA,
        region=ol.PointsRegion(points=[STATION, ol.Point(lat_deg=36, lon_deg=128, height_m=90)]),
        grid=None,
        sensor=None,
        percentile=95,
        stations=[STATION],
        navigation=ol.Navigation(step_s=timedelta(minutes=5)),
    )
    fleet = ol.Walker(
        satellites=24, planes=6, phasing=1, orbit=ol.Orbit(altitude_km=20200, inclination_deg=55)
    )
    include = ["points", "gaps", "contacts"]
    result = client.evaluate(scenario, fleet, include=include)
    body = {"scenario": scenario.to_dict(), "constellation": [fleet.to_dict()], "include": include}
    assert (
        result.to_dict() == requests.post(f"{server_url}/v1/coverage", json=body, timeout=60).json()
    )
    assert set(ASKED_BY) <= set(result.records("summary")[0]) & set(result.records("points")[0])
    assert result.records("gaps") == result.to_dict()["gaps"]
    assert "Mean PDOP" in plot.coverage_map(result, "mean_pdop", ax=Figure().gca()).get_title()
    last = result.records("contacts")[-1]
    assert last["start_utc"] == START + timedelta(seconds=result.contacts[-1].start_s)


def test_figures_that_were_not_asked_for_are_none_and_in_no_table(client):
    result = client.evaluate(KOREA, THREE_SATELLITES, include=["points"])
    assert (result.summary.mean_pdop, result.points[0].max_latency_s) == (None, None)
    assert not set(ASKED_BY) & {*result.records("summary")[0], *result.records("points")[0]}
    with pytest.raises(ol.InputError, match="Give the scenario 'stations'"):
        plot.coverage_map(result, "max_latency_s")


def test_stations_come_from_a_file(command, saved, client):
    file = saved("name,lat,lon,min_elevation_deg\nDaejeon,36.4,127.4,10", "stations.csv")
    expected = client.evaluate(dataclasses.replace(KOREA, stations=[STATION]), THREE_SATELLITES)
    request = saved(evaluation())
    run = command("evaluate", request, "--stations", file, "--json")
    assert json.loads(run.out) == expected.to_dict()
    printed = command("evaluate", request, "--stations", file).out
    assert re.search(r"Mean delivery time +\d", printed)
    assert "PDOP" not in printed
    refused = command("sweep", request, "--metric", "mean_latency_s")
    assert (refused.code, 'needs "stations"' in refused.err) == (2, True)
