"""Edits of a relation's signs. They change what is claimed, so a condition that the paper goes on to use keeps them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import permutations

from verify.claims.context import Context
from verify.claims.judging import FAULTS
from verify.claims.repair.edits import Edit, Editor, shown
from verify.notation.parser import is_latex, parse
from verify.notation.printing import LATEX_SIGNS
from verify.notation.tree import Node

OTHER_RELATIONS = {"<": ("<=", ">"), ">": (">=", "<"), "<=": (">=",), ">=": ("<=",), "=": ("<=", ">=")}


def other_relations(context: Context) -> Iterator[Sequence[Edit]]:
    """A weak inequality for a strict one, the other direction, or a chain in another order."""
    if context.claim.scenario or is_needed_later(context):
        return  # an example that fails a condition is not mended by changing the condition
    for index, text in enumerate(context.claim.formulas):
        node = context.tree(index).bare
        operators = node.text.split() if node.shape == "relation" else []
        if len(operators) == 2:
            yield from _reordered(Editor(text, index), node)
        for k, operator in enumerate(operators):
            between = (node.children[k].span[1], node.children[k + 1].span[0])
            for other in OTHER_RELATIONS.get(operator, ()):
                old, new = (LATEX_SIGNS.get(sign, sign) for sign in (operator, other))
                splice = between, f" {new if is_latex(text) else other} "
                yield [Edit(1, f"${old}$ should be ${new}$", (splice,), (node.span,), index)]


def _reordered(editor: Editor, chain: Node) -> Iterator[Sequence[Edit]]:
    for sign in dict.fromkeys(sign for sign in chain.text.split() if sign in ("<=", ">=")):
        for sides in permutations(chain.children):
            text = f" {LATEX_SIGNS[sign] if editor.latex else sign} ".join(map(editor.source, sides))
            words = f"the chain should be {shown(Node('relation', f'{sign} {sign}', sides))}"
            yield [editor.edit(2, words, chain, (chain.span, text))]


def is_needed_later(context: Context) -> bool:
    """Whether the printed relation is a hypothesis of a later step of the same proof."""
    claim, claims = context.claim, context.paper.claims
    position = next(k for k, other in enumerate(claims) if other.id == claim.id)
    printed = {context.tree(k).bare for k in range(len(claim.formulas))}
    for text in (
        text for one in claims[position + 1 : position + 40] if one.step_of == claim.step_of for text in one.given
    ):
        with suppress(*FAULTS):
            if claim.step_of and parse(text, context.scope.vocabulary).bare in printed:
                return True
    return False
