"""Signs that can be read off an expression without expanding it."""

from contextlib import suppress
from functools import cache, lru_cache, reduce

from sympy import Abs, Expr, Max, Min, S, Symbol, exp

from verify.algebra.calculus import parts, substitute
from verify.algebra.conditions import ANY_SIGN, NON_NEGATIVE, NON_POSITIVE, POSITIVE, ZERO, Region, Signs
from verify.algebra.polynomials import TooLargeError, sign_power, sign_product
from verify.algebra.ring import Ring

MANY_SUMS = 12  # a product of this many sums is not expanded before it has been tried with the sums as atoms


def evident_signs(expr: Expr, region: Region) -> Signs:
    """The signs that sums and products of signed quantities can take."""
    return _evident(expr, region.non_negative, region.real)


@lru_cache(maxsize=1 << 16)
def _evident(node: Expr, non_negative: frozenset[Symbol], real: frozenset[Symbol]) -> Signs:
    if node.is_Symbol:
        return ANY_SIGN if node in real else NON_NEGATIVE if node in non_negative else POSITIVE
    if node.is_Rational:
        return frozenset({(node.p > 0) - (node.p < 0)})
    each = (_evident(arg, non_negative, real) for arg in node.args)
    if node.is_Mul or node.is_Add:
        signs, join = next(each), sign_product if node.is_Mul else _sign_sum
        for other in each:
            if (signs := join(signs, other)) == ANY_SIGN and node.is_Add:
                break
        return signs
    if node.is_Pow:
        base = next(each)
        if node.exp.is_Integer:
            return sign_power(base, node.exp.p) or ANY_SIGN
        # A symbolic exponent may be a whole number, and then a negative base has a power too.
        return POSITIVE if base == POSITIVE else ANY_SIGN if -1 in base and not node.exp.is_number else NON_NEGATIVE
    if isinstance(node, Min | Max):
        pick = min if isinstance(node, Min) else max
        return reduce(lambda x, y: frozenset(pick(a, b) for a in x for b in y), each)
    if isinstance(node, Abs):
        return frozenset(map(abs, next(each)))
    return POSITIVE if isinstance(node, exp) or node is S.Exp1 else ANY_SIGN


@cache
def _sign_sum(left: Signs, right: Signs) -> Signs:
    for side in (NON_NEGATIVE, NON_POSITIVE):
        if left <= side and right <= side:
            return (left | right) - (frozenset() if 0 in left and 0 in right else ZERO)
    return ANY_SIGN


@lru_cache(maxsize=1 << 14)
def is_linear(expr: Expr) -> bool:
    return all(term.is_Rational or term.as_coeff_Mul()[1].is_Symbol for term in expr.as_coeff_add()[1])


def linear_sums(expr: Expr) -> list[Expr]:
    return [part for part in parts(expr) if part.is_Add and is_linear(part)]


@lru_cache(maxsize=1024)
def is_wide(expr: Expr, most: int = MANY_SUMS) -> bool:
    """Whether expanding is likely to blow up: a product of 32 sums has 2^32 terms."""
    return len({frozenset(term.as_coeff_Mul()[1] for term in s.args) for s in linear_sums(expr)}) > most


def veiled(expr: Expr, region: Region) -> tuple[dict[Expr, Expr], Region]:
    """A new symbol for each linear sum of an expression, and the domains of all symbols."""
    names: dict[Expr, Expr] = {}
    values: dict[Expr, Expr] = {}
    real = set(region.real)
    for total in linear_sums(expr):
        content, primitive = total.primitive()
        if primitive.could_extract_minus_sign():
            content, primitive = -content, -primitive
        name = names.setdefault(primitive, Symbol(f"sum_{len(names)}", finite=True))
        if evident_signs(primitive, region) != POSITIVE:
            real.add(name)
        values[total] = content * name
    return values, Region((), region.non_negative, frozenset(real))


def unexpanded_signs(expr: Expr, region: Region) -> Signs:
    signs = evident_signs(expr, region)
    if len(signs) > 1 and is_wide(expr):
        values, domains = veiled(expr, region)
        short = substitute(expr, values)
        ring = Ring([short], domains)
        with suppress(TooLargeError):
            signs &= ring.signs(ring.convert(short))
    return signs


def signs_of(expr: Expr, region: Region) -> Signs:
    """The signs that the expression's factors and coefficients leave open. Hypotheses are not used."""
    signs = unexpanded_signs(expr, region)
    return signs if len(signs) == 1 else signs & _expanded_signs(expr, region.domains_of(expr))


@lru_cache(maxsize=4096)
def _expanded_signs(expr: Expr, region: Region) -> Signs:
    ring = Ring([expr], region)
    try:
        return ring.signs(ring.convert(expr))
    except TooLargeError:
        return ANY_SIGN
