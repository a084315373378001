"""The linearisation of a model with discrete delays, and its characteristic quasi-polynomial."""

from collections.abc import Mapping
from functools import lru_cache
from math import factorial

from sympy import Add, Expr, S, Symbol, exp

from verify.algebra import matrices
from verify.algebra.calculus import partial, substitute
from verify.algebra.matrices import Rows
from verify.algebra.ring import tidy
from verify.dynamics.equilibria import equilibrium
from verify.dynamics.model import Model, UndeterminedError

Z = Symbol("delay_factor", finite=True)


@lru_cache(maxsize=64)
def slopes(model: Model, at: str | None) -> dict[Expr, Rows]:
    """For each delay, the derivatives by the states as they were then. The delay 0 comes first."""
    extras = model.extras
    rates = [dict(extras.delayed_rates).get(x, rate) for x, rate in model.rate.items()]
    columns = {S.Zero: {x: x for x in model.states}}
    for lag in extras.lags:
        columns.setdefault(lag.delay, {})[lag.state] = lag.symbol

    def entry(rate: Expr, x: Symbol | None) -> Expr:
        slope = S.Zero if x is None else substitute(partial(rate, x), extras.present)
        slope = tidy(slope, model.region) if slope.is_Add and slope.is_rational_function(*model.states) else slope
        return equilibrium(model, at).of(slope) if at and slope is not S.Zero else slope

    return {
        delay: tuple(tuple(entry(rate, own.get(x)) for x in model.states) for rate in rates)
        for delay, own in columns.items()
    }


def weighted(parts: Mapping[Expr, Rows], weights: Mapping[Expr, Expr]) -> Rows:
    """The sum of the matrices, each times the weight of its delay, or once."""
    order = range(len(parts[S.Zero]))
    return tuple(
        tuple(Add(*(weights.get(delay, S.One) * part[i][j] for delay, part in parts.items())) for j in order)
        for i in order
    )


def delayed_jacobian(model: Model, at: str | None, x: Symbol) -> Rows:
    """A + B exp(-x tau)."""
    parts = slopes(model, at)
    return weighted(parts, {delay: exp(-x * delay) for delay in parts})


def part_of(coefficients: list[Expr], k: int) -> list[Expr]:
    """What multiplies Z^k in each coefficient."""
    for _ in range(k):
        coefficients = [partial(c, Z) for c in coefficients]
    return [substitute(c, {Z: S.Zero}) / factorial(k) for c in coefficients]


def quasi_part(model: Model, states: list[Symbol], k: int) -> list[Expr]:
    """The coefficients of the polynomial that multiplies exp(-k x tau) in det(xI - A - B exp(-x tau))."""
    parts = slopes(model, None)
    if len(parts) != 2:
        raise UndeterminedError("the parts of a quasi-polynomial are defined for a model with one delay")
    matrix = weighted(parts, dict.fromkeys(list(parts)[1:], Z))
    return part_of(matrices.characteristic(matrices.block(matrix, model.indices(states))), k)
