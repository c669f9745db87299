"""Catalogs and requests, in the encodings that Windows tools write."""

from collections.abc import Callable
from pathlib import Path

import pytest

import orbitloom as ol
from tests.sdk.samples import ELEMENT_SET

Saved = Callable[..., Path]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_catalog_reads_the_same_in_any_encoding(saved: Saved, encoding: str) -> None:
    path = saved(ELEMENT_SET.replace("\n", "\r\n").encode(encoding))
    assert ol.read_catalog(path, select="POL*") == ol.Catalog(text=ELEMENT_SET, select=["POL*"])


def test_decoded_xml_no_longer_claims_an_encoding(saved: Saved) -> None:
    path = saved('<?xml version="1.0" encoding="UTF-16"?><omm/>'.encode("utf-16"))
    assert ol.read_catalog(path).text == '<?xml version="1.0"?><omm/>'


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_request_reads_the_same_in_any_encoding(saved: Saved, encoding: str) -> None:
    assert ol.read_request(saved('{"name": "서울"}'.encode(encoding))) == {"name": "서울"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1,\n "b": 2,\n}', "line [23], column .* trailing commas"),
        ('{"a": 1, "a": 2}', "'a' appears twice"),
        ("[1]", "must hold a JSON object"),
        ('{"a": ' + "9" * 5000 + "}", "huge number"),
    ],
    ids=["comma", "twice", "list", "digits"],
)
def test_a_bad_request_file_is_explained(saved: Saved, text: str, message: str) -> None:
    with pytest.raises(ol.InputError, match=message):
        ol.read_request(saved(text))
