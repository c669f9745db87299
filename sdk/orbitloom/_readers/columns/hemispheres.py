"""Hemispheres in words, and what a coordinate's heading says about its sign."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import Literal

from orbitloom._readers.columns.words import core, folded, vocabulary

Axis = Literal["latitude", "longitude"]

# The positive side of each axis, and then the negative.
SIDES: dict[Axis, tuple[str, str]] = {"latitude": ("n", "s"), "longitude": ("e", "w")}
_SIDE_WORDS = {
    "n": r"n north(ern|wards?)? norte nord no(e?)rdl\w* noord\w* północ\w* sever\w* kuzey utara "
    r"север\w* сш βόρει\w* شمال\w* 北[纬緯]? 북위?",
    "s": r"s south(ern|wards?)? su[rld] sued sue?dl\w* zuid\w* syd(lig)? połudn\w* ji[hž]\w* güney "
    r"selatan ls ю[гж]\w* юш? νότι\w* جنوب\w* 南[纬緯]? 남위?",
    "e": r"e east(ern|wards?)? l?este? ost oe?stl\w* oost\w* wschod\w* východ\w* doğu timur "
    r"вост\w* вд ανατολ\w* شرق\w* 东经? 東[経經]? 동경?",
    "w": r"w west(ern|wards?|l\w*|er\w*)? oeste ouest ovest v[ae]st(lig)? zachod\w* západ\w* "
    r"bat[iı] barat bb запад\w* зд? δυτικ\w* غرب\w* 西[经経經]? 서경?",
}
_PATTERNS = {side: folded(words).replace(" ", "|") for side, words in _SIDE_WORDS.items()}
_MINUS, _PLUS = r"-|neg(ati\w*)?|minus|menos|moins|отриц\w*", r"\+|pos(iti\w*)?|plus|полож\w*"
# Words that leave a hemisphere beside them in no doubt.
_IDLE = (
    "of from greenwich equator hemisphere is are as for to the if means values de del en al a "
    "decimales decimaux decimais dezimal ddd mm ss station site в град градусы градусах 度"
)


class Sign(Enum):
    """What a number with no hemisphere of its own means in a column."""

    PLAIN = auto()
    OPPOSITE = auto()  # As under "west positive".
    FAR_SIDE = auto()  # As under "°W", where a minus sign might be meant once or twice.
    UNCLEAR = auto()


@lru_cache(1024)
def side_of(word: str) -> str | None:
    """n, s, e or w, for a word that names one."""
    word = folded(word)
    return next((side for side, words in _PATTERNS.items() if re.fullmatch(words, word)), None)


def joined_initials(text: str) -> str:
    """ю.ш., for southern latitude, and its like as one word. Alone, в and с are prepositions."""
    return re.sub(r"(?<![^\W\d])([сю]|[вз])\. ?([шд])\b\.?", r"\1\2", text)


def without_signs(words: list[str]) -> list[str]:
    """The words of a heading, less those that tell of hemispheres and signs."""
    rest = [w for w in words if not (side_of(w) or re.fullmatch(f"{_MINUS}|{_PLUS}|[oсшд]", w))]
    return [w for w in rest if w not in vocabulary(_IDLE)] if rest != words else words


def heading_sign(heading: str, axis: Axis, axis_words: frozenset[str]) -> Sign:
    """From headings such as "Longitude (°W)", "Latitud Sur", "lon (E/W)" or "lon (+E, -W)"."""
    near, far = SIDES[axis]
    tokens = _tokens(heading)
    if axis == "longitude" and "o" in tokens:
        # O is east (Ost) in German, and west (oeste, ouest, ovest) in the Romance languages.
        is_east = bool({"lange", "laenge", "langengrad", "laengengrad", "w"} & set(tokens))
        is_west = bool({"longitud", "longitude", "longitudine", "e"} & set(tokens))
        if "O" not in heading or not (is_east or is_west):
            return Sign.UNCLEAR
        letters = {"o": "e" if is_east else "w", "l": "e"}
        tokens = [letters.get(token, token) for token in tokens]
    places = [k for k, token in enumerate(tokens) if side_of(token) in (near, far)]
    sides = [side_of(tokens[k]) for k in places]
    signs = [token for token in tokens if re.fullmatch(f"{_MINUS}|{_PLUS}", token)]
    is_pair = len(sides) > 1 and sides[0] != sides[1] and places[1] == places[0] + 1
    if sides and signs and not (sides == [near] and signs == ["+", "-"]):
        if is_pair and len(sides) == len(signs) + 2:
            del sides[:2]  # As in "E/W, west negative".
        pairs = zip(sides, signs, strict=False)
        usual = {(side == far) == bool(re.fullmatch(_MINUS, sign)) for side, sign in pairs}
        if len(sides) != len(signs) or len(usual) > 1:
            return Sign.UNCLEAR
        return Sign.PLAIN if usual == {True} else Sign.OPPOSITE
    if far not in sides or (is_pair and len(sides) == 2):
        return Sign.PLAIN
    # "South pier latitude" and "Latitude(s)" may name no hemisphere.
    others = set(core(without_signs(tokens))) - axis_words
    is_sure = not (others or near in sides or re.search(r"\w\(s\)", heading))
    return Sign.FAR_SIDE if is_sure else Sign.UNCLEAR


def _tokens(heading: str) -> list[str]:
    """A heading's words and its plus and minus signs."""
    text = re.sub(r"[\u2010-\u2014\u2212]", "-", joined_initials(folded(heading)))
    text = re.sub(r"< ?0", " negative ", re.sub(r"> ?0", " positive ", text))
    idle = (
        r"\bd\W*m\W+s\b|\be\.g\b|\bi\.e\b",  # Seconds are not south, nor "e.g." east.
        r"(?<=\w)-(?=\w)|(?<=[\w)°]) - (?=[\w(°])",  # A dash that parts words is no minus,
        r"[-+] ?(?=\d)",  # nor is the sign of a bound.
        r"\b(?:or|ou|oder|to)\b|(?<=\w )o(?= \w)",  # "E or W" is a pair, as "E/W" is.
    )
    return re.findall(r"[^\W\d_]+|[-+]", re.sub("|".join(idle), " ", text))
