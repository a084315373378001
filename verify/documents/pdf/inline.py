"""The lines of a paragraph as prose and inline formulas."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from verify.documents.document import Formula, Spans
from verify.documents.pdf.atoms import Atom, doubt_of, place_of
from verify.documents.pdf.characters import (
    CLOSING,
    FUNCTIONS,
    OPENING,
    OPERATIONS,
    OPERATOR_NAMES,
    RELATIONS,
    SQUARES,
    is_mathematical,
)
from verify.documents.pdf.lines import BLANK_BASE
from verify.documents.pdf.writing import (
    SMALL_WORDS,
    SPACE,
    gap_between,
    is_letter,
    looks_like_word,
    tex_of,
    text_of,
    word_end,
)

_ITEM = re.compile(r"\((?:[ivx]{1,4}|[a-e]|[A-Z]\d{1,2})\)")


class Role(Enum):
    WORD = auto()
    SYMBOL = auto()  # mathematics wherever it stands
    SIGN = auto()  # a relation or an operation
    EITHER = auto()  # a number, a bracket, a lone upright letter: mathematics only beside mathematics
    STOP = auto()  # punctuation, which is mathematics only within mathematics


@dataclass(slots=True)
class Token:
    atoms: Sequence[Atom]
    text: str
    spaced: bool  # from the one before
    role: Role = Role.EITHER
    starts_line: bool = False

    @property
    def scripted(self) -> bool:
        return bool(self.atoms[-1].sub or self.atoms[-1].sup)


class Prose:
    """Tells words from formulas, by the habits of one document."""

    def __init__(self, lines: Iterable[Sequence[Atom]]) -> None:
        self.tokens = {line[0]: _tokens(line) for line in lines}
        every = [token for tokens in self.tokens.values() for token in tokens if is_letter(token.atoms[0])]
        scripted = Counter(token.atoms[0].style.math for token in every if token.atoms[-1].sub)
        self.math_italic = scripted[True] > 3 * scripted[False]  # formulas have an italic of their own
        self.words = {token.text.lower() for tokens in self.tokens.values() for token in tokens[1:-2]}
        self.cites_raised = sum(len(t.text) > 3 and text_of(t.atoms[-1].sup).isdigit() for t in every if t.scripted) > 7
        self.compounds = {
            f"{tokens[k - 1].text}-{tokens[k + 1].text}".lower()
            for tokens in self.tokens.values()
            for k in range(1, len(tokens) - 1)
            if tokens[k].text == "-"
        }
        for tokens in self.tokens.values():
            self._classify(tokens)

    def tokens_of(self, line: Sequence[Atom]) -> list[Token]:
        tokens = self.tokens.get(line[0])
        if tokens is None or tokens[-1].atoms[-1] is not line[-1]:
            self._classify(tokens := _tokens(line))
        return tokens

    def spans(self, lines: Iterable[Sequence[Atom]]) -> Spans:
        tokens: list[Token] = []
        for line in lines:
            if line:
                self._append(tokens, self.tokens_of(line))
        spans: list[str | Formula] = []
        prose: list[str] = []
        done = 0
        for start, stop in _formulas(tokens):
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
        if before.isalpha() and not SMALL_WORDS.fullmatch(before):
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

    def _classify(self, tokens: list[Token]) -> None:
        words = [t.atoms[0].style for t in tokens if len(t.text) > 2 and looks_like_word(t.text)]
        italic = 2 * sum(style.italic and not style.math for style in words) > len(words)
        for k, token in enumerate(tokens):
            first = token.atoms[0]
            if is_letter(first):
                token.role = self._role_of_letters(tokens, k, italic)
            elif first.text == BLANK_BASE:
                noted = k + 1 < len(tokens) and looks_like_word(tokens[k + 1].text)
                token.role = Role.WORD if noted else Role.SYMBOL
            elif first.text in RELATIONS or first.text in OPERATIONS:
                token.role = Role.SIGN
            elif first.built or first.style.alphabet or (is_mathematical(first.text) and first.text not in SQUARES):
                token.role = Role.SYMBOL
            elif token.text in ",.;:":
                token.role = Role.STOP
            elif first.text.isdigit() and token.scripted and token.text == "10":
                token.role = Role.SYMBOL
            elif not (first.text.isdigit() or token.text in "()[]{}/-–*!%'…"):
                primed = first.text == "’" and k and tokens[k - 1].role is Role.SYMBOL and tokens[k - 2].text != "‘"
                token.role = (
                    Role.EITHER if primed and tokens[k + 1 : k + 2] and tokens[k + 1].text in "(=" else Role.WORD
                )
        item = _ITEM.match("".join(token.text for token in tokens[:5]))
        count = next((k for k, token in enumerate(tokens[:5], 1) if token.text == ")"), 0) if item else 0
        if (
            0 < count < len(tokens)
            and tokens[count].atoms[0].left - tokens[count - 1].atoms[-1].end > 0.2 * tokens[0].atoms[0].size
        ):
            for token in tokens[:count] if tokens[count].role is not Role.SIGN else ():
                token.role = Role.WORD

    def _role_of_letters(self, tokens: list[Token], k: int, italic_prose: bool) -> Role:
        token = tokens[k]
        style, text = token.atoms[0].style, token.text
        if text in FUNCTIONS or text in OPERATOR_NAMES:
            return Role.EITHER
        if style.math and (style.italic or len(text) == 1):
            return Role.SYMBOL
        word = looks_like_word(text)
        if any(atom.accents and atom.accents in "\u0307\u0304" for atom in token.atoms) and len(text) < 3:
            return Role.SYMBOL
        if token.atoms[-1].sub and not (word and len(text) > 4):
            return Role.SYMBOL
        if token.scripted and not word and (len(text) == 1 or (style.italic and not italic_prose)):
            return Role.SYMBOL
        before, after = tokens[k - 1] if k else None, tokens[k + 1] if k + 1 < len(tokens) else None
        signed = any(one and (one.text in RELATIONS or one.text in OPERATIONS) for one in (before, after))
        touching = [one for one, right in ((before, token), (after, after)) if one and right and not right.spaced]
        touches = any(is_mathematical(one.text) or (one is before and one.atoms[-1].sub) for one in touching)
        if not style.italic or (self.math_italic and italic_prose):
            if len(text) == 1 and (text not in "aAI" or signed or touching):
                abbreviation = any(one.text in ".’'-" for one in touching)
                return Role.WORD if abbreviation and not signed else Role.EITHER
            return Role.EITHER if not word and len(text) < 5 and (signed or touches) else Role.WORD
        if len(text) == 1:
            dotted = bool(after and after.text == "." and text in "ieg" and (k + 2 < len(tokens) or not token.spaced))
            abbreviation = dotted and (not token.spaced or not tokens[min(k + 2, len(tokens) - 1)].spaced)
            following = tokens[k + 2] if k + 2 < len(tokens) else token
            named = after and after.text in ".-" and following.atoms[0].style == style and len(following.text) > 3
            if (
                abbreviation
                or (named and following.text.islower() and not italic_prose)
                or (before and before.text in "’'" and not token.spaced and text in "st")
            ):
                return Role.WORD
            item = before and after and before.text + after.text == "()" and before.spaced and text in "iabcdv"
            return Role.EITHER if item or (italic_prose and text in "aA" and not signed) else Role.SYMBOL
        if word:
            product = len(text) < 4 and not SMALL_WORDS.fullmatch(text) and (signed or touches)
            return Role.SYMBOL if product or (len(text) < 3 and touches) else Role.WORD
        near = [one for one in tokens[max(0, k - 2) : k + 3] if one.atoms[0].style == style and len(one.text) > 3]
        if not (italic_prose or near) and len(text) < 4 - text.isupper() and text not in ("et", "al", "vs", "cf"):
            return Role.SYMBOL
        return Role.SYMBOL if (signed or touches) and len(text) < 6 else Role.EITHER if len(text) < 4 else Role.WORD


def _tokens(line: Sequence[Atom]) -> list[Token]:
    tokens: list[Token] = []
    k = 0
    while k < len(line):
        atom, stop = line[k], k + 1
        if is_letter(atom):
            stop = word_end(line, k)
        elif atom.text.isdigit():
            stop = _number_end(line, k)
        elif atom.text == "." and [one.text for one in line[k : k + 3]] == ["."] * 3:
            stop = k + 3
        atoms = line[k:stop]
        text = text_of(atoms) if any(one.accents for one in atoms) else "".join([one.text for one in atoms])
        spaced = k == 0 or atom.left - line[k - 1].end > SPACE * min(atom.size, line[k - 1].size)
        tokens.append(Token(atoms, "…" if text == "..." else text, spaced, starts_line=k == 0))
        k = stop
    return tokens


def _number_end(line: Sequence[Atom], start: int) -> int:
    k = start + 1
    while k < len(line) and line[k].left - line[k - 1].right < SPACE * line[k].size:
        after = line[k + 1] if k + 1 < len(line) else None
        point = (
            line[k].text == "." and after and after.text.isdigit() and after.left - line[k].right < SPACE * after.size
        )
        if not (line[k].text.isdigit() or point):
            break
        k += 1
    return k


def _formulas(tokens: list[Token]) -> Iterable[tuple[int, int]]:
    """Stretches without a word, cut at the punctuation of the sentence and at brackets that belong to it."""
    start = 0
    for k in range(len(tokens) + 1):
        if k == len(tokens) or tokens[k].role is Role.WORD:
            if k > start and any(token.role in (Role.SYMBOL, Role.SIGN) for token in tokens[start:k]):
                yield from _cut(tokens, start, k)
            start = k + 1


def _cut(tokens: list[Token], start: int, stop: int) -> Iterable[tuple[int, int]]:
    opened: list[int] = []
    partner: dict[int, int] = {}
    for k in range(start, stop):
        if tokens[k].text in OPENING:
            opened.append(k)
        elif tokens[k].text in CLOSING and opened:
            partner[opened.pop()] = k
    k = first = start
    while k < stop:
        token, before = tokens[k], tokens[k - 1] if k > first else None
        if before and _stand_apart(before, token):
            yield from _trimmed(tokens, first, k)
            first, before = k, None
        if k in partner:
            if before and (token.spaced or before.scripted) and _is_aside(tokens, k, partner[k]):
                yield from _trimmed(tokens, first, k)
                first = k
            k = partner[k] + 1
            continue
        if _separates(tokens, k, first, stop):
            yield from _trimmed(tokens, first, k)
            first = k + 1
        k += 1
    yield from _trimmed(tokens, first, stop)


def _stand_apart(before: Token, token: Token) -> bool:
    signed = before.role is Role.SIGN or token.text in RELATIONS
    return not (token.starts_line or signed) and gap_between(before.atoms[-1], token.atoms[0]) > 0.95


def _is_aside(tokens: list[Token], opening: int, closing: int) -> bool:
    """Whether a bracket after a space is a remark, a citation or an equation's number, and no factor or argument."""
    before, first = tokens[opening - 1], tokens[opening].atoms[0]
    if before.role is Role.SIGN or before.text in FUNCTIONS or before.text in OPERATOR_NAMES or before.text in "/-–":
        return False
    inside = tokens[opening + 1 : closing]
    if closing + 1 < len(tokens) and tokens[closing + 1].role is Role.SIGN:
        return False
    wide = tokens[opening].starts_line or first.left - before.atoms[-1].end > 0.2 * first.size
    plain = all(token.role in (Role.EITHER, Role.STOP) for token in inside)
    return (wide and plain) or (any(token.text in RELATIONS for token in inside) and (wide or before.scripted))


def _separates(tokens: list[Token], k: int, first: int, stop: int) -> bool:
    token, after = tokens[k], tokens[k + 1] if k + 1 < stop else None
    if token.text in OPENING or token.text in CLOSING:  # without a partner
        inner = k > first and after is not None and after.role is not Role.STOP
        if token.text in OPENING:
            return not inner or (token.spaced and tokens[k - 1].role is not Role.SIGN)
        return not inner or not after or (after.spaced and after.role is not Role.SIGN)
    if token.role is not Role.STOP:
        return False
    if after is None or k == first:
        return True
    if token.text == ":":
        return after.text != "=" and tokens[k - 1].text != "=" and not token.spaced
    before = tokens[k - 1]
    if token.text == "," and (before.text in "…⋯" or after.text in "…⋯"):
        return False
    if token.text == "," and before.text.isdigit() and after.text.isdigit():
        listed = (k + 2 >= stop or tokens[k + 2].role is Role.STOP or tokens[k + 2].text in "…)") and any(
            one.text == "=" for one in tokens[first:k]
        )
        return not listed and (after.spaced or len(after.text.partition(".")[0]) != 3)
    return after.spaced or token.text != "."


def _trimmed(tokens: list[Token], start: int, stop: int) -> Iterable[tuple[int, int]]:
    def is_loose(k: int, inner: int) -> bool:
        """Whether a token at one end belongs to the sentence."""
        token, neighbour = tokens[k], tokens[inner]
        if token.role is not Role.EITHER or neighbour.role is Role.SIGN or token.text in OPENING | CLOSING:
            return False
        if token.text == "/":
            return True
        if token.text in "-–":
            return k > inner or neighbour.spaced or not token.spaced
        called = k < inner and (token.text in FUNCTIONS or token.text in OPERATOR_NAMES)
        return tokens[max(k, inner)].spaced and not called and neighbour.text not in (*FUNCTIONS, *",-–/*")

    while stop - start > 1 and is_loose(start, start + 1):
        start += 1
    while stop - start > 1 and is_loose(stop - 1, stop - 2):
        stop -= 1
    inside = tokens[start:stop]
    if len(inside) > 2 and inside[0].text + inside[-1].text == "()" and not inside[-1].scripted:
        depths = [sum((t.text in OPENING) - (t.text in CLOSING) for t in inside[:k]) for k in range(1, len(inside))]
        related = any(t.text in RELATIONS and depth == 1 for t, depth in zip(inside, depths, strict=False))
        if min(depths) > 0 and (related or len(inside) == 3):
            yield from _cut(tokens, start + 1, stop - 1)
            return
    symbols = [token for token in inside if token.role is Role.SYMBOL]
    if symbols or (len(inside) > 1 and any(token.role is Role.SIGN for token in inside)):
        yield start, stop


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
