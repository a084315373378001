"""The range of a function of one symbol on an interval, which may be wide or unbounded.

A ball cannot hold such a range, so it has two ends. Each end is worked out in Arb and rounded outwards.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from math import inf
from typing import Any

from flint import arb
from sympy import Abs, Expr, Max, Min, Piecewise, Rational, Symbol, exp, log

from verify.algebra.calculus import symbols_of
from verify.algebra.conditions import ANY_SIGN, NEGATIVE, POSITIVE, AllOf, Compare, Condition, from_sympy
from verify.algebra.numbers import Evaluator, ImpreciseError, to_fmpq

End = Any  # an exact arb, or an infinite float
HUGE = arb(1 << 20)  # beyond it, exp is bounded roughly


@dataclass(frozen=True)
class Box:
    low: End
    high: End

    @staticmethod
    def around(*values: End) -> "Box":
        if not all(isinstance(value, float) or value.is_finite() for value in values):
            raise ImpreciseError
        return Box(
            min(value if isinstance(value, float) else value.lower() for value in values),
            max(value if isinstance(value, float) else value.upper() for value in values),
        )

    @staticmethod
    def between(low: Rational, high: Rational | None) -> "Box":
        return Box.around(arb(to_fmpq(low)), inf if high is None else arb(to_fmpq(high)))

    def __add__(self, other: "Box") -> "Box":
        pairs = ((self.low, other.low), (self.high, other.high))
        return Box.around(*(a if isinstance(a, float) else b if isinstance(b, float) else a + b for a, b in pairs))

    def __mul__(self, other: "Box") -> "Box":
        return Box.around(*(_times(a, b) for a in (self.low, self.high) for b in (other.low, other.high)))

    def __abs__(self) -> "Box":
        return Box.around(abs(self.low), abs(self.high), *[arb(0)] * bool(self.low < 0 < self.high))

    def through(self, monotone: Callable[[End], End]) -> "Box":
        return Box.around(monotone(self.low), monotone(self.high))

    def power(self, n: int) -> "Box":
        if n >= 0:
            return (self if n % 2 else abs(self)).through(lambda end: end**n)
        if self.low <= 0 <= self.high:
            raise ImpreciseError
        return self.through(lambda end: arb(0) if isinstance(end, float) else end**n)

    def exp(self) -> "Box":
        low = arb(0) if self.low < -HUGE else arb(min(self.low, HUGE)).exp()
        return Box.around(low, inf if self.high > HUGE else arb(max(self.high, -HUGE)).exp())

    def log(self) -> "Box":
        if not self.low > 0:
            raise ImpreciseError
        return self.through(lambda end: end if isinstance(end, float) else end.log())


def _times(a: End, b: End) -> End:
    if isinstance(a, float) or isinstance(b, float):
        return arb(0) if a == 0 or b == 0 else inf if (a > 0) == (b > 0) else -inf
    return a * b


@dataclass(frozen=True)
class Ranges:
    """Raises ImpreciseError unless the function has a value, by one formula, throughout the box."""

    x: Symbol
    box: Box
    constants: Evaluator

    def __call__(self, expr: Expr) -> Box:
        if self.x not in symbols_of(expr):
            return Box.around(self.constants.interval(self.constants(expr)))
        if expr.is_Symbol:
            return self.box
        if isinstance(expr, Piecewise):
            for value, condition in expr.args:
                if (applies := self.holds(from_sympy(condition))) is None:
                    break
                if applies:
                    return self(value)
            raise ImpreciseError
        if expr.is_Pow and expr.exp.is_Integer:
            return self(expr.base).power(int(expr.exp))
        args = [self(arg) for arg in expr.args]
        if expr.is_Add or expr.is_Mul:
            return reduce(Box.__add__ if expr.is_Add else Box.__mul__, args)
        if expr.is_Pow:
            return (args[1] * args[0].log()).exp()
        if isinstance(expr, Min | Max):
            pick = min if isinstance(expr, Min) else max
            return Box(pick(arg.low for arg in args), pick(arg.high for arg in args))
        if isinstance(expr, exp | log | Abs):
            return args[0].exp() if isinstance(expr, exp) else args[0].log() if isinstance(expr, log) else abs(args[0])
        raise ImpreciseError

    def holds(self, condition: Condition) -> bool | None:
        """Throughout the box, or nowhere in it; None if that cannot be told."""
        if isinstance(condition, Compare):
            box = self(condition.difference)
            signs = POSITIVE if box.low > 0 else NEGATIVE if box.high < 0 else ANY_SIGN
            return True if signs <= condition.signs else None if signs & condition.signs else False
        answers = [self.holds(member) for member in condition.members]
        decisive = not isinstance(condition, AllOf)
        return decisive if decisive in answers else None if None in answers else not decisive
