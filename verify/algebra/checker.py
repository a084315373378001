"""Outcomes, and the exact checks that turn what a search has guessed into one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from sympy import Expr, Symbol, exp

from verify.algebra.calculus import KINKED, UndefinedError, branches, parts, substitute, symbols_of
from verify.algebra.conditions import AllOf, Compare, Condition, Obligation, Region, from_sympy
from verify.algebra.exponentials import cancels
from verify.algebra.numbers import Evaluator, ImpreciseError, Point
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import Ring

PRECISIONS = (128, 1024, 8192)  # bits
Monomial = tuple[int, ...]


@dataclass(frozen=True)
class Proved:
    methods: tuple[str, ...]
    substitution: Mapping[Symbol, Expr] = field(default_factory=dict)  # the chart on which the proof runs
    relies_on: tuple[str, ...] = ()
    vacuous: bool = False


@dataclass(frozen=True)
class Refuted:
    point: Point
    method: str
    near: Point | None = None  # if a root is only enclosed, so that `point` lacks it: close values, for display


@dataclass(frozen=True)
class Open:
    reason: str


Outcome = Proved | Refuted | Open


def truth(condition: Condition, values: Evaluator) -> bool | None:
    """Whether the condition holds at the point; None if that could not be told. Raises UndefinedError."""
    if not isinstance(condition, Compare):
        answers = [truth(member, values) for member in condition.members]
        decisive = not isinstance(condition, AllOf)
        return decisive if decisive in answers else None if None in answers else not decisive
    for precision in PRECISIONS:
        try:
            answer = (values if precision == values.precision else Evaluator(values.point, precision)).holds(condition)
        except ImpreciseError:
            answer = None
        if answer is not None:
            return answer
        if precision == PRECISIONS[0] and _vanishes(condition.difference, values.point):
            return 0 in condition.signs
    return None


def _vanishes(expr: Expr, point: Point) -> bool:
    """No interval shows that an irrational expression is zero; its normal form may."""
    if any(point[symbol].is_Rational and abs(point[symbol].p).bit_length() > 4096 for symbol in symbols_of(expr)):
        return False
    if any(isinstance(part, exp) for part in parts(expr, *point.values())) and cancels(expr, point):
        return True
    # SymPy would try to find the sign of each radicand, so irrational values go straight into the ring.
    irrational = {x: point[x] for x in symbols_of(expr) if not point[x].is_Rational}
    number = substitute(expr, {x: point[x] for x in symbols_of(expr) - irrational.keys()})
    try:
        ring = Ring([number, *irrational.values()], Region())
        ring.assign(irrational)
        return ring.convert(_without_kinks(number, point)).is_zero
    except (TooLargeError, ImpreciseError):
        return False


def _without_kinks(expr: Expr, point: Point) -> Expr:
    for kink in (part for part in parts(expr) if isinstance(part, KINKED)):
        for value, condition in branches(kink):
            if (applies := truth(from_sympy(condition), Evaluator(point))) is not False:
                return _without_kinks(substitute(expr, {kink: value}), point) if applies else expr
    return expr


def lies_in(region: Region, values: Evaluator) -> bool | None:
    try:
        for symbol in values.point:
            signs, allowed = values.signs(values(symbol)), region.domain(symbol).value
            if not signs <= allowed:
                return None if signs & allowed else False
        for hypothesis in region.hypotheses:
            if (answer := truth(hypothesis, values)) is not True:
                return answer
    except UndefinedError:
        return False
    except ImpreciseError:
        return None
    return True


def refutation(obligation: Obligation, point: Point, method: str) -> Refuted | None:
    """A Refuted, if the point satisfies the hypotheses as they were stated, and the goal fails there."""
    values = Evaluator(point)
    try:
        fails = truth(obligation.goal, values) is False
    except UndefinedError:
        return None
    return Refuted(point, method) if fails and lies_in(obligation.region, values) else None


def means_cover(terms: Mapping[Monomial, int], weights: Mapping[tuple[Monomial, Monomial], Fraction]) -> bool:
    """Whether the weights show a polynomial to be non-negative, by the inequality of the means.

    weights[a, b] is the share of the positive term a that goes to the negative term b. The shares for b must add up
    to at least its coefficient, and their exponents must have b as their weighted mean.
    """
    left = {monomial: Fraction(coefficient) for monomial, coefficient in terms.items()}
    drift = {b: [Fraction(0)] * len(b) for _, b in weights}
    for (a, b), weight in weights.items():
        if weight < 0 or terms[a] < 0 or terms[b] > 0:
            return False
        left[a] -= weight
        left[b] += weight
        drift[b] = [d + weight * (i - j) for d, i, j in zip(drift[b], a, b, strict=True)]
    return min(left.values()) >= 0 and not any(any(d) for d in drift.values())
