"""Exact points of a chart, simplest first, and the shrinking of a witness to small numbers."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import chain, islice, repeat, zip_longest

from flint import fmpq
from sympy import Expr, Rational, S, Symbol

from verify.algebra.calculus import by_name, parts, size, substitute, symbols_of
from verify.algebra.chart import Chart
from verify.algebra.charts import charts
from verify.algebra.checker import lies_in
from verify.algebra.conditions import Domain, Region, mentioned, sides
from verify.algebra.numbers import Evaluator, Point, approximate, real_roots, to_rational
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import Ring

MAX_DEGREE = 60  # of a polynomial whose roots are isolated
SIMPLE = [
    Rational(text) for text in ["1", "2", "1/2", "3", "1/3", "4", "1/4", "5", "1/5", "10", "1/10", "20", "100", "1/100"]
]


def free_symbols(chart: Chart, symbols: Iterable[Symbol]) -> list[Symbol]:
    """The chart's coordinates, as far as these symbols and its hypotheses depend on them."""
    used = mentioned(*chart.region.hypotheses).union(*(symbols_of(chart.solved.get(s, s)) for s in symbols))
    return by_name(used)


def exponent_symbols(exprs: Iterable[Expr]) -> frozenset[Symbol]:
    return frozenset().union(*(symbols_of(part.exp) for part in parts(*exprs) if part.is_Pow))


def guesses(
    region: Region, symbols: list[Symbol], whole: frozenset[Symbol] = frozenset()
) -> Iterator[dict[Symbol, Expr]]:
    """All ones, and then ever less simple values, without end. Symbols in `whole` stay integers at first."""
    rng = random.Random(0)
    yield dict.fromkeys(symbols, S.One)
    for turn in range(1 << 30):
        point = {}
        for symbol in symbols:
            choices = SIMPLE[:2] if turn < 2 else SIMPLE[:6] if turn < 6 else SIMPLE
            value = (
                SIMPLE[(0, 1, 3)[int(rng.random() * 3)]]
                if symbol in whole and turn < 20
                else choices[int(rng.random() * len(choices))]
            )
            domain, chance = region.domain(symbol), rng.random()
            if domain is not Domain.POSITIVE and turn > 0 and chance < 0.5:
                value = -value if domain is Domain.REAL and chance < 0.35 else S.Zero
            point[symbol] = value
        yield point


def on_equation(chart: Chart, guess: dict[Symbol, Expr], unknown: Symbol) -> list[dict[Symbol, Expr]] | None:
    """The guess with `unknown` moved to each real root of the chart's first equation; None if it is no polynomial."""
    expr = substitute(chart.equations[0].difference, {s: v for s, v in guess.items() if s != unknown})
    ring = Ring([expr, unknown], Region(real=frozenset({unknown})))
    try:
        polynomial = ring.expand(ring.convert(expr))
    except (ArithmeticError, TooLargeError):
        return None
    if polynomial.is_zero() or any(polynomial.degrees()[1:]) or polynomial.degrees()[0] > MAX_DEGREE:
        return None
    coefficients = [fmpq(c.leading_coefficient()) for c in reversed(ring.coefficients(polynomial, 0))]
    return [guess | {unknown: root} for root in real_roots(coefficients)]


def samples(chart: Chart, symbols: Iterable[Symbol], count: int, skip: int = 0) -> Iterator[dict[Symbol, Expr]]:
    """Values of the chart's coordinates that satisfy its equation, if it has one, but maybe not its inequalities."""
    free = free_symbols(chart, symbols)
    whole = exponent_symbols([*chart.solved.values(), *sides(*chart.region.hypotheses)])
    unknowns = by_name(mentioned(chart.equations[0])) if chart.equations else []
    for turn, guess in zip(
        range(count if len(free) > bool(unknowns) else 1),
        islice(guesses(chart.region, free, whole), skip, None),
        strict=False,
    ):
        yield from (on_equation(chart, guess, unknowns[turn % len(unknowns)]) or []) if unknowns else [guess]


def completed(chart: Chart, free: Point, symbols: Iterable[Symbol]) -> dict[Symbol, Expr] | None:
    """The values of these symbols at a point of the chart."""
    coordinates = defaultdict(lambda: S.One, free)
    values, point = Evaluator(coordinates), {}
    try:
        for symbol in symbols:
            expr = chart.solved.get(symbol, symbol)
            if expr.is_Symbol:
                point[symbol] = coordinates[expr]
                continue
            value = values(expr)
            point[symbol] = (
                to_rational(value)
                if isinstance(value, fmpq)
                else substitute(expr, {x: coordinates[x] for x in symbols_of(expr)})
            )
    except ArithmeticError:
        return None
    return point


@lru_cache(maxsize=64)
def points(region: Region, symbols: tuple[Symbol, ...], count: int) -> list[Point]:
    """Up to so many scattered points of a region. They let a search for a proof drop a hopeless guess at once."""
    wanted, found = by_name(mentioned(*region.hypotheses).union(symbols)), list[Point]()
    each = [
        zip(repeat(chart), samples(chart, wanted, 4 if chart.equations else 12 * count, 7)) for chart in charts(region)
    ]
    for chart, free in filter(None, chain.from_iterable(zip_longest(*each))):
        if lies_in(chart.region, Evaluator(free)) and (point := completed(chart, free, wanted)):
            found.append(point)
            if len(found) == count:
                break
    return found


def height(point: Point) -> int:
    """The one order of "simpler": fewer and smaller digits, and rationals before anything else."""
    return sum((abs(v.p) * v.q).bit_length() ** 2 if v.is_Rational else 1000 + size(v) for v in point.values())


@lru_cache(maxsize=1024)
def simpler(value: Expr) -> list[Expr]:
    """Rationals to try in place of a value, simplest first."""
    x = approximate(value, {})
    near = [] if x != x or not 1e-30 < abs(x) < 1e30 else [
        *(Rational(Fraction(f"{x:.{digits}g}")) for digits in (1, 2, 3, 5)),
        *(1 / Rational(Fraction(f"{1 / x:.{digits}g}")) for digits in (1, 2)),
    ]  # fmt: skip
    choices = [c for c in dict.fromkeys([*SIMPLE[:11], *near]) if height({0: c}) < height({0: value})]
    return sorted(choices, key=lambda choice: height({0: choice}))


def shrunk(chart: Chart, free: Point, witness: Point, refutes: Callable[[Point], bool], tries: int) -> Point:
    """The simplest witness reached by simplifying one coordinate of the chart at a time."""
    changed = True
    while changed:
        changed = False
        for symbol in free:
            for value in simpler(free[symbol]):
                tries -= 1
                if tries < 0:
                    return witness
                moved = {**free, symbol: value}
                found = completed(chart, moved, list(witness))
                if found is not None and height(found) < height(witness) and refutes(found):
                    witness, free, changed = found, moved, True
                    break
    return witness
