"""The value of each part of a printed formula at one generic point, and the value that it would need to have.

This only proposes edits: each is then proved.
"""

import random
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from math import isqrt, prod
from typing import Any

from mpmath import MPContext
from sympy import Expr, Rational, Symbol

from verify.algebra.charts import charts
from verify.algebra.conditions import Region
from verify.algebra.numbers import Evaluator, Point, middle
from verify.algebra.sampling import completed, free_symbols, samples
from verify.claims.context import Context
from verify.notation.meaning import number
from verify.notation.operators import scalar
from verify.notation.tree import Node

Number = Any
MP = MPContext()
MP.dps = 50
ARITHMETIC = ("signed", "sum", "product", "quotient", "group", "power")
FUNCTIONS = {"sqrt": MP.sqrt, "exp": MP.exp, "log": MP.log, "abs": abs}


def close(a: Number, b: Number) -> bool:
    x, y = complex(a), complex(b)  # floats settle most cases, and quickly
    scale = max(abs(x), abs(y))
    return scale < 1e-35 or (abs(x - y) <= 1e-12 * scale and bool(abs(a - b) <= 1e-25 * scale))


def generic_point(region: Region, symbols: list[Symbol], seed: int) -> Point | None:
    """A point that satisfies the region's equations, and at which no two different formulas agree by chance."""
    rng = random.Random(seed)
    for chart in charts(region):
        arbitrary = {x: Rational(int(600 + 1300 * rng.random()), 1009) for x in free_symbols(chart, symbols)}
        for free in list(samples(chart, symbols, 9))[::-1] if chart.equations else [arbitrary]:
            if (point := completed(chart, free, symbols)) is not None:
                return point
    return None


class Estimates:
    def __init__(self, context: Context, point: Point) -> None:
        self.context, self.index = context, 0
        self.entry: tuple[int, int] | None = None
        self.renamed: Mapping[str, Number] = {}
        self.exact = Evaluator(point, 200)
        self._leaves: dict[Node, Number] = {}
        self._floats: dict[str, complex] = {}

    def within(self, index: int, entry: tuple[int, int] | None) -> "Estimates":
        """For that formula of the claim. With `entry`, a matrix stands for that entry of it."""
        other = copy(self)
        other.index, other.entry = index, entry
        return other

    def renaming(self, name: str, value: Number) -> "Estimates":
        other = copy(self)
        other.renamed = {**self.renamed, name: value}
        return other

    def of(self, expr: Expr) -> Number:
        value = self.exact(expr)
        value = middle(value)
        return MP.mpf(int(value.p)) / int(value.q)

    def parts(self, node: Node) -> tuple[Node, ...]:
        if node.shape == "matrix" and self.entry:
            return (node.children[self.entry[0] - 1].children[self.entry[1] - 1],)
        if node.shape != "call":
            return node.children if node.shape in ARITHMETIC else ()
        if node.text in ("det", "abs") and len(node.children) == 1 and node.children[0].bare.shape == "matrix":
            return tuple(cell for row in node.children[0].bare.children for cell in row.children)
        return (
            node.children if node.text in ("min", "max") or (node.text in FUNCTIONS and len(node.children) == 1) else ()
        )

    def values(self, node: Node) -> dict[int, Number]:
        """The value of each part, by the identity of its node."""
        found: dict[int, Number] = {}

        def visit(part: Node) -> Number:
            kids = self.parts(part)
            if part.shape == "name" and part.text in self.renamed:
                found[id(part)] = self.renamed[part.text]
            else:
                found[id(part)] = self._combine(part, [visit(kid) for kid in kids]) if kids else self._leaf(part)
            return found[id(part)]

        visit(node)
        return found

    def is_near(self, node: Node, targets: Sequence[Number]) -> bool:
        """A first look in floats, which spares most guesses the long numbers."""

        def rough(part: Node) -> complex:
            match part.shape:
                case "name" if part.text in self.renamed:
                    return complex(self.renamed[part.text])
                case "name" | "number" | "call" | "matrix":
                    if part.children or part.text not in self._floats:
                        self._floats[part.text] = complex(self.values(part)[id(part)])
                    return self._floats[part.text]
                case "sum":
                    return sum(map(rough, part.children))
                case "product":
                    return prod(map(rough, part.children))
            return complex(self._combine(part, list(map(rough, part.children))))

        value = rough(node)
        return any(abs(value - target) <= 1e-6 * abs(target) + 1e-9 for target in map(complex, targets))

    def _leaf(self, node: Node) -> Number:
        if node not in self._leaves:
            if node == Node("name", "e") and not self.context.scope.vocabulary.resolve("e"):
                return +MP.e
            self._leaves[node] = self.of(
                number(node) if node.shape == "number" else scalar(self.context.value(node, self.index))
            )
        return self._leaves[node]

    def sign(self, node: Node) -> int:
        return {"+": 1, "-": -1, "±": self.context.sign, "∓": -self.context.sign}[node.text]

    def _combine(self, node: Node, values: list[Number]) -> Number:
        match node.shape:
            case "signed":
                return self.sign(node) * values[0]
            case "sum":
                return MP.fsum(values)
            case "product":
                return MP.fprod(values)
            case "quotient":
                return values[0] / values[1]
            case "power":
                return values[0] ** values[1]
            case "call" if node.text in ("min", "max"):
                return (min if node.text == "min" else max)(values, key=MP.re)
            case "call" if len(values) > 1:
                n = isqrt(len(values))
                return MP.det([values[i : i + n] for i in range(0, n * n, n)])
            case "call":
                return FUNCTIONS.get(node.text, MP.mpmathify)(values[0])
        return values[0]

    def needs(self, root: Node, target: Number, values: dict[int, Number]) -> Iterator[tuple[tuple[Node, ...], Number]]:
        """For each part, outermost first: its path, and the value at which it alone would make the whole right."""
        waiting: deque[tuple[tuple[Node, ...], Number]] = deque([((root,), target)])
        while waiting:
            path, need = waiting.popleft()
            yield path, need
            kids = self.parts(path[-1])
            own = [values[id(kid)] for kid in kids]
            for k, kid in enumerate(kids):
                with suppress(ZeroDivisionError, OverflowError):
                    wanted = self._solve(path[-1], k, need, own, values[id(path[-1])])
                    waiting += [((*path, kid), one) for one in wanted if MP.isfinite(one)]

    def _solve(self, node: Node, k: int, need: Number, values: list[Number], whole: Number) -> list[Number]:
        others = values[:k] + values[k + 1 :]
        match node.shape:
            case "signed":
                return [self.sign(node) * need]
            case "sum":
                return [need - whole + values[k]]
            case "product":
                return [need * values[k] / whole if whole else need / MP.fprod(others)]
            case "quotient":
                return [others[0] / need if k else need * others[0]]
            case "power" if k:
                return [MP.log(abs(need)) / MP.log(abs(others[0]))]
            case "power":
                root = abs(need) ** (1 / others[0])
                return [base for base in (root, -root) if close(base ** others[0], need)]
            case "call" if len(values) > 1 and node.text in ("det", "abs"):
                slope = self._combine(node, [value + (j == k) for j, value in enumerate(values)]) - whole
                return [values[k] + (need - whole) / slope] if abs(slope) > 1e-30 else []
            case "call" if node.text == "abs":
                return [need, -need]
            case "call" if node.text in FUNCTIONS:
                return [need**2 if node.text == "sqrt" else MP.log(need) if node.text == "exp" else MP.exp(need)]
        return [need]
