"""How far a glyph's outline is from a character as known typefaces draw it. This checks a reading; it proposes none."""

import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.ft2font import FT2Font
from numpy.typing import NDArray

from verify.documents.pdf import encodings
from verify.documents.pdf.outlines import Outline, outline_of

POINTS = 72
FAR = 1.0
_TYPEFACES = (
    "STIXGeneral",
    "STIXGeneralItalic",
    "STIXGeneralBol",
    "STIXGeneralBolIta",
    "DejaVuSans",
    "DejaVuSans-Oblique",
)
_TEX = {
    "cmmi10": encodings.TEX_ITALIC,
    "cmsy10": encodings.TEX_SYMBOLS,
    "cmex10": encodings.TEX_EXTENSION,
    "cmr10": encodings.TEX_ROMAN,
}
_VARIANTS = {"≤": "⩽≦", "≥": "⩾≧", "ϕ": "φ", "φ": "ϕ", "-": "−", "ε": "ϵ", "ϵ": "ε"}


class Figure:
    """Points at even steps along an outline, in a box of side 1, with the outline's direction at each."""

    def __init__(self, outline: Outline) -> None:
        starts = np.concatenate(outline)
        steps = np.concatenate([np.roll(contour, -1) - contour for contour in outline])
        ends = np.cumsum(np.abs(steps))
        along = (np.arange(POINTS) + 0.5) * ends[-1] / POINTS
        k = np.searchsorted(ends, along)
        direction = steps[k] / np.abs(steps[k])
        points = starts[k] + steps[k] - direction * (ends[k] - along)
        left, right, bottom, top = starts.real.min(), starts.real.max(), starts.imag.min(), starts.imag.max()
        wide, high = right - left, top - bottom
        self.box = np.array([wide, bottom, top]) / max(1, high)
        least = 0.35 * max(wide, high)
        x, y = points.real - (left + right) / 2, points.imag - (bottom + top) / 2
        self.points: NDArray[np.complex128] = x / max(wide, least) + 1j * y / max(high, least)
        self.turns: NDArray[np.complex128] = direction**2

    def distance(self, other: "Figure") -> float:
        apart = np.abs(self.points[:, None] - other.points) + 0.06 * np.abs(self.turns[:, None] - other.turns)
        nearest = np.concatenate([apart.min(axis=0), apart.min(axis=1)])
        return float(np.sqrt(np.mean(nearest**2)) + 0.15 * np.abs(self.box - other.box) @ (0.5, 1, 1))


def misfit(figure: Figure, character: str) -> float:
    return min((figure.distance(known) for known in _known(character)), default=FAR)


@cache
def _known(character: str) -> list[Figure]:
    if len(character) != 1:
        return []
    forms = character + _VARIANTS.get(character, "")
    glyphs = [(name, ord(form)) for form in forms for name in _TYPEFACES]
    letter = unicodedata.normalize("NFKC", character)
    for name, layout in _TEX.items():
        drawn = letter if name == "cmsy10" and "SCRIPT" in unicodedata.name(character, "") else character
        if not (name == "cmsy10" and character.isascii() and character.isalpha()):
            glyphs += [(name, _moved_up(code)) for code in layout if layout[code] == drawn]
    outlines = [outline_of(_typeface(name), _typeface(name).get_char_index(code)) for name, code in glyphs]
    return [Figure(outline) for outline in outlines if outline]


def _moved_up(code: int) -> int:
    return code + 161 if code < 10 else code + 163 if code <= 32 else 196 if code == 127 else code


@cache
def _typeface(name: str) -> FT2Font:
    return FT2Font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")))
