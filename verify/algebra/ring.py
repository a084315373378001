"""Expressions as quotients of factored FLINT polynomials.

Roots, exponentials, logarithms and symbolic powers become further generators, the atoms. Zero in the ring is zero
wherever the expression is defined; a non-zero result with atoms in it shows nothing.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache

from flint import fmpq
from sympy import Add, Expr, Mul, Pow, Rational, S, Symbol, exp, log

from verify.algebra.building import add
from verify.algebra.calculus import KINKED, UndefinedError, by_name, parts, size, symbols_of
from verify.algebra.conditions import ANY_SIGN, NON_NEGATIVE, POSITIVE, Region, Signs
from verify.algebra.numbers import RealRoot, to_fmpq, to_rational
from verify.algebra.polynomials import (
    MAX_DEGREE,
    MAX_TERMS,
    NOUGHT,
    UNIT,
    WRITABLE,
    Factored,
    Polynomial,
    Polynomials,
    TooLargeError,
    times,
)


def is_atom(expr: Expr) -> bool:
    if expr.is_Pow:
        return not expr.exp.is_Integer
    return expr is S.Exp1 or bool(expr.args and isinstance(expr, Expr) and not expr.is_Add and not expr.is_Mul)


@lru_cache(maxsize=1 << 16)
def is_rational(expr: Expr) -> bool:
    """Whether an expression is a rational function of its symbols."""
    return not is_atom(expr) and all(map(is_rational, expr.args))


class Ring(Polynomials):
    """The polynomials in the symbols and atoms of some expressions."""

    def __init__(self, exprs: Iterable[Expr], region: Region, limit: int = MAX_TERMS) -> None:
        exprs = list(exprs)
        symbols = by_name(frozenset().union(*map(symbols_of, exprs)))
        atoms = sum(map(is_atom, parts(*[expr for expr in exprs if not is_rational(expr)])))
        # One atom can split into many: the root of a product is a product of roots.
        super().__init__(len(symbols) + (min(2 * len(symbols) + 6 * atoms, 40 + 2 * atoms) if atoms else 0), limit)
        self.region = region
        self.roots: dict[int, tuple[int, Factored]] = {}  # generator ** degree = radicand
        self.relations: dict[int, Polynomial] = {}  # the polynomial that vanishes at an algebraic generator
        self._converted: dict[Expr, Factored] = {}
        for symbol in symbols:
            self._converted[symbol] = self._generator(symbol, region.signs(symbol))

    def assign(self, values: Mapping[Symbol, Expr]) -> None:
        """From now on, these symbols stand for these values."""
        self._converted |= {symbol: self.convert(value) for symbol, value in values.items()}

    def convert(self, expr: Expr) -> Factored:
        result = self._converted.get(expr)
        if result is None:
            result = self._converted[expr] = self._convert(expr)
        return result

    def _convert(self, expr: Expr) -> Factored:
        if expr.is_Rational:
            return Factored(to_fmpq(expr), {})
        if expr.is_Symbol:
            return self._generator(expr, self.region.domain(expr).value)
        if expr.is_Add:
            return self.add([self.convert(term) for term in expr.args])
        if expr.is_Mul:
            return self._product(map(self.convert, expr.args))
        if expr.is_Pow:
            if expr.exp.is_Integer:
                return self._reduce_powers(self.convert(expr.base) ** int(expr.exp))
            return self._power(self.convert(expr.base), expr.exp)
        if isinstance(expr, exp) or expr is S.Exp1:
            return self._exponential(S.Exp1, expr.args[0] if expr.args else S.One, POSITIVE)
        if isinstance(expr, log):
            return self._logarithm(self.convert(expr.args[0]))
        if isinstance(expr, RealRoot):
            return self._real_root(expr)
        if not expr.args:
            raise UndefinedError("no real value")
        return self._generator(expr, ANY_SIGN)

    def _generator(self, expr: Expr, signs: Signs) -> Factored:
        return Factored(UNIT.constant, {self.place(expr, signs): 1})

    def _product(self, factors: Iterable[Factored]) -> Factored:
        constant = fmpq(1)
        powers: dict[int, int] = {}
        for factor in factors:
            constant *= factor.constant
            for k, power in factor.powers.items():
                powers[k] = powers.get(k, 0) + power
        return self._reduce_powers(Factored(constant, {k: p for k, p in powers.items() if p})) if constant else NOUGHT

    def add(self, terms: list[Factored]) -> Factored:
        terms = [term for term in terms if term.constant]
        if len(terms) < 2:
            return terms[0] if terms else NOUGHT
        shared, rest = self.total(terms)
        return self._reduce_powers(shared * self._reduce(rest))

    def _reduce(self, polynomial: Polynomial) -> Factored:
        """Factor, after lowering the powers of algebraic generators by their relations."""
        if not self.relations:
            return self.factor(polynomial)
        divisor = UNIT
        for k in sorted(self.relations, reverse=True):
            *lower, leading = self.coefficients(self.relations[k], k)
            if polynomial.degrees()[k] < len(lower):
                continue
            digits = self.coefficients(polynomial, k)
            while len(digits) > len(lower):
                top = digits.pop()
                digits = [times(digit, leading) for digit in digits]
                for i, coefficient in enumerate(lower):
                    digits[len(digits) - len(lower) + i] -= times(top, coefficient)
                divisor = divisor * self.factor(leading)
            polynomial = sum(digit * self.factors[k] ** i for i, digit in enumerate(digits))
        return self.factor(polynomial) * divisor**-1

    def _reduce_powers(self, value: Factored) -> Factored:
        for k in sorted(self.roots, reverse=True) if self.roots else ():
            degree, radicand = self.roots[k]
            if whole := value.powers.get(k, 0) // degree:
                value = value * Factored(fmpq(1), {k: -whole * degree}) * radicand**whole
        return value

    def _split(self, base: Factored) -> tuple[list[tuple[Factored, int]], Factored]:
        """A base as powers of primes and positive factors, over which powers distribute, and a remainder."""
        pieces, rest = [], Factored(fmpq(1 if base.constant > 0 else -1), {})
        for whole, direction in ((abs(base.constant.p), 1), (base.constant.q, -1)):
            primes = whole.factor() if whole.bit_length() < 64 else [(whole, 1)]
            pieces += [(Factored(fmpq(prime), {}), direction * int(power)) for prime, power in primes]
        for k, power in base.powers.items():
            if self.factor_signs(k) <= POSITIVE:
                pieces.append((Factored(fmpq(1), {k: 1}), power))
            else:
                rest = rest * Factored(fmpq(1), {k: power})
        return pieces, rest

    def _power(self, base: Factored, exponent: Expr) -> Factored:
        if base.is_zero:
            if self.signs(self.convert(exponent)) <= POSITIVE:
                return NOUGHT
            return self._generator(Pow(0, exponent, evaluate=False), NON_NEGATIVE)
        pieces, rest = self._split(base)
        if rest != UNIT:
            pieces.append((rest, 1))
        return self._product(self._piece_power(piece, power * exponent) for piece, power in pieces)

    def _piece_power(self, base: Factored, exponent: Expr) -> Factored:
        if -1 in self.signs(base) and not exponent.is_number:
            # The exponent may be a whole number while its terms are not, so only whole numbers come out of it.
            constant, symbolic = exponent.expand().as_coeff_Add()
            rest, whole = symbolic + constant % 1, int(constant // 1)
            sign = -1 if rest.could_extract_minus_sign() else 1
            atom = Pow(self.expr(base), sign * rest, evaluate=False)
            return base**whole * (self._generator(atom, ANY_SIGN) ** sign if rest != 0 else UNIT)
        signs = self.signs(base) & NON_NEGATIVE
        if not signs:
            raise UndefinedError("a root of a negative quantity")
        written = self.expr(base)
        if (
            written.is_Pow
            and signs == POSITIVE
            and written.base.is_Symbol
            and self.region.domain(written.base).value == POSITIVE
        ):
            return self._power(self.convert(written.base), written.exp * exponent)
        if isinstance(written, exp) or written is S.Exp1:
            return self._exponential(S.Exp1, (written.args[0] if written.args else S.One) * exponent, POSITIVE)
        if not exponent.is_Rational:
            constant, symbolic = exponent.expand().as_coeff_Add()
            return self._piece_power(base, constant) * self._exponential(written, symbolic, signs)
        if exponent.is_Integer:
            return base ** int(exponent)
        degree = int(exponent.q)
        if degree > MAX_DEGREE:
            raise TooLargeError
        k = self.place(Pow(written, Rational(1, degree), evaluate=False), signs)
        if k not in self.roots:
            self.roots[k] = degree, base
            above, below = self.expand(base), self.expand(base**-1 * Factored(fmpq(abs(base.constant.p)), {}))
            self.relations[k] = (below if base.constant > 0 else -below) * self.factors[k] ** degree - above
        return Factored(fmpq(1), {k: int(exponent.p)})

    def _exponential(self, base: Expr, exponent: Expr, signs: Signs) -> Factored:
        """base ** exponent, with an atom for each term of the exponent."""
        value = self.convert(exponent)
        if value.is_zero:
            return UNIT
        result = UNIT
        below = self.expr(Factored(fmpq(1), {k: power for k, power in value.powers.items() if power < 0}))
        for monomial, coefficient in self.expand(value).terms():
            multiple, term = fmpq(coefficient, value.constant.q), self.monomial(monomial) * below
            if base is S.Exp1 and (inner := next((f for f in Mul.make_args(term) if isinstance(f, log)), None)):
                result = result * self._power(self.convert(inner.args[0]), to_rational(multiple) * term / inner)
                continue
            whole, term = (int(multiple.p), term / int(multiple.q))
            if abs(whole) > 16:
                whole, term = (1 if whole > 0 else -1), term * abs(whole)
            atom = exp(term, evaluate=False) if base is S.Exp1 else Pow(base, term, evaluate=False)
            result = result * self._generator(atom, signs) ** whole
        return result

    def _logarithm(self, argument: Factored) -> Factored:
        if not self.signs(argument) & POSITIVE:
            raise UndefinedError("a logarithm of a quantity that is not positive")
        pieces, rest = self._split(argument)
        terms = []
        for piece, power in pieces if rest == UNIT else [*pieces, (rest, 1)]:
            written = self.expr(piece)
            if isinstance(written, exp) or written is S.Exp1:
                term = self.convert(written.args[0] if written.args else S.One)
            elif written.is_Pow and not written.exp.is_Integer and -1 not in self.signs(piece):
                term = self.convert(written.exp) * self._logarithm(self.convert(written.base))
            else:
                excess = self.signs(self.add([piece, -UNIT]))
                term = self._generator(log(written, evaluate=False), excess)
            terms.append(Factored(fmpq(power), {}) * term)
        return self.add(terms)

    def _real_root(self, root: RealRoot) -> Factored:
        coefficients = [self.convert(arg) for arg in reversed(root.args[1:])]
        k = self.place(root)
        if k not in self.relations:
            value = self.add([c * Factored(fmpq(1), {k: i} if i else {}) for i, c in enumerate(coefficients)])
            self.relations[k] = self.expand(value)
        return Factored(fmpq(1), {k: 1})


def normal(expr: Expr, region: Region) -> Expr:
    """The expression cancelled and factored."""
    return expr if _is_monomial(expr) else _normal(expr, region.domains_of(expr))


def _is_monomial(expr: Expr) -> bool:
    return all(
        f.is_Symbol or f.is_Rational or (f.is_Pow and f.base.is_Symbol and f.exp.is_Integer)
        for f in Mul.make_args(expr)
    )


@lru_cache(maxsize=4096)
def _normal(expr: Expr, region: Region) -> Expr:
    ring = Ring([expr], region, WRITABLE)
    return ring.expr(ring.refined(ring.convert(expr)))


def polynomial_in(expr: Expr, x: Symbol, region: Region, first: int | None = None) -> list[Expr] | None:
    """The coefficients of a polynomial in x, highest power first, or so many of them; None if it is no polynomial."""
    ring = Ring([expr, x], region)
    value, k = ring.refined(ring.convert(expr)), ring.place(x)
    degrees = {j: ring.factors[j].degrees() for j in value.powers}
    inside = [j for j, generator in enumerate(ring.generators) if j != k and generator.has(x)]
    if any(d[j] for d in degrees.values() for j in inside) or any(
        degrees[j][k] and p < 0 for j, p in value.powers.items()
    ):
        return None
    varying = Factored(fmpq(1), {j: power for j, power in value.powers.items() if degrees[j][k]})
    scale = value * varying**-1
    return [ring.expr(scale * ring.factor(c)) for c in ring.coefficients(ring.expand(varying), k)[::-1][:first]]


def tidy(expr: Expr, region: Region) -> Expr:
    """A sum with the terms over the same denominators joined, as the quotient rule would have left them."""
    groups: dict[frozenset[Expr], list[Expr]] = {}
    for term in Add.make_args(expr):
        below = frozenset(f.base for f in Mul.make_args(term) if f.is_Pow and f.base.is_Add and f.exp.is_negative)
        groups.setdefault(below, []).append(term)
    joined = []
    for below, terms in groups.items():
        plain = not any(isinstance(part, KINKED) for part in parts(*terms))
        total = add(*terms)
        with suppress(TooLargeError, UndefinedError):
            total = min(normal(total, region), total, key=size) if below and len(terms) > 1 and plain else total
        joined.append(total)
    return add(*joined)
