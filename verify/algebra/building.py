"""Sums, products and whole powers in SymPy's own canonical form, several times as fast as its constructors.

Those ask of each argument whether it is finite, zero or commutative, and sort by a comparison written in Python.
Rational functions need none of that. Whatever is not one, or has no value, is left to SymPy.
"""

from functools import lru_cache
from typing import Any

import sympy.tensor.tensor  # noqa: F401  # or SymPy imports it at its first sum, in each worker anew
from sympy import Add, Basic, Expr, Integer, Mul, Pow, Rational, S, log
from sympy.core.basic import ordering_of_classes

NO_VALUE = frozenset({S.NaN, S.ComplexInfinity, S.ImaginaryUnit, S.Infinity, S.NegativeInfinity})
RANKS = {name: rank for rank, name in enumerate(ordering_of_classes)}


@lru_cache(maxsize=1 << 16)
def is_undefined(expr: Expr) -> bool:
    return any(map(is_undefined, expr.args)) if expr.args else expr in NO_VALUE


@lru_cache(maxsize=1 << 16)
def _order(expr: Basic) -> tuple[Any, ...]:
    """A key that sorts as `Basic.compare` does."""
    name, content = type(expr).__name__, expr._hashable_content()
    inner = [_order(one) if isinstance(one, Basic) else one for one in content]
    return RANKS.get(name, len(RANKS)), name, len(content), *inner


@lru_cache(maxsize=1 << 16)
def node(kind: type, *args: Expr) -> Expr:
    """With its arguments as they stand. Equal nodes are one object, which tables compare quickly."""
    made = Basic.__new__(kind, *args)
    made.is_commutative = True
    return made


def _scaled(number: Expr, factors: tuple[Expr, ...]) -> Expr:
    if number is not S.One:
        return node(Mul, number, *factors)
    return factors[0] if len(factors) == 1 else node(Mul, *factors)


def add(*terms: Expr) -> Expr:
    if len(terms) < 2:
        return terms[0] if terms else S.Zero
    constant = S.Zero
    alike: dict[tuple[Expr, ...], tuple[Expr, Expr | None]] = {}  # factors: their coefficient, and the only such term
    pending = list(terms)
    for term in pending:
        if term.is_Add:
            pending += term.args
            continue
        if term.is_Rational:
            constant = term if constant is S.Zero else constant + term
            continue
        factors = term.args if term.is_Mul else (term,)
        number, first = S.One, factors[0]
        if first.is_Rational:
            number, factors = first, factors[1:]
        elif (not first.is_Symbol and not first.args) or (term.is_Pow and term.args[0].is_Number):
            return Add(*terms)
        known = alike.get(factors)
        alike[factors] = (number, term) if known is None else (known[0] + number, None)
    kept = [_scaled(c, factors) if term is None else term for factors, (c, term) in alike.items() if c is not S.Zero]
    kept.sort(key=_order)
    if constant is not S.Zero:
        kept.insert(0, constant)
    return node(Add, *kept) if len(kept) > 1 else kept[0] if kept else S.Zero


def multiply(*factors: Expr) -> Expr:
    if len(factors) == 1:
        return factors[0]
    number = S.One
    lone: dict[object, Expr] = {}  # the other factors, by what they would combine with
    powers: dict[Expr, tuple[Any, Expr | None]] = {}  # base: its exponent, and the only such factor
    pending = list(factors)
    for factor in pending:
        base, exponent = factor, 1
        if factor.is_Mul:
            pending += factor.args
            continue
        if factor.is_Rational:
            number = factor if number is S.One else number if factor is S.One else number * factor
            continue
        if factor.is_Pow and factor.args[1].is_Rational:
            base, exponent = factor.args
            exponent = exponent.p if exponent.q == 1 else exponent
        if not (base.is_Symbol or isinstance(base, log) or (base.is_Add and not _is_number(base))):
            if (kin := _kin(factor)) is None or kin in lone:
                return S.Zero if _vanishes(factors) else Mul(*factors)
            lone[kin] = factor
            continue
        known = powers.get(base)
        powers[base] = (exponent, factor) if known is None else (known[0] + exponent, None)
    if number is S.Zero:
        return Mul(*factors) if any(map(is_undefined, factors)) else S.Zero
    kept = [_raised(base, n) if factor is None else factor for base, (n, factor) in powers.items() if n != 0]
    kept += lone.values()
    if len(kept) == 1 and kept[0].is_Add and number is not S.One:
        return add(*[multiply(number, term) for term in kept[0].args])
    kept.sort(key=_order)
    return _scaled(number, tuple(kept)) if kept else number


@lru_cache(maxsize=1 << 12)
def _kin(factor: Expr) -> object:
    """What SymPy would merge a factor with, if it is no rational power of a symbol or a sum; None if it may change."""
    base, exponent = factor.as_base_exp()
    if (
        not factor.args
        or is_undefined(factor)
        or ((base.is_Pow or base.is_number) and not exponent.is_Rational and base is not S.Exp1)
    ):
        return None
    if base.is_Mul and exponent.is_Integer:
        return None
    return S.One if base.is_number and base is not S.Exp1 else (base, exponent.as_coeff_Mul()[1])


def _vanishes(factors: tuple[Expr, ...]) -> bool:
    return any(factor is S.Zero for factor in factors) and not any(map(is_undefined, factors))


@lru_cache(maxsize=1 << 16)
def _is_number(expr: Expr) -> bool:
    return not expr.is_Symbol and all(map(_is_number, expr.args))


def _raised(base: Expr, exponent: int | Rational) -> Expr:
    return base if exponent == 1 else node(Pow, base, Integer(exponent) if isinstance(exponent, int) else exponent)


@lru_cache(maxsize=1 << 14)
def power(base: Expr, exponent: int) -> Expr:
    if exponent == 1:
        return base
    if exponent and (base.is_Symbol or (base.is_Add and not _is_number(base) and not is_undefined(base))):
        return _raised(base, exponent)
    if base.is_Pow and base.args[1].is_Integer:
        return power(base.args[0], base.args[1].p * exponent)
    if base.is_Mul and not is_undefined(base):
        return multiply(*[power(factor, exponent) for factor in base.args])
    return Pow(base, exponent)


def minus(expr: Expr) -> Expr:
    if expr.is_Symbol:
        return node(Mul, S.NegativeOne, expr)
    if expr.is_Mul and expr.args[0] is S.NegativeOne and not expr.args[-1].is_Add:
        return _scaled(S.One, expr.args[1:])
    return expr if expr is S.Zero else multiply(S.NegativeOne, expr)


def has_minus(expr: Expr) -> bool:
    """Whether a term is written with a minus sign."""
    if expr.is_Add:
        return bool(expr.could_extract_minus_sign())
    first = expr.args[0] if expr.is_Mul else expr
    return bool(first.is_Rational and first.p < 0)


def subtract(left: Expr, right: Expr) -> Expr:
    return left if right is S.Zero else minus(right) if left is S.Zero else add(left, minus(right))


def divide(top: Expr, bottom: Expr) -> Expr:
    return multiply(top, power(bottom, -1))
