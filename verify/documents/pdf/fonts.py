"""What each code of a font stands for, and whether that can be trusted."""

import re
import unicodedata
from dataclasses import dataclass

from playa.font import CIDFont, Font, Type3Font

from verify.documents.pdf import encodings
from verify.documents.pdf.atoms import Style
from verify.documents.pdf.characters import COMBINING, FENCES, LARGE, UNKNOWN, plain
from verify.documents.pdf.disguises import Claim, fits, is_well_known, unmasked
from verify.documents.pdf.outlines import BLANK, Ink, Program, slant_of, weight_of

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
_STEMMED = frozenset("bdhklmnpqrtuBDEFHILPRT")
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
    font: str
    ink: Ink = BLANK
    doubt: str = ""
    em: float = 1  # in units of the font size, which a bitmap font need not heed
    hangs: bool = False  # it is centred on the axis, wherever its origin is


class Face:
    def __init__(self, font: Font) -> None:
        self.font = font
        self.name = re.sub(r"^[A-Z]{6}\+", "", font.basefont)
        self.signs: dict[int, Sign] = {}
        self._strings: dict[bytes, list[Sign]] = {}
        self.is_mirrored = False  # by the page, which a font that draws its glyphs itself may undo
        self.has_spaces = not isinstance(font, CIDFont)  # whether the spacing of words applies
        self.style = Style(
            italic=bool(_ITALIC.search(self.name)) or abs(font.italic_angle) > 5,
            bold=bool(_BOLD.search(self.name)),
            math=bool(_MATH.search(self.name)),
            alphabet=next((alphabet for alphabet, names in _ALPHABETS.items() if names.search(self.name)), ""),
        )

    def signs_of(self, string: bytes) -> list[Sign]:
        if (known := self._strings.get(string)) is None:
            known = self._strings[string] = [self._sign(code, text) for code, text in self.font.decode(string)]
        return known

    def _sign(self, code: int, text: str) -> Sign:
        if code not in self.signs:
            self.signs[code] = Sign(code, text, self.font.hdisp(code), self.style, self.name)
        return self.signs[code]

    def settle(self) -> None:
        """Decide on all the glyphs that the document uses, since one that lies casts doubt on the others."""
        program = Program(self.font, self.is_mirrored)
        inks = {code: program.ink(code) for code in self.signs}
        if self._is_type3:
            self._rescale(inks)
        for code, sign in self.signs.items():
            if inks[code] == BLANK and sign.text.isalnum() and program.truetype:
                inks[code] = None  # its outline was not found, and it must not vanish for that
        claims = [self._claim(sign, program) for sign in self.signs.values() if inks[sign.code] != BLANK]
        claims = [claim for claim in claims if inks[claim.code] or not self.signs[claim.code].text.isspace()]
        for sign in self.signs.values():
            sign.text = ""
        if not is_well_known(self.name):
            self._style_by_outlines(claims)
        corrected = (
            {}
            if self.style.alphabet and not self.style.math
            else unmasked(self.name, claims, self.style.math and not self.style.alphabet)
        )
        if sum(corrected.get(c.code, (c.text,))[0] != c.text for c in claims) > len(claims) / 2:
            self.style = self.style._replace(math=True)
        for claim in claims:
            sign, ink = self.signs[claim.code], inks[claim.code]
            text, certain = corrected.get(claim.code, (claim.text, True))
            text, style = plain(text, self.style)
            if text in ("φ", "ϕ") and ink:
                text = "ϕ" if ink.top > 0.58 else "φ"  # fonts disagree on which is which
            text = encodings.BAR if text in "\u0305‾\uf8e5" else text
            sign.text, sign.ink = text, ink or _usual_ink(text, sign.width)
            if style.alphabet and text.islower():
                text = sign.text = {"mathcall": "ℓ", "mathbbz": "ϝ"}.get(style.alphabet + text, text)
            sign.style = style if text.isascii() and text.isalpha() else style._replace(alphabet="")
            sign.hangs = text in LARGE or ((text in FENCES or text == "/") and not _is_ordinary(sign.ink))
            if UNKNOWN in text:
                sign.doubt = f"a glyph of the font {self.name} has no known character"
            elif not certain or (ink and not sign.style.alphabet and not fits(text, ink, sign.style.math)):
                sign.doubt = f"a glyph of the font {self.name} may not be the {text} that it is read as"
        letters = [sign for sign in self.signs.values() if sign.text.isalnum()]
        if self._is_type3 and not self._has_map and not self._is_text_font():
            for sign in self.signs.values():
                sign.doubt = "it is set in a bitmap font, which does not say what its glyphs are"
        if sum(bool(sign.doubt) for sign in letters) > max(1, 0.3 * len(letters)):
            for sign in letters:
                sign.doubt = sign.doubt or f"the font {self.name} gives wrong characters for its glyphs"

    def give_up(self) -> None:
        for sign in self.signs.values():
            sign.text = "" if sign.text.isspace() else plain(sign.text, self.style)[0] or UNKNOWN
            sign.ink, sign.doubt = _usual_ink(sign.text, sign.width), f"the font {self.name} is damaged"

    def _rescale(self, inks: dict[int, Ink | None]) -> None:
        tops = sorted(ink.top for ink in inks.values() if ink)
        if tops and not 0.3 < (tall := tops[len(tops) * 4 // 5]) < 1.2 and tall > 0 and abs(self.font.matrix[0]) > 0.1:
            em = tall / 0.69
            for code, sign in self.signs.items():
                sign.em, sign.width, ink = em, sign.width / em, inks[code]
                inks[code] = ink and Ink(*(edge / em for edge in ink))

    def _is_text_font(self) -> bool:
        """TeX's fonts for formulas have no stop or comma where a font for prose has them."""
        texts = {sign.text for sign in self.signs.values() if not sign.doubt and sign.ink.top < 0.8}
        stops = [sign for sign in self.signs.values() if sign.text in (".", ",") and sign.ink.top < 0.25]
        return sum(text.islower() for text in texts) >= (3 if stops else 15) and not any(
            sign.text in (":", ";") and sign.ink.top < 0.25 for sign in self.signs.values()
        )

    def _style_by_outlines(self, claims: list[Claim]) -> None:
        """For a font whose name says nothing."""
        stems = [claim for claim in claims if claim.text in _STEMMED][:3]
        if outline := [contour for claim in stems for contour in claim.program.outline(claim.code)]:
            italic, bold = self.style.italic or slant_of(outline) > 0.1, self.style.bold or weight_of(outline) > 0.093
            self.style = self.style._replace(italic=italic, bold=bold)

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
            text = text if text in (encodings.TAIL, "\uf8e5") else UNKNOWN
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
            return layout.get(code if family.startswith("dc") else encodings.tex_code(code), "")
        by_name = encodings.named(name)
        if self._is_type3 and not self._has_map and not by_name and code < 32:
            return encodings.LIGATURES.get(code, "")
        if (
            simple
            and not (name or self._has_map or unmapped or self._is_type3)
            and code in (127, 129, 141, 143, 144, 157)
        ):
            return "•"  # as the standard has it for the gaps in the Windows encoding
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
