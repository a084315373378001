"""Any text as LaTeX that pdflatex compiles, and that prints the text."""

import re
import unicodedata

from verify.errata.blocks import printable
from verify.errata.typesetting import COMMAND_OF
from verify.notation.names import script_of

ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\textquotedbl{}", "`": r"\textasciigrave{}",
    "[": "{[}", "]": "{]}", "*": "{*}", "“": "``{}", "”": "''{}", "‘": "`{}", "’": "'{}", "–": "--{}", "—": "---{}",
    "‐": "-", "…": r"\ldots{}", "ı": r"\i{}",
}  # fmt: skip
NATIVE = "ßæÆœŒøØłŁđĐðÐþÞŋŊ¡¿«»„‚§¶°©®£€†‡•·"  # which LaTeX's UTF-8 input knows, in the encoding T1
ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0328\u0331",
        "`'^~=u.\"rHvdcckb",
        strict=True,
    )
)
LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
LONGEST_WORD = 14


def _character(character: str) -> str:
    if character in ESCAPES:
        return ESCAPES[character]
    if character.isascii() or character in NATIVE:
        return character
    if character in COMMAND_OF:
        return f"${COMMAND_OF[character]}$".replace("$'", "${}'")
    if character in LIKE_LATIN:
        return LIKE_LATIN[character]
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and base.isalpha() and all(mark in ACCENTS for mark in marks):
        text = _character(base)
        for mark in marks * base.isascii():  # TeX cannot put a text accent on a letter from its mathematics
            text = rf"\{ACCENTS[mark]}{{{text}}}"
        return text
    if (simple := unicodedata.normalize("NFKC", character)) != character:
        command = {"^": r"\textsuperscript", "_": r"\textsubscript"}.get(script_of(character), "")
        return f"{command}{{{''.join(map(_character, simple))}}}"
    return rf"\allowbreak{{\footnotesize[U+{ord(character):04X}]}}"


def tex_text(text: str, code: bool = False) -> str:
    """A long word may break anywhere. In code, spaces count and no ligature forms."""
    pieces = []
    for word in re.split("( )", unicodedata.normalize("NFC", printable(text))):
        characters = ["\\ " if code and c == " " else "{-}" if code and c == "-" else _character(c) for c in word]
        breakable = (
            len(word) > LONGEST_WORD and not re.fullmatch(r"\W?([^\W\d_]{1,18}-?){1,3}\W{0,2}", word, re.ASCII)
        ) or len(word) > 26
        pieces.append((r"\allowbreak{}" * breakable).join(characters) + "%\n" * (len(word) > 26))
    return "".join(pieces)
