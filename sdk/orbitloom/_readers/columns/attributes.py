"""The columns besides the coordinates: a name, a height, a weight and an elevation mask.

No list of headings is complete. So the lists that take a column are narrow, and those that only
bring a warning are wide.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from orbitloom._readers.columns.words import (
    LENGTHS,
    METRES_PER_UNIT,
    RADIANS,
    core,
    is_angle,
    matches,
    named,
    only,
    vocabulary,
    words_of,
)
from orbitloom._wording import quoted

_NAME = "name nom nombre nome naam название 이름 名称 名前"
_STATION = (
    "station stn sta site gs gateway teleport facility observatory antenna target point label "
    "title callsign estacion estacao stazione sitio standort bodenstation станции станция"
)
_PLACE = "city town place location ort stadt ville ciudad 도시"
_CODE = "id identifier code no number"
_OWNER = (
    "country state province region county continent provider operator owner network agency "
    "company organization organisation satellite mission user contact file layer pais pays land"
)
_REMARKS = "note notes comment comments remark remarks description desc country region type"
_HEIGHT = (
    "height hgt",
    "altitude alt elevation elev ele hohe altitud altura высота 고도 海拔",
    "z",
)
# Sea level is within about 100 m of the ellipsoid, which no window of a satellite shows.
_HEIGHT_QUALIFIERS = (
    "above sea level mean msl amsl asl masl a l ellipsoid ellipsoidal hae site station"
)
# The words of a mask's heading, which may be run together. A shapefile cuts them to ten letters.
_MASK_WORDS = (
    r"min(?:imum)?|lowest|mask|ang(?:le?)?|cut|off|limit|horiz(?:on?)?|el(?:ev(?:at?i?o?n?)?)?"
)
# What may bear on a point, though it is not sure enough to be used.
_TELLING = (
    r"mas[kcq]|horiz|orizz|cut.?off|elev|\bele?\b|\b(?:min)?ang|angle|winkel|obstruct|угол|маск"
    r"|height|hgt|\bht?\b|\balt(?:i|u|\b)|ho(?:e?he|ogte)|hauteur|\bcota\b|\b[am]*[ams][sg]l\b|\bz\b"
    r"|\bhae\b|\b(?:e|eps|epsilon) ?min\b|^(?:min|limit|threshold)$|высот|海拔|高度|标高|標高|仰角"
)
_WEIGHTY = r"weight|\bw[gh]*t\b|priorit|importance|\bpeso|poids|gewicht|\bвес\b|权重"


@dataclass(frozen=True)
class Attributes:
    """Positions in a row. The `unclear` columns seem to bear on a point, but are none of these.

    `names` are equally likely to be the name, and `angles` are the other columns in degrees.
    """

    name: int | None
    height: int | None
    weight: int | None
    mask: int | None
    names: tuple[int, ...]
    unclear: tuple[int, ...]
    angles: tuple[int, ...]
    metres_per_height_unit: float

    def used(self) -> dict[str, int]:
        """The column of each of a point's fields that has one."""
        fields = ("name", "height_m", "min_elevation_deg", "weight")
        found = zip(fields, (self.name, self.height, self.mask, self.weight), strict=True)
        return {field: index for field, index in found if index is not None}

    def indices(self) -> list[int]:
        return [*self.used().values(), *self.names, *self.unclear, *self.angles]


def heads_words(cell: str) -> bool:
    """Whether a header such as "Notes" or "City" stands over words, not numbers."""
    return bool(matches([words_of(cell)], (_REMARKS, _NAME, _STATION, _PLACE), loosely=False))


def heads_owners(cell: str) -> bool:
    """Whether a header such as "Country name" names what several places may belong to."""
    return bool(vocabulary(_OWNER) & set(words_of(cell)))


def find_attributes(
    header: Sequence[str], weight_column: str | None, taken: Collection[int] = ()
) -> Attributes:
    """`taken` are the coordinates. A ValueError says why the columns cannot be told."""
    cells = [[] if k in taken else words_of(cell) for k, cell in enumerate(header)]
    if weight_column is None:
        weight = only(header, matches(cells, ["weight"], loosely=False), "weight")
    else:
        weight = named(header, weight_column)
    ranks = [mask_rank(cell) if words else 0 for cell, words in zip(header, cells, strict=True)]
    surest = [k for k, rank in enumerate(ranks) if 0 < rank == max(ranks)]
    mask = only(header, surest, "elevation mask")
    if mask is not None and RADIANS & set(cells[mask]):
        raise ValueError(f"{quoted(header[mask])} is in radians; give degrees")
    height = _height(header, cells)
    scales = [] if height is None else [METRES_PER_UNIT.get(word) for word in cells[height]]
    others = {
        k: words for k, words in enumerate(cells) if words and k not in (height, mask, weight)
    }
    names = _names(others)
    telling = _TELLING if weight_column else f"{_TELLING}|{_WEIGHTY}"
    return Attributes(
        name=next(iter(names), None),
        height=height,
        weight=weight,
        mask=mask,
        names=names,
        unclear=tuple(
            k for k, words in others.items() if ranks[k] or re.search(telling, " ".join(words))
        ),
        angles=tuple(
            k
            for k, words in others.items()
            if is_angle(header[k]) and not re.search(r"\b(la?t|lo?n|az)", " ".join(words))
        ),
        metres_per_height_unit=next(filter(None, scales), 1.0),
    )


def mask_rank(cell: str) -> int:
    """How surely a heading is that of a station's mask: 3 is sure, 1 a guess, and 0 not at all."""
    words = words_of(cell)
    joined = "".join(word for word in core(words) if word not in ("d", "de"))
    if LENGTHS & set(words) or "".join(parts := re.findall(_MASK_WORDS, joined)) != joined:
        return 0
    kinds = {part[:2] for part in parts} - {"of"}
    if "ma" in kinds or ("el" in kinds and kinds - {"el", "an"}):
        return 3
    if (len(kinds) + is_angle(cell) > 1 and kinds & {"ho", "cu"}) or kinds == {"mi", "an"}:
        return 2
    return int(kinds in ({"ho"}, {"cu"}, {"el", "an"}) or (kinds == {"el"} and is_angle(cell)))


def _height(header: Sequence[str], cells: list[list[str]]) -> int | None:
    qualifiers = vocabulary(_HEIGHT_QUALIFIERS)
    lengths = [
        [] if is_angle(cell) else [re.sub("^elev[ation]*$", "elev", w) for w in words]
        for cell, words in zip(header, cells, strict=True)
    ]
    lengths = [[word for word in words if word not in qualifiers] for words in lengths]
    # Beside an X and a Y that are not the coordinates, Z may count from the Earth's centre.
    has_axes = all(matches(cells, [axis], loosely=True) for axis in "xy")
    return next(iter(matches(lengths, _HEIGHT[: 2 if has_axes else 3], loosely=False)), None)


def _names(columns: dict[int, list[str]]) -> tuple[int, ...]:
    ranks = {k: _name_rank(words) for k, words in columns.items()}
    best = max(ranks.values(), default=0)
    names = [k for k, rank in ranks.items() if 0 < rank == best]
    return tuple(sorted(names, key=lambda k: vocabulary(_STATION).isdisjoint(columns[k])))


def _name_rank(heading: list[str]) -> int:
    """A station's own name comes before its city's, that before a number, and its owner's last."""
    parts = (part for word in core(heading) for part in re.split("(?<=.)(?=name$)", word))
    words = set(parts) - vocabulary("ground earth of de del la da du")
    name, station, place, code = map(vocabulary, (_NAME, _STATION, _PLACE, _CODE))
    if not words & (name | station | place | {"id"}):
        return 0
    if words & vocabulary(_OWNER):
        return int(bool(words & name))
    tests = (
        words <= name,
        words <= name | station and words & name,
        words <= station and words != {"point"} and words != {"antenna"},
        words <= name | place or (words & station and words & code and words <= station | code),
        words & name,
        words & place and words <= place | code,
        "id" in words,
    )
    return next((len(tests) + 1 - k for k, test in enumerate(tests) if test), 0)
