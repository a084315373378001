"""Each rung of the decision procedure proves what it should, and near misses are refuted at exact points."""

from fractions import Fraction

import pytest
from sympy import Abs, Max, Rational, exp, log, sqrt, symbols

from verify.algebra import decide as rungs
from verify.algebra.checker import Open, Proved, Refuted, means_cover, refutation
from verify.algebra.conditions import Compare, Obligation, Region
from verify.algebra.decide import decide

x, y, z, p = symbols("x y z p")


def outcome(left, operator, right, *hypotheses, **domains):
    region = Region((), **domains).where(*(Compare(*one) for one in hypotheses))
    return decide(Obligation(region, Compare(left, operator, right + 0 * x)))


@pytest.mark.parametrize(
    ("claim", "method"),
    [
        ((log(x * y / z), "=", log(x) + log(y) - log(z)), rungs.IDENTITY),
        (((x / y) ** p * y**p, "=", x**p), rungs.IDENTITY),
        ((exp(x + y) * exp(-y), "=", exp(x)), rungs.IDENTITY),
        ((sqrt(x**2 + 2 * x * y + y**2), "=", x + y), rungs.IDENTITY),
        ((sqrt((x - y) ** 2), "=", Abs(x - y)), rungs.IDENTITY),
        ((Max(x, y), ">=", (x + y) / 2), rungs.COEFFICIENTS),
        ((x * y, "<", 1, (x + y, "<", x**0)), rungs.COEFFICIENTS),
        ((x**2 - x * y + y**2, ">", 0), rungs.SQUARES),
        ((x / y + y / z + z / x, ">=", 3), rungs.MEANS),
        (((x - 1) ** 2, ">", Rational(1, 4), (x**3 + 1, "=", 3 * x)), rungs.ROOTS),
        ((x, "<", Rational(57, 100), (x * exp(x), "=", x**0)), rungs.BISECTION),
        ((log(x), "<=", x - 1), rungs.SOLVER),
    ],
)
def test_proof(claim, method):
    found = outcome(*claim)
    assert isinstance(found, Proved)
    assert method in found.methods


@pytest.mark.parametrize(
    "claim",
    [
        (sqrt((x - y) ** 2), "=", x - y),
        (log(x + y), "=", log(x) + log(y)),
        (x * (1 + Rational(1, 10**40)), "=", x),
        (x / y + y / z + z / x, ">", 3),
        ((x - 1234 * y) ** 2, ">", y**2 / 10**20),
        (x**p, "<=", 1 + p * x),
        (x, "<", Rational(13, 10), (x**3, "=", x + 1)),
    ],
)
def test_counterexample(claim):
    found = outcome(*claim)
    assert isinstance(found, Refuted)
    left, operator, right = claim[:3]
    gap = (left - right).subs(found.point).evalf(80)
    assert not {"=": gap == 0, ">": gap > 0, "<": gap < 0, "<=": gap <= 0}[operator]


def test_domains_count():
    assert isinstance(outcome(x + y, ">", y), Proved)
    assert outcome(x + y, ">", y, non_negative=frozenset({x})).point[x] == 0
    assert outcome(sqrt(x**2), "=", x, real=frozenset({x})).point[x] < 0


def test_an_empty_region_is_vacuous():
    assert outcome(x, "=", y, (x, ">", y), (y, ">", 2 * x)).vacuous


def test_a_formula_without_a_value_is_not_confirmed():
    assert isinstance(outcome(sqrt(x - y), ">=", 0, (x, "<", y)), Open)


def test_the_checker_rejects_a_point_outside_the_region():
    obligation = Obligation(Region().where(Compare(x, ">", y)), Compare(x, ">", 2 * y))
    assert refutation(obligation, {x: Rational(3), y: Rational(2)}, "")
    assert not refutation(obligation, {x: Rational(1), y: Rational(2)}, "")
    assert not refutation(obligation, {x: Rational(-3), y: Rational(-1)}, "")


def test_the_checker_rejects_wrong_weights():
    square = {(2,): 1, (1,): -2, (0,): 1}
    assert means_cover(square, {((2,), (1,)): Fraction(1), ((0,), (1,)): Fraction(1)})
    assert not means_cover(square | {(2,): 2}, {((2,), (1,)): Fraction(2)})
    assert not means_cover(square | {(1,): -3}, {((2,), (1,)): Fraction(1), ((0,), (1,)): Fraction(1)})
