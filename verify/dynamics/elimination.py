"""Solving equilibrium equations for the states, one linear step at a time."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from flint import fmpq
from sympy import Expr, S, Symbol, sqrt

from verify.algebra.building import divide, minus
from verify.algebra.calculus import UndefinedError, partial, substitute, symbols_of
from verify.algebra.charts import solvable
from verify.algebra.conditions import NEGATIVE, NON_NEGATIVE, POSITIVE, Region
from verify.algebra.polynomials import Factored, TooLargeError
from verify.algebra.ring import Ring, is_rational, polynomial_in
from verify.algebra.signs import evident_signs, signs_of

MAX_TERMS = 600


@dataclass(frozen=True)
class Elimination:
    solved: dict[Symbol, Expr]
    residual: tuple[Expr, ...]  # what must still vanish


def eliminations(
    equations: Sequence[Expr], unknowns: Collection[Symbol], region: Region, kept: Collection[Symbol] = ()
) -> Iterator[Elimination]:
    """One elimination for each way in which the equations factor. The `kept` unknowns are not solved for.

    A coefficient in the parameters is taken to be non-zero, so what this finds is a candidate for its caller to check.
    """

    def run(equations: Sequence[Expr], solved: dict[Symbol, Expr]) -> Iterator[Elimination]:
        ring = Ring(equations, region, MAX_TERMS)
        try:
            values = [value for value in map(ring.convert, equations) if not value.is_zero]
        except UndefinedError:
            return
        involved = [i for i, g in enumerate(ring.generators) if not symbols_of(g).isdisjoint([*unknowns, *kept])]
        vanishing = [
            [
                k
                for k, power in value.powers.items()
                if power > 0 and 0 in ring.factor_signs(k) and any(ring.factors[k].degrees()[i] for i in involved)
            ]
            for value in values
        ]
        if not all(vanishing):
            return
        if sum(len(ring.factors[k]) for k in set().union(*vanishing)) > MAX_TERMS:
            raise TooLargeError
        moves = []
        for factors in vanishing:
            for k in factors:
                for x, a, b in solvable(ring, ring.factors[k]):
                    if x in unknowns and x not in kept:
                        value = -ring.factor(b) * ring.factor(a) ** -1
                        others = sum(bool(max(a.degrees()[i], b.degrees()[i]) > 0) for i in involved)
                        rank = (
                            len(factors),
                            0 in ring.polynomial_signs(a),
                            ring.signs(value) != POSITIVE,
                            others,
                            len(a) + len(b),
                            x.name,
                        )
                        moves.append((rank, factors, x, value))
        written = list(dict.fromkeys(ring.expr(Factored(fmpq(1), dict.fromkeys(factors, 1))) for factors in vanishing))
        if not moves:
            yield Elimination(solved, tuple(written))
            return
        _, factors, x, value = min(moves, key=lambda move: move[0])
        if len(factors) > 1:
            chosen = ring.expr(Factored(fmpq(1), dict.fromkeys(factors, 1)))
            for k in factors:
                yield from run([ring.factor_expr(k), *(e for e in written if e != chosen)], solved)
        else:
            put = {x: ring.expr(value)}
            yield from run(
                [substitute(e, put) for e in written], {s: substitute(v, put) for s, v in solved.items()} | put
            )

    return iter([found]) if not kept and (found := _in_turn(equations, unknowns, region)) else run(equations, {})


def _in_turn(equations: Sequence[Expr], unknowns: Collection[Symbol], region: Region) -> Elimination | None:
    """The usual disease-free point, without a ring: each equation is an inflow less a multiple of one more unknown."""
    solved: dict[Symbol, Expr] = {}
    for equation in (e for e in equations if e is not S.Zero):
        equation = substitute(equation, solved)
        left = list(symbols_of(equation).intersection(unknowns))
        if len(left) != 1 or not is_rational(equation):
            return None
        slope, inflow = partial(equation, x := left[0]), substitute(equation, {x: S.Zero})
        if (
            x in symbols_of(slope)
            or evident_signs(slope, region) != NEGATIVE
            or not evident_signs(inflow, region) <= NON_NEGATIVE
        ):
            return None
        solved[x] = divide(inflow, minus(slope))
    return Elimination(solved, ())


def roots(coefficients: list[Expr] | None) -> list[Expr]:
    """The roots of a polynomial of degree one or two."""
    if coefficients is None or len(coefficients) not in (2, 3):
        return []
    if len(coefficients) == 2:
        return [-coefficients[1] / coefficients[0]]
    a, b, c = coefficients
    return [(-b + sign * sqrt(b**2 - 4 * a * c)) / (2 * a) for sign in (1, -1)]


def with_positive_root(found: Elimination, unknowns: Collection[Symbol], region: Region) -> Elimination:
    """The elimination completed, if what is left is a quadratic with one positive and one negative root."""
    left = [x for x in unknowns if any(x in symbols_of(equation) for equation in found.residual)]
    quadratic = polynomial_in(found.residual[0], left[0], region) if len(found.residual) == len(left) == 1 else None
    if quadratic and len(quadratic) == 3:
        for a, b, c in (quadratic, [-coefficient for coefficient in quadratic]):
            if signs_of(a, region) == signs_of(-c, region) == POSITIVE:
                put = {left[0]: roots([a, b, c])[0]}
                return Elimination({x: substitute(value, put) for x, value in found.solved.items()} | put, ())
    return found
