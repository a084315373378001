"""Where an inline formula starts and ends among the tokens of a paragraph."""

from collections.abc import Iterable

from verify.documents.pdf.characters import (
    CLOSING,
    FUNCTIONS,
    OPENING,
    OPERATOR_NAMES,
    RELATIONS,
)
from verify.documents.pdf.tokens import Role, Token
from verify.documents.pdf.writing import (
    gap_between,
)


def extents_of_formulas(tokens: list[Token]) -> Iterable[tuple[int, int]]:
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
    signed = Role.SIGN in (before.role, token.role)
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
