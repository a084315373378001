"""Numbers that are built from exponentials of rationals, such as exp(1/3) exp(1/6) - exp(1/2), and their zeros."""

from functools import reduce

from flint import fmpq
from sympy import Expr, S, exp

from verify.algebra.numbers import Point, to_fmpq
from verify.algebra.polynomials import TooLargeError

Sum = dict[fmpq, fmpq]  # the coefficient of exp(r), by r
Quotient = tuple[Sum, Sum]
ONE: Sum = {fmpq(0): fmpq(1)}
MAX_PAIRS = 20_000


def cancels(expr: Expr, point: Point) -> bool:
    """Whether an expression is such a number at the point, and zero there if it has a value."""
    known: dict[Expr, Quotient] = {}

    def value(node: Expr) -> Quotient:
        if node not in known:
            known[node] = of(node)
        return known[node]

    def of(node: Expr) -> Quotient:
        if node.is_Symbol:
            return value(point[node])
        if node.is_Rational:
            return {fmpq(0): to_fmpq(node)} if node else {}, ONE
        if node.is_Add or node.is_Mul:
            return reduce(_plus if node.is_Add else _product, map(value, node.args))
        if node.is_Pow and node.exp.is_Integer and abs(node.exp) < 20:
            top, bottom = value(node.base)
            return reduce(_product, [(top, bottom) if node.exp > 0 else (bottom, top)] * abs(node.exp.p))
        if isinstance(node, exp) or node is S.Exp1:
            top, bottom = value(node.args[0] if node.args else S.One)
            if top.keys() <= bottom.keys() == ONE.keys():
                return {top.get(fmpq(0), fmpq(0)) / bottom[fmpq(0)]: fmpq(1)}, ONE
        raise TooLargeError

    try:
        return not value(expr)[0]
    except TooLargeError:
        return False


def _times(left: Sum, right: Sum) -> Sum:
    if len(left) * len(right) > MAX_PAIRS:
        raise TooLargeError
    return _collected([(r + s, a * b) for r, a in left.items() for s, b in right.items()])


def _collected(terms: list[tuple[fmpq, fmpq]]) -> Sum:
    total: Sum = {}
    for r, a in terms:
        total[r] = total.get(r, fmpq(0)) + a
    return {r: a for r, a in total.items() if a}


def _product(left: Quotient, right: Quotient) -> Quotient:
    return _times(left[0], right[0]), _times(left[1], right[1])


def _plus(left: Quotient, right: Quotient) -> Quotient:
    top = _collected([*_times(left[0], right[1]).items(), *_times(right[0], left[1]).items()])
    return top, _times(left[1], right[1])
