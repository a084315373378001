"""A floating-point search for a point of a chart, in logarithmic coordinates. It only guesses."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from sympy import Abs, Add, Expr, Mul, Pow, Rational, S, Symbol, exp, log

from verify.algebra.calculus import parts
from verify.algebra.chart import Chart, Constraint
from verify.algebra.conditions import NON_ZERO, Compare, Domain, sides
from verify.algebra.polynomials import Polynomial
from verify.algebra.ring import Ring

Array = Any
BINARY, UNARY = {Add: np.add, Mul: np.multiply, Pow: np.power}, {exp: np.exp, log: np.log, Abs: np.abs}
POPULATION, GENERATIONS = 96, 120
SPREADS = (2.0, 5.0, 9.0)  # of the natural logarithms; one run for each
WORK = 400_000_000  # terms times points


def search(chart: Chart, ring: Ring, constraints: list[Constraint], thorough: bool) -> Iterator[dict[Symbol, Expr]]:
    """Rational guesses at points where all constraints hold, roughest first.

    Differential evolution on NumPy's frozen random stream. SciPy's may change with its version, and reports with it.
    """
    symbols = [generator for generator in ring.generators if generator.is_Symbol]
    real = np.array([chart.region.domain(symbol) is Domain.REAL for symbol in symbols])
    margins = {k: _margin(ring.factors[k]) for one in constraints for k in one.core.powers}
    # What was too large for the ring is evaluated as it stands, which costs about 25 terms an operation.
    sources = {one.source for one in constraints}
    large = [h for h in chart.region.hypotheses if isinstance(h, Compare) and h not in sources and h.operator != "!="]
    terms = sum(len(ring.factors[k]) for k in margins) + 25 * sum(len(part.args) for part in parts(*sides(*large)))

    def coordinates(z: Array) -> Array:
        return np.where(real, np.sinh(z), np.exp(z))

    def score(z: Array) -> Array:
        """Positive where every constraint holds."""
        with np.errstate(all="ignore"):
            known = dict(zip(symbols, coordinates(z).T, strict=True))
            x = np.column_stack([floats(g, known) + np.zeros(len(z)) for g in ring.generators])
            found = {k: margin(x) for k, margin in margins.items()}
            sizes: dict[Expr, Array] = {}
            each = np.array(
                [*(_satisfaction(one, found) for one in constraints), *(_share(h, known, sizes) for h in large)]
            )
            total = np.where(each.min(axis=0) > 0, each.min(axis=0), np.minimum(each, 0).sum(axis=0))
        return np.nan_to_num(total, nan=-1e9).round(7)

    rng = np.random.RandomState(0)
    for spread in (SPREADS if thorough else (3.0,)) if symbols and terms else ():
        z = rng.uniform(-spread, spread, (POPULATION, len(symbols)))
        scores = score(z)
        for _ in range(min(GENERATIONS if thorough else GENERATIONS // 4, WORK // (len(SPREADS) * POPULATION * terms))):
            if scores.max() > 0.02:
                break
            leaders = np.argsort(-scores, kind="stable")[rng.randint(POPULATION // 6, size=POPULATION)]
            a, b = rng.randint(POPULATION, size=(2, POPULATION))
            step = rng.uniform(0.4, 0.9, (POPULATION, 1)) * (z[leaders] - z + z[a] - z[b])
            trial = np.clip(z + step * (rng.uniform(size=z.shape) < 0.9), -1.5 * spread, 1.5 * spread)
            new = score(trial)
            z[new > scores], scores = trial[new > scores], np.maximum(new, scores)
        if scores.max() > 0:
            best = coordinates(z[scores.argmax()])
            for digits in (1, 2, 3, 5, 9):
                yield {s: Rational(Fraction(f"{x:.{digits}g}")) for s, x in zip(symbols, best, strict=True)}


def _satisfaction(one: Constraint, margins: dict[int, Array]) -> Array:
    distance = np.min([np.abs(margins[k]) for k in one.core.powers], axis=0)
    sign = np.prod([np.sign(margins[k]) ** abs(power) for k, power in one.core.powers.items()], axis=0)
    return distance if one.signs == NON_ZERO else distance * sign * (1 if 1 in one.signs else -1)


def _margin(polynomial: Polynomial) -> Callable[[Array], Array]:
    """log(positive terms / negative terms): it has the polynomial's sign, and no scale."""
    exponents = np.array(polynomial.monoms(), dtype=float)
    coefficients = polynomial.coeffs()
    weights = np.array([math.log(abs(int(c))) for c in coefficients])
    signs = np.array([1.0 if c > 0 else -1.0 for c in coefficients])

    def margin(x: Array) -> Array:
        powers = exponents[:, : x.shape[1]].T
        logs = np.log(np.abs(x)) @ powers + weights
        terms = np.exp(logs - logs.max(axis=1, keepdims=True)) * signs
        if (x < 0).any():
            terms *= 1 - 2 * (((x < 0) @ powers) % 2)
        return np.clip(np.log(np.maximum(terms, 0).sum(axis=1) / np.abs(np.minimum(terms, 0).sum(axis=1))), -50, 50)

    return margin


def _share(comparison: Compare, known: dict[Expr, Array], sizes: dict[Expr, Array]) -> Array:
    """The signed difference of the sides, as a share of what it would be if nothing cancelled."""

    def gross(expr: Expr) -> Array:
        if expr not in sizes:
            arithmetic = expr.is_Add or expr.is_Mul
            sizes[expr] = (
                reduce(np.add if expr.is_Add else np.multiply, map(gross, expr.args))
                if arithmetic
                else np.abs(floats(expr, known))
            )
        return sizes[expr]

    share = floats(comparison.difference, known) / gross(comparison.difference)
    return np.cbrt(np.where(np.abs(share) < 1e-11, -1e-11, share * (1 if 1 in comparison.signs else -1)))


def floats(expr: Expr, known: dict[Expr, Array]) -> Array:
    if expr not in known:
        args = [floats(arg, known) for arg in expr.args if isinstance(arg, Expr)]
        if expr.is_Rational or expr is S.Exp1:
            known[expr] = np.float64(expr)
        else:
            known[expr] = (
                reduce(BINARY[expr.func], args)
                if expr.func in BINARY
                else UNARY[expr.func](args[0])
                if expr.func in UNARY
                else np.nan
            )
    return known[expr]
