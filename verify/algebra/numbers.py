"""The value of an expression at an exact point: a rational where it is one, and otherwise a ball of Arb round it."""

from collections.abc import Mapping
from functools import lru_cache, reduce
from math import lcm
from operator import add, mul
from typing import Any

import flint
import sympy
from flint import arb, fmpq, fmpq_poly, fmpz_poly
from sympy import Abs, Expr, Max, Min, Piecewise, Rational, S, Symbol, exp, log

from verify.algebra.calculus import UndefinedError
from verify.algebra.conditions import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, AllOf, Compare, Condition, Signs, from_sympy
from verify.algebra.functions import ArcCos, Unspecified

Point = Mapping[Symbol, Expr]
Number = Any  # an fmpq, or an arb
MAX_BITS = 1 << 20
NOUGHT, ONE = fmpq(0), fmpq(1)


class ImpreciseError(ArithmeticError):
    """A ball is too wide to go on with, or a number too long."""


class RealRoot(sympy.Function):  # type: ignore[misc]
    """RealRoot(k, c_n, ..., c_0): real root k of that polynomial, from 0 upwards; k = -1 is the largest."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> Expr:
        """By the implicit function theorem, so it has no value at a multiple root."""
        rising = self.args[:0:-1]
        slope = sympy.Add(*(k * c * self ** (k - 1) for k, c in enumerate(rising) if k))
        return -(self ** (len(self.args) - argindex)) / slope

    def _eval_evalf(self, precision: int) -> Expr:
        if self.free_symbols:
            return None
        values = Evaluator({}, precision + 20)
        return sympy.Float(to_rational(middle(values(self))), precision=precision)


def middle(value: Number) -> fmpq:
    if isinstance(value, fmpq):
        return value
    mantissa, exponent = value.mid().man_exp() if value.is_finite() else (0, MAX_BITS)
    if abs(exponent) >= MAX_BITS:
        raise ImpreciseError
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def to_fmpq(number: Rational) -> fmpq:
    return fmpq(number.p, number.q)


def to_rational(number: fmpq) -> Rational:
    return Rational.from_coprime_ints(int(number.p), int(number.q))


@lru_cache(maxsize=1 << 10)
def _isolated_roots(coefficients: tuple[fmpq, ...], precision: int) -> list[tuple[fmpq, fmpq]]:
    """Bounds on each distinct real root, in ascending order. A rational root is both its bounds."""
    scale = lcm(*(int(c.q) for c in coefficients))
    polynomial = fmpz_poly([(c * scale).p for c in reversed(coefficients)])
    bounds = []
    with flint.ctx.workprec(precision):
        for factor, _ in polynomial.factor()[1]:
            if factor.degree() == 1:
                bounds.append((fmpq(-factor[0], factor[1]),) * 2)
                continue
            for root, _ in factor.complex_roots():
                if root.imag.is_zero():
                    ends = (root.real.lower().man_exp(), root.real.upper().man_exp())
                    bounds.append(tuple(fmpq(mantissa) * fmpq(2) ** int(exponent) for mantissa, exponent in ends))
    return sorted(bounds)


def real_roots(coefficients: list[fmpq]) -> list[Expr]:
    """The distinct real roots, exactly: rationals, square roots or RealRoot. Highest power first."""
    roots = []
    for factor, _ in fmpq_poly(coefficients[::-1]).numer().factor()[1]:
        integers = [int(c) for c in reversed(factor.coeffs())]
        if len(integers) == 2:
            roots.append(Rational(-integers[1], integers[0]))
        elif len(integers) == 3 and max(map(abs, integers)) < 10**6:
            a, b, c = integers
            if b * b > 4 * a * c:
                roots += [(-b + sign * sympy.sqrt(b * b - 4 * a * c)) / (2 * a) for sign in (-1, 1)]
        else:
            count = len(_isolated_roots(tuple(map(fmpq, integers)), 64))
            roots += [RealRoot(k, *integers) for k in range(count)]
    return roots


class Evaluator:
    """Values at one point. Raises UndefinedError where there is none, and ImpreciseError where it cannot tell."""

    def __init__(self, point: Point, precision: int = 128) -> None:
        self.point, self.precision = point, precision
        self.known: dict[Expr, Number] = {}
        self._seen: dict[int, tuple[Expr, Number]] = {}  # the same by identity, since SymPy hashes in Python

    def __call__(self, expr: Expr) -> Number:
        value = self.known.get(expr)
        if value is None:
            value = self.known[expr] = self._evaluate(expr)
        return value

    def interval(self, value: Number) -> arb:
        with flint.ctx.workprec(self.precision):
            return arb(value)

    def signs(self, value: Number) -> Signs:
        if isinstance(value, fmpq):
            return POSITIVE if value > 0 else NEGATIVE if value else ZERO
        return POSITIVE if value > 0 else NEGATIVE if value < 0 else ANY_SIGN

    def difference(self, comparison: Compare) -> Number:
        left, right = self(comparison.left), self(comparison.right)
        if type(left) is fmpq and type(right) is fmpq:
            return left - right
        with flint.ctx.workprec(self.precision):
            return arb(left) - arb(right)

    def holds(self, condition: Condition) -> bool | None:
        """None if the intervals cannot tell."""
        if isinstance(condition, Compare):
            signs = self.signs(self.difference(condition))
            return True if signs <= condition.signs else None if signs & condition.signs else False
        answers = [self.holds(member) for member in condition.members]
        decisive = not isinstance(condition, AllOf)
        return decisive if decisive in answers else None if None in answers else not decisive

    def _sign(self, value: Number) -> int:
        signs = self.signs(value)
        if len(signs) > 1:
            raise ImpreciseError
        return min(signs)

    def _evaluate(self, expr: Expr) -> Number:
        if expr.is_Mul or expr.is_Add:
            return self._arithmetic(expr)
        if expr.is_Symbol:
            return self(self.point[expr])
        if expr.is_Rational:
            return to_fmpq(expr)
        if isinstance(expr, Piecewise):
            for value, condition in expr.args:
                applies = self.holds(from_sympy(condition))
                if applies is None:
                    raise ImpreciseError
                if applies:
                    return self(value)
            raise UndefinedError
        args = [self(arg) for arg in expr.args]
        if expr.is_Pow and expr.exp is S.NegativeOne and type(args[0]) is fmpq and args[0]:
            return 1 / args[0]
        with flint.ctx.workprec(self.precision):
            return self._power(*args) if expr.is_Pow else self._function(expr, args)

    def _arithmetic(self, expr: Expr) -> Number:
        """The rational operands first, which keeps a product with 0 exact."""
        join, exact = (mul, ONE) if expr.is_Mul else (add, NOUGHT)
        seen, enclosed = self._seen, []
        for arg in expr.args:
            if (entry := seen.get(id(arg))) is None:
                entry = seen[id(arg)] = arg, fmpq(arg.p, arg.q) if arg.is_Rational else self(arg)
            value = entry[1]
            if type(value) is fmpq:
                exact = join(exact, value)
            else:
                enclosed.append(value)
        if not enclosed or (expr.is_Mul and not exact):
            return exact
        with flint.ctx.workprec(self.precision):
            return reduce(join, enclosed, arb(exact))

    def _function(self, expr: Expr, args: list[Number]) -> Number:
        if expr is S.Exp1:
            return arb.const_e()
        if isinstance(expr, exp):
            return fmpq(1) if isinstance(args[0], fmpq) and args[0] == 0 else arb(args[0]).exp()
        if isinstance(expr, log):
            if self._sign(args[0]) < 1:
                raise UndefinedError
            return fmpq(0) if isinstance(args[0], fmpq) and args[0] == 1 else arb(args[0]).log()
        if isinstance(expr, Unspecified):
            return self(expr.example)
        if isinstance(expr, ArcCos):
            if isinstance(args[0], fmpq) and abs(args[0]) == 1:
                return fmpq(0) if args[0] == 1 else arb.pi()
            if self._sign(1 - args[0] ** 2) < 0:
                raise UndefinedError
            return arb(args[0]).acos()
        if isinstance(expr, Abs):
            return abs(args[0])
        if isinstance(expr, Min | Max):
            # An exact operand that is certainly the extreme one stays exact.
            sign = 1 if isinstance(expr, Max) else -1
            for value in args:
                if all(other is value or sign * (value - other) >= 0 for other in args):
                    return value
            return reduce(arb.max if sign > 0 else arb.min, map(arb, args))
        if isinstance(expr, RealRoot):
            if not all(isinstance(arg, fmpq) for arg in args):
                raise ImpreciseError
            roots, index = _isolated_roots(tuple(args[1:]), self.precision), int(args[0].p)
            if not -len(roots) <= index < len(roots):
                raise UndefinedError
            low, high = roots[index]
            return low if low == high else arb(low).union(arb(high))
        raise UndefinedError

    def _power(self, base: Number, exponent: Number) -> Number:
        exact = isinstance(base, fmpq) and isinstance(exponent, fmpq)
        if exact and base.height_bits() * abs(int(exponent.p)) > MAX_BITS:
            exact, base = False, arb(base)
        if isinstance(exponent, fmpq) and exponent.q == 1 and abs(exponent) < MAX_BITS:
            if exponent < 0 and self._sign(base) == 0:
                raise UndefinedError
            return base ** int(exponent.p)
        sign = self._sign(base)
        if sign == 0 and self._sign(exponent) > 0:
            return fmpq(0)
        if sign < 1:
            raise UndefinedError
        if exact and exponent.q < 64:
            root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
            if root ** int(exponent.q) == base:
                return root ** int(exponent.p)
        return (arb(exponent) * arb(base).log()).exp()


def approximate(expr: Expr, point: Point) -> float:
    """The value as a float, for search and display; NaN where there is none."""
    values = Evaluator(point)
    try:
        value = values(expr)
        return (
            int(value.p) / int(value.q)
            if isinstance(value, fmpq)
            else float(value)
            if value.is_finite()
            else float("nan")
        )
    except ArithmeticError:
        return float("nan")
