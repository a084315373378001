"""The names of glyphs and the layouts of fonts that Adobe's glyph list and a PDF's own maps do not explain."""

import re

from playa.encodingdb import name2unicode
from playa.encodings import SYMBOL_BUILTIN_ENCODING

from verify.documents.pdf.characters import GREEK, pairs

NEGATION, TAIL = "\u0338", "\ue000"  # the stroke of ≠, and that of ↦
UPRIGHT = "⏐"  # a straight piece of any tall sign

NAMES = {name[1:]: letter for letter, name in GREEK.items()} | pairs(
    f"""epsilon ε epsilon1 ϵ theta1 ϑ phi1 φ pi1 ϖ rho1 ϱ sigma1 ς kappa1 ϰ prime ′ minute ′ partialdiff ∂ lscript ℓ
    vector \u20d7 star ⋆ asteriskmath ∗ periodcentered ⋅ openbullet ∘ circlemultiply ⊗ circleplus ⊕ circledot ⊙
    lessmuch ≪ greatermuch ≫ similarequal ≃ negationslash {NEGATION} mapsto {TAIL} owner ∋ triangle △ Rfractur ℜ
    Ifractur ℑ latticetop ⊤ bardbl ‖ nabla ∇ lessorequalslant ≤ greaterorequalslant ≥ lessdblequal ≤ greaterdblequal ≥
    lessorsimilar ≲ greaterorsimilar ≳ square □ squaresolid ■ defines ≜ notequal ≠ precedesequal ⪯ followsequal ⪰
    follows ≻ arrownortheast ↗ arrowsoutheast ↘ angbracketleft ⟨ angbracketright ⟩ floorleft ⌊ floorright ⌋
    ceilingleft ⌈ ceilingright ⌉ hatwide ˆ hatwider ˆ hatwidest ˆ tildewide ˜ tildewider ˜ tildewidest ˜ summation ∑
    product ∏ contintegral ∮ vextendsingle | vextenddouble ‖ parenlefttp ⎛ parenleftex ⎜ parenleftbt ⎝ parenrighttp ⎞
    parenrightex ⎟ parenrightbt ⎠ bracketlefttp ⎡ bracketleftex ⎢ bracketleftbt ⎣ bracketrighttp ⎤ bracketrightex ⎥
    bracketrightbt ⎦ bracelefttp ⎧ braceleftmid ⎨ braceleftbt ⎩ bracerighttp ⎫ bracerightmid ⎬ bracerightbt ⎭ braceex ⎪
    radicalbt ⎷ radicalvertex {UPRIGHT} radicaltp {UPRIGHT} arrowvertex | integraltp ⌠ integralex ⎮ integralbt ⌡
    bracehtipdownleft ⏞ bracehtipdownright ⏞ bracehtipupleft ⏟ bracehtipupright ⏟ dotlessj ȷ"""
)
_SIZE = re.compile(r"(?<=[a-z])([Bb]igg?|text|display)$")
_ADOBE_PIECES = dict(zip(range(0xF8EB, 0xF8FF), "⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪⎮⎞⎟⎠⎤⎥⎦⎫⎬⎭", strict=True)) | {0xF8E6: "|"}


def named(name: str) -> str:
    """The character of a glyph name, or nothing."""
    stem = name.partition(".")[0]
    if stem in NAMES:
        return NAMES[stem]
    if found := name2unicode(name):
        return public(found)
    if (unsized := _SIZE.sub("", stem)) != stem:
        return {"union": "⋃", "intersection": "⋂"}.get(unsized) or named(unsized)
    if (variant := re.fullmatch(r"([A-Za-z]{2,})\d", stem)) and len(variant[1]) > 2:
        return named(variant[1])
    return ""


def public(text: str) -> str:
    """Adobe's private codes for pieces of brackets, small capitals and old-style digits, as what they stand for."""
    if len(text) == 1 and 0xF730 <= ord(text) <= 0xF77A:
        return chr(ord(text) - 0xF700)
    return text.translate(_ADOBE_PIECES)


def _layout(characters: str, first: int = 0) -> dict[int, str]:
    return {code: character for code, character in enumerate(characters, first) if character != " "}


_CAPITALS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
TEX_ITALIC = _layout(
    f"ΓΔΘΛΞΠΣΥΦΨΩαβγδϵζηθικλμνξπρστυϕχψωεϑϖϱςφ        0123456789.,</>⋆∂{_CAPITALS}     ℓ{_CAPITALS.lower()}ıȷ℘\u20d7"
)
TEX_SYMBOLS = _layout(
    f"−⋅×∗÷⋄±∓⊕⊖⊗⊘⊙○∘•≍≡⊆⊇≤≥⪯⪰∼≈⊂⊃≪≫≺≻←→↑↓↔↗↘≃⇐⇒⇑⇓⇔↖↙∝′∞∈∋△▽{NEGATION}{TAIL}∀∃¬∅ℜℑ⊤⊥ℵ{_CAPITALS}"
    "∪∩⊎∧∨⊢⊣⌊⌋⌈⌉{}⟨⟩|‖↕⇕∖≀√⨿∇∫⊔⊓⊑⊒§†‡¶♣♢♡♠"
)
TEX_EXTENSION = _layout(
    "()[]⌊⌋⌈⌉{}⟨⟩|‖/∖()()[]⌊⌋⌈⌉{}⟨⟩/∖()[]⌊⌋⌈⌉{}⟨⟩/∖/∖⎛⎞⎡⎤⎣⎦⎢⎥⎧⎫⎩⎭⎨⎬⎪|⎝⎠⎜⎟⟨⟩  ∮∮      "
    f"∑∏∫⋃⋂   ∑∏∫⋃⋂     ˆˆˆ˜˜˜[]⌊⌋⌈⌉{{}}√√√√⎷{UPRIGHT}{UPRIGHT}‖  ⏞⏞⏟⏟"
)
TEX_ROMAN = _layout("ΓΔΘΛΞΠΣΥΦΨΩﬀﬁﬂﬃﬄıȷ`´ˇ˘¯˚¸ßæœøÆŒØ !”#$%&’()*+,-./0123456789:;¡=¿?@") | _layout(
    f"{_CAPITALS}[“]ˆ˙‘{_CAPITALS.lower()}–—˝˜¨", 65
)
SYMBOL = {code: named(name) for code, name in SYMBOL_BUILTIN_ENCODING.items()}
MT_EXTRA = {ord(code): sign for code, sign in pairs("& ˙ % ˜ $ ˆ K … L ⋯ M ⋮ O ⋱ l ℓ h ℏ @ ≜ m ∓ o ∘ ; ≃").items()}


def tex_code(code: int) -> int:
    """TrueType and some Type 1 versions of TeX's fonts move the control codes up."""
    return code - 161 if 161 <= code <= 170 else code - 163 if 173 <= code <= 195 else 127 if code == 196 else code
