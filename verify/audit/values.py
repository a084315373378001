"""The value of an expression or a condition, in many digits or in floating point."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from typing import Any

import mpmath
import sympy
from sympy import Basic, Symbol

Number = Any  # a float, or a number of MP
Values = Mapping[Symbol, Number]
MP = mpmath.MPContext()
MP.dps = 90
TIE = 1e-60  # two sides that are this close, relatively, count as equal
COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}


class NoValueError(ArithmeticError):
    """There is no real value, or none that these numerics can find."""


def value(expr: Basic, at: Values, precise: bool = True) -> Any:
    try:
        return _compiled(expr, precise)(at)
    except (ArithmeticError, ValueError, KeyError, TypeError, IndexError) as error:
        raise NoValueError from error


@lru_cache(maxsize=1 << 14)
def _compiled(expr: Basic, precise: bool) -> Callable[[Values], Any]:
    if expr.is_Symbol:
        return operator.itemgetter(expr)
    if expr.is_Rational:
        number = MP.mpf(expr.p) / expr.q if precise else expr.p / expr.q
        return lambda _: number
    if isinstance(expr, sympy.Piecewise):
        cases = [(_compiled(one, precise), _compiled(applies, precise)) for one, applies in expr.args]
        return lambda at: next((one for one, applies in cases if applies(at)), _nothing)(at)
    function, arguments = _function(expr, MP if precise else math), [_compiled(one, precise) for one in expr.args]
    return lambda at: function(*[argument(at) for argument in arguments])


def _function(expr: Basic, library: Any) -> Callable[..., Any]:
    if isinstance(expr, sympy.Rel):
        holds = getattr(operator, COMPARISONS[expr.rel_op])
        return lambda a, b: holds(0, 0) if abs(a - b) <= TIE * (abs(a) + abs(b)) + TIE**1.25 else holds(a, b)
    table: dict[str, Callable[..., Any]] = {
        "Add": lambda *terms: sum(terms),
        "Mul": lambda *factors: reduce(operator.mul, factors),
        "Pow": lambda base, exponent: _real(base**exponent),
        "exp": library.exp,
        "Exp1": lambda: library.exp(1),
        "log": lambda x: _real(library.log(x)) if x else _nothing(),
        "Abs": abs,
        "Min": min,
        "Max": max,
        "And": lambda *each: all(each),
        "Or": lambda *each: any(each),
        "BooleanTrue": lambda: True,
        "BooleanFalse": lambda: False,
        "RealRoot": _root,
    }
    return table.get(type(expr).__name__, _nothing)


def _nothing(*_: Any) -> Any:
    raise NoValueError


def _real(number: Any) -> Number:
    return _nothing() if isinstance(number, complex | MP.mpc) else number


def _root(index: Number, *coefficients: Number) -> Number:
    try:
        roots = MP.polyroots(coefficients, maxsteps=400, extraprec=600)
    except MP.NoConvergence:
        raise NoValueError from None
    return sorted(root.real for root in roots if abs(root.imag) < 1e-40)[int(index)]
