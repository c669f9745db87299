"""Models turn into the JSON that the service takes, and back."""

import dataclasses
import pickle
import subprocess
import sys
from datetime import date, datetime, timedelta, timezone

import numpy as np
import pytest
import shapely

import orbitloom as ol
from orbitloom._models.base import encode
from orbitloom._wording import duration, figure, suggestion
from tests.sdk.samples import KOREA, THREE_SATELLITES


def test_unset_fields_are_left_out_and_the_kind_is_added() -> None:
    satellite = ol.Satellite(orbit=ol.Orbit(altitude_km=500, inclination_deg=0))
    assert satellite.to_dict() == {
        "kind": "satellite",
        "orbit": {"altitude_km": 500, "inclination_deg": 0},
    }


def test_models_are_frozen_keyword_only_and_hashable() -> None:
    region = ol.PointsRegion(points=[ol.Point(lat_deg=1, lon_deg=2)])
    with pytest.raises(dataclasses.FrozenInstanceError):
        region.points = ()
    with pytest.raises(TypeError):
        ol.Point(1, 2)
    assert len({region, ol.PointsRegion(points=iter(region.points))}) == 1


@pytest.mark.parametrize(
    ("start", "text"),
    [
        (datetime(2020, 8, 1, 9, tzinfo=timezone(timedelta(hours=9))), "2020-08-01T09:00:00+09:00"),
        (datetime(2020, 8, 1, 9), "2020-08-01T09:00:00"),
        (date(2020, 8, 1), "2020-08-01"),
    ],
)
def test_times_keep_their_zone_or_their_lack_of_one(start: date, text: str) -> None:
    document = dataclasses.replace(KOREA, start=start).to_dict()
    assert (document["start"], document["duration_s"]) == (text, 21600)


def test_a_timedelta_is_taken_only_where_the_unit_is_seconds() -> None:
    hour = timedelta(hours=1)
    assert ol.Constraint(metric="max_revisit_s", max=hour).to_dict()["max"] == 3600
    with pytest.raises(ol.InputError, match="/max is not in seconds"):
        ol.Constraint(metric="launch_delta_v_m_s", max=hour).to_dict()
    with pytest.raises(ol.InputError, match="/ltan_h is not in seconds"):
        ol.Orbit(ltan_h=hour).to_dict()


def test_numpy_values_become_plain_numbers() -> None:
    document = encode({"a": np.int64(3), "b": np.float32(0.5), "c": np.arange(2), "d": np.True_})
    assert document == {"a": 3, "b": 0.5, "c": [0, 1], "d": True}
    assert type(document["a"]) is int


@pytest.mark.parametrize("value", [float("nan"), float("inf"), object(), b"bytes"])
def test_values_with_no_json_form_are_refused_by_their_pointer(value: object) -> None:
    with pytest.raises(ol.InputError, match="/orbit/altitude_km"):
        ol.Satellite(orbit=ol.Orbit(altitude_km=value)).to_dict()


def test_a_geo_interface_or_bare_geojson_is_a_region() -> None:
    triangle = shapely.Polygon([(0, 0), (4, 0), (4, 3)])
    polygon = {"type": "Polygon", "coordinates": [[[0, 0], [4, 0], [4, 3], [0, 0]]]}
    for region in (triangle, polygon, ol.GeoJsonRegion(geojson=triangle)):
        document = dataclasses.replace(KOREA, region=region).to_dict()
        assert document["region"] == {"kind": "geojson", "geojson": polygon}


def test_requests_come_back_from_their_json() -> None:
    design = ol.WalkerDesign(
        satellites=ol.Range(min=2, max=8),
        planes=2,
        orbit=ol.DesignOrbit(altitude_km=ol.Range(min=400, max=500), sun_synchronous=True),
    )
    for model in (KOREA, THREE_SATELLITES[0], design):
        assert type(model).from_dict(model.to_dict()).to_dict() == model.to_dict()
    assert ol.WalkerDesign.from_dict(design.to_dict()) == design


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sensor": {"half_angle": 1}}, r"/sensor/half_angle: .* Did you mean 'half_angle_deg'"),
        ({"region": {"kind": "boxes"}}, r"/region/kind: .* Did you mean 'box'"),
        ({"grid": {"kind": "lattice", "rows": 2}}, "/grid/columns is missing"),
        ({"duration_s": "long"}, "/duration_s: expected float"),
    ],
)
def test_a_request_with_a_mistake_is_refused(change: dict, message: str) -> None:
    with pytest.raises(ol.InputError, match=message):
        ol.Scenario.from_dict(KOREA.to_dict() | change)


@pytest.mark.parametrize(
    ("given", "known", "is_offered"),
    [
        ("inclinaton_deg", "inclination_deg", True),
        ("halfAngleDeg", "half_angle_deg", True),
        ("korae", "korea", True),
        ("min_moon_elevation_deg", "min_sun_elevation_deg", False),
        ("median_revisit_s", "mean_revisit_s", False),
        ("ltdn_h", "ltan_h", False),
        ("altitude_m", "altitude_km", False),
        ("height", "weight", False),
    ],
)
def test_a_hint_never_offers_another_quantity(given: str, known: str, is_offered: bool) -> None:
    assert suggestion(given, [known]).startswith("Did you mean") == is_offered


def test_reprs_are_short() -> None:
    assert "points=<37 items>" in repr(KOREA)
    assert repr(ol.Sensor(swath_km=290)) == "Sensor(swath_km=290)"
    assert len(repr(ol.country("Canada"))) < 100
    assert len(repr(ol.Catalog(text="x" * 10_000))) < 100


def test_errors_cross_process_boundaries() -> None:
    field = ol.FieldError(pointer="/a", message="Too big.")
    problem = ol.Problem(type="t", title="Invalid", status=422, detail="Why.", errors=(field,))
    error = pickle.loads(pickle.dumps(ol.InvalidRequestError(problem)))
    assert error.errors == (field,)
    assert str(error) == "Invalid (422):\n  /a: Too big."


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0, "0 s"),
        (2.54, "2.54 s"),
        (59.97, "1 min"),
        (3599.8, "1 h"),
        (5820, "1 h 37 min"),
        (442800, "5 d 3 h"),
    ],
)
def test_durations_read_like_speech(seconds: float, text: str) -> None:
    assert duration(seconds) == text


def test_nearly_complete_coverage_is_not_shown_as_complete() -> None:
    shown = [figure("time_coverage_percent", value) for value in (99.9999, 100.0, 0.13404)]
    assert shown == [">99.99%", "100%", "0.134%"]


def test_the_sdk_imports_neither_numpy_nor_the_service() -> None:
    code = "import sys, orbitloom._cli.main as m; m.main(['example']); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "orbitloom._client" in run.stdout.split()
    assert not {"numpy", "matplotlib", "orbitloom_service"} & set(run.stdout.split())
