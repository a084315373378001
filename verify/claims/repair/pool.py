"""The pieces that a slip may have lost or garbled, looked up by value."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import combinations, combinations_with_replacement, islice

from sympy import Expr

from verify.algebra.calculus import parts, size
from verify.claims.context import Context
from verify.claims.judging import FAULTS
from verify.claims.repair.estimates import MP, Estimates, Number, close
from verify.dynamics.flows import flows
from verify.dynamics.model import DISEASE_FREE, Model
from verify.notation.operators import scalar
from verify.notation.tree import Node
from verify.notation.writing import written

SMALL = [Node("number", str(n)) for n in (2, 3, 4, 5, 6)]
ONE = Node("number", "1")
PAIRED = 40  # names of which sums and products are formed
Piece = tuple[Node, Number]


class Pool:
    """Single pieces, and sums and products of two. Those are many, so each is only a float until it is found."""

    def __init__(self, names: list[Piece], others: list[Piece]) -> None:
        self.names = names
        self._pieces = [(ONE, MP.one), *((node, MP.mpf(node.text)) for node in SMALL), *names, *others]
        rough, first = [complex(value) for _, value in self._pieces], 1 + len(SMALL)
        few = range(first, first + min(len(names), PAIRED))
        pairs = [(a, b) for a, b in combinations_with_replacement(range(1, few.stop), 2) if b >= first]
        self._recipes: list[tuple[str, tuple[int, ...]]] = [
            *(("product", (a,)) for a in range(len(rough))),
            *(("product", pair) for pair in pairs),
            *(("sum", pair) for pair in combinations([0, *few], 2)),
            *(("product", (1, a, b)) for a, b in pairs if a >= first),
        ]
        self._sizes = sorted(
            (abs(rough[of[0]] + rough[of[1]]) if shape == "sum" else abs(_product(rough, of)), rank)
            for rank, (shape, of) in enumerate(self._recipes)
        )

    def find(self, value: Number) -> Node | None:
        """The simplest piece with this value."""
        wanted = abs(complex(value))
        start, end = (bisect_left(self._sizes, (wanted * factor, 0)) for factor in (1 - 1e-11, 1 + 1e-11))
        for rank in sorted(rank for _, rank in self._sizes[start:end]):
            shape, of = self._recipes[rank]
            nodes, values = zip(*(self._pieces[k] for k in of), strict=True)
            if close((MP.fsum if shape == "sum" else MP.fprod)(values), value):
                kids = (nodes[0], Node("signed", "+", nodes[1:])) if shape == "sum" else nodes
                return nodes[0] if len(nodes) == 1 else Node("sum" if shape == "sum" else "product", "", kids)
        return None


def _product(values: Sequence[complex], chosen: tuple[int, ...]) -> complex:
    product = values[chosen[0]]
    for k in chosen[1:]:
        product *= values[k]
    return product


def names_in_reach(context: Context) -> list[Node]:
    """The names that may stand in the formula; those of the model first."""
    model, vocabulary = context.analysis.model, context.scope.vocabulary
    starred = any("*" in text.partition("^")[2] or "star" in text or "ast" in text for text in context.claim.formulas)
    if context.claim.at and not starred:  # an equilibrium's coordinates have stars, unless the formula shows otherwise
        with suppress(*FAULTS):
            starred = {x.name for x in model.states}.isdisjoint(context.tree().names)
    states = [*model.stars.values(), *model.states] if starred else [*model.states, *model.stars.values()]
    states = [] if context.claim.at == DISEASE_FREE or context.claim.kind in ("r0", "next-generation") else states
    others = sorted(vocabulary.names - vocabulary.functions - {x.name for x in model.states})
    others = [name for name in others if states or not _holds_states(context, name)]
    own = [x.name for x in (*model.parameters, *states, *context.variables)]
    return [Node("name", name) for name in dict.fromkeys([*own, *others[:60]])]


def _holds_states(context: Context, name: str) -> bool:
    with suppress(*FAULTS):
        return bool(context.analysis.model.states_in(scalar(context.scope.evaluate(Node("name", name)))))
    return True


def valued(estimates: Estimates, nodes: Sequence[Node]) -> list[Piece]:
    found = []
    for node in dict.fromkeys(nodes):
        with suppress(*FAULTS, KeyError):
            if value := estimates.values(node)[id(node)]:
                found.append((node, value))
    return found


@lru_cache(maxsize=32)
def _pieces_of(model: Model, starred: bool, constant: bool) -> list[Node]:
    terms = [flow.as_coeff_Mul()[1] for rate in model.rates for flow in flows(rate, frozenset(model.states))]
    diagonal = [-row[i] for i, row in enumerate(model.jacobian)]
    pieces = [
        part.as_coeff_Mul()[1]
        for part in parts(*model.rates, *terms, *diagonal, *(entry for row in model.jacobian for entry in row))
        if isinstance(part, Expr)
    ]
    pieces = [p for p in dict.fromkeys(pieces) if p.args and size(p) < 30 and not (constant and model.states_in(p))]
    return list(map(written, [piece.xreplace(model.stars) for piece in pieces if starred] + pieces))


def pool_for(context: Context, estimates: Estimates, roots: Sequence[Node], targets: Sequence[Number]) -> Pool:
    """The names in reach, and the short parts of these formulas, of the model and of its Jacobian."""
    model, claim = context.analysis.model, context.claim
    starred = claim.at not in (None, DISEASE_FREE) or context.scope.usage.endemic
    pieces = _pieces_of(model, starred, claim.kind == "equilibrium" and claim.at == DISEASE_FREE)
    own = [
        part
        for root in roots
        for part in islice(root.walk(), 400)
        if part.shape in ("sum", "product", "power", "quotient") and len(list(islice(part.walk(), 30))) < 30
    ]
    names = [node for node in names_in_reach(context) if node.text not in estimates.renamed]
    known = valued(estimates, names)
    if context.claim.kind in ("equilibrium", "r0"):  # "it should be R_0" is true of any R_0
        given = {x.name for x in model.parameters}
        known = [(n, value) for n, value in known if n.text in given or not any(close(value, t) for t in targets)]
    return Pool(known, valued(estimates, [*own, *pieces]))
