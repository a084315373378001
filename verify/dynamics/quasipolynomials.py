"""The linearisation of a model with discrete delays, and its characteristic quasi-polynomial."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import product
from math import factorial

from sympy import Add, Expr, S, Symbol, exp

from verify.algebra import matrices
from verify.algebra.calculus import partial, substitute
from verify.algebra.conditions import ZERO
from verify.algebra.matrices import Rows
from verify.algebra.ring import tidy
from verify.algebra.signs import signs_of
from verify.dynamics.elimination import roots
from verify.dynamics.endemic import reduction
from verify.dynamics.equilibria import equilibrium
from verify.dynamics.model import DISEASE_FREE, Model, UndeterminedError
from verify.dynamics.spectrum import irreducible_factors
from verify.notation.tree import Node
from verify.notation.writing import polynomial_tree, written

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


def part_of(coefficients: list[Expr], k: int, z: Symbol = Z) -> list[Expr]:
    """What multiplies z^k in each coefficient."""
    for _ in range(k):
        coefficients = [partial(c, z) for c in coefficients]
    return [substitute(c, {z: S.Zero}) / factorial(k) for c in coefficients]


def quasi_part(model: Model, states: list[Symbol], k: int) -> list[Expr]:
    """The coefficients of the polynomial that multiplies exp(-k x tau) in det(xI - A - B exp(-x tau))."""
    parts = slopes(model, None)
    if len(parts) != 2:
        raise UndeterminedError("the parts of a quasi-polynomial are defined for a model with one delay")
    matrix = weighted(parts, dict.fromkeys(list(parts)[1:], Z))
    return part_of(matrices.characteristic(matrices.block(matrix, model.indices(states))), k)


def quasi_factors(model: Model, at: str | None, states: list[Symbol]) -> list[dict[Expr, list[Expr]]]:
    """Each factor of the quasi-polynomial: for each total delay T, the polynomial that multiplies exp(-x T)."""
    parts = slopes(model, at)
    markers = {delay: Symbol(f"delay_factor_{k}", finite=True) for k, delay in enumerate(parts) if k}
    matrix, found = matrices.block(weighted(parts, markers), model.indices(states)), []
    for indices in matrices.components(matrix):
        for factor in irreducible_factors(matrices.characteristic(matrices.block(matrix, indices)), model.region):
            terms = {S.Zero: factor}
            for delay, marker in markers.items():
                split: dict[Expr, list[Expr]] = {}
                for (total, own), k in product(terms.items(), range(len(factor))):
                    before = split.get(total + k * delay, [S.Zero] * len(factor))
                    split[total + k * delay] = list(map(Add, before, part_of(own, k, marker)))
                terms = {t: own for t, own in split.items() if any(signs_of(c, model.region) != ZERO for c in own)}
            found.append(terms)
    return found


def closed_coordinates(model: Model, at: str | None) -> dict[Expr, Expr]:
    """The coordinates of an equilibrium with infection, if one linear equation gives them."""
    reduced = reduction(model, model.infected[-1], at) if at and at != DISEASE_FREE else None
    if reduced is None or len(reduced.coefficients or ()) != 2:
        return {}
    return {
        x: substitute(value, {reduced.pivot: roots(reduced.coefficients)[0]})
        for x, value in reduced.coordinates.items()
    }


def quasi_tree(model: Model, at: str | None, states: list[Symbol], x: Symbol, short: Callable[[Expr], Expr]) -> Node:
    def term(total: Expr, coefficients: list[Expr]) -> Node:
        polynomial = polynomial_tree(list(map(short, coefficients)), x)
        if total == 0:
            return polynomial
        decay = Node("call", "exp", (Node("signed", "-", (Node("product", "", (written(x), written(total))),)),))
        negative = polynomial.shape == "signed"
        whole = Node("product", "", (polynomial.children[0] if negative else polynomial, decay))
        return Node("signed", "-" if negative else "+", (whole,))

    factors = []
    for terms in sorted(quasi_factors(model, at, states), key=len):
        first, *rest = (term(*one) for one in terms.items())
        factors.append(
            Node("sum", "", (*(first.children if first.shape == "sum" else [first]), *rest)) if rest else first
        )
    return factors[0] if len(factors) == 1 else Node("product", "", tuple(factors))
