"""States that have no choice: once some are at an equilibrium on an invariant set, these are too."""

from dataclasses import replace

from sympy import Add, Expr, Symbol

from verify.algebra.calculus import partial, substitute
from verify.algebra.conditions import (
    ZERO,
    Compare,
    Region,
    all_of,
    substituted,
)
from verify.algebra.decide import Effort
from verify.algebra.signs import signs_of
from verify.dynamics.argument import Argument
from verify.dynamics.equilibria import resolved
from verify.dynamics.invariance import is_affine
from verify.dynamics.model import Model
from verify.dynamics.stability import margins_of


def collapse(
    model: Model, region: Region, target: dict[Symbol, Expr], fixed: set[Symbol], argument: Argument
) -> set[Symbol]:
    """The states that must equal the target's on a compact invariant set in the region, given that `fixed` do."""
    fixed = set(fixed)
    while len(fixed) < len(target):
        values = {x: target[x] for x in fixed}
        rates = {x: resolved(substitute(model.rate[x], values), model.region) for x in target}
        within = replace(region, hypotheses=()).where(*(substituted(h, values) for h in region.hypotheses))
        resting = [
            Compare(rates[x], "=")
            for x in target
            if x in fixed and model.states_in(rates[x]) and signs_of(rates[x], within) != ZERO
        ]
        free = [x for x in target if x not in fixed]
        matrix = tuple(tuple(partial(rates[x], y) for y in free) for x in free)
        affine = all(is_affine(rates[x], model.states) and set(model.states_in(rates[x])) <= set(free) for x in free)
        if affine and argument.shows(within, all_of(Compare(m, ">") for m in margins_of(matrix, model.region))):
            return set(target)
        for x in free:
            drawn = all(
                argument.shows(within.where(Compare(x, side, target[x])), Compare(rates[x], pull), Effort.QUICK)
                for side, pull in ("><", "<>")
            )
            if drawn or argument.shows(within.where(*resting), Compare(x, "=", target[x]), Effort.QUICK):
                fixed.add(x)
                break
        else:
            if (
                last := _held_to_a_curve(model, within, resting, rates, {x: target[x] for x in free}, argument)
            ) is None:
                break
            fixed.add(last)
    return fixed


def _held_to_a_curve(
    model: Model,
    region: Region,
    resting: list[Compare],
    rates: dict[Symbol, Expr],
    free: dict[Symbol, Expr],
    argument: Argument,
) -> Symbol | None:
    """A rate that stays 0 has the derivative 0, which may fix a state that the rate alone does not."""
    flat = [one.left for one in resting if is_affine(one.left, model.states)][:1]
    for rate in flat if len(free) < 4 else ():
        along = Compare(Add(*(partial(rate, y) * rates[y] for y in free)), "=")
        for x in model.states_in(rate):
            if argument.shows(region.where(*resting, along), Compare(x, "=", free[x]), Effort.QUICK):
                return x
    return None
