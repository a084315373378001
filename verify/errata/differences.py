"""How a printed formula differs from the right one, where no few edits lead from one to the other."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sympy import Expr

from verify.algebra.calculus import size
from verify.algebra.compact import compact, length
from verify.algebra.ring import normal
from verify.claims.context import Context
from verify.claims.judging import FAULTS
from verify.claims.results import Result, Verdict
from verify.errata.blocks import Line, joined, line, math, sentence
from verify.notation.operators import matrix
from verify.notation.tree import Node
from verify.notation.writing import latex

LARGEST = 900  # parts of a difference that is worked out
SHORT, LONGEST = 8, 50  # symbols
LONG_FORM, SMALLEST_PIECE = 110, 12  # parts of a tree
LETTERS = "PQUWXYZGH"


def differences(context: Context, result: Result) -> Line:
    claim, right = result.claim, result.derived and result.derived.value
    if result.verdict != Verdict.REFUTED or right is None or claim.compare != "=":
        return ()
    with suppress(*FAULTS, IndexError):
        if claim.kind in ("charpoly", "polynomial") and claim.power is None:
            return ()
        printed = context.value(context.only())
        names = {*context.only().names, *(result.derived.tree.names if result.derived else ())}
        if isinstance(right, Expr) and isinstance(printed, Expr):
            return sentence("the formula ", _difference(context, printed, right, names)[0])
        groups: dict[tuple[Line, Line], list[str]] = {}
        for i, j in result.entries[:12]:
            said = _difference(context, matrix(printed)[i - 1][j - 1], matrix(right)[i - 1][j - 1], names)
            groups.setdefault(said, []).append(f"({i}, {j})")
        clauses = [
            line("entry " if len(entries) == 1 else "entries ", joined(entries), " ", many if entries[1:] else one)
            for (one, many), entries in groups.items()
        ]
        return sentence(joined(clauses, "; ", "; ")) if clauses else ()
    return ()


def _difference(context: Context, printed: Expr, right: Expr, names: set[str]) -> tuple[Line, Line]:
    """A predicate, in the singular and in the plural."""

    def said(one: str, many: str, *rest: str | Expr) -> tuple[Line, Line]:
        tail = line(*(part if isinstance(part, str) else math(latex(part)) for part in rest))
        return line(one, tail), line(many, tail)

    if printed == 0 or right == 0:
        return said("should", "should", " not be zero" if printed == 0 else " be zero")
    if size(printed) + size(right) < LARGEST:
        ratio = normal(right / printed, context.analysis.model.region)
        if ratio == -1:
            return said("has", "have", " the wrong sign")
        if max(length(printed), length(right)) <= SHORT:
            return said("should", "should", " be ", right, ", not ", printed)
        if length(ratio) <= SHORT:
            return said("should", "should", " be multiplied by ", ratio)
        gap = context.compact(right - printed)
        if not {x.name for x in gap.free_symbols} <= names | {x.name for x in (right - printed).free_symbols}:
            gap = compact(right - printed, context.analysis.model.region)  # or it may name the very quantity
        if length(gap) <= min(LONGEST, max(length(printed), length(right))):
            negative = gap.could_extract_minus_sign()
            return said(
                "is", "are", f" put right by {'subtracting' if negative else 'adding'} ", -gap if negative else gap
            )
    return said("needs", "need", " more than a few small edits")


def abbreviated(tree: Node, taken: frozenset[str]) -> tuple[Node, list[Node]]:
    """A long formula with a letter for each large part that recurs, and the definitions of those letters."""
    definitions: list[Node] = []
    for letter in islice((letter for letter in LETTERS if not any(name[0] == letter for name in taken)), 4):
        counts = Counter(_pieces(tree)) if LONG_FORM < _parts(tree) < 4000 else Counter()
        piece = max(counts, key=lambda node: (counts[node] - 1) * _parts(node), default=None)
        if piece is None or counts[piece] < 2:
            break
        tree = tree.replaced({piece: Node("name", letter)})
        definitions.append(Node("relation", "=", (Node("name", letter), piece)))
    return tree, definitions


def _parts(tree: Node) -> int:
    return sum(1 for _ in tree.walk())


def _pieces(tree: Node) -> Iterator[Node]:
    return (node for node in tree.walk() if node.shape in ("quotient", "sum") and SMALLEST_PIECE <= _parts(node) < 80)
