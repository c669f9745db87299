"""What the names of frames mean, in CCSDS messages and STK files alike.

They are those of CCSDS 502.0-B, of SANA's registry of celestial body reference frames, and of STK,
GMAT, Orekit and Vallado's programs. Case and punctuation do not count.
"""

import re
from enum import Enum, auto
from typing import NamedTuple

from orbitloom_service.earth.frames import FrameName
from orbitloom_service.errors import InputError, shown


class Dating(Enum):
    """When a frame's axes are taken."""

    INTRINSIC = auto()  # The name says all, and an epoch beside it adds nothing.
    OF_DATE = auto()
    OF_EPOCH = auto()
    UNSAID = auto()  # Of date, though some tools freeze it at an epoch if they are given one.


class Meaning(NamedTuple):
    name: FrameName
    dating: Dating = Dating.INTRINSIC
    epoch_days: float | None = None


_B1950_DAYS = -18262.5765  # JD 2433282.4235, from J2000.
_NAMES = {
    # ICRF and J2000 differ by less than a metre in low orbit; FK4 and the mean equator of 1950 by
    # about 20 m.
    Meaning("j2000"): r"EME2000|J2000A?|[GI]CRF\d?|GCRS|INERTIAL(CB)?|(EARTH)?MJ2000EQ|EARTHICRF",
    Meaning("mod", epoch_days=_B1950_DAYS): "B1950",
    Meaning("mean_ecliptic", epoch_days=0.0): "J2000ECLIPTIC|(EARTH)?MJ2000EC|ECLIPJ2000",
    Meaning("itrf"): r"[DI]TRF\d{0,4}|ITRS|WGS84|FIXED(EARTH|CB)?|(EARTH|BODY)FIXED|ECE?F"
    "|TDR|GRC|GTOD|EFG|PEF|TIR[SF]",
    Meaning("aligned", Dating.OF_EPOCH): "ALIGNEARTH|ALIGNMENTATEPOCH",
    Meaning("cirs", Dating.OF_DATE): "CIR[SF]",
    Meaning("mod", Dating.UNSAID): "MOD",
    Meaning("mod", Dating.OF_DATE): "MODEARTH|MEANOFDATE|MODEQ",
    Meaning("mod", Dating.OF_EPOCH): "MOE(EARTH|EQ)?|MEANOFEPOCH",
    Meaning("tod", Dating.UNSAID): "TOD",
    Meaning("tod", Dating.OF_DATE): "TODEARTH|TRUEOFDATE|TODEQ",
    Meaning("tod", Dating.OF_EPOCH): "TOE(EARTH|EQ)?|TRUEOFEPOCH",
    Meaning("teme", Dating.UNSAID): "TEME",
    Meaning("teme", Dating.OF_DATE): "TEMEOFDATE",
    Meaning("teme", Dating.OF_EPOCH): "TEMEOFEPOCH",
    Meaning("mean_ecliptic", Dating.OF_DATE): "MODEC|MEANECLIPTICOFDATE|ECLIPTIC/",
    Meaning("mean_ecliptic", Dating.OF_EPOCH): "MOEEC",
    Meaning("true_ecliptic", Dating.OF_DATE): "TODEC|TRUEECLIPTIC(OFDATE)?",
    Meaning("true_ecliptic", Dating.OF_EPOCH): "TOEEC",
}


def meaning_of(key: str, given: str) -> Meaning:
    # Orekit puts the IERS conventions after a name, as in "CIRF/2010 simple EOP".
    name = re.sub(r"(?<=/)(1996|2003|2010)\b.*|[-_ ]", "", given.upper())
    for meaning, names in _NAMES.items():
        if re.fullmatch(f"({names})/?", name):
            return meaning
    raise InputError(
        f"{key} {shown(given)} cannot be read. Export the file in J2000 (EME2000), ICRF, TEME or "
        "an Earth-fixed frame."
    )
