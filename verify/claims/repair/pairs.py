"""Two slips in one formula.

Each part gets the values that one common slip inside it would give. Two slips meet in the sum or product above both,
and are matched there by sorting, so the work grows with the number of slips and not with the number of pairs.
"""

import operator
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from math import isfinite, sqrt

from verify.claims.repair.estimates import MP, Estimates, Number
from verify.claims.repair.pool import Piece
from verify.notation.tree import Node

Path = tuple[Node, ...]
TOLERANCE = 1e-11
MAX_PAIRS = 300


def _other(value: Number, other: Number) -> Number:
    return other


@dataclass(frozen=True, slots=True)
class Change:
    """The part at the end of `path` takes the value `how(its value, operand)`."""

    cost: float
    path: Path
    how: Callable[[Number, Number], Number]
    operand: Number


Variant = tuple[float, Change]  # the value that a part then has


class Variants:
    def __init__(self, estimates: Estimates, values: dict[int, Number], names: Sequence[Piece]) -> None:
        self.estimates, self.values = estimates, {key: float(MP.re(value)) for key, value in values.items()}
        self.names = [(float(MP.re(value)), value) for _, value in names[:40]]
        self._through: dict[int, list[list[Variant]]] = {}

    def reaches(self, root: Node, targets: Iterable[Number]) -> bool:
        """Whether one change gives the formula one of these values."""
        wanted = [float(MP.re(target)) for target in targets]
        return any(abs(x - y) <= TOLERANCE * abs(y) for x, _ in self._of((root,)) for y in wanted)

    def pairs(self, needs: Iterable[tuple[Path, Number]]) -> list[tuple[Change, Change]]:
        """The likeliest first."""
        found = (pair for path, need in needs for pair in self._meeting(path, float(MP.re(need))))
        return sorted(islice(found, MAX_PAIRS), key=lambda pair: pair[0].cost + pair[1].cost)

    def _meeting(self, path: Path, need: float) -> Iterator[tuple[Change, Change]]:
        node, whole = path[-1], self.values[id(path[-1])]
        inside = [(x, k, change) for k, variants in enumerate(self._inner(path)) for x, change in variants]
        if _is_term(path):  # its sign, and a slip within it
            sign = Change(1, path, operator.mul, -1)
            yield from ((sign, change) for x, _, change in inside if abs(x + need) <= TOLERANCE * abs(need))
        if node.shape not in ("sum", "product", "quotient"):
            return
        inside.sort(key=operator.itemgetter(0))
        keys = [x for x, _, _ in inside]
        for x, k, change in inside:
            if node.shape == "sum":
                wanted, slack = need + whole - x, TOLERANCE * (abs(need) + abs(whole) + abs(x))
            elif x and need:
                wanted, slack = need * whole / x, TOLERANCE * abs(need * whole / x)
            else:
                continue
            at = bisect_left(keys, wanted - slack)
            while at < len(keys) and keys[at] <= wanted + slack:
                if inside[at][1] > k:
                    yield change, inside[at][2]
                at += 1

    def _of(self, path: Path) -> list[Variant]:
        return [*self._own(path), *(variant for variants in self._inner(path) for variant in variants)]

    def _inner(self, path: Path) -> list[list[Variant]]:
        """For each child, the values that its variants give to this part."""
        node = path[-1]
        if id(node) not in self._through:
            kids, whole = self.estimates.parts(node), self.values[id(node)]
            found = self._through.setdefault(id(node), [[] for _ in kids])
            for k, kid in enumerate(kids):
                through = self._passing(node, k, [self.values[id(one)] for one in kids])
                for x, change in self._of((*path, kid)) if through else ():
                    try:
                        y = through(x) if through else whole
                    except (ArithmeticError, ValueError):
                        continue
                    if isinstance(y, float) and isfinite(y) and abs(y - whole) > 1e-7 * abs(whole):
                        found[k].append((y, change))
        return self._through[id(node)]

    def _passing(self, node: Node, k: int, kids: list[float]) -> Callable[[float], float] | None:
        """This part as a function of child number k."""
        whole, own = self.values[id(node)], kids[k]
        match node.shape:
            case "sum":
                return lambda x: whole - own + x
            case "signed":
                return float(self.estimates.sign(node)).__mul__
            case "product":
                return (whole / own).__mul__ if own else None
            case "quotient":
                return (lambda x: kids[0] / x) if k else (lambda x: x / kids[1])
            case "power":
                return (lambda x: kids[0] ** x) if k else (lambda x: x ** kids[1])
            case "call":
                return sqrt if node.text == "sqrt" else None
        return float

    def _own(self, path: Path) -> Iterator[Variant]:
        node, value = path[-1], self.values[id(path[-1])]
        parent = path[-2] if len(path) > 1 else Node("group")
        ways: list[tuple[float, Callable[[Number, Number], Number], Sequence[tuple[float, Number]]]] = []
        if node.shape == "name":
            ways.append((1, _other, self.names))
        if node.shape == "number":
            ways.append((1.2, _other, [(float(n), MP.mpf(n)) for n in (1, 2, 3, 4)]))
        if _is_term(path):
            ways.append((0.9, operator.mul, [(-1.0, -1)]))
        if parent.shape in ("sum", "product") or (parent.shape == "quotient" and node is parent.children[1]):
            ways.append((1.8, _other, [(0.0, MP.zero) if parent.shape == "sum" else (1.0, MP.one)]))
        if node.shape in ("name", "group") and node.text and parent.shape != "power":
            ways.append((1.8, operator.pow, [(2.0, 2)]))
        if node.shape not in ("signed", "matrix") and (
            parent.shape in ("sum", "signed", "group") or parent.text == "/"
        ):
            ways += [(2, operator.mul, [(2.0, 2), *self.names]), (2.3, operator.truediv, self.names)]
        if parent.shape == "group" and node.shape != "matrix":
            ways += [(2.3, operator.add, self.names), (2.4, operator.sub, self.names)]
        for cost, how, operands in ways:
            with suppress(ArithmeticError):
                yield from [(how(value, x), Change(cost, path, how, exact)) for x, exact in operands]


def _is_term(path: Path) -> bool:
    node = path[-1]
    leads = len(path) == 1 or path[-2].shape in ("sum", "group", "matrix")
    return node.shape == "signed" or (leads and node.shape not in ("sum", "group", "matrix"))
