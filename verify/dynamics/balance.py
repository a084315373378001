"""Checks that need no claim: states that can go negative, and flows that change on their way."""

from collections.abc import Iterator, Mapping

from sympy import Add, Expr, Mul, S, Symbol

from verify.algebra.calculus import substitute, symbols_of
from verify.algebra.checker import Refuted
from verify.algebra.compact import compact
from verify.algebra.conditions import Compare
from verify.algebra.decide import Effort, decide, proves
from verify.algebra.numbers import Point
from verify.dynamics.flows import by_shape
from verify.dynamics.invariance import closure, face
from verify.dynamics.model import Model
from verify.dynamics.nextgeneration import is_gain
from verify.notation.writing import latex


def negative_states(model: Model) -> Iterator[tuple[str, Point]]:
    for state in model.states:
        obligation = face(model, state, closure(model, model.region))
        if isinstance(outcome := decide(obligation, Effort.QUICK), Refuted):
            assert isinstance(obligation.goal, Compare)
            name, rate = latex(state), latex(obligation.goal.left)
            point = dict.fromkeys((*model.parameters, *model.states), S.One) | dict(outcome.point) | {state: S.Zero}
            yield (
                f"${name}$ can become negative: where ${name} = 0$ its rate is ${rate}$, which can be below zero",
                point,
            )


def unbalanced_flows(model: Model, shorthand: Mapping[Expr, Expr]) -> Iterator[str]:
    """The flows that change on their way, also if the parameters in `shorthand` stand for those values."""
    found = dict(_imbalances(model))
    if found and shorthand:
        rates = {x: substitute(rate, shorthand) for x, rate in model.rate.items()}
        remaining = dict(_imbalances(model.with_rates(rates)))
        found = {parties: text for parties, text in found.items() if parties in remaining}
    yield from found.values()


def _imbalances(model: Model) -> Iterator[tuple[frozenset[Symbol], str]]:
    """What arrives from some states is compared with what they lose through terms in those same states."""
    terms = {x: by_shape(rate, frozenset(model.states)) for x, rate in model.rate.items()}
    moves: dict[frozenset[Symbol], tuple[dict[Symbol, Expr], dict[Symbol, Expr]]] = {}
    for x, own in terms.items():
        births = Add.make_args(own.get(x, S.Zero))
        for shape, coefficient in own.items():
            parties = frozenset(model.states_in(shape.as_numer_denom()[0]))
            gains, losses = moves.setdefault(parties, ({}, {}))
            arriving = Add(*(term for term in Add.make_args(coefficient) if term not in births))
            if x in parties and not is_gain(model, coefficient):
                losses[x] = losses.get(x, S.Zero) + Mul(-coefficient, shape)
            elif parties - {x} and is_gain(model, arriving) and not _is_production(model, terms, x, shape, arriving):
                gains[x] = gains.get(x, S.Zero) + arriving * shape
    region = model.region.where(*model.state_assumptions)
    for parties, (gains, losses) in moves.items():
        arrives, leaves = Add(*gains.values()), Add(*losses.values())
        # A compartment may lose more than arrives, by deaths; an infection may not.
        balanced = (Compare(arrives, "<=" if len(parties) == 1 else "=", loss) for loss in losses.values())
        if gains and not any(proves(region, goal, Effort.QUICK) for goal in balanced):
            sources, targets = (
                " and ".join(f"${latex(x)}$" for x in model.states if x in group)
                for group in (losses or parties, gains)
            )
            said = f"${latex(compact(leaves, region))}$ leaves" if losses else "no such term leaves"
            yield parties, f"${latex(compact(arrives, region))}$ arrives in {targets}, but {said} {sources}"


def _is_production(
    model: Model, terms: dict[Symbol, dict[Expr, Expr]], target: Symbol, shape: Expr, coefficient: Expr
) -> bool:
    """Shedding, and an infection such as beta*(1 - x)*y whose susceptibles have no equation, empty no compartment."""
    if target not in model.infected:
        return False
    if any(
        other != shape and symbols_of(shape) <= symbols_of(other) and c == -coefficient
        for other, c in terms[target].items()
    ):
        return True
    sources = model.states_in(shape)
    own, theirs = (symbols_of(terms[x].get(x, S.Zero)) for x in (target, sources[0]))
    is_last = not any(target in terms[x] and is_gain(model, terms[x][target]) for x in model.states if x != target)
    return len(sources) == 1 and is_last and theirs.isdisjoint(own | symbols_of(coefficient))
