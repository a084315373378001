"""What the two lexers share: the tokens of the grammar, and the signs and functions that they know."""

from typing import NamedTuple

from verify.notation.names import Vocabulary
from verify.notation.tree import FormulaError, Span

MAX_LENGTH = 200_000  # characters
MAX_NESTING = 100

FUNCTIONS = frozenset({
    "sqrt", "exp", "log", "abs", "min", "max", "cases", "dot", "diff", "sensitivity", "det", "trace", "inv",
    "transpose", "identity", "entry", "block", "jacobian", "compound", "norm_1", "norm_inf", "lozinskii_1",
    "lozinskii_inf", "left_null", "right_null", "centre_a", "centre_b", "divergence", "coeff", "hurwitz", "rootof",
    "arccos", "subs", "lag", "hamiltonian", "optimal", "ito", "diffusion", "quasi", "modulus", "hopf", "frequency",
    "crossing", "shortfall", "initial", "final", "peak",
})  # fmt: skip
SYNONYMS = {"ln": "log", "tr": "trace", "Tr": "trace"} | {
    name.title(): name for name in ("abs", "min", "max", "exp", "log", "sqrt")
}
CLOSING = {"(": ")", "[": "]", "{": "}", "": "", "|": "|"}

# Typographic forms, as they come from a PDF or a word processor.
LOOKALIKES = {
    **dict.fromkeys("−–—‐‑‒﹣－", "-"), **dict.fromkeys("∗⋆＊", "*"), **dict.fromkeys("′’ʹ", "'"),
    "∕": "/", "⁄": "/", "÷": "/", "＋": "+", "＝": "=", "（": "(", "）": ")",
}  # fmt: skip
INVISIBLE = "\u200b\u200c\u200d\u2060\u2061\u2062\ufeff\u00ad"
SIGNS = {
    **{sign: ("SIGN", sign) for sign in "+-±∓"},
    **dict.fromkeys("*×·⋅∙", ("TIMES", "*")),
    **{sign: ("REL", sign) for sign in ("=", "<", ">", "<=", ">=", "!=")},
    **dict.fromkeys("≤⩽≦", ("REL", "<=")), **dict.fromkeys("≥⩾≧", ("REL", ">=")),
    "≠": ("REL", "!="), "==": ("REL", "="),
    "/": ("SLASH", "/"), ",": ("COMMA", ","), "'": ("PRIME", "'"), "√": ("PREFIX", "sqrt"), "|": ("BAR", "|"),
    "(": ("OPEN", "("), "[": ("OPEN", "["), ")": ("CLOSE", ")"), "]": ("CLOSE", "]"),
}  # fmt: skip
ENDS_OPERAND = ("NAME", "NUMBER", "CLOSE", "PRIME", "END")


class Token(NamedTuple):
    kind: str
    text: str
    span: Span


def function_named(word: str, vocabulary: Vocabulary) -> str | None:
    """The function that a word means. A declared name hides a built-in one."""
    if declared := vocabulary.resolve(word):
        return declared if declared in vocabulary.functions else None
    word = SYNONYMS.get(word, word)
    return word if word in FUNCTIONS else None


def bracketed(tokens: list[Token]) -> list[Token]:
    """The tokens with each bar told to open or to close, after checking that all brackets match."""
    opened: list[Token] = []
    result: list[Token] = []
    for token in tokens:
        if token.kind == "BAR":
            closes = bool(opened) and opened[-1].text == "|" and result[-1].kind in ENDS_OPERAND
            token = token._replace(kind="CLOSE" if closes else "OPEN")
        if token.kind == "OPEN":
            opened.append(token)
            if len(opened) > MAX_NESTING:
                raise FormulaError(f"brackets are nested more than {MAX_NESTING} deep", token.span)
        elif token.kind == "CLOSE":
            if not opened:
                raise FormulaError("this bracket closes none", token.span)
            if CLOSING[opened[-1].text] != token.text:
                raise FormulaError("this bracket is not closed by one of its kind", opened[-1].span)
            opened.pop()
        result.append(token)
    if opened:
        raise FormulaError("this bracket is never closed", opened[-1].span)
    return result
