"""Archives are read whole, in memory and within limits, and say what they leave out."""

import bz2
import gzip
import json
import lzma
import tarfile
import zipfile

import pytest

import orbitloom as ol
from orbitloom._readers import archive
from tests.inputs.writing import area_km2, kml, kml_link, kml_polygon, zipped
from tests.regions.building import polygon, rectangle, rectangle_km2
from tests.sdk.samples import ELEMENT_SET

WEST, EAST = (kml_polygon(rectangle(0, 1, west, west + 1)) for west in (0, 5))
ONE_KM2 = rectangle_km2(0, 1, 1)
GEOJSON = json.dumps(polygon(rectangle(0, 1, 5, 6)))
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]
TAR = tarfile.TarInfo("fleet.tle").tobuf()

TWO_SQUARES = {
    "a chain": {
        "doc.kml": kml(kml_link("a/b.kml")),
        "a/b.kml": kml(WEST, kml_link("../c.kml")),
        "c.kml": kml(EAST),
    },
    "a loop": {"doc.kml": kml(WEST, kml_link("b.kml")), "b.kml": kml(EAST, kml_link("doc.kml"))},
    "Windows": {"DOC.KML": kml(WEST, kml_link("Files\\My%20b.kml")), "files\\my b.kml": kml(EAST)},
    "from the root": {
        "doc.kml": kml(kml_link("a/b.kml")),
        "a/b.kml": kml(WEST, kml_link("a/c.kml")),
        "a/c.kml": kml(EAST),
    },
    "a KMZ inside": {
        "doc.kml": kml(WEST, kml_link("b.kmz")),
        "b.kmz": zipped({"doc.kml": kml(EAST)}),
    },
    "macOS": {
        "area.kml": kml(WEST, EAST),
        "__MACOSX/._area.kml": b"\0\5\x16\7",
        "read me.txt": "Hi",
    },
}


@pytest.mark.parametrize("form", TWO_SQUARES)
def test_links_inside_an_archive_are_followed(saved, form):
    assert area_km2(ol.read_region(saved(zipped(TWO_SQUARES[form])))) == pytest.approx(2 * ONE_KM2)


@pytest.mark.parametrize("packed", [True, False])
def test_no_link_out_of_a_file_is_followed(saved, packed):
    other = saved(kml(EAST), "other.kml")
    links = [kml_link(address) for address in ("other.kml", "../other.kml", other, other.as_uri())]

    def file(*features):
        return saved(zipped({"doc.kml": kml(*features)}) if packed else kml(*features))

    with pytest.warns(ol.OrbitloomWarning, match=r"links to 'other.kml', '\.\./other.kml'"):
        assert area_km2(ol.read_region(file(WEST, *links))) == pytest.approx(ONE_KM2)
    with pytest.raises(ol.InputError, match=r"links to 'other\.kml'"):
        ol.read_region(file(links[0]))


@pytest.mark.parametrize(
    ("members", "squares", "said"),
    [
        ({"a.kml": kml(WEST), "b.geojson": GEOJSON}, 2, "'a.kml', 'b.geojson' were read together"),
        ({"old.kml": kml(EAST), "doc.kml": kml(WEST)}, 1, "'old.kml' was not read"),
        ({"a.kml": kml(WEST), "b.gpkg": "SQLite"}, 1, "'b.gpkg' was not read"),
    ],
)
def test_layers_that_are_joined_or_left_are_named(saved, members, squares, said):
    with pytest.warns(ol.OrbitloomWarning, match=said):
        assert area_km2(ol.read_region(saved(zipped(members)))) == pytest.approx(squares * ONE_KM2)


@pytest.mark.parametrize("pack", [*COMPRESSORS, lambda data: zipped({"download": data})])
def test_any_file_may_be_packed(saved, pack):
    assert ol.read_catalog(saved(pack(ELEMENT_SET.encode()))).text == ELEMENT_SET
    assert ol.read_points(saved(pack(b"lat,lon\n1,2"))) == (ol.Point(lat_deg=1, lon_deg=2),)
    assert ol.read_region(saved(pack(GEOJSON.encode()))).geojson == json.loads(GEOJSON)


@pytest.mark.parametrize("read", [ol.read_catalog, ol.read_ephemeris, ol.read_points])
@pytest.mark.parametrize(
    "content",
    [b"7z\xbc\xaf\x27\x1c", b"\x28\xb5\x2f\xfd\x24", b"\x1f\x9d\x90", gzip.compress(TAR)],
    ids=["7z", "zst", "Z", "tar.gz"],
)
def test_other_packing_is_named_as_such(saved, read, content):
    with pytest.raises(ol.InputError, match=r"an archive, not text\. Unpack it"):
        read(saved(content))


def test_a_catalog_is_not_picked_from_several_files(saved):
    with pytest.raises(ol.InputError, match=r"holds 'a.tle', 'b.tle', not one file"):
        ol.read_catalog(saved(zipped({"a.tle": ELEMENT_SET, "b.tle": ELEMENT_SET})))


def nested(depth):
    return zipped({"in.zip": nested(depth - 1)} if depth > 1 else {"a.geojson": GEOJSON})


def test_the_limit_on_depth(saved):
    assert ol.read_region(saved(nested(archive.MAX_DEPTH))).geojson == json.loads(GEOJSON)
    with pytest.raises(ol.InputError, match="nest more than 3 deep"):
        ol.read_region(saved(nested(archive.MAX_DEPTH + 1)))


@pytest.mark.parametrize("pack", COMPRESSORS)
def test_the_limit_on_size_is_on_all_the_members_together(pack):
    data = zipped({"a": b" " * 600, "b": b" " * 600})
    opened = archive.Archive(data, "input", archive.Allowance(unpacked_bytes=1000))
    assert len(opened.read("a")) == 600
    with pytest.raises(ol.InputError, match="unpacks to more than"):
        opened.read("b")
    with pytest.raises(ol.InputError, match="unpacks to more than"):
        archive.decompress(pack(b" " * 1001), "input", archive.Allowance(unpacked_bytes=1000))
    with pytest.raises(ol.InputError, match=r"holds more than .* files"):
        archive.Archive(data, "input", archive.Allowance(members=1))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a.pdf": "", "b.tif": ""}), "an archive of 'a.pdf', 'b.tif', with no shapefile"),
        (zipped({}), "an archive of nothing"),
        (zipped({"a.kml": kml(WEST)}, zipfile.ZIP_LZMA), "not packed with Deflate"),
        (zipped({"a.kml": kml(WEST)}).replace(b"\x14\0\0\0\x08", b"\x14\0\1\0\x08"), "password"),
        *((pack(GEOJSON.encode())[:-12], "cut short") for pack in COMPRESSORS),
        (lzma.compress(GEOJSON.encode())[:30] + bytes(60), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_archive_that_cannot_be_read_says_why(saved, content, cause):
    with pytest.raises(ol.InputError, match=cause):
        ol.read_region(saved(content))
