"""An ephemeris file as a constellation entry."""

import re
from pathlib import Path

from orbitloom._files.text import FilePath
from orbitloom._models.constellation import Ephemeris
from orbitloom._models.sensor import Sensor
from orbitloom._readers.files import read_text


def read_ephemeris(
    path: FilePath,
    *,
    name: str | None = None,
    sensor: Sensor | None = None,
    encoding: str | None = None,
) -> Ephemeris:
    """A constellation entry from a CCSDS OEM or OPM or an STK .e file, which the service parses.

    An STK file does not name its satellite, which then takes the file's name, as it does in STK.
    """
    text = read_text(path, encoding)
    if name is None and re.search(r"(?im)^[ \t]*stk\.v", text[:2000]):
        name = Path(path).stem[:100]
    return Ephemeris(text=text, name=name, sensor=sensor)
