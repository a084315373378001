"""Global stability of an equilibrium with infection: by a Lyapunov function, by Dulac's criterion, or by areas."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Expr

from verify.algebra.checker import Refuted
from verify.algebra.conditions import Compare, Obligation, Region, any_of
from verify.algebra.decide import Effort, decide
from verify.algebra.polynomials import TooLargeError
from verify.dynamics import lyapunov
from verify.dynamics.argument import Argument, Conclusion, UnprovedError, undecided
from verify.dynamics.boundaries import boundary_rival
from verify.dynamics.compound import areas_shrink
from verify.dynamics.equilibria import apart, disease_free, equilibrium
from verify.dynamics.existence import at_most_one, fixed_at, none
from verify.dynamics.flows import empty_classes
from verify.dynamics.invariance import attractor
from verify.dynamics.limits import limit_systems, others_follow, stable_by_form
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import transmitting
from verify.dynamics.persistence import persists
from verify.dynamics.planar import no_cycle
from verify.dynamics.ratios import NO_FORM
from verify.dynamics.space import StateSpace
from verify.dynamics.stability import criterion, local_stability, smooth_part
from verify.dynamics.survival import limit_bounds


def global_endemicity(
    model: Model, at: str, given: Region, offered: Sequence[Expr], hint: Expr | None, effort: Effort
) -> Conclusion:
    """`given` does not hold the equilibrium equations. `offered` are the paper's own Lyapunov functions."""
    region = given.where(*equilibrium(model, at).conditions)
    if by_form := stable_by_form(model, given, at):
        return by_form
    failures = [NO_FORM]
    if at == ENDEMIC and (geometric := _by_areas(model, given, failures)):
        return geometric
    local = local_stability(model, at, region, True, effort)
    if local.refuted:
        return local
    if effort == Effort.QUICK:
        return undecided("only the quick methods were tried")
    if rival := _rival(model, at, given, effort):
        return rival
    found = _by_orbits(transmitting(model), region, local, offered, hint, failures) if at == ENDEMIC else None
    found = found or boundary_rival(model, at, given, effort)
    return found or undecided(f"no instability and no second attractor was found, but {failures[-1]}")


def _by_areas(model: Model, given: Region, failures: list[str]) -> Conclusion | None:
    space = StateSpace(model := transmitting(model), given.where(*equilibrium(model, ENDEMIC).conditions))
    argument = Argument(space)
    for system, plane in limit_systems(model, space.parameters):
        if len(states := lyapunov.core(system)) == 3 and set(states).isdisjoint(empty_classes(model)):
            with suppress(UndeterminedError, TooLargeError), argument.attempt(failures):
                areas_shrink(system, states, limit_bounds(model, space.region, argument), argument)
                if not persists(model, space.region, argument):
                    raise UnprovedError("a state was not proved to keep away from zero")
                argument.takes(at_most_one(model, ENDEMIC, space.parameters, Effort.PROOF), "uniqueness was not proved")
                others_follow(model, plane, set(states), argument)
                return argument.concluded("the second compound matrix")
    return None


def _by_orbits(
    model: Model, region: Region, local: Conclusion, offered: Sequence[Expr], hint: Expr | None, failures: list[str]
) -> Conclusion | None:
    argument = Argument(StateSpace(model, region))
    parameters = argument.space.parameters
    for system, plane in limit_systems(model, parameters):
        if len(states := lyapunov.core(system)) <= 2:
            with argument.attempt(failures):
                argument.takes(local, "local stability was not proved")
                no_cycle(system, states, argument)
                argument.takes(at_most_one(model, ENDEMIC, parameters, Effort.PROOF), "uniqueness was not proved")
                persists(model, region, argument)
                others_follow(model, plane, set(states), argument)
                return argument.concluded("no closed orbit in the plane")
    for function in dict.fromkeys((*offered, *lyapunov.with_squares(model), *[hint] * (hint is not None))):
        with argument.attempt(failures):
            # Once it is proved convex and falling, the function bounds its own states.
            argument.takes(attractor(model, region, frozenset(model.states_in(function)))[1], "")
            lyapunov.by_function(model, region, function, argument)
            return replace(
                argument.concluded("a Lyapunov function"), used_hint=function is hint and hint not in offered
            )
    return None


def _rival(model: Model, at: str, given: Region, effort: Effort) -> Conclusion | None:
    """Another place where positive solutions can end."""
    region, parameters = given.where(*equilibrium(model, at).conditions), apart(model, given)[0]
    with suppress(UndeterminedError):
        unsettled = any_of(Compare(margin, "<=") for margin in criterion(model, DISEASE_FREE, parameters).margins)
        obligation = Obligation(
            smooth_part(model, DISEASE_FREE, region.where(*disease_free(model).conditions)), unsettled
        )
        if isinstance(outcome := decide(obligation, effort), Refuted):
            reason = "the disease-free equilibrium is locally stable too, and attracts some positive solutions"
            return Conclusion(outcome, reason, (), (obligation,))
    if at == ENDEMIC:
        return second if (second := at_most_one(model, at, given, effort, rival=True)).refuted else None
    second = none(model, ENDEMIC, parameters, effort)
    if (
        isinstance(second.outcome, Refuted)
        and second.outcome.near is None
        and none(model, at, fixed_at(given, second.outcome.point, model.parameters), Effort.PROOF).refuted
    ):
        return second
    return None
