"""The lexer of the plain syntax."""

import re
from collections.abc import Iterator

from verify.notation.names import STAR, Vocabulary, script_of, segmentations, spelled, transliterated
from verify.notation.tokens import INVISIBLE, LOOKALIKES, SIGNS, Token, function_named
from verify.notation.tree import FormulaError

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
WORD = rf"(?:[^\W\d_{RAISED}]|∆)(?:[^\W{RAISED}]|[\u0300-\u036f])*"
PIECE = re.compile(
    rf"(?P<space>[\s{INVISIBLE}]+)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?%?)"
    rf"|d(?P<rate>{WORD})\s*/\s*dt\b"
    rf"|(?P<word>{WORD})"
    rf"|(?P<raised>[{RAISED}]+)"
    r"|(?P<sign>\*\*|[<>=!]=|.)",
    re.DOTALL,
)
RESPELLED = str.maketrans(LOOKALIKES)
LABEL = re.compile(r"\^(\w+)")
TIME = re.compile(r"\s*('*)\s*(?:\(\s*t\s*\)|\[\s*t\s*\])")


def is_pasted(text: str) -> bool:
    """Whether a formula has letters from a PDF, where products have no sign."""
    return not text.isascii() and any(not c.isascii() and (c.isalpha() or script_of(c)) for c in text)


def lex_plain(text: str, vocabulary: Vocabulary) -> Iterator[Token]:
    pasted = is_pasted(text)
    text, at = text.translate(RESPELLED), 0
    while match := PIECE.match(text, at):
        piece, span, at = match.group(), match.span(), match.end()
        if match["number"]:
            yield Token("NUMBER", piece, span)
        elif match["rate"]:
            name = transliterated(match["rate"])
            yield from (Token("NAME", vocabulary.resolve(name) or name, span), Token("PRIME", "'", span))
        elif piece in ("and", "or") and not vocabulary.resolve(piece):
            yield Token(piece.upper(), piece, span)
        elif match["word"]:
            *first, last = _cut(piece, span[0], vocabulary) if pasted else [Token("NAME", piece, span)]
            yield from first
            tokens, at = _name(text, transliterated(last.text), last.span, vocabulary)
            yield from tokens
        elif match["raised"]:
            digits = "".join(map(spelled, piece))
            yield Token("POWER", "^", span)
            yield from [Token("SIGN", "-", span)] * (not digits[0].isdigit())
            yield Token("NUMBER" if digits.lstrip("−").isdigit() else "SIGN", digits.lstrip("−"), span)
        elif piece in ("^", "**"):
            yield Token("POWER", piece, span)
        elif piece in SIGNS:
            yield Token(*SIGNS[piece], span)
        elif not match["space"]:
            raise FormulaError(f"{piece!r} has no meaning in a formula", span)


def _cut(word: str, start: int, vocabulary: Vocabulary) -> list[Token]:
    """A pasted word such as βSI, cut into declared names."""
    if vocabulary.resolve(transliterated(word)) or function_named(word, vocabulary):
        return [Token("NAME", word, (start, start + len(word)))]
    ways = segmentations(word, lambda piece: vocabulary.resolve(transliterated(piece)) is not None)
    if len(ways) > 1:
        raise FormulaError(
            f"{word} has two readings: {'*'.join(ways[0])} and {'*'.join(ways[1])}", (start, start + len(word))
        )
    tokens = []
    for piece in ways[0] if ways else [word]:
        tokens.append(Token("NAME", vocabulary.resolve(transliterated(piece)) or piece, (start, start + len(piece))))
        start += len(piece)
    return tokens


def _name(text: str, name: str, span: tuple[int, int], vocabulary: Vocabulary) -> tuple[list[Token], int]:
    """The tokens of a name with what belongs to it (a label, a star, "(t)"), and where they end."""
    start, end = span
    if (label := LABEL.match(text, end)) and vocabulary.resolve(f"{name}^{label[1]}"):
        name, end = f"{name}^{label[1]}", label.end()
    if text.startswith("^*", end):
        name, end = name + STAR, end + 2
    if (function := function_named(name, vocabulary)) and text[end : end + 20].lstrip().startswith(("(", "[")):
        return [Token("FUNC", function, (start, end))], end
    name, primes = vocabulary.resolve(name) or name, 0
    if name in vocabulary.varying and (time := TIME.match(text, end)):
        primes, end = len(time[1]), time.end()
    return [Token("NAME", name, (start, end)), *[Token("PRIME", "'", (start, end))] * primes], end
