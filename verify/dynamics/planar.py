"""Dulac's criterion: multipliers under which the divergence of a planar flow keeps one sign."""

from collections.abc import Iterator
from contextlib import suppress

from sympy import Expr, S, Symbol

from verify.algebra.calculus import KINKED, is_undefined, partial, parts, substitute
from verify.algebra.conditions import Compare, all_of
from verify.algebra.decide import Effort
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import normal
from verify.dynamics.argument import Argument, Theorem, UnprovedError
from verify.dynamics.flows import by_shape
from verify.dynamics.hypotheses import differentiable_on, lipschitz
from verify.dynamics.model import Model
from verify.dynamics.space import StateSpace
from verify.notation.writing import latex

DULAC = Theorem("Dulac's criterion and the Poincaré-Bendixson theorem", (lipschitz,))


def no_cycle(system: Model, states: list[Symbol], argument: Argument) -> None:
    """That the flow of one or two states has no closed orbit among positive states."""
    if len(states) == 1:
        return
    parameters, (x, y) = argument.space.parameters, states
    within = parameters.where(*system.state_assumptions)
    tries = [(within, b, system.divergence(b, states)) for b in _multipliers(system, x, y)]
    at_rest = argument.space.resting.where(*system.state_assumptions)
    for region, multiplier, divergence in (*tries, *((at_rest, *one) for one in _with_power(system, states))):
        if argument.shows(region, Compare(divergence, "<"), Effort.PROOF):
            base = substitute(multiplier, {p: S.One for p in parts(multiplier) if p.is_Pow and p.base in states})
            differentiable_on(system, [base], region, argument)
            argument.needs(region, all_of([Compare(base, ">")]), "a Dulac multiplier was not proved positive")
            remark = (
                f"with multiplier ${latex(multiplier)}$ the divergence in ${latex(x)}$ and ${latex(y)}$ is negative"
            )
            argument.cites(DULAC, remark, StateSpace(system, parameters))
            return
    raise UnprovedError("no Dulac multiplier was found")


def _incidences(system: Model, states: list[Symbol]) -> list[Expr]:
    """The smooth flows that are not linear in one state."""
    shapes = (shape for x in states for shape in by_shape(system.rate[x], frozenset(system.states)))
    smooth = (s for s in dict.fromkeys(shapes) if not any(isinstance(part, KINKED) for part in parts(s)))
    curved = [s for s in smooth if s.args and not (s.is_Pow and s.base.is_Symbol)]
    return sorted(curved, key=lambda shape: -len(system.states_in(shape)))[:3]


def _multipliers(system: Model, x: Symbol, y: Symbol) -> list[Expr]:
    return list(dict.fromkeys([1 / y, 1 / x, 1 / (x * y), S.One, *(1 / s for s in _incidences(system, [x, y]))]))


def _with_power(system: Model, states: list[Symbol]) -> Iterator[tuple[Expr, Expr]]:
    """The multiplier y^d/(incidence), and the divergence over it. The d makes that level at the equilibrium."""
    for incidence in _incidences(system, states)[:1]:
        for x, y in (states, states[::-1]):
            with suppress(TooLargeError, ArithmeticError):
                plain = normal(system.divergence(1 / incidence, states) * incidence, system.region)
                per_head = normal(system.rate[y] / y, system.region)
                if system.states_in(per_head) == [x]:
                    d = normal(substitute(-partial(plain, x) / partial(per_head, x), system.stars), system.region)
                    if not is_undefined(d):
                        yield y**d / incidence, plain + d * per_head
