"""Characters and scripts as the LaTeX that prints them."""

import re
import unicodedata

from verify.notation.names import GREEK
from verify.notation.tokens import INVISIBLE, LOOKALIKES

NAMED = """
≤:le ⩽:le ≦:le ≥:ge ⩾:ge ≧:ge ≠:ne ≈:approx ≃:simeq ≅:cong ∼:sim ≡:equiv ≜:triangleq ≪:ll ≫:gg ∝:propto ×:times
·:cdot ⋅:cdot ∙:cdot ±:pm ∓:mp ∘:circ •:bullet ∞:infty ∂:partial ∇:nabla ∑:sum ∏:prod ∫:int ∈:in ∊:in ∉:notin
⊂:subset ⊆:subseteq ∪:cup ∩:cap ∖:setminus ∀:forall ∃:exists →:to ⟶:to ↦:mapsto ⇒:Rightarrow ⟹:Rightarrow ⇔:iff
⟺:iff ∴:therefore …:ldots ⋯:cdots ⋮:vdots ⋱:ddots ⊤:top †:dagger ∧:wedge ∨:vee ℜ:Re ∆:Delta △:Delta µ:mu
ɛ:varepsilon ε:varepsilon φ:varphi ϒ:Upsilon Ω:Omega ∅:emptyset ⟨:langle 〈:langle ⟩:rangle 〉:rangle □:square √:surd
\\:backslash
"""
COMMANDS = {pair[0]: pair[2:] for pair in NAMED.split()}
SIGNS = {
    **LOOKALIKES, **{sign: "\\" + sign for sign in "{}%#$"}, "″": "''", "‴": "'''", "≔": ":=", "∣": "|", "∥": r"\|",
    "‖": r"\|", "ⅆ": "d", "ⅇ": "e", "~": r"\sim ", "&": r"\text{and}", "\u2003": r"\hspace{1em}", ";": ";", "，": ",",
    **dict.fromkeys(INVISIBLE + "\u2063\u2064", ""),
}  # fmt: skip
ACCENTS = {
    **dict.fromkeys("˙\u0307.·⋅•∙", "dot"), **dict.fromkeys("¨\u0308", "ddot"), **dict.fromkeys("^ˆ\u0302∧⌢", "hat"),
    **dict.fromkeys("¯‾ˉ\u0304\u0305_-−–—―", "bar"), **dict.fromkeys("~˜∼\u0303", "tilde"),
    **dict.fromkeys("ˇ\u030c", "check"), **dict.fromkeys("˘\u0306", "breve"), **dict.fromkeys("→⇀\u20d7", "vec"),
    **dict.fromkeys("´\u0301", "acute"),
}  # fmt: skip
ALPHABETS = {"script": "mathcal", "fraktur": "mathfrak", "black-letter": "mathfrak", "double-struck": "mathbb"}
FUNCTIONS = re.compile(r"exp|ln|log|sin|cos|tan|max|min|det|lim|limsup|liminf|sup|inf")
OPERATORS = re.compile(r"[tT]r(ace)?|Det|diag|sign|sgn")
WORDS = re.compile(r"(?i)and|or|if|for|where|with|when|then|otherwise|else|all|as|is|let")
# The font Symbol puts Greek letters and signs at the codes of Latin ones.
SYMBOL_FONT = {
    **dict(zip("abcdefghijklmnpqrstuvwxyz", "αβχδεϕγηιφκλμνπθρστυϖωξψζ", strict=True)),
    **dict(zip("DFGJLPQSUWXY", "ΔΦΓϑΛΠΘΣΥΩΞΨ", strict=True)),
    **dict(zip("\xa2\xa3\xa5\xae\xb1\xb3\xb4\xb6\xb9\xba\xbb\xce\xd7\xe5-", "′≤∞→±≥×∂≠≡≈∈⋅∑−", strict=True)),
}
SCRIPTED = {mark: re.compile(rf"\{mark}\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}(?:[_^]\{{[^{{}}]*\}})?$") for mark in "_^"}


def tex_of(text: str, alphabet: str = "") -> str:
    """Characters of a formula. The alphabet is a `mathvariant`, which changes capitals only."""
    return "".join(_character(character, alphabet) for character in unicodedata.normalize("NFC", text))


def _character(character: str, alphabet: str) -> str:
    if character in SIGNS or character in COMMANDS:
        return SIGNS[character] if character in SIGNS else f"\\{COMMANDS[character]} "
    if character in GREEK:
        return f"\\{GREEK[character]} "
    if character.isspace():
        return " " if character.isascii() else r"\ "
    if not character.isascii():
        parts, flat = unicodedata.normalize("NFD", character), unicodedata.normalize("NFKC", character)
        if len(parts) == 2 and parts[1] in ACCENTS:
            return rf"\{ACCENTS[parts[1]]}{{{_character(parts[0], alphabet)}}}"
        if flat == character or unicodedata.decomposition(character).startswith(("<su", "<frac")):
            return character
        return tex_of(flat, unicodedata.name(character, "").lower())
    font = next((command for name, command in ALPHABETS.items() if name in alphabet), "")
    return rf"\{font}{{{character}}}" if font and character.isupper() else character


def word_of(text: str, alphabet: str = "", prose: bool = False) -> str:
    """A run of characters, which may be a function's name, or words if it is set as prose."""
    word = text.strip()
    if FUNCTIONS.fullmatch(word):
        return f"\\{word} "
    if OPERATORS.fullmatch(word):
        return rf"\mathrm{{{word}}}"
    if WORDS.fullmatch(word) and (prose or word not in ("as", "is", "or")) and word[1:].islower():
        return rf"\text{{{word}}}"
    if not prose or not re.search(r"[A-Za-z][a-z]{2}|\b(?:if|or|as|is|at|in|to|of)\b", word):
        return tex_of(text, alphabet)
    parts = re.split(r"([A-Za-z][a-z]+(?:[ \xa0-][A-Za-z][a-z]+)*)", text)
    return "".join(rf"\text{{{part}}}" if k % 2 else tex_of(part, alphabet) for k, part in enumerate(parts))


def scripted(base: str, lower: str = "", upper: str = "") -> str:
    """As it prints: scripts belong to the end of the base, whatever the file groups with it."""
    base = base.strip() or "{}" * bool(lower.strip() and upper.strip())
    for mark, script in (("_", lower), ("^", upper)):
        script = re.sub(r"^(?:\\ |\s)+|(?:\\ |\s)+$", "", script[:5000])
        if mark == "^" and set(script) == {"'"}:
            base += script
        elif script:
            base = f"{{{base}}}" if SCRIPTED[mark].search(base[-200:]) else base
            base += f"{mark}{{{script}}}"
    return base


def accented(base: str, mark: str) -> str | None:
    return rf"\{ACCENTS[mark]}{{{base.strip()}}}" if mark in ACCENTS else None


def array(rows: list[list[str]]) -> str:
    """A table of formulas. The brackets round it tell later whether it is a matrix, cases or a system."""
    if len(rows) == 1 and len(rows[0]) == 1:
        return rows[0][0]
    return r"\begin{array}{l}" + r" \\ ".join(" & ".join(row) for row in rows) + r"\end{array}"


def doubt_about(tex: str) -> str:
    unknown = re.search(r"[\ue000-\uf8ff\ufffd]", tex)
    return f"the character U+{ord(unknown[0]):04X} has no known meaning" if unknown else ""
