"""Spellings that manuscripts use and the lexer does not know, as the ones that it does."""

import re

from verify.notation.tokens import INVISIBLE, LOOKALIKES

CHARACTERS = str.maketrans({**LOOKALIKES, **dict.fromkeys(INVISIBLE, "")})
SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<![_^])(?<![_^]\{)\\(?:mathrm|text|operatorname|mathop|textrm|mathit)(?: ?\{ ?(dt?) ?\}| (d))", r" \1\2"),
        (r"(?<![_^])\{\\rm(?: +d|\{d\})\}|ⅆ", " d"),
        (r"\\(?:stackrel|overset) ?\{(?:[^{}]|\{[^{}]*\}){0,30}\} ?\{ ?(=|\\[lg]eq?) ?\}", r"\1 "),
        (r"\\(?:stackrel|overset) ?\{ ?(?:\.|\\cdot|\\bullet|˙) ?\}", r"\\dot"),
        (r"\\dot ?\{\}", ""),
        (r"(_\{\w{1,3}) ?(?:\\to|\\rightarrow|→) ?(\w{1,3}\})", r"\1\2"),
        (r"_(?:\\circ\b|\{\\circ\})", "_0"),
        (r"_(?:\*|\\ast\b|\\star\b|\{(?:\*|\\ast|\\star)\})", "^*"),
        (r"_\{-(\w)\}", r"_{m\1}"),
        (r"_(?:\\bullet|\{\\bullet\})", "_{all}"),
        (r"_(\w|\{\w+\})_(\w|\{\w+\})", r"_{\1\2}"),
        (r"\^ ?\{\[(\w{1,3})\]\}", r"^{\1}"),
        (r"\^ ?(?:\\prime\b|\{ ?(?:\\prime|') ?\})", "'"),
        (r"(_\{[A-Z](?:_\w|_\{\w+\})?)\^\{?(\w)\}?\}", r"\1\2}"),
        (r"(?<=\d)\{,\}(?=000(?!\d))", ""),
        (r"(?<=\d)\{\.\}(?=\d)", "."),
        (r"\\cdot\s*$", "."),
    )
]


def respelled(tex: str) -> str:
    tex = tex.translate(CHARACTERS)
    for pattern, replacement in SPELLINGS:
        tex = pattern.sub(replacement, tex)
    return tex
