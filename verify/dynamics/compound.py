"""The geometric method of Li and Muldowney in three dimensions: under the second compound matrix, all areas shrink.

An area has a coordinate z_i for each pair of states, and the norm max over groups of the sum of w_i(x) |z_i|. Samples
pick the groups and the weights. That the norm's Lozinskii measure is then negative is proved.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from sympy import Abs, Expr, S, Symbol

from verify.algebra import matrices
from verify.algebra.building import add, divide, minus, multiply
from verify.algebra.calculus import size
from verify.algebra.conditions import Compare, Condition, Region, all_of
from verify.algebra.decide import Effort
from verify.algebra.matrices import Rows
from verify.algebra.numbers import Point, approximate
from verify.algebra.ring import normal
from verify.dynamics.argument import Argument, Theorem, UnprovedError
from verify.dynamics.flows import by_shape
from verify.dynamics.hypotheses import differentiable
from verify.dynamics.model import Model
from verify.dynamics.space import StateSpace
from verify.dynamics.volterra import samples
from verify.notation.writing import latex

# Its user must also show a compact attractor among positive states, and one equilibrium only.
GEOMETRIC = Theorem("the geometric criterion for global stability (Li and Muldowney 1996)", (differentiable,))
SAMPLES = 48
MAX_PROOFS = 2
FAILURE = "no norm was found in which the second compound matrix shrinks areas"


@dataclass(frozen=True)
class Norm:
    groups: tuple[tuple[int, ...], ...]
    sizes: tuple[Expr, ...]  # of each group: a state that its sum is measured against
    shares: tuple[Expr, ...]  # of each coordinate: a constant weight within its group


def areas_shrink(system: Model, states: list[Symbol], bounds: Sequence[Condition], argument: Argument) -> None:
    """`bounds` are linear, and hold on the attractor, where the three states are positive."""
    parameters = argument.space.parameters
    walls = [
        c for c in (*system.state_assumptions, *bounds) if isinstance(c, Compare) and c.operator not in ("=", "!=")
    ]
    walls = [c for c in walls if set(system.states_in(c.difference)) <= set(states) and _is_flat(system, c.difference)]
    closed = [Compare(_depth(c), ">=") for c in walls]
    # A wall that the flow leaves at once is like a further state: the attractor keeps away from it.
    depths = [
        c.left
        for c in closed
        if argument.shows(
            parameters.where(*closed, Compare(c.left, "=")), Compare(system.derivative(c.left), ">"), Effort.QUICK
        )
    ]
    region = parameters.where(*(Compare(c.left, ">") if c.left in depths else c for c in closed))
    found = samples(system, region, tuple(states), SAMPLES)
    compound = matrices.second_compound(matrices.block(system.jacobian, system.indices(states)))
    compound = tuple(
        tuple(e if i == j else _absolute(e, region, found, argument) for j, e in enumerate(row))
        for i, row in enumerate(compound)
    )
    for _, (norm, scale) in zip(range(MAX_PROOFS), _likely(system, compound, states, depths, found), strict=False):
        growth = {x: divide(system.derivative(x), x) for x in (*norm.sizes, scale)}
        rates = (add(rate, minus(growth[scale])) for rate in _measures(norm, compound, growth, lambda expr: expr))
        goals = [*(Compare(share, ">") for share in norm.shares), *(Compare(rate, "<") for rate in rates)]
        if all(argument.shows(region, goal) for goal in goals):
            argument.cites(GEOMETRIC, _described(norm, scale), StateSpace(system, parameters))
            return
    raise UnprovedError(FAILURE)


def _is_flat(system: Model, wall: Expr) -> bool:
    return all(shape is S.One or shape.is_Symbol for shape in by_shape(wall, frozenset(system.states)))


def _depth(wall: Compare) -> Expr:
    return wall.difference if 1 in wall.signs else minus(wall.difference)


def _absolute(entry: Expr, region: Region, found: list[Point], argument: Argument) -> Expr:
    values = [approximate(entry, point) for point in found]
    for signed, likely in ((entry, min(values) >= 0), (minus(entry), max(values) <= 0)):
        if likely and argument.shows(region, all_of([Compare(signed, ">=")]), Effort.QUICK):
            return signed
    return Abs(entry, evaluate=False)


def _measures(norm: Norm, compound: Any, growth: dict[Expr, Any], value: Any) -> Iterator[Any]:
    """The rate at which the largest group can grow, if each group's sum lies in any one of its coordinates.

    The entries are expressions, or arrays of their values; `value` turns an expression into the same.
    """
    sizes, shares = [value(x) for x in norm.sizes], [value(share) for share in norm.shares]
    for own, group in enumerate(norm.groups):
        for columns in product(*norm.groups):
            inflow = (
                compound[i][j] * shares[i] / shares[j] * (sizes[other] / sizes[own] if other != own else 1)
                for other, j in enumerate(columns)
                for i in group
            )
            yield sum(inflow) - growth[norm.sizes[own]]


def _norms(system: Model, compound: Rows, states: list[Symbol]) -> Iterator[Norm]:
    ones = (S.One,) * 3
    for k in range(3):
        i, j = (m for m in range(3) if m != k)
        # Two coordinates that feed the third alike are best weighed as they feed it.
        first, second = (by_shape(compound[k][m], frozenset(system.states)) for m in (i, j))
        ratios = [normal(divide(second[s], c), system.region) for s, c in first.items() if s in second and c != 0]
        for ratio, sizes in product(dict.fromkeys([S.One, *ratios]), product(states, repeat=2)):
            if ratio != 0 and size(ratio) < 30:
                yield Norm(((k,), (i, j)), sizes, tuple(ratio if m == j else S.One for m in range(3)))
    yield from (Norm(((0,), (1,), (2,)), sizes, ones) for sizes in product(states, repeat=3))
    yield Norm(((0, 1, 2),), (S.One,), ones)


def _likely(
    system: Model, compound: Rows, states: list[Symbol], depths: list[Expr], found: list[Point]
) -> Iterator[tuple[Norm, Expr]]:
    """The norms that work at the samples, each with a positive function that divides it."""
    import numpy as np

    from verify.algebra.search import floats

    known = {x: np.array([approximate(point[x], {}) for point in found]) for x in found[0]}

    def value(expr: Expr) -> Any:
        with np.errstate(all="ignore"):
            return floats(expr, known) + np.zeros(len(found))

    entries = [[value(entry) for entry in row] for row in compound]
    scales = [S.One, *depths, *states, *(1 / x for x in states)]
    growth = {x: value(divide(system.derivative(x), x)) for x in scales}
    for norm in _norms(system, compound, states):
        if all((value(share) > 0).all() for share in norm.shares):
            with np.errstate(all="ignore"):
                worst = np.max(list(_measures(norm, entries, growth, value)), axis=0)
            yield from ((norm, scale) for scale in scales if (worst < growth[scale]).all())


def _described(norm: Norm, scale: Expr) -> str:
    def side(group: tuple[int, ...], against: Expr) -> str:
        weights = (divide(norm.shares[i], multiply(against, scale)) for i in group)
        return " + ".join(f"{'' if w == 1 else latex(w)} |z_{i + 1}|" for i, w in zip(group, weights, strict=True))

    sides = ", ".join(map(side, norm.groups, norm.sizes))
    return rf"under the second compound matrix, areas $z$ shrink in the norm $\max({sides})$"
