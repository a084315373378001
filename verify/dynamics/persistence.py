"""Uniform persistence: for R_0 > 1 no positive solution nears the boundary, so an endemic equilibrium exists."""

from sympy import Add, S, Symbol

from verify.algebra import matrices
from verify.algebra.calculus import substitute
from verify.algebra.conditions import FALSE, Compare, Region, all_of
from verify.algebra.decide import Effort
from verify.dynamics.argument import Argument, Theorem, UnprovedError
from verify.dynamics.equilibria import disease_free, resolved
from verify.dynamics.flows import empty_classes
from verify.dynamics.hypotheses import has_disease_free, lipschitz, smooth_at_disease_free
from verify.dynamics.invariance import attractor, bounded, closure, collapse
from verify.dynamics.model import DISEASE_FREE, Model
from verify.dynamics.nextgeneration import infected_block, irreducibility, transmitting
from verify.dynamics.space import StateSpace
from verify.dynamics.stability import criterion

PERSISTENCE = Theorem(
    "uniform persistence for $R_0 > 1$, and the equilibrium that it implies (Thieme 1993; Zhao 2003)",
    (has_disease_free, bounded, lipschitz, smooth_at_disease_free),
)


def persists(model: Model, region: Region, argument: Argument) -> None:
    """The theorem needs bounded solutions, an irreducible infected block with R_0 > 1, an invariant face without
    infection on which the disease-free point is the only limit, and no equilibrium with infection on the boundary."""
    model = transmitting(model)
    space = StateSpace(model, region)
    argument.cites(PERSISTENCE, on=space)
    parameters = space.parameters.lightened().where(*disease_free(model).conditions)
    radius = criterion(model, DISEASE_FREE, parameters).radius
    if radius is None or len(matrices.components(infected_block(model))) > 1:
        raise UnprovedError("the infected states were not proved to feed each other")
    argument.needs(
        parameters, irreducibility(model, list(range(len(model.infected)))), "a link between infected states may vanish"
    )
    argument.needs(region, Compare(radius, ">", S.One), "$R_0 > 1$ was not proved")
    known = attractor(model, region)[0]
    limit, absent = closure(model, parameters).where(*known), dict.fromkeys(model.infected, S.Zero)
    inflows = (resolved(substitute(model.rate[x], absent), model.region) for x in model.infected)
    argument.needs(limit, all_of(Compare(inflow, "=") for inflow in inflows), "infection may arise from none")
    if len(collapse(model, limit, disease_free(model).coordinates, set(model.infected), argument)) < len(model.states):
        raise UnprovedError("without infection, the other states were not proved to settle")
    _no_boundary_equilibrium(model, parameters, limit, argument)


def _no_boundary_equilibrium(model: Model, parameters: Region, limit: Region, argument: Argument) -> None:
    """At an equilibrium with one infected state positive, a state is positive too if at zero it would rise."""
    failure = "there may be an equilibrium with infection on the boundary"

    def spreads(start: set[Symbol]) -> set[Symbol]:
        positive, size = set(start), -1
        while len(positive) > size:
            size = len(positive)
            for x in (x for x in model.states if x not in positive):
                within = parameters.closed_in(y for y in model.states if y not in positive).where(
                    *model.state_assumptions
                )
                if argument.shows(within.where(Compare(x, "=", S.Zero)), Compare(model.rate[x], ">"), Effort.QUICK):
                    positive.add(x)
        return positive

    always, filled = spreads(set()), [x for x in model.states if x not in empty_classes(model)]
    if all(spreads(always | {x}) >= set(filled) for x in model.infected if x in filled):
        return
    resting = limit.where(*(Compare(rate, "=") for rate in model.rates), Compare(Add(*model.infected), ">"))
    for x in filled:
        argument.needs(resting.where(Compare(x, "=", S.Zero)), FALSE, failure)
