"""Fonts that give Latin characters, or none, for signs and Greek letters.

Their glyphs still lie at the positions of a few known layouts. A layout is adopted only if the outlines agree with it,
and with no other; a glyph that agrees with none is in doubt.
"""

import re
from dataclasses import dataclass
from functools import cached_property

from verify.documents.pdf.atoms import Style
from verify.documents.pdf.cambria import CAMBRIA_MATH
from verify.documents.pdf.characters import UNKNOWN, is_known, plain
from verify.documents.pdf.encodings import BAR, CATALOGUED, DISGUISED
from verify.documents.pdf.likeness import Figure, misfit
from verify.documents.pdf.outlines import Ink, Program

# Misfits of right characters lie below 0.12 in the typefaces of journals, and those of wrong ones mostly above 0.15.
AGREES, DISAGREES, SUSPECT, LEAD, CAP = 0.125, 0.15, 0.09, 0.02, 0.3
SAMPLE = 6
_HONEST = re.compile(
    r"(?i)^(?!adv).*(times(?!.?math)|arial|helvet|nimbus|minion|myriad|stix|calibri|cambria|libertin|palatino|palladio"
    r"|courier|gyre|charis)|^(cm|lm|sf|ec|msbm|rsfs|eu[rsf]|r?[tp]x|r?mt(mi|sy|ex)|symbol|standardsym|ttdc)"
)
_OF_TEX = re.compile(r"(?i)cm|lm|msbm|msam|r?[tp]x|eu[rsf]|rsfs")
_MISPLACED = {"]": "ν", "V": "v"}
_OFTEN_FALSE = frozenset(";:=<>@_¼½ðÞþ" + UNKNOWN)
_FEATURELESS = frozenset("1Iil⎛⎜⎝⎞⎟⎠⎡⎢⎣⎤⎥⎦⎧⎨⎩⎪⎫⎬⎭" + BAR)


@dataclass
class Claim:
    """What a font says of one of its glyphs."""

    program: Program
    code: int
    text: str
    name: str
    position: int | None

    @cached_property
    def figure(self) -> Figure | None:
        return Figure(outline) if (outline := self.program.outline(self.code)) else None

    def misfit(self, character: str) -> float:
        if character == BAR:
            return 0
        if self.figure is None or character in ("", UNKNOWN):
            return CAP
        ink = self.program.ink(self.code)
        if ink and not fits(character, ink):
            return CAP
        if character.isascii() and character.islower() and ink and ink.top < 0.6:  # it may be a small capital
            return min(misfit(self.figure, character), misfit(self.figure, character.upper()), CAP)
        return min(misfit(self.figure, character), CAP)

    def under(self, layout: dict[int, str]) -> str:
        return layout.get(self.position, self.text) if self.position is not None else self.text


def is_well_known(font: str) -> bool:
    return bool(_HONEST.search(font))


def _by_number(font: str, claim: Claim) -> dict[int, tuple[str, bool]]:
    """A glyph of Cambria Math, whatever the font is called; or one of the plainest signs, under a private code."""
    if claim.code > 0xFF and (text := CAMBRIA_MATH.get(claim.code)):
        letter = plain(text, Style())[0]
        if (agrees := letter in _FEATURELESS or claim.misfit(letter) < 0.15) or "cambria" in font.lower():
            return {claim.code: (text, agrees)}
    if "math" in font.lower() and claim.text == UNKNOWN and not re.fullmatch(r"C\d+|space", claim.name):
        if claim.misfit("′") < SUSPECT:
            return {claim.code: ("′", True)}
        outline, ink = claim.program.outline(claim.code), claim.program.ink(claim.code)
        if len(outline) == 1 and ink and ink.right - ink.left < min(0.09, (ink.top - ink.bottom) / 2.5):
            return {claim.code: ("|", True)}
    return {}


def unmasked(font: str, claims: list[Claim], mathematical: bool) -> dict[int, tuple[str, bool]]:
    """For each code that is not what the font says: its likeliest character, and whether that is certain."""
    found = {c.code: (text, c.misfit(text) < AGREES) for c in claims if (text := CATALOGUED.get(c.name))}
    for claim in claims:
        if claim.code not in found and not is_known(plain(claim.text, Style())[0]):
            found |= _by_number(font, claim)
    claims = [c for c in claims if c.code not in found and (c.text < "\u0100" or c.text in (UNKNOWN, "ﬃ"))]
    if not is_well_known(font) or any(re.fullmatch(r"C\d+", claim.name) for claim in claims):
        found |= _by_layout(claims)
    if mathematical and not _OF_TEX.match(font):
        found |= _odd_ones([claim for claim in claims if claim.code not in found])
    return found


def _odd_ones(claims: list[Claim]) -> dict[int, tuple[str, bool]]:
    """The glyphs of a font for formulas that are not the ASCII characters that they claim to be.

    An honest font may keep one letter at the place of another sign. Where several fail, the font has merely numbered
    its glyphs, as those of Word for Mac do, and a loose likeness of the others is not enough.
    """
    misfits = {claim.code: claim.misfit(claim.text) for claim in claims if _is_checked(claim)}
    numbered = sum(misfit > DISAGREES for misfit in misfits.values()) > max(1, len(misfits) / 10)
    found = {}
    for claim in claims:
        other = _MISPLACED.get(claim.text, UNKNOWN)
        if misfits.get(claim.code, 0) > DISAGREES or (claim.text == "V" and claim.figure and not _is_tall(claim)):
            found[claim.code] = (other, True) if claim.misfit(other) < AGREES else (UNKNOWN, False)
        elif numbered and claim.text == chr(claim.code) and claim.misfit(claim.text) > SUSPECT:
            found[claim.code] = (UNKNOWN, False)
    return found


def _is_tall(claim: Claim) -> bool:
    return bool((ink := claim.program.ink(claim.code)) and ink.top > 0.55)


def _is_checked(claim: Claim) -> bool:
    """Brackets, bars and accents come in too many sizes and pieces to be compared."""
    ink, text = claim.program.ink(claim.code), claim.text
    if ink is None or len(text) != 1 or not text.isascii() or text in "1Iil^~`_-" or claim.figure is None:
        return False
    wide, high = ink.right - ink.left, ink.top - ink.bottom
    return text not in "()[]{}|/" or (
        wide > 0.7 * high
        and ink.bottom > -0.1
        and 0.4 < ink.top < 0.75
        and len(claim.program.outline(claim.code)[0]) > 9
    )


def _by_layout(claims: list[Claim]) -> dict[int, tuple[str, bool]]:
    single = [claim for claim in claims if len(claim.text) == 1]
    ranked = sorted(single, key=lambda claim: (claim.text not in _OFTEN_FALSE, claim.text in _FEATURELESS))
    sample = [claim for claim in ranked[: SAMPLE + sum(c.text in _OFTEN_FALSE for c in single)] if claim.figure]
    own = [claim.misfit(claim.text) for claim in sample]
    if not sample or (sum(own) < SUSPECT * len(own) and max(own) < AGREES):
        return {}
    totals = [sum(claim.misfit(claim.under(layout)) for claim in sample) for layout in DISGUISED]
    if sum(own) - min(totals) < LEAD * min(len(sample), 5) or min(totals) > 0.17 * len(sample):
        telling = [one for one, claim in zip(own, sample, strict=True) if claim.text not in _FEATURELESS]
        lies = sum(one > DISAGREES for one in telling) > 0.4 * len(telling)
        return {claim.code: (claim.text, False) for claim in claims if lies}
    near = [layout for layout, total in zip(DISGUISED, totals, strict=True) if total < min(totals) + 0.25]
    totals = [sum(claim.misfit(claim.under(layout)) for claim in single) for layout in near]
    best = near[totals.index(min(totals))]
    rivals = [layout for layout, total in zip(near, totals, strict=True) if total < min(totals) + LEAD / 2]
    found = {}
    for claim in claims:
        text = claim.under(best)
        agrees = text in _FEATURELESS or len(text) > 1 or claim.misfit(text) < AGREES
        found[claim.code] = (text, agrees and all(claim.under(rival) == text for rival in rivals))
    return found


def fits(text: str, ink: Ink, mathematical: bool = False) -> bool:
    """Whether a glyph reaches as high and as low as its character does in any typeface."""
    if len(text) != 1:
        return True
    if text in "acemnorsuvw":
        return ink.bottom > -0.1 and 0.3 < ink.top < 0.63
    if text.isupper() and mathematical and ink.top < 0.55:
        return False
    if text in "bdhklABCDEFGHIKLMNOPRSTUVWXYZ":
        return ink.bottom > -0.12 and ink.top > 0.4
    if text.isdigit() and text.isascii():
        return ink.top > 0.35 and 0.35 < ink.top - ink.bottom < 0.9
    if text in "¼½¾":
        return ink.top - ink.bottom > 0.55 and ink.bottom > -0.12
    if text in "ðÞþ":
        return not mathematical and (ink.bottom > -0.1 or (text == "þ" and ink.top > 0.62))
    return True
