"""Sums and families of equations over an index with a few stated values, written out."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from verify.drafting.manuscript.document import Document
from verify.drafting.manuscript.statements import Statement, differentiated, name_of
from verify.notation.names import Name

SUM = re.compile(r"\\sum\s*_\{\s*([a-z])\s*=\s*(\d)\s*\}\s*\^\s*(?:\{\s*(\d)\s*\}|(\d))")
RANGE = re.compile(
    r"([ijk])\s*(?:,\s*[ijk]\s*)?(?:=|\\in)\s*(?:\\\{)?\s*(\w(?:\s*,\s*\w){1,3})\s*(?:\\\}|[.,]?\s*$|\\[\\e])"
)
SUBSCRIPT = re.compile(r"_(?:([a-z])|\{([\w, ]{1,4})\})")
TOKEN = re.compile(r"\\[A-Za-z]+|\\?.")
MAX_LENGTH = 3000  # of a side; sums within sums multiply it
REACH = 400  # characters of prose between a system and the values of its index


def written_out(statements: list[Statement], document: Document) -> Iterator[Statement]:
    ranges: dict[str, list[str]] = {}
    for printed in statements:
        statement = replace(printed, sides=tuple(map(_without_sums, printed.sides)))
        subject = differentiated(statement.sides[0])
        index = Name.of(name_of(subject or statement.sides[0]) or "x").subscript
        if subject and index in ("i", "j", "k"):
            ranges[index] = _values(index, statement, document) or ranges.get(index, [])
        values = ranges.get(index, []) if len(statement.equal) > 1 else []
        for value in values:
            # Of two groups, the second index is the other one.
            other = dict.fromkeys("ij", values[value == values[0]]) if len(values) == 2 else {}
            yield replace(statement, sides=tuple(_indexed(side, other | {index: value}) for side in statement.sides))
        if not values:
            yield statement


def _values(index: str, statement: Statement, document: Document) -> list[str]:
    near = document.formulas_in(statement.offset - REACH, statement.offset + REACH)
    found = (match for formula in near for match in RANGE.finditer(formula.tex) if index in match[0][:4])
    return next((re.findall(r"\w", match[2]) for match in found), [])


def _indexed(tex: str, values: Mapping[str, str]) -> str:
    return SUBSCRIPT.sub(lambda match: f"_{{{''.join(values.get(c, c) for c in match[1] or match[2])}}}", tex)


def _without_sums(tex: str) -> str:
    while len(tex) < MAX_LENGTH and (match := SUM.search(tex)):
        end, last = _end_of_term(tex, match.end()), int(match[3] or match[4])
        terms = [_indexed(tex[match.end() : end], {match[1]: str(k)}) for k in range(int(match[2]), last + 1)]
        tex = f"{tex[: match.start()]}({' + '.join(terms)}){tex[end:]}"
    return tex


def _end_of_term(tex: str, start: int) -> int:
    depth = 0
    for token in TOKEN.finditer(tex, start):
        depth += (token[0] in ("(", "[", "{", r"\{")) - (token[0] in (")", "]", "}", r"\}"))
        if depth < 0 or (depth == 0 and token[0] in ("+", "-", "&", ",", "\\\\", r"\end")):
            return token.start()
    return len(tex)
