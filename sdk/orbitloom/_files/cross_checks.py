"""Second opinions on a coordinate system, where PROJ can move places by many kilometres."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

# No datum is this far from WGS 84, and the prime meridians that datums use are all further from
# Greenwich.
_LARGEST_SHIFT_DEG = 0.5
_SAME_PLACE_DEG = 1e-4  # About 10 m, far above the rounding of a definition's numbers.
_NAME_CONFIDENCE = 25  # PROJ's score for a system that has a like name and another definition.


def unshifted(pyproj: Any, crs: Any) -> Any:
    """For a system with its own prime meridian, a transformer that applies no datum shift."""
    if not crs.prime_meridian.longitude:
        return None
    return _to_own_ellipsoid(pyproj, crs.to_2d())


def _to_own_ellipsoid(pyproj: Any, crs: Any) -> Any:
    shape = crs.ellipsoid
    degrees = pyproj.CRS(proj="longlat", a=shape.semi_major_metre, b=shape.semi_minor_metre)
    return pyproj.Transformer.from_crs(crs, degrees, always_xy=True)


def loses_meridian(lons_deg: Sequence[float], unshifted_deg: Sequence[float]) -> bool:
    """A datum shift through geocentric axes, such as ATF's, can drop the prime meridian."""
    return any(
        abs((lon - other + 180) % 360 - 180) > _LARGEST_SHIFT_DEG
        for lon, other in zip(lons_deg, unshifted_deg, strict=True)
    )


def namesake_elsewhere(pyproj: Any, system: str, crs: Any) -> str | None:
    """The code of a system that is saved as this very WKT 1, yet puts its numbers elsewhere.

    WKT 1 can lose the axes' directions, or that a projection is the spherical one. Nothing then
    tells whether the file's writer went by the code or by the text.
    """
    if not (crs.is_projected and re.match(r"(?i)PROJCS|COMPD_CS", system)):
        return None
    flat = crs.to_2d()
    for match in flat.list_authority(min_confidence=_NAME_CONFIDENCE):
        with suppress(pyproj.exceptions.ProjError):
            coded = pyproj.CRS.from_authority(match.auth_name, match.code)
            saved = pyproj.CRS.from_wkt(coded.to_wkt("WKT1_ESRI"))
            if saved.name == flat.name and saved.equals(flat) and _differ(pyproj, coded, flat):
                return f"{match.auth_name}:{match.code}"
    return None


def _differ(pyproj: Any, coded: Any, crs: Any) -> bool:
    """Whether the projections differ. They are tried off the centre, where a mirror would hide."""
    if coded.area_of_use is None:
        return False
    west, south, east, north = coded.area_of_use.bounds
    place = west + (east - west) % 360 / 3, (2 * south + north) / 3
    by_code, by_text = _to_own_ellipsoid(pyproj, coded), _to_own_ellipsoid(pyproj, crs)
    numbers = by_code.transform(*place, direction="INVERSE")
    return math.dist(by_code.transform(*numbers), by_text.transform(*numbers)) > _SAME_PLACE_DEG
