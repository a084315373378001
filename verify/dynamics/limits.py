"""Limit systems, in which each total has its final value; and the global stability that follows from form alone."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from sympy import Add, Expr, S, Symbol

from verify.algebra.calculus import substitute
from verify.algebra.conditions import Compare, Condition, Region, substituted
from verify.algebra.polynomials import TooLargeError
from verify.dynamics import lyapunov
from verify.dynamics.argument import Argument, Conclusion, Theorem, UnprovedError
from verify.dynamics.equilibria import apart, equilibrium
from verify.dynamics.flows import empty_classes, populations
from verify.dynamics.hypotheses import has_disease_free
from verify.dynamics.invariance import attractor, bounded
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import transmitting
from verify.dynamics.persistence import persists
from verify.dynamics.settling import collapse
from verify.dynamics.space import StateSpace
from verify.dynamics.survival import limit_bounds
from verify.dynamics.volterra import by_volterra
from verify.notation.writing import latex

LIMIT_SYSTEM = Theorem("convergence in asymptotically autonomous systems (Thieme 1992)", (bounded,))


def limit_systems(model: Model, parameters: Region) -> Iterator[tuple[Model, list[Condition]]]:
    """The model; then with the totals put in; then with a state of each total eliminated. Each with its plane."""
    yield model, []
    try:
        known = limit_bounds(model, parameters, Argument(StateSpace(model, parameters)))
    except UndeterminedError:
        return
    totals: dict[Expr, Expr] = {x: S.Zero for x in empty_classes(model) if Compare(x, "<=") in known}
    gone = dict(totals)
    for total in (Add(*group) for group in populations(model) if len(group) > 1):
        for bound in (c for c in known if isinstance(c, Compare) and c.left == total):
            if bound.operator == "=" or (bound.operator == "<=" and replace(bound, operator=">=") in known):
                totals.setdefault(total, bound.right)
    if not totals:
        return
    plane: list[Condition] = [Compare(total, "=", level) for total, level in totals.items()]
    sums = {total: level for total, level in totals.items() if total not in gone}
    limit = replace(model, rates=tuple(substitute(substitute(rate, sums), gone) for rate in model.rates))
    yield limit, plane
    uninfected = {total: [x for x in model.states_in(total) if x not in (*model.infected, *gone)] for total in sums}
    for pick in (-1, 0) if sums else ():
        values = {xs[pick]: substitute(sums[total] - total + xs[pick], gone) for total, xs in uninfected.items() if xs}
        assumptions = (
            *(substituted(a, values) for a in model.assumptions),
            *(Compare(v, ">") for v in values.values()),
        )
        yield (
            replace(limit, rates=tuple(substitute(rate, values) for rate in limit.rates), assumptions=assumptions),
            plane,
        )


def others_follow(
    model: Model, plane: list[Condition], fixed: set[Symbol], argument: Argument, held: frozenset[Symbol] = frozenset()
) -> None:
    """On the plane, the states in `fixed` tend to the equilibrium. Then all do, from anywhere.

    A Lyapunov function keeps the states in `held` bounded, and away from 0 if they are positive at the equilibrium.
    """
    space = replace(argument.space, model=model)
    target, region = space.point.coordinates, space.region
    if plane:
        if not persists(model, region, argument) and held:
            raise UnprovedError("a state was not proved to keep away from zero")
        argument.cites(LIMIT_SYSTEM, f"every limit set has {', '.join(f'${latex(c)}$' for c in plane)}")
    if len(fixed) < len(model.states) or 0 in target.values():
        argument.takes(attractor(model, region, frozenset() if plane else held)[1], "")
        limit = space.interior.closed_in(x for x in model.states if x not in held or target[x] == 0)
        if len(collapse(model, limit.where(*plane), target, fixed, argument)) < len(model.states):
            raise UnprovedError("the other states were not proved to follow")


@lru_cache(maxsize=64)
def stable_by_form(model: Model, given: Region, at: str = ENDEMIC) -> Conclusion | None:
    """A proof by Volterra functions that any such equilibrium attracts all positive solutions, and is stable.

    An endemic equilibrium is then the only one.
    """
    with suppress(UndeterminedError, TooLargeError):
        region, parameters = given.where(*equilibrium(model, at).conditions), apart(model, given)[0]
        model = transmitting(model) if at == ENDEMIC else model
        zero = {x: S.Zero for x in model.parameters if Compare(x, "=") in given.hypotheses}
        special = model.with_rates({x: substitute(rate, zero) for x, rate in model.rate.items()})
        argument = Argument(StateSpace(model, region, at))
        if at == DISEASE_FREE:
            has_disease_free(argument.space.within(given), argument)
        # A limit system stands in only where the infection is known to persist.
        for system, plane in limit_systems(special, parameters) if at == ENDEMIC else [(special, [])]:
            if at == ENDEMIC:
                with argument.attempt([]):
                    others_follow(model, plane, lyapunov.by_graph(system, parameters, argument), argument)
                    return argument.concluded("a Lyapunov function of Volterra type")
            with argument.attempt([]):
                level = by_volterra(system, argument)
                others_follow(model, plane, level.fixed, argument, level.bounded)
                return argument.concluded("a Lyapunov function of Volterra type")
    return None
