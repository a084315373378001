"""A line as words, numbers and signs, each with its part in prose or in a formula."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from verify.documents.pdf.atoms import Atom
from verify.documents.pdf.characters import (
    FUNCTIONS,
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
    is_letter,
    looks_like_word,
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


def tokens_in(line: Sequence[Atom]) -> list[Token]:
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


def classify(tokens: list[Token], math_italic: bool) -> None:
    """`math_italic` says that the formulas of the document have an italic of their own."""
    words = [t.atoms[0].style for t in tokens if len(t.text) > 2 and looks_like_word(t.text)]
    italic = 2 * sum(style.italic and not style.math for style in words) > len(words)
    for k, token in enumerate(tokens):
        first = token.atoms[0]
        if is_letter(first):
            token.role = _role_of_letters(tokens, k, italic, math_italic)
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
            token.role = Role.EITHER if primed and tokens[k + 1 : k + 2] and tokens[k + 1].text in "(=" else Role.WORD
    item = _ITEM.match("".join(token.text for token in tokens[:5]))
    count = next((k for k, token in enumerate(tokens[:5], 1) if token.text == ")"), 0) if item else 0
    if (
        0 < count < len(tokens)
        and tokens[count].atoms[0].left - tokens[count - 1].atoms[-1].end > 0.2 * tokens[0].atoms[0].size
    ):
        for token in tokens[:count] if tokens[count].role is not Role.SIGN else ():
            token.role = Role.WORD


def _role_of_letters(tokens: list[Token], k: int, italic_prose: bool, math_italic: bool) -> Role:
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
    if not style.italic or (math_italic and italic_prose):
        if len(text) == 1 and (text not in "aAI" or signed or touching):
            abbreviation = any(one.text in ".’'-" for one in touching)
            return Role.WORD if abbreviation and not signed else Role.EITHER
        return Role.EITHER if not word and len(text) < 5 and (signed or touches) else Role.WORD
    if len(text) == 1:
        around = ("".join(one.text for one in tokens[start : start + 3]) for start in (k, max(0, k - 2)))
        abbreviation = any(letters in ("i.e", "e.g") for letters in around)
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
