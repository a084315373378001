"""Substitution and differentiation on SymPy expressions, which expand nothing and visit a shared part once."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain
from operator import attrgetter, is_

from sympy import Abs, Expr, Max, Min, Mul, Piecewise, Pow, Rel, S, Symbol, exp, log

from verify.algebra.building import add, multiply, power
from verify.algebra.building import is_undefined as is_undefined

KINKED = (Abs, Min, Max, Piecewise)


def by_name(symbols: Iterable[Symbol]) -> list[Symbol]:
    """In a fixed order, so that no result depends on the order of a set."""
    return sorted(symbols, key=attrgetter("name"))


class UndefinedError(ArithmeticError):
    """An expression has no real value."""


@lru_cache(maxsize=1 << 16)
def symbols_of(expr: Expr) -> frozenset[Symbol]:
    if expr.is_Symbol:
        return frozenset((expr,))
    return frozenset().union(*map(symbols_of, expr.args))


def parts(*exprs: Expr) -> Iterator[Expr]:
    """Each distinct subexpression, outermost first."""
    return iter(_parts(exprs[0]) if len(exprs) == 1 else dict.fromkeys(chain.from_iterable(map(_parts, exprs))))


@lru_cache(maxsize=1 << 11)
def _parts(expr: Expr) -> tuple[Expr, ...]:
    seen: dict[Expr, None] = {}
    stack = [expr]
    while stack:
        part = stack.pop()
        if part not in seen:
            seen[part] = None
            stack += part.args[::-1]
    return tuple(seen)


@lru_cache(maxsize=1 << 16)
def size(expr: Expr) -> int:
    """The number of nodes, were the expression written out."""
    return 1 + sum(map(size, expr.args))


def rebuild(expr: Expr, args: list[Expr]) -> Expr:
    if expr.is_Mul:
        return multiply(*args)
    if expr.is_Add:
        return add(*args)
    if expr.is_Pow and args[1].is_Integer:
        return power(args[0], args[1].p)
    if expr.is_Pow and args[1].is_Rational and (args[0].is_Add or args[0].is_Mul) and symbols_of(args[0]):
        return Pow(*args, evaluate=False)  # SymPy would spend long on the sign of each factor, and learn nothing
    if isinstance(expr, Piecewise):
        return cases([(value, condition) for value, condition in args])
    if isinstance(expr, Abs | Min | Max | Rel):
        return expr.func(*args, evaluate=all(arg.is_Rational for arg in args))
    return expr.func(*args)


def cases(branches: list[tuple[Expr, Expr]]) -> Expr:
    """A piecewise expression. SymPy's own constructor rewrites the conditions, slowly."""
    kept = []
    for value, condition in branches:
        if condition is not S.false:
            kept.append((value, condition))
        if condition is S.true:
            break
    if not kept:
        return S.NaN
    if kept[0][1] is S.true or (kept[-1][1] is S.true and len({value for value, _ in kept}) == 1):
        return kept[0][0]
    return Piecewise(*kept, evaluate=False)


def substitute(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Replace symbols, or whole subexpressions, all at once."""
    if not values:
        return expr
    done = dict(values)
    keys, only_symbols = frozenset(done), all(key.is_Symbol for key in done)

    def walk(node: Expr) -> Expr:
        if (known := done.get(node)) is not None:
            return known
        old = node.args
        if not old or (only_symbols and symbols_of(node).isdisjoint(keys)):
            return node
        args = [walk(arg) for arg in old]
        result = done[node] = node if all(map(is_, args, old)) else rebuild(node, args)
        return result

    return walk(expr)


def radical(base: Expr, exponent: Expr) -> Expr:
    """A rational power. From a product with no number in it SymPy can pull nothing out, but is slow to see that."""
    if base.is_Mul and not exponent.is_Integer and all(map(symbols_of, base.args)):
        return Pow(base, exponent, evaluate=False)
    return base**exponent


def multiplied(constant: Expr, powers: Iterable[tuple[Expr, int]]) -> Expr:
    """A number times some whole powers."""
    factors = [base if n == 1 else power(base, n) for base, n in powers]
    return factors[0] if constant is S.One and len(factors) == 1 else multiply(constant, *factors)


def product(*factors: Expr) -> Expr:
    """A product in which x * x^(q-1) becomes x^q, so that it has a value at x = 0."""
    result = multiply(*factors)
    if not result.is_Mul or all(not f.is_Pow or f.exp.is_Rational for f in result.args):
        return result
    exponents: dict[Expr, Expr] = {}
    for factor in result.args:
        base, exponent = factor.args if factor.is_Pow else (factor, S.One)
        exponents[base] = exponents.get(base, S.Zero) + exponent
    return Mul(*(base**exponent for base, exponent in exponents.items()))


@lru_cache(maxsize=1 << 16)
def partial(expr: Expr, x: Symbol) -> Expr:
    """The partial derivative; of a kinked function, regime by regime."""
    if x not in symbols_of(expr):
        return S.Zero
    if expr.is_Symbol:
        return S.One
    args = expr.args
    if expr.is_Add:
        return add(*(partial(term, x) for term in args))
    if expr.is_Mul:
        varying = [i for i, factor in enumerate(args) if x in symbols_of(factor)]
        return add(*(product(*args[:i], partial(args[i], x), *args[i + 1 :]) for i in varying))
    if expr.is_Pow:
        base, exponent = args
        lowered = power(base, exponent.p - 1) if exponent.is_Integer else Pow(base, exponent - 1)
        along_base = product(exponent, lowered, partial(base, x))
        return along_base + expr * log(base) * partial(exponent, x) if x in symbols_of(exponent) else along_base
    if isinstance(expr, exp):
        return multiply(expr, partial(args[0], x))
    if isinstance(expr, log):
        return partial(args[0], x) / args[0]
    if isinstance(expr, KINKED):
        return cases([(partial(value, x), condition) for value, condition in branches(expr)])
    return expr.diff(x)


def branches(expr: Expr) -> list[tuple[Expr, Expr]]:
    """A kinked function as (value, condition) pairs, of which the first that applies counts."""
    if isinstance(expr, Piecewise):
        return [(value, condition) for value, condition in expr.args]
    if isinstance(expr, Abs):
        return [(expr.args[0], Rel(expr.args[0], 0, ">=", evaluate=False)), (-expr.args[0], S.true)]
    first, *others = expr.args
    rest = expr.func(*others, evaluate=False) if len(others) > 1 else others[0]
    return [(first, Rel(first, rest, "<=" if isinstance(expr, Min) else ">=", evaluate=False)), (rest, S.true)]
