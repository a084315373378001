"""Sums, products and subscripts over an index, written out as text in either notation."""

import re
from collections.abc import Collection, Mapping
from itertools import product

from verify.notation.parser import is_latex
from verify.notation.tokens import MAX_LENGTH
from verify.notation.tree import FormulaError

MAX_INDEX = 50
GROUP = r"\{(?:[^{}]|\{[^{}]*\})*\}"
SUM = re.compile(rf"\\(sum|prod)(?![A-Za-z])(?:\s*\\(?:no)?limits)?((?:\s*[_^]\s*(?:{GROUP}|\w)){{1,2}})")
PLAIN_SUM = re.compile(r"(?<![\w\\])sum\s*\(")
LATEX_PIECE = re.compile(
    rf"\\(?:text[a-z]*|mathrm|operatorname|begin|end|label|tag|mbox)\s*{GROUP}|\\[A-Za-z]+|\\."
    r"|_\s*(?:\{(?P<braced>[^{}]*)\}|(?P<bare>\w))|(?P<letter>[a-z])"
)
PLAIN_PIECE = re.compile(r"_(?P<bare>\w+)|(?<![\w.])(?P<letter>[a-z])(?!\w)")
TOKEN = re.compile(r"\\[A-Za-z]+|\\?.", re.DOTALL)
OPENING, CLOSING = ("(", "[", "{", r"\{", r"\begin"), (")", "]", "}", r"\}", r"\end")
AFTER_TERM = frozenset([
    *"+-−=<>,;&$", r"\\", r"\le", r"\leq", r"\leqslant", r"\ge", r"\geq", r"\geqslant", r"\ne", r"\neq", r"\pm", r"\mp",
    r"\quad", r"\qquad",
])  # fmt: skip
SIZE = re.compile(r"(?:\\(?:right|[Bb]igg?r?)\s*|[\s.])+$")


def written_out(text: str, values: Mapping[str, int] | None = None, ranges: Mapping[str, range] | None = None) -> str:
    """The formula with these values for its free indices and sizes. A sum that states no limits takes `ranges`."""
    if not values and "sum" not in text and "prod" not in text:
        return text
    latex = is_latex(text)
    found = _written_out(text, values or {}, ranges or {}, latex)
    return f"${found}$" if latex and not is_latex(found) else found


def free_indices(text: str, values: Mapping[str, int], ranges: Mapping[str, range]) -> list[str]:
    """Those of the indices in `ranges` on which the formula depends."""
    base = {**values, **dict.fromkeys(ranges, 2)}
    return [i for i in ranges if written_out(text, base, ranges) != written_out(text, base | {i: 3}, ranges)]


def assignments(indices: Collection[str], ranges: Mapping[str, range]) -> list[dict[str, int]]:
    return [dict(zip(indices, choice, strict=True)) for choice in product(*(ranges[i] for i in indices))]


def whole_number(text: str, values: Mapping[str, int]) -> int | None:
    """The value of a limit or a subscript such as 3, n or i - 1."""
    found = re.fullmatch(r"\s*(\d{1,3}|[A-Za-z])\s*(?:([-+])\s*(\d{1,3}))?\s*", text)
    if not found or not (found[1].isdigit() or found[1] in values):
        return None
    return (int(found[1]) if found[1].isdigit() else values[found[1]]) + (int(found[2] + found[3]) if found[2] else 0)


def _written_out(text: str, values: Mapping[str, int], ranges: Mapping[str, range], latex: bool) -> str:
    done = ""
    while (latex or ranges) and (found := (SUM if latex else PLAIN_SUM).search(text)):
        if latex:
            end = found.end() + len(SIZE.sub("", text[found.end() : _end_of_term(text, found.end(), AFTER_TERM)]))
            body, each = text[found.end() : end], _limits(found[2], values, ranges)
        else:
            end = _end_of_term(text, found.end(), ()) + 1
            body, _, index = text[found.end() : end - 1].rpartition(",")
            each = assignments([index.strip()], ranges) if index.strip() in ranges else None
        if each is None or not body.strip():
            raise FormulaError("this sum needs a term, and an index with a stated range", found.span(), text)
        terms = []
        for own in each:
            terms.append(_written_out(body.strip(), {**values, **own}, ranges, latex))
            if len(done) + sum(map(len, terms)) > MAX_LENGTH:
                raise FormulaError(f"written out, the formula is longer than {MAX_LENGTH:,} characters")
        before, multiplied = text[: found.start()], latex and found[1] == "prod"
        whole = r" \cdot ".join(terms) or "1" if multiplied else " + ".join(terms) or "0"
        added = latex and re.search(r"[+=(\[$]\s*$|^\s*$", done + before)
        done += _indexed(before, values, latex) + (whole if added else f"({whole})")
        text = text[end:]
    return done + _indexed(text, values, latex)


def _end_of_term(text: str, start: int, stops: Collection[str]) -> int:
    depth = 0
    for token in TOKEN.finditer(text, start):
        if depth == 0 and token[0] in stops:
            return token.start()
        depth += (token[0] in OPENING) - (token[0] in CLOSING)
        if depth < 0:
            return token.start()
    return len(text)


def _limits(scripts: str, values: Mapping[str, int], ranges: Mapping[str, range]) -> list[dict[str, int]] | None:
    """The values that a sum's indices take: j = 1 to n, i, j = 1 to n, a bare j, or j other than i."""
    parts = {side: text.strip("{}") for side, text in re.findall(rf"([_^])\s*({GROUP}|\w)", scripts)}
    lower = re.fullmatch(
        r"\s*(?P<indices>[a-z](?:\s*,\s*[a-z])*)\s*(?:=(?P<first>[^,\\]+))?"
        r"(?:(?:,\s*[a-z]\s*)?(?:\\neq?|\\not\s*=)\s*(?P<other>\w))?\s*",
        parts.get("_", ""),
    )
    if not lower:
        return None
    own: dict[str, range] = {}
    for index in re.findall("[a-z]", lower["indices"]):
        stated = ranges.get(index)
        first = whole_number(lower["first"], values) if lower["first"] else stated.start if stated else None
        last = whole_number(parts["^"], values) if "^" in parts else stated.stop - 1 if stated else None
        if first is None or last is None or last > MAX_INDEX or len(own) > 2:
            return None
        own[index] = range(first, last + 1)
    other = whole_number(lower["other"], values) if lower["other"] else -1
    return None if other is None else [one for one in assignments(list(own), own) if other not in one.values()]


def _indexed(text: str, values: Mapping[str, int], latex: bool) -> str:
    def part(piece: str) -> str:
        if (number := whole_number(piece, values)) is not None and not piece.strip().isdigit():
            return str(number)
        letters = re.findall("[A-Za-z]", piece)
        is_word = "\\" in piece or (len(letters) > 2 and not set(letters) <= values.keys())
        return piece if is_word else "".join(str(values.get(c, c)) for c in piece)

    def change(found: re.Match[str]) -> str:
        if letter := found["letter"]:
            return letter if letter not in values else f"{{{values[letter]}}}" if latex else str(values[letter])
        old = found["bare"] or found.groupdict().get("braced") or ""
        new = "".join(map(part, re.split("([,_])", old)))
        return found[0] if new == old else f"_{{{new}}}" if latex else f"_{new}"

    return (LATEX_PIECE if latex else PLAIN_PIECE).sub(change, text) if values else text
