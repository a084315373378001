"""Populations without inflow, such as logistic ones. They can stay at zero, but do not tend there."""

from contextlib import suppress
from functools import lru_cache

from sympy import Add, Expr, S, Symbol

from verify.algebra.calculus import is_undefined, substitute
from verify.algebra.conditions import Compare, Condition, Region, all_of, definedness, substituted
from verify.algebra.decide import Effort
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import normal
from verify.dynamics.argument import Argument, Conclusion, Theorem
from verify.dynamics.equilibria import disease_free
from verify.dynamics.flows import populations
from verify.dynamics.hypotheses import lipschitz
from verify.dynamics.invariance import attractor, bounded
from verify.dynamics.model import Model, UndeterminedError
from verify.dynamics.settling import collapse
from verify.dynamics.space import StateSpace
from verify.notation.writing import latex

AVERAGE = Theorem("persistence by an average Lyapunov function (Hutson 1984)", (bounded, lipschitz))


def limit_bounds(model: Model, region: Region, argument: Argument) -> tuple[Condition, ...]:
    """What holds on an attractor of the solutions in which every population starts positive."""
    known, proof = attractor(model, region)
    argument.takes(proof, "")
    with suppress(UndeterminedError, TooLargeError):
        if _closed_groups(model):
            more, proof = _surviving(model, StateSpace(model, region).parameters.lightened(), known)
            argument.takes(proof, "")
            known += more
    return known


@lru_cache(maxsize=64)
def _closed_groups(model: Model) -> list[list[Symbol]]:
    """The populations, and the states, that are positive at the disease-free point but have no inflow at zero."""
    point = disease_free(model)
    groups = [*(group for group in populations(model) if len(group) > 1), *([x] for x in model.uninfected)]
    return [
        group
        for group in groups
        if any(point.coordinates[x] != 0 for x in group)
        and not is_undefined(inflow := substitute(_rate(model, group), dict.fromkeys(group, S.Zero)))
        and model.vanishes(inflow)
    ]


def _rate(model: Model, group: list[Symbol]) -> Expr:
    return normal(model.derivative(Add(*group)), model.region) if len(group) > 1 else model.rate[group[0]]


@lru_cache(maxsize=64)
def _surviving(model: Model, region: Region, known: tuple[Condition, ...]) -> tuple[tuple[Condition, ...], Conclusion]:
    space, found = StateSpace(model, region), list[Condition]()
    argument = Argument(space)
    for group in _closed_groups(model):
        total, rate, limit = Add(*group), _rate(model, group), space.closure.where(*known, *found)
        level = disease_free(model).of(total)
        below = space.closure.where(Compare(total, ">"), Compare(total, "<", level))
        if argument.shows(region, Compare(level, ">"), Effort.QUICK) and argument.shows(
            below, Compare(rate, ">"), Effort.QUICK
        ):
            found += [Compare(total, ">=", level)]
            argument.certificate.append(f"a positive ${latex(total)}$ reaches ${latex(level)}$ in the limit")
        elif _regrows(group, normal(rate / total, model.region), limit, argument):
            found.append(Compare(total, ">"))
            argument.cites(AVERAGE, f"a positive ${latex(total)}$ keeps away from 0")
    return tuple(found), argument.concluded("bounds on limit sets")


def _regrows(group: list[Symbol], per_head: Expr, limit: Region, argument: Argument) -> bool:
    """Whether the group, when rare, grows per head at the point where all solutions without it end."""
    model = argument.space.model
    if not argument.shows(limit, all_of(definedness(Compare(per_head, ">"))), Effort.QUICK):
        return False
    kin = [x for population in populations(model) if group[0] in population for x in population]
    target = disease_free(model).coordinates | dict.fromkeys(kin, S.Zero)
    resting = all_of(substituted(Compare(rate, "="), target) for rate in model.rates)
    if not argument.shows(
        argument.space.region, all_of([resting, Compare(substitute(per_head, target), ">")]), Effort.QUICK
    ):
        return False
    return len(collapse(model, limit, target, set(group), argument)) == len(model.states)
