"""Every catalog format gives the same satellites, or says what is wrong."""

import pytest

from tests.asking import refusal
from tests.catalogs.writing import FORMS, as_csv, as_json, as_kvn, as_tle, as_xml, entry
from tests.coverage.building import catalog, codes, cover, places, request

PAIR = entry(), entry(object_name="SENTINEL-2A", norad_cat_id=40697, mean_anomaly=10, bstar=-2e-5)
forms = pytest.mark.parametrize("form", FORMS)


def asking(text, **more):
    return request([catalog(text, **more)], places((78, 15)), 20_000)


def names(text, **more):
    return [satellite["name"] for satellite in cover(asking(text, **more))["satellites"]]


def refused(text):
    pointer, message = refusal("/v1/coverage", asking(text))
    assert pointer == "/constellation/0/text"
    return message


@forms
def test_formats_agree(form):
    assert cover(asking(form(*PAIR))) == cover(asking(as_tle(*PAIR)))


def test_csv_from_a_spreadsheet_with_decimal_commas():
    text = as_csv(*PAIR).replace(",", ";").replace(".", ",")
    assert cover(asking(text)) == cover(asking(as_tle(*PAIR)))


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("heading", ["[Satellite]", "[39084]"])
def test_gpredicts_catalog(heading, ending):
    sets = (as_tle(satellite).splitlines() for satellite in PAIR)
    text = "".join(
        f"{heading}\nVERSION=1.1\nTLE1={one}\nTLE2={two}\nNAME={name}\nNICKNAME=Mine\n\n"
        for name, one, two in sets
    ).replace("\n", ending)
    assert cover(asking(text)) == cover(asking(as_tle(*PAIR)))
    assert "Line 11" in refused(text.replace("2 40697 ", "2 40697"))


def test_a_bulletin_that_opens_with_a_bracket_is_not_json():
    assert names(f"[2026-03-20] Elements\n{as_tle(*PAIR)}") == ["LANDSAT 8", "SENTINEL-2A"]


def test_whole_numbers_as_a_data_frame_writes_them():
    text = as_csv(entry(ephemeris_type=0.0, norad_cat_id=39084.0))
    assert names(text, select=[39084]) == ["LANDSAT 8"]


def test_kvn_with_units_and_comments():
    text = as_kvn(*PAIR).replace("98.22", "98.22 [deg]\nCOMMENT MEAN_MOTION holds at EPOCH")
    assert cover(asking("COMMENT EPOCH, MEAN_MOTION\n" + text)) == cover(asking(as_tle(*PAIR)))


@pytest.mark.parametrize(
    ("select", "expected"),
    [
        (["landsat 8"], ["LANDSAT 8"]),
        (["sen*-2*"], ["SENTINEL-2A"]),
        ([40697, "*", "39084"], ["LANDSAT 8", "SENTINEL-2A"]),
    ],
)
def test_select(select, expected):
    assert names(as_tle(*PAIR), select=select) == expected


def test_a_selection_that_matches_nothing_suggests_a_name():
    pointer, message = refusal("/v1/coverage", asking(as_tle(*PAIR), select=["*", "Landsat8"]))
    assert pointer == "/constellation/0/select/1"
    assert "Did you mean 'LANDSAT 8'" in message


@forms
@pytest.mark.parametrize("number", [0, 1, 99999])
@pytest.mark.parametrize("named", [True, False])
def test_planned_satellites_that_share_a_number_are_all_kept(form, number, named):
    planned = [
        entry(object_name=f"P{k}" if named else "", norad_cat_id=number, mean_anomaly=90 * k)
        for k in range(4)
    ]
    assert len(names(form(*planned))) == 4


def test_a_nameless_planned_satellite_does_not_displace_a_real_one():
    text = as_tle(entry(norad_cat_id=1), entry(object_name="", norad_cat_id=99999))
    assert names(text) == ["LANDSAT 8", "99999"]


def test_a_renamed_or_reissued_satellite_is_kept_once():
    earlier = entry(object_name="OBJECT A", epoch="2026-03-01T00:00:00")
    reissued = entry(arg_of_pericenter=103.8, mean_anomaly=256.31)
    assert names(as_tle(earlier, entry(), reissued)) == ["LANDSAT 8"]


@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE ndm [<!ENTITY a "aaaa"><!ENTITY name "&a;&a;">]>',
        '<!DOCTYPE ndm [<!ENTITY name SYSTEM "{file}">]>',
    ],
)
def test_xml_entities_are_refused(doctype, tmp_path):
    (file := tmp_path / "name.txt").write_text("LEAKED")
    text = as_xml(entry(object_name="&name;"))
    message = refused(text.replace("<ndm>", doctype.format(file=file.as_uri()) + "<ndm>"))
    assert "entities" in message
    assert "LEAKED" not in message


def test_nested_xml_segments_are_refused():
    text = (
        as_xml(entry())
        .replace("<segment>", "<segment>" * 2)
        .replace("</segment>", "</segment>" * 2)
    )
    assert "inside" in refused(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("No GP data found", "neither element sets nor OMM"),
        ("[]", "no satellite"),
        (as_tle(*PAIR)[:-30], "Line 6"),
        (as_tle(*PAIR).replace("  ", " "), "every space kept"),
        (as_json(*PAIR)[:-30], "breaks at line 1"),
        (as_xml(*PAIR)[:-30], "broken"),
        (as_csv(*PAIR)[:-30], "Line 3"),
        (as_json(entry(bstar=None)), "lacks BSTAR"),
        (as_json(entry(mean_motion="nan")), "must be a number"),
        (as_json(entry(eccentricity=1.2)), "eccentricity is 1.2"),
        (as_json(entry(eccentricity=0.999, inclination=90)), "perigee"),
        (as_json(entry(ref_frame="GCRF")), "SGP4 needs TEME"),
        (as_json(entry(mean_element_theory="SGP4-XP")), "SGP4 needs SGP4"),
        (as_json(entry(epoch="2026-366T00:00:00")), "EPOCH"),
        (as_json(entry(epoch="2026-000T00:00:00")), "EPOCH"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_catalog_is_refused_with_the_cause(text, cause):
    assert cause in refused(text)


def test_one_fallen_object_does_not_spoil_the_rest():
    response = cover(asking(as_json(entry(norad_cat_id=7, mean_motion=17.5), entry())))
    assert codes(response) == ["decayed"]
    assert {window["satellite"] for window in response["windows"]} == {1}
