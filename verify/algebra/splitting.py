"""A chart as simpler ones: by the members of a disjunction, by regimes and factors, or with a name for a root."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from sympy import Add, Expr, Rational, S, sqrt

from verify.algebra.calculus import (
    KINKED,
    branches,
    partial,
    parts,
    symbols_of,
)
from verify.algebra.chart import Chart, Constraint
from verify.algebra.conditions import (
    NON_NEGATIVE,
    POSITIVE,
    ZERO,
    AnyOf,
    Compare,
    Condition,
    Region,
    from_sympy,
    negation,
    sides,
    substituted,
)
from verify.algebra.numbers import RealRoot
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import Ring
from verify.algebra.signs import evident_signs, signs_of


def cases_of(chart: Chart, ring: Ring, constraints: list[Constraint]) -> list[Chart] | None:
    """Simpler charts that together are this one, if a disjunction, a kink, a root or a product calls for them."""
    hypotheses = chart.region.hypotheses
    for hypothesis in hypotheses:
        if isinstance(hypothesis, AnyOf):
            rest = [h for h in hypotheses if h is not hypothesis]
            return [chart.having(*rest, member) for member in hypothesis.members]
    found = list(parts(*sides(*hypotheses)))
    # Cases go from the outside in, since a branch need have a value only where it applies.
    for kink in (*(part for part in found if part.is_Piecewise), *reversed(found)):
        if isinstance(kink, KINKED):
            return list(_regimes(chart, kink))
    for root in reversed(found):
        if (isinstance(root, RealRoot) or (root.is_Pow and root.exp.is_Rational and root.exp.q > 1)) and symbols_of(
            root
        ):
            return [_lifted(chart, root, found)]
    for one in constraints:
        vanishing = [k for k, power in one.core.powers.items() if power > 0]
        if one.signs == ZERO and len(vanishing) > 1:
            rest = [h for h in hypotheses if h is not one.source]
            with suppress(TooLargeError):
                return [chart.having(*rest, Compare(ring.factor_expr(k), "=")) for k in vanishing]
    return next(filter(None, (_simplex(chart, ring, one) for one in constraints)), None)


def _simplex(chart: Chart, ring: Ring, one: Constraint) -> list[Chart] | None:
    """Shares that add up to less than a number, as x/(1 + x + y) and y/(1 + x + y). None can be solved for alone."""
    if one.factor is None or (polynomial := ring.factors[one.factor]).total_degree() != 1 or len(polynomial) < 3:
        return None
    *slopes, (last, whole) = polynomial.terms()
    shares = {ring.generators[monomial.index(1)]: Rational(int(-whole), int(a)) for monomial, a in slopes}
    fits = all(x.is_Symbol and top > 0 and -1 not in chart.region.signs(x) for x, top in shares.items())
    if any(last) or not fits or 1 in one.signs:
        return None
    rest, cases = chart.having(*(h for h in chart.region.hypotheses if h is not one.source)), []
    if -1 in one.signs:
        inner, fresh = rest, {}
        for x in shares:
            inner, fresh[x] = inner.with_symbol("share", chart.region.signs(x))
        cases.append(inner.putting({x: shares[x] * y / Add(1, *fresh.values()) for x, y in fresh.items()}))
    if 0 in one.signs:
        x, top = shares.popitem()
        cases.append(rest.putting({x: top * (1 - Add(*(y / most for y, most in shares.items())))}))
    return cases


def _regimes(chart: Chart, kink: Expr) -> Iterator[Chart]:
    passed: list[Condition] = []
    for value, written in branches(kink):
        condition = from_sympy(written)
        yield chart.having(*(substituted(h, {kink: value}) for h in chart.region.hypotheses), *passed, condition)
        passed.append(negation(condition))


def _lifted(chart: Chart, root: Expr, found: list[Expr]) -> Chart:
    """The chart with a new symbol for a root, and the equation that defines it."""
    if isinstance(root, RealRoot):
        # A symbolic root is a spectral radius: the non-negative root to the right of all others.
        chart, symbol = chart.with_symbol("root", NON_NEGATIVE)
        polynomial = Add(*(c * symbol**k for k, c in enumerate(reversed(root.args[1:]))))
        values, defining = {root: symbol}, [Compare(polynomial, "=")]
        for _ in root.args[3:]:
            polynomial = partial(polynomial, symbol)
            defining.append(Compare(polynomial, ">="))
    else:
        shift = _shift(root, found, chart.region)
        chart, symbol = chart.with_symbol("root", evident_signs(root, chart.region) if shift == 0 else POSITIVE)
        alike = [part for part in found if part.is_Pow and part.base == root.base and part.exp.is_Rational]
        values = {part: (symbol - shift) ** part.exp.p for part in alike if part.exp.q == root.exp.q}
        defining = [Compare((symbol - shift) ** root.exp.q, "=", root.base)]
    return chart.having(*(substituted(h, values) for h in chart.region.hypotheses), *defining)


def _shift(root: Expr, found: list[Expr], region: Region) -> Expr:
    """The b of a sum b + sqrt(b^2 + c) with c positive, or 0. That sum is positive, and so the better new symbol.

    A logistic population with inflow is such a sum, and stays a parameter in this way.
    """
    plain = sqrt(root.base) if root.exp.q == 2 else S.Zero
    for total, sign in product((part for part in found if part.is_Add), (1, -1) if plain else ()):
        if sign * plain in total.args and signs_of(root.base - (sign * total - plain) ** 2, region) == POSITIVE:
            return sign * total - plain
    return S.Zero
