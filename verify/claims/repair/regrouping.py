"""Edits that group a formula's parts differently: lost or stray brackets, and lost or stray signs between factors."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations_with_replacement, islice, pairwise
from math import prod

from verify.claims.judging import FAULTS
from verify.claims.repair.edits import Edit, Editor, applied, shown
from verify.claims.repair.estimates import Estimates, Number, close
from verify.claims.repair.pool import ONE
from verify.notation.parser import parse
from verify.notation.tree import Node


def bracketings(editor: Editor, node: Node, values: dict[int, Number], need: Number) -> Iterator[Edit]:
    """A pair of brackets that opens before one factor of a sum and closes after a later one."""
    terms = [_factors(term, values) for term in (node.children if node.shape == "sum" else [node])]
    values, need = {id(part): complex(values[id(part)]) for part in node.walk() if id(part) in values}, complex(need)
    places = [(i, k) for i, (_, factors) in enumerate(terms) for k in range(len(factors))]

    for (i, k), (j, m) in combinations_with_replacement(places if len(places) < 40 else [], 2):
        (sign, opening), (last_sign, closing) = terms[i], terms[j]
        last = closing[m][0]
        outside = sum(s * _run(values, factors) for s, factors in (*terms[:i], *terms[j + 1 :]))
        for end in (last, last.children[0]) if last.shape == "power" and id(last.children[0]) in values else (last,):
            head = [(opening[k][0], 1), *opening[k + 1 :]]
            tail = [*(head[: m - k] if i == j else closing[:m]), (end, closing[m][1] if (i, k) != (j, m) else 1)]
            inside = (
                _run(values, tail)
                if i == j
                else _run(values, head)
                + sum(s * _run(values, f) for s, f in terms[i + 1 : j])
                + last_sign * _run(values, tail)
            )
            inside = inside if end is last else inside ** values[id(last.children[1])]
            if not inside:
                continue
            whole = outside + sign * _run(values, opening[:k]) * inside ** opening[k][1] * _run(
                values, closing[m + 1 :]
            )
            if abs(whole - need) <= 1e-10 * max(abs(need), abs(outside)):
                start, stop = opening[k][0].span[0], end.span[1]
                words = f"brackets are missing from {shown(opening[k][0])} to {shown(end)}"
                yield editor.edit(1.6, words, node, ((start, start), "("), ((stop, stop), ")"))


def unbracketings(editor: Editor, estimates: Estimates, term: Node, need: Number) -> Iterator[Edit]:
    """Brackets in a term, which is read again without them. Those within other brackets belong to an inner term."""
    start, source = term.span[0], editor.source(term)
    for group in islice(_outer_groups(term), 8):
        inner = editor.source(group.children[0])
        text = applied(source, [((group.span[0] - start, group.span[1] - start), inner)])
        with suppress(*FAULTS):
            tree = parse(f"${text}$" if editor.latex else text, estimates.context.scope.vocabulary)
            if close(estimates.values(tree)[id(tree)], need):
                words = f"the brackets in {shown(group)} should not be there"
                yield editor.edit(1.6, words, group, (group.span, inner))


def _outer_groups(node: Node) -> Iterator[Node]:
    if node.shape == "group":
        yield from [node] * bool(node.text and node.children[0].children)
    elif node.shape in ("signed", "product", "quotient", "power"):
        yield from (group for child in node.children for group in _outer_groups(child))


def joinings(editor: Editor, node: Node, values: dict[int, Number], need: Number) -> Iterator[Edit]:
    """Two terms that should be one product, or one product that should be two terms."""
    terms = node.children if node.shape == "sum" else (node,)
    for left, right in pairwise(terms):
        if left.bare != ONE and close(
            values[id(node)] - values[id(left)] - values[id(right)] + values[id(left)] * values[id(right.children[0])],
            need,
        ):
            words = f"the sign before {shown(right.children[0])} should not be there: it is a factor"
            yield editor.edit(
                1.5, words, right, ((left.span[1], right.children[0].span[0]), " " if editor.latex else "*")
            )
    for term in terms:
        sign, factors = _factors(term, values)
        for k, ((left, _), (right, power)) in enumerate(pairwise(factors), 1):
            others = values[id(node)] - values[id(term)] + sign * _run(values, factors[:k])
            for operator, direction in (("+", 1), ("-", -1)) if power == 1 else ():
                if close(others + direction * _run(values, factors[k:]), need):
                    words = f"a {'plus' if operator == '+' else 'minus'} sign is missing before {shown(right)}"
                    yield editor.edit(1.5, words, right, ((left.span[1], right.span[0]), f" {operator} "))


def _run(values: dict[int, Number], factors: list[tuple[Node, int]]) -> Number:
    return prod(values[id(factor)] ** power for factor, power in factors)


def _factors(term: Node, values: dict[int, Number]) -> tuple[int, list[tuple[Node, int]]]:
    """A term as its sign and the factors that stand in a row, each to the power 1 or -1."""
    if term.shape == "signed" and term.text in "+-":
        sign, factors = _factors(term.children[0], values)
        return sign * (1 if term.text == "+" else -1), factors
    if term.shape == "product":
        return 1, [
            one for kid in term.children for one in (_factors(kid, values)[1] if kid.shape != "signed" else [(kid, 1)])
        ]
    if term.shape == "quotient" and term.text == "/":
        return 1, [*_factors(term.children[0], values)[1], (term.children[1], -1)]
    return 1, [(term, 1)]
