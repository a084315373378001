"""Characters by their part in a formula, and their spelling in LaTeX."""

import unicodedata

from verify.documents.pdf.atoms import Style

UNKNOWN = "\ufffd"


def pairs(table: str) -> dict[str, str]:
    words = table.split()
    return dict(zip(words[::2], words[1::2], strict=True))


GREEK = pairs(
    r"""α \alpha β \beta γ \gamma δ \delta ϵ \epsilon ε \varepsilon ζ \zeta η \eta θ \theta ϑ \vartheta ι \iota
    κ \kappa ϰ \varkappa λ \lambda μ \mu ν \nu ξ \xi π \pi ϖ \varpi ρ \rho ϱ \varrho σ \sigma ς \varsigma τ \tau
    υ \upsilon ϕ \phi φ \varphi χ \chi ψ \psi ω \omega Γ \Gamma Δ \Delta Θ \Theta Λ \Lambda Ξ \Xi Π \Pi Σ \Sigma
    Υ \Upsilon Φ \Phi Ψ \Psi Ω \Omega ϝ \digamma"""
)
RELATIONS = pairs(
    r"""= = < < > > ≤ \leq ≥ \geq ≠ \neq ≈ \approx ≡ \equiv ∼ \sim ≃ \simeq ≅ \cong ∝ \propto ≪ \ll ≫ \gg ∈ \in
    ∉ \notin ∋ \ni ⊂ \subset ⊃ \supset ⊆ \subseteq ⊇ \supseteq → \to ← \leftarrow ↔ \leftrightarrow ⇒ \Rightarrow
    ⇐ \Leftarrow ⇔ \Leftrightarrow ↦ \mapsto ≔ := ≕ =: ≜ \triangleq ≐ \doteq ≺ \prec ≻ \succ ⪯ \preceq ⪰ \succeq
    ≲ \lesssim ≳ \gtrsim ↑ \uparrow ↓ \downarrow ↗ \nearrow ↘ \searrow ≢ \not\equiv ≮ \nless ≯ \ngtr ≰ \nleq ≱ \ngeq
    ↛ \nrightarrow ⊄ \not\subset ⊈ \nsubseteq ⇌ \rightleftharpoons ≶ \lessgtr ≷ \gtrless"""
)
OPERATIONS = pairs(
    r"""+ + − - ± \pm ∓ \mp × \times ⋅ \cdot ÷ \div ∗ * ∘ \circ ∪ \cup ∩ \cap ∧ \wedge ∨ \vee ⊕ \oplus ⊗ \otimes
    ∖ \setminus ⋆ \star ⊙ \odot ⋄ \diamond"""
)
LARGE = pairs(r"∑ \sum ∏ \prod ∫ \int ∮ \oint ∬ \iint ⋃ \bigcup ⋂ \bigcap")
SYMBOLS = pairs(
    r"""∞ \infty ∂ \partial ∇ \nabla ∀ \forall ∃ \exists ∅ \emptyset ℓ \ell ℜ \Re ℑ \Im ℏ \hbar ′ \prime ⊤ \top
    ⊥ \perp ⋯ \cdots ⋮ \vdots ⋱ \ddots ¬ \neg ℘ \wp ℵ \aleph √ \surd ‖ \| ⟨ \langle ⟩ \rangle ⌊ \lfloor ⌋ \rfloor
    ⌈ \lceil ⌉ \rceil △ \triangle ∴ \therefore ∵ \because"""
)
SHARED = pairs(  # with prose
    r"""{ \{ } \} % \% # \# & \& $ \$ _ \_ … \ldots † \dagger ‡ \ddagger • \bullet ° \circ – - — - ’ \prime ' \prime
    \ \setminus ~ \sim ^ \wedge □ \square ı i ȷ j"""
)
SPELLING = GREEK | RELATIONS | OPERATIONS | LARGE | SYMBOLS | SHARED
OPENING, CLOSING, BARS = frozenset("([{⟨⌊⌈"), frozenset(")]}⟩⌋⌉"), frozenset("|‖")
FENCES = OPENING | CLOSING | BARS
SQUARES = frozenset("□■∎◻◼▪☐❑⊓⊔")
ACCENTS = {
    "\u0307": r"\dot", "\u0308": r"\ddot", "\u0304": r"\bar", "\u0302": r"\hat", "\u0303": r"\tilde", "\u20d7": r"\vec",
    "\u030c": r"\check", "\u0306": r"\breve", "\u0301": r"\acute", "\u0300": r"\grave", "\u030a": r"\mathring",
    "\u20db": r"\dddot",
}  # fmt: skip
COMBINING = {mark: mark for mark in ACCENTS} | pairs(
    "˙ \u0307 ¨ \u0308 ¯ \u0304 ˉ \u0304 ‾ \u0304 \u0305 \u0304 ˆ \u0302 ^ \u0302 ˜ \u0303 ~ \u0303 ˇ \u030c ˘ \u0306 "
    "´ \u0301 ` \u0300 ˚ \u030a"
)
FUNCTIONS = frozenset(
    {"ln", "log", "exp", "max", "min", "sup", "inf", "lim", "liminf", "limsup", "det", "arg", "dim", "ker", "deg"}
    | {"sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "arcsin", "arccos", "arctan"}
)
OPERATOR_NAMES = frozenset({"tr", "Tr", "trace", "diag", "sign", "sgn", "Re", "Im", "rank", "Det"})

_SAME = pairs(
    """µ μ ∆ Δ Ω Ω ϒ Υ ɛ ε ɸ ϕ ∊ ϵ ⩽ ≤ ⩾ ≥ ≦ ≤ ≧ ≥ · ⋅ ∙ ⋅ ∣ | ∥ ‖ 〈 ⟨ 〉 ⟩ ⟶ → ⟹ ⇒ ⟺ ⇔ ⟵ ← ⟸ ⇐ ⟼ ↦ ∕ / ⁄ /
    ∶ : ‐ - ‑ - ‒ – ⁎ ∗ ◦ ∘ ʹ ′ ″ ′′ ‴ ′′′ ﬁ fi ﬂ fl ﬀ ff ﬃ ffi ﬄ ffl ﬅ st ﬆ st Α A Β B Ε E Ζ Z Η H Ι I Κ K Μ M Ν N
    Ο O Ρ P Τ T Χ X ο o Ʌ Λ ˂ < ˃ > ＝ = ＋ + （ ( ） ) ， , ⊺ ⊤ ⌀ ∅ \u20d2 | \u20e6 ‖ │ |"""
) | {"\u00ad": "-", "\u2329": "⟨", "\u232a": "⟩", "\u2126": "Ω"}
_ALPHABETS = {"SCRIPT": "mathcal", "DOUBLE-STRUCK": "mathbb", "FRAKTUR": "mathfrak", "BLACK-LETTER": "mathfrak"}


def plain(text: str, style: Style) -> tuple[str, Style]:
    """One spelling for each character; what Unicode's mathematical alphabets say goes into the style."""
    if len(text) == 2 and text[0] == text[1] and (ord(text[0]) > 0xFF or style.math):
        text = text[0]  # Word maps a glyph of a formula to its character twice
    if len(text) == 1 and style.math and 0xD400 <= ord(text) <= 0xD7FF:
        text = chr(ord(text) + 0x10000)  # cut to 16 bits
    if len(text) == 1 and (0x1D400 <= ord(text) <= 0x1D7FF or text in "ℎℬℰℱℋℐℒℳℛℯℊℴℂℍℕℙℚℝℤℭℌℨⅆⅇ"):
        name = unicodedata.name(text, "")
        alphabet = next((_ALPHABETS[word] for word in _ALPHABETS if word in name and text not in "ⅆⅇ"), "")
        style = style._replace(math=True, italic="ITALIC" in name or text == "ℎ", bold="BOLD" in name)
        style = style._replace(alphabet=alphabet)
        text = chr(int(parts[-1], 16)) if (parts := unicodedata.decomposition(text).split()) else UNKNOWN
    return "".join(_SAME.get(character, character) for character in text), style


def is_mathematical(text: str) -> bool:
    """Whether prose has no use for this character."""
    return text[:1] in _MATHEMATICAL


_MATHEMATICAL = frozenset(GREEK | RELATIONS | OPERATIONS | LARGE | SYMBOLS) | {"|", UNKNOWN}


def is_known(text: str) -> bool:
    """Whether a character has a part in formulas, or in the prose between them."""
    return text < "\u0250" or text in _KNOWN


_KNOWN = frozenset([*SPELLING, *COMBINING, *SQUARES, *"‘“”′′′", "′′", "′′′", *"⎛⎜⎝⎞⎟⎠⎡⎢⎣⎤⎥⎦⎧⎨⎩⎪⎫⎬⎭⎷⌠⌡⎮⏐⎯⏞⏟\u0338ﬃ"])
