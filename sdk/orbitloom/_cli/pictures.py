"""A picture as the bytes of a PNG file, drawn with no window system."""

import io
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from orbitloom._errors import warn

Drawing = Callable[..., object]  # Takes the module `orbitloom.plot`, and the axes to draw on.


def draw_png(drawing: Drawing) -> bytes | None:
    """None, with a warning, if matplotlib is not installed."""
    if find_spec("matplotlib") is None:
        warn("no_pictures", "Pictures need matplotlib: `pip install matplotlib`.")
        return None
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    from orbitloom import plot

    picture, png = Figure(figsize=(7, 4.8)), io.BytesIO()
    drawing(plot, picture.add_subplot())
    with warnings.catch_warnings(action="ignore"):  # matplotlib warns of each missing letter.
        picture.savefig(png, format="png", dpi=150, bbox_inches="tight")
    if any(_lacks_glyphs(text) for text in picture.findobj(Text)):
        warn(
            "missing_glyphs",
            "Some names have letters that the pictures' font lacks. "
            "Set font.family in a matplotlibrc file to a font that has them.",
        )
    return png.getvalue()


def _lacks_glyphs(text: Any) -> bool:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    fonts = [get_font(findfont(FontProperties(family=[name]))) for name in text.get_fontfamily()]
    letters = text.get_text().replace("\n", "") if text.get_visible() else ""
    return any(not any(font.get_char_index(ord(c)) for font in fonts) for c in letters)
