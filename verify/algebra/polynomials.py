"""Quotients of FLINT polynomials, kept factored, and the signs that their coefficients show."""

from collections import deque
from dataclasses import dataclass
from functools import cache, lru_cache
from math import lcm
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx, fmpz_mpoly_ctx
from sympy import Expr, Integer

from verify.algebra.building import add
from verify.algebra.calculus import UndefinedError, multiplied
from verify.algebra.conditions import ANY_SIGN, NON_NEGATIVE, POSITIVE, ZERO, Signs, flipped
from verify.algebra.numbers import to_rational

Polynomial = Any  # flint.fmpz_mpoly
MAX_TERMS = 100_000
PAIRS_PER_TERM = 40  # a multiplication may meet this many pairs of terms for each that it may write
WRITABLE = 2_000  # terms that go back to SymPy
FACTOR_EAGERLY = 40  # terms; a longer sum is factored only on request
MAX_DEGREE = 2_000


class TooLargeError(Exception):
    """The polynomials outgrew the budget of work."""


@dataclass(slots=True)
class Factored:
    """constant * product of factors[k] ** powers[k]. The first factors of a ring are its generators."""

    constant: fmpq
    powers: dict[int, int]

    @property
    def is_zero(self) -> bool:
        return not self.constant

    def __mul__(self, other: "Factored") -> "Factored":
        if not (self.constant and other.constant):
            return NOUGHT
        powers = dict(self.powers)
        for k, power in other.powers.items():
            powers[k] = powers.get(k, 0) + power
        return Factored(self.constant * other.constant, {k: power for k, power in powers.items() if power})

    def __pow__(self, exponent: int) -> "Factored":
        if self.is_zero and exponent < 0:
            raise UndefinedError("division by zero")
        if abs(exponent) > MAX_DEGREE:
            raise TooLargeError
        return Factored(self.constant**exponent, {k: p * exponent for k, p in self.powers.items() if exponent})

    def __neg__(self) -> "Factored":
        return Factored(-self.constant, self.powers)


NOUGHT, UNIT = Factored(fmpq(0), {}), Factored(fmpq(1), {})


def times(left: Polynomial, right: Polynomial, limit: int = MAX_TERMS) -> Polynomial:
    if len(left) * len(right) > PAIRS_PER_TERM * limit:
        raise TooLargeError
    result = left * right
    if len(result) > limit:
        raise TooLargeError
    return result


class _Keyed:
    """A polynomial that can be the key of a table."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial

    def __hash__(self) -> int:
        return hash((len(self.polynomial), tuple(map(int, self.polynomial.degrees()))))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, _Keyed)
            and self.polynomial.context() is other.polynomial.context()
            and bool(self.polynomial == other.polynomial)
        )


@lru_cache(maxsize=4096)
def _irreducibles(key: _Keyed) -> list[tuple[Polynomial, int]]:
    """The factors of a primitive polynomial whose leading coefficient is positive."""
    polynomial = key.polynomial
    # Factoring is slow in many variables, and needless if one occurs linearly with coprime coefficients.
    if 1 in (degrees := polynomial.degrees()):
        a, b = divmod(polynomial, polynomial.context().gen(degrees.index(1)))
        common = a.gcd(b)
        return [(polynomial / common, 1), *(_irreducibles(_Keyed(common)) if not common.is_one() else ())]
    try:
        return list(polynomial.factor()[1])
    except OverflowError:  # python-flint 0.9 cannot sort integer factors with long coefficients
        context = polynomial.context()
        factors = fmpq_mpoly_ctx.from_context(context).from_dict(polynomial.to_dict()).factor()[1]
        return [(context.from_dict({m: c.p for m, c in factor.terms()}), power) for factor, power in factors]


@cache
def sign_product(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a in left for b in right)


@cache
def sign_power(signs: Signs, power: int) -> Signs:
    """The signs of a whole power, where it has a value."""
    return frozenset(s ** (power % 2 or 2) for s in signs if s or power > 0)


@lru_cache(maxsize=256)
def _generators(room: int) -> tuple[Any, tuple[Polynomial, ...]]:
    context = fmpz_mpoly_ctx.get(("x", room), "lex")
    return context, tuple(context.gens())


class Polynomials:
    """The polynomials in up to `room` generators, with a table of the factors met so far."""

    def __init__(self, room: int, limit: int) -> None:
        self.limit = limit  # of terms
        self.room = max(room, 1)
        self.context, generators = _generators(self.room)
        self.factors: list[Polynomial] = list(generators)
        self.one = self.context.constant(1)
        self.generators: list[Expr] = []
        self.generator_signs: list[Signs] = []
        self._places: dict[Expr, int] = {}
        self._by_length: dict[int, list[int]] = {}
        self._signs: dict[int, Signs] = {}
        self._written: dict[int, Expr] = {}

    def place(self, generator: Expr, signs: Signs = ANY_SIGN) -> int:
        """The index of a generator, which is added if it is new."""
        if generator not in self._places:
            if len(self.generators) >= self.room:
                raise TooLargeError
            self._places[generator] = len(self.generators)
            self.generators.append(generator)
            self.generator_signs.append(signs)
        return self._places[generator]

    def total(self, terms: list[Factored]) -> tuple[Factored, Polynomial]:
        """A sum as the factors that its terms share, and the rest multiplied out."""
        common = dict(terms[0].powers)
        for term in terms[1:]:
            powers = term.powers
            common = {k: min(n, powers.get(k, 0)) for k, n in common.items() if n < 0 or k in powers}
            common.update({k: n for k, n in powers.items() if n < 0 and k not in common})
        common = {k: common[k] for k in sorted(common) if common[k]}
        scale = lcm(*[int(term.constant.q) for term in terms])
        shared, rest = Factored(fmpq(1, scale), common), Factored(fmpq(scale), {k: -n for k, n in common.items()})
        expanded = deque([self.expand(term * rest if common or scale > 1 else term) for term in terms])
        while len(expanded) > 1:  # in pairs, since each addition copies both sides
            expanded.append(expanded.popleft() + expanded.popleft())
        return shared, expanded[0]

    def expand(self, value: Factored) -> Polynomial:
        """The numerator as one polynomial."""
        result, sums = self.one * value.constant.p, []
        for k, power in value.powers.items():
            if k >= self.room:
                sums += [self.factors[k]] * power
            elif power > 0:
                result = result * (self.factors[k] if power == 1 else self.factors[k] ** power)
        for factor in sorted(sums, key=len):
            result = times(result, factor, self.limit)
        return result

    def factor(self, polynomial: Polynomial, eagerly: int = FACTOR_EAGERLY) -> Factored:
        if polynomial.is_zero():
            return NOUGHT
        content = polynomial.term_content()
        powers = {} if content.is_constant() else {k: int(n) for k, n in enumerate(content.degrees()) if n}
        content = content if polynomial.leading_coefficient() > 0 else -content
        constant, rest = content.leading_coefficient(), polynomial if content.is_one() else polynomial / content
        if rest.is_one():
            return Factored(fmpq(constant), powers)
        whole = len(rest) > eagerly or rest.total_degree() == 1
        factors = [(rest, 1)] if whole else _irreducibles(_Keyed(rest))
        powers.update((self._register(factor), int(power)) for factor, power in factors)
        return Factored(fmpq(constant), powers)

    def refined(self, value: Factored, limit: int = 3_000) -> Factored:
        """The same value, with its long sums factored too."""
        result = Factored(value.constant, {})
        for k, power in value.powers.items():
            long = len(self.factors[k]) > FACTOR_EAGERLY
            result = result * (self.factor(self.factors[k], limit) if long else Factored(fmpq(1), {k: 1})) ** power
        return result

    def _register(self, factor: Polynomial) -> int:
        alike = self._by_length.setdefault(len(factor), [])
        for k in alike:
            if self.factors[k] == factor:
                return k
        alike.append(len(self.factors))
        self.factors.append(factor)
        return alike[-1]

    def coefficients(self, polynomial: Polynomial, k: int) -> list[Polynomial]:
        """The coefficients of the powers of generator k, lowest first."""
        result = []
        while not polynomial.is_zero():
            polynomial, constant = divmod(polynomial, self.factors[k])
            result.append(constant)
        return result

    def polynomial_signs(self, polynomial: Polynomial) -> Signs:
        """The signs that a polynomial can take, as far as its coefficients show."""
        coefficients = polynomial.coeffs()
        if not coefficients:
            return ZERO
        if min(coefficients) < 0 < max(coefficients):
            return ANY_SIGN
        loose = [k for k, signs in enumerate(self.generator_signs) if signs != POSITIVE]
        degrees = polynomial.degrees() if loose else ()
        loose = [k for k in loose if degrees[k]]
        signs = POSITIVE
        if loose:
            signed = [k for k in loose if -1 in self.generator_signs[k]]
            if signed and any(monomial[k] % 2 for monomial in polynomial.monoms() for k in signed):
                return ANY_SIGN
            if polynomial.subs(dict.fromkeys(loose, 0)).is_zero():
                signs = NON_NEGATIVE
        return signs if coefficients[0] > 0 else flipped(signs)

    def factor_signs(self, k: int) -> Signs:
        if k < self.room:
            return self.generator_signs[k]
        if k not in self._signs:
            self._signs[k] = self.polynomial_signs(self.factors[k])
        return self._signs[k]

    def signs(self, value: Factored) -> Signs:
        result = frozenset({(value.constant > 0) - (value.constant < 0)})
        for k, power in value.powers.items():
            result = sign_product(result, sign_power(self.factor_signs(k), power))
        return result

    def monomial(self, exponents: tuple[int, ...], coefficient: int = 1) -> Expr:
        return multiplied(Integer(coefficient), ((self.generators[k], int(n)) for k, n in enumerate(exponents) if n))

    def polynomial_expr(self, polynomial: Polynomial) -> Expr:
        if len(polynomial) > min(self.limit, WRITABLE):
            raise TooLargeError
        return add(*(self.monomial(monomial, int(c)) for monomial, c in polynomial.terms()))

    def factor_expr(self, k: int) -> Expr:
        if k < self.room:
            return self.generators[k]
        if k not in self._written:
            self._written[k] = self.polynomial_expr(self.factors[k])
        return self._written[k]

    def expr(self, value: Factored) -> Expr:
        return multiplied(to_rational(value.constant), ((self.factor_expr(k), n) for k, n in value.powers.items()))
