"""Reading times."""

import pytest

from orbitloom_service.earth.time import parse_instant
from orbitloom_service.errors import InputError


@pytest.mark.parametrize(
    ("text", "utc", "assumed"),
    [
        ("2026-03-20T21:00:00+09:00", "2026-03-20T12:00:00Z", False),
        ("2026-03-20t12:00:00.25z", "2026-03-20T12:00:00.250000Z", False),
        ("2016-12-31T23:59:60Z", "2017-01-01T00:00:00Z", False),
        ("2026-03-20 12:00", "2026-03-20T12:00:00Z", True),
        ("2026-03-20", "2026-03-20T00:00:00Z", True),
    ],
)
def test_times_are_read_as_utc(text, utc, assumed):
    instant = parse_instant(text)
    assert (str(instant), instant.zone_assumed) == (utc, assumed)


@pytest.mark.parametrize(
    "text", ["", "20/03/2026", "2026-02-30", "2026-03-20T12:00:61Z", "1949-12-31", "2101-01-01"]
)
def test_other_times_are_refused(text):
    with pytest.raises(InputError):
        parse_instant(text)
