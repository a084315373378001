"""Questions to z3, under a budget of work. Its "no point" is trusted; a point that it offers is checked."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, islice
from typing import Any

from flint import fmpq
from sympy import Expr, Rational, S, Symbol, exp, log

from verify.algebra.calculus import parts, symbols_of
from verify.algebra.chart import Chart
from verify.algebra.conditions import (
    ANY_SIGN,
    OPERATORS,
    POSITIVE,
    AllOf,
    Compare,
    Condition,
    Signs,
    all_of,
    any_of,
    sides,
)
from verify.algebra.numbers import approximate, real_roots
from verify.algebra.polynomials import Polynomial, TooLargeError
from verify.algebra.ring import Ring
from verify.algebra.signs import evident_signs

WORK, THOROUGH_WORK = 80_000, 300_000  # z3's rlimit; what it proves at all, it mostly proves within a tenth of this
BACKSTOP_MS = 5_000  # z3 does not count all of its work
MAX_TERMS = 1_500  # in a whole question; far beyond this, the work that z3 does not count takes minutes and gigabytes


def ask(chart: Chart, thorough: bool) -> list[dict[Symbol, Expr]] | None:
    """None if the chart is empty; otherwise guesses at a point of it, perhaps none."""
    import z3

    hypotheses = [*chart.region.hypotheses, *_tangent_bounds(sides(*chart.region.hypotheses)), *_monotonicity(chart)]
    ring = Ring(sides(*hypotheses), chart.region)
    try:
        assertions = [_formula(ring, hypothesis) for hypothesis in hypotheses]
        assertions += [f"(= {_polynomial(relation)} 0)" for relation in ring.relations.values()]
    except TooLargeError:
        return []
    if sum(assertion.count("(* 1") for assertion in assertions) > MAX_TERMS:
        return []
    assertions += [_compared(f"x{k}", signs) for k, signs in enumerate(ring.generator_signs) if signs != ANY_SIGN]
    script = "".join(f"(declare-const x{k} Real)" for k in range(len(ring.generators)))
    context = z3.Context()  # a fresh one, so that no earlier question changes this answer
    solver = z3.Tactic("qfnra-nlsat", context).solver()
    solver.set(rlimit=THOROUGH_WORK if thorough else WORK, timeout=BACKSTOP_MS, ctrl_c=False)
    solver.from_string(script + "".join(f"(assert {assertion})" for assertion in assertions))
    answer = solver.check()
    if answer != z3.sat:
        return None if answer == z3.unsat else []
    model = solver.model()
    symbols = [(k, generator) for k, generator in enumerate(ring.generators) if generator.is_Symbol]
    values = {symbol: model.eval(z3.Real(f"x{k}", context), model_completion=True) for k, symbol in symbols}
    return [{symbol: read(value) for symbol, value in values.items()} for read in (_nearby, _exact)]


def _nearby(value: Any) -> Expr:
    return Rational((value.approx(12) if hasattr(value, "approx") else value).as_fraction())


def _exact(value: Any) -> Expr:
    if not hasattr(value, "approx"):
        return _nearby(value)
    coefficients = [Fraction(c.as_fraction()) for c in reversed(value.poly())]
    roots = real_roots([fmpq(c.numerator, c.denominator) for c in coefficients])
    return min(roots, key=lambda root: abs(approximate(root, {}) - float(_nearby(value))))


def _tangent_bounds(exprs: list[Expr]) -> Iterator[Condition]:
    """What z3 may know of logarithms, exponentials and symbolic powers."""
    for part in parts(*exprs):
        if isinstance(part, log):
            u = part.args[0]
            between = all_of([Compare(part, "<", u - 1), Compare(part, ">", 1 - 1 / u)])
            yield any_of([all_of([Compare(u, "=", S.One), Compare(part, "=")]), between])
        elif isinstance(part, exp):
            u = part.args[0]
            between = all_of([Compare(part, ">", 1 + u), Compare(part * (1 - u), "<", S.One)])
            yield any_of([all_of([Compare(u, "="), Compare(part, "=", S.One)]), between])
        elif part.is_Pow and symbols_of(part.exp):
            yield Compare((part - 1) * (part.base - 1) * part.exp, ">=")


def _monotonicity(chart: Chart) -> Iterator[Condition]:
    """Of two equal positive powers, two exponentials or two logarithms, the one with the larger argument is larger."""
    rising: dict[object, dict[Expr, Expr]] = {}
    for part in parts(*sides(*chart.region.hypotheses)):
        if isinstance(part, exp | log):
            rising.setdefault(part.func, {})[part.args[0]] = part
        elif part.is_Pow:
            for exponent in (sign * part.exp.as_coeff_Add()[1] for sign in (1, -1)):
                if evident_signs(exponent, chart.region) == POSITIVE:
                    rising.setdefault(exponent, {})[part.base] = part.base**exponent
    for family in rising.values():
        for (a, at_a), (b, at_b) in islice(combinations(family.items(), 2), 6):
            yield any_of(all_of([Compare(a, sign, b), Compare(at_a, sign, at_b)]) for sign in "<=>")


def _formula(ring: Ring, condition: Condition) -> str:
    if not isinstance(condition, Compare):
        members = " ".join(_formula(ring, member) for member in condition.members)
        return f"(and true {members})" if isinstance(condition, AllOf) else f"(or false {members})"
    value = ring.convert(condition.difference)
    factors, defined = [_polynomial(ring.one * value.constant.p)], []
    for k, power in value.powers.items():
        if ring.factor_signs(k) != {1}:
            written = _polynomial(ring.factors[k])
            factors += [written] * (power % 2 or 2)
            defined += [f"(distinct {written} 0)"] if power < 0 else []
    return f"(and {_compared('(* 1 ' + ' '.join(factors) + ')', condition.signs)} {' '.join(defined)})"


def _compared(term: str, signs: Signs) -> str:
    return f"({OPERATORS[signs].replace('!=', 'distinct')} {term} 0)"


def _polynomial(polynomial: Polynomial) -> str:
    if len(polynomial) > MAX_TERMS:
        raise TooLargeError
    terms = []
    for monomial, c in polynomial.terms():
        variables = " ".join(f"x{k}" for k, power in enumerate(monomial) for _ in range(power))
        terms.append(f"(* 1 {c if c > 0 else f'(- {-c})'} {variables})")
    return f"(+ 0 {' '.join(terms)})"
