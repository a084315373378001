"""The lines of a paragraph as prose and inline formulas."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import takewhile

from verify.documents.document import Formula, Spans
from verify.documents.pdf.atoms import Atom, doubt_of, place_of
from verify.documents.pdf.extents import extents_of_formulas
from verify.documents.pdf.lines import BLANK_BASE
from verify.documents.pdf.tokens import Role, Token, classify, tokens_in
from verify.documents.pdf.writing import (
    SMALL_WORDS,
    is_letter,
    looks_like_word,
    tex_of,
    text_of,
)

_ENDINGS = ("s", "th", "st", "nd", "rd", "d", "h", "yr", "wk")  # of plurals and ordinals, and units


class Prose:
    """Tells words from formulas, by the habits of one document."""

    def __init__(self, lines: Iterable[Sequence[Atom]]) -> None:
        self.tokens = {line[0]: tokens_in(line) for line in lines}
        every = [token for tokens in self.tokens.values() for token in tokens if is_letter(token.atoms[0])]
        scripted = Counter(token.atoms[0].style.math for token in every if token.atoms[-1].sub)
        self.math_italic = scripted[True] > 3 * scripted[False]
        self.words = {token.text.lower() for tokens in self.tokens.values() for token in tokens[1:-2]}
        self.cites_raised = sum(len(t.text) > 3 and text_of(t.atoms[-1].sup).isdigit() for t in every if t.scripted) > 7
        self.compounds = {
            f"{tokens[k - 1].text}-{tokens[k + 1].text}".lower()
            for tokens in self.tokens.values()
            for k in range(1, len(tokens) - 1)
            if tokens[k].text == "-"
        }
        for tokens in self.tokens.values():
            classify(tokens, self.math_italic)

    def tokens_of(self, line: Sequence[Atom]) -> list[Token]:
        tokens = self.tokens.get(line[0])
        if tokens is None or tokens[-1].atoms[-1] is not line[-1]:
            classify(tokens := tokens_in(line), self.math_italic)
        return tokens

    def spans(self, lines: Iterable[Sequence[Atom]]) -> Spans:
        tokens: list[Token] = []
        for line in lines:
            if line:
                self._append(tokens, self.tokens_of(line))
        spans: list[str | Formula] = []
        prose: list[str] = []
        done = 0
        for start, stop in extents_of_formulas(tokens):
            prose += map(_as_prose, tokens[done:start])
            before, after = tokens[start - 1] if start else None, tokens[stop] if stop < len(tokens) else None
            spaced = tokens[start].spaced or (before is not None and before.text.isalpha())
            spans += ["".join(prose) + " " * spaced, _formula(tokens[start:stop], self._doubt(tokens, start, stop))]
            glued = after is not None and not after.spaced and looks_like_word(after.text)
            prose, done = [" "] * glued, stop
        spans.append("".join([*prose, *map(_as_prose, tokens[done:])]))
        if isinstance(spans[0], str):
            spans[0] = spans[0].lstrip()
        return tuple(span for span in spans if span)

    def _doubt(self, tokens: list[Token], start: int, stop: int) -> str:
        first, last = tokens[start], tokens[stop - 1]
        before = tokens[start - 1].text if start and not first.spaced else ""
        after = [token.text for token in takewhile(lambda token: not token.spaced, tokens[stop : stop + 2])]
        rest = after[1] if after[:1] == ["/"] and after[1:] else after[0] if after else ""
        runs_on = rest.isalnum() and not looks_like_word(rest) and rest not in _ENDINGS
        if runs_on or (before.isalpha() and not SMALL_WORDS.fullmatch(before)):
            return "it may be only a part of a longer formula"
        raised = text_of(last.atoms[-1].sup)
        if self.cites_raised and re.fullmatch(r"\d\d+|\d+[,–][\d,–]+|[4-9]", raised) and last.text not in ("10", "R"):
            return "a raised number at its end may be a citation"
        return ""

    def _append(self, tokens: list[Token], line: list[Token]) -> None:
        """Join a word that the line break has split."""
        first = line[0]
        if len(tokens) > 1 and tokens[-1].text == "-" and not tokens[-1].spaced and first.text.isalnum():
            head = tokens[-2]
            if head.text.isalpha() and len(head.text) > 1 and not head.atoms[0].style.math:
                whole, compound = (head.text + first.text).lower(), f"{head.text}-{first.text}".lower()
                apart = len(head.text) > 3 and len(first.text) > 3 and {head.text.lower(), first.text} <= self.words
                keep = whole not in self.words and (compound in self.compounds or apart or not first.text[0].islower())
                text = head.text + "-" * keep + first.text
                tokens[-2:] = [Token([*head.atoms, *first.atoms], text, head.spaced, Role.WORD)]
                line = line[1:]
        tokens += line


def _formula(tokens: list[Token], doubt: str) -> Formula:
    lines: list[list[Atom]] = []
    for token in tokens:
        if token.starts_line or not lines:
            lines.append([])
        lines[-1] += token.atoms
    atoms = [atom for line in lines for atom in line]
    return Formula(
        " ".join(tex_of(line, inline=True) for line in lines), place_of(atoms), doubt=doubt_of(atoms) or doubt
    )


def _as_prose(token: Token) -> str:
    last = token.atoms[-1]
    text = " " * (token.spaced and token.role is not Role.STOP) + token.text.replace(BLANK_BASE, "")
    if not (last.sub or last.sup):
        return text
    text += text_of(last.sub)
    raised = text_of(last.sup)
    if re.fullmatch(r"\d[\d,–− -]*", raised):  # a citation or the mark of a note
        return f"{text} [{raised}]"
    return text + "^" * raised.startswith(("−", "-", "–")) + raised
