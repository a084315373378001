"""SymPy expressions, matrices and conditions as trees, in the order in which a person would write them."""

from collections import Counter
from functools import lru_cache
from typing import TypeAlias

from sympy import Abs, Expr, Max, Min, Mul, Piecewise, S, Symbol, exp, log

from verify.algebra.building import has_minus, power
from verify.algebra.calculus import size, symbols_of
from verify.algebra.conditions import AllOf, AnyOf, Compare, Condition, from_sympy
from verify.algebra.functions import ArcCos, Unspecified
from verify.algebra.matrices import Rows
from verify.algebra.numbers import RealRoot
from verify.notation.names import LETTER_COMMANDS, Name
from verify.notation.printing import to_latex, to_plain
from verify.notation.tree import Node

Value: TypeAlias = Expr | Rows | Condition
STATE_LETTERS = ("S", "V", "E", "I", "Q", "R", "N")
FUNCTIONS = {exp: "exp", log: "log", Abs: "abs", Min: "min", Max: "max", ArcCos: "arccos"}


def plain(value: Value) -> str:
    return to_plain(written(value))


def latex(value: Value) -> str:
    return to_latex(written(value))


def written(value: Value) -> Node:
    if isinstance(value, tuple):
        rows = tuple(Node("tuple", "", tuple(map(written, row))) for row in value)
        return Node("matrix", "(", rows)
    if isinstance(value, Compare):
        return Node("relation", value.operator, (written(value.left), written(value.right)))
    if isinstance(value, AllOf | AnyOf):
        if not value.members:
            return written(Compare(S.Zero, "=" if isinstance(value, AllOf) else "!="))
        return Node("logic", "and" if isinstance(value, AllOf) else "or", tuple(map(written, value.members)))
    return _expression(value)


@lru_cache(maxsize=1 << 12)
def _symbol_order(symbol: Symbol) -> tuple[int, bool, str]:
    """Greek letters, other parameters, and then what looks like a state, in the order of the infection."""
    base = Name.of(symbol.name).base
    stage = STATE_LETTERS.index(base) + 2 if base in STATE_LETTERS else int(symbol.name.endswith("_star"))
    return stage, base not in LETTER_COMMANDS, symbol.name.swapcase()


@lru_cache(maxsize=1 << 14)
def _order(expr: Expr) -> tuple[object, ...]:
    """Ties keep SymPy's own order, which is fixed too."""
    return sorted(map(_symbol_order, symbols_of(expr))), size(expr)


def _is_negative(expr: Expr) -> bool:
    return not expr.is_Add and has_minus(expr)


def _expression(expr: Expr) -> Node:
    if expr.is_Symbol:
        return Node("name", expr.name)
    if _is_negative(expr):
        return Node(
            "signed", "-", (_expression(-expr) if not expr.is_Mul else _product([-expr.args[0], *expr.args[1:]]),)
        )
    if expr.is_Integer:
        return Node("number", str(expr))
    if expr.is_Add:
        terms = sorted(expr.args, key=lambda term: (_is_negative(term), _order(term)))
        first, *rest = map(_expression, terms)
        return Node("sum", "", (first, *(t if t.shape == "signed" else Node("signed", "+", (t,)) for t in rest)))
    if expr.is_Mul or expr.is_Rational or (expr.is_Pow and _is_negative(expr.exp)):
        return _product(list(Mul.make_args(expr)))
    if expr.is_Pow:
        base = _expression(expr.base)
        return Node("call", "sqrt", (base,)) if expr.exp == S.Half else Node("power", "", (base, _expression(expr.exp)))
    if expr is S.Exp1:
        return Node("call", "exp", (Node("number", "1"),))
    if isinstance(expr, Piecewise):
        cells = [written(cell) for v, c in expr.args for cell in ([v] if c is S.true else [v, from_sympy(c)])]
        return Node("call", "cases", tuple(cells))
    if isinstance(expr, Unspecified):
        return Node("call", expr.name, tuple(map(_expression, expr.arguments)))
    if isinstance(expr, RealRoot):
        return Node("call", "rootof", (polynomial_tree(list(expr.args[1:]), Symbol("x")), written(expr.args[0])))
    return Node("call", FUNCTIONS.get(expr.func, "undefined"), tuple(map(_expression, expr.args)))


def _product(factors: list[Expr]) -> Node:
    above, below = [], []
    for factor in factors:
        if factor.is_Rational:
            above += [S(factor.p)] * (factor.p != 1)
            below += [S(factor.q)] * (factor.q != 1)
        elif factor.is_Pow and _is_negative(factor.exp):
            below.append(power(factor.base, -factor.exp.p) if factor.exp.is_Integer else factor.base**-factor.exp)
        else:
            above.append(factor)

    def joined(side: list[Expr]) -> Node:
        def rank(factor: Expr) -> tuple[object, ...]:
            base = factor.base if factor.is_Pow and factor.exp != S.Half else factor
            return 0 if base.is_Rational else 1 if base.is_Symbol else 2 if base.is_Add else 3, size(base), _order(base)

        nodes = tuple(map(_expression, sorted(side, key=rank))) or (Node("number", "1"),)
        return nodes[0] if len(nodes) == 1 else Node("product", "", nodes)

    return Node("quotient", "frac", (joined(above), joined(below))) if below else joined(above)


def polynomial_tree(coefficients: list[Expr], x: Symbol) -> Node:
    """A polynomial in descending powers."""
    terms: list[Node] = []
    for k, coefficient in enumerate(coefficients):
        power, negative = x ** (len(coefficients) - 1 - k), _is_negative(coefficient)
        magnitude = -coefficient if negative else coefficient
        if power == 1 and coefficient.is_Add and terms:
            terms += [
                t if t.shape == "signed" else Node("signed", "+", (t,)) for t in _expression(coefficient).children
            ]
        elif coefficient != 0:
            factors = tuple(_expression(factor) for factor in (magnitude, power) if factor != 1) or (
                Node("number", "1"),
            )
            term = factors[0] if len(factors) == 1 else Node("product", "", factors)
            terms.append(Node("signed", "-" if negative else "+", (term,)) if negative or terms else term)
    return Node("sum", "", tuple(terms)) if len(terms) > 1 else terms[0] if terms else Node("number", "0")


def factored_tree(factors: list[list[Expr]], x: Symbol) -> Node:
    """A product of polynomials, the shortest first, with a repeated one as a power."""
    counted = Counter(map(tuple, sorted(factors, key=len)))
    nodes = ((polynomial_tree(list(factor), x), count) for factor, count in counted.items())
    powers = tuple(
        node if count == 1 else Node("power", "", (node, Node("number", str(count)))) for node, count in nodes
    )
    return powers[0] if len(powers) == 1 else Node("product", "", powers)
