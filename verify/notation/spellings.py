"""Spellings that manuscripts use and the lexer does not know, as the ones that it does."""

import re
from collections.abc import Callable

from verify.notation.names import LETTER_COMMANDS
from verify.notation.tokens import INVISIBLE, LOOKALIKES


def _balanced(match: re.Match[str]) -> str:
    """A marked letter without the braces round it, unless these are the argument of a command."""
    is_argument = re.search(r"(?:[_^}]|\\[A-Za-z]+)$", match.string[max(0, match.start() - 12) : match.start()])
    return match[0] if is_argument or match[0].count("{") != match[0].count("}") else match[1]


def _one_sum(match: re.Match[str]) -> str:
    """A long sum that is broken into the rows of a column."""
    return "(" + match[1].replace("\\\\", " ").strip() + ")" if re.search(r"\\\\\s*\+", match[1]) else match[0]


def _numbered(match: re.Match[str]) -> str:
    """A digit straight after a letter is its subscript."""
    is_letter = len(match[1]) == 1 or match[1][1:] in LETTER_COMMANDS
    before = match.string[max(0, match.start() - 12) : match.start()]
    is_taken = re.search(r"(?:[_^]|frac |\\(?:text|math)[a-z]* ?\{[^{}]*)$", before)
    is_times = match[0] == "x10" and match.string.startswith("^", match.end())
    return f"{match[1]}_{{{match[2]}}}" if match[2] and is_letter and not is_taken and not is_times else match[0]


CHARACTERS = str.maketrans({**LOOKALIKES, **dict.fromkeys(INVISIBLE, "")})
SPELLINGS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"(?<![_^])(?<![_^]\{)\\(?:mathrm|text|operatorname|mathop|textrm|mathit)(?: ?\{ ?(dt?) ?\}| (d))", r" \1\2"),
    (r"(?<![_^])\{\\rm(?: +d|\{d\})\}|ⅆ", " d"),
    (r"\\(?:stackrel|overset) ?\{(?:[^{}]|\{[^{}]*\}){0,30}\} ?\{ ?(=|\\[lg]eq?) ?\}", r"\1 "),
    (r"\\(?:stackrel|overset) ?\{ ?(?:\.|\\cdot|\\bullet|˙) ?\}", r"\\dot"),
    (r"\\dot ?\{\}", ""),
    (r"(\\math(?:cal|scr)) ?\{([SEIRV]) ?([SEIRVAH])\}", r"\1{\2}\1{\3}"),
    (r"\\prod(?![A-Za-z]|\s*(?:[_^]|\\limits))", r"\\Pi "),
    (r"(?<=[-+(=])\s*(?:\\in(?![A-Za-z])|∈)|(?:\\in(?![A-Za-z])|∈)(?=\s*[+)_])", r" \\epsilon "),
    (r"(?<=[-+(])\s*(?:\\varnothing|\\emptyset|∅)|(?:\\varnothing|\\emptyset|∅)(?=\s*[-+_A-Z])", r" \\phi "),
    (r"\{\{?(\\(?:dot|tilde|hat|bar|mathcal) ?\{[^{}]*\})\}\}?(?=[_^])", _balanced),
    (r"(\\[A-Za-z]+|[\d.][eE]|[^\W\d_])(\d{1,2}(?![\d.]))?", _numbered),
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
    (
        r"\\begin\{pmatrix\}((?:[^&\\]|\\(?!begin|end|\\))+(?:\\\\\s*[-+](?:[^&\\]|\\(?!begin|end|\\))+)+)\\end\{pmatrix\}",
        _one_sum,
    ),
    (r"\\cdot\s*$", "."),
]


def respelled(tex: str) -> str:
    tex = tex.translate(CHARACTERS)
    for pattern, replacement in SPELLINGS:
        tex = re.sub(pattern, replacement, tex)
    return tex
