"""The names of glyphs and the layouts of fonts that Adobe's glyph list and a PDF's own maps do not explain."""

import re

from playa.encodingdb import name2unicode
from playa.encodings import SYMBOL_BUILTIN_ENCODING, WIN_ANSI_ENCODING

from verify.documents.pdf.characters import GREEK, pairs

NEGATION, TAIL = "\u0338", "\ue000"  # the stroke of ≠, and that of ↦
BAR = "⎯"  # a piece of the bar over a root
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
    bracehtipdownleft ⏞ bracehtipdownright ⏞ bracehtipupleft ⏟ bracehtipupright ⏟ dotlessj ȷ
    circlecopyrt ○ unionsq ⊔ intersectionsq ⊓ Box □ diamondmath ⋄ radicallow √ nequal ≠"""
)
_SIZE = re.compile(r"(?<=[a-z])([Bb]igg?|text|display)$")
_ADOBE_PIECES = dict(zip(range(0xF8EB, 0xF8FF), "⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪⎮⎞⎟⎠⎤⎥⎦⎫⎬⎭", strict=True)) | {0xF8E6: "|"}


def named(name: str) -> str:
    """The character of a glyph name, or nothing."""
    stem = name.partition(".")[0]
    if stem in NAMES:
        return NAMES[stem]
    if re.fullmatch("2[0-9a-f]{3}", stem):
        return chr(int(stem, 16))
    if found := name2unicode(name):
        return public(found)
    if (unsized := _SIZE.sub("", stem)) != stem:
        return {"union": "⋃", "intersection": "⋂"}.get(unsized) or named(unsized)
    if variant := re.fullmatch(r"([A-Za-z]{2,})\d", stem):
        return named(variant[1])
    return ""


def public(text: str) -> str:
    """Adobe's private codes for pieces of brackets, small capitals and old-style digits, as what they stand for."""
    if len(text) == 1 and 0xF730 <= ord(text) <= 0xF77A:
        return chr(ord(text) - 0xF700)
    return text.translate(_ADOBE_PIECES)


def layout_of(characters: str, first: int = 0) -> dict[int, str]:
    return {code: character for code, character in enumerate(characters, first) if character != " "}


_CAPITALS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
TEX_ITALIC = layout_of(
    f"ΓΔΘΛΞΠΣΥΦΨΩαβγδϵζηθικλμνξπρστυϕχψωεϑϖϱςφ        0123456789.,</>⋆∂{_CAPITALS}     ℓ{_CAPITALS.lower()}ıȷ℘\u20d7"
)
TEX_SYMBOLS = layout_of(
    f"−⋅×∗÷⋄±∓⊕⊖⊗⊘⊙○∘•≍≡⊆⊇≤≥⪯⪰∼≈⊂⊃≪≫≺≻←→↑↓↔↗↘≃⇐⇒⇑⇓⇔↖↙∝′∞∈∋△▽{NEGATION}{TAIL}∀∃¬∅ℜℑ⊤⊥ℵ{_CAPITALS}"
    "∪∩⊎∧∨⊢⊣⌊⌋⌈⌉{}⟨⟩|‖↕⇕∖≀√⨿∇∫⊔⊓⊑⊒§†‡¶♣♢♡♠"
)
TEX_EXTENSION = layout_of(
    "()[]⌊⌋⌈⌉{}⟨⟩|‖/∖()()[]⌊⌋⌈⌉{}⟨⟩/∖()[]⌊⌋⌈⌉{}⟨⟩/∖/∖⎛⎞⎡⎤⎣⎦⎢⎥⎧⎫⎩⎭⎨⎬⎪|⎝⎠⎜⎟⟨⟩  ∮∮      "
    f"∑∏∫⋃⋂   ∑∏∫⋃⋂     ˆˆˆ˜˜˜[]⌊⌋⌈⌉{{}}√√√√⎷{UPRIGHT}{UPRIGHT}‖  ⏞⏞⏟⏟"
)
TEX_ROMAN = layout_of("ΓΔΘΛΞΠΣΥΦΨΩﬀﬁﬂﬃﬄıȷ`´ˇ˘¯˚¸ßæœøÆŒØ !”#$%&’()*+,-./0123456789:;¡=¿?@") | layout_of(
    f"{_CAPITALS}[“]ˆ˙‘{_CAPITALS.lower()}–—˝˜¨", 65
)
TEX_TEXT = {code: named(name) for code, name in WIN_ANSI_ENCODING.items()} | {133: "ﬁ", 135: "ﬂ", 164: "ﬀ", 162: "ﬃ"}
LIGATURES = layout_of("ﬀﬁﬂﬃﬄ“”   –—    ﬀﬁﬂﬃﬄ", 11)  # of both encodings of TeX's prose
SYMBOL = {code: named(name) for code, name in SYMBOL_BUILTIN_ENCODING.items()} | {0xDB: "⇔", 0xB7: "•"}
WINGDINGS = dict.fromkeys((0x6C, 0x76, 0x9F, 0xA7, 0xB2, 0xD8, 0xFC), "•") | {
    0x6E: "■",
    0x6F: "□",
    0xA8: "□",
    0xE0: "→",
}
MT_EXTRA = {ord(code): sign for code, sign in pairs("& ˙ % ˜ $ ˆ K … L ⋯ M ⋮ O ⋱ l ℓ h ℏ @ ≜ m ∓ o ∘ ; ≃").items()}


def tex_code(code: int) -> int:
    """TrueType and some Type 1 versions of TeX's fonts move the control codes up."""
    return code - 161 if 161 <= code <= 170 else code - 163 if 173 <= code <= 195 else 127 if code == 196 else code


def position_of(name: str) -> int | None:
    """Typesetting systems name a glyph after its position in the font, as if every font held Latin letters."""
    if numbered := re.fullmatch(r"[Cca](\d{1,3})", name):
        return int(numbered[1])
    if numbered := re.fullmatch(r"G([0-9A-F]{2})", name):
        return int(numbered[1], 16)
    return _POSITIONS.get(name)


def _by_key(table: str) -> dict[int, str]:
    return {ord(key): character for key, character in pairs(table).items()}


def _numbered(prefix: str, first: int, characters: str) -> dict[str, str]:
    return {f"{prefix}{number}": character for number, character in layout_of(characters, first).items()}


_POSITIONS = {name: code for code, name in reversed(WIN_ANSI_ENCODING.items())} | {"ffi": 256, "space": 32}
SCRIPT_CAPITALS = layout_of("𝒜ℬ𝒞𝒟ℰℱ𝒢ℋℐ𝒥𝒦ℒℳ𝒩𝒪𝒫𝒬ℛ𝒮𝒯𝒰𝒱𝒲𝒳𝒴𝒵", 65)

# Layouts that hide behind Latin names. One is believed only where the outlines agree with it.
DISGUISED = (
    TEX_SYMBOLS | SCRIPT_CAPITALS | {138: "]"} | _by_key("¼ = ½ [ ð ( Þ ) þ +"),
    TEX_ITALIC,
    TEX_EXTENSION | {256: BAR, 240: "∫", 208: "∫"},
    TEX_ROMAN | {128: "¨"},
    SYMBOL,
    MT_EXTRA,
    layout_of("αβγδεζηθικλμνξoπρστυφχψω", 97) | _by_key("/ ϕ # ϑ . ϱ C Γ D Δ H Θ K Λ N Ξ P Π R Σ U Φ W Ψ X Ω ! Υ"),
    layout_of("αβψδεϕγ ιφκλμνωπ ρστυ χξθζ", 97) | _by_key("Z η E ϵ W ϑ R ϱ G Γ D Δ Y Θ L Λ X Ξ P Π S Σ F Φ C Ψ O Ω"),
    layout_of("αβψδϵϕγηιξκλμνoπϑρστθωφχυζ", 97)
    | layout_of("″+−×÷=±∓°′", 48)
    | _by_key("« ε , < . > # ≤ $ ≥ ` ∞ ; ≡ Þ ≠ D Δ F Φ G Γ L Λ P Π Q Θ S Σ V Ω C Ψ J Ξ"),
    _by_key("o < 4 > p ≤ X ≥ q ∂ a ≠ N ∞ B ∼ E ≈ 7 ± - → 5 ≪ b ≫ & □ ' ■ r ≤ Z ≥ A ∈"),
    _by_key("6 ≤ P ≥ > ≥ o ∂ 5 < 4 ≤ h □ , ≜ M △ : →") | {3: "□", 4: "■"},
    SCRIPT_CAPITALS,
    layout_of("𝔸𝔹ℂ𝔻𝔼𝔽𝔾ℍ𝕀𝕁𝕂𝕃𝕄ℕ𝕆ℙℚℝ𝕊𝕋𝕌𝕍𝕎𝕏𝕐ℤ", 65),
)
# The numbers of two catalogues of glyphs, checked in the same way.
CATALOGUED = (
    _numbered("afii", 9825, "αβ γδεϵ ζηθικλμνξoπ ρσςτυφχψω")
    | _numbered("H", 9251, "αβγδεζηθικλμνξoπρσςτυφχψω ϑϕ ϵ")
    | _numbered("H", 9003, "ΓΔ   Θ  Λ  Ξ Π Σ ΥΦ ΨΩ")
    | _numbered("H", 11001, "+−×÷=±∓∝∞ ∼ ≡ ≈     <>")
    | pairs("H11032 ′ H11080 ⋅ H11128 ∂ H11349 ≤ H11350 ≥ H11569 ∗")
)
