"""The engine's expressions as floating-point numbers, many points at a time."""

import zlib
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from operator import add, mul
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray
from sympy import Expr, Symbol

from verify.algebra.conditions import AllOf, Compare, Condition
from verify.algebra.functions import ArcCos, Unspecified
from verify.algebra.matrices import Rows
from verify.algebra.numbers import RealRoot

Array = NDArray[Any]
Number = Any  # complex, or an array of them
TOLERANCE = 1e-7
FUNCTIONS: dict[Any, Callable[..., Number]] = {
    sympy.Pow: np.power,
    sympy.exp: np.exp,
    sympy.log: np.log,
    ArcCos: np.arccos,
    sympy.Abs: lambda x: np.abs(x) + 0j,
    sympy.sign: lambda x: np.sign(x.real) + 0j,
    sympy.Max: lambda *values: reduce(np.maximum, values),
    sympy.Min: lambda *values: reduce(np.minimum, values),
    sympy.And: lambda *values: reduce(np.logical_and, values),
    sympy.Or: lambda *values: reduce(np.logical_or, values),
    sympy.Lt: lambda a, b: a.real < b.real,
    sympy.Le: lambda a, b: a.real <= b.real,
    sympy.Gt: lambda a, b: a.real > b.real,
    sympy.Ge: lambda a, b: a.real >= b.real,
}
NAN, ZERO = np.complex128("nan"), np.complex128(0)


def arbitrary(name: str) -> float:
    """The same number in every run, and small enough for 1 - p - q to be positive."""
    return 0.15 + 0.3 * zlib.crc32(name.encode() * 3) / 2**32


def agree(a: Number, b: Number) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(np.abs(a - b) <= TOLERANCE * (np.abs(a) + np.abs(b)) + 1e-10)


def same(a: Number, b: Number) -> bool:
    return np.shape(a) == np.shape(b) and bool(agree(a, b).all())


def likeness(a: Array, b: Array) -> float:
    """The share of the entries that agree, of those that are not zero in both."""
    counted = ~(agree(a, 0) & agree(b, 0))
    return float((agree(a, b) & counted).sum() / counted.sum()) if counted.any() else 1.0


class Floats:
    """Values at one point, NaN where there is none. A symbol that is not given has an arbitrary value."""

    def __init__(self, given: Mapping[Symbol, Number]) -> None:
        self.given = given
        self._known: dict[Expr, Number] = {}

    def moved(self, values: Mapping[Symbol, Number]) -> "Floats":
        return Floats({**self.given, **values})

    def __call__(self, value: Expr | Rows) -> Number:
        with np.errstate(all="ignore"):
            if isinstance(value, tuple):
                return np.array([[self._of(entry) for entry in row] for row in value])
            return self._of(value)

    def each(self, exprs: Iterable[Expr]) -> list[Number]:
        with np.errstate(all="ignore"):
            return [self._of(expr) for expr in exprs]

    def satisfy(self, condition: Condition) -> Array:
        if not isinstance(condition, Compare):
            each = np.broadcast_arrays(*map(self.satisfy, condition.members))
            return np.asarray((np.all if isinstance(condition, AllOf) else np.any)(each, axis=0))
        left, right = self(condition.left), self(condition.right)
        signs = np.where(agree(left, right), 0, np.sign((left - right).real))
        return np.isin(signs, list(condition.signs))

    def _of(self, expr: Expr) -> Number:
        if (value := self._known.get(expr)) is None:
            value = self._known[expr] = self._computed(expr)
        return value

    def _computed(self, expr: Expr) -> Number:
        if expr.is_Symbol:
            return (self.given[expr] if expr in self.given else arbitrary(expr.name)) + ZERO
        if expr.is_Rational:
            return np.complex128(expr.p / expr.q if expr.p.bit_length() < 1000 else NAN)
        if expr is sympy.true or expr is sympy.false:
            return bool(expr)
        if not expr.args:
            return np.complex128(complex(expr))
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, map(self._of, expr.args))
        if isinstance(expr, sympy.Piecewise):
            cases = [np.broadcast_arrays(self._of(value), self._of(where)) for value, where in expr.args]
            return np.select([where for _, where in cases], [value for value, _ in cases], NAN)
        if isinstance(expr, Unspecified):
            return self._of(expr.example)
        values = [self._of(part) for part in expr.args]
        if isinstance(expr, RealRoot) and all(np.ndim(one) == 0 and np.isfinite(one) for one in values):
            return np.complex128(max((x.real for x in np.roots(values[1:]) if abs(x.imag) < 1e-9), default=NAN))
        return FUNCTIONS[expr.func](*values) if expr.func in FUNCTIONS else NAN
