"""Limit systems, in which each total has its final value; and the global stability that follows from form alone."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sympy import Add, Expr, S, Symbol

from verify.algebra.calculus import substitute
from verify.algebra.conditions import Compare, Condition, Region, substituted
from verify.dynamics import lyapunov
from verify.dynamics.argument import Argument, Conclusion, Theorem, UnprovedError
from verify.dynamics.equilibria import apart, disease_free, equilibrium
from verify.dynamics.flows import empty_classes, populations
from verify.dynamics.invariance import attractor, bounded, collapse
from verify.dynamics.model import ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import transmitting
from verify.dynamics.persistence import persists
from verify.dynamics.space import StateSpace
from verify.notation.writing import latex

LIMIT_SYSTEM = Theorem("convergence in asymptotically autonomous systems (Thieme 1992)", (bounded,))


def limit_systems(model: Model, parameters: Region) -> Iterator[tuple[Model, list[Condition]]]:
    """The model; then with the totals put in; then with a state of each total eliminated. Each with its plane."""
    yield model, []
    try:
        known, point = set(attractor(model, parameters)[0]), disease_free(model)
    except (UnprovedError, UndeterminedError):
        return
    totals: dict[Expr, Expr] = {x: S.Zero for x in empty_classes(model) if Compare(x, "<=") in known}
    gone = dict(totals)
    for total in (Add(*group) for group in populations(model) if len(group) > 1):
        level = point.of(total)
        if Compare(total, "=", level) in known or {Compare(total, "<=", level), Compare(total, ">=", level)} <= known:
            totals[total] = level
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


def others_follow(model: Model, region: Region, plane: list[Condition], fixed: set[Symbol], argument: Argument) -> None:
    """On the plane, the states in `fixed` tend to the endemic equilibrium. Then all do, from anywhere."""
    if plane:
        persists(model, region, argument)
        argument.cites(LIMIT_SYSTEM, f"every limit set has {', '.join(f'${latex(c)}$' for c in plane)}")
    if len(fixed) < len(model.states):
        space = StateSpace(model, region)
        bounded(space, argument)
        settled = collapse(model, space.closure.where(*plane), space.point.coordinates, fixed, argument)
        if len(settled) < len(model.states):
            raise UnprovedError("the other states were not proved to follow")


def stable_by_form(model: Model, given: Region) -> Conclusion | None:
    """A proof by the graph-theoretic theorem that any endemic equilibrium is globally stable, and so the only one."""
    region, parameters = given.where(*equilibrium(model, ENDEMIC).conditions), apart(model, given)[0]
    model = transmitting(model)
    zero = {x: S.Zero for x in model.parameters if Compare(x, "=") in given.hypotheses}
    argument = Argument(StateSpace(model, region))
    with suppress(UndeterminedError):
        for system, plane in limit_systems(
            model.with_rates({x: substitute(r, zero) for x, r in model.rate.items()}), parameters
        ):
            with argument.attempt([]):
                others_follow(model, region, plane, lyapunov.by_graph(system, parameters, argument), argument)
                return argument.concluded("a Lyapunov function of Volterra type")
    return None
