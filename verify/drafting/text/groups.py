"""In a document whose model is a family of equations, a statement with a free index stands for one for each group."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from verify.drafting.text.statements import Statement, differentiated, name_of
from verify.notation.indices import free_indices, written_out
from verify.notation.names import Name
from verify.notation.tree import FormulaError

INDICES = "ijk"
MOST = 4  # groups that are written out


class Groups(NamedTuple):
    size: int
    letter: str = ""  # for their number, if that is left open; two then stand for it
    printed: str = ""  # the text's own letter; a paper file needs a small one

    def members(self, statement: Statement) -> Iterator[Statement]:
        ranges, sizes = dict.fromkeys(INDICES, range(1, self.size + 1)), dict.fromkeys(self.printed, self.size)
        found = [statement]
        with suppress(FormulaError):
            texts = [f"${side}$" for side in statement.sides]
            free = _free(texts[0], sizes, ranges)
            closed = all(set(_free(text, sizes, ranges)) <= set(free) for text in texts)
            if (free or "\\sum" in str(statement)) and closed and len(free) < 3:
                choices = (dict(zip(free, own, strict=True)) for own in product(ranges["i"], repeat=len(free)))
                found = [
                    replace(statement, sides=tuple(written_out(x, sizes | own, ranges)[1:-1] for x in texts))
                    for own in choices
                ]
        yield from found


def _free(text: str, sizes: dict[str, int], ranges: dict[str, range]) -> list[str]:
    """Only a letter in a subscript is an index."""
    return [i for i in free_indices(text, sizes, ranges) if re.search(rf"_\s*(?:\{{[\w, ]*)?{i}", text)]


def groups_in(statements: Sequence[Statement]) -> Groups | None:
    """From the range that is given near the first equation for a member of a family."""
    for k, one in enumerate(statements):
        index = Name.of(name_of(differentiated(one.sides[0]) or "") or "x").subscript[-1:] if one.equal[1:] else ""
        is_adjoint = one.sides[0].count("lambda") or "partial" in str(one)
        if index and index in INDICES and not is_adjoint and (end := _end(statements[max(0, k - 12) : k + 25])):
            return (
                Groups(int(end))
                if end.isdigit() and 1 < int(end) <= MOST
                else Groups(2, end if end.islower() else "n", end)
                if end.isalpha()
                else None
            )
    return None


def _end(statements: Sequence[Statement]) -> str | None:
    """The last value of i = 1, 2 or of i = 1, ..., n, or the upper limit of a sum from 1."""
    for one in statements:
        row = one.formulas[0].tex
        stated = re.search(
            r"(?<![_{\w])[ijk]\s*=\s*1\s*,(?:[\s\d,]|\\[lc]?dots|\.\.\.|…|\\[,; ])*?(\d|[a-z])[\s.,;)]*$", row
        )
        if found := stated or re.search(r"\\sum\s*_\{\s*[ijk]\s*=\s*1\s*\}\s*\^\s*\{?\s*(\w)", row):
            return found[1]
    return None
