"""An expression as compact as a person would write it: factored, regrouped, and in the paper's own shorthand."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache, partial

from sympy import Add, Expr, Mul, Rational, S, Symbol

from verify.algebra.building import add, has_minus, multiply
from verify.algebra.calculus import KINKED, by_name, multiplied, parts, radical, size, substitute, symbols_of
from verify.algebra.charts import solvable
from verify.algebra.conditions import ANY_SIGN, POSITIVE, ZERO, Compare, Region, mentioned
from verify.algebra.decide import Effort, proves
from verify.algebra.numbers import Evaluator, to_rational
from verify.algebra.polynomials import Factored, Polynomial, TooLargeError
from verify.algebra.ring import Ring, is_atom, is_rational, normal, tidy
from verify.algebra.signs import is_wide, signs_of

MAX_TERMS = 120
LARGEST = 5_000  # nodes, written out


@lru_cache(maxsize=1 << 14)
def length(expr: Expr) -> int:
    """About how many symbols and signs it takes to write."""
    if not expr.args:
        return 0 if expr == -1 else 2 if expr.is_Rational and not expr.is_Integer else 1
    return sum(map(length, expr.args)) + (1 if expr.is_Add or is_atom(expr) else 0)


def compact(
    expr: Expr, region: Region, shorthand: Mapping[Symbol, Expr] | None = None, threshold: Symbol | None = None
) -> Expr:
    """Of the shorthand, `threshold` is brought in even where no part of the expression equals it."""
    if not expr.args or (not shorthand and _is_plain(expr)):
        return expr
    if size(expr := _cancelled(expr, region)) > LARGEST:
        return expr
    forms = [expr]
    if not is_wide(expr):
        ways: list[Callable[[], Expr]] = [
            lambda: tidy(expr, region),
            lambda: _regrouped(expr, region),
            lambda: _around_fractions(expr, region),
        ]
        for name, value in (shorthand or {}).items():
            if name == threshold and len(symbols_of(value) & symbols_of(expr)) > 1:
                ways += [
                    partial(_regrouped, substitute(expr, put), region)
                    for put in _solved(name, value, region)
                    if put.keys() <= symbols_of(expr)
                ]
        for way in ways:
            with suppress(TooLargeError, ArithmeticError):
                forms.insert(-1, way())
    return min((abbreviated(_upright(form), shorthand or {}) for form in forms), key=_effort)


def _effort(expr: Expr) -> tuple[int, int, bool]:
    """Of equally long forms, a person writes the one with 1 - p, and then the one with no sign in front."""
    turned = sum(part.is_Add and _is_complement(part) for part in parts(expr))
    return length(expr), turned, bool(expr.as_coeff_Mul()[0].is_negative)


def _cancelled(expr: Expr, region: Region) -> Expr:
    """Nested fractions, such as elimination leaves, look too large to treat, yet often cancel to very little."""
    nested = 100 < size(expr) < 100 * LARGEST and (size(expr) > LARGEST or is_wide(expr)) and is_rational(expr)
    with suppress(TooLargeError, ArithmeticError):
        if nested and any(part.is_Add and any(map(is_fraction, part.args)) for part in parts(expr)):
            return min(expr, normal(expr, region), key=size)
    return expr


def _is_plain(expr: Expr) -> bool:
    """Whether it is a product of names and of sums of names, or the root of one, which nothing shortens."""
    root = expr.is_Pow and expr.exp.is_Rational
    bases = (f.base if f.is_Pow and f.exp.is_Integer else f for f in Mul.make_args(expr.base if root else expr))
    return all(term.is_Symbol for base in bases for term in Add.make_args(base))


def _upright(expr: Expr) -> Expr:
    """The expression with each product such as y*(-a - b) as -y*(a + b), and -y*(p - 1) as y*(1 - p)."""
    turned = {}
    for product in (part for part in parts(expr) if part.is_Mul):
        shares = [factor for factor in product.args if factor.is_Add and _is_complement(factor)]
        shares = shares[:1] if len(shares) > 1 or product.as_coeff_Mul()[0].is_negative else []
        for base, power in (factor.as_base_exp() for factor in product.args):
            if base in shares or (base.is_Add and power.is_Integer and all(map(has_minus, base.args))):
                others = (factor for factor in product.args if factor.as_base_exp()[0] != base)
                turned[product] = Mul(S.NegativeOne**power, (-base) ** power, *others)
    result = substitute(expr, turned)
    return expr if result == expr else _upright(result)


def abbreviated(expr: Expr, shorthand: Mapping[Symbol, Expr]) -> Expr:
    """The expression with a name for each part that has its value, however either is written."""
    if not shorthand:
        return expr
    symbols = by_name(symbols_of(expr).union(*map(symbols_of, shorthand.values())))
    values = Evaluator({x: Rational(997 + 61 * k * k % 499, 1009 + k) for k, x in enumerate(symbols)})
    names: dict[str, tuple[Expr, Expr]] = {}
    found = {}
    for name, value in shorthand.items():
        with suppress(ArithmeticError):
            names |= {str(values(value))[:30]: (name, value), str(values(-value))[:30]: (-name, -value)}
    for part in parts(expr):
        with suppress(ArithmeticError):
            if (
                isinstance(part, Expr)
                and length(part) > 2
                and (match := names.get(str(values(part))[:30]))
                and signs_of(part - match[1], Region()) == ZERO
            ):
                found[part] = match[0]
    return substitute(expr, found)


def is_fraction(term: Expr) -> bool:
    return any(factor.is_Pow and factor.base.is_Add and factor.exp.is_negative for factor in Mul.make_args(term))


def _around_fractions(expr: Expr, region: Region) -> Expr:
    """Regrouped with each fraction kept whole, instead of over one denominator."""
    expr = tidy(expr, region)
    terms = [term.as_coeff_Mul()[1] for part in parts(expr) if part.is_Add for term in part.args if is_fraction(term)]
    names = {term: Symbol(f"fraction_{k}", finite=True) for k, term in enumerate(terms)}
    if not names:
        return expr
    veiled = substitute(
        expr,
        {multiply(sign, term): multiply(sign, name) for term, name in names.items() for sign in (S.One, S.NegativeOne)},
    )
    return substitute(_regrouped(veiled, region), {name: term for term, name in names.items()})


@lru_cache(maxsize=64)
def _solved(name: Symbol, value: Expr, region: Region) -> list[dict[Expr, Expr]]:
    """Ways to bring in a name such as R_0: solve its definition for a symbol, which then drops out."""
    if value.is_Pow and value.exp == S.Half:
        name, value = name**2, value.base
    ring = Ring([name, value], region)
    if is_wide(value) or any(
        isinstance(part, KINKED) or (part.is_Pow and part.exp.is_Rational and part.exp.q > 1) for part in parts(value)
    ):
        return []
    options = sorted(
        solvable(ring, ring.expand(ring.convert(name - value))), key=lambda o: (len(o[1]) * len(o[2]), o[0].name)
    )
    return [
        {x: ring.expr(-ring.factor(b) * ring.factor(a) ** -1)}
        for x, a, b in options[:3]
        if len(a) + len(b) < 10 * MAX_TERMS
    ]


def _regrouped(expr: Expr, region: Region) -> Expr:
    # Roots stay as they stand, with their insides made compact: the ring would pull them apart.
    roots = [part for part in parts(expr) if part.is_Pow and part.exp.is_Rational and not part.exp.is_Integer]
    names = {root: Symbol(f"radical_{k}", finite=True) for k, root in enumerate(roots)}
    veiled = substitute(expr, names)
    ring = Ring([veiled], region, 10 * MAX_TERMS)
    result = _product(ring, ring.refined(ring.convert(veiled)))
    return substitute(
        result,
        {
            name: radical(compact(root.base, region), root.exp)
            for root, name in names.items()
            if name in symbols_of(result)
        },
    )


def _product(ring: Ring, value: Factored) -> Expr:
    """A factor such as 1 - p is turned so that it is positive, and another takes up the product's sign."""
    constant, factors, free = to_rational(value.constant), {}, []
    for k, power in value.powers.items():
        polynomial = ring.factors[k]
        if len(polynomial) > MAX_TERMS:
            raise TooLargeError
        factors[k] = _sum(ring, polynomial)
        if len(polynomial) > 1 and ring.factor_signs(k) == ANY_SIGN:
            bounded = len(polynomial) < 12 and not mentioned(*ring.region.hypotheses).isdisjoint(symbols_of(factors[k]))
            if bounded and proves(ring.region, Compare(factors[k], "<"), Effort.QUICK):
                constant, factors[k] = constant * (-1) ** abs(power), _sum(ring, -polynomial)
            elif power % 2 and not (bounded and proves(ring.region, Compare(factors[k], ">"), Effort.QUICK)):
                free.append(k)
    if constant < 0 and free:
        k = min(free, key=lambda k: not _is_complement(factors[k]))
        constant, factors[k] = -constant, _sum(ring, -ring.factors[k])
    return multiplied(constant, ((factors[k], power) for k, power in value.powers.items()))


def _is_complement(factor: Expr) -> bool:
    """Whether it is like p - 1, which a person writes as 1 - p. R_0 - 1 stays as it is."""
    if factor.args[0] is not S.NegativeOne:
        return False
    rest = factor.as_coeff_Add()[1]
    plain = not any(map(has_minus, Add.make_args(rest)))
    return plain and not any(x.name.startswith(("R", "calR")) for x in symbols_of(rest))


def _sum(ring: Ring, polynomial: Polynomial) -> Expr:
    """An irreducible polynomial, collected by the generator whose coefficients factor best."""
    if len(polynomial) < 3 or (polynomial.total_degree() == 1 and all(abs(c) == 1 for c in polynomial.coeffs())):
        return ring.polynomial_expr(polynomial)

    def cost(pieces: list[Factored]) -> int:
        return sum(_symbol_count(ring.factors[k]) for piece in pieces for k in piece.powers)

    splits = [
        [
            ring.factor(c * ring.factors[k] ** i)
            for i, c in enumerate(ring.coefficients(polynomial, k))
            if not c.is_zero()
        ]
        for k, degree in enumerate(polynomial.degrees())
        if degree
    ]
    best = min(splits, key=cost)
    return min(ring.polynomial_expr(polynomial), add(*(_product(ring, piece) for piece in best)), key=length)


def _symbol_count(polynomial: Polynomial) -> int:
    return str(polynomial).count("x") + (not any(polynomial.monomial(len(polynomial) - 1)))  # FLINT writes fast


def inequality(positive: Expr, region: Region) -> Compare:
    """That a quantity is positive, without its factors of known sign, and with the negative terms on the right."""
    factors = [factor for factor in Mul.make_args(normal(positive, region)) if signs_of(factor, region) != POSITIVE]
    product = Mul(*factors).as_content_primitive()[1]
    terms = Add.make_args(compact(product, region))
    lesser = [term for term in terms if term.could_extract_minus_sign()]
    return Compare(Add(*(term for term in terms if term not in lesser)), ">", Add(*(-term for term in lesser)))
