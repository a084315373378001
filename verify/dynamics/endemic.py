"""The endemic equilibrium in terms of one of its coordinates, and the polynomial that this one satisfies."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, islice

from sympy import Add, Expr, Mul, S, Symbol

from verify.algebra.calculus import KINKED, parts, size, substitute, symbols_of
from verify.algebra.checker import Refuted
from verify.algebra.conditions import Compare
from verify.algebra.decide import Effort, find_point
from verify.algebra.numbers import approximate
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import normal, polynomial_in
from verify.algebra.signs import evident_signs, is_wide
from verify.dynamics.elimination import Elimination, eliminations, roots
from verify.dynamics.equilibria import equilibrium
from verify.dynamics.flows import by_shape, flows
from verify.dynamics.model import ENDEMIC, Model, star
from verify.dynamics.nextgeneration import default_split


@dataclass(frozen=True)
class Reduction:
    pivot: Symbol
    coordinates: dict[Symbol, Expr]  # each starred state, as a function of the pivot
    equation: Expr  # = 0
    coefficients: list[Expr] | None  # of that equation, highest power first, if it is a polynomial


@lru_cache(maxsize=256)
def eliminated(model: Model, at: str, kept: frozenset[Symbol]) -> Elimination | None:
    """The equilibrium equations, solved as far as they are linear for all starred states but the kept ones."""
    point = equilibrium(model, at)
    equations = [c.difference for c in point.conditions if isinstance(c, Compare) and c.operator == "="]
    equations += map(point.of, model.rates)
    if is_wide(Add(*equations, evaluate=False)) and len(model.states) > 12:
        return None
    # Sums in which the incidence cancels are linear where the equations themselves are not.
    states = frozenset(model.states)
    nonlinear = {
        s: {shape for shape in by_shape(rate, states) if len(model.states_in(shape)) > 1}
        for s, rate in model.rate.items()
    }
    groups = [pair for pair in combinations(model.states, 2) if nonlinear[pair[0]] & nonlinear[pair[1]]]
    equations += [point.of(model.rate[x] + model.rate[y]) for x, y in groups[:12]]
    try:
        found = list(islice(eliminations(equations, frozenset(model.stars.values()), model.region, kept), 2))
    except TooLargeError:
        return None
    return found[0] if len(found) == 1 else None


@lru_cache(maxsize=256)
def reduction(model: Model, state: Symbol, at: str = ENDEMIC) -> Reduction | None:
    pivot, stars = star(state), frozenset(model.stars.values())
    found = eliminated(model, at, frozenset({pivot}))
    if found is None or not found.residual or any(isinstance(part, KINKED) for part in parts(*found.residual)):
        return None
    coordinates = {star(s): substitute(value, found.solved) for s, value in equilibrium(model, at).coordinates.items()}
    if any(symbols_of(expr) & stars - {pivot} for expr in (*coordinates.values(), *found.residual)):
        return None
    equation = _without_idle_factors(model, min(found.residual, key=size))
    return Reduction(pivot, coordinates, equation, polynomial_in(equation, pivot, model.region))


def _without_idle_factors(model: Model, equation: Expr) -> Expr:
    """Elimination leaves a long sum unfactored, and a factor that never vanishes would raise its degree."""
    with suppress(TooLargeError):
        factors = Mul.make_args(normal(equation, model.region))
        kept = [factor for factor in factors if 0 in evident_signs(factor, model.region)]
        if kept and any(symbols_of(factor) for factor in factors if factor not in kept):
            return Mul(*kept)
    return equation


def expressions(model: Model, state: Symbol, at: str, using: Collection[Symbol]) -> list[Expr]:
    """Candidates for one coordinate of an equilibrium, in terms of the parameters and the coordinates `using`."""
    target, stars = star(state), frozenset(model.stars.values())
    allowed = frozenset(using) - {target}
    found = []
    if allowed:
        rates = [equilibrium(model, at).of(rate) for rate in model.rates]
        partly = eliminated(model, at, allowed | {target})
        for equation in (*rates, *(partly.residual if partly else ())):
            if (
                target in symbols_of(equation)
                and symbols_of(equation) & stars <= allowed | {target}
                and size(equation) < 600
            ):
                for factor in normal(equation, model.region).as_numer_denom()[0].as_ordered_factors():
                    found += roots(polynomial_in(factor, target, model.region)) if factor != target else []
    elif (reduced := reduction(model, state, at)) is not None:
        found = roots(reduced.coefficients)
    return found


def signed_polynomial(model: Model, reduced: Reduction) -> list[Expr]:
    """The reduced equation's coefficients, with the usual sign: the constant term is positive for R_0 < 1."""
    coefficients = reduced.coefficients or [reduced.equation]
    below = Compare(default_split(model).radius, "<", S.One)
    found = find_point(model.region.where(below, Compare(coefficients[-1], "!=")), Effort.PROOF)
    negative = isinstance(found, Refuted) and approximate(coefficients[-1], found.point) < 0
    return [-c if negative else c for c in coefficients]


def balance_form(model: Model, state: Symbol, at: str) -> Expr | None:
    """A coordinate as what flows in, over the rate at which each member leaves."""
    terms = flows(model.rate[state], frozenset({state}))
    losses = [term for term in terms if state in Mul.make_args(term)]
    if not losses or len(losses) == len(terms):
        return None
    return equilibrium(model, at).of(Add(*(t for t in terms if t not in losses)) / Add(*(-t / state for t in losses)))
