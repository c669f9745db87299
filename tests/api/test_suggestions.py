"""A hint mends a spelling or a unit. It never offers another quantity."""

import re

import pytest

from orbitloom_service.api.openapi import document
from orbitloom_service.errors import suggestion
from tests.asking import refusal
from tests.server.jobs import SMALL

SCHEMAS = document()["components"]["schemas"].values()
FIELDS = {name for schema in SCHEMAS for name in schema["properties"]}
CHOICES = {
    choice
    for schema in SCHEMAS
    for field in schema["properties"].values()
    for choice in field.get("items", field).get("enum", [])
    if choice
}


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("inclinaton_deg", "inclination_deg"),
        ("inclination_dge", "inclination_deg"),
        ("inclination_degrees", "inclination_deg"),
        ("inc", "inclination_deg"),
        ("excentrisity", "eccentricity"),
        ("sattelites", "satellites"),
        ("num_satellites", "satellites"),
        ("semimajor_axis", "semi_major_axis_km"),
        ("halfAngleDeg", "half_angle_deg"),
        ("argument_of_perigee", "arg_perigee_deg"),
        ("elevation_min_deg", "min_elevation_deg"),
        ("lattitude", "lat_deg"),
        ("average_revisit_s", "mean_revisit_s"),
        ("RAAN", "raan_deg"),
    ],
)
def test_a_misspelling_gets_its_name(given, meant):
    assert suggestion(given, sorted(FIELDS)) == f" Did you mean '{meant}'?"


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("altitude_m", "altitude_km"),
        ("duration_days", "duration_s"),
        ("max_revisit_min", "max_revisit_s"),
        ("inclinaton_rad", "inclination_deg"),
        ("launch_delta_v_km_s", "launch_delta_v_m_s"),
        ("mass_lb", "mass_kg"),
        ("area_coverage_fraction", "area_coverage_percent"),
    ],
)
def test_another_unit_gets_the_name_and_a_reminder_to_convert(given, meant):
    hint = suggestion(given, sorted(FIELDS | CHOICES))
    assert hint == f" Did you mean '{meant}'? Its unit differs, so convert the value."


@pytest.mark.parametrize(
    ("given", "other"),
    [
        ("min_incidence_deg", "min_elevation_deg"),
        ("ltdn_h", "ltan_h"),
        ("perigee_altitude_km", "altitude_km"),
        ("min_moon_elevation_deg", "min_sun_elevation_deg"),
        ("max_elevation_deg", "min_elevation_deg"),
        ("min_elevation_m", "min_elevation_deg"),
        ("median_revisit_s", "mean_revisit_s"),
        ("max_mean_revisit_s", "mean_max_revisit_s"),
        ("max_response_time_s", "mean_response_time_s"),
        ("full_angle_deg", "half_angle_deg"),
        ("eccentric_anomaly_deg", "mean_anomaly_deg"),
        ("declination_deg", "inclination_deg"),
        ("semi_minor_axis_km", "semi_major_axis_km"),
        ("arg_latitude_deg", "arg_perigee_deg"),
        ("latitude_km", "altitude_km"),
        ("attitude", "altitude_km"),
        ("altitude_min", "altitude_km"),
        ("resolution", "revolutions"),
        ("height", "weight"),
        ("speed", "seed"),
        ("stop_s", "step_s"),
        ("mean_gdop", "mean_pdop"),
        ("j4", "j2"),
        ("icrf", "itrf"),
        ("LANDSAT 9", "LANDSAT 8"),
        ("SENTINEL-2C", "SENTINEL-2A"),
        ("", "_"),
    ],
)
def test_another_quantity_is_never_offered(given, other):
    assert suggestion(given, [other]) == ""


def test_no_name_of_the_api_is_offered_for_another():
    """Only a plural, or the same name with another unit, may stand for a name that is in use."""
    stems = {
        name: re.sub("(_km2?|_m2?|_deg|_years)?(_?s|des)?$", "", name) for name in FIELDS | CHOICES
    }
    for name, stem in stems.items():
        others = [other for other in stems if stems[other] != stem]
        assert suggestion(name, others) == "", name


def test_without_a_hint_the_known_fields_are_listed():
    scenario = SMALL["scenario"] | {"sensor": {"min_moon_elevation_deg": 20}}
    _, message = refusal("/v1/coverage", SMALL | {"scenario": scenario})
    assert "Did you mean" not in message
    assert "Known here: half_angle_deg" in message
