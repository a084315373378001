"""Uniform persistence: for R_0 > 1 no positive solution nears the boundary, so an endemic equilibrium exists."""

from sympy import Add, S, Symbol

from verify.algebra import matrices
from verify.algebra.calculus import is_undefined, substitute
from verify.algebra.conditions import FALSE, Compare, Region, all_of, mentioned
from verify.algebra.decide import Effort
from verify.algebra.ring import is_rational
from verify.dynamics.analysis import Analysis
from verify.dynamics.argument import Argument, Theorem, UnprovedError
from verify.dynamics.equilibria import disease_free, resolved
from verify.dynamics.flows import constraints, empty_classes, has_infected_inflow
from verify.dynamics.hypotheses import differentiable, has_disease_free, lipschitz, smooth_at_disease_free
from verify.dynamics.invariance import bounded, closure, is_affine
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model
from verify.dynamics.nextgeneration import infected_block, irreducibility, transmitting
from verify.dynamics.settling import collapse
from verify.dynamics.space import StateSpace
from verify.dynamics.stability import criterion
from verify.dynamics.survival import limit_bounds

PERSISTENCE = Theorem(
    "uniform persistence for $R_0 > 1$, and the equilibrium that it implies (Thieme 1993; Zhao 2003)",
    (has_disease_free, bounded, lipschitz, smooth_at_disease_free),
)


INDEX = Theorem("the index theorem for permanent systems (Hofbauer and Sigmund 1998)", (bounded, differentiable))
MAX_STATES = 8  # for the determinant at an equilibrium
PERMANENCE = Theorem("the equilibrium within a compact attractor (Hutson 1990; Zhao 2003)", (bounded, lipschitz))


def persists(model: Model, region: Region, argument: Argument) -> bool:
    """The theorem needs bounded solutions, an irreducible infected block with R_0 > 1, an invariant face without
    infection on which the disease-free point is the only limit, and no equilibrium with infection on the boundary.

    Returns whether every state that can be positive was shown to keep away from zero, and not the infection alone.
    """
    if has_infected_inflow(model):
        space = StateSpace(model, region)
        argument.cites(PERMANENCE, on=space)
        if not _spreads(model, space.parameters.lightened(), set(), argument) >= _filled(model):
            raise UnprovedError("a state was not proved to keep away from zero")
        return True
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
    known = limit_bounds(model, region, argument)
    limit, absent = closure(model, parameters).where(*known), dict.fromkeys(model.infected, S.Zero)
    inflows = (resolved(substitute(model.rate[x], absent), model.region) for x in model.infected)
    argument.needs(limit, all_of(Compare(inflow, "=") for inflow in inflows), "infection may arise from none")
    if len(collapse(model, limit, disease_free(model).coordinates, set(model.infected), argument)) < len(model.states):
        raise UnprovedError("without infection, the other states were not proved to settle")
    floors = parameters.where(*(c for c in known if isinstance(c, Compare) and c.operator in (">", ">=")))
    always, filled = _spreads(model, floors, set(), argument), _filled(model)
    if all(_spreads(model, floors, always | {x}, argument) >= filled for x in model.infected if x in filled):
        return True
    resting = limit.where(*(Compare(rate, "=") for rate in model.rates), Compare(Add(*model.infected), ">"))
    for x in (x for x in model.states if x in filled):
        failure = "there may be an equilibrium with infection on the boundary"
        argument.needs(resting.where(Compare(x, "=", S.Zero)), FALSE, failure)
    return False


def one_by_index(argument: Argument) -> None:
    """That there is one endemic equilibrium only. Within an attractor of positive states the indices add up to 1, and
    an equilibrium at which -J has a positive determinant has the index 1."""
    model, parameters = argument.space.model, argument.space.parameters
    if constraints(model) or empty_classes(model) or len(model.states) > MAX_STATES:
        raise UnprovedError("the positive states do not fill an open set")
    if not all(map(is_rational, model.rates)):
        raise UnprovedError("the determinant is no polynomial")
    space = StateSpace(model, parameters)
    determinant = matrices.determinant(matrices.negated(Analysis(model).jacobian(ENDEMIC)))
    if not argument.shows(space.resting, Compare(determinant, ">"), Effort.QUICK):
        raise UnprovedError("an equilibrium may be a saddle")
    # No equilibrium may lie on a wall of the state space either, and the walls must be flat.
    for wall in model.state_assumptions:
        if (
            not isinstance(wall, Compare)
            or wall.operator in ("=", "!=")
            or not is_affine(wall.difference, model.states)
        ):
            raise UnprovedError("the state space may not be convex")
        inwards = Compare(model.derivative(wall.difference), ">" if 1 in wall.signs else "<")
        touching = parameters.lightened().where(
            *(a for a in model.state_assumptions if a != wall), Compare(wall.difference, "=")
        )
        argument.needs(touching, inwards, "an equilibrium may lie on a wall")
    if not persists(model, parameters, argument):
        raise UnprovedError("a state was not proved to keep away from zero")
    argument.cites(INDEX, "the Jacobian has the same index at every endemic equilibrium", space)


def _filled(model: Model) -> set[Symbol]:
    return set(model.states) - set(empty_classes(model))


def _spreads(model: Model, region: Region, start: set[Symbol], argument: Argument) -> set[Symbol]:
    """On an invariant set where these states are positive, a state is positive too if at zero it would rise."""
    positive, size = set(start), -1
    while len(positive) > size:
        size = len(positive)
        for x in (x for x in model.states if x not in positive):
            within = region.closed_in(y for y in model.states if y not in positive).where(*model.state_assumptions)
            inflow = substitute(model.inside(model.rate[x]), {x: S.Zero})
            if inflow == 0 and x not in mentioned(*region.hypotheses):
                continue
            rises = Compare(inflow if is_rational(model.rate[x]) and not is_undefined(inflow) else model.rate[x], ">")
            if argument.shows(within.where(Compare(x, "=", S.Zero)), rises, Effort.QUICK):
                positive.add(x)
    return positive
