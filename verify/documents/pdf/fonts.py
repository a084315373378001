"""What each code of a font stands for, and whether that can be trusted."""

import re
import unicodedata
from dataclasses import dataclass, replace

from playa.font import CIDFont, Font, Type3Font

from verify.documents.pdf import encodings
from verify.documents.pdf.atoms import Style
from verify.documents.pdf.characters import COMBINING, FENCES, LARGE, UNKNOWN, plain
from verify.documents.pdf.disguises import Claim, unmasked
from verify.documents.pdf.outlines import BLANK, Ink, Program

_MATH = re.compile(
    r"math|mth|^cm(mi|b?sy|ex)|^ms[ab]m|mtmi|^mt(sy|ex|gu|2)|^bl(ex|sy)|^r?(n?tx|n?px)b?(mi|sy|ex)|symbol(mt)?$|syml"
    r"|^eu[rsfe]|rsfs|extra|^dsrom|^bbm",
    re.IGNORECASE,
)
_ITALIC = re.compile(
    r"(?i:ital|obli|slant|^cm(mi|ti|bxti|sl)|mtmi|[tp]xb?mi|^(sf|ec|ttdc)(ti|bi|sl|bxti))|It|[-.]b?[iI]\b"
)
_BOLD = re.compile(
    r"(?i:bold|black|demi|heavy|-medi(?!um)|^cm(b|mib|ssbx)|^(sf|ec|ttdc)(bx|bi|sx)|mib$)|[-.][bB][iI]?\b"
)
_ALPHABETS = {
    "mathcal": re.compile(r"(?i)cmb?sy|mathsymbols|maths_?symbols|[tp]xb?sy$|rsfs|eus[mb]|script|callig|mathcal|mtsy"),
    "mathbb": re.compile(r"(?i)msbm|[tp]xsyb|open(face)?$|dsrom|bbm|bbold|mathbb|pazomathblackboard"),
    "mathfrak": re.compile(r"(?i)euf[mb]|frak"),
}
_TEX_LAYOUTS = {
    "cmmi": encodings.TEX_ITALIC,
    "cmsy": encodings.TEX_SYMBOLS,
    "cmbsy": encodings.TEX_SYMBOLS,
    "cmex": encodings.TEX_EXTENSION,
    "cm": encodings.TEX_ROMAN,
    "dc": encodings.TEX_TEXT,
}
_PRIVATE_LAYOUTS = {
    "symbol": encodings.SYMBOL,
    "euclidsymbol": encodings.SYMBOL,
    "mtextra": encodings.MT_EXTRA,
    "euclidextra": encodings.MT_EXTRA,
    "wingdings": encodings.WINGDINGS,
}


@dataclass(eq=False, slots=True)
class Sign:
    """One glyph of a font. Blank ones have no text."""

    code: int
    text: str
    width: float
    style: Style
    ink: Ink = BLANK
    doubt: str = ""
    hangs: bool = False  # it is centred on the axis, wherever its origin is


class Face:
    def __init__(self, font: Font) -> None:
        self.font = font
        self.name = re.sub(r"^[A-Z]{6}\+", "", font.basefont)
        self.signs: dict[int, Sign] = {}
        self.style = Style(
            italic=bool(_ITALIC.search(self.name)) or abs(font.italic_angle) > 5,
            bold=bool(_BOLD.search(self.name)),
            math=bool(_MATH.search(self.name)),
            alphabet=next((alphabet for alphabet, names in _ALPHABETS.items() if names.search(self.name)), ""),
        )

    def add(self, code: int, text: str) -> Sign:
        sign = self.signs[code] = Sign(code, text, self.font.hdisp(code), self.style)
        return sign

    def settle(self) -> None:
        """Decide on all the glyphs that the document uses, since one that lies casts doubt on the others."""
        program = Program(self.font)
        inks = {code: program.ink(code) for code in self.signs}
        claims = [self._claim(sign, program) for sign in self.signs.values() if inks[sign.code] != BLANK]
        claims = [claim for claim in claims if inks[claim.code] or not self.signs[claim.code].text.isspace()]
        for sign in self.signs.values():
            sign.text = ""
        corrected = {} if self.style.alphabet and not self.style.math else unmasked(self.name, claims)
        if sum(corrected.get(c.code, (c.text,))[0] != c.text for c in claims) > len(claims) / 2:
            self.style = replace(self.style, math=True)
        for claim in claims:
            sign, ink = self.signs[claim.code], inks[claim.code]
            text, certain = corrected.get(claim.code, (claim.text, True))
            text, style = plain(text, self.style)
            if text in ("φ", "ϕ") and ink:
                text = "ϕ" if ink.top > 0.58 else "φ"  # fonts disagree on which is which
            sign.text, sign.ink = text, ink or _usual_ink(text, sign.width)
            sign.style = style if text.isascii() and text.isalpha() else replace(style, alphabet="")
            sign.hangs = text in LARGE or (text in FENCES and not _is_ordinary(sign.ink))
            if UNKNOWN in text:
                sign.doubt = f"a glyph of the font {self.name} has no known character"
            elif not certain or (ink and not _fits(text, ink, sign.style)):
                sign.doubt = f"a glyph of the font {self.name} may not be the {text} that it is read as"
        letters = [sign for sign in self.signs.values() if sign.text.isalnum()]
        if sum(bool(sign.doubt) for sign in letters) > max(1, 0.3 * len(letters)):
            for sign in letters:
                sign.doubt = sign.doubt or f"the font {self.name} gives wrong characters for its glyphs"

    def _claim(self, sign: Sign, program: Program) -> Claim:
        simple = not isinstance(self.font, CIDFont)
        name = self.font.encoding.get(sign.code, "") if simple else program.name(sign.code)
        text = self._character(sign, name, program)
        position = encodings.position_of(name) if simple else None
        if position is None and len(text) == 1 and (text < "\u0100" or "\uf000" <= text <= "\uf0ff"):
            position = ord(text) & 0xFF
        if position is None and simple and program.truetype:
            position = sign.code
        if not text.strip() or any(unicodedata.category(one) in ("Co", "Cc", "Cn", "Cs") for one in text):
            text = text if text == encodings.TAIL else UNKNOWN
        return Claim(program, sign.code, text, name, position)

    def _character(self, sign: Sign, name: str, program: Program) -> str:
        code, mapped = sign.code, encodings.public(sign.text)
        simple = not isinstance(self.font, CIDFont)
        private = len(mapped) == 1 and "\uf000" <= mapped <= "\uf0ff"
        family = re.sub(r"[- ]|^tt(?=cm|dc)", "", self.name.lower())
        unmapped = simple and program.truetype and not self._has_map
        if (layout := _first(_PRIVATE_LAYOUTS, family)) and (private or unmapped or (simple and "extra" in family)):
            return layout.get(ord(mapped) & 0xFF if private else code, "")
        if (layout := _first(_TEX_LAYOUTS, family)) and unmapped:
            return layout.get(encodings.tex_code(code), "")
        by_name = encodings.named(name)
        if not self._has_map:
            return by_name or (bytes([code]).decode("cp1252", "ignore") if unmapped or self._is_type3 else "")
        usable = mapped.isprintable() and mapped.strip() and UNKNOWN not in mapped
        if by_name and (not usable or layout or name in encodings.NAMES or re.search("[Bb]ig|display|text$", name)):
            return by_name
        return mapped

    @property
    def _is_type3(self) -> bool:
        return isinstance(self.font, Type3Font)

    @property
    def _has_map(self) -> bool:
        return bool(getattr(self.font, "tounicode", None) or getattr(self.font, "unicode_map", None))


def _first(layouts: dict[str, dict[int, str]], family: str) -> dict[int, str] | None:
    return next((layout for start, layout in layouts.items() if family.startswith(start)), None)


def _is_ordinary(bracket: Ink) -> bool:
    return bracket.top - bracket.bottom < 1.1 and 0.15 < (bracket.top + bracket.bottom) / 2 < 0.4


def _usual_ink(text: str, width: float) -> Ink:
    """For a font that is not embedded."""
    if text in COMBINING:
        return Ink(0, 0.52, width, 0.66)
    top = 0.46 if text in "acegmnopqrsuvwxyzαγεηικμνπρστυχω=−-.," else 0.69
    return Ink(0, -0.21 if text in "gjpqyβγζημξρϕφχψ()[]{}|," else 0, width, top)


def _fits(text: str, ink: Ink, style: Style) -> bool:
    """Whether a glyph reaches as high and as low as its character does in any typeface."""
    if len(text) != 1 or style.alphabet:
        return True
    if text in "acemnorsuvw":
        return ink.bottom > -0.1 and 0.3 < ink.top < 0.63
    if text in "bdhklABCDEFGHIKLMNOPRSTUVWXYZ":
        return ink.bottom > -0.12 and ink.top > 0.4
    if text.isdigit() and text.isascii():
        return ink.top > 0.35 and 0.35 < ink.top - ink.bottom < 0.9
    if text in "¼½¾":
        return ink.top - ink.bottom > 0.55 and ink.bottom > -0.12
    if text in "ðÞþ":
        return not style.math and (ink.bottom > -0.1 or (text == "þ" and ink.top > 0.62))
    return True
